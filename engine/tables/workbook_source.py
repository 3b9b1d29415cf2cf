"""xlsx, ods and xls workbooks. Hidden sheets are passed over."""

from __future__ import annotations

import io
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any
from zipfile import ZipFile

import xlrd
from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from engine.basics.errors import UserError
from engine.reporting.progress import Progress, Work
from engine.tables.layout import MOST_CELLS_IN_SHEET, MOST_UNPACKED_BYTES, Choices, TableError
from engine.tables.sheet import HEAD_ROWS, Block, Sheet, Source
from engine.tables.workbook_scan import Scan, scan_ods, scan_xlsx

CELLS_PER_BLOCK = 20_000
Merge = tuple[int, int, int]  # A merged range's first row, last row and first column, from 0.


@contextmanager
def _reporting_damage() -> Iterator[None]:
    try:
        yield
    except (UserError, GeneratorExit, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is not an Exception.
        raise TableError(f"The workbook is damaged, cut short or protected by a password ({error}).") from None


class _WorkbookSheet(Sheet):
    def __init__(
        self,
        name: str,
        rows: Callable[[], Iterator[list[Any]]],
        height: int,
        errors: Mapping[tuple[int, int], str],
        merges: Iterable[Merge],
    ) -> None:
        self.name, self._raw_rows, self._height = name, rows, height
        self._errors: dict[int, dict[int, str]] = {}
        for (row, column), text in errors.items():
            self._errors.setdefault(row, {})[column] = text
        self._merges: dict[int, list[Merge]] = {}
        for merge in merges:
            self._merges.setdefault(merge[0], []).append(merge)
        self.head = list(islice(self._rows(), HEAD_ROWS))

    def _rows(self) -> Iterator[list[Any]]:
        """Rows with error cells put back, and text in a merged cell repeated down the rows that it spans."""
        spanning: list[tuple[int, int, str]] = []
        for index, row in enumerate(self._raw_rows()):
            for column, text in self._errors.get(index, {}).items():
                row += [""] * (column + 1 - len(row))
                row[column] = text
            if spanning:
                spanning = [span for span in spanning if span[0] >= index]
                for _, column, text in spanning:
                    row[column] = text
            for _, last, column in self._merges.get(index, ()):
                if column < len(row) and isinstance(row[column], str):
                    spanning.append((last, column, row[column]))
            yield row

    def blocks(self, skip: int, width: int) -> Generator[Block, None, None]:
        rows, first = islice(self._rows(), skip, None), skip + 1
        while part := list(islice(rows, max(1, CELLS_PER_BLOCK // max(width, 1)))):
            yield Block.from_rows(first, part, width, min(1.0, first / self._height))
            first += len(part)


class ZippedSource(Source):
    """The file is held in memory, so that it is never locked while the user corrects it."""

    def __init__(self, name: str, content: bytes) -> None:
        self.name, self._content = name, content
        self._sheets: dict[str, Sheet] = {}
        self._scans: dict[str, Scan] = {}

    def open(self) -> Work[Source]:
        with _reporting_damage():
            archive = ZipFile(io.BytesIO(self._content))
            if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
                raise TableError(
                    f"Unpacked, it is over the limit of {MOST_UNPACKED_BYTES // 10**6:,} MB. Save it as CSV."
                )
            if "content.xml" in archive.namelist():
                self._scans = yield from scan_ods(archive)
                for scan in self._scans.values():
                    _check_extent(scan)
            elif "xl/workbook.xml" not in archive.namelist():
                raise TableError("It is not an xlsx or ods workbook. Save it as one of those, or as CSV.")
            yield Progress(0.0, f"Opening {self.name}")
            self.sheet_names = tuple(
                sheet.name
                for sheet in self._book().sheets_metadata
                if sheet.typ == SheetTypeEnum.WorkSheet and sheet.visible == SheetVisibleEnum.Visible
            )
        return self

    def _book(self) -> CalamineWorkbook:
        return CalamineWorkbook.from_filelike(io.BytesIO(self._content))

    def sheet(self, name: str, choices: Choices) -> Work[Sheet]:
        if name not in self._sheets:
            with _reporting_damage():
                scan = self._scans.get(name) or (yield from scan_xlsx(ZipFile(io.BytesIO(self._content)), name))
                _check_extent(scan)
                yield Progress(0.0, f"Loading the sheet {name}")
                cells = self._book().get_sheet_by_name(name)

                def rows() -> Iterator[list[Any]]:
                    # calamine keeps empty rows above the cells, and drops empty columns to their left.
                    if cells.start is not None:
                        margin: list[Any] = [""] * cells.start[1]
                        yield from (margin + row for row in cells.iter_rows())

                merges = [(top, bottom, left) for (top, left), (bottom, _) in cells.merged_cell_ranges or ()]
                self._sheets[name] = _WorkbookSheet(name, rows, cells.total_height + 1, scan.errors, merges)
        return self._sheets[name]


def _check_extent(scan: Scan) -> None:
    if scan.rows * scan.columns > MOST_CELLS_IN_SHEET:
        raise TableError(
            f"A sheet spreads over {scan.rows:,} rows and {scan.columns:,} columns, which is over the limit of "
            f"{MOST_CELLS_IN_SHEET:,} cells. Delete any stray cell far from the table, or save it as CSV."
        )


class XlsSource(Source):
    def __init__(self, name: str, content: bytes) -> None:
        self.name = name
        with _reporting_damage():
            self._book = xlrd.open_workbook(file_contents=content, formatting_info=True, logfile=io.StringIO())
        self.sheet_names = tuple(sheet.name for sheet in self._book.sheets() if sheet.visibility == 0)

    def sheet(self, name: str, choices: Choices) -> Work[Sheet]:
        yield Progress(0.0, f"Loading the sheet {name}")
        cells = self._book.sheet_by_name(name)
        merges = [(top, below - 1, left) for top, below, left, _ in cells.merged_cells]
        return _WorkbookSheet(
            name, lambda: ([*map(self._value, row)] for row in cells.get_rows()), cells.nrows, {}, merges
        )

    def _value(self, cell: Any) -> Any:
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#error")
        if cell.ctype == xlrd.XL_CELL_DATE and 0 < cell.value < 2_000_000:
            return xlrd.xldate_as_datetime(cell.value, self._book.datemode)
        return bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
