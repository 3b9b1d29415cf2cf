"""The figures that `pole-loading` fills in, its shares by owner, and its storms in each exposure, by hand."""

import math
import re

import pytest

from engine.reporting.formats import worded
from tests.engine.studies.loaded_poles import (
    ANCHOR,
    DEAD_END,
    FOOT,
    GUY,
    KIND,
    NORTH,
    POUND,
    SOUTH,
    STILL,
    TUBE,
    report,
    tables,
    wires,
)
from tests.support import result_of, warned

CAN = {"item": "Transformer 50 kVA", "height": "8 m"}
RIGID = TUBE | {"second_order": False}
WIRE = wires("North", 500, runs_to="South")[1]  # Raven, 0.398 in across, on the axis.


def method(inputs, system="us"):
    return " ".join(worded(words, system) for words in report(inputs).method)


def test_a_usual_transformer_bends_the_pole_and_the_report_gives_its_figures():
    inputs = RIGID | {"equipment": [CAN], "load_cases": [STILL]}
    result = result_of(KIND, inputs)
    assert result["tables"]["reactions"][0]["moment"] == pytest.approx(700 * 1.5 * POUND * FOOT)
    assert not warned(result, "axis")
    used = next(table for table in report(inputs).tables if table.key == "equipment").columns
    found = [used[key][0] for key in ("offset", "wind_area", "weight")]
    assert found == pytest.approx([1.5 * FOOT, 5.5 * FOOT**2, 700 * POUND])


def test_the_method_gives_the_standard_depth_each_strand_and_what_steel_was_given():
    told = method(DEAD_END | {"guys": [GUY, GUY | {"name": "Guy 2", "strand": "5/16 HS"}]})
    assert "set 6 ft deep" in told
    assert "15,400 lbf for 3/8 EHS and 8,000 lbf for 5/16 HS" in told
    steel = TUBE | {"load_cases": [STILL]}
    assert "textbook" not in method(steel)
    assert "a modulus of 29,000 ksi and a unit weight of 490 " in method(steel | {"modulus": None, "unit_weight": None})


def test_wires_are_named_and_totalled_by_owner():
    owners = {10: {}, 7: {"owner": "Proposed fibre"}, 6: {"owner": "proposed  Fibre"}}
    inputs = RIGID | {
        "spans": [NORTH, SOUTH],
        "wires": [WIRE | {"height": f"{height} m"} | owner for height, owner in owners.items()],
        "load_cases": [STILL | {"wind_pressure": "500 Pa", "wind_from": 270}],
    }
    found, force = tables(inputs), 500 * 0.398 * 0.0254 * 225 * FOOT
    assert [row["moment"] for row in found["shares"]] == pytest.approx([10 * force, 7 * force, 6 * force, 5000])
    expected = {"Wires with no owner": 10 * force, "Proposed fibre": 13 * force, "The pole and all else": 5000}
    assert {row["owner"]: row["moment"] for row in found["owners"]} == pytest.approx(expected)
    assert found["owners"][1]["share"] == pytest.approx(13 * force / (23 * force + 5000))
    assert found["shares"][1]["attachment"] == "Wire 2: Proposed fibre, Raven ACSR"
    assert found["shares"][1]["attachment"] in [series.label for series in report(inputs).charts[-1].series]
    assert "owners" not in tables(inputs | {"wires": inputs["wires"][:1]})


@pytest.mark.parametrize(
    ("exposure", "power", "gradient", "fastest_mile", "drag", "scale"),
    [("B", 7, 1200, 4.5, 0.010, 170), ("D", 11.5, 700, 10, 0.003, 250)],
)
def test_an_extreme_wind_has_its_exposures_height_and_gust_factors(
    exposure, power, gradient, fastest_mile, drag, scale
):
    def psf(height, extent):
        turbulence = 4.9 * math.sqrt(drag) * (33 / height) ** (1 / fastest_mile)
        gust = (1 + 2.7 * turbulence / math.sqrt(1 + extent / scale)) / 1.43**2
        return 0.00256 * 90**2 * 2.01 * (height / gradient) ** (2 / power) * gust

    inputs = RIGID | {
        "height": "60 ft",
        "spans": [NORTH, SOUTH],
        "wires": [WIRE | {"height": "58 ft"}],
        "exposure": exposure,
        "load_cases": [{"rule": "250C", "gust": "90 mph", "wind_from": 270}],
    }
    on_wire = sum(psf(58, 0.8 * span) * 0.398 / 12 * span / 2 for span in (250, 200))
    on_pole = psf(0.67 * 60, 0.375 * 60) * 0.2 / FOOT * 60
    (found,) = tables(inputs)["reactions"]
    expected = [(on_wire + on_pole) * POUND, (58 * on_wire + 30 * on_pole) * POUND * FOOT]
    assert [found["shear"], found["moment"]] == pytest.approx(expected, rel=1e-3)


def test_a_lead_in_si_is_rounded_up_and_passes_at_the_figure_that_is_given():
    inputs = DEAD_END | {"anchors": [ANCHOR | {"lead": "14 ft"}]}
    summary = report(inputs).summary
    feet = float(re.search(r"lead of (\S+) ft", summary.us)[1])
    percent, metres = re.search(r"at (\S+)%, with a lead of at least (\d+(?:\.\d)?) m", summary.si).groups()
    assert 0 <= float(metres) - feet * FOOT < 0.1
    values = result_of(KIND, inputs | {"anchors": [ANCHOR | {"lead": f"{metres} m"}]})["values"]
    assert values["passes"]
    assert 100 * values["utilisation"] == pytest.approx(float(percent), abs=0.5)


def test_a_new_guy_in_si_has_round_figures_that_pass():
    bare = DEAD_END | {"anchors": [], "guys": []}
    told = r"a (\S+ EHS) guy (\d+(?:\.\d)? m) above the ground, to an anchor of (\S+ kN)"
    strand, height, strength = re.search(told, report(bare).summary.si).groups()
    guyed = {
        "anchors": [ANCHOR | {"lead": height, "strength": strength}],
        "guys": [GUY | {"height": height, "strand": strand}],
    }
    assert result_of(KIND, bare | guyed)["values"]["passes"]
