"""Rows of statistics under the records or between groups of them, known by formula, by label and by value."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.reporting.report import Labels
from engine.tables.cells import cell_text
from engine.tables.dataset import is_text
from engine.tables.headers import Header
from engine.tables.layout import Layout
from engine.tables.summary_labels import Label
from engine.tables.summary_values import ORDER_STATISTICS, STATISTICS, Sample
from engine.tables.titles import NUMBER, simplified

TOTAL, SUMMARY = "a total", "a summary of other rows"
FEWEST_RECORDS = 4  # Above a row that is known by its value alone.
LONGEST_RUN, MOST_RUNS, MOST_ROWS_COMPARED = 9, 200, 20_000
# The chance that real records look as they do, below which rows are left out, or are kept and mentioned.
SETTLED, WORTH_SAYING = 1e-5, 0.15
# What it adds that a row lacks the ID or year which the others have, or follows an empty row.
NAMELESS, SET_APART = 5e-5, 0.02
_PERIOD = re.compile(r"\d{4} ?(?:-|–|to) ?\d{4}")
_WORDS = {"deviation": "standard deviation", "cov": "COV"}


@dataclass(frozen=True)
class Sighting:
    position: int
    column: int
    label: Label
    cells: Sequence[Any]


@dataclass(frozen=True)
class RowsRead:
    header: Header
    layout: Layout
    numbers: Mapping[int, Array]  # By the file's column, in the unit that it was written in.
    groups: Sequence[Labels]
    is_filled: Mask
    is_usable: Mask
    is_apart: Mask  # It follows an empty row.
    cells_at: Callable[[int], Sequence[Any] | None]  # In a long table, only the first and last rows are at hand.


class Summaries:
    def __init__(self, table: RowsRead) -> None:
        self._table, self._is_data = table, table.is_usable.copy()
        self.left_out: dict[int, str] = {}
        self.doubts: dict[int, str] = {}  # Rows that were kept, and what each looks like.
        roles = {index: table.layout.columns[key] for key, indices in table.header.matches.items() for index in indices}
        self._grouping = {index for index, column in roles.items() if column.is_group}
        others = {index for index in roles if index not in table.numbers} - self._grouping
        self._needed = {index for index in others if roles[index].required}
        # A weather or a design may well be called "Maximum".
        self._names = {index for index in self._needed if is_text(roles[index].field)}
        self._samples: dict[tuple[int, int, int], Sample] = {}

    def leave_out(self, position: int, kind: str = SUMMARY) -> None:
        self.left_out.setdefault(position, kind)
        self.doubts.pop(position, None)
        self._is_data[position] = False
        self._samples.clear()

    def _sample(self, column: int, start: int, end: int) -> Sample:
        if (column, start, end) not in self._samples:
            if len(self._samples) > 50:
                self._samples.clear()
            self._samples[column, start, end] = Sample(self._table.numbers[column][start:end][self._is_data[start:end]])
        return self._samples[column, start, end]

    def _starts(self, end: int) -> list[int]:
        """Where the records that end at `end` may begin: at the top, after a gap or a summary, or with their group."""
        low = max(0, end - MOST_ROWS_COMPARED)
        records = low + np.flatnonzero(self._is_data[low:end])
        starts = {0} if not low or len(self._is_data) - end < 50 else set()
        breaks = [np.diff(records) > 1, self._table.is_apart[records[1:]]]
        breaks += [np.diff(group.codes[records]) != 0 for group in self._table.groups]
        starts |= {int(records[1:][is_break][-1]) for is_break in breaks if is_break.any()}
        return sorted(starts, reverse=True)

    def by_label(self, sightings: Sequence[Sighting]) -> None:
        sightings = [one for one in sightings if one.position not in self.left_out and not self._is_aside(one)]
        spots = {(one.position, one.column): cell_text(one.cells[one.column]) for one in sightings}
        uses = Counter((column, text) for (_, column), text in spots.items())
        # What stands in two usable rows running is a value of its column, such as a station called Max.
        ordinary = {
            (column, text)
            for (position, column), text in spots.items()
            if spots.get((position - 1, column)) == text and self._table.is_usable[position - 1 : position + 1].all()
        }
        sightings = [one for one in sightings if (one.column, spots[one.position, one.column]) not in ordinary]
        self._is_data[[one.position for one in sightings if one.label.is_whole and self._leads(one)]] = False
        agreeing = {(one.position, one.column) for one in sightings if self._agrees(one)}
        agreed = Counter((column, spots[position, column]) for position, column in agreeing)
        self._is_data = self._table.is_usable.copy()
        self._is_data[list(self.left_out)] = False
        for one in reversed(sightings):  # From the foot, so that the first of several summaries is seen to be last.
            use = one.column, spots[one.position, one.column]
            is_common = uses[use] > 1 and 2 * agreed[use] < uses[use]
            self._judge(one, (one.position, one.column) in agreeing and not is_common, is_common)
        for one in (*sightings, *reversed(sightings)):
            is_beside = one.position - 1 in self.left_out or one.position + 1 in self.left_out
            is_record = one.column in self._names and self._table.is_usable[one.position]
            is_alike = one.label.is_whole or (one.position, one.column) in agreeing
            if is_beside and is_alike and self._leads(one) and not is_record:
                self.leave_out(one.position)

    def _judge(self, one: Sighting, agrees: bool, is_common: bool) -> None:
        label, is_usable = one.label, self._table.is_usable[one.position]
        is_plain, leads = label.is_whole and label.is_plain, self._leads(one)
        is_last = not self._is_data[one.position + 1 : one.position + 2 * LONGEST_RUN].any()
        # A real record often ties with the least or the greatest.
        is_proved = agrees and label.statistic not in ORDER_STATISTICS
        comes_first = one.column <= max(self._table.numbers, default=0)
        if not is_usable:
            is_summary = (leads and (is_plain or agrees or (label.is_whole and self._lacks_names(one)))) or (
                is_plain and (agrees or one.column in self._table.numbers)
            )
        elif one.column in self._names:
            is_summary = leads and (
                (is_proved and label.is_plain) or (is_plain and is_last and label.statistic == "sum")
            )
        elif leads:
            is_single = is_plain and not is_common and (is_last or one.column not in self._grouping)
            is_summary = is_single or is_proved or (agrees and (is_plain or is_last))
        else:
            is_summary = is_plain and comes_first and is_proved
        if is_summary:
            self.leave_out(one.position, TOTAL if label.statistic == "sum" else SUMMARY)
        elif is_usable and not is_common and one.position not in self.left_out:
            is_odd = (leads or not self._names) and one.column not in self._names
            is_odd = is_odd and (is_plain or (is_last and leads))
            if is_odd or (agrees and label.is_plain and (is_last or not self._names)):
                self.doubts[one.position] = f'it is labelled "{cell_text(one.cells[one.column])}"'

    def _lacks_names(self, one: Sighting) -> bool:
        """Whether the row is little but its label and numbers, under the records."""
        is_last = not self._table.is_usable[one.position + 1 :][: 2 * LONGEST_RUN].any()
        has_number = any(cell_text(one.cells[index]) for index in self._table.numbers if index != one.column)
        return is_last and has_number and not self._names

    def _is_aside(self, one: Sighting) -> bool:
        """A label to the right of a record, with a number of its own."""
        after = [cell_text(cell) for cell in one.cells[one.column + 1 : one.column + 2]]
        is_right = one.column > max(self._table.numbers, default=0)
        return is_right and bool(self._table.is_usable[one.position]) and any(map(NUMBER.fullmatch, after))

    def _leads(self, one: Sighting) -> bool:
        """Whether the label stands for the row, as an ID does, and is not a remark on a record."""
        before = {index: cell_text(cell) for index, cell in enumerate(one.cells[: one.column])}
        naming = [text for index, text in before.items() if index not in self._table.numbers.keys() | self._grouping]
        is_after = one.column > max(self._table.numbers, default=one.column)
        return not any(naming) and (not is_after or not all(before.values()))

    def _agrees(self, one: Sighting) -> bool:
        # "Total" heads a row of means or counts as often as one of sums.
        statistics = ("sum", "mean") if one.label.statistic == "sum" else (one.label.statistic,)
        starts = self._starts(one.position)
        for column, numbers in self._table.numbers.items():
            value = float(numbers[one.position])
            if not np.isfinite(value) or not value:
                continue
            samples = [self._sample(column, start, one.position) for start in starts]
            samples += [Sample(numbers[: one.position][rows]) for rows in self._rows_of_named_groups(one)]
            if any(
                sample.agrees(statistic, value, is_labelled=True) and np.ptp(sample.values) + (statistic == "sum")
                for sample in samples
                for statistic in statistics[: 2 if one.label.is_whole else 1]
            ):
                return True
        return False

    def _rows_of_named_groups(self, one: Sighting) -> Iterator[Mask]:
        if one.position > MOST_ROWS_COMPARED:
            return
        words = f" {simplified(' '.join(map(cell_text, one.cells)))} "
        for group in self._table.groups:
            for code, name in enumerate(group.names[:MOST_RUNS]):
                if name and name.casefold() in words and f" {simplified(name)} " in words:
                    yield self._is_data[: one.position] & (group.codes[: one.position] == code)

    def by_value(self) -> None:
        """Looks at the last rows of the table, and at those before each gap and each change of group."""
        table = self._table
        is_left = table.is_filled.copy()
        is_left[list(self.left_out)] = False
        rows = np.flatnonzero(is_left)
        if not table.numbers or len(rows) <= FEWEST_RECORDS:
            return
        first = rows[:MOST_ROWS_COMPARED]
        is_end = (np.diff(first) > 1) | table.is_apart[first[1:]]
        for group in table.groups:
            is_end |= np.diff(group.codes[first]) != 0
        ends = np.flatnonzero(is_end)
        ends = ends[np.diff(ends, prepend=-1) > FEWEST_RECORDS] if len(ends) > MOST_RUNS else ends
        for end in [*ends[:MOST_RUNS].tolist(), len(rows) - 1]:
            run = [row for row in rows[max(0, end + 1 - LONGEST_RUN) : end + 1].tolist() if row not in self.left_out]
            self._judge_run(run, is_last=end == len(rows) - 1)

    def _judge_run(self, rows: list[int], is_last: bool) -> None:
        best: list[tuple[int, str, float]] = []
        for size in range(1, len(rows) + 1):
            if (naming := self._naming(rows[-size])) is None:
                break
            for start in self._starts(rows[-size]):
                found = self._explain(rows[-size:], start)
                # A record that happens to be the median does not join the summaries below it.
                is_weak = len(best) == size - 1 and _chance(best) < SETTLED
                if found and not (is_weak and found[0][1] != "mean" and found[0][2] * naming > SET_APART):
                    found = [(row, name, chance * (self._naming(row) or 1.0)) for row, name, chance in found]
                    best = found if _chance(found) < _chance(best) else best
        chance = _chance(best) * (SET_APART if best and self._table.is_apart[best[0][0]] else 1.0)
        is_beside = bool(best) and (best[0][0] - 1 in self.left_out or best[-1][0] + 1 in self.left_out)
        is_unfinished = all(name in ORDER_STATISTICS and not self._table.is_usable[row] for row, name, _ in best)
        for row, name, _ in best:
            if chance < SETTLED and not is_unfinished:
                self.leave_out(row, TOTAL if name == "sum" else SUMMARY)
            elif chance < (WORTH_SAYING if is_last or is_beside else WORTH_SAYING / 100):
                self.doubts.setdefault(row, f"it equals the {_WORDS.get(name, name)} of the rows above it")

    def _naming(self, position: int) -> float | None:
        """None for a row with an ID, a year or a flag like the others', which is a record whatever its value."""
        cells, is_usable = self._table.cells_at(position), self._table.is_usable
        if cells is None:
            return None
        if is_usable[position] and any(cell_text(cells[index]) for index in self._needed):
            return None
        above = (self._table.cells_at(row) for row in range(max(0, position - 30), position) if self._is_data[row])
        records = [record for record in above if record is not None][: -LONGEST_RUN // 2 or None] or None
        factor = 1.0
        for index in range(max(self._table.numbers) + 1 if records else 0):
            texts = [cell_text(record[index]) for record in records or () if index < len(record)]
            if index in self._table.numbers or not texts or 4 * sum(map(bool, texts)) < 3 * len(texts):
                continue
            own = cell_text(cells[index])
            is_numbered = all(any(map(str.isdigit, text)) for text in texts[: len(texts) // 2 + 1])
            if not own:
                factor = min(factor, NAMELESS if index not in self._grouping else SET_APART)
            elif index in self._grouping or (own in texts and not is_numbered):
                continue
            elif (is_numbered and not any(map(str.isdigit, own))) or (texts[0].isdigit() and _PERIOD.fullmatch(own)):
                factor = min(factor, NAMELESS)
            else:
                return None
        return factor

    def _explain(self, rows: list[int], start: int) -> list[tuple[int, str, float]]:
        """A different statistic for each row, and the chance of it. Nothing unless every row has one."""
        found: list[tuple[int, str, float]] = []
        for row in reversed(rows):
            values = {column: float(numbers[row]) for column, numbers in self._table.numbers.items()}
            pairs = [(self._sample(column, start, rows[0]), one) for column, one in values.items() if one == one]
            if not pairs or any(len(sample.values) < FEWEST_RECORDS for sample, _ in pairs):
                return []
            names = (name for name in STATISTICS if all(name != other for _, other, _ in found))
            name = next((name for name in names if all(sample.agrees(name, value) for sample, value in pairs)), None)
            if name is None:
                return []
            found.insert(0, (row, name, float(np.prod([sample.chance(name, value) for sample, value in pairs]))))
        return found


def _chance(found: Sequence[tuple[int, str, float]]) -> float:
    return float(np.prod([chance for _, _, chance in found]))
