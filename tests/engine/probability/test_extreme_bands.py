import numpy as np
import pytest
from scipy import stats

from engine.probability import extreme_bands
from engine.probability.extreme_bands import PlausibleCurves, simulated_ranks


@pytest.mark.parametrize("count", [5, 40, 300, 301, 5000, 200_000])
@pytest.mark.parametrize("parent", [stats.gumbel_r(), stats.genpareto(0.3)])
def test_the_ranks_simulated_give_the_l_moments_of_the_whole_record(count, parent):
    ordered = np.sort(parent.rvs(count, random_state=count))
    ranks, weights = simulated_ranks(count)
    direct = stats.lmoment(ordered, [1, 2, 3], standardize=False)
    # A record's own L-moments scatter by about 1/√count.
    assert ordered[ranks] @ weights == pytest.approx(direct, abs=0.1 / count**0.5 if count > 300 else 1e-12)


def test_a_long_record_has_the_band_of_all_its_ranks(monkeypatch):
    ordered, mris, bands = np.sort(stats.genpareto(0.1, 20, 3).rvs(600, random_state=1)), np.array([2, 50, 700]), []
    for most in (300, 600):
        monkeypatch.setattr(extreme_bands, "LONG_RECORD", most)
        levels = PlausibleCurves(ordered, np.random.default_rng(1)).peaks(12_000, 40, None).value(mris)
        bands.append(np.quantile(levels, [0.025, 0.975], axis=0))
    assert np.abs((bands[0] - bands[1]) / np.diff(bands[1], axis=0)).max() < 0.06


def test_gumbel_bands_are_those_of_the_exact_pivot():
    ordered = np.sort(stats.gumbel_r(25, 3).rvs(30, random_state=2))
    levels = PlausibleCurves(ordered, np.random.default_rng(2)).maxima(40_000, has_shape=False).value(100)
    means, spreads = stats.lmoment(stats.gumbel_r.rvs(size=(40_000, 30), random_state=3), [1, 2], axis=1)
    mean, spread = stats.lmoment(ordered, [1, 2])
    exact = mean + spread * np.quantile((stats.gumbel_r.isf(0.01) - means) / spreads, [0.025, 0.975])
    assert np.quantile(levels, [0.025, 0.975]) == pytest.approx(exact, rel=0.004)
