"""`limit-state` against closed forms, scipy.stats and published benchmarks."""

import math

import numpy as np
import pytest
from scipy import stats

from engine.probability.distributions import from_deviation
from engine.probability.system import both_fail, union_bounds
from tests.support import error_of, outcome_of, result_of, warned

KIND = "limit-state"
GUMBEL_SCALE = 2 * math.sqrt(6) / math.pi
REFERENCES = {
    "gumbel": stats.gumbel_r(10 - np.euler_gamma * GUMBEL_SCALE, GUMBEL_SCALE),
    "uniform": stats.uniform(10 - 2 * math.sqrt(3), 4 * math.sqrt(3)),
    "exponential": stats.expon(8, 2),
    "gamma": stats.gamma(25, scale=0.4),
}


def standard(formula, count=2, **others):
    variables = [{"name": f"x{number}", "mean": 0, "sd": 1} for number in range(1, count + 1)]
    return {"formula": formula, "variables": variables, **others}


def values_of(inputs):
    return result_of(KIND, inputs)["values"]


@pytest.mark.parametrize("family", REFERENCES)
def test_one_variable_gives_its_own_tail(family):
    reference, ours = REFERENCES[family], from_deviation(family, 10, 2)
    level = reference.isf(1e-4)
    inputs = {"formula": f"{level} - v", "variables": [{"name": "v", "distribution": family, "mean": 10, "sd": 2}]}
    assert values_of(inputs)["pf"] == pytest.approx(1e-4, rel=1e-4)
    points = reference.ppf([0.01, 0.6])
    assert ours.density(points) == pytest.approx(reference.pdf(points))
    assert ours.from_standard(ours.to_standard(points)) == pytest.approx(points)


@pytest.mark.parametrize("method", ["form", "sorm", "monte-carlo", "importance-sampling", "subset"])
def test_sixty_variables_in_a_plane(method):
    formula = "2.5*sqrt(60)" + "".join(f" - x{number}" for number in range(1, 61))
    assert values_of(standard(formula, 60, method=method, target_cov=0.04))["pf"] == pytest.approx(0.00621, rel=0.13)


def test_importance_and_partial_factors_do_not_depend_on_the_order_of_correlated_variables():
    variables = [{"name": "R", "mean": 20, "sd": 3}, {"name": "S", "mean": 10, "sd": 4}]
    inputs = {"formula": "R - S", "correlations": [{"first": "R", "second": "S", "coefficient": 0.375}]}
    for order in (1, -1):
        result = result_of(KIND, inputs | {"variables": variables[::order]})
        strength, load = result["tables"]["design_point"][::order]
        assert result["values"]["beta"] == pytest.approx(2.5)
        assert (strength["importance"], load["importance"]) == pytest.approx((0.36, 0.64))
        assert strength["partial_factor"] == pytest.approx((20 - 10 * 4.5 / 16) / 20)


@pytest.mark.parametrize("sign", [1, -1])
def test_sorm_on_a_parabola_from_either_side(sign):
    rows = result_of(KIND, standard(f"{sign}*(3 - x1 + 0.1*x2^2)", method="sorm"))["tables"]["estimates"]
    breitung = stats.norm.sf(3) / math.sqrt(1 + 3 * 0.2)
    exact = stats.norm.expect(lambda x: stats.norm.sf(3 + 0.1 * x**2))
    found = [row["pf"] if sign > 0 else 1 - row["pf"] for row in rows[1:3]]
    assert found == [pytest.approx(exact, rel=0.01), pytest.approx(breitung, rel=1e-4)]


def test_subset_intervals_hold_the_truth_and_reach_rare_events():
    runs = [values_of(standard("5 - x1", 1, method="subset", target_cov=0.1, seed=seed)) for seed in range(30)]
    assert sum(run["pf_low"] <= stats.norm.sf(5) <= run["pf_high"] for run in runs) >= 26


def test_two_design_points_are_both_sampled_and_form_says_that_it_counts_one():
    assert values_of(standard("3 - x1*x2", method="importance-sampling"))["pf"] == pytest.approx(0.0098193, rel=0.04)
    assert warned(result_of(KIND, standard("3 - x1*x2")), "2 design points")


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (standard("1 + x1^2 + x2^2"), "No failure region found"),
        (standard("exp(x1)"), "No failure region found"),
        (standard("50 - x1"), "No failure region found"),
        (standard("2 + sin(x1)", method="subset"), "No failure region found"),
        (standard("-1 - x1^2"), "No safe region"),
        (standard("max(3 - x1, 2 - x2 + 0.3*x1)"), "did not converge"),
        (standard("9 - x1", method="monte-carlo", max_samples=1000), "No failure in 1,000 samples"),
        (standard("9 - x1", method="subset", max_samples=6000), "did not converge"),
        (standard("16 - x1^2 - x2^2", method="sorm"), "SORM does not apply"),
    ],
)
def test_no_answer_is_a_result_of_its_own(inputs, words):
    result = result_of(KIND, inputs)
    assert (result["values"]["pf"], result["values"]["converged"]) == (None, False)
    assert warned(result, words), result["warnings"]


def test_a_corner_is_solved_by_subset_simulation_when_there_is_nothing_to_aim_at():
    result = result_of(KIND, standard("max(3 - x1, 2 - x2)", method="importance-sampling", target_cov=0.03))
    assert result["values"]["pf"] == pytest.approx(stats.norm.sf(3) * stats.norm.sf(2), rel=0.1)


def test_form_is_questioned_where_sampling_disagrees():
    assert "disagrees" in outcome_of(KIND, standard("3 - x1 + 2*x2^2")).report.summary
    sphere = standard("70" + "".join(f" - x{number}^2" for number in range(1, 31)), 30)
    assert "disagrees" in outcome_of(KIND, sphere).report.summary
    assert "disagrees" not in outcome_of(KIND, standard("3 - x1")).report.summary


def test_undefined_samples_are_never_silent():
    result = result_of(KIND, standard("sqrt(x1 + 2) + 3 - x2", method="monte-carlo"))
    assert warned(result, "undefined")
    assert not result["values"]["converged"]
    assert "undefined" in error_of(KIND, standard("log(x1 - 1)"))


@pytest.mark.parametrize(
    ("variable", "words"),
    [
        ({"name": "a b"}, "name"),
        ({"name": "pi"}, "name"),
        ({"distribution": "lognormal", "mean": -1}, "mean"),
        ({"sd": 0}, "no variable that varies"),
    ],
)
def test_bad_variables_are_named(variable, words):
    assert words in error_of(KIND, {"formula": "a", "variables": [{"name": "a", "mean": 1, "sd": 1} | variable]})


def test_bounds_on_a_union_hold_its_probability():
    for rho in (-0.6, 0.3, 0.99):
        expected = stats.multivariate_normal.cdf([-2, -2.5], cov=[[1, rho], [rho, 1]])
        assert both_fail(2.0, 2.5, rho) == pytest.approx(expected, rel=1e-3, abs=1e-9)
    angles, betas = np.array([0, 0.2, 0.9, 1.6]), np.array([2, 2.1, 2.3, 1.9])
    directions = np.column_stack([np.cos(angles), np.sin(angles)])
    share = np.mean((np.random.default_rng(1).standard_normal((10**6, 2)) @ directions.T > betas).any(axis=1))
    low, high = union_bounds(betas, directions)
    assert 0.9 * share < low < 1.01 * share
    assert 0.99 * share < high < 1.1 * share


SF = stats.norm.sf
FOUR_BRANCHES = (
    "min(3 + 0.1*(x1-x2)^2 - (x1+x2)/sqrt(2), 3 + 0.1*(x1-x2)^2 + (x1+x2)/sqrt(2), x1-x2+7/sqrt(2), x2-x1+7/sqrt(2))"
)
HIDDEN_CORNER = standard("min(5 - x1, 10*max(3 - x2, 3 - x3))", 3)


@pytest.mark.parametrize(
    ("inputs", "exact"),
    [
        (standard("min(7 + x1 - x2, 100*(7 + x3 + x4 + x5 + x6))", 6), SF(3.5) + SF(7 / math.sqrt(2))),
        (standard("min(5 - x1, 100*(14 + " + "+".join(f"x{n}" for n in range(2, 18)) + "))", 40), SF(3.5)),
        (standard(FOUR_BRANCHES), 2.2228e-3),
        (standard("12.5 - abs(x1*x2)"), 8.035e-7),
        (HIDDEN_CORNER, SF(5) + SF(3) ** 2),
        (standard("1e200*(3 - x1)", 1), SF(3)),
    ],
)
def test_modes_that_no_gradient_at_the_median_leads_to_are_found(inputs, exact):
    assert values_of(inputs | {"method": "importance-sampling", "target_cov": 0.02})["pf"] == pytest.approx(
        exact, rel=0.07
    )


def test_a_mode_that_form_or_subset_simulation_cannot_count_is_pointed_out():
    assert warned(result_of(KIND, HIDDEN_CORNER), "poor guide")
    steep = standard("min(5 - x1, 1000*max(3 - x2, 3 - x3))", 3)
    result = result_of(KIND, steep | {"method": "subset", "target_cov": 0.1})
    assert warned(result, "has missed a way")
    assert not result["values"]["converged"]


@pytest.mark.parametrize(("samples", "is_converged"), [(3000, False), (100_000, True)])
def test_with_no_target_a_handful_of_failures_has_not_converged(samples, is_converged):
    result = result_of(KIND, standard("3 - x1", 1, method="monte-carlo", target_cov=0, max_samples=samples))
    assert result["values"]["pf"] > 0
    assert result["values"]["converged"] == is_converged != warned(result, "Not converged")


@pytest.mark.parametrize("formula", ["1 + x1^2", "2 + sin(x1)", "1 + exp(x1)"])
def test_no_search_is_charted_where_there_is_no_failure_region(formula):
    report = outcome_of(KIND, standard(formula, 1)).report
    assert "No failure region" in report.summary
    assert not report.charts
