"""Inputs and presets of `concrete-pole`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

from engine.inputs.fields import Choice, Number, NumberList, Quantity, Ticks, among
from engine.inputs.model import Inputs, Rows
from engine.studies.common import measures
from engine.studies.common.sampling_inputs import seed_field
from engine.studies.concrete_pole.checks import check_pole, check_study
from engine.studies.concrete_pole.parts import PUBLISHED_STATES, STATES, VARIABLES, Loss, Option, Variable
from engine.studies.concrete_pole.sketch import sketches
from engine.study import Preset
from engine.units import Measure

__all__ = ["PRESETS", "StudyInputs", "sketches"]

_POLE, _MADE, _WIND, _LOADS, _CHECKS, _SWEEP, _COSTS = (
    "Pole",
    "Materials",
    "Wind",
    "Wires and loads",
    "Checks",
    "Sweep",
    "Costs",
)
_IS_BOX, _IS_RING = among("section", "i-section", "hollow-rectangle"), among("section", "hollow-circle")
_BY_SPEED, _BY_PRESSURE = among("wind_from", "speed"), among("wind_from", "pressures")
_MECHANICS = among("formulation", "mechanics")
_SWEPT = """height depth_top depth_base breadth_top breadth_base flange web wall solid_length concrete_strength
    tendon_strength tendon_area tendons_solid tendons_below prestress_kept modulus cover shear_stress wind_speed
    pole_pressure_top pole_pressure_base wire_pressure wire_count wire_diameter span span_back span_ahead wire_weight
    sag_back sag_ahead vertical_load torsion deflection_limit"""


def _quantity(label: str, help_text: str, measure: Measure, group: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, measure=measure, group=group, **{"at_least": 0, **options})


def _size(label: str, help_text: str, group: str = _POLE, **options: Any) -> Quantity:
    return _quantity(label, help_text, measures.SMALL_LENGTH, group, at_least=0.001, at_most=5, **options)


def _pressure(label: str, help_text: str) -> Quantity:
    return _quantity(label, help_text, measures.PRESSURE, _WIND, at_most=2e4, when=_BY_PRESSURE, needed=True)


def _number(label: str, help_text: str, group: str, low: float, high: float, **options: Any) -> Number:
    return Number(label, help_text, at_least=low, at_most=high, group=group, **options)


def _coefficient(label: str) -> Number:
    return _number(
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


def _costing(label: str, help_text: str, low: float, high: float, **options: Any) -> Number:
    return _number(label, help_text, _COSTS, low, high, when=lambda inputs: bool(inputs.get("losses")), **options)


class StudyInputs(Inputs):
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
    depth_top: Annotated[float, _size("Depth at the top", "Along the wind. A circle's diameter.")]
    depth_base: Annotated[float, _size("Depth at the base", "At the groundline.")]
    breadth_top: Annotated[float | None, _size("Breadth at the top", "Facing the wind.", when=_IS_BOX, needed=True)] = (
        None
    )
    breadth_base: Annotated[
        float | None, _size("Breadth at the base", "At the groundline.", when=_IS_BOX, needed=True)
    ] = None
    flange: Annotated[
        float | None, _size("Flange", "The thickness of each face that meets the wind.", when=_IS_BOX, needed=True)
    ] = None
    web: Annotated[
        float | None, _size("Web", "Its thickness. A hollow rectangle has two.", when=_IS_BOX, needed=True)
    ] = None
    wall: Annotated[float | None, _size("Wall", "Its thickness.", when=_IS_RING, needed=True)] = None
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
        int, _number("Tendons in solid part", "How many run to the top.", _MADE, 2, 500, whole=True)
    ] = 16
    tendons_below: Annotated[int, _number("Tendons below", "How many are in the rest.", _MADE, 2, 500, whole=True)] = 20
    prestress_kept: Annotated[
        float,
        _number(
            "Prestress kept", "The tendons' stress after losses, over their strength.", _MADE, 0.01, 1, fraction=True
        ),
    ] = 0.7
    cover: Annotated[
        float | None,
        _size(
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
        _number("Its MRI", "The speed's mean recurrence interval.", _WIND, 2, 1e4, suffix="years", when=_BY_SPEED),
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
        _number("Period", "The time that the wind's statistics, and so each pf, cover.", _WIND, 1, 200, suffix="years"),
    ] = 1
    wire_count: Annotated[int, _number("Wires", "How many the pole carries.", _LOADS, 0, 100, whole=True)]
    wire_diameter: Annotated[float, _size("Wire diameter", "Of each.", _LOADS)]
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
    limit_states: Annotated[
        tuple[str, ...], Ticks("Limit states", "The ways of failing to check.", options=STATES, group=_CHECKS)
    ] = PUBLISHED_STATES
    stations: Annotated[
        tuple[float, ...] | None,
        NumberList(
            "Stations",
            "Distances down from the top. Empty takes 18, and both sides of the change of section.",
            item=Quantity("Station", "", measure=measures.LENGTH, at_least=0.001),
            most=200,
            group=_CHECKS,
            blank="Automatic",
        ),
    ] = None
    deflection_limit: Annotated[
        float | None,
        _size(
            "Deflection limit",
            "At the tip. The thesis states the lesser of H/350 and 20 mm.",
            _CHECKS,
            blank="Height ÷ 350",
        ),
    ] = None
    target_beta: Annotated[
        float | None,
        _number("Target β", "The least that every limit state should reach.", _CHECKS, 0, 10, blank="None"),
    ] = None
    seed: Annotated[int, seed_field(None, _CHECKS)] = 1
    scatter: Annotated[
        tuple[Variable, ...],
        Rows(
            "Scatter",
            "Variables that are not listed keep the thesis's COVs. Presets lists them all.",
            model=Variable,
            fewest=0,
            most=20,
            unique="name",
            blank="The thesis's",
        ),
    ] = ()
    sweep_input: Annotated[
        str | None,
        Choice(
            "Input to sweep",
            "The study is repeated for each of its values.",
            options={key: key.replace("_", " ").capitalize() for key in _SWEPT.split()},
            group=_SWEEP,
            blank="No sweep",
        ),
    ] = None
    sweep: Annotated[
        tuple[Option, ...] | None,
        Rows(
            "Values",
            "Give each a cost to find the cheapest.",
            model=Option,
            most=50,
            unique="value",
            group=_SWEEP,
            when=lambda inputs: bool(inputs.get("sweep_input")),
            needed=True,
        ),
    ] = None
    losses: Annotated[
        tuple[Loss, ...],
        Rows(
            "Losses",
            "The cost of each way of failing, in any one currency.",
            model=Loss,
            fewest=0,
            most=7,
            unique="limit_state",
            group=_COSTS,
            blank="None",
        ),
    ] = ()
    initial_cost: Annotated[float | None, _costing("Initial cost", "Of the pole as entered.", 0, 1e15, needed=True)] = (
        None
    )
    interest_rate: Annotated[float | None, _costing("Interest rate", "A year.", 0, 0.9, fraction=True, needed=True)] = (
        None
    )
    inflation_rate: Annotated[
        float | None, _costing("Inflation rate", "A year.", -0.1, 0.9, fraction=True, needed=True)
    ] = None
    design_life: Annotated[
        int | None,
        _costing("Design life", "The years over which losses count.", 1, 200, whole=True, suffix="years", needed=True),
    ] = None
    cost_premium: Annotated[
        float | None,
        _costing(
            "Cost premium",
            "What you would pay against failure. The results give the β that it implies.",
            1e-9,
            1e15,
            blank="None",
        ),
    ] = None

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        states = list(PUBLISHED_STATES)
        if stored.get("formulation") != "published":
            states += [
                "cracking",
                *(["bending", *["shear"] * bool(stored.get("shear_stress"))] if stored.get("cover") else []),
            ]
        by_speed = stored.get("wind_speed") is not None and stored.get("pole_pressure_top") is None
        return {"limit_states": states, "wind_from": "speed" if by_speed else "pressures"}

    @property
    def is_published(self) -> bool:
        return self.formulation == "published"

    @property
    def solid(self) -> float:
        return self.solid_length if self.solid_length is not None else 1.5 if self.height <= 7 + 1e-6 else 2.5

    def station_list(self) -> list[float]:
        if self.stations:
            return list(self.stations)
        steps = [self.height * number / 18 for number in range(1, 19)]
        joint = [self.solid, self.solid + 0.001] if 0 < self.solid < self.height - 0.001 else []
        return sorted({round(station, 9) for station in steps + joint})

    def with_value(self, value: float) -> StudyInputs:
        """The inputs of one option of the sweep. A height keeps the stations that fit it, and adds its base."""
        changes: dict[str, Any] = {str(self.sweep_input): float(value)}
        if self.sweep_input == "span":
            changes = {"span_back": float(value), "span_ahead": float(value) if self.span_ahead else 0.0}
        if self.sweep_input == "height" and self.stations:
            changes["stations"] = (*(station for station in self.stations if station < value - 1e-6), float(value))
        return self.model_copy(update=changes)

    def check(self) -> None:
        check_pole(self)
        check_study(self)


def _sizes(**millimetres: int) -> dict[str, Any]:
    return {"section": "i-section"} | {key: f"{size} mm" for key, size in millimetres.items()}


PRESETS = (
    Preset(
        "The section that the thesis recommends (flange and web illustrative)",
        _sizes(depth_top=150, depth_base=350, breadth_top=150, breadth_base=150, flange=50, web=50),
    ),
    Preset(
        "The thesis's trial section",
        _sizes(depth_top=120, depth_base=318, breadth_top=120, breadth_base=252, flange=70, web=60),
    ),
    Preset(
        "List every variable's COV", {"scatter": [{"name": name, "cov": row[2]} for name, row in VARIABLES.items()]}
    ),
)
