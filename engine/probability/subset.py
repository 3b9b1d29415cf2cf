"""Subset simulation (Au and Beck), repeated so that its error is measured and not assumed."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import closing
from dataclasses import replace
from functools import partial

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.probability.form import LimitState
from engine.probability.sampling import Estimate, Plan, Stopped, Tally, clopper_pearson, sample_blocks

CHAINS, CHAIN_LENGTH = 500, 10  # Each level keeps a tenth.
MOST_LEVELS = 30
FEWEST_RUNS = 12
Levels = tuple[float, ...]  # Values of g, falling to failure.


def _next_level(values: Array) -> float | None:
    """The g that a tenth of the values reach, or 0 if that is failure. None where g is flat."""
    level = np.sort(values)[max(len(values) // CHAIN_LENGTH - 1, 0)]
    if level <= 0:
        return 0.0
    # On a plateau only the points below it make progress.
    inside = values[values <= level if level < values.max() else values < level]
    return float(inside.max()) if len(inside) else None


def _one_run(
    limit_state: LimitState, variables: int, generator: np.random.Generator, budget: int, given: Levels = ()
) -> tuple[Tally, Levels]:
    """pf as a product of shares, each level holding the lowest values of g from the one before, and those levels.

    The estimate is in `weights`: 0 where the levels never reach failure, and NaN where `budget` samples are too few.
    """
    points = generator.standard_normal((min(CHAINS * CHAIN_LENGTH, budget), variables))
    values, samples, share, spread = limit_state(points), len(points), 1.0, 0.6
    levels: Levels = ()
    for depth in range(MOST_LEVELS):
        unknown, values = int(np.isnan(values).sum()), np.where(np.isnan(values), -np.inf, values)
        level = given[depth] if given else _next_level(values)
        if level is None or not len(inside := np.flatnonzero(values <= max(level, 0.0))):
            break
        share, levels = share * len(inside) / len(values), (*levels, level)
        if level <= 0:
            return Tally(samples=samples, failures=len(inside), weights=share, undefined=unknown), levels
        if samples + CHAINS * (CHAIN_LENGTH - 1) > budget:
            return Tally(samples=samples, weights=math.nan), ()
        seeds = np.resize(generator.permutation(inside), CHAINS)
        chain, reached = [points[seeds]], [values[seeds]]
        for _ in range(CHAIN_LENGTH - 1):
            # This move keeps the standard normal distribution, so only the level can refuse it.
            moved = math.sqrt(1 - spread**2) * chain[-1] + spread * generator.standard_normal((CHAINS, variables))
            margins = limit_state(moved)
            taken = ~(margins > level)
            chain.append(np.where(taken[:, None], moved, chain[-1]))
            reached.append(np.where(taken, margins, reached[-1]))
            spread = min(1.0, spread * math.exp(0.5 * (taken.mean() - 0.44)))
        points, values, samples = np.vstack(chain), np.concatenate(reached), samples + CHAINS * (CHAIN_LENGTH - 1)
    return Tally(samples=samples), ()


def _runs(limit_state: LimitState, variables: int, plan: Plan) -> Generator[Tally, None, None]:
    """The first run sets the levels of the rest, if it reaches failure.

    A run that sets its own is too high by about 0.2% for each level, and no number of runs would average that out.
    """
    run = partial(_one_run, limit_state, variables, budget=plan.max_samples)
    first, levels = run(np.random.default_rng([plan.seed, plan.stream]))
    yield first
    yield from sample_blocks(lambda generator, _: run(generator, given=levels)[0], plan, largest=1, smallest=1)


def subset_estimates(limit_state: LimitState, variables: int, plan: Plan) -> Generator[Estimate, None, None]:
    """After each run, the mean so far with Student's 95% interval. It ends early if the first runs find no failure."""
    total, runs, longest = Tally(), 0, 0
    with closing(_runs(limit_state, variables, plan)) as blocks:
        for block in blocks:
            total, runs = total + replace(block, squares=block.weights**2), runs + 1
            longest, mean = max(longest, block.samples), total.weights / runs
            cov, low, high = math.inf, 0.0, 1.0
            if runs > 1 and mean > 0:
                cov = math.sqrt(max(total.squares / runs / mean**2 - 1, 0.0) / (runs - 1))
                half_width = float(special.stdtrit(runs - 1, 0.975)) * cov
                low, high = max(0.0, mean * (1 - half_width)), min(1.0, mean * (1 + half_width))
            if total.failures == total.samples:  # Runs in which every sample fails have no scatter to measure.
                low, high = clopper_pearson(failures=total.failures, samples=total.samples)
            stopped: Stopped = None
            if runs >= FEWEST_RUNS and plan.target_cov > 0 and cov <= plan.target_cov:
                stopped = "target_cov"
            elif total.samples + longest > plan.max_samples or math.isnan(mean):
                stopped = "max_samples"
            yield total.estimate(mean if mean > 0 else None, low=low, high=high, cov=cov, stopped=stopped)
            if stopped or (runs >= FEWEST_RUNS and not mean):
                return
