"""Which winds load a symmetrical assembly alike, so that only one of each pair need be solved."""

from __future__ import annotations

import math
from collections import Counter

import numpy as np

from engine.basics.arrays import Indices
from engine.mechanics.structures.assembly import Assembly

DIGITS = 7


def _seen(assembly: Assembly, axis: float, side: float) -> Counter[object]:
    """Every part, measured along and across the bearing `axis`. A `side` of -1 gives the mirror image."""

    def vector(bearing: float, length: float) -> tuple[float, float]:
        turn = bearing - axis
        return round(length * math.cos(turn), DIGITS), round(side * length * math.sin(turn), DIGITS)

    parts: list[object] = [(place, vector(item.bearing, 1.0)) for place, item in enumerate(assembly.anchors)]
    for wire in assembly.wires:
        span = assembly.spans[wire.span]
        hung = wire.wire, wire.height, side * wire.offset, wire.tension, wire.temperature
        parts.append((vector(span.bearing, span.length), span.rise, span.ruling_span, hung))
    parts += [
        (vector(item.bearing, item.offset), item.height, item.wind_area, item.weight) for item in assembly.fittings
    ]
    for load in assembly.loads:
        force = vector(math.atan2(load.east, load.north), math.hypot(load.east, load.north))
        parts.append((vector(load.bearing, load.offset), load.height, force, load.down))
    return Counter(parts)


def twins(assembly: Assembly, directions: int) -> Indices:
    """For each of so many winds, evenly spaced from north, the first that puts the same load on every part."""
    winds, step = np.arange(directions), math.pi / directions
    for axis in [assembly.anchors[0].bearing] if assembly.anchors else [math.pi / 2, 0.0]:
        turns = round(axis / step)
        if abs(axis - turns * step) < 1e-9 and _seen(assembly, axis, 1.0) == _seen(assembly, axis, -1.0):
            return np.minimum(winds, (turns - winds) % directions)
    return winds
