"""Bracketed roots of many functions at once, by Chandrupatla's method.

scipy has the same method, but it cannot yield between iterations, which live plots and Cancel need.
"""

from __future__ import annotations

from collections.abc import Callable, Generator

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.basics.stepping import finish

MOST_ITERATIONS = 100


def refine_roots(
    function: Callable[[Array], Array], ends: tuple[Numbers, Numbers], values: tuple[Numbers, Numbers], tolerance: float
) -> Generator[tuple[Array, Array], None, Array]:
    """Yields each iteration's best points and their values. A root is NaN without a bracket or convergence."""
    newest, other, at_newest, at_other = (np.array(part, float) for part in np.broadcast_arrays(*ends, *values))
    is_bracketed = np.sign(at_newest) * np.sign(at_other) <= 0
    is_done = ~is_bracketed | (at_newest == 0) | (at_other == 0)
    best = np.where(np.abs(at_newest) < np.abs(at_other), newest, other)
    with np.errstate(all="ignore"):
        share = np.clip(np.nan_to_num(at_newest / (at_newest - at_other), nan=0.5), 0.05, 0.95)
    for _ in range(MOST_ITERATIONS):
        if is_done.all():
            break
        trial = np.where(is_done, best, newest + share * (other - newest))
        at_trial = function(trial)
        is_bracketed &= is_done | ~np.isnan(at_trial)
        is_same_side = np.sign(at_trial) == np.sign(at_newest)
        oldest, at_oldest = np.where(is_same_side, newest, other), np.where(is_same_side, at_newest, at_other)
        other, at_other = np.where(is_same_side, other, newest), np.where(is_same_side, at_other, at_newest)
        newest, at_newest = trial, at_trial
        is_newest_best = is_done | (np.abs(at_newest) < np.abs(at_other))
        best = np.where(is_newest_best, newest, other)
        with np.errstate(all="ignore"):
            margin = tolerance / np.abs(other - newest)
            is_done |= (margin > 0.5) | (at_trial == 0) | ~is_bracketed
            # Inverse quadratic interpolation where the three points allow it, and bisection elsewhere.
            place, height = (newest - other) / (oldest - other), (at_newest - at_other) / (at_oldest - at_other)
            near = at_newest / (at_other - at_newest) * at_oldest / (at_other - at_oldest)
            far = (
                (oldest - newest)
                / (other - newest)
                * at_newest
                / (at_oldest - at_newest)
                * at_other
                / (at_oldest - at_other)
            )
            share = np.where((height**2 < place) & ((1 - height) ** 2 < 1 - place), near + far, 0.5)
            share = np.where(is_done, 0.0, np.clip(share, margin, 1 - margin))
        yield best, np.where(is_bracketed, np.where(is_newest_best, at_newest, at_other), np.nan)
    return np.where(is_bracketed & is_done, best, np.nan)


def find_roots(function: Callable[[Array], Array], low: Numbers, high: Numbers, tolerance: float) -> Array:
    """The root of each element of `function` between `low` and `high`, or NaN where those do not bracket one."""
    low, high = np.asarray(low, float), np.asarray(high, float)
    return finish(refine_roots(function, (low, high), (function(low), function(high)), tolerance))
