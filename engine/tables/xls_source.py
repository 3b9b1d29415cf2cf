"""xls workbooks."""

from __future__ import annotations

import io
import re
import struct
from collections import Counter
from collections.abc import Iterator
from typing import Any

import xlrd

from engine.reporting.progress import Progress, Work
from engine.tables.file_kinds import not_a_table
from engine.tables.formulas import UNCALCULATED, Formulas
from engine.tables.layout import Choices, column_letters
from engine.tables.sheet import Sheet, Source
from engine.tables.strays import MOST_STRAYS, Cell, first_stray_column, stray_notes, strays_below
from engine.tables.workbook_sheet import Row, WorkbookSheet, head_of, reporting_damage, restored

_BEGIN, _END, _FORMULA = 0x0809, 0x000A, 0x0006  # Kinds of record.
_EMPTY_RESULT = b"\x03\x00\x00\x00\x00\x00\xff\xff"
# A formula that starts with a range and one function of it: COUNT, SUM, AVERAGE, MIN, MAX, STDEV, VAR, COUNTA,
# STDEVP, VARP or MEDIAN. SUM has a short form too.
_STATISTIC = re.compile(
    rb"[\x25\x45\x65](.{8})(?:[\x22\x42\x62]\x01[\x00\x04-\x07\x0c\x2e\xa9\xc1\xc2\xe3]\x00|\x19\x10)", re.DOTALL
)
_RATIO = re.compile(rb"[\x24\x44\x64](.{4})[\x24\x44\x64](.{4})\x06", re.DOTALL)
_OTHER_STREAMS = {"WordDocument": "a Word document", "PowerPoint Document": "a PowerPoint presentation"}


class XlsSource(Source):
    def __init__(self, name: str, content: bytes) -> None:
        self.name = name
        self._sheets: dict[str, Sheet] = {}
        for stream, kind in _OTHER_STREAMS.items():
            if stream.encode("utf-16-le") in content and "Workbook".encode("utf-16-le") not in content:
                raise not_a_table(kind)
        with reporting_damage():
            self._book = xlrd.open_workbook(
                file_contents=content, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
            )
        # xlrd tells these only of a sheet that it has loaded.
        states = zip(self._book.sheet_names(), self._book._sheet_visibility, strict=False)
        self._starts = dict(zip(self._book.sheet_names(), self._book._sh_abs_posn, strict=False))
        self.sheet_names = tuple(name for name, is_hidden in states if not is_hidden)

    def sheet(self, name: str, choices: Choices) -> Work[Sheet]:
        if name not in self._sheets:
            yield Progress(0.0, f"Loading the sheet {name}")
            with reporting_damage():
                self._sheets[name] = _XlsSheet(name, self._book, self._starts[name])
        return self._sheets[name]


class _XlsSheet(WorkbookSheet):
    def __init__(self, name: str, book: Any, start: int) -> None:
        self.name, self._book, self._cells = name, book, book.sheet_by_name(name)
        self.height, self._filled = self._cells.nrows, []
        counts: Counter[int] = Counter()
        for index in range(self._cells.nrows):
            if columns := self._filled_columns(index):
                self._filled.append(index)
                counts.update(columns)
        first = first_stray_column(counts)
        beside = self._filled_cells(self._filled) if first is not None else []
        self._strays = {cell for cell in beside if first is not None and cell[1] >= first}
        last = [cell for cell in self._filled_cells(self._filled[-MOST_STRAYS - 1 :]) if cell not in self._strays]
        self._strays.update(strays_below(last[-MOST_STRAYS - 1 :]))
        self.summaries, empty = _formulas(book.mem, start) if book.biff_version >= 80 else (set(), [])
        # A program that does not calculate leaves every formula as empty text.
        self._errors = {cell: UNCALCULATED for cell in empty if cell not in self._strays}
        self._filled = sorted({*self._filled, *(row for row, _ in self._errors)})
        self.notes, self.head = stray_notes(self._strays), head_of(self.rows())

    def _filled_columns(self, index: int) -> list[int]:
        return [column for column, value in enumerate(self._cells.row_values(index)) if value != ""]

    def _filled_cells(self, indices: list[int]) -> list[Cell]:
        return [(index, column) for index in indices for column in self._filled_columns(index)]

    def count_rows(self, most: int) -> Work[int]:
        yield from ()
        return len(self._filled)

    def rows(self) -> Iterator[Row]:
        merges = [(top, below - 1, left) for top, below, left, _ in self._cells.merged_cells]
        return restored(((index, self._row(index)) for index in self._filled), self._errors, merges)

    def _row(self, index: int) -> list[Any]:
        cells = enumerate(self._cells.row(index))
        return ["" if (index, column) in self._strays else self._value(cell) for column, cell in cells]

    def _value(self, cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#error")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 < cell.value < 2_000_000:
            return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value


def _formulas(stream: bytes, position: int) -> tuple[set[Cell], list[Cell]]:
    """The cells that sum up their column, and those never calculated. xlrd passes over formulas."""
    formulas, depth, empty, has_results = Formulas(), 0, [], False
    while position + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, position)
        if kind == _FORMULA:
            record = stream[position + 4 : position + 4 + size]
            row, column = struct.unpack_from("<HH", record)
            # Only a formula with a text in it is likely to give an empty one.
            if record[6:14] == _EMPTY_RESULT and b"\x17\x00" not in record[22:]:
                empty.append((row, column))
            has_results |= record[6:14] != _EMPTY_RESULT
            if found := _STATISTIC.match(record, 22):
                top, bottom, left, right = struct.unpack("<4H", found[1])
                formulas.add((row, column), f"SUM({_name(top, left)}:{_name(bottom, right)})", column)
            elif found := _RATIO.match(record, 22):
                formulas.add((row, column), "/".join(_name(*struct.unpack("<HH", at)) for at in found.groups()), column)
        depth += (kind == _BEGIN) - (kind == _END)
        if depth <= 0:
            break
        position += 4 + size
    return formulas.summaries, [] if has_results else empty


def _name(row: int, column: int) -> str:
    return f"{column_letters(column & 0xFF)}{row + 1}"
