"""Raising the loads a step at a time, to find whether a pole stands under them and how much more it would take."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.mechanics.structures.general.equilibrium import Equilibrium

PRECISION = 0.004  # Of the multiple at which a pole fails.
LEAST_MULTIPLE, MOST_MULTIPLE = 1e-3, 1000.0


def follow(
    pole: Equilibrium, works: Array, start: tuple[Array, Array], most: float, is_least_wanted: bool
) -> Generator[None, None, tuple[Array, Array]]:
    """The multiple of each set's loads that it stands, up to `most`, and its amounts there. `start` is such a pair.

    A long step can fail for want of a good start, so only the failure of a short one is believed. If only the least
    multiple is wanted, a set is left once it has passed the failure of another.
    """
    reached, amounts = (part.copy() for part in start)
    failed_at, is_sure = np.full(len(works), np.inf), np.zeros(len(works), bool)
    while True:
        bound = min(most, failed_at.min()) if is_least_wanted else most
        rows = np.flatnonzero(~is_sure & (reached < bound))
        if is_least_wanted and is_sure.any():
            rows = rows[reached[rows] < (1 - PRECISION) * reached[is_sure].min()]
        if not len(rows):
            return reached, amounts
        low, high = reached[rows], failed_at[rows]
        is_short = high - low <= np.maximum(PRECISION * low, LEAST_MULTIPLE)
        onward = np.where(np.isinf(high), np.maximum(2 * low, 0.5), np.where(is_short, high, (low + high) / 2))
        trial = np.minimum(onward, bound)
        found, stands = pole.solve(works[rows] * trial[:, None], amounts[rows], is_finite=True)
        reached[rows[stands]], amounts[rows[stands]] = trial[stands], found[stands]
        failed_at[rows] = np.where(stands, np.where(trial >= high, np.inf, high), trial)
        is_sure[rows] = is_short & ~stands
        yield


def settle(pole: Equilibrium, works: Array) -> Generator[None, None, tuple[Array, Mask]]:
    """The amounts under the whole of each set of loads, in finite rotation, and which sets stand."""
    amounts, stands = pole.solve(works, np.zeros((len(works), pole.shapes.count)), is_finite=True)
    if len(rows := np.flatnonzero(~stands)):
        unloaded = np.zeros(len(rows)), np.zeros_like(amounts[rows])
        reached, amounts[rows] = yield from follow(pole, works[rows], unloaded, most=1.0, is_least_wanted=False)
        stands[rows] = reached >= 1
    return amounts, stands


def least_multiple(pole: Equilibrium, works: Array, amounts: Array, stands: Mask) -> Generator[None, None, float]:
    """The least multiple of any set's loads at which the pole buckles or its tip moves too far. It may be infinite.

    It goes on from what `settle` found. A guy's pretension is not multiplied.
    """
    if stands.all():
        start, most = (np.ones(len(works)), amounts), MOST_MULTIPLE
    else:
        works, most = works[~stands], 1.0
        start = np.zeros(len(works)), np.zeros_like(amounts[~stands])
    reached, _ = yield from follow(pole, works, start, most=most, is_least_wanted=True)
    return float(reached.min()) if reached.min() < MOST_MULTIPLE else np.inf
