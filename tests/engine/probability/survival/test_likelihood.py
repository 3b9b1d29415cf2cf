import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import optimize, stats

from engine.basics.stepping import finish
from engine.probability.survival.lifetimes import Lifetimes
from engine.probability.survival.likelihood import DROP_95, Likelihood, fit_lognormal, scale_bound_without_failures
from engine.probability.survival.weibull import NoEstimate, Plausible, stack_lives

INF = np.inf


def mixed_records(seed, size=300, shape=3.0):
    """Exact, right-, left- and interval-censored records, half of them truncated."""
    generator = np.random.default_rng(seed)
    life, seen = 50 * generator.weibull(shape, size), generator.uniform(30, 90, size)
    entry = generator.uniform(0, 30, size) * (generator.random(size) < 0.5)
    is_exact = generator.random(size) < 0.4
    lower = np.where(life > seen, seen, np.where(is_exact, life, life // 20 * 20))
    upper = np.where(life > seen, INF, np.where(is_exact, life, life // 20 * 20 + 20))
    return [column[life > entry] for column in (lower, upper, entry)]


def plain_log_likelihood(model, lower, upper, entry):
    with np.errstate(all="ignore"):
        start = np.maximum(lower, entry)
        within = np.log(np.where(start > 0, model.sf(start), 1) - model.sf(upper))
        return np.sum(
            np.where(lower == upper, model.logpdf(lower), within) - np.where(entry > 0, model.logsf(entry), 0)
        )


def maximised(make, start, records):
    found = optimize.minimize(
        lambda logs: -plain_log_likelihood(make(*np.exp(logs)), *records),
        np.log(start),
        method="Nelder-Mead",
        options={"xatol": 1e-7, "fatol": 1e-9},
    )
    return np.exp(found.x), -found.fun


def fitted(lower, upper, entry=None, counts=None, shift=0.0):
    arrays = [None if column is None else np.array(column, float) for column in (lower, upper, entry, counts)]
    return finish(Likelihood(Lifetimes.of(*arrays), shift).fit())


@settings(max_examples=8)
@given(st.integers(0, 1000), st.floats(0.7, 6), st.sampled_from([0.0, -8.0]))
def test_every_kind_of_record_matches_a_plain_likelihood(seed, shape, shift):
    records = mixed_records(seed, shape=shape)
    expected, best = maximised(lambda shape, scale: stats.weibull_min(shape, shift, scale), (shape, 50), records)
    fit = fitted(*records, shift=shift)
    assert (fit.life.shape, fit.life.scale, fit.log_likelihood) == pytest.approx((*expected, best), rel=1e-5)


def test_the_lognormal_rival_matches_too():
    records = mixed_records(1)
    (spread, median), best = maximised(lambda spread, median: stats.lognorm(spread, scale=median), (0.4, 45), records)
    assert finish(fit_lognormal(Likelihood(Lifetimes.of(*records)), fitted(*records).life)) == pytest.approx(
        (median, spread, best), rel=1e-5
    )


def test_condensing_many_distinct_ages_loses_nothing():
    lives = 50 * np.random.default_rng(2).weibull(4, 60_000)
    shape = optimize.brentq(lambda k: 1 / k + np.log(lives).mean() - np.average(np.log(lives), weights=lives**k), 1, 9)
    scale = np.mean(lives**shape) ** (1 / shape)
    fit = fitted(lives, lives)
    assert (fit.life.shape, fit.life.scale) == pytest.approx((shape, scale), rel=1e-6)
    assert fit.log_likelihood == pytest.approx(stats.weibull_min(shape, scale=scale).logpdf(lives).sum(), abs=1e-3)


@settings(max_examples=15)
@given(st.floats(1e-6, 1e7), st.integers(1, 10**8))
def test_neither_unit_nor_size_matters(unit, copies):
    records = mixed_records(3, 60)
    plain, scaled = (
        fitted(*records).life,
        fitted(*(column * unit for column in records), np.full(len(records[0]), copies)).life,
    )
    assert (scaled.shape, scaled.scale / unit) == pytest.approx((plain.shape, plain.scale), rel=1e-5)


@pytest.mark.parametrize(
    ("lower", "upper", "words"),
    [
        ([20, 30], [INF, INF], "none failed"),
        ([40, 20, 30], [40, INF, INF], "only the oldest"),
        ([30, 30, 30, 10], [30, 30, INF, INF], "one age"),
        ([10, 20], [30, INF], "without end"),
        ([0, 20], [20, INF], "equally well"),
        ([0, 0], [10, 20], "stay sound"),
        ([0, 0, 10, 50, 50], [10, 10, INF, INF, INF], "falls to zero"),
    ],
)
def test_records_with_no_finite_estimate_say_why(lower, upper, words):
    with pytest.raises(NoEstimate, match=words):
        fitted(lower, upper)


def bounds_of(records, quantity):
    data = Likelihood(Lifetimes.of(*records))
    fit = finish(data.fit())
    lives, is_open = finish(data.rim(fit.life.shape, fit.log_likelihood - DROP_95, is_fixed=False))
    assert not is_open
    return fit, [float(end[0]) for end in Plausible(stack_lives(lives)).bounds(quantity)]


def test_bounds_are_where_the_profile_likelihood_has_fallen_by_1_92():
    records = mixed_records(4, 40)
    fit, ends = bounds_of(records, lambda life: life.age_at(0.1))
    for age in ends:
        _, best = maximised(
            lambda shape, age=age: stats.weibull_min(shape, scale=age / 0.10536052 ** (1 / shape)), [3], records
        )
        assert fit.log_likelihood - best == pytest.approx(stats.chi2.ppf(0.95, 1) / 2, abs=0.01)


def test_the_bound_with_no_failures_leaves_them_a_5_percent_chance():
    ages = np.array([20.0, 30, 40])
    scale = scale_bound_without_failures(Lifetimes.of(ages, np.full(3, INF)), 3.0, 0.0)
    assert stats.weibull_min(3, scale=scale).sf(ages).prod() == pytest.approx(0.05)
