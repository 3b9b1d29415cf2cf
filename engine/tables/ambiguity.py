"""Settling a column that can be read two ways, from the evidence of the file or by asking."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Array
from engine.basics.locale import conventions
from engine.fields.dates import date_text
from engine.fields.numbers import Number
from engine.reporting.formats import plain_number
from engine.reporting.report import Labels
from engine.tables.columns import DateGatherer, ValueGatherer
from engine.tables.dataset import BadCell, Unreadable
from engine.tables.groups import NO_GROUP, merge_spellings
from engine.tables.layout import MOST_FAULTS_LISTED, Choices, Question
from engine.tables.sheet import Sheet


@dataclass(frozen=True)
class Convention:
    key: str
    label: str
    options: Mapping[str, str]  # For the first reading and the second.


DECIMAL = Convention("decimal", "Decimal mark", {".": "a decimal point", ",": "a decimal comma"})
DATE_ORDER = Convention("date_order", "Order of dates", {"month-first": "month first", "day-first": "day first"})


@dataclass(frozen=True)
class TwoWays:
    gatherer: ValueGatherer
    readings: tuple[Array, Array]

    @property
    def convention(self) -> Convention:
        return DATE_ORDER if isinstance(self.gatherer, DateGatherer) else DECIMAL

    def is_doubtful(self) -> bool:
        first, second = self.readings
        return first is not second and not np.array_equal(first, second, equal_nan=True)

    def evidence(self) -> int | None:
        """The reading that the column's own cells favour: the one that fewer of them rule out."""
        failures = [np.count_nonzero(np.isinf(reading)) for reading in self.readings]
        field = self.gatherer.field
        if not any(failures) and isinstance(field, Number) and field.whole:
            # A count of 1,234 cannot be one and a bit.
            failures = [np.count_nonzero(reading % 1 > 0) for reading in self.readings]
        if failures[0] == failures[1]:
            return 0 if failures[0] else None
        return int(failures[1] < failures[0])

    def presumed(self, sheet: Sheet) -> int | None:
        """The reading that follows from where the cells came from, if any does."""
        if self.convention is not DECIMAL:
            return None
        if not sheet.is_pasted:
            return 0 if sheet.implies_decimal_point else None
        local = int(conventions().decimal_mark == ",")
        # A cell that is larger the local way has the other mark between its thousands, which not every locale writes.
        is_foreign = (abs(self.readings[local]) > abs(self.readings[1 - local])).any()
        return None if is_foreign and conventions().group_mark not in (".", ",") else local


def settle(
    columns: Mapping[str, TwoWays], rows: NDArray[np.int32], choices: Choices, sheet: Sheet
) -> tuple[dict[str, Array], list[BadCell], list[str]]:
    """Each column's values, the cells that break their column's convention, and notes."""
    evidence = {key: column.evidence() for key, column in columns.items() if column.is_doubtful()}
    values = {key: column.readings[0] for key, column in columns.items()}
    bad, notes = [], []
    for key, own in evidence.items():
        column, convention = columns[key], columns[key].convention
        answers = list(convention.options)
        others = {
            vote for other, vote in evidence.items() if vote is not None and columns[other].convention is convention
        }
        reading = own if own is not None else others.pop() if len(others) == 1 else column.presumed(sheet)
        if reading is None or convention.key in choices.answers:
            reading = answers.index(_question(column, rows).answer(choices))
        values[key] = column.readings[reading]
        meaning = convention.options[answers[reading]]
        for row in rows[np.isinf(values[key])][:MOST_FAULTS_LISTED]:
            bad.append(BadCell(int(row), key, f"It cannot be read with {meaning}, as the rest of the column is."))
        if reading or convention is DATE_ORDER:
            notes.append(f"Column {column.gatherer.name} was read with {meaning}.")
    for key, column in columns.items():
        if column.gatherer.column.may_be_missing and key not in evidence:
            # Many blanks can crowd a bad cell out of the first faults that the reader looks at.
            unread = rows[np.isinf(values[key])][:MOST_FAULTS_LISTED]
            bad += [BadCell(int(row), key, "It is not a number.") for row in unread]
        values[key], more = column.gatherer.finish(values[key])
        notes += more
    return values, bad, notes


def blank_dissenters(values: Mapping[str, Array], columns: Mapping[str, TwoWays]) -> list[Unreadable]:
    """Empties the cells that break their column's convention. Each keeps its other reading, with a question mark."""
    found = []
    for key, column in columns.items():
        positions = np.flatnonzero(np.isinf(values[key]))
        reason = f"It differs from the rest of its column in its {column.convention.label.lower()}."
        for position in positions.tolist():
            other = min((reading[position] for reading in column.readings), key=abs)
            found.append(Unreadable(position, key, f"{_shown(column, other)}?", reason))
        values[key][positions] = np.nan
    return found


def _shown(column: TwoWays, number: float) -> str:
    unit = column.gatherer.unit
    return (
        date_text(number) if column.convention is DATE_ORDER else plain_number(unit.from_si(number) if unit else number)
    )


def _question(column: TwoWays, rows: NDArray[np.int32]) -> Question:
    first, second = column.readings
    position = int(np.argmax((first != second) & np.isfinite(first + second)))
    convention = column.convention
    numbers = [float(reading[position]) for reading in column.readings]
    if not np.isfinite(numbers).all():
        return Question(
            convention.key, convention.label, f"Column {column.gatherer.name} is ambiguous.", convention.options
        )
    one, other = (_shown(column, number) for number in numbers)
    text = f"Column {column.gatherer.name} is ambiguous: row {rows[position]} could be {one} or {other}."
    return Question(convention.key, convention.label, text, convention.options)


def join_groups(
    parts: list[tuple[str, Labels]], rows: NDArray[np.int32], choices: Choices
) -> tuple[Labels | None, list[str]]:
    """One label from one or more columns, such as species and treatment. None if they are all empty."""
    notes: list[str] = []
    joined = Labels([""], np.zeros(len(rows), np.int32))
    for name, labels in parts:
        codes, is_blank = labels.codes, labels.codes == 0
        if is_blank.all():
            continue
        if is_blank.any():
            text = (
                f"Column {name} is empty in {np.count_nonzero(is_blank):,} rows, the first being row "
                f"{rows[is_blank][0]}."
            )
            options = {"above": "same as the row above", "separate": "a group of their own"}
            if Question("blank_groups", "Empty group cells", text, options).answer(choices) == "above":
                codes = codes[np.maximum.accumulate(np.where(is_blank, 0, np.arange(len(codes))))]
                notes.append(f"Empty cells of column {name} were filled from the row above.")
        joined = paired(joined, Labels(labels.names, codes))
    if joined.names == [""]:
        return None, notes
    merged, more = merge_spellings(Labels([name or NO_GROUP for name in joined.names], joined.codes))
    return merged, notes + more


def paired(left: Labels, right: Labels, joiner: str = " ") -> Labels:
    """Row by row, whichever of the two texts are not empty."""
    pairs = left.codes.astype(np.int64) * len(right.names) + right.codes
    if len(left.names) * len(right.names) <= 1_000_000:
        distinct = np.flatnonzero(np.bincount(pairs))
        codes = np.searchsorted(distinct, np.arange(distinct[-1] + 1))[pairs]
    else:
        distinct, codes = np.unique(pairs, return_inverse=True)
    places = (divmod(pair, len(right.names)) for pair in distinct.tolist())
    return Labels(
        [joiner.join(filter(None, (left.names[one], right.names[other]))) for one, other in places],
        codes.astype(np.int32),
    )
