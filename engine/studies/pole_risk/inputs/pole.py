"""The inputs that describe one pole, what it carries and its condition."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any

from engine.basics.errors import FieldError
from engine.fields.base import among
from engine.fields.numbers import Quantity
from engine.forms import risk as shared
from engine.forms.framing import EQUIPMENT, WIRES, Equipment, HungWire, fittings_on
from engine.forms.pole import (
    MODULUS,
    SHELL_THICKNESS,
    SOUND_CIRCUMFERENCE,
    UNIT_WEIGHT,
    WALL,
    PoleSize,
    RatedPole,
    Tube,
    WoodByClass,
    measured_share,
    moment_field,
)
from engine.forms.risk import STRENGTH, AnyField, Decay, both, by_class, folded
from engine.forms.wire import span_field
from engine.inputs.links import choose_supply, unlinked
from engine.inputs.storing import stored_quantity
from engine.reporting import measures
from engine.reporting.report import Supply
from engine.studies.pole_risk.inputs.structure import StructureLink

STIFFNESS = ("wall", "modulus", "unit_weight")
_LINE, CONDITION = "Line", "Age and condition"
_RATED, _TYPED = among("strength_as", "capacity"), unlinked("strength_from")


def _for_p_delta(field: Quantity) -> Quantity:
    return replace(
        field,
        label=f"{field.label} (P-delta)",
        when=both(_RATED, among("second_order", True)),
        needed=False,
        asked_when=lambda inputs: any(inputs.get(key) is not None for key in STIFFNESS),
        blank="No P-delta",
    )


def _measurement(key: str, field: AnyField, **changes: Any) -> AnyField:
    """A linked structure brings its own. One that was entered here stays in view, because it still counts."""

    def applies(inputs: Mapping[str, Any]) -> bool:
        return field.applies(inputs) if inputs.get("structure_from") is None else inputs.get(key) is not None

    return replace(field, group=CONDITION, when=applies, **changes)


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


class PoleInputs(PoleSize, StructureLink):
    wall: Annotated[float | None, _for_p_delta(WALL)] = None
    modulus: Annotated[float | None, _for_p_delta(MODULUS)] = None
    unit_weight: Annotated[float | None, _for_p_delta(UNIT_WEIGHT)] = None
    span: Annotated[
        float | None, span_field("Span", "The mean of the spans on its two sides.", group=_LINE, needed=True)
    ] = None
    line_angle: Annotated[float, replace(shared.LINE_ANGLE, group=_LINE)] = 0
    dead_end: Annotated[bool, folded(shared.DEAD_END, group=_LINE)] = False
    wires: Annotated[tuple[HungWire, ...] | None, replace(WIRES, group_shelf="framings", needed=True)] = None
    equipment: Annotated[tuple[Equipment, ...], EQUIPMENT] = ()
    age: Annotated[float, shared.age_field("Age", "Today. Enter 0 for a new pole.", group=CONDITION)] = 0
    inspected_age: Annotated[
        float | None,
        shared.age_field(
            "Age when inspected", "When it was last found sound, and measured.", group=CONDITION, blank="Today"
        ),
    ] = None
    survived_years: Annotated[
        float | None,
        shared.age_field(
            "Years survived",
            "How long it has stood with today's wires. A pole that has come through storms is unlikely to be among the "
            "weakest. Left empty, Has stood since decides.",
            group=CONDITION,
            blank="Not entered",
            more=True,
        ),
    ] = None
    remaining_strength: Annotated[
        float | None, _measurement("remaining_strength", shared.REMAINING_STRENGTH, blank="Not measured")
    ] = None
    sound_circumference: Annotated[float | None, _measurement("sound_circumference", SOUND_CIRCUMFERENCE)] = None
    shell_thickness: Annotated[float | None, _measurement("shell_thickness", SHELL_THICKNESS)] = None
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
    decay_law: Annotated[str, shared.DECAY_LAW] = "records"
    decay_from: Annotated[str | None, replace(shared.decay_link(_take_decay, "decay"), group=CONDITION)] = None
    decay_group: Annotated[str | None, shared.part_field("Group", "decay_from", CONDITION)] = None
    decay: Annotated[Decay | None, replace(shared.DECAY_FIELD, group=CONDITION)] = None
    rejected_at: Annotated[float, replace(shared.REJECTED_AT, group=CONDITION)] = 2 / 3

    @property
    def described(self) -> WoodByClass | Tube | RatedPole:
        """The pole in the one way that was chosen. Its `shaft(...)` gives the `Shaft` of mechanics, without decay."""
        if self.structure:
            return self.structure.built.described
        return self.as_wood() if self.is_wood else self.as_rated(self.capacity or math.nan)

    @property
    def measured_here(self) -> float | None:
        """The share of its strength that the inspection found: as entered in this study, or from the rot."""
        return measured_share(self.described, self.remaining_strength, self.sound_circumference, self.shell_thickness)

    @property
    def measured_strength(self) -> float | None:
        """That share, from this study or the linked one."""
        linked = self.structure.built.measured_strength if self.structure else None
        return self.measured_here if linked is None else linked

    def check_structure(self) -> None:
        """Of a linked structure, once its study has run."""
        keys = ("remaining_strength", "sound_circumference", "shell_thickness")
        entered = [key for key in keys if getattr(self, key) is not None]
        if entered and entered[-1] != keys[0] and not isinstance(self.described, WoodByClass):
            raise FieldError("This is for wood by class, which the linked pole is not. Clear it.", entered[-1])
        here, counted = self.measured_here, self.measured_strength
        if here is not None and counted is not None and abs(here - counted) > 0.005:
            message = f"The linked study has its own measurement, which leaves {counted:.0%}. Clear one of the two."
            raise FieldError(message, entered[0])

    def check_own_pole(self) -> None:
        pole, wires, span = self.described, self.wires or (), self.span or 0.0
        if isinstance(pole, WoodByClass):
            measured_share(pole, self.remaining_strength, self.sound_circumference, self.shell_thickness)
        elif self.nominal_capacity and self.nominal_capacity > (self.capacity or math.inf) * (1 + 1e-9):
            raise FieldError("This is above the mean capacity.", "nominal_capacity")
        fittings_on(pole.height, wires, self.equipment)
        for position, wire in enumerate(wires if self.line_angle or self.dead_end else ()):
            if wire.tension is None:
                raise FieldError("At an angle or a dead-end each wire needs its tension.", "wires", position, "tension")
            if span >= wire.longest_span:
                raise FieldError("This is too little to hold the wire up over the span.", "wires", position, "tension")
