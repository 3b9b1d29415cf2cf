"""Telling the kinds of map file apart, by their contents."""

from __future__ import annotations

import re
from pathlib import Path

from engine.reporting.progress import Work
from engine.tables.layers.geojson_source import read_geojson
from engine.tables.layers.layer_sheet import LayerSource
from engine.tables.sheet import Source
from engine.tables.text_source import wide_encoding

START_BYTES = 200_000
_GEOJSON = re.compile(r'"type"\s*:\s*"Feature(?:Collection)?"|"features"\s*:\s*\[|"geometryType"\s*:\s*"esri')


def open_layers(path: Path) -> Work[Source | None]:
    """None if it is no map file."""
    source = LayerSource(path.name)
    with path.open("rb") as stream:
        start = stream.read(START_BYTES)
        stream.seek(0)
        text = start.decode(wide_encoding(start[:2000]) or "utf-8-sig", "replace").lstrip()
        if text.startswith(("{", "[")) and (_GEOJSON.search(text) or path.suffix.lower() == ".geojson"):
            yield from read_geojson(source, "", stream, path.stat().st_size)
    return source if source.sheet_names else None
