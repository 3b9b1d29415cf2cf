"""How often a year's storms pass a given strength. Levels are gusts in m/s, or thicknesses of ice in m."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.probability.hazards import Hazard, mri_of, reduced_variate

# Gumbel's reduced variate y, at which a year holds exp(-y) exceedances: from certain to 2e-16.
CERTAIN, RAREST = -3.6, 36.0
LARGEST_RESERVE = 1e3
LEVELS_PAST_THE_HAZARD = 6


def storm_levels(hazard: Hazard, largest: float, count: int) -> Array:
    """Rising speeds or thicknesses from 0 to `largest`, which lie closest where storms are commonest."""
    spacing = np.linspace(0, 1, count)
    reduced = -3.0 + (RAREST + 3.0) * (0.35 * spacing + 0.65 * spacing**4)
    with np.errstate(over="ignore"):
        levels = hazard.value(mri_of(reduced))
    # An interpolated hazard bends at its own points.
    levels = np.r_[levels, getattr(hazard, "values", ())]
    levels = levels[(levels > 0) & (levels < largest)]
    beyond = np.geomspace(levels.max(initial=largest / 1000), largest, LEVELS_PAST_THE_HAZARD + 1)
    return np.unique(np.r_[0.0, levels, beyond[1:]])


@dataclass(frozen=True)
class Demand:
    """What one hazard asks of each pole: its reserve, mean strength over load, at each level of the hazard."""

    hazard: Hazard
    levels: Array
    reserves: Array  # A row for each pole.
    is_wind: bool

    @classmethod
    def of(cls, hazard: Hazard, levels: Array, reserves: Array, is_wind: bool) -> Demand:
        """A storm passes through the lower levels on its way up, so the reserve never recovers."""
        bounded = np.clip(np.atleast_2d(reserves), -LARGEST_RESERVE, LARGEST_RESERVE)
        return cls(hazard=hazard, levels=levels, reserves=np.minimum.accumulate(bounded, axis=-1), is_wind=is_wind)

    def rows(self, chosen: Indices) -> Demand:
        return replace(self, reserves=self.reserves[chosen])

    @property
    def reduced(self) -> Array:
        """Gumbel's reduced variate of each level."""
        with np.errstate(divide="ignore"):
            return np.clip(reduced_variate(self.hazard.mri(self.levels)), CERTAIN, RAREST)

    def reduced_at(self, strengths: Array) -> Array:
        """The reduced variate of the storm that breaks each pole, at shares of its mean strength.

        The root of the load is nearly straight in the wind. Under ice the reserve is, and runs on through buckling.
        """
        if self.is_wind:
            loads = 1 / np.maximum(self.reserves, 1 / LARGEST_RESERVE)
            return _interpolate_rows(np.sqrt(np.maximum(strengths, 0)), known=np.sqrt(loads), results=self.reduced)
        needed = 1 / np.maximum(strengths, 1 / LARGEST_RESERVE)
        return _interpolate_rows(-needed, known=-self.reserves, results=self.reduced)


def _interpolate_rows(at: Array, known: Array, results: Array) -> Array:
    """`np.interp` on each row of `known`, all within ±`LARGEST_RESERVE`, by laying the rows end to end."""
    offsets = 4 * LARGEST_RESERVE * np.arange(len(known))[:, None]
    ends = np.full((len(known), 1), 1.5 * LARGEST_RESERVE)
    places = np.hstack([-ends, known, ends]) + offsets
    return np.interp(at + offsets, places.ravel(), np.tile(np.r_[results[0], results, results[-1]], len(known)))


def failure_rates(demands: Sequence[Demand], strengths: Array) -> Array:
    """-ln(1 - p), for a chance p of failing in a year under independent hazards. Still air alone may break a pole.

    The first demand is the wind's, and `strengths` are shares of the mean, in a row for each pole or one for all.
    """
    rates = sum(np.exp(-demand.reduced_at(strengths)) for demand in demands)
    return np.where(strengths * demands[0].reserves[:, :1] <= 1, np.exp(-CERTAIN), rates)


def rate_widths(demands: Sequence[Demand]) -> Array:
    """The change in ln(strength) that multiplies each pole's rate by e, for the steepest hazard that can break it.

    It is small where a standing load leaves the storms little to add, and a grid of strengths must then be fine.
    """
    reserves = [np.log(np.maximum(demand.reserves, 1 / LARGEST_RESERVE)) for demand in demands]
    # A hazard does not matter at strengths where another is already sure to break the pole.
    pairs = list(zip(demands, reserves, strict=True))
    sure = np.min([np.where(demand.reduced < -1.7, own, np.inf).min(axis=1) for demand, own in pairs], axis=0)
    widths = np.full(len(sure), np.inf)
    for demand, own in pairs:
        rarity = -np.log(-np.expm1(-np.exp(-demand.reduced)))
        steps = np.flatnonzero((rarity[:-1] < 4) & (np.diff(rarity) > 0.01))
        local = (own[:, steps] - own[:, steps + 1]) / (1.3 * np.diff(rarity)[steps])
        matters = (own[:, steps + 1] <= sure[:, None]) & (own[:, steps + 1] > -3)
        widths = np.minimum(widths, np.min(local, axis=1, where=matters, initial=np.inf))
    return widths


def failing_shares(demands: Sequence[Demand]) -> Array:
    """The share of its mean strength at which each pole would break about one year in three."""
    reserves = [demand.reserves[:, min(int(np.sum(demand.reduced < 1)), len(demand.levels) - 1)] for demand in demands]
    return 1 / np.maximum(np.min(reserves, axis=0), 1 / LARGEST_RESERVE)
