"""The structure in elevation and in plan."""

from __future__ import annotations

from typing import Any

from engine.forms.pole_sketch import framed_elevation, line_plan
from engine.reporting.sketch import Sketch


def sketches(inputs: Any) -> tuple[Sketch, ...]:
    if not inputs.is_modelled:
        return ()
    pole, places = inputs.pole, [(item.offset, item.height) for item in inputs.attachments]
    elevation = framed_elevation(pole.height, (pole.diameter_top, pole.diameter_base), places)
    return elevation, line_plan(inputs.structures(), inputs.span)
