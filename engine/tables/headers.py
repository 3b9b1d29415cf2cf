"""Finding the header row, and which column holds what."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from typing import Any

from engine.basics.errors import quoted
from engine.basics.units import find_unit
from engine.tables.cells import NOTHING, cell_text
from engine.tables.layout import Choices, Layout, TableError, column_letters

# How many of each unit make a year.
_TIMES = {"years year yrs yr y": 1.0, "months month mos mo mths": 12.0, "weeks week wks": 52.1775, "days day": 365.25}
PER_YEAR = {name: count for names, count in _TIMES.items() for name in names.split()}
PLAIN_QUALIFIERS = frozenset(
    {"poles", "no", "number", "count", "n", "yes no", "y n", "1 0", "0 1", "optional", "deg", "degrees", "fraction"}
)
_BRACKETED = re.compile(r"(.+?)\s*[(\[]([^)\]]*)[)\]]\s*")
_NUMBER = re.compile(r"[-+]?[\d.,]+")
_PERCENT = re.compile(r"%|(?<![a-z])(?:percent(?:age)?|pct)(?![a-z])", re.IGNORECASE)
_WORDS = re.compile(r"[^\W\d_]|#|%\s*\w|\d+[ -]?(?:year|yr)\W+\w", re.IGNORECASE)  # As starts "300-year wind".
_FILLER = re.compile(r"\b(?:no|num|number|of|the|poles?|total|qty|quantity)\b")


def simplified(text: str) -> str:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", text))
    return " ".join(re.findall(r"[^\W_]+|%", spaced.casefold()))


def is_unit(text: str) -> bool:
    return text == "%" or text.lower() in PER_YEAR or find_unit(text) is not None


@dataclass(frozen=True)
class Header:
    row: int  # Its index, from 0.
    skip: int  # How many rows come before the data: a row of units may follow the header.
    titles: list[str]
    qualifiers: list[str]  # The unit, or whatever else qualifies each title.
    matches: Mapping[str, tuple[int, ...]]  # Key -> column indices. More than one for a group, or in a tie.

    def name(self, index: int) -> str:
        title = self.titles[index] if index < len(self.titles) else ""
        return f"{column_letters(index)} ({title[:40]})" if title else column_letters(index)

    def score(self, layout: Layout) -> tuple[bool, int, int]:
        """Columns under their own names count for more than synonyms."""
        ranks = [_recognise(self.titles[indices[0]], layout)[0] for indices in self.matches.values()]
        return not self.missing(layout), len(self.matches), sum(rank is not None and rank[1] == 0 for rank in ranks)

    def missing(self, layout: Layout) -> list[str]:
        return [key for key, column in layout.columns.items() if column.required and key not in self.matches]

    def check(self, layout: Layout) -> None:
        if missing := self.missing(layout):
            wanted = ", ".join(f'"{key}"' for key in missing)
            if self.row < 0:
                raise TableError(f"It has no headings. Choose the columns that hold {wanted}.")
            found = ", ".join(quoted(title) for title in self.titles[:12] if title) or "nothing"
            raise TableError(f"No column was found for {wanted}. The header (row {self.row + 1}) has {found}.")
        for key, indices in self.matches.items():
            if _NUMBER.fullmatch(self.titles[indices[0]]):
                raise TableError(f"Row {self.row + 1} holds numbers, not headings. Choose the header row, or none.")
            if len(indices) > 1 and not layout.columns[key].is_group:
                names = " and ".join(self.name(index) for index in indices)
                raise TableError(f'Columns {names} could each be "{key}". Choose one.')


@cache
def _names(layout: Layout) -> dict[str, tuple[str, int]]:
    """Simplified heading -> its key, and a rank that is 0 for the column's own name and from 1 for its aliases."""
    columns = layout.columns.items()
    aliases = {
        simplified(alias): (key, rank) for key, column in columns for rank, alias in enumerate(column.field.aliases, 1)
    }
    return aliases | {simplified(name): (key, 0) for key, column in columns for name in (key, column.field.label)}


def _recognise(title: str, layout: Layout) -> tuple[tuple[str, int] | None, str]:
    """The key and rank that a title stands for, and its qualifier."""
    title = unicodedata.normalize("NFKC", title)
    stem, qualifier = bracketed.groups() if (bracketed := _BRACKETED.fullmatch(title)) else (title, "")
    candidates = [(stem, qualifier.strip())]
    if not qualifier and (ending := re.fullmatch(r"(.+?)[\s_,]+(?:in[\s_]+)?([^\s_]+)", title)):
        candidates.append((ending[1], ending[2]))
    if (bare := _PERCENT.sub(" ", stem)) != stem and not qualifier:
        match = _names(layout).get(" ".join(_FILLER.sub("", simplified(bare)).split()))
        if match and getattr(layout.columns[match[0]].field, "fraction", False):
            return match, "%"
    for position, (name, unit) in enumerate(candidates):
        simple = simplified(name)
        match = _names(layout).get(simple) or _names(layout).get(" ".join(_FILLER.sub("", simple).split()))
        if match and (position == 0 or is_unit(unit)):
            return match, unit
    return None, qualifier.strip()


def _header_at(head: list[list[Any]], row: int, layout: Layout) -> Header:
    titles = [cell_text(cell)[:200] for cell in head[row]]
    recognised = [_recognise(title, layout) if _WORDS.match(title) else (None, "") for title in titles]
    matches = {}
    for key in layout.columns:
        ranks = {index: match[1] for index, (match, _) in enumerate(recognised) if match and match[0] == key}
        if ranks:
            # In the order of the aliases, so that species comes before treatment wherever the columns stand.
            matches[key] = tuple(
                sorted((index for index in ranks if not ranks[index] or all(ranks.values())), key=ranks.__getitem__)
            )
    return Header(
        row=row, skip=row + 1, titles=titles, qualifiers=[qualifier for _, qualifier in recognised], matches=matches
    )


def _with_units_row(header: Header, head: list[list[Any]]) -> Header:
    below = [cell_text(cell).strip("()[]") for cell in head[header.skip]] if header.skip < len(head) else []
    plain = [not text or text in NOTHING or simplified(text) in PLAIN_QUALIFIERS for text in below]
    if not any(below) or any(text[:1].isdigit() and "/" not in text for text in below):
        return header
    if not all(is_plain or is_unit(text) for text, is_plain in zip(below, plain, strict=True)):
        return header
    units = {index: text for index, text in enumerate(below) if not plain[index]}
    qualifiers = [units.get(index, qualifier) for index, qualifier in enumerate(header.qualifiers)]
    return Header(
        row=header.row, skip=header.skip + 1, titles=header.titles, qualifiers=qualifiers, matches=header.matches
    )


def find_header(head: list[list[Any]], layout: Layout, choices: Choices) -> Header:
    """The best guess, even if it lacks columns. `Header.check` says what is wrong with it."""
    if not any(cell_text(cell) for row in head for cell in row):
        raise TableError("It is empty.")
    if choices.header_row is not None and not 0 <= choices.header_row <= len(head):
        raise TableError(f"The header row must be from 1 to {len(head)}, or 0 for none.")
    rows = range(len(head)) if choices.header_row is None else [choices.header_row - 1]
    named = {name.casefold() for names in choices.columns.values() for name in names if isinstance(name, str)}

    def promise(header: Header) -> tuple[int, bool, int, int, int]:
        words = sum(title[:1].isalpha() for title in header.titles)
        return len(named & {title.casefold() for title in header.titles}), *header.score(layout), words

    best = max((_header_at(head, row, layout) for row in rows), key=promise)
    has_numbers = any(_NUMBER.fullmatch(title) for title in best.titles)
    if choices.header_row == 0 or (choices.header_row is None and has_numbers and not named and len(best.matches) < 2):
        header = Header(
            row=-1, skip=0, titles=[""] * max(map(len, head)), qualifiers=[""] * max(map(len, head)), matches={}
        )
    else:
        header = _with_units_row(best, head)
    chosen = {key: tuple(_index_of(name, header) for name in names) for key, names in choices.columns.items()}
    taken = {index for indices in chosen.values() for index in indices}
    matches = {key: tuple(index for index in indices if index not in taken) for key, indices in header.matches.items()}
    matches = {key: indices for key in layout.columns if (indices := (matches | chosen).get(key))}
    return Header(row=header.row, skip=header.skip, titles=header.titles, qualifiers=header.qualifiers, matches=matches)


def has_header(head: list[list[Any]], layout: Layout) -> bool:
    """Whether some row plainly names columns. One match could be a cell of data, such as "Failed"."""
    wanted = min(2, len(layout.columns))
    return any(len(_header_at(head, row, layout).matches) >= wanted for row in range(min(len(head), 20)))


def _index_of(name: str | int, header: Header) -> int:
    if isinstance(name, int):
        indices = [name - 1] if 1 <= name <= len(header.titles) else []
    else:
        indices = [index for index, title in enumerate(header.titles) if title.casefold() == cell_text(name).casefold()]
    if len(indices) != 1:
        raise TableError(f"The header (row {header.row + 1}) has {len(indices) or 'no'} columns called {quoted(name)}.")
    return indices[0]
