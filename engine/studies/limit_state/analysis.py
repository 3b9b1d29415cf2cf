"""Runs `limit-state`: FORM first, for its design points, and then the chosen method."""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from engine.basics.errors import UserError
from engine.basics.stepping import portion, relay
from engine.models.sampling.report import sampling_progress
from engine.models.sampling.solve import CHECK_COV, watch
from engine.probability import sorm
from engine.probability.exploration import explore
from engine.probability.importance import crude_sampler, importance_sampler
from engine.probability.sampling import Estimate, Plan, estimate_probability
from engine.probability.subset import subset_estimates
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Report
from engine.studies.limit_state.inputs import METHODS, StudyInputs
from engine.studies.limit_state.report import Findings, build_report, search_chart
from engine.studies.limit_state.solve import Problem

CHECK_SAMPLES = 300_000
NUMBERS_PER_BLOCK = 400_000


def run(inputs: StudyInputs) -> Work[Report]:
    yield Progress(0.0, "Starting")
    problem = Problem(inputs)
    at_median = float(problem.margin(np.zeros(len(problem.names))))
    if not math.isfinite(at_median):
        raise UserError(
            "formula: It is undefined with each variable at its median. Look for the root or logarithm of a negative "
            "number, or a division by 0."
        )
    searching = Progress(0.05, "Searching for design points")
    explored = yield from relay(explore(problem.margin, len(problem.names), at_median > 0), lambda _: searching)
    found = Findings(problem, at_median, **vars(explored))
    yield replace(searching, chart=search_chart(found.trace) if found.trace else None)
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
    found.history = yield from portion(
        relay(watch(estimates, plan, METHODS[found.sampled_by]), sampling_progress), 0.1, 1.0
    )
    if found.estimate and 0 < found.estimate.failures < found.estimate.samples:
        found.met_surface = True
    if inputs.method == "subset" and len(found.design.beta) and at_median > 0:
        # Subset simulation follows g downhill, and so can lose a mode whose g is steep.
        check = Plan(CHECK_COV, CHECK_SAMPLES, inputs.seed, stream=1)
        estimates = _estimates(found, "importance-sampling", check)[1]
        found.second_opinion = (
            yield from portion(relay(watch(estimates, check, "Check"), sampling_progress), 1.0, 1.0)
        ).estimates[-1]
    return build_report(found, inputs)


def _estimates(found: Findings, method: str, plan: Plan) -> tuple[str, Generator[Estimate, None, None]]:
    """Importance sampling needs a design point, and a failure rare enough to aim at."""
    margin, size, betas = found.problem.margin, len(found.problem.names), found.design.beta
    block = max(256, NUMBERS_PER_BLOCK // (size + len(found.problem.formula.steps) // 8 + 4))
    if method == "subset" or (method != "monte-carlo" and not len(betas) and found.at_median > 0):
        return "subset", subset_estimates(margin, size, plan)
    if method == "monte-carlo" or found.at_median <= 0:
        return "monte-carlo", estimate_probability(crude_sampler(margin, size, block), plan)
    return "importance-sampling", estimate_probability(importance_sampler(margin, found.centres, block), plan)
