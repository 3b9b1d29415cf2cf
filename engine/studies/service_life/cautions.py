"""The warnings of `service-life`. One sentence serves all the groups that it applies to."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.basics.errors import listed
from engine.reporting.wording import names_by_sentence
from engine.studies.service_life.fitting import GroupFit
from engine.studies.service_life.inputs import SINCE_LAST, StudyInputs
from engine.studies.service_life.results import MOST_GROUPS_CHARTED, Results

FAR_BEYOND = 1.5  # Times the oldest age on record.
OLDEST_LIKELY = 100
FEW_FAILURES = 10
CLEARLY_BETTER_AIC = 10


def warnings_of(results: Results) -> Iterator[str]:
    fits = sorted(results.fits, key=lambda fit: fit.life is not None)
    sentences = names_by_sentence((fit.group.name, (*fit.cautions, *_about_fit(fit, results))) for fit in fits)
    inputs = results.inputs
    first = [sentence for sentence in sentences if sentence.startswith("No ")]
    for sentence in first:
        yield sentence.format(listed(sentences.pop(sentence)))
    if inputs.layout == "inspections" and inputs.counts_mean == SINCE_LAST and inputs.inspection_interval is None:
        yield (
            "No inspection interval was given, so each group's rows are assumed to be one inspection cycle apart. "
            "If they are closer, the lives are too short."
        )
    yield from _implausible_ages(inputs)
    for sentence, names in sentences.items():
        yield sentence.format(listed(names))
    for sentence, count in results.tallies.items():
        yield sentence.format(f"{count:,.0f}")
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
    if inputs.layout == "inventory":
        ages = np.fmin(records.numbers("removed"), inputs.record_period[1]) - records.numbers("installed")
    else:
        ages = (
            np.fmax(records.numbers("age_from"), records.numbers("age_to"))
            if inputs.layout == "intervals"
            else records.numbers("age")
        )
    if count := np.count_nonzero(ages > OLDEST_LIKELY):
        yield (
            f"Ages over {OLDEST_LIKELY} years are in {count:,} of the rows, up to {ages.max():,.0f} in row "
            f"{records.rows[np.argmax(ages)]}. Check for a year typed as an age, a placeholder date or another unit."
        )


def _about_fit(fit: GroupFit, results: Results) -> Iterator[str]:
    inputs, records, plan = results.inputs, fit.group.lifetimes, results.plans.get(fit.group.name)
    if fit.life is None or plan is None:
        advice = "" if inputs.fixed_shape else " Try a fixed shape, taken from similar poles."
        if "time shift" in fit.reason:
            advice = " Lower the time shift."
        elif fit.least_life:
            advice = " The Bounds table gives a 95% lower bound on its life at the fixed shape."
        left_out = " It is left out of the forecasts." if results.plans else ""
        yield f"No finite estimate exists for {{}}: {fit.reason}.{advice}{left_out}"
        return
    reach = max(float(fit.life.mean()), plan.safety_age, plan.least_cost_age or 0.0)
    horizon = fit.group.standing.values.max(initial=0.0) + max(inputs.forecast_years, inputs.horizon_years)
    if reach > FAR_BEYOND * records.oldest:
        yield "Far extrapolation for {}: the mean life or a replacement age is over 1.5 times the oldest age on record."
    elif horizon > 2 * records.oldest:
        yield "Far extrapolation for {}: the forecast runs to over twice the oldest age on record."
    if records.failures < FEW_FAILURES:
        yield f"Fewer than {FEW_FAILURES} failures lie behind the fit for {{}}, so it and its bounds are rough."
    if fit.life.survival(0.0) < 0.99:
        yield "The negative time shift of {} has over 1% of poles failed before they are installed."
    if fit.rivals and fit.rivals[0].aic > min(rival.aic for rival in fit.rivals) + CLEARLY_BETTER_AIC:
        yield (
            "Another distribution fits {} clearly better than the Weibull (see Other models), which matters most "
            "beyond the records."
        )
    if fit.curve and fit.curve.is_counted and np.isinf(fit.curve.cumulative_hazard()[:-1]).any():
        yield (
            "The Kaplan-Meier curve of {} falls to zero early, at an age where every pole at risk failed. Regression "
            "cannot use later ages."
        )
    if not fit.group.standing.total:
        yield "The records of {} hold no standing poles, so there is nothing to forecast."
