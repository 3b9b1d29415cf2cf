"""What follows from a group's fit: ages to replace at, failures to expect, and the budget."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array
from engine.probability.sampling import Z_95
from engine.probability.survival.lifetimes import Counts
from engine.probability.survival.renewal import STEPS_PER_YEAR, Policy, renew
from engine.probability.survival.replacement import AgeReplacement
from engine.probability.survival.weibull import Plausible, WeibullLife, stack_lives
from engine.studies.service_life.fitting import GroupFit
from engine.studies.service_life.inputs import StudyInputs

MOST_AGE_GROUPS = 150
# The lives of a bootstrap are independent, so the first of them serve for the costlier band of the forecast.
MOST_RESAMPLES_FORECAST = 200
NUMBERS_PER_STEP = 500_000


@dataclass(frozen=True)
class Band:
    """Expected values, and the 95% reach of their uncertainty below and above. NaN where the fit has no bounds."""

    expected: Array
    below: Array
    above: Array

    @classmethod
    def of(cls, values: Array, chance_variance: Array, plausible: Plausible | None) -> Band:
        """The first row of `values` is the fit's. The fit's uncertainty and chance add in quadrature."""
        expected = values[0]
        low, high = plausible.spread(values[1:]) if plausible else (expected * np.nan,) * 2
        chance = Z_95 * np.sqrt(chance_variance)
        return cls(
            expected, np.hypot(np.maximum(expected - low, 0), chance), np.hypot(np.maximum(high - expected, 0), chance)
        )

    @classmethod
    def total(cls, bands: Sequence[Band]) -> Band:
        """Groups are fitted to different poles, so their errors are independent."""
        below, above = (np.linalg.norm([getattr(band, side) for band in bands], axis=0) for side in ("below", "above"))
        return cls(np.sum([band.expected for band in bands], axis=0), below, above)

    @property
    def low(self) -> Array:
        return np.maximum(self.expected - self.below, 0.0)

    @property
    def high(self) -> Array:
        return self.expected + self.above


@dataclass(frozen=True)
class Outlook:
    """One policy, year by year."""

    failures: Band
    replacements: Band
    budget: Band

    @classmethod
    def total(cls, outlooks: Sequence[Outlook]) -> Outlook:
        return cls(
            *(Band.total([getattr(item, name) for item in outlooks]) for name in ("failures", "replacements", "budget"))
        )

    def present_cost(self, discount_rate: float) -> float:
        """Each year's cost falls at its middle."""
        budget = self.budget.expected
        return float(np.sum(budget * (1 + discount_rate) ** -(np.arange(len(budget)) + 0.5)))


@dataclass(frozen=True)
class Plan:
    costs: AgeReplacement
    safety_age: float
    least_cost_age: float | None
    policy_age: float  # Infinite where the policy is to run to failure.
    age_groups: Counts
    failures_by_age: Array
    coming_failures: Band  # One value, for the next `forecast_years`.
    unplanned: Outlook
    planned: Outlook


def plan_group(fit: GroupFit, life: WeibullLife, inputs: StudyInputs) -> Generator[float, None, Plan]:
    yield 0.0
    costs = AgeReplacement(life, inputs.planned_cost, inputs.unplanned_cost, inputs.discount_rate)
    # A negative time shift can put more than the allowed fraction before installation.
    safety_age, least_cost_age = max(float(life.age_at(inputs.allowed_fraction)), 0.0), costs.best_age()
    chosen = {"least-cost": least_cost_age, "safety": safety_age, "fixed-age": inputs.policy_age}[inputs.policy]
    standing = fit.group.standing
    age_groups, _ = standing.binned(MOST_AGE_GROUPS)
    exact = standing.counts * life.failure_within(standing.values, inputs.forecast_years)
    ends = np.searchsorted(np.cumsum(standing.counts), np.cumsum(age_groups.counts))
    by_age = np.add.reduceat(exact, np.r_[0, ends[:-1] + 1]) if len(exact) else exact
    lives = _lives(life, fit.plausible)
    coming = np.sum(
        age_groups.counts * lives.failure_within(age_groups.values, inputs.forecast_years), axis=1, keepdims=True
    )
    coming += by_age.sum() - coming[0]
    chance = np.sum(by_age * (1 - np.minimum(by_age / age_groups.counts, 1)), keepdims=True)
    unplanned = planned = yield from _outlook(lives, fit.plausible, age_groups, Policy(), inputs)
    if chosen is not None:
        planned = yield from _outlook(lives, fit.plausible, age_groups, Policy(chosen, inputs.catch_up_years), inputs)
    coming_band = Band.of(coming, chance, fit.plausible)
    return Plan(
        costs,
        safety_age,
        least_cost_age,
        math.inf if chosen is None else chosen,
        age_groups,
        by_age,
        coming_band,
        unplanned,
        planned,
    )


def _part(lives: WeibullLife, start: int, stop: int) -> WeibullLife:
    return WeibullLife(lives.shape[start:stop], lives.scale[start:stop], lives.shift[start:stop])


def _lives(life: WeibullLife, plausible: Plausible | None) -> WeibullLife:
    """The fit, then the lives that bound it."""
    if plausible is None:
        return stack_lives([life])
    return stack_lives(
        [life, _part(plausible.lives, 0, MOST_RESAMPLES_FORECAST) if plausible.is_bootstrap else plausible.lives]
    )


def _outlook(
    lives: WeibullLife, plausible: Plausible | None, standing: Counts, policy: Policy, inputs: StudyInputs
) -> Generator[float, None, Outlook]:
    steps = inputs.horizon_years * STEPS_PER_YEAR
    batch = max(1, NUMBERS_PER_STEP // (steps * max(len(standing.values), steps // 20, 1)))
    parts = []
    for start in range(0, len(lives.shape), batch):
        yield (start / len(lives.shape) + math.isfinite(policy.age)) / 2
        parts.append(renew(_part(lives, start, start + batch), standing, policy, inputs.horizon_years))
    failures, planned = np.concatenate(parts, axis=1)
    budget = inputs.unplanned_cost * failures + inputs.planned_cost * planned
    # Failures in a year are nearly Poisson. Planned work is known in advance.
    return Outlook(
        Band.of(failures, failures[0], plausible),
        Band.of(failures + planned, failures[0], plausible),
        Band.of(budget, inputs.unplanned_cost**2 * failures[0], plausible),
    )
