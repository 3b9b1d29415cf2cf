"""Runs `fleet-risk`: every pole from tables, a few of them directly as a check, then the plans."""

from __future__ import annotations

from collections.abc import Generator
from typing import Any

import numpy as np

from engine.basics.arrays import Indices
from engine.basics.errors import UserError, listed
from engine.basics.stepping import Result, holding, relay
from engine.models.risk.solve import exact_outlook, perils_of
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Report
from engine.studies.fleet_risk.fleet import prepare
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.model import FleetModel
from engine.studies.fleet_risk.planning import Planner
from engine.studies.fleet_risk.report import build_report
from engine.studies.fleet_risk.results import Results
from engine.studies.fleet_risk.solving import Risks, solve_fleet, solve_new_poles

POLES_CHECKED = 12
SMALLEST_CHECKED = 1e-8  # Differences are taken against at least this.


def _stage(work: Generator[Any, None, Result], start: float, end: float, message: str) -> Work[Result]:
    return relay(work, lambda done: Progress(start + (end - start) * (done or 0.0), message))


def run(inputs: StudyInputs) -> Work[Report]:
    fleet, reasons = yield from _stage(prepare(inputs), 0.0, 0.02, "Checking the inventory")
    if not len(fleet):
        rows = (
            f"row {row}, {reason.rstrip('.')}"
            for row, reason in zip(inputs.inventory.rows[:3], reasons[:3], strict=True)
        )
        raise UserError(f"inventory: No row can be computed. {listed(rows)}.")
    model, middle = FleetModel(inputs, fleet), 0.6 if inputs.budget else 0.9
    risks = yield from _stage(solve_fleet(model), 0.02, middle, f"Solving {len(fleet):,} poles")
    has_costs = inputs.failure_cost or "consequence" in inputs.inventory.columns
    consequence = inputs.inventory.numbers("consequence", inputs.failure_cost or 1.0)[fleet.positions]
    yield Progress(middle, "Ranking")
    order = np.argsort(-consequence * risks.cumulative[0 if inputs.rank_by == "annual" else -1], kind="stable")
    planner = Planner(model, risks.cumulative, consequence)
    policies = [(yield from _stage(planner.do_nothing(), middle, middle, "Adding up"))]
    new_annual = None
    if inputs.budget:
        new = yield from _stage(solve_new_poles(model), middle, 0.86, "Solving the new poles")
        new_annual = new.cumulative[0, new.column].astype(float)
        policies.append((yield from _stage(planner.by_risk(new), 0.86, 0.9, "Planning")))
        policies.append((yield from _stage(planner.oldest_first(new), 0.9, 0.92, "Planning")))
    checked = order[np.unique(np.linspace(0, len(order) - 1, POLES_CHECKED).astype(int))]
    difference = yield from _stage(largest_difference(model, risks, checked), 0.92, 0.98, "Checking by quadrature")
    results = Results(
        model, reasons, risks, consequence if has_costs else None, order, policies, new_annual, len(checked), difference
    )
    return (yield from _stage(build_report(results), 0.98, 1.0, "Writing the report"))


def largest_difference(model: FleetModel, risks: Risks, poles: Indices) -> Generator[float, None, float]:
    """Between the tables and direct quadrature, in the first year's and the whole period's probabilities."""
    perils, largest = perils_of(model.inputs), 0.0
    for index, pole in enumerate(poles):
        work = exact_outlook(
            model.framed(pole), perils, model.strength_of(pole), model.ageing_of(pole), model.inputs.years
        )
        found = yield from holding(work, index / len(poles))
        exact = found.cumulative[[0, -1]]
        differences = np.abs(risks.cumulative[[0, -1], pole] - exact) / np.maximum(exact, SMALLEST_CHECKED)
        largest = max(largest, float(differences.max()))
    return largest
