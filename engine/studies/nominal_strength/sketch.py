"""The simulated pole in elevation, and its section at the groundline."""

from __future__ import annotations

import math
from typing import Any

from engine.forms.pole_sketch import ROUND_CORNERS, SIZE, elevation, ring
from engine.reporting.formats import Wording
from engine.reporting.sketch import Caption, Shape, Sketch


def sketches(inputs: Any) -> tuple[Sketch, ...]:
    if inputs.method != "simulation":
        return ()
    pole = inputs.pole_inputs.pole()
    base = pole.diameter(pole.height) / 2
    side_view = elevation(pole.height, (pole.diameter(0.0), 2 * base), ("Load", pole.height - pole.load_below_tip))
    sides, wall = getattr(pole, "sides", 0), getattr(pole, "wall", base)
    stretch = 1 / math.cos(math.pi / sides) if sides else 1.0
    outline = ring(base * stretch, sides or ROUND_CORNERS) + (
        ring((base - wall) * stretch, sides or ROUND_CORNERS)[::-1] if wall < base else ()
    )
    section = [Shape("solid", outline)]
    if hasattr(pole, "strands"):
        section.append(Shape("dots", ring(base - pole.cover, pole.strands)))
    size = Wording.of(
        lambda system: (
            f"{SIZE.amount(2 * base, system)} across" + (f", {SIZE.amount(wall, system)} wall" if wall < base else "")
        )
    )
    sizes = [Caption((0, -base * stretch), size, "below")]
    return side_view, Sketch("Section at the groundline", tuple(section), tuple(sizes))
