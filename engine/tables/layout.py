"""What a study wants from a table, and the choices that a user can make about reading one."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Mask
from engine.basics.errors import FieldError
from engine.fields.base import Field
from engine.reporting.progress import Work

MOST_ROWS = 10_000_000
MOST_COLUMNS = 1000
MOST_FILE_BYTES = 1_000_000_000
MOST_UNPACKED_BYTES = 2_000_000_000
MOST_CELLS_IN_SHEET = 60_000_000
MOST_FAULTS_LISTED = 10
FILE_PATTERNS = "*.xlsx *.xlsm *.xls *.ods *.csv *.tsv *.txt"
LAYER_PATTERNS = "*.geojson *.geojsonl *.geojsons *.ndjson *.jsonl *.json *.shp *.dbf *.zip *.gpkg *.kml *.kmz"
EVERY_SHEET = "*"
JOINER = " | "
OWN = "own:"  # In a project, this starts the name of a column that is the owner's own, and none of the layout's.
MOST_OWN_VALUES = 1000  # Such a column is kept only if it has no more different values than this.
MEANING_OF = "meaning of "  # With a word after it, the key of the question about that word.
EMPTY_CELLS = "empty cells"  # Stands for the word, where the question is about having none.

# Rows that break a rule between columns: which rows, the column to blame, and why.
Fault = tuple[Mask, str, str]


class Columns(Protocol):
    """What a rule between columns may ask of a table that has been read."""

    @property
    def columns(self) -> Mapping[str, Any]: ...

    def numbers(self, key: str, default: float = ...) -> NDArray[np.float64]: ...


class OwnReader(Protocol):
    """Stands in for `find_header` and `SheetReader`, for a layout whose files have conventions of their own.

    The sheet and the header are those of the layers above this module.
    """

    def header(self, sheet: Any, layout: Layout, choices: Choices) -> Any: ...

    def read(self, sheet: Any, header: Any, layout: Layout, choices: Choices, source: str) -> Work[Any]: ...


@dataclass(frozen=True)
class Column:
    field: Field
    required: bool = True  # The table must have this column.
    may_be_blank: bool = False
    zero_if_asked: bool = False  # A count that people leave empty for none.
    # A blank, a word such as M or a code such as -99 may stand for no value. The layout must leave those rows out.
    may_be_missing: bool = False
    has_codes: bool = False  # Only the codes may, and the layout must leave their rows out too.
    zero_words: tuple[str, ...] = ()  # Such as "none" for ice, which is not missing.
    blank_words: frozenset[str] = frozenset()  # More words for an empty cell, such as "not inspected".
    # For a flag in people's own words: what yes and no are called when a word is asked about, and a test of whether
    # a word needs asking although the field can read it, given the heading and the column's other words.
    asked_as: tuple[str, str] | None = None
    is_doubtful: Callable[[str, str, Collection[str]], bool] = lambda *_: False
    blank_means: str = ""  # For an end that has not come. Follows "read as", in the note on placeholders.
    # The values that stand for a blank, such as 999 for the end of an interval that has none.
    blank_codes: Callable[[NDArray[np.float64]], Mask] | None = None
    is_group: bool = False  # Several columns of a file may be joined into it, and spellings of a name are merged.
    # Every column of a file that fits is read, since any may hold the fact that matters, as two columns of status do.
    # Their texts are joined by `JOINER`, and of flags any yes counts.
    hears_all: bool = False
    # Its headings are used for other things too, so a file's column is taken only if its unit and first cells fit.
    # Of several that do, the one with the likeliest heading is taken.
    must_fit: bool = False
    keeps_unit: bool = False  # Plain numbers, such as map coordinates, whose heading's unit is kept and not applied.
    if_missing: str = ""  # Advice, for the message that the column was not found.

    @property
    def takes_several(self) -> bool:
        return self.is_group or self.hears_all

    most_groups: int = 0  # Lets a long table with more be refused before its end.


@dataclass(frozen=True, eq=False)
class Layout:
    title: str
    columns: Mapping[str, Column]
    check: Callable[[Columns], Iterable[Fault]] = lambda _: ()
    # Rows that hold no usable record, such as a missing year: which, and a phrase to follow "left out as".
    left_out: Callable[[Columns], Iterable[tuple[Mask, str]]] = lambda _: ()
    most_rows: int = MOST_ROWS
    # A bad cell does not refuse the table. It is listed in the dataset, and the study must set its row aside.
    keeps_bad_rows: bool = False
    # Other keys that a project file's own rows may use for a column, as another study spells it.
    other_keys: Mapping[str, str] = field(default_factory=dict)
    keeps_own_columns: bool = False  # The file's other columns come along as text, for rules to look at.
    pools_sheets: bool = False  # One thing's rows may lie in several sheets, so a sheet is no group.
    own_reader: Callable[[], OwnReader] | None = None  # Made when needed, to keep it off the start-up path.
    # Where headings alone could mislead: whether a sheet's titles and its first cells, by key, are of this layout.
    suits: Callable[[list[str], Mapping[str, list[str]]], bool] = lambda *_: True

    def required_labels(self) -> str:
        return ", ".join(column.field.label for column in self.columns.values() if column.required)


@dataclass(frozen=True)
class Choices:
    """Whatever is left empty is worked out from the file."""

    header_row: int | None = None  # Counted from 1. 0 means that there are no headings.
    # Key -> the file's columns, each by heading or by its number from 1. An empty tuple leaves the key out.
    columns: Mapping[str, tuple[str | int, ...]] = field(default_factory=dict)
    answers: Mapping[str, str] = field(default_factory=dict)  # By the key of a `Question`.
    is_embedded: bool = False  # The text lies in a project, where a question that can be spared is not asked.


class TableError(FieldError):
    """A table cannot be read."""


class ColumnsError(TableError):
    """Columns must be chosen. A batch run names them by key; the import dialog has labels and drop-downs."""

    def __init__(self, in_batch: str, in_dialog: str) -> None:
        super().__init__(in_batch)
        self._in_batch, self._in_dialog = in_batch, in_dialog

    def for_dialog(self) -> str:
        """After the file and the sheet, if they have been put in front of the message."""
        return str(self).removesuffix(self._in_batch) + self._in_dialog


class Question(TableError):
    """The file can be read in more than one way. The window asks; a batch run says which key settles it."""

    def __init__(self, key: str, label: str, text: str, options: Mapping[str, str]) -> None:
        values = " or ".join(
            f'"{value}" ({meaning})' if meaning != value else f'"{value}"' for value, meaning in options.items()
        )
        super().__init__(f'{text} To choose, set "{key}" beside "file" to {values}, or import the file in the window.')
        self.key, self.label, self.text, self.options = key, label, text, options

    def answer(self, choices: Choices) -> str:
        """The user's answer. Raises this question if there is none."""
        if choices.answers.get(self.key) not in self.options:
            raise self
        return choices.answers[self.key]


def column_letters(index: int) -> str:
    """0 is A, 26 is AA."""
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)
