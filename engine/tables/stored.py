"""The three forms of a table in a project: listed rows, a file to read, and embedded CSV text."""

from __future__ import annotations

import csv
import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from engine.basics.errors import FieldError, FieldErrors, did_you_mean, quoted
from engine.basics.units import Unit
from engine.fields.numbers import Quantity
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Labels
from engine.tables.bands import LEAVE_OUT
from engine.tables.cells import MIXED_UNITS, cell_text
from engine.tables.dataset import Dataset, Unreadable, bad_cells, factorise, is_text, without_left_out
from engine.tables.groups import NO_GROUP, merge_spellings
from engine.tables.layout import MEANING_OF, MOST_FAULTS_LISTED, OWN, Choices, Layout, TableError
from engine.tables.listed_cells import ListedCells
from engine.tables.percentages import FRACTION, percent_key

LISTED_ROWS = "the listed rows"  # The source of a table that has no file, where there are notes on it.
ANSWER_KEYS = ("sheet", "encoding", "decimal", "date_order", "century", "blank_groups", "blank_counts", "open_band")


def load_table(stored: Any, layout: Layout, folder: Path | None, own: Collection[str] = ()) -> Work[Dataset]:
    """`own` names columns that listed rows may have besides the layout's."""
    if isinstance(stored, list):
        return (yield from _from_rows(stored, layout, own))
    # The reader is kept off the start-up path.
    from engine.tables.reader import open_file, read_table
    from engine.tables.text_source import TextSource

    if isinstance(stored, dict) and isinstance(stored.get("csv"), str):
        notes = stored.get("notes", [])
        if stored.keys() - {"csv", "source", "notes"} or not isinstance(notes, list):
            raise TableError('An embedded table holds only "csv", "source" and a list of "notes".')
        source = TextSource.from_text(str(stored.get("source", "the embedded table")), stored["csv"], "notes" in stored)
        titles = next(csv.reader(stored["csv"][:100_000].splitlines()[:1]), [""])
        headings = [title.strip() for title in titles if not (layout.keeps_own_columns and title.startswith(OWN))]
        # Nobody can answer a question about embedded text, whose fractions were settled when it was imported.
        answers = {"blank_groups": "separate", "open_band": LEAVE_OUT} | {
            percent_key(key): FRACTION for key in headings if key in layout.columns
        }
        dataset = yield from read_table(source, layout, Choices(answers=answers, is_embedded=True))
        if any(heading.split(" ")[0] not in layout.columns for heading in headings):
            raise TableError(
                "These records were imported for another layout. Change the layout back, or import them again."
            )
        return replace(dataset, notes=tuple(dict.fromkeys((*map(str, notes), *dataset.notes))))
    if isinstance(stored, dict) and isinstance(stored.get("file"), str) and "\0" not in stored["file"]:
        choices = _choices(stored, layout)
        opened = yield from open_file((folder or Path()) / stored["file"])
        return (yield from read_table(opened, layout, choices))
    raise TableError(f'Must be a list of rows or {{"file": "name"}}, not {quoted(stored)}.')


def likeliest_layout(stored: Any, tried: Layout, layouts: Mapping[str, Layout], folder: Path | None) -> Work[str]:
    """The key of a layout that a linked file's headings fit better than the one tried. Empty if there is none."""
    if not (isinstance(stored, dict) and isinstance(stored.get("file"), str)) or "\0" in stored["file"]:
        return ""
    from engine.tables.reader import candidate_sheets, open_file

    try:
        choices = _choices(stored, tried)
        if choices.columns:  # Whoever names the columns has chosen the layout.
            return ""
        source = yield from open_file((folder or Path()) / stored["file"])
        (_, header, best), *_ = yield from candidate_sheets(source, [tried, *layouts.values()], choices)
    except FieldError:
        return ""
    is_better = best is not tried and not header.missing(best) and not header.inferred
    return next(key for key, layout in layouts.items() if layout is best) if is_better else ""


def embed(dataset: Dataset) -> Work[dict[str, Any]]:
    return {"source": dataset.source, "notes": list(dataset.notes), "csv": (yield from dataset.as_csv())}


def _scale_keys(layout: Layout) -> list[str]:
    return [percent_key(key) for key, column in layout.columns.items() if getattr(column.field, "fraction", False)]


def _choices(stored: Mapping[str, Any], layout: Layout) -> Choices:
    units = [f"{key}_unit" for key, column in layout.columns.items() if isinstance(column.field, Quantity)]
    units += _scale_keys(layout)
    answers = {key: value for key, value in stored.items() if key not in ("file", "header_row", "columns")}
    for key, value in answers.items():
        if key not in (*ANSWER_KEYS, *units) and not key.startswith(MEANING_OF):
            raise TableError(f"{quoted(key)} is not an option of a file.{did_you_mean(key, [*ANSWER_KEYS, *units])}")
        if not isinstance(value, str):
            raise TableError(f'"{key}" must be text.')
    header_row, columns = stored.get("header_row"), stored.get("columns", {})
    if header_row is not None and type(header_row) is not int:
        raise TableError('"header_row" must be a whole number.')
    if not isinstance(columns, dict) or columns.keys() - layout.columns.keys():
        raise TableError(f'"columns" must be an object whose keys are among: {", ".join(layout.columns)}.')
    named = {key: tuple(names) if isinstance(names, list) else (names,) for key, names in columns.items()}
    if any(type(name) not in (str, int) for names in named.values() for name in names):
        raise TableError('"columns" must give each column by its heading, or by its number from 1.')
    return Choices(header_row, named, answers)


def _from_rows(rows: list[Any], layout: Layout, own: Collection[str]) -> Work[Dataset]:
    if not 1 <= len(rows) <= layout.most_rows:
        raise TableError(f"Enter from 1 to {layout.most_rows:,} rows, not {len(rows):,}.")
    rows, known, named = list(rows), set(layout.columns), {cell_text(name).casefold() for name in own}
    for position, row in enumerate(rows):
        if not isinstance(row, dict):
            raise FieldError("Must be an object of named values.", position)
        if others := {key: layout.other_keys[key] for key in row.keys() & layout.other_keys.keys() - named}:
            rows[position] = row = {(key if others.get(key, key) in row else others[key]): row[key] for key in row}
        for key in () if row.keys() <= known else [key for key in row if key not in known]:
            if layout.keeps_own_columns and (key.startswith(OWN) or cell_text(key).casefold() in named):
                known.add(key)
                continue
            message = f"{quoted(key)} is not a column of this layout, which has: {', '.join(layout.columns)}."
            raise FieldError(message + did_you_mean(key, layout.columns), position)
    columns: dict[str, Any] = {}
    faults: list[Unreadable] = []
    units: dict[str, Unit] = {}
    notes: list[str] = []
    for key, column in layout.columns.items():
        yield Progress(0.0, "Checking the rows")
        # Typed so that true is not taken for 1, and as text where a stray list could not be hashed.
        cells: list[Any] = [
            (type(cell), str(cell) if isinstance(cell, list | dict) else cell)
            for row in rows
            for cell in (row.get(key),)
        ]
        distinct, codes = factorise(cells)
        if column.required or [cell for _, cell in distinct] != [None]:
            reader = ListedCells(key, column, [cell for _, cell in distinct])
            columns[key], unit = _listed_column(reader, codes, faults, layout.keeps_bad_rows)
            notes += reader.notes
            units |= {key: unit} if unit else {}
    own_columns = {
        key.removeprefix(OWN): Labels(*factorise(["" if row.get(key) is None else cell_text(row[key]) for row in rows]))
        for key in sorted(known - layout.columns.keys())
    }
    dataset = Dataset(
        layout, columns, np.arange(1, len(rows) + 1, dtype=np.int32), units=units, own_columns=own_columns
    )
    errors = [] if layout.keeps_bad_rows else [FieldError(cell.reason, cell.position, cell.key) for cell in faults]
    if not errors:
        dataset = without_left_out(replace(dataset, notes=tuple(notes), unreadable=tuple(faults)))
        errors = [FieldError(cell.message, cell.row - 1, cell.key) for cell in bad_cells(dataset)[0]]
    if errors:
        raise FieldErrors(sorted(errors, key=lambda error: error.path))
    return replace(dataset, source=LISTED_ROWS) if dataset.notes else dataset


def _listed_column(
    reader: ListedCells, codes: Any, faults: list[Unreadable], lists_all: bool
) -> tuple[Any, Unit | None]:
    key, column, distinct = reader.key, reader.column, reader.distinct
    textual = is_text(column.field)
    values: list[Any] = [(NO_GROUP if column.is_group else "") if textual else math.nan] * len(distinct)
    units: list[Unit | None] = []
    reasons: dict[int, str] = {}
    for place, cell in enumerate(distinct):
        try:
            if cell not in (None, ""):
                values[place] = reader.read(cell)
                if values[place] != values[place] or (column.may_be_missing and values[place] <= 0):
                    continue  # A code for no value needs no unit.
                units.append(getattr(values[place], "unit", None))
                if len({unit and unit.dimension for unit in (units[0], units[-1])}) > 1:
                    raise FieldError(MIXED_UNITS)
            elif not (column.may_be_blank or column.may_be_missing):
                raise FieldError("Enter a value.")
        except FieldError as error:
            reasons[place] = str(error)
    for position in np.flatnonzero(np.isin(codes, list(reasons)))[: None if lists_all else MOST_FAULTS_LISTED].tolist():
        faults.append(Unreadable(position, key, distinct[codes[position]], reasons[codes[position]]))
    if not textual:
        unit = column.field.measure.unit("si") if isinstance(column.field, Quantity) else next(iter(units), None)
        return np.array(values, dtype=float)[codes], unit
    names, places = factorise(values)
    labels = Labels(names, places[codes])
    if column.is_group:
        labels, merged = merge_spellings(labels)
        reader.notes |= dict.fromkeys(merged)
    return labels, None
