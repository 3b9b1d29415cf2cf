"""A record of breaks, pasted into the window."""

import pytest
from PySide6.QtWidgets import QApplication

from engine.project.file import StudyEntry
from gui.views.plot import Plot
from tests.engine.studies.test_fleet_calibration import COUNTS, GUSTS, PLAIN
from tests.gui.driving import WAIT, editor, run


@pytest.mark.parametrize("heading", ["", "Year\tPoles broken\tPeak gust (mph)\n"])
def test_a_pasted_record_calibrates_the_answer(new_window, in_dialog, qtbot, heading):
    window = new_window()
    window.document.add_study(StudyEntry("fleet-risk", "Fleet", PLAIN | {"background": 2}))
    assert "Not calibrated" in run(window, qtbot).answer.text()
    cells = zip(range(2015, 2023), COUNTS, GUSTS, strict=True)
    rows = (f"{year}\t{count}\t{gust or ''}" for year, count, gust in cells)
    QApplication.clipboard().setText(heading + "\n".join(rows))
    in_dialog()
    window.page().form.form.focus_on(("break_record",))
    editor(window, "break_record").paste()
    qtbot.waitUntil(lambda: len(window.entry().inputs.get("break_record") or ()) == 8, timeout=WAIT)
    window.activateWindow()  # Off screen, a closing dialog does not hand the keys back.
    qtbot.waitUntil(window.isActiveWindow)
    view = run(window, qtbot)
    assert "Calibrated to 8 years of breaks: poles act 19% weaker" in view.answer.text()
    view.charts.chips.choose("Back-test")
    assert any(plot.chart and plot.chart.title == "Back-test" for plot in view.findChildren(Plot))
