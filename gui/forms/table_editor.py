"""A table in a form: rows to edit, or imported records to look through."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import count
from typing import Any

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from engine.basics.errors import InputPath
from engine.fields.base import Field, Text
from engine.inputs.model import Rows
from engine.inputs.needs import value_at
from engine.inputs.records import Records, cell_fields, layout_of_rows, rows_from
from engine.inputs.validation import Problem
from engine.tables.dataset import Dataset
from engine.tables.layout import FILE_PATTERNS, LAYER_PATTERNS, OWN
from engine.tables.stored import embed
from gui.forms.editors import Binding
from gui.forms.library.button import LibraryButton
from gui.forms.library.place import Place
from gui.forms.pasting import Target
from gui.forms.row_details import RowDetails
from gui.forms.rows_grid import MOST_ROWS_SHOWN, RowsGrid
from gui.forms.rows_model import RowsModel
from gui.forms.table_cache import MOST_ROWS_AT_ONCE
from gui.forms.table_commands import TableCommands
from gui.forms.table_transfer import Destination, Transfer
from gui.forms.wide_table import WideTable
from gui.jobs.waiting import wait_for
from gui.state.document import with_value
from gui.views.table_model import TableModel
from gui.widgets import dialogs
from gui.widgets.controls import button, column, label, panel, row, set_state, show_text, tooltip
from gui.widgets.dialogs import file_name
from gui.widgets.grid import ROW_HEIGHT, Grid, Index, end_cell_edit

MOST_PROBLEMS_SHOWN = 3
AROUND_WIDE_ROWS = 190  # Pixels that the wide view keeps for its commands, headings and messages.


def _next_name(name: str, names: Sequence[Any]) -> str:
    """After "Guy 1" comes "Guy 2"."""
    stem = re.sub(r" \d{1,2}$", "", name)
    return next(new for number in count(len(names) + 1) if (new := f"{stem} {number}") not in names)


class TableEditor(Destination):
    def __init__(self, field: Rows | Records, binding: Binding) -> None:
        super().__init__(field, binding)
        self._table = field
        self.layouts = dict(field.layouts) if isinstance(field, Records) else {"": layout_of_rows(field)}
        self.table_layout = next(iter(self.layouts.values()))
        self.stored: Any = None
        self.is_flat = isinstance(field, Rows) and field.flat is not None
        self.transfer = Transfer(self)
        self.wide: WideTable | None = None
        self._shown: tuple[Dataset | None, str] = (None, "")
        self._problems: Sequence[Problem] = ()
        self._is_asked_for = self._is_all_unfolded = False
        self._is_compact = binding.status.is_compact
        self._unfolded: set[str] = set()  # The columns marked `more` that have come into view.
        self.model, self.records = RowsModel(self, binding), TableModel(self, binding.services.runner)
        if isinstance(field, Rows):
            self.model.defaults, self.model.implied = field.model.with_defaults({}), field.model.implied
        self.grid = RowsGrid(self.model)
        self.viewer: Grid | None = None  # Made with the first imported records, since a grid is slow to style.
        self._most_imported = MOST_ROWS_SHOWN - 2
        self.origin = label(role="small", wrap=True)
        commands = {
            "import": self.import_file,
            "paste": self.paste,
            "add": self.add_row,
            "remove": self.remove_rows,
            "up": self.move_up,
            "edit": self.make_editable,
            "complete": self.complete,
            "embed": self.embed_file,
            "template": self.save_template,
            "wide": self.open_wide,
        }
        self.commands = TableCommands(self.grid, commands)
        if isinstance(field, Rows) and field.shelf and binding.status.offers_library:
            place = Place(field.shelf, field.model, binding, lambda: self.grid.currentIndex().row())
            self.library = LibraryButton(place)
            self.grid.addActions([self.library.use, self.library.save])
            if self._is_compact:
                self.commands.buttons["library"] = self.library
            else:  # The heading above has the button, and this one only lends its actions to the grid.
                self.library.setParent(self)
                self.library.hide()
        self.more_columns = button("More columns", self._toggle_columns, "link")
        self.accept = button("Accept", binding.accept, "link")
        self.accept.setToolTip(tooltip(binding.status.mark_help))
        footer = row(self.origin, None)
        footer.setStretch(0, 1000)
        if self._is_compact:
            bar = self.commands.compact_bar(field, (self.accept, self.more_columns))
        else:
            bar = self.commands.full_bar()
            footer.addWidget(self.more_columns)
            footer.addWidget(self.accept)
        self._first_button = self.commands.buttons["add" if self._is_compact else "import"]
        self.body = QWidget()
        self._stack = column(panel(bar), self.grid, footer, self.problem, spacing=3)
        self.body.setLayout(self._stack)
        self._holder = column(self.body)
        self.setLayout(self._holder)
        has_details = isinstance(field, Rows) and any(part.parts() for part in field.parts().values())
        self.details = RowDetails(field, binding) if isinstance(field, Rows) and has_details else None
        if self.details:
            self._stack.addWidget(self.details)
        self.grid.setAccessibleName(field.label)
        self.grid.columns_held.connect(self._show_rows, Qt.ConnectionType.QueuedConnection)
        self.grid.selectionModel().currentChanged.connect(self._cell_chosen)

    def refresh(self, stored: Any, problems: Sequence[Problem], siblings: Mapping[str, Any]) -> None:
        self.stored, self._problems, is_listed = stored, problems, not isinstance(stored, dict)
        if isinstance(self._table, Records):
            self.table_layout = self._table.layout(siblings) or self.table_layout
        dataset = None if is_listed else self.binding.tables.dataset(self.binding.path[0])
        self._show_rows()
        # A table that may stay empty takes no room until a row is asked for.
        is_idle = (bool(self.field.blank) or self._is_compact) and not (stored or problems or self._is_asked_for)
        self.grid.setHidden(not is_listed or is_idle)
        if self.wide is None:
            self.setFocusProxy(self.grid if not self.grid.isHidden() else self._first_button)
        is_marked = self.binding.status.is_marked(self.binding.path)
        self._show_records(dataset, is_marked)
        origin = "" if is_listed or problems else "Reading…"
        if not (stored or problems or self._is_compact):
            origin = self.field.help  # Nothing else says what a table that may stay empty is for.
        if dataset is not None:
            origin = f"{len(dataset):,} rows{f' from {dataset.source}' * bool(dataset.source)}."
        show_text(self.origin, origin)
        if self.accept:
            self.accept.setHidden(not is_marked)
        self._offer_commands(is_listed, dataset)
        self._show_details()

    def target(self) -> Target:
        fields = self._fields()
        in_order = {key: fields[key] for key in self.model.keys} | fields
        return Target(in_order, self.model.required, self.table_layout, self.preferences.system)

    def focus_on(self, path: InputPath) -> None:
        (self._first_button if self.grid.isHidden() else self.grid).setFocus()
        match path[len(self.binding.path) :]:
            case (int(position), str(key), *_) if self.details and self._go_to_details(position, key, path):
                self.details.form.focus_on(path)
            case (int(position), str(key), *_) if key in self.model.keys:
                self.grid.setCurrentIndex(self.model.index(position, self.model.keys.index(key)))
            case _ if not self.grid.currentIndex().isValid() or not self.model.rows:
                first = next(iter(self.model.required), None) if not self.model.rows else None
                self.grid.setCurrentIndex(self.model.index(0, self.model.keys.index(first) if first else 0))

    def add_row(self) -> None:
        """A row of a short table starts as a copy of the current one, since they tend to differ in a cell or two."""
        rows = self.model.rows
        if isinstance(self._table, Records) or not rows:
            self._is_asked_for = True
            self.grid.show()
            self.model.offer_row()
            self.grid.fit()
            self._offer_commands(True, None)
            self._select(len(rows))
            return
        source, unique = rows[min(self.grid.currentIndex().row(), len(rows) - 1)], self._table.unique
        added = dict(source) if isinstance(source, dict) else {}
        if isinstance(added.get(unique), str):
            added[unique] = _next_name(added[unique], [value_at(cells, (unique,)) for cells in rows])
        self._store([*rows, added], len(rows))

    def remove_rows(self) -> None:
        if self._is_removable():
            self.binding.store(None)
        elif selected := self.grid.selected_block()[0]:
            kept = self.model.rows[: selected.start] + self.model.rows[selected.stop :]
            self._store(kept, min(selected.start, len(kept) - 1))

    def move_up(self) -> None:
        rows, position = list(self.model.rows), self.grid.selected_block()[0].start
        if 0 < position < len(rows):
            rows.insert(position - 1, rows.pop(position))
            self._store(rows, position - 1)

    def make_editable(self) -> None:
        """An example's table gives an example's rows."""
        binding, document = self.binding, self.binding.services.document
        if (dataset := self._shown[0]) and (entry := document.study(binding.identity)):
            rows = rows_from(self._table, dataset) if isinstance(self._table, Rows) else dataset.as_rows()
            marks = with_value(
                entry.from_example, binding.path, rows if binding.status.is_marked(binding.path) else None
            )
            inputs = with_value(entry.inputs, binding.path, rows)
            document.edit_study(binding.identity, "edit rows", inputs=inputs, from_example=marks)
            self._select(0)

    def complete(self) -> None:
        if dataset := self.binding.tables.dataset(self.binding.path[0]):
            self.transfer.complete(dataset)

    def embed_file(self) -> None:
        if dataset := self._shown[0]:
            job = wait_for(self, self.binding.services.runner, "Embedding", embed(dataset))
            if not job.complaint() and job.completed:
                self.binding.store(job.result)

    def import_file(self) -> None:
        if path := dialogs.choose_file_to_open(
            self.body,
            "Import",
            self.preferences.folder(),
            f"Spreadsheets and map layers ({FILE_PATTERNS} {LAYER_PATTERNS})",
        ):
            self.transfer.import_file(path)

    def paste(self) -> None:
        end_cell_edit()
        self.transfer.paste()

    def open_wide(self) -> None:
        self.setFocusProxy(None)  # type: ignore[arg-type]
        self.setMinimumHeight(self.height())  # So that the form behind keeps its place.
        self.wide = WideTable(self, self.field.label, self.body, self.binding, self.paste)
        self.wide.finished.connect(self._close_wide)
        self._unfold_columns()
        rows = (self.wide.height() - AROUND_WIDE_ROWS) // ROW_HEIGHT
        self._set_most_rows(
            max(rows // 2 if self.details and not self.details.isHidden() else rows, MOST_ROWS_SHOWN), 0
        )
        self.wide.open()
        self.focus_on(self.binding.path)

    def save_template(self) -> None:
        from engine.exports.template import write_template  # openpyxl is slow to load.

        suggestion = self.preferences.folder() / file_name(self.table_layout.title, ".xlsx")
        if path := dialogs.choose_file_to_save(self, "Save a blank template", suggestion, "Excel workbooks"):
            job = wait_for(
                self,
                self.binding.services.runner,
                "Saving",
                write_template(path, self.table_layout, self.preferences.system),
            )
            if complaint := job.complaint():
                dialogs.tell(self, complaint)
            elif job.completed:
                self.binding.services.announced.emit(f"Saved {path}")

    def _show_records(self, dataset: Dataset | None, is_marked: bool) -> None:
        if self.viewer is None:
            if dataset is None:
                return
            self.viewer = Grid(self.records, self._most_imported)
            self.viewer.allow_sorting()
            self.viewer.verticalHeader().hide()
            self.viewer.setAccessibleName(self.field.label)
            self.viewer.addActions(list(self.commands.actions.values()))
            self._stack.insertWidget(self._stack.indexOf(self.grid) + 1, self.viewer)
        set_state(self.viewer, "example", is_marked)
        self.viewer.setHidden(dataset is None)
        if dataset is not None and self._shown != (dataset, self.preferences.system):
            self._shown = (dataset, self.preferences.system)
            self.viewer.clear_sorting()
            self.records.show(dataset.as_table(self.field.label, self.preferences.system), self.preferences.system)
            self.viewer.fit()

    def _is_removable(self) -> bool:
        """Imported records that the study can do without are removed whole."""
        return isinstance(self._table, Records) and bool(self.field.blank) and isinstance(self.stored, dict)

    def _fields(self) -> dict[str, Field]:
        if isinstance(self._table, Rows):
            return cell_fields(self._table)
        first = self.stored[:MOST_ROWS_AT_ONCE] if isinstance(self.stored, list) else []
        keys = dict.fromkeys(key for cells in first if isinstance(cells, dict) for key in cells if key.startswith(OWN))
        own = {key: Text(key.removeprefix(OWN), "A column of your own, for rules.") for key in keys}
        return {key: part.field for key, part in self.table_layout.columns.items()} | own

    def _show_rows(self) -> None:
        """A column marked `more` stays out of sight only while no row has a value of its own or a problem there."""
        fields, rows = self._fields(), self.stored if isinstance(self.stored, list) else []
        if isinstance(self._table, Rows):
            model_fields = self._table.model.model_fields
            self.model.required = [key for key in fields if model_fields[key].is_required()]
        else:
            self.model.required = [key for key, part in self.table_layout.columns.items() if part.required]
        depth, defaults = len(self.binding.path), self.model.defaults
        wanted = {*self.model.required, *(step for problem in self._problems for step in problem.path[depth:][1:2])}
        for key in (key for key, part in fields.items() if part.more and key not in self._unfolded):
            values = (
                (place, value) for place, cells in enumerate(rows) if (value := value_at(cells, (key,))) is not None
            )
            if key in wanted or any(
                self.binding.status.is_changed(fields[key], (*self.binding.path, place, key), value, defaults.get(key))
                for place, value in values
            ):
                self._unfolded.add(key)
        if self._is_compact and isinstance(self._table, Rows):
            # A column that no row has a use for, such as another rule's, is left out.
            filled = [self._table.model.with_defaults(cells) for cells in rows or [{}]]
            fields = {key: part for key, part in fields.items() if key in wanted or any(map(part.applies, filled))}
        shown = {key: part for key, part in fields.items() if not part.more or key in self._unfolded}
        self.grid.show_rows(shown, rows, self._problems)
        is_idle = (self._is_compact or bool(self.field.blank)) and not rows
        can_fold = self._is_compact and self._is_all_unfolded
        self.more_columns.setText("Fewer columns" if can_fold else "More columns")
        is_whole = len(shown) == len(fields) and not can_fold
        self.more_columns.setHidden(is_whole or isinstance(self.stored, dict) or is_idle)
        self.grid.fit()

    def _toggle_columns(self) -> None:
        self._unfold_columns(not (self._is_compact and self._is_all_unfolded))

    def _unfold_columns(self, is_all: bool = True) -> None:
        self._is_all_unfolded = is_all and any(part.more for part in self._fields().values())
        self._unfolded = set(self._fields()) if is_all else set()
        self._show_rows()

    def _show_details(self) -> None:
        problems = self._problems
        if self.details:
            self.details.refresh(
                self.model.rows, min(max(self.grid.currentIndex().row(), 0), len(self.model.rows) - 1), problems
            )
            problems = [problem for problem in problems if not self.details.shows(problem.path)]
        problems = self.binding.status.errors(problems) or problems
        lines = [
            problem.message
            if problem.path == self.binding.path and problem.is_missing
            else f"{problem.by_labels}: {problem.message}"
            for problem in problems[:MOST_PROBLEMS_SHOWN]
        ]
        self.say(problems, lines + ["And more."] * (len(problems) > len(lines)))

    def _go_to_details(self, position: int, key: str, path: InputPath) -> bool:
        self.grid.setCurrentIndex(self.model.index(position, 0))
        is_in_cell = key in self.model.keys and len(path) == len(self.binding.path) + 2
        return self.details is not None and self.details.shows(path) and not is_in_cell

    def _close_wide(self) -> None:
        wide, self.wide = self.wide, None
        self._holder.addWidget(self.body)
        self.body.show()
        if self._is_compact:
            self._unfold_columns(False)
        self.setMinimumHeight(0)
        self._set_most_rows(MOST_ROWS_SHOWN, 2)
        self.setFocusProxy(self._first_button if self.grid.isHidden() else self.grid)
        self.setFocus()
        if wide:
            wide.deleteLater()

    def _set_most_rows(self, rows: int, fewer_imported: int) -> None:
        self.grid.most_rows, self._most_imported = rows, rows - fewer_imported
        self.grid.fit()
        if self.viewer:
            self.viewer.most_rows = self._most_imported
            self.viewer.fit()
        is_viewing = self.viewer is not None and not self.viewer.isHidden()
        self._offer_commands(not isinstance(self.stored, dict), self._shown[0] if is_viewing else None)

    def _offer_commands(self, is_listed: bool, dataset: Dataset | None) -> None:
        is_long = isinstance(self._table, Records)
        is_reviewed = isinstance(self._table, Records) and bool(self._table.review) and not self.field.blank
        has_gaps = is_reviewed and self.binding.tables.dataset(self.binding.path[0]) is not None
        hidden = {
            "add": not (self.model.rows or (is_listed and self.grid.isHidden())),
            "remove": not (self.model.rows or self._is_removable()),
            "up": len(self.model.rows) < 2 or is_long or self.is_flat,
            "edit": dataset is None or len(dataset) > MOST_ROWS_AT_ONCE,
            "complete": not has_gaps,
            "embed": dataset is None or "file" not in self.stored,
            "template": not (is_long or self.is_flat) or (is_listed and bool(self.stored)) or has_gaps,
            "wide": self.wide is not None or (is_listed and self.grid.isHidden()),
        }
        if self._is_compact:
            hidden |= dict.fromkeys(("import", "paste"), bool(self.model.rows) and self.wide is None)
        self.commands.offer(hidden, in_menu=["import", "paste", *["template"] * is_long])

    def _store(self, rows: list[Any], current: int) -> None:
        self.binding.store(rows)
        self._select(current)

    def _select(self, position: int) -> None:
        self.grid.setCurrentIndex(self.model.index(max(position, 0), 0))
        self.grid.setFocus()

    def _cell_chosen(self, current: Index) -> None:
        if current.isValid():
            self.binding.services.explained.emit(self.model.fields[current.column()].help)
            self._show_details()
