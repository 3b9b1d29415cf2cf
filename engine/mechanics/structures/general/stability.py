"""Raising the loads a step at a time, to find whether a pole stands under them and how much more it would take."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.mechanics.structures.general.equilibrium import TOLERANCE, Equilibrium

PRECISION = 0.004  # Of the multiple at which a pole fails.
LEAST_MULTIPLE, MOST_MULTIPLE = 1e-3, 1000.0
TRIALS = 16  # So many sets cost little more than one, so where fewer are left each tries several multiples at once.
TIGHTENINGS = 20
HOPELESS_LEAN = 0.6  # Of the tip in first order, over the height.
FURTHEST_JUMP = 0.5  # From the start of a long step to its end, over the end's size. Further may be a snap-through.


def step(
    pole: Equilibrium, works: Array, start: Array, is_short: Mask, tolerance: float
) -> Generator[None, None, tuple[Array, Mask]]:
    """The states, and which sets stand near where they were expected to."""
    found, stands, count = start.copy(), np.zeros(len(start), bool), pole.shapes.count
    for first in range(0, len(start), pole.batch):
        part = slice(first, first + pole.batch)
        found[part], stands[part] = pole.solve(works[part], start[part], is_short[part], tolerance)
        yield
    jumps, sizes = (np.linalg.norm(states[:, :count], axis=1) for states in (found - start, found))
    return found, stands & (is_short | (jumps <= FURTHEST_JUMP * sizes + 1e-9))


def _unloaded(pole: Equilibrium, works: Array) -> Generator[None, None, Array]:
    """The state under pretension alone. Guys that bend the pole far are tightened a little at a time."""
    nothing, is_patient = np.zeros_like(works[:1]), np.ones(1, bool)
    guess, _ = pole.first_order(nothing)
    if not guess.any():
        return guess
    state, stands = pole.solve(nothing, guess, is_patient)
    if not stands[0]:
        state = guess / TIGHTENINGS
        for step in range(1, TIGHTENINGS + 1):
            state, _ = pole.tightened(step / TIGHTENINGS).solve(nothing, state, is_patient)
            yield
    return state


class _Paths:
    """Each set's way as its loads grow. It stands at the multiple `reached`, and was not found to at `failed_at`.

    A long step can fail for want of a good start, so only the failure of a short one is believed.
    """

    def __init__(self, pole: Equilibrium, works: Array, unloaded: Array, loaded: Array, reached: float) -> None:
        """`loaded` are the states under the whole loads, or a guess at them if nothing is `reached`."""
        self._pole, self._works, self._rates = pole, works, loaded - unloaded
        self.states = unloaded + reached * self._rates
        self.reached, self.failed_at = np.full(len(works), reached), np.full(len(works), np.inf)
        self._is_sure = np.zeros(len(works), bool)

    def follow(self, most: float, is_least_wanted: bool) -> Generator[None, None, None]:
        """If only the least multiple is wanted, a set is left once it has come up to the failure of another."""
        while True:
            bound = min(most, self.failed_at.min()) if is_least_wanted else most
            is_open = ~self._is_sure & (self.reached < bound)
            if is_least_wanted and self._is_sure.any():
                bound = min(bound, self.reached[self._is_sure].min())
                is_open &= self.reached < bound
            if not is_open.any():
                return
            yield from self._advance(np.flatnonzero(is_open), bound, PRECISION if is_least_wanted else TOLERANCE)

    def _advance(self, rows: Indices, bound: float, tolerance: float) -> Generator[None, None, None]:
        """Each set tries a ladder of multiples, and climbs to the rung below the first that fails."""
        low, high = self.reached[rows], self.failed_at[rows]
        short = np.maximum(PRECISION * low, LEAST_MULTIPLE)
        top = np.minimum(np.minimum(np.maximum(2 * low, 0.5), high), bound)
        rungs = int(
            np.clip(np.ceil(((top - low) / short).max()), 1, max(min(TRIALS, self._pole.batch) // len(rows), 1))
        )
        if rungs == 1:
            top = np.where(high - low > short, np.minimum(top, (low + high) / 2), top)
        steps = (top - low)[:, None] * (np.arange(1, rungs + 1) / rungs)
        trials, is_short, each = low[:, None] + steps, steps <= short[:, None], rows.repeat(rungs)
        trials[:, -1] = top
        start = self.states[each] + steps.reshape(-1, 1) * self._rates[each]
        found, stands = yield from step(
            self._pole, self._works[each] * trials.reshape(-1, 1), start, is_short.ravel(), tolerance
        )
        climbed, place = stands.reshape(-1, rungs).cumprod(axis=1).sum(axis=1), np.arange(len(rows))
        ladder = np.concatenate([self.states[rows, None], found.reshape(len(rows), rungs, -1)], axis=1)
        self.states[rows] = ladder[place, climbed]
        rates = (ladder[place, climbed] - ladder[place, climbed - 1]) / steps[:, :1]
        self._rates[rows] = np.where(climbed[:, None] > 0, rates, self._rates[rows])
        multiples = np.column_stack([low, trials, np.where(top < high, high, np.inf)])
        self.reached[rows], self.failed_at[rows] = multiples[place, climbed], multiples[place, climbed + 1]
        self._is_sure[rows] = (climbed == 0) & is_short[:, 0]


def settle(pole: Equilibrium, works: Array) -> Generator[None, None, tuple[Array, Mask]]:
    """The amounts under the whole of each set of loads, in finite rotation, and which sets stand."""
    guess, _ = pole.first_order(works)
    states, stands = yield from step(pole, works, guess, np.zeros(len(works), bool), TOLERANCE)
    if len(rows := np.flatnonzero(~stands)):
        unloaded = yield from _unloaded(pole, works)
        paths = _Paths(pole, works[rows], unloaded, guess[rows], reached=0.0)
        yield from paths.follow(most=1.0, is_least_wanted=False)
        states[rows], stands[rows] = paths.states, paths.reached >= 1
    return states[:, : pole.shapes.count], stands


def first_step(
    pole: Equilibrium, works: Array, start: Array, is_short: Mask, tolerance: float
) -> Generator[None, None, tuple[Array, Mask]]:
    """A `step` from first order. The sets marked short are settled in full, and any far past falling are not tried."""
    states, stands = start.copy(), np.zeros(len(works), bool)
    rows = np.flatnonzero(pole.leans(states, is_finite=False) < HOPELESS_LEAN)
    states[rows], stands[rows] = yield from step(pole, works[rows], states[rows], stands[rows], tolerance)
    if len(rows := np.flatnonzero(is_short & ~stands)):
        distinct, like = np.unique(works[rows], axis=0, return_inverse=True)
        amounts, is_standing = yield from settle(pole, distinct)
        states[rows], stands[rows] = pole.states(amounts)[like.ravel()], is_standing[like.ravel()]
    return states, stands


def least_multiple(pole: Equilibrium, works: Array, amounts: Array, stands: Mask) -> Generator[None, None, float]:
    """The least multiple of any set's loads at which the pole buckles or its tip moves too far. It may be infinite.

    It goes on from what `settle` found, and is over 1 only if every set stands. A guy's pretension is not multiplied.
    """
    unloaded = yield from _unloaded(pole, works)
    if stands.all():
        paths, most = _Paths(pole, works, unloaded, pole.states(amounts), reached=1.0), MOST_MULTIPLE
    else:
        guess, _ = pole.first_order(works[~stands])
        paths, most = _Paths(pole, works[~stands], unloaded, guess, reached=0.0), 1 - PRECISION / 2
    yield from paths.follow(most, is_least_wanted=True)
    reached, failed_at = float(paths.reached.min()), float(paths.failed_at.min())
    if reached >= MOST_MULTIPLE:
        return np.inf
    return (reached + min(failed_at, most)) / 2 if reached else 0.0
