"""Finds the nominal strength on the basis chosen. Strengths are in SI units, or plain numbers as they were given."""

from __future__ import annotations

from dataclasses import dataclass, replace
from types import MappingProxyType

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.basics.stepping import Solving, Stage
from engine.probability import tolerance
from engine.studies.nominal_strength.inputs import StudyInputs
from engine.studies.nominal_strength.inputs.bases import DefaultBasis, ProofLoad, Simulation, Summary
from engine.studies.nominal_strength.inputs.layouts import ALL_TESTS
from engine.studies.nominal_strength.solve import limits
from engine.studies.nominal_strength.solve.simulation import Simulated, simulate


@dataclass(frozen=True)
class Defaulted:
    basis: DefaultBasis
    sample: limits.Sample  # A hundred poles of a normal population.
    plots: limits.Plots


@dataclass(frozen=True, kw_only=True)
class Proved:
    basis: ProofLoad
    bound: float  # On the fraction of poles weaker than the proof load.
    assurance: float  # That this fraction is under the exclusion limit.
    by_confidence: Array  # A row of confidences over a row of their bounds.
    counts: Array
    by_count: Array  # The bound, had each of `counts` been tested with as many failures.


Results = limits.Tested | Defaulted | Proved | Simulated


def solve(inputs: StudyInputs) -> Solving[Results]:
    yield Stage(0.0, "Starting")
    basis = inputs.basis()
    if isinstance(basis, Simulation):
        return (yield from simulate(basis, inputs))
    if isinstance(basis, DefaultBasis):
        return _default(basis, inputs)
    if isinstance(basis, ProofLoad):
        return _proof(basis, inputs)
    if isinstance(basis, Summary):
        return limits.tested([limits.from_summary(ALL_TESTS, basis, inputs)], inputs)
    samples = []
    for index, (name, values) in enumerate(basis.groups):
        yield Stage(index / len(basis.groups), f"Fitting {name}")
        samples.append(limits.from_values(name, values, inputs))
    return limits.tested(samples, inputs)


def _default(basis: DefaultBasis, inputs: StudyInputs) -> Defaulted:
    """The normal percentile mean·(1 + z·COV), which carries no confidence."""
    nominal = basis.mean * (1 + float(special.ndtri(basis.exclusion_limit)) * basis.cov)
    sample = limits.from_summary("", Summary(count=100, mean=basis.mean, cov=basis.cov), inputs)
    normal = replace(sample.limits["normal"], strength=nominal)
    sample = replace(sample, limits=MappingProxyType({"normal": normal}), choice="normal")
    return Defaulted(basis, sample, limits.plots_of(sample))


def _proof(basis: ProofLoad, inputs: StudyInputs) -> Proved:
    """The assurance is P(Binomial(tested, exclusion limit) > failed)."""
    tested, failed, fraction = basis.tested, basis.failed, inputs.exclusion_limit
    levels = sorted({0.5, 0.75, 0.9, 0.95, 0.99, inputs.confidence})
    bounds = {level: float(tolerance.proof_load_bound(tested, failed, level)) for level in levels}
    counts = np.unique(np.r_[np.rint(np.geomspace(failed + 1, 30 * tested, 50)), tested])
    return Proved(
        basis=basis,
        bound=bounds[inputs.confidence],
        assurance=float(special.betainc(failed + 1, tested - failed, fraction)) if tested > failed else 0.0,
        by_confidence=np.array(list(bounds.items())).T,
        counts=counts,
        by_count=tolerance.proof_load_bound(counts, failed, inputs.confidence),
    )
