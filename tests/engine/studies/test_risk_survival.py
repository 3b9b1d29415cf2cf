"""A pole that stands today, against whole lives simulated from the day that it was set."""

import math

import numpy as np
import pytest
from scipy import stats

from engine.basics.units import si
from tests.generated_fleet import DECAY, FRAMINGS, THREE_PHASE, WIND
from tests.support import error_of, result_of, warned

MPH = si(1, "mph")
# With no weight off the centre, the moment goes with the square of the gust.
WIRES = THREE_PHASE[:3]
SIZE = {"species": "Southern pine", "length": "40 ft", "span": "400 ft"}
POLE = {**SIZE, "pole_class": "5", "wires": WIRES, "wind": WIND, "years": 10, "simulate": False, "decay": DECAY}


def whole_lives(failure_wind, age, inspected_age, survived, remaining, count=200_000):
    """Of the poles that stand today: the year in which each breaks (0 if none), its strength, and the share left."""
    random, spread = np.random.default_rng(3), math.log(1.04) ** 0.5
    rejected = 9.9 + 50.35 * random.weibull(2.57, count)
    rejected = rejected[rejected > inspected_age]
    when_new = random.lognormal(-(spread**2) / 2, spread, len(rejected))

    def by_law(time):
        return np.maximum(1 - max(time - 9.9, 0) / (3 * (rejected - 9.9)), 0)

    def left(time):
        if remaining is None:
            return by_law(time)
        trend = remaining - (1 - remaining) * (time - inspected_age) / max(inspected_age - 9.9, 10)
        return np.clip(np.minimum(remaining * by_law(time) / by_law(inspected_age), trend), 0, 1)

    def breaks(time):
        return (random.gumbel(55, 7.5, len(rejected)) / failure_wind) ** 2 > when_new * left(time)

    stands, year_broken = np.ones(len(rejected), bool), np.zeros(len(rejected), int)
    for back in range(survived):
        stands &= ~breaks(age - back - 0.5)
    for year in range(1, 11):
        year_broken[(year_broken == 0) & breaks(age + year - 0.5)] = year
    return year_broken[stands], (when_new * left(age))[stands], left(age)[stands]


def assert_share(found, happened):
    share = happened.mean()
    assert found == pytest.approx(share, abs=4 * math.sqrt(share * (1 - share) / len(happened)) + 0.005 * share)


@pytest.mark.parametrize(
    ("age", "inspected_age", "survived", "remaining"),
    [(50, 20, None, None), (45, 33, None, 0.75), (40, 35, 40, None), (40, 35, 25, 0.7), (50, 20, 0, None)],
)
def test_one_pole_and_a_fleet_agree_with_whole_lives(age, inspected_age, survived, remaining):
    condition = {"age": age, "inspected_age": inspected_age, "remaining_strength": remaining}
    result = result_of("pole-risk", POLE | condition | {"survived_years": survived, "simulate": True})
    found, storm = result["values"], result["tables"]["wind_fragility"][20]
    past = age - inspected_age if survived is None else survived
    years, strengths, shares = whole_lives(found["failure_wind"] / MPH, age, inspected_age, past, remaining)
    in_storm = strengths < (storm["gust"] / found["failure_wind"]) ** 2
    for row in result["tables"]["years"]:
        assert_share(row["cumulative_pf"], (years > 0) & (years <= row["year"]))
    assert_share(storm["today"], in_storm)
    assert found["present_strength"] == pytest.approx(shares.mean(), rel=0.003)
    assert found["simulated_pf"] == pytest.approx(found["cumulative_pf"], rel=0.04)
    assert found["converged"]
    if survived is None:
        inventory = [{"pole_id": "A", **SIZE, "class": "5", "framing": "F", **condition}]
        site = {"wind": WIND, "decay": DECAY, "years": 10, "storm_gust": f"{storm['gust']} m/s"}
        fleet = result_of("fleet-risk", {"inventory": inventory, "framings": [{"name": "F", "wires": WIRES}], **site})
        for row in fleet["tables"]["years"]:
            assert_share(row["nothing_failures"], years == row["year"])
        assert_share(fleet["values"]["storm_failures"], in_storm)


def test_part_of_a_year_earns_part_of_the_credit():
    inputs = POLE | {"age": 50, "inspected_age": 30, "years": 1}
    risks = [
        result_of("pole-risk", inputs | {"survived_years": years})["values"]["annual_pf"]
        for years in (0, 0.001, 0.5, 0.999, 1, 1.001, 1.5, 2)
    ]
    assert (np.diff(risks) < 0).all()
    assert [risks[1], risks[3], risks[5]] == pytest.approx([risks[0], risks[4], risks[4]], rel=0.002)


def test_a_pole_that_should_not_be_standing_says_so():
    doomed = {"age": 40, "inspected_age": 20, "remaining_strength": 0.4}
    result = result_of("pole-risk", POLE | doomed | {"simulate": True})
    assert result["values"]["annual_pf"] == pytest.approx(1)
    assert result["values"]["converged"]
    assert warned(result, "could not have stood")
    assert warned(result_of("pole-risk", POLE | doomed | {"age": 26}), "among the very strongest")
    inventory = [{"pole_id": "A", **SIZE, "class": "5", "framing": "Three phase", **doomed}]
    fleet = result_of("fleet-risk", {"inventory": inventory, "framings": FRAMINGS, "wind": WIND, "decay": DECAY})
    assert fleet["values"]["annual_failures"] == pytest.approx(1)
    assert warned(fleet, "since they were inspected: A")


def test_it_cannot_have_survived_longer_than_it_has_stood():
    assert "survived_years" in error_of("pole-risk", POLE | {"age": 10, "survived_years": 11})


def after_a_storm(gust, **others):
    storm = {"gust": f"{gust} mph", "direction": 270, "years_ago": 0}
    return {"line_bearing": 0, "survived_years": 0, "survived_storms": [storm], "years": 1, **others}


def as_fleet(settings, **row):
    inventory = [{"pole_id": "P", **SIZE, "class": "5", "framing": "Three", **row}]
    return {"wind": WIND, "framings": [{"name": "Three", "wires": WIRES}], "inventory": inventory, **settings}


@pytest.mark.parametrize("gust", [30, 40])
def test_a_pole_with_no_strength_left_did_not_come_through_even_a_mild_storm(gust):
    condition = {"age": 60, "inspected_age": 15}
    found = result_of("pole-risk", POLE | condition | after_a_storm(gust))["values"]
    fleet = result_of("fleet-risk", as_fleet(after_a_storm(gust, decay=DECAY), **condition))["values"]
    failure_wind = found["failure_wind"] / MPH
    years, strengths, _ = whole_lives(failure_wind, 60, 15, 0, None)
    breaks = years[strengths > (gust / failure_wind) ** 2] == 1
    assert_share(found["annual_pf"], breaks)
    assert_share(fleet["annual_failures"], breaks)


@pytest.mark.parametrize("gust", [100, 104, 108, 112, 120, 135])
def test_a_fleet_that_came_through_a_hurricane_agrees_with_the_integral(gust):
    found = result_of("fleet-risk", as_fleet(after_a_storm(gust), age=10))
    failure_wind, spread = found["tables"]["poles"][0]["failure_wind"] / MPH, math.log(1.04) ** 0.5
    strength, least = stats.lognorm(spread, scale=math.exp(-(spread**2) / 2)), (gust / failure_wind) ** 2
    strengths = np.linspace(least, 5, 20_001)
    breaking = stats.gumbel_r(55, 7.5).sf(failure_wind * np.sqrt(strengths)) * strength.pdf(strengths)
    exact = np.trapezoid(breaking, strengths) / strength.sf(least)
    assert found["values"]["annual_failures"] == pytest.approx(exact, rel=0.015)
    assert found["values"]["converged"]


@pytest.mark.parametrize("factor", [2, 4])
def test_a_fleet_made_stronger_by_its_model_factor_agrees_with_whole_lives_in_every_year(factor):
    settings = {"decay": DECAY, "years": 10, "model_factor": factor}
    found = result_of("fleet-risk", as_fleet(settings, age=25, inspected_age=10, span="200 ft"))
    assert found["values"]["converged"]
    failure_wind = found["tables"]["poles"][0]["failure_wind"] / MPH * math.sqrt(factor)
    years, _, _ = whole_lives(failure_wind, 25, 10, 15, None, count=400_000)
    for row in found["tables"]["years"]:
        assert_share(row["nothing_failures"], years == row["year"])


def test_a_fleet_warns_of_a_storm_with_no_direction_and_of_a_pole_already_past_rejection():
    site = {"wind": WIND, "decay": DECAY, "framings": FRAMINGS, "inspection": {"interval": 10}}
    row = {"species": "Southern pine", "length": "40 ft", "class": "4", "age": 40, "span": "200 ft", "feeder": "F"}
    row |= {"framing": "Single phase"}
    rows = [row | {"pole_id": "Weak", "remaining_strength": 0.55}, row | {"pole_id": "Sound"}]
    result = result_of("fleet-risk", site | {"inventory": rows, "survived_storms": [{"gust": "70 mph"}]})
    assert warned(result, "has no direction")
    assert warned(result, "are rejected: Weak.")
    assert [pole["feeder"] for pole in result["tables"]["poles"]] == ["F", "F"]


def test_a_rated_row_may_use_the_keys_of_a_single_pole():
    row = {"pole_id": "S", "material": "steel", "age": 0, "span": "200 ft", "framing": "Three phase"}
    spellings = [
        {"above_ground": "37 ft", "capacity": "60 kip-ft"},
        {"height": "37 ft", "moment_capacity": "60 kip-ft"},
    ]
    own, other = (
        result_of("fleet-risk", {"wind": WIND, "framings": FRAMINGS, "inventory": [row | keys]})["values"]
        for keys in spellings
    )
    assert own["failures"] == other["failures"] > 0
