"""A comparison on screen. Its tables are its answer, so all are in view, with the chart beside them if it fits."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QBoxLayout, QFrame

from engine.project.outcome import Outcome
from engine.reporting.formats import worded
from gui.results.answer import Remarks
from gui.results.table_view import TablesView
from gui.state.services import Services
from gui.widgets.controls import column, label, panel, row, styled

if TYPE_CHECKING:
    from gui.results.chart_view import ChartsView

NARROWEST_CHART = 420
CELL_PADDING = 14


class ComparisonView(QFrame):
    def __init__(self, services: Services) -> None:
        super().__init__()
        styled(self, "canvas")
        self._services = services
        self.answer, self._method = label(role="answer", wrap=True), label(role="muted", wrap=True)
        self.example_notice, self.warnings = Remarks(lines=1), Remarks(lines=2)
        self.tables: list[TablesView] = []
        self.charts: ChartsView | None = None
        self._table_slot, self._chart_slot = column(), column()
        self._table_panel = panel(column(self._table_slot, None))
        self._chart_panel = panel(column(self._chart_slot, None))
        self._body = row(self._table_panel, self._chart_panel, spacing=14)
        self._tables_width = 0
        parts = (self.answer, self.example_notice, self.warnings, self._body, label("Method", "section"), self._method)
        self.setLayout(column(*parts, None, margins=(14, 10, 14, 14)))

    def show_comparison(self, outcome: Outcome) -> None:
        report, preferences = outcome.report, self._services.preferences
        assert report is not None
        system = preferences.system
        self.answer.setText(worded(report.summary, system))
        self.example_notice.show_texts([outcome.example_notice] * bool(outcome.example_notice))
        self.warnings.show_texts([worded(warning, system) for warning in report.warnings])
        self._method.setText("\n\n".join(worded(note, system) for note in report.method))
        tables = [table for table in report.tables if len(table)]
        while len(self.tables) < len(tables):
            self.tables.append(TablesView(self._services))
            self.tables[-1].chips.hide()  # Each view has one table, which its first heading names.
            self._table_slot.addWidget(self.tables[-1])
        for place, view in enumerate(self.tables):
            view.setHidden(place >= len(tables))
        for view, table in zip(self.tables, tables, strict=False):
            view.show_tables((table,), system, preferences.theme)
        self._tables_width = max(map(self._width_wanted, self.tables[: len(tables)]), default=0)
        if report.charts:
            if self.charts is None:
                from gui.results.chart_view import ChartsView  # See `gui.shell.warming`.

                self.charts = ChartsView(preferences)
                self._chart_slot.addWidget(self.charts)
            self.charts.show_charts(report.charts)
        self._chart_panel.setHidden(not report.charts)
        self._arrange()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._arrange()

    def _arrange(self) -> None:
        spare = self.width() - self._tables_width - 3 * self._body.spacing()
        is_beside = spare >= NARROWEST_CHART
        self._body.setDirection(QBoxLayout.Direction.LeftToRight if is_beside else QBoxLayout.Direction.TopToBottom)
        for place, share in enumerate((self._tables_width, spare)):
            self._body.setStretch(place, share * is_beside)

    def _width_wanted(self, view: TablesView) -> int:
        """With no cell cut short."""
        model, metrics = view.model, view.grid.fontMetrics()
        texts = (
            [*title.split(), *(model.text(line, place) for line in range(model.rowCount()))]
            for place, title in enumerate(model.titles())
        )
        return sum(max(map(metrics.horizontalAdvance, own)) + CELL_PADDING for own in texts) + 2 * CELL_PADDING
