"""How often a year's storms pass a given strength. Levels are gusts in m/s, or thicknesses of ice in m."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.probability.hazards import Hazard, mri_of, reduced_variate
from engine.probability.risk.directions import LARGEST_RESERVE

# Gumbel's reduced variate y, at which a year holds exp(-y) exceedances: from certain to 2e-16.
CERTAIN, RAREST = -3.6, 36.0
LEVELS_PAST_THE_HAZARD = 6
USUAL = 0.05  # Of the likeliest direction's share.
ALL_BUT_SURE = np.float32(1 - 1e-7)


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


def reduced_of(hazard: Hazard, levels: Array) -> Array:
    """Gumbel's reduced variate of each level."""
    with np.errstate(divide="ignore", over="ignore"):
        return np.clip(reduced_variate(hazard.mri(np.minimum(levels, 1e6))), CERTAIN, RAREST)


def yearly_chance(reduced: Array) -> Array:
    """Of a storm at least so rare: 1 - exp(-exp(-y))."""
    return chance_of(np.exp(-reduced))


def chance_of(rates: Array) -> Array:
    """1 - exp(-rate), as 2t/(1 + t) with t = tanh(rate/2), which is as exact as `expm1` and several times as quick."""
    halves = np.tanh(0.5 * rates)
    return np.asarray((halves + halves) / (1 + halves))


def never_recovering(reserves: Array) -> Array:
    """A storm passes through the lower levels, on the last axis, on its way up."""
    found = np.clip(reserves, -LARGEST_RESERVE, LARGEST_RESERVE)
    does_recover = np.any(found[..., 1:] > found[..., :-1], axis=-1)  # Few do, and the search is the slow part.
    found[does_recover] = np.minimum.accumulate(found[does_recover], axis=-1)
    return found


@dataclass(frozen=True)
class Demand:
    """What one hazard asks of each pole: its reserve, mean strength over load, by pole, direction and level."""

    hazard: Hazard
    levels: Array
    reserves: Array  # They are `never_recovering`.
    is_wind: bool
    shares: Array = field(default_factory=lambda: np.ones((1, 1)))  # Of the directions: a row, or one for each pole.
    limits: Array | None = None  # The level at which stability is lost, by pole and direction.
    hardware: Array | None = None  # The reserves of the guys and anchors together. See `hardware`.

    @staticmethod
    def joined(parts: Sequence[Demand]) -> Demand:
        """Of all their poles in turn. A part with fewer directions repeats its first, which then has no share."""
        if len(parts) == 1:
            return parts[0]
        first, most = parts[0], max(part.reserves.shape[1] for part in parts)

        def widened(own: Array, scale: float = 1.0) -> Array:
            lacking = most - own.shape[1]
            return np.concatenate([own, scale * own[:, :1].repeat(lacking, axis=1)], axis=1) if lacking else own

        names = [name for name in ("reserves", "limits", "hardware") if getattr(first, name) is not None]
        shares = np.concatenate([widened(np.broadcast_to(part.shares, part.reserves.shape[:2]), 0.0) for part in parts])
        own: dict[str, Any] = {name: np.concatenate([widened(getattr(part, name)) for part in parts]) for name in names}
        return replace(first, **own, shares=shares)

    def rows(self, chosen: Indices | slice) -> Demand:
        own = {name: getattr(self, name) for name in ("reserves", "limits", "hardware")}
        cut = {name: part[chosen] for name, part in own.items() if part is not None}
        return replace(self, **cut, shares=self.shares if len(self.shares) == 1 else self.shares[chosen])

    @cached_property
    def reduced(self) -> Array:
        return reduced_of(self.hazard, self.levels)

    @cached_property
    def worst(self) -> Array:
        """The reserves in the worst of the usual directions."""
        is_usual = self.shares >= USUAL * self.shares.max(axis=1, keepdims=True)
        if is_usual.all():
            return self.reserves[:, 0] if self.is_one_way else self.reserves.min(axis=1).astype(float)
        return np.where(is_usual[..., None], self.reserves, np.inf).min(axis=1).astype(float)

    @property
    def is_one_way(self) -> bool:
        return self.reserves.shape[1] == 1

    def reduced_at(self, reserves: Array, strengths: Array) -> Array:
        """The reduced variate of the storm that breaks a part, by pole, direction and each of a row of `strengths`.

        The root of the load is nearly straight in the wind. Under ice the reserve is, and runs on through buckling.
        """
        if self.is_wind:
            at, known = np.sqrt(np.maximum(strengths, 0)), np.sqrt(1 / np.maximum(reserves, 1 / LARGEST_RESERVE))
        else:
            at, known = -1 / np.maximum(strengths, 1 / LARGEST_RESERVE), -reserves
        return interpolate_rows(np.minimum(np.atleast_2d(at)[:, None], LARGEST_RESERVE), known, self.reduced)

    def rates(self, strengths: Array, hardware: Array | None = None, precision: type = np.float32) -> Array:
        """-ln(1 - p) for a chance p of breaking in a year, by pole, strength of its `hardware` and of itself."""
        reduced = self.reduced_at(self.reserves, strengths)
        if self.limits is not None:
            reduced = np.minimum(reduced, reduced_of(self.hazard, self.limits)[..., None])
        if hardware is None or self.hardware is None:
            if self.is_one_way:
                return np.exp(-reduced.astype(precision, copy=False))
            mixed = self.shares[:, None].astype(np.float32) @ yearly_chance(reduced.astype(np.float32))
        else:
            others = self.reduced_at(self.hardware, hardware)
            own, other = (
                (self.shares[..., None].astype(np.float32) * yearly_chance(part.astype(np.float32))).transpose(1, 0, 2)
                for part in (reduced, others)
            )
            mixed = np.zeros((len(reduced), others.shape[-1], reduced.shape[-1]), np.float32)
            for by_pole, by_hardware in zip(own, other, strict=True):
                mixed += np.maximum(by_pole[:, None], by_hardware[..., None])
        return -np.log1p(-np.minimum(mixed, ALL_BUT_SURE))

    def over_the_year(self, chances: Array, steps: int = 4) -> Array:
        """The chance that a year's storm does what has `chances` at each level, on the last axis, in one direction.

        It is ∫ chance dF, with ln(-ln(1 - chance)) straight in the reduced variate, in `steps` from level to level.
        """
        places = np.linspace(0, len(self.levels) - 1, steps * (len(self.levels) - 1) + 1)
        weights = -np.diff(np.r_[yearly_chance(np.interp(places, np.arange(len(self.levels)), self.reduced)), 0.0])
        middles = np.minimum(places + 0.5 / steps, places[-1])
        between = np.maximum(1 - np.abs(np.arange(len(self.levels))[:, None] - middles), 0)
        logarithms = np.log(-np.log1p(-np.clip(chances, 1e-300, 1 - 1e-16)))
        # A year with no ice has no ice storm, but still air is a load too.
        calm = (1 - weights.sum()) * chances[..., 0] * self.is_wind
        return np.asarray(-np.expm1(-np.exp(logarithms @ between)) @ weights + calm)


def interpolate_rows(at: Array, known: Array, results: Array) -> Array:
    """`np.interp` along the last axis of `known`, all within ±`LARGEST_RESERVE`, by laying its rows end to end."""
    *leading, count = known.shape
    offsets = 4 * LARGEST_RESERVE * np.arange(known.size // count, dtype=float).reshape(*leading, 1)
    places, values = np.empty((2, *leading, count + 2))
    places[..., :1], places[..., -1:] = offsets - 1.5 * LARGEST_RESERVE, offsets + 1.5 * LARGEST_RESERVE
    np.add(known, offsets, out=places[..., 1:-1])
    values[..., 1:-1], values[..., :1], values[..., -1:] = results, results[..., :1], results[..., -1:]
    return np.interp(at + offsets, places.ravel(), values.ravel())


def rate_widths(demands: Sequence[Demand]) -> Array:
    """The change in ln(strength) that multiplies each pole's rate by e, for the steepest hazard that can break it.

    It is small where a standing load leaves the storms little to add, and a grid of strengths must then be fine.
    """
    usual = [int(np.sum(demand.reduced < 4.1)) + 1 for demand in demands]  # Rarer levels play no part.
    reserves = [
        np.log(np.maximum(demand.worst[:, :count], 1 / LARGEST_RESERVE))
        for demand, count in zip(demands, usual, strict=True)
    ]
    # A hazard does not matter at strengths where another is already sure to break the pole.
    pairs = list(zip(demands, reserves, strict=True))
    sure = np.min(
        [own[:, : np.sum(demand.reduced < -1.7)].min(axis=1, initial=np.inf) for demand, own in pairs], axis=0
    )
    widths = np.full(len(sure), np.inf)
    for demand, own in pairs:
        rarity = -np.log(yearly_chance(demand.reduced))
        steps = np.flatnonzero((rarity[:-1] < 4) & (np.diff(rarity) > 0.01))
        local = (own[:, steps] - own[:, steps + 1]) / (1.3 * np.diff(rarity)[steps])
        matters = (own[:, steps + 1] <= sure[:, None]) & (own[:, steps + 1] > -3)
        widths = np.minimum(widths, np.min(local, axis=1, where=matters, initial=np.inf))
    return widths


def failing_shares(demands: Sequence[Demand]) -> Array:
    """The share of its mean strength at which each pole would break about one year in three."""
    shares = []
    for demand in demands:
        reserves = demand.reserves[..., min(int(np.sum(demand.reduced < 1)), len(demand.levels) - 1)]
        shares.append(np.sum(demand.shares / np.maximum(reserves, 1 / LARGEST_RESERVE), axis=1))
    return np.max(shares, axis=0)


def hopeless_strength(demands: Sequence[Demand]) -> float:
    """The ln(strength) at and below which every one of the poles fails at once."""
    return -float(np.log(max(float(demands[0].reserves[..., 1].max()), 1.0)))
