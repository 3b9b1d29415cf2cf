"""The tables of `fleet-risk`."""

from __future__ import annotations

from typing import Any

import numpy as np

from engine.basics.arrays import Indices
from engine.models.risk.report import years_in_words
from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import BRIEF_LENGTH, LENGTH, SHOWN_MOMENT, WHOLE_PERCENT, WHOLE_SPEED
from engine.reporting.report import Heading, Labels, Table
from engine.studies.fleet_risk.inventory import INVENTORY, MAP_KEYS
from engine.studies.fleet_risk.opening import opener_for
from engine.studies.fleet_risk.planning import failing_in
from engine.studies.fleet_risk.results import AGE, EXPECTED, MONEY, PROBABILITY, Results

POLE_ID, YEAR = Heading("pole_id", "Pole ID"), Heading("year", "Year", COUNT)
Columns = list[tuple[Heading, Any]]


def _of_build(results: Results, poles: Indices, describe: Any) -> Labels:
    fleet = results.model.fleet
    return Labels([describe(build) for build in fleet.builds], fleet.build[poles])


def poles_table(results: Results) -> Table:
    order, risks, fleet, inputs = results.order, results.risks, results.model.fleet, results.model.inputs
    nothing = np.broadcast_to(np.nan, len(order))
    annual, cumulative = (risks.cumulative[year, order].astype(float) for year in (0, -1))
    consequence = nothing if results.consequence is None else results.consequence[order]
    has_groups = "group" in inputs.inventory.columns
    columns: Columns = [
        (Heading("rank", "Rank", COUNT), np.arange(1, len(order) + 1)),
        (POLE_ID, results.column("pole_id", order)),
        (Heading("annual_pf", "pf next year", PROBABILITY), annual),
        (Heading("cumulative_pf", f"pf in {years_in_words(inputs.years)}", PROBABILITY), cumulative),
        (
            Heading("risk", "Risk (pf × cost)", Format("significant", 2)),
            consequence * (annual if inputs.rank_by == "annual" else cumulative),
        ),
        (Heading("storm_pf", "pf in the storm", PROBABILITY), risks.in_storm[order]),
        (Heading("failure_wind", "Gust at failure, new", WHOLE_SPEED), risks.failure_wind[order]),
        (Heading("capacity", "Capacity, new", SHOWN_MOMENT), risks.capacity[order]),
        (Heading("age", "Age", AGE), fleet.age[order]),
        (Heading("remaining_strength", "Measured strength", WHOLE_PERCENT), fleet.remaining[order]),
        (Heading("species", "Species"), _of_build(results, order, lambda build: build.species)),
        (
            Heading("length", "Length", BRIEF_LENGTH),
            np.array([build.length for build in fleet.builds])[fleet.build[order]],
        ),
        (Heading("class", "Class"), _of_build(results, order, lambda build: build.pole_class)),
        (Heading("span", "Span", Format(digits=4, measure=LENGTH)), fleet.span[order]),
        (Heading("group", "Group"), results.column("group", order) if has_groups else nothing),
    ]
    note = "If nothing is done. The capacity is the mean groundline moment that breaks the pole undecayed."
    return Table.of("poles", "Ranked poles", columns, note=note, opener=opener_for(results, order))


def years_table(results: Results) -> Table:
    years = results.model.inputs.years
    columns: Columns = [(YEAR, np.arange(1, years + 1))]
    by_key = {policy.key: policy for policy in results.policies}
    names = {"nothing": "doing nothing", "plan": "by risk", "oldest": "oldest first"}
    for suffix, label, total in (("", "Failures", np.array), ("_total", "So far", np.cumsum)):
        for key, name in names.items():
            values = total(by_key[key].failures) if key in by_key else np.full(years, np.nan)
            columns.append((Heading(f"{key}_failures{suffix}", f"{label}, {name}", EXPECTED), values))
    replaced = [len(poles) for poles in by_key["plan"].chosen] if "plan" in by_key else [None] * years
    columns.append((Heading("replaced", "Replaced by risk", COUNT), replaced))
    note = "Expected numbers. Year 1 starts today. Only the first failure at each place is counted."
    return Table.of("years", "By year", columns, note=note)


def policies_table(results: Results) -> Table:
    cost = results.model.inputs.replacement_cost or 0.0
    rows = [
        {
            "policy": policy.name,
            "failures": policy.failures.sum(),
            "replaced": policy.replaced,
            "spent": policy.replaced * cost,
            "consequences": None if results.consequence is None else policy.losses.sum(),
            "total_cost": None
            if results.consequence is None or not cost
            else policy.losses.sum() + cost * (policy.replaced + policy.failures.sum()),
        }
        for policy in results.policies
    ]
    headings = (
        Heading("policy", "Policy"),
        Heading("failures", "Expected failures", EXPECTED),
        Heading("replaced", "Planned replacements", COUNT),
        Heading("spent", "Their cost", COUNT),
        Heading("consequences", "Cost of consequences", MONEY),
        Heading("total_cost", "Total, with broken poles replaced", MONEY),
    )
    return Table.from_rows(
        "policies",
        "Policies",
        headings,
        rows,
        note="Over all the years, with no discounting, and no credit for the life left in the new poles.",
    )


def plan_table(results: Results) -> Table:
    model, chosen = results.model, next((policy.chosen for policy in results.policies if policy.key == "plan"), [])
    poles = np.concatenate([results.order[:0], *chosen])
    years = np.repeat(np.arange(1, len(chosen) + 1), [len(part) for part in chosen])
    if_left = [failing_in(results.risks.cumulative, year)[part] for year, part in enumerate(chosen)]
    columns: Columns = [
        (YEAR, years),
        (POLE_ID, results.column("pole_id", poles)),
        (Heading("age", "Age then", AGE), model.fleet.age[poles] + years - 1),
        (Heading("pf", "pf that year if left", PROBABILITY), np.concatenate([np.empty(0), *if_left])),
        (Heading("class", "Class now"), _of_build(results, poles, lambda build: build.pole_class)),
        (
            Heading("new_class", "New class"),
            _of_build(results, poles, lambda build: model.replacement_for(build).pole_class),
        ),
    ]
    columns.append(
        (Heading("new_pf", "pf when new", PROBABILITY), () if results.new_annual is None else results.new_annual[poles])
    )
    for key in ("group", *MAP_KEYS):
        values = results.column(key, poles) if key in model.inputs.inventory.columns else np.full(len(poles), np.nan)
        columns.append((Heading(key, INVENTORY.columns[key].field.label), values))
    note = "Each is replaced at the start of its year, the most worthwhile first."
    return Table.of("plan", "Plan", columns, note=note, opener=opener_for(results, poles))


def groups_table(results: Results) -> Table:
    """By the inventory's groups, or without them by species."""
    fleet, risks, poles = results.model.fleet, results.risks, np.arange(len(results.order))
    has_groups = "group" in results.model.inputs.inventory.columns
    labels = results.column("group", poles) if has_groups else _of_build(results, poles, lambda build: build.species)
    names, places = np.unique(np.array([name or "(no group)" for name in labels.names], object), return_inverse=True)
    codes = places[labels.codes]
    counts = np.bincount(codes, minlength=len(names))

    def totals(values: Any) -> Any:
        return np.bincount(codes, values, len(names))[counts > 0]

    period = years_in_words(results.model.inputs.years)
    columns: Columns = [
        (Heading("group", "Group" if has_groups else "Species"), list(names[counts > 0])),
        (Heading("poles", "Poles", COUNT), counts[counts > 0]),
        (Heading("mean_age", "Mean age", AGE), totals(fleet.age) / counts[counts > 0]),
        (Heading("annual_failures", "Failures next year", EXPECTED), totals(risks.cumulative[0])),
        (Heading("failures", f"Failures in {period}", EXPECTED), totals(risks.cumulative[-1])),
        (Heading("storm_failures", "Breaks in the storm", EXPECTED), totals(risks.in_storm)),
    ]
    return Table.of("groups", "Groups", columns, note="Expected numbers, if nothing is done.")


def set_aside_table(results: Results) -> Table:
    inventory, rows = results.model.inputs.inventory, np.flatnonzero(results.reasons.codes)
    columns: Columns = [
        (Heading("row", "Row"), inventory.rows[rows]),
        (POLE_ID, inventory.columns["pole_id"][rows]),
        (Heading("reason", "Reason"), results.reasons[rows]),
    ]
    return Table.of("set_aside", "Set aside", columns, note="These rows are in none of the results.")
