"""The small button by which a row, a group or an item reaches the library."""

from __future__ import annotations

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QLabel, QLayout, QMenu, QToolButton

from gui.forms.library.place import Place
from gui.widgets.controls import row
from gui.widgets.grid import end_cell_edit
from gui.widgets.theme import icon


class LibraryButton(QToolButton):
    def __init__(self, place: Place, can_use: bool = True) -> None:
        super().__init__()
        self._place = place
        self.use, self.save = QAction("From library…", self), QAction("Save to library…", self)
        self.use.triggered.connect(self._use)
        self.save.triggered.connect(self._save)
        self.use.setVisible(can_use)
        self._menu = QMenu(self)
        self._menu.addAction(place.shelf.replace("_", " ").capitalize()).setEnabled(False)
        self._menu.addActions([self.use, self.save])
        self.setMenu(self._menu)
        self.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        self.setIcon(icon("library"))
        self.setIconSize(QSize(14, 14))
        self.setText("Library")
        self.setToolTip("Take one from your library, or save this one there" if can_use else "Save it to your library")
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    def put_on(self, heading: QLabel) -> None:
        """At the right of a heading, whose height it leaves as it is."""
        self.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.setProperty("role", "heading")
        self.setAccessibleName(f"Library for {heading.text()}")
        layout = row(None, self)
        layout.setSizeConstraint(QLayout.SizeConstraint.SetNoConstraint)
        heading.setLayout(layout)

    def _use(self) -> None:
        from gui.forms.library.commands import use_entry  # Kept off the start-up path.

        end_cell_edit()
        use_entry(self.window(), self._place)

    def _save(self) -> None:
        from gui.forms.library.commands import save_entry  # Kept off the start-up path.

        end_cell_edit()
        save_entry(self.window(), self._place)
