"""One tab: its studies in a list on the left, and the chosen study's page."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt, QTimer, Signal
from PySide6.QtGui import QAction, QResizeEvent
from PySide6.QtWidgets import (
    QLineEdit,
    QListWidgetItem,
    QMenu,
    QPushButton,
    QStackedWidget,
    QWidget,
)

from engine.basics.errors import UserError
from engine.project.file import StudyEntry
from engine.project.verdicts import COLUMNS, FEWEST_LISTED
from engine.reporting.formats import worded
from engine.studies import KINDS, find_kind
from gui.shell.study_list import ATTENTION, DETAIL, IDENTITY, LIST_WIDTH, StudyList
from gui.shell.study_page import StudyPage
from gui.shell.study_states import Redescribed, state_in_words, verdict_of
from gui.shell.verdict_page import VerdictPage, is_match
from gui.state.services import Services
from gui.widgets.controls import column, label, panel, row, styled, tool_button, tooltip
from gui.widgets.grid import Role
from gui.widgets.theme import icon

if TYPE_CHECKING:
    from gui.shell.comparing import ComparisonPage

OTHER = "Other"  # The tab of studies whose kind this version does not know.
NARROW_LIST_WIDTH, NARROW_WINDOW = 160, 1250
SETTLING_MILLISECONDS = 120  # Longer than the gap between a held key's repeats.
MANY_STUDIES = 15  # More than the list shows at once.
MOST_PAGES_KEPT = 12
ONLY = QItemSelectionModel.SelectionFlag.ClearAndSelect
_KINDS = {kind.key: kind for kind in KINDS}


def workspace_of(entry: StudyEntry) -> str:
    return _KINDS[entry.kind].workspace if entry.kind in _KINDS else OTHER


class Workspace(QWidget):
    selection_changed = Signal()

    def __init__(
        self,
        services: Services,
        name: str,
        add_menu: QMenu,
        study_actions: list[QAction],
        compare: QAction,
        verdicts: QAction,
    ) -> None:
        super().__init__()
        self._services, self.name = services, name
        self._pages: dict[int, QWidget] = {}  # The one that was last looked at comes last.
        self._identities: list[int] = []
        self._items: dict[int, QListWidgetItem] = {}
        self._due = Redescribed()
        self._checks: list[StudyEntry] = []  # The studies that the table of pass or fail lists.
        self._verdicts: VerdictPage | None = None
        self.filter = QLineEdit(placeholderText="Find by name", clearButtonEnabled=True)
        self.filter.setAccessibleName("Find a study by name")
        self._filter_row = panel(row(self.filter, margins=(10, 0, 10, 0)))
        self.verdicts_button = tool_button(verdicts, with_text=True)
        self._is_open = False
        self._comparison: ComparisonPage | None = None
        self.studies = StudyList(services.preferences)
        self._settling = QTimer(self, singleShot=True, interval=SETTLING_MILLISECONDS)
        self._settling.timeout.connect(self._show_current)
        self.studies.addActions([*study_actions, compare])
        self.compare_button = tool_button(compare, with_text=True)
        add = styled(QPushButton(icon("add"), "Add study"), "menu")
        add.setMenu(add_menu)
        tools = row(None, *(tool_button(action) for action in study_actions), None, margins=4)
        views = column(*(row(None, each, None) for each in (self.verdicts_button, self.compare_button)), spacing=0)
        self._side = side = panel(
            column(row(add, margins=(10, 10, 10, 4)), self._filter_row, self.studies, views, tools), "side"
        )
        side.setFixedWidth(LIST_WIDTH)
        self._stack = QStackedWidget()
        self.setLayout(row(side, self._stack, spacing=0))
        self.studies.itemSelectionChanged.connect(self._show_current)
        self.studies.itemChanged.connect(self._renamed)
        self.filter.textChanged.connect(self._apply_filter)
        services.runs.changed.connect(self._run_changed)
        for signal in (services.queue.changed, services.preferences.changed):
            signal.connect(self._restate)

    @property
    def has_verdicts(self) -> bool:
        return len(self._checks) >= FEWEST_LISTED

    @property
    def is_job(self) -> bool:
        return len(self._checks) >= MANY_STUDIES

    def verdicts(self) -> VerdictPage | None:
        return self._verdicts if self._stack.currentWidget() is self._verdicts else None

    def show_verdicts(self) -> None:
        """No study is selected meanwhile, so that a click on any opens it."""
        if self._verdicts is None:
            self._verdicts = VerdictPage(self._services)
            self._verdicts.opened.connect(self._open_row)
            self._stack.addWidget(self._verdicts)
        self._verdicts.show_studies(self._checks, self.filter.text())
        self._stack.setCurrentWidget(self._verdicts)
        self.studies.clearSelection()
        self._verdicts.grid.setFocus()
        self.selection_changed.emit()

    def _open_row(self, identity: int) -> None:
        self.select(identity)
        self.studies.setFocus()

    def current_entry(self) -> StudyEntry | None:
        item = None if self.verdicts() else self._current_item()
        return self._services.document.study(item.data(IDENTITY)) if item else None

    def _current_item(self) -> QListWidgetItem:
        """A Ctrl-click that takes a study out of the selection leaves the cursor on it."""
        item, selected = self.studies.currentItem(), self.studies.selectedItems()
        return selected[0] if selected and not (item and item.isSelected()) else item

    def comparison(self) -> ComparisonPage | None:
        return self._comparison if self._stack.currentWidget() is self._comparison else None

    def current_page(self) -> StudyPage | None:
        page = self._stack.currentWidget()
        return page if isinstance(page, StudyPage) else None

    def open(self) -> None:
        """No page is made until its tab is first chosen."""
        if not self._is_open:
            self._is_open = True
            self._show_current()

    def select(self, identity: int) -> None:
        """A comparison that holds the study stays in view."""
        if not ((comparison := self.comparison()) and identity in comparison.identities):
            if self._items[identity].isHidden() and self._items[identity] is not self._current_item():
                self.filter.clear()
            self.studies.setCurrentRow(self._identities.index(identity), ONLY)

    def select_several(self, identities: list[int]) -> None:
        """With none, the current study alone."""
        selection, model = QItemSelection(), self.studies.model()
        for position in (
            map(self._identities.index, identities) if identities else [self.studies.row(self._current_item())]
        ):
            selection.select(model.index(position, 0), model.index(position, 0))
        self.studies.selectionModel().select(selection, ONLY)

    def begin_rename(self) -> None:
        self.studies.editItem(self._current_item())

    def panes(self) -> list[QWidget]:
        page = self.current_page()
        return [
            self._side,
            *((page.form, page.results) if page else filter(None, [self.comparison(), self.verdicts()])),
        ]

    def step_pane(self, step: int) -> None:
        """A form can be a hundred presses of Tab long."""
        page, focus, place = self.current_page(), self.focusWidget(), 0
        if page and focus:
            place = (page.form.isAncestorOf(focus) + 2 * page.results.isAncestorOf(focus) + step) % 3
        if page and place == 1:
            page.form.form.focus_on(())
        elif page and place == 2:
            page.results.take_focus()
        elif (comparison := self.comparison()) and not comparison.isAncestorOf(focus):
            comparison.take_focus()
        elif (verdicts := self.verdicts()) and not verdicts.isAncestorOf(focus):
            verdicts.grid.setFocus()
        else:
            self.studies.setFocus()

    def refresh(self) -> None:
        entries = [entry for entry in self._services.document.project.studies if workspace_of(entry) == self.name]
        identities = [entry.identity for entry in entries]
        is_new_list = identities != self._identities
        self.studies.blockSignals(True)
        if is_new_list:
            self._rebuild(identities)
        for entry in self._due.among(entries):
            self._describe(self._items[entry.identity], entry)
        self.studies.blockSignals(False)
        self._checks = [entry for entry in entries if entry.kind in COLUMNS]
        self.verdicts_button.setVisible(self.has_verdicts)
        self._filter_row.setVisible(len(entries) >= MANY_STUDIES)
        if len(entries) < MANY_STUDIES:
            self.filter.clear()
        if is_new_list and self.filter.text():
            self._apply_filter()
        elif self._verdicts:
            self._verdicts.show_studies(self._checks, self.filter.text())
        if is_new_list:
            self._show_current()

    def _restate(self) -> None:
        self._due = Redescribed()
        self.refresh()
        self.studies.viewport().update()

    def _run_changed(self, identity: int) -> None:
        if identity in self._items and (entry := self._services.document.study(identity)):
            was_blocked = self.studies.blockSignals(True)
            self._describe(self._items[identity], entry)
            self.studies.blockSignals(was_blocked)

    def _apply_filter(self) -> None:
        words = self.filter.text()
        for item in self._items.values():
            if item.isHidden() == is_match(item.text(), words):
                item.setHidden(not item.isHidden())
        if self._verdicts:
            self._verdicts.show_studies(self._checks, words)

    def _drop_page(self, identity: int) -> None:
        if page := self._pages.pop(identity, None):
            self._stack.removeWidget(page)
            page.deleteLater()
            self._services.runs.set_due(identity, False)

    def _rebuild(self, identities: list[int]) -> None:
        position = max(self.studies.currentRow(), 0)
        stays_at_table = self.verdicts() is not None
        current = self._identities[position] if self._identities else None
        for gone in set(self._identities) - set(identities):
            self._services.runs.cancel(gone)
            self._drop_page(gone)
        if not set(identities).intersection(self._identities):
            self.filter.clear()
        self._identities, self._items, self._due = identities, {}, Redescribed()
        self.studies.clear()
        for identity in identities:
            item = self._items[identity] = QListWidgetItem(self.studies)
            item.setData(IDENTITY, identity)
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        self.studies.setCurrentRow(
            identities.index(current) if current in identities else min(position, len(identities) - 1), ONLY
        )
        if stays_at_table:
            self.studies.clearSelection()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._side.setFixedWidth(LIST_WIDTH if self.width() >= NARROW_WINDOW else NARROW_LIST_WIDTH)

    def _describe(self, item: QListWidgetItem, entry: StudyEntry) -> None:
        """The state comes first, since a narrow list cuts the line short."""
        runs = self._services.runs
        (words, needs_attention), verdict = state_in_words(runs, entry), verdict_of(runs, entry)
        detail = " · ".join(filter(None, (words, _KINDS[entry.kind].title if entry.kind in _KINDS else entry.kind)))
        lines = (entry.name, detail, worded(verdict.text, self._services.preferences.system) if verdict else "")
        item.setText(entry.name)
        item.setToolTip("".join(map(tooltip, lines)))
        item.setData(Role.AccessibleDescriptionRole, detail)
        item.setData(DETAIL, detail)
        item.setData(ATTENTION, needs_attention)

    def _show_current(self) -> None:
        if self.studies.is_skimming:  # A form takes too long to build for each study that is passed.
            self._settling.start()
            return
        selected = [self._identities[place] for place in sorted(own.row() for own in self.studies.selectedIndexes())]
        if self.verdicts() and not selected:
            if not self.has_verdicts and self._identities:
                self.select(self._identities[0])
        elif self._is_open and len(selected) > 1:
            if self._comparison is None:
                from gui.shell.comparing import ComparisonPage  # Kept off the start-up path.

                self._comparison = ComparisonPage(self._services)
                self._comparison.chosen.connect(self.select_several)
                self._stack.addWidget(self._comparison)
            self._comparison.show_studies(selected)
            self._stack.setCurrentWidget(self._comparison)
        elif self._is_open and (item := self._current_item()):
            self._show_page(item.data(IDENTITY))
        self.selection_changed.emit()

    def _show_page(self, identity: int) -> None:
        if (page := self._pages.pop(identity, None)) is None:
            entry = self._services.document.study(identity)
            assert entry is not None
            self._stack.addWidget(page := self._make_page(entry))
        self._pages[identity] = page
        self._stack.setCurrentWidget(page)
        for oldest in list(self._pages)[:-MOST_PAGES_KEPT]:
            self._drop_page(oldest)

    def _make_page(self, entry: StudyEntry) -> QWidget:
        try:
            return StudyPage(self._services, find_kind(entry.kind), entry.identity)
        except UserError as error:
            text = f"This version of Polewright cannot show this study. Saving keeps it as it is.\n\n{error}"
            return panel(column(label(text, "notice", wrap=True), None, margins=16))

    def _renamed(self, item: QListWidgetItem) -> None:
        if name := item.text().strip():
            self._services.document.rename_study(item.data(IDENTITY), name)
        self._restate()
