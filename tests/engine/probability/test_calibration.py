"""The calibration's statistics against brute force on even grids, which uses the exact fragilities."""

import numpy as np
import pytest
from scipy import stats

from engine.studies.fleet_risk.solve.calibration import sample_rows
from tests.closed_form_fleet import ICE, WIND, ClosedFleet

FLEET, LARGE = ClosedFleet(), ClosedFleet(counts=(600_000, 300_000, 100_000))
ICY = ClosedFleet(counts=LARGE.counts, has_ice=True)
GUSTS = [26, 32, 24, 28, 41, 29.5, None, None]
COUNTS = [2, 9, 1, 4, 160, 3, 3, 11]


def storms(hazard, points):
    reduced = np.linspace(-3, 22, points)
    weights = stats.gumbel_r.pdf(reduced)
    return hazard.location + hazard.scale * reduced, weights / weights.sum()


def gusts_of(gust, error, points):
    if gust is None:
        return storms(WIND, points)
    scores = np.linspace(-9, 9, points) if error else np.zeros(1)
    return gust * np.exp(error * scores), stats.norm.pdf(scores) / stats.norm.pdf(scores).sum()


def brute_force(fleet, counts, gusts, logs, points, ice_points=0, background=0.0, prior_spread=0.3, gust_error=0.1):
    """The 5%, 50% and 95% factors, and the mean breaks."""
    ices, ice_weights = storms(ICE, ice_points) if fleet.has_ice else (np.zeros(1), np.ones(1))
    years = [gusts_of(gust, gust_error, points) for gust in gusts]
    any_gust, any_weights = storms(WIND, 500)
    density, means = stats.norm.logpdf(logs, scale=prior_spread), []
    for place, factor in enumerate(np.exp(logs)):
        by_ice = fleet.breaks(fleet.ice_loads(ices), factor)
        means.append(background + by_ice @ ice_weights + fleet.breaks(fleet.wind_loads(any_gust), factor) @ any_weights)
        for count, (speeds, weights) in zip(counts, years, strict=True):
            mean = 1e-100 + background + fleet.breaks(fleet.wind_loads(speeds), factor)[:, None] + by_ice
            chances = np.exp(stats.poisson.logpmf(count, count) + count * np.log(mean / (count or 1)) + count - mean)
            density[place] += np.log(weights @ chances @ ice_weights + 1e-300)
    density = np.exp(density - density.max())
    assert density[[0, -1]].max() < 1e-3, "The grid must hold the posterior."
    density /= density.sum()
    return np.exp(np.interp((0.05, 0.5, 0.95), np.cumsum(density) - density / 2, logs)), density @ means


CASES = {
    "an ordinary record": (FLEET, COUNTS, GUSTS, (-0.9, 0.7, 161), (600,), {"background": 2}),
    "no breaks at all": (FLEET, [0, 0, 0], [26, 30, None], (-0.8, 1.5, 161), (600,), {}),
    "counts in the thousands": (LARGE, [4000, 35, 52_000], [38, 27, None], (-1.0, 0.7, 81), (12_000,), {}),
    "a background above the counts": (FLEET, [3, 40, 0], [30, 40, None], (-0.8, 1.3, 121), (900,), {"background": 20}),
    "sure gusts": (LARGE, [9000, 700, 31], [40, 34, 29], (-0.2, -0.1, 801), (1,), {"gust_error": 0}),
    "nearly sure gusts": (LARGE, [9000, 500], [40, 34], (-0.18, -0.06, 241), (1500,), {"gust_error": 0.003}),
    "far in the prior's tail": (
        *(FLEET, [9000, 4000, 15_000, 6000], [30, 28, 33, 29], (-1.2, -0.7, 101), (6000,)),
        {"prior_spread": 0.1, "gust_error": 0.05},
    ),
    "a narrow prior": (FLEET, COUNTS, GUSTS, (-0.06, 0.06, 121), (600,), {"prior_spread": 0.01}),
    "little scatter": (ClosedFleet(scatter=0.08), [0, 300, 2], [30, 46, 41], (-0.9, 0.6, 101), (4000,), {}),
    "ice": (ICY, [300, 12, 900], [26, 28, None], (-0.8, 0.9, 52), (600, 1000), {"background": 3}),
    "ice and sure gusts": (ICY, [3000, 2500, 40], [26, 38, 27], (-0.125, 0.0, 501), (1, 3000), {"gust_error": 0}),
}


@pytest.mark.parametrize(("fleet", "counts", "gusts", "grid", "points", "settings"), CASES.values(), ids=CASES)
def test_the_posterior_is_that_of_brute_force(fleet, counts, gusts, grid, points, settings):
    factors, mean = brute_force(fleet, counts, gusts, np.linspace(*grid), *points, **settings)
    found = fleet.calibrated(counts, gusts, **settings)
    width = np.log(factors[2] / factors[0])
    assert np.log([found.low, found.factor, found.high]) == pytest.approx(np.log(factors), abs=0.01 * width)
    assert found.failures == pytest.approx(mean, rel=0.01)
    assert found.is_settled


@pytest.mark.parametrize(("fleet", "year"), [(FLEET, 4), (FLEET, 7), (ClosedFleet(has_ice=True), 0)])
def test_a_year_is_predicted_from_the_others_as_a_simulation_does(fleet, year):
    """Years are drawn from the prior, and weighted by a simulated likelihood of the other years."""
    random, logs = np.random.default_rng(year), np.linspace(-1.2, 1.2, 97)

    def means(gust, factor, size):
        speeds = gust * np.exp(0.1 * random.normal(size=size)) if gust else random.gumbel(25, 3.4, size)
        ices = random.gumbel(ICE.location, ICE.scale, size) * fleet.has_ice
        return 2 + fleet.breaks(fleet.wind_loads(speeds), factor) + fleet.breaks(fleet.ice_loads(ices), factor)

    weights = stats.norm.pdf(logs, scale=0.3)
    for other in set(range(len(COUNTS))) - {year}:
        weights *= [stats.poisson.pmf(COUNTS[other], means(GUSTS[other], np.exp(log), 3000)).mean() for log in logs]
    factors = np.exp(random.choice(logs, 200_000, p=weights / weights.sum()))
    counts = random.poisson(means(GUSTS[year], factors[:, None], len(factors)))
    found = fleet.calibrated(COUNTS, GUSTS, background=2).predictions[year]
    expected = np.quantile(counts, (0.05, 0.5, 0.95), method="inverted_cdf")
    assert [found.low, found.median, found.high] == pytest.approx(expected, rel=0.05, abs=1)
    assert found.mean == pytest.approx(counts.mean(), rel=0.08)
    assert found.at_most == pytest.approx(np.mean(counts <= COUNTS[year]), abs=0.015)
    assert found.at_least == pytest.approx(np.mean(counts >= COUNTS[year]), abs=0.015)
    plain = np.median(random.poisson(means(GUSTS[year], 1.0, 100_000)))
    assert found.uncalibrated == pytest.approx(plain, rel=0.03, abs=1)


def test_a_factor_past_those_sought_is_not_passed_off_as_an_answer():
    found = FLEET.calibrated([49_000] * 6, [15] * 6, prior_spread=1)
    assert not found.is_settled
    assert found.factor == pytest.approx(0.1, rel=0.02)


def test_a_record_that_fits_has_no_conflict():
    conflicts = FLEET.calibrated(COUNTS, GUSTS, background=2).conflicts
    assert not any(vars(conflicts).values())


def test_steady_breaks_in_quiet_years_point_to_a_background():
    counts, gusts = [41, 38, 45, 36, 44, 52, 90, 260], [23, 24, 25, 26, 27, 33, 38, 43]
    assert FLEET.calibrated(counts, gusts).conflicts.steady == pytest.approx(39.5)
    assert not any(vars(FLEET.calibrated(counts, gusts, background=40).conflicts).values())


def test_a_year_far_from_its_prediction_is_named():
    assert FLEET.calibrated([2, 9, 3000, *COUNTS[3:]], GUSTS, background=2).conflicts.surprises == (2,)


def test_too_little_doubt_in_the_gusts_shows_as_misses():
    counts, gusts = [900, 100, 2500, 60, 700, 3000], [36, 35, 37, 34, 38, 36]
    assert LARGE.calibrated(counts, gusts, gust_error=0).conflicts.misses_often
    assert not LARGE.calibrated(counts, gusts).conflicts.misses_often


def test_mean_speeds_given_as_gusts_are_noticed():
    conflicts = FLEET.calibrated(COUNTS[:6], [gust / 1.6 for gust in GUSTS[:6]], background=2).conflicts
    assert conflicts.gusts == pytest.approx((28.75 / 1.6, 25 - 3.4 * np.log(np.log(2))))
    assert conflicts.is_far


@pytest.mark.parametrize("seed", range(3))
def test_a_sample_of_rows_gives_the_breaks_of_the_whole_fleet(seed):
    random = np.random.default_rng(seed)
    gusts, counts = 62 * np.exp(0.2 * random.normal(size=50_000)), random.choice([1.0, 1, 1, 40], 50_000)
    counts[0] = 200_000
    chances = stats.norm.cdf(2 * np.log(np.array([18, 25, 35, 50, 70])[:, None] / gusts) / 0.3)
    risk = stats.norm.cdf(2 * np.log(33 / gusts) / 0.35) * np.exp(0.2 * random.normal(size=len(gusts)))
    rows, weights = sample_rows(counts, risk, 2000)
    assert len(set(rows)) == len(rows) == 2000
    assert chances[:, rows] @ weights == pytest.approx(chances @ counts, rel=0.02, abs=0.02)
