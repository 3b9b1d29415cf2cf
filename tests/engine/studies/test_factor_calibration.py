import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support import WOOD, error_of, result_of, warned

KIND = "factor-calibration"


@settings(max_examples=25)
@given(
    st.sampled_from(["normal", "lognormal", "weibull"]),
    st.floats(0.02, 0.2),
    st.floats(0.001, 0.5),
    st.floats(0.5, 4.5),
)
def test_a_pole_designed_with_the_factor_has_the_target_beta(distribution, cov, limit, beta):
    shared = {"wind_covs": [0.25], "design_mri": 100}
    inputs = {"target_beta": beta, "strength_covs": [cov], "exclusion_limits": [limit], "distribution": distribution}
    factor = result_of(KIND, inputs | shared)["tables"]["strength_factors"][0]["strength_factor"]
    design = WOOD | {
        "strength_factor": factor,
        "strength_cov": cov,
        "exclusion_limit": limit,
        "distribution": distribution,
    }
    assert result_of("code-reliability", {"designs": [design]} | shared)["tables"]["reliability"][0][
        "beta"
    ] == pytest.approx(beta)


def test_the_reference_gets_its_own_factor_back_and_the_lowest_is_over_the_winds():
    inputs = {
        "reference": WOOD,
        "strength_covs": [0.05, 0.169],
        "exclusion_limits": [0.5],
        "wind_covs": [0.1, 0.2, 0.3],
    }
    rows = result_of(KIND, inputs)["tables"]["strength_factors"]
    assert [row["strength_factor"] for row in rows[3:]] == pytest.approx([0.85] * 3)
    assert (
        rows[0]["lowest_strength_factor"]
        == min(row["strength_factor"] for row in rows[:3])
        < rows[0]["strength_factor"]
    )
    assert rows[3]["overall_factor"] == pytest.approx(1.75 / 0.85)


def test_an_unreachable_target_leaves_a_gap_and_says_why():
    result = result_of(KIND, {"target_beta": 4.5, "strength_covs": [0.1, 0.25], "exclusion_limits": [0.5]})
    assert [row["strength_factor"] is None for row in result["tables"]["strength_factors"]] == [False, True]
    assert warned(result, "No strength factor reaches the target at a strength COV of 0.25")


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        ({}, "reference: Enter a value"),
        ({"target": "beta", "reference": WOOD}, "target_beta: Enter a value"),
        ({"reference": WOOD, "target_beta": 3}, "Both reference and target_beta"),
        ({"reference": WOOD | {"strength_cov": 16.9}}, "reference, strength_cov"),
        ({"reference": WOOD, "strength_covs": [0.35]}, "strength_covs: A normal strength"),
    ],
)
def test_bad_input_names_its_field(inputs, words):
    assert words in error_of(KIND, inputs)
