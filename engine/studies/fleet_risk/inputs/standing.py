"""Whether a pole is in service, and whether it is guyed, as inventories write them."""

from __future__ import annotations

import math
import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

from engine.basics.errors import FieldError, quoted
from engine.basics.units import System
from engine.fields.base import Flag
from engine.fields.dates import read_typed_date
from engine.studies.fleet_risk.inputs.names import words_of
from engine.tables.cells import NOTHING

_GUY = re.compile(r"\b(?:(?:down|span|head)?guy(?:s|ed|wire)?|anchor(?:s|ed)?|stay(?:s|ed)|push (?:brace|pole))\b")
_NO_GUY = re.compile(r"\b(?:no|not|non|un|without|w o|0) (?:down |span )?(?:guy|anchor|stay)\w*")
_GONE = (
    "removed|retired|abandoned|demolished|decommissioned|deleted|scrapped|replaced|pulled|inactive|not in service|"
    "out of service|not installed|not built|proposed|planned"
)
# A whole cell, or one that opens with the word, since "Transformer removed" says nothing of the pole.
_SAYS_GONE = re.compile(rf"(?:pole )?(?:{_GONE})(?: pole| in place|(?: in| on)?(?: \d+)+)?")
_STATUS_GONE = re.compile(
    rf"\b(?:{_GONE})\b|^(?:r|rem|rmv|rmvd|ret|retd|abn|aband|oos|gone|missing|design|future|no|n|false)$"
)
_STILL_THERE = re.compile(
    r"\b(?:to be|not|pending|proposed|planned|scheduled)(?: for)? (?:remov|retire|replace|abandon)|"
    r"\b(?:removal|retirement|replacement) (?:planned|proposed)|^(?:in service|active|existing)\b"
)
_NOT_REMOVED = re.compile(r"no|n|false|f|0|0 0|active|in service|existing|standing|not removed|not retired")
_PLACEHOLDER_YEARS = (1899, 1900)  # What spreadsheets and databases write for no date.


@dataclass(frozen=True, eq=False, kw_only=True)
class GuyFlag(Flag):
    """Yes or no, a count, or the kind of guy."""

    def read(self, stored: Any) -> bool:
        text = str(stored).strip()
        if re.fullmatch(r"\d+(?:[.,]0+)?", text):
            return bool(text.strip("0.,"))
        words = words_of(text)
        if words in ("none", "unguyed", "f", "self supporting") or (_NO_GUY.search(words) and not says_guyed(words)):
            return False
        if words in ("x", "t", "down", "span", "head", "sidewalk", "overhead", "stay") or says_guyed(words):
            return True
        return super().read(stored)

    def to_text(self, stored: Any, system: System) -> str:
        """An empty cell is not the word "None", since it follows the framing."""
        return "" if stored is None else super().to_text(stored, system)


def says_guyed(words: str) -> bool:
    return bool(_GUY.search(words) and _GUY.search(_NO_GUY.sub("", words)))


def guy_remark(text: str, words: str) -> tuple[bool | None, str]:
    """Whether a cell says that the pole is guyed or that it is not, and the cell without the words of a guy."""
    if says_guyed(words):
        return True, _GUY.sub(" ", text.casefold().replace("_", " ")).strip(" ,;/-")
    return (False if _NO_GUY.search(words) or "unguyed" in words else None), text


def says_gone(words: str) -> bool:
    return bool(_SAYS_GONE.fullmatch(words))


def status_reason(text: str, column: Collection[str]) -> str:
    """Why a pole with this status is set aside, or "". A status such as "Reject" is of a pole that stands."""
    words = words_of(text)
    if (_STATUS_GONE.search(words) and not _STILL_THERE.search(words)) or (text == "0" and "1" in column):
        return f"{quoted(text)} is taken to mean that the pole is not in service."
    return ""


def removal_reason(text: str, today: float) -> str:
    """The same for a cell that holds yes or no, or the date of removal. A date yet to come leaves the pole standing."""
    if not text or text.lower() in NOTHING or _NOT_REMOVED.fullmatch(words_of(text)):
        return ""
    if year := re.search(r"(?<!\d)(?:18|19|2\d|99)\d\d(?!\d)", text):
        if int(year[0]) in _PLACEHOLDER_YEARS or int(year[0]) > math.floor(today):
            return ""
        if today % 1 and _date_or_zero(text) > today:
            return ""
    return "This pole has been removed."


def _date_or_zero(text: str) -> float:
    try:
        return read_typed_date(text)
    except FieldError:
        return 0.0
