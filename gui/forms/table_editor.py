"""A table in a form: rows to edit, or imported records to look through."""

from __future__ import annotations

import csv
import io
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from PySide6.QtGui import QAction, QKeySequence
from PySide6.QtWidgets import QApplication

from engine.basics.errors import InputPath
from engine.inputs.model import Rows
from engine.inputs.records import Records, cell_fields, layout_of_rows, rows_from
from engine.inputs.validation import Problem
from engine.reporting.progress import Progress, Work
from engine.tables.dataset import Dataset
from engine.tables.headers import has_header
from engine.tables.layout import Layout
from engine.tables.reader import FILE_PATTERNS, open_file
from engine.tables.sheet import Source
from engine.tables.stored import embed
from engine.tables.text_source import TextSource
from gui.forms.editors import Binding, Editor
from gui.forms.row_details import RowDetails
from gui.forms.rows_grid import MOST_ROWS_SHOWN, RowsGrid
from gui.forms.rows_model import RowsModel
from gui.forms.table_cache import MOST_ROWS_AT_ONCE
from gui.jobs.waiting import wait_for
from gui.views.table_model import TableModel
from gui.widgets import dialogs
from gui.widgets.controls import Flow, column, label, panel, show_text, tool_button
from gui.widgets.dialogs import file_name
from gui.widgets.grid import Grid, Index
from gui.widgets.theme import icon

MOST_PROBLEMS_SHOWN = 3
PASTED = "the pasted cells"


def _pasted(text: str) -> Work[Source]:
    yield Progress(0.0, "Reading the clipboard")
    return TextSource.from_clipboard(PASTED, text)


def _as_rows(field: Rows, dataset: Dataset) -> Work[list[dict[str, Any]]]:
    yield Progress(0.0, "Listing the rows")
    return rows_from(field, dataset)


class TableEditor(Editor):
    def __init__(self, field: Rows | Records, binding: Binding) -> None:
        super().__init__(field, binding)
        self._table = field
        self._layouts = dict(field.layouts) if isinstance(field, Records) else {"": layout_of_rows(field)}
        self._layout = next(iter(self._layouts.values()))
        self._stored: Any = None
        self._shown: tuple[Dataset | None, str] = (None, "")
        self.model, self.records = RowsModel(self, binding), TableModel(self, binding.services.runner)
        if isinstance(field, Rows):
            self.model.defaults = field.model.with_defaults({})
        self.grid, self.viewer = RowsGrid(self.model), Grid(self.records, MOST_ROWS_SHOWN - 2)
        self.viewer.allow_sorting()
        self.viewer.verticalHeader().hide()
        self.origin = label(role="small", wrap=True)
        self.commands = {
            "import": self._command("Import…", "open", self.import_file),
            "paste": self._command("Paste", "duplicate", self.paste, QKeySequence.StandardKey.Paste),
            "add": self._command("Add row", "add", self.add_row),
            "remove": self._command("Remove", "remove", self.remove_rows),
            "up": self._command("Move up", "up", self.move_up),
            "edit": self._command("Edit rows", "rename", self.make_editable),
            "embed": self._command("Embed", "save", self.embed_file),
            "template": self._command("Template…", "new", self.save_template),
        }
        self._buttons = {name: tool_button(action, with_text=True) for name, action in self.commands.items()}
        bar = Flow(across=0, down=0)
        for widget in self._buttons.values():
            bar.addWidget(widget)
        self._bar = panel(bar)
        self.setLayout(layout := column(self._bar, self.grid, self.viewer, self.origin, self.problem, spacing=3))
        self._problems: Sequence[Problem] = ()
        self._is_flat = isinstance(field, Rows) and field.flat is not None
        has_details = isinstance(field, Rows) and any(part.parts() for part in field.parts().values())
        self.details = RowDetails(field, binding) if isinstance(field, Rows) and has_details else None
        if self.details:
            layout.addWidget(self.details)
        self.grid.setAccessibleName(field.label)
        self.viewer.setAccessibleName(field.label)
        self.grid.paste_wanted.connect(self.paste)
        self.grid.selectionModel().currentChanged.connect(self._cell_chosen)

    def refresh(self, stored: Any, problems: Sequence[Problem], siblings: Mapping[str, Any]) -> None:
        self._stored, is_listed = stored, not isinstance(stored, dict)
        if isinstance(self._table, Records):
            self._layout = self._table.layout(siblings) or self._layout
        dataset = None if is_listed else self.binding.tables.dataset(self.binding.path[0])
        fields = {key: part.field for key, part in self._layout.columns.items()}
        if isinstance(self._table, Rows):
            fields = cell_fields(self._table)
        self.model.refresh(fields, stored if isinstance(stored, list) else [], problems)
        self.grid.setHidden(not is_listed or (not stored and bool(self.field.blank)))
        self.viewer.setHidden(dataset is None)
        self.setFocusProxy(self.grid if is_listed else self._buttons["import"])
        self.grid.fit()
        if dataset is not None and self._shown != (dataset, self.preferences.system):
            self._shown = (dataset, self.preferences.system)
            self.viewer.clear_sorting()
            self.records.show(dataset.as_table(self.field.label), self.preferences.system)
            self.viewer.fit()
        origin = "" if is_listed or problems else "Reading…"
        if is_listed and self.grid.isHidden():
            origin = self.field.help  # With no columns in view, nothing else says what the table is for.
        show_text(self.origin, f"{len(dataset):,} rows from {dataset.source}." if dataset is not None else origin)
        self._offer_commands(is_listed, dataset)
        self._problems = problems
        self._show_details()

    def _show_details(self) -> None:
        problems = self._problems
        if self.details:
            self.details.refresh(
                self.model.rows, min(max(self.grid.currentIndex().row(), 0), len(self.model.rows) - 1), problems
            )
            problems = [problem for problem in problems if not self.details.shows(problem.path)]
        lines = [f"{problem.by_labels}: {problem.message}" for problem in problems[:MOST_PROBLEMS_SHOWN]]
        self.say(problems, lines + ["And more."] * (len(problems) > len(lines)))

    def focus_on(self, path: InputPath) -> None:
        self.setFocus()
        match path[len(self.binding.path) :]:
            case (int(position), str(key), *_) if key in self.model.keys:
                self.grid.setCurrentIndex(self.model.index(position, self.model.keys.index(key)))
            case (int(position), *_) if self.details:
                self.grid.setCurrentIndex(self.model.index(position, 0))
                self.details.form.focus_on(path)

    def add_row(self) -> None:
        """The new row starts as a copy of the current one, since rows tend to differ in one or two cells."""
        rows, unique = self.model.rows, self._table.unique if isinstance(self._table, Rows) else ""
        source = rows[self.grid.currentIndex().row()] if rows else {}
        added = dict(source) if isinstance(source, dict) else {}
        if isinstance(added.get(unique), str):
            added[unique] = f"{added[unique]} {len(rows) + 1}"
        self._store([*rows, added], len(rows))

    def remove_rows(self) -> None:
        if selected := self.grid.selected_block()[0]:
            kept = self.model.rows[: selected.start] + self.model.rows[selected.stop :]
            self._store(kept, min(selected.start, len(kept) - 1))

    def move_up(self) -> None:
        rows, position = list(self.model.rows), self.grid.selected_block()[0].start
        if position > 0:
            rows.insert(position - 1, rows.pop(position))
            self._store(rows, position - 1)

    def make_editable(self) -> None:
        if dataset := self._shown[0]:
            self._store(rows_from(self._table, dataset) if isinstance(self._table, Rows) else dataset.as_rows(), 0)

    def embed_file(self) -> None:
        if dataset := self._shown[0]:
            job = wait_for(self, self.binding.services.runner, "Embedding", embed(dataset))
            if not job.complaint() and job.completed:
                self.binding.store(job.result)

    def import_file(self) -> None:
        if path := dialogs.choose_file_to_open(
            self, "Import", self.preferences.folder(), f"Spreadsheets ({FILE_PATTERNS})"
        ):
            self.preferences.remember_folder(path.parent)
            self._import(partial(open_file, path))

    def paste(self) -> None:
        """Bare cells go in at the selection. Cells under headings replace the table, matched by heading."""
        text = QApplication.clipboard().text()
        is_short = text.count("\n") <= MOST_ROWS_AT_ONCE and len(text) < 100_000
        lines = [line for line in csv.reader(io.StringIO(text, None), "excel-tab") if any(line)] if is_short else []
        rows, columns = self.grid.selected_block()
        room = self._layout.most_rows - rows.start, len(self.model.keys) - columns.start
        if not text.strip():
            dialogs.tell(self, "The clipboard holds no cells. Copy some from a spreadsheet first.")
        elif (
            lines
            and not self._is_flat
            and lines[0] == self.model.titles()
            and all(len(line) <= len(lines[0]) for line in lines)
        ):
            self.grid.fill(lines[1:], 0, 0, keep=False)
        elif not lines or self.grid.isHidden() or any(has_header(lines, layout) for layout in self._layouts.values()):
            self._import(partial(_pasted, text))
        elif len(lines) > room[0] or max(map(len, lines)) > room[1]:
            dialogs.tell(
                self,
                f"Nothing was pasted. The clipboard holds {len(lines):,} rows of {max(map(len, lines))} cells, and "
                f"from the selected cell there is room for {room[0]:,} rows of {room[1]}.",
            )
        else:
            self.grid.fill(lines, rows.start, columns.start)
            if len(lines) > 1 and (older := len(self.model.rows) - len(lines)):
                self.binding.services.announced.emit(
                    f"Pasted {len(lines):,} rows. The table still has {older:,} earlier rows."
                )

    def save_template(self) -> None:
        from engine.exports.template import write_template  # openpyxl is slow to load.

        suggestion = self.preferences.folder() / file_name(self._layout.title, ".xlsx")
        if path := dialogs.choose_file_to_save(self, "Save a blank template", suggestion, "Excel workbooks"):
            job = wait_for(
                self,
                self.binding.services.runner,
                "Saving",
                write_template(path, self._layout, self.preferences.system),
            )
            if complaint := job.complaint():
                dialogs.tell(self, complaint)
            elif job.completed:
                self.binding.services.announced.emit(f"Saved {path}")

    def _import(self, open_source: Callable[[], Work[Source]]) -> None:
        from gui.forms.import_dialog import ImportDialog  # Kept off the start-up path.

        layouts: dict[str, Layout] = dict(sorted(self._layouts.items(), key=lambda item: item[1] is not self._layout))
        dialog = ImportDialog(
            self,
            self.binding.services,
            open_source,
            layouts,
            partial(_as_rows, self._table) if isinstance(self._table, Rows) else embed,
        )
        if dialog.exec() and (imported := dialog.imported):
            burst = object()
            if isinstance(self._table, Records) and self._table.chosen_by:
                self.binding.sibling(self._table.chosen_by).store(imported.layout, burst=burst)
            self.binding.store(imported.stored, burst=burst)
            self.binding.services.document.accept_example(self.binding.identity, self.binding.path, burst)
            self.binding.services.announced.emit(
                f"Imported {len(imported.dataset):,} rows from {imported.dataset.source}."
            )
        dialog.deleteLater()
        self.setFocus()

    def _offer_commands(self, is_listed: bool, dataset: Dataset | None) -> None:
        is_long = isinstance(self._table, Records)
        hidden = {
            "add": not is_listed,
            "remove": not self.model.rows,
            "up": not self.model.rows or is_long or self._is_flat,
            "edit": dataset is None or len(dataset) > MOST_ROWS_AT_ONCE,
            "embed": dataset is None or "file" not in self._stored,
            "template": not (is_long or self._is_flat),
        }
        for name, is_hidden in hidden.items():
            self.commands[name].setVisible(not is_hidden)
            self._buttons[name].setHidden(is_hidden)

    def _store(self, rows: list[Any], current: int) -> None:
        self.binding.store(rows)
        self.grid.setCurrentIndex(self.model.index(current, 0))
        self.grid.setFocus()

    def _command(self, text: str, image: str, command: object, key: QKeySequence.StandardKey | None = None) -> QAction:
        action = self.grid.add_command(text, command, key)
        action.setIcon(icon(image))
        action.setIconText(text)
        self.viewer.addAction(action)
        return action

    def _cell_chosen(self, current: Index) -> None:
        if current.isValid():
            self.binding.services.explained.emit(self.model.fields[current.column()].help)
            self._show_details()
