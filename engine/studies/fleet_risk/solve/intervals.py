"""What other cycles of inspection would let break, replace and cost, if nothing else is done.

An inspection buys poles that outlast the years ahead. Charged in full, they would favour having no inspections, or the
cycle whose next round falls just beyond the end. So what is then left of each purchase is credited, in a straight line:
a pole over its mean age at rejection, and the last inspection over its interval.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Floats, Indices
from engine.forms.history import Inspection
from engine.models.risk.solve import life_of
from engine.probability.risk.inspection import Lives
from engine.studies.fleet_risk.inputs.screening import Fleet
from engine.studies.fleet_risk.solve.planning.accounts import Policy, Stakes
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.risks import Risks, solve_places
from engine.studies.fleet_risk.solve.sampling import weighted_sample

INTERVALS = (4, 6, 8, 10, 12, 15, 20)
SAMPLE_ROWS = 1000


@dataclass(frozen=True)
class Trials:
    """The places of some rows under each cycle. They hold no prices, so they serve for any."""

    rows: Indices
    poles: Array  # That each stands for.
    mean_life: Array  # Years to the rejection of a new pole. NaN where it does not decay.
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
    cost: float  # Expected and discounted.
    credit: float  # Likewise, for what is left at the end of the new poles and the last inspection.

    @property
    def net_cost(self) -> float:
        return self.cost - self.credit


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
    # A cycle that starts only as the years end could not be told from none.
    others = (
        interval for interval in INTERVALS if interval <= years and min(given.first or interval, interval) < years
    )
    intervals = sorted({given.interval, *others})
    cycles: list[Inspection | None] = [None]
    for interval in intervals:
        first = (given.first or interval) if interval == given.interval else min(given.first or interval, interval)
        cycles.append(given.model_copy(update={"interval": interval, "first": first}))
    own = intervals.index(given.interval) + 1
    untried = [model.changed(inspection=cycle).site.cycle for cycle in (*cycles[:own], *cycles[own + 1 :])]
    lives = yield from solve_places(model, rows, untried)
    lives.insert(own, risks.place.rows(rows))
    return Trials(
        rows=rows,
        poles=fleet.count[rows] * weights,
        mean_life=_mean_lives(fleet, rows),
        cycles=tuple(cycles),
        lives=tuple(lives),
        own=own,
        is_sampled=len(rows) < len(fleet),
    )


def _mean_lives(fleet: Fleet, rows: Indices) -> Array:
    means = np.array([max(float(life.mean()), 1.0) if life else np.nan for life in map(life_of, fleet.decays)])
    return np.where(fleet.does_decay[rows], means[fleet.decay[rows]], np.nan)


def compare_intervals(trials: Trials, stakes: Stakes, nothing: Policy) -> Intervals:
    """`nothing` is the whole fleet under the owner's cycle. A sample is scaled to agree with it."""
    years, prices = stakes.years, stakes.prices
    mid_years, at_stake = prices.at_mid_years(years), stakes.consequence[trials.rows] + prices.pole
    visit, at_end = prices.inspection * stakes.count.sum(), float(prices.worth(np.array(years)))

    def totals(lives: Lives) -> Array:
        """Breaks, their cost and replacements."""
        losses = mid_years @ lives.failing @ (trials.poles * at_stake)
        return np.array([(lives.failing @ trials.poles).sum(), losses, (lives.removed @ trials.poles).sum()])

    def unused(chances: Floats, times: Floats | Indices) -> float:
        """In whole poles, the life left at the end in those that are bought with these chances at these times."""
        shares = np.fmax(1 - (years - times)[:, None] / trials.mean_life, 0.0)
        return float((chances * shares).sum(axis=0) @ trials.poles)

    sample = totals(trials.lives[trials.own])
    exact = [nothing.failures.sum(), nothing.costs.repairs + nothing.costs.consequences, nothing.rejected.sum()]
    scales = np.divide(exact, sample, out=np.ones(3), where=sample > 0)
    options = []
    for cycle, lives in zip(trials.cycles, trials.lives, strict=True):
        failures, losses, replacements = totals(lives) * scales
        rounds = prices.pole * scales[2] * (lives.removed @ trials.poles) + visit
        poles_left = scales[0] * unused(lives.failing, np.arange(years) + 0.5)
        poles_left += scales[2] * unused(lives.removed, lives.inspected)
        visit_left = 1 - (years - lives.inspected[-1]) / cycle.interval if cycle and len(rounds) else 0.0
        options.append(
            Option(
                interval=cycle.interval if cycle else None,
                first=cycle.first if cycle else None,
                failures=failures,
                replacements=replacements,
                cost=losses + rounds @ prices.worth(lives.inspected),
                credit=(prices.pole * poles_left + visit * visit_left) * at_end,
            )
        )
    return Intervals(tuple(options), trials.own, sampled=len(trials.rows) * trials.is_sampled)
