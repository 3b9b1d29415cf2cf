"""A likelihood fit and a whole study of 1,000,000 records against SurPyval, and how both scale."""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np
import surpyval

from engine.basics.stepping import finish
from engine.probability.survival.lifetimes import Lifetimes
from engine.probability.survival.likelihood import Likelihood
from tests.benchmarks.bench_window import responsiveness
from tests.benchmarks.measuring import best_time, peak_megabytes
from tests.support import outcome_of, write_studies

KINDS = {"ages to 0.1 year": 1, "all ages distinct": 8}


def records(size, decimals):
    generator = np.random.default_rng(1)
    life, seen = 60 * generator.weibull(3, size), generator.uniform(0, 90, size)
    return np.round(np.minimum(life, seen) + 10.0**-decimals, decimals), (life <= seen).astype(int)


def write(path, size, decimals):
    np.savetxt(
        path, np.column_stack(records(size, decimals)), [f"%.{decimals}f", "%d"], ",", header="age,failed", comments=""
    )
    return path


def our_fit(ages, failed):
    life = finish(Likelihood(Lifetimes.of(ages, np.where(failed, ages, np.inf))).fit()).life
    return life.scale, life.shape


def their_fit(ages, failed):
    return surpyval.Weibull.fit(x=ages, c=1 - failed).params


def their_study(path):
    table = np.loadtxt(path, delimiter=",", skiprows=1)
    return their_fit(table[:, 0], table[:, 1].astype(int))


def our_study(path):
    outcome = outcome_of("service-life", {"layout": "lifetimes", "fit": "likelihood", "records": {"file": str(path)}})
    assert outcome.report.converged


def run():
    with tempfile.TemporaryDirectory() as folder:
        for name, decimals in KINDS.items():
            arrays = records(10**6, decimals)
            (ours, found), (theirs, expected) = (best_time(partial(fit, *arrays), 5) for fit in (our_fit, their_fit))
            gap = np.abs(np.array(found) / expected - 1).max()
            line = (
                f"{name}: fit {ours * 1000:.0f} ms, SurPyval {theirs * 1000:.0f} ms, {theirs / ours:.1f} times "
                "(target 5)"
            )
            yield theirs / ours >= 5 and gap < 1e-5, f"{line}; parameters within {gap:.0e}"
            path = write(Path(folder, "a.csv"), 10**6, decimals)
            ours, theirs = (best_time(partial(study, path), 5)[0] for study in (our_study, their_study))
            yield (
                ours <= 2 * theirs,
                f"{name}: CSV to report {ours:.2f} s, loadtxt and SurPyval {theirs:.2f} s, ratio {ours / theirs:.2f} "
                "(target 2)",
            )
            study = {"kind": "service-life", "inputs": {"layout": "lifetimes", "records": {"csv": path.read_text()}}}
            yield from responsiveness(name, write_studies(Path(folder, "a.polewright"), study))
            costs = []
            for size in (500_000, 5_000_000):
                study = partial(our_study, write(path, size, decimals))
                costs.append((best_time(study)[0], peak_megabytes(study)))
            time, memory = np.divide(costs[1], costs[0])
            yield (
                max(time, memory) <= 12,
                (
                    f"{name}: 5,000,000 rows {costs[1][0]:.1f} s and {costs[1][1]:.0f} MB, "
                    f"{time:.1f} and {memory:.1f} times those of 500,000 (target 12)"
                ),
            )
