"""Solves each design at each wind COV by the chosen method."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import cast

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.basics.stepping import Solving, Stage, portion, relay
from engine.forms.design import Design
from engine.models.design.solve import design_load, designed_pole, negative_strength_probability, nominal_over_mean
from engine.models.sampling.solve import History, falls_short, watch
from engine.probability.form import distinct_design_points
from engine.probability.importance import importance_sampler
from engine.probability.interference import LARGEST_BETA, Interference
from engine.probability.sampling import Estimate, Plan, estimate_probability
from engine.studies.code_reliability.inputs import StudyInputs

TYPICAL_WIND_COV = 0.2


@dataclass(frozen=True, eq=False)
class Case:
    """One design at one wind COV. `beta` is None where the method gave no answer."""

    design: Design
    wind_cov: float
    exact_beta: float
    beta: float | None = None
    history: History | None = None  # Of its sampling.
    is_rough: bool = False  # Its sampling has not converged.

    @property
    def estimate(self) -> Estimate | None:
        return self.history.latest if self.history else None

    @property
    def pf(self) -> float | None:
        if self.beta is None:
            return None
        return self.estimate.probability if self.estimate else float(special.ndtr(-self.beta))

    @property
    def exact_pf(self) -> float | None:
        return float(special.ndtr(-self.exact_beta)) if abs(self.exact_beta) <= LARGEST_BETA else None

    @property
    def stopped_short(self) -> bool:
        return self.estimate is not None and self.estimate.stopped == "max_samples"


@dataclass(frozen=True)
class SolvedDesign:
    cases: tuple[Case, ...]  # One for each wind COV.
    typical: Case  # The one at the most usual wind COV, to which the densities belong.
    nominal_over_mean: float
    below_zero: float  # The chance of a negative strength.
    levels: Array  # Multiples of the design load, at which the two probability densities are given.
    load_density: Array
    strength_density: Array


@dataclass(frozen=True)
class Results:
    designs: tuple[SolvedDesign, ...]


def solve(inputs: StudyInputs) -> Solving[Results]:
    """Each stage carries the present design's cases so far. The last of them is being solved."""
    designs: list[SolvedDesign] = []
    total = len(inputs.designs) * len(inputs.wind_covs)
    for design in inputs.designs:
        cases: tuple[Case, ...] = ()
        for done, wind_cov in enumerate(inputs.wind_covs, len(designs) * len(inputs.wind_covs)):
            pole = designed_pole(design, wind_cov, inputs.design_mri)
            case = Case(design, wind_cov=wind_cov, exact_beta=pole.exact_beta())
            yield Stage(done / total, "solving", (*cases, case))
            work = _solve_case(inputs, case, pole, earlier=cases, stream=done)
            cases += ((yield from portion(work, done / total, (done + 1) / total)),)
        designs.append(_describe(design, cases, inputs.design_mri))
    return Results(tuple(designs))


def _solve_case(
    inputs: StudyInputs, case: Case, pole: Interference, earlier: tuple[Case, ...], stream: int
) -> Solving[Case]:
    sampler = pole.crude_sampler()
    if inputs.method != "monte-carlo":
        if case.exact_pf is None:
            return case
        if inputs.method == "integration":
            return replace(case, beta=case.exact_beta)
        design_points = distinct_design_points(pole.margin, variables=2)
        if not design_points.beta.size or abs(design_points.beta[0]) > LARGEST_BETA:
            return case
        if inputs.method == "form":
            return replace(case, beta=float(design_points.beta[0]))
        # Where failure is the common outcome there is nothing rare to aim at.
        if design_points.beta[0] > 0:
            sampler = importance_sampler(pole.margin, design_points)
    plan = Plan(target_cov=inputs.target_cov, max_samples=inputs.max_samples, seed=inputs.seed, stream=stream)
    history = yield from relay(
        watch(estimate_probability(sampler, plan), plan, "", case.exact_pf),
        lambda stage: replace(stage, so_far=(*earlier, replace(case, history=cast("History", stage.so_far)))),
    )
    # A count of none or of all only bounds pf.
    probability = history.latest.probability
    beta = -float(special.ndtri(probability)) if probability is not None and 0 < probability < 1 else None
    return replace(case, beta=beta, history=history, is_rough=falls_short(history.latest, inputs.target_cov))


def _describe(design: Design, cases: tuple[Case, ...], design_mri: float) -> SolvedDesign:
    typical = min(cases, key=lambda case: abs(case.wind_cov - TYPICAL_WIND_COV))
    pole, unit = designed_pole(design, typical.wind_cov, design_mri), design_load(typical.wind_cov, design_mri)
    # Points follow each variable's own spread, so that a narrow one is not missed.
    loads = pole.speed.from_standard(np.linspace(-3.5, 4.5, 65)) ** 2
    strengths = pole.resistance.from_standard(np.linspace(-4.5, 3.5, 65))
    levels = np.unique(np.concatenate([loads, strengths[strengths > 0]]))
    return SolvedDesign(
        cases=cases,
        typical=typical,
        nominal_over_mean=nominal_over_mean(design.distribution, design.strength_cov, design.exclusion_limit),
        below_zero=negative_strength_probability(design.distribution, design.strength_cov),
        levels=levels / unit,
        load_density=pole.load_density(levels) * unit,
        strength_density=pole.resistance.density(levels) * unit,
    )
