"""`pole-risk` with direction, scatter, survival and inspections: the quadrature against simulated whole lives."""

import numpy as np
import pytest

from engine.probability.survival.replacement import cost_of_waiting
from engine.studies import find_kind
from tests.generated_fleet import DECAY, ICE, THREE_PHASE, TRANSFORMER, WIND
from tests.support import outcome_of, result_of, warned

LINE = {
    "span": "300 ft",
    "wires": THREE_PHASE,
    "equipment": [TRANSFORMER],
    "wind": WIND,
    "years": 12,
    "simulate": False,
}
POLE = {"material": "wood", "height": "34 ft", "diameter_top": "7 in", "diameter_base": "11 in", **LINE}
POLE["capacity"] = "42 kip*ft"
ROSE = [{"direction": 45 * place, "share": share} for place, share in enumerate((2, 3, 5, 5, 10, 15, 45, 15))]
BY_ROSE = {"wind_direction": "rose", "wind_rose": ROSE, "line_bearing": 60}
OLD = {"age": 45, "decay": DECAY}
CYCLE = {"interval": 3, "first": 2, "detection": 0.7}
STORM = {"gust": "90 mph", "years_ago": 3}
ADDITIONS = {
    "any direction": ({}, {"wind_direction": "uniform"}),
    "a rose": ({"wind_direction": "uniform"}, BY_ROSE),
    "ice at an angle": ({"ice": ICE, "concurrent_wind": "50 mph", "line_angle": 5}, BY_ROSE),
    "load scatter": ({"distribution": "weibull", "capacity": "60 kip*ft"}, {"load_cov": 0.4}),
    "a model factor": ({}, {"model_factor": 0.8}),
    "since it was set": ({"age": 30}, {"survived_since": "installed"}),
    "a storm": (OLD | {"line_bearing": 20, "capacity": "55 kip*ft"}, {"survived_storms": [STORM | {"direction": 270}]}),
    "a storm from any side": ({"age": 5}, {"survived_storms": [STORM | {"gust": "120 mph"}]}),
    "inspections": ({"age": 20, "decay": {"shape": 2, "scale": 12}, "capacity": "70 kip*ft"}, {"inspection": CYCLE}),
    "the published law": ({"age": 50, "survived_years": 20, "load_cov": 0.25}, {"decay_law": "published"}),
}


def run(**changes):
    return result_of("pole-risk", POLE | changes)


def chance(**changes):
    return run(**changes)["values"]["cumulative_pf"]


@pytest.mark.parametrize(("base", "added"), ADDITIONS.values(), ids=ADDITIONS)
def test_each_addition_moves_the_simulation_as_it_moves_the_quadrature(base, added):
    found = run(**base | added | {"simulate": True, "target_cov": 0.01})["values"]
    assert found["simulated_pf"] == pytest.approx(found["cumulative_pf"], rel=0.035)
    assert found["cumulative_pf"] != pytest.approx(chance(**base), rel=0.1)


def test_typed_years_survived_come_before_the_setting():
    typed = chance(age=30, survived_years=5)
    assert chance(age=30, survived_years=5, survived_since="installed") == typed
    assert chance(age=30, survived_since="installed") == chance(age=30, survived_years=30) < typed


def test_the_years_show_each_inspections_replacements():
    result = run(**OLD, inspection=CYCLE, capacity="4000 kip*ft")
    replaced = {row["year"]: row["replacements"] for row in result["tables"]["years"] if row["replacements"]}
    hazard = [((age - DECAY["time_shift"]) / DECAY["scale"]) ** DECAY["shape"] for age in (45, 47)]
    assert list(replaced) == [2, 5, 8, 11]
    assert replaced[2] == pytest.approx(-0.7 * np.expm1(hazard[0] - hazard[1]), rel=1e-3)
    assert result["values"]["replacements"] == pytest.approx(sum(replaced.values()))


def test_inspections_put_off_the_least_cost_year():
    costs = OLD | {"capacity": "300 kip*ft", "years": 60, "replacement_cost": 3000, "failure_cost": 60_000}
    alone = run(**costs)["values"]["least_cost_year"]
    assert run(**costs, inspection=CYCLE | {"detection": 0})["values"]["least_cost_year"] == alone
    # So stout a pole is always caught before it breaks, and to replace it any sooner only wastes its life.
    assert alone
    assert run(**costs, inspection={"interval": 2})["values"]["least_cost_year"] is None


def test_the_cost_of_waiting_with_rejections_is_that_of_each_way_a_life_can_end():
    failing, rejected, rate = np.array([0.02, 0.05, 0.2, 0.3]), np.array([0, 0.25, 0, 0.1]), 1.05

    def cost_and_service(planned_at, share):
        """Each end has a chance, a time, a price and the share served of each year."""
        ends = [(share * failing[year], year + 0.5, 9) for year in range(planned_at)]
        ends += [(share * rejected[year], year + 1, 1) for year in range(planned_at)]
        ends.append((1 - sum(end[0] for end in ends), planned_at, 1))
        served = [np.clip(time - np.arange(4), 0, 1) @ rate ** -(np.arange(4) + 0.5) for _, time, _ in ends]
        return sum(odds * price / rate**time for odds, time, price in ends), np.dot([end[0] for end in ends], served)

    yearly = min(np.divide(*cost_and_service(year, 0.5)) for year in range(1, 5))
    net = np.array([np.dot(cost_and_service(year, 1), (1, -yearly)) for year in range(5)])
    found = cost_of_waiting(failing.cumsum(), failing.cumsum() / 2, 1, 9, 0.05, rejected=(rejected, rejected / 2))
    assert found == pytest.approx(net - net.min())


@pytest.mark.parametrize("setting", [{"wind_direction": "uniform", "line_bearing": 60}, BY_ROSE])
def test_the_risk_round_the_compass_adds_up_and_peaks_square_to_the_line(setting):
    result = run(**setting)
    rows = result["tables"]["directions"]
    total = sum(row["wind_share"] * row["annual_pf"] for row in rows)
    assert total == pytest.approx(result["values"]["annual_pf"], rel=0.015)
    worst = max(rows, key=lambda row: row["annual_pf"])
    # The transformer hangs to the right of the line, so the worst wind blows from its left.
    assert worst["direction"] == 330
    assert worst["annual_pf"] == pytest.approx(run()["values"]["annual_pf"], rel=0.05)
    assert all(0 <= row["averaged"] <= row["today"] + 1e-3 for row in result["tables"]["wind_fragility"])


def test_a_new_study_runs_as_a_moment_capacity_with_no_more_entered():
    start = dict(find_kind("pole-risk").starting_inputs) | POLE | {"age": 0, "district": "light"}
    result = result_of("pole-risk", start)
    assert warned(result, "P-delta is left out")
    assert result["values"] == run(wind_direction="uniform", load_cov=0.25, district="light")["values"]
    stiff = result_of("pole-risk", start | {"wall": "5.5 in", "modulus": "1800 ksi", "unit_weight": "60 lbf/ft3"})
    assert not warned(stiff, "P-delta")
    assert stiff["values"]["annual_pf"] > 1.1 * result["values"]["annual_pf"]


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"age": 9, "survived_storms": [STORM]}, "averaged over every direction"),
        ({"age": 9, "survived_storms": [STORM | {"direction": 0}]}, "No line bearing"),
        ({"age": 9, "line_bearing": 0, "survived_storms": [STORM | {"gust": "250 mph", "direction": 90}]}, "no credit"),
        ({"age": 70, "decay_law": "published"}, "past age 80"),
        (OLD | {"decay_law": "published"}, "your own decay is not used"),
        ({"age": 40, "survived_since": "installed"}, "only counts in its favour"),
    ],
)
def test_what_could_mislead_gets_a_warning(changes, words):
    assert warned(run(**changes), words)
    assert not warned(run(), words)


def test_the_answer_says_that_it_is_not_calibrated_unless_it_has_a_factor():
    assert "not calibrated" in outcome_of("pole-risk", POLE).report.summary
    assert "not calibrated" not in outcome_of("pole-risk", POLE | {"model_factor": 0.9}).report.summary
