"""The tables of `pole-risk`."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.forms.costs import money
from engine.mechanics.structures.planar.framed_pole import MOMENT_PARTS
from engine.mechanics.weather.loadings import Design
from engine.models.risk.report import in_both_systems, odds
from engine.models.sampling.report import PROBABILITY
from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import SHOWN_ICE, SHOWN_MOMENT, SHOWN_PRESSURE, SHOWN_SPEED, WHOLE_PERCENT
from engine.reporting.report import Heading, Table, Value
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.solve.results import Results

BETA, REPLACEMENTS = Format("decimals", 2), Format("decimals", 3)
YEAR, AGE = Heading("year", "Year", COUNT), Heading("age", "Age", Format(digits=4, suffix="years"))


def years_table(inputs: StudyInputs, results: Results) -> Table:
    outlook, years = results.life.outlook, np.arange(1, inputs.years + 1)
    costs = np.full(inputs.years, np.nan) if results.waiting_costs is None else results.waiting_costs[: inputs.years]
    columns = [
        (YEAR, years),
        (AGE, inputs.age + years - 1.0),
        (Heading("mean_strength", "Mean strength left", WHOLE_PERCENT), outlook.mean_strength),
        (Heading("annual_pf", "Chance in the year", PROBABILITY), outlook.annual),
        (Heading("beta", "β", BETA), results.life.betas),
        (Heading("cumulative_pf", "Chance by its end", PROBABILITY), outlook.cumulative),
        (Heading("extra_cost", "Extra cost if replaced then", money(inputs.currency)), costs),
    ]
    note = (
        "Year 1 starts today. A chance of 1e-3 is 1 in 1,000, and a higher β is safer. Both are for a pole that still "
        "stands at the year's start."
    )
    if inputs.inspection:
        replaced = np.full(inputs.years, np.nan)
        replaced[outlook.lives.inspected - 1] = outlook.lives.removed
        columns.insert(-1, (Heading("replacements", "Replaced at inspection", REPLACEMENTS), replaced))
        note += (
            " The chances count any new pole that an inspection sets, but the age and strength are this pole's. An "
            "inspection ends its year."
        )
    return Table.of("years", "By year", columns, note=note)


def figures_table(values: Sequence[Value]) -> Table:
    """The values that have no unit. `breaking_table` shows the rest."""
    given = [value for value in values if value.value is not None and not value.format.measure]
    formats = tuple(value.format for value in given)
    columns: list[tuple[Heading, list[Any]]] = [
        (Heading("figure", "Figure"), [value.label for value in given]),
        (Heading("value", "Value", row_formats=formats), [value.value for value in given]),
    ]
    return Table.of("figures", "Other figures", columns, in_json=False)


def breaking_table(results: Results) -> Table:
    capacity = results.capacity
    columns: list[tuple[Heading, tuple[Any, ...]]] = [
        (Heading("when", "Pole"), ("When new", "Today")),
        (Heading("capacity", "Mean capacity", SHOWN_MOMENT), (capacity, capacity * results.present_strength)),
    ]
    headings = Heading("gust", "Gust", SHOWN_SPEED), Heading("ice", "Ice", SHOWN_ICE)
    columns += [(each, (found.when_new, found.today)) for each, found in zip(headings, results.breaking, strict=False)]
    note = "The storm that breaks a pole of mean strength. The ice comes with its concurrent wind."
    if (direction := results.breaking[0].direction) is not None:
        note = f"The least storm that breaks a part of mean strength. Today's gust blows from {direction:g}°."
    return Table.of("breaking", "What breaks it", columns, note=note, in_json=False)


def used_as_measured(utilisation: float, measured: float) -> float:
    return utilisation / measured if measured else math.inf


def rules_table(results: Results) -> Table:
    rows, measured = [], results.measured_strength
    for check, moments in zip(results.rules, results.rule_moments, strict=True):
        loading = check.loading
        weather = (
            {"ice": loading.weather.ice, "wind_pressure": loading.weather.wind_pressure}
            if isinstance(loading, Design)
            else {"ice": loading.ice, "gust": loading.gust}
        )
        rows.append(
            {
                "rule": check.rule,
                "moment": moments[MOMENT_PARTS.index("Total")],
                "strength_factor": check.strength_factor,
                "utilisation": check.utilisation,
                "measured_utilisation": None if measured is None else used_as_measured(check.utilisation, measured),
                "applies": "Yes" if check.applies else "No",
            }
            | weather
        )
    headings = (
        Heading("rule", "Rule"),
        Heading("utilisation", "Used when new", WHOLE_PERCENT),
        Heading("measured_utilisation", "Used as measured", WHOLE_PERCENT),
        Heading("applies", "Applies"),
        Heading("moment", "Factored moment", SHOWN_MOMENT),
        Heading("strength_factor", "Strength factor"),
        Heading("wind_pressure", "Wind", SHOWN_PRESSURE),
        Heading("gust", "Gust", SHOWN_SPEED),
        Heading("ice", "Ice", SHOWN_ICE),
    )
    note = in_both_systems(
        "Factored moment over factored nominal strength. Rules 250C and 250D pass over poles under {}. A wood pole may "
        "stay until it has 2/3 of the required strength, so its limit as measured is 150% here.",
        ("60 ft", "18.3 m"),
    )
    return Table.from_rows("nesc", "NESC", headings, rows, note=note)


def moments_table(results: Results) -> Table:
    columns = [
        (Heading(f"rule_{check.rule.lower()}", f"Rule {check.rule}", SHOWN_MOMENT), moments)
        for check, moments in zip(results.rules, results.rule_moments, strict=True)
    ]
    for found in (found for found in results.breaking if found.moments):
        heading = Heading(f"failure_{found.peril}", f"{found.peril.title()} at failure", SHOWN_MOMENT)
        columns.append((heading, found.moments))
    note = "At the groundline, with each rule's factors. Tension along the line adds as a vector."
    return Table.of("moments", "Parts of the moment", [(Heading("part", "Part"), MOMENT_PARTS), *columns], note=note)


def classes_table(inputs: StudyInputs, results: Results) -> Table:
    rows = [
        {
            "class": pole.pole_class,
            "capacity": pole.capacity,
            "beta": float(pole.life.betas[0]),
            "utilisation": pole.utilisation,
            "acceptable": "Yes" if pole.is_acceptable else "No",
            "target_year": pole.life.target_year,
            "cumulative_pf": pole.life.outlook.cumulative[-1],
        }
        for pole in results.new_poles
    ]
    headings = (
        Heading("class", "Class"),
        Heading("capacity", "Mean capacity", SHOWN_MOMENT),
        Heading("beta", "β when new", BETA),
        Heading("utilisation", "NESC used", WHOLE_PERCENT),
        Heading(
            "acceptable", "Meets the target" if inputs.structure else "Meets both" if inputs.district else "Acceptable"
        ),
        Heading("target_year", "Misses the target in year", COUNT),
        Heading("cumulative_pf", f"Chance in {inputs.years} years", PROBABILITY),
    )
    note = "New poles of the same species and length, with the least dimensions of each class."
    if inputs.structure:
        note += " Only these were tried, and only against the target. Check a lighter class in Pole loading."
    elif (lightest := results.lightest) and lightest is not results.recommended:
        chance = odds(lightest.life.outlook.annual[0])
        note += f" Class {lightest.pole_class} would meet the target, at {chance} a year, but not the NESC."
    return Table.from_rows("classes", "New poles", headings, rows, note=note)
