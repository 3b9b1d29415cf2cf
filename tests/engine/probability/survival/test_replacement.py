import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

from engine.probability.survival.lifetimes import Counts
from engine.probability.survival.renewal import Policy, renew
from engine.probability.survival.replacement import AgeReplacement
from engine.probability.survival.weibull import WeibullLife, stack_lives


@settings(max_examples=12)
@given(st.floats(1.5, 8), st.sampled_from([-5.0, 0.0, 20.0]), st.floats(3, 30), st.sampled_from([0.0, 0.05]))
def test_the_least_cost_age_matches_direct_integration(shape, shift, ratio, rate):
    model = stats.weibull_min(shape, shift, 60)

    def cost(age):
        service = integrate.quad(lambda t: model.sf(t) / (1 + rate) ** t, 0, age, points=[max(shift, 1)])[0]
        failing = model.cdf(0) + integrate.quad(lambda t: model.pdf(t) / (1 + rate) ** t, max(shift, 0), age)[0]
        return (model.sf(age) / (1 + rate) ** age + ratio * failing) / service

    policy = AgeReplacement(WeibullLife(shape, 60, shift), 1, ratio, rate)
    best = policy.best_age()
    assert policy.cost_at(best) == pytest.approx(cost(best), rel=1e-6)
    assert cost(best) < min(cost(best * 0.995), cost(best * 1.005))


@pytest.mark.parametrize(("shape", "ratio"), [(1.0, 10), (0.6, 10), (4, 1), (4, 0.5), (1.01, 2)])
def test_without_wear_out_or_a_penalty_run_to_failure(shape, ratio):
    assert AgeReplacement(WeibullLife(shape, 60), 1, ratio).best_age() is None


def test_a_failure_free_period_can_make_its_end_the_best_age():
    policy = AgeReplacement(WeibullLife(0.9, 10, 30), 1, 10)
    assert policy.best_age() == pytest.approx(30)
    assert policy.cost_at(math.inf) == pytest.approx(10 / stats.weibull_min(0.9, 30, 10).mean(), rel=1e-6)


def forecast(life, ages, counts, policy, years):
    found = renew(stack_lives([life]), Counts(np.array(ages, float), np.array(counts, float)), policy, years)
    return found.failures[0], found.planned[0]


def test_random_failures_renew_at_a_constant_rate():
    assert forecast(WeibullLife(1, 20), [5, 60], [300, 700], Policy(), 50)[0] == pytest.approx(
        np.full(50, 50), rel=1e-4
    )


def test_in_the_long_run_the_rate_is_one_over_the_mean_life():
    life = WeibullLife(2.5, 25, 3)
    assert forecast(life, [0], [1000], Policy(), 200)[0][-1] == pytest.approx(1000 / life.mean(), rel=1e-3)


@pytest.mark.parametrize("policy", [Policy(), Policy(23.6, 5)])
def test_the_renewal_equation_matches_a_simulation_of_poles(policy):
    generator, poles, years = np.random.default_rng(1), 300_000, 60
    ages, now = np.repeat([4.0, 18.0, 35.0], poles // 3), np.zeros(poles)
    due = np.where(ages >= policy.age, generator.uniform(0, policy.catch_up_years, poles), policy.age - ages)
    counted = np.zeros((2, years))
    while now.min() < years:
        left = 30 * ((ages / 30) ** 3 + generator.exponential(size=poles)) ** (1 / 3) - ages
        now = now + np.minimum(left, due)
        counted += [np.histogram(now[chosen], np.arange(years + 1))[0] for chosen in (left < due, left >= due)]
        ages, due = np.zeros(poles), np.full(poles, policy.age)
    failures, planned = forecast(WeibullLife(3, 30), [4, 18, 35], [poles // 3] * 3, policy, years)
    # A quarter-year step can move a cohort's date across a year's end, so compare the running totals.
    assert np.cumsum(failures) == pytest.approx(np.cumsum(counted[0]), rel=0.015)
    assert np.median(np.abs(failures / counted[0] - 1)) < 0.015
    assert np.median(np.abs(np.cumsum(planned) - np.cumsum(counted[1]))) < 0.005 * poles
    assert planned.sum() == pytest.approx(counted[1].sum(), rel=0.01)
