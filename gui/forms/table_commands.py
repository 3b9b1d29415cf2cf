"""A table's commands: in its menu, and as buttons above it."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLayout, QWidget

from engine.fields.base import Field
from gui.widgets.controls import Flow, label, row, tool_button, tooltip
from gui.widgets.grid import ROW_HEIGHT, Grid
from gui.widgets.theme import icon

_LOOKS = {
    "import": ("Import…", "open"),
    "paste": ("Paste", "duplicate"),
    "add": ("Add row", "add"),
    "remove": ("Remove", "remove"),
    "up": ("Move up", "up"),
    "edit": ("Edit rows", "rename"),
    "complete": ("Fill in gaps…", "add"),
    "embed": ("Embed", "save"),
    "template": ("Template…", "new"),
    "wide": ("Widen", "wide"),
}


class TableCommands:
    def __init__(self, grid: Grid, commands: Mapping[str, Callable[[], None]]) -> None:
        self.actions: dict[str, QAction] = {}
        for name, (text, image) in _LOOKS.items():
            self.actions[name] = action = grid.add_command(text, commands[name])
            action.setIcon(icon(image))
            action.setIconText(text)
        self.buttons = {name: tool_button(action, with_text=name != "up") for name, action in self.actions.items()}
        for widget in self.buttons.values():
            widget.setIconSize(QSize(14, 14))
            widget.setMinimumHeight(ROW_HEIGHT)
        self.buttons["wide"].setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextOnly)  # So that they fit one line.

    def full_bar(self) -> QLayout:
        bar = Flow(across=0, down=0)
        for widget in self.buttons.values():
            bar.addWidget(widget)
        return bar

    def compact_bar(self, field: Field, links: Sequence[QWidget]) -> QLayout:
        """The table's name and its commands on one line, which is all that an empty table takes."""
        title = label(field.label, "section")
        title.setToolTip(tooltip(field.help))
        for name in ("remove", "wide"):
            self.buttons[name].setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonIconOnly)
        self.buttons["add"].setToolTip("Add a row, which starts as a copy of the selected one")
        for widget in links:
            widget.setFixedHeight(ROW_HEIGHT)
        names = sorted(self.buttons, key=lambda name: name not in ("add", "remove", "up"))
        return row(title, None, *links, *(self.buttons[name] for name in names), spacing=0)

    def offer(self, hidden: Mapping[str, bool], in_menu: Sequence[str]) -> None:
        """Those `in_menu` stay there even when their buttons are hidden."""
        for name, is_hidden in hidden.items():
            self.actions[name].setVisible(not is_hidden or name in in_menu)
            self.buttons[name].setHidden(is_hidden)
