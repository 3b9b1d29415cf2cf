"""A build of the fleet as mechanics sees it: its shaft, its guys and what would replace it."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Array
from engine.forms.strand import as_guy_strand, resolve_strand
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.poles.wood_catalogue import classes_of
from engine.mechanics.structures.assembly import Anchor, Assembly, Guy
from engine.mechanics.structures.planar.framed_pole import INSIDE
from engine.models.risk.solve import framed_pole, shaft_of
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.guys import USUAL_ANCHOR
from engine.studies.fleet_risk.inputs.screening import Build, Fleet

SAME_LEAD = 2  # Leads that agree to so many decimals of a metre are one.


def shaft_for(inputs: StudyInputs, build: Build) -> Shaft:
    """Before a pole's own `strength_scale`. A guyed one has its stiffness in first order too."""
    pole, tested = build.pole, inputs.tested(build.species)
    site = inputs.model_copy(update={"second_order": True}) if build.guys else inputs
    return shaft_of(site, pole, tested.fibre_strength if tested else None)


def cov_for(inputs: StudyInputs, build: Build) -> float:
    if build.material != "wood":
        return inputs.capacity_cov
    tested = inputs.tested(build.species)
    return tested.cov if tested else inputs.strength_cov


def replacement_for(inputs: StudyInputs, build: Build) -> Build:
    """Wood by class is replaced by the least pole of that class, or of a heavier one, and a rated pole by its like."""
    if build.rated:
        return build
    classes = classes_of(build.species, build.length)
    return replace(build, pole_class=classes[max(classes.index(build.pole_class) - inputs.upgrade, 0)], girth=None)


def new_scale(fleet: Fleet) -> Array:
    """The `strength_scale` of each pole's replacement."""
    return np.where(fleet.is_rated, fleet.strength_scale, 1.0)


def assemblies_for(
    inputs: StudyInputs, build: Build, span: float, degrees: float, is_dead_end: bool
) -> tuple[Assembly, ...]:
    """The arrangements to take the worst of. The span is in m, and `degrees` is the line angle.

    A dead-end has both spans, then each alone. The end of a line has one span, to the north, and every guy behind it.
    """
    framing, shaft = inputs.framings[build.framing], shaft_for(inputs, build)
    degrees = 0.0 if build.is_terminal else degrees
    whole = framed_pole(
        inputs, shaft, framing.wires, framing.equipment, span=span, degrees=degrees, is_dead_end=is_dead_end
    ).assembly()
    if build.is_terminal:
        return (_guyed(replace(_with_span(whole, 0), spans=whole.spans[:1]), build, is_dead_end),)
    whole = _guyed(whole, build, is_dead_end)
    return (whole, _with_span(whole, 0), _with_span(whole, 1)) if is_dead_end else (whole,)


def _with_span(assembly: Assembly, span: int) -> Assembly:
    return replace(assembly, wires=tuple(wire for wire in assembly.wires if wire.span == span))


def _guyed(assembly: Assembly, build: Build, is_dead_end: bool) -> Assembly:
    """Guys that run the same way with the same lead share an anchor, of the least strength that any of them gives."""
    behind = [(span.bearing + math.pi) % math.tau for span in assembly.spans]
    sharing: dict[tuple[float, float], list[int]] = {}
    placed = [
        (row, bearing)
        for row in build.guys
        for bearing in (behind if build.is_terminal or row.is_in_line(is_dead_end) else [INSIDE + math.pi])
    ]
    for place, (row, bearing) in enumerate(placed):
        sharing.setdefault((bearing, round(row.lead, SAME_LEAD)), []).append(place)
    anchors: list[Anchor] = []
    guys: dict[int, Guy] = {}
    for (bearing, _), places in sharing.items():
        rows = {place: placed[place][0] for place in places}
        for place, row in rows.items():
            strand = as_guy_strand(resolve_strand(row.strand))
            guys[place] = Guy(anchor=len(anchors), height=row.height_on(assembly.shaft.height), strand=strand)
        strength = min((row.anchor_strength for row in rows.values() if row.anchor_strength), default=USUAL_ANCHOR)
        anchors.append(Anchor(bearing=bearing, lead=rows[places[0]].lead, strength=strength))
    return replace(assembly, anchors=tuple(anchors), guys=tuple(guys[place] for place in sorted(guys)))
