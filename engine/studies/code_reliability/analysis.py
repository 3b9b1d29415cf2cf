"""Solves each design at each wind COV by the chosen method."""

from __future__ import annotations

from contextlib import closing
from dataclasses import replace

from scipy import special

from engine.basics.stepping import portion
from engine.models.design.solve import designed_pole
from engine.models.sampling.report import convergence_chart, history_series, progress_text
from engine.models.sampling.solve import History
from engine.probability.form import distinct_design_points
from engine.probability.importance import importance_sampler
from engine.probability.interference import LARGEST_BETA, Interference
from engine.probability.sampling import Plan, Sampler, estimate_probability
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Chart, Report, Series
from engine.studies.code_reliability.inputs import StudyInputs
from engine.studies.code_reliability.report import Case, build_report


def run(inputs: StudyInputs) -> Work[Report]:
    cases: list[Case] = []
    charts: list[Chart] = []
    total = len(inputs.designs) * len(inputs.wind_covs)
    for design in inputs.designs:
        curves: list[Series] = []
        for wind_cov in inputs.wind_covs:
            pole = designed_pole(design, wind_cov, inputs.design_mri)
            case = Case(design, wind_cov, pole.exact_beta())
            work = _solve(inputs, case, pole, len(cases), curves)
            cases.append((yield from portion(work, len(cases) / total, (len(cases) + 1) / total, f"{case.label}: ")))
        if curves:
            charts.append(convergence_chart(curves, design.name))
    return build_report(inputs, cases, charts)


def _solve(inputs: StudyInputs, case: Case, pole: Interference, stream: int, curves: list[Series]) -> Work[Case]:
    """Sampling adds its convergence curves to `curves`."""
    yield Progress(0.0, "solving")
    if inputs.method == "monte-carlo":
        return (yield from _sample(inputs, case, pole.crude_sampler(), stream, curves))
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
    is_rare = design_points.beta[0] > 0
    sampler = importance_sampler(pole.margin, design_points) if is_rare else pole.crude_sampler()
    return (yield from _sample(inputs, case, sampler, stream, curves))


def _sample(inputs: StudyInputs, case: Case, sampler: Sampler, stream: int, curves: list[Series]) -> Work[Case]:
    plan = Plan(inputs.target_cov, inputs.max_samples, inputs.seed, stream)
    history = History(f"Wind COV {case.wind_cov:g}", case.exact_pf)
    colour = inputs.wind_covs.index(case.wind_cov)
    with closing(estimate_probability(sampler, plan)) as estimates:
        for estimate in estimates:
            history = history.followed_by(estimate)
            chart = convergence_chart([*curves, *history_series(history, colour)], case.design.name)
            yield Progress(estimate.fraction_done(plan), progress_text(history), chart)
    curves += history_series(history, colour)
    # A count of none or of all only bounds pf.
    probability = estimate.probability
    beta = -float(special.ndtri(probability)) if probability is not None and 0 < probability < 1 else None
    return replace(case, beta=beta, estimate=estimate)
