"""What follows from a group's fit: ages to replace at, failures to expect, and the budget."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence

import numpy as np

from engine.basics.arrays import Array
from engine.probability.sampling import Z_95
from engine.probability.survival.lifetimes import Counts
from engine.probability.survival.renewal import STEPS_PER_YEAR, Policy, renew
from engine.probability.survival.replacement import AgeReplacement
from engine.probability.survival.weibull import Plausible, WeibullLife, stack_lives
from engine.studies.service_life.inputs import StudyInputs
from engine.studies.service_life.solve.results import Band, Curve, GroupFit, Outlook, Plan

MOST_AGE_GROUPS = 150
# The lives of a bootstrap are independent, so the first of them serve for the costlier band of the forecast.
MOST_RESAMPLES_FORECAST = 200
NUMBERS_PER_STEP = 500_000


def _band(values: Array, chance_variance: Array, plausible: Plausible | None) -> Band:
    """The first row of `values` is the fit's. The fit's uncertainty and chance add in quadrature."""
    expected = values[0]
    low, high = plausible.spread(values[1:]) if plausible else (expected * np.nan,) * 2
    below, above = np.hypot(np.maximum([expected - low, high - expected], 0), Z_95 * np.sqrt(chance_variance))
    return Band(expected, below=below, above=above)


def total_band(bands: Sequence[Band]) -> Band:
    """Groups are fitted to different poles, so their errors are independent."""
    below, above = np.linalg.norm([(band.below, band.above) for band in bands], axis=0)
    return Band(np.sum([band.expected for band in bands], axis=0), below=below, above=above)


def total_outlook(outlooks: Sequence[Outlook]) -> Outlook:
    keys = ("failures", "replacements", "budget")
    bands = {key: total_band([getattr(outlook, key) for outlook in outlooks]) for key in keys}
    return Outlook(**bands, present_cost=sum(outlook.present_cost for outlook in outlooks))


def plan_group(fit: GroupFit, life: WeibullLife, inputs: StudyInputs) -> Generator[float, None, Plan]:
    yield 0.0
    costs = AgeReplacement(
        life, planned=inputs.planned_cost, unplanned=inputs.unplanned_cost, discount_rate=inputs.discount_rate
    )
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
    policy_age = math.inf if chosen is None else chosen
    # The cost curve runs until most have failed, and well past its least.
    best = [least_cost_age] if least_cost_age else []
    last = max([min(float(life.age_at(0.9)), 3 * fit.group.lifetimes.oldest), *(1.5 * age for age in best), 1e-6])
    replaced_at = np.unique(np.r_[np.linspace(0, last, 61)[1:], best])
    return Plan(
        mean_life=float(life.mean()),
        sound_when_new=float(life.survival(0.0)),
        fraction_failed=float(1 - life.survival(inputs.comparison_age)),
        hazard=float(life.hazard(inputs.comparison_age)),
        safety_age=safety_age,
        least_cost_age=least_cost_age,
        policy_age=policy_age,
        backlog=age_groups.at_least(np.array([policy_age]))[0],
        yearly_costs=(costs.cost_at(math.inf), costs.cost_at(policy_age)),
        cost_curve=Curve(ages=replaced_at, values=costs.yearly_cost(replaced_at)),
        outlooks=(unplanned, planned),
        age_groups=age_groups,
        failures_by_age=by_age,
        coming_failures=_band(coming, chance, fit.plausible),
    )


def _part(lives: WeibullLife, start: int, stop: int) -> WeibullLife:
    return WeibullLife(lives.shape[start:stop], lives.scale[start:stop], lives.shift[start:stop])


def _lives(life: WeibullLife, plausible: Plausible | None) -> WeibullLife:
    """The fit, then the lives that bound it."""
    if plausible and plausible.is_bootstrap:
        return stack_lives([life, _part(plausible.lives, 0, MOST_RESAMPLES_FORECAST)])
    return stack_lives([life, plausible.lives] if plausible else [life])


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
        failures=_band(failures, failures[0], plausible),
        replacements=_band(failures + planned, failures[0], plausible),
        budget=_band(budget, inputs.unplanned_cost**2 * failures[0], plausible),
        # Each year's cost falls at its middle.
        present_cost=float(np.sum(budget[0] * (1 + inputs.discount_rate) ** -(np.arange(inputs.horizon_years) + 0.5))),
    )
