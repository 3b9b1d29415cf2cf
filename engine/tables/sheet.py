"""What every kind of file looks like to the reader: sheets of cells, delivered in blocks."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Collection, Generator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.reporting.progress import Work
from engine.tables.layout import Choices

HEAD_ROWS = 200  # The header must be among these, which are also the preview.
FEATURE_ID = "Feature ID"  # The heading of a map feature's own id, name or number.


@dataclass(frozen=True)
class Block:
    """Consecutive rows, column by column. A cell is text, a number, a boolean or a date; empty is ""."""

    rows: NDArray[np.int32]  # As a spreadsheet numbers them.
    columns: Sequence[Sequence[Any]]
    fraction: float  # How much of the sheet has been read.

    @classmethod
    def from_rows(cls, first: int, rows: Sequence[Sequence[Any]], width: int, fraction: float) -> Block:
        columns = list(zip_longest(*rows, fillvalue=""))
        columns += [("",) * len(rows)] * (width - len(columns))
        return cls(np.arange(first, first + len(rows), dtype=np.int32), columns, fraction)

    def row(self, position: int) -> list[Any]:
        return [column[position] for column in self.columns]


class Sheet(ABC):
    name: str = ""
    head: list[list[Any]]
    notes: tuple[str, ...] = ()
    # Where commas separate cells, a point is the decimal mark unless the cells show otherwise.
    implies_decimal_point: bool = False
    is_pasted: bool = False  # Its numbers are written in this computer's way, unless the cells show otherwise.
    summaries: Collection[tuple[int, int]] = ()  # Row and column, from 0, of each formula that sums up its column.
    is_sifted: bool = False  # Its rows were told from summaries when they were imported.
    added: tuple[int, ...] = ()  # The columns that a map layer's features give, beside its attributes.

    @abstractmethod
    def count_rows(self, most: int) -> Work[int]:
        """A quick count of the rows that are not empty. It may fall short, but passes `most` if they plainly do."""

    def load(self) -> Work[None]:
        """Comes before `blocks`."""
        yield from ()

    @abstractmethod
    def blocks(self, skip: int, width: int) -> Generator[Block, None, None]:
        """The rows after the first `skip`, at least `width` cells wide."""


class Source(ABC):
    name: str
    sheet_names: tuple[str, ...] = ("",)

    @abstractmethod
    def sheet(self, name: str, choices: Choices) -> Work[Sheet]: ...
