"""Telling the formulas that sum up their own column from those that compute a record."""

from __future__ import annotations

import re

from engine.tables.strays import Cell

UNCALCULATED = "#formula not calculated"
_STATISTIC = re.compile(
    r"\b(?:AVERAGE|GEOMEAN|TRIMMEAN|STDEV|VAR|MIN|MAX|MEDIAN|MODE|COUNT|SUM|SUBTOTAL|AGGREGATE|PERCENTILE|QUARTILE|"
    r"LARGE|SMALL)[A-Z.]*\(",
    re.IGNORECASE,
)
# Not on another sheet, whose name would end in "!" or, in ods, in a full stop.
_REFERENCE = re.compile(r"(?<![\w!.:$])\$?([A-Z]{1,3})\$?(\d+)(?::\$?([A-Z]{1,3})\$?(\d+))?(?![\w(])")
_TABLE_TOTAL = re.compile(r"SUBTOTAL\(\d+,\w*\[[^@\[\]]+\]\)")


def column_index(letters: str) -> int:
    return sum((ord(letter) - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


class Formulas:
    """Takes a sheet's formulas from the top down."""

    def __init__(self) -> None:
        self.summaries: set[Cell] = set()

    def may_summarise(self, formula: str) -> bool:
        return bool(self.summaries or _STATISTIC.search(formula))

    def add(self, cell: Cell, formula: str, last_column: int) -> None:
        """A formula that was filled to the right is given once, with the last column that it reaches."""
        if self._summarises(cell, re.sub(r"(?<=[\[:])\.", "", formula)):
            self.summaries.update((cell[0], column) for column in range(cell[1], last_column + 1))

    def _summarises(self, cell: Cell, formula: str) -> bool:
        row, column = cell
        has_range, singles = bool(_TABLE_TOTAL.fullmatch(formula)), []
        for left, top, right, bottom in _REFERENCE.findall(formula):
            if not right:
                singles.append((int(top) - 1, column_index(left)))
            elif column_index(left) == column == column_index(right) and int(top) < int(bottom):
                has_range |= not int(top) <= row + 1 <= int(bottom)
        if has_range and _STATISTIC.search(formula):
            # MAX(B$2:B8)+1 numbers the rows.
            return not re.search(r"\)\s*\+\s*\d+$", formula)
        # Such as a COV, which is one summary over another.
        return bool(singles) and all(single in self.summaries and single[1] == column for single in singles)
