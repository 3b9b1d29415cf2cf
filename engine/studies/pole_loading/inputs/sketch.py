"""The structure in plan and in elevation."""

from __future__ import annotations

import math

from engine.forms.pole_sketch import ring
from engine.reporting.formats import prefixed
from engine.reporting.measures import BRIEF_LENGTH
from engine.reporting.sketch import Caption, Point, Shape, Sketch
from engine.studies.pole_loading.inputs.structure import Structure

LONGEST_LABEL = 12
MOST_WIRES_DRAWN = 30  # Any more would hide the pole, so they are only dots.


def sketches(inputs: Structure) -> tuple[Sketch, ...]:
    return _plan(inputs), _elevation(inputs)


def _toward(degrees: float, distance: float) -> Point:
    return distance * math.sin(math.radians(degrees)), distance * math.cos(math.radians(degrees))


def _outside(at: Point, text: str, length: float) -> Caption:
    words = prefixed(text, BRIEF_LENGTH.wording(length))
    if abs(at[0]) < 0.3 * abs(at[1]):
        return Caption(at, words, "above" if at[1] > 0 else "below")
    return Caption(at, words, "right" if at[0] > 0 else "left")


def _box(at: Point, half: float) -> Shape:
    return Shape("solid", tuple((at[0] + half * x, at[1] + half * y) for x, y in ((-1, -1), (-1, 1), (1, 1), (1, -1))))


def _plan(inputs: Structure) -> Sketch:
    """Bearings are true and lengths are not: to scale, a lead would vanish beside a span."""
    shapes = [Shape("guide", ring(1.0)), Shape("arrow", ((-1.25, 0.7), (-1.25, 1.0)))]
    captions = [Caption((-1.25, 1.0), "N", "above")]
    for span in inputs.spans:
        end = _toward(span.bearing, 1.0)
        shapes.append(Shape("wire", ((0, 0), end)))
        captions.append(_outside(end, f"{span.name[:LONGEST_LABEL]} {span.bearing:.4g}°, ", span.length))
    guyed = {guy.anchor for guy in inputs.assembly.guys}
    longest = max((anchor.lead for anchor in inputs.anchors), default=1.0)
    for place, anchor in enumerate(inputs.anchors):
        reach = 0.35 + 0.3 * anchor.lead / longest
        end, beyond = _toward(anchor.bearing, reach), _toward(anchor.bearing, reach + 0.05)
        shapes += [Shape("member" if place in guyed else "guide", ((0, 0), end)), _box(end, 0.04)]
        captions.append(_outside(beyond, f"{anchor.name[:LONGEST_LABEL]} {anchor.bearing:.4g}°, ", anchor.lead))
    arms = [(item.bearing, item.part().offset) for item in inputs.equipment]
    shapes += [_box(_toward(bearing, math.copysign(0.17, offset)), 0.05) for bearing, offset in arms if offset]
    winds = {case.wind_from for case in getattr(inputs, "load_cases", ()) if case.wind_from is not None}
    for wind in sorted(winds):
        shapes.append(Shape("arrow", (_toward(wind, 0.95), _toward(wind, 0.7))))
        captions.append(Caption(_toward(wind, 0.82), "Wind", "below"))
    return Sketch("Plan, not to scale", (*shapes, Shape("solid", ring(0.06))), tuple(captions))


def _elevation(inputs: Structure) -> Sketch:
    """Seen square to the first guy, or else along the first span, so that the arms show."""
    assembly = inputs.assembly
    height, top, base = assembly.shaft.height, assembly.shaft.diameter_top / 2, assembly.shaft.diameter_base / 2
    right = (assembly.spans[0].bearing if assembly.spans else 0.0) + math.pi / 2
    if assembly.guys:
        right = assembly.anchors[assembly.guys[0].anchor].bearing

    def across(bearing: float, distance: float) -> float:
        return distance * math.cos(bearing - right)

    shapes = [Shape("solid", ((-base, 0), (-top, height), (top, height), (base, 0)))]
    labels: list[Caption] = []
    points: list[Point] = []
    for wire in assembly.wires:
        bearing = assembly.spans[wire.span].bearing
        point = across(bearing + math.pi / 2, wire.offset), wire.height
        points.append(point)
        if len(assembly.wires) > MOST_WIRES_DRAWN:
            continue
        shapes.append(Shape("member", ((0, wire.height), point)))
        shapes.append(Shape("wire", (point, (point[0] + across(bearing, height / 5), wire.height))))
    for row, guy in zip(inputs.guys, assembly.guys, strict=True):
        anchor = assembly.anchors[guy.anchor]
        # A long guy is cut short, or the pole would be drawn too small to read.
        shown = min(1.0, 1.5 * height / anchor.lead)
        end = across(anchor.bearing, base + shown * anchor.lead), guy.height + shown * (anchor.height - guy.height)
        shapes += [Shape("member", ((0, guy.height), end)), *([_box(end, height / 80)] if shown == 1 else [])]
        share = 0.15 + 0.6 * (len(labels) + 0.5) / len(assembly.guys)
        at = share * end[0], guy.height + share * (end[1] - guy.height)
        text = prefixed(f"{row.name[:LONGEST_LABEL]} at ", BRIEF_LENGTH.wording(guy.height))
        labels.append(Caption(at, text, "right" if end[0] >= 0 else "left"))
    for item, fitting in zip(inputs.equipment, assembly.fittings, strict=True):
        at = across(fitting.bearing, fitting.offset), fitting.height
        shapes.append(_box(at, height / 45))
        labels.append(Caption((max(at[0], 0.0) + height / 45, at[1]), item.name[: 2 * LONGEST_LABEL]))
    for load in assembly.loads:
        size, at = math.hypot(load.east, load.north, load.down), (across(load.bearing, load.offset), load.height)
        if size:
            sideways = load.east * math.sin(right) + load.north * math.cos(right)
            shapes.append(
                Shape("arrow", (at, (at[0] + height / 7 * sideways / size, at[1] - height / 7 * load.down / size)))
            )
    drawn = [x for shape in shapes for x, _ in shape.points]
    shapes += [
        Shape("ground", ((min(-height / 5, *drawn), 0), (max(height / 5, *drawn), 0))),
        Shape("dots", tuple(points)),
    ]
    hung = [-base, top, *(x for shape in shapes if shape.style in ("wire", "dots") for x, _ in shape.points)]
    left = min(hung)
    levels = sorted({wire.height for wire in assembly.wires}, reverse=True)
    heights = [Caption((left, level), BRIEF_LENGTH.wording(level), "left") for level in levels]
    captions = (*heights, Caption((max(hung), height), prefixed("Top ", BRIEF_LENGTH.wording(height))), *labels)
    title = f"Elevation, looking toward {round(math.degrees(right) - 90) % 360}°"
    return Sketch(title, tuple(dict.fromkeys(shape for shape in shapes if shape.points)), captions)
