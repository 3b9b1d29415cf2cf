import numpy as np
import pytest
from scipy import optimize, stats

from engine.basics.stepping import finish
from engine.probability.survival.life_table import MOST_STEPS, kaplan_meier, turnbull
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
    assert np.array(table.band()) == pytest.approx(
        np.array([band.low.evaluate(table.ages), band.high.evaluate(table.ages)]), nan_ok=True
    )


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
