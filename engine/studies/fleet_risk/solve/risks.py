"""Every pole's chance of failure by year, a thousand poles at a time."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices, Singles
from engine.basics.stepping import holding
from engine.probability.risk.demand import Demand
from engine.probability.risk.tabulated import failures
from engine.studies.fleet_risk.solve.poles import FleetModel, Loads

POLES_AT_ONCE = 1000
SPAN_CELL = 0.2  # New poles are interpolated across this range of ln(span), times the COV of their strength.


@dataclass(frozen=True)
class Risks:
    by_year: Singles  # The chance of failing in each year (rows), for each pole (columns).
    cumulative: Array  # Over all the years.
    standing_chance: Array  # That a pole so described gets through the years since its inspection.
    capacity: Array  # N·m at the groundline, when new.
    failure_wind: Array  # m/s, when new.
    in_storm: Array  # NaN with no scenario.

    @property
    def annual(self) -> Array:
        return self.by_year[0].astype(float)


def _batches(model: FleetModel) -> Indices:
    """Poles of one batch share the scatter of their strength and their decay."""
    _, by_cov = np.unique([model.cov_of(build) for build in model.fleet.builds], return_inverse=True)
    return (model.fleet.decay + 1) * (by_cov.max() + 1) + by_cov[model.fleet.build]


def _tasks(model: FleetModel, poles: Indices) -> Iterator[tuple[float, Indices]]:
    """Runs of poles from one batch, family by family, each with the share that comes before it."""
    batch, done = _batches(model)[poles], 0
    order = np.argsort(batch * (model.family.max() + 1) + model.family[poles], kind="stable")
    for own in np.split(poles[order], np.flatnonzero(np.diff(batch[order])) + 1):
        for part in np.array_split(own, math.ceil(len(own) / POLES_AT_ONCE)):
            yield done / len(poles), part
            done += len(part)


def _demands(model: FleetModel, loads: Loads) -> list[Demand]:
    return [peril.demand(reserves) for peril, reserves in zip(model.perils, loads.reserves, strict=False)]


def solve_fleet(model: FleetModel) -> Generator[float, None, Risks]:
    count, years = len(model.fleet), model.inputs.years
    columns = {
        name: np.zeros(count) for name in ("cumulative", "standing_chance", "capacity", "failure_wind", "in_storm")
    }
    risks = Risks(np.zeros((years, count), np.float32), **columns)
    for done, poles in _tasks(model, np.arange(count)):
        loads = yield from holding(model.loads(poles), done)
        demands, strength, ageing = _demands(model, loads), model.strength_of(poles[0]), model.ageing_of(poles[:, None])
        storm = loads.reserves[-1][:, 0] if len(loads.reserves) > len(demands) else None
        found = yield from holding(failures(demands, strength, ageing, years, storm), done)
        risks.by_year[:, poles], risks.in_storm[poles] = found.by_year, found.in_storm
        risks.cumulative[poles] = np.minimum(found.by_year.sum(axis=0, dtype=float), 1)
        risks.standing_chance[poles] = found.standing_chance
        gust, share = _at_failure(demands[0], loads.groundline)
        # The weakest section can change between calm and the first level, which is too far to interpolate across.
        if (is_frail := (gust > 0) & (gust < demands[0].levels[1])).any():
            light = yield from holding(model.loads(poles[is_frail], is_light=True), done)
            gust[is_frail], share[is_frail] = _at_failure(model.light_wind.demand(light.reserves[0]), light.groundline)
        risks.failure_wind[poles] = gust
        risks.capacity[poles] = loads.capacity * share
    return risks


def solve_new_poles(model: FleetModel) -> Generator[float, None, Singles]:
    """`Risks.by_year` of the pole that would replace each one.

    Of poles that differ only a little in span, the shortest and the longest are solved, and ln(pf) is interpolated.
    """
    fleet, years, spans = model.fleet, model.inputs.years, np.log(model.fleet.span)
    shortest, longest = yield from holding(_ends_of_cells(model), 0.0)
    found, is_solved = np.zeros((years, len(fleet)), np.float32), np.zeros(len(fleet), bool)
    is_solved[shortest] = is_solved[longest] = True
    for done, poles in _tasks(model, np.flatnonzero(is_solved)):
        demands = _demands(model, (yield from holding(model.loads(poles, is_new=True), done)))
        work = failures(demands, model.strength_of(poles[0]), model.ageing_of(poles[:, None]).when_new(), years)
        found[:, poles] = (yield from holding(work, done)).by_year
    share = ((spans - spans[shortest]) / np.maximum(spans[longest] - spans[shortest], 1e-12)).astype(np.float32)
    for year in found:
        yield 1.0
        logarithms = np.log(year + 1e-30)
        year[:] = np.exp(logarithms[shortest] * (1 - share) + logarithms[longest] * share)
    return found


def _ends_of_cells(model: FleetModel) -> Generator[None, None, tuple[Indices, Indices]]:
    """For each pole, the two with the shortest and longest span among those that are all but the same when new."""
    fleet = model.fleet
    widths = SPAN_CELL * np.minimum([model.cov_of(build) for build in fleet.builds], 0.2)[fleet.build]
    cell = (fleet.decay + 1) * (model.family.max() + 1) + model.family
    for part in (fleet.line_angle, np.floor(np.log(fleet.span) / widths)):
        yield
        values, codes = np.unique(part, return_inverse=True)
        yield
        cell = np.unique(cell * len(values) + codes, return_inverse=True)[1]
    yield
    by_span = np.argsort(fleet.span)
    shortest, longest = np.full(cell.max() + 1, len(cell)), np.zeros(cell.max() + 1, int)
    yield
    np.minimum.at(shortest, cell[by_span], np.arange(len(cell)))
    np.maximum.at(longest, cell[by_span], np.arange(len(cell)))
    return by_span[shortest][cell], by_span[longest][cell]


def _at_failure(wind: Demand, groundline: Array) -> tuple[Array, Array]:
    """The gust at which the reserve is 1, and the share of the groundline's capacity that is then in use.

    Load is all but linear in the square of the gust, so that is what is interpolated. A third level takes out the
    slight bend that wire tension and P-delta add (Newton's divided differences).
    """
    has_broken = wind.reserves <= 1
    rows, above = np.arange(len(has_broken)), np.argmax(has_broken, axis=1)
    below = np.maximum(above - 1, 0)
    low, high = (1 / np.maximum(wind.reserves[rows, place], 1e-9) for place in (below, above))
    part = (1 - low) / np.where(above > 0, high - low, np.inf)
    beyond, squares = np.minimum(above + 1, len(wind.levels) - 1), wind.levels**2
    third, step = 1 / np.maximum(wind.reserves[rows, beyond], 1e-9), squares[above] - squares[below]
    with np.errstate(divide="ignore", invalid="ignore"):
        bend = ((squares[beyond] - squares[above]) / (third - high) - step / (high - low)) / (third - low)
        bend = np.where((above > 0) & (third > high) & np.isfinite(bend), bend, 0.0)
        gust = np.sqrt(squares[below] + np.clip(part * step + bend * (1 - low) * (1 - high), 0, step))
        first, second = (wind.reserves[rows, place] / groundline[rows, place] for place in (below, above))
    share = np.where(groundline[rows, above] > 0, first + part * (second - first), 1.0)
    return np.where(has_broken.any(axis=1), gust, np.inf), np.minimum(share, 1.0)
