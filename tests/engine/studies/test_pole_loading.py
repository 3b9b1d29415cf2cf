"""Every row of `pole-loading`, against statics worked here and figures from OpenSees."""

import math
import re

import pytest

from engine.mechanics.poles.foundation import overturning_moment
from engine.project.examples import load_example
from engine.reporting.formats import worded
from engine.studies import find_kind
from engine.studies.pole_loading.report.words import percent
from tests.engine.studies.loaded_poles import (
    ANCHOR,
    DEAD_END,
    FOOT,
    GUY,
    HEAVY_B,
    HEAVY_C,
    KIND,
    NORTH,
    PINE,
    POUND,
    SOUTH,
    STILL,
    TANGENT,
    TUBE,
    parts,
    report,
    tables,
    utilisations,
    wires,
)
from tests.support import result_of, validated, warned

PUSHED = TUBE | {
    "second_order": False,
    "loads": [{"height": "10 m", "east": "2 kN", "down": "5 kN", "offset": "0.5 m", "bearing": 0}],
    "load_cases": [{"name": "Wind", "rule": "custom", "wind_pressure": "500 Pa"}],
}
AREA, INERTIA = math.pi / 4 * (0.2**2 - 0.19**2), math.pi / 64 * (0.2**4 - 0.19**4)
EULER = math.pi**2 * 200e9 * INERTIA / (4 * 10**2)
RATED = {key: TUBE[key] for key in ("material", "height", "diameter_top", "diameter_base")} | {
    "strength_as": "capacity",
    "capacity": "40 kN*m",
    "second_order": False,
    "loads": [{"height": "10 m", "east": "2 kN"}],
    "load_cases": [STILL],
}


def column(share, *cases):
    return TUBE | {"loads": [{"height": "10 m", "down": f"{share * EULER} N"}], "load_cases": list(cases or [STILL])}


@pytest.mark.parametrize(
    ("inputs", "used", "moment", "axial", "deflection"),
    [
        (TANGENT | {"soil": "average"}, {"Pole": 0.77277, "Foundation": 0.72671}, 53708, 9907.8, 0.73122),
        (DEAD_END, {"Pole": 0.33523, "Guy 1": 0.72722, "Anchor": 0.50397}, 27507, 51632, 0.39296),
        (
            DEAD_END | {"second_order": False},
            {"Pole": 0.32019, "Guy 1": 0.72126, "Anchor": 0.49984},
            26459,
            51473,
            0.30635,
        ),
    ],
)
def test_the_parts_and_reactions_are_those_of_opensees(inputs, used, moment, axial, deflection):
    result = result_of(KIND, inputs)
    rows, (reactions,) = result["tables"]["components"], result["tables"]["reactions"]
    assert {row["component"]: row["utilisation"] for row in rows} == pytest.approx(used, rel=0.004)
    assert [row["load"] / row["allowed"] for row in rows] == pytest.approx([row["utilisation"] for row in rows])
    found = [reactions[key] for key in ("moment", "axial", "tip_deflection")]
    assert found == pytest.approx([moment, axial, deflection], rel=0.004)
    assert result["values"]["passes"] is reactions["stable"] is True
    assert result["values"]["governing"] == max(used, key=used.get)
    assert result["values"]["utilisation"] == pytest.approx(max(used.values()), rel=0.004)
    assert not result["warnings"]


def test_a_cantilever_meets_statics_in_every_cell():
    found = tables(PUSHED | {"load_cases": [PUSHED["load_cases"][0] | {"wind_from": 270}]})
    (pole,), (reactions,) = found["components"], found["reactions"]
    east, north = 2000 * 10 + 100 * 10**2 / 2, 5000 * 0.5
    moment, rigidity = math.hypot(east, north), 200e9 * INERTIA
    stress = 5000 / AREA + moment * 0.1 / INERTIA
    expected = {"load": stress, "allowed": 350e6, "utilisation": stress / 350e6, "wind_from": 270, "height": 0}
    assert {key: pole[key] for key in expected} == pytest.approx(expected)
    tip = math.hypot(2000 * 10**3 / 3 + 100 * 10**4 / 8, north * 10**2 / 2) / rigidity
    expected = {"moment": moment, "shear": 3000, "axial": 5000, "torque": 1000, "tip_deflection": tip}
    assert {key: reactions[key] for key in expected} == pytest.approx(expected, rel=1e-3)
    shares = [(20_000 * east + north**2) / moment, 5000 * east / moment]
    assert [row["moment"] for row in found["shares"]] == pytest.approx(shares)
    assert [row["share_of_allowed"] for row in found["shares"]] == pytest.approx(
        [share * 0.1 / INERTIA / 350e6 for share in shares]
    )


def test_the_sweep_finds_the_wind_that_blows_along_the_standing_moment():
    # The loads tip the pole toward 82.9°, and the nearest step behind that is 265°.
    assert parts(PUSHED)["Pole"]["wind_from"] == 265
    assert parts(PUSHED | {"load_cases": [STILL]})["Pole"]["wind_from"] is None


def test_the_foundation_takes_the_bulletins_force_two_feet_below_the_tip():
    force = 70 * 828.09 / 34.028  # 6^3.75, and 40 - 2 - 0.662 × 6.
    for soil, share in (("good", 2), ("average", 1), ("poor", 0.5)):
        assert overturning_moment(40 * FOOT, 6 * FOOT, soil) == pytest.approx(
            share * force * 32 * POUND * FOOT, rel=1e-4
        )


def test_a_wires_loads_are_those_of_rule_250b():
    row = tables(DEAD_END)["wires"][0]
    diameter, ice = 0.398 / 12, 0.5 / 12  # Raven weighs 0.145 lb/ft, and is rated at 4,380 lb.
    weight = 0.145 + 57 * math.pi * ice * (diameter + ice)
    expected = [1500, 1.3 * 1500, 1.75 * 4 * (diameter + 2 * ice) * 125, 1.9 * weight * 125]
    assert [row[key] / POUND for key in ("tension", "along", "across", "down")] == pytest.approx(expected, rel=0.002)
    assert row["share_of_rated"] == pytest.approx(1500 / 4380)


def test_go_95s_strut_holds_the_whole_moment_and_counts_toward_the_verdict():
    case = {"name": "GO", "rule": "go95", "district": "light", "grade": "B", "wind_from": 180}
    inputs = TUBE | {
        "loads": [{"height": "8 m", "north": "10 kN"}],
        "anchors": [ANCHOR | {"lead": "8 m"}],
        "guys": [GUY | {"height": "8 m"}],
        "load_cases": [case],
    }
    found, pressure, root = parts(inputs), 8 * 47.880, math.sqrt(2)
    moment = 10_000 * 8 + pressure * 0.2 * 10**2 / 2 + pressure * 0.36 * 0.0254 * 8 / 2 * 8
    assert list(found) == ["Pole", "Guy 1", "Anchor", "Guy 1 (pole as strut)", "Anchor (pole as strut)"]
    for name, allowed in (("Guy 1", 15_400 / 2), ("Anchor", 20_000 / 2)):
        assert found[f"{name} (pole as strut)"]["load"] == pytest.approx(moment / (8.1 / root), rel=1e-3)
        assert found[f"{name} (pole as strut)"]["allowed"] == pytest.approx(allowed * POUND)
    between = found["Anchor"]["load"] + found["Anchor (pole as strut)"]["load"]
    values = result_of(KIND, inputs | {"anchors": [ANCHOR | {"lead": "8 m", "strength": f"{between} N"}]})["values"]
    assert (values["passes"], values["governing"]) == (False, "Anchor (pole as strut)")
    clashing = inputs | {"guys": [*inputs["guys"], GUY | {"name": "Guy 1 (pole as strut)"}]}
    assert len(parts(clashing)) == len(tables(clashing)["components"]) == 7


@pytest.mark.parametrize("study", load_example(KIND).studies, ids=lambda study: study.name)
def test_the_shares_add_up_to_the_groundline_moment(study):
    found = tables(study.inputs)
    shares = found["shares"]
    moment = next(row["moment"] for row in found["reactions"] if row["load_case"] == shares[0]["load_case"])
    assert sum(row["moment"] for row in shares) == pytest.approx(moment)
    assert sum(row["share"] for row in shares) == pytest.approx(1)
    assert all(row["moment"] < 0 for row in shares if "guy" in row["attachment"])
    chart = next(chart for chart in report(study.inputs).charts if chart.title.startswith("Moment shares"))
    assert sum(series.numbers("moment")[1] for series in chart.series) == pytest.approx(moment)


def test_the_charts_peak_where_the_table_does_and_stay_few():
    found, drawn = parts(DEAD_END), report(DEAD_END).charts
    assert {series.label: series.numbers(series.y).max() for series in drawn[0].series} == pytest.approx(
        {name: row["utilisation"] for name, row in found.items()} | {"Limit": 1}
    )
    stress, allowed = (series.numbers(series.x) for series in drawn[1].series)
    assert (stress / allowed).max() == pytest.approx(found["Pole"]["utilisation"])
    many = PUSHED | {
        "load_cases": [STILL | {"name": str(n), "wind_pressure": f"{n} Pa", "wind_from": 270} for n in range(9)]
    }
    assert {chart.variant for chart in report(many).charts} == {"8", "7", "6"}


def test_an_unstable_case_gives_eulers_factor_and_no_other_figure():
    inputs = column(1.25) | {"soil": "good", "setting_depth": "2 m", "spans": [NORTH], "wires": wires("North", 1e-3)}
    inputs["load_cases"] = [STILL | {"vertical_factor": 0}]
    result, shown = result_of(KIND, inputs), report(inputs)
    assert result["values"]["passes"] is False
    assert result["values"]["utilisation"] is None
    assert warned(result, "buckles")
    (reactions,) = result["tables"]["reactions"]
    assert (reactions["stable"], reactions.pop("stability_factor")) == (False, pytest.approx(0.8, rel=0.01))
    assert not [
        cell for rows in result["tables"].values() for row in rows for cell in row.values() if type(cell) is float
    ]
    assert shown.charts == ()
    assert [list(cells) for cells in shown.overview.columns.values()] == [["Pole"], ["Unstable"], ["Still"]]
    assert [value.key for value in shown.values if value.headline] == ["stability_factor"]


def test_one_unstable_case_fails_the_pole_and_leaves_the_others_their_figures():
    gale = {"name": "Gale", "rule": "custom", "wind_pressure": "4 kPa", "wind_factor": 10, "wind_from": 0}
    result = result_of(KIND, column(0.1, STILL, gale))
    assert [row["result"] for row in result["tables"]["components"]] == ["Pass", "Unstable"]
    assert [result["values"][key] for key in ("passes", "utilisation", "governing_case")] == [False, None, "Gale"]


def test_a_capacity_is_checked_as_a_moment_and_claims_no_stability():
    result = result_of(KIND, RATED)
    (pole,), (reactions,) = result["tables"]["components"], result["tables"]["reactions"]
    assert (pole["load"], pole["allowed"]) == pytest.approx((20_000, 40_000))
    assert [reactions[key] for key in ("stable", "stability_factor", "tip_deflection")] == [None] * 3
    assert warned(result, "stability was not checked")


@pytest.mark.parametrize(
    ("share", "text"), [(0.72, "72%"), (0.996, "99.6%"), (0.99996, "99.996%"), (1.004, "100.4%"), (1.0002, "100.02%")]
)
def test_a_percentage_is_never_rounded_to_the_limit(share, text):
    assert percent(share) == text
    shown = report(RATED | {"loads": [{"height": "10 m", "east": f"{4000 * share} N"}]})
    assert shown.verdict.text == f"{'PASS' if share < 1 else 'FAIL'}: the pole is at {text}"
    assert shown.values[0].format.text(shown.values[0].value) == text


@pytest.mark.parametrize(
    ("inputs", "words"),
    [
        (DEAD_END | {"wires": wires("North", 400), "anchors": [ANCHOR | {"bearing": 0}]}, '"Guy 1" is slack in every'),
        (DEAD_END | {"anchors": [ANCHOR | {"bearing": 0}]}, "Check each anchor's bearing"),
        (DEAD_END | {"anchors": [ANCHOR, ANCHOR | {"name": "Spare"}]}, 'No guy runs to anchor "Spare"'),
        (DEAD_END | {"spans": [NORTH, SOUTH]}, 'no wire in the span "South"'),
        (column(-0.1), f"net uplift of {0.1 * EULER:,.0f} N"),
        (DEAD_END | {"anchors": [ANCHOR | {"height": "30 ft"}]}, 'more than the lead for "Anchor"'),
        (TANGENT | {"load_cases": [STILL | {"grade": "B"}]}, "grade and crossing are not used"),
        (column(0.01) | {"diameter_base": "300 mm", "wall": "2 mm"}, "150 times as wide as the wall"),
        (column(0.8), "stability factor is only 1.2"),
        (
            column(0.5) | PUSHED | {"loads": [{"height": "10 m", "east": "3 kN", "down": "35 kN"}]},
            "only in first order",
        ),
        (TANGENT | {"length": "70 ft", "pole_class": "1"}, "250C and 250D"),
        (TANGENT | {"equipment": [{"name": "Can", "height": "25 ft", "weight": "200 lbf"}]}, '"Can" is on the pole'),
        (TANGENT | {"equipment": [{"item": "Riser", "height": "15 ft"}]}, 'is used for "Riser"'),
        (TANGENT | {"wires": wires("North", 3600, runs_to="South")}, "Wires 1, 2, 3 and 4 are past 80%"),
        (
            TANGENT | {"wires": wires("North", 4300, runs_to="South", tension_is="everyday")[:1]},
            "Wire 1 is past its rated strength",
        ),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_warning(inputs, words):
    assert warned(result_of(KIND, inputs), words)


@pytest.mark.parametrize(("turn", "tolerance"), [(135, 1e-6), (47.3, 0.003)])
def test_turning_every_bearing_alike_changes_nothing(turn, tolerance):
    inputs = load_example(KIND).studies[0].inputs
    turned = {
        key: [row | {"bearing": (row["bearing"] + turn) % 360} for row in inputs[key]] for key in ("spans", "anchors")
    }
    assert utilisations(inputs | turned) == pytest.approx(utilisations(inputs), rel=tolerance)


def test_a_slack_guy_of_no_weight_changes_nothing():
    thread = {"diameter": "0.04 in", "weight": "0.001 lbf/ft", "area": "0.0003 in2", "rated_strength": "50 lbf"}
    added = {
        "anchors": [ANCHOR, ANCHOR | {"name": "Front", "bearing": 0}],
        "guys": [GUY, {"name": "Slack", "anchor": "Front", "height": "32 ft", "strand": thread}],
    }
    assert utilisations(DEAD_END | added) == pytest.approx(utilisations(DEAD_END) | {"Slack": 0, "Front": 0}, rel=0.002)


def test_a_wire_that_runs_through_equals_two():
    angle = TANGENT | {"spans": [NORTH, SOUTH | {"bearing": 176}]}
    first = wires("North", 600, tension_is="everyday")[0]
    once = tables(angle | {"wires": [first | {"runs_to": "South"}]})
    twice = tables(angle | {"wires": [first, first | {"span": "South", "offset": "3.5 ft"}]})
    assert (once["components"], once["reactions"]) == (twice["components"], twice["reactions"])
    assert once["shares"][0]["moment"] == pytest.approx(sum(row["moment"] for row in twice["shares"][:2]))


def test_si_and_us_agree_and_neither_shows_the_others_units():
    def in_si(node):
        if isinstance(node, dict):
            return {key: in_si(value) for key, value in node.items()}
        if isinstance(node, str) and (found := re.fullmatch(r"(\S+) (ft|lbf)", node)):
            return f"{float(found[1]) * FOOT} m" if found[2] == "ft" else f"{float(found[1]) * POUND} N"
        return [in_si(item) for item in node] if isinstance(node, list) else node

    inputs = DEAD_END | {
        "soil": "poor",
        "wires": wires("North", 2200),
        "load_cases": [HEAVY_B, HEAVY_C | {"name": "C"}],
    }
    assert utilisations(in_si(inputs)) == pytest.approx(utilisations(inputs))
    shown = report(inputs)
    prose = [shown.summary, *shown.warnings, *shown.method, *(table.note for table in shown.tables)]
    for system, foreign in (("si", r"\d (ft|in|lbf|psi|kip)\b"), ("us", r"\d (m|mm|k?N|MPa)\b")):
        assert not re.search(foreign, " ".join(worded(words, system) for words in prose))


def test_progress_gives_the_utilisation_so_far():
    kind = find_kind(KIND)
    inputs = validated(kind, TANGENT | {"load_cases": [HEAVY_B, STILL]})
    assert list(kind.run(inputs))[-1].message == "Sweeping the wind: 77% so far"


def test_the_table_of_factors_gives_the_guys_their_own():
    table = next(table for table in report(PINE | DEAD_END).tables if table.key == "load_cases")
    found = [table.columns[key][0] for key in ("on_pole", "on_guys", "on_strength")]
    assert found == ["1.9 / 1.75 / 1.3", "1.5 / 1.75 / 1.1", "pole 0.85, guys 0.9, anchors 1"]


def test_many_wires_are_strung_as_a_few_are():
    few = TANGENT | {"pole_class": "H1", "wires": wires("North", 600, tension_is="everyday", runs_to="South")}
    many = few | {"wires": few["wires"] * 6}
    found, expected = ([row["tension"] for row in tables(inputs)["wires"]] for inputs in (many, few))
    assert found == pytest.approx(expected * 6, rel=1e-4)
