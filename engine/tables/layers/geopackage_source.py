"""A GeoPackage: an SQLite database of layers and attribute tables. It is only ever read."""

from __future__ import annotations

import sqlite3
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from engine.basics.errors import quoted
from engine.reporting.progress import Progress, Work
from engine.tables.file_kinds import not_a_table
from engine.tables.layers.features import (
    MOST_FEATURE_BYTES,
    MOST_LAYERS,
    Batch,
    batch_of,
    cells_of,
    check_layers,
    check_width,
    reporting_damage,
)
from engine.tables.layers.frames import Frame, frame_of_code, frame_of_text
from engine.tables.layers.layer import Layer
from engine.tables.layers.layer_sheet import LayerSheet, LayerSource, only_sheet
from engine.tables.layers.wkb import lone_points, shapes_of
from engine.tables.layout import Choices, TableError

# Of the processor's time, so that a slow disk does not count. A view is a program, and need never end.
STEP_SECONDS, VIEWS_SECONDS = 2.0, 20.0
CELLS_PER_STEP, BYTES_PER_STEP = 20_000, 200_000
_OWN_NUMBERING = ("fid", "id", "objectid", "ogc_fid", "gid", "oid")
Connect = Callable[[], sqlite3.Connection]


class _TooSlow(TableError):
    pass


def connect_file(path: Path) -> sqlite3.Connection:
    """Unless a program has it open with changes in a journal, it is read without locks, which leave files behind."""
    is_open = any(Path(f"{path}{ending}").exists() for ending in ("-wal", "-journal"))
    place = path.resolve().as_posix()
    address = f"file://{'' if place.startswith('/') else '/'}{quote(place, '/:', errors='surrogateescape')}"
    return sqlite3.connect(f"{address}?mode=ro&immutable={int(not is_open)}", 1, uri=True, check_same_thread=False)


def connect_bytes(content: bytes) -> sqlite3.Connection:
    connection = sqlite3.connect(":memory:", check_same_thread=False)
    connection.deserialize(content[:18] + b"\1\1" + content[20:])  # A database in memory has no write-ahead log.
    return connection


class _Database:
    def __init__(self, connection: sqlite3.Connection) -> None:
        self._connection, self._deadline = connection, 0.0
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, MOST_FEATURE_BYTES)
        connection.set_progress_handler(lambda: time.thread_time() > self._deadline, 500)
        for setting in ("query_only = ON", "trusted_schema = OFF", "cell_size_check = ON"):
            self.rows(f"PRAGMA {setting}")

    def step(self, action: Callable[..., Any], *arguments: Any) -> Any:
        self._deadline = time.thread_time() + STEP_SECONDS
        try:
            return action(*arguments)
        except sqlite3.OperationalError as error:
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_INTERRUPT:
                raise _TooSlow("It holds a view or a formula that takes too long to work out.") from None
            if getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_BUSY:
                raise TableError("Another program is writing to it. Save or close it there.") from None
            raise

    def cursor(self, query: str, *values: Any) -> sqlite3.Cursor:
        return self.step(self._connection.execute, query, values)

    def rows(self, query: str, *values: Any) -> list[Any]:
        return self.step(self.cursor(query, *values).fetchmany, MOST_LAYERS + 1)


@contextmanager
def _opened(connect: Connect) -> Iterator[_Database]:
    with reporting_damage("GeoPackage database"), closing(connect()) as connection:
        yield _Database(connection)


def read_geopackage(source: LayerSource, connect: Connect) -> Work[None]:
    with _opened(connect) as database:
        kinds = dict(database.rows("SELECT lower(name), type FROM sqlite_master WHERE name LIKE 'gpkg%'"))
        if "gpkg_contents" not in kinds:
            raise not_a_table("an SQLite database that is no GeoPackage")
        listed = database.rows(
            "SELECT table_name, type FROM gpkg_contents JOIN sqlite_master ON lower(name) = lower(table_name) "
            "WHERE lower(data_type) IN ('features', 'attributes', 'aspatial') AND type IN ('table', 'view') "
            "ORDER BY sqlite_master.rowid"
        )
        check_layers(len(listed))
        geometries = {}
        if "gpkg_geometry_columns" in kinds:
            query = (
                "SELECT lower(table_name), column_name, upper(geometry_type_name), srs_id FROM gpkg_geometry_columns"
            )
            geometries = {row[0]: row[1:] for row in database.rows(query)}
        views_end = time.thread_time() + VIEWS_SECONDS
        for name, kind in listed:
            yield Progress(0.0, f"Opening {source.name}")
            column, declared, system = geometries.get(name.lower(), (None, "", None))
            frame = _frame(database, system) if column else Frame()
            if kind == "view":
                try:
                    source.offer_read(name, (yield from _layer(database, name, column, views_end)), frame)
                except (_TooSlow, sqlite3.OperationalError) as error:
                    cause = "it takes too long" if isinstance(error, _TooSlow) else "only a map program can work it out"
                    source.notes.append(f"The view {quoted(name)} was not read: {cause}. Export it as a layer.")
            elif declared in ("GEOMETRY", "GEOMETRYCOLLECTION", "GEOMCOLLECTION"):
                source.offer_read(name, (yield from _layer(database, name, column)), frame)
            else:
                source.offer(name, partial(_sheet, connect, name, column, frame))
    if not listed:
        raise TableError("It is a GeoPackage with no layer of features and no table. Pictures (tiles) are not read.")


def _frame(database: _Database, system: int) -> Frame:
    cursor = database.cursor("SELECT * FROM gpkg_spatial_ref_sys WHERE srs_id = ?", system)
    row = database.step(cursor.fetchone) or ()
    facts = {column[0].lower(): value for column, value in zip(cursor.description, row, strict=False)}
    frames = [frame_of_text(str(facts.get(key))) for key in ("definition", "definition_12_063")]
    if str(facts.get("organization", "EPSG")).upper() in ("EPSG", "ESRI"):
        frames.append(frame_of_code(int(facts.get("organization_coordsys_id", system))))
    # 0 and -1 stand for no system, whatever text a program puts beside them.
    return next((frame for frame in frames if frame.kind != Frame().kind), frames[-1]) if system > 0 else Frame()


def _sheet(connect: Connect, name: str, column: str | None, frame: Frame, choices: Choices) -> Work[LayerSheet]:
    with _opened(connect) as database:
        layer = yield from _layer(database, name, column)
    return (yield from only_sheet(layer, frame))


def _layer(database: _Database, name: str, column: str | None, end: float | None = None) -> Work[Layer]:
    """`end` is the processor time by which a view must have given all its rows."""
    table = '"' + name.replace('"', '""') + '"'
    keys = [
        row[1] for row in database.rows(f"PRAGMA table_info({table})") if row[5] and row[1].lower() in _OWN_NUMBERING
    ]
    cursor = database.cursor(f"SELECT * FROM {table}")
    names = [described[0] for described in cursor.description]
    check_width(len(names))
    geometry = names[[one.lower() for one in names].index(column.lower())] if column else None
    layer, count, size = Layer(), 0, 20
    while rows := database.step(cursor.fetchmany, size):
        yield Progress(0.0, f"Reading feature {count + 1:,} of {name}")
        if end is not None and time.thread_time() > end:
            raise _TooSlow("")
        columns = dict(zip(names, zip(*rows, strict=True), strict=True))
        blobs = columns.pop(geometry) if geometry else (None,) * len(rows)
        ids = cells_of(columns.pop(keys[0])) if keys else None
        attributes = {key: cells_of(values) for key, values in columns.items()}
        if (points := lone_points(blobs)) is not None:
            layer.add(Batch(count + 1, attributes, points, ids=ids))
            size = CELLS_PER_STEP // len(names)
        else:
            layer.add(batch_of(count + 1, attributes, [shapes_of(blob) for blob in blobs], ids))
            size = min(
                CELLS_PER_STEP // len(names), BYTES_PER_STEP * len(rows) // sum(len(b or "") + 50 for b in blobs)
            )
        count, size = count + len(rows), max(size, 1)
    return layer
