"""What the sheets of every kind of workbook share."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Generator, Iterable, Iterator, Mapping
from contextlib import contextmanager
from itertools import islice
from typing import Any

import numpy as np

from engine.basics.errors import UserError
from engine.tables.layout import TableError
from engine.tables.sheet import HEAD_ROWS, Block, Sheet
from engine.tables.strays import Cell

CELLS_PER_BLOCK = 20_000
CHUNK_BYTES = 500_000
Merge = tuple[int, int, int]  # A merged range's first row, last row and first column, from 0.
Row = tuple[int, list[Any]]  # Its index, from 0, and its cells.


@contextmanager
def reporting_damage() -> Iterator[None]:
    try:
        yield
    except (UserError, GeneratorExit, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # A panic in calamine's Rust code is not an Exception.
        raise TableError(f"The workbook is damaged, cut short or protected by a password ({error}).") from None


def restored(rows: Iterable[Row], errors: Mapping[Cell, str], merges: Iterable[Merge]) -> Iterator[Row]:
    """Rows with error cells put back, and a merged cell repeated down the rows that it spans."""
    errors_by_row: dict[int, dict[int, str]] = {}
    for (index, column), text in errors.items():
        errors_by_row.setdefault(index, {})[column] = text
    merges_by_row: dict[int, list[Merge]] = {}
    for merge in merges:
        merges_by_row.setdefault(merge[0], []).append(merge)
    spanning: list[tuple[int, int, Any]] = []
    for index, row in rows:
        own = errors_by_row.pop(index, None)
        if spanning:
            spanning = [span for span in spanning if span[0] >= index]
            # A row with nothing of its own only makes the record above it taller.
            if any(cell != "" for cell in row):
                own = (own or {}) | {column: cell for _, column, cell in spanning}
        if own:
            row = _with(row, own)
        for _, last, column in merges_by_row.get(index, ()):
            if column < len(row):
                spanning.append((last, column, row[column]))
        yield index, row
    yield from ((index, _with([], own)) for index, own in sorted(errors_by_row.items()))


def _with(row: list[Any], cells: Mapping[int, Any]) -> list[Any]:
    row = row + [""] * (max(cells) + 1 - len(row))
    for column, cell in cells.items():
        row[column] = cell
    return row


def head_of(rows: Iterable[Row]) -> list[list[Any]]:
    """Without the empty columns on the right."""
    head: list[list[Any]] = []
    for index, row in rows:
        head += [[] for _ in range(min(index, HEAD_ROWS) - len(head))]
        if index >= HEAD_ROWS:
            break
        head.append(row)
    width = max((place for row in head for place, cell in enumerate(row, 1) if cell != ""), default=0)
    return [row[:width] + [""] * (width - len(row)) for row in head]


class WorkbookSheet(Sheet):
    height = 1

    @abstractmethod
    def rows(self) -> Iterator[Row]:
        """In order. Empty ones may be left out."""

    def blocks(self, skip: int, width: int) -> Generator[Block, None, None]:
        rows = (row for row in self.rows() if row[0] >= skip)
        while part := list(islice(rows, max(1, CELLS_PER_BLOCK // max(width, 1)))):
            indices, cells = zip(*part, strict=True)
            block = Block.from_rows(0, cells, width, 0.0)
            yield Block(np.array(indices, np.int32) + 1, block.columns, min(1.0, indices[0] / self.height))
