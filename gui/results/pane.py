"""The right of a workspace: Run and Cancel, the live plot, and the results."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QStackedWidget, QWidget

from engine.project.file import StudyEntry
from gui.jobs.waiting import BAR_STEPS, progress_bar
from gui.results.report_view import PARTS, ReportView
from gui.state.runs import RunState
from gui.state.services import Services
from gui.widgets.controls import button, column, label, panel, row, scrolling, show_text, shrinkable, styled
from gui.widgets.theme import HEADER_HEIGHT

if TYPE_CHECKING:
    from gui.results.chart_view import ChartCard


class ResultsPane(QWidget):
    def __init__(self, services: Services, run: Callable[[], None], cancel: Callable[[], None]) -> None:
        super().__init__()
        self._preferences, self._runs = services.preferences, services.runs
        self.run_button, self.cancel_button = button("Run (F5)", run, "primary"), button("Cancel (Esc)", cancel)
        self.status, self.bar = shrinkable(label(role="small", wrap=True)), progress_bar()
        self._jumps = panel(row(*(button(part, partial(self.jump_to, part), "link") for part in PARTS), spacing=0))
        top = row(
            self.run_button,
            self.cancel_button,
            column(None, self.status, self.bar, None, spacing=3),
            self._jumps,
            margins=(14, 0, 14, 0),
            spacing=10,
        )
        top.setStretch(2, 1)
        header = panel(top, "bar")
        header.setFixedHeight(HEADER_HEIGHT)
        self.banner = label(role="notice", wrap=True)
        self._placeholder = label("Press Run to see the results here.", "muted")
        self._placeholder.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.view = ReportView(services)
        self._report_page = styled(scrolling(self.view), "focusable")
        self._report_page.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._cards: list[ChartCard] = []
        self._live_layout = column(margins=14)
        self._live_page = panel(self._live_layout)
        self._pages = QStackedWidget()
        for page in (self._placeholder, self._report_page, self._live_page):
            self._pages.addWidget(page)
        layout = column(header, self.banner, self._pages, spacing=0)
        layout.setStretch(2, 1)
        self.setLayout(layout)

    def refresh(self, entry: StudyEntry, problems: int) -> None:
        state = self._runs.state(entry.identity)
        is_running = state.job is not None
        current = self._runs.current_outcome(entry)
        is_current = current is not None
        self.cancel_button.setHidden(not is_running)
        self.bar.setHidden(not is_running)
        report = state.outcome.report if state.outcome else None
        self._jumps.setHidden(is_running or report is None)
        if is_running:
            self.show_progress(state)
        else:
            self.status.setText(
                "Cancelled." if state.was_cancelled else report.run_record() if report and is_current else ""
            )
            self._pages.setCurrentWidget(self._report_page if report else self._placeholder)
        if state.outcome and report:
            if report is not self.view.report:
                self.jump_to(PARTS[0])
            self.view.show_report(report, is_current, (current or state.outcome).example_notice)
        role, text = "notice", ""
        if problems:
            role, text = (
                "failure",
                f"Correct {f'the {problems} inputs' if problems > 1 else 'the input'} marked in red.",
            )
        elif error := self._runs.current_error(entry):
            role, text = "failure", error
        if report and not is_current and not is_running:
            cause = "a linked study has" if self._runs.is_source_changed(entry) else "the inputs have"
            text = f"{text} These results are out of date: {cause} changed since they were computed.".strip()
        show_text(styled(self.banner, role), text)

    def take_focus(self) -> None:
        (self._report_page if self._report_page.isVisible() else self.run_button).setFocus()

    def jump_to(self, part: str) -> None:
        self._report_page.verticalScrollBar().setValue(self.view.top_of(part))

    def show_progress(self, state: RunState) -> None:
        progress = state.job.progress if state.job else None
        self.status.setText(progress.message if progress else "Starting")
        self.bar.setValue(round(progress.fraction * BAR_STEPS) if progress else 0)
        if not (progress and progress.chart and self.isVisible()):
            return
        charts = [chart for chart in (progress.chart, progress.second_chart) if chart]
        if len(self._cards) < len(charts):
            from gui.results.chart_view import ChartCard  # See `gui.warming`.

            self._cards.append(ChartCard(self._preferences, plot_height=120))
            self._cards[-1].hide()
            self._live_layout.addWidget(self._cards[-1])
            return  # Making it is enough work for one turn.
        for card, chart in zip_longest(self._cards, charts):
            card.setHidden(chart is None)
            if chart and chart is not card.plot.chart:
                card.show_chart(chart)
        self._pages.setCurrentWidget(self._live_page)

    @property
    def live(self) -> ChartCard | None:
        return self._cards[0] if self._cards else None
