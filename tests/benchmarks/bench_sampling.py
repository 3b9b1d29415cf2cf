"""Crude Monte Carlo against OpenTURNS on Grade C wood, its memory, and importance sampling on a rare failure."""

import time
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import openturns as ot

from engine.forms.design import Design
from engine.models.design.solve import designed_pole
from tests.benchmarks.measuring import best_time, peak_megabytes
from tests.support import STEEL, WOOD, result_of

PEER_SAMPLES = 10_000_000
POLE = designed_pole(Design(**WOOD), 0.2, 50)


def ours(samples, design=WOOD, wind_cov=0.2, method="monte-carlo", target_cov=0, seed=1):
    inputs = {"designs": [design], "wind_covs": [wind_cov], "method": method, "target_cov": target_cov}
    return result_of("code-reliability", inputs | {"max_samples": samples, "seed": seed})["tables"]["reliability"][0]


def variables():
    return ot.Normal(POLE.resistance.mean, POLE.resistance.deviation), ot.Gumbel(POLE.speed.scale, POLE.speed.location)


def by_algorithm(block):
    vector = ot.RandomVector(ot.JointDistribution(variables()))
    margin = ot.CompositeRandomVector(ot.SymbolicFunction(["r", "v"], ["r - v^2"]), vector)
    algorithm = ot.ProbabilitySimulationAlgorithm(ot.ThresholdEvent(margin, ot.Less(), 0), ot.MonteCarloExperiment())
    algorithm.setBlockSize(block)
    algorithm.setMaximumOuterSampling(PEER_SAMPLES // block)
    algorithm.setMaximumCoefficientOfVariation(0)
    algorithm.run()
    return algorithm.getResult().getProbabilityEstimate()


def by_samples(block):
    strength, wind = variables()
    blocks = range(PEER_SAMPLES // block)
    return np.mean(
        [np.mean(np.asarray(strength.getSample(block)) < np.asarray(wind.getSample(block)) ** 2) for _ in blocks]
    )


def run():
    ot.TBB.SetThreadsNumber(2)
    rates = {}
    for path in (by_algorithm, by_samples):
        for block in (1000, 10_000, 100_000):
            seconds, pf = best_time(partial(path, block), repeats=2)
            assert abs(pf / 6.968e-4 - 1) < 0.06
            rates[path, block] = PEER_SAMPLES / seconds
    (path, block), peer = max(rates.items(), key=lambda item: item[1])
    yield (
        None,
        f"OpenTURNS, two threads, fastest path ({path.__name__}, blocks of {block:,}): {peer / 1e6:.0f} million/s",
    )
    with ProcessPoolExecutor(2) as pool:
        doubled = 2 * PEER_SAMPLES / best_time(lambda: list(pool.map(path, [block] * 2)))[0]
    yield None, f"OpenTURNS, that path in two processes: {doubled / 1e6:.0f} million/s"
    seconds, row = best_time(lambda: ours(300_000_000))
    assert abs(row["pf"] / 6.968e-4 - 1) < 0.01
    rate = row["samples"] / seconds
    ratio = rate / max(peer, doubled)
    yield ratio >= 4, f"Polewright: {rate / 1e6:.0f} million/s, {ratio:.1f} times the faster of those (target 4)"

    small, large = (peak_megabytes(partial(ours, samples)) for samples in (10**7, 10**9))
    yield large < 1.25 * small + 1, f"Peak memory: {small:.1f} MB at 1e7 samples, {large:.1f} MB at 1e9"

    start = time.perf_counter()
    counts = [ours(10**7, STEEL, 0.1, "importance-sampling", 0.01, seed)["samples"] for seed in range(100)]
    each = (time.perf_counter() - start) * 10
    yield (
        max(counts) <= 200_000,
        (
            f"Importance sampling to 1% on pf 2.4e-6, 100 seeds: median {np.median(counts):,.0f} samples, "
            f"most {max(counts):,} (target 200,000), {each:.0f} ms each"
        ),
    )
