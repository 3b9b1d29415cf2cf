"""Small building blocks. They show text as plain text, since much of it comes from the user."""

from __future__ import annotations

import html
from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtCore import QPoint, QRect, QSize, Qt, Signal
from PySide6.QtGui import QAction, QWheelEvent
from PySide6.QtWidgets import (
    QBoxLayout,
    QButtonGroup,
    QComboBox,
    QFrame,
    QHBoxLayout,
    QLabel,
    QLayout,
    QLayoutItem,
    QPushButton,
    QScrollArea,
    QSizePolicy,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

Widget = TypeVar("Widget", bound=QWidget)
Item = QWidget | QLayout | None  # None is a stretch.
Margins = int | tuple[int, int, int, int]


def styled(widget: Widget, role: str) -> Widget:
    """Give a widget one of the roles in `resources/window.qss`."""
    set_state(widget, "role", role)
    return widget


def set_state(widget: QWidget, name: str, value: object) -> None:
    if widget.property(name) != value:
        widget.setProperty(name, value)
        if widget.testAttribute(Qt.WidgetAttribute.WA_WState_Polished):
            widget.style().polish(widget)


def label(text: str = "", role: str = "", wrap: bool = False) -> QLabel:
    widget = styled(QLabel(), role)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setText(text)
    if wrap:
        widget.setWordWrap(True)
        widget.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        # One long word must not widen the pane.
        widget.setMinimumWidth(40)
    return widget


def shrinkable(widget: Widget) -> Widget:
    widget.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
    return widget


def show_text(widget: QLabel, text: str) -> None:
    """A label that takes no room when it has nothing to say."""
    widget.setText(text)
    widget.setHidden(not text)


def tooltip(text: str) -> str:
    return f"<p>{html.escape(text)}</p>" if text else ""


def without_shortcut(text: str) -> str:
    """On a button or in a menu "&" would underline the next letter."""
    return text.replace("&", "&&")


def button(text: str, on_click: Callable[[], object], role: str = "") -> QPushButton:
    widget = styled(QPushButton(text), role)
    widget.setAutoDefault(role == "link")  # So that Enter follows it.
    widget.clicked.connect(lambda: on_click())
    return widget


def tool_button(action: QAction, with_text: bool = False) -> QToolButton:
    widget = QToolButton()
    widget.setDefaultAction(action)
    widget.setIconSize(QSize(18, 18))
    widget.setFocusPolicy(Qt.FocusPolicy.TabFocus)
    if with_text:
        widget.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
    return widget


def row(*items: Item, margins: Margins = 0, spacing: int = 6) -> QBoxLayout:
    return _fill(QHBoxLayout(), items, margins, spacing)


def column(*items: Item, margins: Margins = 0, spacing: int = 6) -> QBoxLayout:
    return _fill(QVBoxLayout(), items, margins, spacing)


def _fill(layout: QBoxLayout, items: Sequence[Item], margins: Margins, spacing: int) -> QBoxLayout:
    layout.setContentsMargins(*(margins if isinstance(margins, tuple) else (margins,) * 4))
    layout.setSpacing(spacing)
    for item in items:
        if item is None:
            layout.addStretch(1)
        elif isinstance(item, QLayout):
            layout.addLayout(item)
        else:
            layout.addWidget(item)
    return layout


def panel(layout: QLayout, role: str = "") -> QFrame:
    frame = styled(QFrame(), role)
    frame.setLayout(layout)
    return frame


def scrolling(content: QWidget) -> QScrollArea:
    area = QScrollArea()
    area.setWidgetResizable(True)
    area.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    area.setWidget(content)
    return area


def empty(layout: QLayout) -> None:
    while (item := layout.takeAt(0)) is not None:
        if widget := item.widget():
            widget.hide()
            widget.deleteLater()


class Combo(QComboBox):
    """Scrolling a form must never change a value, so this ignores the wheel."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(8)
        self.setMaxVisibleItems(16)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def showPopup(self) -> None:
        self.view().setMinimumWidth(min(self.view().sizeHintForColumn(0) + 30, 600))
        super().showPopup()


class Flow(QLayout):
    """Lays widgets out like words, wrapping at the right edge."""

    def __init__(self, across: int = 6, down: int = 4) -> None:
        super().__init__()
        self._items: list[QLayoutItem] = []
        self._across, self._down = across, down
        self.setContentsMargins(0, 0, 0, 0)

    def addItem(self, item: QLayoutItem) -> None:
        self._items.append(item)

    def count(self) -> int:
        return len(self._items)

    def itemAt(self, index: int) -> QLayoutItem | None:
        return self._items[index] if 0 <= index < len(self._items) else None

    def takeAt(self, index: int) -> QLayoutItem | None:
        return self._items.pop(index) if 0 <= index < len(self._items) else None

    def hasHeightForWidth(self) -> bool:
        return True

    def heightForWidth(self, width: int) -> int:
        return max((place.bottom() + 1 for place in self._places(width)), default=0)

    def sizeHint(self) -> QSize:
        return QSize(0, 0)

    def setGeometry(self, area: QRect) -> None:
        super().setGeometry(area)
        for item, place in zip(self._items, self._places(area.width()), strict=True):
            item.setGeometry(place.translated(area.topLeft()))

    def _places(self, width: int) -> list[QRect]:
        places: list[QRect] = []
        left = top = 0
        for item in self._items:
            size = item.sizeHint()  # Nothing, for a hidden widget.
            if left and left + size.width() > width:
                left, top = 0, max(place.bottom() for place in places) + 1 + self._down
            places.append(QRect(QPoint(left, top), size))
            left += size.width() + self._across
        return places


class Chips(QWidget):
    """A row of choices, one of them on. The choice survives a new set of names if it is among them."""

    chosen = Signal()

    def __init__(self) -> None:
        super().__init__()
        self._flow = Flow()
        self.setLayout(self._flow)
        self._group = QButtonGroup(self)
        self._group.idClicked.connect(self.chosen)
        self.names: list[str] = []

    def set_names(self, names: list[str]) -> None:
        if names == self.names:
            return
        previous = self.names[self.index()] if self.names else None
        for chip in self._group.buttons():
            self._group.removeButton(chip)
        empty(self._flow)
        self.names = names
        for index, name in enumerate(names):
            chip = styled(QPushButton(without_shortcut(name)), "chip")
            chip.setCheckable(True)
            chip.setChecked(index == 0 or name == previous)
            self._group.addButton(chip, index)
            self._flow.addWidget(chip)

    def index(self) -> int:
        return max(self._group.checkedId(), 0)

    def choose(self, name: str) -> None:
        self._group.button(self.names.index(name)).click()
