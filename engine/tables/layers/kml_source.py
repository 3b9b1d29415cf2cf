"""KML. Each folder of placemarks is a layer. No entity is expanded, and no link is followed."""

from __future__ import annotations

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, BinaryIO
from xml.etree.ElementTree import Element, TreeBuilder, tostring
from xml.parsers import expat

from engine.reporting.progress import Progress, Work
from engine.tables.layers.features import (
    AREAS,
    LINES,
    MOST_FEATURE_BYTES,
    MOST_NESTING,
    POINTS,
    Position,
    Shape,
    batch_of,
    cells_of,
    check_layers,
    columns_of,
    reporting_damage,
    too_deep,
    too_large,
)
from engine.tables.layers.frames import DEGREES, Frame
from engine.tables.layers.layer import Layer
from engine.tables.layers.layer_sheet import LayerSource
from engine.tables.layers.letters import Letters
from engine.tables.layout import TableError

CHUNK_BYTES = 50_000
_LINKS = "It has network links, which are never followed. Save their contents in Google Earth to read those too."
_ROW, _CELL, _TAG = re.compile(r"<tr\b", re.I), re.compile(r"<t([dh])\b[^<>]*>", re.I), re.compile(r"<[^<>]*>")
_NULL = re.compile(r"\s*(?:<|&lt;)null(?:>|&gt;)\s*", re.I)
_KINDS = {"Point": POINTS, "LineString": LINES, "LinearRing": LINES, "Polygon": AREAS}
_AROUND_COMMA = re.compile(r" ?, ?")


@dataclass
class _Folder:
    name: str = ""
    layer: Layer = field(default_factory=Layer)
    count: int = 0
    are_names_ids: bool | None = None


def read_kml(source: LayerSource, name: str, stream: BinaryIO, size: int) -> Work[None]:
    builder, parser = TreeBuilder(), expat.ParserCreate()  # With no namespaces: ArcGIS leaves a prefix undeclared.
    top = builder.start("", {})
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = builder.start, builder.end
    parser.CharacterDataHandler, parser.StartDoctypeDeclHandler = builder.data, _refuse_declarations
    reader, unread = _Reader(), 0
    with reporting_damage("KML"):
        letters = Letters(stream, source.notes)
        chunk = letters.read(CHUNK_BYTES).lstrip()
        while chunk:
            yield Progress(stream.tell() / size, f"Opening {source.name}")
            following = letters.read(CHUNK_BYTES)
            parser.Parse(chunk, not following)
            unread = 0 if reader.harvest(top, is_whole=not following) else unread + len(chunk)
            if unread > MOST_FEATURE_BYTES:
                raise too_large()
            chunk = following
    if reader.has_links and _LINKS not in source.notes:
        source.notes.append(_LINKS)
    for folder in reader.folders.values():
        source.offer_read(folder.name or name, folder.layer, Frame(DEGREES))


def _refuse_declarations(name: str, system: Any, public: Any, has_own: int) -> None:
    if has_own:
        raise TableError("It declares XML entities or other markup of its own, which are never read.")


class _Reader:
    """Takes what is complete out of a tree that is still growing, so that the file is never all in memory."""

    def __init__(self) -> None:
        self.folders: dict[Element, _Folder] = {}
        self.has_links = False
        self._count = 0

    def harvest(self, top: Element, is_whole: bool) -> bool:
        """Whether anything was complete."""
        last, depth = top, 0
        while len(last):
            last, depth = last[-1], depth + 1
        if depth > MOST_NESTING:
            raise too_deep()
        return self._walk(top, is_whole, (), 0)

    def _walk(self, parent: Element, is_whole: bool, path: tuple[str, ...], depth: int) -> bool:
        if depth > MOST_NESTING:
            raise too_deep()
        children = list(parent)
        label = next((child for child in children[:20] if _bare(child.tag) == "name"), None)
        if label is not None and (label.text or "").strip():
            path = (*path, " ".join((label.text or "").split())[:100])
        complete = children if is_whole else children[:-1]
        placemarks, has_moved = [], len(complete) > (label is not None)
        for child in children:
            tag, is_complete = _bare(child.tag), is_whole or child is not children[-1]
            if tag == "Placemark" and is_complete:
                placemarks.append(child)
            elif tag in ("Folder", "Document", "kml"):
                self._add(parent, path, placemarks)
                placemarks = []
                has_moved |= self._walk(child, is_complete, path, depth + 1)
            self.has_links |= tag == "NetworkLink"
        self._add(parent, path, placemarks)
        parent[: len(complete)] = [label] if label is not None and label in complete else []
        return has_moved

    def _add(self, parent: Element, path: tuple[str, ...], placemarks: list[Element]) -> None:
        if not placemarks:
            return
        folder = self.folders.get(parent) or self.folders.setdefault(parent, _Folder())
        check_layers(len(self.folders))
        folder.name = " / ".join(path[1:] or path)
        try:
            names, records, geometries = zip(*map(_placemark, placemarks), strict=True)
        except (ValueError, IndexError):
            for number, placemark in enumerate(placemarks, self._count + 1):
                try:
                    _placemark(placemark)
                except TableError:
                    raise
                except (ValueError, IndexError):
                    raise TableError(f"Placemark {number:,} has coordinates that are not numbers in pairs.") from None
            raise
        attributes = columns_of(records)
        if folder.are_names_ids is None and any(names):
            # A map program may label every placemark alike, with its type or "Untitled Placemark".
            folder.are_names_ids = 2 * len(set(names) - {""}) > len(names) - names.count("")
        if folder.are_names_ids is False:
            attributes["Placemark label"] = cells_of(names)
        ids = [
            (name if folder.are_names_ids else "") or placemark.get("id") or number
            for number, (name, placemark) in enumerate(zip(names, placemarks, strict=True), self._count + 1)
        ]
        folder.layer.add(batch_of(folder.count + 1, attributes, geometries, tuple(ids)))
        folder.count += len(placemarks)
        self._count += len(placemarks)


@lru_cache(maxsize=1000)
def _bare(tag: str) -> str:
    return tag.rpartition(":")[2]


def _placemark(placemark: Element) -> tuple[str, dict[str, str], list[Shape]]:
    name = description = ""
    record: dict[str, str] = {}
    shapes: list[Shape] = []
    for child in placemark:
        tag = _bare(child.tag)
        if tag == "name":
            name = (child.text or "").strip()
        elif tag == "description":
            description = (child.text or "") + "".join(tostring(inner, "unicode") for inner in child)
        elif tag == "ExtendedData":
            _extended(child, record)
        elif tag == "Point" and (text := child.findtext("coordinates")):  # The usual case, quickly.
            shapes.append(Shape(POINTS, (_positions(text),)))
        else:
            shapes += _shapes(child, tag)
    if description:
        record |= {key: value for key, value in _described(description).items() if not record.get(key)}
    return name, record, shapes


def _extended(data: Element, record: dict[str, str]) -> None:
    for item in data.iter():
        tag = _bare(item.tag)
        if tag == "SimpleData":
            record[item.get("name", "")] = item.text or ""
        elif tag == "Data":
            record[item.get("name", "")] = next((inner.text or "" for inner in item if _bare(inner.tag) == "value"), "")
        elif tag not in ("ExtendedData", "SchemaData", "value", "displayName") and item.text and not len(item):
            record[tag] = item.text  # In a namespace of the writer's own.


def _described(description: str) -> dict[str, str]:
    """ArcGIS puts the attributes in an HTML table, a name and a value to a row."""
    record = {}
    for row in _ROW.split(description)[1:]:
        cells = _CELL.split(row.partition("</tr")[0].partition("</TR")[0])
        if len(cells) == 5 and cells[3] in "dD" and (key := _plain(cells[2]).rstrip(":")):
            record[key] = "" if _NULL.match(cells[4]) else _plain(cells[4])
    return record or {"description": _plain(description)}


def _plain(markup: str) -> str:
    return html.unescape(_TAG.sub(" ", markup)).strip()


def _shapes(geometry: Element, tag: str, depth: int = 0) -> list[Shape]:
    if depth > MOST_NESTING:
        raise too_deep()
    if tag == "MultiGeometry":
        shapes = [shape for inner in geometry for shape in _shapes(inner, _bare(inner.tag), depth + 1)]
        # A lone point beside a line or an area only anchors its label.
        others = [shape for shape in shapes if shape.kind != POINTS]
        return others if others and len(shapes) == len(others) + 1 else shapes
    kind = _KINDS.get(tag)
    if kind is None:
        return []
    runs = [_positions(inner.text or "") for inner in geometry.iter() if _bare(inner.tag) == "coordinates"]
    return [Shape(kind, runs)] if runs and runs[0] else []


def _positions(text: str) -> Sequence[Position]:
    tuples = text.split()
    if len(tuples) > 1:
        tuples = _AROUND_COMMA.sub(",", " ".join(tuples)).split()
    positions = []
    for one in tuples:
        numbers = one.rstrip(",").split(",")
        if len(numbers) > 3:
            raise ValueError("decimal commas")
        positions.append((float(numbers[0]), float(numbers[1])))
    return positions
