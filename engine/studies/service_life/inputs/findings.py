"""A contractor's sheet of inspections: its words for a result, and the rows that say nothing."""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from datetime import date
from typing import Any

import numpy as np

from engine.basics.arrays import Mask
from engine.basics.errors import FieldError, quoted
from engine.basics.spelling import spelling_key
from engine.fields.base import Flag, Text
from engine.fields.dates import decimal_year
from engine.tables.layout import Column, Columns
from engine.tables.missing import MISSING_WORDS

# Each must match the whole result, so that "not serviceable" or "pass, replace guy" is never read by one of its words.
_GRADE = r"(?:(?:non ?|not |un)?(?:restor|reinforce?|repair|truss|stubb)able|(?:non ?)?priority(?: \d)?|danger|urgent)"
_REJECT = re.compile(
    rf"(?:{_GRADE} )*(?:reject(?:ed)?|rej|fail(?:ed|ure)?|replace(?:ment)?|condemn(?:ed)?)(?: {_GRADE}| replace)*"
    r"|(?:non ?|not |un)(?:restorable|reinforce?able|serviceable|satisfactory|sound|acceptable|safe|ok)"
    r"|restorable|reinforce?able|danger(?:ous)?|priority|red tag(?:ged)?|unsat|bad|broken|r|f"
)
_PASS = re.compile(
    r"(?:pass(?:ed)?|ok(?:ay)?|o k|serviceable|satisfactory|sound|good|accept(?:ed|able)?)"
    r"(?: (?:with (?:minor )?decay|(?:and )?treated))?|(?:non ?|not |no )reject(?:ed)?|sat|p"
)
_YES_OR_NO = frozenset({"yes", "y", "true", "1", "no", "n", "false", "0"})
_NOT_SEEN = (
    "not inspected, uninspected, no inspection, not checked, not visited, no access, inaccessible, not accessible, "
    "not found, not located, cannot locate, could not locate, unable to locate, unable to inspect, skipped, pending, "
    "deferred, tbd, ?"
)
NO_DATE = frozenset({*MISSING_WORDS, *_NOT_SEEN.split(", "), "illegible", "no tag", "no brand"}) - {"#n/a"}
_NO_RESULT = NO_DATE - {"x", "m", "mm", "nr", "n/r"}  # These may be a tick, or a code such as non-restorable.
_REMOVAL = re.compile(r"remov|retire|replac", re.IGNORECASE)


def _meaning(text: str) -> bool | None:
    """True for a reject, False for a pass, and None for any other words."""
    words = " ".join(word for word in re.findall(r"[^\W_]+|\?", spelling_key(text)[:100]) if word != "pole")
    return True if _REJECT.fullmatch(words) else False if _PASS.fullmatch(words) else None


@dataclass(frozen=True, eq=False, kw_only=True)
class Result(Flag):
    """Yes for a reject."""

    def read(self, stored: Any) -> bool:
        if spelling_key(str(stored)) in _YES_OR_NO:
            return super().read(stored)
        if (meaning := _meaning(str(stored))) is None:
            raise FieldError(f"Must be pass or reject, not {quoted(stored)}.")
        return meaning


def _is_doubtful(word: str, heading: str, others: Collection[str]) -> bool:
    if word in _YES_OR_NO:
        words = heading.lower()
        return not re.search(r"fail|rej|condemn", words) or bool(re.search(r"pass|accept|\b(?:ok|not?|non)\b", words))
    # Beside S for sound, P may be for priority or poor. Beside G for good, F may be for fair.
    if word == "p":
        return any(other in ("s", "g") or (other[:1] != "p" and _meaning(other) is False) for other in others)
    return word == "f" and ("g" in others or "good" in others)


RESULT = Column(
    Result(
        "Failed",
        "Pass or reject, in the contractor's words. Yes is a reject.",
        aliases=(
            *("result", "inspection result", "test result", "results", "finding", "findings", "outcome", "verdict"),
            *("pass fail", "pass or fail", "pass reject", "pass or reject", "p f", "p r", "reject", "rejected"),
            *("inspection status", "inspection outcome", "inspection finding", "disposition", "fail", "failure"),
            *("reject status", "status", "condition", "pole condition", "pass", "passed", "serviceable"),
        ),
    ),
    may_be_blank=True,
    blank_words=_NO_RESULT,
    asked_as=("reject", "pass"),
    is_doubtful=_is_doubtful,
)
POLE_ID = Column(
    Text(
        "Pole ID",
        "Ties together the inspections of one pole. Without it, each row is another pole.",
        aliases=(
            *("pole", "pole number", "pole tag", "pole name", "tag", "tag number", "structure", "structure id"),
            *("structure number", "asset id", "asset number", "asset", "facility id", "equipment id", "id"),
        ),
    ),
    required=False,
    may_be_blank=True,
)


def unusable_rows(records: Columns) -> Iterator[tuple[Mask, str]]:
    installed, inspected, failed = (records.numbers(key) for key in ("installed", "inspected", "failed"))
    advice = "" if (failed == 0).any() else ". No row is a pass: if an empty cell means one, write Pass in it"
    yield np.isnan(failed), f"having no result{advice}"
    yield np.isnan(installed), "having no date of installation"
    yield np.isnan(inspected), "having no date of inspection"
    # A day's grace, for a sheet from another time zone.
    yield np.fmax(installed, inspected) > decimal_year(date.today()) + 1.5 / 365, "dated in the future"
    # A bare year lasts until its end.
    yield np.where(inspected % 1 == 0, inspected + 1 <= installed, inspected < installed), "inspected before it was set"


def suits(titles: list[str], cells: Mapping[str, list[str]]) -> bool:
    """Counts by age have a column Inspected too, and an inventory may carry the date of the last inspection."""
    inspected, results = cells.get("inspected", []), cells.get("failed", [])
    if 2 * sum(bool(re.fullmatch(r"\d{1,3}", text)) for text in inspected) > len(inspected):
        return False
    if any(map(_REMOVAL.search, titles)):
        return any(re.match(r"(?i)pass|rej|serviceable|satisfactory", text) for text in results)
    return True
