"""The charts of `pole-risk`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.models.risk.solve import Peril
from engine.models.sampling.report import PROBABILITY, convergence_chart, history_series
from engine.probability.risk.quadrature import fragility, rejection_ages
from engine.reporting.formats import COUNT
from engine.reporting.measures import PERCENT, SHOWN_ICE, SHOWN_SPEED, WHOLE_PERCENT
from engine.reporting.report import Axis, Chart, Heading, Series, Style, Table
from engine.studies.pole_risk.results import Results
from engine.studies.pole_risk.tables import BETA, MONEY

FRAGILITY_POINTS = 41
YEAR_AXIS = Axis("Year from today", COUNT)


def fragility_table(results: Results, peril: Peril) -> Table:
    model = results.model
    when_new = results.breaking[peril.name][0]
    highest = min(1.5 * when_new or float(peril.hazard.value(100)), peril.levels[-1])
    levels = np.linspace(0, max(highest, peril.levels[1]), FRAGILITY_POINTS)
    reserves = np.minimum.accumulate(model.pole.reserve(peril.storm(levels[:, None])))
    level = Heading("gust", "Gust", SHOWN_SPEED) if peril.name == "wind" else Heading("ice", "Ice", SHOWN_ICE)
    whole = np.ones(1)
    columns = [
        (level, levels),
        (Heading("new", "When new", PERCENT), fragility(reserves, model.strength, whole, whole)),
    ]
    ages, chances = rejection_ages(model.ageing)
    thirds = {"today": 0, "early": 1, "late": 2, "end": 3} if model.ageing.life else {"today": 0}
    for key, third in thirds.items():
        years_on = round(model.inputs.years * third / 3, 0 if model.inputs.years >= 3 else 1)
        label = f"Age {model.inputs.age + years_on:g}" + ", today" * (third == 0)
        curve = fragility(reserves, model.strength, model.ageing.strength(ages, years_on), chances)
        columns.append((Heading(key, label, PERCENT), curve))
    note = "The chance that this storm breaks the pole, at each age."
    return Table.of(f"{peril.name}_fragility", f"Fragility in {peril.name}", columns, note=note)


def charts_of(results: Results, years: Table, fragilities: list[Table]) -> Iterator[Chart]:
    inputs = results.model.inputs
    style: Style = "line" if inputs.years > 1 else "marked"
    ends = [(years.headings[0], (1, inputs.years)), (Heading("beta", "β", BETA), (inputs.target_beta,) * 2)]
    target = Series("Target", Table.of("target", "Target", ends), "year", "beta", style="dashed", colour=None)
    yield Chart(
        "β by year",
        YEAR_AXIS,
        Axis("Yearly β", BETA),
        (Series("This pole", years, "year", "beta", style=style), target),
        note=(
            "For a pole still standing. β can rise, because only the stronger of such poles get through the first "
            "years."
        )
        * bool(np.any(np.diff(results.outlook.annual) < -0.01 * results.outlook.annual[1:])),
    )
    yield Chart(
        "pf by year",
        YEAR_AXIS,
        Axis("Failure probability pf", PROBABILITY, log=True),
        (
            Series("In the year", years, "year", "annual_pf", style=style),
            Series("By its end", years, "year", "cumulative_pf", style=style, colour=1),
        ),
    )
    for table, peril in zip(fragilities, results.model.perils, strict=True):
        level, *curves = table.headings
        series = tuple(
            Series(str(curve.label), table, level.key, curve.key, colour=place - 1)
            if place
            else Series(str(curve.label), table, level.key, curve.key, style="dashed", colour=None)
            for place, curve in enumerate(curves)
        )
        up = Axis("Chance of breaking", WHOLE_PERCENT, lowest=0, highest=1)
        yield Chart("Fragility", Axis(level.label, level.format), up, series, peril.name.title())
    if results.waiting_costs is not None:
        yield Chart(
            "Cost",
            Axis("Replaced at the start of year", COUNT),
            Axis("Cost above the best choice", MONEY, lowest=0),
            (Series("", years, "year", "extra_cost", style="marked"),),
            note="The expected cost in today's money, with failures before then.",
        )
    if results.history:
        note = f"The pf in {inputs.years} years, with its 95% band. The dashed line is the quadrature."
        yield convergence_chart(history_series(results.history), note=note)
