"""What follows from a group's fit: ages to replace at, failures to expect, and the budget."""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Array
from engine.probability.sampling import Z_95
from engine.probability.survival.lifetimes import Counts
from engine.probability.survival.renewal import STEPS_PER_YEAR, Policy, cohorts, renew
from engine.probability.survival.replacement import AgeReplacement
from engine.probability.survival.weibull import Plausible, WeibullLife, stack_lives
from engine.studies.service_life.inputs import StudyInputs
from engine.studies.service_life.solve.results import BUDGET_YEARS, Band, Curve, GroupFit, Outlook, Plan

MOST_AGE_GROUPS = 150
MOST_RESAMPLES_FORECAST = 200
NUMBERS_PER_STEP = 500_000
NO_COSTS = (1.0, 1.0)  # Counts poles, so that no early replacement pays. The report then shows no money.
SKEW = (Z_95**2 - 1) / 6  # The Cornish-Fisher term of a Poisson count's 97.5% point, in poles.


def _band(values: Array, chance_variance: Array, plausible: Plausible | None, unit: float = 1.0) -> Band:
    """The first row of `values` is the fit's. The fit's uncertainty and chance add in quadrature.

    `unit` is what one more pole adds to the value.
    """
    expected = values[0]
    low, high = plausible.spread(values[1:]) if plausible else (expected * np.nan,) * 2
    centres = [expected]
    # A regression's distance from the likeliest life may be bias, which chance adds to in full.
    if plausible and plausible.resamples < len(values) - 1:
        centres.append(values[1 + plausible.resamples])
    chance = Z_95 * np.sqrt(chance_variance)
    below = np.max([expected - centre + np.hypot(np.maximum(centre - low, 0), chance) for centre in centres], axis=0)
    above = np.max([centre - expected + np.hypot(np.maximum(high - centre, 0), chance) for centre in centres], axis=0)
    return Band(expected, below=below, above=above, lift=np.minimum(SKEW * unit, above))


def total_band(bands: Sequence[Band]) -> Band:
    """Groups are fitted to different poles, so their errors are independent."""
    below, above = np.linalg.norm([(band.below, band.above) for band in bands], axis=0)
    expected = np.sum([band.expected for band in bands], axis=0)
    lift = np.array([band.lift for band in bands], float).max(axis=0)
    return Band(expected, below=below, above=above, lift=lift, most=sum(band.most for band in bands))


def total_outlook(outlooks: Sequence[Outlook]) -> Outlook:
    keys = ("failures", "replacements", "budget", "early_replacements", "early_budget")
    bands = {key: total_band([getattr(outlook, key) for outlook in outlooks]) for key in keys}
    return Outlook(**bands, present_cost=sum(outlook.present_cost for outlook in outlooks))


def plan_group(fit: GroupFit, life: WeibullLife, inputs: StudyInputs) -> Generator[float, None, Plan]:
    yield 0.0
    by_plan, on_failure = inputs.costs or NO_COSTS
    costs = AgeReplacement(life, planned=by_plan, unplanned=on_failure, discount_rate=inputs.discount_rate)
    # A negative time shift can put more than the allowed fraction before installation.
    safety_age, least_cost_age = max(float(life.age_at(inputs.allowed_fraction)), 0.0), costs.best_age()
    chosen = {"least-cost": least_cost_age, "safety": safety_age, "fixed-age": inputs.policy_age}[inputs.policy]
    standing = fit.group.standing
    # Whole years hold equally many of any ages that were rounded, so the groups show no sawtooth.
    is_few = len(standing.values) <= MOST_AGE_GROUPS
    age_groups, starts = standing.merged(standing.values if is_few else standing.cells(MOST_AGE_GROUPS, narrowest=1))
    chances = life.failure_within(standing.values, inputs.forecast_years)
    by_age = np.add.reduceat(standing.counts * chances, starts) if len(starts) else chances
    plausible = fit.plausible.with_fewer_resamples(MOST_RESAMPLES_FORECAST) if fit.plausible else None
    lives = stack_lives([life, plausible.lives] if plausible else [life])
    joined = cohorts(standing, Policy(), inputs.horizon_years)
    coming = np.matmul(lives.failure_within(joined.values, inputs.forecast_years), joined.counts[:, None])
    coming += by_age.sum() - coming[0]
    chance = np.array([np.sum(standing.counts * chances * (1 - chances))])
    unplanned = planned = yield from _outlook(lives, plausible, joined, Policy(), inputs)
    if chosen is not None:
        policy = Policy(chosen, inputs.catch_up_years)
        planned = yield from _outlook(lives, plausible, cohorts(standing, policy, inputs.horizon_years), policy, inputs)
    policy_age = math.inf if chosen is None else chosen
    # The cost curve runs until most have failed, and well past its least.
    best = [least_cost_age] if least_cost_age else []
    last = max([min(float(life.age_at(0.9)), 3 * fit.group.lifetimes.oldest), *(1.5 * age for age in best), 1e-6])
    replaced_at = np.unique(np.r_[np.linspace(0, last, 61)[1:], best])
    start = (fit.group.one_cycle_apart or fit.group.lifetimes).first_watched
    return Plan(
        mean_life=float(life.mean()),
        sound_when_new=float(life.survival(0.0)),
        sound_at_oldest=float(life.survival(fit.group.lifetimes.oldest)),
        failed_before_records=float(1 - life.survival(start)) if start else 0.0,
        fraction_failed=float(1 - life.survival(inputs.comparison_age)),
        hazard=float(life.hazard(inputs.comparison_age)),
        safety_age=safety_age,
        least_cost_age=least_cost_age,
        policy_age=policy_age,
        backlog=standing.at_least(np.array([policy_age]))[0],
        yearly_costs=(costs.cost_at(math.inf), costs.cost_at(policy_age)),
        cost_curve=Curve(ages=replaced_at, values=costs.yearly_cost(replaced_at)),
        outlooks=(unplanned, planned),
        age_groups=age_groups,
        failures_by_age=by_age,
        coming_failures=replace(_band(coming, chance, plausible), most=standing.total),
    )


def _early(by_year: Array) -> Array:
    return by_year[..., :BUDGET_YEARS].sum(axis=-1, keepdims=True)


def _outlook(
    lives: WeibullLife, plausible: Plausible | None, standing: Counts, policy: Policy, inputs: StudyInputs
) -> Generator[float, None, Outlook]:
    steps = inputs.horizon_years * STEPS_PER_YEAR
    batch = max(1, NUMBERS_PER_STEP // (steps * max(len(standing.values), steps // 20, 1)))
    parts = []
    for start in range(0, len(lives.shape), batch):
        yield (start / len(lives.shape) + math.isfinite(policy.age)) / 2
        parts.append(renew(lives.rows(slice(start, start + batch)), standing, policy, inputs.horizon_years))
    failures, planned = np.concatenate([(part.failures, part.planned) for part in parts], axis=1)
    (by_plan, on_failure), variance = inputs.costs or NO_COSTS, parts[0].variance
    budget = on_failure * failures + by_plan * planned
    replaced, dearest = failures + planned, max(by_plan, on_failure)
    count_variance, cost_variance = variance(1, 1), variance(on_failure, by_plan)
    return Outlook(
        failures=_band(failures, variance(1, 0), plausible),
        replacements=_band(replaced, count_variance, plausible),
        budget=_band(budget, cost_variance, plausible, unit=dearest),
        # Adding the years' variances errs wide, since a pole just replaced is unlikely to be replaced again.
        early_replacements=_band(_early(replaced), _early(count_variance), plausible),
        early_budget=_band(_early(budget), _early(cost_variance), plausible, unit=dearest),
        # Each year's cost falls at its middle.
        present_cost=float(np.sum(budget[0] * (1 + inputs.discount_rate) ** -(np.arange(inputs.horizon_years) + 0.5))),
    )
