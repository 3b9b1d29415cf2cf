"""`concrete-pole` from inputs to results."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from engine.project.examples import load_example
from engine.studies import find_kind
from engine.studies.concrete_pole.inputs.rows import VARIABLES
from engine.studies.concrete_pole.solve.states import pole_of, state_of
from tests.support import error_of, outcome_of, result_of, validated, warned

KIND = "concrete-pole"
POLE, COSTED, THESIS = (study.inputs for study in load_example("concrete-pole").studies[:3])
BASE = POLE | {"stations": ["9 m"]}


def betas(inputs):
    return {row["limit_state"]: row["beta"] for row in result_of(KIND, inputs)["tables"]["critical"]}


@pytest.mark.parametrize("section", ["i-section", "hollow-rectangle", "hollow-circle"])
def test_each_beta_is_the_distance_that_an_optimiser_finds(section):
    given_inputs = BASE | {
        "section": section,
        "wall": "50 mm",
        "wire_weight": "4 N/m",
        "sag_back": "1 m",
        "sag_ahead": "1.05 m",
    }
    inputs = validated(find_kind(KIND), given_inputs)
    for name, beta in betas(given_inputs).items():
        state = state_of(name, inputs)
        margin, origin = state.limit_state(state.combined, pole_of(inputs), 9.0), np.zeros(len(state.variables))
        limit = {"type": "eq", "fun": lambda point, margin=margin, origin=origin: margin(point) / margin(origin)}
        starts = (origin, np.array([4.0 * (variable == "wind") for variable in state.variables]))
        with np.errstate(all="ignore"):
            fits = [optimize.minimize(lambda point: point @ point, start, constraints=limit) for start in starts]
        assert beta == pytest.approx(math.sqrt(min(fit.fun for fit in fits if fit.success)), abs=0.01), name


def test_the_design_speed_is_exceeded_once_in_its_mri():
    """With only the wind random and the limit at the 50-year deflection, pf is 1/50, or its equal over 10 years."""
    fixed = [{"name": name, "cov": 0} for name in ("depth", "breadth", "flange", "web", "modulus")]
    prism = {"depth_top": "450 mm", "breadth_top": "250 mm", "solid_length": "9 m", "scatter": fixed}
    pressure = 0.613 * 35**2
    sway = (pressure * 3 * 0.0147 * 50 * 9**3 / 3 + 1.5 * pressure * 0.25 * 9**4 / 8) / (40e9 * 0.25 * 0.45**3 / 12)
    inputs = BASE | prism | {"limit_states": ["deflection"], "deflection_limit": f"{sway} m"}
    assert result_of(KIND, inputs)["values"]["pf"] == pytest.approx(0.02, rel=1e-4)
    assert result_of(KIND, inputs | {"period": 10})["values"]["pf"] == pytest.approx(1 - 0.98**10, rel=1e-4)


def test_an_end_pole_takes_the_whole_pull_and_half_the_span():
    end = BASE | {"span_ahead": "0 m", "wire_weight": "4 N/m", "sag_back": "2 m"}
    pole = pole_of(validated(find_kind(KIND), end))
    assert (pole.pull, pole.vertical_load) == pytest.approx((3 * 4 * 2500 / 16, 2000 + 3 * 4 * 25))


@pytest.mark.parametrize("inputs", [BASE, THESIS | {"sweep_input": None, "stations": ["9 m"]}])
def test_the_load_cases_rank_as_their_moments_do(inputs):
    added, absent, opposed = (
        betas(inputs | {"load_case": case, "limit_states": ["tension"]})["tension"]
        for case in ("added", "absent", "opposed")
    )
    assert added < absent < opposed


def test_a_sweep_equals_its_options_run_alone():
    sweep = {"sweep_input": "height", "sweep": [{"value": "7 m"}, {"value": "11 m"}]}
    for row in result_of(KIND, POLE | sweep)["tables"]["sweep"]:
        alone = betas(POLE | {"height": f"{row['value']} m"})
        assert {name: row[f"{name}_beta"] for name in alone} == pytest.approx(alone, abs=1e-5)


def test_costs_the_implied_beta_and_the_choices():
    result = result_of(KIND, COSTED)
    ratio = 1.02 / 1.06
    factor, rows = ratio * (1 - ratio**50) / (1 - ratio), result["tables"]["sweep"]
    for row in rows:
        yearly = 400 * stats.norm.sf(row["cracking_beta"]) + 15_000 * stats.norm.sf(row["bending_beta"])
        assert row["expected_cost"] == pytest.approx(row["initial_cost"] + factor * yearly)
    assert result["values"]["implied_beta"] == pytest.approx(stats.norm.isf(math.sqrt(100 / (factor * 15_400))))
    ranked = sorted(rows, key=lambda row: row["expected_cost"])
    assert ranked[0]["choice"].startswith("cheapest")
    assert next(row for row in ranked if row["beta"] >= 2.5)["choice"].endswith("meets the target")


def test_the_whole_poles_bounds_and_the_sampled_check_sit_beside_form():
    result = result_of(KIND, POLE)
    service, values = result["tables"]["whole_pole"][0], result["values"]
    assert values["pf"] <= service["pf_low"] <= service["pf_high"] < 1.2 * values["pf"]
    assert values["sampled_pf"] == pytest.approx(values["pf"], rel=0.15)


@settings(max_examples=12)
@given(st.integers(4, 20), st.integers(0, 60), st.integers(0, 20), st.sampled_from(["added", "opposed", "absent"]))
def test_ordinary_poles_converge(height, speed, torsion, case):
    changes = {"height": f"{height} m", "wind_speed": f"{speed} m/s", "torsion": f"{torsion} kN*m", "load_case": case}
    assert outcome_of(KIND, POLE | changes).report.converged


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"flange": "140 mm"}, "flange"),
        ({"section": "hollow-rectangle", "web": "95 mm"}, "web"),
        ({"stations": ["10 m"]}, "stations"),
        ({"cover": None}, "cover"),
        ({"limit_states": []}, "limit_states"),
        ({"limit_states": ["tensoin"]}, "Did you mean tension"),
        ({"formulation": "published"}, "no cracking"),
        ({"wire_weight": "4 N/m"}, "sag_back"),
        ({"sweep_input": "depth_base", "sweep": [{"value": "5 kN"}]}, "sweep, row 1, value"),
        ({"sweep_input": "flange", "sweep": [{"value": "5 mm"}, {"value": "0.2 m"}]}, "sweep, row 2, value"),
        ({"losses": [{"limit_state": "shear", "loss": 5}]}, "interest_rate"),
    ],
)
def test_bad_input_is_named(changes, words):
    assert words in error_of(KIND, POLE | changes)


def test_too_much_steel_for_the_bending_formula_is_pointed_out():
    assert warned(result_of(KIND, BASE | {"tendon_area": "50 mm2"}), "over-reinforced")
    assert not warned(result_of(KIND, BASE), "over-reinforced")


@pytest.mark.parametrize(
    ("key", "value", "words"),
    [
        ("tendon_area", "50 mm2", "Part of the pole"),
        ("span_ahead", "0 m", "This is an end"),
        ("torsion", "9 kN*m", "The torsion"),
    ],
)
def test_an_option_of_a_sweep_gets_the_warnings_that_it_would_alone(key, value, words):
    assert warned(result_of(KIND, BASE | {"sweep_input": key, "sweep": [{"value": value}]}), f"Sweep, row 1: {words}")


def test_the_whole_poles_sampled_pf_is_what_counting_failures_gives():
    given_inputs = POLE | {"limit_states": ["tension", "cracking", "compression"], "stations": ["2.6 m", "6 m", "9 m"]}
    inputs, generator = validated(find_kind(KIND), given_inputs), np.random.default_rng(1)
    normals, has_failed = {name: generator.standard_normal(200_000) for name in VARIABLES}, False
    for name in inputs.limit_states:
        state = state_of(name, inputs)
        scatter = state.scatter(np.column_stack([normals[variable] for variable in state.variables]))
        for station in inputs.station_list():
            has_failed |= state.combined(pole_of(inputs), station, scatter) <= 0
    (row,) = result_of(KIND, given_inputs)["tables"]["whole_pole"]
    assert row["sampled_pf"] == pytest.approx(has_failed.mean(), rel=0.07)  # Three standard errors of the two.
    assert row["sampled_low"] < row["sampled_pf"] < row["sampled_high"] < 1.1 * row["sampled_low"]


def test_bounds_that_sampling_contradicts_are_pointed_out():
    result = result_of(KIND, POLE | {"limit_states": ["stability", "deflection"], "vertical_load": "40 kN"})
    service = result["tables"]["whole_pole"][0]
    assert service["sampled_low"] > 1.5 * service["pf_high"]
    assert warned(result, "does not confirm the quick estimate")


def test_a_sweep_with_no_losses_has_no_expected_cost_and_its_chart_shows_the_target():
    dropped = ("losses", "initial_cost", "interest_rate", "inflation_rate", "design_life", "cost_premium")
    inputs = {key: value for key, value in COSTED.items() if key not in dropped} | {"limit_states": ["bending"]}
    rows = result_of(KIND, inputs)["tables"]["sweep"]
    assert {row["expected_cost"] for row in rows} == {None}
    assert min(rows, key=lambda row: row["initial_cost"])["choice"].startswith("cheapest")
    charts = {chart.title: chart for chart in outcome_of(KIND, inputs).report.charts}
    assert [series.label for series in charts["Cost"].series] == ["Initial cost"]
    assert list(charts["Sweep"].series[-1].numbers("beta")) == [inputs["target_beta"]] * 2
