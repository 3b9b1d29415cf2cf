"""The plan of `fleet-risk`: its lines and their reasons, the policies side by side, and what other budgets buy."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.forms.costs import money
from engine.models.risk.report import yearly_odds, years_in_words
from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import WHOLE_PERCENT
from engine.reporting.report import Axis, Chart, Heading, Labels, Series, Table
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.inventory import INVENTORY, MAP_KEYS
from engine.studies.fleet_risk.inputs.plan import ILLUSTRATIVE_RATE
from engine.studies.fleet_risk.report.naming import (
    AGE,
    EXPECTED,
    POLE_ID,
    PROBABILITY,
    YEAR,
    Columns,
    classes,
    ids,
    poles_in,
    policy_name,
    whole,
)
from engine.studies.fleet_risk.report.opening import opener_for
from engine.studies.fleet_risk.solve import Results
from engine.studies.fleet_risk.solve.planning import NO_ENTRIES, Reason

WEAK_WHEN_NEW = 0.01
UNCREDITED = "with no credit for the life then left in new poles"
WIDEST_PLAIN_AXIS = 50  # The largest budget over the owner's, or over the most that can be used.
REASONS = {
    Reason.FAILS_CODE: "Fails the NESC",
    Reason.PAST_LIMIT: "Past your limit",
    Reason.NEARS_LIMIT: "Nears your limit",
    Reason.PAYS: "Pays for itself",
    Reason.PAYS_EARLY: "Pays; brought forward",
    Reason.PAYS_LATE: "Pays; put off",
    Reason.RISKIEST: "Cuts the most risk",
}


def rate_text(inputs: StudyInputs) -> str:
    return f"{Format(digits=4).text(100 * inputs.discount_rate)}%"


def cost_basis(inputs: StudyInputs, results: Results, ending: str = UNCREDITED) -> str:
    """What a cost in all holds, for the note of any table or chart that shows one."""
    worth = f"discounted at {rate_text(inputs)} a year" if inputs.discount_rate else "with no discounting"
    lacks = " With no Consequence, a break costs only its new pole." * (results.consequence is None)
    return f"Costs are expected over {years_in_words(inputs.years)}, {worth}, {ending}.{lacks}"


def policies_table(inputs: StudyInputs, results: Results) -> Table:
    cost, estimate, has_losses = inputs.replacement_cost, money(inputs.currency, 3), results.consequence is not None
    rows = [
        {
            "policy": policy_name(inputs, policy.key),
            "failures": policy.failures.sum(),
            "replaced": whole(policy.replaced),
            "spent": policy.replaced * (cost or 0.0),
            "replacements": policy.rejected.sum() if inputs.inspection else None,
            "planned_cost": policy.costs.planned if results.plan else None,
            "inspection_cost": policy.costs.inspecting if cost and inputs.inspection else None,
            "repair_cost": policy.costs.repairs if cost else None,
            "consequences": policy.costs.consequences if has_losses else None,
            "total_cost": policy.costs.whole if cost and has_losses else None,
        }
        for policy in results.policies
    ]
    headings = (
        Heading("policy", "Policy"),
        Heading("total_cost", "Cost in all", estimate),
        Heading("failures", "Expected breaks", EXPECTED),
        Heading("replaced", "Planned replacements", COUNT),
        Heading("spent", "Budget taken", money(inputs.currency)),
        Heading("replacements", "Replaced by inspections", EXPECTED),
        Heading("planned_cost", "Cost of planned poles", estimate),
        Heading("inspection_cost", "Cost of inspections and their poles", estimate),
        Heading("repair_cost", "Cost of poles after breaks", estimate),
        Heading("consequences", "Cost of consequences", estimate),
    )
    note = cost_basis(inputs, results)
    if results.plan:
        note += " Budget taken is the price of every pole listed."
        note += " Oldest first replaces as many poles as the plan, in the same years." * (inputs.spend == "worthwhile")
    note += " Inspections go on under every policy." * bool(inputs.inspection)
    return Table.from_rows("policies", "Policies", headings, rows, note=note)


def plan_table(inputs: StudyInputs, results: Results) -> Table:
    fleet, new, lines = results.fleet, results.new, results.plan.entries if results.plan else NO_ENTRIES
    rows, nothing = lines.row, np.full(len(lines.row), np.nan)
    columns: Columns = [
        (YEAR, lines.year + 1),
        (POLE_ID, fleet.column("pole_id", rows)),
        (Heading("poles", "Poles", COUNT), whole(lines.poles)),
        (Heading("cost", "Cost", money(inputs.currency)), lines.poles * (inputs.replacement_cost or 0.0)),
        (Heading("saving", "Expected net saving", money(inputs.currency, 3)), lines.saving),
        (Heading("reason", "Reason"), Labels([REASONS[reason] for reason in Reason], lines.reason)),
        (Heading("age", "Age then", AGE), fleet.age[rows] + lines.year),
        (Heading("pf", "Chance if left", PROBABILITY), lines.pf),
        (Heading("standing", "Still there", WHOLE_PERCENT), lines.standing if inputs.inspection else nothing),
        (Heading("class", "Class now"), classes(fleet.builds, fleet.build[rows])),
        (Heading("new_class", "New class"), classes(new.builds if new else (), fleet.build[rows])),
        (Heading("new_pf", "Chance when new", PROBABILITY), new.lives.failing[0, rows].astype(float) if new else ()),
        (Heading("feeder", "Feeder"), nothing if fleet.feeder is None else fleet.feeder[rows]),
    ]
    for key in ("group", *MAP_KEYS):
        values = fleet.column(key, rows) if key in fleet.inventory.columns else nothing
        columns.append((Heading(key, INVENTORY.columns[key].field.label), values))
    note = (
        f"Each is replaced at the start of its year{', if it is still there' * bool(inputs.inspection)}. The net "
        "saving is what that takes off the cost in all, after paying for the pole. A chance of 1e-3 is 1 in 1,000 a "
        "year."
    )
    if inputs.spend == "worthwhile":
        note += f" Nothing after year {inputs.years} counts, so the later years hold too few poles: see Method."
    if np.isin(lines.reason, (Reason.PAYS_EARLY, Reason.PAYS_LATE)).any():
        note += " A pole is put off or brought forward where the budget of its best year is full."
    return Table.of("plan", "Plan", columns, note=note, opener=opener_for(inputs, results, rows))


def budgets_table(inputs: StudyInputs, results: Results) -> Table:
    price, style, rows, note = inputs.replacement_cost or 0.0, money(inputs.currency), [], ""
    if results.plan:
        curve = results.plan.curve
        for place, poles in enumerate(curve.poles):
            is_own = place == curve.own
            rows.append(
                {
                    "budget": (inputs.budget or inputs.total_budget) if is_own else poles * price,
                    "total_cost": curve.cost[place],
                    "failures": curve.failures[place],
                    "replaced": whole(curve.replaced[place]),
                    "remark": "Yours" if is_own else None,
                }
            )
        most = f"More than {style.text(curve.enough * price)}{' a year' * bool(inputs.budget)} buys nothing more. "
        note = most if curve.enough else "The plan replaces none at any budget. "
        note += cost_basis(inputs, results)
        if curve.sampled:
            note += f" Budgets other than yours are planned on a weighted sample of {curve.sampled:,} rows."
    headings = (
        Heading("budget", _budget_label(inputs), style),
        Heading("total_cost", "Cost in all", money(inputs.currency, 3)),
        Heading("failures", "Expected breaks", EXPECTED),
        Heading("replaced", "Planned replacements", COUNT),
        Heading("remark", "Remark"),
    )
    return Table.from_rows("budgets", "Budgets", headings, rows, note=note)


def _budget_label(inputs: StudyInputs) -> str:
    return "One-off budget" if inputs.total_budget else "Yearly budget"


def budget_charts(inputs: StudyInputs, results: Results, table: Table) -> Iterator[Chart]:
    """Budgets that run far apart need a log axis, which has no place for 0, so doing nothing is also a line."""
    if not (results.plan and results.plan.curve.enough):
        return
    curve, budgets, period = results.plan.curve, table.columns["budget"], years_in_words(inputs.years)
    own = curve.own
    is_log = bool(curve.poles[-1] > WIDEST_PLAIN_AXIS * min(curve.poles[own], curve.enough))
    ends = [{key: column[0] for key, column in table.columns.items()} | {"budget": budgets[at]} for at in (is_log, -1)]
    idle = Table.from_rows("no_budget", "Doing nothing", table.headings[:3], ends)
    across = Axis(label := _budget_label(inputs), style := money(inputs.currency), lowest=0)
    if is_log:
        decades = 10.0 ** np.arange(np.floor(np.log10(budgets[1])), np.log10(budgets[-1]) + 1)
        across = Axis(label, style, log=True, relabelled=(label, tuple(decades.tolist()), style.text))
    for key, variant, up in (
        ("total_cost", "Cost", Axis(f"Cost in all, {period}", money(inputs.currency, 3))),
        ("failures", "Breaks", Axis(f"Expected breaks in {period}", EXPECTED, lowest=0)),
    ):
        series = (
            Series(policy_name(inputs, "nothing"), idle, "budget", key, style="dashed", colour=None),
            Series("Plan", table, "budget", key, rows=range(is_log, len(table)), style="marked"),
            Series("Your budget", table, "budget", key, rows=range(own, own + 1), style="points", colour=1, size=1.8),
        )
        yield Chart("Budget", x=across, y=up, series=series, variant=variant, note=table.note)


def warnings(inputs: StudyInputs, results: Results) -> Iterator[str]:
    if not (results.plan and results.new):
        return
    plan, order = results.plan, results.order
    heavier = "Raise Classes heavier, under More, or open each to find its class."
    if len(weak := order[results.new.lives.failing[0, order] > WEAK_WHEN_NEW]):
        yield (
            f"At these places even the new pole would break more often than {yearly_odds(WEAK_WHEN_NEW)}, "
            f"so replacing them leaves a high risk: {ids(results, weak)}. {heavier}"
        )
    if len(stuck := order[np.isin(order, plan.beyond_help)]):
        yield (
            f"{poles_in(results, stuck)} of the poles are past your limit today, but a new pole would do little "
            f"better, so the limit does not put them in the plan now: {ids(results, stuck)}. {heavier}"
        )
    if len(late := order[plan.overdue[order] > 0]):
        duties = " or ".join(["pass your limit"] * bool(inputs.pf_limit) + ["fail the NESC"] * bool(results.code))
        yield (
            f"The budget is too small to replace in time {COUNT.text(plan.overdue.sum())} of the poles that {duties}: "
            f"{ids(results, late)}. The riskiest go first. Raise the budget to reach them all."
        )


def method(inputs: StudyInputs, results: Results) -> Iterator[str]:
    if not results.plan:
        return
    if inputs.spend == "all":
        yield (
            f"{'In its one year' if inputs.total_budget else 'Each year'} the plan takes the poles whose replacement "
            "most lowers that year's expected failures, times their consequence, and that also lower the failures to "
            "the end, whether or not that pays. It is not proved the best plan, and may leave money unspent. It pays "
            "for a listed pole even if that has broken by then."
        )
    else:
        yield (
            "The plan gives each pole the year, or none, that makes the cost in all least within the budget. A small "
            "plan is solved exactly, as a linear programme; a large one nearly so, from that programme's prices on a "
            "sample. A pole is bought only if today's is still there, but the budget is kept for every pole listed."
        )
        duties = ["A pole that fails the NESC is due now, if its new pole would pass."] * bool(results.code)
        if inputs.pf_limit:
            duties.append(
                f"A pole is due by the first year in which, if it still stands, its chance passes "
                f"{yearly_odds(inputs.pf_limit)}. Its new pole must be within that and a tenth safer, or else twice as "
                "safe. New poles are not held to the limit as they age."
            )
        if duties:
            yield " ".join([*duties, "Poles that are due come before those that pay, whatever they cost."])
    yield (
        "The cost in all is that of planned poles, of any inspections and the poles that they replace, and of breaks, "
        "each at its consequence plus a new pole. Only the first break at a place is counted, and no pole is planned "
        "twice." + " A planned pole is inspected at whole intervals from when it is set." * bool(inputs.inspection)
    )
    ending = f"Nothing after year {inputs.years} counts: neither a new pole's life left nor an old one's risk."
    if inputs.spend == "worthwhile":
        ending += (
            " So the plan does too little in its later years, and takes some poles sooner than is best. Set Look "
            "ahead, under More, some 40 years past the last year that you will act on. A pole opened as its own study "
            "looks much further, so its least-cost year can differ."
        )
    yield ending
    if inputs.discount_rate:
        doubt = " That rate is illustrative, unless it is your own." * (inputs.discount_rate == ILLUSTRATIVE_RATE)
        yield (
            f"Costs are discounted to today at {rate_text(inputs)} a year: planned poles from the start of their year, "
            f"breaks from its middle and inspections from its end.{doubt}"
        )
