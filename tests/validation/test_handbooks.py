"""Both second-hand: a conductor handbook's table for Drake ACSR in a 700 ft span,
and a worked example of a 75 ft Douglas-fir pole."""

import math

import pytest

from engine.basics.units import si
from engine.mechanics.poles.shaft import Shaft, Stiffness
from engine.mechanics.structures.assembly import Fitting, StrungWire
from engine.mechanics.structures.planar.framed_pole import FramedPole
from engine.mechanics.weather.loadings import Design
from engine.mechanics.weather.loads import Terrain, Weather
from engine.mechanics.weather.nesc import Factors
from engine.mechanics.wires.catalogue import wire_catalogue
from tests.support import result_of
from tests.validation.comparison import Comparison, faults

FOOT, INCH, POUND = (si(1, unit) for unit in ("ft", "in", "lbf"))
# A handbook's table for Drake in 700 ft, strung to 6,300 lb at 60 °F: °F, ice in, wind psf, K, then sag ft and
# average tension lb, final and initial.
HANDBOOK = [
    (0, 0.5, 4, 0.3, 13.61, 11318, 13.55, 11361),
    (32, 0.5, 0, 0, 13.93, 9224, 13.33, 9643),
    (-20, 0, 0, 0, 8.22, 8161, 7.6, 8824),
    (60, 0, 0, 0, 12.36, 5429, 10.65, 6300),
    (120, 0, 0, 0, 15.52, 4330, 13.37, 5020),
    (212, 0, 0, 0, 18.04, 3728, 17.52, 3837),
]


def drake():
    weathers = [
        {
            "name": str(heat),
            "temperature": f"{heat} F",
            "ice": f"{ice} in",
            "wind_pressure": f"{wind} psf",
            "constant": f"{constant} lb/ft",
        }
        for heat, ice, wind, constant, *_ in HANDBOOK
    ]
    inputs = {"conductor": "Drake ACSR", "span": "700 ft", "weathers": weathers, "stretch_weather": "0"}
    inputs |= {"tension_basis": "average", "limits": [{"weather": "60", "condition": "initial", "tension": "6300 lb"}]}
    found = {(row["weather"], row["condition"]): row for row in result_of("sag-tension", inputs)["tables"]["sags"]}
    figures = [("sag", "sag in ft", FOOT), ("average_tension", "tension in lbf", POUND)]
    columns = [(condition, *figure) for condition in ("final", "initial") for figure in figures]
    for heat, ice, wind, _, *printed in HANDBOOK:
        weather = f"{heat} °F" + f", {ice} in of ice" * bool(ice) + f", {wind} psf" * bool(wind)
        for (condition, key, label, unit), value in zip(columns, printed, strict=True):
            yield Comparison(
                f"Drake at {weather}: {condition} {label}", value, found[str(heat), condition][key] / unit, 0.0025
            )


def douglas_fir_pole():
    """Its loads are entered as equipment, beside a wire of no length."""
    loads = [(1, 265, 137, 0.5), (6, 792, 546, 5.5), (11, 792, 546, -5.5), (16, 792, 546, 5.5)]

    top, base = 29 * INCH / math.pi, (29 + 26.5 * 65.5 / 69) * INCH / math.pi
    stiffness = Stiffness(modulus=si(2.38e6, "psi"), unit_weight=si(60, "pcf"))
    shaft = Shaft(height=65.5 * FOOT, diameter_top=top, diameter_base=base, strength=5e7, stiffness=stiffness)
    wire = StrungWire(span=0, wire=wire_catalogue()["Swan ACSR"].wire, height=shaft.height, tension=0)
    fittings = tuple(
        Fitting(
            height=(65.5 - below) * FOOT, offset=offset * FOOT, wind_area=across / 19.97 * FOOT**2, weight=down * POUND
        )
        for below, across, down, offset in loads
    )
    pole = FramedPole(shaft, (wire,), fittings, Terrain("C", "asce74-2010"), 1e-6, 0.0, is_cut_along=True)
    return pole, Design(Weather(288, 0, si(19.97, "psf")), Factors())


def comparisons():
    yield from drake()
    pole, loading = douglas_fir_pole()
    parts = pole.moment_parts(loading)
    first_order = (parts["Total"] - parts["P-delta"]) / (FOOT * POUND)
    yield Comparison("Douglas-fir, 75 ft, class H1: first-order moment in lbf·ft", 192_206, first_order, 5e-4)


def test_the_published_figures():
    assert not faults(comparisons())


def test_p_delta_on_the_douglas_fir_pole_meets_an_independent_iteration():
    pole, loading = douglas_fir_pole()
    parts, (along,) = pole.moment_parts(loading), pole.bending(loading)
    found = (parts["Total"] - parts["P-delta"], parts["Total"], (along.resultant / along.margin)[0])
    assert [moment / (FOOT * POUND) for moment in found] == pytest.approx((192_138, 206_613, 206_613), rel=3e-4)
