import math
import tempfile
import tracemalloc
from datetime import date

import numpy as np
from python_calamine import CalamineWorkbook

from engine.basics.stepping import finish
from engine.basics.units import Measure
from engine.exports import streaming, table_sheets
from engine.exports.workbook import write_workbook
from engine.fields.dates import decimal_year
from engine.project.file import TitleBlock
from engine.reporting.formats import DATE, Format
from engine.reporting.report import Heading, Labels, Table
from tests.engine.exports.test_workbook import export, of_tables

FEET = Measure("ft", "m")
STYLES = [
    *(Format("general", digits) for digits in (3, 10)),
    *(Format(style, digits) for style in ("decimals", "percent") for digits in (0, 2)),
    *(Format(style, 3) for style in ("significant", "scientific")),
    Format("significant", 2, currency="$"),
    Format(measure=FEET),
    Format("decimals", 1, FEET),
]
EDGES = [0, 1, 0.1, 10, 1000, 999.6, 9.996, 0.09996, 0.996, 0.99996, 12.5, 0.125, 6450, 6455, 1e13, 213.36, 1e-200]
WORDS = ["=1+1", "#N/A", "007", "<b>&amp;</c></row>", " padded ", "two\nlines", "😀 é", "1e5", "'quoted\"", "]]>"]
MENDED = {"bell\x07": "bell\ufffd", "\ud800": "\ufffd", "a\r\nb": "a\nb"}


def stream_all_but_one_row(monkeypatch):
    monkeypatch.setattr(table_sheets, "ROWS_BEFORE_STREAMING", 1)
    monkeypatch.setattr(streaming, "CELLS_PER_STEP", 700)


def test_streamed_numbers_read_back_as_those_that_openpyxl_writes(tmp_path, monkeypatch):
    random = np.random.default_rng(3)
    scattered = random.choice([-1, 1], 150) * 10 ** random.uniform(-7, 14, 150)
    numbers = np.array([*scattered, *random.uniform(0, 2000, 40).round(1), *EDGES, math.nan, math.inf, -math.inf])
    columns = [(Heading(str(place), "N", style), numbers) for place, style in enumerate(STYLES)]
    columns.append((Heading("shaded", "S", shades=(0, 1, 10, 100)), [None, *numbers.tolist()[1:]]))
    outcome = of_tables(Table.of("", "T", columns))

    def read(name):
        rows = export(tmp_path / name, outcome)["T"].iter_rows(min_row=4)
        return [cell for row in rows for cell in row]

    monkeypatch.setattr(table_sheets, "ROWS_BEFORE_STREAMING", 1000)
    plain = read("plain.xlsx")
    stream_all_but_one_row(monkeypatch)
    streamed = read("streamed.xlsx")
    assert len(streamed) == len(numbers) * len(columns)
    for own, other in zip(streamed, plain, strict=True):
        assert own.value == other.value or math.isclose(own.value, other.value, rel_tol=1e-13)
        assert (own.number_format, own.fill.fgColor.rgb) == (other.number_format, other.fill.fgColor.rgb)


def test_streamed_text_stays_text_and_dates_are_dates_past_the_row_limit(tmp_path, monkeypatch):
    stream_all_but_one_row(monkeypatch)
    monkeypatch.setattr(table_sheets, "ROWS_PER_SHEET", 10)
    words = ["first", *WORDS, *MENDED, "", "_x0041_"]
    days = [date(1996, 2, 14 + place) for place in range(len(words))]
    columns = [
        (Heading("word", "Word"), Labels(words, np.arange(len(words)))),
        (Heading("day", "Day", DATE), np.array([decimal_year(day) for day in days])),
        (Heading("n", "N"), range(len(words))),
    ]
    book, names = export(tmp_path / "a.xlsx", of_tables(Table.of("", "T", columns))), ("T", "T (2)")
    wanted = [[MENDED.get(word, word), day, n] for n, (word, day) in enumerate(zip(words, days, strict=True))]
    other = CalamineWorkbook.from_path(tmp_path / "a.xlsx")
    assert [row for name in names for row in other.get_sheet_by_name(name).to_python()[3:]] == wanted
    rows = [row for name in names for row in book[name].iter_rows(min_row=4)][:-1]  # openpyxl leaves _x005F_ as it is.
    assert [[word.value or "", day.value.date(), n.value] for word, day, n in rows] == wanted[:-1]
    assert {word.data_type for word, *_ in rows if word.value} == {"s"}


def counting(rows):
    return of_tables(Table.of("", "T", [(Heading("n", "N"), np.arange(rows) + 0.25)]))


def test_cancelling_a_streamed_sheet_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    stream_all_but_one_row(monkeypatch)
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    (path := tmp_path / "a.xlsx").write_text("old")
    work = write_workbook(path, TitleBlock(), [counting(7000)], "us")
    fractions = [next(work).fraction for _ in range(5)]
    work.close()
    assert fractions == sorted(set(fractions))
    assert (list(tmp_path.iterdir()), path.read_text()) == ([path], "old")


def test_memory_does_not_grow_with_the_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(streaming, "CELLS_PER_STEP", 2000)
    peaks = []
    for outcome in map(counting, (6000, 60_000)):
        tracemalloc.start()
        finish(write_workbook(tmp_path / "a.xlsx", TitleBlock(), [outcome], "us"))
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]
