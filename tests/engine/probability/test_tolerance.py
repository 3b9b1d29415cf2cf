"""Tolerance limits against scipy.stats and simulation."""

import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.basics.errors import FieldError
from engine.probability import tolerance
from engine.probability.distributions import Normal, from_moments
from engine.probability.joint import Joint

fractions, confidences = st.floats(0.001, 0.5), st.floats(0.5, 0.999)


def within_sampling_error(share, count):
    return pytest.approx(share, abs=3.5 * math.sqrt(share * (1 - share) / count))


@given(st.integers(3, 100_000), fractions, confidences)
def test_k_inverts_the_noncentral_t(count, fraction, confidence):
    root = math.sqrt(count)
    factor = tolerance.k_factor(count, fraction, confidence)
    assert stats.nct.cdf(factor * root, count - 1, stats.norm.isf(fraction) * root) == pytest.approx(confidence)


@given(st.integers(3, 5000), fractions, confidences)
def test_the_rank_is_the_largest_with_enough_confidence(count, fraction, confidence):
    rank = tolerance.limit_rank(count, fraction, confidence)
    assert stats.binom.sf(rank - 1, count, fraction) >= confidence - 1e-9
    assert stats.binom.sf(rank, count, fraction) < confidence + 1e-9


def test_ranks_and_sample_sizes_of_the_manual():
    assert [tolerance.limit_rank(count, 0.05, 0.75) for count in (27, 28, 53, 78, 200, 300)] == [0, 1, 2, 3, 8, 12]
    assert tolerance.count_for_rank(0.05, 0.75) == 28
    assert (tolerance.wilks_count(0.95, 0.95), tolerance.wilks_count(0.99, 0.95)) == (93, 473)


def test_the_count_for_the_ten_percent_rule_is_the_first_that_passes():
    def share(count):
        factor = tolerance.k_factor(count, 0.05, 0.75)
        return 0.2 * math.sqrt(1 / count + factor**2 / (2 * count - 2)) / (1 - 0.2 * factor)

    count = tolerance.count_for_error(0.2, 0.05, 0.75, 0.1)
    assert share(count) <= 0.1 < share(count - 1)
    assert tolerance.count_for_error(0.7, 0.05, 0.75, 0.1) is None


@pytest.mark.parametrize(("count", "fraction", "confidence"), [(3, 0.05, 0.75), (15, 0.05, 0.75), (120, 0.01, 0.95)])
def test_lawless_limit_has_its_confidence_and_the_point_estimate_has_not(count, fraction, confidence):
    truth, limits, points = stats.weibull_min.ppf(fraction, 6), [], []
    for sample in np.random.default_rng(2).weibull(6, (1500, count)):
        fit = tolerance.fit_weibull(sample)
        limits.append(tolerance.weibull_limit(sample, fit, fraction, confidence))
        points.append(fit.quantile(fraction))
    assert np.mean(np.array(limits) <= truth) == within_sampling_error(confidence, 1500)
    covered = np.mean(np.array(points) <= truth)
    assert covered == within_sampling_error(0.41, 1500) if count == 15 else covered < 0.5


def test_weibull_fits_match_scipy():
    sample = 40 + 30 * np.random.default_rng(3).weibull(2.5, 300)
    shape, _, scale = stats.weibull_min.fit(sample, floc=0)
    fit = tolerance.fit_weibull(sample)
    assert (fit.shape, fit.scale) == pytest.approx((shape, scale), rel=1e-4)
    fit, location = tolerance.fit_shifted_weibull(sample)
    assert (fit.shape, location, fit.scale) == pytest.approx(stats.weibull_min.fit(sample, 2, loc=38, scale=30), 2e-3)


@pytest.mark.parametrize("family", ["normal", "weibull"])
@pytest.mark.parametrize("count", [10, 80])
def test_anderson_darling_p_values_are_uniform_when_the_family_is_right(family, count):
    generator, found = np.random.default_rng(4), []
    for _ in range(2500):
        sample = np.sort(generator.weibull(4, count) if family == "weibull" else generator.normal(9, 1, count))
        fit = tolerance.fit_weibull(sample) if family == "weibull" else Normal(sample.mean(), sample.std(ddof=1))
        found.append(tolerance.anderson_darling(fit.to_standard(sample), family))
    statistic, p_values = np.array(found).T
    assert np.mean(p_values < 0.05) == within_sampling_error(0.05, 2500)
    assert np.mean(p_values < 0.5) == pytest.approx(0.5, abs=0.05)
    family, known = (stats.weibull_min, {"loc": 0}) if family == "weibull" else (stats.norm, {})
    reference = stats.goodness_of_fit(family, sample, known_params=known, n_mc_samples=1)
    assert statistic[-1] == pytest.approx(reference.statistic, rel=1e-3)


@given(st.integers(1, 10**6), st.floats(0, 1), confidences)
def test_the_proof_load_bound_is_clopper_pearson(tested, share, confidence):
    failed = int(share * (tested - 1))
    bound = tolerance.proof_load_bound(tested, failed, confidence)
    assert stats.binom.cdf(failed, tested, bound) == pytest.approx(1 - confidence, rel=1e-5)


def test_correlated_variables_have_the_coefficients_and_moments_asked_for():
    marginals = [from_moments(name, 2, 0.5) for name in ("lognormal", "weibull", "normal")]
    joint = Joint.of(marginals, {(0, 1): -0.6, (2, 0): 0.4})
    values = np.array(joint.from_standard(np.random.default_rng(5).standard_normal((3, 400_000))))
    assert np.corrcoef(values)[np.triu_indices(3, 1)] == pytest.approx([-0.6, 0.4, 0], abs=0.006)
    assert values.std(axis=1) == pytest.approx(1, abs=0.01)


def test_two_lognormals_cannot_be_correlated_past_their_closed_form_bound():
    variance = math.log1p(0.6**2)
    with pytest.raises(FieldError, match=f"from {math.expm1(-variance) / math.expm1(variance):.3f}"):
        Joint.of([from_moments("lognormal", 1, 0.6)] * 2, {(0, 1): -0.9})
