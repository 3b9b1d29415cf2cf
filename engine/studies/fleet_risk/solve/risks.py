"""Every pole's chance of failure by year, a thousand poles at a time."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Indices, Singles
from engine.basics.stepping import holding
from engine.probability.risk.demand import Demand
from engine.probability.risk.quadrature import fragility
from engine.probability.risk.tabulated import cumulative_failures, present_strengths
from engine.studies.fleet_risk.solve.poles import FleetModel, Loads

POLES_AT_ONCE = 1000
# New poles this alike, in ln(span) and in degrees, are solved as one.
SPAN_CELL, ANGLE_CELL = 0.01, 0.2


@dataclass(frozen=True)
class Risks:
    cumulative: Singles  # A row for each year, and a column for each pole.
    capacity: Array  # N·m at the groundline, when new.
    failure_wind: Array  # m/s, when new.
    in_storm: Array  # NaN with no scenario.


@dataclass(frozen=True)
class NewPoles:
    cumulative: Singles  # A row for each year, and a column for each that was solved.
    column: Indices  # For each pole of the fleet.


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
    cumulative = np.zeros((years, count), np.float32)
    risks = Risks(cumulative, capacity=np.zeros(count), failure_wind=np.zeros(count), in_storm=np.full(count, np.nan))
    for done, poles in _tasks(model, np.arange(count)):
        loads = yield from holding(model.loads(poles), done)
        demands, strength, ageing = _demands(model, loads), model.strength_of(poles[0]), model.ageing_of(poles[:, None])
        risks.cumulative[:, poles] = yield from holding(cumulative_failures(demands, strength, ageing, years), done)
        risks.failure_wind[poles], share = _at_failure(demands[0], loads.groundline)
        risks.capacity[poles] = loads.capacity * share
        if len(loads.reserves) > len(demands):
            risks.in_storm[poles] = fragility(loads.reserves[-1][:, 0], strength, *present_strengths(ageing))
    return risks


def solve_new_poles(model: FleetModel) -> Generator[float, None, NewPoles]:
    """The pole that would replace each one."""
    fleet, years = model.fleet, model.inputs.years
    cell = (fleet.decay + 1) * (model.family.max() + 1) + model.family
    for part in (np.log(fleet.span) / SPAN_CELL, np.ceil(fleet.line_angle / ANGLE_CELL)):
        cell = cell * 1000 + part.astype(int)
    yield 0.0
    _, chosen, column = np.unique(cell, return_index=True, return_inverse=True)
    found = NewPoles(np.zeros((years, len(chosen)), np.float32), column)

    for done, poles in _tasks(model, chosen):
        zeros = np.zeros((len(poles), 1))
        ageing = replace(model.ageing_of(poles[0]), age=zeros, inspected_age=zeros, remaining=zeros + np.nan)
        demands = _demands(model, (yield from holding(model.loads(poles, is_new=True), done)))
        work = cumulative_failures(demands, model.strength_of(poles[0]), ageing, years)
        found.cumulative[:, column[poles]] = yield from holding(work, done)
    return found


def _at_failure(wind: Demand, groundline: Array) -> tuple[Array, Array]:
    """The gust at which the reserve is 1, and the share of the groundline's capacity that is then in use.

    Load is all but linear in the square of the gust, so that is what is interpolated.
    """
    has_broken = wind.reserves <= 1
    rows, above = np.arange(len(has_broken)), np.argmax(has_broken, axis=1)
    below = np.maximum(above - 1, 0)
    low, high = (1 / np.maximum(wind.reserves[rows, place], 1e-9) for place in (below, above))
    part = (1 - low) / np.where(above > 0, high - low, np.inf)
    gust = np.sqrt(wind.levels[below] ** 2 + part * (wind.levels[above] ** 2 - wind.levels[below] ** 2))
    with np.errstate(divide="ignore", invalid="ignore"):
        first, second = (wind.reserves[rows, place] / groundline[rows, place] for place in (below, above))
    share = np.where(groundline[rows, above] > 0, first + part * (second - first), 1.0)
    return np.where(has_broken.any(axis=1), gust, np.inf), np.minimum(share, 1.0)
