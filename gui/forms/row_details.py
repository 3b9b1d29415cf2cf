"""The parts of a table's selected row that do not fit in cells, such as a site's hazards."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from PySide6.QtWidgets import QFrame

from engine.errors import InputPath
from engine.inputs.model import Rows
from engine.inputs.validation import Problem
from gui.forms.editors import Binding
from gui.widgets import column, label, shrinkable, styled


class RowDetails(QFrame):
    def __init__(self, field: Rows, binding: Binding) -> None:
        super().__init__()
        styled(self, "inset")
        self._field, self._binding = field, binding
        self.keys = [key for key, part in field.parts().items() if part.parts()]
        self._position = -1
        self.form: Any = None
        self._title = shrinkable(label(role="title"))
        self.setLayout(layout := column(self._title, margins=(10, 4, 0, 4), spacing=0))
        self._layout = layout

    def refresh(self, rows: list[Any], position: int, problems: Sequence[Problem]) -> None:
        self.setHidden(not rows)
        if not rows:
            return
        if position != self._position:
            if self.form:
                self.form.hide()
                self.form.deleteLater()
            self._position = position
            self.form = self._binding.make_form(self._field.model, self._binding.child(position), self.keys)
            self._layout.addWidget(self.form)
        row = rows[position]
        self._title.setText(str((isinstance(row, dict) and row.get(self._field.unique)) or f"Row {position + 1}"))
        self.form.refresh(row, self._binding.child(position).own(problems))

    def shows(self, path: InputPath) -> bool:
        steps = path[len(self._binding.path) :]
        return len(steps) > 1 and steps[0] == self._position and steps[1] in self.keys
