"""Words the results of `limit-state`."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from engine.basics.errors import listed
from engine.basics.stepping import Stage
from engine.models.sampling import report as sampling
from engine.models.sampling.report import BETA, PROBABILITY
from engine.models.sampling.solve import ROUGH_COV
from engine.probability.form import REACH
from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import PERCENT
from engine.reporting.progress import Progress
from engine.reporting.report import Axis, Chart, Heading, Report, Series, Table, Value
from engine.studies.limit_state.inputs import METHODS, StudyInputs
from engine.studies.limit_state.solve import SORM_FORMULAS, Results

# As they read inside a sentence.
METHOD_WORDS = METHODS | {"importance-sampling": "importance sampling", "subset": "subset simulation"}
FIGURES, ROUGH = Format("significant", 4), Format("scientific", 2)
NOTES = {
    "form": "pf = Φ(−β), with β the distance to the nearest design point.",
    "sorm": "pf is Hohenbichler's Φ(−β)·Π(1 + κ·φ(β)/Φ(−β))^−½, added over the design points.",
    "monte-carlo": "pf is the share of samples that fail. Its 95% interval is Clopper and Pearson's.",
    "importance-sampling": (
        "Samples are drawn around the design points and weighted. A mode that no search found may be missed."
    ),
    "subset": "pf is the mean of independent runs with 5,000 samples a level. The first sets the levels. "
    "The interval comes from their scatter.",
}


def progress(inputs: StudyInputs, stage: Stage) -> Progress:
    if isinstance(stage.so_far, tuple) and stage.so_far:
        return Progress(stage.fraction, stage.message, _search_chart(stage.so_far))
    return sampling.sampling_progress(stage)


def _search_chart(trace: tuple[float, ...]) -> Chart:
    step, beta = Heading("step", "Step", COUNT), Heading("beta", "Reliability index β", BETA)
    table = Table.of("search", "Search", [(step, np.arange(1.0, len(trace) + 1)), (beta, np.array(trace))])
    series = Series("From the median point", table, x="step", y="beta", style="marked")
    return Chart("FORM search", x=Axis(step.label, COUNT), y=Axis(beta.label, BETA), series=(series,))


def report(inputs: StudyInputs, results: Results) -> Report:
    estimate, is_sampled = results.history.latest, inputs.is_sampled
    probability, beta = results.answer.probability, results.answer.beta
    pf_style, beta_style = sampling.sampled_formats(estimate.cov) if is_sampled else (PROBABILITY, BETA)
    method = results.sampled_by if is_sampled else inputs.method
    charts = [_search_chart(results.trace)] if results.trace else []
    if probability:
        chart = sampling.convergence_chart(sampling.history_series(results.history)[:1], note="With its 95% band.")
        charts = [chart, *charts] if is_sampled else [*charts, chart]
    odds, interval = sampling.chance(probability) if probability else "", []
    if is_sampled and probability:
        interval = [f"The 95% interval of pf is {pf_style.text(estimate.low)} to {pf_style.text(estimate.high)}."]
    change = f"There was no rare design point to aim at, so {METHOD_WORDS[method]} was used."
    return Report(
        summary=_summary(inputs, results, pf_style, beta_style),
        values=(
            Value("pf", "Chance of failure", probability, pf_style, odds, headline=probability is not None),
            Value("beta", "Reliability index β", beta, beta_style, "higher is safer", headline=beta is not None),
            Value("pf_low", "95% low", estimate.low if is_sampled else None, headline=False),
            Value("pf_high", "95% high", estimate.high if is_sampled else None, headline=False),
        ),
        tables=(_variable_table(inputs, results), _estimate_table(results)),
        charts=tuple(charts),
        warnings=tuple(_warnings(inputs, results)),
        method=(
            f"Failure is g ≤ 0, with g = {inputs.formula}",
            *[change] * (method != inputs.method),
            f"{METHODS[method]}: {NOTES[method]}",
            *interval,
            "Design points are searched for from the median point, along each axis and from scattered failures. "
            "Correlations are those of the variables themselves (Nataf).",
        ),
        converged=results.converged,
        seed=inputs.seed,
        samples=estimate.samples,
    )


def _summary(inputs: StudyInputs, results: Results, pf_style: Format, beta_style: Format) -> str:
    probability, beta = results.answer.probability, results.answer.beta
    if probability is None:
        if results.met_surface or inputs.method == "monte-carlo":
            return "This method found no chance of failure to rely on. That does not mean it is safe: see the warning."
        return f"No {'failure' if results.is_safe else 'safe'} region was found, so there is no probability to give."
    figures = pf_style.text(probability) + (f", β = {beta_style.text(beta)}" if beta is not None else "")
    sentences = [] if results.converged else ["Not converged, so do not rely on this."]
    sentences.append(f"The chance of failure is {sampling.chance(probability)} ({figures}).")
    if results.is_disputed:
        sentences.append("A check by sampling disagrees: see the warning.")
    elif results.first_order and len(inputs.varying()) > 1:
        driver = inputs.varying()[int(np.argmax(results.influences**2))]
        sentences.append(f"The scatter of {driver.name} matters most.")
    return " ".join(sentences)


def _no_answer(inputs: StudyInputs, results: Results) -> str:
    if inputs.method == "sorm" and results.second_order:
        return "SORM does not apply: the formula curves too sharply. Use subset simulation."
    if results.met_surface and not inputs.is_sampled:
        return "FORM did not converge, as happens at a corner or a jump in g. Use subset simulation."
    if inputs.method == "monte-carlo":
        estimate = results.history.latest
        return (
            f"No failure in {estimate.samples:,} samples: the chance is below {ROUGH.text(estimate.high)}, at 95% "
            "confidence. For a figure, use importance sampling."
        )
    if results.met_surface:
        return "Sampling did not converge: too few samples failed. Allow more, or try another method."
    if not results.is_safe:
        return "No safe region was found: g was 0 or less wherever the search went. Check its sign."
    return (
        f"No failure region found: g stayed above 0 wherever the search went, out to {REACH:.0f} standard deviations. "
        "Check that the load is subtracted, and that the units agree."
    )


def _variable_table(inputs: StudyInputs, results: Results) -> Table:
    means = np.array([variable.mean for variable in inputs.varying()], dtype=float)
    values, influences = results.design_values, results.influences
    columns = [
        (Heading("name", "Variable"), [variable.name for variable in inputs.varying()]),
        (Heading("mean", "Mean", FIGURES), means),
        (Heading("design_value", "Design point", FIGURES), values),
        (Heading("importance", "Importance", PERCENT), influences**2),
        (Heading("alpha", "α", BETA), influences),
        (Heading("partial_factor", "Partial factor", BETA), values / np.where(means == 0, np.nan, means)),
    ]
    note = (
        "The design point is the likeliest way to fail, by FORM. Importance is each variable's share in it. A load has "
        "α above 0, and a strength below. A partial factor is the design point over the mean."
    )
    return Table.of("design_point", "Design point", columns, note=note)


def _estimate_table(results: Results) -> Table:
    rows: list[dict[str, object]] = [
        {"method": "FORM" if number == 1 else f"FORM, design point {number}", "beta": own.beta, "pf": own.probability}
        for number, own in enumerate(results.first_order, 1)
    ]
    for formula, own in zip(SORM_FORMULAS, results.second_order, strict=False):
        rows.append({"method": f"SORM ({formula.title()})", "beta": own.beta, "pf": own.probability})
    rows.append(
        {"method": METHODS[results.sampled_by], "beta": results.sampled.beta, "pf": results.sampled.probability}
        | {"pf_low": results.history.latest.low, "pf_high": results.history.latest.high}
    )
    headings = (
        Heading("method", "Method"),
        Heading("beta", "β", BETA),
        Heading("pf", "pf", PROBABILITY),
        Heading("pf_low", "95% low", PROBABILITY),
        Heading("pf_high", "95% high", PROBABILITY),
    )
    return Table.from_rows(
        "estimates", "Estimates", headings, rows=rows, note="pf is the chance of failure, by each method."
    )


def _warnings(inputs: StudyInputs, results: Results) -> Iterator[str]:
    estimate, used = results.history.latest, inputs.parsed().names
    if results.answer.probability is None:
        yield _no_answer(inputs, results)
    elif results.is_short:
        error = f"{estimate.cov:.1%}" if math.isfinite(estimate.cov) else "not yet known"
        yield (
            f"Not converged: after {estimate.samples:,} samples the error is {error}, and the chance may be anywhere "
            f"from {ROUGH.text(estimate.low)} to {ROUGH.text(estimate.high)}. Raise Most samples, under More."
        )
    elif results.is_disputed:
        checked = f"gives {ROUGH.text(estimate.probability)}" if estimate.cov <= ROUGH_COV else "could not confirm it"
        yield (
            f"A check by sampling {checked}, so {METHODS[inputs.method]} is a poor guide here. Use subset simulation "
            "or importance sampling."
        )
    if results.second_opinion:
        yield (
            f"Importance sampling gives {ROUGH.text(results.second_opinion.probability)}, so subset simulation has "
            "missed a way of failing. Put each part of the formula on a like scale, or use importance sampling."
        )
    if estimate.undefined:
        yield (
            f"The formula was undefined in {estimate.undefined:,} of the {estimate.failures:,} samples counted as "
            "failures. Look for the root or logarithm of a variable that can be negative."
        )
    if inputs.method == "form" and len(results.first_order) > 1:
        yield (
            f"There are {len(results.first_order)} design points, or separate ways to fail, and FORM counts only the "
            "likeliest. Use importance sampling."
        )
    if not results.is_safe and results.answer.probability is not None:
        yield "It fails even with typical values of every variable. Check that the formula is strength less load."
    if unused := [variable.name for variable in inputs.variables if variable.name not in used]:
        yield f"The formula does not use {listed(unused)}. Check for a missing term."
    exponentials = [variable for variable in inputs.varying() if variable.distribution == "exponential"]
    if shifted := [variable.name for variable in exponentials if variable.sd != variable.mean]:
        yield (
            f"{listed(shifted)}: the SD differs from the mean, so the exponential starts at their difference. "
            "Make them equal to start it at 0."
        )
