"""Random sampling on every core, with one answer for a seed however many cores there are.

Samples are drawn in blocks of fixed sizes. Each block has its own stream spawned from the seed, and blocks are added
up in order, so threads change the speed and nothing else.
"""

from __future__ import annotations

import math
import os
from collections import deque
from collections.abc import Callable, Generator, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from typing import Literal, TypeVar

import numpy as np
from scipy import special

Block = TypeVar("Block")
Stopped = Literal["target_cov", "max_samples"] | None  # None while sampling goes on.
Z_95 = float(special.ndtri(0.975))
FIRST_BLOCK = 2048
# With fewer failures the estimate of the error is itself too rough to stop on.
FEWEST_FAILURES = 10
# With fewer weighted failures the 95% interval holds the truth as seldom as half the time.
FEWEST_WEIGHTED = 100
# numpy holds Python's lock between array operations, so further threads only queue for it.
MOST_THREADS = 8


@dataclass(frozen=True)
class Plan:
    target_cov: float  # Stop when the estimate's standard error is this share of it. 0 never stops early.
    max_samples: int
    seed: int
    stream: int = 0  # Keeps the problems of one study independent of each other.
    threads: int | None = None  # None is one for each core.


@dataclass(frozen=True, kw_only=True)
class Tally:
    samples: int = 0
    failures: int = 0
    weights: float = 0.0  # Σw over the failures, for importance sampling.
    squares: float = 0.0  # Σw² likewise.
    undefined: int = 0  # Samples where g is NaN. They are among the failures.

    def __add__(self, other: Tally) -> Tally:
        return Tally(**{name: value + getattr(other, name) for name, value in vars(self).items()})

    def estimate(self, probability: float | None, *, low: float, high: float, cov: float, stopped: Stopped) -> Estimate:
        return Estimate(
            samples=self.samples,
            failures=self.failures,
            undefined=self.undefined,
            probability=probability,
            low=low,
            high=high,
            cov=cov,
            stopped=stopped,
        )


@dataclass(frozen=True)
class Sampler:
    draw: Callable[[np.random.Generator, int], Tally]
    largest_block: int  # Sized to take a few milliseconds, since a run can stop only between blocks.
    # None for crude Monte Carlo. Otherwise the factor taken out of the weights, whose squares would underflow.
    weight_scale: float | None = None


@dataclass(frozen=True)
class Estimate:
    """A probability with its 95% interval. `probability` is None until enough failures have been seen."""

    samples: int
    failures: int
    probability: float | None
    low: float
    high: float
    cov: float
    stopped: Stopped
    undefined: int = 0

    def fraction_done(self, plan: Plan) -> float:
        """The error falls as 1/√n, so (target / error)² is the share of the samples already drawn."""
        by_error = (plan.target_cov / self.cov) ** 2 if self.cov else 0.0
        return min(1.0, max(self.samples / plan.max_samples, by_error))


def core_count() -> int:
    available = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(available, MOST_THREADS)


def block_sizes(total: int, largest: int, smallest: int = FIRST_BLOCK) -> Iterator[int]:
    """Sizes that add up to `total` exactly. They start small, so an easy problem stops early and plots smoothly."""
    done = 0
    while done < total:
        size = min(max(smallest, done // 8), largest, total - done)
        yield size
        done += size


def sample_blocks(
    draw: Callable[[np.random.Generator, int], Block], plan: Plan, largest: int, smallest: int = FIRST_BLOCK
) -> Generator[Block, None, None]:
    """`draw(generator, size)` for each block, in order. Closing the generator stops the threads."""

    def work(index: int, size: int) -> Block:
        sequence = np.random.SeedSequence(plan.seed, spawn_key=(plan.stream, index))
        return draw(np.random.Generator(np.random.SFC64(sequence)), size)

    threads = plan.threads or core_count()
    pool = ThreadPoolExecutor(threads, thread_name_prefix="sampling")
    pending: deque[Future[Block]] = deque()
    try:
        for index, size in enumerate(block_sizes(plan.max_samples, largest=largest, smallest=smallest)):
            pending.append(pool.submit(work, index, size))
            if len(pending) >= 2 * threads:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def estimate_probability(sampler: Sampler, plan: Plan) -> Generator[Estimate, None, None]:
    """The running estimate after each block. The last one says why sampling stopped."""
    tally = Tally()
    with closing(sample_blocks(sampler.draw, plan, sampler.largest_block)) as blocks:
        for block in blocks:
            tally += block
            estimate = _estimate(tally, sampler.weight_scale, plan)
            yield estimate
            if estimate.stopped:
                return


def clopper_pearson(failures: int, samples: int) -> tuple[float, float]:
    """Clopper and Pearson's exact binomial 95% interval, which stays open when no failure is seen."""
    low = special.betaincinv(failures, samples - failures + 1, 0.025) if failures else 0.0
    high = special.betaincinv(failures + 1, samples - failures, 0.975) if failures < samples else 1.0
    return float(low), float(high)


def skewed_interval(cov: float, one_more: float) -> tuple[float, float]:
    """The 95% interval of a sum of weights, as multiples of it. It tends to 1 ± 1.96·COV as the samples grow.

    A sum that has missed its rare large weights is low, and so is its measured error. So each end is the quantile of a
    gamma distribution, and the upper one allows for a further weight, which is the share `one_more` of the sum.
    """

    def quantile(mean: float, variance: float, level: float) -> float:
        return float(special.gammaincinv(mean**2 / variance, level)) * variance / mean if variance > 1e-16 else mean

    return quantile(1.0, cov**2, 0.025), quantile(1 + one_more, cov**2 + one_more**2, 0.975)


def _estimate(tally: Tally, weight_scale: float | None, plan: Plan) -> Estimate:
    """Crude: p = failures/n, COV² = (1 - p)/failures. Weighted: p = Σw/n, COV² = (Σw²/(Σw)² - 1/n)·n/(n - 1)."""
    samples, failures = tally.samples, tally.failures
    probability, cov = None, math.inf
    if weight_scale is None:
        low, high = clopper_pearson(failures=failures, samples=samples)
        if failures:
            probability = failures / samples
            cov = math.sqrt((1 - probability) / failures)
    elif failures < FEWEST_WEIGHTED or tally.squares == 0:
        low, high = 0.0, 1.0  # Weighted samples whose spread is not known bound nothing.
    else:
        probability = min(1.0, weight_scale * tally.weights / samples)
        cov = math.sqrt(max(0.0, tally.squares / tally.weights**2 - 1 / samples) * samples / (samples - 1))
        below, above = skewed_interval(cov, one_more=tally.squares / tally.weights**2)
        low, high = probability * below, min(1.0, probability * above)
    stopped: Stopped = None
    if plan.target_cov > 0 and cov <= plan.target_cov and failures >= FEWEST_FAILURES:
        stopped = "target_cov"
    elif samples >= plan.max_samples:
        stopped = "max_samples"
    return tally.estimate(probability, low=low, high=high, cov=cov, stopped=stopped)
