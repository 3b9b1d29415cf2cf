"""Following a structure as a storm rises, along many paths at once: a path is, say, one direction of the wind.

A `level` is any measure of the storm in which the loads are nearly straight, such as the square of the gust. `uses`
are loads over strengths, the pole's first.
"""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices, Mask

MOST_RUNGS = 4  # Levels that a path tries at once.
CHEAP_SETS = 48  # So many cost about twice as much as one.
FIRST_SETS = 400  # Few paths try several rungs of the ladder from first order, since many small steps would cost more.
SHORT_STEP = 0.004  # Of the level. Only the failure of so short a step is believed, unless rough figures will do.
PATIENT_STEP = 0.04  # A longer one is given up as soon as it strays.
SHORTEST_STEP = 0.002


@dataclass(frozen=True, eq=False, kw_only=True)
class Tried:
    """Each has a row for each set of loads."""

    states: Array
    stands: Mask
    uses: Array

    @classmethod
    def joined(cls, parts: Sequence[Tried]) -> Tried:
        return cls(**{name: np.concatenate([getattr(part, name) for part in parts]) for name in vars(parts[0])})


# From paths, levels, the states to start from (None for first order), and which of those are only a short step away
# (None if each lies between two that stand).
Attempt = Callable[[Indices, Array, Array | None, Mask | None], Generator[None, None, Tried]]


@dataclass(frozen=True, kw_only=True)
class Care:
    """How closely the uses are followed, and where rough figures will do."""

    tolerance: float  # A share of each use.
    last_step: float  # Of Newton's method, over the state. The error that it leaves is about its square.
    least_use: float  # Errors in a smaller use of the pole are measured against this.
    least_other_use: float  # Likewise, of the other parts.
    broken_use: float  # Past this use the pole has very likely broken.
    last_use: float  # Past this a path is not followed.
    last_level: float = np.inf  # Nor past this.
    rare_level: float = np.inf  # Higher levels hardly ever come.
    roughest: float  # Times the tolerance, or the short step.

    def note(self, paths: Indices, levels: Array, uses: Array) -> None:
        """Is told of each point that is found. The uses at a limit are infinite."""

    def is_wanted(self, paths: Indices, levels: Array, uses: Array) -> Mask:
        """Whether to go on from these points."""
        return (levels < self.last_level) & (uses[:, 0] < self.last_use)

    def roughness(self, paths: Indices, levels: Array, uses: Array) -> Array:
        excess = np.maximum(uses[:, 0] / self.broken_use, levels / self.rare_level)
        return np.clip(excess**6, 1.0, self.roughest)


class Rising:
    """Call `climb`, then `refine`, then read `limits` and `uses_at`."""

    def __init__(self, attempt: Attempt, count: int, ladder: Array, care: Care) -> None:
        """The `ladder` rises from 0 to the last level that is wanted."""
        self._attempt, self._count, self._ladder, self._care = attempt, count, ladder, care
        self.limits = np.full(count, np.inf)  # The level at which each path loses stability.
        # Every point at which the structure was found to stand, path by path and rising.
        self._paths, self._levels = np.zeros(0, np.intp), np.zeros(0)
        self._states = self._uses = np.zeros((0, 0))

    def _places(self, paths: Indices, levels: Array) -> Array:
        """The paths laid end to end, so that one search serves them all."""
        return 2 * paths + levels / (levels + self._ladder[-1])

    def _keep(self, paths: Indices, levels: Array, tried: Tried, is_kept: Mask) -> None:
        states, uses = tried.states[is_kept], tried.uses[is_kept]
        self._care.note(paths[is_kept], levels[is_kept], uses)
        if len(self._paths):
            states, uses = np.concatenate([self._states, states]), np.concatenate([self._uses, uses])
        paths, levels = np.concatenate([self._paths, paths[is_kept]]), np.concatenate([self._levels, levels[is_kept]])
        order = np.argsort(self._places(paths, levels), kind="stable")
        self._paths, self._levels = paths[order], levels[order]
        self._states, self._uses = states.take(order, axis=0), uses.take(order, axis=0)

    def _ends(self) -> Indices:
        return np.searchsorted(self._paths, np.arange(self._count), side="right") - 1

    def level_of(self, use: float) -> Array:
        """Roughly where the pole's use first comes to this on each path, whether or not it stands so far."""
        levels, uses, ends, first = self._levels, self._uses[:, 0], self._ends(), self._ladder[1]
        found = (levels[ends] + first) * use / (uses[ends] + 1e-9) - first
        over = np.flatnonzero(uses >= use)
        paths, places = np.unique(self._paths[over], return_index=True)
        high = over[places]
        low = np.where(levels[high] > 0, high - 1, high)
        rises = np.maximum(uses[high] - uses[low], 1e-9)
        found[paths] = levels[high] - (levels[high] - levels[low]) * (uses[high] - use) / rises
        return found

    def climb(self) -> Generator[None, None, None]:
        """To the top of the ladder, or to where the structure falls. Many paths climb by one rung at a time."""
        count, ladder = self._count, self._ladder
        last_level = min(ladder[-1], self._care.last_level)
        first = ladder[: np.clip(FIRST_SETS // count, 2, np.searchsorted(ladder, last_level) + 1)]
        paths, levels = np.arange(count).repeat(len(first)), np.tile(first, count)
        tried = yield from self._attempt(paths, levels, None, levels == 0)
        climbed = tried.stands.reshape(count, -1).cumprod(axis=1).sum(axis=1)
        self._keep(paths, levels, tried, (np.arange(len(first)) < np.maximum(climbed, 1)[:, None]).ravel())
        self.limits[climbed == 0] = 0.0
        failed_at = np.full(count, np.inf)  # First order is too poor a start for its failure to mean much.
        while True:
            ends = self._ends()
            levels = self._levels[ends]
            is_open = (levels < ladder[-1]) & self._care.is_wanted(np.arange(count), levels, self._uses[ends])
            if not len(rows := np.flatnonzero(is_open & np.isinf(self.limits))):
                return
            failed_at[rows] = yield from self._advance(rows, ends[rows], failed_at[rows])

    def _advance(self, rows: Indices, ends: Indices, high: Array) -> Generator[None, None, Array]:
        """Each path tries some levels, and keeps those below the first that fails. Returns where each last failed."""
        low, ladder, rungs = self._levels[ends], self._ladder, int(np.clip(CHEAP_SETS // len(rows), 1, MOST_RUNGS))
        before = np.where(low > 0, ends - 1, ends)
        last_step, scale = np.where(low > 0, low - self._levels[before], ladder[1]), np.maximum(low, ladder[1])
        short = SHORT_STEP * self._care.roughness(rows, low, self._uses[ends]) * scale
        top = np.minimum(ladder[np.searchsorted(ladder, low, side="right")], high)
        if rungs == 1:
            top = np.where((top == high) & (high - low > short), (low + high) / 2, top)
        steps = (top - low)[:, None] * (np.arange(1, rungs + 1) / rungs)
        levels, paths = low[:, None] + steps, rows.repeat(rungs)
        levels[:, -1] = top
        rates = (self._states[ends] - self._states[before]) / last_step[:, None]
        start = (self._states[ends, None] + steps[..., None] * rates[:, None]).reshape(len(paths), -1)
        is_patient = steps <= np.minimum(short, PATIENT_STEP * scale)[:, None]
        tried = yield from self._attempt(paths, levels.ravel(), start, is_patient.ravel())
        climbed, place = tried.stands.reshape(-1, rungs).cumprod(axis=1).sum(axis=1), np.arange(len(rows))
        bounds = np.column_stack([low, levels, np.where(top < high, high, np.inf)])
        reached, failed_at = bounds[place, climbed], bounds[place, climbed + 1]
        # Rungs that were tried only to find a limit are not worth keeping, but for the last two.
        below = climbed[:, None] - np.arange(rungs)
        self._keep(paths, levels.ravel(), tried, ((below > 0) & (below <= 2)).ravel())
        is_sure = (climbed < rungs) & (failed_at - low <= short)
        self.limits[rows[is_sure]] = (reached + failed_at)[is_sure] / 2
        self._care.note(rows[is_sure], failed_at[is_sure], np.full((is_sure.sum(), 1), np.inf))
        return failed_at

    def _differences(self) -> tuple[Mask, Array, Array, Array]:
        """For each step between points: whether it is on one path, its length and its slopes. Then, for each point,
        the second divided differences, which at the end of a path are those next to it."""
        is_step = np.diff(self._paths) == 0
        steps = np.where(is_step, np.diff(self._levels), 1.0)[:, None]
        slopes = np.diff(self._uses, axis=0) / steps * is_step[:, None]
        bends, is_inner = np.zeros_like(self._uses), np.zeros(len(self._uses), bool)
        is_inner[1:-1] = is_step[1:] & is_step[:-1]
        bends[1:-1] = np.diff(slopes, axis=0) / (steps[1:] + steps[:-1]) * is_inner[1:-1, None]
        firsts, lasts = np.flatnonzero(is_step & ~is_inner[:-1]), np.flatnonzero(is_step & ~is_inner[1:])
        bends[firsts], bends[lasts + 1] = bends[firsts + 1], bends[lasts]
        return is_step, steps, slopes, bends

    def refine(self) -> Generator[None, None, None]:
        """Halves each step until the parabolas through its neighbours on either side agree at its middle."""
        care, is_barred = self._care, np.zeros(self._count, bool)
        least = np.where(np.arange(self._uses.shape[1]), care.least_other_use, care.least_use)
        while True:
            is_step, steps, _, bends = self._differences()
            levels, uses = self._levels, self._uses
            doubts = np.abs(np.diff(bends, axis=0)) + 0.05 * np.abs(bends[1:] + bends[:-1])
            errors = (doubts / np.maximum(np.maximum(uses[1:], uses[:-1]), least)).max(axis=1)
            allowed = care.tolerance * care.roughness(self._paths[:-1], levels[:-1], uses[:-1])
            is_bent = errors * steps[:, 0] ** 2 / 8 > allowed
            is_wide = steps[:, 0] > SHORTEST_STEP * np.maximum(levels[1:], self._ladder[1])
            if not len(lows := np.flatnonzero(is_step & is_bent & is_wide & ~is_barred[self._paths[1:]])):
                return
            paths, middles = self._paths[lows], (levels[lows] + levels[lows + 1]) / 2
            start = (self._states[lows] + self._states[lows + 1]) / 2
            tried = yield from self._attempt(paths, middles, start, None)
            self._keep(paths, middles, tried, tried.stands)
            # A path that snaps through has no shape part of the way, and is left once nothing more can be found on it.
            is_barred[np.setdiff1d(paths, paths[tried.stands])] = True

    def uses_at(self, levels: Array) -> Array:
        """(use, path, level): the worst up to each level, from one row of levels or one for each path.

        Between points it is Hermite's cubic, with slopes limited so that it cannot overshoot. Past a path's last point
        the uses grow as the level does.
        """
        _, steps, slopes, bends = self._differences()
        rises, bulge = slopes * steps, steps * steps
        # Over a step, u = u₀ + rise·t + t(1 - t)(early·(1 - t) + late·t). An end's slope is 0 to 3 times the mean.
        sign, size = np.sign(rises), np.abs(rises)
        early = sign * np.clip(-sign * bends[:-1] * bulge, -size, 2 * size)
        late = sign * np.clip(-sign * bends[1:] * bulge, -2 * size, size)
        terms = np.zeros((5, *self._uses.shape))
        terms[0], terms[1:4, :-1] = self._uses, (rises + early, late - 2 * early, early - late)
        lifts = self._paths[:, None] * (self._uses.max() + 1)
        terms[4] = np.maximum.accumulate(self._uses + lifts) - lifts
        paths, first = np.arange(self._count)[:, None], self._ladder[1]
        last = self._levels[self._ends(), None]
        within = np.minimum(levels, last)
        at = np.searchsorted(self._places(self._paths, self._levels), self._places(paths, within), side="right") - 1
        part = (within - self._levels[at]) / np.append(steps, 1.0)[at]
        growth = np.maximum((levels + first) / (last + first), 1.0)
        found = np.empty((self._uses.shape[1], *at.shape))
        for place, (start, linear, square, cube, passed) in enumerate(terms.transpose(2, 0, 1).copy()):
            between = start[at] + part * (linear[at] + part * (square[at] + part * cube[at]))
            found[place] = np.maximum(between, passed[at]) * growth
        return found
