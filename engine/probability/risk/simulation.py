"""A check on the quadrature: whole lives drawn at random, each with a strength, a decay and every year's storms."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from engine.basics.arrays import Array
from engine.probability.distributions import Distribution
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import Demand
from engine.probability.sampling import Sampler, Tally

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


def life_sampler(demands: Sequence[Demand], strength: Distribution, ageing: Ageing, years: int) -> Sampler:
    """A life fails if any year's wind or ice loads the pole past the strength that it has in that year."""

    def draw(generator: np.random.Generator, size: int) -> Tally:
        (weakness, strength_weights), (haste, decay_weights), (storms, storm_weights) = (
            _favouring_rare(generator, size=size, count=count) for count in (1, 1, years * len(demands))
        )
        with np.errstate(divide="ignore", invalid="ignore"):
            rejection_ages = ageing.rejection_age(-np.log1p(-haste))
            shares = ageing.strength(rejection_ages, np.arange(years, dtype=np.float64) + 0.5)
            strengths = strength.quantile(weakness) * shares
            has_failed = np.zeros(size, bool)
            for demand, chances in zip(demands, np.hsplit(storms, len(demands)), strict=True):
                levels = demand.hazard.value(1 / chances)
                reserves = np.interp(levels, demand.levels, demand.reserves[0], right=0.0)
                # A year with no ice has no ice storm, but still air is a load too.
                is_storm = (levels > 0) | demand.is_wind
                has_failed |= np.any(is_storm & ((strengths <= 0) | (strengths * reserves < 1)), axis=1)
        failed = (strength_weights * decay_weights * storm_weights)[has_failed]
        return Tally(samples=size, failures=len(failed), weights=float(failed.sum()), squares=float(failed @ failed))

    return Sampler(draw, max(YEARS_AT_ONCE // years, 1), weight_scale=1.0)
