"""A table that has been read, held as columns."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Mask
from engine.basics.errors import listed
from engine.basics.units import System, Unit
from engine.fields.base import Choice, Date, Field, Flag, Text
from engine.fields.dates import date_text
from engine.fields.numbers import Amount, FreeQuantity, Number
from engine.reporting.formats import Format, plain_number
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Heading, Labels, Table
from engine.tables.dates import are_placeholders
from engine.tables.layout import MOST_FAULTS_LISTED, OWN, Layout, TableError
from engine.tables.swapped import swapped_notes

ROWS_PER_STEP = 10_000


def is_text(described: Field) -> bool:
    return isinstance(described, Text | Choice)


def factorise(cells: Sequence[Hashable]) -> tuple[list[Any], NDArray[np.int32]]:
    """The distinct cells and each cell's place among them, so that each is interpreted only once."""
    places = {cell: place for place, cell in enumerate(dict.fromkeys(cells))}
    return list(places), np.fromiter(map(places.__getitem__, cells), np.int32, len(cells))


@dataclass(frozen=True)
class Unreadable:
    """A cell that is held as a blank, in a layout that keeps bad rows."""

    position: int
    key: str
    content: Any  # As it was given, so that saving loses nothing.
    reason: str


@dataclass(frozen=True, eq=False)
class Dataset:
    """Text is held as `Labels`, with "" for a blank. All else is floats in SI units, with NaN for a blank."""

    layout: Layout
    columns: Mapping[str, Any]
    rows: NDArray[np.int32]  # Each row's number where it came from.
    source: str = ""  # Empty for rows that are listed in the project, unless there are notes on them.
    notes: tuple[str, ...] = ()  # Whatever the reader assumed or left out.
    units: Mapping[str, Unit] = field(default_factory=dict)  # The unit that each quantity came in.
    unreadable: tuple[Unreadable, ...] = ()
    own_columns: Mapping[str, Labels] = field(default_factory=dict)  # By heading, if the layout keeps them.
    kept_units: Mapping[str, str] = field(default_factory=dict)  # See `Column.keeps_unit`.

    def __len__(self) -> int:
        return len(self.rows)

    def numbers(self, key: str, default: float = np.nan) -> NDArray[np.float64]:
        """A column with `default` for blanks, or throughout if the table lacks it."""
        if key not in self.columns:
            return np.broadcast_to(np.float64(default), len(self))
        column = self.columns[key]
        return column if np.isnan(default) else np.where(np.isnan(column), default, column)

    def split(self, key: str, whole: str) -> Iterator[tuple[str, dict[str, Any]]]:
        """The other columns for each label of one column, in order of first appearance. Without it, all are `whole`."""
        columns = {other: values for other, values in self.columns.items() if other != key}
        labels = self.columns.get(key)
        if labels is None:
            yield whole, columns
            return
        order = np.argsort(labels.codes.astype(np.uint16 if len(labels.names) < 2**16 else np.int32), kind="stable")
        parts = np.split(order, np.cumsum(np.bincount(labels.codes))[:-1])
        for rows in sorted((rows for rows in parts if len(rows)), key=lambda rows: rows[0]):
            yield labels[rows[0]], {other: values[rows] for other, values in columns.items()}

    def as_table(self, title: str, system: System | None = None) -> Table:
        """With `system`, a column that came in another unit is shown without the digits that converting trails."""
        columns: list[tuple[Heading, Any]] = []
        for key, values in self.columns.items():
            described = self.layout.columns[key].field
            shown = _worded(values, described.listed) if isinstance(described, Flag) else values
            style = (
                Format(measure=described.measure_of(self.units.get(key)))
                if isinstance(described, FreeQuantity)
                else described.format
            )
            if system and style.measure and self.units.get(key) not in (None, style.measure.unit(system)):
                style = replace(style, digits=6)
            columns.append((Heading(key, described.label, style), shown))
        columns += [(Heading(OWN + name, name), labels) for name, labels in self.own_columns.items()]
        return Table.of("records", title, columns, note=f"From {self.source}." if self.source else "")

    def as_rows(self) -> list[dict[str, Any]]:
        """The form that a project lists and a form edits."""
        columns = {key: self._stored(key, slice(None)) for key in self.columns}
        columns |= {OWN + name: list(labels) for name, labels in self.own_columns.items()}
        rows = (zip(columns, cells, strict=True) for cells in zip(*columns.values(), strict=True))
        return [{key: cell for key, cell in row if cell not in (None, "")} for row in rows]

    def as_csv(self) -> Work[str]:
        """Clean text for embedding in a project. Empty lines keep each row on the number that it had in its file."""
        symbols = {key: unit.symbol for key, unit in self.units.items()} | dict(self.kept_units)
        headings = [f"{key} ({symbols[key]})" if key in symbols else key for key in self.columns]
        headings += ['"{}"'.format(OWN + name.replace('"', '""')) for name in self.own_columns]
        pieces, line = [",".join(headings) + "\n"], 1
        for start in range(0, len(self), ROWS_PER_STEP):
            yield Progress(start / len(self), "Embedding the table")
            part = slice(start, start + ROWS_PER_STEP)
            stream = io.StringIO()
            writer = csv.writer(stream, lineterminator="\n")
            own = (labels[part] for labels in self.own_columns.values())
            cells = zip(*(self._stored(key, part, for_csv=True) for key in self.columns), *own, strict=True)
            for number, row in zip(self.rows[part].tolist(), cells, strict=True):
                if number > line + 1:
                    stream.write("\n" * (number - line - 1))
                line = max(line + 1, number)
                writer.writerow(row)
            pieces.append(stream.getvalue())
        return "".join(pieces)

    def _stored(self, key: str, part: slice, for_csv: bool = False) -> list[Any]:
        values, described = self.columns[key][part], self.layout.columns[key].field
        if not isinstance(values, Labels):
            values = _worded(values, self._writer(described, self.units.get(key), for_csv))
        cells, positions = list(values), range(len(self))[part]
        for cell in self.unreadable:
            if cell.key == key and cell.position in positions:
                cells[cell.position - positions.start] = cell.content
        return cells

    @staticmethod
    def _writer(described: Field, unit: Unit | None, for_csv: bool) -> Callable[[float], Any]:
        if isinstance(described, Date):
            return date_text
        if unit:
            symbol = "" if for_csv else f" {unit.symbol}"
            return lambda value: plain_number(round(unit.from_si(value), 12) + 0.0, 13) + symbol
        if isinstance(described, Number) or for_csv:
            return lambda value: int(value) if value % 1 == 0 and abs(value) < 1e15 else value
        return bool


def _worded(values: NDArray[np.float64], word: Callable[[float], Any]) -> Labels:
    distinct = np.unique(values)
    codes = np.searchsorted(distinct, values)  # Several times quicker than `return_inverse`.
    return Labels([None if value != value else word(value) for value in distinct.tolist()], codes)


def rows_were(numbers: Sequence[int]) -> str:
    """The start of a note about some rows."""
    names = listed(map(str, numbers)).replace(";", ",")
    return f"Row {names} was" if len(numbers) == 1 else f"Rows {names} were each"


def _with_codes_emptied(dataset: Dataset) -> Dataset:
    """Where a cell may be empty, a placeholder such as 9999-12-31 means that it is."""
    columns, notes = dict(dataset.columns), list(dataset.notes)
    for key, values in dataset.columns.items():
        column = dataset.layout.columns[key]
        is_date = isinstance(column.field, Date)
        find = are_placeholders if is_date else column.blank_codes
        if column.may_be_blank and find and (mask := find(values)).any():
            word, noun = (date_text, "date") if is_date else (plain_number, "value")
            codes = " or ".join(map(word, np.unique(values[mask]).tolist()))
            notes.append(
                f"{rows_were(dataset.rows[mask].tolist())} read as {column.blank_means or f'having no {noun}'}: "
                f"{codes} under {column.field.label} is a placeholder."
            )
            columns[key] = np.where(mask, np.nan, values)
    return replace(dataset, columns=columns, notes=tuple(notes))


def _undated(dataset: Dataset) -> Iterator[tuple[Mask, str]]:
    for key, values in dataset.columns.items():
        column = dataset.layout.columns[key]
        if isinstance(column.field, Date) and not column.may_be_blank:
            for code in np.unique(values[are_placeholders(values)]).tolist():
                yield values == code, f"undated: {date_text(code)} under {column.field.label} is a placeholder"


def without_left_out(dataset: Dataset) -> Dataset:
    """Less its placeholders and the rows that its layout leaves out, with a note of them."""
    earlier = len(dataset.notes)
    dataset = _with_codes_emptied(dataset)
    dataset = replace(dataset, notes=(*dataset.notes, *swapped_notes(dataset.columns)))
    keep, notes = np.ones(len(dataset), bool), list(dataset.notes)
    for mask, reason in chain(_undated(dataset), dataset.layout.left_out(dataset)):
        if (mask & keep).any():
            notes.append(f"{rows_were(dataset.rows[mask & keep].tolist())} left out as {reason}.")
            keep &= ~mask
    if keep.all():
        return dataset
    if not keep.any():
        raise TableError(f"No row is left to use. {' '.join(notes[earlier:])}")
    places = np.cumsum(keep) - 1
    return replace(
        dataset,
        columns={key: column[keep] for key, column in dataset.columns.items()},
        own_columns={name: labels[keep] for name, labels in dataset.own_columns.items()},
        rows=dataset.rows[keep],
        notes=tuple(notes),
        unreadable=tuple(
            replace(cell, position=int(places[cell.position])) for cell in dataset.unreadable if keep[cell.position]
        ),
    )


@dataclass(frozen=True, order=True)
class BadCell:
    row: int  # As `Dataset.rows` numbers it.
    key: str
    message: str


def bad_cells(dataset: Dataset) -> tuple[list[BadCell], int]:
    """The first cells that are out of bounds or break the layout's rules, and how many there are in all."""
    found: list[BadCell] = []
    total = 0
    if dataset.layout.keeps_bad_rows:
        return found, total
    for key, values in dataset.columns.items():
        described = dataset.layout.columns[key].field
        if isinstance(described, Number):
            positions = np.flatnonzero(~described.allows(values) & ~np.isnan(values))
            total += len(positions)
            for position in positions[:MOST_FAULTS_LISTED]:
                value = Amount.of(values[position], dataset.units.get(key))
                found.append(BadCell(int(dataset.rows[position]), key, described.complaint(value)))
    for mask, key, message in () if found else dataset.layout.check(dataset):
        total += int(np.count_nonzero(mask))
        found += [BadCell(int(row), key, message) for row in dataset.rows[mask][:MOST_FAULTS_LISTED]]
    return sorted(found), total
