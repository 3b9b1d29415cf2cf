"""The pole in elevation, and its section at the base."""

from __future__ import annotations

from engine.forms.pole_sketch import SIZE, elevation, ring
from engine.reporting.sketch import Caption, Point, Shape, Sketch
from engine.studies.concrete_pole.inputs.pole import PoleInputs


def _box(across: float, up: float) -> tuple[Point, ...]:
    return (-across, -up), (-across, up), (across, up), (across, -up), (-across, -up)


def _outline(inputs: PoleInputs) -> tuple[Point, ...]:
    """The wind blows from the left, along the depth. A void runs the other way round."""
    sizes, half, is_solid = inputs.sizes, inputs.depth_base / 2, inputs.solid >= inputs.height
    if inputs.section == "hollow-circle":
        return ring(half) + (() if is_solid else ring(half - sizes.flange)[::-1])
    side, inner, web = sizes.breadth_base / 2, half - sizes.flange, sizes.web
    if is_solid:
        return _box(half, side)
    if inputs.section == "hollow-rectangle":
        return _box(half, side) + _box(inner, side - web)[::-1]
    upper = ((-half, side), (-inner, side), (-inner, web / 2), (inner, web / 2), (inner, side), (half, side))
    return upper + tuple((-x, -y) for x, y in upper)


def sketches(inputs: PoleInputs) -> tuple[Sketch, ...]:
    height, outline = inputs.height, _outline(inputs)
    joint = [("Solid above", height - inputs.solid)] if 0 < inputs.solid < height else []
    depth = Caption((0, min(y for _, y in outline)), SIZE.wording(inputs.depth_base, "Depth {}"), "below")
    return (
        elevation(height, (inputs.depth_top, inputs.depth_base), ("Wind", height), *joint),
        Sketch("Section at the base", (Shape("solid", outline),), (depth,)),
    )
