"""Tables as inputs. They are loaded ahead of validation, because loading takes time and reports progress."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

from engine.basics.arrays import Mask
from engine.basics.errors import FieldError, FieldErrors
from engine.fields.base import Field, Text
from engine.inputs.completion import Reviewer
from engine.inputs.model import Inputs, Rows, fields_of
from engine.inputs.named import CatalogueItem
from engine.reporting.progress import Work
from engine.tables.dataset import Dataset
from engine.tables.layout import MOST_FAULTS_LISTED, Column, Layout, TableError
from engine.tables.notes import is_routine
from engine.tables.stored import likeliest_layout, load_table


@dataclass(frozen=True, eq=False, kw_only=True)
class Records(Field):
    """A table of any length, validated as columns. It validates to a `Dataset`."""

    layouts: Mapping[str, Layout]
    chosen_by: str = ""  # The input that names the layout, where there are several.
    # From the study's stored inputs, the owner's own columns that they name. Listed rows may have those too.
    own_columns: Callable[[Mapping[str, Any]], tuple[str, ...]] = lambda _: ()
    review: Reviewer | None = None  # Asks for what the records lack, as they are imported.

    def layout(self, inputs: Mapping[str, Any]) -> Layout | None:
        if not self.chosen_by:
            return next(iter(self.layouts.values()))
        return self.layouts.get(str(inputs.get(self.chosen_by)))

    def parts(self) -> Mapping[str, Field]:
        return {key: column.field for layout in self.layouts.values() for key, column in layout.columns.items()}

    def is_left_empty(self, stored: Any) -> bool:
        return stored is None or (bool(self.blank) and stored == [])

    def read(self, stored: Any) -> Dataset | None:
        if self.is_left_empty(stored):
            return None
        if isinstance(stored, Dataset):
            return stored
        raise stored if isinstance(stored, FieldError) else FieldError("Choose the layout of the table.")

    def listed(self, value: Any) -> Any:
        return value.as_table(self.label)


def refuse_rows(key: str, dataset: Dataset, rows: Mask, column: str, message: str) -> None:
    """For a model's `check`: raise an error for each of the first rows that do not fit the other inputs."""
    numbers = dataset.rows[rows][:MOST_FAULTS_LISTED]
    if numbers.size:
        raise FieldErrors([FieldError(message, key, int(number) - 1, column) for number in numbers])


def cell_fields(field: Rows) -> dict[str, Field]:
    """The parts of a row that fit in a cell. A catalogue item does, by its name."""
    return {key: part for key, part in field.parts().items() if not part.parts() or isinstance(part, CatalogueItem)}


def as_cell(field: Field) -> Field:
    return Text(field.label, field.help, aliases=field.aliases) if isinstance(field, CatalogueItem) else field


@cache
def layout_of_rows(field: Rows) -> Layout:
    """Lets the shared reader fill a table whose rows are models."""
    if field.flat:
        return field.flat[0]
    needs = {key: info.is_required() for key, info in field.model.model_fields.items()}
    columns = {key: Column(as_cell(part), needs[key], not needs[key]) for key, part in cell_fields(field).items()}
    return Layout(field.label, columns, most_rows=field.most)


def rows_from(field: Rows, dataset: Dataset) -> list[dict[str, Any]]:
    return field.flat[1](dataset.as_rows()) if field.flat else dataset.as_rows()


@dataclass(frozen=True)
class TableToLoad:
    key: str
    field: Field
    stored: Any
    layout: Layout
    own: tuple[str, ...] = ()

    def load(self, folder: Path | None) -> Work[Dataset | FieldError]:
        """An error is returned, so that validation reports it beside any others."""
        try:
            return (yield from load_table(self.stored, self.layout, folder, self.own))
        except FieldError as error:
            refusal = error.with_traceback(None)
        if isinstance(self.field, Records) and self.field.chosen_by:
            key = yield from likeliest_layout(self.stored, self.layout, self.field.layouts, folder)
            if key:
                return TableError(
                    f'Its columns are those of "{self.field.layouts[key].title}". Choose that, or in a project file '
                    f'set "{self.field.chosen_by}" to "{key}". As it is: {refusal}'
                )
        return refusal

    def for_validation(self, loaded: Dataset | FieldError) -> Any:
        try:
            return (
                rows_from(self.field, loaded)
                if isinstance(self.field, Rows) and isinstance(loaded, Dataset)
                else loaded
            )
        except FieldError as error:
            return error


def tables_to_load(model: type[Inputs], stored: Mapping[str, Any]) -> Iterator[TableToLoad]:
    values = model.with_defaults(stored)
    for key, field in fields_of(model).items():
        if isinstance(field, Rows) and isinstance(stored.get(key), dict):
            yield TableToLoad(key, field, stored[key], layout_of_rows(field))
        elif (
            isinstance(field, Records) and not field.is_left_empty(stored.get(key)) and (layout := field.layout(values))
        ):
            own = field.own_columns(values) if isinstance(stored[key], list) else ()
            yield TableToLoad(key, field, stored[key], layout, own)


@dataclass(frozen=True)
class Loaded:
    inputs: dict[str, Any]
    notes: list[str]
    routine_notes: list[str]  # How each file was laid out, which needs nobody's attention.


def load_tables(
    model: type[Inputs], stored: Mapping[str, Any], folder: Path | None, known: Mapping[str, Dataset] | None = None
) -> Work[Loaded]:
    """The inputs ready for `validate`, and what the reader had to say.

    Files are relative to `folder`. `known` has the tables that have been read already, by key.
    """
    result = Loaded(inputs=dict(stored), notes=[], routine_notes=[])
    for table in tables_to_load(model, stored):
        loaded = known[table.key] if known and table.key in known else (yield from table.load(folder))
        result.inputs[table.key] = table.for_validation(loaded)
        for routine, sentences in ((False, result.notes), (True, result.routine_notes)):
            if isinstance(loaded, Dataset) and (
                notes := [note for note in loaded.notes if is_routine(note) == routine]
            ):
                sentences.append(f"Reading {loaded.source}: {' '.join(notes)}")
    return result
