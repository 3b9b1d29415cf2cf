import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.probability import extremes, hazards

MRIS = np.array([1.5, 10, 100, 3000])


@given(st.sampled_from([0.0, 1e-12]) | st.floats(-0.5, 0.5).filter(lambda shape: abs(shape) > 1e-9), st.floats(0.7, 5))
def test_values_match_scipy_and_mris_invert_them(shape, rate):
    pairs = [
        (hazards.AnnualMaximum(30, 4, shape), stats.genextreme(shape, 30, 4).isf(1 / MRIS)),
        (hazards.Peaks(30, 4, shape, rate), stats.genpareto(-shape, 30, 4).isf(1 / (rate * MRIS))),
    ]
    for hazard, expected in pairs:
        assert hazard.value(MRIS) == pytest.approx(expected)
        assert hazard.mri(expected) == pytest.approx(MRIS)
        assert list(hazard.mri(np.array([-1e6, np.inf]))) == [1, np.inf]


def test_past_an_upper_bound_the_mri_is_infinite():
    assert hazards.Peaks(0.1, 0.05, 0.25, 1).mri(0.301) == hazards.AnnualMaximum(0.1, 0.05, 0.25).mri(0.301) == np.inf


def test_points_are_fitted_or_joined():
    assert hazards.gumbel_through(tuple(MRIS), tuple(stats.gumbel_r(50, 6).isf(1 / MRIS))).value(50) == pytest.approx(
        stats.gumbel_r(50, 6).isf(0.02)
    )
    joined = hazards.Interpolated((10, 100, 1000), (60, 70, 120))
    assert joined.value(np.array([10, 100, 1000])) == pytest.approx([60, 70, 120])
    assert joined.mri(joined.value(np.array([3, 40, 1e5]))) == pytest.approx([3, 40, 1e5])


def test_l_moments_match_scipy():
    sample = np.sort(np.random.default_rng(1).gumbel(50, 6, 37))
    assert np.ravel(extremes.l_moments(sample)) == pytest.approx(stats.lmoment(sample, order=[1, 2, 3]))


@pytest.mark.parametrize("shape", [-0.2, 0.0, 0.25])
def test_fits_recover_the_parameters(shape):
    chances = (np.arange(200_000) + 0.5) / 200_000
    maxima, peaks = stats.genextreme(shape, 50, 6).ppf(chances), stats.genpareto(-shape, 50, 6).ppf(chances)
    fits = [extremes.fit_gev(maxima), extremes.fit_pareto(peaks, 1, None), extremes.fit_pareto(peaks, 1, 50)]
    for fit in fits + [extremes.fit_gumbel(maxima)] * (shape == 0):
        assert np.ravel([fit.location, fit.scale, fit.shape]) == pytest.approx([50, 6, shape], abs=2e-3)
