"""The warnings of `service-life`. One sentence serves all the groups that it applies to."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.basics.errors import listed
from engine.reporting.wording import names_by_sentence
from engine.studies.service_life.inputs import Inventory, StudyInputs
from engine.studies.service_life.solve.results import MOST_GROUPS_CHARTED, GroupFit, Results

FAR_BEYOND = 1.5  # Times the oldest age on record.
OLDEST_LIKELY = 100
FEW_FAILURES = 10
MANY_UNSEEN = 0.05
CLEARLY_BETTER_AIC = 10
_ON_A_BOUND = "The best time shift of {{}} lies on a bound of the search ({}), so the records do not fix it."
# Each has a slot for the groups that it applies to.
DOUBTS = {
    "poor fit": "Poor fit for {}: failures by age stray from those expected by more than chance, so the bounds are too "
    "narrow. Look in Goodness of fit for bad batches or mixed failure modes.",
    "poor line": "The regression line misses the failures observed by age for {}. Maximum likelihood fits them well.",
    "unsettled": "The Turnbull curve of {} had not quite settled. The Weibull fit does not use it.",
    "no search": "There are too few points to search for the time shift of {}, so it is 0.",
    "unbounded": "The likelihood of {} is unbounded: it rises as the time shift nears the first failure. No shift can "
    "be fitted, so it is 0. The bounds take in the shifts that the records allow.",
    "lowest": _ON_A_BOUND.format("minus the oldest age"),
    "youngest": _ON_A_BOUND.format("the youngest failure"),
    "exact line": "The line of {} has no more points than parameters, so its COD says nothing.",
}
READINGS = {
    "failed at 0": "Failures at age 0 ({}) were taken to lie between 0 and the youngest age above it.",
    "removed early": "Poles removed before the records begin ({}) were left out, as others like them are missing.",
    "removed late": "Poles removed after the records end ({}) were counted as standing.",
}


def warnings_of(inputs: StudyInputs, results: Results) -> Iterator[str]:
    fits = sorted(results.fits, key=lambda fit: fit.life is not None)
    sentences = names_by_sentence((fit.group.name, _about_fit(fit, inputs, results)) for fit in fits)
    for sentence in [sentence for sentence in sentences if sentence.startswith("No ")]:
        yield sentence.format(listed(sentences.pop(sentence)))
    if inputs.is_since_last and inputs.inspection_interval is None:
        yield (
            "No inspection interval was given, so each group's rows are assumed to be one inspection cycle apart. "
            "If they are closer, the lives are too short."
        )
    yield from _implausible_ages(inputs)
    for sentence, names in sentences.items():
        yield sentence.format(listed(names))
    for reading, count in results.tallies.items():
        yield READINGS[reading].format(f"{count:,.0f}")
    if not {"planned_cost", "unplanned_cost"} <= inputs.model_fields_set and results.plans:
        yield (
            f"Costs were not both given. The least-cost age and the budget assume {inputs.planned_cost:g} for a "
            f"planned replacement and {inputs.unplanned_cost:g} on failure."
        )
    if len(results.fits) > MOST_GROUPS_CHARTED:
        yield f"The charts show the first {MOST_GROUPS_CHARTED} groups. The tables hold all {len(results.fits)}."


def _implausible_ages(inputs: StudyInputs) -> Iterator[str]:
    """One year typed for an age, or one placeholder date, can wreck a fit."""
    records = inputs.records
    if isinstance(inputs.recording, Inventory):
        ages = np.fmin(records.numbers("removed"), inputs.recording.end) - records.numbers("installed")
    elif inputs.layout == "intervals":
        ages = np.fmax(records.numbers("age_from"), records.numbers("age_to"))
    else:
        ages = records.numbers("age")
    if count := np.count_nonzero(ages > OLDEST_LIKELY):
        yield (
            f"Ages over {OLDEST_LIKELY} years are in {count:,} of the rows, up to {ages.max():,.0f} in row "
            f"{records.rows[np.argmax(ages)]}. Check for a year typed as an age, a placeholder date or another unit."
        )


def _disagreement(fit: GroupFit, inputs: StudyInputs) -> str:
    line, likeliest = (answer.values for answer in fit.methods)
    named = {"replacement_age": f"age at {inputs.allowed_fraction * 100:g}% failed", "mean_life": "mean life"}
    named |= {"time_shift": "time shift"} if inputs.time_shift == "best" else {}
    figures = "; ".join(f"{name} {likeliest[key]:,.1f} years, not {line[key]:,.1f}" for key, name in named.items())
    is_late = (fit.group.one_cycle_apart or fit.group.lifetimes).first_watched > 0
    cause = " Regression takes no pole to have failed before the records begin." if is_late else ""
    needs = (
        "Give the time between inspections and choose"
        if inputs.is_since_last and not inputs.inspection_interval
        else "Choose"
    )
    return (
        f"Maximum likelihood disagrees with the regression for {{}}: {figures} (see Both methods).{cause} {needs} "
        "likelihood, unless you must follow the paper."
    )


def _about_fit(fit: GroupFit, inputs: StudyInputs, results: Results) -> Iterator[str]:
    records, plan = fit.group.lifetimes, results.plans.get(fit.group.name)
    yield from (_disagreement(fit, inputs) if doubt == "likelihood differs" else DOUBTS[doubt] for doubt in fit.doubts)
    if plan is None:
        advice = "" if inputs.fixed_shape else " Try a fixed shape, taken from similar poles."
        if "time shift" in fit.reason:
            advice = " Lower the time shift."
        elif fit.bounds:
            advice = " The Bounds table gives a 95% lower bound on its life at the fixed shape."
        left_out = " It is left out of the forecasts." if results.plans else ""
        yield f"No finite estimate exists for {{}}: {fit.reason}.{advice}{left_out}"
        return
    if fit.plausible is None:
        yield "There are too few failures for regression to give bounds for {}. Try likelihood."
    elif fit.plausible.is_open:
        yield "The records of {} set no bound on the shape, so the true bounds are wider than those shown."
    reach = max(plan.mean_life, plan.safety_age, plan.least_cost_age or 0.0)
    horizon = fit.group.standing.values.max(initial=0.0) + max(inputs.forecast_years, inputs.horizon_years)
    if reach > FAR_BEYOND * records.oldest:
        yield "Far extrapolation for {}: the mean life or a replacement age is over 1.5 times the oldest age on record."
    elif horizon > 2 * records.oldest:
        yield "Far extrapolation for {}: the forecast runs to over twice the oldest age on record."
    if records.failures < FEW_FAILURES:
        yield f"Fewer than {FEW_FAILURES} failures lie behind the fit for {{}}, so it and its bounds are rough."
    if inputs.time_shift == "best" and fit.life and fit.life.shift > 0 >= fit.bounds.get("time_shift", (0.0,))[0]:
        yield (
            "The records of {} do not show a failure-free period: a time shift of 0 is not ruled out. The results "
            "assume one, so they may understate early failures. Set the time shift to 0 to compare."
        )
    if inputs.fit == "likelihood" and plan.failed_before_records > MANY_UNSEEN:
        yield (
            f"The records of {{}} begin late: by the fit, over {MANY_UNSEEN:.0%} of poles fail younger than any on "
            "record. Figures for those ages are extrapolated, and the Kaplan-Meier points, which leave those poles "
            "out, lie above the fitted survival curve."
        )
    if plan.sound_when_new < 0.99:
        yield "The negative time shift of {} has over 1% of poles failed before they are installed."
    if fit.rivals and fit.rivals[0].aic > min(rival.aic for rival in fit.rivals) + CLEARLY_BETTER_AIC:
        yield (
            "Another distribution fits {} clearly better than the Weibull (see Other models), which matters most "
            "beyond the records."
        )
    if fit.curve.is_counted and np.isinf(fit.hazards[:-1]).any():
        yield (
            "The Kaplan-Meier curve of {} falls to zero early, at an age where every pole at risk failed. Regression "
            "cannot use later ages."
        )
    if not fit.group.standing.total:
        yield "The records of {} hold no standing poles, so there is nothing to forecast."
