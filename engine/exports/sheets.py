"""A workbook, and a worksheet written row by row."""

from __future__ import annotations

import re
import shutil
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.utils.indexed_list import IndexedList
from openpyxl.worksheet.cell_range import CellRange
from openpyxl.worksheet.page import PageMargins
from openpyxl.worksheet.pagebreak import Break
from openpyxl.writer.excel import ExcelWriter

from engine.basics.safe_write import replacing
from engine.basics.units import System
from engine.exports import printing
from engine.exports.cells import cell_content
from engine.reporting.charting import FAILS, PASSES, SHADES
from engine.reporting.formats import GENERAL, Format, printable

LONGEST_SHEET_NAME = 31
MOST_PAGE_BREAKS = 1000  # Excel allows a sheet 1,026.
LINE_HEIGHT, ROW_PADDING, TALLEST_ROW = 13, 2, 409  # Points.
_INK, _FAINT = "17365D", "5F6B7A"
_RULE = Side(style="thin", color="D0D7DE")
_BOX = Border(left=_RULE, right=_RULE, top=_RULE, bottom=_RULE)
_WRAPPED = Alignment(wrap_text=True, vertical="center", horizontal="left")


def _font(**options: Any) -> Font:
    return Font(**{"name": printing.FONT, "size": printing.FONT_POINTS, **options})


def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", fgColor=colour)


_HEADER = {"font": _font(bold=True, color="FFFFFF"), "fill": _fill(_INK)}
_BODY = {"font": _font(), "border": Border(bottom=_RULE)}
STYLES: dict[str, dict[str, Any]] = {
    "title": {"font": _font(size=16, bold=True, color=_INK), "alignment": _WRAPPED},
    "section": {"font": _font(size=13, bold=True, color=_INK), "alignment": _WRAPPED},
    "strong": {"font": _font(bold=True), "alignment": _WRAPPED},
    "prose": {"font": _font(), "alignment": _WRAPPED},
    "note": {"font": _font(italic=True, color=_FAINT), "alignment": _WRAPPED},
    "warning": {"font": _font(color="6B4A00"), "fill": _fill("FFF6DD"), "alignment": _WRAPPED},
    "passes": {"font": _font(size=13, bold=True, color=PASSES[1:]), "fill": _fill("E3F4E8"), "alignment": _WRAPPED},
    "fails": {"font": _font(size=13, bold=True, color=FAILS[1:]), "fill": _fill("FCE6E3"), "alignment": _WRAPPED},
    "notice": {"font": _font(bold=True, color="6B4A00"), "fill": _fill("FCE5A8"), "alignment": _WRAPPED},
    "box label": {"font": _font(bold=True), "fill": _fill("EEF2F7"), "border": _BOX, "alignment": _WRAPPED},
    "box": {"font": _font(), "border": _BOX, "alignment": _WRAPPED},
    "text header": {**_HEADER, "alignment": Alignment(wrap_text=True, vertical="top", horizontal="left", indent=1)},
    "number header": {
        **_HEADER,
        "alignment": Alignment(wrap_text=True, vertical="top", horizontal="right", indent=1),
    },
    "text": {**_BODY, "alignment": Alignment(vertical="center", horizontal="left", indent=1)},
    "long text": {**_BODY, "alignment": Alignment(wrap_text=True, vertical="center", horizontal="left", indent=1)},
    "number": {**_BODY, "alignment": Alignment(vertical="center", horizontal="right", indent=1)},
    "long number": {**_BODY, "alignment": Alignment(wrap_text=True, vertical="center", horizontal="right", indent=1)},
}
STYLES |= {f"default {name}": {**STYLES[name], "font": _font(italic=True)} for name in ("text", "long text")}
STYLES |= {f"shade {index}": {**STYLES["number"], "fill": _fill(colour[1:])} for index, colour in enumerate(SHADES)}


def row_height(lines: float) -> float:
    return min(LINE_HEIGHT * lines + ROW_PADDING, TALLEST_ROW)


def paragraph_lines(text: str, style: str, width: float) -> float:
    """In lines of ordinary text."""
    scale: float = STYLES[style]["font"].size / printing.FONT_POINTS
    return scale * printing.lines_needed(text, (width - 2) / scale) + 0.1


class _Package(ZipFile):
    def write(self, filename: Any, arcname: Any = None, *others: Any, **options: Any) -> None:
        """openpyxl adds each sheet through this. One whose rows were streamed is here already."""
        if arcname not in self.NameToInfo:
            super().write(filename, arcname, *others, **options)


class Book:
    """A streaming workbook, so that memory does not grow with the rows."""

    def __init__(self, system: System, footer: str) -> None:
        self.system = system
        self.footer = footer
        workbook: Any = Workbook(write_only=True)
        self.workbook = workbook
        self.workbook.properties.creator = "Polewright"
        # The first font sets the unit of every column's width.
        workbook._fonts = IndexedList([_font()])
        workbook._named_styles["Normal"].font = _font()
        self.styles: dict[tuple[str, str], Any] = {}
        self.unprinted: list[str] = []  # What the default print leaves out, for the Method sheet to list.
        self._names: set[str] = set()
        self._unfinished: list[Sheet] = []
        self._file = tempfile.TemporaryFile()  # noqa: SIM115  `close` closes it.
        self.package = _Package(self._file, "w", ZIP_DEFLATED, compresslevel=2)

    def add_sheet(self, title: str, widths: Sequence[float], frozen_at: str | None = None) -> Sheet:
        self._unfinished.append(Sheet(self, self._free_name(title), widths, frozen_at))
        return self._unfinished[-1]

    def finish_sheets(self, but: Sequence[Sheet]) -> None:
        """Each holds a file open until it is finished, and a system allows only some hundreds."""
        for sheet in self._unfinished:
            if sheet not in but and not sheet.worksheet.closed:
                sheet.worksheet.close()
        self._unfinished = list(but)

    def _free_name(self, title: str) -> str:
        stem = " ".join(re.sub(r"[\\/*?:\[\]']", "-", printable(title)).split())
        if len(stem) > LONGEST_SHEET_NAME:
            # Long titles mostly differ at their ends.
            stem = f"{stem[: LONGEST_SHEET_NAME - 9]}…{stem[-8:]}"
        name, copy = stem, 1
        while name.lower() in self._names:
            copy += 1
            name = f"{stem[: LONGEST_SHEET_NAME - 6]} ({copy})"
        self._names.add(name.lower())
        return name

    def save(self, path: Path) -> None:
        ExcelWriter(self.workbook, self.package).save()
        self._file.seek(0)
        with replacing(path) as stream:
            shutil.copyfileobj(self._file, stream)

    def close(self) -> None:
        """Remove the temporary file of each sheet, which saving would have done."""
        for worksheet in self.workbook.worksheets:
            with suppress(Exception):
                worksheet.close()
            with suppress(Exception):
                worksheet._writer.cleanup()
        for resource in (self.package, self._file):
            with suppress(OSError):  # On a full disk, whose first error is the one to report.
                resource.close()


class Sheet:
    def __init__(self, book: Book, name: str, widths: Sequence[float], frozen_at: str | None) -> None:
        self.book, self.name, self.widths = book, name, widths
        self.rows = 0
        self.page = printing.page_for(sum(widths), book.system)
        self._filled = 0.0  # How far down its page the last row ends.
        self.worksheet = worksheet = book.workbook.create_sheet(name)
        for column, width in enumerate(widths, 1):
            worksheet.column_dimensions[get_column_letter(column)].width = width
        worksheet.freeze_panes = frozen_at
        worksheet.sheet_view.showGridLines = False
        worksheet.sheet_format.defaultRowHeight = row_height(1)
        worksheet.page_setup.paperSize, worksheet.page_setup.scale = self.page.paper, self.page.scale
        worksheet.page_setup.orientation = "landscape" if self.page.is_turned else "portrait"
        sides = (printing.SIDE_MARGIN, printing.SIDE_MARGIN, printing.TOP_MARGIN, printing.BOTTOM_MARGIN)
        worksheet.page_margins = PageMargins(*sides, header=0.3, footer=printing.FOOTER_MARGIN)
        # In a footer "&" starts a code.
        worksheet.oddFooter.left.text = " ".join(printable(book.footer).split())[:55].replace("&", "&&")
        worksheet.oddFooter.right.text = "&A, page &P of &N"

    def cell(self, value: Any, style: str, number_format: Format = GENERAL) -> Any:
        content, code = cell_content(value, number_format, self.book.system)
        cell: Any = WriteOnlyCell(self.worksheet, content)
        if isinstance(content, str):
            cell.data_type = "s"  # Not a formula or an error, whatever it looks like.
        cell._style = self._styled(style, code)._style
        return cell

    def style_number(self, style: str, code: str) -> int:
        return int(self._styled(style, code).style_id)

    def _styled(self, style: str, code: str) -> Any:
        # Looking a style up costs openpyxl ten times as much as writing the cell, so each is looked up once.
        if (cell := self.book.styles.get((style, code))) is None:
            cell = self.book.styles[style, code] = WriteOnlyCell(self.worksheet)
            for name, setting in STYLES[style].items():
                setattr(cell, name, setting)
            cell.number_format = code
        return cell

    def add(self, cells: Iterable[Any] = (), lines: float = 1) -> None:
        self.rows += 1
        self.worksheet.row_dimensions[self.rows].height = height = row_height(lines)
        self.worksheet.append(list(cells))
        del self.worksheet.row_dimensions[self.rows]
        self._filled = height if self._filled + height > self.page.height else self._filled + height

    def merge(self, columns: range) -> None:
        """Cells of the last row, counted from 0."""
        if len(columns) > 1:
            first, last = get_column_letter(columns.start + 1), get_column_letter(columns.stop)
            # openpyxl's own `add` compares it with every earlier range.
            self.worksheet.merged_cells.ranges.add(CellRange(f"{first}{self.rows}:{last}{self.rows}"))

    def keep_together(self, lines: float) -> None:
        """Start a new page unless this much fits on the present one."""
        is_full = self._filled and self._filled + LINE_HEIGHT * lines > self.page.height
        if is_full and len(self.worksheet.row_breaks) < MOST_PAGE_BREAKS:
            self.worksheet.row_breaks.append(Break(id=self.rows))
            self._filled = 0.0

    def paragraph(self, text: str, style: str = "prose") -> None:
        """Wrapped text across the whole width."""
        self.add([self.cell(text, style)], paragraph_lines(text, style, sum(self.widths)))
        self.merge(range(len(self.widths)))

    def print_down_to(self, row: int) -> None:
        self.worksheet.print_area = f"A1:{get_column_letter(len(self.widths))}{row}"

    def print_nothing(self) -> None:
        """No setting leaves a visible sheet out of the print, so its print area is one empty cell."""
        self.worksheet.print_area = f"{get_column_letter(len(self.widths) + 2)}1"

    @contextmanager
    def last_rows(self, size: int) -> Iterator[IO[bytes]]:
        """Ends the sheet with the XML that is written to this stream, of about `size` bytes."""
        self.worksheet.close()
        top, closing, foot = Path(self.worksheet._writer.out).read_bytes().partition(b"</sheetData>")
        number = self.book.workbook.worksheets.index(self.worksheet) + 1
        # A part of over 2 GB must say so beforehand. Smaller ones keep to the form that every reader knows.
        with self.book.package.open(f"xl/worksheets/sheet{number}.xml", "w", force_zip64=size > 2**30) as stream:
            stream.write(top)
            yield stream
            stream.write(closing + foot)
