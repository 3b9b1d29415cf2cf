"""A finished report: the answer, large figures, warnings, charts, tables and method."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFrame, QWidget

from engine.basics.units import System
from engine.reporting.formats import worded
from engine.reporting.report import Report, Value
from gui.results.offers import OfferButton
from gui.results.table_view import TablesView
from gui.state.services import Services
from gui.widgets.controls import button, column, empty, label, panel, row, styled

if TYPE_CHECKING:
    from gui.results.chart_view import ChartsView

WARNINGS_AT_FIRST = 2
STEP_MILLISECONDS = 4
PARTS = ("Answer", "Tables", "Method")


def _tile(value: Value, system: System) -> QFrame:
    figure = value.format.amount(value.value, system)
    lines = (
        label(value.label, "small", wrap=True),
        label(figure, "figure" if len(figure) < 13 else "title", wrap=True),
        label(worded(value.caption, system), "small", wrap=True),
    )
    return panel(column(*lines, None, margins=(10, 6, 8, 6), spacing=0), "card")


class ReportView(QFrame):
    def __init__(self, services: Services) -> None:
        super().__init__()
        styled(self, "canvas")
        self._services, self._preferences = services, services.preferences
        self.offers = OfferButton(services)
        self.report: Report | None = None
        self._shown: object = None
        self.answer = label(role="answer", wrap=True)
        self._figures, self._warnings, self._method = row(spacing=8), column(spacing=3), column()
        self.figures = panel(self._figures)
        self.charts: ChartsView | None = None
        self.tables: TablesView | None = None
        self._chart_slot, self._table_slot = column(), column()
        parts = (
            self.answer,
            self.figures,
            row(self.offers, None),
            self._warnings,
            self._chart_slot,
            self._table_slot,
            self._method,
        )
        self.setLayout(column(*parts, None, margins=(14, 10, 14, 14), spacing=8))
        self._steps = [self._make_charts, self._draw_charts, self._show_charts, self._show_tables, self._show_method]
        self.steps_left = 0

    def show_report(self, report: Report, is_current: bool) -> None:
        self.answer.setEnabled(is_current)
        self.figures.setEnabled(is_current)
        self.offers.show_offers(report.offers if is_current else ())
        system = self._preferences.system
        shown = (id(report), system, self._preferences.theme)
        if shown == self._shown:
            return
        self.report, self._shown = report, shown
        self.answer.setText(worded(report.summary, system))
        empty(self._figures)
        for value in report.values:
            if value.headline:
                self._figures.addWidget(_tile(value, system), 1)
        self._show_warnings(report, WARNINGS_AT_FIRST)
        # The rest is built a part at a time, so that the window answers in between.
        if not self.steps_left:
            QTimer.singleShot(STEP_MILLISECONDS, self, self._next_step)
        self.steps_left = len(self._steps)

    def top_of(self, part: str) -> int:
        """Where one of `PARTS` starts, in pixels from the top."""
        return (0, self._table_slot.geometry().top(), self._method.geometry().top())[PARTS.index(part)]

    def _next_step(self) -> None:
        assert self.report is not None
        step = self._steps[-self.steps_left]
        self.steps_left -= 1
        try:
            step(self.report)
        finally:
            if self.steps_left:
                QTimer.singleShot(STEP_MILLISECONDS, self, self._next_step)

    def _show_warnings(self, report: Report, most: int) -> None:
        empty(self._warnings)
        # A link in place of one warning would save no room.
        shown = report.warnings if len(report.warnings) <= most + 1 else report.warnings[:most]
        for warning in shown:
            self._warnings.addWidget(label(worded(warning, self._preferences.system), "warning", wrap=True))
        if hidden := len(report.warnings) - len(shown):
            show_all = partial(self._show_warnings, report, len(report.warnings))
            self._warnings.addWidget(button(f"Show {hidden} more warnings", show_all, "link"))

    def _make_charts(self, report: Report) -> None:
        if self.charts is None:
            from gui.results.chart_view import ChartsView  # See `gui.warming`.

            self.charts = ChartsView(self._preferences)
            self.charts.hide()
            self._chart_slot.addWidget(self.charts)

    def _draw_charts(self, report: Report) -> None:
        if self.charts and report.charts:
            self.charts.show_charts(report.charts)

    def _show_charts(self, report: Report) -> None:
        if self.charts:
            self.charts.setHidden(not report.charts)

    def _show_tables(self, report: Report) -> None:
        if self.tables is None:
            self.tables = TablesView(self._services)
            self._table_slot.addWidget(label("Tables", "section"))
            self._table_slot.addWidget(self.tables)
        self.tables.show_tables(report.tables, self._preferences.system, self._preferences.theme)

    def _show_method(self, report: Report) -> None:
        empty(self._method)
        notes = [worded(note, self._preferences.system) for note in report.method]
        parts: list[QWidget] = [
            label("Method", "section"),
            label("\n\n".join([*notes, report.run_record()]), "muted", True),
        ]
        for part in parts:
            self._method.addWidget(part)
