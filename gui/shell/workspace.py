"""One tab: its studies in a list on the left, and the chosen study's page."""

from __future__ import annotations

from PySide6.QtCore import QItemSelection, QItemSelectionModel, QRect, QSize, Qt, Signal
from PySide6.QtGui import QAction, QColor, QFont, QPainter, QResizeEvent
from PySide6.QtWidgets import (
    QListWidget,
    QListWidgetItem,
    QMenu,
    QPushButton,
    QStackedWidget,
    QStyle,
    QStyledItemDelegate,
    QStyleOptionViewItem,
    QWidget,
)

from engine.basics.errors import UserError
from engine.project.file import StudyEntry
from engine.reporting.formats import worded
from engine.studies import KINDS, find_kind
from gui.shell.comparing import ComparisonPage
from gui.shell.study_page import StudyPage
from gui.shell.study_states import state_in_words, verdict_of
from gui.state.preferences import Preferences
from gui.state.services import Services
from gui.widgets.controls import column, label, panel, row, styled, tool_button, tooltip
from gui.widgets.grid import Index, Role
from gui.widgets.theme import icon

OTHER = "Other"  # The tab of studies whose kind this version does not know.
LIST_WIDTH, NARROW_LIST_WIDTH, NARROW_WINDOW = 192, 160, 1250
IDENTITY, DETAIL, ATTENTION = Role.UserRole, Role.UserRole + 1, Role.UserRole + 2
ONLY = QItemSelectionModel.SelectionFlag.ClearAndSelect
_KINDS = {kind.key: kind for kind in KINDS}


def workspace_of(entry: StudyEntry) -> str:
    return _KINDS[entry.kind].workspace if entry.kind in _KINDS else OTHER


class _TwoLines(QStyledItemDelegate):
    """The study's name, over its state and kind."""

    def __init__(self, parent: QWidget, preferences: Preferences) -> None:
        super().__init__(parent)
        self._preferences = preferences

    def sizeHint(self, option: QStyleOptionViewItem, index: Index) -> QSize:
        return QSize(LIST_WIDTH // 2, 48)

    def paint(self, painter: QPainter, option: QStyleOptionViewItem, index: Index) -> None:
        theme, area = self._preferences.theme, option.rect
        painter.save()
        if option.state & QStyle.StateFlag.State_Selected:
            painter.fillRect(area, QColor(theme.tint))
            has_focus = option.state & QStyle.StateFlag.State_HasFocus
            painter.fillRect(QRect(area.left(), area.top(), 3, area.height()), QColor(theme.accent))
            if has_focus:
                painter.setPen(QColor(theme.accent))
                painter.drawRect(area.adjusted(0, 0, -1, -1))
        font = QFont(option.font)
        state = theme.danger if index.data(ATTENTION) else theme.muted
        for top, role, colour, pixels in ((5, Role.DisplayRole, theme.text, 13), (24, DETAIL, state, 11)):
            font.setPixelSize(pixels)
            painter.setFont(font)
            painter.setPen(QColor(colour))
            place = QRect(area.left() + 12, area.top() + top, area.width() - 16, 19)
            text = painter.fontMetrics().elidedText(index.data(role) or "", Qt.TextElideMode.ElideRight, place.width())
            painter.drawText(place, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)
        painter.restore()


class Workspace(QWidget):
    selection_changed = Signal()

    def __init__(
        self, services: Services, name: str, add_menu: QMenu, study_actions: list[QAction], compare: QAction
    ) -> None:
        super().__init__()
        self._services, self.name = services, name
        self._pages: dict[int, QWidget] = {}
        self._identities: list[int] = []
        self._is_open = False
        self._comparison: ComparisonPage | None = None
        self.studies = QListWidget()
        self.studies.setAccessibleName("Studies")
        self.studies.setItemDelegate(_TwoLines(self, services.preferences))
        self.studies.setEditTriggers(QListWidget.EditTrigger.DoubleClicked)
        self.studies.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.studies.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)
        self.studies.addActions([*study_actions, compare])
        self.compare_button = tool_button(compare, with_text=True)
        add = styled(QPushButton(icon("add"), "Add study"), "menu")
        add.setMenu(add_menu)
        tools = row(None, *(tool_button(action) for action in study_actions), None, margins=4)
        self._side = side = panel(
            column(row(add, margins=(10, 10, 10, 4)), self.studies, row(None, self.compare_button, None), tools), "side"
        )
        side.setFixedWidth(LIST_WIDTH)
        self._stack = QStackedWidget()
        self.setLayout(row(side, self._stack, spacing=0))
        self.studies.itemSelectionChanged.connect(self._show_current)
        self.studies.itemChanged.connect(self._renamed)
        for signal in (services.runs.changed, services.queue.changed, services.preferences.changed):
            signal.connect(self.refresh)

    def current_entry(self) -> StudyEntry | None:
        item = self._current_item()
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
        return [self._side, *((page.form, page.results) if page else filter(None, [self.comparison()]))]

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
        else:
            self.studies.setFocus()

    def refresh(self) -> None:
        entries = [entry for entry in self._services.document.project.studies if workspace_of(entry) == self.name]
        identities = [entry.identity for entry in entries]
        is_new_list = identities != self._identities
        self.studies.blockSignals(True)
        if is_new_list:
            self._rebuild(identities)
        for position, entry in enumerate(entries):
            self._describe(self.studies.item(position), entry)
        self.studies.blockSignals(False)
        self.studies.viewport().update()
        if is_new_list:
            self._show_current()

    def _rebuild(self, identities: list[int]) -> None:
        position = max(self.studies.currentRow(), 0)
        current = self._identities[position] if self._identities else None
        for gone in set(self._identities) - set(identities):
            self._services.runs.cancel(gone)
            if page := self._pages.pop(gone, None):
                self._stack.removeWidget(page)
                page.deleteLater()
        self._identities = identities
        self.studies.clear()
        for identity in identities:
            item = QListWidgetItem(self.studies)
            item.setData(IDENTITY, identity)
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
        self.studies.setCurrentRow(
            identities.index(current) if current in identities else min(position, len(identities) - 1), ONLY
        )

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
        selected = [
            self._identities[position] for position in sorted(map(self.studies.row, self.studies.selectedItems()))
        ]
        if self._is_open and len(selected) > 1:
            if self._comparison is None:
                self._comparison = ComparisonPage(self._services)
                self._comparison.chosen.connect(self.select_several)
                self._stack.addWidget(self._comparison)
            self._comparison.show_studies(selected)
            self._stack.setCurrentWidget(self._comparison)
        elif self._is_open and (entry := self.current_entry()):
            if entry.identity not in self._pages:
                self._pages[entry.identity] = self._make_page(entry)
                self._stack.addWidget(self._pages[entry.identity])
            self._stack.setCurrentWidget(self._pages[entry.identity])
        self.selection_changed.emit()

    def _make_page(self, entry: StudyEntry) -> QWidget:
        try:
            return StudyPage(self._services, find_kind(entry.kind), entry.identity)
        except UserError as error:
            text = f"This version of Polewright cannot show this study. Saving keeps it as it is.\n\n{error}"
            return panel(column(label(text, "notice", wrap=True), None, margins=16))

    def _renamed(self, item: QListWidgetItem) -> None:
        if name := item.text().strip():
            self._services.document.rename_study(item.data(IDENTITY), name)
        self.refresh()
