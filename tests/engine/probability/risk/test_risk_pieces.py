import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats
from scipy.special import ndtr

from engine.basics.stepping import finish
from engine.probability.risk.directions import Around, Compass
from engine.probability.risk.fitting import fill
from engine.probability.risk.hardware import either
from engine.probability.risk.inspection import Lives, renewed
from engine.probability.risk.published import PublishedLaw, mean_share
from engine.probability.risk.scatter import effective_strength
from engine.probability.risk.windows import from_long_windows


@pytest.mark.parametrize("correlation", [0.0, 0.5, 0.86])
@pytest.mark.parametrize(("first", "second"), [(-3.1, -3.1), (-2.2, -2.9), (0.4, -0.3), (1.3, 1.6), (-1.0, -4.0)])
def test_either_of_two_correlated_events(first, second, correlation):
    both = stats.multivariate_normal(cov=[[1, correlation], [correlation, 1]]).cdf([first, second])
    found = ndtr(either(np.array(first), np.array(second), correlation))
    assert found == pytest.approx(ndtr(first) + ndtr(second) - both, rel=0.005)


@pytest.mark.parametrize("family", ["lognormal", "normal", "weibull"])
def test_strength_over_a_scattered_load_against_draws(family):
    random, count = np.random.default_rng(1), 400_000
    strengths = effective_strength(family, 0.2).from_standard(random.normal(size=count))
    ratios = 0.8 * strengths / random.lognormal(-np.log(1.0625) / 2, np.sqrt(np.log(1.0625)), count)
    found, chances = effective_strength(family, 0.2, 0.25, 0.8), np.array([0.005, 0.1, 0.5, 0.95])
    assert found.quantile(chances) == pytest.approx(np.quantile(ratios, chances), rel=0.01)
    places = np.linspace(0.4, 0.9, 2001)
    share = np.mean((ratios > 0.4) & (ratios < 0.9))
    assert np.trapezoid(found.density(places), places) == pytest.approx(share, rel=0.005)


@given(st.floats(0, 110), st.floats(0.05, 0.4))
def test_the_published_law_keeps_its_mean_and_variance(age, cov):
    decayed, loss = min(1, 1.3e-4 * age**1.846), np.clip(0.014418 * age - 0.10683, 0, 1)
    shift, power = PublishedLaw(cov).stretch(age)
    new = effective_strength("lognormal", cov)
    aged = stats.lognorm(power * new.log_deviation, scale=mean_share(age) * np.exp(shift + power * new.log_mean))
    assert aged.mean() == pytest.approx(1 - decayed * loss)
    assert aged.moment(2) == pytest.approx((1 + cov**2) * (1 - decayed + decayed * (0.11 + (1 - loss) ** 2)))


@given(st.floats(0, 360), st.lists(st.floats(0.01, 1), min_size=4, max_size=16))
def test_a_rose_averages_a_load_over_its_sectors(bearing, shares):
    centres, width = np.linspace(0, 360, len(shares), endpoint=False), 360 / len(shares)

    def load(degrees):
        return 1.2 + np.sin(np.radians(degrees)) * 0.4 + np.cos(np.radians(2 * degrees)) * 0.5

    around = Around(1 / load(np.arange(0, 360, 15.0))[None, :, None])
    turned, weights = Compass(False, tuple(centres), tuple(shares)).spread(around, np.array([bearing]))
    within = load(centres[:, None] + width * (np.arange(200) - 99.5) / 200 - bearing).mean(axis=1)
    assert weights[0] @ (1 / turned.reserves[0, :, 0]) == pytest.approx(np.average(within, weights=shares), rel=0.003)


@given(st.floats(0, 360))
def test_the_worst_side_is_found_between_the_directions(side):
    loads = 0.4 + 0.5 * np.maximum(np.cos(np.radians(np.arange(0, 360, 15.0) - side)), 0) ** 2
    worst = Around(1 / loads[None, :, None], parts=2 * loads[None, None, :, None], part_covs=(0.1,)).worst()
    assert (1 / worst.reserves.item(), worst.parts.item()) == pytest.approx((0.9, 1.8), rel=3e-4)


@given(st.integers(1, 5), st.integers(1, 3), st.integers(2, 6), st.booleans())
def test_long_windows_against_plain_interpolation(stride, inner, length, is_summed):
    draw, count = np.random.default_rng(length), 9 + stride * length
    table, places = draw.random((2, count, inner), np.float32), 8 * draw.random((3, 2, 4), np.float32)
    places[0, :, :2] = 0, count - 2 - stride * (length - 1)
    expected = np.empty((3, 2, 4, length, inner))
    for year, pole, age, state in np.ndindex(3, 2, 4, inner):
        at = places[year, pole, age] + stride * np.arange(length)
        expected[year, pole, age, :, state] = np.interp(at, np.arange(count), table[pole, :, state])
    sums, expected = draw.random((3, 2, 1)) if is_summed else None, expected.reshape(3, 2, 4, -1)
    expected = np.sum(expected * sums[..., None], axis=0, keepdims=True) if is_summed else expected
    np.testing.assert_allclose(list(from_long_windows(table, places, length, stride, sums)), expected, atol=1e-5)


def test_a_place_whose_poles_are_renewed_against_a_chain():
    """A pole fails with 0.1 a year, and half of those standing are replaced every other year: nothing changes."""
    years = np.arange(9)
    standing = 0.9**years * 0.5 ** (years // 2)
    found = renewed(Lives(0.1 * standing, 0.45 * standing[1::2], inspected=np.array([2, 4, 6, 8])))
    assert found.failing == pytest.approx(0.1 * 0.9**years)
    assert found.removed == pytest.approx(0.5 * 0.9**found.inspected)


@pytest.mark.parametrize(("has_kink", "most_solved"), [(False, 0.05), (True, 0.7)])
def test_fitted_figures_are_right_for_every_pole(has_kink, most_solved):
    random = np.random.default_rng(2)
    places, kinds = random.normal(size=(6000, 2)).clip(-3, 3), random.integers(2, size=6000)
    places[:300] = places[300:600]
    first = np.exp(places[:, 0] + 0.1 * (np.abs if has_kink else np.square)(places[:, 1] - 0.7) + kinds - 9)
    truth, figures, solved = np.array([first, first**0.8]), np.zeros((2, 6000)), []

    def solve(poles):
        figures[:, poles] = truth[:, poles]
        solved.extend(poles)
        yield 1.0

    finish(fill(figures, 2, kinds, places, solve))
    assert figures == pytest.approx(truth, rel=0.01)
    assert len(set(solved)) == len(solved) < most_solved * 6000
