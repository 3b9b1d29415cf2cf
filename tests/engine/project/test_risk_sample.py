"""A saved project with direction, survival, inspections, guys, calibration and a plan opens whole and runs."""

import json

import pytest

import engine
from engine.project.file import project_text, read_project
from tests.support import ROOT

SAMPLE = ROOT / "tests/samples/format-1.risk.polewright"


@pytest.fixture(scope="module")
def results():
    return {study["name"]: study for study in engine.run_project(SAMPLE)["studies"]}


def test_it_opens_whole():
    saved = json.loads("".join(project_text(read_project(SAMPLE))))
    assert saved["studies"] == json.loads(SAMPLE.read_bytes())["studies"]


def test_every_study_runs(results):
    assert [study.get("error") for study in results.values()] == [None] * 6
    assert all(study["values"]["converged"] for study in results.values())


def test_the_linked_structure_has_its_parts_and_inspections(results):
    guyed = results["Guyed"]
    assert {row["kind"] for row in guyed["tables"]["parts"]} == {"pole", "guy", "anchor", "buckling"}
    assert [row["year"] for row in guyed["tables"]["years"] if row["replacements"]] == [2]


def test_every_row_and_the_record_count_in_the_calibrated_fleet(results):
    values, tables = results["Calibrated"]["values"], results["Calibrated"]["tables"]
    assert {row["feeder"]: row["poles"] for row in tables["feeders"]} == {"North": 201, "South": 16}
    assert {row["pole_id"] for row in tables["poles"] if row["guyed"]} == {"Angle", "Usual guy"}
    assert [row["gust"] / 0.44704 for row in tables["back_test"]] == pytest.approx([59, 70, 56, 81, 57, 64])
    assert values["model_factor_low"] < values["model_factor"] < values["model_factor_high"]
    assert [(row["pole_id"], row["reason"]) for row in tables["plan"]] == [("Measured", "Past your limit")]
    assert values["nesc_failing"] == 0


def test_a_counted_row_has_the_risk_of_the_same_pole_alone_and_one_sum_buys_whole_poles(results):
    alone, fleet = results["Published law"]["values"], results["One sum"]
    assert fleet["values"]["failures"] == pytest.approx(10 * alone["cumulative_pf"], rel=0.02)
    assert [(row["year"], row["poles"], row["cost"]) for row in fleet["tables"]["plan"]] == [(1, 3, 9000)]
