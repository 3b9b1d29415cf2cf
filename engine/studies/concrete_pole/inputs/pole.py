"""The inputs that describe a concrete pole and its loads."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Annotated

from engine.fields.base import Choice, among
from engine.fields.numbers import Number, Quantity
from engine.inputs.model import Inputs
from engine.reporting import measures

_POLE, _MADE, _WIND, _LOADS = "Pole", "Materials", "Wind", "Wires and loads"
_IS_BOX, _IS_RING = among("section", "i-section", "hollow-rectangle"), among("section", "hollow-circle")
_BY_SPEED, _BY_PRESSURE = among("wind_from", "speed"), among("wind_from", "pressures")
_MECHANICS = among("formulation", "mechanics")
_SECTIONS = {"i-section": "I-section", "hollow-rectangle": "Hollow rectangle", "hollow-circle": "Hollow circle"}

size_field = partial(Quantity, measure=measures.SMALL_LENGTH, group=_POLE, at_least=0.001, at_most=5)
_box_size = partial(size_field, when=_IS_BOX, needed=True)
_length = partial(Quantity, measure=measures.LENGTH, group=_POLE, at_least=0)
_material = partial(Quantity, measure=measures.STRESS, group=_MADE, at_least=0)
_tendons = partial(Number, group=_MADE, at_least=2, at_most=500, whole=True)
_wind = partial(Quantity, group=_WIND, at_least=0, needed=True)
_pressure = partial(_wind, measure=measures.PRESSURE, at_most=2e4, when=_BY_PRESSURE)
_coefficient = partial(Number, group=_WIND, at_least=0.1, at_most=5, when=_BY_SPEED, needed=True)
_years = partial(Number, group=_WIND, suffix="years")
_load = partial(Quantity, group=_LOADS, at_least=0, at_most=1e8)
_span = partial(_length, group=_LOADS, at_most=2000)
_sag = partial(_span, at_least=0.01, at_most=500, when=lambda inputs: bool(inputs.get("wire_weight")))
_COEFFICIENT, _SAG = "The force coefficient, with any gust and height factors.", "It sets the pull along the line."


@dataclass(frozen=True)
class DesignSpeed:
    speed: float  # m/s
    on_pole: float  # Force coefficients, with any gust and height factors.
    on_wires: float


@dataclass(frozen=True)
class Pressures:
    """Means of the period's greatest, in Pa."""

    top: float
    base: float
    wires: float


@dataclass(frozen=True)
class Sizes:
    """In m. A circle's breadth is its diameter, its flange is its wall, and it has no web."""

    breadth_top: float
    breadth_base: float
    flange: float
    web: float


def given(value: float | None) -> float:
    """The value of a field that is `needed` with the choices made, which validation has found to be there."""
    assert value is not None
    return value


class PoleInputs(Inputs):
    formulation: Annotated[
        str,
        Choice(
            "Formulation",
            "This study follows a thesis. As published it holds errors, and serves only to reproduce its tables.",
            options={"mechanics": "Corrected mechanics", "published": "As published (not for design)"},
            group=_POLE,
            more=True,
        ),
    ] = "mechanics"
    section: Annotated[
        str, Choice("Section", "The shape of the pole below its solid top.", options=_SECTIONS, group=_POLE)
    ] = "i-section"
    height: Annotated[float, _length("Height", "Above the ground. The wires act at the top.", at_least=1, at_most=100)]
    depth_top: Annotated[float, size_field("Depth at the top", "Along the wind. A circle's diameter.")]
    depth_base: Annotated[float, size_field("Depth at the base", "At the groundline.")]
    breadth_top: Annotated[float | None, _box_size("Breadth at the top", "Facing the wind.")] = None
    breadth_base: Annotated[float | None, _box_size("Breadth at the base", "At the groundline.")] = None
    flange: Annotated[float | None, _box_size("Flange", "The thickness of each face that meets the wind.")] = None
    web: Annotated[float | None, _box_size("Web", "Its thickness. A hollow rectangle has two.")] = None
    wall: Annotated[float | None, size_field("Wall", "Its thickness.", when=_IS_RING, needed=True)] = None
    solid_length: Annotated[
        float | None,
        _length(
            "Solid length",
            "From the top. Empty is 1.5 m (4.9 ft) up to a height of 7 m (23 ft), and 2.5 m (8.2 ft) above.",
            at_most=100,
            blank="Usual",
            more=True,
        ),
    ] = None
    planted_depth: Annotated[
        float | None,
        _length(
            "Planted depth",
            "For the overall length that the IS 785 class limits.",
            at_most=20,
            blank="Not counted",
            when=_MECHANICS,
        ),
    ] = None
    concrete_strength: Annotated[
        float,
        _material(
            "Concrete strength",
            "The average cube strength fcu, not the specified least.",
            at_least=5e6,
            at_most=3e8,
        ),
    ] = 50e6
    modulus: Annotated[
        float,
        _material("Modulus", "The concrete's mean.", measure=measures.MODULUS, at_least=1e9, at_most=2e11, more=True),
    ] = 40e9
    tendon_strength: Annotated[
        float, _material("Tendon strength", "The average breaking stress fpu.", at_least=1e8, at_most=5e9)
    ] = 1870e6
    tendon_area: Annotated[
        float, _material("Tendon area", "Of one tendon.", measure=measures.AREA, at_least=1e-7, at_most=0.002)
    ] = 4.91e-6
    tendons_solid: Annotated[int, _tendons("Tendons in solid part", "How many run to the top.")] = 16
    tendons_below: Annotated[int, _tendons("Tendons below", "How many are in the rest.")] = 20
    prestress_kept: Annotated[
        float,
        Number(
            "Prestress kept",
            "The tendons' stress after losses, over their strength.",
            group=_MADE,
            at_least=0.01,
            at_most=1,
            fraction=True,
            more=True,
        ),
    ] = 0.7
    cover: Annotated[
        float | None,
        size_field(
            "Cover",
            "To the tendons' centres. Without it, breaking is not checked, nor the Indian standard IS 785.",
            group=_MADE,
            when=_MECHANICS,
            blank="Not given",
        ),
    ] = None
    shear_stress: Annotated[
        float | None,
        _material(
            "Shear stress vc",
            "The concrete's, from your code. Shear needs it.",
            at_most=1e7,
            when=_MECHANICS,
            blank="Not given",
            more=True,
        ),
    ] = None
    wind_from: Annotated[
        str,
        Choice(
            "Wind given as",
            "A speed keeps the pressures on the pole and the wires in step.",
            options={"speed": "A design wind speed", "pressures": "Mean pressures"},
            group=_WIND,
            more=True,
        ),
    ] = "pressures"
    wind_speed: Annotated[
        float | None,
        _wind(
            "Wind speed",
            "The design wind. Its pressure is half the air's density times its square.",
            measure=measures.SPEED,
            at_most=150,
            when=_BY_SPEED,
        ),
    ] = None
    wind_mri: Annotated[
        float,
        _years(
            "Wind MRI",
            "The speed's mean recurrence interval: 50 for the 50-year wind.",
            at_least=2,
            at_most=1e4,
            when=_BY_SPEED,
            more=True,
        ),
    ] = 50
    pole_coefficient: Annotated[float | None, _coefficient("Factor on the pole", _COEFFICIENT)] = None
    wire_coefficient: Annotated[float | None, _coefficient("Factor on the wires", _COEFFICIENT)] = None
    pole_pressure_top: Annotated[
        float | None, _pressure("Pressure at the top", "On the pole: the average of each period's greatest.")
    ] = None
    pole_pressure_base: Annotated[float | None, _pressure("Pressure at the base", "Likewise, at the groundline.")] = (
        None
    )
    wire_pressure: Annotated[float | None, _pressure("Pressure on wires", "Likewise, on the wires.")] = None
    period: Annotated[
        float,
        _years(
            "Period",
            "The time that the wind's statistics, and so each chance of failing, cover.",
            at_least=1,
            at_most=200,
            more=True,
        ),
    ] = 1
    wire_count: Annotated[
        int, Number("Wires", "How many the pole carries.", group=_LOADS, at_least=0, at_most=100, whole=True)
    ]
    wire_diameter: Annotated[float, size_field("Wire diameter", "Of each.", group=_LOADS)]
    span_back: Annotated[float, _span("Span back", "To the pole before.")]
    span_ahead: Annotated[float, _span("Span ahead", "To the next pole. 0 makes this an end pole.")]
    wire_weight: Annotated[
        float | None,
        _load(
            "Wire weight",
            "Of each. It adds the wires' weight and their pull along the line.",
            measure=measures.LINE_LOAD,
            at_most=1000,
            blank="Not counted",
            more=True,
        ),
    ] = None
    sag_back: Annotated[float | None, _sag("Sag back", _SAG)] = None
    sag_ahead: Annotated[float | None, _sag("Sag ahead", _SAG)] = None
    load_case: Annotated[
        str,
        Choice(
            "Wind on the wires",
            "Adding is the usual case. All three are from the thesis's section 3.8.",
            options={"added": "Adds to that on the pole", "opposed": "Opposes it", "absent": "Is absent"},
            group=_LOADS,
            more=True,
        ),
    ] = "added"
    vertical_load: Annotated[
        float,
        _load(
            "Vertical load",
            "The mean load at the top, besides any wire weight above.",
            measure=measures.FORCE,
            more=True,
        ),
    ] = 0
    torsion: Annotated[
        float, _load("Torsion", "As from a broken wire. Scatter can give it a COV.", measure=measures.MOMENT, more=True)
    ] = 0

    @property
    def is_published(self) -> bool:
        return self.formulation == "published"

    @property
    def solid(self) -> float:
        """The length of the solid top, in m."""
        return self.solid_length if self.solid_length is not None else 1.5 if self.height <= 7 + 1e-6 else 2.5

    @property
    def wind(self) -> DesignSpeed | Pressures:
        if self.wind_from == "speed":
            on_pole, on_wires = given(self.pole_coefficient), given(self.wire_coefficient)
            return DesignSpeed(given(self.wind_speed), on_pole=on_pole, on_wires=on_wires)
        top, base, wires = map(given, (self.pole_pressure_top, self.pole_pressure_base, self.wire_pressure))
        return Pressures(top=top, base=base, wires=wires)

    @property
    def sizes(self) -> Sizes:
        if self.section == "hollow-circle":
            return Sizes(breadth_top=self.depth_top, breadth_base=self.depth_base, flange=given(self.wall), web=0.0)
        top, base, flange, web = map(given, (self.breadth_top, self.breadth_base, self.flange, self.web))
        return Sizes(breadth_top=top, breadth_base=base, flange=flange, web=web)
