"""The charts of `pole-risk`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.forms.costs import money
from engine.models.sampling.report import PROBABILITY, convergence_chart, history_series
from engine.reporting.formats import COUNT
from engine.reporting.measures import PERCENT, SHOWN_ICE, SHOWN_SPEED, WHOLE_PERCENT
from engine.reporting.report import Axis, Chart, Heading, Series, Style, Table
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.report.answer import target_pf
from engine.studies.pole_risk.report.sides import sides_chart
from engine.studies.pole_risk.solve.results import Breaking, Results

YEAR_AXIS = Axis("Year from today", COUNT)


def _side_note(inputs: StudyInputs) -> str:
    if inputs.structure:
        return " The wind blows from the worst side, and a broken guy or anchor counts."
    return " The wind blows square across the line." * (inputs.wind_direction != "square")


def fragility_table(inputs: StudyInputs, found: Breaking) -> Table:
    level = Heading("gust", "Gust", SHOWN_SPEED) if found.peril == "wind" else Heading("ice", "Ice", SHOWN_ICE)
    columns = [(level, found.levels), (Heading("new", "When new", PERCENT), found.fragility_when_new)]
    for key, (years_on, curve) in zip(("today", "early", "late", "end"), found.fragilities, strict=False):
        columns.append((Heading(key, f"Age {inputs.age + years_on:g}" + ", today" * (key == "today"), PERCENT), curve))
    if found.averaged is not None:
        columns.append((Heading("averaged", "Today, over all directions", PERCENT), found.averaged))
    note = "The chance that this storm breaks the pole, at each age." + _side_note(inputs)
    return Table.of(f"{found.peril}_fragility", f"Fragility in {found.peril}", columns, note=note, appendix=True)


def charts_of(inputs: StudyInputs, results: Results, years: Table, fragilities: list[Table]) -> Iterator[Chart]:
    annual = results.life.outlook.annual
    style: Style = "line" if inputs.years > 1 else "marked"
    limit = Heading("annual_pf", "Chance in the year", PROBABILITY)
    ends = Table.of("target", "Target", [(years.headings[0], (1, inputs.years)), (limit, (target_pf(inputs),) * 2)])
    target = Series("Target", ends, x="year", y="annual_pf", style="dashed", colour=None)
    fall = " The chance can fall, because only the stronger of such poles get through the first years."
    is_inspected = bool(results.life.outlook.lives.removed.any())
    fall = " It steps at an inspection: a new pole is sound, but no storm has tried it." if is_inspected else fall
    # A change of a few percent must not fill the chart.
    least, most = min(float(annual.min()), target_pf(inputs)), max(float(annual.max()), target_pf(inputs))
    lowest, highest = (least / 2, min(2 * most, 1.0)) if most < 4 * least else (None, None)
    yield Chart(
        title="Chance of breaking",
        x=YEAR_AXIS,
        y=Axis("Chance in the year", PROBABILITY, log=True, lowest=lowest, highest=highest),
        series=(Series("This pole", years, x="year", y="annual_pf", style=style), target),
        variant="Each year",
        note="Above the dashed line is worse than the target. 1e-3 is 1 in 1,000."
        + fall * bool(np.any(np.diff(annual) < -0.01 * annual[1:])),
    )
    yield Chart(
        title="Chance of breaking",
        x=YEAR_AXIS,
        y=Axis("Chance by the year's end", PROBABILITY, log=True),
        series=(
            Series(
                "With inspections" if is_inspected else "If nothing is done",
                years,
                x="year",
                y="cumulative_pf",
                style=style,
                colour=1,
            ),
        ),
        variant="Running total",
    )
    for table, found in zip(fragilities, results.breaking, strict=True):
        level, new, *aged = table.headings
        series = [Series(str(new.label), table, x=level.key, y=new.key, style="dashed", colour=None)]
        series += [
            Series(str(age.label), table, x=level.key, y=age.key, colour=place) for place, age in enumerate(aged)
        ]
        up = Axis("Chance of breaking", WHOLE_PERCENT, lowest=0, highest=1)
        yield Chart(
            "In a storm",
            x=Axis(level.label, level.format),
            y=up,
            series=(*series,),
            variant=found.peril.title(),
            note=_side_note(inputs).strip(),
        )
    if results.sides:
        yield sides_chart(inputs, results.sides)
    if results.waiting_costs is not None:
        yield Chart(
            title="Cost",
            x=Axis("Replaced at the start of year", COUNT),
            y=Axis("Cost above the best choice", money(inputs.currency), lowest=0),
            series=(Series("", years, x="year", y="extra_cost", style="marked"),),
            note="The expected cost in today's money, with failures before then.",
        )
    if results.history:
        note = (
            f"The simulated chance in {inputs.years} years, with its 95% band. The dashed line is the calculated one."
        )
        yield convergence_chart(history_series(results.history), note=note)
