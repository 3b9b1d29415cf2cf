"""Poles that the tests of `pole-loading` share."""

from engine.reporting.formats import worded
from tests.support import outcome_of, result_of

KIND = "pole-loading"
FOOT, POUND = 0.3048, 4.4482216152605
PINE = {"species": "Southern pine", "length": "40 ft", "pole_class": "4"}
HEAVY_B = {"name": "250B", "rule": "250B", "district": "heavy", "grade": "B"}
HEAVY_C = HEAVY_B | {"grade": "C"}
STILL = {"name": "Still", "rule": "custom"}
ANCHOR = {"name": "Anchor", "bearing": 180, "lead": "25 ft", "strength": "20000 lbf"}
GUY = {"name": "Guy 1", "anchor": "Anchor", "height": "32 ft", "strand": "3/8 EHS"}
NORTH, SOUTH = (
    {"name": "North", "bearing": 0, "length": "250 ft"},
    {"name": "South", "bearing": 180, "length": "200 ft"},
)


def wires(span, tension=1500, **others):
    common = {"span": span, "conductor": "Raven ACSR", "tension": f"{tension} lbf", "tension_is": "loaded", **others}
    places = ((33, -3.5), (33, 0), (33, 3.5), (27, 0))
    return [common | {"height": f"{height} ft", "offset": f"{offset} ft"} for height, offset in places]


TANGENT = PINE | {"spans": [NORTH, SOUTH], "wires": wires("North") + wires("South"), "load_cases": [HEAVY_B]}
UNGUYED = PINE | {"spans": [NORTH], "wires": wires("North"), "load_cases": [HEAVY_C]}
DEAD_END = UNGUYED | {"anchors": [ANCHOR], "guys": [GUY]}
TUBE = {
    "strength_as": "tube",
    "material": "steel",
    "height": "10 m",
    "diameter_top": "200 mm",
    "diameter_base": "200 mm",
    "wall": "5 mm",
    "modulus": "200 GPa",
    "unit_weight": "0 kN/m3",
    "bending_strength": "350 MPa",
}


def tables(inputs):
    return result_of(KIND, inputs)["tables"]


def parts(inputs):
    return {row["component"]: row for row in tables(inputs)["components"]}


def utilisations(inputs):
    return {name: row["utilisation"] for name, row in parts(inputs).items()}


def report(inputs):
    outcome = outcome_of(KIND, inputs)
    assert outcome.report, outcome.error
    return outcome.report


def summary(inputs):
    return worded(report(inputs).summary, "us")
