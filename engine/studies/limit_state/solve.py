"""Solves `limit-state`: FORM first, for its design points, and then the chosen method."""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.basics.errors import UserError
from engine.basics.stepping import Solving, Stage, holding, portion
from engine.forms.correlations import correlated_pairs
from engine.models.joint.solve import joint_of
from engine.models.sampling.solve import CHECK_COV, History, disagrees, falls_short, watch
from engine.probability import sorm
from engine.probability.distributions import from_deviation
from engine.probability.exploration import Explored, explore
from engine.probability.form import REACH
from engine.probability.importance import crude_sampler, importance_sampler
from engine.probability.sampling import Estimate, Plan, estimate_probability
from engine.probability.subset import subset_estimates
from engine.studies.limit_state.inputs import METHODS, StudyInputs

CHECK_SAMPLES = 300_000
NUMBERS_PER_BLOCK = 400_000
SORM_FORMULAS = ("hohenbichler", "breitung")  # The first gives the answer.
Estimates = Generator[Estimate, None, None]


@dataclass(frozen=True)
class Reliability:
    """A failure probability and its index β = -Φ⁻¹(pf). Each is None where the method finds none."""

    probability: float | None
    beta: float | None


@dataclass(frozen=True)
class Results:
    answer: Reliability  # By the chosen method.
    first_order: tuple[Reliability, ...]  # For each design point, nearest first. There may be none.
    second_order: tuple[Reliability, ...]  # For each of `SORM_FORMULAS`, if SORM was run.
    sampled: Reliability
    sampled_by: str  # A key of `METHODS`.
    history: History
    design_values: Array  # Of each variable that varies, at the nearest design point. NaN if there is none.
    influences: Array  # Their α, likewise.
    trace: tuple[float, ...]  # β at each step of the search from the median point.
    is_safe: bool  # g is above 0 with each variable at its median.
    met_surface: bool  # g was seen to change sign.
    is_disputed: bool  # The check by sampling disagrees with FORM or SORM.
    is_short: bool  # Sampling stopped before it reached the target error, or with none is still rough.
    second_opinion: Estimate | None  # By importance sampling, only if it shows that subset simulation lost a mode.
    converged: bool


class Problem:
    """The formula g in standard normal space. The last axis of `points` runs over the variables that vary."""

    def __init__(self, inputs: StudyInputs) -> None:
        self.formula, self.names = inputs.parsed(), [variable.name for variable in inputs.varying()]
        self._constants = {variable.name: float(variable.mean) for variable in inputs.variables}
        marginals = [from_deviation(item.distribution, item.mean, item.sd) for item in inputs.varying()]
        self.joint = joint_of(inputs, marginals, correlated_pairs(inputs.correlations, self.names))
        self._scale = 1.0
        at_median = float(self.margin(np.zeros(len(self.names))))
        if not math.isfinite(at_median):
            raise UserError(
                "formula: It is undefined with each variable at its median. Look for the root or logarithm of a "
                "negative number, or a division by 0."
            )
        self.is_safe = at_median > 0
        if at_median and not 1e-100 <= abs(at_median) <= 1e100:
            self._scale = abs(at_median)  # Only the sign of g matters, and its square must not overflow.

    def values(self, points: Array) -> list[Array]:
        with np.errstate(all="ignore"):
            return self.joint.from_standard(np.moveaxis(points, -1, 0))

    def margin(self, points: Array) -> Array:
        values = self._constants | dict(zip(self.names, self.values(points), strict=True))
        return np.divide(self.formula.evaluate(values), self._scale)

    def influences(self, direction: Array) -> Array:
        """The unit normal among the variables' own normal scores, so that their order does not matter."""
        normal = direction if self.joint.cholesky is None else np.linalg.solve(self.joint.cholesky.T, direction)
        return normal / np.linalg.norm(normal)


def solve(inputs: StudyInputs) -> Solving[Results]:
    yield Stage(0.0, "Starting")
    problem, searching = Problem(inputs), Stage(0.05, "Searching for design points")
    explored = yield from holding(explore(problem.margin, len(problem.names), problem.is_safe), searching)
    # With no surface to find, the steps' β are only the slope of g extrapolated.
    trace = tuple(beta for beta in explored.trace if explored.met_surface and abs(beta) <= REACH)
    design, bends = explored.design, []
    yield Stage(searching.fraction, searching.message, trace)
    if inputs.method == "sorm":
        for point, direction in zip(design.points, design.directions, strict=True):
            yield Stage(0.1, "Finding the curvatures")
            bends.append(sorm.curvatures(problem.margin, point, direction))
    first_order = tuple(Reliability(probability=float(special.ndtr(-beta)), beta=float(beta)) for beta in design.beta)
    second_order = tuple(_second_order(problem, design.beta, bends, name) for name in SORM_FORMULAS if bends)

    # Where FORM finds nothing, sampling tells a surface that it missed from no surface at all.
    target_cov, most = (inputs.target_cov, inputs.max_samples) if inputs.is_sampled else (CHECK_COV, CHECK_SAMPLES)
    plan = Plan(target_cov=target_cov, max_samples=most, seed=inputs.seed)
    sampled_by, estimates = _estimates(problem, explored, inputs.method, plan=plan)
    history = yield from portion(watch(estimates, plan, METHODS[sampled_by]), 0.1, 1.0)
    estimate, second_opinion = history.latest, None
    if inputs.method == "subset" and first_order and problem.is_safe:
        # Subset simulation follows g downhill, and so can lose a mode whose g is steep.
        plan = Plan(target_cov=CHECK_COV, max_samples=CHECK_SAMPLES, seed=inputs.seed, stream=1)
        _, estimates = _estimates(problem, explored, "importance-sampling", plan=plan)
        check = (yield from portion(watch(estimates, plan, "Check"), 1.0, 1.0)).latest
        second_opinion = check if check.low > 1.05 * estimate.high else None

    sampled, blank = _reliability(estimate.probability), np.full(len(problem.names), np.nan)
    answer = sampled if inputs.is_sampled else next(iter(second_order or first_order), _reliability(None))
    is_short = inputs.is_sampled and falls_short(estimate, inputs.target_cov)
    is_unsound = second_opinion is not None or estimate.undefined > 0.01 * estimate.failures
    return Results(
        answer=answer,
        first_order=first_order,
        second_order=second_order,
        sampled=sampled,
        sampled_by=sampled_by,
        history=history,
        design_values=np.array(problem.values(design.points[0])) if first_order else blank,
        influences=problem.influences(design.directions[0]) if first_order else blank,
        trace=trace,
        is_safe=problem.is_safe,
        met_surface=explored.met_surface or 0 < estimate.failures < estimate.samples,
        is_disputed=not inputs.is_sampled and bool(answer.probability and disagrees(answer.probability, estimate)),
        is_short=is_short,
        second_opinion=second_opinion,
        converged=answer.probability is not None and not (is_short or is_unsound),
    )


def _reliability(probability: float | None) -> Reliability:
    beta = -float(special.ndtri(probability)) if probability and probability < 1 else None
    return Reliability(probability=probability, beta=beta)


def _second_order(problem: Problem, betas: Array, bends: list[Array], formula: str) -> Reliability:
    """Adds SORM's pf over the design points. If the median point has failed, the safe regions add instead."""
    each = [sorm.corrected_probability(beta, own, formula) for beta, own in zip(betas, bends, strict=True)]
    total = sum(each) if problem.is_safe else 1 - sum(1 - part for part in each)
    return _reliability(total if 0 < total <= 1 else None)


def _estimates(problem: Problem, found: Explored, method: str, plan: Plan) -> tuple[str, Estimates]:
    """The method used, and its running estimates. Importance sampling needs a rare design point to aim at."""
    margin, size = problem.margin, len(problem.names)
    block = max(256, NUMBERS_PER_BLOCK // (size + len(problem.formula.steps) // 8 + 4))
    if method == "subset" or (method != "monte-carlo" and not len(found.design.beta) and problem.is_safe):
        return "subset", subset_estimates(margin, size, plan)
    if method == "monte-carlo" or not problem.is_safe:
        return "monte-carlo", estimate_probability(crude_sampler(margin, size, block), plan)
    return "importance-sampling", estimate_probability(importance_sampler(margin, found.centres, block), plan)
