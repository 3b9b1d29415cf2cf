"""Comparing studies in the window."""

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from engine.project.examples import worked_example
from engine.project.file import StudyEntry
from engine.studies import find_kind
from gui.shell.export import PDF
from tests.gui.driving import CONTROL, WAIT, editor, press, set_inputs, type_into, wait_for_export

LEFT = Qt.MouseButton.LeftButton


def add(window, kind, name, **changes):
    window.document.add_study(StudyEntry(kind, name, {**worked_example(find_kind(kind)).inputs, **changes}))


def click(window, position, modifier=Qt.KeyboardModifier.NoModifier):
    studies = window.workspace().studies
    QTest.mouseClick(studies.viewport(), LEFT, modifier, studies.visualItemRect(studies.item(position)).center())


def compared(window, qtbot):
    page = window.comparison()
    qtbot.waitUntil(lambda: page.outcome is not None, timeout=WAIT)
    return page


def cells(page, table):
    model = page.view.tables[table].model
    return [[model.text(row, column) for column in range(model.columnCount())] for row in range(model.rowCount())]


@pytest.fixture
def spans(new_window):
    window = new_window()
    window.services.preferences.set_system("us")
    for name, span in (("Short", "500 ft"), ("Middle", "700 ft"), ("Long", "900 ft")):
        add(window, "sag-tension", name, span=span)
    return window


def test_duplicate_change_and_compare_then_export(new_window, qtbot, user, tmp_path):
    window = new_window()
    window.services.preferences.set_system("us")
    add(window, "sag-tension", "Span")
    window.compare_studies()
    assert "Duplicate" in user.told[-1]
    press(window, Qt.Key.Key_D, CONTROL)
    type_into(editor(window, "span").line, "900")
    QTest.mouseClick(window.workspace().compare_button, LEFT)
    page = compared(window, qtbot)
    assert [row[1:] for row in cells(page, 0)] == [["700", "900"]]
    assert "700 ft against 900 ft" in page.view.answer.text()
    assert {series.colour for series in page.view.charts.card.plot.chart.series} == {0, 1, None}
    assert all(window.services.runs.current_outcome(entry) for entry in window.document.project.studies)

    user.paths += [tmp_path / "both.xlsx", tmp_path / "both.pdf"]
    QTest.mouseClick(page.export_button, LEFT)
    wait_for_export(window, qtbot)
    summary = [row[0] for row in openpyxl.load_workbook(tmp_path / "both.xlsx")["Summary"].iter_rows(values_only=True)]
    names = ["1. Comparison", "2. Span", "3. Span 2"]
    assert [text for text in summary if text in names] == names
    assert page.view.answer.text() in summary
    window.export_study(PDF)
    wait_for_export(window, qtbot)
    assert window.exporter.written == tmp_path / "both.pdf"


def test_ctrl_and_shift_clicks_and_ticks_choose_the_studies(spans, qtbot):
    click(spans, 0)
    click(spans, 2, CONTROL)
    assert cells(compared(spans, qtbot), 0)[0][1:] == ["500", "900"]
    click(spans, 2, CONTROL)
    assert (spans.comparison(), spans.entry().name, spans.page().identity) == (None, "Short", spans.entry().identity)
    click(spans, 0)
    click(spans, 2, Qt.KeyboardModifier.ShiftModifier)
    page = compared(spans, qtbot)
    assert cells(page, 0)[0][1:] == ["500", "700", "900"]
    next(iter(page.ticks.values())).click()
    assert cells(compared(spans, qtbot), 0)[0][1:] == ["700", "900"]
    page.close_button.click()
    assert (spans.comparison(), spans.entry().name) == (None, "Long")


def test_it_follows_edits_names_units_and_the_theme(spans, qtbot):
    set_inputs(spans, span="1000 ft")
    spans.compare_studies()
    page = compared(spans, qtbot)
    assert cells(page, 0)[0][1:] == ["500", "700", "1000"]
    spans.document.history.undo()
    assert not page.view.isVisible()
    assert cells(compared(spans, qtbot), 0)[0][1:] == ["500", "700", "900"]
    spans.document.rename_study(spans.entry().identity, "Longest")
    assert "Longest" in compared(spans, qtbot).view.tables[0].model.titles()
    spans.services.preferences.set_system("si")
    assert cells(compared(spans, qtbot), 0)[0][1:] == ["152.4", "213.36", "274.32"]
    spans.menus.dark.trigger()
    assert page.view.tables[0].model.theme is spans.services.preferences.theme
    spans.menus.dark.trigger()
    spans.delete_study()
    assert (spans.comparison(), spans.entry().name) == (None, "Middle")


def test_a_study_that_cannot_run_is_named_and_the_rest_are_compared(spans, qtbot):
    set_inputs(spans, span="-5 ft")
    spans.compare_studies()
    page = compared(spans, qtbot)
    assert page.view.warnings.texts[0].startswith('"Long" could not run')
    assert "Span" in page.view.warnings.texts[0]
    assert cells(page, 0)[0][1:] == ["500", "700"]


def test_studies_of_different_kinds_say_why_not(spans, user):
    add(spans, "hazard-fit", "Station")
    click(spans, 0, CONTROL)
    assert "different kinds" in spans.comparison().banner.text()
    assert not spans.comparison().has_runs()
    spans.export_study()
    assert "different kinds" in user.told[-1]


def test_a_cancelled_comparison_starts_nothing_more(new_window, qtbot):
    window = new_window()
    for name in "AB":
        add(window, "code-reliability", name, method="monte-carlo", target_cov=0, max_samples=10**12)
    window.compare_studies()
    page = window.comparison()
    assert page.has_runs()
    press(window, Qt.Key.Key_Escape)
    qtbot.waitUntil(page.run_button.isVisible, timeout=WAIT)
    assert (page.has_runs(), page.outcome) == (False, None)
