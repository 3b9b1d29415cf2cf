import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from engine.probability.distributions import Gumbel, Normal, from_moments, gumbel_from_moments
from engine.probability.interference import Interference
from tests.engine.probability.test_distributions import pair

families = st.sampled_from(["normal", "lognormal", "weibull"])


@pytest.mark.parametrize("family", ["normal", "lognormal", "weibull"])
@pytest.mark.parametrize(
    ("mean", "strength_cov", "wind_cov"),
    [(4, 0.17, 0.2), (9, 0.02, 0.3), (3, 0.3, 0.02), (0.8, 0.1, 0.1), (20, 0.1, 0.9)],
)
def test_quadrature_matches_scipy_integrating_over_the_other_variable(family, mean, strength_cov, wind_cov):
    (resistance, strength), (speed, wind) = pair(family, mean, strength_cov), pair("gumbel", 1, wind_cov)

    def integrand(level):
        return strength.pdf(level) * (wind.sf(level**0.5) + wind.cdf(-(level**0.5)))

    ends = max(strength.ppf(1e-18), 0), strength.isf(1e-15)
    with np.errstate(over="ignore"):
        expected = strength.cdf(0) + integrate.quad(integrand, *ends, points=[1, mean], epsabs=0, limit=300)[0]
    assert stats.norm.sf(Interference(resistance, speed).exact_beta()) == pytest.approx(expected, rel=1e-7)


def test_a_fixed_strength_gives_the_closed_form_far_into_the_tail():
    beta = Interference(Normal(121.0, 1e-7), Gumbel(1.0, 0.05)).exact_beta()
    assert stats.norm.logsf(beta) == pytest.approx(-(11 - 1) / 0.05, rel=1e-9)


@given(families, st.floats(0.5, 30), st.floats(0.001, 0.99), st.floats(0.001, 0.99))
def test_no_failure_hides_above_the_safe_threshold(family, mean, strength_cov, wind_cov):
    pole = Interference(from_moments(family, mean, strength_cov), gumbel_from_moments(1, wind_cov))
    threshold = pole.safe_threshold()
    corners = np.array([threshold, (1 + threshold) / 2, 1 - 2.0**-53])
    weakness, severity = (grid.ravel() for grid in np.meshgrid(corners, corners))
    assert threshold >= 1 or pole.count_failures(weakness, severity) == 0


@given(families, st.floats(0.5, 8), st.floats(0.01, 0.6), st.floats(0.01, 0.9))
def test_the_fast_sampler_counts_what_judging_every_sample_would(family, mean, strength_cov, wind_cov):
    (resistance, strength), (speed, wind) = pair(family, mean, strength_cov), pair("gumbel", 1, wind_cov)
    uniforms = np.random.default_rng(5).random((60_001, 2))
    expected = np.count_nonzero(strength.ppf(uniforms[:, 0]) < wind.isf(uniforms[:, 1]) ** 2)
    tally = Interference(resistance, speed).crude_sampler().draw(np.random.default_rng(5), 60_001)
    assert (tally.samples, tally.failures) == (60_001, expected)
