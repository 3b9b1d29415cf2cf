"""Finding the header, and which column holds what."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from engine.basics.errors import FieldError, quoted
from engine.fields.base import Date, Flag
from engine.fields.numbers import Number
from engine.tables.cells import NOTHING, cell_text
from engine.tables.dataset import is_text
from engine.tables.layout import MOST_COLUMNS, Choices, ColumnsError, Layout, TableError, column_letters
from engine.tables.own_headings import Unclaimed, could_be, misfit
from engine.tables.sheet import FEATURE_ID
from engine.tables.titles import NUMBER, as_unit, recognise
from engine.tables.titles import PER_YEAR as PER_YEAR
from engine.tables.titles import PLAIN_QUALIFIERS as PLAIN_QUALIFIERS
from engine.tables.titles import is_unit as is_unit
from engine.tables.titles import simplified as simplified
from engine.tables.two_rows import joined_titles

_UNITS_LABEL = re.compile(r"(?i)units?:?|[ymd]{2,4}(?:[-/. ][ymd]{1,4}){0,2}|date|text")
_STARTS_AS_NUMBER = re.compile(r"[-+$€£]?\.?\d(?!/[a-z°]|\d*[ -]?(?:year|yr|s\b|sec|min)| ?=)", re.IGNORECASE)
Texts = list[list[str]]


@dataclass(frozen=True)
class Header:
    row: int  # Its index, from 0.
    skip: int  # How many rows come before the data: a row of units may follow the header.
    titles: list[str]
    qualifiers: list[str]  # The unit, or whatever else qualifies each title.
    matches: Mapping[str, tuple[int, ...]]  # Key -> column indices. More than one for a group, or in a tie.
    depth: int = 1  # How many rows the titles take.
    inferred: frozenset[str] = frozenset()  # Keys whose column is the only one that could hold them.
    candidates: Mapping[str, tuple[int, ...]] = field(default_factory=dict)  # For each missing key.
    passed_over: tuple[str, ...] = ()  # Why each column that has the heading of a key was not taken for it.

    def name(self, index: int) -> str:
        title = self.titles[index] if index < len(self.titles) else ""
        return f"{column_letters(index)} ({title[:40]})" if title else column_letters(index)

    def score(self, layout: Layout) -> tuple[bool, bool, int, int]:
        """Columns under their own names count for more than synonyms, and those for more than inferred ones."""
        ranks = [recognise(self.titles[indices[0]], layout)[0] for indices in self.matches.values()]
        is_whole, own_names = not self.missing(layout), sum(rank is not None and rank[1] == 0 for rank in ranks)
        return is_whole and not self.inferred, is_whole, len(self.matches) - len(self.inferred), own_names

    def missing(self, layout: Layout) -> list[str]:
        return [key for key, column in layout.columns.items() if column.required and key not in self.matches]

    def ties(self, layout: Layout) -> list[str]:
        return [
            key for key, indices in self.matches.items() if len(indices) > 1 and not layout.columns[key].takes_several
        ]

    def check(self, layout: Layout) -> None:
        labels = {key: column.field.label for key, column in layout.columns.items()}
        if self.missing(layout):
            raise ColumnsError(self._lack(layout, None), self._lack(layout, labels))
        for indices in self.matches.values():
            if NUMBER.fullmatch(self.titles[indices[0]]):
                raise TableError(f"Row {self.row + 1} holds numbers, not headings. Choose the header row, or none.")
        for key in self.ties(layout):
            raise ColumnsError(self._offer(key, self.matches[key], None), self._offer(key, self.matches[key], labels))

    def _lack(self, layout: Layout, labels: Mapping[str, str] | None) -> str:
        """With `labels` it is worded for the import dialog, as is `_offer`."""
        wanted = ", ".join(f'"{labels[key] if labels else key}"' for key in self.missing(layout))
        if self.row < 0:
            return f"It has no headings. Choose the columns that hold {wanted}."
        found = ", ".join(quoted(title) for title in self.titles[:12] if title) or "nothing"
        offers = [self._offer(key, indices, labels) for key, indices in self.candidates.items() if indices]
        offers += filter(None, (layout.columns[key].if_missing for key in self.missing(layout)))
        return " ".join([f"No column was found for {wanted}. The header (row {self.row + 1}) has {found}.", *offers])

    def _offer(self, key: str, indices: tuple[int, ...], labels: Mapping[str, str] | None) -> str:
        names = " and ".join(self.name(index) for index in indices)
        claim = f"Columns {names} could each" if len(indices) > 1 else f"Column {names} could"
        if labels:
            return f'{claim} be "{labels[key]}". Choose it in the "Holds" row, above the column to use.'
        return (
            f'{claim} be "{key}". Choose one in the window\'s preview, or give its number beside "file", as in '
            f'"columns": {{"{key}": {indices[0] + 1}}}.'
        )


def _header_of(titles: list[str], row: int, depth: int, layout: Layout) -> Header:
    recognised = [recognise(title, layout) for title in titles]
    by_key: dict[str, dict[int, int]] = {}
    for index, (match, _) in enumerate(recognised):
        if match:
            by_key.setdefault(match[0], {})[index] = match[1]
    # In the order of the aliases, so that species comes before treatment wherever the columns stand.
    matches = {}
    for key, ranks in by_key.items():
        counts_aliases = all(ranks.values()) or layout.columns[key].hears_all
        matches[key] = tuple(
            index for index in sorted(ranks, key=ranks.__getitem__) if counts_aliases or not ranks[index]
        )
    return Header(row, row + depth, titles, [qualifier for _, qualifier in recognised], matches, depth)


def _has_numbers(texts: list[str]) -> bool:
    return any(map(_STARTS_AS_NUMBER.match, texts))


def _cell(texts: Texts, row: int, index: int) -> str:
    return texts[row][index] if row < len(texts) and index < len(texts[row]) else ""


def _could_be_headings(texts: Texts, pair: Header, layout: Layout) -> bool:
    """Whether the lower row of a pair is plainly no record."""
    row, used = pair.row + 1, {index: key for key, indices in pair.matches.items() for index in indices}
    lower = {index: text for index, text in enumerate(texts[row]) if text and text != _cell(texts, pair.row, index)}
    if numbers := [index for index, text in lower.items() if _STARTS_AS_NUMBER.match(text)]:
        # As 50 and 300 under "Gust".
        return len(numbers) > 1 and all(index in used and lower[index] in pair.titles[index] for index in numbers)
    for index, text in lower.items():
        described = layout.columns[used[index]].field if index in used else None
        if isinstance(described, Flag) and _is_flag(described, text) and not recognise(text, layout)[0]:
            return False
        above = _cell(texts, pair.row, index)
        if recognise(text, layout)[0] or as_unit(text) or recognise(f"{above} {text}", layout)[0]:
            continue
        if (
            (described is not None and is_text(described))
            or any(text == _cell(texts, below, index) for below in range(row + 1, len(texts)))
            or re.fullmatch(r"#.+|[^(\[]*\d", text)
            or (text.lower() in NOTHING and text.strip("-–—") != "")
        ):
            return False
    return bool(lower)


def _is_flag(flag: Flag, text: str) -> bool:
    try:
        flag.read(text)
    except FieldError:
        return False
    return True


def _pairs(texts: Texts, single: Header, layout: Layout) -> Iterator[Header]:
    """The row joined with the one above it, and with the one below."""
    for top in (single.row - 1, single.row):
        if 0 <= top < len(texts) - 2 and any(texts[top]) and not _has_numbers(texts[top]):
            pair = _header_of(joined_titles(texts[top], texts[top + 1], layout), top, 2, layout)
            if top < single.row or _could_be_headings(texts, pair, layout):
                yield pair


def _deepened(texts: Texts, single: Header, layout: Layout) -> Header:
    """The header with a second row of titles, if that tells more, and with any row of units."""

    def worth(header: Header) -> tuple[int, ...]:
        units = sum(is_unit(header.qualifiers[index]) for indices in header.matches.values() for index in indices)
        valued = [
            indices[0]
            for key, indices in header.matches.items()
            if isinstance(layout.columns[key].field, Number | Date)
        ]
        # Words under a column of values are the rest of its heading, and cannot be a record.
        is_over_words = any(re.fullmatch(r"\D+", _cell(texts, header.skip, index)) for index in valued)
        leads = not is_over_words and any(map(_has_numbers, texts[header.skip : header.skip + 1]))
        return not header.missing(layout), len(header.matches), units, leads, -len(header.ties(layout))

    return max((_with_units_row(header, texts) for header in (single, *_pairs(texts, single, layout))), key=worth)


def _with_units_row(header: Header, texts: Texts) -> Header:
    if header.skip >= len(texts) or not any(texts[header.skip]):
        return header
    units, is_worded = {}, False
    for index, text in enumerate(texts[header.skip]):
        bare = text.strip("()[]")
        if not text or text == _cell(texts, header.skip - 1, index):  # A merged heading repeats.
            continue
        if bare[:1].isdigit() and "/" not in bare:
            return header
        if bare in NOTHING or simplified(bare) in PLAIN_QUALIFIERS or _UNITS_LABEL.fullmatch(bare):
            is_worded = True
        elif unit := as_unit(text):
            units[index] = unit
        else:
            return header
    qualifiers = [units.get(index, qualifier) for index, qualifier in enumerate(header.qualifiers)]
    return replace(header, skip=header.skip + 1, qualifiers=qualifiers) if units or is_worded else header


def find_header(head: list[list[Any]], layout: Layout, choices: Choices, added: tuple[int, ...] = ()) -> Header:
    """The best guess, even if it lacks columns. `Header.check` says what is wrong with it.

    A sheet with `added` columns is a map layer, whose headings are its first row and no more.
    """
    texts = [[cell_text(cell)[:200] if cell != "" else "" for cell in row[: MOST_COLUMNS + 1]] for row in head]
    if not any(map(any, texts)):
        raise TableError("It is empty.")
    if choices.header_row is not None and not 0 <= choices.header_row <= len(head):
        raise TableError(f"The header row must be from 1 to {len(head)}, or 0 for none.")
    rows = range(1 if added else len(head)) if choices.header_row is None else [choices.header_row - 1]
    named = {name.casefold() for names in choices.columns.values() for name in names if isinstance(name, str)}
    first_numbers = next((row for row, cells in enumerate(texts) if sum(map(bool, cells)) and _has_numbers(cells)), 0)

    def promise(header: Header) -> tuple[int, ...]:
        words = sum(title[:1].isalpha() and not as_unit(title) for title in header.titles)
        is_worded = words > 0 and not _has_numbers(header.titles)
        # Where no heading is known, a row of words that leads into numbers is the header, and not a title or a note.
        leads = is_worded and any(map(_has_numbers, texts[header.skip : header.skip + 3]))
        is_next = not header.matches and header.skip == first_numbers and not any(map(as_unit, header.titles))
        chosen = len(named & {title.casefold() for title in header.titles})
        return chosen, *header.score(layout), leads, words, is_next

    best = max((_header_of(texts[row], row, 1, layout) for row in rows), key=promise)
    has_numbers = any(NUMBER.fullmatch(title) for title in best.titles)
    if added and choices.header_row != 0:
        header = _with_feature_id(best, texts, layout)
    elif choices.header_row == 0 or (
        choices.header_row is None and has_numbers and not named and len(best.matches) < 2
    ):
        width = max(map(len, texts))
        header = Header(row=-1, skip=0, titles=[""] * width, qualifiers=[""] * width, matches={})
    else:
        header = _deepened(texts, best, layout)
    chosen = {key: tuple(_index_of(name, header, texts) for name in names) for key, names in choices.columns.items()}
    taken = {index for indices in chosen.values() for index in indices}
    matches = {key: tuple(index for index in indices if index not in taken) for key, indices in header.matches.items()}
    matches = {key: indices for key in layout.columns if (indices := (matches | chosen).get(key))}
    header = _without_misfits(replace(header, matches=matches), texts, layout, choices)
    return _with_own_headings(header, texts, layout, chosen, added) if header.row >= 0 else header


def _columns(header: Header, texts: Texts) -> list[Unclaimed]:
    records = [row for row in range(header.skip, len(texts)) if any(texts[row])]
    return [
        Unclaimed(index, title, header.qualifiers[index], [_cell(texts, row, index) for row in records])
        for index, title in enumerate(header.titles)
    ]


def _without_misfits(header: Header, texts: Texts, layout: Layout, choices: Choices) -> Header:
    """See `Column.must_fit`. A column that was chosen, by hand or as it was embedded, stays."""
    doubted = [key for key in header.matches if layout.columns[key].must_fit and key not in choices.columns]
    if not doubted or choices.is_embedded:
        return header
    columns, matches, notes = _columns(header, texts), dict(header.matches), []
    for key in doubted:
        described = layout.columns[key].field
        faults = {index: misfit(described, columns[index], f"{key}_unit" in choices.answers) for index in matches[key]}
        fitting = sorted((index for index in faults if not faults[index]), key=lambda at: not any(columns[at].texts))
        matches[key] = tuple(fitting[:1])
        faults |= {index: f"{header.name(fitting[0])} was" for index in fitting[1:] if not is_text(described)}
        notes += [
            f"Column {header.name(index)} was not read as {described.label}, since {fault}."
            for index, fault in faults.items()
            if fault and any(columns[index].texts)
        ]
    return replace(header, matches={key: found for key, found in matches.items() if found}, passed_over=tuple(notes))


def _with_feature_id(header: Header, texts: Texts, layout: Layout) -> Header:
    """A feature's own id serves where no attribute gives one."""
    key = next(
        (key for key, column in layout.columns.items() if key == "pole_id" or "id" in column.field.aliases), None
    )
    if key is None or FEATURE_ID not in header.titles:
        return header
    own = header.titles.index(FEATURE_ID)
    others = tuple(index for index in header.matches.get(key, ()) if index != own)
    is_given = any(row[index] for row in texts[header.skip :] for index in others)
    return replace(header, matches={**header.matches, key: others if is_given else (own,)})


def _with_own_headings(
    header: Header, texts: Texts, layout: Layout, chosen: Mapping[str, tuple[int, ...]], added: tuple[int, ...]
) -> Header:
    """Gives each missing key the column that alone could hold it. An empty column holds nothing."""
    columns, has_records = _columns(header, texts), any(map(any, texts[header.skip :]))
    matches, empty = dict(header.matches), {}
    for key, indices in header.matches.items():
        column = layout.columns[key]
        filled = tuple(index for index in indices if any(columns[index].texts))
        if has_records and key not in chosen and not column.takes_several and filled != indices:
            if filled:
                matches[key] = filled
            elif column.required and not column.may_be_blank and not column.zero_if_asked:
                empty[key] = matches.pop(key)
    used = {index for indices in matches.values() for index in indices}
    missing = [key for key, column in layout.columns.items() if column.required and key not in matches]
    free = [column for column in columns if column.index not in used and column.index not in added]
    found = {key: tuple(one.index for one in could_be(layout.columns[key], free)) for key in missing}
    claims = [index for indices in found.values() for index in indices]
    # A layout that lacks most of its columns is another table, not this one under other headings.
    is_settled = all(len(indices) == 1 for indices in found.values()) and len(set(claims)) == len(claims)
    is_settled = is_settled and chosen.keys().isdisjoint(missing) and len(missing) <= len(matches) + 1
    matches |= found if is_settled else {key: indices for key, indices in empty.items() if not found[key]}
    qualifiers = list(header.qualifiers)
    for key, indices in matches.items():
        if not recognise(header.titles[indices[0]], layout)[0]:
            qualifiers[indices[0]] = columns[indices[0]].unit_for(layout.columns[key].field)
    return replace(
        header,
        matches={key: matches[key] for key in layout.columns if key in matches},
        qualifiers=qualifiers,
        inferred=frozenset(missing if is_settled else ()),
        candidates={} if is_settled else found,
    )


def has_header(head: list[list[Any]], layout: Layout) -> bool:
    """Whether some row plainly names columns. One match could be a cell of data, such as "Failed"."""
    texts, wanted = [[cell_text(cell)[:200] for cell in row] for row in head[:20]], min(2, len(layout.columns))
    if any(len(_header_of(titles, 0, 1, layout).matches) >= wanted for titles in texts):
        return True
    header = find_header(head[:20], layout, Choices()) if any(map(any, texts)) else None
    is_whole = header is not None and not header.missing(layout) and not _has_numbers(header.titles)
    return is_whole and header is not None and any(map(_has_numbers, texts[header.skip :]))


def _index_of(name: str | int, header: Header, texts: Texts) -> int:
    if isinstance(name, int):
        indices = [name - 1] if 1 <= name <= len(header.titles) else []
    else:
        wanted = cell_text(name).casefold()
        rows = [header.titles, *texts[max(header.row, 0) : header.row + header.depth]]
        places = ([index for index, title in enumerate(titles) if title.casefold() == wanted] for titles in rows)
        indices = next(filter(None, places), [])
    if len(indices) != 1:
        raise TableError(f"The header (row {header.row + 1}) has {len(indices) or 'no'} columns called {quoted(name)}.")
    return indices[0]
