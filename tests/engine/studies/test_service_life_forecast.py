"""Every row of the forecasts, against poles followed one by one."""

from functools import partial

import numpy as np
import pytest

from engine.probability.survival.lifetimes import Counts
from engine.probability.survival.renewal import Policy, cohorts, renew
from engine.probability.survival.weibull import WeibullLife, stack_lives
from tests.engine.studies import pole_histories as histories
from tests.engine.studies.pole_histories import Truth
from tests.support import result_of

RECORDS = {
    "fractional ages": partial(histories.lifetimes, size=3000),
    "ages to a tenth": partial(histories.lifetimes, size=3000, decimals=1),
    "whole ages": partial(histories.lifetimes, size=3000, decimals=0),
    "inspections": partial(histories.inspections, size=100),
    "intervals": partial(histories.intervals, size=2000),
    "inventory": partial(histories.inventory, size=3000),
}
POLICIES = [
    {"policy": "least-cost"},
    {"policy": "safety", "catch_up_years": 3},
    {"policy": "fixed-age", "policy_age": 50},
    {"policy": "fixed-age", "policy_age": 12.3, "catch_up_years": 1},
]


@pytest.mark.parametrize("policy", POLICIES, ids=str)
@pytest.mark.parametrize("records", RECORDS)
def test_every_year_matches_a_simulation_of_the_poles(records, policy):
    generator, years, repeats = np.random.default_rng(1), 40, 150
    inputs, ages = RECORDS[records](generator, Truth(3, 55))
    tables = result_of("service-life", inputs | policy | {"horizon_years": years})["tables"]
    fitted, (chosen,) = Truth(tables["fits"][0]["shape"], tables["fits"][0]["scale"]), tables["policies"]
    assert chosen["backlog"] == np.sum(ages >= chosen["policy_age"])
    for name, age in (("run to failure", np.inf), ("planned", chosen["policy_age"])):
        simulated = fitted.future(generator, np.repeat(ages, repeats), years, age, policy.get("catch_up_years", 10))
        ours = (
            repeats
            * np.array([[row["failures"], row["planned"]] for row in tables["forecast"] if row["policy"] == name]).T
        )
        assert np.abs((simulated - ours) / np.sqrt(ours + 1)).max() < 4.5


@pytest.mark.parametrize("life", [(3, 55, 0), (0.6, 40, 0), (8, 20, 0), (1.3, 30, 17.4), (4, 70, -10)])
@pytest.mark.parametrize("policy", [Policy(), Policy(50, 10), Policy(7.37, 2)])
def test_joining_ages_leaves_every_year_as_it_was(life, policy):
    standing = Counts.of(np.r_[np.random.default_rng(1).uniform(0, 2 * life[1], 2500), 1987])
    joined, lives = cohorts(standing, policy, 30), stack_lives([WeibullLife(*life)])
    assert len(joined.values) < 310
    quick, direct = renew(lives, joined, policy, 30), renew(lives, standing, policy, 30)
    assert quick.failures == pytest.approx(direct.failures, rel=0.005, abs=0.01)
    assert quick.planned == pytest.approx(direct.planned, rel=0.005, abs=0.01)


@pytest.mark.parametrize("policy", [Policy(), Policy(40.4, 5)])
def test_the_variance_by_chance_matches_repeated_simulation(policy):
    generator, ages = np.random.default_rng(1), np.arange(0.05, 70, 0.1)
    runs = np.array([Truth(3, 50).future(generator, ages, 30, policy.age, policy.catch_up_years) for _ in range(1500)])
    found = renew(stack_lives([WeibullLife(3, 50)]), Counts.of(ages), policy, 30)
    for weights in ((1, 0), (1, 1), (5, 1)):
        assert found.variance(*weights) == pytest.approx((np.array(weights) @ runs).var(axis=0), rel=0.15)


def test_each_age_group_holds_its_own_poles_and_shows_no_sawtooth():
    ages = np.arange(0, 700) / 10
    records = histories.rows(age=[*ages, 30, 45, 60], failed=[0] * 700 + [1] * 3)
    tables = result_of("service-life", {"layout": "lifetimes", "records": records})["tables"]
    fitted = Truth(tables["fits"][0]["shape"], tables["fits"][0]["scale"])
    direct = -np.expm1(fitted.hazard(ages) - fitted.hazard(ages + 3)).reshape(70, 10).sum(axis=1)
    assert [row["survivors"] for row in tables["age_groups"]] == [10] * 70
    assert [row["failures"] for row in tables["age_groups"]] == pytest.approx(direct)
