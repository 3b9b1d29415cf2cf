"""Reading one cell of a spreadsheet.

A number has two readings, with a decimal point and with a decimal comma, as a date has month first and day first.
Both are kept until the whole column shows which holds.
"""

from __future__ import annotations

import re
import unicodedata
from datetime import date
from typing import Any

from engine.basics.errors import FieldError, quoted
from engine.fields.dates import IMPOSSIBLE
from engine.fields.feet_and_inches import feet_and_inches
from engine.tables.layout import Column

_DIGITS = re.compile(r"([-+]?(?:\d[\d.,' ]*\d|\d|[.,]\d+)[.,]?(?:[eE][-+]?\d+)?)\s*(.*)", re.ASCII)
_NO_UNIT = re.compile(r"[-+\d.,]+")
_CONTROL = re.compile(r"\x1b\[[\d;]*m|[\x00-\x08\x0e-\x1f\x7f\u200b\ufeff]")
INFINITE = frozenset({"inf", "infinity", "∞"})
# Words that stand for an empty cell. A spreadsheet's own errors, such as #N/A, do not.
NOTHING = frozenset({"-", "--", "–", "—", "n/a", "na", "nan", "nat", "null", "none"}) | INFINITE
MIXED_UNITS = "The column mixes kinds of unit, or values with a unit and without."


def _pattern(mark: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d*|[1-9]\d{{0,2}}(?P<group>[{thousands}' ])\d{{3}}(?:(?P=group)\d{{3}})*"
    return re.compile(rf"[-+]?(?:{whole})(?:[{mark}]\d*)?(?:[eE][-+]?\d+)?")


_READINGS = (
    (_pattern(".", ","), str.maketrans("", "", ",' ")),
    (_pattern(",", "."), str.maketrans(",", ".", ".' ")),
)


def cell_text(cell: Any) -> str:
    """A cell as one clean line. Leading zeros survive; the ".0" that a workbook adds to a whole number does not."""
    if isinstance(cell, float):
        return f"{cell:.15g}"
    if isinstance(cell, date):
        return cell.isoformat()[:10]
    text = str(cell)
    if not (text.isascii() and text.isprintable()):
        text = unicodedata.normalize("NFC", _CONTROL.sub("", text))
    return " ".join(text.split())


def stands_for_empty(text: str, column: Column) -> bool:
    """Infinity does only where an empty cell is an end that has not come. Elsewhere it is a sum that went wrong."""
    if text.lower().rstrip(".") in column.blank_words:
        return True
    return bool(column.blank_means) if text.lower() in INFINITE else text.lower() in NOTHING


def number_readings(text: str) -> tuple[float, float, str]:
    """The number with a decimal point and with a decimal comma, and whatever follows it."""
    if not _NO_UNIT.fullmatch(text) and (length := feet_and_inches(text)):
        return length[0], length[0], length[1]
    plain = text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")
    match = _DIGITS.fullmatch(plain.strip("$€£¥₹ "))
    if match:
        point, comma = (
            float(match[1].translate(table)) if pattern.fullmatch(match[1]) else IMPOSSIBLE
            for pattern, table in _READINGS
        )
        if min(abs(point), abs(comma)) < IMPOSSIBLE:
            return point, comma, match[2]
    raise FieldError(f"{quoted(text)} is not a number.")
