"""What a cell holds, and the format code that makes it show what the screen shows."""

from __future__ import annotations

import math
import re
from datetime import date
from typing import Any

from engine.basics.units import System
from engine.reporting.formats import Format, day_of, is_missing, is_words, printable

LONGEST_CELL_TEXT = 32_767
DIGITS_KEPT, MEASURED_PLACES = 14, 13  # They shed the noise of converting to SI and back.
_FIRST_DAY = date(1900, 3, 1)  # Spreadsheets disagree about earlier days, or have none.
_DAY_ZERO = date(1899, 12, 30)
_ESCAPE_LIKE = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x0041_ as an escape for "A".


def cell_content(value: Any, style: Format, system: System) -> tuple[str | float | None, str]:
    """A number, converted from SI, stays a number. Text stays text, whatever it starts with."""
    if is_words(value) or is_missing(value) or math.isinf(value):
        return _text(style.text(value))
    if style.style == "date" and (day := day_of(value)):
        return _text(day.isoformat()) if day < _FIRST_DAY else ((day - _DAY_ZERO).days, style.excel(value))
    number = float(style.convert(value, system))
    kept = style.excel_number(number)
    code = style.excel(number) + f'" {style.unit(system)}"' * style.shows_unit
    return float(f"{round(kept, MEASURED_PLACES) if style.measure else kept:.{DIGITS_KEPT}g}"), code


def _text(text: str) -> tuple[str | None, str]:
    text = _ESCAPE_LIKE.sub("_x005F_", printable(text)).replace("\r\n", "\n").replace("\r", "\n")
    return text[:LONGEST_CELL_TEXT] or None, "@" if 0 < len(text) < 256 else "General"
