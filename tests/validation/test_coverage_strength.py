"""The coverage of the intervals and limits of the Pole Strength studies. Each truth comes from scipy."""

import math
from collections import deque
from dataclasses import replace
from unittest import mock

import numpy as np
from scipy import integrate, special, stats

from engine.basics.stepping import finish
from engine.models.design.solve import pole_under_wind
from engine.probability import tolerance
from engine.probability.exploration import explore
from engine.probability.importance import importance_sampler
from engine.probability.sampling import Plan, estimate_probability
from engine.probability.subset import subset_estimates
from engine.studies import find_kind
from engine.studies.nominal_strength.solve.limits import from_values
from engine.studies.nominal_strength.solve.simulation import Tally
from tests.support import validated
from tests.validation.comparison import faults
from tests.validation.coverage import Coverage

COUNTED = "Exact for a whole count, so it errs on the safe side"
NORMAL, LOGNORMAL, WEIBULL = stats.norm(1, 0.15), stats.lognorm(0.2), stats.weibull_min(6)


def _sampled(interval, case, estimates, truth, plan, trials, conservative=""):
    finals = [deque(estimates(replace(plan, seed=seed, threads=1)), 1)[0] for seed in range(trials)]
    assert all(final.high < 1 for final in finals)  # An interval from 0 to 1 would hold anything.
    held = sum(final.low <= truth <= final.high for final in finals)
    return Coverage(interval, case, 0.95, held, trials, conservative)


def _of(sampler):
    return lambda plan: estimate_probability(sampler, plan)


def _aimed(margin, variables):
    return _of(importance_sampler(margin, finish(explore(margin, variables, is_safe=True)).centres))


def _probabilities(effort):
    pole, scale = pole_under_wind("normal", 4.0, 0.17, 0.2), 0.2 * math.sqrt(6) / math.pi
    wind, strength = stats.gumbel_r(1 - np.euler_gamma * scale, scale), stats.norm(4, 0.68)
    truth = integrate.quad(lambda speed: wind.pdf(speed) * strength.cdf(speed**2), 0, 6)[0]
    name, crude, trials = "pf by Monte Carlo", _of(pole.crude_sampler()), 300 * effort
    yield _sampled(name, "A pole in wind, stopped at a 10% error", crude, truth, Plan(0.1, 10**6, 0), trials)
    yield _sampled(name, "Stopped at the tenth failure", crude, truth, Plan(0.5, 10**6, 0), trials, COUNTED)
    yield _sampled(name, "1,000 samples, of which about 2 fail", crude, truth, Plan(0, 1000, 0), trials, COUNTED)

    name, aimed = "pf by importance sampling", _aimed(pole.margin, 2)
    yield _sampled(name, "A pole in wind, stopped at a 3% error", aimed, truth, Plan(0.03, 10**6, 0), trials)
    aimed = _aimed(lambda points: 8 - points[..., 0], 2)
    yield _sampled(name, "β of 8, from 300 samples", aimed, stats.norm.sf(8), Plan(0, 300, 0), trials)
    aimed, truth = _aimed(lambda points: 30 - np.square(points).sum(axis=-1), 5), stats.chi2.sf(30, 5)
    yield _sampled(name, "Failure all round, in 5 variables", aimed, truth, Plan(0.1, 10**6, 0), trials // 2)

    def subset(plan):
        return subset_estimates(lambda points: 3.5 - points[..., 0], 1, plan)

    name, truth = "pf by subset simulation", stats.norm.sf(3.5)
    yield _sampled(name, "β of 3.5, stopped at a 4% error", subset, truth, Plan(0.04, 10**7, 0), 60 * effort)
    yield _sampled(name, "Three runs", subset, truth, Plan(0, 60_000, 0), 120 * effort)


def _samples(population, count, trials, **others):
    given = {"method": "tests", "strengths": [{"strength": value} for value in (1, 2, 3)], **others}
    inputs = validated(find_kind("nominal-strength"), given)
    values = population.rvs((trials, count), np.random.default_rng(count))
    # The three-parameter point estimate claims no confidence, and takes most of the time.
    with mock.patch.object(tolerance, "fit_shifted_weibull", return_value=None):
        return [from_values("", row, inputs) for row in values]


def _limits(effort):
    trials = 300 * effort
    for family, population in (("normal", NORMAL), ("lognormal", LOGNORMAL), ("weibull", WEIBULL)):
        for count, fraction, confidence in ((5, 0.05, 0.75), (40, 0.01, 0.95)):
            samples = _samples(population, count, trials, exclusion_limit=fraction, confidence=confidence)
            truth, case = population.ppf(fraction), f"{count} {family} tests, {fraction:.0%} limit"
            # A normal limit below zero is not shown.
            held = sum(not sample.limits[family].strength > truth for sample in samples)
            yield Coverage(f"{family.title()} tolerance limit", case, confidence, held, trials)
            if family == "lognormal":
                held = sum(sample.limits["lognormal-moments"].strength <= truth for sample in samples)
                yield Coverage("Lognormal limit by moments", f"{case}, COV 20%", confidence, held, trials)

    for case, population, others, conservative in (
        ("40 normal tests", NORMAL, {}, ""),
        ("40 lognormal tests", LOGNORMAL, {}, "The normal limit lies below the lognormal's"),
        ("40 Weibull tests of wood, by rank", WEIBULL, {"material": "wood"}, COUNTED),
    ):
        held = sum(sample.nominal <= population.ppf(0.05) for sample in _samples(population, 40, trials, **others))
        yield Coverage("Recommended tolerance limit", case, 0.75, held, trials, conservative)
    held = sum(sample.nominal <= WEIBULL.ppf(0.05) for sample in _samples(WEIBULL, 40, trials))
    short = ("So few tests seldom rule out the normal. A run warns where the Weibull fits clearly better", 0.58)
    yield Coverage("Recommended tolerance limit", "40 Weibull tests, not of wood", 0.75, held, trials, shortfall=short)
    wide = stats.lognorm(math.sqrt(math.log(1.25)))
    held = sum(sample.limits["lognormal-moments"].strength <= wide.ppf(0.05) for sample in _samples(wide, 40, trials))
    short = ("Manual 111's formula, recommended only where the tests are given as a mean and COV", 0.67)
    yield Coverage("Lognormal limit by moments", "40 lognormal tests, COV 50%", 0.75, held, trials, shortfall=short)


def _simulation(effort):
    generator, trials = np.random.default_rng(1), 300 * effort
    for count, fraction, conservative in ((20_000, 0.05, ""), (500, 0.01, COUNTED)):
        truth, banded, limited = LOGNORMAL.ppf(fraction), 0, 0
        for _ in range(trials):
            tally = Tally(1.0)
            tally.add(generator.lognormal(0, 0.2, count))
            _, low, high = tally.percentile(fraction)
            banded += low <= truth <= high
            limited += tally.at_ranks(np.array([tolerance.limit_rank(count, fraction, 0.75)]))[0] <= truth
        case = f"{count:,} poles, {fraction:.0%} limit"
        yield Coverage("Band of a simulated percentile", case, 0.95, banded, trials, conservative)
        yield Coverage("Simulated nominal strength", case, 0.75, limited, trials, conservative)


def _others(effort):
    generator, trials = np.random.default_rng(2), 3000 * effort
    tests, factor = NORMAL.rvs((trials, 60), generator), tolerance.k_factor(60, 0.05, 0.75)
    deviations = tests.std(axis=1, ddof=1)
    # The mean of a sample's standard deviation is c4 times the population's.
    centre = 1 - factor * 0.15 * math.sqrt(2 / 59) * special.poch(59 / 2, 0.5)
    errors = tolerance.standard_error(deviations, 60, factor)
    held = np.count_nonzero(np.abs(tests.mean(axis=1) - factor * deviations - centre) <= errors)
    yield Coverage("Normal limit ± its standard error", "60 normal tests", 0.683, held, trials)
    for tested, share in ((100, 0.03), (2000, 0.05)):
        failures = generator.binomial(tested, share, trials)
        held = sum(tolerance.proof_load_bound(tested, failed, 0.95) >= share for failed in failures)
        yield Coverage("Proof-load bound", f"{tested:,} poles, {share:.0%} weaker", 0.95, held, trials, COUNTED)


def coverages(effort):
    for group in (_probabilities, _limits, _simulation, _others):
        yield from group(effort)


def test_each_interval_holds_the_truth_as_often_as_it_states():
    assert not faults(coverages(1))
