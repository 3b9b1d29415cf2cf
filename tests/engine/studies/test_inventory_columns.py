import math

import numpy as np
import pytest

from engine.basics.stepping import finish
from engine.basics.units import si
from engine.studies.fleet_risk.solve.structures import cov_for, new_scale, replacement_for, shaft_for
from engine.tables.stored import embed
from tests.engine.studies.test_inventory_gaps import BASE, listed, screened
from tests.engine.studies.test_inventory_guys import solved
from tests.generated_fleet import DECAY, FRAMINGS, WIND
from tests.support import result_of, warned

STEEL = {"material": "Steel", "capacity": "150 kN*m"}


@pytest.fixture
def saved(tmp_path):
    def save(headings, *rows):
        (tmp_path / "a.csv").write_text("\n".join([f"ID,{headings}", *(f"P{n},{row}" for n, row in enumerate(rows))]))
        return {"file": str(tmp_path / "a.csv")}

    return save


def capacities(inputs, fleet):
    return [shaft_for(inputs, fleet.builds[place]).capacities(0.0) for place in fleet.build] * fleet.strength_scale


@pytest.mark.parametrize(
    "headings", ["feeder,line_bearing,count", "CIRCUIT_ID,Azimuth (deg),Qty", "Ckt,Bearing (true),No. of poles"]
)
def test_feeders_bearings_and_counts_under_usual_headings(saved, headings):
    fleet = screened(saved(headings, "North 1,10,3", "NORTH  1,,", ",350,20", "7,N45E,1"), line_bearing=90)
    for found in (fleet, screened(finish(embed(fleet.inventory)), line_bearing=90)):
        assert list(found.feeder) == ["North 1", "North 1", "(no feeder)", "7"]
        assert (found.line_bearing.tolist(), found.count.tolist()) == ([10, 90, 350, 90], [3, 1, 20, 1])


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Count", ("0", "0", "2")),
        ("Quantity (ft)", ("120", "80", "60")),
        ("Bearing", ("2000", "4000", "2500")),
        ("Bearing (psf)", ("200", "300", "250")),
        ("Capacity", ("25", "50", "25")),
        ("Capacity (kVA)", ("25", "50", "25")),
        ("Circumference", ("34", "36", "31")),
    ],
)
def test_a_column_that_holds_something_else_stays_the_owners_and_says_so(saved, heading, cells):
    fleet = screened(saved(heading, *cells))
    assert (len(fleet), [*fleet.inventory.columns], [*fleet.inventory.own_columns]) == (
        3,
        ["pole_id", "age"],
        [heading],
    )
    assert any(f"({heading}) was not read as" in note for note in fleet.inventory.notes)


def test_a_files_count_is_never_taken_in_silence(saved):
    result = result_of("fleet-risk", BASE | {"inventory": saved("Count", 2, 3, 0, 1.5)})
    assert warned(result, "2 rows stand for 5 poles")
    assert [row["reason"][:14] for row in result["tables"]["set_aside"]] == ["Count: Must be"] * 2


@pytest.mark.parametrize("column", ["Circuit", "Feeder ID", "Count"])
def test_a_rule_still_finds_a_column_that_the_layout_knows(saved, column):
    rules = [{"column": column, "equals": 3, "framing": "Single phase"}]
    fleet = screened(saved("Circuit,Feeder ID,Count", "3,3,3", "1,1,1"), framing_rules=rules)
    assert [fleet.builds[place].framing for place in fleet.build] == [1, 0]
    assert fleet.count.tolist() == [1 if column == "Count" else 3, 1]


def test_a_rule_still_finds_a_circuit_that_was_chosen_as_the_group(saved):
    rules = [{"column": "Circuit", "equals": "B", "framing": "Single phase"}]
    fleet = screened(saved("Circuit", "A", "B") | {"columns": {"group": "Circuit"}}, framing_rules=rules)
    assert [fleet.builds[place].framing for place in fleet.build] == [0, 1]


def test_a_column_that_was_embedded_as_the_owners_stays_so():
    fleet = screened({"csv": 'pole_id,"own:Feeder","own:Count","own:Circumference (in)"\nA,F1,3,40\n'})
    assert (fleet.feeder, fleet.count[0], fleet.builds[0].girth) == (None, 1, None)


@pytest.mark.parametrize(
    ("changes", "wanted"),
    [({}, [0, 5, 12, 0]), ({"survived_since": "installed"}, [30, 30, 12, 4]), ({"survived_years": 8}, [8, 8, 12, 4])],
)
def test_years_survived(changes, wanted):
    rows = listed({}, {"inspected_age": 25}, {"survived_years": 12}, {"age": 4}, {"survived_years": 40})
    fleet = screened(rows, **changes)
    assert (fleet.survived_years.tolist(), "more than the pole's age" in fleet.reasons[4]) == (wanted, True)


def test_measured_poles_share_builds_and_keep_their_exact_strength():
    girths = np.random.default_rng(2).uniform(31, 38, 300)
    inputs, fleet = solved(listed(*({"class": "4", "circumference": f"{girth} in"} for girth in girths)))
    assert capacities(inputs, fleet) == pytest.approx(si(8000, "psi") * (girths * 0.0254) ** 3 / (32 * math.pi**2))
    assert len(fleet.builds) <= 22
    assert np.abs(np.log(fleet.strength_scale)).max() < 0.015
    assert {replacement_for(inputs, build) for build in fleet.builds} == set(solved(listed({}))[1].builds)
    assert (new_scale(fleet) == 1).all()


def test_a_girth_stands_for_the_class_and_a_diameter_is_no_girth():
    fleet = screened(listed({"circumference": "38.5 in"}, {"class": "4", "circumference": "11 in"}))
    assert (fleet.builds[fleet.build[0]].pole_class, "class" in fleet.assumed) == ("2", False)
    assert fleet.reasons[1].startswith("Circumference: This is far from")


def test_a_row_has_its_own_capacity_whatever_it_is_made_of():
    rows = listed(
        STEEL,
        STEEL | {"capacity": "151 kN*m"},
        {"class": "45-2 concrete", "capacity": "200 kN*m"},
        {"material": "FRP", "capacity": "90 kN*m", "above_ground": "11 m"},
        {"species": "Ponderosa pine", "capacity": "80 kN*m"},
        {"species": "DF", "class": "3", "capacity": "120 kN*m", "circumference": "36 in"},
    )
    inputs, fleet = solved(rows, capacity_cov=0.1)
    builds = [fleet.builds[place] for place in fleet.build]
    assert capacities(inputs, fleet) / 1000 == pytest.approx([150, 151, 200, 90, 80, 120])
    assert [build.material for build in builds] == ["steel", "steel", "concrete", "frp", "wood", "wood"]
    assert [build.pole.height for build in builds[1:4]] == pytest.approx([34 * 0.3048, 38.5 * 0.3048, 11])
    assert [cov_for(inputs, build) for build in builds] == [0.1] * 4 + [0.2] * 2
    assert (builds[0] is builds[1], fleet.assumed["diameters"].tolist()) == (True, [True] * 5 + [False])
    assert new_scale(fleet).tolist() == [*fleet.strength_scale[:5], 1]


def test_a_tube_keeps_its_sizes_and_an_assumed_wall_breaks_at_the_stated_stress():
    sizes = {"diameter_top": "6 in", "diameter_base": "13 in"}
    inputs, fleet = solved(listed(STEEL | sizes | {"wall": "0.2 in"}, STEEL | sizes), second_order=True)
    given, assumed = (shaft_for(inputs, fleet.builds[place]) for place in fleet.build)
    assert (given.diameter_top, given.diameter_base, given.stiffness.wall) == pytest.approx((0.1524, 0.3302, 0.00508))
    assert (assumed.strength, "diameters" in fleet.assumed) == (pytest.approx(si(65, "ksi")), False)


@pytest.mark.parametrize(
    ("row", "named"),
    [
        ({"material": "Steel"}, "Give its Moment capacity"),
        (STEEL | {"capacity": "strong"}, "Moment capacity:"),
        (STEEL | {"material": "X7"}, "not known to be wood"),
        (STEEL | {"type": "Concrete"}, "disagrees"),
        (STEEL | {"diameter_top": "12 in", "diameter_base": "8 in"}, "wider"),
        (STEEL | {"diameter_base": "2.5 in"}, "Check the units"),
        (STEEL | {"wall": "10 in"}, "more than half"),
        (STEEL | {"above_ground": "50 ft", "length": "45 ft"}, "more than the pole's length"),
        ({"species": "SP", "class": "4", "capacity": "800 N*m"}, "Check its unit"),
    ],
)
def test_a_rated_pole_that_cannot_be_right_is_set_aside(row, named):
    fleet = screened(listed(row, {"wall": "thin", "diameter_top": "0 in"}))
    assert (named in fleet.reasons[0], fleet.positions.tolist()) == (True, [1])


@pytest.mark.parametrize("second_order", [False, True])
@pytest.mark.parametrize("is_steel", [False, True])
def test_a_measured_or_rated_row_agrees_with_the_same_pole_alone(is_steel, second_order):
    sizes = {"diameter_top": "6 in", "diameter_base": "12 in", "wall": "0.19 in", "capacity": "120 kN*m"}
    if is_steel:
        row = sizes | {"material": "steel", "above_ground": "36 ft"}
        pole = sizes | {"strength_as": "capacity", "material": "steel", "height": "36 ft", "strength_cov": 0.15}
        pole |= {"modulus": "29000 ksi", "unit_weight": "490 lbf/ft3"}
    else:
        row = {"class": "4", "circumference": "34.4 in"}
        pole = {"species": "Southern pine", "length": "40 ft", "pole_class": "4", "circumference": "34.4 in"}
    site = {"wind": WIND, "years": 1, "second_order": second_order}
    framing = {key: FRAMINGS[0][key] for key in ("wires", "equipment")}
    alone = result_of("pole-risk", pole | site | framing | {"span": "200 ft", "simulate": False})["values"]
    (found,) = result_of("fleet-risk", BASE | site | {"inventory": listed(row)})["tables"]["poles"]
    assert found["annual_pf"] == pytest.approx(alone["annual_pf"], rel=0.02)
    assert found["capacity"] == pytest.approx(120e3 if is_steel else si(8000, "psi") * 0.87376**3 / (32 * math.pi**2))


def test_a_pole_that_is_not_wood_never_takes_a_woods_decay():
    groups = [DECAY | {"group": name} for name in ("North", "Tubes", "Concrete poles", "Concrete North")]
    concrete = STEEL | {"material": "Concrete"}
    rows = listed(
        {"group": "North"},
        {},
        STEEL,
        STEEL | {"group": "North"},
        STEEL | {"group": "Tubes"},
        concrete,
        concrete | {"group": "North"},
    )
    fleet = screened(rows, decay=DECAY, decay_by_group=groups)
    names = [fleet.decays[place] and getattr(fleet.decays[place], "group", "general") for place in fleet.decay]
    assert names == ["North", "general", None, None, "Tubes", "Concrete poles", "Concrete North"]
    assert fleet.does_decay.tolist() == [name is not None for name in names]
    for changes in ({"decay": DECAY}, {"decay_law": "published", "decay_by_group": groups}):
        assert screened(rows, **changes).does_decay.tolist() == [True] * 2 + [False] * 5
