"""Subset simulation (Au and Beck), repeated so that its error is measured and not assumed."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from typing import Literal

import numpy as np
from scipy import special

from engine.probability.form import LimitState
from engine.probability.sampling import Estimate, Plan, Tally, sample_blocks

CHAINS, CHAIN_LENGTH = 500, 10  # Each level keeps a tenth.
MOST_LEVELS = 30
FEWEST_RUNS = 12


def _one_run(limit_state: LimitState, variables: int, generator: np.random.Generator, budget: int) -> Tally:
    """Its estimate is in `weights`: 0 where the levels never reach failure, and NaN where the budget ends first."""
    points = generator.standard_normal((min(CHAINS * CHAIN_LENGTH, budget), variables))
    values, samples, share, spread = limit_state(points), len(points), 1.0, 0.6
    for _ in range(MOST_LEVELS):
        undefined, values = int(np.isnan(values).sum()), np.where(np.isnan(values), -np.inf, values)
        threshold = np.sort(values)[max(len(values) // CHAIN_LENGTH - 1, 0)]
        if threshold <= 0:
            failures = int(np.count_nonzero(values <= 0))
            return Tally(samples, failures, share * failures / len(values), undefined=undefined)
        # On a plateau only the points below it make progress.
        inside = np.flatnonzero(values <= threshold if threshold < values.max() else values < threshold)
        if not len(inside):
            break
        if samples + CHAINS * (CHAIN_LENGTH - 1) > budget:
            return Tally(samples, 0, math.nan)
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
    return Tally(samples, 0)


def subset_estimates(limit_state: LimitState, variables: int, plan: Plan) -> Generator[Estimate, None, None]:
    """The mean of the runs so far, after each. It ends early if the first runs all find no failure."""

    def draw(generator: np.random.Generator, _: int) -> Tally:
        return _one_run(limit_state, variables, generator, plan.max_samples)

    total, runs, longest = Tally(0, 0), 0, 0
    with closing(sample_blocks(draw, plan, 1, 1)) as blocks:
        for block in blocks:
            total, runs = total + replace(block, squares=block.weights**2), runs + 1
            longest, mean = max(longest, block.samples), total.weights / runs
            cov, low, high = math.inf, 0.0, 1.0
            if runs > 1 and mean > 0:
                cov = math.sqrt(max(total.squares / runs / mean**2 - 1, 0.0) / (runs - 1))
                half = float(special.stdtrit(runs - 1, 0.975)) * cov
                low, high = max(0.0, mean * (1 - half)), min(1.0, mean * (1 + half))
            stopped: Literal["target_cov", "max_samples"] | None = None
            if runs >= FEWEST_RUNS and plan.target_cov > 0 and cov <= plan.target_cov:
                stopped = "target_cov"
            elif total.samples + longest > plan.max_samples or math.isnan(mean):
                stopped = "max_samples"
            probability = mean if mean > 0 else None
            yield Estimate(total.samples, total.failures, probability, low, high, cov, stopped, total.undefined)
            if stopped or (runs >= FEWEST_RUNS and not mean):
                return
