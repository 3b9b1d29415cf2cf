"""What the inputs of `concrete-pole` must satisfy together."""

from __future__ import annotations

from typing import TYPE_CHECKING

from engine.basics.errors import FieldError
from engine.fields.numbers import Number, Quantity
from engine.inputs.model import fields_of
from engine.studies.concrete_pole.inputs.rows import PUBLISHED_STATES, STATES

if TYPE_CHECKING:
    from engine.studies.concrete_pole.inputs import StudyInputs


def check_pole(inputs: StudyInputs) -> None:
    """Also run for each option of a sweep."""
    is_ring, share = inputs.section == "hollow-circle", min(inputs.solid / inputs.height, 1.0)
    depths = (inputs.depth_top, inputs.depth_base)
    breadths = depths if is_ring else (inputs.breadth_top or 0.0, inputs.breadth_base or 0.0)
    depth, breadth = (min(top + (base - top) * share, base) for top, base in (depths, breadths))
    if share < 1 and 2 * ((inputs.wall if is_ring else inputs.flange) or 0.0) >= depth:
        key = "wall" if is_ring else "flange"
        raise FieldError(f"Two of this {key} fill the whole depth where the solid part ends.", key)
    if share < 1 and not is_ring and (inputs.web or 0.0) * (1 + (inputs.section != "i-section")) > breadth * (1 + 1e-9):
        raise FieldError("This is more than the breadth allows where the solid part ends.", "web")
    if inputs.cover and not inputs.is_published and 2 * inputs.cover >= min(*depths, *breadths):
        raise FieldError("This reaches the middle of the section.", "cover")
    if inputs.stations and inputs.stations[-1] > inputs.height * (1 + 1e-5):
        raise FieldError("A station is below the base. They are measured down from the top.", "stations")
    for span, key in ((inputs.span_back, "sag_back"), (inputs.span_ahead, "sag_ahead")):
        if inputs.wire_weight and span and not getattr(inputs, key):
            raise FieldError("Enter a value.", key)


def swept_field(inputs: StudyInputs) -> Number:
    field = fields_of(type(inputs))["span_back" if inputs.sweep_input == "span" else str(inputs.sweep_input)]
    assert isinstance(field, Number)
    return field


def check_study(inputs: StudyInputs) -> None:
    if inputs.is_published and inputs.section != "i-section":
        raise FieldError("The published formulation has only the I-section.", "section")
    for state in inputs.limit_states:
        if inputs.is_published and state not in PUBLISHED_STATES:
            raise FieldError(f"The published formulation has no {state}. Leave it out.", "limit_states")
        for key in {"bending": ("cover",), "shear": ("cover", "shear_stress")}.get(state, ()):
            if getattr(inputs, key) is None:
                raise FieldError(f"Enter a value, or leave {state} out of the limit states.", key)
    for position, variable in enumerate(inputs.scatter):
        if 0 < variable.cov < 1e-4:
            raise FieldError("Must be 0, or at least 0.0001.", "scatter", position, "cov")
    for position, loss in enumerate(inputs.losses):
        if loss.limit_state not in inputs.limit_states:
            raise FieldError(
                f"{STATES[loss.limit_state]} is not among the limit states checked.", "losses", position, "limit_state"
            )
    if inputs.sweep and inputs.sweep_input:
        _check_sweep(inputs)


def _check_sweep(inputs: StudyInputs) -> None:
    field, options = swept_field(inputs), inputs.sweep or ()
    if not field.applies(dict(inputs)):
        raise FieldError("This input is not in use with the choices above.", "sweep_input")
    wanted = field.measure.unit("si") if isinstance(field, Quantity) else None
    for position, option in enumerate(options):
        unit, path = getattr(option.value, "unit", None), ("sweep", position, "value")
        if (unit and unit.dimension) != (wanted and wanted.dimension):
            raise FieldError(
                f"{field.label} needs {f'a unit such as {wanted.symbol}' if wanted else 'no unit'}.", *path
            )
        if not field.allows(float(option.value)):
            raise FieldError(field.complaint(float(option.value)), *path)
        try:
            check_pole(inputs.with_value(option.value))
        except FieldError as error:
            raise FieldError(
                f"With this value, {fields_of(type(inputs))[str(error.path[0])].label}: {error}", *path
            ) from None
        if option.cost is None and any(other.cost is not None for other in options):
            raise FieldError("Give every value a cost, or none.", "sweep", position, "cost")
