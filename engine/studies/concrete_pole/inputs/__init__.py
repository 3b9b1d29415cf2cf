"""Inputs and presets of `concrete-pole`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Annotated, Any

from engine.basics.errors import FieldError
from engine.fields.base import Choice, Ticks
from engine.fields.numbers import Number, NumberList, Quantity
from engine.forms.costs import CURRENCY
from engine.forms.sampling import seed_field
from engine.inputs.model import Preset, Rows, fields_of
from engine.reporting import measures
from engine.studies.concrete_pole.inputs.checks import check_pole, check_states
from engine.studies.concrete_pole.inputs.pole import PoleInputs, given, size_field
from engine.studies.concrete_pole.inputs.rows import PUBLISHED_STATES, STATES, VARIABLES, Loss, Option, Variable
from engine.studies.concrete_pole.inputs.sketch import sketches

__all__ = ["PRESETS", "StudyInputs", "sketches"]

_CHECKS, _SWEEP, _COSTS = "Checks", "Sweep", "Costs"
_SWEPT = """height depth_top depth_base breadth_top breadth_base flange web wall solid_length concrete_strength
    tendon_strength tendon_area tendons_solid tendons_below prestress_kept modulus cover shear_stress wind_speed
    pole_pressure_top pole_pressure_base wire_pressure wire_count wire_diameter span span_back span_ahead wire_weight
    sag_back sag_ahead vertical_load torsion deflection_limit"""
_LABELS = {key: field.label for key, field in fields_of(PoleInputs).items()} | {
    "span": "Both spans",
    "deflection_limit": "Deflection limit",
}
_costing = partial(Number, group=_COSTS, needed=True, when=lambda inputs: bool(inputs.get("losses")))
_money, _rate = partial(_costing, at_most=1e15), partial(_costing, at_most=0.9, fraction=True)


class StudyInputs(PoleInputs):
    limit_states: Annotated[
        tuple[str, ...],
        Ticks("Limit states", "The ways of failing to check.", options=STATES, group=_CHECKS, more=True),
    ] = PUBLISHED_STATES
    stations: Annotated[
        tuple[float, ...] | None,
        NumberList(
            "Stations",
            "Where to check, as distances down from the top. Empty takes 18, and both sides of the change of section.",
            item=Quantity("Station", "", measure=measures.LENGTH, at_least=0.001),
            most=200,
            group=_CHECKS,
            blank="Automatic",
            more=True,
        ),
    ] = None
    deflection_limit: Annotated[
        float | None,
        size_field(
            "Deflection limit",
            "At the tip. The default is strict, and often decides the answer.",
            group=_CHECKS,
            blank="Height ÷ 350",
        ),
    ] = None
    target_beta: Annotated[
        float | None,
        Number(
            "Target β",
            "The reliability index to pass, in every way of failing. 2 is a chance of 1 in 44, and 3 is 1 in 740.",
            group=_CHECKS,
            at_least=0,
            at_most=10,
            blank="None",
        ),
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
            more=True,
        ),
    ] = ()
    sweep_input: Annotated[
        str | None,
        Choice(
            "Input to sweep",
            "The study is repeated for each of its values.",
            options={key: _LABELS[key] for key in _SWEPT.split()},
            group=_SWEEP,
            blank="No sweep",
            more=True,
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
            more=True,
        ),
    ] = ()
    initial_cost: Annotated[float | None, _money("Initial cost", "Of the pole as entered.", at_least=0)] = None
    interest_rate: Annotated[float | None, _rate("Interest rate", "A year.", at_least=0)] = None
    inflation_rate: Annotated[float | None, _rate("Inflation rate", "A year.", at_least=-0.1)] = None
    design_life: Annotated[
        int | None,
        _costing(
            "Design life", "The years over which losses count.", at_least=1, at_most=200, whole=True, suffix="years"
        ),
    ] = None
    cost_premium: Annotated[
        float | None,
        _money(
            "Cost premium",
            "What you would pay against failure. The results give the β that it implies.",
            at_least=1e-9,
            needed=False,
            blank="None",
            more=True,
        ),
    ] = None
    currency: Annotated[
        str | None, replace(CURRENCY, when=lambda inputs: bool(inputs.get("losses") or inputs.get("sweep_input")))
    ] = None

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        states = list(PUBLISHED_STATES)
        if stored.get("formulation") != "published":
            states.append("cracking")
            if stored.get("cover"):
                states += ["bending", "shear"] if stored.get("shear_stress") else ["bending"]
        by_speed = stored.get("wind_speed") is not None and stored.get("pole_pressure_top") is None
        return {"limit_states": states, "wind_from": "speed" if by_speed else "pressures"}

    def station_list(self) -> list[float]:
        """Distances down from the top, in m."""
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

    def swept_field(self) -> Number:
        field = fields_of(type(self))["span_back" if self.sweep_input == "span" else str(self.sweep_input)]
        assert isinstance(field, Number)
        return field

    @property
    def options(self) -> tuple[Option, ...]:
        return self.sweep if self.sweep_input and self.sweep else ()

    @property
    def present_value_factor(self) -> float:
        """Σ((1 + inflation)/(1 + interest))ᵗ over the design life, with each loss at the end of its year."""
        ratio = (1 + given(self.inflation_rate)) / (1 + given(self.interest_rate))
        return sum(ratio**year for year in range(1, int(given(self.design_life)) + 1))

    def check(self) -> None:
        check_pole(self, self.stations)
        check_states(self, self.limit_states)
        for position, variable in enumerate(self.scatter):
            if 0 < variable.cov < 1e-4:
                raise FieldError("Must be 0, or at least 0.0001.", "scatter", position, "cov")
        for position, loss in enumerate(self.losses):
            if loss.limit_state not in self.limit_states:
                message = f"{STATES[loss.limit_state]} is not among the limit states checked."
                raise FieldError(message, "losses", position, "limit_state")
        if self.options:
            self._check_sweep(self.swept_field())

    def _check_sweep(self, field: Number) -> None:
        if not field.applies(dict(self)):
            raise FieldError("This input is not in use with your other choices.", "sweep_input")
        wanted = field.measure.unit("si") if isinstance(field, Quantity) else None
        for position, option in enumerate(self.options):
            unit, path = getattr(option.value, "unit", None), ("sweep", position, "value")
            if (unit and unit.dimension) != (wanted and wanted.dimension):
                needed = f"a unit such as {wanted.symbol}" if wanted else "no unit"
                raise FieldError(f"{field.label} needs {needed}.", *path)
            if not field.allows(float(option.value)):
                raise FieldError(field.complaint(float(option.value)), *path)
            varied = self.with_value(option.value)
            try:
                check_pole(varied, varied.stations)
            except FieldError as error:
                label = fields_of(type(self))[str(error.path[0])].label
                raise FieldError(f"With this value, {label}: {error}", *path) from None
            if option.cost is None and any(other.cost is not None for other in self.options):
                raise FieldError("Give every value a cost, or none.", "sweep", position, "cost")


def _sizes(**millimetres: int) -> dict[str, Any]:
    return {"section": "i-section"} | {key: f"{size} mm" for key, size in millimetres.items()}


# These defaults are the thesis's pole, which must not pass for the user's.
_OWN_MATERIALS = ("concrete_strength", "tendon_strength", "tendon_area", "tendons_solid", "tendons_below")
STARTING_INPUTS = {"wind_from": "speed"} | dict.fromkeys(_OWN_MATERIALS)
PRESETS = (
    Preset(
        "The section that the thesis recommends (flange and web illustrative)",
        _sizes(depth_top=150, depth_base=350, breadth_top=150, breadth_base=150, flange=50, web=50),
        is_example=True,
    ),
    Preset(
        "The thesis's trial section",
        _sizes(depth_top=120, depth_base=318, breadth_top=120, breadth_base=252, flange=70, web=60),
        is_example=True,
    ),
    Preset("List every variable's COV", {"scatter": [{"name": key, "cov": row[2]} for key, row in VARIABLES.items()]}),
)
