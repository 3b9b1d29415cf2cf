"""Words, tabulates and charts the results of `code-reliability`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, cast

import numpy as np

from engine.basics.errors import listed, quoted
from engine.basics.stepping import Stage
from engine.models.design.report import MODEL_NOTES, SOURCE_NOTE, wind_warnings
from engine.models.sampling import report as sampling
from engine.models.sampling.report import BETA, PROBABILITY, chance, progress_text, sampled_formats
from engine.probability.interference import LARGEST_BETA
from engine.reporting.formats import COUNT, Format
from engine.reporting.progress import Progress
from engine.reporting.report import Axis, Chart, Heading, Report, Series, Table, Value
from engine.studies.code_reliability.inputs import METHODS, SAMPLING_METHODS, StudyInputs
from engine.studies.code_reliability.solve import Case, Results, SolvedDesign

MOST_HEADLINES = 4
FACTOR = Format("decimals", 3)
DENSITY = Format("significant", 4)
METHOD_NOTES = {
    "integration": "pf is integrated over the wind by Gauss-Legendre quadrature, on panels that follow both variables.",
    "monte-carlo": "pf is the share of random pairs of strength and wind that fail, with an exact "
    "binomial 95% interval.",
    "importance-sampling": "samples are drawn around the FORM design points and weighted; the 95% interval is about "
    "1.96 standard errors each way, and longer above when few samples fail.",
    "form": "β is the distance to the nearest failure point in standard normal space, and pf = Φ(−β).",
}


def progress(inputs: StudyInputs, stage: Stage) -> Progress:
    cases = cast("tuple[Case, ...]", stage.so_far)
    case = cases[-1]
    if case.history is None:
        return Progress(stage.fraction, f"{_label(case)}: {stage.message}")
    return Progress(stage.fraction, f"{_label(case)}: {progress_text(case.history)}", _convergence_chart(cases))


def _label(case: Case) -> str:
    return f"{case.design.name} at wind COV {case.wind_cov:g}"


def report(inputs: StudyInputs, results: Results) -> Report:
    cases = [case for solved in results.designs for case in solved.cases]
    is_sampled = inputs.method in SAMPLING_METHODS
    errors = [case.estimate.cov for case in cases if case.estimate and case.pf]
    pf_format, beta_format = sampled_formats(max(errors, default=0.0))
    table, working = _reliability_table(inputs, cases, pf_format, beta_format), []
    if is_sampled:
        working = [replace(table, title="Sampling", appendix=True)]
        table = replace(table, key="brief_reliability", headings=table.headings[:8], in_json=False)
    typical = [solved.typical for solved in results.designs]
    short = [case for case in cases if case.is_rough and case.pf]
    return Report(
        summary=_summary(typical, pf_format, is_rough=any(case in short for case in typical)),
        values=tuple(_headline(case) for case in typical[:MOST_HEADLINES]),
        tables=(table, _design_table(results), *working),
        charts=(
            _wind_chart(inputs, table),
            *(chart for solved in results.designs if (chart := _convergence_chart(solved.cases)).series),
            *(_density_chart(solved, inputs.design_mri) for solved in results.designs),
        ),
        warnings=(*_method_warnings(inputs, cases, short), *_model_warnings(inputs, results)),
        method=(*MODEL_NOTES, f"{METHODS[inputs.method]}: {METHOD_NOTES[inputs.method]}", SOURCE_NOTE),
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
    note = (
        "pf is the chance of failing in a year, and a higher reliability index β is safer. "
        f'"First" is the pf of {inputs.designs[0].name} at the same wind COV.'
    )
    return Table.from_rows("reliability", "Reliability", headings, rows, note=note)


def _design_table(results: Results) -> Table:
    designs = [solved.typical.design for solved in results.designs]
    overall = np.array([design.load_factor / design.strength_factor for design in designs])
    shares = np.array([solved.nominal_over_mean for solved in results.designs])
    columns: list[tuple[Heading, Any]] = [
        (Heading("design", "Design"), [design.name for design in designs]),
        (Heading("overall_factor", "Overall factor LF/SF", FACTOR), overall),
        (Heading("nominal_over_mean", "Nominal ÷ mean strength", FACTOR), shares),
        (Heading("mean_factor", "Mean strength ÷ design load", FACTOR), overall / shares),
    ]
    return Table.of("designs", "Safety factors", columns, note="LF/SF is the load factor over the strength factor.")


def _wind_chart(inputs: StudyInputs, table: Table) -> Chart:
    winds = len(inputs.wind_covs)
    series = tuple(
        Series(
            design.name,
            table,
            "wind_cov",
            "pf",
            rows=range(index * winds, (index + 1) * winds),
            style="marked",
            colour=index,
        )
        for index, design in enumerate(inputs.designs)
    )
    up = Axis("Annual failure probability", PROBABILITY, log=True)
    return Chart("Chance of failing", Axis("Wind COV"), y=up, series=series)


def _convergence_chart(cases: tuple[Case, ...]) -> Chart:
    curves = [series for colour, case in enumerate(cases) for series in _curves(case, colour)]
    return sampling.convergence_chart(curves, cases[0].design.name)


@lru_cache(maxsize=64)  # A live chart repeats the design's finished cases at every step.
def _curves(case: Case, colour: int) -> tuple[Series, ...]:
    label = f"Wind COV {case.wind_cov:g}"
    return sampling.history_series(replace(case.history, label=label), colour) if case.history else ()


def _density_chart(solved: SolvedDesign, design_mri: float) -> Chart:
    label = f"Multiple of the {design_mri:g}-year load"
    columns = [
        (Heading("level", label, DENSITY), solved.levels),
        (Heading("load", "Load", DENSITY), solved.load_density),
        (Heading("strength", "Strength", DENSITY), solved.strength_density),
    ]
    table = Table.of("densities", "Densities", columns)
    load = Series("Annual maximum load", table, x="level", y="load", colour=1)
    return Chart(
        "Load and strength",
        x=Axis(label, lowest=0),
        y=Axis("Probability density", lowest=0),
        series=(load, Series("Strength", table, x="level", y="strength")),
        variant=solved.typical.design.name,
        note=f"At a wind COV of {solved.typical.wind_cov:g}. Failures come from where the two tails overlap.",
    )


def _summary(typical: list[Case], pf_format: Format, is_rough: bool) -> str:
    first = typical[0]
    name, wind = quoted(first.design.name), f"at a wind COV of {first.wind_cov:g}"
    if first.pf is None:
        return f"There is no estimate of the chance that {name} fails, {wind}. The warnings say why."
    sentences = [f"The chance that {name} fails is {chance(first.pf, 'a year')} ({pf_format.text(first.pf)}), {wind}."]
    # The least safe of the others comes first, so that a safer one cannot hide it.
    others = sorted(((case.pf / first.pf, case.design.name) for case in typical[1:] if case.pf), reverse=True)
    if others:
        comparisons = [
            f"{quoted(other)} is {_times(ratio)} likely" for ratio, other in dict.fromkeys((others[0], others[-1]))
        ]
        sentences.append(f"Beside it, {comparisons[0]} to fail{''.join(f', and {own}' for own in comparisons[1:])}.")
    if missing := [case.design.name for case in typical if case.pf is None]:
        sentences.append(f"There is no estimate for {listed(missing)}.")
    else:
        sentences.append("Use this to compare designs, not to forecast failures.")
    return "Not converged, so these figures are rough. " * is_rough + " ".join(sentences)


def _times(ratio: float) -> str:
    times = Format("significant", 2).text(max(ratio, 1 / ratio))
    return "about as" if times == "1.0" else f"{times} times {'more' if ratio > 1 else 'less'}"


def _headline(case: Case) -> Value:
    pf_format, beta_format = sampled_formats(case.estimate.cov) if case.estimate else (PROBABILITY, BETA)
    caption = "no estimate"
    if case.pf is not None:
        caption = f"{chance(case.pf, 'a year')}, β = {beta_format.text(case.beta)}"
    elif case.estimate and case.estimate.high < 1:
        caption = f"under {pf_format.text(case.estimate.high)} a year"
    return Value("", case.design.name, case.pf, format=pf_format, caption=caption)


def _method_warnings(inputs: StudyInputs, cases: list[Case], short: list[Case]) -> Iterator[str]:
    unanswered: dict[str, list[str]] = {}
    for case in cases:
        if case.pf is None:
            unanswered.setdefault(_why_unanswered(case), []).append(_label(case))
    for reason, labels in unanswered.items():
        yield reason.format(listed(labels))
    if short:
        errors = listed(f"{_label(case)} ({case.estimate.cov:.1%})" for case in short if case.estimate)
        target = f"short of the sampling error of {inputs.target_cov * 100:g}%"
        yield (
            f"Not converged: sampling stopped at the limit of {inputs.max_samples:,} samples, "
            f"{target if inputs.target_cov else 'with too large an error to rely on'}, for {errors}. "
            "Allow more samples, or use integration."
        )
    departures = [(case.pf / case.exact_pf - 1, case) for case in cases if case.pf and case.exact_pf]
    if inputs.method == "form" and departures:
        departure, case = max(departures, key=lambda item: abs(item[0]))
        yield (
            f"FORM is an approximation. Its chance of failing is as much as {abs(departure):.0%} "
            f"{'above' if departure > 0 else 'below'} the exact value, for {_label(case)}. Use integration."
        )
    strays = [
        _label(case) for gap, case in departures if case.estimate and abs(gap) > 4 * case.estimate.cov * (1 + gap)
    ]
    if strays:
        yield f"Sampling strayed too far from the exact value for {listed(strays)}. Use integration."


def _why_unanswered(case: Case) -> str:
    """A sentence with a slot for the cases that it applies to."""
    if case.estimate and case.estimate.failures == 0 and case.estimate.high < 1:
        return "No failures were seen for {}, so only an upper bound is given. Allow more samples, or use integration."
    if case.exact_beta < -LARGEST_BETA or (case.estimate and case.estimate.probability == 1):
        return "Failure is all but certain for {}, so no β can be given. Check the factors."
    if case.exact_beta > LARGEST_BETA:
        return "The failure probability is below 1e-299, too small to compute, for {}. Check the factors."
    if case.estimate:
        return "Too few failures were seen for an estimate of {}. Allow more samples."
    return "FORM did not converge for {}, so there is no result. Use integration."


def _model_warnings(inputs: StudyInputs, results: Results) -> Iterator[str]:
    floored = [
        solved.typical.design.name
        for solved in results.designs
        if any(case.exact_pf and solved.below_zero > 0.05 * case.exact_pf for case in solved.cases)
    ]
    if floored:
        yield (
            f"More than 5% of the failure probability of {listed(floored)} comes from strengths below zero, which the "
            "normal distribution allows and no pole has. Set its Distribution to Lognormal or Weibull."
        )
    yield from wind_warnings(inputs.wind_covs)
