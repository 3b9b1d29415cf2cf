"""The charts of `service-life`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from engine.reporting.formats import Format
from engine.reporting.report import Axis, Chart, Heading, Series, Style, Table
from engine.studies.service_life.inputs import StudyInputs
from engine.studies.service_life.report.tables import (
    AGE,
    FIGURE,
    FINE,
    FINE_SHARE,
    SHARE,
    YEARS,
    cost_format,
    has_plan,
    outlooks,
    total_name,
)
from engine.studies.service_life.solve.results import MOST_GROUPS_CHARTED, Curve, Curves, GroupFit, Results

MOST_MARKERS = 60
AGE_AXIS = Axis("Age", YEARS, lowest=0)
_AGE = Heading("age", "Age", AGE)
_PAPER_TICKS = tuple(-math.log1p(-percent / 100) for percent in (1e-4, 1e-3, 0.01, 0.1, 1, 3, 10, 30, 63.2, 99))


def charts(inputs: StudyInputs, results: Results, forecast: Table, agreement: Table) -> Iterator[Chart]:
    fits, curves = results.fits[:MOST_GROUPS_CHARTED], results.curves
    shared = {name: own.shared_survival for name, own in curves.items()}
    yield survival_chart(fits, shared, total_name(results) if len(fits) > 1 else "")
    for colour, fit in enumerate(fits if len(fits) > 1 else ()):
        yield survival_chart([fit], {name: own.survival for name, own in curves.items()}, fit.group.name, colour)
    yield from _forecast_charts(inputs, results, forecast)
    if inputs.costs and inputs.costs[0] != inputs.costs[1]:
        yield _cost_chart(fits, results, cost_format(inputs, 3))
    yield _hazard_chart(fits, curves)
    yield _paper_chart(fits, curves)
    yield shift_chart(fits, inputs.fit)
    yield from _agreement_charts(fits, agreement)


def _marks(table: Table, y: str, colour: int, label: str = "") -> Series:
    """The records themselves. Markers that would run together give way to a thin line."""
    return Series(label, table, x="age", y=y, style="points" if len(table) <= MOST_MARKERS else "dashed", colour=colour)


def _fitted(name: str, curve: Curve, heading: Heading, colour: int) -> Series:
    columns = [(_AGE, curve.ages), (heading, curve.values)]
    for key, values in zip(("low", "high"), curve.band or (), strict=False):
        columns.append((Heading(key, f"95% {key}", heading.format), values))
    band = ("low", "high") if curve.band else None
    return Series(name, Table.of("curve", name, columns), x="age", y=heading.key, colour=colour, band=band)


def survival_chart(fits: Sequence[GroupFit], curves: Mapping[str, Curve], variant: str = "", first: int = 0) -> Chart:
    """`first` is the colour of the first group."""
    heading, series = Heading("survival", "Still sound", SHARE), []
    for colour, fit in enumerate(fits, first):
        if fit.life:
            series.append(_fitted(fit.group.name, curves[fit.group.name], heading, colour))
        if len(fit.curve.ages):
            columns = [(_AGE, fit.points[0]), (heading, np.exp(-fit.points[1]))]
            table = Table.of("points", f"{fit.group.name}, Kaplan-Meier", columns)
            series.append(_marks(table, "survival", colour, "" if fit.life else fit.group.name))
        elif not fit.life:
            columns = [(_AGE, np.array([0, fit.group.lifetimes.oldest])), (heading, np.ones(2))]
            table = Table.of("points", fit.group.name, columns)
            series.append(Series(fit.group.name, table, x="age", y="survival", style="dashed", colour=colour))
    note = "Lines are the fitted lives, with 95% bands. Points and dashes are the records, from the age they begin at."
    if any(not np.array_equal(fit.points[0], fit.curve.ages) for fit in fits):
        note += " A count covers the years since the last inspection, so its point stands within those years."
    if any(fit.begins_late for fit in fits):
        note += " Points leave out poles that failed before the records begin, so they lie above the line."
    up = Axis("Still sound", SHARE, highest=1)
    return Chart("Survival", x=AGE_AXIS, y=up, series=tuple(series), variant=variant, note=note)


def _hazard_chart(fits: Sequence[GroupFit], curves: Mapping[str, Curves]) -> Chart:
    heading, names = Heading("hazard", "Share failing in a year", FINE_SHARE), [fit.group.name for fit in fits]
    series = tuple(_fitted(name, own.hazard, heading, names.index(name)) for name, own in curves.items())
    note = "The yearly failure rate among poles still sound, with 95% bands."
    return Chart("Failure rate", AGE_AXIS, y=Axis(heading.label, heading.format, lowest=0), series=series, note=note)


def _paper_chart(fits: Sequence[GroupFit], curves: Mapping[str, Curves]) -> Chart:
    across, up = Heading("age", "Age less time shift", YEARS), Heading("hazard", "Cumulative hazard −ln S", FIGURE)
    series = []
    for colour, fit in enumerate(fits):
        shift, (ages, hazards) = fit.life.shift if fit.life else 0.0, fit.points
        shown = fit.is_point_plotted & (ages > shift)
        if not shown.any():
            continue
        ages = ages[shown]
        points = Table.of("points", f"{fit.group.name}, Kaplan-Meier", [(across, ages - shift), (up, hazards[shown])])
        series.append(_marks(points, "hazard", colour, "" if fit.life else fit.group.name))
        if own := curves.get(fit.group.name):
            line = Table.of("line", fit.group.name, [(across, own.line.ages), (up, own.line.values)])
            series.append(Series(fit.group.name, line, x="age", y="hazard", colour=colour))
    failed = ("Failed", _PAPER_TICKS, lambda hazard: f"{-100 * math.expm1(-hazard):.3g}%")
    axes = Axis(across.label, YEARS, log=True), Axis(up.label, FIGURE, log=True, relabelled=failed)
    note = "A Weibull life is a straight line here. A bend or a step points to batches or mixed failure modes."
    return Chart("Weibull paper", *axes, tuple(series), note=note)


def _with_best(table: Table, best: float, colour: int) -> Iterator[Series]:
    """The curve of a table of two columns, and a point where the first is `best`."""
    across, up = (heading.key for heading in table.headings)
    yield Series(table.title, table, x=across, y=up, colour=colour)
    for row in np.flatnonzero(np.equal(table.columns[across], best)).tolist():
        yield Series("", table, x=across, y=up, rows=range(row, row + 1), style="points", colour=colour)


def shift_chart(fits: Sequence[GroupFit], method: str) -> Chart:
    is_regression = method == "regression"
    across = Heading("shift", "Time shift", YEARS)
    up = Heading(
        "score", "Straightness of the line (COD)" if is_regression else "Fit, against the best (log-likelihood)", FINE
    )
    series: list[Series] = []
    for colour, fit in enumerate(fits):
        if all(math.isnan(score) for _, score in fit.scores):
            continue
        shifts, scores = np.array(sorted(fit.scores)).T
        peak = dict(fit.scores).get(fit.best_shift, np.nanmax(scores))
        # The plunge at the youngest failure would flatten the peak out of sight.
        near = scores > peak - (0.1 if is_regression else 25)
        scores = scores if is_regression else scores - peak
        table = Table.of("search", fit.group.name, [(across, shifts[near]), (up, scores[near])])
        series += _with_best(table, fit.best_shift, colour)
    note = "A point marks the best shift. A flat top means that the records hardly fix it."
    return Chart("Time shift", Axis(across.label, YEARS), y=Axis(up.label, FINE), series=tuple(series), note=note)


def _agreement_charts(fits: Sequence[GroupFit], table: Table) -> Iterator[Chart]:
    start = 0
    for colour, fit in enumerate(fits):
        if fit.agreement:
            own = range(start, start := start + len(fit.agreement.ages))
            series = (
                Series("Expected", table, x="age_to", y="expected", rows=own, style="marked", colour=None),
                Series("Observed", table, x="age_to", y="observed", rows=own, style="points", colour=colour),
            )
            axes = Axis("End of the age band", YEARS), Axis("Failures", FIGURE, lowest=0)
            yield Chart("Goodness of fit", *axes, series, variant=fit.group.name)


def _cost_chart(fits: Sequence[GroupFit], results: Results, style: Format) -> Chart:
    across, up = Heading("age", "Age at replacement", AGE), Heading("cost", "Cost a pole a year", style)
    series: list[Series] = []
    for colour, fit in enumerate(fits):
        if plan := results.plans.get(name := fit.group.name):
            ages, costs = plan.cost_curve.ages, plan.cost_curve.values
            # Replacing very young costs so much that it would flatten the rest.
            shown = costs <= 2 * costs[-1]
            table = Table.of("costs", name, [(across, ages[shown]), (up, costs[shown])])
            series += _with_best(table, plan.least_cost_age or math.nan, colour)
    note = "The long-run cost of always replacing at each age. A point marks the least."
    axes = Axis(across.label, YEARS, lowest=0), Axis(up.label, style, lowest=0)
    return Chart("Cost", *axes, tuple(series), note=note)


def _forecast_charts(inputs: StudyInputs, results: Results, table: Table) -> Iterator[Chart]:
    """`table` holds a block of years for each name and policy."""
    names, years = [name for name, _ in outlooks(results)][: MOST_GROUPS_CHARTED + 1], inputs.horizon_years
    style: Style = "marked" if years < 5 else "line"
    note = "95% bands hold the fit's uncertainty and chance."
    note += " Peaks are age groups falling due together." * has_plan(results)
    shown = [("Budget", Axis("Cost in the year", cost_format(inputs), lowest=0))] if inputs.costs else []
    for title, up in (*shown, ("Replacements", Axis("Poles replaced in the year", FIGURE, lowest=0))):
        key = title.lower()
        band = f"{key}_low", f"{key}_high"
        for index, name in enumerate(names):
            unplanned, planned = (range(start * years, (start + 1) * years) for start in (2 * index, 2 * index + 1))
            series = [Series("As they fail", table, x="year", y=key, rows=unplanned, style=style, colour=1, band=band)]
            if has_plan(results):
                series.append(Series("By plan", table, x="year", y=key, rows=planned, style=style, band=band))
            if has_plan(results) and key == "replacements":
                series.append(
                    Series("Failures under the plan", table, "year", "failures", rows=planned, style="dashed")
                )
            yield Chart(title, Axis("Years from now"), up, tuple(series), variant=name, note=note)
