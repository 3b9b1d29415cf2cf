"""One pole's chance of failing by each year, by direct quadrature over its strength R and its rejection age T.

A pole keeps both for life, so it survives k years with probability E[Π(1 - p_j)]. Each year has its middle's strength.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from engine.basics.arrays import Array
from engine.probability.distributions import Distribution
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import Demand, failure_rates, rate_widths

STANDARD_RANGE = (-8.0, 5.0)  # R, as a standard normal value.
WIDEST_PANEL, FEWEST_PANELS, ORDER = 0.1, 20, 4  # The width is in ln(T - t0).
FINEST_PANEL = 0.05  # Years of decay. Anything quicker takes all the strength in the first half year.
RAREST_LIFE = 25.0  # T is followed until exp(-25) of the poles are left.
SURELY_FAILED = 1e-12


@dataclass(frozen=True)
class Outlook:
    """By year, from the first."""

    cumulative: Array  # The chance of having failed by the end of the year.
    annual: Array  # Given that the pole stands at the start of the year.
    mean_strength: Array  # The share that decay leaves.


def rejection_ages(ageing: Ageing) -> tuple[Array, Array]:
    """Values of T for one pole, and their probabilities."""
    if ageing.life is None:
        return np.zeros(1), np.ones(1)
    least, most = ageing.span_of_decay(RAREST_LIFE)
    first = min(max(least, FINEST_PANEL), most)
    count = max(FEWEST_PANELS, math.ceil(math.log(most / first) / WIDEST_PANEL))
    return ageing.nodes(np.r_[least, np.geomspace(first, most, count)], ORDER)


def log_spread(strength: Distribution) -> float:
    """How far ln(R) rises from its median in one standard deviation."""
    return float(np.diff(np.log(strength.from_standard(np.array([0.0, 1.0]))))[0])


def hopeless_strength(demands: Sequence[Demand]) -> float:
    """The ln(strength) at and below which every one of the poles fails at once."""
    return -math.log(max(float(demands[0].reserves[:, 1].max()), 1.0))


def strength_grid(
    strength: Distribution, demands: Sequence[Demand], spacing: float, standard: tuple[float, float]
) -> tuple[Array, Array]:
    """Values of ln(R) at this `spacing` between two `standard` normal values, and their probabilities."""
    low, high = np.log(np.maximum(strength.from_standard(np.array(standard)), 1e-4))
    low = max(low, min(hopeless_strength(demands), high) - 4 * spacing)
    logarithms = spacing * np.arange(math.floor(low / spacing), math.ceil(high / spacing) + 1)
    weights = strength.density(np.exp(logarithms)) * np.exp(logarithms) * spacing
    # Whatever lies below the grid is counted at its foot.
    weights[0] += ndtr(strength.to_standard(np.exp(logarithms[0] - spacing / 2)))
    return logarithms, weights / weights.sum()


def outlook(
    demands: Sequence[Demand], strength: Distribution, ageing: Ageing, years: int
) -> Generator[float, None, Outlook]:
    """The next `years` of a pole that is left alone. Yields the share done. `strength` has a mean of 1."""
    ages, chances = rejection_ages(ageing)
    spacing = np.clip(1.5 * rate_widths(demands)[0], log_spread(strength) / 100, min(log_spread(strength) / 8, 0.025))
    logarithms, weights = strength_grid(strength, demands, spacing, standard=STANDARD_RANGE)
    standing, strengths = chances[:, None] * weights, np.exp(logarithms)
    failing, annual, kept = np.empty((3, years))
    for year in range(years):
        yield year / years
        shares = ageing.strength(ages, year + 0.5)
        rates = failure_rates(demands, (shares[:, None] * strengths).reshape(1, -1)).reshape(standing.shape)
        failures, left = standing * -np.expm1(-rates), standing.sum()
        failing[year], kept[year] = failures.sum(), shares @ chances
        annual[year] = failing[year] / left if left > SURELY_FAILED else 1.0
        standing -= failures
    return Outlook(cumulative=np.minimum(np.cumsum(failing), 1.0), annual=np.minimum(annual, 1.0), mean_strength=kept)


def fragility(reserves: Array, strength: Distribution, shares: Array, chances: Array) -> Array:
    """The chance of breaking at each of `reserves` (mean strength over load): P(R·s·reserve < 1).

    The last axis of `shares` runs over the shares s that decay may have left, and `chances` are their probabilities.
    """
    held = reserves[..., None] * shares
    return np.sum(chances * np.where(held > 0, ndtr(strength.to_standard(1 / np.maximum(held, 1e-12))), 1.0), axis=-1)
