"""The inputs that describe one pole, what it carries and its condition."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated, Any

from engine.basics.errors import FieldError
from engine.fields.base import among
from engine.fields.numbers import Quantity
from engine.forms import risk as shared
from engine.forms.framing import EQUIPMENT, WIRES, Equipment, HungWire
from engine.forms.pole import (
    MODULUS,
    SHELL_THICKNESS,
    SOUND_CIRCUMFERENCE,
    UNIT_WEIGHT,
    WALL,
    PoleSize,
    RatedPole,
    WoodByClass,
    measured_share,
    moment_field,
)
from engine.forms.risk import STRENGTH, Decay, both, by_class, folded
from engine.forms.wire import span_field
from engine.inputs.links import choose_supply, unlinked
from engine.inputs.storing import stored_quantity
from engine.reporting import measures
from engine.reporting.report import Supply

_LINE, _CONDITION = "Line", "Age and condition"
_RATED, _TYPED = among("strength_as", "capacity"), unlinked("strength_from")


def _for_p_delta(field: Quantity) -> Quantity:
    return replace(field, label=f"{field.label} (P-delta)", when=both(_RATED, among("second_order", True)))


def _moment(label: str, help_text: str, **options: Any) -> Quantity:
    return moment_field(label, help_text, group=STRENGTH, **options)


def _take_strength(inputs: PoleInputs, supplies: Sequence[Supply]) -> dict[str, Any]:
    found = choose_supply(supplies, inputs.strength_group, "strength_group").values
    key, measure = ("fibre_strength", measures.STRESS) if inputs.is_wood else ("capacity", measures.MOMENT)
    if key not in found:
        advice = (
            'A wood pole by class needs stresses. For a moment or a simulated pole, choose "A moment capacity" above.'
            if inputs.is_wood
            else "A moment capacity needs strengths that are moments, or a simulated pole."
        )
        raise FieldError(f"That study's strength is of another kind. {advice}")
    if inputs.is_wood and found.get("species") not in (None, inputs.species):
        raise FieldError(f"That study tested {found['species']}, and this pole is {inputs.species}.")
    mean = {"fibre_strength": None, "capacity": None, key: stored_quantity(found[key], measure)}
    return mean | {"strength_cov": found["cov"]}


def _take_decay(inputs: PoleInputs, supplies: Sequence[Supply]) -> dict[str, Any]:
    return {"decay": dict(choose_supply(supplies, inputs.decay_group, "decay_group").values)}


class PoleInputs(PoleSize):
    wall: Annotated[float | None, _for_p_delta(WALL)] = None
    modulus: Annotated[float | None, _for_p_delta(MODULUS)] = None
    unit_weight: Annotated[float | None, _for_p_delta(UNIT_WEIGHT)] = None
    span: Annotated[float, span_field("Span", "The mean of the spans on its two sides.", group=_LINE)]
    line_angle: Annotated[float, replace(shared.LINE_ANGLE, group=_LINE)] = 0
    dead_end: Annotated[bool, folded(shared.DEAD_END, group=_LINE)] = False
    wires: Annotated[tuple[HungWire, ...], replace(WIRES, group_shelf="framings")]
    equipment: Annotated[tuple[Equipment, ...], EQUIPMENT] = ()
    age: Annotated[float, shared.age_field("Age", "Today. Enter 0 for a new pole.", group=_CONDITION)] = 0
    inspected_age: Annotated[
        float | None,
        shared.age_field(
            "Age when inspected", "When it was last found sound, and measured.", group=_CONDITION, blank="Today"
        ),
    ] = None
    survived_years: Annotated[
        float | None,
        shared.age_field(
            "Years survived",
            "How long it has stood with today's wires. A pole that has come through storms is unlikely to be among the "
            "weakest.",
            group=_CONDITION,
            blank="Since inspected",
            more=True,
        ),
    ] = None
    remaining_strength: Annotated[
        float | None, replace(shared.REMAINING_STRENGTH, group=_CONDITION, blank="Not measured")
    ] = None
    sound_circumference: Annotated[float | None, replace(SOUND_CIRCUMFERENCE, group=_CONDITION)] = None
    shell_thickness: Annotated[float | None, replace(SHELL_THICKNESS, group=_CONDITION)] = None
    strength_from: Annotated[
        str | None, shared.strength_link(_take_strength, "fibre_strength", "capacity", "strength_cov")
    ] = None
    strength_group: Annotated[str | None, shared.part_field("Group", "strength_from", STRENGTH)] = None
    fibre_strength: Annotated[
        float | None, folded(shared.FIBRE_STRENGTH, group=STRENGTH, when=both(by_class, _TYPED), blank="Species' own")
    ] = None
    capacity: Annotated[
        float | None,
        _moment(
            "Mean capacity",
            "The mean moment that breaks it at the groundline.",
            when=both(_RATED, _TYPED),
            shelf_key="mean_capacity",
            needed=True,
        ),
    ] = None
    nominal_capacity: Annotated[
        float | None,
        _moment(
            "Nominal capacity",
            "For the NESC's checks alone. Left empty, it is the mean for wood, and the 5th percentile for other "
            "materials.",
            when=_RATED,
            blank="By material",
            shelf_key="capacity",
            more=True,
        ),
    ] = None
    strength_cov: Annotated[float, replace(shared.STRENGTH_COV, group=STRENGTH, when=_TYPED)] = 0.2
    distribution: Annotated[str, shared.DISTRIBUTION] = "lognormal"
    decay_from: Annotated[str | None, replace(shared.decay_link(_take_decay, "decay"), group=_CONDITION)] = None
    decay_group: Annotated[str | None, shared.part_field("Group", "decay_from", _CONDITION)] = None
    decay: Annotated[Decay | None, replace(shared.DECAY_FIELD, group=_CONDITION)] = None
    rejected_at: Annotated[float, replace(shared.REJECTED_AT, group=_CONDITION)] = 2 / 3

    @property
    def described(self) -> WoodByClass | RatedPole:
        """The pole in the one way that was chosen. Its `shaft(...)` gives the `Shaft` of mechanics, without decay."""
        return self.as_wood() if self.is_wood else self.as_rated(self.capacity or math.nan)

    @property
    def measured_strength(self) -> float | None:
        """The share of its strength that the inspection found: as entered, or from the rot."""
        return measured_share(self.described, self.remaining_strength, self.sound_circumference, self.shell_thickness)
