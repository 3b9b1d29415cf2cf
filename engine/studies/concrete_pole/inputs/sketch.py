"""The pole in elevation, and its section at the base."""

from __future__ import annotations

from typing import Any

from engine.forms.pole_sketch import SIZE, elevation, ring
from engine.reporting.sketch import Caption, Point, Shape, Sketch


def _box(across: float, up: float) -> tuple[Point, ...]:
    return (-across, -up), (-across, up), (across, up), (across, -up), (-across, -up)


def _outline(inputs: Any) -> tuple[Point, ...]:
    """The wind blows from the left, along the depth. A void runs the other way round."""
    half, is_solid = inputs.depth_base / 2, inputs.solid >= inputs.height
    if inputs.section == "hollow-circle":
        return ring(half) + (() if is_solid else ring(half - inputs.wall)[::-1])
    side, inner, web = inputs.breadth_base / 2, half - inputs.flange, inputs.web
    if is_solid:
        return _box(half, side)
    if inputs.section == "hollow-rectangle":
        return _box(half, side) + _box(inner, side - web)[::-1]
    upper = ((-half, side), (-inner, side), (-inner, web / 2), (inner, web / 2), (inner, side), (half, side))
    return upper + tuple((-x, -y) for x, y in upper)


def sketches(inputs: Any) -> tuple[Sketch, ...]:
    height, outline = inputs.height, _outline(inputs)
    joint = [("Solid above", height - inputs.solid)] if 0 < inputs.solid < height else []
    depth = Caption((0, min(y for _, y in outline)), SIZE.wording(inputs.depth_base, "Depth {}"), "below")
    return (
        elevation(height, (inputs.depth_top, inputs.depth_base), ("Wind", height), *joint),
        Sketch("Section at the base", (Shape("solid", outline),), (depth,)),
    )
