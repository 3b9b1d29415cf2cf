"""From one sheet and its header to a checked dataset."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace
from functools import partial, reduce
from itertools import compress
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.basics.errors import listed, quoted
from engine.basics.spelling import spelling_key
from engine.reporting.progress import Progress, Work
from engine.tables.ambiguity import TwoWays, blank_dissenters, join_groups, paired, settle
from engine.tables.cells import cell_text
from engine.tables.columns import (
    BLANKS,
    FlagGatherer,
    Gatherer,
    NumberGatherer,
    TextGatherer,
    ValueGatherer,
    gatherer_for,
)
from engine.tables.dataset import BadCell, Dataset, Unreadable, bad_cells, rows_were, without_left_out
from engine.tables.headers import Header, simplified
from engine.tables.layout import JOINER, MOST_FAULTS_LISTED, OWN, Choices, Layout, Question, TableError
from engine.tables.other_rows import Sums, Suspect, is_lone_text, notes_below, repeats_and_totals
from engine.tables.own_columns import OwnColumns
from engine.tables.row_sifter import RowSifter
from engine.tables.sheet import Block, Sheet
from engine.tables.summary_rows import TOTAL

# Past this many doubtful rows the file is plainly wrong, and reading on would only delay the message.
MOST_SUSPECTS = 20_000
MOST_WORDS_ASKED = 8  # A column with more unknown words than this holds remarks.


class SheetReader:
    def __init__(self, sheet: Sheet, header: Header, layout: Layout, choices: Choices) -> None:
        header.check(layout)
        self._sheet, self._header, self._layout, self._choices = sheet, header, layout, choices
        self._gatherers: dict[tuple[str, int], Gatherer] = {
            (key, index): gatherer_for(key, layout.columns[key], header.name(index), header.qualifiers[index], choices)
            for key, indices in header.matches.items()
            for index in indices
        }
        self._suspects: list[Suspect] = []
        valued = {index for (_, index), one in self._gatherers.items() if isinstance(one, ValueGatherer)}
        self._sifter = RowSifter(sheet, header, layout, valued)
        self._own = OwnColumns(header, layout)
        self._groups: set[str] = set()
        self._count = 0
        self._notes: list[str] = []
        self._unreadable: list[Unreadable] = []

    def read(self, source: str) -> Work[Dataset]:
        numbers, filled = [np.empty(0, np.int32)], [np.empty(0, bool)]
        with closing(self._sheet.blocks(self._header.skip, len(self._header.titles))) as blocks:
            for block in blocks:
                yield Progress(block.fraction, f"Reading row {block.rows[0]:,} of {source}")
                numbers.append(block.rows)
                filled.append(self._add(block))
                if len(self._suspects) > MOST_SUSPECTS:
                    break
        rows, keep = np.concatenate(numbers), np.concatenate(filled)
        if not keep.any():
            raise TableError(f"It has no rows below the header (row {self._header.row + 1}).")
        yield Progress(1.0, f"Checking {source}")
        readings = self._readings()
        self._leave_out_other_rows(rows, keep, readings)
        self._ask_about_unmarked(keep, readings)
        if np.count_nonzero(keep) > self._layout.most_rows:
            raise TableError(f"It has more than the limit of {self._layout.most_rows:,} rows.")
        yield Progress(1.0, f"Checking {source}")
        dataset = without_left_out(self._assemble(rows, keep, readings, source))
        yield Progress(1.0, f"Checking {source}")
        self._refuse(*bad_cells(dataset))
        return dataset

    def _add(self, block: Block) -> Mask:
        """Gather a block, and return which of its rows are not empty."""
        self._own.add(block)
        unusable = np.zeros(len(block.rows), bool)
        for (_, index), gatherer in self._gatherers.items():
            unusable |= gatherer.add(block.columns[index])
        if all(gatherer.column.may_be_blank for gatherer in self._gatherers.values()):
            unusable |= [not any(map(cell_text, cells)) for cells in zip(*block.columns, strict=True)]
        self._count_groups(block, unusable, self._sifter.add(block, self._count, unusable))
        is_filled = np.ones(len(block.rows), bool)
        for place in np.flatnonzero(unusable).tolist():
            cells = block.row(place)
            if any(cell != "" and cell_text(cell) for cell in cells):
                self._suspects.append(Suspect(self._count + place, int(block.rows[place]), cells))
            else:
                is_filled[place] = False
        self._count += len(block.rows)
        return is_filled

    def _count_groups(self, block: Block, unusable: Mask, labelled: set[int]) -> None:
        """Refuses too many groups as soon as they are seen, which in a long table is well before its end."""
        for key, indices in self._header.matches.items():
            if most := self._layout.columns[key].most_groups:
                is_record = ~unusable
                is_record[list(labelled)] = False
                names = set(
                    compress(zip(*(block.columns[index] for index in indices), strict=True), is_record.tolist())
                )
                texts = ([cell_text(part) for part in name] for name in names)
                self._groups.update(spelling_key(" ".join(parts)) for parts in texts if all(parts))
                if len(self._groups) > most and block.fraction < 1:
                    label = self._layout.columns[key].field.label.lower()
                    raise TableError(f"Column {self._column_name(key)} has more than the limit of {most:,} {label}s.")

    def _other_rows(self, rows: Any, keep: Mask, readings: dict[str, Any]) -> dict[int, str]:
        """Position -> what the row is, for each that is not a record."""
        header, is_sound = self._header, keep.copy()
        is_sound[[suspect.position for suspect in self._suspects]] = False
        numbers = {
            index: _as_written(readings[key], one)
            for (key, index), one in self._gatherers.items()
            if isinstance(one, NumberGatherer)
        }
        sums = Sums(list(numbers.values()), is_sound)
        kinds = repeats_and_totals(self._suspects, header, self._sheet.head[max(header.row, 0) : header.skip], sums)
        groups = [
            one.labels() for one in self._gatherers.values() if isinstance(one, TextGatherer) and one.column.is_group
        ]
        if len(self._suspects) <= MOST_SUSPECTS:
            kinds, doubts = self._sifter.sift(rows, (keep, is_sound), numbers, groups, kinds)
            self._notes += doubts
        suspects = list(self._suspects)
        # Where every cell but a name may be empty, a footnote is a usable row.
        for position, cells in self._sifter.last_rows(keep):
            suspect = Suspect(position, int(rows[position]), cells)
            if is_sound[position] and position not in kinds:
                if not (numbers and is_lone_text(suspect)):
                    break
                suspects.append(suspect)
                is_sound[position] = False
        is_sound[list(kinds)] = False
        last = len(keep) - 1 - int(np.argmax(is_sound[::-1])) if is_sound.any() else len(keep)
        is_all_numbers = len(numbers) == len(readings) > 2
        if is_all_numbers and last < len(keep) and np.count_nonzero(is_sound) > 4 and sums.hold_at(last, 0):
            kinds[last] = TOTAL
        return kinds | dict(notes_below([one for one in suspects if one.position not in kinds], header, last))

    def _leave_out_other_rows(self, rows: Any, keep: Mask, readings: dict[str, Any]) -> None:
        kinds = self._other_rows(rows, keep, readings)
        unusable = [suspect for suspect in self._suspects if suspect.position not in kinds]
        is_lenient = self._layout.keeps_bad_rows and len(self._suspects) <= MOST_SUSPECTS
        self._unreadable = [
            Unreadable(suspect.position, key, cell_text(suspect.cells[index]), complaint)
            for suspect in unusable[: None if is_lenient else MOST_FAULTS_LISTED]
            for (key, index), gatherer in self._gatherers.items()
            if (complaint := gatherer.complaint(suspect.cells[index]))
        ]
        if not is_lenient:
            bad = [BadCell(int(rows[cell.position]), cell.key, cell.reason) for cell in self._unreadable]
            self._ask_about_blank_counts(bad, unusable)
            self._ask_about_words(unusable)
            self._refuse(bad, max(len(bad), len(unusable)))
        if len(self._suspects) > MOST_SUSPECTS:
            raise TableError(f"More than {MOST_SUSPECTS:,} rows look like totals or headers. Remove them.")
        for cell in self._unreadable:
            for reading in readings.get(cell.key, ()):
                reading[cell.position] = np.nan
        keep[list(kinds)] = False
        if not keep.any():
            raise TableError("It has only totals or summaries below the header, and no records.")
        for kind in dict.fromkeys(kinds.values()):
            numbers = [int(rows[position]) for position, other in kinds.items() if other == kind]
            self._notes.append(f"{rows_were(numbers)} left out as {kind}.")

    def _ask_about_blank_counts(self, bad: list[BadCell], unusable: list[Suspect]) -> None:
        rows = {suspect.number: suspect.cells for suspect in unusable}
        cells = [(self._layout.columns[cell.key], rows[cell.row][self._header.matches[cell.key][0]]) for cell in bad]
        if bad and all(column.zero_if_asked and cell_text(cell) in BLANKS for column, cell in cells):
            text = (
                f"Row {bad[0].row}, column {self._column_name(bad[0].key)} is empty, which may mean none or not known."
            )
            raise Question("blank_counts", "Empty counts", text, {"zero": "they mean none"})

    def _ask_about_words(self, unusable: list[Suspect]) -> None:
        for (_, index), gatherer in self._gatherers.items():
            if isinstance(gatherer, FlagGatherer) and gatherer.column.asked_as:
                texts = dict.fromkeys(cell_text(suspect.cells[index]) for suspect in unusable)
                unknown = [text for text in texts if gatherer.complaint(text)]
                if 0 < len(set(map(spelling_key, unknown))) <= MOST_WORDS_ASKED:
                    raise gatherer.question(unknown[0])

    def _ask_about_unmarked(self, keep: Mask, readings: dict[str, Any]) -> None:
        for (key, _), gatherer in self._gatherers.items():
            if isinstance(gatherer, FlagGatherer) and gatherer.column.asked_as and not self._choices.is_embedded:
                # A row that lacks another value is of no use, whatever the answer.
                others = [~np.isnan(pair[0]) for other, pair in readings.items() if other != key]
                gatherer.ask_about_unmarked(np.logical_and.reduce([keep, *others]))

    def _readings(self) -> dict[str, Any]:
        found: dict[str, Any] = {}
        for (key, _), gatherer in self._gatherers.items():
            if isinstance(gatherer, ValueGatherer):
                own = gatherer.readings()
                found[key] = (np.fmax(found[key][0], own[0]),) * 2 if key in found else own  # Only flags share a key.
        return found

    def _assemble(self, rows: Any, keep: Mask, readings: dict[str, Any], source: str) -> Dataset:
        kept = slice(None) if keep.all() else keep
        rows = rows[kept]
        two_ways: dict[str, TwoWays] = {}
        columns: dict[str, Any] = {}
        texts: dict[str, list[Any]] = {}
        for (key, _), gatherer in self._gatherers.items():
            self._notes += gatherer.notes
            if isinstance(gatherer, TextGatherer):
                texts.setdefault(key, []).append((gatherer.name, gatherer.labels()[kept]))
            elif isinstance(gatherer, ValueGatherer):
                first, second = readings[key]
                one_way = first[kept]
                two_ways[key] = TwoWays(gatherer, (one_way, one_way if second is first else second[kept]))
        values, bad, notes = settle(two_ways, rows, self._choices, self._sheet)
        if self._layout.keeps_bad_rows:
            places = np.cumsum(keep) - 1
            self._unreadable = [replace(cell, position=int(places[cell.position])) for cell in self._unreadable]
            self._unreadable += blank_dissenters(values, two_ways)
        else:
            self._refuse(bad, len(bad))
        for key, parts in texts.items():
            if self._layout.columns[key].is_group:
                columns[key], more = join_groups(parts, rows, self._choices)
                notes += more
            else:
                columns[key] = reduce(partial(paired, joiner=JOINER), (labels for _, labels in parts))
        found = columns | values
        ordered = {key: found[key] for key in self._layout.columns if found.get(key) is not None}
        units = {key: column.gatherer.unit for key, column in two_ways.items() if column.gatherer.unit}
        return Dataset(
            self._layout,
            ordered,
            rows,
            source=source,
            notes=(*self._notes, *notes, *self._sheet.notes, *self._header_notes()),
            units=units,
            unreadable=tuple(self._unreadable),
            own_columns=dict(self._own.columns(kept)),
            kept_units={
                key: one.kept_unit
                for (key, _), one in self._gatherers.items()
                if isinstance(one, NumberGatherer) and one.kept_unit
            },
        )

    def _refuse(self, bad: list[BadCell], total: int) -> None:
        if bad:
            lines = [
                f"Row {cell.row}, column {self._column_name(cell.key)}: {cell.message}"
                for cell in sorted(bad)[:MOST_FAULTS_LISTED]
            ]
            raise TableError(
                "\n".join(lines + ([f"And at least {total - len(lines):,} more."] if total > len(lines) else []))
            )

    def _column_name(self, key: str) -> str:
        return self._header.name(self._header.matches[key][0]) if key in self._header.matches else key

    def _header_notes(self) -> Iterator[str]:
        header, used = self._header, {index for _, index in self._gatherers}
        renamed = [
            f"{quoted(header.titles[index])} as {gatherer.field.label}"
            for (key, index), gatherer in self._gatherers.items()
            if key not in header.inferred
            and not simplified(header.titles[index]).startswith((simplified(key), simplified(gatherer.field.label)))
        ]
        if renamed:
            yield f"Columns were read by their meaning: {', '.join(renamed)}."
        yield from header.passed_over
        for key in sorted(header.inferred):
            label = self._layout.columns[key].field.label
            yield f"Column {self._column_name(key)} was read as {label}, being the only one that could be."
        used |= {index for index, title in enumerate(header.titles) if title.startswith(OWN)}
        if unused := [header.name(index) for index, title in enumerate(header.titles) if title and index not in used]:
            yield f"Columns not used{', unless by a rule' * self._layout.keeps_own_columns}: {listed(unused, 12)}."
        above = [
            number for number, row in enumerate(self._sheet.head[: max(header.row, 0)], 1) if any(map(cell_text, row))
        ]
        if above:
            yield f"{rows_were(above)} left out as lying above the header."
        if header.depth > 1:
            yield f"Rows {header.row + 1} and {header.row + 2} were read together as the headings."
        if header.skip > header.row + header.depth:
            yield f"Row {header.skip} was read as units."


def _as_written(readings: tuple[Array, Array], gatherer: NumberGatherer) -> Array:
    """A column under the reading that more of its cells allow, in the unit of the file."""
    numbers = min(readings, key=lambda reading: np.count_nonzero(np.isinf(reading)))
    numbers = np.where(np.isinf(numbers), np.nan, numbers)
    return np.asarray(gatherer.unit.from_si(numbers)) if gatherer.unit else numbers


def without_empty_columns(sheet: Sheet, header: Header, layout: Layout) -> Work[Header]:
    """An optional column with no value in it, as in a template, is as good as absent."""
    empty = {key: indices for key, indices in header.matches.items() if not layout.columns[key].required}
    with closing(sheet.blocks(header.skip, len(header.titles))) as blocks:
        while empty and (block := next(blocks, None)):
            yield Progress(0.0, "Looking for empty columns")
            filled = {
                index
                for indices in empty.values()
                for index in indices
                if any(map(cell_text, set(block.columns[index])))
            }
            empty = {key: indices for key, indices in empty.items() if filled.isdisjoint(indices)}
    return replace(header, matches={key: indices for key, indices in header.matches.items() if key not in empty})
