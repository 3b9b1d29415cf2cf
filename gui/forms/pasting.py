"""Working out what a block of pasted cells is, and which of a table's columns it belongs in."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from engine.basics.errors import FieldError
from engine.basics.stepping import finish
from engine.basics.units import System
from engine.fields.base import Date, Field, Flag, Text
from engine.fields.numbers import Number
from engine.inputs.named import NameOf
from engine.tables.layout import Choices, Layout
from engine.tables.titles import as_unit, recognise, split_qualifier, split_unit

Lines = list[list[str]]
ROWS_TRIED = 20
MOST_HEADING_ROWS = 4
_BARE_NUMBER = re.compile(r"[-+]?[\d.,\s]*\d\.?")
_NO_VALUE = re.compile(r"(?i)m|n/?a|n/?d|nan|nil|none|null|missing|#\S+")


def cells_of(text: str) -> Lines:
    """Empty lines inside the block are kept, or the cells under them would slip into the wrong rows."""
    lines = [[cell.strip() for cell in line] for line in csv.reader(io.StringIO(text, None), "excel-tab")]
    filled = [place for place, line in enumerate(lines) if any(line)]
    lines = lines[filled[0] : filled[-1] + 1] if filled else []
    width = max(map(len, lines), default=0)
    return [line + [""] * (width - len(line)) for line in lines]


def is_number(text: str) -> bool:
    return bool(_BARE_NUMBER.fullmatch(text))


@dataclass(frozen=True)
class Target:
    """The table that takes a paste."""

    fields: Mapping[str, Field]  # In the order of its columns.
    required: Sequence[str]
    layout: Layout
    system: System

    def columns_for(self, lines: Lines, left: int) -> list[str] | None:
        """For cells that start a table afresh: where they read best, or None if they do not plainly fit anywhere."""
        keys, width = list(self.fields), len(lines[0])
        starts = [left, *(keys.index(key) for key in self.required[:1]), 0]
        options = [keys[start : start + width] for start in starts]
        options.insert(1, list(self.required))
        rows = lines[-ROWS_TRIED:] if len(lines) > ROWS_TRIED + MOST_HEADING_ROWS else lines[len(lines) // 2 :]
        misfits = {
            tuple(option): sum(
                self._misfits(key, text) for line in rows for key, text in zip(option, line, strict=True)
            )
            for option in options
            if len(option) == width
        }
        best = min(misfits, key=misfits.__getitem__, default=None)
        return list(best) if best and (misfits[best] < len(rows) or len(rows) == 1) else None

    def heading_rows(self, lines: Lines, keys: Sequence[str]) -> int:
        """How many lines at the top are a title, headings or units."""
        count = 0
        while count < min(len(lines) - 1, MOST_HEADING_ROWS) and self._is_heading(lines[count], lines[-1], keys, count):
            count += 1
        return count

    def under_headings(self, headings: Lines, lines: Lines, keys: Sequence[str]) -> tuple[Lines, list[str]]:
        """The cells with their headings' units, and the columns that those headings name, or else `keys`."""
        titles = [" ".join(filter(None, cells)) for cells in zip(*headings, strict=True)]
        named = [
            match[0] for title in titles if (match := recognise(title, self.layout)[0]) and match[0] in self.fields
        ]
        keys = named if len(set(named)) == len(titles) else keys
        units = [
            _unit_of(title) if isinstance(self.fields[key], Number) else ""
            for key, title in zip(keys, titles, strict=True)
        ]
        return [
            [f"{text} {unit}" if unit and is_number(text) else text for text, unit in zip(line, units, strict=True)]
            for line in lines
        ], list(keys)

    def filled(self, rows: Sequence[Any], lines: Lines, top: int, keys: Sequence[str]) -> list[dict[str, Any]]:
        """`rows` with text put into a block of cells, and rows added as needed. An empty cell takes its default."""
        filled = [dict(cells) if isinstance(cells, dict) else {} for cells in rows]
        filled += [{} for _ in range(top + len(lines) - len(filled))]
        for cells, line in zip(filled[top:], lines, strict=False):
            for key, text in zip(keys, line, strict=True):
                cells[key] = self.fields[key].from_text(text, self.system)
                if not text.strip():
                    del cells[key]
        return filled

    def with_rows_to_leave_out(self, lines: Lines, keys: Sequence[str]) -> str:
        """The cells under this table's headings, if the reader finds rows among them that are no records. Else "".

        A mean under a column of bare numbers looks like one more test.
        """
        from engine.tables.reader import read_table  # Kept off the start-up path.
        from engine.tables.text_source import TextSource

        headings = [self.fields[key].format.heading(self.fields[key].label, self.system) for key in keys]
        csv.writer(stream := io.StringIO(), "excel-tab").writerows([headings, *lines])
        try:
            dataset = finish(read_table(TextSource.from_clipboard("", stream.getvalue()), self.layout, Choices()))
        except FieldError:
            return ""  # The grid will mark each bad cell.
        return stream.getvalue() if len(dataset) < sum(map(any, lines)) else ""

    def _reads(self, key: str, text: str) -> bool:
        field = self.fields[key]
        try:
            (field.read_unbounded if isinstance(field, Number) else field.read)(field.from_text(text, self.system))
        except FieldError:
            return isinstance(field, Number) and text.lower() in field.words
        return True

    def _misfits(self, key: str, text: str) -> bool:
        """Any text reads as a name, but a number in a column of names is more likely meant for another."""
        field = self.fields[key]
        if isinstance(field, Text):
            return is_number(text) and (key not in self.required or isinstance(field, NameOf))
        return bool(text) and not is_number(text) and not self._reads(key, text)

    def _is_heading(self, line: list[str], last: list[str], keys: Sequence[str], above: int) -> bool:
        cells = [(key, text, below) for key, text, below in zip(keys, line, last, strict=False) if text]
        valued = [cell for cell in cells if isinstance(self.fields[cell[0]], Number | Date | Flag)]
        if not valued:
            # Among names, only a column's own name tells a heading from a record.
            is_title = len(cells) < sum(map(bool, last)) and len(cells) <= 1 and len(line) > 1 and not any(line[1:])
            is_named = all((match := recognise(text, self.layout)[0]) and match[0] == key for key, text, _ in cells)
            return (is_named and bool(cells or above)) or (is_title and any(map(is_number, last[1:])))
        return all(
            not self._reads(key, text)
            and bool(re.search(r"[^\W\d]|%", text))
            and not _NO_VALUE.fullmatch(text)
            # "4820 pis" over values with units is a slip of typing. "2019 tests" over bare numbers is a heading.
            and not (text[0].isdigit() and not is_number(below))
            for key, text, below in valued
        )


def _unit_of(title: str) -> str:
    """A multiplier such as "x1000" is kept too, so that the cells are refused rather than misread."""
    qualifier = split_qualifier(title)[1]
    if re.search(r"(?i)000|thousand|million", qualifier):
        return qualifier
    return as_unit(qualifier) or split_unit(title)[1] or ("%" if "%" in title else "")
