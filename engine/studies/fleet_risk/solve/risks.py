"""Every pole's chance of failure by year, some hundreds of poles at a time."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Indices, Singles
from engine.basics.stepping import holding, relay
from engine.probability.risk.demand import Demand
from engine.probability.risk.exposure import Exposure
from engine.probability.risk.inspection import Cycle, Lives, renewed
from engine.probability.risk.tabulated import failures
from engine.studies.fleet_risk.solve.breaking import failure_winds, weakest_hardware, weakest_parts
from engine.studies.fleet_risk.solve.fragilities import Feeders, FeederTally, in_scenario, scenario_demand
from engine.studies.fleet_risk.solve.new_poles import Newcomers, lives_when_new
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.tasks import tasks

SHARE_OF_PRESENT, RENEWED_AT_ONCE = 0.9, 50_000


@dataclass(frozen=True)
class Risks:
    """Each figure is for one of the poles that a row stands for."""

    own: Lives  # Of the present pole alone.
    place: Lives  # Its first failure and its replacements, with the new poles that inspections set.
    successor: Lives | None  # The same for such a new pole, from when it is set.
    cumulative: Array  # Of `place`, over all the years.
    standing_chance: Array  # That a pole so described gets through the years and storms survived.
    capacity: Array  # N·m at the groundline, when new.
    failure_wind: Array  # m/s, when new.
    in_storm: Array  # NaN with no scenario.
    weakest_part: Indices  # As `breaking` numbers them.
    feeders: Feeders | None = None

    @property
    def by_year(self) -> Singles:
        """The chance of failing in each year (rows), for each pole (columns)."""
        return np.asarray(self.place.failing, np.float32)

    @property
    def annual(self) -> Array:
        return self.by_year[0].astype(float)


def solve_fleet(model: FleetModel, alike: Newcomers | None = None) -> Generator[float, None, Risks]:
    """Solves the guyed poles of `alike` while their loads are at hand, and all of it if inspections need them."""
    fleet, years, cycle, count = model.fleet, model.inputs.years, model.site.cycle, len(model.fleet)
    own, poles = Lives.zeros(years, cycle, count), np.arange(count)
    risks = Risks(
        own=own,
        place=own,
        successor=None,
        cumulative=np.zeros(count),
        standing_chance=np.zeros(count),
        capacity=np.zeros(count),
        failure_wind=np.zeros(count),
        in_storm=np.full(count, np.nan),
        weakest_part=np.zeros(count, np.intp),
    )
    tally = None if fleet.feeder is None else FeederTally(model, fleet.feeder.codes, len(fleet.feeder.names))
    share = SHARE_OF_PRESENT if len(own.inspected) else 1.0
    alike = alike or (Newcomers(model, is_planned=False) if len(own.inspected) else None)
    for before, run in tasks(model, poles):
        exposure = yield from holding(_solve_run(model, run, risks, tally), share * before)
        if alike and model.is_guyed[run[0]]:
            yield from holding(alike.solve(run, exposure), share * before)
    if alike and len(own.inspected):
        successor = yield from relay(alike.complete(), lambda done: share + (1 - share) * done)
        risks = replace(risks, place=Lives.zeros(years, cycle, count), successor=successor)
    for first in range(0, count, RENEWED_AT_ONCE):
        yield 1.0
        rows = slice(first, first + RENEWED_AT_ONCE)
        if risks.successor:
            risks.place.put(rows, renewed(own.rows(rows), risks.successor.rows(rows)))
        risks.cumulative[rows] = np.minimum(risks.by_year[:, rows].sum(axis=0, dtype=float), 1)
    return replace(risks, feeders=(yield from holding(tally.totals(risks.annual), 1.0))) if tally else risks


def _solve_run(
    model: FleetModel, run: Indices, risks: Risks, tally: FeederTally | None
) -> Generator[None, None, Exposure]:
    """Fills in the `risks` of one of the `tasks`. All that needs the loads comes first, since those are large."""
    exposures, scenarios, shared, is_guyed = [], [], [], model.is_guyed[run[0]]
    for piece in model.pieces(run):
        poles = run[piece]
        loads, exposure = yield from model.exposed(poles)
        exposures.append(exposure)
        risks.failure_wind[poles], risks.capacity[poles] = yield from failure_winds(model, poles, loads)
        if is_guyed:
            risks.weakest_part[poles] = weakest_hardware(loads, exposure)
        if model.loading.scenario:
            scenarios.append(scenario_demand(model, poles, loads, exposure))
        if tally:
            yield
            shared.append(tally.demands(poles, loads, exposure))
    yield
    exposure, ageing = Exposure.joined(exposures), model.ageing_of(run[:, None])
    found = yield from failures(exposure, model.strength_of(run[0]), ageing, model.inputs.years, model.site.cycle)
    risks.own.put(run, found.lives)
    risks.standing_chance[run] = found.standing_chance
    if is_guyed:
        risks.weakest_part[run] = weakest_parts(risks.weakest_part[run], found)
    if scenarios:
        risks.in_storm[run] = yield from in_scenario(model, run, Demand.joined(scenarios), exposure)
    if tally:
        yield from tally.add(run, [Demand.joined(each) for each in zip(*shared, strict=True)], exposure)
    return exposure


def solve_places(
    model: FleetModel, rows: Indices, cycles: Sequence[Cycle | None]
) -> Generator[float, None, list[Lives]]:
    """The `Risks.place` of some rows, under each of some cycles."""
    years = model.inputs.years
    found = [Lives.zeros(years, cycle, len(rows)) for cycle in cycles]
    for done, places in tasks(model, rows):
        run = rows[places]
        exposure = yield from holding(model.exposure_of(run), done)
        strength, ageing = model.strength_of(run[0]), model.ageing_of(run[:, None])
        for lives, cycle in zip(found, cycles, strict=True):
            own = (yield from holding(failures(exposure, strength, ageing, years, cycle), done)).lives
            if cycle and years > cycle.first:
                work = lives_when_new(model, run, exposure, years - cycle.first, cycle)
                own = renewed(own, (yield from holding(work, done)))
            lives.put(places, own)
    return found
