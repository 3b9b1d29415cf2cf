"""Spans and wires, with the tensions that SPIDAcalc would take."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

from engine.forms.strand import OwnWireOrCable
from engine.mechanics.wires.catenary import SLACKEST
from engine.project.spida import items
from engine.project.spida.client import item_name, reference_of
from engine.project.spida.draft import BY_NAME, NO_TENSION, Draft
from engine.project.spida.fittings import Place
from engine.project.spida.values import (
    Names,
    Node,
    Stored,
    amount,
    child,
    children,
    degrees,
    given,
    ids,
    members,
    number,
    spaced,
    stored,
    text,
)
from engine.studies.pole_loading.inputs.rows import CONDUCTOR

_ENDS = {"NEXT_POLE": "Next", "PREVIOUS_POLE": "Previous", "OTHER_POLE": "Other", "BUILDING": "Building"}
_OPPOSITE = {"NEXT_POLE": "PREVIOUS_POLE", "PREVIOUS_POLE": "NEXT_POLE"}
_UNDERSTOOD = ("tensionGroup", "tensionAdjustment", "adjustedTension")
SAME_OFFSET = 0.005  # m.
MOST_CONDUCTORS = 8


@dataclass(frozen=True)
class _Strung:
    part: Node
    end: int | None
    row: Stored  # Without its span and its offset.
    offset: float = 0.0
    tension: float = 0.0
    table_span: float | None = None
    count: int = 1


def elevation(end: Node) -> float:
    """Of the far pole's base above this one's, in m."""
    if (rise := amount(end, "relativeElevation", "m")) is not None:
        return rise
    return (amount(end, "distance", "m") or 0.0) * math.tan(amount(end, "inclination", "rad") or 0.0)


def _rise(wire: Node, end: Node) -> float:
    placement, height = child(wire, "wireEndPointPlacement"), amount(wire, "attachmentHeight", "m")
    if len(vector := members(placement, "vector")) != 3 or height is None:
        return elevation(end)
    key = "wireEndPointPlacement"
    return elevation(end) + (amount({key: {**placement, "value": vector[2]}}, key, "m") or height) - height


def _table_span(draft: Draft, wire: Node, end: Node, is_averaged: bool) -> float | None:
    """Its own span, or the mean of that and the one on the other side of the pole."""
    length, partner = amount(end, "distance", "m"), text(wire, "connectedWire")
    if not (is_averaged and length):
        return length
    others = [other for other in draft.parts("wireEndPoints") if other is not end]
    found = [other for other in others if partner and partner in ids(other, "wires")]
    if not found:
        alike = {text(own, "id") for own in draft.parts("wires") if reference_of(own) == reference_of(wire)}
        opposite = (other for other in others if text(other, "type") == _OPPOSITE.get(text(end, "type")))
        found = [other for other in opposite if alike.intersection(ids(other, "wires"))]
    return (length + (amount(found[0], "distance", "m") or length)) / 2 if found else length


def _group(wire: Node, entry: Node, carrier: Node) -> Node:
    """Named by the wire, or by the alias that it uses."""
    aliases = [alias for alias in children(entry, "aliases") if text(alias, "id") == text(wire, "clientItemAlias")]
    wanted = text(wire, "tensionGroup") or (text(aliases[0], "tensionGroupName") if aliases else "")
    groups = children(carrier, "tensionGroups")
    found = [group for group in groups if text(group, "name") == wanted or not wanted]
    found = found or [group for group in groups if text(group, "name").casefold() == wanted.casefold()]
    return found[0] if len(found) == 1 else {}


def _from_table(draft: Draft, name: str, group: Node, span: float) -> float | None:
    """At the least distance that covers the span."""
    rows = [(amount(row, "distance", "m"), amount(row, "tension", "N")) for row in children(group, "groups")]
    table = sorted((distance, tension) for distance, tension in rows if distance is not None and tension is not None)
    covering = [tension for distance, tension in table if distance >= span - 1e-4]
    if table and not covering:
        draft.warn("The span is past the end of the tension table of {}. The table's last tension is used.", name)
    return covering[0] if covering else table[-1][1] if table else None


def _tension(draft: Draft, wire: Node, group: Node, span: float | None, length: float | None) -> float | None:
    """An `adjustedTension` stands in for the table's. A `tensionOverride` is no force, but a state such as INITIAL."""
    name, tension = text(wire, "id"), amount(wire, "adjustedTension", "N")
    if tension:
        draft.note("The file overrides the table's tension for {}.", name)
    elif span and length:
        tension = _from_table(draft, name, group, span)
        if abs(span - length) > 1e-3:
            draft.note("As in SPIDAcalc, tension is taken at the mean of the spans either side for {}.", name)
    for key in wire:
        if "tension" in key.lower() and key not in _UNDERSTOOD and wire[key]:
            draft.warn("The file has a setting for tension that is not read: {}.", f"{spaced(key)} of {name}")
    adjustment = number(wire, "tensionAdjustment")
    if tension is None:
        draft.note(NO_TENSION, name)
    elif adjustment not in (None, 1):
        draft.note("The file's tension adjustment is applied to {}.", name)
        if not adjustment:
            draft.warn("An adjustment of 0 in the file takes away the tension of {}.", name)
        return tension * (adjustment or 0.0)
    return tension


def _sagged(wire: Node, weight: float | None, length: float | None) -> tuple[float, float] | None:
    """The tension in N and the temperature in K at a measured sag s, x from the pole: H = w·x·(L − x)/(2·s)."""
    measured = child(wire, "measuredSag")
    sag, along = amount(measured, "sag", "m"), amount(measured, "distanceFromPole", "m")
    temperature = amount(measured, "temperature", "K")
    if not (weight and length and temperature and sag and along and sag > 0 and 0 < along < length):
        return None
    return weight * along * (length - along) / (2 * sag), temperature


def _uncatalogued(draft: Draft, wire: Node, end: int | None, found: Mapping[str, float], missing: str) -> _Strung:
    """An older file has no catalogue, but its results give the tension and Polewright may know the wire."""
    name, conductor, tension = text(wire, "id"), None, None
    if draft.client.is_absent:
        conductor, tension = CONDUCTOR.named_by(item_name(wire)), found.get(name) or None
    if conductor:
        draft.warn(BY_NAME, f"{item_name(wire)} as {conductor}")
    else:
        draft.ask(wire, missing)
    if tension:
        draft.note(
            "The loaded tension is the greatest in SPIDAcalc's results for {}. It holds for no other case.", name
        )
    else:
        draft.note(NO_TENSION, name)
    row = given(conductor=conductor, tension=stored(tension, "N"), tension_is="loaded" if tension else None)
    return _Strung(wire, end, row, tension=tension or 0.0)


def _catalogued(draft: Draft, wire: Node, end: int | None, entry: Node, hung: items.Hung, is_averaged: bool) -> _Strung:
    name, far = text(wire, "id"), {} if end is None else draft.parts("wireEndPoints")[end]
    length, span = amount(far, "distance", "m"), _table_span(draft, wire, far, is_averaged)
    group, calculation = _group(wire, entry, hung.carrier), text(hung.carrier, "calculation")
    tension, conductor = _tension(draft, wire, group, span, length), items.conductor_inputs(hung)
    is_loaded, temperature = calculation in ("STATIC", "FINAL"), amount(group, "temperature", "K")
    if not is_loaded and (sagged := _sagged(wire, hung.weight, length)):
        draft.note("The everyday tension of {} is found from the sag that the file has measured.", name)
        tension, temperature = sagged
    elif wire.get("measuredSag") or wire.get("measuredHeightAboveGround"):
        draft.warn("SPIDAcalc finds the tension of {} from a measured sag or height. The table's is used here.", name)
    if is_loaded:
        draft.note("A static tension in the file is a loaded tension here: it is the same in every weather.")
        is_broken = (tension or 0.0) >= (amount(hung.carrier, "strength", "N") or math.inf)
        if is_broken:
            draft.warn("The file's tension is past the rated strength of {}.", name)
        if is_broken or not items.is_valid(OwnWireOrCable, conductor):  # Its load needs no more than this.
            conductor = {key: conductor[key] for key in ("name", "diameter", "weight") if key in conductor}
            conductor["model"] = "cable"
        tension = 0.001 if tension == 0 else tension  # The form takes no wire without one.
    else:
        if calculation == "NONLINEAR_STRESS_STRAIN" and conductor["model"] == "linear":
            draft.note("The stress-strain curves of {} could not be used, so it is linear.", hung.name)
        if (number(wire, "tensionAdjustment") or 1) > 1:
            draft.warn("The adjustment raises the everyday tension of {}, and so the loaded one by less.", name)
        if text(hung.carrier, "inputTensionMethod").startswith("FINAL"):
            draft.warn("The file gives a final tension for {}. The new wire's would be higher.", name)
        least = 1.05 * (hung.weight or 0.0) * max(length or 0.0, span or 0.0) / (2 * SLACKEST)
        if tension is not None and tension < least:
            draft.note("The file's tension could not hold up {}, which has the least that can.", name)
            tension = least
    count = int(min(max(number(hung.carrier, "numberOfConductors") or 1, 1), MOST_CONDUCTORS))
    if count > 1:
        draft.warn("The catalogue counts several conductors in {}. Each has a row: check that is meant.", name)
    row = given(
        conductor=conductor,
        tension=stored(tension, "N"),
        tension_is="loaded" if is_loaded else "everyday",
        temperature=None if is_loaded else stored(temperature, "K"),
    )
    return _Strung(wire, end, row, tension=tension or 0.0, table_span=None if is_loaded else span, count=count)


def _version(draft: Draft, wire: Node, found: list[Node]) -> Node | None:
    """A job may keep several versions of a wire, a bundle or its part. Another stranding is no version."""
    if len({(text(entry, "coreStrands"), text(entry, "conductorStrands")) for entry in found}) > 1:
        return None
    found = [entry for entry in found if _group(wire, entry, entry)] or found
    if len(found) > 1:
        draft.warn("The file's catalogue has several versions of {}. The widest is used.", item_name(found[0]))
    return max(found, key=lambda entry: amount(entry, "diameter", "m") or 0.0, default=None)


def _strung(draft: Draft, places: list[Place], is_averaged: bool, found: Mapping[str, float]) -> list[_Strung]:
    ends, wires = draft.parts("wireEndPoints"), []
    held = draft.holders("wires", "insulators")
    for (wire, end), (_, insulator) in zip(draft.holders("wires", "wireEndPoints"), held, strict=True):
        choose = partial(_version, draft, wire)
        entry = choose(draft.client.wires_or_bundles(wire))
        hung = "" if entry is None else items.hung(entry, draft.client, choose)
        if entry is None or isinstance(hung, str):
            own = _uncatalogued(draft, wire, end, found, str(hung))
        else:
            own = _catalogued(draft, wire, end, entry, hung, is_averaged)
        offset = 0.0
        if end is None:
            draft.note("The file gives no span for {}. Choose one under Wires.", text(wire, "id"))
        elif insulator is not None:
            offset = places[insulator].right_of(degrees(ends[end], "direction") or 0.0)
        row = own.row | given(height=stored(amount(wire, "attachmentHeight", "m"), "m"))
        wires.append(replace(own, row=row, offset=offset))
    return wires


def _span(name: str, end: Node, wires: list[_Strung]) -> Stored:
    """The rise is the mean of the wires', weighted by their tension, which keeps the sum of their vertical loads."""
    length, weights = amount(end, "distance", "m"), [max(wire.tension, 1e-3) * wire.count for wire in wires]
    rise = sum(_rise(wire.part, end) * weight for wire, weight in zip(wires, weights, strict=True)) / sum(weights)
    means = {wire.table_span for wire in wires if wire.table_span}
    ruling = means.pop() if len(means) == 1 else None
    return given(
        name=name,
        bearing=degrees(end, "direction"),
        length=stored(length, "m"),
        rise=stored(round(rise, 4) or None, "m"),
        ruling_span=stored(None if ruling == length else ruling, "m"),
    )


def spans_and_wires(
    draft: Draft, places: list[Place], is_averaged: bool, found: Mapping[str, float]
) -> tuple[list[Stored], list[Stored]]:
    """`places` are the insulators', and `found` the tensions in the results. A wire that runs through is one row."""
    wires, names, spans = _strung(draft, places, is_averaged, found), Names(), {}
    for place, end in enumerate(draft.parts("wireEndPoints")):
        if own := [wire for wire in wires if wire.end == place]:
            name = names.new(f"{_ENDS.get(text(end, 'type'), 'Span')} {text(end, 'id')}")
            spans[place] = _span(name, end, own)
    rows: list[Stored] = []
    while wires:
        wire = wires.pop(0)
        row = {} if wire.end is None else {"span": spans[wire.end]["name"]}
        for place, other in enumerate(wires):
            is_alike = other.row == wire.row and abs(other.offset + wire.offset) < SAME_OFFSET
            is_joined = is_alike and other.count == wire.count and other.end != wire.end and "conductor" in wire.row
            if row and other.end is not None and is_joined and text(wire.part, "connectedWire") == other.part.get("id"):
                row["runs_to"] = spans[other.end]["name"]
                del wires[place]
                break
        row |= wire.row | given(offset=stored(round(wire.offset, 4) or None, "m"))
        rows += [dict(row) for _ in range(wire.count)]
    return list(spans.values()), rows
