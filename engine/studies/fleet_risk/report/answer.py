"""The summary and headlines of `fleet-risk`: what the plan costs beside doing nothing, and which poles come first."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.basics.arrays import Indices
from engine.forms.costs import money
from engine.models.risk.report import yearly_odds, years_in_words
from engine.reporting.formats import COUNT, Wording
from engine.reporting.measures import SHOWN_ICE, WHOLE_SPEED
from engine.reporting.report import Value
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.report import calibration, intervals
from engine.studies.fleet_risk.report.assumptions import are_alike, count_assumed
from engine.studies.fleet_risk.report.naming import EXPECTED, idle_name, idle_words, poles_in, whole
from engine.studies.fleet_risk.report.plan import rate_text
from engine.studies.fleet_risk.solve import Results
from engine.studies.fleet_risk.solve.planning import Plan, Reason

MOST_NAMED = 3


def _nothing_pays(inputs: StudyInputs) -> str:
    if inputs.failure_cost == 0:
        return "No replacement can pay, since with a Consequence of 0 a break costs only its new pole."
    return "No replacement can pay until you enter Consequence, which is what a break costs on top of the new pole."


def _first(results: Results) -> tuple[str, Indices]:
    """The plan's first poles with when it takes them, or without any the top of the ranking."""
    if not (results.plan and len((lines := results.plan.entries).row)):
        return "", results.order[:MOST_NAMED]
    year = lines.year[0]
    return f" in year {year + 1}" if year else "", lines.row[:MOST_NAMED][lines.year[:MOST_NAMED] == year]


def _named(results: Results) -> str:
    when, rows = _first(results)
    *names, last = results.fleet.column("pole_id", rows)
    noun = "row" if (results.fleet.count[rows] != 1).any() else "pole"
    return (f"{noun}s {', '.join(names)} and {last}" if names else f"{noun} {last}") + when


def summary(inputs: StudyInputs, results: Results) -> str:
    count, poles = count_assumed(results.fleet), poles_in(results, slice(None))
    calibrated = calibration.sentence(inputs, results.calibration)
    if are_alike(results.fleet):
        return (
            f"The {poles} poles cannot be ranked: on the assumed values they are all alike, so their order means "
            f"nothing. If nothing is done, expect {EXPECTED.text(results.nothing.failures.sum())} breaks in "
            f"{years_in_words(inputs.years)}. Add ages, sizes, spans or framings to tell them apart. {calibrated}"
        )
    plan = results.plan
    advice = _of_plan(inputs, results, plan) if plan and plan.policy.replaced else _without_plan(inputs, results)
    assumed = f" Some values are assumed for {COUNT.text(count)} of {poles} poles." * bool(count)
    return f"{advice} {calibrated}{assumed}"


def _without_plan(inputs: StudyInputs, results: Results) -> str:
    nothing, period, poles = results.nothing, years_in_words(inputs.years), poles_in(results, slice(None))
    breaks = (
        f"{idle_words(inputs).capitalize()}, expect {EXPECTED.text(nothing.failures.sum())} breaks in {period} among "
        f"{'this one pole' if poles == '1' else f'the {poles} poles'}."
    )
    if not results.plan:
        is_zero = 0 in (inputs.budget, inputs.total_budget)
        ending = (
            "With a budget of 0, nothing is planned." if is_zero else "Enter a Yearly budget for a plan and its cost."
        )
        return f"Replace {_named(results)} first. {breaks} {ending}"
    if inputs.spend == "all":
        why = "The plan replaces none, since no new pole would do better."
    elif results.consequence is None:
        why = f"The plan replaces none. {_nothing_pays(inputs)}"
    else:
        why = (
            f"No replacement {'now ' * bool(inputs.total_budget)}would save more than it costs, so the plan replaces "
            f"none. Breaks{' and inspections' * bool(inputs.inspection)} cost "
            f"{money(inputs.currency, 3).text(nothing.costs.whole)} over {period}{_discounted(inputs)}."
        )
    return f"{why} The most risk lies in {_named(results)}. {breaks}"


def _discounted(inputs: StudyInputs) -> str:
    return f", discounted at {rate_text(inputs)}" * bool(inputs.discount_rate)


def _of_plan(inputs: StudyInputs, results: Results, plan: Plan) -> str:
    style, total = money(inputs.currency, 3), results.nothing.failures.sum()
    planned, idle = plan.policy.costs.whole, results.nothing.costs.whole
    basis = "in all"
    if results.consequence is None:
        rest = f"{'for inspections and ' * bool(inputs.inspection)}to replace poles expected to break"
        basis = f"with no consequences counted ({style.text(plan.policy.costs.planned)} planned, the rest {rest})"
    forced = plan.entries.poles[plan.entries.reason <= Reason.NEARS_LIMIT].sum()
    reasons = np.unique(plan.entries.reason)
    has_limit = Reason.PAST_LIMIT in reasons or Reason.NEARS_LIMIT in reasons
    duties = " or ".join(["the NESC"] * (Reason.FAILS_CODE in reasons) + ["your limit"] * has_limit)
    why = f" ({'all' if forced == plan.policy.replaced else COUNT.text(forced)} due under {duties})" * bool(forced)
    avoided, by_age = (total - policy.failures.sum() for policy in (plan.policy, plan.oldest))
    advice = ""
    if inputs.spend == "worthwhile" and results.consequence is None:
        advice = f" {_nothing_pays(inputs)}"
    elif inputs.spend == "all" and results.consequence is not None and planned > idle:
        advice = ' To replace only those that pay, set Spend to "Only where it pays".'
    return (
        f"Over {years_in_words(inputs.years)} the plan costs {style.text(planned)} {basis}{_discounted(inputs)}: "
        f"about {money(inputs.currency, 2).text(abs(planned - idle))} {'more' if planned > idle else 'less'} "
        f"than {idle_name(inputs)} ({style.text(idle)}). It replaces "
        f"{COUNT.text(plan.policy.replaced)}{why}, starting with {_named(results)}. It avoids "
        f"{EXPECTED.text(avoided) if avoided > 0 else 'none'} of the {EXPECTED.text(total)} breaks expected; "
        f"oldest first would avoid {EXPECTED.text(by_age) if by_age > 0 else 'none'}.{advice}"
    )


def values(inputs: StudyInputs, results: Results, aside: int) -> Iterator[Value]:
    nothing, plan, fleet, period = results.nothing, results.plan, results.fleet, years_in_words(inputs.years)
    has_plan, has_storm = bool(plan and plan.policy.replaced), inputs.storm_gust is not None
    total, style, pole = nothing.failures.sum(), money(inputs.currency, 3), int(_first(results)[1][0])
    caption = f"{style.text(nothing.costs.whole)} with no plan"
    cost = plan.policy.costs.whole if plan else None
    yield Value("plan_cost", f"Cost in {period}", cost, style, caption=caption * has_plan, headline=has_plan)
    label = "Most at risk" if plan and not has_plan else "Replace first"
    name = "All alike" if are_alike(fleet) else fleet.column("pole_id", pole)
    yield Value("", label, name, caption=yearly_odds(float(results.risks.by_year[0, pole])))
    if plan and has_plan:
        caption = f"of {EXPECTED.text(total)} in {period}"
        yield Value("", "Breaks avoided", total - plan.policy.failures.sum(), EXPECTED, caption=caption)
    idle, is_shown = "with no plan" if has_plan else idle_words(inputs), not (has_plan and has_storm)
    yield Value("annual_failures", "Breaks next year", nothing.failures[0], EXPECTED, caption=idle, headline=is_shown)
    yield Value("failures", f"Breaks in {period}", total, EXPECTED, caption=idle, headline=not has_plan)
    planned, oldest = (plan.policy.failures.sum(), plan.oldest.failures.sum()) if plan else (None, None)
    yield Value("plan_failures", "Breaks with the plan", planned, EXPECTED, headline=False)
    yield Value("oldest_failures", "Breaks, oldest first", oldest, EXPECTED, headline=False)
    storm = Wording.of(
        lambda system: (
            WHOLE_SPEED.amount(inputs.storm_gust, system)
            + (f" with {SHOWN_ICE.amount(inputs.storm_ice, system)} of ice" if inputs.storm_ice else "")
        )
    )
    breaks = float(results.risks.in_storm @ fleet.count)
    yield Value("storm_failures", "Breaks in the storm", breaks, EXPECTED, caption=storm, headline=has_storm)
    cost = nothing.costs.whole if inputs.replacement_cost else None
    yield Value("nothing_cost", "Cost of doing nothing", cost, style, headline=False)
    rejected = nothing.rejected.sum() if inputs.inspection else None
    yield Value("replacements", "Replaced by inspections", rejected, EXPECTED, headline=False)
    best = intervals.cheapest(inputs, results)
    interval, caption = (best.interval or 0) if best else None, "no inspections" if best and not best.interval else ""
    yield Value("cheapest_interval", "Cheapest interval", interval, intervals.YEARS, caption=caption, headline=False)
    failing = whole(fleet.count[results.code.fails].sum()) if results.code else None
    yield Value("nesc_failing", "Poles that fail the NESC", failing, COUNT, headline=False)
    yield from calibration.values(inputs, results.calibration)
    yield Value("set_aside", "Rows set aside", aside, COUNT, headline=False)
    yield Value("assumed", "Poles with assumed values", whole(count_assumed(fleet)), COUNT, headline=False)
    yield Value("poles", "Poles computed", whole(fleet.count.sum()), COUNT, headline=False)
