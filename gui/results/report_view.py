"""A finished report: the answer, large figures, warnings, charts, tables and method."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QTimer, Signal
from PySide6.QtWidgets import QFrame, QWidget

from engine.reporting.formats import worded
from engine.reporting.report import Report
from gui.results.answer import Remarks, Tile, Tiles, show_verdict
from gui.results.offers import OfferButton
from gui.results.table_view import TablesView
from gui.state.services import Services
from gui.widgets.controls import column, empty, label, panel, row, styled

if TYPE_CHECKING:
    from gui.results.chart_view import ChartsView

STEP_MILLISECONDS = 4
PARTS = ("Answer", "Tables", "Method")


class ReportView(QFrame):
    row_opened = Signal(object, int)  # A table, and a position in it.

    def __init__(self, services: Services) -> None:
        super().__init__()
        self._fitting = QTimer(self, singleShot=True, interval=0)
        self._fitting.timeout.connect(self._fit_chart)
        styled(self, "canvas")
        self._services, self._preferences = services, services.preferences
        self.offers = OfferButton(services)
        self.report: Report | None = None
        self._shown: object = None
        self._is_update = False
        self.verdict, self.answer = label(role="passes", wrap=True), label(role="answer", wrap=True)
        self.example_notice, self.warnings = Remarks(lines=1), Remarks(lines=2)
        self._figures, self._method = Tiles(across=8, down=6), column()
        self.figures = panel(self._figures)
        self.charts: ChartsView | None = None
        self.tables: TablesView | None = None
        self._tables_title = label("Tables", "section")
        self._chart_slot, self._table_slot = column(), column()
        parts = (
            self.verdict,
            self.answer,
            self.example_notice,
            self.figures,
            self.warnings,
            self._chart_slot,
            row(self.offers, None),
            self._table_slot,
            self._method,
        )
        self.setLayout(column(*parts, None, margins=(14, 10, 14, 14), spacing=6))
        self._steps = [self._make_charts, self._draw_charts, self._show_charts, self._show_tables, self._show_method]
        self.steps_left = 0

    def show_report(self, report: Report, is_current: bool, example_notice: str = "", is_update: bool = False) -> None:
        """An update takes the last report's place with nothing folded or moved."""
        for part in (self.verdict, self.answer, self.figures):
            part.setEnabled(is_current)
        self.example_notice.show_texts([example_notice] * bool(example_notice))
        self.offers.show_offers(report.offers if is_current else (), bool(example_notice))
        system = self._preferences.system
        show_verdict(self.verdict, report.verdict, system)
        shown = (id(report), system, self._preferences.theme)
        if shown == self._shown:
            return
        self.report, self._shown = report, shown
        self.answer.setText(worded(report.summary, system))
        empty(self._figures)
        for value in report.values:
            if value.headline:
                self._figures.addWidget(tile := Tile(value, system))
                tile.show()  # Left to Qt, the page would be laid out once without it.
        self.warnings.is_open &= is_update
        self._is_update = is_update
        self.warnings.show_texts([worded(warning, system) for warning in report.warnings])
        if not report.tables:  # A saved result has none of the rest, and must not show another run's.
            empty(self._method)
            for rest in filter(None, (self.charts, self.tables, self._tables_title)):
                rest.hide()
            self.steps_left = 0
            return
        # The rest is built a part at a time, so that the window answers in between.
        if not self.steps_left:
            QTimer.singleShot(STEP_MILLISECONDS, self, self._next_step)
        self.steps_left = len(self._steps)

    def top_of(self, part: str) -> int:
        """Where one of `PARTS` starts, in pixels from the top."""
        return (0, self._table_slot.geometry().top(), self._method.geometry().top())[PARTS.index(part)]

    def _next_step(self) -> None:
        if not (self.report and self.steps_left):
            return
        step = self._steps[-self.steps_left]
        self.steps_left -= 1
        try:
            step(self.report)
        finally:
            if self.steps_left:
                QTimer.singleShot(STEP_MILLISECONDS, self, self._next_step)

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """For the viewport, whose height is the first screen's."""
        if event.type() == QEvent.Type.Resize:
            self._fitting.start()
        return False

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.LayoutRequest, QEvent.Type.Resize):
            self._fitting.start()
        return super().event(event)

    def _fit_chart(self) -> None:
        if self.charts and self.charts.isVisible() and (viewport := self.parentWidget()):
            self.charts.fit(viewport.height() - self.charts.y() - 4)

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
            self.tables.row_opened.connect(self.row_opened)
            self._table_slot.addWidget(self._tables_title)
            self._table_slot.addWidget(self.tables)
        self._tables_title.show()
        self.tables.show()
        self.tables.show_tables(report.tables, self._preferences.system, self._preferences.theme, self._is_update)

    def _show_method(self, report: Report) -> None:
        empty(self._method)
        notes = [worded(note, self._preferences.system) for note in report.method]
        parts: list[QWidget] = [
            label("Method", "section"),
            label("\n\n".join([*notes, report.run_record()]), "muted", True),
        ]
        for part in parts:
            self._method.addWidget(part)
            part.show()
