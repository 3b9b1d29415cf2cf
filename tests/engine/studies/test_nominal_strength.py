"""`nominal-strength` from inputs to results."""

import math

import numpy as np
import pytest
from scipy import stats

from engine.basics.units import si
from engine.project.examples import load_example
from engine.studies import find_kind
from engine.studies.nominal_strength.solve.limits import from_values
from tests.support import error_of, outcome_of, result_of, validated, warned

KIND = "nominal-strength"
EXAMPLES = {study.name.split(",")[0]: study.inputs for study in load_example("pole-strength").studies}
WOOD, STEEL = (EXAMPLES[name] | {"trials": 100} for name in ("Wood", "Steel"))


def strengths(values, **others):
    return {"method": "tests", "strengths": [{"strength": value} for value in values], **others}


def limits_of(result):
    return {row["distribution"]: row for row in result["tables"]["limits"]}


@pytest.mark.parametrize(
    ("family", "population"),
    [("normal", stats.norm(100, 15)), ("lognormal", stats.lognorm(0.3)), ("nonparametric", stats.uniform(1, 5))],
)
def test_each_reported_limit_has_the_confidence_it_claims(family, population):
    inputs = validated(find_kind(KIND), strengths([1, 2, 3], exclusion_limit=0.2, confidence=0.8))
    samples = population.rvs((800, 8), np.random.default_rng(1))
    found = np.array([from_values("", sample, inputs).limits[family].strength for sample in samples])
    # Ranks are whole, so theirs is a little more than asked for.
    claimed = 1 - 0.8**8 if family == "nonparametric" else 0.8
    assert np.mean(found <= population.ppf(0.2)) == pytest.approx(claimed, abs=0.04)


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
        (STEEL | {"variables": [{"name": "cover", "cov": 0.1}]}, ("variables", "yield_strength")),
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
