"""A mutated file is read or refused with a message. FUZZ_ROUNDS sets how many are tried."""

import json
import os
import random

import pytest

from engine.basics.stepping import finish
from engine.tables.layout import TableError
from engine.tables.stored import embed
from tests.engine.tables.layers import writing as make
from tests.engine.tables.reading import read

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "60"))
PIECES = [b"null", b"[]", b"{}", b'""', b"1e999", b"-1", b"\\ud800", b"\xff\xff\xff\x7f", b"\0\0\0\0", b"<a>", b"nan"]


def mutated(content, chance):
    content = bytearray(content)
    for _ in range(chance.choice([1, 1, 2, 5])):
        at, piece = chance.randrange(len(content) + 1), chance.choice([*PIECES, chance.randbytes(1)] + [None] * 6)
        if piece is None:
            piece = bytes([content[at] ^ 1 << chance.randrange(8)]) if at < len(content) else b""
        content[at : at + chance.choice([len(piece)] * 8 + [0, 9, 10**6])] = piece
    return bytes(content)


def replaced(node, chance):
    """Sound JSON with one value of the wrong kind."""
    if not (isinstance(node, dict | list) and node) or chance.random() < 0.1:
        return chance.choice([None, [], {}, "", "x", 1e999, 10**400, True, [[]], [None, None], {"a": {}}, "\ud800"])
    key = chance.choice(list(node) if isinstance(node, dict) else range(len(node)))
    copy = node.copy()
    copy[key] = replaced(node[key], chance)
    return copy


def files_of(kind, folder):
    """The file to open, and those that may be mutated."""
    if kind in ("geojson", "values"):
        features = [make.feature([1.5, 2.5], {"tag": "A", "age": 3, "a": {"b": [1]}}, id=n) for n in range(2)]
        features += [make.feature([[1, 2], [3, 4]], None, "LineString"), {"geometry": {"x": 1, "y": 2}}]
        path = make.geojson(folder, features, crs={"properties": {"name": "EPSG:3857"}})
    elif kind == "gpkg":
        point, line = make.blob(make.wkb(1, 1, 2), 1), make.blob(make.wkb(2, 1, 2, 3, 4, counts=[2]))
        path = make.geopackage(
            folder / "a.gpkg", {"a": ("POINT", [(point, "A", 1)] * 9), "b": ("CURVE", [(line, "L", 2)] * 8)}
        )
    elif kind == "kml":
        inside = "<description><![CDATA[<tr><td>age</td><td>3</td></tr>]]></description>"
        body = make.placemark("A", inside=inside) + make.placemark("L", "1,2 3,4", kind="LineString")
        path = make.written(folder / "a.kml", make.kml(f"<Folder><name>F</name>{body}</Folder>"))
    else:
        fields = (("TAG", "C", 4), ("AGE", "N", 4, 1), ("INSTALLED", "D"))
        geometry, draw = (([[(1, 2), (3, 4)]],), "line") if kind == "lines" else ((1, 2), "point")
        path = make.shapes(folder / "a", [(geometry, "A", 3, "19980304")] * 3, fields, draw)
        if kind != "zip":
            return path, sorted(folder.iterdir())
        path = make.zipped(folder / "a.zip", {file.name: file.read_bytes() for file in sorted(folder.iterdir())})
    return path, [path]


@pytest.mark.parametrize("kind", ["geojson", "values", "points", "lines", "zip", "gpkg", "kml"])
def test_mutations(tmp_path, kind):
    chance, refused = random.Random(kind), 0
    path, files = files_of(kind, tmp_path)
    assert len(read(path, layout=make.POLES)) > 0
    for _ in range(ROUNDS):
        file = chance.choice(files)
        sound = file.read_bytes()
        is_json = kind == "values"
        file.write_bytes(
            json.dumps(replaced(json.loads(sound), chance)).encode() if is_json else mutated(sound, chance)
        )
        try:
            json.dumps(finish(embed(read(path, layout=make.POLES))), ensure_ascii=False).encode()
        except TableError as error:
            refused += str(error).encode().startswith((path.name.encode(), bytes(path)))
        file.write_bytes(sound)
    assert refused > 0
