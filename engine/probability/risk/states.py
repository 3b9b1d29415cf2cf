"""The strengths that a structure may have, for life, and their probabilities: R of its pole, and Y of its hardware."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from engine.basics.arrays import Array, Indices, Numbers
from engine.probability.distributions import Distribution, normal_density
from engine.probability.risk.ageing import legendre
from engine.probability.risk.demand import CERTAIN, Demand, hopeless_strength, interpolate_rows, rate_widths
from engine.probability.risk.exposure import Exposure
from engine.probability.risk.scatter import log_spread

LEAST_STORM_LOAD = 0.005  # Of the mean strength. No storm is taken to have asked less, which keeps the grids short.
STORM_MARGIN = 0.3  # In ln(strength): more than a grid blurs the cut that a storm makes.
HARDWARE_RANGE, ORDER = (-8.0, 6.0), 4  # Y as a standard normal value, and the Gauss points in a panel of it.
STRONGEST_HARDWARE = 1e4  # The Y of those that never break.
LONGEST_RUN = 100  # Years of storms for which the values of Y must serve.
CLOSEST = 0.9  # A grid of R cannot follow a greater correlation with Y.


def grid_widths(exposure: Exposure, strength: Distribution, remaining: Numbers, error: float) -> Array:
    """`rate_widths`, or less where a pole may well break in still air.

    Wind from most sides may then add little, so the chance of breaking leaps at the standing load. A grid misplaces
    that leap by up to half a step, which must cost no more than about this `error` in the first year's pf.
    """
    widths, wind = rate_widths(exposure.demands), exposure.demands[0]
    if wind.is_one_way:
        return widths
    share = np.ravel(np.where(np.isnan(remaining), 1.0, np.maximum(remaining, 1e-3)))[:, None]
    levels = [0, *np.minimum(np.searchsorted(wind.reduced, [0.0, 2.0, 5.0]), len(wind.levels) - 1)]
    loads = 1 / np.maximum(wind.worst[:, levels] * share, 1e-3)
    # Each of those storms comes from a bad side in about such a share of the years.
    least = np.max(ndtr(strength.to_standard(loads)) * [1, 0.3, 0.04, 0.002], axis=1)
    crowding = strength.density(loads[:, 0]) * loads[:, 0] / np.maximum(least, 1e-8)
    return np.minimum(widths, 4 * error / np.maximum(crowding, 1e-9))


def least_strength(exposure: Exposure) -> float:
    """The ln(strength) below which all poles fare alike: they fail at once, and came through none of the storms.

    A mild storm, or one along the line, asks less of a pole than the mildest year does.
    """
    needed = [float(_needed(storm).min()) - STORM_MARGIN for _, storm in exposure.survived]
    return min([hopeless_strength(exposure.demands), *needed])


def storm_needs(exposure: Exposure) -> Array:
    """The share of its mean strength that each pole needed in the worst of its past storms, on average. 0 with none."""
    needs = [np.sum(storm.shares * np.exp(_needed(storm)[..., 0]), axis=1) for _, storm in exposure.survived]
    return np.asarray(np.max([np.zeros(len(exposure)), *needs], axis=0))


def _needed(storm: Demand) -> Array:
    """The ln(strength) that a pole must have had, to come through it."""
    return -np.log(np.clip(storm.reserves, 1e-9, 1 / LEAST_STORM_LOAD))


def strength_grid(
    strength: Distribution, exposure: Exposure, spacing: float, standard: tuple[float, float]
) -> tuple[Array, Array]:
    """Values of ln(R) at this `spacing` between two `standard` normal values, and their probabilities."""
    low, high = np.log(np.maximum(strength.from_standard(np.array(standard)), 1e-4))
    low = max(low, min(least_strength(exposure), high) - 4 * spacing)
    logarithms = spacing * np.arange(math.floor(low / spacing), math.ceil(high / spacing) + 1)
    weights = strength.density(np.exp(logarithms)) * np.exp(logarithms) * spacing
    # Whatever lies below the grid is counted at its foot.
    weights[0] += ndtr(strength.to_standard(np.exp(logarithms[0] - spacing / 2)))
    return logarithms, weights / weights.sum()


@dataclass(frozen=True)
class HardwareStates:
    """A row for each structure. The first value stands for all that break at once, the last for all that never do."""

    standards: Array
    chances: Array
    spreads: Array  # A column, as is the next.
    correlations: Array  # With R, through the factor on the load that they share.

    @classmethod
    def of(cls, exposure: Exposure, strength: Distribution, *, panels: int, reach: float) -> HardwareStates | None:
        """Gauss panels, over the Y whose share in the failures is within exp(-`reach`) of the greatest."""
        if exposure.spreads is None:
            return None
        spreads = exposure.spreads[:, None]
        edges = _panel_edges(exposure, spreads, panels=panels, reach=reach)
        points, weights = legendre(ORDER)
        inner = edges[:, :-1, None] + np.diff(edges)[..., None] * (1 + points) / 2
        shares = weights * normal_density(inner)
        shares *= (np.diff(ndtr(edges)) / shares.sum(axis=-1))[..., None]
        low, high, count = edges[:, :1], edges[:, -1:], len(edges)
        # About the mean of those below the first edge.
        standards = np.hstack([low - 1 / np.maximum(-low, 1), inner.reshape(count, -1), high])
        chances = np.hstack([ndtr(low), shares.reshape(count, -1), ndtr(-high)])
        correlations = np.minimum(exposure.load_spread**2 / (log_spread(strength) * spreads), CLOSEST)
        return cls(standards, chances, spreads, correlations)

    def rows(self, chosen: Indices) -> HardwareStates:
        return HardwareStates(**{name: part[chosen] for name, part in vars(self).items()})

    @property
    def strengths(self) -> Array:
        found = np.exp(self.spreads * self.standards)
        found[:, -1] = STRONGEST_HARDWARE
        return found

    def with_pole(self, strength: Distribution, logarithms: Array, weights: Array) -> Array:
        """The probability of each structure, Y and R. The last Y takes what the others leave, so R's own are kept."""
        poles, closeness = strength.to_standard(np.exp(logarithms)), self.correlations[..., None]
        exponents = poles**2 / 2 - (poles - closeness * self.standards[..., None]) ** 2 / (2 - 2 * closeness**2)
        joint = weights * np.exp(exponents - exponents.max(axis=-1, keepdims=True)) + 1e-300
        joint *= (self.chances / joint.sum(axis=-1))[..., None]
        joint[:, -1] = weights - joint[:, :-1].sum(axis=1)
        return joint

    def share_above(self, reserves: Array) -> Array:
        """Of the probability of each Y (a new last axis), the share that holds at `reserves`, a row for each."""
        broken = ndtr(-np.log(np.maximum(reserves, 1e-9)) / self.spreads)[..., None]
        return np.clip((np.cumsum(self.chances, axis=1)[:, None] - broken) / (self.chances[:, None] + 1e-300), 0, 1)


def _panel_edges(exposure: Exposure, spreads: Array, *, panels: int, reach: float) -> Array:
    """Evenly spaced along the curve of Y against how rarely it breaks, since either may change the faster."""
    pairs = [(demand, demand.hardware.min(axis=1)) for demand in exposure.demands if demand.hardware is not None]
    weakest = np.full((len(exposure), 1), HARDWARE_RANGE[0])
    for _, storm in exposure.survived:
        assert storm.hardware is not None
        weakest = np.maximum(weakest, -np.log(storm.hardware.max(axis=1)) / spreads)
    even = np.broadcast_to(np.linspace(*HARDWARE_RANGE, 29), (len(exposure), 29))
    known = np.hstack([even, *(-np.log(reserves[:, ::2]) / spreads for _, reserves in pairs)])
    standards = np.sort(np.clip(known, np.minimum(weakest, HARDWARE_RANGE[1] - 1), HARDWARE_RANGE[1]), axis=1)
    strengths = np.exp(spreads * standards)
    rates = sum(np.exp(-demand.reduced_at(reserves[:, None], strengths)[:, 0]) for demand, reserves in pairs)
    rarity = np.maximum(-np.log(rates), CERTAIN)
    matters = np.zeros(standards.shape, bool)
    for years in (1, LONGEST_RUN):
        share = np.minimum(math.log(years) - rarity, 0) - standards**2 / 2
        matters |= share >= share.max(axis=1, keepdims=True) - reach
    # Those that break in still air are all alike.
    matters &= strengths * pairs[0][1][:, :1] >= 1 - 1e-5
    matters[:, -1] |= ~matters.any(axis=1)
    is_kept = np.maximum.accumulate(matters, axis=1) & np.maximum.accumulate(matters[:, ::-1], axis=1)[:, ::-1]
    steps = np.hypot(np.diff(standards) / 2.2, np.diff(rarity) / 4) * (is_kept[:, 1:] & is_kept[:, :-1])
    along = np.hstack([np.zeros_like(spreads), np.cumsum(steps, axis=1)])
    low, high = (function(standards, axis=1, where=is_kept, initial=start, keepdims=True) for function, start in _ENDS)
    return interpolate_rows(along[:, -1:] * np.linspace(0, 1, panels + 1), along, np.clip(standards, low, high))


_ENDS = ((np.min, np.inf), (np.max, -np.inf))


def came_through(storm: Demand, logarithms: Array, spacing: Numbers, hardware: HardwareStates | None) -> Array:
    """The chance that a storm left each structure standing, by Y and the pole's ln(strength) then.

    Each ln(strength) stands for those within half a `spacing`, so the cut is shared between its neighbours.
    """
    poles = np.clip((logarithms - _needed(storm)) / spacing + 0.5, 0, 1)
    shares = storm.shares * (np.ones(poles.shape[:2]) if storm.limits is None else storm.limits > storm.levels[0])
    others = shares[..., None]
    if hardware is not None and storm.hardware is not None:
        others = others * hardware.share_above(storm.hardware[..., 0])
    return np.asarray(others.transpose(0, 2, 1) @ poles)
