"""The words with which people label a row of statistics."""

from __future__ import annotations

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from engine.tables.titles import is_unit

LONGEST_LABEL = 60
# For each statistic, its plain names, and those that are as often a name or a value: "N", "SD", "High".
_NAMES = {
    "cov": (r"c ?o ?v|co?eff?\w* (?:of )?var\w*|variation|rsd", r"c ?v"),
    "deviation": (
        r"(?:st|std|stand|standard|s) ?(?:dev|deviation)\w*(?: [sp])?|std|deviation|[ée]cart type|standardabweichung",
        r"s ?d|s|sigma|σ",
    ),
    "mean": (r"means?|averages?|avg|avge|moyenne|mittelwert|promedio|x ?bar", r"ave?|media|mu|μ|x̄"),
    "median": (r"median|médiane", r"med"),
    "minimum": (r"min|minimum|minima|lowest|smallest|weakest|(?:record|all time) low", r"low|least"),
    "maximum": (
        r"max|maximum|maxima|highest|largest|greatest|strongest|(?:record|all time) high",
        r"high|peak|record|extreme",
    ),
    "sum": (r"(?:grand ?|sub ?)?totals?|sum|summe", r"tot|all|overall"),
    "count": (r"count|sample size|(?:no|num|number) of \w+", r"n|no|num|number"),
    "variance": (r"variance", r"var"),
    "other": (
        r"(?:st|std|standard) ?err\w*|percentile|quartile|skew(?:ness)?|kurtosis|exclusion limit|geomean|summary|"
        r"statistics",
        r"sem?|range|mode|lel|ltl|iqr",
    ),
}
_PLAIN = re.compile("|".join(rf"\b(?P<{name}>{plain})\b" for name, (plain, _) in reversed(_NAMES.items())))
_SHORT = re.compile("|".join(rf"(?P<{name}>{short})" for name, (_, short) in _NAMES.items()))
_ANY = re.compile(rf"\b(?:{'|'.join(plain for plain, _ in _NAMES.values())})\b|^(?:{_SHORT.pattern})$")
_FILLER = re.compile(
    r"of|the|all|on|for|in|overall|grand|sample|samples|population|arithmetic|values?|tests?|specimens?|records?|"
    r"recorded|observed|data|years?|annual|poles|results?|group|lower|upper|\d+th|(?:19|20)\d\d"
)
_DIGITS = str.maketrans("", "", "0123456789")


@dataclass(frozen=True)
class Label:
    statistic: str
    is_whole: bool  # The cell says nothing else, as "Mean" and unlike "Mean Creek".
    is_plain: bool


def _words(text: str) -> str:
    return " ".join(re.findall(r"(?:[^\W_]|\u0304)+", text.casefold()))


@lru_cache(maxsize=10_000)
def label_of(text: str, known: frozenset[str] = frozenset()) -> Label | None:
    """`known` are words that add nothing, such as those of the headings."""
    if len(text) > LONGEST_LABEL:
        return None
    words = _words(re.sub(r"(?<=\S)\s*[(\[].*[)\]]", "", text))
    if found := list(_PLAIN.finditer(words)):
        rest = _PLAIN.sub(" ", words).split()
        is_whole = all(word in known or _FILLER.fullmatch(word) or (len(word) > 1 and is_unit(word)) for word in rest)
        return Label(str(found[0].lastgroup), is_whole, is_plain=True)
    short = _SHORT.fullmatch(words)
    return Label(str(short.lastgroup), is_whole=True, is_plain=False) if short else None


@lru_cache(maxsize=100_000)
def _may_be_label(text: str) -> bool:
    return len(text) <= LONGEST_LABEL and bool(_ANY.search(_words(re.sub(r"(?<=\S)\s*[(\[].*", "", text))))


def labelled_cells(cells: Sequence[Any], ordinary: Collection[str]) -> list[tuple[int, str]]:
    """The positions and texts of the labels in one column. Without their digits, a column of IDs is a few words."""
    try:
        joined = "\0".join(cells)
    except TypeError:
        cells = [cell if isinstance(cell, str) else "" for cell in cells]
        joined = "\0".join(cells)
    bare = joined.translate(_DIGITS).split("\0")
    found = {text for text in set(bare) if text and text not in ordinary and _may_be_label(text)}
    if not found or len(bare) != len(cells):
        return []
    return [(position, text) for position, text in enumerate(bare) if text in found]
