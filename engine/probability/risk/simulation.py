"""A check on the quadrature: whole lives drawn at random, each with its strengths, its decay and every year's storms.

It takes the loads and the law of decay as given, and none of the quadrature's algebra. The load's factor, each guy and
each anchor are drawn apart, each storm has its own direction, and a pole that an inspection finds gives way to a new
one. Lives that break in the years or the storms survived are thrown away.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtri

from engine.basics.arrays import Array, Indices, Mask
from engine.probability.distributions import Distribution, from_moments
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.directions import Around
from engine.probability.risk.exposure import Climate
from engine.probability.risk.inspection import Cycle
from engine.probability.risk.simulated_storms import Strengths, Weather
from engine.probability.sampling import (
    FEWEST_FAILURES,
    Z_95,
    Estimate,
    Plan,
    Sampler,
    Stopped,
    Tally,
    estimate_probability,
    sample_blocks,
)

RAREST_DRAW = 1e-10
YEARS_AT_ONCE = 150_000


@dataclass(frozen=True, kw_only=True)
class Subject:
    """One structure at its site."""

    climate: Climate
    arounds: Sequence[Around]  # One for each of the climate's hazards.
    bearing: float | None  # Of its own north, in degrees.
    strength: Distribution  # Of its pole alone, with a mean of 1.
    ageing: Ageing
    cycle: Cycle | None = None


def simulate_lives(subject: Subject, years: int, plan: Plan) -> Generator[Estimate, None, None]:
    """The running estimate of the chance that a structure which stands today, or one that replaces it, fails."""
    lives, past = _Lives(subject, years), len(subject.ageing.past_years()[0])
    block = max(YEARS_AT_ONCE // (years + past + len(subject.arounds[0].part_covs)), 1)
    if not (past or subject.climate.storms):
        yield from estimate_probability(Sampler(lambda *drawn: lives.draw(*drawn)[0], block, weight_scale=1.0), plan)
        return
    failed = lasted = Tally()
    with closing(sample_blocks(lives.draw, plan, block)) as blocks:
        for failing, lasting in blocks:
            failed, lasted = failed + failing, lasted + lasting
            yield (estimate := _share_failed(failed, lasted, plan))
            if estimate.stopped:
                return


def _favouring_rare(generator: np.random.Generator, size: int, count: int, share: float = 0.5) -> tuple[Array, Array]:
    """Rows of uniform numbers, and each row's weight. In a `share` of the rows one number is drawn log-uniform instead.

    Rare failures then turn up often, and no weight is over 2, so the estimate cannot be led astray.
    """
    uniforms, reach = 1 - generator.random((size, count)), -math.log(RAREST_DRAW)
    chosen = np.flatnonzero(generator.random(size) < share)
    uniforms[chosen, generator.integers(count, size=len(chosen))] = np.exp(-reach * generator.random(len(chosen)))
    return uniforms, 1 / (1 - share + share * np.mean((uniforms > RAREST_DRAW) / uniforms, axis=1) / reach)


@dataclass(frozen=True, kw_only=True)
class _Drawn:
    """What some structures keep for life. Each has a row."""

    ageing: Ageing
    pole: Array  # Its strength when new, as a share of the mean.
    load: Array  # The factor on every load.
    hardware: Array  # The strength of each guy and anchor, as a share of its rating.
    rejection_ages: Array
    weights: Array


class _Lives:
    def __init__(self, subject: Subject, years: int) -> None:
        self._subject, self._years = subject, years
        self._weather = Weather(subject.climate, subject.arounds, subject.bearing)
        self._hardware = [from_moments("lognormal", 1.0, cov) for cov in subject.arounds[0].part_covs]
        cycle = subject.cycle if subject.ageing.life else None
        self._inspections = cycle.years(years - 1) if cycle else np.zeros(0, np.intp)

    def draw(self, generator: np.random.Generator, size: int) -> tuple[Tally, Tally]:
        """Of the lives that stand today: those that then fail, and those that last."""
        with np.errstate(divide="ignore", invalid="ignore"):
            present = self._structures(generator, size, self._subject.ageing, favoured=0.5)
            chances, weights = _favouring_rare(generator, size, self._years * len(self._subject.arounds))
            fails, later_weights = self._future(generator, present, self._weather.levels(chances))
            stands = self._stands(generator, present)
        weights = present.weights * weights * later_weights
        return _tally(weights, stands & fails), _tally(weights, stands & ~fails)

    def _structures(self, generator: np.random.Generator, size: int, ageing: Ageing, favoured: float) -> _Drawn:
        load_cov = self._subject.climate.load_cov
        weakness, strength_weights = _favouring_rare(generator, size, 1 + len(self._hardware), favoured)
        haste, decay_weights = _favouring_rare(generator, size, 1, favoured)
        load, weights = np.ones((size, 1)), strength_weights * decay_weights
        if load_cov:
            heaviness, load_weights = _favouring_rare(generator, size, 1, favoured / 2)
            load, weights = (
                from_moments("lognormal", 1.0, load_cov).from_standard(-ndtri(heaviness)),
                weights * load_weights,
            )
        hardware = [part.quantile(own) for part, own in zip(self._hardware, weakness.T[1:], strict=True)]
        return _Drawn(
            ageing=ageing,
            pole=self._subject.strength.quantile(weakness[:, :1]),
            load=load,
            hardware=np.reshape(hardware, (-1, size)).T,
            rejection_ages=ageing.rejection_age(-np.log1p(-haste)),
            weights=weights,
        )

    def _strengths(self, drawn: _Drawn, years_on: Array) -> Strengths:
        """Times the model factor, and over the load's."""
        ageing, factor = drawn.ageing, self._subject.climate.factor
        pole = drawn.pole / drawn.load
        if law := ageing.published:
            own, load = math.log1p(law.cov**2), math.log1p(law.load_cov**2)
            standard = (np.log(pole) - (load - own) / 2) / math.sqrt(own + load)
            aged = own + _published_growth(np.maximum(ageing.age + years_on, 0))
            pole = np.exp(np.sqrt(aged + load) * standard + (load - aged) / 2)
        return Strengths(
            factor * pole * ageing.strength(drawn.rejection_ages, years_on), factor * drawn.hardware / drawn.load
        )

    def _future(self, generator: np.random.Generator, drawn: _Drawn, levels: list[Array]) -> tuple[Mask, Array]:
        """Whether each place sees a failure, and the weights of the poles that were set there after the present one."""
        size, years = len(drawn.pole), np.arange(self._years)
        fails, weights = np.zeros(size, bool), np.ones(size)
        places, set_in, favoured = np.arange(size), np.zeros((1, 1), np.intp), 0.25
        while True:
            removed_in = self._removal(generator, drawn, set_in)
            broken = self._weather.breaks(
                generator, self._strengths(drawn, np.maximum(years - set_in, 0) + 0.5), levels
            )
            fails[places] = np.any(broken & ((years >= set_in) & (years < removed_in)), axis=1)
            goes_on = ~fails[places] & (removed_in[:, 0] < self._years)
            if not goes_on.any():
                return fails, weights
            places, set_in, levels = places[goes_on], removed_in[goes_on], [own[goes_on] for own in levels]
            drawn = self._structures(generator, len(places), drawn.ageing.when_new(), favoured)
            weights[places] *= drawn.weights
            favoured = 0.0  # Or the weights of a long run of poles would multiply without bound.

    def _removal(self, generator: np.random.Generator, drawn: _Drawn, set_in: Indices) -> Indices:
        """The year at whose end an inspection finds each pole past its T, or else the last year."""
        cycle, years = self._subject.cycle, self._inspections
        if cycle is None or not len(years):
            return np.full(set_in.shape, self._years)
        is_due = (years > set_in) & (drawn.ageing.age + years - set_in >= drawn.rejection_ages)
        is_found = is_due & (generator.random(is_due.shape) < cycle.detection)
        return np.where(is_found, years, self._years).min(axis=1, keepdims=True)

    def _stands(self, generator: np.random.Generator, drawn: _Drawn) -> Mask:
        size, weather, (middles, lengths) = len(drawn.pole), self._weather, drawn.ageing.past_years()
        stands = np.ones(size, bool)
        if len(middles):
            levels = weather.levels(1 - generator.random((size, len(middles) * len(self._subject.arounds))))
            broke = weather.breaks(generator, self._strengths(drawn, middles), levels)
            stands = ~np.any(broke & (generator.random(broke.shape) < lengths), axis=1)
        for place, storm in enumerate(self._subject.climate.storms):
            if storm.years_ago <= drawn.ageing.age:
                stands &= ~weather.broke_in(generator, place, self._strengths(drawn, np.array([-storm.years_ago])))
        return stands


def _published_growth(age: Array) -> Array:
    """What decay adds to σ² under the published law: ln((1 - q + q(0.11 + (1 - L)²))/(1 - qL)²). See `published`."""
    decayed, loss = np.minimum(1.3e-4 * age**1.846, 1), np.clip(0.014418 * age - 0.10683, 0, 1)
    return np.log((1 - decayed + decayed * (0.11 + (1 - loss) ** 2)) / np.maximum(1 - decayed * loss, 1e-6) ** 2)


def _tally(weights: Array, is_counted: Mask) -> Tally:
    own = weights[is_counted]
    return Tally(samples=len(weights), failures=len(own), weights=float(own.sum()), squares=float(own @ own))


def _share_failed(failed: Tally, lasted: Tally, plan: Plan) -> Estimate:
    """p = Σw of the failed over Σw of both, whose variance is ((1 - p)²·Σw²_failed + p²·Σw²_lasted) / (Σw)².

    The interval is Wilson's, for the number of unweighted lives that has that variance, so it stays open near p = 1.
    """
    share, low, high, cov = None, 0.0, 1.0, math.inf
    if failed.failures >= 2:
        total = failed.weights + lasted.weights
        share, rest = failed.weights / total, lasted.weights / total
        spread = rest**2 * failed.squares + share**2 * lasted.squares
        lives = total**2 * (share * rest / spread if lasted.failures >= 2 else 1 / (failed.squares + lasted.squares))
        pull = Z_95**2 / lives
        middle = (share + pull / 2) / (1 + pull)
        half = math.sqrt(pull * share * rest + pull**2 / 4) / (1 + pull)
        low, high, cov = max(middle - half, 0.0), min(middle + half, 1.0), half / Z_95 / share
    stopped: Stopped = "max_samples" if failed.samples >= plan.max_samples else None
    if cov <= plan.target_cov and failed.failures >= FEWEST_FAILURES:
        stopped = "target_cov"
    return failed.estimate(share, low=low, high=high, cov=cov, stopped=stopped)
