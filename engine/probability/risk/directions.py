"""What a hazard asks of structures from each side, and how often the wind blows from there. Angles are in degrees."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.basics.arrays import Array, Indices

LARGEST_RESERVE = 1e3
COARSE, FINE = 24, 72  # Directions round the compass: for a fleet's tables, and for one pole.
WIDEST_PANEL, UNEVEN = 45.0, 0.05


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
    # Of two directions that mirror each other, one is held: the place of each of J. An unguyed pole holds 90° to 270°.
    folding: Indices | None = None
    images: Indices | None = None  # With guys and a folding: by part and each of J, the part that holds its load.

    @property
    def places(self) -> Indices:
        return np.arange(self.reserves.shape[1]) if self.folding is None else self.folding

    @property
    def is_planar(self) -> bool:
        return self.folding is not None and self.images is None

    def unfolded(self) -> Around:
        """With all J directions, if it has guys."""
        if self.images is None or self.parts is None:
            return self
        sides, limits = self.places, self.limits
        parts = np.empty((*self.parts.shape[:2], len(sides), self.parts.shape[3]), self.parts.dtype)
        for (part, direction), source in np.ndenumerate(self.images):
            parts[part, :, direction] = self.parts[source, :, sides[direction]]
        return Around(
            self.reserves.take(sides, axis=1), None if limits is None else limits[:, sides], parts, self.part_covs
        )

    def scaled(self, strength: Array) -> Around:
        """With each pole so many times as strong."""
        return replace(self, reserves=self.reserves * strength[:, None, None].astype(self.reserves.dtype))

    def worst(self) -> Around:
        """One direction, in which each part meets the wind from its own worst side: an unguyed pole, square."""
        return self._worst

    @cached_property
    def _worst(self) -> Around:
        if self.is_planar:
            return Around(self.reserves[:, [0, -1]].min(axis=1, keepdims=True))
        if len(self.places) == 1:
            return self
        whole = self.unfolded()
        return Around(
            reserves=1 / _peaks(1 / np.maximum(whole.reserves, 1e-9)),
            limits=None if whole.limits is None else whole.limits.min(axis=1, keepdims=True),
            parts=None if whole.parts is None else np.stack([_peaks(part) for part in whole.parts]),
            part_covs=self.part_covs,
        )

    def _mixes(self, directions: Array) -> Array:
        """The weight of each direction that is held in each of these, by a polynomial through the nearest six."""
        count = len(self.places)
        whole, part = np.divmod(directions * (count / 360), 1)
        mixes = np.zeros((*directions.shape, self.reserves.shape[1]), self.reserves.dtype)
        rows, columns = np.arange(len(directions))[:, None], np.arange(directions.shape[1])
        for offset, weight in lagrange_weights(part, 6).items():
            mixes[rows, columns, self.places[(whole.astype(int) + offset) % count]] += weight
        return mixes

    def facing(self, directions: Array) -> Around:
        """At other directions, a row for each structure."""
        if self.images is not None:
            return self.unfolded().facing(directions)
        mixes = self._mixes(directions)
        # An unguyed pole that has buckled under its ice has a reserve below 0 from every side.
        loads = mixes @ (1 / np.maximum(np.abs(self.reserves), 1e-9))
        reserves = np.sign(self.reserves[:, :1]) / np.maximum(loads, 1 / LARGEST_RESERVE)
        limits = self.limits
        if limits is not None:
            nearness = (mixes @ (1 / np.maximum(limits, 1e-9))[..., None])[..., 0]
            limits = np.where(limits.max(axis=1, keepdims=True) > 0, 1 / np.maximum(nearness, 1e-300), 0.0)
        parts = None if self.parts is None else np.maximum(mixes @ self.parts, 0)
        return Around(reserves=reserves, limits=limits, parts=parts, part_covs=self.part_covs)

    def at_level(self, levels: Array, gust: float) -> Around:
        """At one gust among its `levels`, with load straight in the square of the gust. It is the worst up to there."""
        above = int(np.clip(np.searchsorted(levels, gust), 1, len(levels) - 1))
        low, high = levels[above - 1 : above + 1] ** 2
        part = (gust**2 - low) / (high - low)

        def between(loads: Array) -> Array:
            found = loads[..., above - 1] * (1 - part) + loads[..., above] * part
            return np.maximum(found, loads[..., :above].max(axis=-1))[..., None]

        reserves = 1 / between(1 / np.maximum(self.reserves, 1e-9))
        return replace(self, reserves=reserves, parts=None if self.parts is None else between(self.parts))


def _peaks(loads: Array) -> Array:
    """The greatest from any side, by structure, one direction and level.

    A guyed pole's worst side is narrow, so it is sought between the directions on either side of the worst of them.
    """
    structures, count, levels = loads.shape
    is_top = loads == loads.max(axis=1, keepdims=True)
    worst = (is_top * np.arange(count, dtype=np.uint8)[:, None]).max(axis=1).astype(np.intp)
    starts = (np.arange(structures)[:, None] * count * levels + np.arange(levels)).ravel()
    sides = (np.arange(count) + np.arange(-2, 3)[:, None]) % count * levels
    near = loads.take(sides.take(worst.ravel(), axis=1) + starts)
    return np.asarray((_BETWEEN.astype(near.dtype) @ near).max(axis=0).reshape(structures, 1, levels))


def lagrange_weights(part: Array, count: int) -> dict[int, Array]:
    """For a place between 0 and 1, the weight of the value at each of the nearest `count` whole numbers."""
    nodes = range(1 - count // 2, 1 + count // 2)
    return {
        node: np.prod([(part - other) / (node - other) for other in nodes if other != node], axis=0) for node in nodes
    }


# From five values a step apart to the quartic through them, at tenths of a step about the middle one.
_BETWEEN = np.vander(np.linspace(-0.6, 0.6, 13), 5) @ np.linalg.inv(np.vander(np.arange(-2.0, 3), 5))


@dataclass(frozen=True)
class Compass:
    """Where a year's strongest wind blows from: square to the line, from anywhere alike, or by a rose."""

    is_square: bool = True
    centres: tuple[float, ...] = ()  # Of a rose's equal sectors, inside each of which all directions are alike.
    shares: tuple[float, ...] = ()

    @property
    def directions(self) -> int:
        """How many a fleet needs. A rose with all but empty sectors can leave a line to winds that barely load it."""
        return COARSE * (2 if self.centres and min(self.shares) < UNEVEN * max(self.shares) else 1)

    def spread(self, around: Around, bearings: Array, is_shared: bool = False) -> tuple[Around, Array]:
        """The structures in each of the wind's directions, and the probabilities of those in a row or one for each.

        `bearings` are those of the structures' own norths. One that is NaN may point any way. If `is_shared`, the same
        place on the axis is the same true direction for every structure that has a bearing.
        """
        if self.is_square:
            return around.worst(), np.ones((1, 1))
        is_known = ~np.isnan(bearings)[:, None]
        if not ((is_shared or self.centres) and is_known.any()):
            return replace(around, folding=None, images=None), np.bincount(around.places)[None] / len(around.places)
        # A guyed pole's worst sides are narrower than an unguyed one's.
        count = max(len(around.places), self.directions, 0 if around.is_planar else 2 * COARSE)
        directions, weights = self.nodes(self.directions if is_shared else count)
        even = np.linspace(0, 360, len(weights), endpoint=False)
        turned = np.where(is_known, directions - np.nan_to_num(bearings)[:, None], even)
        return around.facing(turned % 360), np.where(is_known, weights, 1 / len(weights))

    def nodes(self, count: int) -> tuple[Array, Array]:
        """True directions and their probabilities, which do as well as `count` that are evenly spaced."""
        if self.is_square:
            return np.zeros(1), np.ones(1)
        if not self.centres:
            return np.linspace(0, 360, count, endpoint=False), np.full(count, 1 / count)
        width = 360 / len(self.centres)
        panels = math.ceil(width / WIDEST_PANEL)
        points, weights = np.polynomial.legendre.leggauss(max(math.ceil(width / panels * count / 270), 1 + (width > 6)))
        offsets = width * ((np.arange(panels)[:, None] + (1 + points) / 2).ravel() / panels - 0.5)
        shares = np.outer(self.shares, np.tile(weights, panels)).ravel()
        return np.add.outer(self.centres, offsets).ravel(), shares / shares.sum()
