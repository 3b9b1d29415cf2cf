"""`nominal-strength` from inputs to results."""

import math

import numpy as np
import pytest
from scipy import stats

from engine.basics.units import si
from engine.project.examples import load_example
from engine.studies.nominal_strength.solve.simulation import Tally
from tests.support import error_of, outcome_of, result_of, warned

KIND = "nominal-strength"
EXAMPLES = {study.name.split(",")[0]: study.inputs for study in load_example("pole-strength").studies}
WOOD, STEEL = (EXAMPLES[name] | {"trials": 100} for name in ("Wood", "Steel"))


def strengths(values, **others):
    return {"method": "tests", "strengths": [{"strength": value} for value in values], **others}


def limits_of(result):
    return {row["distribution"]: row for row in result["tables"]["limits"]}


def test_units_are_converted_and_plain_numbers_come_back_as_given():
    values = [3410, 2900, 3150, 3720, 3050]
    plain = result_of(KIND, strengths(values))["values"]
    loads = result_of(KIND, strengths([f"{value} lbf" for value in values]))["values"]
    assert plain["mean"] == pytest.approx(3246)
    assert loads["nominal_strength"] == pytest.approx(si(plain["nominal_strength"], "lbf"))


def test_groups_are_analysed_apart():
    rows = [{"group": name, "strength": value * scale} for name, scale in (("A", 1), ("B", 2)) for value in (8, 9, 11)]
    first, second = result_of(KIND, {"strengths": rows})["tables"]["samples"]
    assert second["nominal_strength"] == pytest.approx(2 * first["nominal_strength"])


def test_failure_moments_give_the_adjusted_modulus_of_rupture():
    poles = [(35, 5, 52_405 * 0.9), (40, 4, 79_358), (45, 3, 109_668 * 1.1)]
    rows = [{"length": f"{feet} ft", "pole_class": name, "moment": f"{moment} ft*lbf"} for feet, name, moment in poles]
    values = result_of(KIND, {"species": "Southern pine", "wood_tests": rows})["values"]
    assert (values["mean"], values["cov"]) == pytest.approx((si(8000, "psi"), 0.1), rel=1e-4)
    rows[1]["length"] = "41 ft"
    assert "row 2" in error_of(KIND, {"species": "Southern pine", "wood_tests": rows}).lower()


@pytest.mark.parametrize(
    ("population", "count", "material", "choice"),
    [
        (stats.norm(100, 15), 40, "wood", "nonparametric"),
        (stats.norm(100, 15), 20, "wood", "normal"),
        (stats.norm(100, 15), 100, "wood", "normal"),
        (stats.norm(100, 15), 40, "steel", "normal"),
        (stats.lognorm(0.4), 300, None, "lognormal"),
        (stats.weibull_min(2), 300, None, "weibull"),
    ],
)
def test_the_recommendation_follows_the_manual(population, count, material, choice):
    values = population.ppf((np.arange(count) + 0.5) / count).tolist()
    result = result_of(KIND, strengths(values, material=material))
    assert [name for name, row in limits_of(result).items() if row["recommended"]] == [choice]
    assert result["values"]["nominal_strength"] == limits_of(result)[choice]["nominal_strength"]


def test_too_few_for_a_rank_says_how_many_are_needed():
    result = result_of(KIND, strengths([5, 7, 9, 12]))
    assert limits_of(result)["nonparametric"]["nominal_strength"] is None
    assert warned(result, "needs 28 tests")
    assert warned(result, "over 10%")


def test_daghers_table_4():
    assert result_of(KIND, EXAMPLES["Steel tests"])["values"]["design_exclusion_limit"] == pytest.approx(7e-5, abs=5e-7)
    proof = result_of(KIND, EXAMPLES["Proof loads"])["values"]
    assert (proof["exclusion_limit_bound"], proof["confidence_in_limit"]) == pytest.approx((0.0295, 0.634), rel=1e-3)


def test_the_default_basis():
    values = result_of(KIND, {"method": "default", "mean": 100, "cov_material": 0.12, "cov_model": 0.09})["values"]
    assert (values["cov"], values["nominal_strength"]) == pytest.approx((0.15, 100 * (1 - 1.644854 * 0.15)))


def test_a_simulated_product_of_lognormals_meets_its_closed_form():
    pole = {"species": "Southern pine", "length": "40 ft", "pole_class": "4", "height_effect": 0}
    variables = [{"name": "fibre_strength", "cov": 0.2, "bias": 1.1, "sample_size": 5}]
    inputs = {"method": "simulation", "wood": pole, "variables": variables, "model_cov": 0.1, "model_bias": 0.9}
    result = result_of(KIND, inputs | {"design_value": "1500 lbf", "trials": 1000})
    # A cone breaks where its circumference is 1.5 times that at the load. In inches and pounds:
    taper = (33.5 - 21) / (34 * 12)
    at_load = 21 + 24 * taper
    load = 8000 * (1.5 * at_load) ** 3 / (32 * math.pi**2) / (0.5 * at_load / taper)
    variance = math.log(1.04 * 1.01)
    exact = stats.lognorm(math.sqrt(variance), scale=0.99 * si(load, "lbf") * math.exp(-variance / 2))
    values = result["values"]
    assert (values["mean"], values["nominal_strength"]) == pytest.approx((exact.mean(), exact.ppf(0.05)), rel=3e-3)
    assert (values["cov"], values["first_order_cov"]) == pytest.approx((math.sqrt(0.0504), math.sqrt(0.05)), rel=5e-3)
    assert values["design_exclusion_limit"] == pytest.approx(exact.cdf(si(1500, "lbf")), rel=0.04)
    assert [row["share"] for row in result["tables"]["variables"][:2]] == pytest.approx([0.794, 0.198], abs=0.02)
    assert warned(result, "Fibre strength: too few tests")


def test_correlation_adds_to_the_scatter_as_the_first_order_sum_says():
    def covs(coefficient):
        pair = {"first": "yield_strength", "second": "wall", "coefficient": coefficient}
        values = result_of(KIND, STEEL | {"correlations": [pair]})["values"]
        assert values["cov"] == pytest.approx(values["first_order_cov"], rel=0.08)
        return values["cov"]

    assert covs(0.8) > 1.3 * covs(-0.8)


def test_verification_pairs_set_the_models_bias_and_cov():
    pairs = [{"predicted": 100, "tested": tested} for tested in (108, 120, 132)]
    row = result_of(KIND, STEEL | {"verification": pairs})["tables"]["variables"][3]
    assert (row["variable"], row["bias"], row["cov"]) == ("Model error", pytest.approx(1.2), pytest.approx(0.1))


def test_the_seed_alone_sets_the_result(monkeypatch):
    first = result_of(KIND, WOOD)
    assert result_of(KIND, WOOD | {"seed": 2})["values"] != first["values"]
    monkeypatch.setattr("engine.probability.sampling.core_count", lambda: 1)
    assert result_of(KIND, WOOD) == first


def test_too_few_poles_are_not_shown_as_an_answer():
    report = outcome_of(KIND, WOOD | {"trials": 2, "trial_size": 50}).report
    assert not report.converged


def pairs(*coefficients):
    names = [("yield_strength", "wall"), ("yield_strength", "size"), ("wall", "size")]
    rows = zip(names, coefficients, strict=False)
    return {"correlations": [{"first": one, "second": other, "coefficient": value} for (one, other), value in rows]}


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (strengths([1, 2]), ("strengths", "at least 3")),
        (strengths([5, 5, 5, 5]), ("strengths", "identical")),
        (strengths([5, 6, -6, 7]), ("strength", "row 3")),
        (strengths(["5 ksi", "6 kN", "7 ksi"]), ("strength", "row 2")),
        (strengths(["5 ksi", "6 ksi", "7 ksi"], design_value=4), ("design_value", "unit")),
        (STEEL | pairs(0.9, 0.9, -0.9), ("correlations", "impossible")),
        (STEEL | {"steel": STEEL["steel"] | {"diameter_base": "40 in"}}, ("wall", "too slender", "374")),
        (STEEL | {"steel": STEEL["steel"] | {"axial_load": "900 kip"}}, ("axial_load", "breaks")),
        (STEEL | {"variables": [{"name": "cover", "cov": 0.1}]}, ("variables", "yield strength")),
        (WOOD | {"wood": WOOD["wood"] | {"pole_class": "8"}}, ("pole_class",)),
        (WOOD | {"wood": WOOD["wood"] | {"pole_class": "10"}}, ("pole_class",)),
        ({"method": "default", "mean": 5, "cov_material": 0.7}, ("cov_material", "below zero")),
        ({"method": "proof-load", "tested": 5, "failed": 6}, ("failed",)),
    ],
)
def test_bad_input_is_named(inputs, words):
    error = error_of(KIND, inputs).lower()
    assert all(word in error for word in words), error


def test_the_examples_tests_left_among_ones_own_and_a_slip_of_unit_are_pointed_out():
    example = EXAMPLES["Tests of wood poles"]
    result = result_of(KIND, example | {"strengths": [{"strength": "8.1 psi"}, *example["strengths"][1:]]})
    assert warned(result, "39 of these tests are the example's")
    assert warned(result, "Check its value and its unit")


@pytest.mark.parametrize("scatter", [0.002, 0.2, 0.9])
def test_the_tally_gives_every_rank_and_share_that_sorting_does(scatter):
    poles, tally = np.random.default_rng(1).lognormal(8, scatter, 3000), Tally(3100.0)
    for part in np.split(poles, 3):
        tally.add(part)
    poles.sort()
    assert tally.at_ranks(np.arange(1, 3001)) == pytest.approx(poles, rel=2e-4)
    assert tally.moments() == pytest.approx((poles.mean(), stats.variation(poles, ddof=1)))
    for level in poles[::30]:
        assert np.mean(poles < level * 0.9998) <= tally.share_below(level) <= np.mean(poles < level * 1.0002)
    ranks = stats.binom.ppf([0.025, 0.975], 3000, 0.05).astype(int)
    assert tally.percentile(0.05)[1:] == pytest.approx(poles[ranks - [1, 0]], rel=2e-4)


def test_a_percentile_beyond_the_weakest_pole_has_no_band_and_no_trials():
    inputs = STEEL | {"trials": 2, "trial_size": 500, "exclusion_limit": 0.001, "confidence": 0.5}
    for seed in range(1, 6):
        report = outcome_of(KIND, inputs | {"seed": seed}).report
        assert not report.converged
        assert "trials" not in [table.key for table in report.tables]


def test_a_family_is_offered_only_if_it_matches_the_weakest_poles():
    def report_of(*variables):
        pole = {"species": "Southern pine", "length": "40 ft", "pole_class": "4"}
        return outcome_of(
            KIND, {"method": "simulation", "wood": pole, "variables": list(variables), "trials": 150}
        ).report

    for family in ("normal", "lognormal", "weibull"):
        offers = report_of({"name": "fibre_strength", "cov": 0.2, "distribution": family}).offers
        assert {offer.values["distribution"] for offer in offers} == {family}
    mixed = report_of(
        {"name": "fibre_strength", "cov": 0.3, "distribution": "lognormal"},
        {"name": "butt_circumference", "cov": 0.15, "distribution": "normal"},
    )
    assert not mixed.offers
    assert any("none is offered" in str(warning) for warning in mixed.warnings)


@pytest.mark.parametrize("groups", [12, 13])
def test_groups_left_uncharted_are_mentioned(groups):
    rows = [{"group": f"G{number}", "strength": value} for number in range(groups) for value in (8, 9, 11)]
    assert warned(result_of(KIND, {"strengths": rows}), "first 12 of the 13 groups") == (groups == 13)


@pytest.mark.parametrize(("population", "is_warned"), [(stats.weibull_min(10), True), (stats.norm(1, 0.18), False)])
def test_a_normal_limit_is_questioned_where_the_weibull_fits_better(population, is_warned):
    result = result_of(KIND, strengths(population.ppf((np.arange(60) + 0.5) / 60).tolist()))
    assert limits_of(result)["normal"]["recommended"]
    assert warned(result, "The Weibull fits these tests better") == is_warned
    normal, weibull = (limits_of(result)[name] for name in ("normal", "weibull"))
    assert (weibull["anderson_darling"] < normal["anderson_darling"]) == is_warned
    assert warned(result, f"nominal strength: {weibull['nominal_strength']:.4f} (") == is_warned


def test_tests_that_cannot_tell_the_weibull_from_the_normal_get_no_warning():
    values = [8120, 7650, 9210, 7040, 8460, 8890, 6710, 7980, 9560, 8300, 7490, 8720]
    assert not warned(result_of(KIND, strengths([f"{value} psi" for value in values])), "Weibull")
