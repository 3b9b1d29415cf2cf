"""What other cycles of inspection would let break, replace and cost, if nothing else is done.

The years ahead seldom end with an inspection. Left at that, the cheapest cycle would be the one whose next round of
new poles fell just beyond them. So each is followed to that round, and bears the share of it that has built up.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.basics.stepping import holding
from engine.forms.history import Inspection
from engine.probability.risk.inspection import Lives
from engine.studies.fleet_risk.solve.planning.accounts import Policy, Stakes
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.risks import Risks, solve_fleet
from engine.studies.fleet_risk.solve.sampling import weighted_sample

INTERVALS = (4, 6, 8, 10, 12, 15, 20)
SAMPLE_ROWS = 1000


@dataclass(frozen=True)
class Trials:
    """The places of some rows under each cycle. They hold no prices, so they serve for any."""

    rows: Indices
    poles: Array  # That each stands for.
    cycles: tuple[Inspection | None, ...]  # No inspections, then from the most frequent. Each has its `first`.
    lives: tuple[Lives, ...]
    own: int  # The place of the owner's.
    is_sampled: bool


@dataclass(frozen=True)
class Option:
    interval: int | None
    first: int | None
    failures: float
    replacements: float
    cost: float  # Expected and discounted, with what is owed.
    owed: float  # For the part of a cycle that is unfinished at the end.


@dataclass(frozen=True)
class Intervals:
    options: tuple[Option, ...]
    own: int
    sampled: int  # Rows, or 0 if all were used.


def try_intervals(model: FleetModel, risks: Risks, given: Inspection) -> Generator[float, None, Trials]:
    fleet, years = model.fleet, model.inputs.years
    # Replacements go by age more than by risk, so part of the sample is spread over all the poles.
    consequence = fleet.inventory.numbers("consequence")[fleet.positions]
    known = consequence[~np.isnan(consequence)]
    consequence = np.nan_to_num(consequence, nan=known.mean() if len(known) else 1.0)
    yield 0.0
    risk = fleet.count * risks.cumulative
    rows, weights = weighted_sample(SAMPLE_ROWS, fleet.count, risk, risk * consequence)
    intervals = sorted({given.interval, *(interval for interval in INTERVALS if interval <= years)})
    cycles: list[Inspection | None] = [None]
    for interval in intervals:
        first = (given.first or interval) if interval == given.interval else min(given.first or interval, interval)
        cycles.append(given.model_copy(update={"interval": interval, "first": first}))
    lives = []
    for place, cycle in enumerate(cycles):
        last = max(cycle.first, years + (cycle.first - years) % cycle.interval) if cycle and cycle.first else years
        work = solve_fleet(model.changed(inspection=cycle, years=last), rows)
        lives.append((yield from holding(work, place / len(cycles))).place)
    own = intervals.index(given.interval) + 1
    return Trials(rows, fleet.count[rows] * weights, tuple(cycles), tuple(lives), own, len(rows) < len(fleet))


def compare_intervals(trials: Trials, stakes: Stakes, nothing: Policy) -> Intervals:
    """`nothing` is the whole fleet under the owner's cycle. A sample is scaled to agree with it."""
    years, prices, poles = stakes.years, stakes.prices, stakes.count.sum()
    mid_years, at_stake = prices.at_mid_years(years), stakes.consequence[trials.rows] + prices.pole

    def totals(lives: Lives) -> Array:
        """Breaks, their cost and replacements."""
        failing = lives.failing[:years]
        replaced = (lives.removed[lives.inspected <= years] @ trials.poles).sum()
        return np.array([(failing @ trials.poles).sum(), mid_years @ failing @ (trials.poles * at_stake), replaced])

    sample = totals(trials.lives[trials.own])
    exact = [nothing.failures.sum(), nothing.costs.repairs + nothing.costs.consequences, nothing.rejected.sum()]
    scales = np.divide(exact, sample, out=np.ones(3), where=sample > 0)
    options = []
    for cycle, lives in zip(trials.cycles, trials.lives, strict=True):
        failures, cost, replacements = totals(lives) * scales
        rounds = prices.pole * scales[2] * (lives.removed @ trials.poles) + prices.inspection * poles
        rounds *= prices.worth(np.minimum(lives.inspected, years))
        done = lives.inspected[lives.inspected <= years]
        start, owed = done.max(initial=0), 0.0
        if len(done) < len(rounds):
            owed = rounds[len(done)] * (years - start) / (lives.inspected[len(done)] - start)
        interval, first = (cycle.interval, cycle.first) if cycle else (None, None)
        options.append(Option(interval, first, failures, replacements, cost + rounds[: len(done)].sum() + owed, owed))
    return Intervals(tuple(options), trials.own, sampled=len(trials.rows) * trials.is_sampled)
