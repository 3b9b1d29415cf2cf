"""The summary and headlines of `fleet-risk`: which poles to replace first, at what cost, and what that avoids."""

from __future__ import annotations

from collections.abc import Iterator

from engine.basics.arrays import Indices
from engine.forms.costs import money
from engine.models.risk.report import yearly_odds, years_in_words
from engine.reporting.formats import COUNT, Wording
from engine.reporting.measures import SHOWN_ICE, WHOLE_SPEED
from engine.reporting.report import Value
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.report.assumptions import are_alike, count_assumed
from engine.studies.fleet_risk.report.tables import EXPECTED, whole_cost
from engine.studies.fleet_risk.solve import Results

MOST_NAMED = 3


def _first(results: Results) -> tuple[str, Indices]:
    """The plan's first poles with when it takes them, or without any the top of the ranking."""
    chosen = results.policies[1].chosen if len(results.policies) > 1 else ()
    year, poles = next(((year, poles) for year, poles in enumerate(chosen, 1) if len(poles)), (1, results.order))
    return f", in year {year}" * (year > 1), poles[:MOST_NAMED]


def summary(inputs: StudyInputs, results: Results) -> str:
    count, poles = count_assumed(results.fleet), len(results.order)
    if are_alike(results.fleet):
        return (
            f"The {poles:,} poles cannot be ranked: on the assumed values they are all alike, so their order means "
            f"nothing. If nothing is done, expect {EXPECTED.text(results.policies[0].failures.sum())} breaks in "
            f"{years_in_words(inputs.years)}. Add ages, sizes, spans or framings to tell them apart."
        )
    return _advice(inputs, results) + f" Some values are assumed for {count:,} of {poles:,} poles." * bool(count)


def _advice(inputs: StudyInputs, results: Results) -> str:
    (nothing, *others), period, (when, poles) = results.policies, years_in_words(inputs.years), _first(results)
    *names, last = results.fleet.column("pole_id", poles)
    named, total = f"poles {', '.join(names)} and {last}" if names else f"pole {last}", nothing.failures.sum()
    if not others or not others[0].replaced:
        advice = (
            "The plan replaces none, since no new pole would do better."
            if others
            else "Enter a Yearly budget for a plan and its cost."
        )
        start = f"The most risk lies in {named}." if others else f"Replace {named} first."
        count = f"the {len(results.order):,} poles" if len(results.order) > 1 else "this one pole"
        return f"{start} If nothing is done, expect {EXPECTED.text(total)} breaks in {period} among {count}. {advice}"
    (plan, oldest), style = others, money(inputs.currency, 3)
    planned, idle = (whole_cost(inputs, results, policy) for policy in (plan, nothing))
    basis = "in all, breaks included"
    if results.consequence is None:
        spent = style.text(plan.replaced * (inputs.replacement_cost or 0.0))
        basis = f"in new poles alone ({spent} planned, the rest to replace poles expected to break)"
    by_age = total - oldest.failures.sum()
    return (
        f"Replace {named} first{when}. Over {period} the plan replaces {plan.replaced:,} and costs "
        f"{style.text(planned)} {basis}, which is {style.text(abs(planned - idle))} "
        f"{'more' if planned > idle else 'less'} than doing nothing. It avoids "
        f"{EXPECTED.text(total - plan.failures.sum())} of the {EXPECTED.text(total)} breaks expected; taking the "
        f"oldest first would avoid {EXPECTED.text(by_age) if by_age > 0 else 'none'}."
    )


def values(inputs: StudyInputs, results: Results, aside: int) -> Iterator[Value]:
    (nothing, *others), period, pole = results.policies, years_in_words(inputs.years), int(_first(results)[1][0])
    has_plan, has_storm, total = (
        bool(others and others[0].replaced),
        inputs.storm_gust is not None,
        nothing.failures.sum(),
    )
    label = "Most at risk" if others and not has_plan else "Replace first"
    name = "All alike" if are_alike(results.fleet) else results.fleet.column("pole_id", pole)
    yield Value("", label, name, caption=yearly_odds(results.risks.annual[pole]))
    if has_plan:
        style = money(inputs.currency, 3)
        caption = f"{style.text(whole_cost(inputs, results, nothing))} doing nothing"
        yield Value("", f"Cost in {period}", whole_cost(inputs, results, others[0]), style, caption=caption)
        caption = f"of {EXPECTED.text(total)} in {period}"
        yield Value("", "Breaks avoided", total - others[0].failures.sum(), EXPECTED, caption=caption)
    idle, is_shown = "if nothing is done", not (has_plan and has_storm)
    yield Value("annual_failures", "Breaks next year", nothing.failures[0], EXPECTED, caption=idle, headline=is_shown)
    yield Value("failures", f"Breaks in {period}", total, EXPECTED, caption=idle, headline=not has_plan)
    planned, oldest = [policy.failures.sum() for policy in others] or (None, None)
    yield Value("plan_failures", "Breaks with the plan", planned, EXPECTED, headline=False)
    yield Value("oldest_failures", "Breaks, oldest first", oldest, EXPECTED, headline=False)
    storm = Wording.of(
        lambda system: (
            WHOLE_SPEED.amount(inputs.storm_gust, system)
            + (f" with {SHOWN_ICE.amount(inputs.storm_ice, system)} of ice" if inputs.storm_ice else "")
        )
    )
    breaks = results.risks.in_storm.sum()
    yield Value("storm_failures", "Breaks in the storm", breaks, EXPECTED, caption=storm, headline=has_storm)
    yield Value("set_aside", "Rows set aside", aside, COUNT, headline=False)
    yield Value("assumed", "Poles with assumed values", count_assumed(results.fleet), COUNT, headline=False)
    yield Value("poles", "Poles computed", len(results.order), COUNT, headline=False)
