"""The pole with its wires and equipment, and the line in plan."""

from __future__ import annotations

from dataclasses import replace

from engine.forms.framing import fittings_on
from engine.forms.pole_sketch import framed_elevation, line_plan
from engine.reporting.sketch import Caption, Shape, Sketch
from engine.studies.pole_risk.inputs.pole import PoleInputs


def sketches(inputs: PoleInputs) -> tuple[Sketch, ...]:
    if inputs.structure_from:
        return inputs.structure.sketches() if inputs.structure else ()
    shaft, wires = inputs.described.shaft(), inputs.wires or ()
    height, widths = shaft.height, (shaft.diameter_top, shaft.diameter_base)
    places = [(part.offset, part.height) for parts in fittings_on(height, wires, inputs.equipment) for part in parts]
    pole = framed_elevation(height, widths, places[: len(wires)])
    half, boxes, names = height / 40, [], []
    # Heights stand clear to the left of every wire and box, and names to the right, so that none is written over.
    leftmost, rightmost = (edge(0.0, *(across for across, _ in places)) for edge in (min, max))
    for item, (across, up) in zip(inputs.equipment, places[len(wires) :], strict=True):
        corners = ((-1, -1), (-1, 1), (1, 1), (1, -1))
        boxes.append(Shape("solid", tuple((across + half * right, up + half * above) for right, above in corners)))
        names.append(Caption((rightmost + half, up), item.name[:16]))
    heights = (replace(caption, at=(leftmost - half, caption.at[1]), side="left") for caption in pole.captions)
    elevation = Sketch(pole.title, (*pole.shapes, *boxes), (*heights, *names))
    return elevation, line_plan([(inputs.line_angle, inputs.dead_end)], inputs.span or 0.0)
