"""What the inputs of `concrete-pole` must satisfy together."""

from __future__ import annotations

from collections.abc import Sequence

from engine.basics.errors import FieldError
from engine.studies.concrete_pole.inputs.pole import PoleInputs
from engine.studies.concrete_pole.inputs.rows import PUBLISHED_STATES


def check_pole(inputs: PoleInputs, stations: Sequence[float] | None) -> None:
    """Also run for each option of a sweep."""
    is_ring, share, sizes = inputs.section == "hollow-circle", min(inputs.solid / inputs.height, 1.0), inputs.sizes
    depths, breadths = (inputs.depth_top, inputs.depth_base), (sizes.breadth_top, sizes.breadth_base)
    depth, breadth = (min(top + (base - top) * share, base) for top, base in (depths, breadths))
    if share < 1 and 2 * sizes.flange >= depth:
        key = "wall" if is_ring else "flange"
        raise FieldError(f"Two of this {key} fill the whole depth where the solid part ends.", key)
    if share < 1 and sizes.web * (1 + (inputs.section != "i-section")) > breadth * (1 + 1e-9):
        raise FieldError("This is more than the breadth allows where the solid part ends.", "web")
    if inputs.cover and not inputs.is_published and 2 * inputs.cover >= min(*depths, *breadths):
        raise FieldError("This reaches the middle of the section.", "cover")
    if stations and stations[-1] > inputs.height * (1 + 1e-5):
        raise FieldError("A station is below the base. They are measured down from the top.", "stations")
    for span, key in ((inputs.span_back, "sag_back"), (inputs.span_ahead, "sag_ahead")):
        if inputs.wire_weight and span and not getattr(inputs, key):
            raise FieldError("Enter a value.", key)


def check_states(inputs: PoleInputs, limit_states: Sequence[str]) -> None:
    if inputs.is_published and inputs.section != "i-section":
        raise FieldError("The published formulation has only the I-section.", "section")
    for state in limit_states:
        if inputs.is_published and state not in PUBLISHED_STATES:
            raise FieldError(f"The published formulation has no {state}. Leave it out.", "limit_states")
        for key in {"bending": ("cover",), "shear": ("cover", "shear_stress")}.get(state, ()):
            if getattr(inputs, key) is None:
                raise FieldError(f"Enter a value, or leave {state} out of the limit states.", key)
