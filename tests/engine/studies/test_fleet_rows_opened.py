"""Each kind of a fleet's row, and its check against the NESC, held to the studies that it opens as."""

import json
from dataclasses import replace

import numpy as np
import pytest

from engine.basics.stepping import finish
from engine.forms.risk import BELIEVABLE
from engine.project.batch import Surroundings, attempt_study, outcome_as_json
from engine.project.derived import opened_row
from engine.project.file import StudyEntry
from engine.studies import find_kind
from engine.studies.fleet_risk.inputs.screening import prepare
from engine.studies.fleet_risk.solve.code_check import check_code
from engine.studies.fleet_risk.solve.poles import FleetModel
from tests.generated_fleet import DECAY, SITE, THREE_PHASE, TRANSFORMER
from tests.support import outcome_of, result_of, validated, warned

GUY = {"strand": "3/8 EHS", "below_top": "2 ft", "lead": "20 ft"}
FRAMINGS = [
    {"name": "Plain", "wires": THREE_PHASE, "equipment": [TRANSFORMER]},
    {"name": "Guyed", "wires": THREE_PHASE, "equipment": [TRANSFORMER], "guys": [GUY]},
    {"name": "Slack", "wires": [{"conductor": "Linnet ACSR", "below_top": "1 ft"}], "guys": [GUY]},
]
ROW = {"species": "Southern pine", "length": "40 ft", "class": "4", "age": 35, "span": "280 ft", "framing": "Plain"}
STEEL = {"species": None, "class": None, "material": "steel", "capacity": "83000 ft-lbf"}
KINDS = {
    "plain": {},
    "inspected": {"inspected_age": 28, "remaining_strength": 0.85, "line_bearing": 70},
    "young at an angle": {"age": 4, "line_angle": 4, "line_bearing": 200},
    "rebuilt": {"survived_years": 6, "line_bearing": 10, "count": 30},
    "measured": {"circumference": "31.7 in", "line_bearing": 300},
    "wood with a capacity": {"capacity": "70000 ft-lbf"},
    "steel": STEEL | {"line_bearing": 45},
    "dead-end": {"dead_end": True, "class": "H5", "length": "45 ft", "line_bearing": 0},
    "tall": {"length": "75 ft", "class": "1"},
    "guyed angle": {"framing": "Guyed", "line_angle": 35, "line_bearing": 110, "remaining_strength": 0.8},
    "guyed with no bearing": {"framing": "Guyed", "line_angle": 25, "circumference": "31.7 in"},
    "guyed dead-end": {"framing": "Guyed", "dead_end": True, "line_angle": 20, "line_bearing": 30, "class": "2"},
    "guyed with no tensions": {"framing": "Slack", "line_bearing": 90},
    "guyed steel": STEEL | {"framing": "Guyed", "line_angle": 30, "line_bearing": 250},
}
ROSE = [{"direction": 45 * place, "share": share} for place, share in enumerate((5, 5, 5, 5, 10, 20, 35, 15))]
SETTINGS = {
    "stored": {},
    "believable": BELIEVABLE | {"inspection": {"interval": 5, "first": 2, "detection": 0.8}, "model_factor": 1.1},
    "rose": {
        "wind_direction": "rose",
        "wind_rose": ROSE,
        "load_cov": 0.2,
        "decay_law": "published",
        "survived_storms": [{"gust": "100 mph", "direction": 270, "years_ago": 5}],
    },
}
# A guyed pole takes seconds to solve, so each kind meets only some of the settings.
GUYED_SETTINGS = {
    "guyed angle": list(SETTINGS),
    "guyed with no bearing": ["stored", "rose"],
    "guyed dead-end": ["stored"],
    "guyed with no tensions": ["stored"],
    "guyed steel": ["stored", "believable"],
}


def fleet_of(rows, **settings):
    inventory = [{"pole_id": name, **ROW, **row} for name, row in rows.items()]
    return SITE | {"framings": FRAMINGS, "inventory": inventory, "years": 8} | settings


def ranked(stored):
    outcome = outcome_of("fleet-risk", stored)
    assert outcome.report, outcome.error
    return next(table for table in outcome.report.tables if table.key == "poles")


def opened(stored, table, row, **changes):
    """The results of any Pole loading study, then of the Pole risk one."""
    entries = opened_row(table, row, [StudyEntry("fleet-risk", "Fleet", stored)], [])
    entries[-1] = replace(entries[-1], inputs=entries[-1].inputs | {"simulate": False} | changes)
    entries = [replace(entry, inputs=json.loads(json.dumps(entry.inputs))) for entry in entries]
    around = Surroundings(None, entries)
    results = [outcome_as_json(finish(attempt_study(entry, around))) for entry in entries]
    assert not [result["error"] for result in results if "error" in result]
    return results


def checked(stored):
    inputs = validated(find_kind("fleet-risk"), stored)
    fleet = finish(prepare(inputs))
    assert len(fleet) == len(stored["inventory"])
    return finish(check_code(FleetModel(inputs, fleet)))


@pytest.mark.parametrize(
    ("kind", "settings"), [(kind, settings) for kind in KINDS for settings in GUYED_SETTINGS.get(kind, SETTINGS)]
)
def test_a_row_opens_as_a_study_with_its_probabilities(kind, settings):
    stored = fleet_of({kind: KINDS[kind]}, **SETTINGS[settings])
    table = ranked(stored)
    found = opened(stored, table, 0)[-1]["values"]
    for key in ("annual_pf", "cumulative_pf"):
        assert table.columns[key][0] == pytest.approx(found[key], rel=0.02), key


def test_the_guyed_end_of_a_line_opens_with_one_span_and_its_tested_strength():
    end = {"framing": "Guyed", "dead_end": True, "span": None, "line_bearing": 140}
    tested = [{"species": "Southern pine", "fibre_strength": "7000 psi", "cov": 0.17}]
    spans = [{"from": "End", "to": "Next", "length": "250 ft"}]
    settings = SETTINGS["rose"] | {"spans": spans, "species_strengths": tested, "district": "light", "years": 1}
    stored = fleet_of({"End": end, "Next": end}, **settings)
    table = ranked(stored)
    row = list(table.columns["pole_id"]).index("End")
    structure, risk = opened(stored, table, row)
    assert len(table.opener.companion(row).inputs["spans"]) == 1
    assert table.columns["annual_pf"][row] == pytest.approx(risk["values"]["annual_pf"], rel=0.02)
    assert checked(stored).utilisation[0] == pytest.approx(structure["values"]["utilisation"], rel=0.01)


def test_a_calibrated_fleet_hands_on_its_factor():
    record = [{"year": 2010 + year, "breaks": 9, "gust": "70 mph"} for year in range(6)]
    stored = fleet_of({"many": {"count": 2000}}, break_record=record, decay=DECAY, **BELIEVABLE)
    table = ranked(stored)
    assert table.opener.study(0)[1]["model_factor"] < 0.9
    assert table.columns["annual_pf"][0] == pytest.approx(opened(stored, table, 0)[-1]["values"]["annual_pf"], rel=0.02)


def test_a_guyed_pole_that_is_opened_twice_links_to_its_own_structure():
    stored = fleet_of({"G1": KINDS["guyed angle"]})
    table, origin = ranked(stored), [StudyEntry("fleet-risk", "Fleet", stored)]
    first = opened_row(table, 0, origin, [])
    structure, risk = opened_row(table, 0, origin, first)
    assert risk.inputs["structure_from"] == structure.name != first[0].name


@pytest.mark.parametrize(
    "code",
    [
        {"district": "heavy", "grade": "B"},
        {"district": "light", "crossing": True, "second_order": True, "section": "weakest"},
    ],
)
def test_the_utilisation_of_each_kind_of_row_is_that_of_its_own_study(code):
    stored = fleet_of(KINDS, years=1, decay=None, **code)
    table, found = ranked(stored), checked(stored)
    for row, name in enumerate(table.columns["pole_id"]):
        if structure := table.opener.companion(row):
            values = result_of("pole-loading", structure.inputs)["values"]
        else:
            values = opened(stored, table, row)[0]["values"]
        assert found.utilisation[list(KINDS).index(name)] == pytest.approx(values["utilisation"], rel=0.01), name
    assert list(found.is_tall) == [name == "tall" for name in KINDS]


@pytest.mark.parametrize(("framing", "widest"), [("Plain", 8), ("Guyed", 80)])
@pytest.mark.parametrize("is_dead_end", [False, True])
def test_interpolated_utilisations_are_those_of_each_pole_alone(framing, widest, is_dead_end):
    random = np.random.default_rng(3)
    rows = {
        f"P{number}": {"framing": framing, "class": "2" if framing == "Guyed" else "H4", "dead_end": is_dead_end}
        | {"span": f"{random.uniform(90, 420)} ft", "line_angle": random.uniform(1, widest)}
        for number in range(60)
    }
    code = {"district": "heavy", "second_order": True}
    together = checked(fleet_of(rows, **code)).utilisation
    alone = [checked(fleet_of({name: rows[name]}, **code)).utilisation[0] for name in list(rows)[:12]]
    assert together[:12] == pytest.approx(alone, rel=0.02)


def test_guyed_poles_on_a_short_lead_pass_fail_and_fall_as_in_pole_loading():
    random = np.random.default_rng(5)
    rows = {
        f"P{number}": {"framing": "Guyed", "class": "5"}
        | {"span": f"{random.uniform(90, 420)} ft", "line_angle": random.uniform(1, 40)}
        for number in range(16)
    }
    framings = [FRAMINGS[1] | {"guys": [GUY | {"lead": "8 ft"}]}]
    stored = fleet_of(rows, framings=framings, district="medium", second_order=True, years=1)
    table, found = ranked(stored), checked(stored)
    assert np.isinf(found.utilisation).any()
    assert 0 < found.fails.sum() < len(rows)
    for row, name in enumerate(table.columns["pole_id"]):
        direct = result_of("pole-loading", table.opener.companion(row).inputs)["values"]
        assert found.fails[list(rows).index(name)] != direct["passes"], name


def test_feeders_come_riskiest_first_and_poles_on_none_are_warned_of():
    rows = {
        "A1": {"feeder": "Ash", "count": 40, "class": "2"},
        "B1": {"feeder": "Birch", "count": 25},
        "B2": {"feeder": "Birch", "age": 55},
        "C1": {"class": "1"},
    }
    result = result_of("fleet-risk", fleet_of(rows, **BELIEVABLE))
    feeders, pf = result["tables"]["feeders"], {row["pole_id"]: row["annual_pf"] for row in result["tables"]["poles"]}
    assert [(row["feeder"], row["poles"]) for row in feeders] == [("Birch", 26), ("Ash", 40), ("(no feeder)", 1)]
    expected = [25 * pf["B1"] + pf["B2"], 40 * pf["A1"], pf["C1"]]
    assert [row["annual_failures"] for row in feeders] == pytest.approx(expected, rel=1e-5)
    assert pf["B2"] < feeders[0]["any_pf"] < expected[0]
    assert warned(result, "1 of the poles name no feeder")


def test_wood_may_decay_to_two_thirds_of_the_required_strength_but_may_not_be_overloaded():
    code = {"district": "heavy", "grade": "B", "upgrade": 2}
    wood, steel = checked(fleet_of({"wood": {"class": "2"}, "steel": STEEL}, **code)).utilisation.tolist()
    assert max(wood, steel) < 1
    rows = {
        "wood above": {"class": "2", "remaining_strength": 2 / 3 * wood + 0.01},
        "wood below": {"class": "2", "remaining_strength": 2 / 3 * wood - 0.01},
        "steel above": STEEL | {"remaining_strength": min(steel + 0.01, 1)},
        "steel below": STEEL | {"remaining_strength": steel - 0.01},
        "overloaded": {"remaining_strength": 1},
        "far overloaded": {"class": "6"},
    }
    found = checked(fleet_of(rows, **code))
    assert 1 < found.utilisation[4] < 1.5
    assert list(found.fails) == [False, True, False, True, True, True]
    assert list(found.new_passes) == [True] * 5 + [False]
    result = result_of("fleet-risk", fleet_of(rows, **code))
    assert warned(result, "not met by 4 of the poles: far overloaded; overloaded; ")
    assert warned(result, "2 would fail even if sound. At 1 the new pole would fail too")


def test_with_no_district_nothing_is_checked():
    found = checked(fleet_of({"weak": {"class": "6"}}))
    assert (np.isnan(found.utilisation[0]), found.fails[0], found.new_passes[0]) == (True, False, True)
