"""What prints, worked out from the file's own settings."""

import re
import zipfile
from itertools import pairwise

import numpy as np
import pytest
from openpyxl.utils import get_column_letter, range_boundaries

from engine.project.batch import run_studies
from engine.project.examples import load_example
from engine.reporting.report import Heading, Table
from tests.engine.exports.test_workbook import cells, export, of_tables

PAPER = {"us": (1, 612, 792), "si": (9, 595.3, 841.9)}  # Letter and A4, in points.
DIGIT = 0.556  # Arial's, as a share of its size.


def printed_range(sheet):
    """The first column and row, then the last."""
    return range_boundaries(sheet.print_area.split("!")[-1] if sheet.print_area else sheet.dimensions)


def columns_by_page(sheet):
    first, _, last, _ = printed_range(sheet)
    repeated = range(1, range_boundaries(sheet.print_title_cols)[2] + 1) if sheet.print_title_cols else ()
    edges = [first, *(item.id + 1 for item in sheet.col_breaks.brk if first <= item.id < last), last + 1]
    return [sorted({*repeated, *range(start, stop)}) for start, stop in pairwise(edges)]


def pages_of(sheet, system):
    """Their count, having checked that each is legible and fits its paper."""
    setup, margins, (paper, *sides) = sheet.page_setup, sheet.page_margins, PAPER[system]
    across, down = sides[:: -1 if setup.orientation == "landscape" else 1]
    scale, unit = setup.scale / 100, sheet.parent._fonts[0]
    assert (setup.paperSize, unit.name) == (paper, "Arial")
    assert not sheet.sheet_properties.pageSetUpPr.fitToPage
    assert min(unit.size, *(cell.font.size for cell in cells([sheet]))) * scale >= 8
    assert not any(cell.alignment.shrink_to_fit for cell in cells([sheet]))
    left, top, _, bottom = printed_range(sheet)
    if left > sheet.max_column:
        return 0
    for columns in columns_by_page(sheet):
        width = sum(sheet.column_dimensions[get_column_letter(column)].width for column in columns)
        assert width * DIGIT * unit.size * scale <= across - 72 * (margins.left + margins.right), sheet.title
    pages, filled, breaks = 1, 0, {item.id for item in sheet.row_breaks.brk}
    for row in range(top, bottom + 1):
        height = sheet.row_dimensions[row].height * scale
        if row - 1 in breaks or filled + height > down - 72 * (margins.top + margins.bottom):
            pages, filled = pages + 1, sheet.row_dimensions[3].height * scale if sheet.print_title_rows else 0
        filled += height
    return pages * len(columns_by_page(sheet))


@pytest.mark.parametrize(("example", "system"), [("line-loads", "us"), ("grade-c-reliability", "si")])
def test_nothing_in_an_example_prints_under_8_points(tmp_path, example, system):
    book = export(tmp_path / "a.xlsx", *run_studies(load_example(example), None)[-2:], system=system)
    assert max(pages_of(sheet, system) for sheet in book) <= 4
    with zipfile.ZipFile(tmp_path / "a.xlsx") as archive:
        charts = [archive.read(name).decode() for name in archive.namelist() if name.startswith("xl/charts/")]
    scale = min(sheet.page_setup.scale for sheet in book if sheet._charts) / 100
    for chart in charts:
        assert chart.count("<txPr>") == 2 + ("<legend>" in chart)  # Nothing is left to a reader's default.
        assert min(map(int, re.findall(r' sz="(\d+)"', chart))) / 100 * scale >= 8


def numbered(title, rows, columns, **options):
    names = (Heading("name", "Pole"), [f"P{row}" for row in range(rows)])
    figures = [(Heading(str(place), f"Figure {place}"), 1e5 + np.arange(rows)) for place in range(columns)]
    return Table.of("", title, [names, *figures], **options)


@pytest.mark.parametrize("system", PAPER)
def test_a_wide_table_is_turned_and_split_and_each_page_names_its_rows(tmp_path, system):
    sheet = export(tmp_path / "a.xlsx", of_tables(numbered("Wide", 5, 40)), system=system)["Wide"]
    pages = columns_by_page(sheet)
    assert (pages_of(sheet, system), sheet.page_setup.orientation) == (3, "landscape")
    assert [page[0] for page in pages] == [1, 1, 1]
    assert [column for page in pages for column in page[1:]] == list(range(2, 42))


def test_what_is_left_out_of_printing_is_in_the_workbook_and_is_named(tmp_path):
    tables = numbered("Short", 20, 2), numbered("Long", 400, 2), numbered("Working", 30, 2, appendix=True)
    book = export(tmp_path / "a.xlsx", of_tables(*tables))
    short, long, working = sheets = [book[table.title] for table in tables]
    assert [pages_of(sheet, "us") for sheet in sheets] == [1, 1, 0]
    assert [sheet.auto_filter.ref for sheet in sheets] == [None, "A3:C403", "A3:C33"]
    assert (short["A2"].value, long["A403"].value, working["A33"].value) == (None, "P399", "P29")
    assert f"first {printed_range(long)[3] - 3} of 400 rows are printed" in long["A2"].value
    assert "left out of printing" in working["A2"].value
    assert re.search("left out of printing: Long .*; Working", book["Method"]["A3"].value)
