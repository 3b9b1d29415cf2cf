"""The simulated pole in elevation, and its section at the groundline."""

from __future__ import annotations

import math

from engine.forms.pole_sketch import ROUND_CORNERS, SIZE, elevation, ring
from engine.mechanics.poles.tapered import ConcretePole, Pole
from engine.reporting.formats import Wording
from engine.reporting.sketch import Caption, Shape, Sketch


def pole_sketches(pole: Pole) -> tuple[Sketch, ...]:
    base = float(pole.diameter(pole.height)) / 2
    side_view = elevation(
        pole.height, (float(pole.diameter(0.0)), 2 * base), ("Load", pole.height - pole.load_below_tip)
    )
    sides, wall = getattr(pole, "sides", 0), getattr(pole, "wall", base)
    stretch = 1 / math.cos(math.pi / sides) if sides else 1.0
    outline = ring(base * stretch, sides or ROUND_CORNERS) + (
        ring((base - wall) * stretch, sides or ROUND_CORNERS)[::-1] if wall < base else ()
    )
    section = [Shape("solid", outline)]
    if isinstance(pole, ConcretePole):
        section.append(Shape("dots", ring(base - float(pole.cover), pole.strands)))
    words = "{} across, {} wall" if wall < base else "{} across"
    size = Wording.of(lambda system: words.format(SIZE.amount(2 * base, system), SIZE.amount(wall, system)))
    return side_view, Sketch(
        "Section at the groundline", tuple(section), (Caption((0, -base * stretch), size, "below"),)
    )
