"""Cells that lie far from a sheet's table, as a slip of the keyboard leaves them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Iterable, Mapping, Sequence

from engine.basics.errors import listed
from engine.tables.layout import MOST_CELLS_IN_SHEET, MOST_COLUMNS, TableError, column_letters

Cell = tuple[int, int]  # Row and column, from 0.
MOST_STRAYS = 20
EMPTY_ROWS, EMPTY_COLUMNS = 1000, 100  # What lies between the table and a stray cell, at least.


def first_stray_column(counts: Mapping[int, int]) -> int | None:
    """`counts` has the filled cells of each column."""
    columns, first, total = sorted(counts), None, 0
    for before, column in reversed(list(zip([0, *columns], columns, strict=False))):
        if (total := total + counts[column]) > MOST_STRAYS:
            break
        if column - before > EMPTY_COLUMNS:
            first = column
    return first


def strays_below(last_cells: Sequence[Cell]) -> list[Cell]:
    """Of a sheet's last filled cells, in order. Cells side by side may be a record, so they are not strays."""
    in_row, first = Counter(row for row, _ in last_cells), len(last_cells)
    for place in range(len(last_cells) - 1, 0, -1):
        if in_row[last_cells[place][0]] > 1:
            break
        if last_cells[place][0] - last_cells[place - 1][0] > EMPTY_ROWS:
            first = place
    return list(last_cells[first:])


def cell_names(cells: Iterable[Cell]) -> list[str]:
    return [f"{column_letters(column)}{row + 1}" for row, column in sorted(cells)]


def stray_notes(cells: Collection[Cell]) -> tuple[str, ...]:
    return (f"Stray cells far from the table were left out: {listed(cell_names(cells))}.",) if cells else ()


def check_extent(rows: int, columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise TableError(f"It has more than the limit of {MOST_COLUMNS:,} columns.")
    if rows * columns > MOST_CELLS_IN_SHEET:
        raise TableError(
            f"It spreads over {rows:,} rows and {columns:,} columns, which is over the limit of "
            f"{MOST_CELLS_IN_SHEET:,} cells. Delete what lies far from the table, or save it as CSV."
        )
