"""A layer as a sheet: its attributes, then the columns that its geometry gives."""

from __future__ import annotations

import re
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import quoted
from engine.reporting.progress import Progress, Work
from engine.tables.layers.features import AREAS, LINES, POINTS, check_layers
from engine.tables.layers.frames import Frame
from engine.tables.layers.layer import Layer, Rows
from engine.tables.layout import Choices, TableError
from engine.tables.sheet import FEATURE_ID, HEAD_ROWS, Block, Sheet, Source
from engine.tables.titles import simplified, split_qualifier, split_unit

CELLS_PER_BLOCK = 30_000
_ROW_KEYS = ("objectid", "fid", "ogc_fid", "oid", "gid")  # What map programs call their own numbering.
Opener = Callable[[Choices], Work["LayerSheet"]]


class LayerSheet(Sheet):
    is_sifted = implies_decimal_point = True

    def __init__(self, layer: Layer, kind: str, rows: list[Rows], frame: Frame) -> None:
        self._kind, self._rows = kind, rows
        holders = {name.rpartition(".")[0] for name in layer.names}  # Of nested attributes, and empty where null.
        self._names = [name for name in layer.names if name not in holders or self._is_filled(name)]
        self._count = sum(len(part.places) for part in rows)
        self._key = next((name for key in _ROW_KEYS for name in self._names if name.lower() == key), None)
        self._frame, notes = frame.settled(_typical_size(rows)) if kind else (frame, [])
        if kind == AREAS:
            notes.append("The layer holds areas (polygons), not points. Each was placed at the middle of its extent.")
        if kind == POINTS and any((np.diff(part.places) == 0).any() for part in rows):
            notes.append("Some features hold several points. Each point is a row, with its feature's attributes.")
        self.notes = (*layer.notes, *notes)
        added = self._added_titles()
        self.added = tuple(range(len(self._names), len(self._names) + len(added)))
        self.head = [[*(self._title(name, added) for name in self._names), *added]]
        for block in self._blocks(HEAD_ROWS):
            self.head += map(list, zip(*block.columns, strict=True))
            if len(self.head) >= HEAD_ROWS:
                break
        del self.head[HEAD_ROWS:]

    def _is_filled(self, name: str) -> bool:
        return any(any(rows.attributes.get(name, ())) for rows in self._rows)

    def _added_titles(self) -> list[str]:
        if self._kind != LINES:
            return [FEATURE_ID, *(self._frame.titles() if self._kind else ())]
        axes = [title.lower() if title.startswith("L") else title for title in self._frame.titles()]
        return [*(f"{end} {axis}" for end in ("From", "To") for axis in axes), "Segments"]

    def _title(self, name: str, added: list[str]) -> str:
        """An attribute gives way to the geometry, which is what a map shows and what an editor moves."""
        taken = {_bare(title) for title in added}
        # A new shapefile is given a column "Id", which stays 0 throughout.
        is_unfilled = name.lower() == "id" and not self._is_filled(name)
        return f"{name} attribute" if is_unfilled or _bare(name) in taken else name

    def count_rows(self, most: int) -> Work[int]:
        yield from ()
        return self._count + 1

    def blocks(self, skip: int, width: int) -> Generator[Block, None, None]:
        if skip == 0:
            yield Block.from_rows(1, self.head[:1], width, 0.0)
        for block in self._blocks(max(1, CELLS_PER_BLOCK // len(self.head[0]))):
            if (start := skip + 1 - int(block.rows[0])) <= 0:
                yield block
            elif start < len(block.rows):
                yield Block(block.rows[start:], [column[start:] for column in block.columns], block.fraction)

    def _blocks(self, size: int) -> Iterator[Block]:
        done = 0
        for rows in self._rows:
            for start in range(0, len(rows.places), size):
                columns = self._columns(rows, slice(start, start + size))
                numbers = np.arange(done + 2, done + 2 + len(columns[-1]), dtype=np.int32)
                done += len(numbers)
                yield Block(numbers, columns, done / self._count)

    def _columns(self, rows: Rows, part: slice) -> list[Sequence[Any]]:
        places = rows.places[part]
        is_run = bool((np.diff(places) == 1).all())

        def picked(cells: Sequence[Any] | None) -> Sequence[Any]:
            if cells is None:
                return ("",) * len(places)
            return cells[places[0] : places[-1] + 1] if is_run else [cells[place] for place in places.tolist()]

        columns = [picked(rows.attributes.get(name)) for name in self._names]
        axes = [_cells(axis) for axis in self._frame.converted(rows.positions[part]).T] if self._kind else []
        starts = np.searchsorted(rows.places, places)
        counts = np.searchsorted(rows.places, places, "right") - starts
        if self._kind == LINES:
            return [*columns, *axes, counts.tolist()]
        ids = picked(rows.attributes.get(self._key) if rows.ids is None and self._key else rows.ids)
        if "" in ids:
            ids = [
                number if own == "" else own for own, number in zip(ids, (places + rows.first).tolist(), strict=True)
            ]
        if (counts > 1).any():
            ranks = np.arange(len(places)) + part.start - starts + 1
            ids = [f"{own}-{rank}" if count > 1 else own for own, rank, count in zip(ids, ranks, counts, strict=True)]
        return [*columns, ids, *axes]


def _bare(title: str) -> str:
    stem = split_qualifier(title)[0]
    return re.sub(r"\s", "", simplified(stem if simplified(stem).endswith(" y") else split_unit(stem)[0]))


def _cells(values: Array) -> list[Any]:
    cells = values.tolist()
    return ["" if cell != cell else cell for cell in cells] if np.isnan(values).any() else cells


def _typical_size(rows: list[Rows]) -> float:
    """Positions at 0, 0 are those that nobody has placed."""
    sample = [part.positions[:: len(part.positions) // 50 + 1] for part in rows[:: len(rows) // 200 + 1]]
    sizes = np.abs(np.vstack(sample)).max(axis=1)
    if not (sizes > 0).any():
        sizes = np.concatenate([np.abs(part.positions).max(axis=1) for part in rows])
    return float(np.median(sizes[sizes > 0])) if (sizes > 0).any() else 0.0


class LayerSource(Source):
    """Each layer is read when it is first asked for, and kept."""

    def __init__(self, name: str) -> None:
        self.name, self.sheet_names = name, ()
        self.notes: list[str] = []  # On the whole file.
        self._openers: dict[str, Opener] = {}
        self._sheets: dict[tuple[str, str | None], LayerSheet] = {}

    def offer(self, name: str, opener: Opener) -> None:
        check_layers(len(self._openers) + 1)
        names = (name if number == 1 else f"{name} ({number})" for number in range(1, len(self._openers) + 2))
        self._openers[next(one for one in names if one not in self._openers)] = opener
        self.sheet_names = tuple(self._openers)

    def offer_read(self, name: str, layer: Layer, frame: Frame) -> None:
        """A layer with several kinds of geometry gives a sheet for each."""
        kinds = layer.by_kind()
        for kind, rows in kinds.items():
            title = name if len(kinds) == 1 else f"{name} ({kind})" if name else kind
            self.offer(title, partial(_sheet_of, layer, {kind: rows}, frame))

    def sheet(self, name: str, choices: Choices) -> Work[Sheet]:
        key = name, choices.answers.get("encoding")
        if key not in self._sheets:
            try:
                sheet = yield from self._openers[name](choices)
            except TableError as error:
                error.args = (f"layer {quoted(name)}: {error}" if len(self._openers) > 1 else str(error),)
                raise
            sheet.name, sheet.notes = name, (*self.notes, *sheet.notes)
            self._sheets[key] = sheet
        return self._sheets[key]


def only_sheet(layer: Layer, frame: Frame) -> Work[LayerSheet]:
    """For a layer that declares one kind of geometry."""
    return _sheet_of(layer, layer.by_kind(), frame, Choices())


def _sheet_of(layer: Layer, kinds: Mapping[str, list[Rows]], frame: Frame, choices: Choices) -> Work[LayerSheet]:
    yield Progress(1.0, "Reading the layer")
    if len(kinds) > 1:
        raise TableError(f"It mixes {' and '.join(kinds)}, though it declares one kind. Export each as a layer.")
    return LayerSheet(layer, *next(iter(kinds.items())), frame)
