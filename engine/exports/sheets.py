"""A worksheet written row by row. Every cell of every workbook goes through `Sheet.cell`."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.pagebreak import Break

from engine.basics.safe_write import replacing
from engine.basics.units import System
from engine.reporting.charting import FAILS, PASSES, SHADES
from engine.reporting.formats import GENERAL, Format, is_missing, printable

LONGEST_CELL_TEXT = 32_767
LONGEST_SHEET_NAME = 31
LINE_HEIGHT = 15  # Points.
_INK, _FAINT = "17365D", "5F6B7A"
_RULE = Side(style="thin", color="D0D7DE")
_BOX = Border(left=_RULE, right=_RULE, top=_RULE, bottom=_RULE)
_WRAPPED = Alignment(wrap_text=True, vertical="center", horizontal="left")


def _font(**options: Any) -> Font:
    return Font(**{"name": "Calibri", "size": 11, **options})


def _fill(colour: str) -> PatternFill:
    return PatternFill("solid", fgColor=colour)


_HEADER = {"font": _font(bold=True, color="FFFFFF"), "fill": _fill(_INK)}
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
    "text header": {**_HEADER, "alignment": Alignment(wrap_text=True, vertical="center", horizontal="left", indent=1)},
    "number header": {
        **_HEADER,
        "alignment": Alignment(wrap_text=True, vertical="center", horizontal="right", indent=1),
    },
    "text": {"font": _font(), "border": Border(bottom=_RULE), "alignment": Alignment(horizontal="left", indent=1)},
    "number": {"font": _font(), "border": Border(bottom=_RULE), "alignment": Alignment(horizontal="right", indent=1)},
}
STYLES |= {f"shade {index}": {**STYLES["number"], "fill": _fill(colour[1:])} for index, colour in enumerate(SHADES)}
_TEXT_SCALE = {"title": 1.6, "section": 1.3, "passes": 1.3, "fails": 1.3, "notice": 1.1}


def lines_needed(text: str, width: float) -> int:
    """How many lines wrapped text takes. Spreadsheets do not size merged rows themselves."""
    return sum(max(1, math.ceil(len(line) / width)) for line in text.splitlines() or [""])


class Book:
    """A streaming workbook, so that memory does not grow with the rows."""

    def __init__(self, system: System, footer: str) -> None:
        self.system = system
        self.footer = footer
        self.workbook = Workbook(write_only=True)
        self.workbook.properties.creator = "Polewright"
        self.styles: dict[tuple[str, str], Any] = {}

    def add_sheet(self, title: str, widths: Sequence[float], frozen_at: str | None = None) -> Sheet:
        return Sheet(self, self._free_name(title), widths, frozen_at)

    def _free_name(self, title: str) -> str:
        stem = " ".join(re.sub(r"[\\/*?:\[\]']", "-", printable(title)).split())
        if len(stem) > LONGEST_SHEET_NAME:
            # Long titles mostly differ at their ends.
            stem = f"{stem[: LONGEST_SHEET_NAME - 9]}…{stem[-8:]}"
        taken = {name.lower() for name in self.workbook.sheetnames}
        name, copy = stem, 1
        while name.lower() in taken:
            copy += 1
            name = f"{stem[: LONGEST_SHEET_NAME - 6]} ({copy})"
        return name

    def save(self, path: Path) -> None:
        with replacing(path) as stream:
            self.workbook.save(stream)

    def close(self) -> None:
        """Remove the temporary file of each sheet, which saving would have done."""
        for worksheet in self.workbook.worksheets:
            with suppress(Exception):
                worksheet.close()
            with suppress(Exception):
                worksheet._writer.cleanup()  # type: ignore[attr-defined]


class Sheet:
    def __init__(self, book: Book, name: str, widths: Sequence[float], frozen_at: str | None) -> None:
        self.book, self.name, self.widths = book, name, widths
        self.rows = 0
        self.worksheet = worksheet = book.workbook.create_sheet(name)
        for column, width in enumerate(widths, 1):
            worksheet.column_dimensions[get_column_letter(column)].width = width
        worksheet.freeze_panes = frozen_at
        worksheet.sheet_view.showGridLines = False
        worksheet.sheet_properties.pageSetUpPr.fitToPage = True
        worksheet.page_setup.fitToHeight = 0
        worksheet.page_setup.orientation = "landscape" if sum(widths) > 110 else "portrait"
        worksheet.page_margins.left = worksheet.page_margins.right = 0.6
        worksheet.page_margins.top, worksheet.page_margins.bottom, worksheet.page_margins.footer = 0.6, 0.8, 0.4
        # In a footer "&" starts a code.
        worksheet.oddFooter.left.text = " ".join(printable(book.footer).split())[:80].replace("&", "&&")
        worksheet.oddFooter.right.text = "&A, page &P of &N"

    def cell(self, value: Any, style: str, number_format: Format = GENERAL) -> Any:
        """A number, converted from SI, stays a number. Text stays text, whatever it starts with."""
        cell = WriteOnlyCell(self.worksheet)
        code = "General"
        if is_missing(value) or isinstance(value, str) or math.isinf(value):
            # Excel would read _x0041_ as an escape for "A".
            text = re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "_x005F_", printable(number_format.text(value)))
            cell.value = text[:LONGEST_CELL_TEXT] or None
            if text:
                cell.data_type, code = "s", "@" if len(text) < 256 else code
        else:
            number = number_format.convert(value, self.book.system)
            # Fourteen digits shed the noise of converting to SI and back.
            cell.value = float(f"{round(number, 13) if number_format.measure else number:.14g}")
            code = number_format.excel(number)
        self._apply(cell, style, code)
        return cell

    def _apply(self, cell: Any, style: str, code: str) -> None:
        # Looking a style up costs openpyxl ten times as much as writing the cell, so each is looked up once.
        if (known := self.book.styles.get((style, code))) is not None:
            cell._style = known
            return
        for name, setting in STYLES[style].items():
            setattr(cell, name, setting)
        cell.number_format = code
        self.book.styles[style, code] = cell._style

    def add(self, cells: Iterable[Any] = (), lines: float = 1) -> None:
        self.rows += 1
        if lines != 1:
            self.worksheet.row_dimensions[self.rows].height = min(LINE_HEIGHT * lines + 3, 409)
        self.worksheet.append(list(cells))

    def break_page(self) -> None:
        self.worksheet.row_breaks.append(Break(id=self.rows))

    def paragraph(self, text: str, style: str = "prose") -> None:
        """Wrapped text across the whole width."""
        scale = _TEXT_SCALE.get(style, 1.0)
        self.add([self.cell(text, style)], lines=scale * lines_needed(text, sum(self.widths) / scale) + 0.1)
        if len(self.widths) > 1:
            self.worksheet.merged_cells.add(f"A{self.rows}:{get_column_letter(len(self.widths))}{self.rows}")
