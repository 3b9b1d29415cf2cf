"""The doubts of `service-life`. The table of checks holds them all, and the gravest are warnings too."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.basics.errors import listed
from engine.reporting.report import Heading, Table
from engine.reporting.wording import names_by_sentence
from engine.studies.service_life.inputs import Inventory, StudyInputs
from engine.studies.service_life.report import findings
from engine.studies.service_life.report.answer import is_far, outruns_records
from engine.studies.service_life.report.tables import GROUP, is_pattern_doubtful
from engine.studies.service_life.solve.results import GroupFit, Plan, Results

OLDEST_LIKELY = 100
FEW_FAILURES = 10
MANY_UNSEEN = 0.05
CLEARLY_BETTER_AIC = 10
MOST_FIT_WARNINGS = 2
# Gravest first. Each has a slot for the groups that it applies to.
WARNINGS = {
    "method": "Maximum likelihood disagrees with the regression for {}",
    "few": "The failures are too few or too alike to fix the life of {}, so it is rough. Add records, or enter a Fixed "
    "shape from similar poles.",
    "poor fit": "Poor fit for {}: failures do not follow one smooth curve with age, so the ranges are too narrow. Look "
    "in the chart Goodness of fit for a bad batch, or poles that belong in separate groups.",
    "shift": "The records of {} do not settle the time shift, the age before which nothing fails. Set Time shift to 0, "
    "unless you know that age.",
    "far life": "The life of {} is projected far beyond the oldest pole on record. Rely on the next few years' "
    "replacements, and not on that age.",
    "far forecast": "The forecast takes {} past twice the oldest age on record. Rely only on its first years.",
    "none standing": "The records of {} hold no standing poles, so there is nothing to forecast. If some still stand, "
    "add them, or the life comes out too short.",
}
# Each check's warning, if it has one, and what the table says.
CHECKS = {
    "likelihood differs": ("method", "Maximum likelihood gives a different life. See the table Both methods."),
    "few failures": ("few", f"Fewer than {FEW_FAILURES} failures lie behind the fit."),
    "no bounds": ("few", "The failures are too few for regression to give a range."),
    "open bounds": ("few", "The records set no limit on the shape, so the true ranges are wider than those shown."),
    "exact line": ("few", "The line has so few points that it must pass through them all, which proves nothing."),
    "poor fit": ("poor fit", "Failures by age stray from the fitted curve by more than chance."),
    "poor line": ("method", "The regression misses the failures by age. Maximum likelihood fits them well."),
    "no search": ("shift", "The points are too few to find a time shift, so it is 0."),
    "unbounded": ("shift", "No time shift fits best, so it is 0. The ranges take in those that the records allow."),
    "lowest": ("shift", "The fit keeps improving as the time shift falls, so the lowest one tried is used."),
    "youngest": ("shift", "The fit keeps improving as the time shift nears the first failure, so that age is used."),
    "shift may be 0": ("shift", "The records do not show a failure-free period, so early failures may be understated."),
    "negative shift": ("shift", "The negative time shift has over 1% of poles failed before they are installed."),
    "far life": ("far life", "The mean life or a replacement age is over 1.5 times the oldest age on record."),
    "far forecast": ("far forecast", "The forecast runs to over twice the oldest age on record."),
    "none standing": ("none standing", "No pole is still standing."),
    "pattern": ("", "The pattern is the regression's. The wider ranges leave room for no change with age."),
    "late": ("", f"The records begin late: by the fit, over {MANY_UNSEEN:.0%} of poles fail younger than any in them."),
    "rival": ("", "Another distribution fits clearly better, which matters most beyond the records. See Other models."),
    "zero": ("", "Every pole of one age failed, so regression cannot use the later ages."),
    "unsettled": ("", "The points of the Survival chart are approximate. The fit does not use them."),
}
READINGS = {
    "failed at 0": "Failures at age 0 ({}) were taken to lie between 0 and the youngest age above it.",
    "removed early": "Poles removed before the records begin ({}) were left out, as others like them are missing.",
    "removed late": "Poles removed after the records end ({}) were counted as standing.",
}


def checks_table(inputs: StudyInputs, results: Results) -> Table:
    rows = [
        {"group": fit.group.name, "finding": CHECKS[check][1]}
        for fit in results.fits
        for check in _checks(fit, inputs, results.plans.get(fit.group.name))
    ]
    note = "Every doubt about each group's fit. The gravest are also warnings."
    return Table.from_rows("checks", "Checks", (GROUP, Heading("finding", "Finding")), rows, note=note)


def warnings_of(inputs: StudyInputs, results: Results) -> Iterator[str]:
    unfitted = ((fit.group.name, [_no_estimate(fit, inputs, results)]) for fit in results.fits if not fit.life)
    for sentence, names in names_by_sentence(unfitted).items():
        yield sentence.format(listed(names))
    yield from findings.misplaced(inputs)
    yield from _implausible_ages(inputs)
    yield from _about_fits(inputs, results)
    yield from findings.untidy(results)
    if results.tallies:
        yield " ".join(READINGS[reading].format(f"{count:,.0f}") for reading, count in results.tallies.items())
    yield from cost_warnings(inputs, results)


def cost_warnings(inputs: StudyInputs, results: Results) -> Iterator[str]:
    if inputs.assumes_costs and inputs.costs and results.plans:
        yield (
            f"Enter both of your own costs. The tables assume {inputs.costs[0]:g} for a planned replacement and "
            f"{inputs.costs[1]:g} on failure."
        )


def _about_fits(inputs: StudyInputs, results: Results) -> list[str]:
    names = names_by_sentence(
        (fit.group.name, {CHECKS[check][0] for check in _checks(fit, inputs, plan)})
        for fit in results.fits
        if (plan := results.plans.get(fit.group.name))
    )
    found = {topic: words.format(listed(names[topic], 4)) for topic, words in WARNINGS.items() if topic in names}
    lacks_interval = inputs.is_since_last and inputs.inspection_interval is None
    if "method" in found:
        advice = "Fill in Inspected every, and set" if lacks_interval else "Set"
        found["method"] += (
            f"{_figures(inputs, results)}. {advice} Method to likelihood, unless you must follow the paper."
        )
    if lacks_interval:
        assumed = "The rows are taken to be one inspection cycle apart. If they are closer, the lives are too short."
        found = {"method": f"{assumed} {found.pop('method', 'Fill in Inspected every.')}"} | found
    shown = list(found.values())[:MOST_FIT_WARNINGS]
    if len(found) > len(shown):
        shown[-1] += " The table Checks has further doubts."
    return shown


def _figures(inputs: StudyInputs, results: Results) -> str:
    """Both methods' ages, where only one group is in question."""
    differing = [fit for fit in results.fits if {"likelihood differs", "poor line"} & set(fit.doubts)]
    if len(differing) > 1 or not differing[0].methods:
        return " (see Both methods)"
    line, likeliest = (answer.values for answer in differing[0].methods)
    named = {"replacement_age": f"age at {inputs.allowed_fraction * 100:g}% failed", "mean_life": "mean life"}
    return ": " + "; ".join(f"{name} {likeliest[key]:,.1f} years, not {line[key]:,.1f}" for key, name in named.items())


def _no_estimate(fit: GroupFit, inputs: StudyInputs, results: Results) -> str:
    advice = "" if inputs.fixed_shape else " Under More, try a fixed shape taken from similar poles."
    if "time shift" in fit.reason:
        advice = " Lower the time shift."
    elif fit.bounds:
        advice = " The table Bounds gives the least life that the records support."
    left_out = " It is left out of the replacements and budget." if results.plans else ""
    return f"No life can be estimated for {{}}: {fit.reason}.{advice}{left_out}"


def _implausible_ages(inputs: StudyInputs) -> Iterator[str]:
    """One year typed for an age, or one placeholder date, can wreck a fit."""
    records = inputs.records
    if isinstance(inputs.recording, Inventory):
        ages = np.fmin(records.numbers("removed"), inputs.recording.end) - records.numbers("installed")
    elif inputs.layout == "findings":
        ages = records.numbers("inspected") - records.numbers("installed")
    elif inputs.layout == "intervals":
        ages = np.fmax(records.numbers("age_from"), records.numbers("age_to"))
    else:
        ages = records.numbers("age")
    if count := np.count_nonzero(ages > OLDEST_LIKELY):
        yield (
            f"Ages over {OLDEST_LIKELY} years are in {count:,} of the rows, up to {ages.max():,.0f} in row "
            f"{records.rows[np.argmax(ages)]}. Check for a year typed as an age, a placeholder date or another unit."
        )


def _checks(fit: GroupFit, inputs: StudyInputs, plan: Plan | None) -> list[str]:
    """The keys of `CHECKS` that hold for this group, in that order."""
    holds: dict[str, object] = dict.fromkeys(fit.doubts, True)
    if plan and fit.life:
        is_life_far = is_far(max(plan.mean_life, plan.safety_age, plan.least_cost_age or 0.0), fit)
        least_shift = fit.bounds.get("time_shift", (0.0,))[0]
        holds |= {
            "few failures": fit.group.lifetimes.failures < FEW_FAILURES,
            "no bounds": fit.plausible is None,
            "open bounds": fit.plausible and fit.plausible.is_open,
            "shift may be 0": inputs.time_shift == "best" and fit.life.shift > 0 >= least_shift,
            "negative shift": plan.sound_when_new < 0.99,
            "far life": is_life_far,
            "far forecast": not is_life_far and outruns_records(max(inputs.forecast_years, inputs.horizon_years), fit),
            "none standing": not fit.group.standing.total,
            "pattern": is_pattern_doubtful(fit),
            "late": inputs.fit == "likelihood" and plan.failed_before_records > MANY_UNSEEN,
            "rival": any(fit.rivals[0].aic > rival.aic + CLEARLY_BETTER_AIC for rival in fit.rivals),
            "zero": fit.curve.is_counted and np.isinf(fit.hazards[:-1]).any(),
        }
    return [check for check in CHECKS if holds.get(check)]
