"""What the sketches of a single pole share."""

from __future__ import annotations

import math

from engine.formats import Format
from engine.sketch import Caption, Point, Shape, Sketch
from engine.studies.common.measures import BRIEF_LENGTH, SMALL_LENGTH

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
