import threading

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from engine.probability import subset
from engine.probability.form import distinct_design_points
from engine.probability.importance import importance_sampler
from engine.probability.sampling import (
    Plan,
    Sampler,
    Tally,
    block_sizes,
    clopper_pearson,
    estimate_probability,
    skewed_interval,
)


def coin(probability):
    return Sampler(
        lambda generator, size: Tally(samples=size, failures=int((generator.random(size) < probability).sum())), 10_000
    )


def aimed_at(limit_state):
    return importance_sampler(limit_state, distinct_design_points(limit_state, 2))


def plane(standard):
    return 4 - standard[..., 0]


def final(sampler, plan):
    return list(estimate_probability(sampler, plan))[-1]


@given(st.integers(1, 10**7), st.integers(5000, 10**6))
def test_blocks_add_up_exactly(total, largest):
    sizes = list(block_sizes(total, largest))
    assert sum(sizes) == total
    assert max(sizes) <= largest


@pytest.mark.parametrize("sampler", [coin(0.01), aimed_at(plane)])
def test_a_seed_gives_one_history_on_any_number_of_threads(sampler):
    histories = [list(estimate_probability(sampler, Plan(0.01, 10**7, 3, threads=threads))) for threads in (1, 2, 7)]
    assert histories[0] == histories[1] == histories[2]
    assert final(sampler, Plan(0.01, 10**7, 4)) != histories[0][-1]
    assert final(sampler, Plan(0.01, 10**7, 3, stream=1)) != histories[0][-1]


def test_it_says_why_it_stopped():
    reached, limited = final(coin(0.1), Plan(0.02, 10**7, 1)), final(coin(0.1), Plan(0.0, 12_345, 1))
    assert (reached.stopped, reached.cov <= 0.02) == ("target_cov", True)
    assert (limited.stopped, limited.samples) == ("max_samples", 12_345)


def test_no_failures_leaves_the_interval_open():
    estimate = final(coin(0), Plan(0.01, 1000, 1))
    assert (estimate.probability, estimate.low) == (None, 0)
    assert estimate.high == pytest.approx(1 - 0.025 ** (1 / 1000))


@given(st.integers(0, 500), st.integers(500, 10**6))
def test_the_interval_is_scipys_exact_one(failures, samples):
    expected = stats.binomtest(failures, samples).proportion_ci(method="exact")
    assert clopper_pearson(failures, samples) == pytest.approx(tuple(expected), rel=1e-5)


def test_importance_sampling_covers_every_failure_region():
    estimate = final(aimed_at(lambda standard: 4 - np.abs(standard[..., 0])), Plan(0.01, 10**6, 1))
    assert estimate.probability == pytest.approx(2 * stats.norm.sf(4), rel=0.04)


def test_importance_weights_do_not_underflow():
    estimate = final(aimed_at(lambda standard: 30 - standard[..., 0]), Plan(0.02, 10**6, 1))
    assert estimate.probability / stats.norm.sf(30) == pytest.approx(1, rel=0.08)


def test_closing_the_run_stops_its_threads():
    run = estimate_probability(coin(0), Plan(0.01, 10**12, 1))
    next(run)
    run.close()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("sampling")]


def test_a_few_weighted_failures_give_no_estimate():
    estimate = final(aimed_at(plane), Plan(0.5, 30, 1))
    assert estimate.failures > 10
    assert (estimate.probability, estimate.low, estimate.high, estimate.stopped) == (None, 0, 1, "max_samples")


def test_the_skewed_interval_is_poissons_exact_one_for_equal_weights():
    exact = stats.chi2.ppf(0.025, 14) / 14, stats.chi2.ppf(0.975, 16) / 14
    assert skewed_interval(7**-0.5, one_more=1 / 7) == pytest.approx(exact)


def test_subset_simulation_has_no_bias_for_its_runs_to_converge_on(monkeypatch):
    """Few chains magnify it: runs that each set their own levels come out well above this margin."""
    monkeypatch.setattr(subset, "CHAINS", 20)
    *_, estimate = subset.subset_estimates(lambda standard: 4.5 - standard[..., 0], 1, Plan(0.04, 10**7, 1, threads=1))
    assert estimate.probability == pytest.approx(stats.norm.sf(4.5), rel=0.12)
