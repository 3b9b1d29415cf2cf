"""The summary and headlines of `service-life`: the life, then the replacements and budget of the next years."""

from __future__ import annotations

import math
from collections.abc import Iterator

from engine.basics.errors import listed
from engine.forms.costs import money
from engine.reporting.formats import Format
from engine.reporting.measures import WHOLE_PERCENT
from engine.reporting.report import Value
from engine.studies.service_life.inputs import StudyInputs
from engine.studies.service_life.report import tables
from engine.studies.service_life.report.tables import FIGURE, early_period, early_years
from engine.studies.service_life.solve.results import Band, GroupFit, Plan, Results

FAR_BEYOND, FORECAST_FAR_BEYOND = 1.5, 2.0  # Times the oldest age on record: for a life, and for a forecast's end.
MOST_FROM_FAR = 0.1  # The share of a headline's replacements that may come from forecasts far beyond the records.
ROUND_YEARS = Format("significant", 3, suffix="years")
PATTERNS = {
    "wear-out": ", and fail more often as they age",
    "wear-in": ", and fail most often when young",
    "random": ", and the records cannot tell whether they fail more often with age",
}


def is_far(age: float, fit: GroupFit) -> bool:
    return age > FAR_BEYOND * fit.group.lifetimes.oldest


def outruns_records(years: float, fit: GroupFit) -> bool:
    """Whether a forecast of so many years takes the poles far past the ages on record."""
    return bool(fit.group.standing.values.max(initial=0.0) + years > FORECAST_FAR_BEYOND * fit.group.lifetimes.oldest)


def _fitted(results: Results) -> list[tuple[GroupFit, Plan]]:
    """Shortest life first."""
    pairs = [(fit, results.plans[fit.group.name]) for fit in results.fits if fit.life]
    return sorted(pairs, key=lambda pair: pair[1].mean_life)


def _is_forecast_far(inputs: StudyInputs, results: Results) -> bool:
    counts = [(fit, plan.outlooks[0].early_replacements.expected[0]) for fit, plan in _fitted(results)]
    far = sum(count for fit, count in counts if outruns_records(early_years(inputs), fit))
    return bool(far > MOST_FROM_FAR * sum(count for _, count in counts))


def summary(inputs: StudyInputs, results: Results) -> str:
    if not results.plans:
        return "These records support no estimate of life. The warning says why."
    life = _one_life(inputs, *_fitted(results)[0]) if len(results.plans) == 1 else _several_lives(results)
    return " ".join([life, *_forecast(inputs, results)])


def _oldest(fit: GroupFit) -> str:
    return Format(digits=3).text(fit.group.lifetimes.oldest)


def _one_life(inputs: StudyInputs, fit: GroupFit, plan: Plan) -> str:
    subject = f"{fit.group.name} poles" if "group" in inputs.records.columns else "These poles"
    mean = ROUND_YEARS.amount(plan.mean_life)
    if is_far(plan.mean_life, fit):
        return (
            f"{subject} outlast the records: {WHOLE_PERCENT.text(plan.sound_at_oldest)} are sound at "
            f"age {_oldest(fit)}, so a mean life of {mean} is only a projection."
        )
    pattern = "random" if tables.is_pattern_doubtful(fit) else tables.pattern(fit)
    return f"{subject} last {mean} on average{'' if inputs.fixed_shape else PATTERNS[pattern]}."


def _several_lives(results: Results) -> str:
    known = [
        f"{ROUND_YEARS.amount(plan.mean_life)} for {fit.group.name}"
        for fit, plan in _fitted(results)
        if not is_far(plan.mean_life, fit)
    ]
    far = listed((fit.group.name for fit, plan in _fitted(results) if is_far(plan.mean_life, fit)), 3)
    if not known:
        return "Every group outlasts its records, so the mean lives are only projections."
    lives = f"runs from {known[0]} to {known[-1]}" if len(known) > 1 else f"is {known[0]}"
    by_chance = ", though the difference may be chance" * ((results.groups_p_value or 0) >= 0.05 and len(known) > 1)
    return f"Mean life {lives}{by_chance}" + (f". That of {far} lies far beyond the records." if far else ".")


def _forecast(inputs: StudyInputs, results: Results) -> Iterator[str]:
    unplanned, planned = tables.outlooks(results)[0][1]
    if not (standing := sum(fit.group.standing.total for fit, _ in _fitted(results))):
        return

    def cost(budget: Band, words: str) -> str:
        return words + money(inputs.currency, 3).text(budget.expected[0]) if tables.has_money(inputs) else ""

    about = "very roughly" if _is_forecast_far(inputs, results) else "about"
    period = f"the next {early_period(inputs)}"
    if results.last_passed:
        years = " to ".join(map(str, dict.fromkeys(results.last_passed)))
        period = f"the {early_period(inputs)} from each one's last inspection ({years})"
    yield (
        f"For the {standing:,.0f} standing in these records, replacing each as it fails takes {about} "
        f"{FIGURE.text(unplanned.early_replacements.expected[0])} new poles in {period}"
        f"{cost(unplanned.early_budget, ' and costs ')}."
    )
    if tables.has_plan(results) and not (inputs.assumes_costs and inputs.policy == "least-cost"):
        ages = {plan.policy_age for plan in results.plans.values()}
        age = ROUND_YEARS.amount(min(ages)) if len(ages) == 1 else "each group's planned age"
        pays = ", and is cheapest in the long run" * (inputs.policy == "least-cost")
        yield (
            f"Replacing them early, at {age}, takes {FIGURE.text(planned.early_replacements.expected[0])}"
            f"{cost(planned.early_budget, ' and ')}{pays}."
        )


def _range(low: float, high: float, style: Format) -> str:
    return "" if math.isnan(low) else f"95% range {style.text(low)} to {style.text(high)}"


def headlines(inputs: StudyInputs, results: Results) -> Iterator[Value]:
    if not results.plans:
        return
    lives = list(_lives(inputs, results))
    yield lives[0]
    if any(fit.group.standing.total for fit, _ in _fitted(results)) and not _is_forecast_far(inputs, results):
        outlook, period = tables.outlooks(results)[0][1][0], early_period(inputs)
        yield _total(f"Replacements, {period}", outlook.early_replacements, FIGURE)
        if tables.has_money(inputs):
            yield _total(f"Budget, {period}", outlook.early_budget, money(inputs.currency, 3))
        else:
            yield Value("", f"Budget, {period}", None, caption="enter your costs")
    yield from lives[1:2]


def _total(label: str, band: Band, style: Format) -> Value:
    return Value("", label, band.expected[0], style, caption=_range(band.low[0], band.high[0], style))


def _lives(inputs: StudyInputs, results: Results) -> Iterator[Value]:
    """The most telling first. Those far beyond the records are passed over, and there is always one."""
    fitted, is_one = _fitted(results), len(results.plans) == 1
    fit, plan = fitted[0]
    if not (is_beyond := is_far(plan.mean_life, fit)):
        bounds = _range(*fit.bounds.get("mean_life", (math.nan, math.nan)), ROUND_YEARS)
        label, caption = ("Mean life", bounds) if is_one else ("Shortest mean life", fit.group.name)
        yield Value("", label, plan.mean_life, ROUND_YEARS, caption=caption)
    first, soonest = min(fitted, key=lambda pair: pair[1].safety_age)
    if not is_far(soonest.safety_age, first):
        label = f"Age at {inputs.allowed_fraction * 100:g}% failed"
        yield Value("", label, soonest.safety_age, ROUND_YEARS, caption="" if is_one else first.group.name)
    if is_beyond:
        label = f"Sound at age {_oldest(fit)}"
        yield Value(
            "", label, plan.sound_at_oldest, WHOLE_PERCENT, "the oldest on record" if is_one else fit.group.name
        )
