"""Solves some of a fleet's poles by direct quadrature, to check the tables in every year."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices, Singles
from engine.basics.stepping import holding
from engine.models.risk.solve import demands_on, perils_of
from engine.probability.risk.quadrature import outlook
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.risks import Risks

POLES_BY_RANK = 12
TOLERANCE, YEARLY_TOLERANCE = 0.02, 0.05  # In the first year and the whole period, and in any year.
# Differences are taken against at least this pf, and at least this share of the failures up to that year.
SMALLEST_CHECKED, SMALLEST_SHARE = 1e-8, 1e-5


@dataclass(frozen=True)
class Check:
    poles: int
    difference: float  # The largest, in the first year's pf and the whole period's.
    yearly_difference: float  # The largest in any year.

    @property
    def is_passed(self) -> bool:
        return self.difference <= TOLERANCE and self.yearly_difference <= YEARLY_TOLERANCE


def differences(quick: Singles, exact: Array) -> tuple[float, float]:
    """Those of `Check`, between one pole's chances of failing in each year."""
    yearly = np.abs(quick - exact) / np.maximum(exact, np.maximum(SMALLEST_SHARE * np.cumsum(exact), SMALLEST_CHECKED))
    whole = abs(quick.sum(dtype=float) - exact.sum()) / max(exact.sum(), SMALLEST_CHECKED)
    return float(np.maximum(yearly[0], whole)), float(yearly.max())


def check_tables(model: FleetModel, risks: Risks, new: Singles | None, order: Indices) -> Generator[float, None, Check]:
    """Poles from the top of the ranking to the bottom, and those that are hardest to tabulate."""
    fleet, perils = model.fleet, perils_of(model.inputs)
    by_rank = order[np.linspace(0, len(order) - 1, POLES_BY_RANK).astype(int)]
    lightest, sharpest = np.argmax(risks.failure_wind), np.argmax(fleet.line_angle)
    hardest = [np.argmin(values) for values in (fleet.age, np.fmin(fleet.remaining, 1), risks.standing_chance)]
    poles = np.unique(np.r_[by_rank, hardest, lightest, sharpest])
    cases = [(pole, risks.by_year) for pole in poles]
    if new is not None:
        cases += [(pole, new) for pole in np.unique(np.r_[by_rank[::4], lightest, sharpest])]
    found: list[tuple[float, float]] = []
    for pole, table in cases:
        demands, ageing = demands_on(model.framed(pole, is_new=table is new), perils), model.ageing_of(pole)
        work = outlook(demands, model.strength_of(pole), ageing.when_new() if table is new else ageing, len(table))
        exact = yield from holding(work, len(found) / len(cases))
        found.append(differences(table[:, pole], exact.failing))
    difference, yearly_difference = np.max(found, axis=0)
    return Check(len(poles), difference=float(difference), yearly_difference=float(yearly_difference))
