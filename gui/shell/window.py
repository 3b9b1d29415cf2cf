"""The main window: workspace tabs over the open project."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, Qt, QTimer
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QMainWindow, QStackedWidget, QTabBar

from engine.basics.errors import listed
from engine.basics.logs import log_path
from engine.basics.version import __version__
from engine.project.examples import new_study
from engine.project.file import SUFFIX, StudyEntry
from engine.project.links import dependants_of
from engine.project.verdicts import TITLE as VERDICTS
from engine.studies import WORKSPACES, Kind
from gui.shell.export import EXCEL, PDF, Exporter, FileKind
from gui.shell.importing import JOB_SUFFIXES
from gui.shell.menus import Menus
from gui.shell.project_files import ProjectFiles
from gui.shell.recovery import Recovery
from gui.shell.study_page import StudyPage
from gui.shell.verdict_page import VerdictPage
from gui.shell.warming import warm_up
from gui.shell.welcome import Welcome
from gui.shell.workspace import OTHER, Workspace, workspace_of
from gui.state.services import Services
from gui.widgets import dialogs
from gui.widgets.controls import column, panel, row
from gui.widgets.focus import move_focus

if TYPE_CHECKING:
    from gui.shell.comparing import ComparisonPage
    from gui.shell.manual import Manual

FIRST_SIZE = (1366, 768)
WARM_UP_MILLISECONDS = 50


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.services = services = Services(self)
        self.document = services.document
        self.files = ProjectFiles(self, services)
        self.exporter = Exporter(self, services)
        self.recovery = Recovery(self, services, self.files)
        self.menus = Menus(self.menuBar(), self)
        self.manual: Manual | None = None
        self._is_closed = False
        self._workspaces: dict[str, Workspace] = {}
        self.tabs = QTabBar(drawBase=False, expanding=False, usesScrollButtons=False)
        for name in WORKSPACES:
            self.tabs.addTab(name)
        self.welcome = Welcome(services.preferences, self.files, self.add_study)
        self._identities: set[int] = set()
        self._stack = QStackedWidget()
        self._stack.addWidget(self.welcome)
        self._bar = bar = panel(row(self.tabs, None, self.menus.buttons(), margins=(0, 0, 8, 0)), "bar")
        bar.setFixedHeight(40)
        self.setCentralWidget(panel(column(bar, self._stack, spacing=0)))
        self.setAcceptDrops(True)
        self.tabs.currentChanged.connect(self._show_tab)
        self.document.changed.connect(self._refresh)
        self.document.touched.connect(self.show_study)
        self.document.loaded.connect(self._show_first)
        self.document.history.cleanChanged.connect(self._show_title)
        services.runs.changed.connect(self._enable_commands)
        services.runs.changed.connect(self._show_title)
        services.runs.disagreed.connect(self._tell_of_disagreement)
        services.queue.changed.connect(self._enable_commands)
        services.imported.connect(self._show_import)
        services.export_asked.connect(self._export_results)
        self.exporter.changed.connect(self._enable_commands)
        self.recovery.failed.connect(self.statusBar().showMessage)
        services.announced.connect(self.statusBar().showMessage)
        QTimer.singleShot(WARM_UP_MILLISECONDS, self, self._warm_up)
        self._restore_geometry()
        self._refresh()

    def workspace(self) -> Workspace | None:
        current = self._stack.currentWidget()
        return current if isinstance(current, Workspace) else None

    def entry(self) -> StudyEntry | None:
        workspace = self.workspace()
        return workspace.current_entry() if workspace else None

    def page(self) -> StudyPage | None:
        workspace = self.workspace()
        return workspace.current_page() if workspace else None

    def comparison(self) -> ComparisonPage | None:
        workspace = self.workspace()
        return workspace.comparison() if workspace else None

    def verdicts(self) -> VerdictPage | None:
        workspace = self.workspace()
        return workspace.verdicts() if workspace else None

    def show_verdicts(self) -> None:
        if workspace := self._listing_workspace():
            workspace.show_verdicts()
            self._choose_tab(workspace.name)

    def _listing_workspace(self) -> Workspace | None:
        return next((workspace for workspace in self._workspaces.values() if workspace.has_verdicts), None)

    def _show_first(self) -> None:
        """A job opens at its table."""
        workspace, studies = self._listing_workspace(), self.document.project.studies
        if workspace and workspace.is_job:
            self.show_verdicts()
        elif studies:
            self.show_study(studies[0].identity)

    def _show_import(self, identity: int, notes: list[str]) -> None:
        self.show_verdicts()
        self.statusBar().showMessage(notes[0])
        if verdicts := self.verdicts():
            verdicts.show_notes(notes, identity)
            return
        self.show_study(identity)
        if notes[1:]:
            dialogs.tell(self, "\n\n".join(notes))

    def show_study(self, identity: int) -> None:
        if entry := self.document.study(identity):
            self._workspaces[workspace_of(entry)].select(identity)
            self._choose_tab(workspace_of(entry))

    def _choose_tab(self, name: str) -> None:
        self.tabs.setCurrentIndex([self.tabs.tabText(index) for index in range(self.tabs.count())].index(name))

    def add_study(self, kind: Kind) -> None:
        self.document.add_study(new_study(kind))
        if page := self.page():
            page.form.form.focus_on(())

    def duplicate_study(self) -> None:
        if entry := self.entry():
            self.document.add_study(entry, after=entry.identity)

    def compare_studies(self) -> None:
        """Those that are selected, or else those of the current study's kind."""
        from engine.project.comparison import obstacle  # Kept off the start-up path.
        from gui.shell.comparing import rivals_of

        workspace, entry, comparison = self.workspace(), self.entry(), self.comparison()
        if workspace and entry and not (comparison and not comparison.obstacle()):
            rivals = rivals_of(entry, self.document.project.studies)
            if reason := obstacle([entry.kind] * len(rivals)):
                dialogs.tell(self, reason)
            else:
                workspace.select_several(rivals)

    def rename_study(self) -> None:
        if workspace := self.workspace():
            workspace.begin_rename()

    def delete_study(self) -> None:
        if entry := self.entry():
            self.document.remove_study(entry.identity)
            names = listed(study.name for study in dependants_of(entry, self.document.project.studies))
            broken = f" It was linked from: {names}." * bool(names)
            self.statusBar().showMessage(f'Deleted "{entry.name}".{broken} Undo brings it back.', 10_000)

    def run_study(self) -> None:
        if page := self.page() or self.comparison() or self.verdicts():
            page.run()

    def run_all(self) -> None:
        self.services.queue.run_all()

    def cancel_study(self) -> None:
        """The run of the study in view, or without one any export, or else the queue."""
        page = self.page()
        if page and self.services.runs.state(page.identity).job:
            page.cancel()
        elif (comparison := self.comparison()) and comparison.has_runs():
            comparison.cancel()
        elif self.exporter.job:
            self.exporter.cancel()
        else:
            self.services.queue.cancel()

    def export_study(self, kind: FileKind = EXCEL) -> None:
        comparison = self.comparison()
        if comparison and (reason := comparison.obstacle()):
            dialogs.tell(self, reason)
        elif comparison:
            from engine.project.comparison import NAME  # Kept off the start-up path.
            from gui.shell.comparing import led_by_comparison

            self.exporter.export(comparison.entries(), NAME, led_by_comparison(kind))
        elif verdicts := self.verdicts():
            self.exporter.export(verdicts.entries, f"{self.document.name} - {VERDICTS}", kind.verdicts_only())
        elif entry := self.entry():
            self.exporter.export([entry], entry.name, kind)

    def _export_results(self, as_pdf: bool) -> None:
        self.export_study(PDF if as_pdf else EXCEL)

    def export_project(self, kind: FileKind = EXCEL) -> None:
        self.exporter.export(self.document.project.studies, self.document.name, kind)

    def show_library(self) -> None:
        from gui.library.dialog import LibraryDialog  # Kept off the start-up path.

        dialog = LibraryDialog(self, self.services)
        dialog.exec()
        dialog.deleteLater()

    def edit_title_block(self) -> None:
        dialog = dialogs.TitleBlockDialog(self, self.document.project.title_block)
        if dialog.exec():
            self.document.set_title_block(dialog.block())
        dialog.deleteLater()

    def show_manual(self) -> None:
        from gui.shell.manual import Manual, anchor_of  # Qt's text classes are slow to load.

        self.manual = self.manual or Manual(self)
        self.manual.show()
        if workspace := self.workspace():
            self.manual.show_page(f"{anchor_of(workspace.name)}.md")
        self.manual.raise_()

    def step_tab(self, step: int) -> None:
        if self.tabs.count():
            self.tabs.setCurrentIndex((self.tabs.currentIndex() + step) % self.tabs.count())

    def step_pane(self, step: int) -> None:
        if workspace := self.workspace():
            workspace.step_pane(step)

    def show_about(self) -> None:
        dialogs.inform(self, f"Polewright {__version__}\n\nUnexpected faults are logged in\n{log_path()}")

    def focusNextPrevChild(self, forward: bool) -> bool:
        workspace = self.workspace()
        return move_focus(self, [self._bar, *(workspace.panes() if workspace else self.welcome.panes)], forward)

    def changeEvent(self, event: QEvent) -> None:
        """A linked file may have been edited while the user was in another program."""
        super().changeEvent(event)
        if event.type() == QEvent.Type.ActivationChange and self.isActiveWindow() and not self._is_closed:
            self.services.runs.check_files()

    def closeEvent(self, event: QCloseEvent) -> None:
        if self._is_closed:
            return
        if not self._may_close():
            event.ignore()
            return
        self.shut_down()

    def shut_down(self) -> None:
        """Stop the threads and forget the recovery copy, with no questions."""
        self._is_closed = True
        self.services.queue.stop()
        self.services.runner.shut_down()
        self.recovery.close()
        # The history announces a change as it is destroyed, when nothing is left to hear it.
        self.document.history.blockSignals(True)
        self.services.preferences.remember_layout("window", self.saveGeometry())
        self.services.preferences.flush()

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        if [url.toLocalFile().lower().endswith((SUFFIX, *JOB_SUFFIXES)) for url in event.mimeData().urls()] == [True]:
            event.acceptProposedAction()

    def dropEvent(self, event: QDropEvent) -> None:
        self.files.open(Path(event.mimeData().urls()[0].toLocalFile()))

    def _warm_up(self) -> None:
        """It waits for any table that is being read, which would make each of its slices several times as long."""
        if self._is_closed:
            return
        if self.services.runner.is_idle():
            self.services.runner.start(warm_up(), in_window=True)
        else:
            QTimer.singleShot(WARM_UP_MILLISECONDS, self, self._warm_up)

    def _may_close(self) -> bool:
        question = "An export is still being written. Close without it?"
        if self.exporter.job and dialogs.ask(self, question, ["Close", dialogs.CANCEL]) == dialogs.CANCEL:
            return False
        return self.files.may_discard()

    def _restore_geometry(self) -> None:
        if not self.restoreGeometry(self.services.preferences.layout("window")):
            self.resize(*FIRST_SIZE)
            room = self.screen().availableSize()
            if room.width() <= FIRST_SIZE[0] or room.height() <= FIRST_SIZE[1] + 40:
                self.setWindowState(Qt.WindowState.WindowMaximized)

    def _refresh(self) -> None:
        used = {workspace_of(entry) for entry in self.document.project.studies}
        for name in used - set(self._workspaces):
            self._workspaces[name] = Workspace(
                self.services,
                name,
                self.menus.add_study,
                self.menus.study_actions,
                self.menus.compare,
                self.menus.verdicts,
            )
            self._workspaces[name].selection_changed.connect(self._enable_commands)
            self._stack.addWidget(self._workspaces[name])
        for workspace in self._workspaces.values():
            workspace.refresh()
        if OTHER in used and self.tabs.count() == len(WORKSPACES):
            self.tabs.addTab(OTHER)
        elif OTHER not in used:
            self.tabs.removeTab(len(WORKSPACES))
        studies, earlier = self.document.project.studies, self._identities
        self._identities = {entry.identity for entry in studies}
        if studies and self._identities.isdisjoint(earlier):
            self._choose_tab(workspace_of(studies[0]))  # Or opening would first build a form that nobody sees.
        self._show_tab()
        self._show_title()

    def _show_tab(self) -> None:
        name, studies = self.tabs.tabText(self.tabs.currentIndex()), self.document.project.studies
        if any(workspace_of(entry) == name for entry in studies):
            self._workspaces[name].open()
            self._stack.setCurrentWidget(self._workspaces[name])
        else:
            self.welcome.offer(name, is_project_empty=not studies)
            self._stack.setCurrentWidget(self.welcome)
        self._enable_commands()

    def _tell_of_disagreement(self, identity: int) -> None:
        if entry := self.document.study(identity):
            self.statusBar().showMessage(f'The answer of "{entry.name}" differs from the saved one.')

    def _show_title(self) -> None:
        self.setWindowTitle(f"{self.document.name.replace('[*]', '')}[*] - Polewright")
        self.setWindowModified(self.document.is_modified or self.services.runs.has_unsaved_results())

    def _enable_commands(self) -> None:
        entry, menus = self.entry(), self.menus
        for action in (*menus.study_actions, menus.compare):
            action.setEnabled(entry is not None)
        comparison, verdicts = self.comparison(), self.verdicts()
        for action in menus.exports[::2]:
            action.setEnabled(bool(entry or verdicts))
        menus.verdicts.setEnabled(self._listing_workspace() is not None)
        menus.run.setEnabled(bool(self.page() or comparison or verdicts))
        menus.name_exports("comparison" if comparison else "table" if verdicts else "study")
        menus.export_layer.setVisible(comparison is None and entry is not None and entry.kind == "fleet-risk")
        queue, has_studies = self.services.queue, bool(self.document.project.studies)
        queue.in_view = entry.identity if entry else None
        for action in (*menus.project_exports, menus.export_menu.menuAction()):
            action.setEnabled(has_studies)
        menus.show_queue(has_studies, queue.is_active)
        is_running = (
            comparison.has_runs() if comparison else bool(entry and self.services.runs.state(entry.identity).job)
        )
        menus.cancel.setEnabled(is_running or queue.is_active or self.exporter.job is not None)
