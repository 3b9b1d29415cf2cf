"""One pole's chance of failing by each year, by direct quadrature over its strength R and its rejection age T.

A pole keeps both for life, so it survives k years with probability E[Π(1 - p_j)]. Each year has its middle's strength.
It stands today, so each (R, T) is first weighted by Π(1 - p) over the years that it has survived.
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
from engine.probability.risk.demand import Demand, failing_shares, failure_rates, rate_widths

STANDARD_RANGE = (-8.0, 5.0)  # R, as a standard normal value.
STRONGEST_SURVIVOR = 8.0  # Years survived can leave only the strongest, so the range then runs on to this.
WIDEST_PANEL, NARROWEST_PANEL, FEWEST_PANELS, ORDER = 0.1, 0.01, 20, 4  # The widths are in ln(T - t0).
FINEST_PANEL = 0.05  # Years of decay. Anything quicker takes all the strength in the first half year.
RAREST_LIFE = 25.0  # T is followed until exp(-25) of the poles are left.
SURELY_FAILED = 1e-12
# A pole with less chance than this of standing today contradicts its description, and gets no credit for standing.
LEAST_CREDIBLE = 1e-9


@dataclass(frozen=True)
class Standing:
    """What is known of a pole that stands today. The arrays may have a first axis for several poles."""

    ages: Array  # Values of T.
    chances: Array  # Of each, before the years survived are counted.
    logarithms: Array  # Evenly spaced values of ln(R).
    survival: Array  # The chance of getting through those years, at each T (rows) and R.

    def fragility(self, reserves: Array, strength: Distribution, shares: Array) -> Array:
        """`fragility`, given that it stands. Survival is taken as even within each step of R."""
        steps = ndtr(strength.to_standard(np.exp((self.logarithms[1:] + self.logarithms[:-1]) / 2)))
        edges = np.r_[0.0, steps, 1.0]
        weights = self.chances[..., None] * self.survival
        below = np.clip(_weaker_than_load(reserves, strength, shares)[..., None] - edges[:-1], 0, np.diff(edges))
        return np.sum(weights * below, axis=(-2, -1)) / np.sum(weights @ np.diff(edges), axis=-1)


@dataclass(frozen=True)
class Outlook:
    """By year, from the first."""

    failing: Array  # The chance of failing in the year, as seen from today.
    annual: Array  # Given that the pole stands at the start of the year.
    mean_strength: Array  # The share that decay leaves.
    present_strength: float  # That share today.
    standing: Standing
    standing_chance: float  # That a pole so described gets through the years survived.

    @property
    def cumulative(self) -> Array:
        """The chance of having failed by the end of the year."""
        return np.minimum(np.cumsum(self.failing), 1.0)


def failure_scatter(demands: Sequence[Demand], strength: Distribution) -> Array:
    """About one standard deviation of the ln(share of its strength) at which each decaying pole breaks."""
    return np.hypot(min(log_spread(strength), 0.2), np.minimum(rate_widths(demands), 0.2))


def rejection_ages(
    demands: Sequence[Demand], strength: Distribution, ageing: Ageing, years: int
) -> tuple[Array, Array]:
    """Values of T for one pole, and their probabilities."""
    if ageing.life is None:
        return np.zeros(1), np.ones(1)
    least, most = ageing.span_of_decay(RAREST_LIFE)
    first = min(max(least, FINEST_PANEL), most)
    edges = np.geomspace(first, most, max(FEWEST_PANELS, math.ceil(math.log(most / first) / WIDEST_PANEL)))
    # A lightly loaded pole breaks only as the last of its strength goes, so a narrow band of T decides each year.
    width = max(3 * float(failure_scatter(demands, strength)[0] * failing_shares(demands)[0]), NARROWEST_PANEL)
    last = min(1.5 * (1 - ageing.rejected_at) * (ageing.age + years - ageing.start), most)
    if width < WIDEST_PANEL and last > first:
        edges = np.r_[np.geomspace(first, last, math.ceil(math.log(last / first) / width) + 1), edges[edges > last]]
    return ageing.nodes(np.r_[least, edges], ORDER)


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
    ages, chances = rejection_ages(demands, strength, ageing, years)
    spacing = np.clip(1.5 * rate_widths(demands)[0], log_spread(strength) / 100, min(log_spread(strength) / 8, 0.025))
    standard = (STANDARD_RANGE[0], STRONGEST_SURVIVOR) if ageing.survived_years else STANDARD_RANGE
    logarithms, weights = strength_grid(strength, demands, spacing, standard=standard)

    def breaking(years_on: float) -> Array:
        strengths = ageing.strength(ages, years_on)[:, None] * np.exp(logarithms)
        return -np.expm1(-failure_rates(demands, strengths.reshape(1, -1))).reshape(strengths.shape)

    survival = np.ones((len(ages), len(weights)))
    for middle, length in zip(*ageing.past_years(), strict=True):
        yield 0.0
        survival *= 1 - length * breaking(middle)
    standing_chance = float(chances @ survival @ weights)
    if standing_chance < LEAST_CREDIBLE:
        survival[:] = 1
    standing = chances[:, None] * survival * weights
    standing /= standing.sum()
    chances_today = standing.sum(axis=1)
    failing, annual, kept = np.empty((3, years))
    for year in range(years):
        yield year / years
        failures, left = standing * breaking(year + 0.5), standing.sum()
        failing[year], kept[year] = failures.sum(), ageing.strength(ages, year + 0.5) @ chances_today
        annual[year] = failing[year] / left if left > SURELY_FAILED else 1.0
        standing -= failures
    return Outlook(
        failing=failing,
        annual=np.minimum(annual, 1.0),
        mean_strength=kept,
        present_strength=float(ageing.strength(ages, 0.0) @ chances_today),
        standing=Standing(ages=ages, chances=chances, logarithms=logarithms, survival=survival),
        standing_chance=standing_chance,
    )


def fragility(reserves: Array, strength: Distribution, shares: Array, chances: Array) -> Array:
    """The chance of breaking at each of `reserves` (mean strength over load): P(R·s·reserve < 1).

    The last axis of `shares` runs over the shares s that decay may have left, and `chances` are their probabilities.
    """
    return np.sum(chances * _weaker_than_load(reserves, strength, shares), axis=-1)


def _weaker_than_load(reserves: Array, strength: Distribution, shares: Array) -> Array:
    held = reserves[..., None] * shares
    return np.where(held > 0, ndtr(strength.to_standard(1 / np.maximum(held, 1e-12))), 1.0)
