"""Opening a file and choosing its sheets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any, cast

import numpy as np

from engine.basics.errors import listed, quoted
from engine.basics.stepping import portion
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Labels
from engine.tables.cells import cell_text
from engine.tables.dataset import Dataset, is_text
from engine.tables.groups import merge_spellings
from engine.tables.headers import Header, find_header
from engine.tables.layout import EVERY_SHEET, MOST_FILE_BYTES, Choices, Layout, Question, TableError
from engine.tables.sheet import Sheet, Source
from engine.tables.sheet_reader import SheetReader, without_empty_columns
from engine.tables.strays import check_extent
from engine.tables.text_source import TextSource

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


@contextmanager
def _naming(place: str) -> Iterator[None]:
    """Put the file or sheet in front of an error's message."""
    try:
        yield
    except TableError as error:
        error.args = (f"{place}: {error}" if place else str(error),)
        raise
    except OSError as error:
        cause = "There is no such file" if isinstance(error, FileNotFoundError) else error.strerror
        raise TableError(f"{place}: {cause}.") from None


def open_file(path: Path) -> Work[Source]:
    """The kind of file is told from its contents, since names often lie."""
    yield Progress(0.0, f"Opening {path.name}")
    with _naming(str(path)):
        if path.stat().st_size > MOST_FILE_BYTES:
            raise TableError(f"It is over the limit of {MOST_FILE_BYTES // 10**6:,} MB.")
        if not path.is_file():
            raise TableError("It is not a file.")
        with path.open("rb") as stream:
            signature = stream.read(4)
        if signature not in (_ZIP, _OLE):
            from engine.tables.layers.opening import open_layers  # Kept off the start-up path.

            return (yield from open_layers(path)) or TextSource.from_path(path)
        # These are slow to load, and often not needed.
        from engine.tables.workbook_source import open_zipped
        from engine.tables.xls_source import XlsSource

        if signature == _OLE:
            return XlsSource(path.name, path.read_bytes())
        return (yield from open_zipped(path.name, path.read_bytes()))


def _header(sheet: Sheet, layout: Layout, choices: Choices) -> Header:
    if layout.own_reader:
        return cast(Header, layout.own_reader().header(sheet, layout, choices))
    return find_header(sheet.head, layout, choices, sheet.added)


def _read_sheet(sheet: Sheet, header: Header, layout: Layout, choices: Choices, source: str) -> Work[Dataset]:
    if layout.own_reader:
        return cast(Dataset, (yield from layout.own_reader().read(sheet, header, layout, choices, source)))
    header = yield from without_empty_columns(sheet, header, layout)
    return (yield from SheetReader(sheet, header, layout, choices).read(source))


def candidate_sheets(
    source: Source, layouts: Sequence[Layout], choices: Choices
) -> Work[list[tuple[Sheet, Header, Layout]]]:
    """The sheets that hold a table of the layout that fits best. If none does, the one sheet that comes nearest."""
    chosen = choices.answers.get("sheet", EVERY_SHEET)
    with _naming(source.name):
        if chosen != EVERY_SHEET and chosen not in source.sheet_names:
            raise TableError(
                f"It has no sheet {quoted(chosen)}. Its sheets: {', '.join(source.sheet_names) or 'none'}."
            )
        found, errors = [], []
        for name in source.sheet_names if chosen == EVERY_SHEET else (chosen,):
            sheet = yield from source.sheet(name, choices)
            try:
                found += [(sheet, _header(sheet, layout, choices), layout) for layout in layouts]
            except TableError as error:
                errors.append(error)
        if not found:
            raise errors[0] if errors else TableError("It has no visible sheet.")
    best = max(found, key=lambda one: (len(layouts) == 1 or _suits(*one), one[1].score(one[2])))
    # A sheet with headings of the user's own does not compete with one that has the expected ones.
    fitting = [item for item in found if item[2] is best[2] and not item[1].missing(best[2])]
    fitting = [item for item in fitting if best[1].inferred or not item[1].inferred] or [best]
    # Nor does a map layer whose geometry is of no use, as lines are to a list of poles, with one whose geometry is.
    uses = [len(set(sheet.added).intersection(chain(*header.matches.values()))) > 1 for sheet, header, _ in fitting]
    return [
        item for item, is_used in zip(fitting, uses, strict=True) if is_used or len(item[0].added) < 2 or not any(uses)
    ]


def _suits(sheet: Sheet, header: Header, layout: Layout) -> bool:
    cells = {
        key: [
            text for row in sheet.head[header.skip :] if indices[0] < len(row) and (text := cell_text(row[indices[0]]))
        ]
        for key, indices in header.matches.items()
    }
    return not header.missing(layout) and layout.suits(header.titles, cells)


def read_table(source: Source, layout: Layout, choices: Choices) -> Work[Dataset]:
    candidates = yield from candidate_sheets(source, [layout], choices)
    with _naming(source.name):
        if len(candidates) > 1:
            options = {sheet.name: sheet.name for sheet, _, _ in candidates} | {EVERY_SHEET: "all of them together"}
            Question("sheet", "Sheet", f"{len(candidates)} sheets hold such a table.", options).answer(choices)
        yield from _check_length(candidates, layout)
        parts = {}
        for index, (sheet, header, _) in enumerate(candidates):
            with _naming(f"sheet {quoted(sheet.name)}" if len(source.sheet_names) > 1 else ""):
                header.check(layout)
                yield from sheet.load()
                work = _read_sheet(sheet, header, layout, choices, source.name)
                parts[sheet.name] = yield from portion(work, index / len(candidates), (index + 1) / len(candidates))
        dataset = _stack(parts, layout) if len(parts) > 1 else next(iter(parts.values()))
    if len(source.sheet_names) > 1:
        others = listed(quoted(name) for name in source.sheet_names if name not in parts)
        note = f"It read the sheet {listed(map(quoted, parts))}" + (f", and not {others}." if others else ".")
        dataset = replace(dataset, notes=(*dataset.notes, note))
    return dataset


def _check_length(candidates: list[tuple[Sheet, Header, Layout]], layout: Layout) -> Work[None]:
    room = layout.most_rows
    for sheet, header, _ in candidates:
        check_extent(1, len(header.titles))
        room += sum(any(map(cell_text, row)) for row in sheet.head[: header.skip])
        room -= yield from sheet.count_rows(room)
        if room < 0:
            raise TableError(f"It has more than the limit of {layout.most_rows:,} rows.")


def _with_same_columns(parts: dict[str, Dataset], layout: Layout) -> dict[str, Dataset]:
    """In a table whose rows each stand or fall alone, a column that one sheet lacks is empty there."""
    keys = [key for key in layout.columns if any(key in part.columns for part in parts.values())]
    for key in keys:
        if len({part.kept_units.get(key) for part in parts.values() if key in part.columns}) > 1:
            label = layout.columns[key].field.label
            raise TableError(
                f"Its sheets give {label} in different units, so they cannot be read together. Choose one."
            )
    filled = dict(parts)
    for name, part in parts.items():
        if not (lacking := {key: layout.columns[key].field for key in keys if key not in part.columns}):
            continue
        labels = listed(one.label for one in lacking.values())
        if not layout.keeps_bad_rows:
            raise TableError(
                f"Its sheets have different columns, so they cannot be read together: {quoted(name)} lacks {labels}. "
                "Choose one."
            )
        blanks = {
            key: Labels([""], np.zeros(len(part), np.int32)) if is_text(one) else np.full(len(part), np.nan)
            for key, one in lacking.items()
        }
        note = f"It lacks columns that another sheet has, so these are empty in its rows: {labels}."
        filled[name] = replace(part, columns={**part.columns, **blanks}, notes=(*part.notes, note))
    return filled


def _stack(parts: dict[str, Dataset], layout: Layout) -> Dataset:
    """Several sheets as one table. Where they have no group column, each sheet is a group unless they pool."""
    parts = _with_same_columns(parts, layout)
    first = next(iter(parts.values()))
    units = {key: unit for part in reversed(parts.values()) for key, unit in part.units.items()}
    kept_units = {key: unit for part in parts.values() for key, unit in part.kept_units.items()}
    sizes = [len(part) for part in parts.values()]
    if sum(sizes) > layout.most_rows:
        raise TableError(f"It has more than the limit of {layout.most_rows:,} rows.")
    notes = [f"Sheet {quoted(name)}: {note}" for name, part in parts.items() for note in part.notes]
    columns: dict[str, Any] = {}
    for key, column in layout.columns.items():
        if key in first.columns:
            columns[key] = _concatenate([part.columns[key] for part in parts.values()])
            if column.is_group:
                columns[key], merged = merge_spellings(columns[key])
                notes += merged
        elif column.is_group and layout.pools_sheets:
            notes.append("The sheets were pooled. To fit their poles apart, give each sheet a Group column.")
        elif column.is_group:
            columns[key] = Labels(list(parts), np.repeat(np.arange(len(parts), dtype=np.int32), sizes))
            notes.append("Each sheet was taken as a group.")
    unreadable = tuple(
        replace(cell, position=cell.position + sum(sizes[:index]))
        for index, part in enumerate(parts.values())
        for cell in part.unreadable
    )
    rows = np.arange(2, sum(sizes) + 2, dtype=np.int32)
    if layout.pools_sheets:
        firsts = (f"{quoted(name)} at row {2 + sum(sizes[:index]):,}" for index, name in enumerate(parts))
        notes.append(f"Where no sheet is named, rows in use are numbered through them all: {listed(firsts, 12)}.")
    own = {
        name: _concatenate(
            [part.own_columns.get(name, Labels([""], np.zeros(len(part), int))) for part in parts.values()]
        )
        for name in dict.fromkeys(name for part in parts.values() for name in part.own_columns)
    }
    first = replace(first, units=units, kept_units=kept_units)
    return replace(first, columns=columns, own_columns=own, rows=rows, notes=tuple(notes), unreadable=unreadable)


def _concatenate(columns: list[Any]) -> Any:
    if not isinstance(columns[0], Labels):
        return np.concatenate(columns)
    offsets = np.cumsum([0, *(len(labels.names) for labels in columns)])
    codes = np.concatenate([labels.codes + offset for labels, offset in zip(columns, offsets, strict=False)])
    return Labels([name for labels in columns for name in labels.names], codes)
