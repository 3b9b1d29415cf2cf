"""Words the results of `service-life`."""

from __future__ import annotations

from collections.abc import Iterator
from weakref import WeakKeyDictionary

from engine.basics.stepping import Stage
from engine.reporting.progress import Progress
from engine.reporting.report import Chart, Report, Supply, Value
from engine.studies.service_life.inputs import StudyInputs
from engine.studies.service_life.report import answer, findings, tables
from engine.studies.service_life.report.charts import charts, shift_chart, survival_chart
from engine.studies.service_life.report.warnings import checks_table, cost_warnings, warnings_of
from engine.studies.service_life.solve.results import MOST_GROUPS_CHARTED, Live, Results

_LIVE_CHARTS: WeakKeyDictionary[Live, Chart] = WeakKeyDictionary()  # Many steps in a row carry the same fit.


def progress(inputs: StudyInputs, stage: Stage) -> Progress:
    if not isinstance(live := stage.so_far, Live):
        return Progress(stage.fraction, stage.message)
    if live not in _LIVE_CHARTS:
        fit, curve = live.fit, live.survival
        _LIVE_CHARTS[live] = survival_chart([fit], {fit.group.name: curve}) if curve else shift_chart([fit], inputs.fit)
    return Progress(stage.fraction, stage.message, _LIVE_CHARTS[live])


def report(inputs: StudyInputs, results: Results) -> Report:
    rows = tables.group_rows(inputs, results)
    forecast, agreement = tables.forecast_table(inputs, results), tables.agreement_table(results)
    differ = Value("groups_p_value", "Groups differ, p", results.groups_p_value, headline=False)
    return Report(
        summary=answer.summary(inputs, results),
        values=(*answer.headlines(inputs, results), differ),
        tables=(
            tables.lives_table(inputs, rows),
            tables.budget_table(inputs, results),
            checks_table(inputs, results),
            tables.fits_table(inputs, rows),
            tables.bounds_table(inputs, rows),
            *([tables.methods_table(inputs, results)] if inputs.fit == "regression" else []),
            forecast,
            tables.policy_table(inputs, results),
            tables.age_group_table(inputs, results),
            tables.comparison_table(inputs.comparison_age, rows, results.groups_p_value),
            tables.worksheet_table(inputs, results),
            agreement,
            tables.models_table(results),
        ),
        charts=tuple(chart for chart in charts(inputs, results, forecast, agreement) if chart.series),
        warnings=tuple(warnings_of(inputs, results)),
        own_warnings=tuple(cost_warnings(inputs, results)),
        method=tuple(_method(inputs, results)),
        converged=len(results.plans) == len(results.fits),
        seed=inputs.seed if inputs.fit == "regression" else None,
        supplies=tuple(
            Supply(row["group"], {key: float(row[key]) for key in ("shape", "scale", "time_shift") if key in row})
            for row in rows
        ),
    )


def _method(inputs: StudyInputs, results: Results) -> Iterator[str]:
    yield "Each group has a Weibull life F(t) = 1 − exp(−((t − t0)/η)^β), with shape β, scale η and time shift t0."
    if inputs.layout == "findings":
        yield from findings.method(inputs, results)
    elif inputs.is_since_last:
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
            "Bounds are percentiles of 1,000 refits, each with the failures at every age redrawn as binomial, "
            "widened to take in the likelihood-ratio bounds, since refits repeat any bias of the line."
        )
    else:
        yield (
            "The fit maximises the likelihood of exact, censored and left-truncated records. Its logarithm leaves out "
            "binomial constants. Bounds are the extremes over all fits within 1.92 of the best log-likelihood, "
            "or a little further where failures are few."
        )
    yield (
        "Mean life is t0 + η·Γ(1 + 1/β). Failures in the next u years are Σ survivors × (1 − S(t + u)/S(t)). The "
        "least-cost age T minimises (P·S(T) + U·F(T)) / ∫S from 0 to T, for planned cost P and cost on failure U, with "
        "costs and service discounted at the given rate."
    )
    yield (
        "The yearly forecast solves the renewal equation in quarter years, with each replacement having its group's "
        "life, and each standing pole falling due in its own year. Its bands hold the fit's uncertainty and chance. "
        "Fit is judged by observed against expected failures, since a COD on cumulative points is always high. "
        "Groups are compared by a likelihood-ratio test. Bounds assume that the life is Weibull."
    )
    counted = (
        "once, at its age when it last passed" if inputs.layout == "findings" else "once a row, at the age recorded"
    )
    yield (
        f"The replacements and budget cover only the poles standing in the records, each counted {counted}. "
        "The range of their total adds each year's chance, and so errs a little wide."
    )
    if len(results.fits) > MOST_GROUPS_CHARTED:
        yield f"The charts show the first {MOST_GROUPS_CHARTED} groups. The tables hold all {len(results.fits)}."
    yield 'Source: R. E. de Leeuw, "Predicting the Service Life of Wood Poles Using Life Cycle Analysis Techniques".'
