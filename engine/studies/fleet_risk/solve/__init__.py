"""Solves `fleet-risk`: every pole from tables, a few of them directly as a check, then the plans."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.basics.stepping import Result, Solving, Stage, relay
from engine.forms.wire import resolve_wire
from engine.mechanics.wires.catalogue import NamedWire
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.screening import Build, Fleet, prepare
from engine.studies.fleet_risk.solve.checking import Check, check_tables
from engine.studies.fleet_risk.solve.planning import Planner, Policy
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.risks import Risks, solve_fleet, solve_new_poles

WIRE_CHECK_MRI = 100


@dataclass(frozen=True)
class WireCheck:
    pole: int
    peril: str
    share: float  # Of its rated strength, for the tightest wire in the storm of `WIRE_CHECK_MRI` years.


@dataclass(frozen=True)
class Results:
    fleet: Fleet
    risks: Risks
    consequence: Array | None
    order: Indices  # Of the poles, from the first to replace.
    concentration: tuple[Array, ...]  # Shares of the poles, then of next year's failures: as ranked, and oldest first.
    policies: tuple[Policy, ...]  # Doing nothing, then any plan and oldest first.
    pf_if_left: Array  # For each pole of the plan in turn, in the year that it is replaced.
    new_builds: tuple[Build, ...]  # What would replace each of the fleet's builds.
    new_annual: Array | None  # With a plan, the first year's pf of the pole that would replace each.
    pulling_wires: tuple[NamedWire, ...]  # Those whose tension bends a pole.
    wire_checks: tuple[WireCheck, ...]
    check: Check


def _stage(
    work: Generator[float | None, None, Result], start: float, end: float, message: str, so_far: int | None = None
) -> Solving[Result]:
    return relay(work, lambda done: Stage(start + (end - start) * (done or 0.0), message, so_far))


def solve(inputs: StudyInputs) -> Solving[Results]:
    """The stages that solve the fleet carry the number of its poles."""
    fleet = yield from _stage(prepare(inputs), 0.0, 0.02, "Checking the inventory")
    model, middle = FleetModel(inputs, fleet), 0.6 if inputs.budget else 0.9
    risks = yield from _stage(solve_fleet(model), 0.02, middle, "Solving", so_far=len(fleet))
    has_costs = inputs.failure_cost or "consequence" in fleet.inventory.columns
    consequence = fleet.inventory.numbers("consequence", inputs.failure_cost or 1.0)[fleet.positions]
    yield Stage(middle, "Ranking")
    order = np.argsort(-consequence * (risks.annual if inputs.rank_by == "annual" else risks.cumulative), kind="stable")
    yield Stage(middle, "Ranking")
    oldest = np.argsort(-fleet.age, kind="stable")
    planner = Planner(model, risks.by_year, consequence)
    policies = [(yield from _stage(planner.do_nothing(), middle, middle, "Adding up"))]
    lives, new_annual, if_left = None, None, []
    if inputs.budget:
        lives = yield from _stage(solve_new_poles(model), middle, 0.86, "Solving the new poles")
        new = np.asarray(lives.failing, np.float32)
        new_annual = new[0].astype(float)
        plan = yield from _stage(planner.by_risk(new), 0.86, 0.9, "Planning")
        if_left = [risks.by_year[year, poles] for year, poles in enumerate(plan.chosen)]
        policies += [plan, (yield from _stage(planner.oldest_first(new, oldest), 0.9, 0.92, "Planning"))]
    check = yield from _stage(check_tables(model, risks, lives, order), 0.92, 0.98, "Checking the answer")
    wire_checks = yield from _stage(_check_wires(model), 0.98, 0.98, "Checking the wires")
    framings = {fleet.builds[place].framing for place in np.unique(fleet.build[fleet.is_pulled])}
    yield Stage(0.98, "Writing the report")
    return Results(
        fleet=fleet,
        risks=risks,
        consequence=consequence if has_costs else None,
        order=order,
        concentration=_concentration(risks.annual, order, oldest),
        policies=tuple(policies),
        pf_if_left=np.concatenate([np.empty(0), *if_left]),
        new_builds=tuple(map(model.replacement_for, fleet.builds)),
        new_annual=new_annual,
        pulling_wires=tuple(resolve_wire(wire.conductor) for at in framings for wire in inputs.framings[at].wires),
        wire_checks=wire_checks,
        check=check,
    )


def _concentration(annual: Array, *orders: Indices) -> tuple[Array, ...]:
    """How much of next year's failures the first poles of each order hold."""
    count = len(annual)
    taken = np.unique(np.r_[0, np.geomspace(1, count, 60), np.linspace(0, count, 41)].round().astype(int))
    return taken / count, *(np.r_[0, np.cumsum(annual[order])][taken] / annual.sum() for order in orders)


def _check_wires(model: FleetModel) -> Generator[None, None, tuple[WireCheck, ...]]:
    """For each framing, the longest span in which tension bends a pole."""
    fleet, checks, poles = model.fleet, [], np.flatnonzero(model.fleet.is_pulled)
    poles = poles[np.argsort(-fleet.span[poles])]
    framings = np.array([build.framing for build in fleet.builds])[fleet.build[poles]]
    for pole in poles[np.unique(framings, return_index=True)[1]]:
        for peril in model.perils:
            yield
            storm = peril.storm(max(float(peril.hazard.value(WIRE_CHECK_MRI)), 0.0))
            checks.append(WireCheck(pole, peril.name, share=model.framed(pole).tension_shares(storm).max()))
    return tuple(checks)
