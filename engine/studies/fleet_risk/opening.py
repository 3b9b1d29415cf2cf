"""One pole of a fleet as a `pole-risk` study."""

from __future__ import annotations

import math
from typing import Any

from engine.basics.arrays import Indices
from engine.forms.risk import SiteInputs
from engine.inputs.storing import as_stored, stored_quantity
from engine.reporting import measures
from engine.reporting.report import Opener
from engine.studies.fleet_risk.fleet import GENERAL_DECAY
from engine.studies.fleet_risk.model import FleetModel
from engine.studies.fleet_risk.results import Results


def opener_for(results: Results, poles: Indices) -> Opener:
    """`poles` holds the pole in each row of the table."""

    def study(row: int) -> tuple[str, dict[str, Any]]:
        pole = int(poles[row])
        return f"Pole {results.column('pole_id', pole)}", _inputs_of(results, pole)

    return Opener("Open as a Pole risk study", "pole-risk", study)


def _inputs_of(results: Results, pole: int) -> dict[str, Any]:
    model = results.model
    inputs, fleet, build = model.inputs, model.fleet, model.build_of(pole)
    stored: dict[str, Any] = {
        "species": build.species,
        "length": stored_quantity(build.length, measures.LENGTH),
        "pole_class": build.pole_class,
        "span": stored_quantity(fleet.span[pole], measures.LENGTH),
        "line_angle": float(fleet.line_angle[pole]),
        "dead_end": bool(fleet.is_dead_end[pole]),
        **as_stored(inputs.framings[build.framing], ("wires", "equipment")),
        "age": float(fleet.age[pole]),
    }
    if fleet.inspected_age[pole] < fleet.age[pole]:
        stored["inspected_age"] = float(fleet.inspected_age[pole])
    if not math.isnan(fleet.remaining[pole]):
        stored["remaining_strength"] = float(fleet.remaining[pole])
    if inputs.replacement_cost and results.consequence is not None and results.consequence[pole]:
        stored |= {"replacement_cost": inputs.replacement_cost, "failure_cost": float(results.consequence[pole])}
    shared = as_stored(inputs, (*SiteInputs.model_fields, "distribution", "rejected_at"))
    return stored | _strength(model, pole) | _decay(model, pole) | shared


def _strength(model: FleetModel, pole: int) -> dict[str, Any]:
    """A link is handed on, unless the linked study's group for this species is not known by name."""
    inputs, tested = model.inputs, model.tested(model.build_of(pole).species)
    if tested is None:
        return {"strength_cov": inputs.strength_cov}
    if inputs.strength_from and len(inputs.species_strengths) == 1:
        return as_stored(inputs, ("strength_from", "strength_group"))
    return {"fibre_strength": stored_quantity(tested.fibre_strength, measures.STRESS), "strength_cov": tested.cov}


def _decay(model: FleetModel, pole: int) -> dict[str, Any]:
    inputs, decay = model.inputs, model.decay_of(pole)
    if inputs.decay_from:
        own = {} if model.fleet.decay[pole] == GENERAL_DECAY else {"decay_group": decay.group}
        return as_stored(inputs, ("decay_from", "decay_group")) | own
    return {"decay": as_stored(decay, ("shape", "scale", "time_shift"))} if decay else {}
