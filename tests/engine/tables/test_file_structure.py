import gzip
import zipfile
from dataclasses import replace

import pytest
import xlwt

from engine.fields.base import Text
from engine.studies.nominal_strength.inputs.layouts import STRENGTHS
from engine.studies.service_life.inputs.layouts import LAYOUTS
from engine.tables import sheet_reader
from engine.tables.formulas import Formulas
from engine.tables.layout import Column, Layout
from tests.engine.tables.reading import CLEAN, read, refusal
from tests.engine.tables.test_workbooks import GRID, each_format, ods, xls, xlsx


def edited(path, member, old, new):
    with zipfile.ZipFile(path) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    assert old.encode() in members[member]
    members[member] = members[member].replace(old.encode(), new.encode())
    with zipfile.ZipFile(path, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


@pytest.mark.parametrize("name", ["Łódź", "Plzeň", "Győr", "Dębica", "Třebíč", "Bacău", "Kočevje", "Poznań", "Świerk"])
def test_central_european_letters_get_the_question(tmp_path, name):
    content = f"group,age,failed\n{name},5,1\n".encode("cp1250")
    assert 'set "encoding"' in refusal(tmp_path, content, "lifetimes")
    assert read(tmp_path, content, "lifetimes", encoding="cp1250").as_rows()[0]["group"] == name


@pytest.mark.parametrize("name", ["Mélèze", "Chêne", "Rivière", "Cañada", "São João", "Tromsø", "Lärche", "5 m³ at 9°"])
def test_western_letters_do_not(tmp_path, name):
    assert read(tmp_path, f"group,age,failed\n{name},5,1\n".encode("cp1252"), "lifetimes").as_rows()[0]["group"] == name


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ('[\n {"age": 1}]', "JSON"),
        ('{"type": "FeatureCollection"}'.encode("utf-16"), "JSON"),
        ("<poles><pole/></poles>", "XML"),
        ("<!DOCTYPE html>", "HTML"),
        (b"%PDF-1.7\n\xe2\xe3\xcf\xd3", "PDF"),
        (b"\x89PNG\r\n", "picture"),
        (gzip.compress(b"age,failed"), "archive"),
        (b"SQLite format 3\0", "database"),
        (bytes(range(256)) * 9, "binary"),
    ],
)
def test_other_files_are_named(tmp_path, content, words):
    assert words in refusal(tmp_path, content)


def test_empty_rows_are_no_records_where_every_cell_may_be_empty(tmp_path):
    layout = Layout("Items", {"name": Column(Text("Name", ""), may_be_blank=True)})
    assert read(tmp_path, "Name,Note\nLamp,\n \n,\nFuse,\n\n", layout).as_rows() == [{"name": "Lamp"}, {"name": "Fuse"}]


def test_a_merged_number_repeats_in_every_format(tmp_path):
    rows = [["Age", "Failed"], [30, "yes"], [None, "no"]]
    cell = '<table:table-cell office:value-type="float"'
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    sheet.write_merge(1, 2, 0, 0, 30)
    for row, column, value in ((0, 0, "Age"), (0, 1, "Failed"), (1, 1, "yes"), (2, 1, "no")):
        sheet.write(row, column, value)
    book.save(tmp_path / "table.xls")
    for path in (
        xlsx(tmp_path, lambda book: book["Data"].merge_cells("A2:A3"), Data=rows),
        edited(ods(tmp_path, rows), "content.xml", cell, f'{cell} table:number-rows-spanned="2"'),
        tmp_path / "table.xls",
    ):
        assert list(read(path, layout="lifetimes").columns["age"]) == [30, 30]


def test_stored_formulas_mark_summaries_in_xlsx_and_ods(tmp_path):
    rows = [["Specimen", "Strength"], ["P1", 5], ["P2", 9], ["P3", 77]]
    formula = 'table:formula="of:=AVERAGE([.B2:.B3])" office:value="77"'
    for path in (
        edited(xlsx(tmp_path, Data=rows), "xl/worksheets/sheet1.xml", "<v>77", "<f>AVERAGE(B2:B3)</f><v>77"),
        edited(ods(tmp_path, rows), "content.xml", 'office:value="77"', formula),
    ):
        assert list(read(path, layout=STRENGTHS).columns["strength"]) == [5, 9]


@pytest.mark.parametrize(
    ("formula", "is_summary"),
    [
        ("ROUND(_xlfn.STDEV.S($B$2:$B$8),0)", True),
        ("SUBTOTAL(101,Tests[Load])", True),
        ("MAX(C10:N10)", False),
        ("MAX(Daily!B2:B8)", False),
        ("of:=MAX([$Daily.B2:.B8])", False),
        ("MAX(C2:C8)", False),
        ("MAX(B$2:B9)+1", False),
        ("B9+5", False),
    ],
)
def test_only_a_formula_over_its_own_column_is_a_summary(formula, is_summary):
    formulas = Formulas()
    formulas.add((9, 1), formula, 1)
    assert bool(formulas.summaries) == is_summary


def test_a_formula_with_no_value_is_named_in_xls_and_ods(tmp_path):
    rows = [["Age from", "Age to"], [5, None]]
    empty, formula = "<table:table-cell/>", '<table:table-cell table:formula="of:=[.A2]+3"/>'
    for path in (
        edited(ods(tmp_path, rows), "content.xml", empty, formula),
        xls(tmp_path, [rows[0], [5, xlwt.Formula("A2+3")]]),
    ):
        assert "formula not calculated" in refusal(path, layout="intervals")


@each_format
def test_stray_cells_are_passed_over_and_named(tmp_path, write):
    table = read(write(tmp_path, Data=[[*GRID[0], *[None] * 200, "x"], *GRID[1:], *[[]] * 2000, [None, None, 7]]))
    assert (table.as_rows(), table.notes[0].endswith("GT1; C2007.")) == (CLEAN, True)


def test_a_far_cell_on_another_sheet_does_not_matter(tmp_path):
    path = xlsx(tmp_path, lambda book: book["Other"].cell(1_000_000, 16_000, "x"), Data=GRID, Other=[["a"]])
    assert read(path).as_rows() == CLEAN


def text_file(folder, Data):
    (folder / "a.csv").write_text("".join(",".join(f'"{cell}\n"' for cell in row) + "\n" for row in Data))
    return folder / "a.csv"


@pytest.mark.parametrize("write", [xlsx, xls, ods, text_file])
def test_one_row_too_many_is_refused_before_any_is_read(tmp_path, write, monkeypatch):
    path = write(tmp_path, Data=[["Title"], ["age", "failed"], *[[5, 1], []] * 300])
    assert len(read(path, layout=replace(LAYOUTS["lifetimes"], most_rows=300))) == 300
    monkeypatch.delattr(sheet_reader.SheetReader, "read")
    assert "limit of 299 rows" in refusal(path, layout=replace(LAYOUTS["lifetimes"], most_rows=299))


def test_too_many_groups_are_refused_before_the_end(tmp_path):
    content = "group,age,failed\n" + "".join(f"g{row},5,1\n" for row in range(50_000)) + '"unclosed'
    assert "limit of 500 groups" in refusal(tmp_path, content, "lifetimes")
