"""Solves `pole-risk`: the structure by quadrature, each class that could replace it, then the check by simulation."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Array
from engine.basics.stepping import Solving, Stage, holding, portion
from engine.forms.pole import WoodByClass
from engine.forms.wire import resolve_wire
from engine.models.risk.solve import century_gust
from engine.models.sampling.solve import History, watch
from engine.probability.risk.directions import Around
from engine.probability.risk.exposure import Exposure
from engine.probability.risk.quadrature import LEAST_CREDIBLE, Outlook, outlook
from engine.probability.risk.simulation import simulate_lives
from engine.probability.sampling import Plan
from engine.probability.survival.replacement import cost_of_waiting
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.solve.linked import LinkedStructure
from engine.studies.pole_risk.solve.model import Model
from engine.studies.pole_risk.solve.own import OwnPole
from engine.studies.pole_risk.solve.results import Part, Results
from engine.studies.pole_risk.solve.sides import sides_of

COST_YEARS = 200  # Costs look this far for both poles, or the end of the study would force a replacement.


def solve(inputs: StudyInputs) -> Solving[Results]:
    yield (stage := Stage(0.0, "Loading the pole"))
    model = LinkedStructure(inputs.as_solved, inputs.structure) if inputs.structure else OwnPole(inputs.as_solved)
    arounds = yield from holding(model.arounds(), stage)
    yield (stage := Stage(0.02, "Finding the chance of breaking"))
    exposure = model.exposure(arounds)
    found = yield from holding(outlook(exposure, model.strength, model.ageing, inputs.years, model.site.cycle), stage)
    sides = yield from holding(sides_of(model, arounds[0], exposure, found), stage)
    parts: tuple[Part, ...] = ()
    if isinstance(model, LinkedStructure):
        parts = yield from holding(model.parts(found), Stage(0.04, "Finding each part's chance"))
    breaking = []
    for peril, around, demand in zip(model.site.perils, arounds, exposure.demands, strict=True):
        yield (stage := Stage(0.05, f"Finding the {peril.name} at failure"))
        breaking.append((yield from holding(model.breaking(peril, around, demand, found), stage)))
    new_poles, recommended = yield from portion(model.new_poles(), 0.05, 0.4)
    own_class = model.described.pole_class if isinstance(model.described, WoodByClass) else None
    replacement = recommended.pole_class if recommended else own_class
    costs, least_cost_year = yield from holding(_costs(model, exposure, replacement), Stage(0.45, "Comparing costs"))
    history = (yield from portion(_simulate(model, arounds, found), 0.5, 0.98)) if inputs.simulate else None
    yield Stage(0.98, "Writing the report")
    pole, rules = (model.pole, model.rule_checks()) if isinstance(model, OwnPole) else (None, ())
    return Results(
        century_gust=century_gust(inputs),
        described=model.described,
        shaft=model.shaft(),
        capacity=float(model.shaft().capacities(0.0)),
        pulling_wires=tuple(resolve_wire(wire.conductor) for wire in inputs.wires or () if pole and pole.is_pulled),
        life=model.judged(found),
        measured_strength=inputs.measured_strength,
        present_strength=found.present_strength,
        survived_years=float(model.ageing.survived_years),
        breaking=tuple(breaking),
        parts=parts,
        sides=sides,
        rules=rules,
        rule_moments=tuple(tuple(pole.moment_parts(check.loading).values()) for check in rules if pole),
        new_poles=new_poles,
        recommended=recommended,
        replacement=replacement,
        waiting_costs=costs,
        least_cost_year=least_cost_year,
        history=history,
    )


def _costs(
    model: Model, exposure: Exposure, replacement: str | None
) -> Generator[object, None, tuple[Array | None, int | None]]:
    """Of replacing the pole at the start of each year unless it has failed or been rejected, and the best year."""
    inputs, planned = model.inputs, model.inputs.replacement_cost
    if planned is None or inputs.failure_cost is None:
        return None, None
    kept = yield from outlook(exposure, model.strength, model.ageing, COST_YEARS, model.site.cycle)
    new = yield from model.outlook_when_new(replacement, COST_YEARS)
    (present, rejected), (fresh, rejected_when_new) = map(_ends, (kept, new))
    prices = {"planned": planned, "unplanned": planned + inputs.failure_cost, "discount_rate": inputs.discount_rate}
    costs = cost_of_waiting(present=present, new=fresh, rejected=(rejected, rejected_when_new), **prices)
    return costs, None if costs[inputs.years :].min() <= 1e-6 * planned else int(np.argmin(costs)) + 1


def _ends(found: Outlook) -> tuple[Array, Array]:
    """The pole's own chance of having failed by each year's end, and that of an inspection's rejecting it then."""
    rejected = np.zeros(COST_YEARS)
    rejected[found.own.inspected - 1] = found.own.removed
    return np.minimum(np.cumsum(found.own.failing, dtype=float), 1.0), rejected


def _simulate(model: Model, arounds: list[Around], found: Outlook) -> Solving[History]:
    inputs, subject = model.inputs, model.subject(arounds)
    if found.standing_chance < LEAST_CREDIBLE:
        climate, ageing = replace(subject.climate, storms=()), replace(subject.ageing, survived_years=0.0)
        subject = replace(subject, climate=climate, ageing=ageing)
    plan = Plan(target_cov=inputs.target_cov, max_samples=inputs.max_samples, seed=inputs.seed)
    return watch(simulate_lives(subject, inputs.years, plan), plan, "Monte Carlo", float(found.cumulative[-1]))
