"""What a hazard asks of structures from each side, and how often the wind blows from there. Angles are in degrees."""

from __future__ import annotations

from dataclasses import dataclass

from engine.basics.arrays import Array


@dataclass(frozen=True)
class Around:
    """The axes are structure, direction and level of the hazard.

    Of J directions, the wind of the j-th blows from 360·j/J clockwise of the structure's own north.
    """

    reserves: Array  # The pole's mean strength over its load. It runs on smoothly past any limit.
    limits: Array | None = None  # The level at which it loses stability, or infinity. It has no axis of levels.
    # Each guy's and anchor's load over its rated strength, on a first axis of their own, and the COV of each.
    parts: Array | None = None
    part_covs: tuple[float, ...] = ()
