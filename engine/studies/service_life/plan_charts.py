"""Charts of the plans: cost against age, and the forecast of replacements and budget."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.reporting.report import Axis, Chart, Heading, Series, Table
from engine.studies.service_life.results import AGE, EXPECTED, MONEY, MOST_GROUPS_CHARTED, YEARS, Results


def cost_chart(results: Results) -> Chart:
    across, up = Heading("age", "Age at replacement", AGE), Heading("cost", "Cost a pole a year", MONEY)
    series = []
    for colour, fit in enumerate(results.fits[:MOST_GROUPS_CHARTED]):
        if not (fit.life and (plan := results.plans.get(fit.group.name))):
            continue
        best = [plan.least_cost_age] if plan.least_cost_age else []
        last = max(
            [min(float(fit.life.age_at(0.9)), 3 * fit.group.lifetimes.oldest), *(1.5 * age for age in best), 1e-6]
        )
        ages = np.unique(np.r_[np.linspace(0, last, 61)[1:], best])
        costs = plan.costs.yearly_cost(ages)
        # Replacing very young costs so much that it would flatten the rest.
        shown = costs <= 2 * costs[-1]
        table = Table.of("costs", fit.group.name, [(across, ages[shown]), (up, costs[shown])])
        series.append(Series(fit.group.name, table, "age", "cost", colour=colour))
        for row in np.flatnonzero(np.isin(ages[shown], best)).tolist():
            series.append(Series("", table, "age", "cost", range(row, row + 1), "points", colour))
    note = "The long-run cost of always replacing at each age. A point marks the least."
    return Chart("Cost", Axis(across.label, YEARS, lowest=0), Axis(up.label, MONEY, lowest=0), tuple(series), note=note)


def forecast_charts(results: Results, table: Table) -> Iterator[Chart]:
    """`table` holds a block of years for each outlook and policy."""
    years = results.inputs.horizon_years
    names = [name for name, _, _ in results.outlooks()][: MOST_GROUPS_CHARTED + 1]
    for title, key, axis in (
        ("Replacements", "replacements", Axis("Poles replaced in the year", EXPECTED, lowest=0)),
        ("Budget", "budget", Axis("Cost in the year", MONEY, lowest=0)),
    ):
        for index, name in enumerate(names):
            blocks = [range(start * years, (start + 1) * years) for start in (2 * index, 2 * index + 1)]
            series = [
                Series(
                    label,
                    table,
                    "year",
                    key,
                    rows,
                    "marked" if years < 5 else "line",
                    colour,
                    (f"{key}_low", f"{key}_high"),
                )
                for label, rows, colour in (("Run to failure", blocks[0], 1), ("Planned replacement", blocks[1], 0))
            ]
            if key == "replacements":
                series.append(Series("Failures under the plan", table, "year", "failures", blocks[1], "dashed", 0))
            note = "95% bands hold the fit's uncertainty and chance. Peaks are age groups falling due together."
            yield Chart(title, Axis("Years from now"), axis, tuple(series), name, note)
