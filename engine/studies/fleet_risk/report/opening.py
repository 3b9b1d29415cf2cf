"""One pole of a fleet as a `pole-risk` study."""

from __future__ import annotations

import math
from typing import Any

from engine.basics.arrays import Indices
from engine.forms.risk import Decay, SiteInputs
from engine.inputs.storing import as_stored, stored_quantity
from engine.reporting import measures
from engine.reporting.report import Opener
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.fleet import GroupDecay
from engine.studies.fleet_risk.solve import Results

_GIVES = {
    "inventory": ("species", "length", "pole_class", "span", "line_angle", "dead_end", "age", "inspected_age",
                  "remaining_strength", "failure_cost"),
    "framings": ("wires", "equipment"),
    "species_strengths": ("fibre_strength", "strength_cov"),
    "strength_from": ("fibre_strength", "strength_cov"),
    "decay_by_group": ("decay",),
}  # fmt: skip


def opener_for(inputs: StudyInputs, results: Results, poles: Indices) -> Opener:
    """`poles` holds the pole in each row of the table."""

    def study(row: int) -> tuple[str, dict[str, Any]]:
        pole = int(poles[row])
        return f"Pole {results.fleet.column('pole_id', pole)}", _inputs_of(inputs, results, pole)

    return Opener("Open as a Pole risk study", "pole-risk", study, _GIVES)


def _inputs_of(inputs: StudyInputs, results: Results, pole: int) -> dict[str, Any]:
    fleet, build = results.fleet, results.fleet.builds[results.fleet.build[pole]]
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
    return stored | _strength(inputs, build.species) | _decay(inputs, fleet.decays[fleet.decay[pole]]) | shared


def _strength(inputs: StudyInputs, species: str) -> dict[str, Any]:
    """A link is handed on, unless the linked study's group for this species is not known by name."""
    if (tested := inputs.tested(species)) is None:
        return {"strength_cov": inputs.strength_cov}
    if inputs.strength_from and len(inputs.species_strengths) == 1:
        return as_stored(inputs, ("strength_from", "strength_group"))
    return {"fibre_strength": stored_quantity(tested.fibre_strength, measures.STRESS), "strength_cov": tested.cov}


def _decay(inputs: StudyInputs, decay: Decay | None) -> dict[str, Any]:
    if inputs.decay_from:
        own = {"decay_group": decay.group} if isinstance(decay, GroupDecay) else {}
        return as_stored(inputs, ("decay_from", "decay_group")) | own
    return {"decay": as_stored(decay, Decay.model_fields)} if decay else {}
