"""A line of a side-by-side table: one input or one figure, with a cell for each study."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from engine.basics.units import System
from engine.reporting.formats import GENERAL, Format, is_missing, is_words
from engine.reporting.report import Heading

Column = tuple[Heading, tuple[Any, ...]]


@dataclass(frozen=True)
class Cell:
    value: Any = None  # A number in SI units, words, or None.
    format: Format = GENERAL

    @property
    def is_number(self) -> bool:
        return not (is_missing(self.value) or is_words(self.value))

    def amount(self, system: System) -> str:
        return self.format.amount(self.value, system)

    def without_unit(self, system: System) -> Cell:
        """In the display unit, which the row's label gives."""
        return Cell(self.format.convert(self.value, system), replace(self.format, measure=None, suffix=""))


@dataclass(frozen=True)
class Row:
    label: str
    cells: tuple[Cell, ...]
    group: str = ""  # The heading above it in the form.
    remark: str = ""
    is_main: bool = True  # A headline figure; or an input that differs by choice, and not as the result of another.
    is_note: bool = False  # Words on the figure above it.

    def heading(self, system: System) -> str:
        style = next((cell.format for cell in self.cells if cell.is_number), GENERAL)
        details = "; ".join(filter(None, (style.unit(system), self.remark)))
        return f"{self.group}: " * bool(self.group) + self.label + f" ({details})" * bool(details)


def unit_of(style: Format) -> tuple[object, ...]:
    """Numbers can be set against each other only where this is equal."""
    return style.measure, style.suffix, style.currency, style.style == "percent"


def column_of(key: str, label: str, cells: Sequence[Cell], system: System) -> Column:
    shown = [cell.without_unit(system) for cell in cells]
    return Heading(key, label, row_formats=tuple(cell.format for cell in shown)), tuple(cell.value for cell in shown)


def label_column(label: str, rows: Sequence[Row], system: System) -> Column:
    return Heading("label", label), tuple(row.heading(system) for row in rows)


def side_by_side(label: str, names: Sequence[str], rows: Sequence[Row], system: System) -> list[Column]:
    studies = (
        column_of(f"study_{place}", name, [row.cells[place] for row in rows], system)
        for place, name in enumerate(names)
    )
    return [label_column(label, rows, system), *studies]
