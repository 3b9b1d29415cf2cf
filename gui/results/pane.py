"""The right of a workspace: Run and Cancel, the live plot, and the results."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import zip_longest
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QStackedWidget, QWidget

from engine.inputs.validation import Problem
from engine.project.file import StudyEntry
from engine.project.marks import example_notice
from engine.project.saved import SavedResult
from engine.reporting.formats import worded
from engine.reporting.report import Report
from engine.studies import Kind
from gui.jobs.waiting import BAR_STEPS, progress_bar
from gui.results.report_view import PARTS, ReportView
from gui.results.sketch_split import SketchSplit
from gui.state.runs import RunState
from gui.state.services import Services
from gui.views.sketch import SketchView
from gui.widgets.controls import button, column, label, panel, row, scrolling, show_text, shrinkable, styled
from gui.widgets.theme import HEADER_HEIGHT

if TYPE_CHECKING:
    from gui.results.chart_view import ChartCard

HEADER_MARGIN, HEADER_SPACING = 12, 6
MOST_NEEDS_LISTED = 12


def _status(state: RunState, report: Report | None) -> str:
    if state.is_updating:
        return "Updating…"
    if state.is_borrowed:
        return "Running, for an export or a linked study."
    if state.is_waiting:
        return "Waiting its turn."
    return "Cancelled." if state.was_cancelled else "Not converged." if report and not report.converged else ""


def _why_no_verdict(needed: Sequence[Problem], errors: Sequence[Problem]) -> str:
    if errors:
        return f"No verdict: correct {errors[0].by_labels}."
    return f"No verdict: enter {needed[0].by_labels}." if needed else "No verdict: the results below are out of date."


class ResultsPane(QWidget):
    def __init__(self, services: Services, kind: Kind, run: Callable[[], None], cancel: Callable[[], None]) -> None:
        super().__init__()
        self._preferences, self._runs = services.preferences, services.runs
        self._document, self._has_parts = services.document, False
        self._is_live = kind.is_live
        self._saved: SavedResult | None = None
        self._saved_report: Report | None = None
        self._saved_system = self._preferences.system
        self.export_button = button("Export to Excel", partial(services.export_asked.emit, False))
        self.pdf_button = button("PDF", partial(services.export_asked.emit, True))
        self.pdf_button.setToolTip("Export this study as a PDF report")
        self._exports = panel(row(self.export_button, self.pdf_button, spacing=4))
        self.run_button, self.cancel_button = button("Run (F5)", run, "primary"), button("Cancel (Esc)", cancel)
        self.status, self.bar = shrinkable(label(role="small", wrap=True)), progress_bar()
        self.status.setMinimumWidth(1)
        self._jumps = panel(row(*(button(part, partial(self.jump_to, part), "link") for part in PARTS), spacing=0))
        top = row(
            self.run_button,
            self.cancel_button,
            column(None, self.status, self.bar, None, spacing=3),
            self._jumps,
            self._exports,
            margins=(HEADER_MARGIN, 0, HEADER_MARGIN, 0),
            spacing=HEADER_SPACING,
        )
        top.setStretch(2, 1)
        header = panel(top, "bar")
        header.setFixedHeight(HEADER_HEIGHT)
        self.banner = label(role="notice", wrap=True)
        self.guide = label(role="muted", wrap=True)
        start = column(label(kind.purpose, "title", wrap=True), self.guide, None, margins=28, spacing=12)
        self._start_page = scrolling(panel(start, "canvas"))
        self.view = ReportView(services)
        self._report_page = styled(scrolling(self.view), "focusable")
        self._report_page.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self._report_page.viewport().installEventFilter(self.view)
        self._cards: list[ChartCard] = []
        self._live_layout = column(margins=14)
        self._live_page = panel(self._live_layout)
        self._pages = QStackedWidget()
        for page in (self._start_page, self._report_page, self._live_page):
            self._pages.addWidget(page)
        self._layout = column(header, self.banner, self._pages, spacing=0)
        self._layout.setStretch(2, 1)
        self.setLayout(self._layout)
        self.split: SketchSplit | None = None
        if self._is_live:  # Its verdict stays in view however far the results are scrolled.
            self._pinned = panel(column(self.view.verdict, margins=(14, 6, 14, 4)), "canvas")
            self._layout.insertWidget(1, self._pinned)

    def hold_sketch(self, sketch: SketchView) -> None:
        self.split = SketchSplit(sketch, self._pages)
        self._layout.addWidget(self.split, 1)

    def refresh(self, entry: StudyEntry, needed: Sequence[Problem], errors: Sequence[Problem]) -> None:
        """`needed` are the values not yet entered, and `errors` the inputs that the form shows in red."""
        state, current = self._runs.state(entry.identity), self._runs.current_outcome(entry)
        self._show_saved(saved := self._runs.current_saved(entry))
        report = self._saved_report or (state.outcome.report if state.outcome else None)
        is_current = bool(current or saved)
        job = None if state.is_updating else state.job
        is_busy = bool(job or state.is_borrowed or state.is_waiting)
        self.cancel_button.setHidden(not (job or state.is_waiting))
        self.bar.setHidden(job is None)
        self._exports.setHidden(is_busy or report is None or bool((needed or errors) and not self._is_live))
        self._exports.setEnabled(not (needed or errors))
        self._has_parts = not (self._exports.isHidden() or saved)
        if job:
            self.show_progress(state)
        else:
            self.status.setText(_status(state, report if current else None))
        if not job or saved:
            self._pages.setCurrentWidget(self._report_page if report else self._start_page)
        self._fit_header()
        if report:
            if report is not self.view.report and not state.is_live:
                self.jump_to(PARTS[0])
            notice = example_notice(entry, self._document.project.studies) if saved else ""
            outcome = None if saved else current or state.outcome
            self.view.show_report(report, is_current, outcome.example_notice if outcome else notice, state.is_live)
        self._list_needs(needed, is_ready=not (needed or errors or is_busy or state.is_updating))
        is_stale = bool(report) and not is_current
        if self._is_live:
            self._pinned.setHidden(report is None)
            if is_stale and not (state.is_updating or is_busy):
                self.view.verdict.setText(_why_no_verdict(needed, errors))
            if is_stale:  # The verdict's own line says why, so that nothing moves under the typing.
                is_stale, needed, errors = False, (), ()
        role, text = self._banner(entry, needed, len(errors), is_stale)
        show_text(styled(self.banner, role), text)

    def _banner(self, entry: StudyEntry, needed: Sequence[Problem], errors: int, is_stale: bool) -> tuple[str, str]:
        runs, state = self._runs, self._runs.state(entry.identity)
        role, parts = "notice", []
        if errors:
            role = "failure"
            parts.append(f"Correct {f'the {errors} inputs' if errors > 1 else 'the input'} marked in red.")
        elif (error := runs.current_error(entry)) and not needed:
            role = "failure"
            parts.append(error)
        if self._saved:
            ending = "Press Run for its charts."
            if state.is_running or state.is_waiting or state.is_updating:
                ending = "It is being run again."
            elif role == "failure" or needed:
                ending = "This version could not repeat it."
            parts.append(f"Saved result, from Polewright {self._saved.version}. {ending}")
        elif is_stale and not state.is_running:
            cause = runs.why_out_of_date(entry)
            parts.append(f"These results are out of date: {cause} changed since they were computed.")
        elif difference := runs.current_disagreement(entry):
            role = "warning"
            parts.append(worded(difference, self._preferences.system))
        return role, " ".join(parts)

    def _show_saved(self, saved: SavedResult | None) -> None:
        if saved is not self._saved or self._saved_system != self._preferences.system:
            self._saved, self._saved_system = saved, self._preferences.system
            self._saved_report = saved.as_report(self._saved_system) if saved else None

    def _list_needs(self, needed: Sequence[Problem], is_ready: bool) -> None:
        names = list(dict.fromkeys(problem.by_labels for problem in needed))
        if len(names) > MOST_NEEDS_LISTED:
            names[MOST_NEEDS_LISTED - 1 :] = [f"and {len(names) - MOST_NEEDS_LISTED + 1:,} more"]
        listing = "".join(f"\n  •  {name}" for name in names)
        ready = "Press Run to see the answer here." * is_ready
        then = "The answer then follows your typing." if self._is_live else "Then press Run."
        self.guide.setText(f"Still needed in the form:{listing}\n\n{then}" if names else ready)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._fit_header()

    def _fit_header(self) -> None:
        """The links to the parts of the page give way to the buttons and to anything that the status has to say."""
        widths = [part.sizeHint().width() + HEADER_SPACING for part in (self.run_button, self._jumps, self._exports)]
        status = self.status.fontMetrics().horizontalAdvance(self.status.text()) + 1
        self._jumps.setHidden(not self._has_parts or sum(widths) + status + 2 * HEADER_MARGIN > self.width())

    def take_focus(self) -> None:
        (self._report_page if self._report_page.isVisible() else self.run_button).setFocus()

    def jump_to(self, part: str) -> None:
        self._report_page.verticalScrollBar().setValue(self.view.top_of(part))

    def show_progress(self, state: RunState) -> None:
        if state.is_updating:
            return
        progress = state.job.progress if state.job else None
        self.status.setText(progress.message if progress else "Starting")
        self.bar.setValue(round(progress.fraction * BAR_STEPS) if progress else 0)
        if not (progress and progress.chart and self.isVisible()) or self._saved:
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
