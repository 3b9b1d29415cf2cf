"""The pole in elevation, and its section at the base."""

from __future__ import annotations

import math
from typing import Any

from engine.formats import Format
from engine.sketch import Caption, Point, Shape, Sketch
from engine.studies.common.measures import BRIEF_LENGTH, SMALL_LENGTH

SIZE = Format(digits=4, measure=SMALL_LENGTH)


def _box(across: float, up: float) -> tuple[Point, ...]:
    return (-across, -up), (-across, up), (across, up), (across, -up), (-across, -up)


def _outline(inputs: Any) -> tuple[Point, ...]:
    """The wind blows from the left, along the depth. A void runs the other way round."""
    half, is_solid = inputs.depth_base / 2, inputs.solid >= inputs.height
    if inputs.section == "hollow-circle":
        ring = [(math.cos(step * math.pi / 24), math.sin(step * math.pi / 24)) for step in range(49)]
        radii = ((half, ring), (half - inputs.wall, [] if is_solid else ring[::-1]))
        return tuple((radius * x, radius * y) for radius, points in radii for x, y in points)
    side, inner, web = inputs.breadth_base / 2, half - inputs.flange, inputs.web
    if is_solid:
        return _box(half, side)
    if inputs.section == "hollow-rectangle":
        return _box(half, side) + _box(inner, side - web)[::-1]
    upper = ((-half, side), (-inner, side), (-inner, web / 2), (inner, web / 2), (inner, side), (half, side))
    return upper + tuple((-x, -y) for x, y in upper)


def sketches(inputs: Any) -> tuple[Sketch, ...]:
    height, top, base, reach = inputs.height, inputs.depth_top / 2, inputs.depth_base / 2, inputs.height / 4
    shapes = [
        Shape("ground", ((-reach, 0), (reach, 0))),
        Shape("solid", ((-base, 0), (-top, height), (top, height), (base, 0))),
        Shape("arrow", ((-reach, height), (-top, height))),
    ]
    captions = [Caption((top, height), BRIEF_LENGTH.wording(height)), Caption((-reach, height), "Wind", "left")]
    if 0 < inputs.solid < height:
        joint = height - inputs.solid
        shapes.append(Shape("guide", ((-reach / 2, joint), (reach / 2, joint))))
        captions.append(Caption((reach / 2, joint), "Solid above"))
    outline = _outline(inputs)
    depth = Caption((0, min(y for _, y in outline)), SIZE.wording(2 * base, "Depth {}"), "below")
    return Sketch("Elevation", tuple(shapes), tuple(captions)), Sketch(
        "Section at the base", (Shape("solid", outline),), (depth,)
    )
