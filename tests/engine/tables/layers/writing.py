"""Writing small map files, each by its format's own rules."""

import json
import sqlite3
import struct
import zipfile
from contextlib import closing

import shapefile

from engine.basics.stepping import finish
from engine.fields.base import Date, Text
from engine.fields.numbers import Number
from engine.tables.layout import Choices, Column, Layout
from engine.tables.reader import open_file


def _optional(field):
    return Column(field, required=False, may_be_blank=True)


POLES = Layout(
    "Poles",
    {
        "pole_id": Column(Text("Pole ID", "", aliases=("id", "tag"))),
        "species": _optional(Text("Species", "")),
        "age": _optional(Number("Age", "")),
        "installed": _optional(Date("Installed", "")),
        "longitude": _optional(Number("Longitude", "", aliases=("lon",))),
        "latitude": _optional(Number("Latitude", "", aliases=("lat",))),
    },
    keeps_bad_rows=True,
)
DEGREES = 'GEOGCS["GCS_WGS_1984",DATUM["D_WGS_1984",SPHEROID["WGS_1984",6378137,298.257]],UNIT["Degree",0.0174532925]]'
FEET = f'PROJCS["A_State_Plane",{DEGREES},PROJECTION["Lambert_Conformal_Conic"],UNIT["Foot_US",0.3048006096012192]]'


def sheets(path, **answers):
    """Each sheet's rows, headings first, and its notes."""
    source, found = finish(open_file(path)), {}
    for name in source.sheet_names:
        sheet = finish(source.sheet(name, Choices(answers=answers)))
        rows = [list(row) for block in sheet.blocks(0, 0) for row in zip(*block.columns, strict=True)]
        found[name] = rows, " ".join(sheet.notes)
    return found


def only(path, **answers):
    (sheet,) = sheets(path, **answers).values()
    return sheet


def feature(coordinates, properties=None, kind="Point", **members):
    geometry = coordinates and {"type": kind, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties, **members}


def written(path, content):
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def geojson(folder, features, **members):
    return written(folder / "poles.geojson", json.dumps({"type": "FeatureCollection", "features": features, **members}))


def shapes(stem, rows, fields=(("TAG", "C", 12),), draw="point", system=DEGREES, encoding="utf-8"):
    """Each row is the arguments of `draw`, or None, and then its values."""
    with shapefile.Writer(str(stem), encoding=encoding) as writer:
        for field in fields:
            writer.field(*field)
        for geometry, *values in rows:
            writer.null() if geometry is None else getattr(writer, draw)(*geometry)
            writer.record(*values)
    stem.with_suffix(".cpg").unlink(missing_ok=True)
    if system:
        stem.with_suffix(".prj").write_text(system)
    return stem.with_suffix(".shp")


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def wkb(code, *numbers, counts=(), order="<"):
    return struct.pack(f"{order}BI{len(counts)}I{len(numbers)}d", order == "<", code, *counts, *numbers)


def blob(geometry, envelope=0, order="<"):
    header = struct.pack(f"{order}2sBBi", b"GP", 0, envelope << 1 | (order == "<"), 4326)
    return header + bytes((0, 32, 48, 48, 64)[envelope]) + geometry


def geopackage(path, layers, system=(4326, DEGREES), script=""):
    """`layers` has each one's type of geometry, or None, and its rows of a geometry, a tag and an age."""
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(
            "PRAGMA page_size = 512; PRAGMA synchronous = OFF; CREATE TABLE gpkg_contents (table_name, data_type);"
            "CREATE TABLE gpkg_geometry_columns (table_name, column_name, geometry_type_name, srs_id);"
            "CREATE TABLE gpkg_spatial_ref_sys (srs_id, organization, organization_coordsys_id, definition);"
        )
        database.execute("INSERT INTO gpkg_spatial_ref_sys VALUES (7, 'EPSG', ?, ?)", system)
        for name, (kind, rows) in layers.items():
            table = '"' + name.replace('"', '""') + '"'
            database.execute(f"CREATE TABLE {table} (fid INTEGER PRIMARY KEY, {'geom,' * bool(kind)} TAG, AGE)")
            database.executemany(f"INSERT INTO {table} VALUES (NULL, {'?,' * bool(kind)} ?, ?)", rows)
            database.execute("INSERT INTO gpkg_contents VALUES (?, ?)", (name, "features" if kind else "attributes"))
            if kind:
                database.execute("INSERT INTO gpkg_geometry_columns VALUES (?, 'geom', ?, 7)", (name, kind))
        database.executescript(script)
    return path


def placemark(name, coordinates="-71.5,42.25,0", inside="", kind="Point"):
    return (
        f"<Placemark><name>{name}</name>{inside}<{kind}><coordinates>{coordinates}</coordinates></{kind}></Placemark>"
    )


def kml(body):
    return f'<?xml version="1.0"?>\n<kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
