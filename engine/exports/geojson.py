"""A fleet's results as a map layer: a point for each pole."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from engine.basics.errors import NothingToExport
from engine.basics.safe_write import replacing
from engine.basics.units import System
from engine.project.file import TitleBlock
from engine.project.outcome import Outcome
from engine.reporting.formats import worded
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Heading, Places, Table

ROWS_PER_STEP = 1000
_encode = json.JSONEncoder(allow_nan=False, separators=(",", ":")).encode


def write_geojson(path: Path, block: TitleBlock, outcomes: Sequence[Outcome], system: System) -> Work[str]:
    """Returns what whoever opens the file must know, if anything."""
    fleets = [(one, one.report.places()) for one in outcomes if one.report and one.report.places]
    if not fleets:
        raise NothingToExport("No GeoJSON was written: it holds the poles of a Fleet risk study, and none has run.")
    placed = [places for _, parts in fleets for places in parts if not np.isnan(places.positions).all()]
    if not placed:
        raise NothingToExport(
            "No GeoJSON was written: the inventory has no usable coordinates. Give it the columns Latitude and "
            "Longitude, or X and Y, or import it from a map layer."
        )
    if len({places.unit for places in placed}) > 1:
        raise NothingToExport("No GeoJSON was written: the fleets have unlike coordinates. Export each in the window.")
    every = [(outcome.name, places) for outcome, parts in fleets for places in parts]
    cautions = list(_cautions([places for _, places in every], placed[0].unit))
    members: dict[str, Any] = {"type": "FeatureCollection"}
    if placed[0].unit != "degrees":
        members["crs"] = None  # As GeoJSON of 2008 says that no system may be assumed. RFC 7946 has only degrees.
    members["columns"] = {
        _key(heading, system): heading.format.heading(heading.label, system)
        for _, places in every
        for heading in places.table.filled_headings()
    }
    members["warnings"] = cautions + [
        text
        for outcome, _ in fleets
        if outcome.report
        for text in (outcome.example_notice, *(worded(warning, system) for warning in outcome.report.warnings))
        if text
    ]
    total, done = sum(len(places.table) for _, places in every), 0
    with replacing(path) as stream:
        stream.write(f'{_encode(members)[:-1]},"features":['.encode())
        for name, places in every:
            for lines in _features(places, {"study": name} if len(fleets) > 1 else {}, system):
                yield Progress(done / total, f"Writing {path.name}")
                stream.write((("," if done else "") + "\n" + ",\n".join(lines)).encode())
                done += len(lines)
        stream.write(b"\n]}\n")
    return " ".join(cautions)


def _cautions(parts: list[Places], unit: str) -> Iterator[str]:
    if unit != "degrees":
        yield (
            f"The points are the inventory's own X and Y{f' in {unit}' if unit else ''}, not latitude and longitude. "
            "In the map program, give the layer the inventory's coordinate system."
        )
    if unplaced := sum(int(np.isnan(places.positions[:, 0]).sum()) for places in parts):
        yield f"Poles with no usable coordinates are in the layer's table, but not on its map: {unplaced:,}."


def _key(heading: Heading, system: System) -> str:
    """With its unit, as in span_ft, since a map program shows no more than the name."""
    unit = re.sub(r"[^a-z0-9]+", "_", heading.format.unit(system).lower().replace("/", " per ")).strip("_")
    return f"{heading.key}_{unit}" if unit else heading.key


def _features(places: Places, shared: dict[str, str], system: System) -> Iterator[list[str]]:
    headings = places.table.filled_headings()
    keys = [_key(heading, system) for heading in headings]
    for start in range(0, len(places.table), ROWS_PER_STEP):
        part = slice(start, start + ROWS_PER_STEP)
        rows = zip(*(_values(places.table, heading, part, system) for heading in headings), strict=True)
        yield [
            _encode(
                {
                    "type": "Feature",
                    "geometry": None if math.isnan(position[0]) else {"type": "Point", "coordinates": position},
                    "properties": shared | dict(zip(keys, row, strict=True)),
                }
            )
            for position, row in zip(places.positions[part].tolist(), rows, strict=True)
        ]


def _values(table: Table, heading: Heading, part: slice, system: System) -> list[Any]:
    """Six figures are more than any result has. JSON has neither NaN nor infinity."""
    values = table.columns[heading.key][part]
    if not isinstance(values, np.ndarray):
        return [value or None for value in values]
    if values.dtype.kind != "f":
        return values.tolist()
    numbers = np.asarray(heading.format.convert(values.astype(float), system)).tolist()
    return [float(f"{number:.6g}") if math.isfinite(number) else None for number in numbers]
