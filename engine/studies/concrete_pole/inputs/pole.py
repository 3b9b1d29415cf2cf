"""The inputs that describe a concrete pole and its loads."""

from __future__ import annotations

from typing import Annotated, Any

from engine.basics.units import Measure
from engine.fields.base import Choice, among
from engine.fields.numbers import Number, Quantity
from engine.inputs.model import Inputs
from engine.reporting import measures

_POLE, _MADE, _WIND, _LOADS = "Pole", "Materials", "Wind", "Wires and loads"
_IS_BOX, _IS_RING = among("section", "i-section", "hollow-rectangle"), among("section", "hollow-circle")
_BY_SPEED, _BY_PRESSURE = among("wind_from", "speed"), among("wind_from", "pressures")
_MECHANICS = among("formulation", "mechanics")


def _quantity(label: str, help_text: str, measure: Measure, group: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, measure=measure, group=group, **{"at_least": 0, **options})


def size_field(label: str, help_text: str, group: str = _POLE, **options: Any) -> Quantity:
    return _quantity(label, help_text, measures.SMALL_LENGTH, group, at_least=0.001, at_most=5, **options)


def _pressure(label: str, help_text: str) -> Quantity:
    return _quantity(label, help_text, measures.PRESSURE, _WIND, at_most=2e4, when=_BY_PRESSURE, needed=True)


def number_field(label: str, help_text: str, group: str, low: float, high: float, **options: Any) -> Number:
    return Number(label, help_text, at_least=low, at_most=high, group=group, **options)


def _coefficient(label: str) -> Number:
    return number_field(
        label, "The force coefficient, with any gust and height factors.", _WIND, 0.1, 5, when=_BY_SPEED, needed=True
    )


def _sag(label: str) -> Quantity:
    return _quantity(
        label,
        "It sets the pull along the line.",
        measures.LENGTH,
        _LOADS,
        at_least=0.01,
        at_most=500,
        when=lambda inputs: bool(inputs.get("wire_weight")),
    )


class PoleInputs(Inputs):
    formulation: Annotated[
        str,
        Choice(
            "Formulation",
            "The thesis's own holds errors, and is only for reproducing its tables.",
            options={"mechanics": "Corrected mechanics", "published": "As published (not for design)"},
            group=_POLE,
        ),
    ] = "mechanics"
    section: Annotated[
        str,
        Choice(
            "Section",
            "Below the solid top.",
            options={
                "i-section": "I-section",
                "hollow-rectangle": "Hollow rectangle",
                "hollow-circle": "Hollow circle",
            },
            group=_POLE,
        ),
    ] = "i-section"
    height: Annotated[
        float,
        _quantity(
            "Height", "Above the ground. The wires act at the top.", measures.LENGTH, _POLE, at_least=1, at_most=100
        ),
    ]
    depth_top: Annotated[float, size_field("Depth at the top", "Along the wind. A circle's diameter.")]
    depth_base: Annotated[float, size_field("Depth at the base", "At the groundline.")]
    breadth_top: Annotated[
        float | None, size_field("Breadth at the top", "Facing the wind.", when=_IS_BOX, needed=True)
    ] = None
    breadth_base: Annotated[
        float | None, size_field("Breadth at the base", "At the groundline.", when=_IS_BOX, needed=True)
    ] = None
    flange: Annotated[
        float | None, size_field("Flange", "The thickness of each face that meets the wind.", when=_IS_BOX, needed=True)
    ] = None
    web: Annotated[
        float | None, size_field("Web", "Its thickness. A hollow rectangle has two.", when=_IS_BOX, needed=True)
    ] = None
    wall: Annotated[float | None, size_field("Wall", "Its thickness.", when=_IS_RING, needed=True)] = None
    solid_length: Annotated[
        float | None,
        _quantity(
            "Solid length",
            "From the top. Empty is 1.5 m up to a height of 7 m, and 2.5 m above.",
            measures.LENGTH,
            _POLE,
            at_most=100,
            blank="Usual",
        ),
    ] = None
    planted_depth: Annotated[
        float | None,
        _quantity(
            "Planted depth",
            "For the overall length that the IS 785 class limits.",
            measures.LENGTH,
            _POLE,
            at_most=20,
            blank="Not counted",
            when=_MECHANICS,
        ),
    ] = None
    concrete_strength: Annotated[
        float,
        _quantity(
            "Concrete strength", "The mean cube strength fcu.", measures.STRESS, _MADE, at_least=5e6, at_most=3e8
        ),
    ] = 50e6
    modulus: Annotated[
        float, _quantity("Modulus", "The concrete's mean.", measures.MODULUS, _MADE, at_least=1e9, at_most=2e11)
    ] = 40e9
    tendon_strength: Annotated[
        float, _quantity("Tendon strength", "The mean fpu.", measures.STRESS, _MADE, at_least=1e8, at_most=5e9)
    ] = 1870e6
    tendon_area: Annotated[
        float, _quantity("Tendon area", "Of one tendon.", measures.AREA, _MADE, at_least=1e-7, at_most=0.002)
    ] = 4.91e-6
    tendons_solid: Annotated[
        int, number_field("Tendons in solid part", "How many run to the top.", _MADE, 2, 500, whole=True)
    ] = 16
    tendons_below: Annotated[
        int, number_field("Tendons below", "How many are in the rest.", _MADE, 2, 500, whole=True)
    ] = 20
    prestress_kept: Annotated[
        float,
        number_field(
            "Prestress kept", "The tendons' stress after losses, over their strength.", _MADE, 0.01, 1, fraction=True
        ),
    ] = 0.7
    cover: Annotated[
        float | None,
        size_field(
            "Cover",
            "To the tendons' centres. Bending, shear and the IS 785 class need it.",
            _MADE,
            when=_MECHANICS,
            blank="Not given",
        ),
    ] = None
    shear_stress: Annotated[
        float | None,
        _quantity(
            "Shear stress vc",
            "The concrete's, from your code. Shear needs it.",
            measures.STRESS,
            _MADE,
            at_most=1e7,
            when=_MECHANICS,
            blank="Not given",
        ),
    ] = None
    wind_from: Annotated[
        str,
        Choice(
            "Given as",
            "A speed keeps the pressures on the pole and the wires in step.",
            options={"speed": "A design wind speed", "pressures": "Mean pressures"},
            group=_WIND,
        ),
    ] = "pressures"
    wind_speed: Annotated[
        float | None,
        _quantity(
            "Wind speed",
            "Its pressure is 0.613·V² Pa, with V in m/s.",
            measures.SPEED,
            _WIND,
            at_most=150,
            when=_BY_SPEED,
            needed=True,
        ),
    ] = None
    wind_mri: Annotated[
        float,
        number_field("Its MRI", "The speed's mean recurrence interval.", _WIND, 2, 1e4, suffix="years", when=_BY_SPEED),
    ] = 50
    pole_coefficient: Annotated[float | None, _coefficient("Factor on the pole")] = None
    wire_coefficient: Annotated[float | None, _coefficient("Factor on the wires")] = None
    pole_pressure_top: Annotated[
        float | None, _pressure("On the pole's top", "The mean of the period's greatest pressure.")
    ] = None
    pole_pressure_base: Annotated[float | None, _pressure("On the pole's base", "Likewise, at the groundline.")] = None
    wire_pressure: Annotated[float | None, _pressure("On the wires", "Likewise, on the wires.")] = None
    period: Annotated[
        float,
        number_field(
            "Period", "The time that the wind's statistics, and so each pf, cover.", _WIND, 1, 200, suffix="years"
        ),
    ] = 1
    wire_count: Annotated[int, number_field("Wires", "How many the pole carries.", _LOADS, 0, 100, whole=True)]
    wire_diameter: Annotated[float, size_field("Wire diameter", "Of each.", _LOADS)]
    span_back: Annotated[float, _quantity("Span back", "To the pole before.", measures.LENGTH, _LOADS, at_most=2000)]
    span_ahead: Annotated[
        float,
        _quantity("Span ahead", "To the next pole. 0 makes this an end pole.", measures.LENGTH, _LOADS, at_most=2000),
    ]
    wire_weight: Annotated[
        float | None,
        _quantity(
            "Wire weight",
            "Of each. It adds the wires' weight and their pull along the line.",
            measures.LINE_LOAD,
            _LOADS,
            at_most=1000,
            blank="Not counted",
        ),
    ] = None
    sag_back: Annotated[float | None, _sag("Sag back")] = None
    sag_ahead: Annotated[float | None, _sag("Sag ahead")] = None
    load_case: Annotated[
        str,
        Choice(
            "Wind on the wires",
            "The three load cases of the thesis's section 3.8.",
            options={"added": "Adds to that on the pole", "opposed": "Opposes it", "absent": "Is absent"},
            group=_LOADS,
        ),
    ] = "added"
    vertical_load: Annotated[
        float,
        _quantity(
            "Vertical load",
            "The mean load at the top, besides any wire weight above.",
            measures.FORCE,
            _LOADS,
            at_most=1e8,
        ),
    ] = 0
    torsion: Annotated[
        float,
        _quantity("Torsion", "As from a broken wire. Scatter can give it a COV.", measures.MOMENT, _LOADS, at_most=1e8),
    ] = 0

    @property
    def is_published(self) -> bool:
        return self.formulation == "published"

    @property
    def solid(self) -> float:
        return self.solid_length if self.solid_length is not None else 1.5 if self.height <= 7 + 1e-6 else 2.5
