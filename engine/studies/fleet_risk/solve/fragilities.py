"""What one storm does to many poles at once. They share its strength and its direction, but not their own strengths."""

from __future__ import annotations

from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from engine.basics.arrays import Array, Floats, Indices
from engine.basics.errors import UserError
from engine.basics.stepping import holding
from engine.probability.risk.demand import Demand, chance_of
from engine.probability.risk.exposure import Exposure
from engine.probability.risk.standing import Standing
from engine.probability.risk.tabulated import standings
from engine.studies.fleet_risk.solve.loading import Loads
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.tasks import tasks

MIDYEAR = 0.5
MOST_FEEDERS, FEEDERS_AT_ONCE = 50_000, 20


@dataclass(frozen=True)
class Feeders:
    """By the code of each feeder, for the coming year."""

    poles: Array
    annual_failures: Array
    any_pf: Array  # The chance of losing at least one pole.


def _standings(model: FleetModel, poles: Indices, exposure: Exposure) -> Iterator[tuple[Indices, Standing]]:
    return standings(exposure, model.strength_of(poles[0]), model.ageing_of(poles[:, None]), years=1, is_exact=False)


def _averaged(standing: Standing, demand: Demand, years_on: float) -> Array:
    return np.sum(demand.shares[..., None] * standing.fragility(demand, years_on), axis=1)


def scenario_demand(model: FleetModel, poles: Indices, loads: Loads, exposure: Exposure) -> Demand:
    site, scenario = model.site, model.loading.scenario
    assert scenario is not None
    spread = site.compass.spread(loads.arounds[-1], model.fleet.line_bearing[poles])
    return exposure.demand(site.climate, (scenario.hazard, scenario.levels), spread, is_wind=False)


def in_scenario(model: FleetModel, poles: Indices, demand: Demand, exposure: Exposure) -> Generator[None, None, Array]:
    """The chance that the study's storm breaks each of a run of poles today."""
    found = np.empty(len(poles))
    strength, ageing = model.strength_of(poles[0]), model.ageing_of(poles[:, None])
    for rows, standing in standings(exposure, strength, ageing, years=1, is_exact=True):
        yield
        found[rows] = _averaged(standing, demand.rows(rows), 0.0)[:, -1]
    return found


def expected_breaks(model: FleetModel, poles: Indices, weights: Array) -> Generator[float, None, list[Array]]:
    """For each peril, Σ weight × the chance that a storm of each level breaks the pole in the coming year."""
    totals = [np.zeros(len(peril.levels)) for peril in model.perils]
    for done, places in tasks(model, poles):
        exposure = yield from holding(model.exposure_of(poles[places]), done)
        for rows, standing in _standings(model, poles[places], exposure):
            yield done
            for total, demand in zip(totals, exposure.demands, strict=True):
                total += weights[places[rows]] @ _averaged(standing, demand.rows(rows), MIDYEAR)
    return totals


class FeederTally:
    """Adds up -ln(1 - F) over each feeder's poles, for each peril, true direction and level.

    Then any_pf = Σ w_j ∫ [1 - Π(1 - F_i(v, φ_j))] dF(v). A pole with no bearing has its mean F in every direction.
    """

    def __init__(self, model: FleetModel, codes: Indices, count: int) -> None:
        if count > MOST_FEEDERS:
            raise UserError(f"inventory: Its Feeder column has {count:,} names. The limit is {MOST_FEEDERS:,}.")
        self._model, self._codes, compass = model, codes, model.site.compass
        self._weights = np.ones(1) if np.isnan(model.fleet.line_bearing).all() else compass.nodes(compass.directions)[1]
        self._sums = [np.zeros((count, len(self._weights), len(peril.levels)), np.float32) for peril in model.perils]

    def demands(self, poles: Indices, loads: Loads, exposure: Exposure) -> tuple[Demand, ...]:
        """Each peril's, in the true directions that all the poles share."""
        site, bearings, demands = self._model.site, self._model.fleet.line_bearing[poles], exposure.demands
        if len(self._weights) == 1 or np.isnan(bearings).all():
            return demands
        if site.compass.centres and demands[0].reserves.shape[1] == len(self._weights):
            return demands
        return tuple(
            exposure.demand(site.climate, source, site.compass.spread(around, bearings, True), demand.is_wind)
            for source, around, demand in zip(site.climate.hazards, loads.arounds, demands, strict=False)
        )

    def add(self, poles: Indices, demands: Sequence[Demand], exposure: Exposure) -> Generator[None, None, None]:
        fleet = self._model.fleet
        bearings = fleet.line_bearing[poles]
        for rows, standing in _standings(self._model, poles, exposure):
            yield
            feeders, places = np.unique(self._codes[poles[rows]], return_inverse=True)
            adding = csr_array((fleet.count[poles[rows]].astype(np.float32), (places, np.arange(len(rows)))))
            is_unknown = np.isnan(bearings[rows])[:, None, None]
            for sums, demand in zip(self._sums, demands, strict=True):
                own = demand.rows(rows)
                rates: Floats = standing.rates(own, MIDYEAR)
                if is_unknown.any() and not own.is_one_way:
                    mean = np.sum(chance_of(rates.astype(float)) * own.shares[..., None], axis=1, keepdims=True)
                    mean = -np.log1p(-np.minimum(mean, 1 - 1e-15))
                    rates = mean if is_unknown.all() else np.where(is_unknown, mean, rates[:, : len(self._weights)])
                rates = rates[:, : len(self._weights)]
                sums[feeders] += (adding @ rates.reshape(len(rows), -1)).reshape(len(feeders), *rates.shape[1:])

    def totals(self, annual: Array) -> Generator[None, None, Feeders]:
        """`annual` is each pole's chance of failing in the coming year."""
        counts, count = self._model.fleet.count, len(self._sums[0])
        poles, expected = (np.bincount(self._codes, own, count).astype(float) for own in (counts, counts * annual))
        riskiest, found = np.zeros((2, count))
        np.maximum.at(riskiest, self._codes, annual)
        demands: Sequence[Demand] = [peril.demand(np.ones(len(peril.levels))) for peril in self._model.perils]
        for first in range(0, count, FEEDERS_AT_ONCE):
            yield
            own = slice(first, first + FEEDERS_AT_ONCE)
            for sums, demand in zip(self._sums, demands, strict=True):
                found[own] += (1 - found[own]) * (
                    demand.over_the_year(-np.expm1(-sums[own].astype(float))) @ self._weights
                )
        # These bounds always hold, and keep two sets of grids from disagreeing over a feeder of one pole.
        return Feeders(poles, expected, any_pf=np.clip(found, riskiest, expected))
