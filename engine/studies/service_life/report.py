"""Words the results of `service-life`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import astuple

from engine.reporting.formats import Format
from engine.reporting.report import Chart, Report, Supply, Table, Value
from engine.studies.service_life import fit_charts, plan_charts, tables
from engine.studies.service_life.cautions import warnings_of
from engine.studies.service_life.inputs import SINCE_LAST, StudyInputs
from engine.studies.service_life.planning import Band
from engine.studies.service_life.results import ALL_GROUPS, EXPECTED, MOST_GROUPS_CHARTED, RUN_TO_FAILURE, Results

ROUND_YEARS = Format("significant", 3, suffix="years")
PATTERNS = {
    "wear-out": "They wear out: the failure rate rises with age.",
    "wear-in": "They wear in: the failure rate falls with age.",
    "random": "Their failures look random: the failure rate does not clearly change with age.",
}


def build_report(results: Results) -> Report:
    inputs = results.inputs
    forecast = tables.forecast_table(results)
    agreement, agreement_rows = tables.agreement_table(results)
    every_table = (
        tables.fits_table(results),
        tables.bounds_table(results),
        forecast,
        tables.policy_table(results),
        tables.age_group_table(results),
        tables.comparison_table(results),
        tables.worksheet_table(results),
        agreement,
        tables.models_table(results),
    )
    charts = (
        *_charts(results, forecast),
        *fit_charts.agreement_charts(results.fits[:MOST_GROUPS_CHARTED], agreement, agreement_rows),
    )
    return Report(
        summary=_summary(results),
        values=(
            *_headlines(results),
            Value("groups_p_value", "Groups differ, p", results.groups_p_value, headline=False),
        ),
        tables=every_table,
        charts=tuple(chart for chart in charts if chart.series),
        warnings=tuple(warnings_of(results)),
        method=tuple(_method(inputs)),
        converged=len(results.plans) == len(results.fits),
        seed=inputs.seed if inputs.fit == "regression" else None,
        supplies=tuple(
            Supply(
                fit.group.name,
                dict(zip(("shape", "scale", "time_shift"), map(float, astuple(fit.life)), strict=True))
                if fit.life
                else {},
            )
            for fit in results.fits
        ),
    )


def _charts(results: Results, forecast: Table) -> Iterator[Chart]:
    fits = results.fits[:MOST_GROUPS_CHARTED]
    yield fit_charts.survival_chart(fits, ALL_GROUPS if len(fits) > 1 else "")
    for colour, fit in enumerate(fits if len(fits) > 1 else ()):
        yield fit_charts.survival_chart([fit], fit.group.name, colour)
    yield fit_charts.paper_chart(fits)
    yield fit_charts.hazard_chart(fits)
    yield plan_charts.cost_chart(results)
    yield from plan_charts.forecast_charts(results, forecast)
    yield fit_charts.shift_chart(fits, results.inputs)


def _mean_lives(results: Results) -> list[tuple[float, str]]:
    return sorted((float(fit.life.mean()), fit.group.name) for fit in results.fits if fit.life)


def _summary(results: Results) -> str:
    lives = _mean_lives(results)
    if not lives:
        return "These records support no estimate of life. The warnings say why."
    if len(lives) == 1:
        fit = next(fit for fit, _ in results.planned())
        subject = f"{fit.group.name} poles" if "group" in results.inputs.records.columns else "These poles"
        return f"{subject} last {ROUND_YEARS.amount(lives[0][0])} on average. {PATTERNS[str(tables.pattern(fit))]}"
    (shortest, worst), (longest, best) = lives[0], lives[-1]
    return (
        f"Mean life runs from {ROUND_YEARS.amount(shortest)} for {worst} to {ROUND_YEARS.amount(longest)} for {best}. "
        f"{tables.difference_in_words(results)}"
    ).strip()


def _range(low: float, high: float, style: Format) -> str:
    return "" if low != low else f"95%: {style.text(low)} to {style.text(high)}"


def _headlines(results: Results) -> Iterator[Value]:
    inputs, plans = results.inputs, list(results.plans.values())
    if not plans:
        return
    safety = f"when {inputs.allowed_fraction * 100:g}% have failed"
    if len(plans) == 1:
        fit, plan = next(results.planned())
        low, high = (
            (float(end[0]) for end in fit.plausible.bounds(lambda life: life.mean()))
            if fit.plausible
            else (float("nan"),) * 2
        )
        yield Value("", "Mean life", _mean_lives(results)[0][0], ROUND_YEARS, _range(low, high, ROUND_YEARS))
        yield Value("", "Replace for safety at", plan.safety_age, ROUND_YEARS, safety)
        ratio = f"a failure costs {inputs.unplanned_cost / inputs.planned_cost:.3g} times as much"
        yield Value("", "Least-cost age", plan.least_cost_age or RUN_TO_FAILURE, ROUND_YEARS, ratio)
    else:
        yield Value("", "Shortest mean life", _mean_lives(results)[0][0], ROUND_YEARS, _mean_lives(results)[0][1])
        age, name = min((plan.safety_age, name) for name, plan in results.plans.items())
        yield Value("", f"First to {inputs.allowed_fraction * 100:g}% failed", age, ROUND_YEARS, name)
    coming = Band.total([plan.coming_failures for plan in plans])
    caption = _range(coming.low[0], coming.high[0], EXPECTED)
    yield Value("", f"Failures in {inputs.forecast_years:g} years", coming.expected[0], EXPECTED, caption)


def _method(inputs: StudyInputs) -> Iterator[str]:
    yield "Each group has a Weibull life F(t) = 1 − exp(−((t − t0)/η)^β), with shape β, scale η and time shift t0."
    if inputs.layout == "inspections" and inputs.counts_mean == SINCE_LAST:
        yield (
            "The poles inspected at each age were sound at the inspection before. The Kaplan-Meier curve is "
            "S = Π(1 − failed/inspected). Given the time between inspections, each factor after the first is raised to "
            "its step in age over that time."
        )
    elif inputs.layout in ("inspections", "intervals"):
        yield "Failures are known only to lie between two ages, so the curve is Turnbull's form of Kaplan-Meier."
    else:
        yield "In the Kaplan-Meier curve a pole is at risk from its entry age on. Over 500 steps are merged into 500."
    if inputs.layout == "inventory":
        yield "A pole installed before the records begin enters at its age then. A bare year stands for its middle."
    if inputs.fit == "regression":
        yield (
            "The fit is least squares of Y = ln(−ln S) on X = ln(t − t0), without points where S is 0 or 1. COD is r². "
            "Bounds are percentiles of 1,000 refits, each with the failures at every age redrawn as binomial."
        )
    else:
        yield (
            "The fit maximises the likelihood of exact, censored and left-truncated records. Its logarithm leaves out "
            "binomial constants. Bounds are the extremes over all fits within 1.92 of the best log-likelihood."
        )
    yield (
        "Mean life is t0 + η·Γ(1 + 1/β). Failures in the next u years are Σ survivors × (1 − S(t + u)/S(t)). The "
        "least-cost age T minimises (P·S(T) + U·F(T)) / ∫S from 0 to T, for planned cost P and cost on failure U, with "
        "costs and service discounted at the given rate."
    )
    yield (
        "The yearly forecast solves the renewal equation in quarter years, with each replacement having its group's "
        "life. Fit is judged by observed against expected failures, since a COD on cumulative points is always high. "
        "Groups are compared by a likelihood-ratio test. Bounds assume that the life is Weibull."
    )
    yield 'Source: R. E. de Leeuw, "Predicting the Service Life of Wood Poles Using Life Cycle Analysis Techniques".'
