"""Fits one group: its Kaplan-Meier curve, its Weibull life with bounds, and how well that holds."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import suppress
from dataclasses import replace

import numpy as np
from scipy import special

from engine.basics.stepping import Solving, Stage, holding, relay
from engine.probability.survival import goodness, life_table, likelihood, regression
from engine.probability.survival.likelihood import Likelihood, LikelihoodFit
from engine.probability.survival.shift import RIM_SHIFTS, ShiftSearch, plausible_shifts, shifts_below_spike
from engine.probability.survival.weibull import NoEstimate, Plausible, WeibullLife, stack_lives
from engine.studies.service_life.inputs import INSPECTED, StudyInputs
from engine.studies.service_life.solve.bounds import beside_likelihood, bounded
from engine.studies.service_life.solve.results import Doubt, Group, GroupFit, Rival

CURVE, SHIFT, FIT, BANDS = "the Kaplan-Meier curve", "searching for the time shift", "fitting", "uncertainty bands"
# Where each stage starts and ends, as shares of one group's work.
SPANS = {CURVE: (0.0, 0.05), SHIFT: (0.05, 0.4), FIT: (0.4, 0.45), BANDS: (0.45, 0.75)}


def fit_group(group: Group, inputs: StudyInputs, stream: int) -> Solving[GroupFit]:
    """The stages of the search and of the bands carry the fit so far."""
    fit = observed = yield from _observe(group, inputs)
    try:
        fit, search = yield from _search(fit, inputs)
        shift = search.best if search else inputs.given_shift
        parameters = 1 + (inputs.fixed_shape is None) + (search is not None)
        if inputs.fit == "regression":
            line = regression.fit_line(fit.curve, shift, inputs.fixed_shape)
            life, fit = line.life, replace(fit, life=line.life, cod=line.cod)
            fit = _doubted(fit, "exact line") if line.points <= parameters else fit
            fit = yield from _bootstrap(fit, shift, search, inputs, stream)
            other = yield from holding(_second_opinion(observed, inputs), _stage(BANDS, 1.0, fit))
            fit = beside_likelihood(fit, other, inputs)
        else:
            data = Likelihood(group.lifetimes, shift)
            best = yield from holding(data.fit(inputs.fixed_shape), _stage(FIT, 0.5))
            life, fit = best.life, (yield from _likelihood_region(fit, data, best, search, inputs))
            if group.trials:
                fit = replace(fit, begins_late=bool(life.survival(group.trials.starts[:1])[0] < 0.99))
            rivals = _rivals(best, parameters, Likelihood(group.lifetimes) if search else data)
            fit = replace(fit, rivals=(yield from holding(rivals, _stage(BANDS, 1.0, fit))))
    except NoEstimate as error:
        return bounded(replace(fit, reason=str(error)), inputs)
    yield _stage(BANDS, 1.0, fit)
    return bounded((yield from _judge(fit, life, parameters, inputs)), inputs)


def _second_opinion(observed: GroupFit, inputs: StudyInputs) -> Solving[GroupFit]:
    """Likelihood's fit of what a regression was given. It has no life if there is no estimate."""
    records = observed.group.one_cycle_apart or observed.group.lifetimes
    fit = replace(observed, group=replace(observed.group, lifetimes=records))
    with suppress(NoEstimate):
        fit, search = yield from _search(fit, inputs.model_copy(update={"fit": "likelihood"}))
        data = Likelihood(records, search.best if search else inputs.given_shift)
        best = yield from holding(data.fit(inputs.fixed_shape), _stage(FIT, 0.5))
        fit = yield from _likelihood_region(fit, data, best, search, inputs)
    return fit


def _stage(name: str, fraction: float, so_far: GroupFit | None = None) -> Stage:
    start, end = SPANS[name]
    return Stage(start + (end - start) * fraction, name, so_far)


def _doubted(fit: GroupFit, doubt: Doubt) -> GroupFit:
    return replace(fit, doubts=(*fit.doubts, doubt))


def _observe(group: Group, inputs: StudyInputs) -> Solving[GroupFit]:
    yield _stage(CURVE, 0.0)
    records, counts, turnbull = group.lifetimes, group.trials, None
    if by_year := group.by_year:
        records, counts = by_year.lifetimes, by_year.counts
    if counts and inputs.is_since_last:
        interval = by_year.cycles[1:] if by_year else inputs.inspection_interval
        curve = life_table.from_inspections(counts.ages, counts.inspected, counts.failed, interval)
    elif inputs.layout in (*INSPECTED, "intervals") and len(records.within):
        turnbull = yield from relay(life_table.turnbull(records), lambda fraction: _stage(CURVE, fraction))
        curve = turnbull.table
    else:
        curve = life_table.kaplan_meier(records)
    whole, curve = curve, curve.thinned()
    low, high = (bound[np.searchsorted(whole.ages, curve.ages)] for bound in whole.band())
    if inputs.layout == "inventory" and len(high) and not (curve.ages % 0.25).any():
        # In bare years a row holds failures from both sides of its age, where S is still above the row's own.
        high = np.r_[1.0, high[:-1]]
    hazards = curve.cumulative_hazard()
    doubts: tuple[Doubt, ...] = ("unsettled",) if turnbull and not turnbull.converged else ()
    plotted = regression.plotted(curve.ages, hazards)
    points = curve.ages, hazards
    # A regression is drawn with the product that it was fitted to. Likelihood does not share that product's lag.
    if counts and inputs.is_since_last and inputs.fit != "regression" and not np.allclose(whole.exponents, 1):
        ages, unlagged = life_table.without_lag(counts.starts, counts.ages, counts.inspected, counts.failed)
        every = math.ceil(len(ages) / life_table.MOST_STEPS)
        points = ages[::every], unlagged[::every]
    return GroupFit(
        group,
        curve,
        hazards,
        band=(low, high),
        is_plotted=plotted,
        points=points,
        is_point_plotted=regression.plotted(*points),
        turnbull=turnbull,
        doubts=doubts,
    )


def _search(fit: GroupFit, inputs: StudyInputs) -> Solving[tuple[GroupFit, ShiftSearch | None]]:
    """Search for the best time shift, if asked. The search is returned only if it found one."""
    records, shape, is_regression = fit.group.lifetimes, inputs.fixed_shape, inputs.fit == "regression"
    if inputs.time_shift != "best" or not (is_regression or records.failures):
        return fit, None
    if is_regression and regression.fit_line(fit.curve, 0.0, shape).points <= 1 + (shape is None):
        return _doubted(fit, "no search"), None

    near: float | None = None

    def score(trial: float) -> Generator[None, None, float]:
        nonlocal near
        with suppress(NoEstimate):
            if not is_regression:
                found = yield from Likelihood(records, trial).fit(shape, near)
                near = found.life.shape
                return found.log_likelihood
            yield
            return regression.fit_line(fit.curve, trial, shape).cod or math.nan
        return math.nan

    youngest = regression.youngest_point(fit.curve) if is_regression else records.first_failure
    search = ShiftSearch(lowest=-records.oldest, youngest=youngest)
    has_spike = not is_regression and bool(records.exact.total)
    searched = fit
    for fraction in search.run(score, prefer_interior=has_spike):
        if len(search.scores) > len(searched.scores):
            searched = replace(fit, scores=tuple(search.scores.items()))
        yield _stage(SHIFT, fraction, searched)
    if math.isnan(search.best):
        return fit, None
    searched = replace(fit, scores=tuple(search.scores.items()), best_shift=search.best)
    if search.bound == "youngest" and has_spike:
        return _doubted(searched, "unbounded"), None
    return _doubted(searched, search.bound) if search.bound else searched, search


def _bootstrap(
    fit: GroupFit, shift: float, search: ShiftSearch | None, inputs: StudyInputs, stream: int
) -> Solving[GroupFit]:
    generator = np.random.default_rng(np.random.SeedSequence(inputs.seed, spawn_key=(stream,)))
    lowest = search.lowest if search else None
    for fraction, plausible in regression.bootstrap(fit.curve, shift, lowest, inputs.fixed_shape, generator):
        fit = replace(fit, plausible=plausible)
        yield _stage(BANDS, fraction, fit)
    return fit


def _likelihood_region(
    fit: GroupFit, data: Likelihood, best: LikelihoodFit, search: ShiftSearch | None, inputs: StudyInputs
) -> Solving[GroupFit]:
    """The fit with the rim of its 95% likelihood-ratio region, which spans the plausible shifts if one was fitted."""
    fit = replace(fit, life=best.life, log_likelihood=best.log_likelihood)
    is_fixed = inputs.fixed_shape is not None
    drop = likelihood.drop_95(fit.group.lifetimes, parameters=2 - is_fixed + (search is not None))
    target = best.log_likelihood - drop
    lives, is_open = yield from holding(data.rim(best.life.shape, target, is_fixed), _stage(BANDS, 0.0, fit))
    rim = stack_lives([best.life, *lives])
    fit = replace(fit, plausible=Plausible(rim, is_open=is_open))
    shifts = plausible_shifts(search, target, drop) if search else []
    if is_unbounded := "unbounded" in fit.doubts:
        # The shift is left at 0 for want of an estimate, which does not make it known.
        shifts, target = shifts_below_spike(dict(fit.scores), fit.group.lifetimes.exact.values, drop)
    other = best
    for index, trial in enumerate(shifts):
        stage = _stage(BANDS, index / RIM_SHIFTS, fit)
        with suppress(NoEstimate):
            data = Likelihood(fit.group.lifetimes, trial)
            other = yield from holding(data.fit(inputs.fixed_shape, other.life.shape), stage)
            if other.log_likelihood > target:
                level = max(target, other.log_likelihood - drop) if is_unbounded else target
                lives, _ = yield from holding(data.rim(other.life.shape, level, is_fixed, count=13), stage)
                rim = stack_lives([rim, *lives])
                fit = replace(fit, plausible=Plausible(rim, is_open=is_open))
    yield _stage(BANDS, 1.0, fit)
    return fit


def _rivals(weibull: LikelihoodFit, parameters: int, data: Likelihood) -> Generator[None, None, tuple[Rival, ...]]:
    life, exponential = weibull.life, data.fit_at(1.0)
    rivals = [
        Rival("weibull", (life.shape, life.scale), weibull.log_likelihood, parameters=parameters),
        Rival("exponential", (exponential.life.scale,), exponential.log_likelihood, parameters=1),
    ]
    start = WeibullLife(life.shape, max(life.scale + life.shift - data.shift, life.scale / 10))
    if lognormal := (yield from likelihood.fit_lognormal(data, start)):
        rivals.append(Rival("lognormal", lognormal[:2], lognormal[2], parameters=2))
    return tuple(rivals)


def _judge(fit: GroupFit, life: WeibullLife, parameters: int, inputs: StudyInputs) -> Solving[GroupFit]:
    """Compare the failures observed by age with those that the life expects."""
    turnbull, records, freedom = fit.turnbull, fit.group.lifetimes, len(fit.curve.ages) - parameters
    if not len(fit.curve.ages):
        return fit
    agreement, p_value = _agreement(fit, life), None
    if fit.group.trials or not turnbull:
        p_value = agreement.p_value(parameters)
    elif fit.log_likelihood is not None and freedom > 0 and not (turnbull.is_rounded or records.exact.total):
        # Turnbull's counts are estimates, not observations, so the test is of the two likelihoods.
        p_value = float(special.chdtrc(freedom, max(2 * (turnbull.log_likelihood - fit.log_likelihood), 0.0)))
    fit = replace(fit, agreement=agreement, deviations=agreement.deviations(), p_value=p_value)
    if not agreement.is_poor(p_value):
        return fit
    doubt: Doubt = "poor fit"
    # A line that weighs every age alike can miss the counts even where the life is truly Weibull.
    if inputs.fit == "regression":
        with suppress(NoEstimate):
            best = yield from holding(Likelihood(records, life.shift).fit(inputs.fixed_shape), _stage(BANDS, 1.0, fit))
            other = _agreement(fit, best.life)
            doubt = "poor fit" if other.is_poor(other.p_value(parameters)) else "poor line"
    return replace(fit, doubts=(doubt, *fit.doubts))


def _agreement(fit: GroupFit, life: WeibullLife) -> goodness.Agreement:
    if counts := fit.group.trials:
        return goodness.of_trials(life, counts.starts, counts.ages, counts.inspected, counts.failed)
    if fit.turnbull:
        return goodness.of_life_table(life, fit.curve)
    return goodness.of_exposure(life, fit.group.lifetimes, fit.curve)
