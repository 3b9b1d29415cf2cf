"""Weibull fits by maximum likelihood, with Wilks's likelihood-ratio bounds.

Write H(t) = exp(level)·(t - shift)^shape. At a fixed shape the log-likelihood is concave in the level, whatever the
censoring, so every search here is in one dimension and needs no starting guess. Sums are taken in logarithms, so the
unit of age does not matter.
"""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from engine.basics.arrays import Array
from engine.probability.survival.lifetimes import Counts, Lifetimes
from engine.probability.survival.weibull import LARGEST_LOG, NoEstimate, WeibullLife, bounded_exp

SHAPES = np.geomspace(0.01, 1000, 21)
DROP_95 = float(special.chdtri(1, 0.05)) / 2  # The fall in log-likelihood at a 95% bound.
RIM_SHAPES = 41
NEWTON_STEPS = 8
MOST_MOVES, INTERVALS_PER_STEP = 500, 200_000  # Of a simplex, in all; and of moves times intervals, between yields.
NEAR = 1.6  # The ratio of shapes that brackets a neighbour's peak.


def drop_95(records: Lifetimes, parameters: int) -> float:
    """The fall at a 95% bound, with a Bartlett factor: Wilks's limit alone holds 90% of the time with four failures.

    The factor's size is Polewright's own, set by simulation. It fades as more poles stand. One parameter needs none.
    """
    return DROP_95 * (1 + parameters * (parameters - 1) / math.sqrt(records.failures * records.total))


def _log_sum(points: Counts, shape: float) -> float:
    """ln Σ count·exp(shape·x)."""
    if not len(points.values):
        return -math.inf
    top = points.values.max()
    return float(shape * top + math.log(points.counts @ np.exp(shape * (points.values - top))))


def _log_exposure(exits: Counts, entries: Counts, shape: float) -> float | None:
    """ln Σ (H(exit) - H(entry)) at level 0, from ages as logarithms. None where no time was seen to pass."""
    total = _log_sum(exits, shape)
    # Taking the entries away leaves nothing but rounding when the two sums agree.
    if total == -math.inf or (gap := _log_sum(entries, shape) - total) > -1e-11:
        return None
    return total + math.log(-math.expm1(gap))


@dataclass(frozen=True)
class _Slice:
    """The log-likelihood at one shape: constant + failures·level - exp(level)·exposure + Σ ln(1 - exp(-ΔH))."""

    constant: float
    exact_failures: float
    log_exposure: float
    log_widths: Array  # ln ΔH of each interval, at level 0.
    within: Array

    def value(self, level: float) -> float:
        linear = self.constant + self.exact_failures * level - math.exp(min(level + self.log_exposure, LARGEST_LOG))
        if not len(self.within):
            return linear
        logs = level + self.log_widths
        # Far down, 1 - exp(-x) equals x, which may underflow where its logarithm does not.
        intervals = np.where(logs < -30, logs, np.log(-np.expm1(-np.exp(logs.clip(-30, 30)))))
        return linear + float(self.within @ intervals)

    def best_level(self) -> float:
        highest = math.log(self.exact_failures + self.within.sum()) - self.log_exposure
        if not len(self.within):
            return highest
        # The slope is convex in exp(level), so Newton's steps from 0 rise to its root, mostly in two or three.
        failures, widths = self.exact_failures + self.within.sum(), np.exp(np.minimum(highest + self.log_widths, 300))
        ratio = failures / (failures + self.within @ widths / 2)
        for _ in range(NEWTON_STEPS):
            hazards = np.minimum(ratio * widths, 600)
            shares = 1 / special.exprel(hazards)
            fall = failures * ratio - self.within @ (shares * (1 - shares - hazards))
            step = (self.exact_failures + self.within @ shares - failures * ratio) / fall
            ratio *= 1 + step
            if abs(step) < 1e-7:
                return highest + math.log(ratio)

        def slope(level: float) -> float:
            shares = 1 / special.exprel(np.exp(np.minimum(level + self.log_widths, 6.5)))
            return self.exact_failures + float(np.sum(self.within * shares)) - math.exp(level + self.log_exposure)

        reach = 1.0
        while slope(highest - reach) <= 0:
            reach *= 4
        return optimize.brentq(slope, highest - reach, highest + 0.1, xtol=1e-13)

    def level_at(self, target: float, best: float, direction: int) -> float:
        """Where the log-likelihood falls to `target`, on one side of its peak."""
        if (height := self.value(best) - target) <= 0:
            return best
        # Near its peak the curve is a parabola whose bend is about the number of failures.
        reach = 1.3 * math.sqrt(2 * height / (self.exact_failures + self.within.sum()))
        while self.value(best + direction * reach) > target:
            reach *= 3
        return optimize.brentq(
            lambda level: max(self.value(level) - target, -1e6), best, best + direction * reach, xtol=1e-10
        )


@dataclass(frozen=True)
class LikelihoodFit:
    life: WeibullLife
    log_likelihood: float


class Likelihood:
    """The records at one time shift. Its generators yield between evaluations, so a long fit can be cancelled."""

    def __init__(self, records: Lifetimes, shift: float = 0.0) -> None:
        if records.failures == 0:
            raise NoEstimate("none failed")
        if shift >= records.first_failure:
            raise NoEstimate(f"a failure by age {records.first_failure:g} is not after the time shift of {shift:g}")
        self.shift, self.within = shift, records.within
        self.exact, self.entries = records.exact.logarithms(shift), records.entries.logarithms(shift)
        self.sound = Counts.joined([records.unfailed.logarithms(shift), records.interval_starts().logarithms(shift)])
        with np.errstate(divide="ignore"):
            self.log_lower = np.log(np.where(records.lower > 0, np.maximum(records.lower - shift, 0.0), 0.0))
        self.log_upper = np.log(records.upper - shift)
        self._exits = Counts.joined([self.exact, self.sound])
        self._sum_of_logs = float(np.sum(self.exact.counts * self.exact.values))

    def _slice(self, shape: float) -> _Slice | None:
        """None where no time was seen to pass without a failure."""
        if (log_exposure := _log_exposure(exits=self._exits, entries=self.entries, shape=shape)) is None:
            return None
        log_ratios = np.minimum(shape * (self.log_lower - self.log_upper), -1e-300)
        return _Slice(
            constant=self.exact.total * math.log(shape) + (shape - 1) * self._sum_of_logs,
            exact_failures=self.exact.total,
            log_exposure=log_exposure,
            log_widths=shape * self.log_upper + np.log(-np.expm1(log_ratios)),
            within=self.within,
        )

    def _life(self, shape: float, level: float) -> WeibullLife:
        return WeibullLife(shape=shape, scale=math.exp(min(max(-level / shape, -690), 690)), shift=self.shift)

    def profile(self, shape: float) -> float:
        """The best log-likelihood at this shape."""
        section = self._slice(shape)
        return section.value(section.best_level()) if section else -math.inf

    def fit_at(self, shape: float) -> LikelihoodFit:
        section = self._slice(shape)
        if section is None:
            raise NoEstimate("none was seen to stay sound for any time")
        level = section.best_level()
        return LikelihoodFit(self._life(shape, level), section.value(level))

    def fit(self, fixed_shape: float | None = None, near: float | None = None) -> Generator[None, None, LikelihoodFit]:
        """The likeliest life, with a shape from 0.01 to 1000 unless it is fixed. Raises `NoEstimate` if none is.

        `near` is the shape at a neighbouring time shift. A clear peak beside it spares the search of all shapes.
        """
        if fixed_shape is not None or self._slice(1.0) is None:
            return self.fit_at(fixed_shape or 1.0)
        if near is not None and SHAPES[1] < near < SHAPES[-2]:
            yield
            below, at, above = (self.profile(near * factor) for factor in (1 / NEAR, 1, NEAR))
            if math.isfinite(below + above) and at > max(below, above) + 1e-3 + 1e-11 * abs(at):
                return self._peak_between(near / NEAR, near * NEAR)
        profile = np.empty(len(SHAPES))
        for index, shape in enumerate(SHAPES):
            profile[index] = self.profile(shape)
            yield
        usable = np.flatnonzero(np.isfinite(profile))
        peak = int(np.argmax(profile))
        is_level = profile[usable[[0, -1]]] > profile[peak] - 1e-7 - 1e-11 * abs(profile[peak])
        if is_level.all():
            raise NoEstimate("every shape fits the records equally well, as when all were inspected at one age")
        if is_level[1]:
            raise NoEstimate(
                "the likelihood rises without end with the shape, as when only the oldest failed or all failed at "
                "one age"
            )
        if is_level[0]:
            raise NoEstimate(
                "the likelihood rises as the shape falls to zero: the old failed far less often than the young"
            )
        return self._peak_between(SHAPES[peak - 1], SHAPES[peak + 1])

    def _peak_between(self, low: float, high: float) -> LikelihoodFit:
        found = optimize.minimize_scalar(
            lambda log_shape: -max(self.profile(math.exp(log_shape)), -1e300),
            bounds=np.log([low, high]),
            method="bounded",
            options={"xatol": 1e-10},
        )
        return self.fit_at(math.exp(found.x))

    def rim(
        self, best_shape: float, target: float, is_fixed: bool, count: int = RIM_SHAPES
    ) -> Generator[None, None, tuple[list[WeibullLife], bool]]:
        """Lives at `count` shapes whose log-likelihood is `target`, and whether they run past the shapes searched."""
        shapes, is_open = np.array([best_shape]), False
        if not is_fixed:
            ends = []
            for limit in (SHAPES[0], SHAPES[-1]):
                yield
                ends.append(self._shape_at(target, best=best_shape, limit=limit))
                is_open |= ends[-1] == limit
            # Even steps of angle round what is nearly an ellipse.
            low, high = np.log(ends)
            shapes = np.exp((low + high) / 2 + (high - low) / 2 * np.cos(np.linspace(0, math.pi, count)))
        lives = []
        for shape in shapes:
            yield
            if section := self._slice(shape):
                best = section.best_level()
                lives += [self._life(shape, section.level_at(target, best=best, direction=side)) for side in (-1, 1)]
        return lives, is_open

    def _shape_at(self, target: float, best: float, limit: float) -> float:
        """The shape between `best` and `limit` at which the profile falls to `target`, or `limit` if it never does."""

        def excess(log_shape: float) -> float:
            return max(self.profile(math.exp(log_shape)) - target, -1e6)

        if excess(math.log(limit)) >= 0:
            return limit
        if excess(math.log(best)) <= 0:
            return best
        return math.exp(optimize.brentq(excess, math.log(best), math.log(limit), xtol=1e-9))


def scale_bound_without_failures(records: Lifetimes, shape: float, shift: float) -> float | None:
    """The scale at which no failure would be seen only 5% of the time: a one-sided 95% lower bound."""
    exits, entries = records.unfailed.logarithms(shift), records.entries.logarithms(shift)
    log_exposure = _log_exposure(exits=exits, entries=entries, shape=shape)
    return None if log_exposure is None else float(bounded_exp((log_exposure - math.log(-math.log(0.05))) / shape))


def fit_lognormal(data: Likelihood, start: WeibullLife) -> Generator[None, None, tuple[float, float, float] | None]:
    """The likeliest lognormal's median, log deviation and log-likelihood. None if the search from `start` fails."""
    failures = data.exact.total + float(data.within.sum())

    def cost(parameters: Array) -> float:
        # In units of the Weibull fit's spread, so that both parameters are about 1.
        centre = math.log(start.scale) + parameters[0] / start.shape
        spread = float(bounded_exp(parameters[1])) / start.shape

        def log_survival(logs: Array) -> Array:
            return special.log_ndtr((centre - logs) / spread)

        exact = data.exact.values
        densities = -0.5 * ((exact - centre) / spread) ** 2 - exact - np.log(spread * math.sqrt(2 * math.pi))
        lower = log_survival(data.log_lower)
        intervals = lower + np.log(-np.expm1(log_survival(data.log_upper) - lower))
        total = np.sum(data.exact.counts * densities) + np.sum(data.within * intervals)
        total += np.sum(data.sound.counts * log_survival(data.sound.values))
        total -= np.sum(data.entries.counts * log_survival(data.entries.values))
        # The sound part of an interval is in `sound` already.
        total -= np.sum(data.within * lower)
        return -total / failures if np.isfinite(total) else 1e300

    known: dict[bytes, float] = {}

    def remembered(parameters: Array) -> float:
        if (key := parameters.tobytes()) not in known:
            known[key] = cost(parameters)
        return known[key]

    # The search cannot pause, so a long one is taken up again from its last simplex, whose costs are known.
    simplex = np.array([[0, 0.3], [0.5, 0.3], [0, 0.8]])
    moves = min(max(INTERVALS_PER_STEP // (len(data.within) + 1), 2), MOST_MOVES)
    for _ in range(MOST_MOVES // moves):
        yield
        with np.errstate(all="ignore"):
            options = {"xatol": 1e-6, "fatol": 1e-11, "initial_simplex": simplex, "maxiter": moves + 1}
            found = optimize.minimize(remembered, simplex[0], method="Nelder-Mead", options=options)
        if found.success:
            break
        simplex = found.final_simplex[0]
    if not found.success or found.fun >= 1e300:
        return None
    median = float(bounded_exp(math.log(start.scale) + found.x[0] / start.shape))
    return median, float(bounded_exp(found.x[1])) / start.shape, -float(found.fun) * failures
