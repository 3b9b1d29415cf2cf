"""Words and tabulates the results of `code-reliability`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from scipy import special

from engine.basics.errors import listed
from engine.forms.design import Design
from engine.models.design import solve as design_model
from engine.models.sampling.report import BETA, PROBABILITY, one_in, sampled_formats
from engine.probability.interference import LARGEST_BETA
from engine.probability.sampling import Estimate
from engine.reporting.formats import COUNT, Format
from engine.reporting.report import Chart, Heading, Report, Table, Value
from engine.studies.code_reliability.charts import density_chart, wind_chart
from engine.studies.code_reliability.inputs import METHODS, SAMPLING_METHODS, StudyInputs

TYPICAL_WIND_COV = 0.2
MOST_HEADLINES = 4
FACTOR = Format("decimals", 3)
METHOD_NOTES = {
    "integration": "pf is integrated over the wind by Gauss-Legendre quadrature, on panels that follow both variables.",
    "monte-carlo": "pf is the share of random pairs of strength and wind that fail, with an exact "
    "binomial 95% interval.",
    "importance-sampling": "samples are drawn around the FORM design points and weighted; the 95% interval is the "
    "estimate ± 1.96 standard errors.",
    "form": "β is the distance to the nearest failure point in standard normal space, and pf = Φ(−β).",
}


@dataclass(frozen=True)
class Case:
    """One design at one wind COV. `beta` is None where the method gave no answer."""

    design: Design
    wind_cov: float
    exact_beta: float
    beta: float | None = None
    estimate: Estimate | None = None

    @property
    def label(self) -> str:
        return f"{self.design.name} at wind COV {self.wind_cov:g}"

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


def build_report(inputs: StudyInputs, cases: list[Case], convergence: list[Chart]) -> Report:
    is_sampled = inputs.method in SAMPLING_METHODS
    errors = [case.estimate.cov for case in cases if case.estimate and case.pf]
    pf_format, beta_format = sampled_formats(max(errors, default=0.0))
    table = _reliability_table(inputs, cases, pf_format, beta_format)
    typical_wind = min(inputs.wind_covs, key=lambda cov: abs(cov - TYPICAL_WIND_COV))
    typical = [case for case in cases if case.wind_cov == typical_wind]
    short = [case for case in cases if case.stopped_short and case.pf and inputs.target_cov > 0]
    return Report(
        summary=_summary(typical, pf_format, is_rough=any(case in short for case in typical)),
        values=tuple(_headline(case) for case in typical[:MOST_HEADLINES]),
        tables=(table, _design_table(inputs)),
        charts=(
            wind_chart(inputs, table),
            *convergence,
            *(density_chart(case.design, typical_wind, inputs.design_mri) for case in typical),
        ),
        warnings=(*_method_warnings(inputs, cases, short), *_model_warnings(inputs, cases), design_model.CAVEAT),
        method=(
            *design_model.MODEL_NOTES,
            f"{METHODS[inputs.method]}: {METHOD_NOTES[inputs.method]}",
            design_model.SOURCE_NOTE,
        ),
        converged=not short and all(case.pf is not None for case in cases),
        seed=inputs.seed if is_sampled else None,
        samples=sum(case.estimate.samples for case in cases if case.estimate) if is_sampled else None,
    )


def _reliability_table(inputs: StudyInputs, cases: list[Case], pf_format: Format, beta_format: Format) -> Table:
    first = {case.wind_cov: case.pf for case in cases[: len(inputs.wind_covs)]}
    rows = []
    for case in cases:
        row: dict[str, Any] = {"design": case.design.name, "wind_cov": case.wind_cov, "pf": case.pf, "beta": case.beta}
        if case.pf and (first_pf := first[case.wind_cov]):
            row |= {"ratio": case.pf / first_pf, "inverse_ratio": first_pf / case.pf}
        if inputs.method != "integration":
            row["pf_exact"] = case.exact_pf
        if estimate := case.estimate:
            row |= {"pf_low": estimate.low, "pf_high": estimate.high, "samples": estimate.samples}
            row["stopped"] = "sample limit" if case.stopped_short else "target error"
        rows.append(row)
    ratio_format = Format("significant", pf_format.digits)
    headings = (
        Heading("design", "Design"),
        Heading("wind_cov", "Wind COV"),
        Heading("pf", "Annual pf", pf_format),
        Heading("beta", "β", beta_format),
        Heading("ratio", "pf ÷ first", ratio_format),
        Heading("inverse_ratio", "First ÷ pf", ratio_format),
        Heading("pf_low", "95% low", PROBABILITY),
        Heading("pf_high", "95% high", PROBABILITY),
        Heading("pf_exact", "Exact pf", PROBABILITY),
        Heading("samples", "Samples", COUNT),
        Heading("stopped", "Stopped at"),
    )
    note = f'"First" is the pf of {inputs.designs[0].name} at the same wind COV.'
    return Table.from_rows("reliability", "Reliability", headings, rows, note=note)


def _design_table(inputs: StudyInputs) -> Table:
    rows = []
    for design in inputs.designs:
        overall = design.load_factor / design.strength_factor
        share = design_model.nominal_over_mean(design.distribution, design.strength_cov, design.exclusion_limit)
        rows.append(
            {
                "design": design.name,
                "overall_factor": overall,
                "nominal_over_mean": share,
                "mean_factor": overall / share,
            }
        )
    headings = (
        Heading("design", "Design"),
        Heading("overall_factor", "Overall factor LF/SF", FACTOR),
        Heading("nominal_over_mean", "Nominal ÷ mean strength", FACTOR),
        Heading("mean_factor", "Mean strength ÷ design load", FACTOR),
    )
    return Table.from_rows("designs", "Safety factors", headings, rows)


def _summary(typical: list[Case], pf_format: Format, is_rough: bool) -> str:
    first = typical[0]
    opening = f"At a wind COV of {first.wind_cov:g}, {first.design.name}"
    if first.pf is None:
        return f"{opening} has no estimate of its failure probability. The warnings say why."
    sentence = f"{opening} has an annual failure probability of {pf_format.text(first.pf)} ({one_in(first.pf)})."
    others = [(case.pf / first.pf, case.design.name) for case in typical[1:] if case.pf]
    if others:
        ratio, name = max(others, key=lambda other: abs(math.log(other[0])))
        times = Format("significant", 2).text(max(ratio, 1 / ratio))
        comparison = "about as" if times == "1.0" else f"{times} times {'more' if ratio > 1 else 'less'}"
        sentence += f" {name} is {comparison} likely to fail."
    return f"Not converged, so these figures are rough. {sentence}" if is_rough else sentence


def _headline(case: Case) -> Value:
    pf_format, beta_format = sampled_formats(case.estimate.cov) if case.estimate else (PROBABILITY, BETA)
    caption = f"annual pf, β = {beta_format.text(case.beta)}"
    if case.pf is None:
        caption = "no estimate"
        if case.estimate and case.estimate.high < 1:
            caption = f"annual pf under {pf_format.text(case.estimate.high)}"
    return Value("", case.design.name, case.pf, pf_format, caption)


def _method_warnings(inputs: StudyInputs, cases: list[Case], short: list[Case]) -> Iterator[str]:
    unanswered: dict[str, list[str]] = {}
    for case in cases:
        if case.pf is None:
            unanswered.setdefault(_why_unanswered(case), []).append(case.label)
    for reason, labels in unanswered.items():
        yield reason.format(listed(labels))
    if short:
        errors = listed(f"{case.label} ({case.estimate.cov:.1%})" for case in short if case.estimate)
        yield (
            f"Not converged: sampling stopped at the limit of {inputs.max_samples:,} samples, short of the target "
            f"error of {inputs.target_cov * 100:g}%, for {errors}. Allow more samples, or use integration."
        )
    departures = [(case.pf / case.exact_pf - 1, case) for case in cases if case.pf and case.exact_pf]
    if inputs.method == "form" and departures:
        departure, case = max(departures, key=lambda item: abs(item[0]))
        yield (
            f"FORM is an approximation. Its pf is as much as {abs(departure):.0%} "
            f"{'above' if departure > 0 else 'below'} the exact value, for {case.label}."
        )
    strays = [case.label for departure, case in departures if case.estimate and _is_stray(departure, case.estimate)]
    if strays:
        yield f"The estimate is more than 4 standard errors from the exact value for {listed(strays)}. Use integration."


def _is_stray(departure: float, estimate: Estimate) -> bool:
    return abs(departure) > 4 * estimate.cov * (1 + departure)


def _why_unanswered(case: Case) -> str:
    """A sentence with a slot for the cases that it applies to."""
    if case.estimate and case.estimate.failures == 0:
        return "No failures were seen for {}, so only an upper bound is given. Allow more samples, or use integration."
    if case.exact_beta < -LARGEST_BETA or (case.estimate and case.estimate.probability == 1):
        return "Failure is all but certain for {}, so no β can be given. Check the factors."
    if case.exact_beta > LARGEST_BETA:
        return "The failure probability is below 1e-299, too small to compute, for {}. Check the factors."
    if case.estimate:
        return "Too few failures were seen for an estimate of {}. Allow more samples."
    return "FORM did not converge to a design point for {}, so there is no result. Use integration."


def _model_warnings(inputs: StudyInputs, cases: list[Case]) -> Iterator[str]:
    floored = {
        case.design.name: None
        for case in cases
        if case.exact_pf
        and design_model.negative_strength_probability(case.design.distribution, case.design.strength_cov)
        > 0.05 * case.exact_pf
    }
    if floored:
        yield (
            f"More than 5% of the failure probability of {listed(floored)} comes from strengths below zero, which the "
            "normal distribution allows and no pole has. Consider a lognormal or Weibull strength."
        )
    yield from design_model.wind_warnings(inputs.wind_covs)
