"""A structure's guys and anchors as one part, which is as weak as the weakest of them. Polewright's own reduction.

Each is lognormal about its rating, and all share the structure's one factor on the load. The chance that a storm breaks
any of them is Φ(z). So they stand for one lognormal strength Y of median 1, whose reserve in that storm is exp(-σ·z).
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache, reduce

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.probability.risk.scatter import log_deviation

LOWEST, HIGHEST, WIDEST_GAP, STEP, GAP_STEP = -9.0, 6.0, 6.0, 0.25, 0.04  # Of the table in `gain`.
CLOSEST = 0.999  # A correlation.


@lru_cache(64)
def _gains(correlation: float) -> Array:
    """P(either) = (Φ(h) + Φ(k))/2 + T(h, (k - ρh)/(h√(1 - ρ²))) + T(k, likewise) + (½ if h·k < 0), by Owen's T."""
    first = np.arange(LOWEST, HIGHEST + 1.5 * STEP, STEP)[:, None] + 1e-7
    second = first - np.arange(0, WIDEST_GAP + 1.5 * GAP_STEP, GAP_STEP)
    root = math.sqrt(1 - correlation**2)
    chance = (special.ndtr(first) + special.ndtr(second)) / 2 + 0.5 * (first * second < 0)
    for one, other in ((first, second), (second, first)):
        chance += special.owens_t(one, (other - correlation * one) / (one * root))
    return np.maximum(special.ndtri(np.minimum(chance, 1 - 1e-16)) - first, 0.0).astype(np.float32)


def gain(first: Array, second: Array, correlation: float) -> Array:
    """How far the standard variate of either of two events lies above the greater of their own.

    The events are those that two correlated standard normals lie below `first` and `second`.
    """
    table = _gains(min(correlation, CLOSEST))
    down = (np.clip(np.maximum(first, second), LOWEST, HIGHEST) - LOWEST) * (1 / STEP)
    across = np.minimum(np.abs(first - second), WIDEST_GAP) * (1 / GAP_STEP)
    rows, columns = np.floor(down), np.floor(across)
    down, across, width = down - rows, across - columns, table.shape[1]
    places = (rows * width + columns).astype(np.intp)
    upper, lower = (
        table.take(places + offset) * (1 - across) + table.take(places + offset + 1) * across for offset in (0, width)
    )
    return np.asarray(upper + (lower - upper) * down)


def either(first: Array, second: Array, correlation: float) -> Array:
    return np.maximum(first, second) + gain(first, second, correlation)


def standards_by_spread(parts: Array, covs: Sequence[float], load_cov: float, factor: float) -> dict[float, Array]:
    """For the parts of each COV, σ with the load's scatter, and the z of any of them breaking under loads `parts`."""
    load, found = log_deviation(load_cov), {}
    for cov in dict.fromkeys(covs):
        own = log_deviation(cov)
        spread, shift = math.hypot(own, load), (own**2 - load**2) / 2 - math.log(factor)
        alike = [part for part, its_cov in zip(parts, covs, strict=True) if its_cov == cov]
        standards = [(np.log(np.maximum(part, 1e-6)) + shift) * (1 / spread) for part in alike]
        found[spread] = reduce(lambda one, other: either(one, other, (load / spread) ** 2), standards)
    return found


def weakest(by_spread: dict[float, Array], load_cov: float) -> Array:
    """The z of any part breaking. It never falls as the level, on the last axis, rises."""
    (spread, found), *others = by_spread.items()
    for other_spread, other in others:
        found = either(found, other, log_deviation(load_cov) ** 2 / (spread * other_spread))
    return np.maximum.accumulate(found, axis=-1)
