"""The simulated pole in elevation, and its section at the groundline."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from engine.formats import Format, Wording
from engine.sketch import Caption, Point, Shape, Sketch
from engine.studies.common.measures import BRIEF_LENGTH, SMALL_LENGTH

SIZE = Format(digits=4, measure=SMALL_LENGTH)


def _ring(radius: float, corners: int) -> tuple[Point, ...]:
    return tuple(
        (radius * math.sin(angle), radius * math.cos(angle)) for angle in np.linspace(0, 2 * math.pi, corners + 1)
    )


def sketches(inputs: Any) -> tuple[Sketch, ...]:
    if inputs.method != "simulation":
        return ()
    pole = inputs.pole_inputs.pole()
    top, base, load = pole.diameter(0.0) / 2, pole.diameter(pole.height) / 2, pole.height - pole.load_below_tip
    reach = pole.height / 4
    elevation = (
        Shape("ground", ((-reach, 0), (reach, 0))),
        Shape("solid", ((-base, 0), (-top, pole.height), (top, pole.height), (base, 0))),
        Shape("arrow", ((-reach, load), (-top, load))),
    )
    captions = (Caption((top, pole.height), BRIEF_LENGTH.wording(pole.height)), Caption((-reach, load), "Load", "left"))
    sides, wall = getattr(pole, "sides", 0), getattr(pole, "wall", base)
    stretch = 1 / math.cos(math.pi / sides) if sides else 1.0
    outline = _ring(base * stretch, sides or 48) + (
        _ring((base - wall) * stretch, sides or 48)[::-1] if wall < base else ()
    )
    section = [Shape("solid", outline)]
    if hasattr(pole, "strands"):
        section.append(Shape("dots", _ring(base - pole.cover, pole.strands)))
    size = Wording.of(
        lambda system: (
            f"{SIZE.amount(2 * base, system)} across" + (f", {SIZE.amount(wall, system)} wall" if wall < base else "")
        )
    )
    sizes = [Caption((0, -base * stretch), size, "below")]
    return Sketch("Elevation", elevation, captions), Sketch("Section at the groundline", tuple(section), tuple(sizes))
