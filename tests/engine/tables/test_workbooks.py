import zipfile
from datetime import date

import openpyxl
import pytest
import xlwt

from engine.basics.stepping import finish
from engine.exports.template import write_template
from engine.studies.service_life.inputs.layouts import LAYOUTS
from engine.tables import workbook_source
from tests.engine.tables.reading import CLEAN, read, refusal

GRID = [["Inspections"], [], [None, *CLEAN[0]], *([None, *row.values()] for row in CLEAN)]
NAMESPACES = " ".join(
    f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
)


def xlsx(folder, edit=lambda book: None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    edit(book)
    book.save(folder / "table.xlsx")
    return folder / "table.xlsx"


def xls(folder, Data):
    book = xlwt.Workbook()
    sheet = book.add_sheet("Data")
    for number, row in enumerate(Data):
        for index, cell in enumerate(row):
            if cell == "#DIV/0!":
                sheet.row(number).set_cell_error(index, cell)
            elif cell is not None:
                sheet.write(
                    number, index, cell, xlwt.easyxf(num_format_str="M/D/YY" if isinstance(cell, date) else "General")
                )
    book.save(folder / "table.xls")
    return folder / "table.xls"


def ods(folder, Data):
    def cell(value):
        if value is None:
            return "<table:table-cell/>"
        kind = f'"float" office:value="{value}"'
        if isinstance(value, date):
            kind = f'"date" office:date-value="{value}"'
        elif isinstance(value, str):
            kind = '"string"' + ' office:string-value="" calcext:value-type="error"' * value.startswith("#")
        return f"<table:table-cell office:value-type={kind}><text:p>{value}</text:p></table:table-cell>"

    rows = "".join(f"<table:table-row>{''.join(map(cell, row or [None]))}</table:table-row>" for row in Data)
    with zipfile.ZipFile(folder / "table.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        table = f'<table:table table:name="Data">{rows}</table:table>'
        body = f"<office:body><office:spreadsheet>{table}</office:spreadsheet></office:body>"
        archive.writestr("content.xml", f"<office:document-content {NAMESPACES}>{body}</office:document-content>")
    return folder / "table.ods"


each_format = pytest.mark.parametrize("write", [xlsx, xls, ods])


@each_format
def test_every_format_reads_alike_whatever_its_name(tmp_path, write):
    path = write(tmp_path, Data=GRID).rename(tmp_path / "export.csv")
    assert (read(path).as_rows(), list(read(path).rows)) == (CLEAN, [4, 5, 6])


@each_format
def test_real_dates_and_numbers_are_never_ambiguous(tmp_path, write):
    table = read(
        write(tmp_path, Data=[["Installed", "Removed"], [date(1998, 3, 4), None], [1970, 2001]]), layout="inventory"
    )
    assert table.as_rows() == [{"installed": "1998-03-04"}, {"installed": "1970", "removed": "2001"}]
    assert read(write(tmp_path, Data=[["age", "failed"], [1.234, 1]]), layout="lifetimes").columns["age"][0] == 1.234


@each_format
def test_an_error_cell_is_not_taken_for_a_standing_pole(tmp_path, write):
    path = write(tmp_path, Data=[[], [None, "Age from", "Age to"], [None, 5, 9], [None, 7, "#DIV/0!"], [None, 8]])
    assert 'Row 4, column C (Age to): "#' in refusal(path, layout="intervals")


def test_a_formula_never_calculated_is_not_empty(tmp_path):
    assert "formula not calculated" in refusal(
        xlsx(tmp_path, Data=[["Age from", "Age to"], [5, "=A2+3"]]), layout="intervals"
    )


def test_a_merged_label_covers_its_rows(tmp_path):
    assert read(xlsx(tmp_path, lambda book: book["Data"].merge_cells("B4:B5"), Data=GRID)).as_rows() == CLEAN


def test_the_one_sheet_with_the_table_is_found(tmp_path):
    def hide(book):
        book["Old"].sheet_state = "hidden"

    table = read(xlsx(tmp_path, hide, Notes=[["Age of the programme"]], Empty=[], Old=GRID[:4], Data=GRID))
    assert (table.as_rows(), table.notes[-1]) == (CLEAN, 'It read the sheet "Data", and not "Notes"; "Empty".')


def test_several_sheets_get_a_question_and_can_be_groups(tmp_path):
    path = xlsx(tmp_path, Pine=[["age", "failed"], [5, "yes"]], Cedar=[["Failed", "Age"], ["sound", 7]])
    assert 'set "sheet"' in refusal(path, layout="lifetimes")
    assert read(path, layout="lifetimes", sheet="Cedar").as_rows() == [{"age": 7, "failed": False}]
    assert [(row["group"], row["age"]) for row in read(path, layout="lifetimes", sheet="*").as_rows()] == [
        ("Pine", 5),
        ("Cedar", 7),
    ]
    assert "no sheet" in refusal(path, layout="lifetimes", sheet="Oak")


def test_a_far_cell_is_passed_over_and_a_huge_unpacked_size_is_refused(tmp_path, monkeypatch):
    path = xlsx(tmp_path, lambda book: book["Data"].cell(1_000_000, 16_000, "x"), Data=GRID)
    assert read(path).as_rows() == CLEAN
    monkeypatch.setattr(workbook_source, "MOST_UNPACKED_BYTES", 1000)
    assert "Unpacked" in refusal(path)


@each_format
def test_a_file_cut_short_is_called_damaged(tmp_path, write):
    path = write(tmp_path, Data=GRID)
    path.write_bytes(path.read_bytes()[:700])
    assert "damaged" in refusal(path)


@pytest.mark.parametrize(
    ("name", "row"),
    [
        ("inspections", ["A", 30, 9, 1]),
        ("lifetimes", ["A", 30, "yes", 5, 2]),
        ("intervals", ["A", 5, 9, 1, 2]),
        ("inventory", ["A", 1970, 2001, "no", 2]),
    ],
)
def test_a_filled_template_reads_back(tmp_path, name, row):
    finish(write_template(tmp_path / "t.xlsx", LAYOUTS[name], "us"))
    book = openpyxl.load_workbook(tmp_path / "t.xlsx")
    book["Records"].append(row)
    book.save(tmp_path / "t.xlsx")
    assert list(read(tmp_path / "t.xlsx", layout=name).as_rows()[0]) == list(LAYOUTS[name].columns)


def test_a_template_with_optional_columns_left_empty_reads_too(tmp_path):
    path = xlsx(tmp_path, Data=[["Group", "Age", "Failed", "Entry age", "Count"], [None, 30, "yes"], [None, 40, "no"]])
    assert read(path, layout="lifetimes").as_rows() == [{"age": 30, "failed": True}, {"age": 40, "failed": False}]
