import math

import numpy as np
import pytest

from engine.basics.errors import FieldError
from engine.basics.stepping import finish
from engine.basics.units import si
from engine.inputs.completion import Answers
from engine.project.batch import Surroundings, attempt_study, results_as_json
from engine.project.file import StudyEntry
from engine.studies import find_kind
from engine.studies.fleet_risk.inputs.framings import nest_framings
from engine.studies.fleet_risk.inputs.inventory import INVENTORY
from engine.studies.fleet_risk.inputs.review import review_inventory
from engine.studies.fleet_risk.inputs.screening import screen
from engine.studies.fleet_risk.solve.structures import assemblies_for
from engine.tables.stored import load_table
from tests.engine.studies.test_inventory_gaps import BASE, listed
from tests.generated_fleet import FRAMINGS, GUYED_FRAMINGS, THREE_PHASE, WIND, inventory
from tests.support import error_of, result_of, validated, warned

GUY = {"strand": "3/8 EHS", "height": "30 ft", "lead": "20 ft"}
USUAL = {"assume": BASE["assume"] | {"guy_strand": "7/16 ehs"}}


def holding(*guys):
    return {"framings": [{"name": "Three phase", "wires": THREE_PHASE, "guys": list(guys)}]}


def solved(rows, **changes):
    inputs = validated(find_kind("fleet-risk"), BASE | changes | {"inventory": rows})
    return inputs, finish(screen(inputs))


def arrangements(rows, **changes):
    """Those of the first pole."""
    inputs, fleet = solved(rows, **changes)
    build = fleet.builds[fleet.build[0]]
    return assemblies_for(inputs, build, fleet.span[0], fleet.line_angle[0], fleet.is_dead_end[0])


def degrees(parts):
    return [round(math.degrees(part.bearing), 6) for part in parts]


def outcomes(fleet):
    found = ["set aside"] * len(fleet.inventory)
    for position, is_guyed in zip(fleet.positions, fleet.is_guyed, strict=True):
        found[position] = "guyed" if is_guyed else "bare"
    return found


@pytest.mark.parametrize(
    ("changes", "wanted"),
    [
        ({}, ["set aside", "bare", "bare", "set aside", "bare", "set aside"]),
        (USUAL, ["guyed", "bare", "bare", "guyed", "bare", "set aside"]),
        (holding(GUY), ["guyed", "bare", "guyed", "guyed", "bare", "set aside"]),
        (
            holding(GUY) | {"assume": BASE["assume"] | {"guyed": False}},
            ["guyed", "bare", "bare", "guyed", "bare", "set aside"],
        ),
    ],
)
def test_a_row_comes_before_its_framing_and_a_guyed_pole_is_never_bare(changes, wanted):
    remarks = [{"type": "Guyed angle"}, {"type": "Unguyed"}, {"type": "Guyed", "guyed": "no"}]
    _, fleet = solved(listed({"guyed": "yes"}, {"guyed": "no"}, {}, *remarks), **changes)
    assert outcomes(fleet) == wanted


def test_a_cell_that_says_guyed_still_names_its_pole():
    _, fleet = solved(listed({"description": "45-2 DF, guyed"}, {"class": "50/3 GUYED"}), **USUAL)
    builds = [fleet.builds[place] for place in fleet.build]
    assert [(build.species, round(build.length / 0.3048), build.pole_class, len(build.guys)) for build in builds] == [
        ("Douglas-fir", 45, "2", 1),
        ("Southern pine", 50, "3", 1),
    ]


@pytest.mark.parametrize(
    ("said", "anchors"),
    [
        ({}, [270]),
        ({"placement": "bisector"}, [270]),
        ({"direction": "On the bisector"}, [270]),
        ({"in_line": False}, [270]),
        ({"bisector": True}, [270]),
        ({"direction": "in_line"}, [200, 340]),
        ({"placement": "in line"}, [200, 340]),
        ({"position": "In-line"}, [200, 340]),
        ({"inline": True}, [200, 340]),
        ({"on_bisector": "no"}, [200, 340]),
    ],
)
def test_where_a_guy_runs_at_an_angle(said, anchors):
    (assembly,) = arrangements(listed({"line_angle": 40}), **holding(GUY | said))
    assert (degrees(assembly.spans), degrees(assembly.anchors)) == ([20, 160], anchors)
    assert [guy.anchor for guy in assembly.guys] == list(range(len(anchors)))
    assert assembly.shaft.stiffness is not None


def test_a_dead_end_is_backed_on_both_sides_and_loses_either_span():
    found = arrangements(listed({"line_angle": 60, "dead_end": True}), **holding(GUY))
    assert [sorted({wire.span for wire in assembly.wires}) for assembly in found] == [[0, 1], [0], [1]]
    assert [degrees(assembly.anchors) for assembly in found] == [[210, 330]] * 3


def test_the_end_of_a_line_has_its_one_span_and_its_guys_behind_it():
    rows = [{"pole_id": "A", "x": 0, "y": 0, "line_bearing": 265}, {"pole_id": "B", "x": 80, "y": 0}]
    changes = {"spans": [{"from": "A", "to": "B"}], "coordinate_unit": "m"} | holding(GUY | {"placement": "bisector"})
    (assembly,) = arrangements(rows, **changes)
    assert (degrees(assembly.spans), assembly.spans[0].length, degrees(assembly.anchors)) == ([0], 80, [180])
    assert len(assembly.wires) == len(THREE_PHASE)
    assert solved(rows, **changes)[1].line_bearing == pytest.approx([85, 270])


def test_guys_with_one_lead_share_the_weakest_anchor_that_is_given():
    guys = [
        GUY,
        {"strand": "7/16 EHS", "below_top": "1 ft", "lead": "25 ft"},
        GUY | {"lead": "6.096 m", "anchor_strength": "30 kip"},
        GUY | {"anchor_strength": "26 kip"},
    ]
    (assembly,) = arrangements(listed({"line_angle": 20}), **holding(*guys))
    assert [guy.anchor for guy in assembly.guys] == [0, 1, 0, 0]
    assert [anchor.strength / si(1, "kip") for anchor in assembly.anchors] == pytest.approx([26, 20])
    assert [guy.height / 0.3048 for guy in assembly.guys] == pytest.approx([30, 33, 30, 30])


@pytest.mark.parametrize(
    ("guy", "named"),
    [
        (GUY | {"below_top": "2 ft"}, "not both"),
        (GUY | {"direction": "north"}, "bisector, in_line"),
        (GUY | {"in_line": True, "bisector": True}, "bisector, in_line"),
        (GUY | {"strand": "3/8"}, "Choose one"),
        (GUY | {"lead": None}, "lead"),
        (GUY | {"height": "35 ft"}, "does not fit"),
    ],
)
def test_a_wrong_guy_is_named(guy, named):
    assert named in error_of("fleet-risk", BASE | holding(guy) | {"inventory": listed({})})


def test_a_guyed_tap_is_set_aside():
    rows = [{"pole_id": name} for name in "TABC"]
    _, fleet = solved(rows, spans=[{"from": "T", "to": name, "length": "50 m"} for name in "ABC"], **holding(GUY))
    assert (outcomes(fleet), "tap" in fleet.reasons[0]) == (["set aside"] + ["guyed"] * 3, True)


def test_a_spreadsheet_of_framings_holds_guys(tmp_path):
    (tmp_path / "a.csv").write_text(
        "Framing,Conductor,Below top (ft),Tension (lbf),Item,Weight (lbf),Guy strand,Lead (ft),Direction,Anchor (kip)\n"
        "Three phase,Raven ACSR,0,500,,,,,,\nThree phase,,8,,Can,400,,,,\nThree phase,,2,,Guy,,3/8 EHS,18,In line,15\n"
    )
    (assembly,) = arrangements(listed({}), framings={"file": str(tmp_path / "a.csv")})
    assert (len(assembly.wires), len(assembly.fittings), degrees(assembly.anchors)) == (2, 1, [180, 0])
    anchor = assembly.anchors[0]
    assert (anchor.lead, anchor.strength, assembly.guys[0].height) == pytest.approx((5.4864, 66723.3, 9.7536))
    with pytest.raises(FieldError, match="mixes a wire with a guy"):
        nest_framings([{"name": "A", "conductor": "Raven ACSR", "lead": "5 m"}])


def test_one_answer_fills_the_gap_of_guys():
    table = finish(load_table(listed({"guyed": 1, "line_angle": 20}, {"guyed": 0}), INVENTORY, None))

    def review(**values):
        found = finish(review_inventory(table, BASE, None, Answers(values=values)))
        return found.lines[0], {gap.key: gap.rows for gap in found.gaps if "guy" in gap.key}

    assert review() == ("1 of 2 rows will run.", {"guy_strand": 1})
    assert review(guy_strand="3/8 EHS") == ("2 of 2 rows will run.", {"guy_strand": 1, "guy_lead": 1})


def test_the_results_say_what_was_assumed_of_guys():
    rows = listed({"guyed": 1, "line_angle": 20}, {"guyed": 1}, {"framing": "Side", "dead_end": True})
    side = {"name": "Side", "wires": THREE_PHASE, "guys": [GUY | {"placement": "bisector"}]}
    result = result_of("fleet-risk", BASE | USUAL | {"inventory": rows, "framings": [*FRAMINGS, side]})
    for words in ("the usual guy for 2", "one 7/16 EHS strand", "illustrative", "too low: P2.", "one span: P3."):
        assert warned(result, words), words


def test_a_generated_fleet_has_a_quarter_guyed():
    _, fleet = solved(inventory(2000, is_real=True), framings=GUYED_FRAMINGS)
    angles = fleet.line_angle[fleet.is_guyed & ~fleet.is_dead_end]
    assert (len(fleet), len(fleet.feeder.names), np.isnan(fleet.line_bearing).any()) == (2000, 10, False)
    assert (fleet.is_guyed.mean(), angles.min(), angles.max()) == pytest.approx((0.25, 5, 60), rel=0.1)


@pytest.mark.parametrize("is_end", [False, True])
def test_a_guyed_row_agrees_with_the_structure_drawn_by_hand(is_end):
    hung = [{"conductor": "Linnet ACSR", "tension": "1400 lbf"}] * 3
    spans = {"Ahead": 0} if is_end else {"Ahead": 15, "Back": 165}
    structure = {
        **{"species": "Southern pine", "length": "40 ft", "pole_class": "4", "height_effect": 0.5},
        "load_cases": [{"rule": "250B", "district": "medium", "grade": "C"}],
        "spans": [{"name": name, "bearing": bearing, "length": "200 ft"} for name, bearing in spans.items()],
        "wires": [wire | {"span": name, "height": "32 ft"} for name in spans for wire in hung],
        "anchors": [{"name": "A", "bearing": 180 if is_end else 270, "lead": "20 ft", "strength": "20000 lbf"}],
        "guys": [{"anchor": "A", "height": "30 ft", "strand": "3/8 EHS"}],
    }
    site = {"wind": WIND, "years": 1, "wind_direction": "uniform", "second_order": True, "load_cov": 0.25}
    fleet = BASE | site | {"framings": [{"name": "Three phase", "guys": [GUY]}]}
    fleet["framings"][0]["wires"] = [wire | {"below_top": "2 ft"} for wire in hung]
    fleet["inventory"] = listed({}, {}) if is_end else listed({"line_angle": 30})
    fleet |= {"spans": [{"from": "P1", "to": "P2", "length": "200 ft"}]} if is_end else {}
    risk = StudyEntry("pole-risk", "Risk", site | {"structure_from": "Drawn", "simulate": False})
    outcome = finish(attempt_study(risk, Surroundings(None, (StudyEntry("pole-loading", "Drawn", structure),))))
    assert not outcome.error
    alone = results_as_json([outcome])["studies"][0]["values"]["annual_pf"]
    assert result_of("fleet-risk", fleet)["tables"]["poles"][0]["annual_pf"] == pytest.approx(alone, rel=0.02)
