"""Every pole's chance of failure by year, some hundreds of poles at a time."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Indices, Singles
from engine.basics.stepping import holding, relay
from engine.probability.risk.inspection import Lives, renewed
from engine.probability.risk.tabulated import failures
from engine.studies.fleet_risk.solve.breaking import failure_winds, weakest_parts
from engine.studies.fleet_risk.solve.fragilities import Feeders, FeederTally, in_scenario
from engine.studies.fleet_risk.solve.new_poles import lives_when_new, solve_new_poles
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.tasks import tasks

__all__ = ["Risks", "solve_fleet", "solve_new_poles"]

SHARE_OF_PRESENT, RENEWED_AT_ONCE = 0.7, 50_000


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


def solve_fleet(model: FleetModel, poles: Indices | None = None) -> Generator[float, None, Risks]:
    """Of every row, with its feeders; or of these places in the fleet alone, without those or the scenario."""
    fleet, years, cycle, is_whole = model.fleet, model.inputs.years, model.site.cycle, poles is None
    poles = np.arange(len(fleet)) if poles is None else poles
    own, count = Lives.zeros(years, cycle, len(poles)), len(poles)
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
    tally = None
    if is_whole and fleet.feeder is not None:
        tally = FeederTally(model, fleet.feeder.codes, len(fleet.feeder.names))
    share = SHARE_OF_PRESENT if len(own.inspected) else 1.0
    for before, places in tasks(model, poles):
        done, run = share * before, poles[places]
        loads, exposure = yield from holding(model.exposed(run), done)
        work = failures(exposure, model.strength_of(run[0]), model.ageing_of(run[:, None]), years, cycle)
        found = yield from holding(work, done)
        own.put(places, found.lives)
        risks.standing_chance[places] = found.standing_chance
        risks.failure_wind[places], risks.capacity[places] = yield from holding(failure_winds(model, run, loads), done)
        if model.is_guyed[run[0]]:
            risks.weakest_part[places] = weakest_parts(model, run, loads, found)
        if is_whole and model.loading.scenario:
            risks.in_storm[places] = yield from holding(in_scenario(model, run, loads, exposure), done)
        if tally:
            yield from holding(tally.add(run, loads, exposure), done)
    if len(own.inspected):
        new = lives_when_new(model, poles, is_planned=False)
        successor = yield from relay(new, lambda done: share + (1 - share) * done)
        risks = replace(risks, place=Lives.zeros(years, cycle, count), successor=successor)
        model.successor = successor if is_whole else model.successor
    for first in range(0, count, RENEWED_AT_ONCE):
        yield 1.0
        rows = slice(first, first + RENEWED_AT_ONCE)
        if risks.successor:
            risks.place.put(rows, renewed(own.rows(rows), risks.successor.rows(rows)))
        risks.cumulative[rows] = np.minimum(risks.by_year[:, rows].sum(axis=0, dtype=float), 1)
    return replace(risks, feeders=(yield from holding(tally.totals(risks.annual), 1.0))) if tally else risks
