"""A guyed pole of a fleet as a `pole-loading` study, for a `pole-risk` study to link to."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

from engine.forms.nesc import CODE_MRI
from engine.forms.strand import as_guy_strand, resolve_strand
from engine.inputs.storing import as_stored, stored_quantity
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.weather import nesc
from engine.reporting import measures
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.screening import Build
from engine.studies.fleet_risk.solve.code_check import nominal_share

SPAN_NAMES = ("Ahead", "Back")
# Pole loading asks every wire for a tension. On a straight line that of one span cancels the other's.
NO_TENSION = {"tension": "1 lbf", "tension_is": "loaded"}


def _length(metres: float) -> str:
    return stored_quantity(metres, measures.LENGTH)


def structure_inputs(
    inputs: StudyInputs, build: Build, assembly: Assembly, north: float, has_spans_removed: bool
) -> dict[str, Any]:
    """All but the pole itself. `north` is the bearing in degrees of the assembly's own north."""

    def bearing(radians: float) -> float:
        return round(math.degrees(radians) + north, 9) % 360

    framing, names = inputs.framings[build.framing], SPAN_NAMES[: len(assembly.spans)]
    strands = {as_guy_strand(resolve_strand(row.strand)): as_stored(row, ("strand",)) for row in build.guys}
    cases = list(_load_cases(inputs, assembly))
    if inputs.district and build.material != "wood":
        # The capacity is the mean, as the risk needs it, and the NESC's own factor on such a pole is 1.
        cases = [case | {"strength_factor": round(nominal_share(inputs, build), 4)} for case in cases]
    return {
        "spans": [
            {"name": name, "bearing": bearing(span.bearing), "length": _length(span.length)}
            for name, span in zip(names, assembly.spans, strict=True)
        ],
        "wires": [
            dict(zip(("span", "runs_to"), names, strict=False))
            | {"height": _length(wire.height)}
            | as_stored(row, ("conductor", "offset", "tension"))
            | ({} if row.tension else NO_TENSION)
            for row, wire in zip(framing.wires, assembly.wires, strict=False)
        ],
        "equipment": [
            {"name": row.name[:40], "height": _length(item.height), "bearing": bearing(item.bearing)}
            | as_stored(row, ("offset", "wind_area", "weight"))
            for row, item in zip(framing.equipment, assembly.fittings, strict=True)
        ],
        "anchors": [
            {"name": f"Anchor {number}", "bearing": bearing(anchor.bearing), "lead": _length(anchor.lead)}
            | {"strength": stored_quantity(anchor.strength, measures.FORCE)}
            for number, anchor in enumerate(assembly.anchors, 1)
        ],
        "guys": [
            {"name": f"Guy {number}", "anchor": f"Anchor {guy.anchor + 1}", "height": _length(guy.height)}
            | strands[guy.strand]
            for number, guy in enumerate(assembly.guys, 1)
        ],
        "load_cases": cases
        + [
            case | {"name": f"{case['name']}, {name.lower()} span removed", "spans_removed": [name]}
            for case in cases
            for name in names * has_spans_removed
        ],
        "second_order": inputs.second_order,
        **(as_stored(inputs, ("exposure", "gust_method", "topographic_factor")) if len(cases) > 1 else {}),
        **(as_stored(inputs, ("adjust_concurrent_wind",)) if len(cases) > 2 else {}),
    }


def _load_cases(inputs: StudyInputs, assembly: Assembly) -> Iterator[dict[str, Any]]:
    """Those of the fleet's own check. With no district there is none, and Pole loading needs one."""
    if inputs.district is None:
        yield {"name": "Still air", "rule": "custom"}
        return
    yield {"name": "250B", "rule": "250B", **as_stored(inputs, ("district", "grade", "crossing"))}
    heights = (
        assembly.shaft.height,
        *(wire.height for wire in assembly.wires),
        *(item.height for item in assembly.fittings),
    )
    if max(heights) < nesc.EXEMPT_HEIGHT:
        return
    if inputs.wind:
        gust = stored_quantity(float(inputs.wind.hazard().value(CODE_MRI)), measures.SPEED)
        yield {"name": "250C", "rule": "250C", "grade": inputs.grade, "gust": gust}
    if inputs.ice:
        ice = stored_quantity(max(float(inputs.ice.hazard().value(CODE_MRI)), 0.0), measures.SMALL_LENGTH)
        gust = stored_quantity(inputs.concurrent_wind or 0.0, measures.SPEED)
        yield {"name": "250D", "rule": "250D", "grade": inputs.grade, "gust": gust, "ice": ice}
