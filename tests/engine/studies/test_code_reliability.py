import json

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from tests.support import STEEL, WOOD, error_of, result_of, warned

KIND = "code-reliability"
METHODS = ["integration", "monte-carlo", "importance-sampling", "form"]


def designs(factors, covs, limits):
    return st.fixed_dictionaries(
        {
            "name": st.just("Any"),
            "load_factor": factors,
            "strength_factor": factors,
            "strength_cov": covs,
            "exclusion_limit": limits,
            "distribution": st.sampled_from(["normal", "lognormal", "weibull"]),
        }
    )


usual_designs = designs(st.floats(0.7, 2.5), st.floats(0.03, 0.3), st.floats(0.01, 0.5))


def row_of(design, wind_cov=0.2, **inputs):
    return result_of(KIND, {"designs": [design], "wind_covs": [wind_cov], **inputs})["tables"]["reliability"][0]


@given(usual_designs, st.floats(0.05, 0.4))
def test_importance_sampling_agrees_with_integration(design, wind_cov):
    exact = row_of(design, wind_cov)["pf"]
    assume(exact is not None and exact < 0.99)  # None: failure is too near certain for a β.
    assert row_of(design, wind_cov, method="importance-sampling")["pf"] / exact == pytest.approx(1, rel=0.05)


@given(usual_designs, st.floats(1.01, 3))
def test_a_larger_load_factor_or_mri_is_safer(design, ratio):
    beta = row_of(design)["beta"]
    assert row_of(design | {"load_factor": design["load_factor"] * ratio})["beta"] > beta
    assert row_of(design, design_mri=50 * ratio)["beta"] > beta


@given(
    designs(st.floats(0.01, 100), st.floats(0.001, 0.999), st.floats(0.2, 0.999)),
    st.floats(0.001, 0.999),
    st.sampled_from(METHODS),
)
def test_any_valid_input_gives_an_answer_or_says_why_not(design, wind_cov, method):
    result = result_of(KIND, {"designs": [design], "wind_covs": [wind_cov], "method": method, "max_samples": 5000})
    json.dumps(result, allow_nan=False)
    pf = result["tables"]["reliability"][0]["pf"]
    assert 0 < pf <= 1 if pf is not None else not result["values"]["converged"] and warned(result, "Any at wind COV")


@pytest.mark.parametrize("distribution", ["normal", "lognormal", "weibull"])
def test_monte_carlo_agrees_with_integration(distribution):
    row = row_of(WOOD | {"distribution": distribution}, method="monte-carlo", target_cov=0.02)
    assert row["pf"] == pytest.approx(row["pf_exact"], rel=0.07)
    assert row["stopped"] == "target error"


def test_importance_sampling_reaches_one_percent_within_200_000_samples():
    row = row_of(STEEL, 0.1, method="importance-sampling", target_cov=0.01, max_samples=200_000)
    assert row["stopped"] == "target error"
    assert row["pf"] == pytest.approx(2.421e-6, rel=0.035)


@pytest.mark.parametrize("method", ["monte-carlo", "importance-sampling"])
def test_the_sample_limit_is_exact_and_stopping_short_is_flagged(method):
    result = result_of(KIND, {"designs": [WOOD], "method": method, "max_samples": 20_001, "target_cov": 0.001})
    assert [row["samples"] for row in result["tables"]["reliability"]] == [20_001] * 5
    assert warned(result, "Not converged")
    assert result["values"]["converged"] is False


def test_no_failures_gives_a_bound_and_no_estimate():
    result = result_of(KIND, {"designs": [STEEL], "wind_covs": [0.1], "method": "monte-carlo", "max_samples": 1000})
    row = result["tables"]["reliability"][0]
    assert (row["pf"], row["beta"], row["pf_high"]) == (None, None, pytest.approx(3.68e-3, rel=0.01))
    assert warned(result, "No failures")


def test_negative_normal_strengths_are_pointed_out():
    assert warned(result_of(KIND, {"designs": [WOOD | {"strength_cov": 0.3}]}), "below zero")
    assert not warned(result_of(KIND, {"designs": [WOOD]}), "below zero")


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({"designs": [WOOD, STEEL | {"strength_cov": 16.9}]}, "designs, row 2, strength_cov: Must be"),
        ({"designs": [WOOD | {"strength_cov": 0.35, "exclusion_limit": 0.0005}]}, "row 1, strength_cov: A normal"),
        ({"designs": [WOOD, WOOD]}, "row 2, name"),
        ({"designs": [WOOD | {"distribution": "log-normal"}]}, "Did you mean lognormal"),
        ({"designs": [WOOD], "desing_mri": 5}, "desing_mri: There is no input of this name. Did you mean design_mri"),
        ({"designs": [WOOD], "wind_covs": [0.1, "0,25"]}, "wind_covs, value 2: Use a point"),
        ({"designs": [WOOD], "design_mri": "50 m"}, "design_mri: This takes a number of years"),
        ({"designs": [WOOD] * 101}, "from 1 to 100 rows"),
        ({"designs": [7]}, "designs, row 1: Must be an object"),
        ({}, "designs: Enter a value"),
    ],
)
def test_bad_input_names_its_field(inputs, words):
    assert words in error_of(KIND, inputs)


@pytest.mark.parametrize(("samples", "is_converged"), [(8000, False), (300_000, True)])
def test_with_no_target_a_handful_of_failures_has_not_converged(samples, is_converged):
    inputs = {"designs": [WOOD], "wind_covs": [0.2], "method": "monte-carlo", "target_cov": 0, "max_samples": samples}
    result = result_of("code-reliability", inputs)
    assert result["tables"]["reliability"][0]["pf"] > 0
    assert result["values"]["converged"] == is_converged != warned(result, "too large an error")
