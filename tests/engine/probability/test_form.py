import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from engine.probability.distributions import from_moments, gumbel_from_moments
from engine.probability.form import distinct_design_points, solve_form
from engine.probability.interference import Interference


def test_planes_are_exact_and_solved_together():
    offsets = np.array([15.0, 0.0, -10.0])
    found = solve_form(lambda points: offsets - 3 * points[..., 0] + 4 * points[..., 1], np.zeros((3, 2)))
    assert found.beta == pytest.approx([3, 0, -2])
    assert found.directions[0] == pytest.approx([0.6, -0.8])


def test_no_failure_region_is_not_reported_as_an_answer():
    found = solve_form(lambda points: 1 + np.sum(points**2, axis=-1), np.ones((1, 2)))
    assert not found.converged[0]
    assert np.isnan(found.beta[0])


@given(
    st.sampled_from(["normal", "lognormal", "weibull"]), st.floats(2, 15), st.floats(0.02, 0.4), st.floats(0.05, 0.4)
)
def test_beta_is_the_least_distance_along_the_surface(family, mean, strength_cov, wind_cov):
    pole = Interference(from_moments(family, mean, strength_cov), gumbel_from_moments(1, wind_cov))

    def distance(wind):
        return np.hypot(wind, pole.resistance.to_standard(pole.speed.from_standard(wind) ** 2))

    grid = np.linspace(-1, 14, 3001)
    best = grid[np.argmin(distance(grid))]
    least = optimize.minimize_scalar(distance, bounds=(best - 0.01, best + 0.01)).fun
    assert distinct_design_points(pole.margin, 2).beta[0] == pytest.approx(least, abs=1e-5)
