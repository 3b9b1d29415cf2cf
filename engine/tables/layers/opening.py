"""Telling the kinds of map file apart, loose or zipped. Each kind's reader loads when it is first needed."""

from __future__ import annotations

import io
import re
from collections import Counter
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path, PurePosixPath
from typing import BinaryIO, cast
from zipfile import ZipFile, ZipInfo

from engine.reporting.progress import Progress, Work
from engine.tables.companions import SHAPEFILE_PARTS, shapefile_parts
from engine.tables.layers.features import check_layers, reporting_damage
from engine.tables.layers.geojson_source import read_geojson
from engine.tables.layers.layer_sheet import LayerSource
from engine.tables.layout import MOST_FILE_BYTES, MOST_UNPACKED_BYTES, TableError
from engine.tables.sheet import Source
from engine.tables.text_source import wide_encoding

START_BYTES, CHUNK_BYTES = 200_000, 2_000_000
_SQLITE, _SHAPES = b"SQLite format 3\0", b"\0\0\x27\x0a"
_DBASE = re.compile(rb"[\x03\x04\x30\x31\x83\x8b\xf5].[\x00-\x0c][\x00-\x1f].{28}[^\0].{10}[CNFDLM]", re.DOTALL)
_GEOJSON = re.compile(r'"type"\s*:\s*"Feature(?:Collection)?"|"features"\s*:\s*\[|"geometryType"\s*:\s*"esri')
_KML = re.compile(r"<(?:\w{1,20}:)?(?:kml|Placemark)[\s>]")
_ZIPPED = (".kml", ".geojson", ".geojsonl", ".json", ".gpkg")


def open_layers(path: Path) -> Work[Source | None]:
    """None if it is no map file."""
    source = LayerSource(path.name)
    with path.open("rb") as stream:
        start = stream.read(START_BYTES)
        stream.seek(0)
        parts = shapefile_parts(path)
        if start.startswith(_SQLITE):
            from engine.tables.layers.geopackage_source import connect_file, read_geopackage

            yield from read_geopackage(source, partial(connect_file, path))
        elif ".shp" in parts or _DBASE.match(start):
            files = parts if ".shp" in parts else parts | {".dbf": path}
            _offer_shapefile(source, "", {suffix: partial(_opened, file) for suffix, file in files.items()})
        elif start.startswith(_SHAPES):
            raise TableError("It is part of a shapefile, and no .shp of the same name is beside it.")
        elif not (yield from _read_text(source, "", path.suffix, start, stream, path.stat().st_size)):
            return None
    return _filled(source)


def open_zipped_layers(name: str, archive: ZipFile) -> Work[Source | None]:
    """None if it holds no map file. Nothing is unpacked to disk."""
    source, has_layers = LayerSource(name), False
    members = {PurePosixPath(member.filename.replace("\\", "/")): member for member in archive.infolist()}
    members = {
        path: member
        for path, member in members.items()
        if path.suffix.lower() in (*SHAPEFILE_PARTS, *_ZIPPED)
        and not path.name.startswith("._")
        and not member.is_dir()
    }
    if sum(member.file_size for member in members.values()) > MOST_UNPACKED_BYTES:
        raise TableError(f"Unpacked, it is over the limit of {MOST_UNPACKED_BYTES // 10**6:,} MB.")
    if any(member.flag_bits & 1 for member in members.values()):
        raise TableError("It is protected by a password. Unpack it, and import the layer inside.")
    groups: dict[str, dict[str, PurePosixPath]] = {}
    for path in members:
        is_part = path.suffix.lower() in SHAPEFILE_PARTS
        groups.setdefault(str(path.with_suffix("") if is_part else path).lower(), {})[path.suffix.lower()] = path
    check_layers(len(groups))
    stems = Counter(next(iter(group.values())).stem.lower() for group in groups.values())
    with reporting_damage("zip archive"):
        for group in groups.values():
            path = group.get(".shp") or next(iter(group.values()))
            title = path.stem if stems[path.stem.lower()] == 1 else str(path.with_suffix(""))
            if group.keys() & {".shp", ".dbf"}:
                parts = {suffix: partial(_unpacked, archive, members[part]) for suffix, part in group.items()}
                _offer_shapefile(source, title, parts)
            elif ".gpkg" in group:
                from engine.tables.layers.geopackage_source import connect_bytes, read_geopackage

                content = yield from _unpacked(archive, members[path])
                yield from read_geopackage(source, partial(connect_bytes, content.read()))
            elif path.suffix.lower() in _ZIPPED:
                yield Progress(0.0, f"Opening {name}")
                with archive.open(members[path]) as first, archive.open(members[path]) as stream:
                    start, size = first.read(START_BYTES), members[path].file_size
                    has_layers |= yield from _read_text(source, title, path.suffix, start, cast(BinaryIO, stream), size)
    return _filled(source) if has_layers or source.sheet_names or source.notes else None


def _read_text(source: LayerSource, name: str, suffix: str, start: bytes, stream: BinaryIO, size: int) -> Work[bool]:
    """Whether it is GeoJSON or KML."""
    text = start.decode(wide_encoding(start[:2000]) or "utf-8-sig", "replace").lstrip()
    signs = text.startswith(("{", "[")), bool(_GEOJSON.search(text)), suffix.lower().startswith(".geojson")
    if sum(signs) >= 2:
        yield from read_geojson(source, name, stream, size)
    elif text.startswith("<") and (_KML.search(text) or suffix.lower() == ".kml"):
        from engine.tables.layers.kml_source import read_kml

        yield from read_kml(source, name, stream, size)
    else:
        return False
    return True


def _filled(source: LayerSource) -> Source:
    if not source.sheet_names:
        raise TableError(" ".join(["It has no features.", *source.notes]))
    return source


def _offer_shapefile(source: LayerSource, name: str, parts: Mapping[str, Callable[[], Work[BinaryIO]]]) -> None:
    from engine.tables.layers.shapefile_source import read_shapefile

    source.offer(name, partial(read_shapefile, parts))


def _opened(path: Path) -> Work[BinaryIO]:
    yield from ()
    try:
        if path.stat().st_size > MOST_FILE_BYTES:
            raise TableError(f"{path.name} is over the limit of {MOST_FILE_BYTES // 10**6:,} MB.")
        return path.open("rb")
    except OSError as error:
        raise TableError(f"{path.name} cannot be opened: {error.strerror}.") from None


def _unpacked(archive: ZipFile, member: ZipInfo) -> Work[BinaryIO]:
    content = io.BytesIO()
    with archive.open(member) as stream:
        while chunk := stream.read(CHUNK_BYTES):
            yield Progress(0.0, f"Unpacking {member.filename}")
            content.write(chunk)
    content.seek(0)
    return content
