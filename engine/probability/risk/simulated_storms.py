"""The storms of simulated lives, each from a direction of its own, and what they break. Angles are in degrees."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicSpline

from engine.basics.arrays import Array, Indices, Mask, Singles
from engine.probability.risk.directions import LARGEST_RESERVE, Around
from engine.probability.risk.exposure import Climate

# A storm takes the nearest of so many directions. One that was survived is not averaged, so it needs more.
YEARLY_DIRECTIONS, SURVIVED_DIRECTIONS = 360, 3600


@dataclass(frozen=True)
class Strengths:
    """Shares of the mean, with a row for each structure."""

    poles: Array  # By year.
    hardware: Array  # By guy and anchor.


def _resampled(values: Array, count: int) -> Array:
    """At `count` even directions on the first axis, by a periodic spline. One direction is the worst of them."""
    if count == 1:
        return values.max(axis=0, keepdims=True)
    spline = CubicSpline(np.linspace(0, 1, len(values) + 1), np.concatenate([values, values[:1]]), bc_type="periodic")
    return np.maximum(spline(np.arange(count) / count), 0.0)


class _Loads:
    """One structure under one hazard, by direction and level. Each load is the worst up to its level."""

    def __init__(self, around: Around, levels: Array, count: int, only: slice = slice(None)) -> None:
        places, self.levels = around.places, levels[only]
        reserves = np.minimum.accumulate(np.clip(around.reserves[0], -LARGEST_RESERVE, LARGEST_RESERVE), axis=-1)
        reserves = reserves[places][:, only]
        self.reserves = reserves.min(axis=0, keepdims=True)
        if count > 1:  # A reserve below 0 is of a pole that has buckled, whichever way the wind blows.
            loads = _resampled(1 / np.maximum(np.abs(reserves), 1e-9), count)
            self.reserves = np.sign(self.reserves) / np.maximum(loads, 1 / LARGEST_RESERVE)
        parts = () if around.parts is None else np.maximum.accumulate(around.parts[:, 0], axis=-1)
        self.parts = [_resampled(part[places][:, only], count).astype(np.float32) for part in parts]
        limits = np.full(len(places), np.inf) if around.limits is None else around.limits[0, places]
        self.limits = 1 / np.maximum(_resampled(1 / np.maximum(limits, 1e-9), count), 1e-9) * (limits.max() > 0)
        self._least_reserves = self.reserves.min(axis=0)
        self._greatest_parts = [np.maximum.accumulate(part.max(axis=0)) for part in self.parts]

    def could_break(self, levels: Array, strengths: Strengths) -> Mask:
        """From the worst side. Most storms could not, and need no direction."""
        least = np.full(len(levels), self.limits.min())
        for loads, own in zip(self._greatest_parts, strengths.hardware.T, strict=True):
            least = np.minimum(least, np.r_[-np.inf, self.levels][np.searchsorted(loads, own)])
        reserves = np.interp(levels, self.levels, self._least_reserves, right=0.0)
        return (strengths.poles <= 0) | (strengths.poles * reserves < 1) | (np.maximum(levels, 0) >= least[:, None])

    def breaks(self, levels: Array, directions: Array, poles: Array, hardware: Array) -> Mask:
        """Each has a row for each storm. The directions are from the structure's own north."""
        count, last = len(self.reserves), len(self.levels) - 1
        sides = np.rint(directions * (count / 360)).astype(np.intp) % count
        places = np.interp(levels, self.levels, np.arange(last + 1))
        below: Indices = np.minimum(places.astype(np.intp), last - 1)

        def found(table: Array | Singles) -> Array:
            return np.asarray(table[sides, below] * (below + 1 - places) + table[sides, below + 1] * (places - below))

        broken = (poles <= 0) | (poles * found(self.reserves) < 1) | (levels > self.levels[-1])
        for loads, own in zip(self.parts, hardware.T, strict=True):
            broken |= found(loads) > own
        return np.asarray(broken | (np.maximum(levels, 0) >= self.limits[sides]))


class Weather:
    def __init__(self, climate: Climate, arounds: Sequence[Around], bearing: float | None) -> None:
        self._climate, self._bearing = climate, bearing
        count, gusts = 1 if climate.compass.is_square else YEARLY_DIRECTIONS, climate.hazards[0][1]
        self._yearly = [
            _Loads(around, levels, count) for around, (_, levels) in zip(arounds, climate.hazards, strict=True)
        ]
        aboves = np.clip(np.searchsorted(gusts, [storm.gust for storm in climate.storms]), 1, len(gusts) - 1)
        self._survived = [_Loads(arounds[0], gusts, SURVIVED_DIRECTIONS, slice(top - 1, top + 1)) for top in aboves]

    def levels(self, chances: Array) -> list[Array]:
        """The wind's and then any ice's, from their chances of being exceeded, which lie side by side."""
        hazards = self._climate.hazards
        return [
            hazard.value(1 / own) for (hazard, _), own in zip(hazards, np.hsplit(chances, len(hazards)), strict=True)
        ]

    def breaks(self, generator: np.random.Generator, strengths: Strengths, levels: Sequence[Array]) -> Mask:
        """Whether each year's wind or ice breaks each structure."""
        broken = np.zeros(strengths.poles.shape, bool)
        for place, (loads, own) in enumerate(zip(self._yearly, levels, strict=True)):
            # A year with no ice has no ice storm, but still air is a load too.
            could = ((own > 0) | (place == 0)) & loads.could_break(own, strengths)
            if len(loads.reserves) == 1 and not loads.parts:
                broken |= could
                continue
            # Nor does a direction matter to a pole that the mildest of them would break from any side.
            broken |= could & (strengths.poles * loads.reserves[:, 0].max() < 1)
            rows, years = np.nonzero(could & ~broken)
            directions = self._directions(generator, len(rows))
            poles, hardware = strengths.poles[rows, years], strengths.hardware[rows]
            broken[rows, years] |= loads.breaks(own[rows, years], directions, poles, hardware)
        return broken

    def broke_in(self, generator: np.random.Generator, place: int, strengths: Strengths) -> Mask:
        """Whether this one of the storms survived would have broken each structure."""
        storm, size = self._climate.storms[place], len(strengths.poles)
        if storm.direction is None or self._bearing is None:
            directions = self._directions(generator, size)
        else:
            directions = np.full(size, storm.direction - self._bearing)
        gusts = np.full(size, storm.gust)
        return self._survived[place].breaks(gusts, directions, strengths.poles[:, 0], strengths.hardware)

    def _directions(self, generator: np.random.Generator, size: int) -> Array:
        """From the structure's own north: by the rose, or any alike."""
        compass, within = self._climate.compass, generator.random(size)
        if not compass.centres or self._bearing is None:
            return 360 * within
        centres = generator.choice(compass.centres, size, p=np.divide(compass.shares, sum(compass.shares)))
        return np.asarray(centres + (within - 0.5) * 360 / len(compass.centres) - self._bearing)
