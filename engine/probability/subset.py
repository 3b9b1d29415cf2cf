"""Subset simulation (Au and Beck), repeated so that its error is measured and not assumed."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace

import numpy as np
from scipy import special

from engine.probability.form import LimitState
from engine.probability.sampling import Estimate, Plan, Stopped, Tally, sample_blocks

CHAINS, CHAIN_LENGTH = 500, 10  # Each level keeps a tenth.
MOST_LEVELS = 30
FEWEST_RUNS = 12


def _one_run(limit_state: LimitState, variables: int, generator: np.random.Generator, budget: int) -> Tally:
    """pf as a product of shares, each level holding the lowest values of g from the one before.

    The estimate is in `weights`: 0 where the levels never reach failure, and NaN where `budget` samples are too few.
    """
    points = generator.standard_normal((min(CHAINS * CHAIN_LENGTH, budget), variables))
    values, samples, share, spread = limit_state(points), len(points), 1.0, 0.6
    for _ in range(MOST_LEVELS):
        unknown, values = int(np.isnan(values).sum()), np.where(np.isnan(values), -np.inf, values)
        threshold = np.sort(values)[max(len(values) // CHAIN_LENGTH - 1, 0)]
        if threshold <= 0:
            failures = int(np.count_nonzero(values <= 0))
            return Tally(samples=samples, failures=failures, weights=share * failures / len(values), undefined=unknown)
        # On a plateau only the points below it make progress.
        inside = np.flatnonzero(values <= threshold if threshold < values.max() else values < threshold)
        if not len(inside):
            break
        if samples + CHAINS * (CHAIN_LENGTH - 1) > budget:
            return Tally(samples=samples, weights=math.nan)
        share, threshold = share * len(inside) / len(values), values[inside].max()
        seeds = np.resize(generator.permutation(inside), CHAINS)
        chain, levels = [points[seeds]], [values[seeds]]
        for _ in range(CHAIN_LENGTH - 1):
            # This move keeps the standard normal distribution, so only the level can refuse it.
            moved = math.sqrt(1 - spread**2) * chain[-1] + spread * generator.standard_normal((CHAINS, variables))
            margins = limit_state(moved)
            taken = ~(margins > threshold)
            chain.append(np.where(taken[:, None], moved, chain[-1]))
            levels.append(np.where(taken, margins, levels[-1]))
            spread = min(1.0, spread * math.exp(0.5 * (taken.mean() - 0.44)))
        points, values, samples = np.vstack(chain), np.concatenate(levels), samples + CHAINS * (CHAIN_LENGTH - 1)
    return Tally(samples=samples)


def subset_estimates(limit_state: LimitState, variables: int, plan: Plan) -> Generator[Estimate, None, None]:
    """After each run, the mean so far with Student's 95% interval. It ends early if the first runs find no failure."""

    def draw(generator: np.random.Generator, _: int) -> Tally:
        return _one_run(limit_state, variables, generator, budget=plan.max_samples)

    total, runs, longest = Tally(), 0, 0
    with closing(sample_blocks(draw, plan, largest=1, smallest=1)) as blocks:
        for block in blocks:
            total, runs = total + replace(block, squares=block.weights**2), runs + 1
            longest, mean = max(longest, block.samples), total.weights / runs
            cov, low, high = math.inf, 0.0, 1.0
            if runs > 1 and mean > 0:
                cov = math.sqrt(max(total.squares / runs / mean**2 - 1, 0.0) / (runs - 1))
                half_width = float(special.stdtrit(runs - 1, 0.975)) * cov
                low, high = max(0.0, mean * (1 - half_width)), min(1.0, mean * (1 + half_width))
            stopped: Stopped = None
            if runs >= FEWEST_RUNS and plan.target_cov > 0 and cov <= plan.target_cov:
                stopped = "target_cov"
            elif total.samples + longest > plan.max_samples or math.isnan(mean):
                stopped = "max_samples"
            yield total.estimate(mean if mean > 0 else None, low=low, high=high, cov=cov, stopped=stopped)
            if stopped or (runs >= FEWEST_RUNS and not mean):
                return
