"""The tables of `fleet-risk`."""

from __future__ import annotations

from typing import Any

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.forms.costs import money
from engine.models.risk.report import odds, years_in_words
from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import BRIEF_LENGTH, LENGTH, SHOWN_MOMENT, WHOLE_PERCENT, WHOLE_SPEED
from engine.reporting.report import Heading, Labels, Table
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.inventory import INVENTORY, MAP_KEYS
from engine.studies.fleet_risk.inputs.screening import Build
from engine.studies.fleet_risk.report.assumptions import assumed_labels
from engine.studies.fleet_risk.report.opening import opener_for
from engine.studies.fleet_risk.solve import Results
from engine.studies.fleet_risk.solve.planning import Policy

PROBABILITY, EXPECTED = Format("scientific", 2), Format("significant", 3)
MOST_RISKIEST, MOST_PRINTED = 50, 200  # Rows
AGE, DEGREES = Format(digits=3, suffix="years"), Format("decimals", 1, suffix="degrees")
POLICY_NAMES = {"nothing": "Do nothing", "plan": "By risk", "oldest": "Oldest first"}
POLE_ID, YEAR = Heading("pole_id", "Pole ID"), Heading("year", "Year", COUNT)
Columns = list[tuple[Heading, Any]]


def _classes(builds: tuple[Build, ...], places: Indices) -> Labels:
    return Labels([build.pole_class for build in builds], places)


def riskiest_table(inputs: StudyInputs, results: Results) -> Table:
    order, risks, fleet = results.order[:MOST_RISKIEST], results.risks, results.fleet
    columns: Columns = [
        (Heading("rank", "Rank", COUNT), np.arange(1, len(order) + 1)),
        (POLE_ID, fleet.column("pole_id", order)),
        (Heading("annual", "Chance next year"), [odds(chance) for chance in risks.annual[order].tolist()]),
        (Heading("cumulative", f"In {years_in_words(inputs.years)}", Format("percent", 1)), risks.cumulative[order]),
        (Heading("age", "Age", AGE), fleet.age[order]),
        (Heading("remaining_strength", "Measured strength", WHOLE_PERCENT), fleet.remaining[order]),
        (Heading("class", "Class"), _classes(fleet.builds, fleet.build[order])),
    ]
    note = "If nothing is done. Ranked poles has the whole inventory."
    if results.consequence is not None:
        columns.append((Heading("consequence", "Consequence", money(inputs.currency)), results.consequence[order]))
        note += " The rank weighs each chance by its consequence."
    if fleet.assumed:
        columns.append((Heading("assumed", "Assumed"), assumed_labels(fleet, order)))
    opener = opener_for(inputs, results, order)
    return Table.of("riskiest", "Riskiest poles", columns, note=note, opener=opener, in_json=False)


def poles_table(inputs: StudyInputs, results: Results) -> Table:
    order, risks, fleet, places = results.order, results.risks, results.fleet, results.fleet.build[results.order]
    nothing = np.broadcast_to(np.nan, len(order))
    annual, cumulative = risks.annual[order], risks.cumulative[order]
    consequence = nothing if results.consequence is None else results.consequence[order]
    risk = consequence * (annual if inputs.rank_by == "annual" else cumulative)
    columns: Columns = [
        (Heading("rank", "Rank", COUNT), np.arange(1, len(order) + 1)),
        (POLE_ID, fleet.column("pole_id", order)),
        (Heading("annual_pf", "Chance next year", PROBABILITY), annual),
        (Heading("cumulative_pf", f"Chance in {years_in_words(inputs.years)}", PROBABILITY), cumulative),
        (Heading("risk", "Chance × consequence", money(inputs.currency, 2)), risk),
        (Heading("storm_pf", "Chance in the storm", PROBABILITY), risks.in_storm[order]),
        (Heading("failure_wind", "Gust at failure, new", WHOLE_SPEED), risks.failure_wind[order]),
        (Heading("capacity", "Capacity, new", SHOWN_MOMENT), risks.capacity[order]),
        (Heading("age", "Age", AGE), fleet.age[order]),
        (Heading("remaining_strength", "Measured strength", WHOLE_PERCENT), fleet.remaining[order]),
        (Heading("species", "Species"), Labels([build.species for build in fleet.builds], places)),
        (Heading("length", "Length", BRIEF_LENGTH), np.array([build.length for build in fleet.builds])[places]),
        (Heading("class", "Class"), _classes(fleet.builds, places)),
        (Heading("span", "Span", Format(digits=4, measure=LENGTH)), fleet.span[order]),
        (
            Heading("group", "Group"),
            fleet.column("group", order) if "group" in fleet.inventory.columns else nothing,
        ),
        (Heading("line_angle", "Line angle", DEGREES), fleet.line_angle[order] if fleet.line_angle.any() else nothing),
        (
            Heading("framing", "Framing"),
            Labels([inputs.framings[build.framing].name for build in fleet.builds], places),
        ),
        (Heading("assumed", "Assumed"), assumed_labels(fleet, order) if fleet.assumed else nothing),
    ]
    note = "If nothing is done. The capacity is the mean groundline moment that breaks the pole undecayed."
    return Table.of(
        "poles", "Ranked poles", columns, note=note, opener=opener_for(inputs, results, order), appendix=True
    )


def years_table(inputs: StudyInputs, results: Results) -> Table:
    years, by_key = inputs.years, {policy.key: policy for policy in results.policies}
    columns: Columns = [(YEAR, np.arange(1, years + 1))]
    names = {"nothing": "doing nothing", "plan": "by risk", "oldest": "oldest first"}
    for suffix, label, total in (("", "Breaks", np.array), ("_total", "So far", np.cumsum)):
        for key, name in names.items():
            values = total(by_key[key].failures) if key in by_key else np.full(years, np.nan)
            columns.append((Heading(f"{key}_failures{suffix}", f"{label}, {name}", EXPECTED), values))
    replaced = [len(poles) for poles in by_key["plan"].chosen] if "plan" in by_key else [None] * years
    columns.append((Heading("replaced", "Replaced by risk", COUNT), replaced))
    note = "Expected numbers. Year 1 starts today. Only the first break at each place is counted."
    return Table.of("years", "By year", columns, note=note)


def whole_cost(inputs: StudyInputs, results: Results, policy: Policy) -> float:
    """Of the new poles, planned or after a break, and of any consequences. It is not discounted."""
    losses = 0.0 if results.consequence is None else policy.losses.sum()
    return losses + (inputs.replacement_cost or 0.0) * (policy.replaced + policy.failures.sum())


def policies_table(inputs: StudyInputs, results: Results) -> Table:
    cost, estimate = inputs.replacement_cost or 0.0, money(inputs.currency, 3)
    rows = [
        {
            "policy": POLICY_NAMES[policy.key],
            "failures": policy.failures.sum(),
            "replaced": policy.replaced,
            "spent": policy.replaced * cost,
            "consequences": None if results.consequence is None else policy.losses.sum(),
            "total_cost": None if results.consequence is None or not cost else whole_cost(inputs, results, policy),
        }
        for policy in results.policies
    ]
    headings = (
        Heading("policy", "Policy"),
        Heading("failures", "Expected breaks", EXPECTED),
        Heading("replaced", "Planned replacements", COUNT),
        Heading("spent", "Their cost", money(inputs.currency)),
        Heading("consequences", "Cost of consequences", estimate),
        Heading("total_cost", "Cost in all", estimate),
    )
    note = (
        "The cost in all includes replacing the broken poles. It covers all the years, with no discounting, and no "
        "credit for the life left in the new poles."
    )
    return Table.from_rows("policies", "Policies", headings, rows, note=note)


def plan_table(inputs: StudyInputs, results: Results) -> Table:
    fleet, chosen = results.fleet, next((policy.chosen for policy in results.policies if policy.key == "plan"), ())
    poles = np.concatenate([results.order[:0], *chosen])
    years = np.repeat(np.arange(1, len(chosen) + 1), [len(part) for part in chosen])
    new_annual = () if results.new_annual is None else results.new_annual[poles]
    columns: Columns = [
        (YEAR, years),
        (POLE_ID, fleet.column("pole_id", poles)),
        (Heading("age", "Age then", AGE), fleet.age[poles] + years - 1),
        (Heading("pf", "Chance if left", PROBABILITY), results.pf_if_left),
        (Heading("class", "Class now"), _classes(fleet.builds, fleet.build[poles])),
        (Heading("new_class", "New class"), _classes(results.new_builds, fleet.build[poles])),
        (Heading("new_pf", "Chance when new", PROBABILITY), new_annual),
    ]
    for key in ("group", *MAP_KEYS):
        values = fleet.column(key, poles) if key in fleet.inventory.columns else np.full(len(poles), np.nan)
        columns.append((Heading(key, INVENTORY.columns[key].field.label), values))
    note = (
        "Each is replaced at the start of its year, the most worthwhile first. A chance of 1e-3 is 1 in 1,000 a year."
    )
    return Table.of("plan", "Plan", columns, note=note, opener=opener_for(inputs, results, poles))


def groups_table(inputs: StudyInputs, results: Results) -> Table:
    """By the inventory's groups, or without them by species."""
    fleet, risks, has_groups = results.fleet, results.risks, "group" in results.fleet.inventory.columns
    species = Labels([build.species for build in fleet.builds], fleet.build)
    labels = fleet.column("group", slice(None)) if has_groups else species
    names, places = np.unique(np.array([name or "(no group)" for name in labels.names], object), return_inverse=True)
    codes = places[labels.codes]
    counts = np.bincount(codes, minlength=len(names))

    def totals(values: Array) -> Array:
        return np.bincount(codes, values, len(names))[counts > 0].astype(float)

    period = years_in_words(inputs.years)
    columns: Columns = [
        (Heading("group", "Group" if has_groups else "Species"), list(names[counts > 0])),
        (Heading("poles", "Poles", COUNT), counts[counts > 0]),
        (Heading("mean_age", "Mean age", AGE), totals(fleet.age) / counts[counts > 0]),
        (Heading("annual_failures", "Breaks next year", EXPECTED), totals(risks.annual)),
        (Heading("failures", f"Breaks in {period}", EXPECTED), totals(risks.cumulative)),
        (Heading("storm_failures", "Breaks in the storm", EXPECTED), totals(risks.in_storm)),
    ]
    return Table.of("groups", "Groups", columns, note="Expected numbers, if nothing is done.")


def set_aside_table(results: Results) -> Table:
    inventory, rows = results.fleet.inventory, np.flatnonzero(results.fleet.reasons.codes)
    columns: Columns = [
        (Heading("row", "Row"), inventory.rows[rows]),
        (POLE_ID, inventory.columns["pole_id"][rows]),
        (Heading("reason", "Reason"), results.fleet.reasons[rows]),
    ]
    return Table.of(
        "set_aside",
        "Set aside",
        columns,
        note="These rows are in none of the results.",
        appendix=len(rows) > MOST_PRINTED,
    )
