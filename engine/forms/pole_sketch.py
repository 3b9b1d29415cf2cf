"""What the sketches of a single pole share."""

from __future__ import annotations

import math
from collections.abc import Sequence

from engine.reporting.formats import Format
from engine.reporting.measures import BRIEF_LENGTH, SMALL_LENGTH
from engine.reporting.sketch import Caption, Point, Shape, Sketch

SIZE = Format(digits=4, measure=SMALL_LENGTH)
ROUND_CORNERS = 48


def ring(radius: float, corners: int = ROUND_CORNERS) -> tuple[Point, ...]:
    """A closed polygon with a corner at the top."""
    angles = (2 * math.pi * corner / corners for corner in range(corners + 1))
    return tuple((radius * math.sin(angle), radius * math.cos(angle)) for angle in angles)


def elevation(
    height: float, widths: tuple[float, float], load: tuple[str, float], *levels: tuple[str, float]
) -> Sketch:
    """`widths` are at the top and the base. The load and each marked level are a caption and a height."""
    top, base, reach = widths[0] / 2, widths[1] / 2, height / 4
    shapes = (
        Shape("ground", ((-reach, 0), (reach, 0))),
        Shape("solid", ((-base, 0), (-top, height), (top, height), (base, 0))),
        Shape("arrow", ((-reach, load[1]), (-top, load[1]))),
        *(Shape("guide", ((-reach / 2, level), (reach / 2, level))) for _, level in levels),
    )
    captions = (
        Caption((top, height), BRIEF_LENGTH.wording(height)),
        Caption((-reach, load[1]), load[0], "left"),
        *(Caption((reach / 2, level), text) for text, level in levels),
    )
    return Sketch("Elevation", shapes, captions)


def framed_elevation(height: float, widths: tuple[float, float], wires: Sequence[Point]) -> Sketch:
    """Each wire is an offset and a height."""
    top, base = widths[0] / 2, widths[1] / 2
    reach = 1.3 * max(height / 6, *(abs(offset) for offset, _ in wires))
    shapes = (
        Shape("ground", ((-reach, 0), (reach, 0))),
        Shape("solid", ((-base, 0), (-top, height), (top, height), (base, 0))),
        *(Shape("member", ((0, level), (offset, level))) for offset, level in wires),
        Shape("dots", tuple(wires)),
    )
    captions = tuple(Caption(wire, BRIEF_LENGTH.wording(wire[1]), "right" if wire[0] > 0 else "left") for wire in wires)
    return Sketch("Elevation, inside of the angle to the right", shapes, captions)


def line_plan(structures: Sequence[tuple[float, bool]], span: float) -> Sketch:
    """Each structure is its angle in degrees and whether it is a dead-end. The widest is drawn over the others."""
    shapes = []
    structures = sorted(structures)
    for angle, is_dead_end in structures:
        across, along = math.sin(math.radians(angle) / 2), math.cos(math.radians(angle) / 2)
        is_widest = (angle, is_dead_end) == structures[-1]
        shapes.append(Shape("wire" if is_widest else "guide", ((across, -along), (0, 0), (across, along))))
    shapes += [Shape("dots", ((0, 0),)), Shape("arrow", ((-0.7, 0), (-0.15, 0)))]
    captions = (
        Caption((across, along), f"{angle:g}°" + " dead-end" * is_dead_end),
        Caption((across, -along), BRIEF_LENGTH.wording(span)),
        Caption((-0.7, 0), "Wind", "left"),
    )
    return Sketch("Plan", tuple(shapes), captions)
