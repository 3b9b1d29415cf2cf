"""The rows of a long table as a worksheet's XML, made a column at a time. openpyxl takes ten times as long.

A cell without a reference follows the one before it, so equal cells are equal text, and each is made once.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Array, Mask
from engine.basics.units import System
from engine.exports.cells import DIGITS_KEPT, MEASURED_PLACES, cell_content
from engine.reporting.formats import Format, is_words
from engine.reporting.report import Heading

CELLS_PER_STEP = 25_000
MOST_REMEMBERED = 5_000  # Cells of one column.


class ColumnWriter:
    """`style_number` gives the workbook's number for a named style with a format code."""

    def __init__(
        self, values: Any, heading: Heading, style: str, system: System, style_number: Callable[[str, str], int]
    ) -> None:
        self._values, self._heading, self._style, self._system = values, heading, style, system
        self._style_number = style_number
        self._known: dict[Any, str] = {}

    def cells(self, start: int, stop: int) -> list[str]:
        if len(self._known) > MOST_REMEMBERED:
            self._known.clear()
        values = self._values[start:stop]
        if not isinstance(values, np.ndarray) or values.dtype.kind not in "fiu":
            values = list(values)
            if any(map(is_words, values)):
                return self._one_by_one(values)
        distinct, places = np.unique(np.array(values, dtype=float), return_inverse=True)
        made: list[str] = self._numbers(distinct)[places].tolist()
        return made

    def _numbers(self, values: Array) -> NDArray[np.object_]:
        """Ordinary numbers of one decade share a format code, so only their digits are written one by one."""
        style = self._heading.format
        made, is_left = np.empty(len(values), dtype=object), np.ones(len(values), dtype=bool)
        numbers = style.convert(values, self._system)
        with np.errstate(divide="ignore", invalid="ignore"):
            decades = np.floor(np.log10(np.abs(numbers)))
        is_usable = (np.abs(decades) < 100) & (style.style != "date" and not self._heading.shades)
        for decade in np.unique(decades[is_usable]).tolist():
            members = np.flatnonzero(decades == decade)
            is_ordinary, kept = _ordinary(numbers[members], style, int(decade))
            if len(members := members[is_ordinary]):
                code = style.excel(float(numbers[members[0]]))
                pattern = f'<c s="{self._style_number(self._style, code)}"><v>%.{DIGITS_KEPT}g</v></c>'
                made[members] = [pattern % number for number in kept[is_ordinary].tolist()]
                is_left[members] = False
        made[is_left] = self._one_by_one(values[is_left].tolist())
        return made

    def _one_by_one(self, values: list[Any]) -> list[str]:
        known = self._known
        return [known.get(value) or known.setdefault(value, self._cell(value)) for value in values]

    def _cell(self, value: Any) -> str:
        content, code = cell_content(value, self._heading.format, self._system)
        shade = self._heading.shade(value)
        number = self._style_number(self._style if shade is None else f"shade {shade}", code)
        if content is None:
            return f'<c s="{number}"/>'
        if not isinstance(content, str):
            return f'<c s="{number}"><v>{content:.{DIGITS_KEPT}g}</v></c>'
        spaces = ' xml:space="preserve"' if content != content.strip() else ""
        return f'<c s="{number}" t="inlineStr"><is><t{spaces}>{escape(content)}</t></is></c>'


def _ordinary(numbers: Array, style: Format, decade: int) -> tuple[Mask, Array]:
    """Which numbers of one decade need none of `Format.excel_number`'s care, and what their cells hold."""
    places, has_exponent = style.rounding(3 * 10.0**decade)
    steps = np.abs(numbers) * 10.0**places  # In units of the last digit shown.
    whole = np.rint(steps)
    if style.style == "general":
        # These have no more digits than they show, so Excel's General shows them as they are.
        is_ordinary = (np.abs(steps - whole) <= 1e-15 * steps) & (0 <= decade < 6 and places >= 0)
    else:
        is_halfway = np.abs(np.abs(steps - whole) - 0.5) <= 1e-11 * steps
        is_ordinary = ~is_halfway & (np.abs(numbers) > 1.000001 * 10.0**decade)
    # Rounding up to the next decade moves the last significant figure, and for a percentage may bring a ">".
    if style.style not in ("decimals", "percent") or decade >= -1:
        is_ordinary &= whole < 10.0 ** (decade + 1 + places) - 0.5
    if places < 0 and not has_exponent:
        return is_ordinary, np.copysign(whole * 10.0**-places, numbers)
    return is_ordinary, np.round(numbers, MEASURED_PLACES) if style.measure and decade < 0 else numbers


def rows_as_xml(columns: Sequence[ColumnWriter], rows: range, first_row: int) -> Iterator[tuple[int, bytes]]:
    """Batches of rows, each with its position in the table. `first_row` is the sheet's number for the first."""
    step = max(1, CELLS_PER_STEP // len(columns))
    for start in range(rows.start, rows.stop, step):
        stop, number = min(start + step, rows.stop), first_row + start - rows.start
        openings = [f'<row r="{row}">' for row in range(number, number + stop - start)]
        lines = map("".join, zip(openings, *(column.cells(start, stop) for column in columns), strict=True))
        yield start, ("</row>".join(lines) + "</row>").encode()
