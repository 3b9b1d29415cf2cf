"""Fits one group: its Kaplan-Meier curve, its Weibull life with bounds, and how well that holds."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import suppress
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from engine.basics.stepping import Result, relay
from engine.probability.survival import goodness, life_table, regression
from engine.probability.survival.likelihood import (
    DROP_95,
    Likelihood,
    LikelihoodFit,
    fit_lognormal,
    scale_bound_without_failures,
)
from engine.probability.survival.shift import RIM_SHIFTS, ShiftScore, ShiftSearch, plausible_shifts
from engine.probability.survival.weibull import NoEstimate, Plausible, WeibullLife, stack_lives
from engine.studies.service_life.groups import Group
from engine.studies.service_life.inputs import SINCE_LAST, StudyInputs


@dataclass(frozen=True)
class Rival:
    """Another distribution fitted to the same records."""

    model: str
    description: str
    log_likelihood: float
    parameters: int

    @property
    def aic(self) -> float:
        return 2 * self.parameters - 2 * self.log_likelihood


@dataclass
class GroupFit:
    """Filled in as the fit proceeds, so that it can be drawn live. Without a `life`, `reason` says why."""

    group: Group
    curve: life_table.LifeTable | None = None
    turnbull: life_table.Turnbull | None = None
    search: ShiftSearch | None = None
    life: WeibullLife | None = None
    reason: str = ""
    parameters: int = 2
    cod: float | None = None
    log_likelihood: float | None = None
    plausible: Plausible | None = None
    least_life: WeibullLife | None = None  # With no failures and a fixed shape, the 95% lower bound.
    agreement: goodness.Agreement | None = None
    p_value: float | None = None
    rivals: list[Rival] = field(default_factory=list)
    cautions: list[str] = field(default_factory=list)  # Sentences with a slot for the groups that they apply to.


# Each step yields its stage and how far through the stage it is.
Steps = Generator[tuple[str, float], None, None]
CURVE, SHIFT, FIT, BANDS = "the Kaplan-Meier curve", "searching for the time shift", "fitting", "uncertainty bands"

POOR_FIT = (
    "Poor fit for {}: failures by age stray from those expected by more than chance, so the bounds are too narrow. "
    "Look in Goodness of fit for bad batches or mixed failure modes."
)
POOR_LINE = "The regression line misses the failures observed by age for {}. Maximum likelihood fits them well."


def fit_group(result: GroupFit, inputs: StudyInputs, stream: int) -> Steps:
    yield from _draw_curve(result, inputs)
    result.parameters = 1 + (inputs.fixed_shape is None)
    try:
        if inputs.fit == "regression":
            yield from _by_regression(result, inputs, stream)
        else:
            yield from _by_likelihood(result, inputs)
    except NoEstimate as error:
        result.reason = str(error)
        records, shift = result.group.lifetimes, _given_shift(inputs)
        if inputs.fixed_shape and not records.failures:
            scale = scale_bound_without_failures(records, inputs.fixed_shape, shift)
            result.least_life = WeibullLife(inputs.fixed_shape, scale, shift) if scale else None
        return
    yield BANDS, 1.0
    yield from _judge(result, inputs)


def _staged(
    work: Generator[None, None, Result], stage: str, fraction: float
) -> Generator[tuple[str, float], None, Result]:
    return relay(work, lambda _: (stage, fraction))


def _given_shift(inputs: StudyInputs) -> float:
    return 0.0 if isinstance(inputs.time_shift, str) else inputs.time_shift


def _draw_curve(result: GroupFit, inputs: StudyInputs) -> Steps:
    yield CURVE, 0.0
    records, counts = result.group.lifetimes, result.group.inspections
    if counts and inputs.counts_mean == SINCE_LAST:
        result.curve = life_table.from_inspections(
            counts.ages, counts.inspected, counts.failed, inputs.inspection_interval
        )
    elif inputs.layout in ("inspections", "intervals") and len(records.within):
        result.turnbull = yield from relay(life_table.turnbull(records), lambda fraction: (CURVE, fraction))
        result.curve = result.turnbull.table
        if not result.turnbull.converged:
            result.cautions.append("The Turnbull curve of {} had not quite settled. The Weibull fit does not use it.")
    else:
        result.curve = life_table.kaplan_meier(records)
    result.curve = result.curve.thinned()


def _by_regression(result: GroupFit, inputs: StudyInputs, stream: int) -> Steps:
    curve, shift = result.curve, _given_shift(inputs)
    assert curve is not None

    def cod(trial: float) -> Generator[None, None, float]:
        yield
        try:
            return regression.fit_line(curve, trial, inputs.fixed_shape).cod or math.nan
        except NoEstimate:
            return math.nan

    if inputs.time_shift == "best":
        if regression.fit_line(curve, 0.0, inputs.fixed_shape).points <= result.parameters:
            result.cautions.append("There are too few points to search for the time shift of {}, so it is 0.")
        else:
            search = ShiftSearch(-result.group.lifetimes.oldest, regression.youngest_point(curve))
            shift = yield from _search(result, search, cod, prefer_interior=False)
    fit = regression.fit_line(curve, shift, inputs.fixed_shape)
    result.life, result.cod = fit.life, fit.cod
    if fit.points <= result.parameters:
        result.cautions.append("The line of {} has no more points than parameters, so its COD says nothing.")
    generator = np.random.default_rng(np.random.SeedSequence(inputs.seed, spawn_key=(stream,)))
    lowest = result.search.lowest if result.search else None
    for fraction, result.plausible in regression.bootstrap(curve, shift, lowest, inputs.fixed_shape, generator):
        yield BANDS, fraction
    if result.plausible is None:
        result.cautions.append("There are too few failures for regression to give bounds for {}. Try likelihood.")


def _search(
    result: GroupFit, search: ShiftSearch, score: ShiftScore, prefer_interior: bool
) -> Generator[tuple[str, float], None, float]:
    result.search = search
    for fraction in search.run(score, prefer_interior):
        yield SHIFT, fraction
    if math.isnan(search.best):
        result.search = None
        return 0.0
    if search.bound == "youngest" and prefer_interior:
        result.cautions.append(
            "The likelihood of {} is unbounded: it rises as the time shift nears the first failure. No shift can be "
            "fitted, so it is 0."
        )
        return 0.0
    result.parameters += 1
    if search.bound:
        which = "minus the oldest age" if search.bound == "lowest" else "the youngest failure"
        result.cautions.append(
            f"The best time shift of {{}} lies on a bound of the search ({which}), so the records do not fix it."
        )
    return search.best


def _by_likelihood(result: GroupFit, inputs: StudyInputs) -> Steps:
    records, shape = result.group.lifetimes, inputs.fixed_shape
    fits: dict[float, LikelihoodFit] = {}

    def log_likelihood(trial: float) -> Generator[None, None, float]:
        try:
            fits[trial] = yield from Likelihood(records, trial).fit(shape)
        except NoEstimate:
            return math.nan
        return fits[trial].log_likelihood

    shift = _given_shift(inputs)
    if inputs.time_shift == "best" and records.failures:
        search = ShiftSearch(-records.oldest, records.first_failure)
        shift = yield from _search(result, search, log_likelihood, prefer_interior=bool(records.exact.total))
    data = Likelihood(records, shift)
    fit = yield from _staged(data.fit(shape), FIT, 0.5)
    result.life, result.log_likelihood = fit.life, fit.log_likelihood
    target, is_shifted = fit.log_likelihood - DROP_95, result.parameters > 1 + (shape is None)
    lives, is_open = yield from _staged(data.rim(fit.life.shape, target, shape is not None), BANDS, 0.0)
    result.plausible = Plausible(stack_lives([fit.life, *lives]), is_open=is_open)
    for index, trial in enumerate(plausible_shifts(result.search, target) if is_shifted and result.search else ()):
        if (yield from _staged(log_likelihood(trial), BANDS, index / RIM_SHIFTS)) > target:
            rim = Likelihood(records, trial).rim(fits[trial].life.shape, target, shape is not None, count=13)
            more, _ = yield from _staged(rim, BANDS, index / RIM_SHIFTS)
            result.plausible = Plausible(stack_lives([result.plausible.lives, *more]), is_open=is_open)
    if is_open:
        result.cautions.append(
            "The records of {} set no bound on the shape, so the true bounds are wider than those shown."
        )
    yield BANDS, 1.0
    result.rivals = _rivals(result, fit, Likelihood(records) if is_shifted else data)


def _rivals(result: GroupFit, weibull: LikelihoodFit, data: Likelihood) -> list[Rival]:
    life, exponential = weibull.life, data.fit_at(1.0)
    rivals = [
        Rival("weibull", f"shape {life.shape:.3g}, scale {life.scale:.4g}", weibull.log_likelihood, result.parameters),
        Rival("exponential", f"mean {exponential.life.scale:.4g}", exponential.log_likelihood, 1),
    ]
    start = WeibullLife(life.shape, max(life.scale + life.shift - data.shift, life.scale / 10))
    if lognormal := fit_lognormal(data, start):
        rivals.append(
            Rival("lognormal", f"median {lognormal[0]:.4g}, log deviation {lognormal[1]:.3g}", lognormal[2], 2)
        )
    return rivals


def _judge(result: GroupFit, inputs: StudyInputs) -> Steps:
    life, curve, turnbull, records = result.life, result.curve, result.turnbull, result.group.lifetimes
    assert life is not None
    assert curve is not None
    if not len(curve.ages):
        return
    agreement = result.agreement = _agreement(result, curve, life)
    if result.group.inspections or not turnbull:
        result.p_value = agreement.p_value(result.parameters)
    elif not (turnbull.is_rounded or records.exact.total) and len(curve.ages) > result.parameters:
        # Turnbull's counts are estimates, not observations, so the test is of the two likelihoods.
        assert result.log_likelihood is not None
        statistic = max(2 * (turnbull.log_likelihood - result.log_likelihood), 0.0)
        result.p_value = float(special.chdtrc(len(curve.ages) - result.parameters, statistic))
    if not agreement.is_poor(result.p_value):
        return
    caution = POOR_FIT
    # A line that weighs every age alike can miss the counts even where the life is truly Weibull.
    if inputs.fit == "regression":
        with suppress(NoEstimate):
            best = yield from _staged(Likelihood(records, life.shift).fit(inputs.fixed_shape), BANDS, 1.0)
            other = _agreement(result, curve, best.life)
            caution = POOR_FIT if other.is_poor(other.p_value(result.parameters)) else POOR_LINE
    result.cautions.insert(0, caution)


def _agreement(result: GroupFit, curve: life_table.LifeTable, life: WeibullLife) -> goodness.Agreement:
    if counts := result.group.inspections:
        return goodness.of_trials(life, counts.starts, counts.ages, counts.inspected, counts.failed)
    if result.turnbull:
        return goodness.of_life_table(life, curve)
    return goodness.of_exposure(life, result.group.lifetimes, curve)
