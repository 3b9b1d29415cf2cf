"""Runs `service-life`: each group is fitted and planned by itself, then they are compared."""

from __future__ import annotations

import time
from collections.abc import Generator

from scipy import special

from engine.basics.stepping import portion, relay
from engine.probability.survival.lifetimes import Lifetimes
from engine.probability.survival.likelihood import Likelihood
from engine.probability.survival.weibull import NoEstimate
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Chart, Report
from engine.studies.service_life import fit_charts
from engine.studies.service_life.fitting import BANDS, CURVE, FIT, SHIFT, GroupFit, fit_group
from engine.studies.service_life.groups import GroupBuilder
from engine.studies.service_life.inputs import StudyInputs
from engine.studies.service_life.planning import Plan, plan_group
from engine.studies.service_life.report import build_report
from engine.studies.service_life.results import Results

# Where each stage starts and ends, as shares of one group's work.
STAGES = {CURVE: (0.0, 0.05), SHIFT: (0.05, 0.4), FIT: (0.4, 0.45), BANDS: (0.45, 0.75)}
SECONDS_PER_CHART = 0.05


def run(inputs: StudyInputs) -> Work[Report]:
    yield Progress(0.0, "Sorting the records")
    builder = GroupBuilder(inputs)
    labels = inputs.records.columns.get("group")
    share = 0.9 / (1 if labels is None else len(labels.names))
    fits: list[GroupFit] = []
    plans: dict[str, Plan] = {}
    for index, group in enumerate(builder.groups()):
        fits.append(GroupFit(group))
        work = _study_group(fits[-1], inputs, index)
        if plan := (yield from portion(work, index * share, (index + 1) * share, f"{group.name}: ")):
            plans[group.name] = plan
    p_value = yield from relay(_groups_differ(fits, inputs), lambda _: Progress(0.9, "Comparing the groups"))
    yield Progress(0.95, "Writing the report")
    return build_report(Results(inputs, fits, plans, p_value, builder.tallies))


def _study_group(fit: GroupFit, inputs: StudyInputs, stream: int) -> Work[Plan | None]:
    chart: Chart | None = None
    drawn_at = 0.0
    for stage, fraction in fit_group(fit, inputs, stream):
        # Steps come far faster than any screen redraws.
        if stage in (SHIFT, BANDS) and time.monotonic() - drawn_at > SECONDS_PER_CHART:
            chart = fit_charts.shift_chart([fit], inputs) if stage == SHIFT else fit_charts.survival_chart([fit])
            drawn_at = time.monotonic()
        start, end = STAGES[stage]
        yield Progress(start + (end - start) * fraction, stage, chart)
    if fit.life is None:
        return None
    planning = plan_group(fit, fit.life, inputs)
    return (yield from relay(planning, lambda fraction: Progress(0.75 + fraction / 4, "forecasting", chart)))


def _groups_differ(fits: list[GroupFit], inputs: StudyInputs) -> Generator[None, None, float | None]:
    """The p-value of a likelihood-ratio test of one Weibull life for all against one for each.

    It does not depend on the method of fit. A searched time shift is left at 0, where the test is valid.
    """
    shift = 0.0 if isinstance(inputs.time_shift, str) else inputs.time_shift
    if len(fits) < 2:
        return None
    compared, separate = [], 0.0
    for records in (fit.group.lifetimes for fit in fits if fit.life):
        try:
            separate += (yield from Likelihood(records, shift).fit(inputs.fixed_shape)).log_likelihood
        except NoEstimate:
            continue
        compared.append(records)
    if len(compared) < 2:
        return None
    try:
        together = yield from Likelihood(Lifetimes.pooled(compared), shift).fit(inputs.fixed_shape)
    except NoEstimate:
        return None
    freedom = (len(compared) - 1) * (1 if inputs.fixed_shape else 2)
    return float(special.chdtrc(freedom, max(2 * (separate - together.log_likelihood), 0.0)))
