import struct
from datetime import date

import pytest

from engine.basics.stepping import finish
from engine.project.file import StudyEntry
from engine.project.fingerprints import own_digest
from engine.studies.fleet_risk.inputs.inventory import INVENTORY
from engine.tables.layout import EVERY_SHEET, Question
from tests.engine.tables.layers.writing import FEET, POLES, only, shapes, sheets, zipped
from tests.engine.tables.reading import read, refusal

THREE = [((-71.5, 42.25), "A"), (None, "B"), ((-71.25, 42.5), "C")]
ROWS = [
    ["TAG", "Feature ID", "Longitude", "Latitude"],
    ["A", 1, -71.5, 42.25],
    ["B", 2, "", ""],
    ["C", 3, -71.25, 42.5],
]


def edit(path, change):
    path.write_bytes(change(path.read_bytes()))


def test_any_part_opens_it_in_any_case_of_letters_and_without_its_index(tmp_path):
    shapes(tmp_path / "poles", THREE)
    (tmp_path / "poles.dbf").rename(tmp_path / "POLES.DBF")
    for name in ("poles.shp", "POLES.DBF", "poles.shx", "poles.prj"):
        assert only(tmp_path / name) == (ROWS, "")
    (tmp_path / "poles.shx").unlink()
    assert only(tmp_path / "poles.shp") == (ROWS, "")


def test_a_part_alone(tmp_path):
    path = shapes(tmp_path / "poles", THREE, system="")
    path.with_suffix(".dbf").rename(tmp_path / "list.dbf")
    assert only(tmp_path / "list.dbf")[0] == [row[:2] for row in ROWS]
    rows, notes = only(path)
    assert rows == [row[1:] for row in ROWS]
    assert "no attributes" in notes
    assert "taken as longitude and latitude" in notes


def test_a_deleted_record_takes_its_own_shape_with_it(tmp_path):
    path = shapes(tmp_path / "poles", THREE)
    edit(path.with_suffix(".dbf"), lambda content: content.replace(b" A ", b"*A "))
    rows, notes = only(path)
    assert rows[1:] == [["B", 1, "", ""], ["C", 2, -71.25, 42.5]]
    assert "deleted were left out: 1" in notes


def test_a_shape_that_an_editor_moved_to_the_end_is_found_by_the_index(tmp_path):
    path = shapes(tmp_path / "poles", THREE)
    end = path.stat().st_size
    edit(
        path,
        lambda old: old[:24] + struct.pack(">i", end // 2 + 14) + old[28:] + old[100:112] + struct.pack("<2d", 5, 6),
    )
    edit(path.with_suffix(".shx"), lambda old: old[:100] + struct.pack(">i", end // 2) + old[104:])
    assert only(path)[0][1:] == [["A", 1, 5, 6], *ROWS[2:]]


def test_dates_numbers_and_heights(tmp_path):
    fields = (("INSTALLED", "D"), ("AGE", "N", 8, 3))
    rows = [((1.5, 2.5, 30), date(1998, 3, 4), 1.234), ((3.5, 4.5, 31), None, None)]
    assert read(shapes(tmp_path / "poles", rows, fields, "pointz"), layout=POLES).as_rows() == [
        {"pole_id": "1", "installed": "1998-03-04", "age": 1.234, "longitude": 1.5, "latitude": 2.5},
        {"pole_id": "2", "longitude": 3.5, "latitude": 4.5},
    ]


@pytest.mark.parametrize(
    ("encoding", "declared", "name"),
    [
        ("utf-8", None, "Świerk"),
        ("cp1252", None, "Mélèze"),
        ("cp1251", "ANSI 1251", "Сосна"),
        ("iso8859-2", "88592", "Świerk"),
    ],
)
def test_letters(tmp_path, encoding, declared, name):
    path = shapes(tmp_path / "poles", [((1, 2), name)], encoding=encoding)
    if declared:
        path.with_suffix(".cpg").write_text(declared)
    assert only(path)[0][1][0] == name


def test_undeclared_letters_of_another_script_are_asked_about(tmp_path):
    path = shapes(tmp_path / "poles", [((1, 2), "Сосна")], encoding="cp1251")
    with pytest.raises(Question):
        only(path)
    assert only(path, encoding="cp1251")[0][1][0] == "Сосна"
    edit(path.with_suffix(".dbf"), lambda content: content[:29] + bytes([201]) + content[30:])
    assert only(path)[0][1][0] == "Сосна"


def test_a_zip_of_several_layers_in_folders(tmp_path):
    shapes(tmp_path / "poles", [(([(1, 2)],), "M")], draw="multipoint")
    shapes(tmp_path / "spans", [(([[(1e5, 2e5), (3e5, 4e5)], [(5e5, 0), (6e5, 0)]],), "S")], draw="line", system=FEET)
    files = sorted(tmp_path.iterdir())
    members = {f"east/{file.name}": file.read_bytes() for file in files} | {"__MACOSX/east/._poles.shp": b"x"}
    members |= {f"west/{file.name.upper()}": file.read_bytes() for file in files if file.stem == "poles"}
    found = sheets(path := zipped(tmp_path / "export.zip", members))
    assert list(found) == ["east/poles", "spans", "west/POLES"]
    assert found["spans"][0] == [
        ["TAG", "From X (ft)", "From Y (ft)", "To X (ft)", "To Y (ft)", "Segments"],
        ["S", 1e5, 2e5, 3e5, 4e5, 2],
        ["S", 5e5, 0, 6e5, 0, 2],
    ]
    assert "2 sheets hold such a table" in refusal(path, layout=POLES)
    assert read(path, layout=POLES, sheet="west/POLES").as_rows() == [{"pole_id": "M", "longitude": 1, "latitude": 2}]


@pytest.mark.parametrize("suffix", [".shp", ".shx", ".dbf"])
def test_a_part_cut_short_is_named(tmp_path, suffix):
    path = shapes(tmp_path / "poles", THREE)
    edit(path.with_suffix(suffix), lambda content: content[:-8])
    assert f"Its {suffix} file is damaged or cut short" in refusal(path, layout=POLES)


def test_parts_of_different_layers_are_refused(tmp_path):
    path = shapes(tmp_path / "poles", THREE)
    shapes(tmp_path / "other", THREE[:1]).with_suffix(".dbf").replace(path.with_suffix(".dbf"))
    assert "3 shapes and its .dbf has 1 records" in refusal(path, layout=POLES)


def test_a_geodatabase_is_named(tmp_path):
    assert "geodatabase" in refusal(zipped(tmp_path / "a.zip", {"a.gdb/a1.gdbtable": b"x"}), layout=POLES)


def test_a_linked_shapefile_is_stale_when_its_attributes_change(tmp_path):
    entry = StudyEntry(kind="fleet-risk", name="Fleet", inputs={"inventory": {"file": "poles.shp"}})
    path = shapes(tmp_path / "poles", THREE)
    before = finish(own_digest(entry, [entry], tmp_path))
    edit(path.with_suffix(".dbf"), lambda content: content.replace(b" A ", b" Z "))
    assert finish(own_digest(entry, [entry], tmp_path)) not in (before, "")


@pytest.mark.parametrize(
    ("decimals", "held", "wanted"),
    [(0, "0.85", 0.85), (0, "-12", -12), (0, "1.5E2", 150), (2, "12,50", 12.5), (2, ".5", 0.5), (0, "******", ""),
     (0, "", ""), (0, "3O", "3O"), (2, "4 0", "4 0")],
)  # fmt: skip
def test_a_number_is_read_as_it_is_written(tmp_path, decimals, held, wanted):
    path = shapes(tmp_path / "poles", [((1, 2), "A", 777)], fields=(("TAG", "C", 12), ("AGE", "N", 6, decimals)))
    edit(
        path.with_suffix(".dbf"),
        lambda content: content.replace(f"{777:6.{decimals}f}".encode(), held.rjust(6).encode()),
    )
    assert only(path)[0][1][1] == wanted
    assert [cell.content for cell in read(path, layout=POLES).unreadable] == [wanted] * (held in ("3O", "4 0"))


def test_layers_in_feet_and_in_metres_are_not_read_as_one(tmp_path):
    metres = FEET.replace('"Foot_US",0.3048006096012192', '"Meter",1.0')
    for name, system in (("east", FEET), ("west", metres)):
        shapes(tmp_path / name, [((700_000, 900_000), name)], system=system)
    path = zipped(tmp_path / "both.zip", {part.name: part.read_bytes() for part in tmp_path.iterdir()})
    assert "X in different units" in refusal(path, layout=INVENTORY, sheet=EVERY_SHEET)
