"""The tables of `fleet-risk`."""

from __future__ import annotations

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.forms.costs import money
from engine.models.risk.report import odds, years_in_words
from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import BRIEF_LENGTH, LENGTH, SHOWN_MOMENT, WHOLE_PERCENT, WHOLE_SPEED
from engine.reporting.report import Heading, Labels, Table
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.report.assumptions import assumed_labels
from engine.studies.fleet_risk.report.naming import (
    AGE,
    EXPECTED,
    MOST_PRINTED,
    POLE_ID,
    PROBABILITY,
    YEAR,
    Columns,
    classes,
    idle_name,
    idle_words,
    policy_name,
    whole,
)
from engine.studies.fleet_risk.report.opening import opener_for
from engine.studies.fleet_risk.solve import Results
from engine.studies.fleet_risk.solve.code_check import CodeCheck

MOST_RISKIEST = 50
DEGREES = Format("decimals", 1, suffix="degrees")
PARTS = ("Pole", "Guy", "Anchor", "Stability")  # As `Risks.weakest_part` numbers them.


def _particulars(results: Results, rows: Indices, fewest_feeders: int = 1) -> Columns:
    """Each is left empty unless it tells some poles from others, or from an unguyed wood pole on a row of its own."""
    fleet, nothing = results.fleet, np.broadcast_to(np.nan, len(rows))
    places, is_guyed, feeder = fleet.build[rows], fleet.is_guyed, fleet.feeder
    materials = Labels([build.species if build.rated else "Wood" for build in fleet.builds], places)
    return [
        (Heading("count", "Poles", COUNT), whole(fleet.count[rows]) if (fleet.count != 1).any() else nothing),
        (Heading("feeder", "Feeder"), feeder[rows] if feeder and len(feeder.names) >= fewest_feeders else nothing),
        (Heading("material", "Material"), materials if fleet.is_rated.any() else nothing),
        (Heading("guyed", "Guyed"), Labels((False, True), is_guyed[rows].astype(int)) if is_guyed.any() else nothing),
        (
            Heading("weakest_part", "Likeliest to go"),
            Labels(PARTS, results.risks.weakest_part[rows]) if results.risks.weakest_part.any() else nothing,
        ),
    ]


def _of_each(inputs: StudyInputs, results: Results) -> str:
    """The start of a note."""
    is_counted = bool((results.fleet.count != 1).any())
    return f"{idle_words(inputs).capitalize()}." + " Each figure is for one pole of its row." * is_counted


def riskiest_table(inputs: StudyInputs, results: Results) -> Table:
    order, risks, fleet = results.order[:MOST_RISKIEST], results.risks, results.fleet
    columns: Columns = [
        (Heading("rank", "Rank", COUNT), np.arange(1, len(order) + 1)),
        (POLE_ID, fleet.column("pole_id", order)),
        (Heading("annual", "Chance next year"), [odds(chance) for chance in risks.annual[order].tolist()]),
        (
            Heading("cumulative", f"In {years_in_words(inputs.years)}"),
            list(map(odds, risks.cumulative[order].tolist())),
        ),
        (Heading("age", "Age", AGE), fleet.age[order]),
        (Heading("remaining_strength", "Measured strength", WHOLE_PERCENT), fleet.remaining[order]),
        (Heading("class", "Class"), classes(fleet.builds, fleet.build[order])),
        *_particulars(results, order, fewest_feeders=2),
    ]
    note = f"{_of_each(inputs, results)} Ranked poles has the whole inventory."
    if results.consequence is not None:
        columns.append((Heading("consequence", "Consequence", money(inputs.currency)), results.consequence[order]))
        note += " The rank weighs each chance by its consequence."
    if fleet.assumed:
        columns.append((Heading("assumed", "Assumed"), assumed_labels(fleet, order)))
    opener = opener_for(inputs, results, order)
    return Table.of("riskiest", "Riskiest poles", columns, note=note, opener=opener, in_json=False)


def _verdicts(code: CodeCheck, rows: Indices) -> Labels:
    return Labels((False, True, None), np.where(np.isnan(code.utilisation[rows]), 2, code.fails[rows]))


def poles_table(inputs: StudyInputs, results: Results) -> Table:
    order, risks, fleet, places = results.order, results.risks, results.fleet, results.fleet.build[results.order]
    nothing, code = np.broadcast_to(np.nan, len(order)), results.code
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
        (Heading("class", "Class"), classes(fleet.builds, places)),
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
        *_particulars(results, order),
        (Heading("utilisation", "NESC used when new", WHOLE_PERCENT), code.utilisation[order] if code else nothing),
        (Heading("fails_nesc", "Fails the NESC"), _verdicts(code, order) if code else nothing),
        (Heading("assumed", "Assumed"), assumed_labels(fleet, order) if fleet.assumed else nothing),
    ]
    note = f"{_of_each(inputs, results)} The capacity is the mean groundline moment that breaks the pole undecayed."
    return Table.of(
        "poles", "Ranked poles", columns, note=note, opener=opener_for(inputs, results, order), appendix=True
    )


def years_table(inputs: StudyInputs, results: Results) -> Table:
    years, by_key = inputs.years, {policy.key: policy for policy in results.policies}
    columns: Columns = [(YEAR, np.arange(1, years + 1))]
    plan, nothing = policy_name(inputs, "plan").lower(), np.full(years, np.nan)
    names = {"nothing": idle_name(inputs), "plan": plan, "oldest": "oldest first"}
    for suffix, label, total in (("", "Breaks", np.array), ("_total", "So far", np.cumsum)):
        for key, name in names.items():
            values = total(by_key[key].failures) if key in by_key else nothing
            columns.append((Heading(f"{key}_failures{suffix}", f"{label}, {name}", EXPECTED), values))
    replaced = whole(results.plan.policy.purchases.by_year) if results.plan else nothing
    rejected = results.nothing.rejected if inputs.inspection else nothing
    columns.append((Heading("replaced", f"Replaced {plan}", COUNT), replaced))
    columns.append((Heading("replacements", "Replaced by inspections alone", EXPECTED), rejected))
    note = "Expected numbers. Year 1 starts today. Only the first break at each place is counted."
    return Table.of("years", "By year", columns, note=note)


def groups_table(inputs: StudyInputs, results: Results) -> Table:
    """By the inventory's groups, or without them by species."""
    fleet, risks, has_groups = results.fleet, results.risks, "group" in results.fleet.inventory.columns
    species = Labels([build.species for build in fleet.builds], fleet.build)
    labels = fleet.column("group", slice(None)) if has_groups else species
    names, places = np.unique(np.array([name or "(no group)" for name in labels.names], object), return_inverse=True)
    codes = places[labels.codes]
    counts = np.bincount(codes, fleet.count, len(names)).astype(float)

    def totals(values: Array) -> Array:
        return np.bincount(codes, values * fleet.count, len(names))[counts > 0].astype(float)

    period = years_in_words(inputs.years)
    columns: Columns = [
        (Heading("group", "Group" if has_groups else "Species"), list(names[counts > 0])),
        (Heading("poles", "Poles", COUNT), whole(counts[counts > 0])),
        (Heading("mean_age", "Mean age", AGE), totals(fleet.age) / counts[counts > 0]),
        (Heading("annual_failures", "Breaks next year", EXPECTED), totals(risks.annual)),
        (Heading("failures", f"Breaks in {period}", EXPECTED), totals(risks.cumulative)),
        (Heading("storm_failures", "Breaks in the storm", EXPECTED), totals(risks.in_storm)),
    ]
    return Table.of("groups", "Groups", columns, note=f"Expected numbers, {idle_words(inputs)}.")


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
