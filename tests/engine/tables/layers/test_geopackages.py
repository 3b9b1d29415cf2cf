import math
import sqlite3
from contextlib import closing

import pytest

from engine.tables.layers import geopackage_source
from tests.engine.tables.layers.writing import FEET, POLES, blob, geopackage, only, sheets, wkb, zipped
from tests.engine.tables.reading import read, refusal

POINT = (blob(wkb(1, -71.5, 42.25)), "A", 30)
VIEW = "INSERT INTO gpkg_contents VALUES ('v', 'attributes'); CREATE VIEW v AS "
ENDLESS = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT"


def test_every_layout_of_a_point_alone_and_among_others(tmp_path):
    forms = [(1, 0), (1001, 1), (2001, 1), (3001, 2), (0x80000001, 1)]
    blobs = [
        blob(wkb(code, -71.5, 42.25, *[9] * extra, order=order), envelope, header)
        for envelope, (code, extra) in enumerate(forms)
        for order in "<>"
        for header in "<>"
    ]
    layers = {str(place): ("POINT", [(one, "A", 30)]) for place, one in enumerate(blobs)}
    layers["all"] = "POINT", [(one, "A", 30) for one in blobs]
    found = sheets(geopackage(tmp_path / "a.gpkg", layers))
    assert [row[3:] for rows, _ in found.values() for row in rows[1:]] == [[-71.5, 42.25]] * 40


def test_layers_tables_and_empty_geometries_leave_the_file_as_it_was(tmp_path):
    line = blob(wkb(1005, counts=[1]) + wkb(1002, 1e5, 2e5, 9, 3e5, 4e5, 9, counts=[2], order=">"), 2)
    points = [(blob(wkb(1, 1e5, 2e5)), "A", 30), (None, "B", None), (blob(wkb(1, math.nan, math.nan)), "C", b"photo")]
    layers = {'my "poles"': ("POINT", points), "spans": ("GEOMETRY", [(line, "S", 1)]), "tests": (None, [("T", 2)])}
    path = geopackage(tmp_path / "a #1 %41 é.gpkg", layers, (2249, FEET), "PRAGMA journal_mode = WAL")
    before = path.read_bytes()
    found = sheets(path)
    assert {name: rows[1:] for name, (rows, _) in found.items()} == {
        'my "poles"': [["A", 30, 1, 1e5, 2e5], ["B", "", 2, "", ""], ["C", "", 3, "", ""]],
        "spans": [["S", 1, 1e5, 2e5, 3e5, 4e5, 1]],
        "tests": [["T", 2, 1]],
    }
    assert found['my "poles"'][0][0] == ["TAG", "AGE", "Feature ID", "X (ft)", "Y (ft)"]
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)
    assert sheets(zipped(tmp_path / "a.zip", {"data/a.gpkg": before})) == found


def test_changes_that_a_map_program_holds_in_its_log_are_read(tmp_path):
    path = geopackage(tmp_path / "a.gpkg", {"poles": ("POINT", [POINT])}, script="PRAGMA journal_mode = WAL")
    with closing(sqlite3.connect(path, isolation_level=None)) as editor:
        editor.execute("UPDATE poles SET AGE = 31")
        assert only(path)[0][1][1] == 31


def test_a_view_is_read(tmp_path):
    path = geopackage(
        tmp_path / "a.gpkg", {"poles": ("POINT", [POINT])}, script=VIEW + "SELECT TAG, 7 AS age FROM poles"
    )
    assert read(path, layout=POLES, sheet="v").as_rows() == [{"pole_id": "A", "age": 7}]


@pytest.mark.parametrize("query", [f"{ENDLESS} max(i) FROM n", f"{ENDLESS} i FROM n", "SELECT ST_X(geom) FROM poles"])
def test_a_view_that_cannot_end_is_passed_over_with_a_note(tmp_path, monkeypatch, query):
    monkeypatch.setattr(geopackage_source, "STEP_SECONDS", 0.2)
    monkeypatch.setattr(geopackage_source, "VIEWS_SECONDS", 0.1)
    rows, notes = only(geopackage(tmp_path / "a.gpkg", {"poles": ("POINT", [POINT])}, script=VIEW + query))
    assert rows[1] == ["A", 30, 1, -71.5, 42.25]
    assert 'The view "v" was not read' in notes


@pytest.mark.parametrize(
    ("script", "words"),
    [
        ("DROP TABLE gpkg_contents", "no GeoPackage"),
        ("UPDATE gpkg_contents SET data_type = 'tiles'", "no layer of features"),
        ("UPDATE poles SET geom = x'47500001'", "damaged"),
        (
            "DROP TABLE gpkg_contents; CREATE VIEW gpkg_contents AS "
            f"{ENDLESS} max(i) table_name, 'features' data_type FROM n",
            "too long",
        ),
    ],
)
def test_a_bad_file_is_named(tmp_path, monkeypatch, script, words):
    monkeypatch.setattr(geopackage_source, "STEP_SECONDS", 0.2)
    assert words in refusal(geopackage(tmp_path / "a.gpkg", {"poles": ("POINT", [POINT])}, script=script), layout=POLES)
