import numpy as np
import pytest
from scipy import optimize, stats

from engine.basics.stepping import finish
from engine.probability.survival.life_table import FEW_FAILURES, MOST_STEPS, from_inspections, kaplan_meier, turnbull
from engine.probability.survival.lifetimes import Counts, Lifetimes


def censored(size, decimals=0):
    generator = np.random.default_rng(1)
    life, seen = (
        np.round(1 + 50 * generator.weibull(3, size), decimals),
        np.round(generator.uniform(1, 70, size), decimals),
    )
    return np.minimum(life, seen), np.where(life <= seen, life, np.inf)


def survival(table):
    return np.exp(-table.cumulative_hazard())


@pytest.mark.filterwarnings("ignore:The confidence interval is undefined")
def test_kaplan_meier_and_its_band_match_scipy():
    lower, upper = censored(400)
    table = kaplan_meier(Lifetimes.of(lower, upper))
    theirs = stats.ecdf(stats.CensoredData.right_censored(lower, np.isinf(upper))).sf
    band = theirs.confidence_interval(method="log-log")
    assert survival(table) == pytest.approx(theirs.evaluate(table.ages))
    (low, high), is_many = table.band(), np.cumsum(table.failed) >= FEW_FAILURES
    assert low == pytest.approx(band.low.evaluate(table.ages), nan_ok=True)
    assert high[is_many] == pytest.approx(band.high.evaluate(table.ages[is_many]), nan_ok=True)


def test_the_upper_bound_at_the_first_failures_is_that_of_an_order_statistic():
    ages, ranks = np.arange(1.0, 201), np.arange(1, 6)
    high = kaplan_meier(Lifetimes.of(ages, ages)).band()[1]
    assert 1 - high[:5] == pytest.approx(stats.beta.ppf(0.025, ranks, 201 - ranks), rel=0.01)


@pytest.mark.parametrize(("step", "interval"), [(1, 3), (1, 10), (3, 3), (5, 2)])
def test_the_band_holds_the_truth_at_every_age_where_rows_are_not_a_cycle_apart(step, interval):
    ages, model = np.arange(20.0, 61, step), stats.weibull_min(2.5, scale=60)
    failed = 20_000 * (1 - model.sf(ages) / model.sf(ages - interval))
    low, high = from_inspections(ages, np.full(len(ages), 20_000.0), failed, interval).band()
    truth = model.sf(ages) / model.sf(20 - interval)
    assert ((low < truth) & (truth < high)).all()


def test_turnbull_on_rounded_steps_follows_the_unrounded_curve(monkeypatch):
    generator = np.random.default_rng(1)
    life, offset = 10 + 50 * generator.weibull(3, 1500), generator.uniform(0, 2, 1500)
    lower = offset + (life - offset) // 2 * 2
    records = Lifetimes.of(lower, lower + 2)
    rounded = finish(turnbull(records))
    monkeypatch.setattr("engine.probability.survival.life_table.MOST_STEPS", 1500)
    direct = finish(turnbull(records))
    assert (rounded.is_rounded, direct.is_rounded) == (True, False)
    there = np.r_[1, survival(direct.table)][np.searchsorted(direct.table.ages, rounded.table.ages, "right")]
    assert survival(rounded.table) == pytest.approx(there, abs=0.015)


def test_late_entries_join_the_risk_set_only_after_their_entry():
    lower, upper, entry = np.array([[10, 20, 30, 40], [10, 20, 30, np.inf], [0, 0, 15, 20]])
    assert list(kaplan_meier(Lifetimes.of(lower, upper, entry)).at_risk) == [2, 2, 2]


def test_thinning_keeps_the_curve():
    table = kaplan_meier(Lifetimes.of(*censored(20_000, decimals=6)))
    thin = table.thinned()
    assert len(thin.ages) == MOST_STEPS
    assert survival(thin) == pytest.approx(survival(table)[np.searchsorted(table.ages, thin.ages)])


def test_turnbull_on_single_inspections_is_isotonic_regression():
    ages, inspected, failed = np.array([[10, 20, 30, 40, 50], [40, 50, 30, 60, 20], [2, 12, 4, 30, 15]], float)
    records = Lifetimes.of(np.r_[ages * 0, ages], np.r_[ages, ages * np.inf], counts=np.r_[failed, inspected - failed])
    found = finish(turnbull(records))
    expected = optimize.isotonic_regression(failed / inspected, weights=inspected).x
    assert found.converged
    assert 1 - survival(found.table)[np.searchsorted(found.table.ages, ages, "right") - 1] == pytest.approx(
        expected, abs=1e-5
    )
    assert found.log_likelihood == pytest.approx(
        np.sum(failed * np.log(expected) + (inspected - failed) * np.log(1 - expected))
    )


def test_turnbull_on_exact_truncated_records_is_kaplan_meier():
    lower, upper = censored(300)
    records = Lifetimes.of(lower, upper, np.floor(lower * np.random.default_rng(2).random(300) * 0.6))
    assert survival(finish(turnbull(records)).table) == pytest.approx(survival(kaplan_meier(records)), abs=1e-6)


@pytest.mark.parametrize("odd_one", [3.0, 3.14159])
def test_counting_round_ages_equals_sorting_them(odd_one):
    ages = np.round(np.random.default_rng(1).uniform(0, 90, 5001), 1)
    ages[1] = odd_one
    counted, (values, counts) = Counts.of(ages), np.unique(ages, return_counts=True)
    assert (list(counted.values), list(counted.counts)) == (list(values), list(counts))
