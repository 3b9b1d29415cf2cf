"""A chart with its legend, and the choice among a report's charts."""

from __future__ import annotations

import html

from PySide6.QtCore import Qt
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QApplication, QFrame, QLabel, QWidget

from engine.reporting.charting import MOST_IN_LEGEND
from engine.reporting.formats import worded
from engine.reporting.report import Chart
from gui.state.preferences import Preferences
from gui.views.plot import Plot
from gui.widgets.controls import Chips, Combo, column, label, row, show_text, shrinkable, styled
from gui.widgets.theme import screen_colour

PLOT_HEIGHT, COMFORTABLE_PLOT_HEIGHT, LEAST_PLOT_HEIGHT = 300, 180, 160
LEGEND_MARKS = {"line": "━", "dashed": "╌", "points": "●", "marked": "●"}


class ChartCard(QFrame):
    def __init__(self, preferences: Preferences, plot_height: int = PLOT_HEIGHT) -> None:
        super().__init__()
        styled(self, "card")
        self._preferences = preferences
        self.plot = Plot()
        self.plot.setMinimumHeight(plot_height)
        self.title = shrinkable(label(role="muted"))
        self.title.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.legend = QLabel(wordWrap=True, textFormat=Qt.TextFormat.RichText, alignment=Qt.AlignmentFlag.AlignCenter)
        self.legend.setMinimumWidth(40)
        self._note = label(role="small", wrap=True)
        self._note.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.heading = row(self.title)
        self.heading.setStretch(0, 1)
        layout = column(self.heading, self.legend, self.plot, self._note, margins=8, spacing=1)
        layout.setStretch(2, 1)
        self.setLayout(layout)
        self.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.plot.setContextMenuPolicy(Qt.ContextMenuPolicy.NoContextMenu)
        for text, command in (("Copy picture", self.copy_picture), ("Zoom out", self.plot.zoom_out)):
            action = QAction(text, self)
            action.triggered.connect(command)
            self.addAction(action)

    def show_chart(self, chart: Chart) -> None:
        system, theme = self._preferences.system, self._preferences.theme
        self.plot.draw_chart(chart, system, theme)
        self.title.setText(chart.hint or chart.full_title)
        entries = [
            f'<span style="color:{screen_colour(series, theme).name()}">{LEGEND_MARKS[series.style]}</span>&nbsp;'
            + html.escape(series.label).replace(" ", "&nbsp;")
            for series in chart.series
            if series.label and series.style != "bar"  # The axis names a bar.
        ]
        if len(entries) > MOST_IN_LEGEND:
            entries[MOST_IN_LEGEND:] = [f"and {len(entries) - MOST_IN_LEGEND} more"]
        show_text(self.legend, " &nbsp; &nbsp;".join(entries))
        show_text(self._note, worded(chart.note, system))

    def copy_picture(self) -> None:
        """Without any control that shares the title's line."""
        controls = [combo for combo in self.findChildren(Combo) if combo.isVisible()]
        for control in controls:
            control.hide()
        QApplication.clipboard().setPixmap(self.grab())
        for control in controls:
            control.show()


class ChartsView(QWidget):
    """One chart at a time: a chip for each title, and a list of that title's variants."""

    def __init__(self, preferences: Preferences) -> None:
        super().__init__()
        self._plot_height = PLOT_HEIGHT
        self._charts: tuple[Chart, ...] = ()
        self._picked = ""  # Until the user picks a variant, the first is shown, which is the one that governs.
        self.chips, self.variants, self.card = Chips(), Combo(), ChartCard(preferences)
        self.variants.setAccessibleName("Chart of")
        self.variants.setMinimumContentsLength(17)
        self.card.heading.addWidget(self.variants)
        self._layout = column(self.chips, self.card)
        self.setLayout(self._layout)
        self.chips.chosen.connect(self._list_variants)
        self.variants.activated.connect(self._pick)

    def show_charts(self, charts: tuple[Chart, ...]) -> None:
        self._charts = charts
        self.chips.set_names(list(dict.fromkeys(chart.title for chart in charts)))
        self._list_variants()

    def fit(self, room: int) -> None:
        """To bring the plot within `room` pixels of the top, it gives up some height, and then the chips go below."""
        room -= self.card.plot.y()
        chips = self.chips.height() + self._layout.spacing()
        # Where no order would fit it, the user has to scroll anyway.
        place = int(LEAST_PLOT_HEIGHT <= room < COMFORTABLE_PLOT_HEIGHT + chips)
        if self._layout.indexOf(self.chips) != place:
            self._layout.removeWidget(self.chips)
            self._layout.insertWidget(place, self.chips)
        self._plot_height = min(max(room if place else room - chips, LEAST_PLOT_HEIGHT), PLOT_HEIGHT)
        self._size_plot()

    def _size_plot(self) -> None:
        """Each bar keeps a line for its name."""
        plot = self.card.plot
        bars = sum(series.style == "bar" for series in plot.chart.series) if plot.chart else 0
        plot.setFixedHeight(max(self._plot_height, (bars + 4) * self.fontMetrics().height()))

    def _family(self) -> list[Chart]:
        return [chart for chart in self._charts if chart.title == self.chips.names[self.chips.index()]]

    def _list_variants(self) -> None:
        names = [chart.variant for chart in self._family()]
        self.variants.setHidden(len(names) < 2)
        self.variants.clear()
        self.variants.addItems(names)
        self.variants.setCurrentIndex(names.index(self._picked) if self._picked in names else 0)
        self._draw()

    def _pick(self) -> None:
        self._picked = self.variants.currentText()
        self._draw()

    def _draw(self) -> None:
        self.card.show_chart(self._family()[self.variants.currentIndex()])
        self._size_plot()
