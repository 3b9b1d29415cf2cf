"""Runs `limit-state`: FORM first, for its design points, and then the chosen method."""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from engine.errors import UserError
from engine.probability import sorm
from engine.probability.distributions import Array
from engine.probability.form import DesignPoints, axis_starts, distinct, search
from engine.probability.importance import crude_sampler, importance_sampler
from engine.probability.sampling import Estimate, Plan, estimate_probability
from engine.probability.subset import subset_estimates
from engine.report import Report
from engine.stepping import relay
from engine.studies.common.convergence import watch
from engine.studies.limit_state.inputs import METHODS, StudyInputs
from engine.studies.limit_state.problem import Problem
from engine.studies.limit_state.report import Findings, build_report, search_chart
from engine.study import Progress, Work, portion

CHECK_COV, CHECK_SAMPLES = 0.02, 300_000
STARTS_AT_ONCE = 24  # Keeps a step short enough to cancel.
MOST_DESIGN_POINTS = 20
NEGLIGIBLE_BEYOND = 3.0  # Of the nearest β.
NUMBERS_PER_BLOCK = 400_000


def run(inputs: StudyInputs) -> Work[Report]:
    yield Progress(0.0, "Starting")
    problem = Problem(inputs)
    at_median = float(problem.margin(np.zeros(len(problem.names))))
    if math.isnan(at_median):
        raise UserError(
            "formula: It is undefined with each variable at its median. Look for the root or logarithm of a negative "
            "number, or 0/0."
        )
    found = yield from _design_points(problem, at_median)
    if inputs.method == "sorm":
        for point, direction in zip(found.design.points, found.design.directions, strict=True):
            yield Progress(0.1, "Finding the curvatures")
            found.bends.append(sorm.curvatures(problem.margin, point, direction))
    is_check = inputs.method in ("form", "sorm")
    plan = (
        Plan(CHECK_COV, CHECK_SAMPLES, inputs.seed)
        if is_check
        else Plan(inputs.target_cov, inputs.max_samples, inputs.seed)
    )
    # Where FORM finds nothing, sampling tells a surface that it missed from no surface at all.
    found.sampled_by, estimates = _estimates(found, inputs.method, plan)
    found.history = yield from portion(watch(estimates, plan, METHODS[found.sampled_by]), 0.1, 1.0)
    if found.estimate and 0 < found.estimate.failures < found.estimate.samples:
        found.met_surface = True
    return build_report(found, inputs)


def _design_points(problem: Problem, at_median: float) -> Work[Findings]:
    starts, trace, batches = axis_starts(len(problem.names)), list[float](), list[DesignPoints]()

    def report(betas: Array) -> Progress:
        if not batches and betas[0] not in trace[-1:] and math.isfinite(betas[0]):
            trace.append(float(betas[0]))
        return Progress(0.1 * len(batches) * STARTS_AT_ONCE / len(starts), "Searching for the design point")

    for first in range(0, len(starts), STARTS_AT_ONCE):
        steps = search(problem.margin, starts[first : first + STARTS_AT_ONCE], lambda _: problem.margin)
        batches.append((yield from relay(steps, report)))
    every = DesignPoints(*map(np.concatenate, zip(*(vars(batch).values() for batch in batches), strict=True)))
    # A point whose β has the other sign lies on the far side of a region, and so is no way into it.
    design = distinct(every[~(every.beta * at_median < 0)])
    if len(design.beta):
        design = design[np.abs(design.beta) < abs(design.beta[0]) + NEGLIGIBLE_BEYOND][:MOST_DESIGN_POINTS]
    yield Progress(0.1, "Searching for the design point", search_chart(trace) if trace else None)
    return Findings(problem, at_median, design, bool(every.met_surface.any()), trace)


def _estimates(found: Findings, method: str, plan: Plan) -> tuple[str, Generator[Estimate, None, None]]:
    """Importance sampling needs a design point, and a failure rare enough to aim at."""
    margin, size, betas = found.problem.margin, len(found.problem.names), found.design.beta
    block = max(256, NUMBERS_PER_BLOCK // (size + len(found.problem.formula.steps) // 8 + 4))
    if method == "subset" or (method != "monte-carlo" and not len(betas) and found.at_median > 0):
        return "subset", subset_estimates(margin, size, plan)
    if method == "monte-carlo" or found.at_median <= 0:
        return "monte-carlo", estimate_probability(crude_sampler(margin, size, block), plan)
    return "importance-sampling", estimate_probability(importance_sampler(margin, found.design, block), plan)
