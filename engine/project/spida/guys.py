"""Guys, span guys and anchors, and the loads that are given as forces."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from engine.project.spida import items
from engine.project.spida.client import item_name
from engine.project.spida.draft import BY_NAME, NO_STRUT, Draft
from engine.project.spida.values import (
    LONGEST_NAME,
    Names,
    Node,
    Stored,
    amount,
    children,
    copied,
    degrees,
    given,
    stored,
    text,
)
from engine.project.spida.wires import elevation
from engine.studies.pole_loading.inputs.rows import STRAND


@dataclass
class Guying:
    anchors: list[Stored] = field(default_factory=list)
    guys: list[Stored] = field(default_factory=list)
    loads: list[Stored] = field(default_factory=list)
    by_id: dict[str, str] = field(default_factory=dict)  # The study's name for each id in the file.
    names: Names = field(default_factory=lambda: Names("Pole", "Foundation"))

    def name(self, part: Node, otherwise: str) -> str:
        name = self.names.new(text(part, "id") or otherwise)
        # A percentage for an id that two parts share belongs to neither.
        self.by_id[text(part, "id")] = "" if text(part, "id") in self.by_id else name
        return name


def _strand(draft: Draft, guy: Node) -> Stored | str | None:
    if draft.client.is_absent and (name := STRAND.named_by(item_name(guy))):
        draft.warn(BY_NAME, f"{item_name(guy)} as {name}")
        return name
    # Versions that differ only in their tension tables are one strand.
    wires = [items.hung(entry, draft.client) for entry in draft.client.matches("wires", guy)]
    strands = [None if isinstance(wire, str) else items.strand_inputs(wire) for wire in wires]
    if strands and strands.count(strands[0]) == len(strands):
        return strands[0]
    draft.ask(guy)
    return None


def _guy(draft: Draft, guy: Node, name: str, anchor: str | None) -> Stored:
    if anchor is None:
        draft.note("The file does not say where {} runs. Choose its anchor under Guys.", name)
    if amount(guy, "braceLength", "m"):
        draft.warn(NO_STRUT, name)
    return given(name=name, anchor=anchor, height=copied(guy, "attachmentHeight", "m"), strand=_strand(draft, guy))


def guying(draft: Draft) -> Guying:
    found, anchors, ends = Guying(), draft.parts("anchors"), draft.parts("wireEndPoints")
    guys, names = draft.holders("guys", "anchors"), {}
    for place, anchor in enumerate(anchors):
        if all(holder != place for _, holder in guys) and all(holder is not None for _, holder in guys):
            draft.note("No guy runs to {}, so it is left out.", text(anchor, "id"))
            continue
        names[place] = found.name(anchor, "Anchor")
        row = given(
            name=names[place],
            bearing=degrees(anchor, "direction"),
            lead=copied(anchor, "distance", "m"),
            strength=copied(draft.entry("anchors", anchor), "strength", "N"),
            height=stored(amount(anchor, "height", "m") or None, "m"),
        )
        found.anchors.append(row)
    for guy, holder in guys:
        found.guys.append(_guy(draft, guy, found.name(guy, "Guy"), None if holder is None else names[holder]))
    for guy, holder in draft.holders("spanGuys", "wireEndPoints"):
        _span_guy(draft, guy, {} if holder is None else ends[holder], found)
    found.loads += _point_loads(draft)
    return found


def _span_guy(draft: Draft, guy: Node, end: Node, found: Guying) -> None:
    """One that holds this pole ends at a fixed point on the next. One that holds the next pole pulls on this."""
    name, far = found.name(guy, "Span guy"), amount(guy, "height", "m")
    height, bearing, lead = (
        amount(guy, "attachmentHeight", "m"),
        degrees(end, "direction"),
        amount(end, "distance", "m"),
    )
    if not far:
        draft.note("The file gives no height at the far end of {}, so it is the same as here.", name)
    far = elevation(end) + (far or height or 0.0)
    if text(guy, "type") == "LOAD":
        pull = max((amount(load, "load", "N") or 0.0 for load in children(guy, "loads")), default=0.0)
        if not (pull and lead and height and bearing is not None):
            draft.warn("{} pulls on this pole, but the file does not say how hard. Enter it under Other loads.", name)
            return
        slope, turn = math.atan2(far - height, lead), math.radians(bearing)
        level = pull * math.cos(slope)
        draft.warn("The greatest pull that the file gives for {} acts in every case, with no load factor.", name)
        found.loads.append(_load(name, height, level * math.sin(turn), level * math.cos(turn), -pull * math.sin(slope)))
        return
    anchor = found.names.new(f"Far end of {name}")
    row = _guy(draft, guy, name, anchor)
    # Nothing at that end is checked, so it is given the strand's own strength and never governs.
    strength = row["strand"].get("rated_strength") if isinstance(row.get("strand"), dict) else None
    found.guys.append(row)
    found.anchors.append(
        given(name=anchor, bearing=bearing, lead=stored(lead, "m"), strength=strength, height=stored(far, "m"))
    )
    draft.note("The far end of {} is held still, and has the strand's strength. That pole is not checked.", name)


def _load(name: str, height: float | None, east: float, north: float, down: float) -> Stored:
    forces = {key: stored(round(value, 3), "N") for key, value in (("east", east), ("north", north), ("down", down))}
    return given(name=name[:LONGEST_NAME].strip() or None, height=stored(height, "m"), **forces)


def _point_loads(draft: Draft) -> Iterator[Stored]:
    """X is north, Y west and Z up, as in SPIDAcalc's results. The schema does not say, so the result warns."""
    for load in draft.parts("pointLoads"):
        name = text(load, "id")
        x, y, z = (amount(load, f"{axis}Force", "N") or amount(load, f"f{axis.lower()}", "N") or 0.0 for axis in "XYZ")
        height = amount(load, "attachHeight", "m") or amount(load, "attachmentHeight", "m")
        draft.warn("Check the direction of {}: X is taken as north, Y as west and Z as up, with no load factor.", name)
        if any(amount(load, f"m{axis}", "N*m") for axis in "xyz"):
            draft.warn("The moment of {} is left out.", name)
        yield _load(name, height, -y, x, -z)
