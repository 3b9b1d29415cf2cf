"""The list of a workspace's studies, as it is drawn."""

from __future__ import annotations

from PySide6.QtCore import QRect, QSize, Qt
from PySide6.QtGui import QColor, QFont, QKeyEvent, QPainter
from PySide6.QtWidgets import QListWidget, QStyle, QStyledItemDelegate, QStyleOptionViewItem, QWidget

from gui.state.preferences import Preferences
from gui.widgets.grid import Index, Role

LIST_WIDTH = 192
IDENTITY, DETAIL, ATTENTION = Role.UserRole, Role.UserRole + 1, Role.UserRole + 2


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


class StudyList(QListWidget):
    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self.is_skimming = False  # A key that is held down is moving the cursor.
        self.setAccessibleName("Studies")
        self.setUniformItemSizes(True)
        self.setItemDelegate(_TwoLines(self, preferences))
        self.setEditTriggers(QListWidget.EditTrigger.DoubleClicked)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.setSelectionMode(QListWidget.SelectionMode.ExtendedSelection)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        self.is_skimming = event.isAutoRepeat()
        super().keyPressEvent(event)
        self.is_skimming = False
