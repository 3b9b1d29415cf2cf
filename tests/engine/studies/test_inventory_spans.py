import json

import numpy as np
import pytest

from tests.engine.studies import test_inventory_gaps as gaps
from tests.support import error_of, result_of, warned

SLACK = [{"name": "Three phase", "wires": [{"conductor": "Raven ACSR", "below_top": "0 ft"}]}]
BASE = gaps.BASE | {"assume": gaps.BASE["assume"] | {"guy_strand": "3/8 EHS"}}


def screened(inventory, **changes):
    return gaps.screened(inventory, **BASE | changes)


def poles(**places):
    return [{"pole_id": name, "x": x, "y": y} for name, (x, y) in places.items()]


def spans(*pairs):
    return [{"from": pair[0], "to": pair[1]} | ({"length": pair[2:]} if pair[2:] else {}) for pair in pairs]


def layer(path, kind, shapes, code):
    features = [
        {"type": "Feature", "id": f"N{number}", "geometry": {"type": kind, "coordinates": shape}, "properties": {}}
        for number, shape in enumerate(shapes)
    ]
    system = {"type": "name", "properties": {"name": f"EPSG:{code}"}}
    path.write_text(json.dumps({"type": "FeatureCollection", "crs": system, "features": features}))
    return {"file": str(path)}


def test_a_random_line_gives_back_the_spans_turns_and_bearings_that_made_it():
    random = np.random.default_rng(4)
    lengths, turns = random.uniform(30, 90, 40), random.uniform(1, 80, 39) * random.choice([-1, 1], 39)
    aims = np.radians(np.cumsum([20, *turns]))
    x, y = (np.r_[0, np.cumsum(lengths * part(aims))] for part in (np.sin, np.cos))
    rows = [{"pole_id": f"P{n}", "x": float(x[n]), "y": float(y[n])} for n in range(41)]
    pairs = [{"from": f"p{n + flip}", "to": f"P{n + 1 - flip}"} for n in range(40) for flip in (0, 1, 0)]
    fleet = screened(rows, spans=[pairs[at] for at in random.permutation(120)], coordinate_unit="m")
    assert fleet.span == pytest.approx((np.r_[lengths[0], lengths] + np.r_[lengths, lengths[-1]]) / 2)
    assert fleet.line_angle == pytest.approx(np.r_[0, abs(turns), 0])
    assert fleet.line_bearing[1:-1] == pytest.approx((np.degrees(aims[:-1]) + turns / 2 + 180 * (turns < 0)) % 360)
    assert fleet.lines.network.repeats == 80


def test_degrees_agree_with_the_series_for_the_length_of_a_degree():
    """At 45°, a degree is 111,132 m of latitude and 78,847 m of longitude."""
    places = {"A": (10, 45.001), "B": (10, 45), "C": (10.001, 45)}
    rows = [{"pole_id": name, "longitude": east, "latitude": north} for name, (east, north) in places.items()]
    fleet = screened(rows, spans=spans("AB", "BC"))
    assert fleet.span[[0, 2]] == pytest.approx([111.132, 78.847], rel=1e-4)
    assert (fleet.line_angle[1], *fleet.line_bearing[[0, 2]]) == pytest.approx((90, 180, 270), abs=0.01)


def test_lines_are_snapped_and_followed_through_points_that_are_no_pole(tmp_path):
    def at(x, y):
        return [700_000 + x, 2_900_000 + y]

    points = [at(0, 0), at(200, 0), at(500, 0), at(700, 0), at(0, 900)]
    main = [at(2, 3), at(90, 9), at(150, 4), at(199, 2), at(201, 2), at(350, 0)]
    lines = [main, main[::-1], [at(350, 0), at(500, -4)], [at(500, 0), at(700, 0), at(800, 0), at(850, 0)]]
    fleet = screened(
        layer(tmp_path / "a.geojson", "Point", points, 2249),
        spans=layer(tmp_path / "b.geojson", "LineString", lines, 2249),
    )
    assert fleet.span / 0.3048 == pytest.approx([200, 250, 250, 175, 200])
    assert not fleet.line_angle.any()
    assert fleet.assumed["span"].tolist() == [False] * 4 + [True]
    assert fleet.lines.network.loose_poles.tolist() == [3]
    assert not any("marked" in note for note in fleet.inventory.notes)


def test_lengths_give_the_scale_of_a_grid_with_no_unit():
    rows = poles(A=(0, 0), B=(200, 0), C=(200, 100), D=(200, 400))
    fleet = screened(rows, spans=spans("AB200 ft", "BC100 ft", "CD"))
    assert (fleet.line_angle[1], fleet.span[2]) == pytest.approx((90, 200 * 0.3048))


@pytest.mark.parametrize(
    ("cells", "is_dead_end", "is_guyed", "without_a_guy"),
    [
        ({}, True, True, "It ends a line"),
        ({"guyed": 1}, True, True, "this framing holds none"),
        ({"guyed": 1, "dead_end": 1}, True, True, "this framing holds none"),
        ({"guyed": 0}, True, False, ""),
        ({"dead_end": 1}, True, False, ""),
        ({"dead_end": 0}, False, False, ""),
    ],
)
def test_an_end_pole(cells, is_dead_end, is_guyed, without_a_guy):
    rows = [{"pole_id": "A", **cells}, {"pole_id": "B"}]
    fleet = screened(rows, spans=spans("AB80 m"))
    build = fleet.builds[fleet.build[0]]
    assert (fleet.span[0], fleet.is_dead_end[0]) == (80, is_dead_end)
    assert (bool(build.guys), build.is_terminal) == (is_guyed, is_guyed)
    reason = gaps.screened(rows, spans=spans("AB80 m")).reasons[0]
    assert (without_a_guy in reason, "Fill in gaps" in reason) == (True, is_guyed)


def test_a_tap_carries_every_span_and_is_set_aside_if_it_has_no_guy():
    rows, changes = poles(T=(0, 0), A=(0, 40), B=(-60, 0), C=(80, 0)), {"spans": spans("TA", "BT", "TC")}
    fleet = screened(rows, coordinate_unit="m", **changes)
    assert (fleet.span[0], fleet.line_angle[0], fleet.line_bearing[0] % 180) == (90, 0, 90)
    rows[0]["guyed"] = "no"
    assert "unguyed tap" in screened(rows, coordinate_unit="m", **changes).reasons[0]
    assert "Unit of X and Y" in error_of("fleet-risk", BASE | changes | {"inventory": rows})


def test_without_tension_a_small_angle_is_straightened_and_a_corner_is_set_aside():
    rows = poles(A=(0, 0), B=(60, 1), C=(120, 0), D=(120, 60))
    changes = {"spans": spans("AB", "BC", "CD"), "coordinate_unit": "m", "framings": SLACK}
    result = result_of("fleet-risk", BASE | changes | {"inventory": rows})
    assert [row["pole_id"] for row in result["tables"]["set_aside"]] == ["A", "C", "D"]
    assert warned(result, "gives no tension: B.")
    assert all("needs its tension" in row["reason"] for row in result["tables"]["set_aside"])


def test_faults_in_the_spans_are_each_named():
    rows = [{"pole_id": name} for name in "ABCDEFGHI"]
    rows[7]["span"] = "10 m"
    listed = spans("AB0 m", "CDfar", "EF50 m", "FE70 m", "FX30 m", "FY20 m", "GG9 m", "XY9 m", "HI60 m")
    result = result_of("fleet-risk", BASE | {"inventory": rows, "spans": listed})
    assert [row["pole_id"] for row in result["tables"]["set_aside"]] == list("ABCD")
    found = {row["pole_id"]: row["span"] for row in result["tables"]["poles"]}
    assert found == pytest.approx({"E": 70, "F": 60, "G": 60.96, "H": 10, "I": 60})
    for words in ("inventory: X; Y.", "left out: 7; 8.", "longer is used, at: E.", "longer one: H.", "assumed one: G."):
        assert warned(result, words)


@pytest.mark.parametrize(
    ("listed", "named"), [(spans("XY9 m"), "None of them"), ([{"length": "9 m"}], "needs the IDs")]
)
def test_spans_that_meet_no_pole_are_refused(listed, named):
    assert named in error_of("fleet-risk", BASE | {"inventory": [{"pole_id": "A"}], "spans": listed})


def test_a_file_of_spans_is_read_under_usual_headings(tmp_path):
    (tmp_path / "a.csv").write_text("SPAN_ID,FROM_POLE,ToPole,Span length (ft)\n1,A,B,100\n2,B,C,300\n")
    rows = [{"pole_id": name} for name in "ABC"]
    assert screened(rows, spans={"file": str(tmp_path / "a.csv")}).span / 0.3048 == pytest.approx([100, 200, 300])
    assert screened(rows, spans=[]).span / 0.3048 == pytest.approx([200] * 3)


@pytest.mark.parametrize(
    ("assume", "wanted"),
    [
        ({}, ["set aside", "a guy holds the tap", "no guy", None]),
        (
            {"guy_strand": "3/8 EHS"},
            ["a guy holds the line's end, the usual guy", "a guy holds the tap", "no guy", None],
        ),
        ({"guyed": False}, ["dead-end, no guy", "set aside", "no guy", "no guy"]),
        (
            {"dead_end": False},
            ["no dead-end", "a guy holds the tap, no dead-end", "no guy, no dead-end", "no dead-end"],
        ),
    ],
)
def test_each_row_says_what_was_assumed_of_its_guy(assume, wanted):
    rows = poles(A=(0, 0), B=(60, 0), C=(120, 0), D=(120, 60), E=(120, 120), F=(60, -40))
    given = {key: value for key, value in gaps.ASSUME.items() if key != "span"}
    changes = {"spans": spans("AB", "BC", "CD", "DE", "BF"), "coordinate_unit": "m", "assume": assume}
    result = result_of(
        "fleet-risk", BASE | changes | {"inventory": [row | given | {"framing": "Three phase"} for row in rows]}
    )
    found = {row["pole_id"]: row["assumed"] for row in result["tables"]["poles"]}
    assert [found.get(name, "set aside") for name in "ABCD"] == wanted


@pytest.mark.parametrize(("fourth", "runs"), [((0, -40), True), ((10, 40), False)])
def test_an_unguyed_crossing_runs_and_two_taps_to_one_side_do_not(fourth, runs):
    rows = poles(T=(0, 0), A=(0, 40), B=(-60, 0), C=(80, 0), D=fourth)
    rows[0]["guyed"] = "no"
    fleet = screened(rows, coordinate_unit="m", spans=spans("TA", "TB", "TC", "TD"))
    assert (0 in fleet.positions, "balanced" in fleet.assumed) == (runs, runs)


def test_a_span_with_no_length_hides_neither_a_long_one_nor_a_wrong_one():
    fleet = screened([{"pole_id": name} for name in "ABCD"], spans=spans("AB900 ft", "BC", "CDfar"))
    assert fleet.span / 0.3048 == pytest.approx([900, (900 + 200) / 2])
    assert (fleet.positions.tolist(), fleet.assumed["span"].tolist()) == ([0, 1], [False, True])
