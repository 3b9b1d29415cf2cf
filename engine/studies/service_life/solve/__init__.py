"""Solves `service-life`: each group is fitted and planned by itself, then they are compared."""

from __future__ import annotations

import time
from collections.abc import Callable, Generator
from contextlib import suppress
from types import MappingProxyType

import numpy as np
from scipy import special

from engine.basics.arrays import Array, Indices
from engine.basics.stepping import Solving, Stage, holding, portion, relay
from engine.probability.survival.lifetimes import Lifetimes
from engine.probability.survival.likelihood import Likelihood
from engine.probability.survival.weibull import NoEstimate, WeibullLife
from engine.studies.service_life.inputs import Findings, StudyInputs
from engine.studies.service_life.solve.groups import GroupBuilder
from engine.studies.service_life.solve.histories import trace
from engine.studies.service_life.solve.life import fit_group
from engine.studies.service_life.solve.plan import plan_group, total_band, total_outlook
from engine.studies.service_life.solve.results import (
    MOST_GROUPS_CHARTED,
    Curve,
    Curves,
    Group,
    GroupFit,
    Live,
    Oddity,
    Plan,
    Results,
)

SECONDS_PER_CHART = 0.05
CURVE_POINTS = 60


def solve(inputs: StudyInputs) -> Solving[Results]:
    yield Stage(0.0, "Sorting the records")
    builder, labels = GroupBuilder(), inputs.records.columns.get("group")
    share = 0.9 / (1 if labels is None else len(labels.names))
    fits: list[GroupFit] = []
    plans: dict[str, Plan] = {}
    records, oddities = inputs.records, dict[Oddity, Indices]()
    last_passed = None
    if isinstance(inputs.recording, Findings):
        records, oddities = yield from holding(trace(records, inputs.recording), Stage(0.0, "Following each pole"))
        if len(dates := records.numbers("inspected")[records.numbers("is_standing") == 1]):
            last_passed = int(dates.min()), int(dates.max())
    for index, (name, columns) in enumerate(records.split("group", "All poles")):
        yield Stage(index * share, f"{name}: sorting the records")
        work = _study_group(builder.build(name, columns, inputs.recording), inputs, index)
        fit, plan = yield from portion(work, index * share, (index + 1) * share, f"{name}: ")
        fits.append(fit)
        if plan:
            plans[name] = plan
    p_value = yield from holding(_groups_differ(fits, inputs), Stage(0.9, "Comparing the groups"))
    yield Stage(0.95, "Writing the report")
    charted = fits[:MOST_GROUPS_CHARTED]
    curves = {fit.group.name: _curves(fit, fit.life, charted) for fit in charted if fit.life}
    by_policy = zip(*(plan.outlooks for plan in plans.values()), strict=True)
    return Results(
        fits=tuple(fits),
        plans=MappingProxyType(plans),
        curves=MappingProxyType(curves),
        total_outlooks=tuple(map(total_outlook, by_policy)) if len(plans) > 1 else (),
        coming_failures=total_band([plan.coming_failures for plan in plans.values()]) if plans else None,
        groups_p_value=p_value,
        tallies=MappingProxyType(dict(builder.tallies)),
        oddities=MappingProxyType(oddities),
        last_passed=last_passed,
    )


def _study_group(group: Group, inputs: StudyInputs, stream: int) -> Solving[tuple[GroupFit, Plan | None]]:
    live: Live | None = None
    drawn_at = 0.0

    def drawn(stage: Stage) -> Stage:
        nonlocal live, drawn_at
        # Steps come far faster than any screen redraws.
        fit = stage.so_far
        if (
            isinstance(fit, GroupFit)
            and not (live and live.fit is fit)
            and time.monotonic() - drawn_at > SECONDS_PER_CHART
        ):
            live = Live(fit, _curve(fit, fit.life, WeibullLife.survival, _ages([fit])) if fit.life else None)
            drawn_at = time.monotonic()
        return Stage(stage.fraction, stage.message, live)

    fit = yield from relay(fit_group(group, inputs, stream), drawn)
    if fit.life is None:
        return fit, None
    planning = plan_group(fit, fit.life, inputs)
    return fit, (yield from relay(planning, lambda fraction: Stage(0.75 + fraction / 4, "forecasting", live)))


def _ages(fits: list[GroupFit]) -> Array:
    """To a little beyond the records, since the curves are guesses from there on."""
    return np.linspace(0, 1.25 * max(fit.group.lifetimes.oldest for fit in fits) or 1.0, CURVE_POINTS)


def _curve(fit: GroupFit, life: WeibullLife, function: Callable[[WeibullLife, Array], Array], ages: Array) -> Curve:
    band = fit.plausible.bounds(lambda lives: function(lives, ages)) if fit.plausible else None
    return Curve(ages=ages, values=function(life, ages), band=band)


def _curves(fit: GroupFit, life: WeibullLife, charted: list[GroupFit]) -> Curves:
    points = fit.curve.ages[fit.is_plotted & (fit.curve.ages > life.shift)] - life.shift
    ends = points[[0, -1]] * [0.9, 1.1] if len(points) else points
    return Curves(
        survival=_curve(fit, life, WeibullLife.survival, _ages([fit])),
        shared_survival=_curve(fit, life, WeibullLife.survival, _ages(charted)),
        hazard=_curve(fit, life, WeibullLife.hazard, _ages([fit])[1:]),
        line=Curve(ages=ends, values=life.cumulative_hazard(ends + life.shift)),
    )


def _groups_differ(fits: list[GroupFit], inputs: StudyInputs) -> Generator[None, None, float | None]:
    """The p-value of a likelihood-ratio test of one Weibull life for all against one for each.

    It does not depend on the method of fit. A searched time shift is left at 0, where the test is valid.
    """
    if len(fits) < 2:
        return None
    compared, separate = [], 0.0
    for records in (fit.group.lifetimes for fit in fits if fit.life):
        with suppress(NoEstimate):
            separate += (yield from Likelihood(records, inputs.given_shift).fit(inputs.fixed_shape)).log_likelihood
            compared.append(records)
    if len(compared) < 2:
        return None
    try:
        together = yield from Likelihood(Lifetimes.pooled(compared), inputs.given_shift).fit(inputs.fixed_shape)
    except NoEstimate:
        return None
    freedom = (len(compared) - 1) * (1 if inputs.fixed_shape else 2)
    return float(special.chdtrc(freedom, max(2 * (separate - together.log_likelihood), 0.0)))
