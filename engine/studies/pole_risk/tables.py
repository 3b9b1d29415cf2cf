"""The tables of `pole-risk`."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from engine.mechanics.structures.framed_pole import MOMENT_PARTS, Design, Storm
from engine.models.sampling.report import PROBABILITY
from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import SHOWN_ICE, SHOWN_MOMENT, SHOWN_PRESSURE, SHOWN_SPEED, WHOLE_PERCENT
from engine.reporting.report import Heading, Table, Value
from engine.studies.pole_risk.results import Results, beta_of, first_year_under

BETA, MONEY = Format("decimals", 2), Format("significant", 3)
YEAR, AGE = Heading("year", "Year", COUNT), Heading("age", "Age", Format(digits=4, suffix="years"))


def years_table(results: Results) -> Table:
    inputs, outlook = results.model.inputs, results.outlook
    years = np.arange(1, inputs.years + 1)
    costs = np.full(inputs.years, np.nan) if results.waiting_costs is None else results.waiting_costs[: inputs.years]
    columns = [
        (YEAR, years),
        (AGE, inputs.age + years - 1.0),
        (Heading("mean_strength", "Mean strength left", WHOLE_PERCENT), outlook.mean_strength),
        (Heading("annual_pf", "pf in the year", PROBABILITY), outlook.annual),
        (Heading("beta", "β", BETA), beta_of(outlook.annual)),
        (Heading("cumulative_pf", "pf by its end", PROBABILITY), outlook.cumulative),
        (Heading("extra_cost", "Extra cost if replaced then", MONEY), costs),
    ]
    note = "Year 1 starts today. A year's pf and β are for a pole that still stands at its start."
    return Table.of("years", "By year", columns, note=note)


def figures_table(values: Sequence[Value]) -> Table:
    """The values that are not among the large figures, in one row."""
    columns = [(Heading(value.key, value.label, value.format), (value.value,)) for value in values]
    return Table.of("figures", "Other figures", columns, in_json=False)


def rules_table(results: Results) -> Table:
    rows = []
    for check in results.rules:
        loading, measured = check.loading, results.model.inputs.measured_strength
        weather = (
            {"ice": loading.weather.ice, "wind_pressure": loading.weather.wind_pressure}
            if isinstance(loading, Design)
            else {"ice": loading.ice, "gust": loading.gust}
        )
        rows.append(
            {
                "rule": check.rule,
                "moment": results.model.pole.moment_parts(loading)["Total"],
                "strength_factor": check.strength_factor,
                "utilisation": check.utilisation,
                "measured_utilisation": None
                if measured is None
                else check.utilisation / measured
                if measured
                else math.inf,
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
    note = (
        "Factored moment over factored nominal strength. Rules 250C and 250D pass over poles under 60 ft. A wood pole "
        "may stay until it has 2/3 of the required strength, which is 150% used."
    )
    return Table.from_rows("nesc", "NESC", headings, rows, note=note)


def failure_storms(results: Results) -> dict[str, Storm]:
    """The storms that would break the pole today, at its mean strength."""
    levels = ((peril, results.breaking[peril.name][1]) for peril in results.model.perils)
    return {peril.name: peril.storm(level) for peril, level in levels if math.isfinite(level)}


def moments_table(results: Results) -> Table:
    cases: dict[str, tuple[str, Storm | Design]] = {
        f"rule_{check.rule.lower()}": (f"Rule {check.rule}", check.loading) for check in results.rules
    }
    cases |= {
        f"failure_{name}": (f"{name.title()} at failure", storm) for name, storm in failure_storms(results).items()
    }
    columns = [
        (Heading(key, label, SHOWN_MOMENT), list(results.model.pole.moment_parts(loading).values()))
        for key, (label, loading) in cases.items()
    ]
    note = "At the groundline, with each rule's factors. Tension along the line adds as a vector."
    return Table.of("moments", "Parts of the moment", [(Heading("part", "Part"), MOMENT_PARTS), *columns], note=note)


def classes_table(results: Results) -> Table:
    inputs = results.model.inputs
    rows = [
        {
            "class": pole.pole_class,
            "capacity": pole.capacity,
            "beta": float(beta_of(pole.outlook.annual[0])),
            "utilisation": pole.utilisation,
            "acceptable": "Yes" if pole.is_acceptable else "No",
            "target_year": first_year_under(inputs.target_beta, pole.outlook),
            "cumulative_pf": pole.outlook.cumulative[-1],
        }
        for pole in results.new_poles
    ]
    headings = (
        Heading("class", "Class"),
        Heading("capacity", "Mean capacity", SHOWN_MOMENT),
        Heading("beta", "β when new", BETA),
        Heading("utilisation", "NESC used", WHOLE_PERCENT),
        Heading("acceptable", "Meets both" if inputs.district else "Acceptable"),
        Heading("target_year", "Under the target in year", COUNT),
        Heading("cumulative_pf", f"pf in {inputs.years} years", PROBABILITY),
    )
    note = "New poles of the same species and length, with the least dimensions of each class."
    return Table.from_rows("classes", "New poles", headings, rows, note=note)
