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

LOWEST, HIGHEST, WIDEST_GAP, STEP, GAP_STEP = -9.0, 6.0, 6.0, 0.25, 0.04  # Of the table in `_gains`.
FINER = 25  # Its rows are then set so many times closer, so that the nearest will do.
CLOSEST = 0.999  # A correlation.


@lru_cache(16)
def _gains(correlation: float) -> tuple[Array, Array]:
    """How far `either` lies above the greater variate h, by h and the gap h - k; and its rise to the next gap.

    P(either) = (Φ(h) + Φ(k))/2 + T(h, (k - ρh)/(h√(1 - ρ²))) + T(k, likewise) + (½ if h·k < 0), by Owen's T.
    """
    first = np.arange(LOWEST, HIGHEST + 1.5 * STEP, STEP)[:, None] + 1e-7
    second = first - np.arange(0, WIDEST_GAP + 1.5 * GAP_STEP, GAP_STEP)
    root = math.sqrt(1 - correlation**2)
    chance = (special.ndtr(first) + special.ndtr(second)) / 2 + 0.5 * (first * second < 0)
    for one, other in ((first, second), (second, first)):
        chance += special.owens_t(one, (other - correlation * one) / (one * root))
    gains = np.maximum(special.ndtri(np.minimum(chance, 1 - 1e-16)) - first, 0.0).astype(np.float32)
    shares = np.arange(FINER, dtype=np.float32)[:, None] / FINER
    close = (gains[:-1, None] + shares * np.diff(gains, axis=0)[:, None]).reshape(-1, gains.shape[1])
    return close, np.diff(close, append=close[:, -1:])


def either(first: Array, second: Array, correlation: float) -> Array:
    """The standard variate of either of two events: that two correlated standard normals lie below these."""
    values, rises = _gains(min(correlation, CLOSEST))
    greater = np.maximum(first, second)
    rows = np.rint((np.clip(greater, LOWEST, HIGHEST) - LOWEST) * (FINER / STEP))
    across = np.minimum(np.abs(first - second), WIDEST_GAP) * (1 / GAP_STEP)
    columns = np.floor(across)
    places = (rows * values.shape[1] + columns).astype(np.intp)
    return np.asarray(greater + values.take(places) + (across - columns) * rises.take(places))


def standard_of(loads: Array, cov: float, load_cov: float, factor: float) -> Array:
    """The z of one part breaking, under `loads` over its rated strength."""
    own, load = log_deviation(cov), log_deviation(load_cov)
    found = np.log(np.maximum(loads, 1e-6))
    found += (own**2 - load**2) / 2 - math.log(factor)
    found *= 1 / math.hypot(own, load)
    return found


def standards_by_spread(parts: Array, covs: Sequence[float], load_cov: float, factor: float) -> dict[float, Array]:
    """For the parts of each COV, σ with the load's scatter, and the z of any of them breaking under loads `parts`."""
    load, found = log_deviation(load_cov), {}
    for cov in dict.fromkeys(covs):
        spread = math.hypot(log_deviation(cov), load)
        alike = [standard_of(part, cov, load_cov, factor) for part, own in zip(parts, covs, strict=True) if own == cov]
        found[spread] = reduce(lambda one, other: either(one, other, (load / spread) ** 2), alike)
    return found


def weakest(by_spread: dict[float, Array], load_cov: float) -> Array:
    """The z of any part breaking."""
    (spread, found), *others = by_spread.items()
    for other_spread, other in others:
        found = either(found, other, log_deviation(load_cov) ** 2 / (spread * other_spread))
    return found
