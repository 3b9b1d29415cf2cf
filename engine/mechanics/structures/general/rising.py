"""Following a structure as a storm rises, along many paths at once: a path is, say, one direction of the wind.

A `level` is any measure of the storm in which the loads are nearly straight, such as the square of the gust. `uses`
are loads over strengths, the pole's first.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices, Mask

RUNGS = 4  # Levels that a path tries at once, on its way to a limit.
SHORT_STEP = 0.004  # Of the level. Only the failure of so short a step is believed.
SHORTEST_STEP = 5e-4
SURELY_BROKEN = 5.0  # A use of the pole past which a path is not followed.
NEARLY_BROKEN = 3.0  # Past this, rough figures will do.
ROUGH = 10.0  # Times the tolerance, or the short step.
LEAST_USE = 0.05  # Errors in a smaller use are measured against this.


@dataclass(frozen=True, eq=False, kw_only=True)
class Tried:
    """Each has a row for each set of loads."""

    states: Array
    stands: Mask
    uses: Array

    @classmethod
    def joined(cls, parts: Sequence[Tried]) -> Tried:
        return cls(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in vars(parts[0])})


# From paths, levels, the states to start from (None for first order), and which of those are only a short step away.
Attempt = Callable[[Indices, Array, Array | None, Mask], Generator[None, None, Tried]]


class Rising:
    """Call `climb`, then `refine`, then read `limits` and `uses_at`."""

    def __init__(self, attempt: Attempt, count: int, ladder: Array, rough_past: float) -> None:
        """The `ladder` rises from 0 to the last level that is wanted. Levels over `rough_past` hardly ever come."""
        self._attempt, self._count, self._ladder, self._rough_past = attempt, count, ladder, rough_past
        self.limits = np.full(count, np.inf)  # The level at which each path loses stability.
        # Every point at which the structure was found to stand, path by path and rising.
        self._paths, self._levels = np.zeros(0, np.intp), np.zeros(0)
        self._states = self._uses = np.zeros((0, 0))

    def _keep(self, paths: Indices, levels: Array, tried: Tried, is_kept: Mask) -> Indices:
        """Returns the places that the new points take."""
        before, states, uses = len(self._paths), tried.states[is_kept], tried.uses[is_kept]
        paths, levels = np.concatenate([self._paths, paths[is_kept]]), np.concatenate([self._levels, levels[is_kept]])
        if before:
            states, uses = np.concatenate([self._states, states]), np.concatenate([self._uses, uses])
        order = np.lexsort((levels, paths))
        self._paths, self._levels, self._states, self._uses = paths[order], levels[order], states[order], uses[order]
        return np.argsort(order)[before:]

    def _ends(self) -> Indices:
        return np.searchsorted(self._paths, np.arange(self._count), side="right") - 1

    def climb(self) -> Generator[None, None, None]:
        """To the top of the ladder, or to where the structure falls or its pole is sure to have broken."""
        count, ladder = self._count, self._ladder
        paths, levels = np.arange(count).repeat(len(ladder)), np.tile(ladder, count)
        tried = yield from self._attempt(paths, levels, None, levels == 0)
        climbed = tried.stands.reshape(count, -1).cumprod(axis=1).sum(axis=1)
        self._keep(paths, levels, tried, (np.arange(len(ladder)) < np.maximum(climbed, 1)[:, None]).ravel())
        self.limits[climbed == 0] = 0.0
        failed_at = np.append(ladder, np.inf)[climbed]
        while True:
            ends = self._ends()
            is_open = np.isinf(self.limits) & (self._levels[ends] < ladder[-1]) & (self._uses[ends, 0] < SURELY_BROKEN)
            if not len(rows := np.flatnonzero(is_open)):
                return
            failed_at[rows] = yield from self._advance(rows, ends[rows], failed_at[rows])

    def _advance(self, rows: Indices, ends: Indices, high: Array) -> Generator[None, None, Array]:
        """Each path tries rungs up to where it last failed, and keeps those below the first that fails again."""
        low, ladder = self._levels[ends], self._ladder
        before = np.where(low > 0, ends - 1, ends)
        last_step = np.where(low > 0, low - self._levels[before], ladder[1])
        top = np.minimum(np.where(np.isinf(high), low + 2 * RUNGS * last_step, high), 2 * low + ladder[1])
        top = np.minimum(top, ladder[-1])
        steps = (top - low)[:, None] * (np.arange(1, RUNGS + 1) / RUNGS)
        levels = low[:, None] + steps
        levels[:, -1] = top
        is_rough = (self._uses[ends, 0] > NEARLY_BROKEN) | (low > self._rough_past)
        short = np.where(is_rough, ROUGH, 1.0) * SHORT_STEP * np.maximum(low, ladder[1])
        is_short = steps <= short[:, None]
        rates = (self._states[ends] - self._states[before]) / last_step[:, None]
        start = self._states[ends, None] + steps[..., None] * rates[:, None]
        paths = rows.repeat(RUNGS)
        tried = yield from self._attempt(paths, levels.ravel(), start.reshape(len(paths), -1), is_short.ravel())
        climbed, place = tried.stands.reshape(-1, RUNGS).cumprod(axis=1).sum(axis=1), np.arange(len(rows))
        self._keep(paths, levels.ravel(), tried, (np.arange(RUNGS) < climbed[:, None]).ravel())
        bounds = np.column_stack([low, levels, np.where(top < high, high, np.inf)])
        reached, failed_at = bounds[place, climbed], bounds[place, climbed + 1]
        is_sure = (climbed < RUNGS) & is_short[place, np.minimum(climbed, RUNGS - 1)] & (steps[:, 0] <= short / 2)
        self.limits[rows[is_sure]] = (reached + failed_at)[is_sure] / 2
        return failed_at

    def refine(self, tolerance: float) -> Generator[None, None, None]:
        """Halves each step until the uses at its middle are within this share of the straight line between its ends."""
        lows = np.flatnonzero(np.diff(self._paths) == 0)
        while True:
            low, high = self._levels[lows], self._levels[lows + 1]
            is_wide = high - low > SHORTEST_STEP * np.maximum(high, self._ladder[1]) * 4
            if not len(lows := lows[is_wide & (self._uses[lows, 0] < SURELY_BROKEN)]):
                return
            paths, low = self._paths[lows], self._levels[lows]
            levels, start = (low + self._levels[lows + 1]) / 2, (self._states[lows] + self._states[lows + 1]) / 2
            expected = (self._uses[lows] + self._uses[lows + 1]) / 2
            is_rough = (self._uses[lows, 0] > NEARLY_BROKEN) | (low > self._rough_past)
            tried = yield from self._attempt(paths, levels, start, np.ones(len(lows), bool))
            errors = (np.abs(tried.uses - expected) / np.maximum(expected, LEAST_USE)).max(axis=1)
            is_bent = errors > tolerance * np.where(is_rough, ROUGH, 1.0)
            middles = self._keep(paths, levels, tried, tried.stands)[is_bent[tried.stands]]
            lows = np.concatenate([middles - 1, middles])

    def uses_at(self, levels: Array) -> Array:
        """(use, path, level): the worst up to each level. Past a path's last point they grow as the level does."""
        ends, first = self._ends(), self._ladder[1]
        found = np.empty((self._uses.shape[1], self._count, len(levels)))
        for path, (start, end) in enumerate(zip(np.append(0, ends[:-1] + 1), ends + 1, strict=True)):
            known, uses = self._levels[start:end], self._uses[start:end]
            growth = np.maximum((levels + first) / (known[-1] + first), 1.0)
            passed = np.maximum.accumulate(uses)[np.searchsorted(known, levels, side="right") - 1]
            for place, own in enumerate(uses.T):
                found[place, path] = np.maximum(np.interp(levels, known, own), passed[:, place]) * growth
        return found
