"""The 95% bounds of a group's figures, and a regression's answer set beside likelihood's."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from types import MappingProxyType

import numpy as np

from engine.basics.arrays import Array
from engine.probability.survival.likelihood import scale_bound_without_failures
from engine.probability.survival.weibull import Plausible, WeibullLife, stack_lives
from engine.studies.service_life.inputs import StudyInputs
from engine.studies.service_life.solve.results import Answer, GroupFit

COMPARED = ("mean_life", "replacement_age", "shape", "scale", "time_shift")


def _quantities(inputs: StudyInputs) -> dict[str, Callable[[WeibullLife], Array]]:
    return {
        "mean_life": lambda life: life.mean(),
        "replacement_age": lambda life: np.maximum(life.age_at(inputs.allowed_fraction), 0.0),
        "scale": lambda life: life.scale,
        "shape": lambda life: life.shape,
        "time_shift": lambda life: life.shift,
        "fraction_failed": lambda life: 1 - life.survival(inputs.comparison_age),
    }


def bounded(fit: GroupFit, inputs: StudyInputs) -> GroupFit:
    """The fit with the 95% bounds of each quantity that the tables show."""
    quantities, bounds = _quantities(inputs), {}
    records, shape, shift = fit.group.lifetimes, inputs.fixed_shape, inputs.given_shift
    if fit.plausible:
        for key, quantity in quantities.items():
            low, high = fit.plausible.bounds(quantity)
            bounds[key] = float(low[0]), float(high[0])
    elif shape and not records.failures and (scale := scale_bound_without_failures(records, shape, shift)):
        least = WeibullLife(shape=shape, scale=scale, shift=shift)
        bounds = {key: (float(quantities[key](least)), math.inf) for key in ("mean_life", "replacement_age", "scale")}
    return replace(fit, bounds=MappingProxyType(bounds))


def beside_likelihood(line: GroupFit, likeliest: GroupFit, inputs: StudyInputs) -> GroupFit:
    """The regression with both answers, and with bounds that take in likelihood's.

    A bootstrap repeats the line's bias, so its percentiles alone can miss the truth every time.
    """
    if not (line.life and likeliest.life and likeliest.plausible):
        return line
    ours, theirs = (
        Answer(
            method,
            values=MappingProxyType({key: float(_quantities(inputs)[key](life)) for key in COMPARED}),
            bounds=bounded(fit, inputs).bounds,
        )
        for method, fit, life in (("regression", line, line.life), ("likelihood", likeliest, likeliest.life))
    )
    refits = [line.plausible.lives] if line.plausible else []
    plausible = Plausible(
        stack_lives([*refits, likeliest.plausible.lives, line.life]),
        resamples=line.plausible.resamples if line.plausible else 0,
        is_open=likeliest.plausible.is_open,
    )
    line = replace(line, line_shapes=ours.bounds.get("shape", (ours.values["shape"],) * 2))
    # The bootstrap's own percentiles serve the comparison, but are not to be shown as 95% bounds.
    line = replace(line, methods=(replace(ours, bounds=MappingProxyType({})), theirs), plausible=plausible)
    # An unbounded likelihood has bounds, but its shift of 0 is no estimate to hold against the line.
    if _lies_outside(ours, theirs) or ("unbounded" not in likeliest.doubts and _lies_outside(theirs, ours)):
        return replace(line, doubts=("likelihood differs", *line.doubts))
    return line


def _lies_outside(answer: Answer, other: Answer) -> bool:
    return any(
        not low - 1e-9 <= answer.values[key] <= high + 1e-9
        for key, (low, high) in other.bounds.items()
        if key in COMPARED
    )
