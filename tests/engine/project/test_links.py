from dataclasses import replace

import numpy as np
import pytest

import engine
from engine.inputs.links import Link
from engine.inputs.model import fields_of
from engine.project.examples import load_example
from engine.project.links import dependants_of, renamed
from engine.studies import KINDS, find_kind
from tests.engine.studies.pole_histories import Truth, findings
from tests.generated_fleet import FRAMINGS, THREE_PHASE, WIND
from tests.support import result_of, warned, write_studies

FLEET, *SOURCES = load_example("replacement-plan").studies
POLE = {"species": "Western red cedar", "length": "40 ft", "pole_class": "3", "span": "250 ft", "age": 40}
POLE |= {"wires": THREE_PHASE, "simulate": False, "years": 5}
LINKS = {"strength_from": "Strength tests", "wind_from": "Gust record", "decay_from": "Inspections"}
LINKS["decay_group"] = "western cedar penta"


def study(kind, name, inputs):
    return {"kind": kind, "name": name, "inputs": inputs}


def run(tmp_path, inputs, *others, kind="pole-risk"):
    wanted = [study(item.kind, item.name, item.inputs) for item in SOURCES if item.name in inputs.values()]
    return engine.run_project(write_studies(tmp_path / "a.polewright", study(kind, "It", inputs), *wanted, *others))[
        "studies"
    ]


def test_a_linked_study_equals_one_with_the_sources_results_typed_in(tmp_path):
    linked, life, strength, gusts = run(tmp_path, POLE | LINKS)
    fit, hazard = life["tables"]["fits"][1], gusts["tables"]["parameters"][0]
    typed = {
        "decay": {key: fit[key] for key in ("shape", "scale", "time_shift")},
        "fibre_strength": f"{strength['values']['mean']} Pa",
        "strength_cov": strength["values"]["cov"],
        "wind": {"model": "gumbel", **{key: f"{hazard[key]} m/s" for key in ("location", "scale")}},
    }
    expected = result_of("pole-risk", POLE | typed)["values"]
    for key in ("annual_pf", "cumulative_pf", "capacity"):
        assert linked["values"][key] == pytest.approx(expected[key], rel=1e-5)


def test_a_sources_warnings_are_repeated_where_it_is_used(tmp_path):
    record = [{"value": f"{gust} mph"} for gust in (58, 61, 72, 55, 66, 63, 59, 70)]
    linked, source = run(tmp_path, POLE | {"wind_from": "Short"}, study("hazard-fit", "Short", {"record": record}))
    assert source["warnings"]
    assert all(warned(linked, f'In "Short": {warning}') for warning in source["warnings"])


def test_a_moment_capacity_comes_from_a_simulated_pole(tmp_path):
    steel = next(
        item
        for item in load_example("pole-strength").studies
        if item.inputs.get("steel") and item.inputs["material"] == "steel"
    )
    rated = {"material": "steel", "height": "60 ft", "diameter_top": "9 in", "diameter_base": "20 in", "wind": WIND}
    inputs = {**POLE, **rated, "species": None, "strength_from": "Steel"}
    linked, source = run(tmp_path, inputs, study(steel.kind, "Steel", steel.inputs))
    found = source["values"]
    assert linked["values"]["capacity"] == pytest.approx(
        found["mean"] * found["nominal_moment"] / found["nominal_strength"]
    )


def test_a_fleet_takes_each_species_strength_from_the_group_of_its_name(tmp_path):
    tests = [
        {"group": name, "strength": f"{mean + step} psi"}
        for name, mean in (("SP", 4000), ("Douglas fir", 8000))
        for step in (-500, 0, 500)
    ]
    pole = {"length": "40 ft", "class": "4", "age": 1, "span": "200 ft", "framing": "Single phase"}
    poles = [pole | {"pole_id": name, "species": name} for name in ("SP", "DF")]
    inputs = {"inventory": poles, "framings": FRAMINGS, "wind": WIND, "strength_from": "Tests"}
    linked, _ = run(tmp_path, inputs, study("nominal-strength", "Tests", {"strengths": tests}), kind="fleet-risk")
    pine, fir = linked["tables"]["poles"]
    assert fir["capacity"] == pytest.approx(2 * pine["capacity"])


def test_a_fleet_takes_its_decay_from_a_sheet_of_findings(tmp_path):
    sheet, _ = findings(np.random.default_rng(1), Truth(3, 60), 200)
    pole = {"pole_id": "1", "framing": FRAMINGS[0]["name"], "age": 40}
    pole |= {key: POLE[key] for key in ("species", "length", "span")} | {"class": "3"}
    fleet = {"inventory": [pole], "framings": FRAMINGS, "wind": WIND}
    source = study("service-life", "Sheet", sheet)
    linked, life = run(tmp_path, fleet | {"decay_from": "Sheet"}, source, kind="fleet-risk")
    decay = {key: life["tables"]["fits"][0][key] for key in ("shape", "scale")}
    assert linked["values"] == pytest.approx(result_of("fleet-risk", fleet | {"decay": decay})["values"])
    assert linked["values"] != pytest.approx(result_of("fleet-risk", fleet)["values"])


LOADS = study("nominal-strength", "Loads", {"method": "default", "mean": "3000 lbf", "cov_material": 0.2})
BROKEN = study("service-life", "Broken", {})


@pytest.mark.parametrize(
    ("changes", "others", "words"),
    [
        ({"decay_from": "Gone"}, [], 'decay_from: The project has no service-life study called "Gone"'),
        ({"decay_from": "It"}, [], "decay_from: The project has no"),
        ({"decay_from": "Broken"}, [BROKEN], 'decay_from: "Broken" could not run. records'),
        ({"decay_from": "Broken"}, [BROKEN, BROKEN], "2 studies are called"),
        ({"decay_from": "Inspections"}, [], "decay_group: The linked study has several results"),
        ({"decay_from": "Inspections", "decay_group": "Oak"}, [], "decay_group"),
        ({"ice_from": "Gust record", "concurrent_wind": "30 mph"}, [], "ice_from: That study fits wind"),
        ({"strength_from": "Loads"}, [LOADS], "strength_from: That study's strength is of another kind"),
    ],
)
def test_a_link_that_cannot_be_followed_says_why(tmp_path, changes, others, words):
    assert words in run(tmp_path, {**POLE, "wind": WIND, **changes}, *others)[0]["error"]


def test_a_link_follows_a_rename_even_to_a_name_that_is_taken():
    fleet, source, *_ = renamed([FLEET, *SOURCES], SOURCES[0], "Gust record")
    assert source.name == fleet.inputs["decay_from"] == "Gust record 2"
    assert fleet.inputs["wind_from"] == "Gust record"
    assert dependants_of(source, [fleet]) == [fleet]


def test_renaming_one_of_two_namesakes_leaves_the_link_with_the_other():
    twin = replace(SOURCES[0], identity=-1)
    assert renamed([FLEET, twin, *SOURCES], twin, "Copy")[0] is FLEET


def test_every_link_is_named_as_one_and_leads_to_a_kind_with_none():
    def links(kind):
        return {key: field for key, field in fields_of(kind.inputs).items() if isinstance(field, Link)}

    found = [item for kind in KINDS for item in links(kind).items()]
    assert found
    assert all(key.endswith("_from") and not links(find_kind(link.kind)) for key, link in found)
