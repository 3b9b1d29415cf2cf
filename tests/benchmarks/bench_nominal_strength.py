"""A million simulated poles, against the same model called for one pole at a time."""

import numpy as np

from engine.project.examples import load_example
from engine.studies import find_kind
from engine.studies.nominal_strength.solve.simulation import PoleSampler
from tests.benchmarks.measuring import best_time, peak_megabytes
from tests.support import outcome_of, validated

KIND = find_kind("nominal-strength")
LOOPED = 50_000  # The loop's time is in proportion to its poles, so it is scaled up from this many.


def one_by_one(inputs):
    checked = validated(KIND, inputs)
    sampler, generator = PoleSampler(checked.basis(), checked), np.random.default_rng(1)
    draws = (generator.standard_normal((len(sampler.means), 1)) for _ in range(LOOPED))
    return np.quantile([sampler.strengths(np.array(sampler.joint.from_standard(draw)))[0] for draw in draws], 0.05)


def compare(inputs):
    ours, outcome = best_time(lambda: outcome_of(KIND.key, inputs), 5)
    loop, percentile = best_time(lambda: one_by_one(inputs), 2)
    ratio = loop * 1e6 / LOOPED / ours
    gap = abs(outcome.report.values[0].value / percentile - 1)
    name = inputs["material"]
    yield (
        ratio >= 50 and gap < 0.01,
        f"1,000,000 {name} poles: {ours:.2f} s, {ratio:.0f} times the loop (target 50); limits within {gap:.1%}",
    )
    small, large = (peak_megabytes(lambda n=n: outcome_of(KIND.key, inputs | {"trials": n})) for n in (2000, 20_000))
    yield large < 1.5 * small, f"Peak memory {small:.0f} MB, and {large:.0f} MB for ten times as many"


def run():
    for study in load_example("pole-strength").studies[2:4]:
        yield from compare(study.inputs | {"trials": 2000, "trial_size": 500})
