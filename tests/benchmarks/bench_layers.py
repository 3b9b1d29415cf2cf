"""A layer of points in each format, read as a pole inventory, against a bare read of the same file."""

import gc
import json
import os
import sqlite3
import struct
import tempfile
import time
from contextlib import closing
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

import shapefile

from engine.studies.fleet_risk.inputs.inventory import INVENTORY
from engine.tables.stored import load_table
from tests.benchmarks.measuring import best_time
from tests.engine.tables.layers import writing

POINTS = int(os.environ.get("LAYER_POINTS", "1000000"))
_KML = "{http://www.opengis.net/kml/2.2}"


def poles(count):
    return ((-71 - n % 1000 / 7001, 42 + n // 1000 / 7001, f"P{n}", n % 60) for n in range(count))


def write_geojson(folder, count):
    lines = (json.dumps(writing.feature([x, y], {"TAG": tag, "AGE": age})) for x, y, tag, age in poles(count))
    return writing.written(folder / "a.geojson", '{"type": "FeatureCollection", "features": [' + ",".join(lines) + "]}")


def write_shapefile(folder, count):
    """pyshp writes the headers. It would take longer over the records than the whole comparison does."""
    path = writing.shapes(folder / "a", [((0, 0), "", 0)], (("TAG", "C", 12), ("AGE", "N", 3)))
    shp = (struct.pack(">2i", n, 10) + struct.pack("<i2d", 1, *pole[:2]) for n, pole in enumerate(poles(count), 1))
    shx = (struct.pack(">2i", 50 + 14 * n, 10) for n in range(count))
    for file, body in ((path, b"".join(shp)), (path.with_suffix(".shx"), b"".join(shx))):
        header = file.read_bytes()
        file.write_bytes(header[:24] + struct.pack(">i", 50 + len(body) // 2) + header[28:100] + body)
    header = (table := path.with_suffix(".dbf")).read_bytes()
    records = "".join(f" {tag:12}{age:3}" for _, _, tag, age in poles(count))
    table.write_bytes(header[:4] + struct.pack("<I", count) + header[8:97] + records.encode() + b"\x1a")
    return path


def write_geopackage(folder, count):
    rows = ((writing.blob(writing.wkb(1, x, y)), tag, age) for x, y, tag, age in poles(count))
    return writing.geopackage(folder / "a.gpkg", {"poles": ("POINT", rows)})


def write_kml(folder, count):
    data = '<ExtendedData><SchemaData><SimpleData name="AGE">{}</SimpleData></SchemaData></ExtendedData>'
    body = "".join(writing.placemark(tag, f"{x},{y}", data.format(age)) for x, y, tag, age in poles(count))
    return writing.written(folder / "a.kml", writing.kml(body))


def bare_geojson(path):
    return len(json.loads(path.read_bytes())["features"])


def bare_shapefile(path):
    with shapefile.Reader(path) as reader:
        return sum(1 for _ in reader.iterShapeRecords())


def bare_geopackage(path):
    with closing(sqlite3.connect(path)) as database:
        return len([(struct.unpack_from("<2d", row[1], 13), row) for row in database.execute("SELECT * FROM poles")])


def bare_kml(path):
    return sum(1 for _ in ElementTree.parse(path).iter(f"{_KML}Placemark"))


def read(path):
    """The count of poles, and the longest wait between two chances to cancel."""
    work, longest = load_table({"file": str(path)}, INVENTORY, None), 0.0
    while True:
        start = time.process_time()
        try:
            next(work)
        except StopIteration as stop:
            return len(stop.value), longest
        longest = max(longest, time.process_time() - start)


def run():
    timed = partial(best_time, repeats=1, clock=time.process_time)
    for name, write, bare in (
        ("GeoJSON", write_geojson, bare_geojson),
        ("Shapefile", write_shapefile, bare_shapefile),
        ("GeoPackage", write_geopackage, bare_geopackage),
        ("KML", write_kml, bare_kml),
    ):
        with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
            small, large = write(Path(first), POINTS // 10), write(Path(second), POINTS)
            tenth = timed(partial(read, small))[0]
            gc.collect()
            seconds, (count, longest) = timed(partial(read, large))
            peer, peers = timed(partial(bare, large))
        line = f"{name}, {count:,} points: {seconds:.1f} s, bare {peer:.1f} s, ratio {seconds / peer:.1f} (target 3)"
        yield seconds <= 3 * peer and count == peers == POINTS, line
        yield (
            seconds <= 15 * tenth,
            f"{name}: {seconds / tenth:.1f} times the time of a tenth (linear is 10, target 15)",
        )
        yield None, f"{name}: longest step {1000 * longest:.0f} ms"
