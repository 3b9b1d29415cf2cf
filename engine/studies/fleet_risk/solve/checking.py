"""Solves some of a fleet's poles by direct quadrature, to check the tables in every year."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Floats, Indices
from engine.basics.stepping import holding
from engine.probability.risk.inspection import Lives
from engine.probability.risk.quadrature import Outlook, outlook
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.risks import Risks

POLES_BY_RANK, GUYED = 12, 3
TOLERANCE, YEARLY_TOLERANCE = 0.02, 0.05  # In the first year and the whole period, and in any year.
# Differences are taken against at least this pf, and at least this share of the failures up to that year.
SMALLEST_CHECKED, SMALLEST_SHARE = 1e-8, 1e-5
ALL_BUT_GONE = 0.01  # Once a smaller share of such poles is left, against at least this.
AFTER_A_PEAK = 0.01  # And against this share of the year before, when the last of such poles may be going.


@dataclass(frozen=True)
class Check:
    poles: int
    difference: float  # The largest, in the first year's pf and the whole period's.
    yearly_difference: float  # The largest in any year.

    @property
    def is_passed(self) -> bool:
        return self.difference <= TOLERANCE and self.yearly_difference <= YEARLY_TOLERANCE


def differences(quick: Floats, exact: Array) -> tuple[float, float]:
    """Those of `Check`, between one pole's chances of failing in each year."""
    failed = np.cumsum(exact)
    floors = np.where(failed - exact > 1 - ALL_BUT_GONE, ALL_BUT_GONE, SMALLEST_SHARE * failed)
    floors[1:] = np.maximum(floors[1:], AFTER_A_PEAK * exact[:-1])
    yearly = np.abs(quick - exact) / np.maximum(exact, np.maximum(floors, SMALLEST_CHECKED))
    whole = abs(quick.sum(dtype=float) - exact.sum()) / max(exact.sum(), SMALLEST_CHECKED)
    return float(np.maximum(yearly[0], whole)), float(yearly.max())


def solve_directly(model: FleetModel, pole: int, is_new: bool = False) -> Generator[None, None, Outlook]:
    """One pole of the fleet, or the one that a plan would set in its place."""
    exposure = yield from model.exposed_exactly(pole, is_new)
    ageing, cycle = model.ageing_of(pole), model.site.cycle
    if is_new:
        exposure, ageing, cycle = exposure.when_new(), ageing.when_new(), cycle and cycle.when_new()
    return (yield from holding(outlook(exposure, model.strength_of(pole), ageing, model.inputs.years, cycle), None))


def check_tables(model: FleetModel, risks: Risks, new: Lives | None, order: Indices) -> Generator[float, None, Check]:
    """Poles from the top of the ranking to the bottom, and those that are hardest to tabulate."""
    fleet = model.fleet
    by_rank = order[np.linspace(0, len(order) - 1, POLES_BY_RANK).astype(int)]
    lightest, sharpest = np.argmax(risks.failure_wind), np.argmax(fleet.line_angle)
    hardest = [np.argmin(values) for values in (fleet.age, np.fmin(fleet.remaining, 1), risks.standing_chance)]
    poles = _few_guyed(model, np.r_[order[model.is_guyed[order]][:1], sharpest, by_rank, hardest, lightest], GUYED)
    cases = [(pole, False) for pole in poles]
    if new is not None:
        cases += [(pole, True) for pole in _few_guyed(model, np.r_[by_rank[::4], lightest, sharpest], 1)]
    found: list[tuple[float, float]] = []
    for pole, is_new in cases:
        exact = yield from holding(solve_directly(model, pole, is_new), len(found) / len(cases))
        found.append(differences((new if new and is_new else risks.place).failing[:, pole], exact.failing))
    difference, yearly_difference = np.max(found, axis=0)
    return Check(len(poles), difference=float(difference), yearly_difference=float(yearly_difference))


def _few_guyed(model: FleetModel, poles: Indices, most: int) -> Indices:
    """Each once, with only the first few that are guyed, since each of those takes as long as many others."""
    distinct = np.array(list(dict.fromkeys(poles.tolist())))
    return distinct[~model.is_guyed[distinct] | (np.cumsum(model.is_guyed[distinct]) <= most)]
