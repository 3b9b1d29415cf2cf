import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.probability.distributions import from_moments, gumbel_from_moments

FAMILIES = ["normal", "lognormal", "weibull", "gumbel"]


def pair(family, mean, cov):
    """Ours, and scipy's with the same parameters."""
    if family == "gumbel":
        ours = gumbel_from_moments(mean, cov)
        return ours, stats.gumbel_r(ours.location, ours.scale)
    ours = from_moments(family, mean, cov)
    if family == "normal":
        return ours, stats.norm(ours.mean, ours.deviation)
    if family == "lognormal":
        return ours, stats.lognorm(ours.log_deviation, scale=np.exp(ours.log_mean))
    return ours, stats.weibull_min(ours.shape, scale=ours.scale)


@given(st.sampled_from(FAMILIES), st.floats(0.1, 1e4), st.floats(0.01, 0.99))
def test_moments_quantiles_and_densities_match_scipy(family, mean, cov):
    ours, theirs = pair(family, mean, cov)
    probabilities = np.array([1e-9, 0.05, 0.5, 0.999])
    values = theirs.ppf(probabilities)
    assert (theirs.mean(), theirs.std()) == pytest.approx((mean, mean * cov), rel=1e-7)
    assert ours.quantile(probabilities) == pytest.approx(values, rel=1e-9, abs=1e-12 * mean)
    assert ours.density(values) == pytest.approx(theirs.pdf(values), rel=1e-8)


@pytest.mark.parametrize("family", FAMILIES)
def test_far_tails_keep_their_digits(family):
    ours, theirs = pair(family, 5.0, 0.2)
    standard = np.array([-37, -20, -9, 0, 9, 20, 37.0])
    values = ours.from_standard(standard)
    assert ours.to_standard(values) == pytest.approx(standard, abs=1e-8)
    assert theirs.logsf(values[-2]) == pytest.approx(stats.norm.logsf(20))
    assert theirs.logcdf(values[1]) == pytest.approx(stats.norm.logcdf(-20))
