"""Made-up structures whose loads have a closed form, so that whole lives can be drawn without any table."""

import numpy as np
import pytest

from engine.basics.stepping import finish
from engine.probability.hazards import AnnualMaximum
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import storm_levels
from engine.probability.risk.directions import Around, Compass
from engine.probability.risk.exposure import Climate, Exposure, PastStorm
from engine.probability.risk.inspection import Cycle
from engine.probability.risk.quadrature import outlook
from engine.probability.risk.scatter import effective_strength
from engine.probability.risk.tabulated import failures, standings
from engine.probability.survival.weibull import WeibullLife

WIND, LIFE, COVS, YEARS = AnnualMaximum(25.0, 3.4), WeibullLife(2.57, 50.35, 9.9), (0.1, 0.1, 0.3), 20
# Loads in still air, then those of a 50 m/s gust from the worst side: on the pole, two guys and an anchor.
STRUCTURES = {
    "a weak anchor": ((0.05, 0.2, 0.15, 0.3), (0.5, 0.3, 0.3, 0.5), np.inf),
    "weak guys": ((0.05, 0.4, 0.38, 0.1), (0.4, 0.5, 0.5, 0.2), np.inf),
    "a dead-end, mostly standing load": ((0.1, 0.35, 0.3, 0.4), (0.5, 0.12, 0.1, 0.15), np.inf),
    "a weak pole that can buckle": ((0.1, 0.1, 0.1, 0.1), (1.0, 0.2, 0.2, 0.2), 46.0),
}


def loads(structure, gust, direction):
    standing, by_wind, _ = STRUCTURES[structure]
    sides = [0.3 + 0.7 * np.sin(direction) ** 2] + [(1 + np.sin(direction + turn)) / 2 for turn in (0, 0.4, 0.2)]
    return np.array(
        [still + own * side * (gust / 50) ** 2 for still, own, side in zip(standing, by_wind, sides, strict=True)]
    )


def limit(structure, direction):
    return STRUCTURES[structure][2] / (0.8 + 0.2 * np.sin(direction))


def exposure_of(structure, count, directions, load_cov, storms=()):
    levels, angles = storm_levels(WIND, 400, count), np.linspace(0, 2 * np.pi, directions, endpoint=False)
    found = loads(structure, levels, angles[:, None])[:, None]
    around = Around(1 / found[0], limits=limit(structure, angles)[None], parts=found[1:], part_covs=COVS)
    return Exposure.of(Climate(((WIND, levels),), Compass(is_square=False), storms, load_cov), [around], np.zeros(1))


def ageing_of(age, survived, shape=()):
    return Ageing(LIFE, 2 / 3, *(np.full(shape, own) if shape else own for own in (age, age, np.nan, survived)))


def lognormal(random, cov, size):
    deviation = np.sqrt(np.log1p(cov**2))
    return random.lognormal(-(deviation**2) / 2, deviation, size)


def draw_lives(structure, load_cov, age, survived, storms, count=150_000):
    """The year in which each life that stands today first breaks, and its parts' strengths today."""
    random = np.random.default_rng(1)
    strengths = np.array([lognormal(random, cov, count) for cov in (0.2, *COVS)]) / lognormal(random, load_cov, count)
    rejected = 9.9 + 50.35 * (((age - 9.9) / 50.35) ** 2.57 + random.exponential(size=count)) ** (1 / 2.57)

    def at(when):
        decay = np.clip(1 - (age + when - 9.9) / (3 * (rejected - 9.9)), 0, 1)
        return np.vstack([strengths[:1] * decay, strengths[1:]])

    def breaks(when, gust, direction):
        return (loads(structure, gust, direction).reshape(4, -1) > at(when)).any(axis=0) | (
            gust > limit(structure, direction)
        )

    def year(when):
        return breaks(when, random.gumbel(25, 3.4, count), random.uniform(0, 2 * np.pi, count))

    past = [year(-back - 0.5) for back in range(survived)]
    past += [breaks(-storm.years_ago, storm.gust, np.radians(storm.direction)) for storm in storms]
    stands = ~np.any([np.zeros(count, bool), *past], axis=0)
    return np.argmax([*(year(ahead + 0.5) for ahead in range(YEARS)), stands], axis=0)[stands], at(0)[:, stands]


@pytest.mark.parametrize(
    ("structure", "load_cov", "survived", "storms"),
    [
        ("a weak anchor", 0.25, 10, ()),
        ("a weak anchor", 0.0, 0, (PastStorm(40, 80, 3),)),
        ("weak guys", 0.25, 0, ()),
        ("a dead-end, mostly standing load", 0.25, 5, ()),
        ("a weak pole that can buckle", 0.25, 10, ()),
    ],
)
def test_a_guyed_structure_against_whole_lives(structure, load_cov, survived, storms):
    exposure, strength = (
        exposure_of(structure, 400, 72, load_cov, storms),
        effective_strength("lognormal", 0.2, load_cov),
    )
    found = finish(outlook(exposure, strength, ageing_of(30, survived), YEARS))
    first, today = draw_lives(structure, load_cov, 30, survived, storms)
    for year in (1, 5, YEARS):
        seen = np.mean(first < year)
        assert found.cumulative[year - 1] == pytest.approx(seen, abs=3.5 * np.sqrt(seen / len(first)) + 0.03 * seen)
    # One storm, from one side.
    demand = exposure.demands[0]
    level = np.searchsorted(demand.levels, 44)
    seen = np.mean((loads(structure, demand.levels[level], np.pi / 2)[:, None] > today).any(axis=0))
    assert found.standing.fragility(demand)[0, 18, level] == pytest.approx(seen, rel=0.07)


@pytest.mark.parametrize("structure", STRUCTURES)
@pytest.mark.parametrize(
    ("load_cov", "age", "survived", "storms", "cycle"),
    [(0.25, 40, 40, (), Cycle(10, 5, 0.9)), (0.0, 5, 0, (), None), (0.25, 14, 2.5, (PastStorm(40, 80, 3),), None)],
)
def test_a_guyed_structure_from_tables_in_every_year(structure, load_cov, age, survived, storms, cycle):
    strength = effective_strength("lognormal", 0.2, load_cov)
    fine, coarse = (exposure_of(structure, *grid, load_cov, storms) for grid in ((400, 72), (80, 24)))
    exact = finish(outlook(fine, strength, ageing_of(age, survived), YEARS, cycle))
    quick = finish(failures(coarse, strength, ageing_of(age, survived, (1, 1)), YEARS, cycle))
    failing = quick.lives.failing[:, 0]
    assert failing == pytest.approx(exact.own.failing, rel=0.04)
    assert (failing[0], failing.sum()) == pytest.approx((exact.own.failing[0], exact.own.failing.sum()), rel=0.015)
    assert quick.lives.removed[:, 0] == pytest.approx(exact.own.removed, rel=0.01)
    assert quick.standing_chance[0] == pytest.approx(exact.standing_chance, rel=0.01)
    # The fragility of the standing structure, over the year's storms, is its first year again.
    ((_, standing),) = standings(coarse, strength, ageing_of(age, survived, (1, 1)), years=1, is_exact=False)
    demand = coarse.demands[0]
    assert demand.over_the_year(standing.fragility(demand, 0.5)).mean() == pytest.approx(failing[0], rel=0.1)
