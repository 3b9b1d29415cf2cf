"""A check on the quadrature: whole lives drawn at random, each with a strength, a decay and every year's storms.

Lives that break in the years survived are thrown away.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from contextlib import closing

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.probability.distributions import Distribution
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import Demand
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


def _favouring_rare(generator: np.random.Generator, size: int, count: int) -> tuple[Array, Array]:
    """Rows of uniform numbers, and each row's weight. In half the rows one number is drawn log-uniform instead.

    Rare failures then turn up often, and no weight is over 2, so the estimate cannot be led astray.
    """
    uniforms, reach = 1 - generator.random((size, count)), -math.log(RAREST_DRAW)
    chosen = np.flatnonzero(generator.random(size) < 0.5)
    uniforms[chosen, generator.integers(count, size=len(chosen))] = np.exp(-reach * generator.random(len(chosen)))
    return uniforms, 2 / (1 + np.mean((uniforms > RAREST_DRAW) / uniforms, axis=1) / reach)


def simulate_lives(
    demands: Sequence[Demand], strength: Distribution, ageing: Ageing, years: int, plan: Plan
) -> Generator[Estimate, None, None]:
    """The running estimate of the chance that a pole which stands today fails within `years`."""
    middles, lengths = ageing.past_years()

    def draw(generator: np.random.Generator, size: int) -> tuple[Tally, Tally]:
        """Of the lives that stand today: those that then fail, and those that last."""
        (weakness, strength_weights), (haste, decay_weights), (storms, storm_weights) = (
            _favouring_rare(generator, size=size, count=count) for count in (1, 1, years * len(demands))
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            rejection_ages, when_new = ageing.rejection_age(-np.log1p(-haste)), strength.quantile(weakness)
            to_come = when_new * ageing.strength(rejection_ages, np.arange(years, dtype=np.float64) + 0.5)
            fails, stands = _breaks(demands, to_come, storms).any(axis=1), np.ones(size, bool)
            if len(middles):
                past = when_new * ageing.strength(rejection_ages, middles)
                broke = _breaks(demands, past, 1 - generator.random((size, len(middles) * len(demands))))
                stands = ~np.any(broke & (generator.random(past.shape) < lengths), axis=1)
        weights = strength_weights * decay_weights * storm_weights
        return _tally(weights, stands & fails), _tally(weights, stands & ~fails)

    block = max(YEARS_AT_ONCE // (years + len(middles)), 1)
    if not len(middles):
        yield from estimate_probability(Sampler(lambda *drawn: draw(*drawn)[0], block, weight_scale=1.0), plan)
        return
    failed = lasted = Tally()
    with closing(sample_blocks(draw, plan, block)) as blocks:
        for failing, lasting in blocks:
            failed, lasted = failed + failing, lasted + lasting
            yield (estimate := _share_failed(failed, lasted, plan))
            if estimate.stopped:
                return


def _breaks(demands: Sequence[Demand], strengths: Array, storms: Array) -> Mask:
    """Whether each year's wind or ice loads a pole past its strength. `storms` are their chances of being exceeded."""
    broken = np.zeros(strengths.shape, bool)
    for demand, chances in zip(demands, np.hsplit(storms, len(demands)), strict=True):
        levels = demand.hazard.value(1 / chances)
        reserves = np.interp(levels, demand.levels, demand.worst[0], right=0.0)
        # A year with no ice has no ice storm, but still air is a load too.
        is_storm = (levels > 0) | demand.is_wind
        broken |= is_storm & ((strengths <= 0) | (strengths * reserves < 1))
    return broken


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
