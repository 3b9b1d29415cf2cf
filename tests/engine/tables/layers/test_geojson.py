import json
import math

import pytest

from engine.basics.stepping import finish
from engine.tables.layers import features, json_stream
from engine.tables.layers.frames import frame_of_text
from engine.tables.stored import embed, load_table
from tests.engine.tables.layers.writing import DEGREES, FEET, POLES, feature, geojson, only, sheets, written
from tests.engine.tables.reading import read, refusal

TWO = [feature([-71.5, 42.25], {"AGE": 30}, id="A"), feature([-71.25, 42.5, 9], {"AGE": 4.5})]
ROWS = [["AGE", "Feature ID", "Longitude", "Latitude"], [30, "A", -71.5, 42.25], [4.5, 2, -71.25, 42.5]]


def named(code):
    return {"type": "name", "properties": {"name": f"urn:ogc:def:crs:EPSG::{code}"}}


@pytest.mark.parametrize("piece", [7, 100, 250_000])
@pytest.mark.parametrize(
    "content",
    [
        json.dumps({"features": TWO, "count": 1234567.25, "type": "FeatureCollection"}, indent=2),
        json.dumps({"type": "FeatureCollection", "features": TWO}).encode("utf-16"),
        json.dumps(TWO).encode("utf-8-sig"),
        "\r\n".join(map(json.dumps, TWO)),
        "".join(f"\x1e{json.dumps(one)}\n" for one in TWO),
        "\n".join(json.dumps({"type": "FeatureCollection", "features": [one]}) for one in TWO),
    ],
)
def test_every_form_gives_the_same_rows_wherever_the_pieces_end(tmp_path, monkeypatch, content, piece):
    monkeypatch.setattr(json_stream, "CHUNK_CHARACTERS", piece)
    assert only(written(tmp_path / "layer.txt", content)) == (ROWS, "")


def test_a_lone_feature(tmp_path):
    assert only(written(tmp_path / "one.json", json.dumps(TWO[0])))[0] == ROWS[:2]


def test_a_long_layer_keeps_every_row_and_a_late_attribute(tmp_path):
    many = [feature([-71.5, 42.25], {"note": '}, {"', "arms": [{"a": 1}, {"a": 2}]}) for _ in range(5000)]
    table = read(geojson(tmp_path, [*many, feature([-70, 40], {"age": 7})]), layout=POLES)
    assert list(table.columns["pole_id"]) == [str(number) for number in range(1, 5002)]
    assert table.as_rows()[-1] == {"pole_id": "5001", "age": 7, "longitude": -70, "latitude": 40}


def test_nested_null_and_odd_properties_and_no_geometry(tmp_path):
    odd = {"pole": {"class": 4}, "uses": ["a", "b"], "guy": True, "long": 12345678901234567890, "gap": math.nan}
    rows, _ = only(geojson(tmp_path, [feature(None), feature([1, 2], odd), feature([], {"pole": None})]))
    assert rows == [
        ["pole.class", "uses", "guy", "long", "gap", "Feature ID", "Longitude", "Latitude"],
        ["", "", "", "", "", 1, "", ""],
        [4, "a; b", "true", "12345678901234567890", "", 2, 1, 2],
        ["", "", "", "", "", 3, "", ""],
    ]


@pytest.mark.parametrize(
    ("properties", "members", "expected"),
    [
        ({"TAG": "T7"}, {"id": 5}, "T7"),
        ({"TAG": None}, {"id": 5}, "5"),
        ({"Id": 0}, {}, "1"),
        ({"OBJECTID": 88}, {}, "88"),
        ({"Latitude": 1, "LON": 2, "longitude_deg": 3, "Feature_ID": 4}, {"id": "N"}, "N"),
    ],
)
def test_the_id_and_the_position_are_never_ambiguous(tmp_path, properties, members, expected):
    table = read(geojson(tmp_path, [feature([-71.5, 42.25], properties, **members)]), layout=POLES)
    assert table.as_rows() == [{"pole_id": expected, "longitude": -71.5, "latitude": 42.25}]


def test_each_kind_of_geometry_is_a_sheet_and_lines_do_not_compete_with_poles(tmp_path):
    line = feature([[[0, 1], [2, 3], [2, 3], [4, 5]], [[6, 7], [8, 9]]], {"TAG": "L"}, "MultiLineString")
    pair = feature([[1, 2], [3, 4]], {"TAG": "H"}, "MultiPoint")
    found = sheets(geojson(tmp_path, [line, pair, feature([[[0, 0], [4, 0], [4, 2], [0, 0]]], None, "Polygon")]))
    assert found["lines"][0] == [
        ["TAG", "From longitude", "From latitude", "To longitude", "To latitude", "Segments"],
        ["L", 0, 1, 2, 3, 3],
        ["L", 2, 3, 4, 5, 3],
        ["L", 6, 7, 8, 9, 3],
    ]
    assert found["points"][0][1:] == [["H", "2-1", 1, 2], ["H", "2-2", 3, 4]]
    assert found["areas"][0][1:] == [["", 3, 2, 1]]
    assert "polygons" in found["areas"][1]
    assert len(read(geojson(tmp_path, [line, feature([1, 2], {"TAG": "P"})]), layout=POLES)) == 1


@pytest.mark.parametrize(
    ("members", "titles", "words"),
    [
        ({"crs": named(2249)}, ["X (ft)", "Y (ft)"], "EPSG:2249"),
        ({"crs": {"type": "EPSG", "properties": {"code": 26919}}}, ["X (m)", "Y (m)"], "EPSG:26919"),
        ({"crs": named(999999)}, ["X", "Y"], "no unit"),
        ({"crs": named(3395)}, ["X", "Y"], "no unit"),
        ({}, ["X", "Y"], "too large to be degrees"),
    ],
)
def test_projected_coordinates_keep_their_unit(tmp_path, members, titles, words):
    rows, notes = only(geojson(tmp_path, [feature([760000.5, 2960000], {"x": 1, "Y_ft": 2})], **members))
    assert rows == [["x attribute", "Y_ft attribute", "Feature ID", *titles], [1, 2, 1, 760000.5, 2960000]]
    assert words in notes


@pytest.mark.parametrize(
    ("text", "unit", "scale"),
    [
        (FEET, "ft", 1),
        (f'COMPD_CS["c",{FEET},VERT_CS["v",UNIT["metre",1]]]', "ft", 1),
        (f'PROJCS["g",{DEGREES},UNIT["link",0.201168]]', "m", 0.201168),
        ('PROJCRS["g (m)",PARAMETER["e",1,LENGTHUNIT["foot",0.3048]],AXIS["x",east,LENGTHUNIT["metre",1]]]', "m", 1),
        (f'PROJCS["g",{DEGREES},PROJECTION["Mercator"],UNIT["metre",1]]', "", 1),
        (f'PROJCS["g",{DEGREES}]', "", 1),
    ],
)
def test_the_unit_of_well_known_text(text, unit, scale):
    assert (frame_of_text(text).unit, frame_of_text(text).scale) == (unit, scale)


def test_esri_json_in_web_mercator_becomes_degrees_and_says_that_it_is_partial(tmp_path):
    x, y = 6378137 * math.radians(-71.5), 6378137 * math.log(math.tan(math.radians(45 + 42.25 / 2)))
    content = {
        "spatialReference": {"wkid": 102100},
        "features": [{"attributes": {"OBJECTID": 9}, "geometry": {"x": x, "y": y}}, {"geometry": {"x": None}}],
        "exceededTransferLimit": True,
    }
    rows, notes = only(written(tmp_path / "query.json", json.dumps(content)))
    assert rows[1:] == [pytest.approx([9, 9, -71.5, 42.25], abs=1e-10), ["", 2, "", ""]]
    assert "only part of this layer" in notes


def test_swapped_coordinates_are_named_once_in_any_table(tmp_path):
    tables = [
        read(geojson(tmp_path, [feature([42.25, -71.5])]), layout=POLES),
        read(tmp_path, "id,lat,lon\nA,-122.5,45.5\nB,45.5,-122.5\n", POLES),
        finish(load_table([{"pole_id": "A", "latitude": 151.2, "longitude": -33.9}], POLES, None)),
    ]
    tables.append(finish(load_table(finish(embed(tables[0])), POLES, None)))
    assert [" ".join(table.notes).count("look swapped") for table in tables] == [1, 1, 1, 1]
    assert "in 1 of 2 rows" in " ".join(tables[1].notes)
    assert "swapped" not in " ".join(read(tmp_path, "id,lat,lon\nA,74.7,-94.8\nB,0,0\nC,-54.8,-68.3\n", POLES).notes)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (json.dumps({"features": TWO})[:-30], "cut short"),
        (json.dumps({"features": TWO}, indent=1).replace("30", "thirty"), "damaged in line 13"),
        (json.dumps({"features": [TWO[0], feature(["east", 1])]}), "Feature 2 is damaged"),
        (json.dumps({"features": [feature([1, 2], kind="Blob")]}), '"Blob"'),
        ('{"type": "FeatureCollection", "features": []}', "no features"),
        ('{"features": [' + "[" * 100_000, "nested"),
        ('{"type": "Topology", "objects": {}}', "TopoJSON"),
    ],
    ids=range(7),
)
def test_a_bad_file_is_named(tmp_path, content, words):
    assert words in refusal(tmp_path, content, POLES)


def test_the_limits(tmp_path, monkeypatch):
    assert "1,000 columns" in refusal(geojson(tmp_path, [feature(None, dict.fromkeys(range(1001)))]), layout=POLES)
    monkeypatch.setattr(json_stream, "MOST_FEATURE_BYTES", 1000)
    assert "over the limit" in refusal(geojson(tmp_path, [feature(None, {"a": "b" * 600_000})]), layout=POLES)
    monkeypatch.setattr(features, "MOST_FEATURES", 1)
    assert "points or segments" in refusal(geojson(tmp_path, TWO), layout=POLES)
