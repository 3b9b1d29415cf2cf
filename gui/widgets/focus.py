"""The order in which Tab visits the window.

Editors and results are made as they are needed, so Qt's order of creation is not the order on the page.
"""

from __future__ import annotations

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QAbstractItemView, QAbstractScrollArea, QScrollArea, QWidget

ROW_PIXELS = 8  # Widgets whose middles are this close are on one row.


def _takes_tab(widget: QWidget, window: QWidget) -> bool:
    is_wanted = bool(widget.focusPolicy() & Qt.FocusPolicy.TabFocus) and widget.focusProxy() is None
    return is_wanted and widget.isVisible() and widget.isEnabled() and widget.window() is window


def _place(widget: QWidget, window: QWidget, regions: list[QWidget]) -> tuple[int, int, int, int]:
    region = next((index for index, item in enumerate(regions) if item.isAncestorOf(widget)), len(regions))
    # What is scrolled out of sight above still comes after its pane's header.
    holder = widget.parentWidget()
    while holder is not None and not isinstance(holder, QScrollArea):
        holder = holder.parentWidget()
    down = 0 if isinstance(widget, QAbstractScrollArea) else widget.height() // 2
    return (
        region,
        holder is not None,
        widget.mapTo(window, QPoint(0, down)).y() // ROW_PIXELS,
        widget.mapTo(window, QPoint()).x(),
    )


def move_focus(window: QWidget, regions: list[QWidget], forward: bool) -> bool:
    """To the next widget: region by region, and in each as one reads."""
    current = window.focusWidget()
    if current and (holder := current.parentWidget()) and isinstance(view := holder.parentWidget(), QAbstractItemView):
        current = view  # A cell's editor stands for its table.
    widgets = [item for item in window.findChildren(QWidget) if _takes_tab(item, window) or item is current]
    widgets.sort(key=lambda widget: _place(widget, window, regions), reverse=not forward)
    if not widgets:
        return False
    chosen = widgets[(widgets.index(current) + 1) % len(widgets) if current in widgets else 0]
    chosen.setFocus(Qt.FocusReason.TabFocusReason if forward else Qt.FocusReason.BacktabFocusReason)
    for area in window.findChildren(QScrollArea):
        if area is not chosen and area.isAncestorOf(chosen):
            area.ensureWidgetVisible(chosen)
    return True
