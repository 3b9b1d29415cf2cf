"""Words the results of `limit-state`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.basics.errors import listed
from engine.models.sampling.report import BETA, PROBABILITY, convergence_chart, history_series, one_in, sampled_formats
from engine.models.sampling.solve import ROUGH_COV, History, disagrees
from engine.probability import sorm
from engine.probability.form import REACH, DesignPoints
from engine.probability.sampling import Estimate
from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import PERCENT
from engine.reporting.report import Axis, Chart, Heading, Report, Series, Table, Value
from engine.studies.limit_state.inputs import METHOD_WORDS, METHODS, StudyInputs
from engine.studies.limit_state.solve import Problem

FIGURES = Format("significant", 4)
NOTES = {
    "form": "pf = Φ(−β), with β the distance to the nearest design point.",
    "sorm": "pf is Hohenbichler's Φ(−β)·Π(1 + κ·φ(β)/Φ(−β))^−½, added over the design points.",
    "monte-carlo": "pf is the share of samples that fail. Its 95% interval is Clopper and Pearson's.",
    "importance-sampling": (
        "Samples are drawn around the design points and weighted. A mode that no search found may be missed."
    ),
    "subset": "pf is the mean of independent runs with 5,000 samples a level. Its interval comes from their scatter.",
}


@dataclass
class Findings:
    problem: Problem
    at_median: float
    design: DesignPoints  # Nearest first, and perhaps none.
    centres: DesignPoints
    met_surface: bool
    trace: list[float]  # β at each step from the median point.
    bends: list[Array] = field(default_factory=list)  # The curvatures at each design point.
    sampled_by: str = ""
    history: History | None = None
    second_opinion: Estimate | None = None  # Importance sampling, beside subset simulation.

    @property
    def has_lost_a_mode(self) -> bool:
        return bool(self.second_opinion and self.estimate and self.second_opinion.low > 1.2 * self.estimate.high)

    @property
    def estimate(self) -> Estimate | None:
        return self.history.estimates[-1] if self.history else None

    @property
    def first_order(self) -> float | None:
        return float(special.ndtr(-self.design.beta[0])) if len(self.design.beta) else None

    def second_order(self, formula: str = "hohenbichler") -> float | None:
        pairs = zip(self.design.beta, self.bends, strict=False)
        each = [sorm.corrected_probability(beta, bends, formula) for beta, bends in pairs]
        total = sum(each) if self.at_median > 0 else 1 - sum(1 - part for part in each)
        return total if each and 0 < total <= 1 else None


def _beta_of(probability: float | None) -> float | None:
    return -float(special.ndtri(probability)) if probability and probability < 1 else None


def search_chart(trace: list[float]) -> Chart:
    step, beta = Heading("step", "Step", COUNT), Heading("beta", "Reliability index β", BETA)
    table = Table.of("search", "Search", [(step, np.arange(1.0, len(trace) + 1)), (beta, np.array(trace))])
    series = Series("From the median point", table, "step", "beta", style="marked")
    return Chart("FORM search", Axis(step.label, COUNT), Axis(beta.label, BETA), (series,))


def build_report(found: Findings, inputs: StudyInputs) -> Report:
    estimate, is_sampled = found.estimate, inputs.method not in ("form", "sorm")
    interval = estimate if is_sampled else None
    if interval:
        probability, (pf_style, beta_style) = interval.probability, sampled_formats(interval.cov)
    else:
        probability, pf_style, beta_style = (
            found.second_order() if found.bends else found.first_order,
            PROBABILITY,
            BETA,
        )
    beta = float(found.design.beta[0]) if inputs.method == "form" and probability else _beta_of(probability)
    is_short = bool(interval and inputs.target_cov and interval.stopped != "target_cov")
    is_unsound = found.has_lost_a_mode or bool(estimate and estimate.undefined > 0.01 * estimate.failures)
    converged = probability is not None and not (is_short or is_unsound)
    method = found.sampled_by if is_sampled else inputs.method
    if probability is None:
        summary = _no_answer(found, inputs)
    else:
        summary = (
            "Not converged. " * (not converged)
            + f"By {METHOD_WORDS[method]}, the failure probability is {pf_style.text(probability)}"
        )
        summary += f", and β is {beta_style.text(beta)}." if beta is not None else "."
        if not is_sampled and estimate and disagrees(probability, estimate):
            summary += " A check by sampling disagrees: see the warning."
    span = f"95%: {pf_style.text(interval.low)} to {pf_style.text(interval.high)}" if interval else ""
    searches = [search_chart(found.trace)] if found.trace else []
    samplings = (
        [convergence_chart(history_series(found.history)[:1], note="With its 95% band.")]
        if found.history and probability
        else []
    )
    return Report(
        summary=summary,
        values=(
            Value("beta", "Reliability index β", beta, beta_style, METHODS[method]),
            Value(
                "pf", "Failure probability", probability, pf_style, span or (one_in(probability) if probability else "")
            ),
            Value("pf_low", "95% low", interval.low if interval else None, headline=False),
            Value("pf_high", "95% high", interval.high if interval else None, headline=False),
        ),
        tables=(_variable_table(found), _estimate_table(found)),
        charts=tuple(samplings + searches if is_sampled else searches + samplings),
        warnings=tuple(_warnings(found, inputs, probability, is_short)),
        method=(
            f"Failure is g ≤ 0, with g = {inputs.formula}",
            NOTES[method],
            "Design points are searched for from the median point, along each axis and from scattered failures. "
            "Correlations are "
            "those of the variables themselves (Nataf).",
        ),
        converged=converged,
        seed=inputs.seed if estimate else None,
        samples=estimate.samples if estimate else None,
    )


def _no_answer(found: Findings, inputs: StudyInputs) -> str:
    if inputs.method == "sorm" and found.bends:
        return "SORM does not apply: the surface curves too sharply toward the median point. Use subset simulation."
    if found.met_surface and inputs.method in ("form", "sorm"):
        return "FORM did not converge, as happens at a corner or a jump in g. Use subset simulation."
    if found.estimate and inputs.method == "monte-carlo":
        return (
            f"No failure in {found.estimate.samples:,} samples: pf is below {found.estimate.high:.1e}, at 95% "
            "confidence."
        )
    if found.met_surface:
        return "Sampling did not converge: too few samples failed. Allow more, or try another method."
    if found.at_median <= 0:
        return "No safe region was found: g was 0 or less wherever the search went. Check its sign."
    return f"No failure region found: g stayed above 0 wherever the search went, out to β = {REACH:.0f}."


def _variable_table(found: Findings) -> Table:
    problem, blank = found.problem, np.full(len(found.problem.names), np.nan)
    means = np.array([variable.mean for variable in problem.variables], dtype=float)
    values = np.array(problem.values(found.design.points[0])) if len(found.design.beta) else blank
    influences = problem.influences(found.design.directions[0]) if len(found.design.beta) else blank
    columns = [
        (Heading("name", "Variable"), problem.names),
        (Heading("mean", "Mean", FIGURES), means),
        (Heading("design_value", "Design point", FIGURES), values),
        (Heading("importance", "Importance", PERCENT), influences**2),
        (Heading("alpha", "α", BETA), influences),
        (Heading("partial_factor", "Partial factor", BETA), values / np.where(means == 0, np.nan, means)),
    ]
    note = "By FORM. A load has α above 0, and a strength below. A partial factor is the design point over the mean."
    return Table.of("design_point", "Design point", columns, note=note)


def _estimate_table(found: Findings) -> Table:
    rows: list[dict[str, object]] = [
        {"method": "FORM" if number == 1 else f"FORM, design point {number}", "beta": beta, "pf": special.ndtr(-beta)}
        for number, beta in enumerate(found.design.beta, 1)
    ]
    for formula in ("hohenbichler", "breitung") if found.bends else ():
        probability = found.second_order(formula)
        rows.append({"method": f"SORM ({formula.title()})", "beta": _beta_of(probability), "pf": probability})
    if estimate := found.estimate:
        rows.append(
            {"method": METHODS[found.sampled_by], "beta": _beta_of(estimate.probability), "pf": estimate.probability}
            | {"pf_low": estimate.low, "pf_high": estimate.high}
        )
    headings = (
        Heading("method", "Method"),
        Heading("beta", "β", BETA),
        Heading("pf", "pf", PROBABILITY),
        Heading("pf_low", "95% low", PROBABILITY),
        Heading("pf_high", "95% high", PROBABILITY),
    )
    return Table.from_rows("estimates", "Estimates", headings, rows or [{"method": "FORM"}])


def _warnings(found: Findings, inputs: StudyInputs, probability: float | None, is_short: bool) -> Iterator[str]:
    estimate, is_sampled = found.estimate, inputs.method not in ("form", "sorm")
    if probability is None:
        yield _no_answer(found, inputs)
    elif is_short and estimate:
        error = f"{estimate.cov:.1%}" if math.isfinite(estimate.cov) else "not yet known"
        yield f"Not converged: after {estimate.samples:,} samples the error is {error}. Raise Most samples."
    elif not is_sampled and estimate and disagrees(probability, estimate):
        checked = f"gives {estimate.probability:.1e}" if estimate.cov <= ROUGH_COV else "could not confirm it"
        yield (
            f"A check by sampling {checked}, so {METHODS[inputs.method]} is a poor guide here. Use subset simulation "
            "or importance sampling."
        )
    if found.has_lost_a_mode and found.second_opinion:
        yield (
            f"Importance sampling gives {found.second_opinion.probability:.1e}, so subset simulation has missed a way "
            "of failing. Put each part of the formula on a like scale, or use importance sampling."
        )
    if estimate and estimate.undefined:
        yield (
            f"The formula was undefined in {estimate.undefined:,} of the {estimate.failures:,} samples counted as "
            "failures. Look for the root or logarithm of a variable that can be negative."
        )
    if is_sampled and found.sampled_by != inputs.method:
        yield f"There was no rare design point to aim at, so {METHOD_WORDS[found.sampled_by]} was used."
    if inputs.method == "form" and len(found.design.beta) > 1:
        yield f"There are {len(found.design.beta)} design points, and FORM counts only the nearest."
    if found.at_median <= 0:
        yield "g is 0 or less with each variable at its median, so failure is the usual outcome. Check its sign."
    if unused := [variable.name for variable in inputs.variables if variable.name not in found.problem.formula.names]:
        yield f"The formula does not use {listed(unused)}."
    if shifted := [
        item.name for item in inputs.varying() if item.distribution == "exponential" and item.sd != item.mean
    ]:
        yield (
            f"{listed(shifted)}: the SD differs from the mean, so the exponential starts at their difference, not at 0."
        )
