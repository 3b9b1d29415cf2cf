"""The new poles that would stand in a fleet's places: like for like after an inspection, or as a plan sets them."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from engine.basics.arrays import Indices
from engine.basics.stepping import holding
from engine.probability.risk.inspection import Lives, renewed
from engine.probability.risk.tabulated import failures
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.tasks import tasks

SPAN_CELL = 0.2  # New poles are interpolated across this range of ln(span), times the COV of their strength.


def solve_new_poles(model: FleetModel) -> Generator[float, None, Lives]:
    """The plan's new pole at each place, renewed under any inspections."""
    fleet = model.fleet
    is_alike = all(model.replacement_for(build) == build for build in fleet.builds)
    if model.successor and is_alike and np.array_equal(model.new_scale, fleet.strength_scale):
        return model.successor
    return (yield from lives_when_new(model, np.arange(len(fleet)), is_planned=True))


def lives_when_new(model: FleetModel, poles: Indices, *, is_planned: bool) -> Generator[float, None, Lives]:
    """Of poles that differ only a little in span, the shortest and longest are solved, and ln(pf) is interpolated."""
    years, spans, cycle = model.inputs.years, np.log(model.fleet.span[poles]), model.site.cycle
    cycle = cycle and cycle.when_new()
    shortest, longest = yield from holding(_ends_of_cells(model, poles), 0.0)
    found, is_solved = Lives.zeros(years, cycle, len(poles)), np.zeros(len(poles), bool)
    is_solved[shortest] = is_solved[longest] = True
    solved = np.flatnonzero(is_solved)
    for done, places in tasks(model, poles[solved]):
        own = poles[solved[places]]
        _, exposure = yield from holding(model.exposed(own, is_new=is_planned), done)
        strength, ageing = model.strength_of(own[0]), model.ageing_of(own[:, None]).when_new()
        lives = (yield from holding(failures(exposure.when_new(), strength, ageing, years, cycle), done)).lives
        found.put(solved[places], renewed(lives))
    share = ((spans - spans[shortest]) / np.maximum(spans[longest] - spans[shortest], 1e-12)).astype(np.float32)
    for year in (*found.failing, *found.removed):
        yield 1.0
        logarithms = np.log(year + 1e-30)
        year[:] = np.exp(logarithms[shortest] * (1 - share) + logarithms[longest] * share)
    return found


def _ends_of_cells(model: FleetModel, poles: Indices) -> Generator[None, None, tuple[Indices, Indices]]:
    """For each pole, the two with the shortest and longest span among those that are all but the same when new."""
    fleet, family, spans = model.fleet, model.family[poles], model.fleet.span[poles]
    widths = SPAN_CELL * np.minimum([model.cov_of(build) for build in fleet.builds], 0.2)[fleet.build[poles]]
    cell = (fleet.decay[poles] + 2) * fleet.does_decay[poles] * (family.max() + 1) + family
    cell = np.unique(cell, return_inverse=True)[1]
    parts = [fleet.line_angle[poles], np.floor(np.log(spans) / widths), fleet.strength_scale[poles]]
    for part in [*parts, np.nan_to_num(fleet.line_bearing[poles], nan=-1)] if model.site.compass.centres else parts:
        yield
        if part.min() == part.max():
            continue
        values, codes = np.unique(part, return_inverse=True)
        yield
        cell = np.unique(cell * len(values) + codes, return_inverse=True)[1]
    yield
    by_span = np.argsort(spans)
    shortest, longest = np.full(cell.max() + 1, len(cell)), np.zeros(cell.max() + 1, int)
    yield
    np.minimum.at(shortest, cell[by_span], np.arange(len(cell)))
    np.maximum.at(longest, cell[by_span], np.arange(len(cell)))
    return by_span[shortest][cell], by_span[longest][cell]
