"""The parts of a table's selected row that do not fit in cells, such as a site's hazards."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from PySide6.QtWidgets import QFrame

from engine.basics.errors import InputPath
from engine.inputs.model import Rows
from engine.inputs.records import cell_fields
from engine.inputs.validation import Problem
from gui.forms.editors import Binding
from gui.widgets.controls import column, label, shrinkable, styled


class RowDetails(QFrame):
    def __init__(self, field: Rows, binding: Binding) -> None:
        super().__init__()
        styled(self, "inset")
        self._field, self._binding = field, binding
        self.keys = [key for key, part in field.parts().items() if part.parts()]
        self._shown: list[str] = []
        self._position = -1
        self.form: Any = None
        self._title = shrinkable(label(role="title"))
        self.setLayout(layout := column(self._title, margins=(10, 4, 0, 4), spacing=0))
        self._layout = layout

    def refresh(self, rows: list[Any], position: int, problems: Sequence[Problem]) -> None:
        # A name from a catalogue is in its cell already.
        cells = cell_fields(self._field)
        row = rows[position] if rows else None
        self._shown = [
            key for key in self.keys if key not in cells or (isinstance(row, dict) and isinstance(row.get(key), dict))
        ]
        self.setHidden(not (rows and self._shown))
        if self.isHidden():
            self._position = -1
            return
        if position != self._position:
            if self.form:
                self.form.hide()
                self.form.deleteLater()
            self._position = position
            self.form = self._binding.make_form(self._field.model, self._binding.child(position), self.keys)
            self._layout.addWidget(self.form)
        self._title.setText(str((isinstance(row, dict) and row.get(self._field.unique)) or f"Row {position + 1}"))
        self.form.refresh(row, self._binding.child(position).own(problems))

    def shows(self, path: InputPath) -> bool:
        steps = path[len(self._binding.path) :]
        return len(steps) > 1 and steps[0] == self._position and steps[1] in self._shown
