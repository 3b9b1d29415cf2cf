"""The window's commands, as menus and as the buttons beside the tabs."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Protocol

from PySide6.QtCore import QObject
from PySide6.QtGui import QAction, QActionGroup, QKeySequence
from PySide6.QtWidgets import QBoxLayout, QMenu, QMenuBar, QToolButton

from engine.basics.units import System
from engine.project.examples import EXAMPLES
from engine.studies import KINDS, WORKSPACES, Kind
from gui.shell.export import EXCEL, GEOJSON, PDF, FileKind
from gui.shell.project_files import ProjectFiles
from gui.state.services import Services
from gui.widgets.controls import row, tool_button, without_shortcut
from gui.widgets.grid import end_cell_edit
from gui.widgets.theme import DARK, icon

Key = QKeySequence.StandardKey


class Commands(Protocol):
    """What the menus ask of their window."""

    services: Services
    files: ProjectFiles

    def add_study(self, kind: Kind) -> None: ...
    def duplicate_study(self) -> None: ...
    def compare_studies(self) -> None: ...
    def show_verdicts(self) -> None: ...
    def rename_study(self) -> None: ...
    def delete_study(self) -> None: ...
    def run_study(self) -> None: ...
    def run_all(self) -> None: ...
    def cancel_study(self) -> None: ...
    def export_study(self, kind: FileKind) -> None: ...
    def export_project(self, kind: FileKind) -> None: ...
    def edit_title_block(self) -> None: ...
    def show_library(self) -> None: ...
    def step_tab(self, step: int) -> None: ...
    def step_pane(self, step: int) -> None: ...
    def show_manual(self) -> None: ...
    def show_about(self) -> None: ...
    def close(self) -> bool: ...


class Menus(QObject):
    def __init__(self, bar: QMenuBar, window: Commands) -> None:
        super().__init__(bar)
        self._window = window
        self._add_file_menu(bar.addMenu("&File"))
        self._add_edit_menu(bar.addMenu("&Edit"))
        self._add_study_menu(bar.addMenu("&Study"))
        self._add_view_menu(bar.addMenu("&View"))
        menu = bar.addMenu("&Help")
        self.manual = self._add(menu, "&Manual", window.show_manual, "F1")
        self._add(menu, "&About Polewright", window.show_about)

    def buttons(self) -> QBoxLayout:
        export = tool_button(self.export_menu.menuAction(), with_text=True)
        export.setPopupMode(QToolButton.ToolButtonPopupMode.InstantPopup)
        buttons = (tool_button(self.open, True), tool_button(self.save, True), self.queue_button, export)
        layout = row(*buttons, spacing=2)
        for group in ((self.undo, self.redo), tuple(self.units.values()), (self.dark,)):
            layout.addSpacing(14)
            for action in group:
                layout.addWidget(tool_button(action))
        return layout

    def show_queue(self, has_studies: bool, is_active: bool) -> None:
        """One button starts the queue, and stops it."""
        self.run_all.setEnabled(has_studies)
        wanted = self.cancel_all if is_active else self.run_all
        if (shown := self.queue_button.defaultAction()) is not wanted:
            self.queue_button.removeAction(shown)
            self.queue_button.setDefaultAction(wanted)
        self.cancel_all.setEnabled(is_active)

    def name_exports(self, subject: str) -> None:
        excel, pdf = self.exports[::2]
        excel.setText(f"This &{subject} to Excel…")
        pdf.setText(f"This {subject} as a P&DF report…")

    def _add(
        self, menu: QMenu, text: str, command: Callable[[], object], key: Key | str = "", image: str = ""
    ) -> QAction:
        action = menu.addAction(text)
        action.triggered.connect(end_cell_edit)
        action.triggered.connect(lambda: command())
        action.setShortcuts(QKeySequence.keyBindings(key) if isinstance(key, Key) else [QKeySequence(key)])
        if image:
            action.setIcon(icon(image))
            action.setIconVisibleInMenu(False)
            action.setToolTip(f"{action.iconText()} ({action.shortcut().toString()})" if key else action.iconText())
        return action

    def _add_file_menu(self, menu: QMenu) -> None:
        window, files = self._window, self._window.files
        self._add(menu, "&New", files.new, Key.New)
        self.open = self._add(menu, "&Open…", files.open, Key.Open, "open")
        self.recent = menu.addMenu("&Recent")
        self.recent.aboutToShow.connect(self._list_recent)
        examples = menu.addMenu("E&xamples")
        for name, title in EXAMPLES.items():
            self._add(examples, title, partial(files.open_example, name))
        self.import_job = self._add(menu, "&Import a SPIDAcalc project…", files.import_job)
        menu.addSeparator()
        self.save = self._add(menu, "&Save", files.save, Key.Save, "save")
        self._add(menu, "Save &as…", files.save_as, "Ctrl+Shift+S")
        menu.addSeparator()
        self.library = self._add(menu, "&Library…", window.show_library, "Ctrl+L")
        self._add(menu, "&Title block…", window.edit_title_block)
        self.export_menu = menu.addMenu(icon("export"), "&Export")
        self.export_menu.menuAction().setIconVisibleInMenu(False)
        self.exports = [
            self._add(self.export_menu, text, partial(command, kind), key)
            for text, command, kind, key in (
                ("This &study to Excel…", window.export_study, EXCEL, "Ctrl+E"),
                ("The whole &project to Excel…", window.export_project, EXCEL, "Ctrl+Shift+E"),
                ("This study as a P&DF report…", window.export_study, PDF, "Ctrl+P"),
                ("The whole project as a PDF &report…", window.export_project, PDF, "Ctrl+Shift+P"),
            )
        ]
        self.export_layer = self._add(
            self.export_menu, "This fleet as a &map layer (GeoJSON)…", partial(window.export_study, GEOJSON)
        )
        self.project_exports = self.exports[1::2]
        menu.addSeparator()
        self._add(menu, "&Quit", window.close, "Ctrl+Q")

    def _add_edit_menu(self, menu: QMenu) -> None:
        history = self._window.services.document.history
        self.undo = self._add(menu, "&Undo", history.undo, Key.Undo, "undo")
        self.redo = self._add(menu, "&Redo", history.redo, Key.Redo, "redo")
        self.redo.setShortcuts([QKeySequence("Ctrl+Y"), QKeySequence("Ctrl+Shift+Z")])
        for action, signal in ((self.undo, history.canUndoChanged), (self.redo, history.canRedoChanged)):
            action.setEnabled(False)
            signal.connect(action.setEnabled)

    def _add_study_menu(self, menu: QMenu) -> None:
        window = self._window
        self.run = self._add(menu, "&Run", window.run_study, "F5")
        self.run_all = self._add(menu, "R&un all", window.run_all, "Shift+F5", "run-all")
        self.cancel = self._add(menu, "&Cancel", window.cancel_study, "Esc")
        self.cancel_all = self._add(menu, "Cancel all", window.services.queue.cancel, image="stop")
        self.queue_button = tool_button(self.run_all, with_text=True)
        menu.addSeparator()
        self.add_study = menu.addMenu("&Add")
        for workspace in WORKSPACES:
            if kinds := [kind for kind in KINDS if kind.workspace == workspace]:
                self.add_study.addAction(workspace).setEnabled(False)
                for kind in kinds:
                    self._add(self.add_study, f"    {kind.title}", partial(window.add_study, kind))
        self.study_actions = [
            self._add(menu, "&Duplicate", window.duplicate_study, "Ctrl+D", "duplicate"),
            self._add(menu, "Re&name", window.rename_study, "F2", "rename"),
            self._add(menu, "De&lete", window.delete_study, image="delete"),
        ]
        self.compare = self._add(menu, "Co&mpare", window.compare_studies, "Ctrl+M", "compare")
        self.compare.setToolTip("See the studies of this kind side by side (Ctrl+M)")
        self.verdicts = self._add(menu, "Pass or fail &table", window.show_verdicts, "Ctrl+T", "verdicts")
        self.verdicts.setToolTip("See every pole-loading study in one table (Ctrl+T)")

    def _add_view_menu(self, menu: QMenu) -> None:
        preferences = self._window.services.preferences
        group = QActionGroup(self)
        self.units: dict[System, QAction] = {}
        choices: dict[System, str] = {"us": "&US customary units", "si": "&SI units"}
        for system, text in choices.items():
            action = self.units[system] = self._add(menu, text, partial(preferences.set_system, system))
            action.setIconText(system.upper())
            action.setCheckable(True)
            action.setChecked(system == preferences.system)
            group.addAction(action)
        menu.addSeparator()
        self._add(menu, "Next &pane", partial(self._window.step_pane, 1), "F6")
        self._add(menu, "Previous pane", partial(self._window.step_pane, -1), "Shift+F6")
        self._add(menu, "Next &workspace", partial(self._window.step_tab, 1), "Ctrl+PgDown")
        self._add(menu, "Previous workspace", partial(self._window.step_tab, -1), "Ctrl+PgUp")
        menu.addSeparator()
        self.dark = self._add(menu, "&Dark theme", lambda: preferences.set_dark(self.dark.isChecked()), image="theme")
        self.dark.setCheckable(True)
        self.dark.setChecked(preferences.theme is DARK)

    def _list_recent(self) -> None:
        self.recent.clear()
        for path in self._window.services.preferences.recent_files():
            self._add(self.recent, without_shortcut(str(path)), partial(self._window.files.open, path))
        if self.recent.isEmpty():
            self.recent.addAction("No recent projects").setEnabled(False)
