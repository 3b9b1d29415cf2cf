"""What the inputs of `pole-risk` must satisfy together."""

from __future__ import annotations

from typing import TYPE_CHECKING

from engine.basics.errors import FieldError
from engine.forms.framing import fittings_on

if TYPE_CHECKING:
    from engine.studies.pole_risk.inputs import StudyInputs

FURTHEST_FROM_CLASS = 1.6  # A girth further off than this is more likely a diameter, or in another unit.


def check_together(inputs: StudyInputs) -> None:
    if inputs.is_wood:
        _check_wood(inputs)
    elif (inputs.diameter_top or 0.0) > (inputs.diameter_base or 0.0) * (1 + 1e-9):
        raise FieldError("The top is wider than the base.", "diameter_top")
    elif inputs.section == "weakest":
        raise FieldError("A moment capacity describes the groundline alone.", "section")
    elif inputs.capacity and (inputs.nominal_capacity or 0.0) > inputs.capacity * (1 + 1e-9):
        raise FieldError("This is above the mean capacity.", "nominal_capacity")
    fittings_on(inputs.standing_height, inputs.wires, inputs.equipment)
    for position, wire in enumerate(inputs.wires if inputs.line_angle or inputs.dead_end else ()):
        if wire.tension is None:
            raise FieldError("At an angle or a dead-end each wire needs its tension.", "wires", position, "tension")
        if inputs.span >= wire.longest_span:
            raise FieldError("This is too little to hold the wire up over the span.", "wires", position, "tension")
    if (inputs.inspected_age or 0.0) > inputs.age:
        raise FieldError("This is more than the pole's age today.", "inspected_age")
    if (inputs.replacement_cost is None) != (inputs.failure_cost is None):
        missing = "replacement_cost" if inputs.replacement_cost is None else "failure_cost"
        raise FieldError("Enter both costs, or neither.", missing)


def _check_wood(inputs: StudyInputs) -> None:
    if inputs.pole_class is None and inputs.circumference is None:
        raise FieldError("Choose a class, or enter the measured circumference.", "pole_class")
    try:
        size = inputs.size_of(inputs.pole_class or inputs.classes()[0])
    except FieldError as error:
        raise FieldError(str(error), "length" if error.path == ("length",) else "pole_class") from None
    if (inputs.setting_depth or 0.0) > size.length / 2:
        raise FieldError("More than half of the pole would be in the ground.", "setting_depth")
    if not 1 / FURTHEST_FROM_CLASS < inputs.girth / inputs.girth_of(inputs.nearest_class) < FURTHEST_FROM_CLASS:
        raise FieldError(
            f"This is far from the girth of class {inputs.nearest_class}. Check its unit.", "circumference"
        )
    if inputs.remaining_strength is not None and (inputs.sound_circumference or inputs.shell_thickness):
        raise FieldError("Enter this, or the sound girth and shell that give it, and not both.", "remaining_strength")
    if (inputs.sound_circumference or 0.0) > inputs.girth * (1 + 1e-9):
        raise FieldError(
            "This is more than the pole's circumference at the groundline. Enter that as measured.",
            "sound_circumference",
        )
