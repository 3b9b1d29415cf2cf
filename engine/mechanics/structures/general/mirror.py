"""Which winds load a symmetrical structure alike, so that only one of each pair need be solved."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Indices
from engine.mechanics.structures.assembly import Assembly

DIGITS = 7


@dataclass(frozen=True)
class Mirror:
    twins: tuple[int, ...]  # For each wind, evenly spaced from north, the first of it and its image.
    images: tuple[int, ...]  # The place of each part's image, among the pole, the guys and then the anchors.

    @classmethod
    def none(cls, assembly: Assembly, directions: int) -> Mirror:
        return cls(tuple(range(directions)), tuple(range(1 + len(assembly.guys) + len(assembly.anchors))))

    @property
    def solved(self) -> Indices:
        return np.unique(self.twins)

    @property
    def sources(self) -> tuple[Indices, Indices]:
        """For each part in each wind, the part and the place in `solved` that have its load."""
        is_own = np.equal(self.twins, np.arange(len(self.twins)))
        parts = np.where(is_own, np.arange(len(self.images))[:, None], np.array(self.images)[:, None])
        return parts, np.searchsorted(self.solved, self.twins)


@dataclass(frozen=True)
class _View:
    """Measures along and across the bearing `axis`. A `side` of -1 gives the mirror image."""

    axis: float
    side: float

    def vector(self, bearing: float, length: float) -> tuple[float, float]:
        turn = bearing - self.axis
        return round(length * math.cos(turn), DIGITS), round(self.side * length * math.sin(turn), DIGITS)

    def held_by(self, assembly: Assembly) -> list[object]:
        anchors = [(self.vector(item.bearing, item.lead), item.height, item.strength) for item in assembly.anchors]
        return [
            None,
            *((anchors[guy.anchor], guy.height, guy.strand, guy.pretension) for guy in assembly.guys),
            *anchors,
        ]

    def carried(self, assembly: Assembly) -> frozenset[object]:
        spans = [(self.vector(span.bearing, span.length), span.rise, span.ruling_span) for span in assembly.spans]
        parts: list[object] = [
            (spans[wire.span], wire.wire, wire.height, self.side * wire.offset, wire.tension, wire.temperature)
            for wire in assembly.wires
        ]
        for item in assembly.fittings:
            parts.append((self.vector(item.bearing, item.offset), item.height, item.wind_area, item.weight))
        for load in assembly.loads:
            force = self.vector(math.atan2(load.east, load.north), math.hypot(load.east, load.north))
            parts.append((self.vector(load.bearing, load.offset), load.height, force, load.down))
        return frozenset(Counter(parts).items())


def mirror_of(assemblies: Sequence[Assembly], directions: int) -> Mirror:
    """Of the worst of some assemblies with the same guys and anchors. Each may be its own image, or another's."""
    winds, step, first = np.arange(directions), math.pi / directions, assemblies[0]
    for axis in (math.pi / 2, 0.0, *(anchor.bearing for anchor in first.anchors[:1])):
        turns, plain, turned = round(axis / step), _View(axis, 1.0), _View(axis, -1.0)
        parts, images = plain.held_by(first), turned.held_by(first)
        if abs(axis - turns * step) > 1e-9 or (parts != images and _is_unpaired(parts, images)):
            continue
        if set(map(plain.carried, assemblies)) == set(map(turned.carried, assemblies)):
            places = range(len(parts)) if parts == images else map(parts.index, images)
            return Mirror(tuple(np.minimum(winds, (turns - winds) % directions).tolist()), tuple(places))
    return Mirror.none(first, directions)


def _is_unpaired(parts: list[object], images: list[object]) -> bool:
    return set(parts) != set(images) or len(set(parts)) < len(parts)
