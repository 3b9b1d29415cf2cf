"""A look inside an xlsx sheet before calamine reads it.

calamine lays a sheet out as one dense block, so a stray cell far away could exhaust memory. It reports a cell that
holds an error as empty, and empty can mean "still standing". It does not tell a formula from a typed number.
"""

from __future__ import annotations

import html
import re
from collections import Counter
from dataclasses import dataclass, field

from engine.tables.formulas import UNCALCULATED, Formulas, column_index
from engine.tables.strays import MOST_STRAYS, Cell

_REFERENCE = re.compile(rb' r="([A-Z]{1,3})(\d+)"')
_FAR_CELL = re.compile(rb' r="([A-Z]{2,3})(\d+)"[^>/]*>(?!</)')
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d+)"[^>/]*>(?!</)')
_ERROR_CELL = re.compile(rb' t="e"[^>]*>(?:<(?:\w+:)?f[^>]*>(?:[^<]*</(?:\w+:)?f>)?)?(?:<(?:\w+:)?v>([^<]*))?')
_NO_RESULT = re.compile(rb"(?:f>|<(?:\w+:)?f [^>]*/>)\s*(?:<(?:\w+:)?v ?/>|<(?:\w+:)?v></(?:\w+:)?v>)?\s*</(?:\w+:)?c>")
_FORMULA = re.compile(rb"<(?:\w+:)?f( [^>]*)?(?<!/)>([^<]+)")
_HAS_FORMULA = re.compile(rb"f(?:>| t=)")
_VALUE = re.compile(rb"v>[^<\s]|is>")


@dataclass
class Scan:
    errors: dict[Cell, str] = field(default_factory=dict)
    formulas: Formulas = field(default_factory=Formulas)
    last_cells: list[Cell] = field(default_factory=list)  # Enough to tell strays below the table.
    far_counts: Counter[int] = field(default_factory=Counter)  # Filled cells in each column beyond Z.
    far_cells: list[Cell] = field(default_factory=list)  # The first few in each of those columns.

    def add(self, text: bytes) -> None:
        """`text` holds whole rows."""

        def cell_before(position: int) -> tuple[Cell, bytes] | None:
            near = max(0, position - 10_000)
            start = max(text.rfind(b"<c ", near, position), text.rfind(b":c ", max(0, position - 300), position))
            reference = _REFERENCE.search(text, start) if start >= 0 else None
            return (_cell(reference[1], reference[2]), text[start:position]) if reference else None

        far = _FAR_CELL.findall(text)
        for letters, count in Counter(letters for letters, _ in far).items():
            column = column_index(letters.decode())
            self.far_counts[column] += count
            if self.far_counts[column] <= MOST_STRAYS:
                self.far_cells += [_cell(*found) for found in far if found[0] == letters]
        last = _FILLED_CELL.findall(text[-20_000:])
        last = last if len(last) > MOST_STRAYS else _FILLED_CELL.findall(text)
        self.last_cells = (self.last_cells + [_cell(*found) for found in last[-MOST_STRAYS - 1 :]])[-MOST_STRAYS - 1 :]
        for match in _ERROR_CELL.finditer(text):
            if found := cell_before(match.end()):
                self.errors[found[0]] = html.unescape((match[1] or b"#error").decode("utf-8", "replace"))
        if not _HAS_FORMULA.search(text):
            return
        for match in _NO_RESULT.finditer(text):
            # A formula that gives empty text is marked as a string, and has a value that is empty.
            if (found := cell_before(match.start())) and not (b't="str"' in found[1] and b"v" in match[0]):
                self.errors[found[0]] = UNCALCULATED
        for match in _FORMULA.finditer(text):
            formula = match[2].decode("utf-8", "replace")
            if self.formulas.may_summarise(formula) and (found := cell_before(match.start())):
                shared = re.search(rb'ref="\w+:([A-Z]+)', match[1] or b"")
                self.formulas.add(found[0], formula, column_index(shared[1].decode()) if shared else found[0][1])


def _cell(letters: bytes, number: bytes) -> Cell:
    return int(number) - 1, column_index(letters.decode())


def filled_rows(text: bytes) -> int:
    return sum(1 for row in text.split(b"row>") if _VALUE.search(row))
