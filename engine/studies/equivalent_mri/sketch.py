"""The structure in elevation and in plan."""

from __future__ import annotations

import math
from typing import Any

from engine.sketch import Caption, Shape, Sketch
from engine.studies.common.measures import BRIEF_LENGTH


def sketches(inputs: Any) -> tuple[Sketch, ...]:
    return (_elevation(inputs), _plan(inputs)) if inputs.is_modelled else ()


def _elevation(inputs: Any) -> Sketch:
    pole, attachments = inputs.pole, inputs.attachments
    top, base = pole.diameter_top / 2, pole.diameter_base / 2
    reach = max(pole.height / 6, *(abs(attachment.offset) for attachment in attachments))
    shapes = (
        Shape("ground", ((-1.3 * reach, 0), (1.3 * reach, 0))),
        Shape("solid", ((-base, 0), (-top, pole.height), (top, pole.height), (base, 0))),
        *(Shape("member", ((0, item.height), (item.offset, item.height))) for item in attachments),
        Shape("dots", tuple((item.offset, item.height) for item in attachments)),
    )
    captions = [
        Caption((item.offset, item.height), BRIEF_LENGTH.wording(item.height), "right" if item.offset > 0 else "left")
        for item in attachments
    ]
    return Sketch("Elevation, inside of the angle to the right", shapes, tuple(captions))


def _plan(inputs: Any) -> Sketch:
    """The widest angle, over the others. The inside of the angle is to the right here too."""
    shapes = []
    structures = sorted(inputs.structures())
    for angle, is_dead_end in structures:
        across, along = math.sin(math.radians(angle) / 2), math.cos(math.radians(angle) / 2)
        shapes.append(
            Shape(
                "wire" if (angle, is_dead_end) == structures[-1] else "guide",
                ((across, -along), (0, 0), (across, along)),
            )
        )
    shapes += [Shape("dots", ((0, 0),)), Shape("arrow", ((-0.7, 0), (-0.15, 0)))]
    captions = (
        Caption((across, along), f"{angle:g}°" + " dead-end" * is_dead_end),
        Caption((across, -along), BRIEF_LENGTH.wording(inputs.span)),
        Caption((-0.7, 0), "Wind", "left"),
    )
    return Sketch("Plan", tuple(shapes), captions)
