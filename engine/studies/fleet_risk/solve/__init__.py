"""Solves `fleet-risk`: the risk of every pole, which is remembered, then the ranking and the plans."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.basics.stepping import Solving, Stage
from engine.mechanics.wires.catalogue import NamedWire
from engine.models.risk.solve import century_gust
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.screening import Fleet
from engine.studies.fleet_risk.solve.calibration import Calibration
from engine.studies.fleet_risk.solve.checking import Check
from engine.studies.fleet_risk.solve.code_check import CodeCheck
from engine.studies.fleet_risk.solve.fleet import NewPoles, WireCheck, solved_for, stage
from engine.studies.fleet_risk.solve.intervals import Intervals, compare_intervals
from engine.studies.fleet_risk.solve.planning import Plan, make_plan
from engine.studies.fleet_risk.solve.planning.accounts import Policy, Prices, Purchases, Stakes, follow
from engine.studies.fleet_risk.solve.planning.rules import Terms
from engine.studies.fleet_risk.solve.risks import Risks


@dataclass(frozen=True)
class Results:
    fleet: Fleet
    century_gust: float  # m/s.
    risks: Risks
    calibration: Calibration | None
    code: CodeCheck | None
    consequence: Array | None
    order: Indices  # Of the rows, from that whose poles hold the most risk each.
    concentration: tuple[Array, ...]  # Shares of the poles, then of next year's failures: as ranked, and oldest first.
    nothing: Policy
    plan: Plan | None
    new: NewPoles | None  # With a plan.
    intervals: Intervals | None
    pulling_wires: tuple[NamedWire, ...]
    wire_checks: tuple[WireCheck, ...]
    check: Check

    @property
    def policies(self) -> tuple[Policy, ...]:
        return (self.nothing, self.plan.policy, self.plan.oldest) if self.plan else (self.nothing,)


def solve(inputs: StudyInputs) -> Solving[Results]:
    found = yield from solved_for(inputs)
    fleet, risks, new = found.fleet, found.risks, found.new if inputs.poles_bought else None
    has_costs = inputs.failure_cost or "consequence" in fleet.inventory.columns
    # With no costs at all, poles are ranked by their chance alone.
    weight = fleet.inventory.numbers("consequence", (inputs.failure_cost or 0.0) if has_costs else 1.0)[fleet.positions]
    yield Stage(0.92, "Ranking")
    order = np.argsort(-weight * (risks.annual if inputs.rank_by == "annual" else risks.cumulative), kind="stable")
    yield Stage(0.92, "Ranking")
    by_age, is_worthwhile = np.argsort(-fleet.age, kind="stable"), inputs.spend == "worthwhile"
    stakes = Stakes(
        own=risks.own,
        place=risks.place,
        successor=risks.successor,
        new=new.lives if new else risks.place,
        count=fleet.count,
        consequence=weight if has_costs else np.zeros(len(fleet)),
        prices=Prices(inputs.replacement_cost or 0.0, inputs.inspection_cost or 0.0, inputs.discount_rate),
        pays_for_broken=not is_worthwhile,
    )
    nothing = yield from stage(follow(stakes, "nothing", Purchases()), 0.93, 0.93, "Adding up")
    plan = None
    if new:
        terms = Terms(
            stakes,
            is_worthwhile=is_worthwhile,
            is_one_off=inputs.total_budget is not None,
            limit=inputs.pf_limit,
            fails_code=found.code.fails & found.code.new_passes if found.code else np.zeros(len(fleet), bool),
            weight=weight,
            sound_years=new.sound_years,
        )
        plan = yield from stage(make_plan(terms, inputs.poles_bought, by_age, nothing), 0.95, 0.95, "Planning")
    yield Stage(0.98, "Writing the report")
    trials, check = found.trials, new.check if new else found.check
    assert check is not None
    return Results(
        century_gust=century_gust(inputs),
        fleet=fleet,
        risks=risks,
        calibration=found.calibration,
        code=found.code,
        consequence=weight if has_costs else None,
        order=order,
        concentration=_concentration(risks.annual, fleet.count, order, by_age),
        nothing=nothing,
        plan=plan,
        new=new,
        intervals=compare_intervals(trials, stakes, nothing) if trials else None,
        pulling_wires=found.pulling_wires,
        wire_checks=found.wire_checks,
        check=check,
    )


def _concentration(annual: Array, count: Array, *orders: Indices) -> tuple[Array, ...]:
    """How much of next year's failures the first poles of each order hold."""
    poles, failures = count.sum(), count * annual
    taken = np.unique(np.r_[np.geomspace(1, poles, 60), np.linspace(0, poles, 41)].round().clip(0, poles))
    held = (np.interp(taken, *(np.r_[0, np.cumsum(part[order])] for part in (count, failures))) for order in orders)
    return taken / poles, *(part / (failures.sum() or 1.0) for part in held)
