"""Cells on their way into a table, from a file or the clipboard."""

from __future__ import annotations

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtWidgets import QApplication, QWidget

from engine.basics.errors import UserError
from engine.inputs.completion import Answers, Review
from engine.inputs.model import Rows
from engine.inputs.needs import value_at
from engine.inputs.records import Records, rows_from
from engine.project.marks import marked_at, own_part
from engine.reporting.progress import Progress, Work
from engine.studies import find_kind
from engine.tables.dataset import Dataset
from engine.tables.layout import Layout
from engine.tables.sheet import Source
from engine.tables.stored import embed
from gui.forms.editors import Editor
from gui.forms.pasting import Lines, Target, cells_of, is_number
from gui.forms.rows_grid import RowsGrid
from gui.forms.rows_model import RowsModel
from gui.forms.table_cache import MOST_ROWS_AT_ONCE
from gui.widgets import dialogs

PASTED = "the pasted cells"
REPLACE, KEEP = "Replace the table", "Keep them"


def _pasted(text: str) -> Work[Source]:
    from engine.tables.text_source import TextSource  # Kept off the start-up path.

    yield Progress(0.0, "Reading the clipboard")
    return TextSource.from_clipboard(PASTED, text)


def _as_rows(field: Rows, dataset: Dataset) -> Work[list[dict[str, Any]]]:
    yield Progress(0.0, "Listing the rows")
    return rows_from(field, dataset)


def _rows(count: int) -> str:
    return f"{count:,} row{'' if count == 1 else 's'}"


class Destination(Editor):
    """What a transfer needs of the table's editor."""

    body: QWidget
    grid: RowsGrid
    model: RowsModel
    layouts: dict[str, Layout]
    table_layout: Layout
    stored: Any
    is_flat: bool

    def target(self) -> Target:
        raise NotImplementedError


class Transfer:
    def __init__(self, editor: Destination) -> None:
        self._editor, self._binding = editor, editor.binding

    def import_file(self, path: Path) -> None:
        from engine.tables.reader import open_file  # Kept off the start-up path.

        self._editor.preferences.remember_folder(path.parent)
        self._import(partial(open_file, path))

    def paste(self) -> None:
        """Bare cells go in at the selection. A whole table under headings is imported, and replaces this one."""
        editor, text = self._editor, QApplication.clipboard().text()
        is_short = text.count("\n") <= MOST_ROWS_AT_ONCE and len(text) < 100_000
        lines = cells_of(text) if is_short else []
        if not text.strip():
            dialogs.tell(editor, "The clipboard holds no cells. Copy some from a spreadsheet first.")
        elif len(lines) == len(lines[0] if lines else "") == 1 and editor.model.rows:
            cell, burst = editor.grid.currentIndex(), object()
            row, column = max(cell.row(), 0), max(cell.column(), 0)
            editor.model.store_text(row, column, lines[0][0], burst)
            self._binding.accept(row, editor.model.keys[column], burst=burst)
        elif len(lines) > 1 and lines[0] == editor.model.titles() and not editor.is_flat:
            rows = editor.target().filled([], lines[1:], 0, editor.model.keys)
            self._store([cells for cells in rows if cells], f"Pasted {_rows(len(rows))}.")
        elif not (lines and self._paste_block(lines, editor.target())):
            self._import(partial(_pasted, text))

    def _paste_block(self, lines: Lines, target: Target) -> bool:
        """False if the cells need the import's preview."""
        from engine.tables.headers import has_header  # Kept off the start-up path.

        editor, entry = self._editor, self._binding.services.document.study(self._binding.identity)
        own = own_part(editor.stored, value_at(entry.from_example, self._binding.path) if entry else None)
        is_fresh = not isinstance(own, list) or not any(own)
        rows, columns = editor.grid.selected_block()
        top, left = (0 if is_fresh else rows.start), columns.start
        if (
            len(lines) == len(target.required) == 1
            and len(lines[0]) > len(target.fields)
            and all(map(is_number, lines[0]))
        ):
            lines = [[text] for text in lines[0]]  # One column's values, copied from a row.
        width = len(lines[0])
        keys = target.columns_for(lines, left) if is_fresh else list(target.fields)[left : left + width]
        if not is_fresh and left == 0 and width == len(target.required) > 1:
            keys = target.columns_for(lines, left) or keys  # Whole records, less an optional first column.
        if keys is None:
            return False
        count = target.heading_rows(lines, keys)
        is_whole = set(target.required) <= set(keys) or (left == 0 and width >= len(target.required))
        if is_whole or len(keys) < width:
            if count or any(has_header(lines, layout) for layout in editor.layouts.values()):
                return False
        elif (count and (width == 1 and re.search(r"[,;]", lines[0][0]) and not is_number(lines[-1][0]))) or any(
            has_header(lines, layout) for layout in editor.layouts.values() if layout is not target.layout
        ):
            return False
        if len(keys) < width or len(lines) - count > target.layout.most_rows - top:
            dialogs.tell(
                editor,
                f"Nothing was pasted. The clipboard holds {len(lines):,} rows of {width} cells, and from the selected "
                f"cell there is room for {target.layout.most_rows - top:,} rows of {len(target.fields) - left}.",
            )
            return True
        if count:
            lines, keys = target.under_headings(lines[:count], lines[count:], keys)
        if is_fresh and is_whole and (text := target.with_rows_to_leave_out(lines, keys)):
            self._import(partial(_pasted, text))
            return True
        self._put(target, own, lines, top, keys, " The heading was left out." if count else "")
        return True

    def _put(self, target: Target, own: Any, lines: Lines, top: int, keys: list[str], remark: str) -> None:
        """`own` is the table less an example's values, none of which may stay among the user's."""
        editor, pasted = self._editor, _rows(sum(map(any, lines)))
        earlier = own if isinstance(own, list) else []
        below = sum(map(bool, earlier[len(lines) :]))
        if isinstance(own, dict):
            question = f"Replace the imported table with the {pasted} on the clipboard?"
            if dialogs.ask(editor, question, [REPLACE, dialogs.CANCEL]) != REPLACE:
                return
        elif top == 0 and len(lines) > 1 and below and set(target.required) <= set(keys):
            question = f"You are pasting {pasted}. That would leave {_rows(below)} of the earlier table under them."
            answer = dialogs.ask(editor, question, [REPLACE, KEEP, dialogs.CANCEL])
            if answer == dialogs.CANCEL:
                return
            earlier = [] if answer == REPLACE else earlier
        rows = [cells for cells in target.filled(earlier, lines, top, keys) if cells]
        if self._binding.status.is_marked(self._binding.path):
            remark += " The example's values were removed."
        if (older := len(rows) - sum(map(any, lines))) > 0:
            remark += f" The table still has {_rows(older)} from before."
        self._store(rows, f"Pasted {pasted}.{remark}")

    def _store(self, stored: Any, notice: str, burst: object = None) -> None:
        burst = burst or object()
        self._binding.store(stored, burst=burst)
        self._binding.accept(burst=burst)
        self._binding.services.announced.emit(notice)
        self._editor.focus_on(self._binding.path)

    def complete(self, dataset: Dataset) -> None:
        """Asks the import's questions again, of the records that the study has."""
        from gui.forms.import_dialog import ImportDialog, Imported  # Kept off the start-up path.

        editor, records = self._editor, Imported("", dataset, self._editor.stored)
        dialog = ImportDialog(
            editor.body, self._binding.services, records, editor.layouts, embed, review=self._review()
        )
        if dialog.exec():
            self._apply(dialog.review, object())
        dialog.deleteLater()

    def _review(self) -> Callable[[Dataset, Answers], Work[Review]] | None:
        field, inputs, folder = self._editor.field, self._binding.study_inputs(), self._binding.services.document.folder
        review = field.review if isinstance(field, Records) else None
        if review is None:
            return None
        kept = self._kept()
        return lambda dataset, answers: review(dataset, inputs, folder, replace(answers, kept=kept))

    def _kept(self) -> dict[str, dict[str, dict[str, Any]]]:
        from engine.library.copying import ready_rows  # Kept off the start-up path.
        from engine.library.file import own_library

        entry = self._binding.services.document.study(self._binding.identity)
        try:
            return ready_rows(own_library(), find_kind(entry.kind).inputs) if entry else {}
        except UserError as error:  # A damaged library must not stop an import.
            self._binding.services.announced.emit(str(error))
            return {}

    def _apply(self, review: Review | None, burst: object) -> None:
        document = self._binding.services.document
        if review and review.changes and (entry := document.study(self._binding.identity)):
            merged = {**entry.inputs, **review.changes}
            inputs = {key: value for key, value in merged.items() if value is not None or key not in review.changes}
            marks = marked_at(replace(entry, inputs=inputs), review.examples).from_example
            document.edit_study(entry.identity, "edit", burst, inputs=inputs, from_example=marks)

    def _import(self, open_source: Callable[[], Work[Source]]) -> None:
        from gui.forms.import_dialog import ImportDialog  # Kept off the start-up path.

        editor, field = self._editor, self._editor.field
        layouts = dict(sorted(editor.layouts.items(), key=lambda item: item[1] is not editor.table_layout))
        store = partial(_as_rows, field) if isinstance(field, Rows) else embed
        dialog = ImportDialog(
            editor.body, self._binding.services, open_source, layouts, store, bool(editor.stored), self._review()
        )
        if dialog.exec() and (imported := dialog.imported):
            burst = object()
            self._apply(dialog.review, burst)
            if isinstance(field, Records) and field.chosen_by:
                choice = self._binding.sibling(field.chosen_by)
                choice.store(imported.layout, burst=burst)
                choice.accept(burst=burst)
            notice = f"Imported {len(imported.dataset):,} rows from {imported.dataset.source}."
            self._store(imported.stored, notice, burst)
        dialog.deleteLater()
        editor.focus_on(self._binding.path)
