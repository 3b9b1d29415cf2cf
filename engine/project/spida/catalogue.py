"""A SPIDAcalc catalogue, or the one inside a project, for the owner's library."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from engine.basics.errors import listed
from engine.basics.units import si
from engine.project.spida import items
from engine.project.spida.client import Client
from engine.project.spida.document import opened
from engine.project.spida.values import (
    Names,
    Node,
    Stored,
    Unreadable,
    amount,
    child,
    children,
    copied,
    given,
    ids,
    stored,
    text,
)
from engine.reporting.progress import Progress, Work

_KINDS = ("wires", "strands", "anchors", "equipment", "poles")
_TABLES = ("wires", "bundles", "anchors", "equipments", "poles")
FLAT_FACE = 1.6  # The NESC's force coefficient, which SPIDAcalc keeps in the load case and not in the area.


@dataclass(frozen=True)
class Item:
    name: str  # No other of its kind has it.
    inputs: Stored


@dataclass(frozen=True)
class Catalogue:
    label: str
    wires: tuple[Item, ...]  # Each is a `conductor` of the user's own. Bundles are among them.
    strands: tuple[Item, ...]  # Each is a `strand` of the user's own.
    anchors: tuple[Item, ...]  # `strength`.
    equipment: tuple[Item, ...]  # `wind_area` and `weight`.
    poles: tuple[Item, ...]  # The keys of `pole-loading` that describe the pole.
    notes: tuple[str, ...]


def read_catalogue(path: Path) -> Work[Catalogue]:
    """Raises `ProjectError` with the cause."""
    with opened(path) as source:
        document = yield from source.document()
        data = child(document, "clientData") or document
        entries = [(table, entry) for table in _TABLES for entry in children(data, table)]
        if not entries:
            raise Unreadable("it holds no SPIDAcalc catalogue (client data) of wires, anchors, equipment or poles.")
        found: dict[str, list[Item]] = {kind: [] for kind in _KINDS}
        client, names, faults = Client(data), {kind: Names() for kind in _KINDS}, []
        for place, (table, entry) in enumerate(entries):
            yield Progress(place / len(entries), f"Reading {path.name}")
            try:
                for kind, wanted, inputs in _items(table, entry, client):
                    name = names[kind].new(wanted or "Unnamed")
                    found[kind].append(Item(name, inputs | ({"name": name} if "name" in inputs else {})))
            except Unreadable as error:
                faults.append(str(error).removesuffix("."))
    notes = [f"{len(faults):,} of the entries are left out: {listed(faults)}."] * bool(faults)
    if found["equipment"]:
        notes += [f"Equipment has the greater of its two wind areas, times {FLAT_FACE} unless it is round."]
    kinds = {kind: tuple(found[kind]) for kind in _KINDS}
    return Catalogue(label=text(data, "name")[:200] or path.stem, notes=tuple(notes), **kinds)


def _items(table: str, entry: Node, client: Client) -> Iterator[tuple[str, str, Stored]]:
    size = text(entry, "size")
    if table == "anchors":
        yield "anchors", size, given(strength=copied(entry, "strength", "N"))
    elif table == "equipments":
        if amount(entry, "valuePerLength", "m"):
            raise Unreadable(f'the figures of "{size}" depend on its length.')
        area, factor = items.face_area(entry), 1 if text(entry, "shape") in ("ROUND", "") else FLAT_FACE
        kind = text(child(entry, "type"), "name") if isinstance(entry.get("type"), dict) else text(entry, "type")
        inputs = given(wind_area=stored(area and area * factor, "m2"), weight=copied(entry, "weight", "N"))
        yield "equipment", f"{size} {kind.replace('_', ' ').lower()}".strip(), inputs
    elif table == "poles":
        feet = (amount(entry, "height", "m") or 0.0) / si(1, "ft")
        name = f"{feet:.0f}-{text(entry, 'classOfPole')} {text(entry, 'species')}"
        yield "poles", name, items.pole_inputs(entry, items.pole_shape(entry, {}))
    elif isinstance(wire := items.hung(entry, client), str):
        raise Unreadable(f'the bundle "{size}" needs "{wire}", which the catalogue lacks.')
    else:
        uses = set(ids(entry, "usageGroups"))
        if uses != {"GUY"}:
            strands = f" {text(entry, 'conductorStrands')}/{text(entry, 'coreStrands')}"
            is_shared = table == "wires" and len(client.matches(table, {"size": size})) > 1
            yield "wires", size + strands * is_shared, items.conductor_inputs(wire)
        if "GUY" in uses:
            yield "strands", size, items.strand_inputs(wire)
