"""The examples of risk show the starting settings on sensibly built poles."""

import pytest

from engine.forms.risk import BELIEVABLE
from engine.project.batch import results_as_json, run_studies
from engine.project.examples import load_example
from tests.risk_examples import TRUE_FACTOR
from tests.support import result_of

RISKS = [
    study
    for name in ("pole-risk", "replacement-plan")
    for study in load_example(name).studies
    if study.kind in ("pole-risk", "fleet-risk")
]
FLEETS = [study for study in RISKS if study.kind == "fleet-risk"]


@pytest.mark.parametrize("study", RISKS, ids=lambda study: study.name)
def test_each_has_the_settings_of_a_new_study(study):
    assert BELIEVABLE.items() <= study.inputs.items()
    assert study.kind == "pole-risk" or study.inputs["spend"] == "worthwhile"


@pytest.mark.parametrize("study", FLEETS, ids=lambda study: study.name)
def test_the_guyed_poles_meet_the_nesc_when_new(study):
    inputs = {key: study.inputs[key] for key in ("inventory", "framings", "second_order", "section")}
    site = {"wind": {"model": "mapped", "value": "90 mph", "mri": 100}, "district": "heavy", "years": 1}
    poles = result_of("fleet-risk", inputs | site)["tables"]["poles"]
    used = [row["utilisation"] for row in poles if row["guyed"]]
    assert len(used) > 0.15 * len(poles)
    assert max(used) < 1


def test_the_plan_pays_and_its_calibration_holds_the_factor_that_made_the_record():
    fleet = results_as_json(run_studies(load_example("replacement-plan"), None))["studies"][0]
    values, tables = fleet["values"], fleet["tables"]
    assert values["model_factor_low"] < TRUE_FACTOR < values["model_factor_high"]
    assert values["plan_cost"] < 0.98 * values["nothing_cost"]
    assert (len(tables["feeders"]), len(tables["intervals"]), len(tables["back_test"])) == (6, 8, 20)
    assert all(row["gust"] for row in tables["back_test"])
