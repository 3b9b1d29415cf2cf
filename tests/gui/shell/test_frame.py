"""The tabs, and what the first screen of results holds."""

from dataclasses import replace

import pytest
from PySide6.QtCore import QPoint, QRect
from PySide6.QtWidgets import QAbstractButton

from engine.basics.stepping import finish
from engine.project.batch import attempt_study
from engine.project.examples import EXAMPLES, new_study
from engine.reporting.report import Value, Verdict
from engine.studies import KINDS, WORKSPACES, find_kind
from engine.studies.fleet_risk.report.plan import REASONS
from gui.results.answer import Tile
from gui.shell.workspace import DETAIL
from tests.gui.driving import WAIT, run, state, wait_for_export

SMALL, USUAL = (1093, 580), (1366, 705)  # What a 1366 x 768 screen leaves for the window, at 125% and at 100%.


def is_within(widget, holder):
    return holder.rect().contains(QRect(widget.mapTo(holder, QPoint()), widget.size()))


def resize(window, qtbot, size):
    window.resize(*size)
    qtbot.wait(40)
    assert window.size().toTuple() == size


def wait_for_chart_on_first_screen(window, qtbot):
    view = window.page().results.view
    qtbot.waitUntil(lambda: not view.steps_left, timeout=WAIT)

    def check():
        assert is_within(view.charts.card.plot, view.parentWidget()), window.entry().name

    if view.report.charts:
        qtbot.wait(40)
        qtbot.waitUntil(check)


def assert_nothing_is_clipped(window):
    results = window.page().results
    viewport = results.view.parentWidget()
    assert results.view.width() <= viewport.width()
    for tile in filter(Tile.isVisible, results.findChildren(Tile)):
        assert is_within(tile, results.view.figures)
        for line in (tile.title, tile.figure, tile.caption):
            if line.text():
                assert max(map(line.fontMetrics().horizontalAdvance, line.text().split(" "))) <= line.width()
                assert line.heightForWidth(line.width()) <= line.height()
    for holder in (results, window.tabs.parentWidget(), window.workspace().studies.parentWidget()):
        for button in holder.findChildren(QAbstractButton):
            if button.isVisible() and button.text():
                assert button.width() >= button.sizeHint().width(), button.text()
                assert button.mapTo(holder, QPoint(button.width(), 0)).x() <= holder.width(), button.text()


def show_instead(window, qtbot, **changes):
    outcome = state(window).outcome
    state(window).outcome = replace(outcome, report=replace(outcome.report, **changes))
    window.services.runs.changed.emit(window.entry().identity)
    qtbot.waitUntil(lambda: not window.page().results.view.steps_left)


def test_an_empty_window_offers_every_study_and_an_empty_tab_its_own(new_window, qtbot):
    window = new_window()
    resize(window, qtbot, SMALL)
    assert tuple(map(window.tabs.tabText, range(window.tabs.count()))) == WORKSPACES
    assert window.welcome.questions.keys() == {kind.key for kind in KINDS}
    assert all(is_within(button, window.welcome) for button in window.welcome.findChildren(QAbstractButton))
    window.welcome.questions["pole-risk"].click()
    assert window.entry() == new_study(find_kind("pole-risk"))
    results = window.page().results
    assert (results.banner.isHidden(), results.guide.text().startswith("Still needed")) == (True, True)
    window.tabs.setCurrentIndex(1)
    assert (window.welcome.isVisible(), list(window.welcome.questions)) == (True, ["service-life"])
    window.menus.undo.trigger()
    assert (window.tabs.count(), len(window.welcome.questions)) == (4, len(KINDS))


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_example_has_its_chart_on_the_first_screen_and_clips_nothing(new_window, qtbot, name):
    window = new_window()
    window.files.open_example(name)
    for entry in window.document.project.studies:
        window.show_study(entry.identity)
        around = window.services.runs.surroundings([entry])
        finish(attempt_study(entry, around))
        window.services.runs.adopt(around)
        resize(window, qtbot, USUAL)
        if split := window.page().results.split:  # A live study's sketch has the chart's room until it is put away.
            assert is_within(window.page().form.sketch, split)
            assert window.page().form.sketch.height() >= 200
            window.page().form.sketch_button.click()
        wait_for_chart_on_first_screen(window, qtbot)
        resize(window, qtbot, SMALL)
        assert_nothing_is_clipped(window)


def test_a_fleets_hint_and_reasons_need_no_scrolling(new_window, qtbot):
    window = new_window()
    window.files.open_example("replacement-plan")
    around = window.services.runs.surroundings([window.entry()])
    finish(attempt_study(window.entry(), around))
    window.services.runs.adopt(around)
    resize(window, qtbot, USUAL)
    wait_for_chart_on_first_screen(window, qtbot)
    view = window.page().results.view
    hint = view.charts.card.title
    assert hint.text().startswith("Falls as weak poles")
    assert is_within(hint, view.parentWidget())
    assert hint.fontMetrics().horizontalAdvance(hint.text()) <= hint.width()
    view.tables.chips.choose("Plan")
    grid, place = view.tables.grid, view.tables.model.titles().index("Reason")
    longest = max(map(grid.fontMetrics().horizontalAdvance, REASONS.values()))
    assert grid.columnViewportPosition(place) + longest + 12 <= grid.viewport().width()


def test_many_warnings_fold_and_many_figures_wrap(window, qtbot):
    view, warnings = run(window, qtbot), tuple(f"Warning {number}. " + "Look at this. " * 30 for number in range(8))
    show_instead(window, qtbot, warnings=warnings)
    resize(window, qtbot, USUAL)
    assert (view.warnings.link.text(), view.warnings.height() < 50) == ("All 8 warnings", True)
    assert [line[:12] for line in view.warnings.shown.text().split("\n")] == ["• Warning 0.", "• Warning 1."]
    wait_for_chart_on_first_screen(window, qtbot)
    view.warnings.link.click()
    assert view.warnings.shown.text() == "\n\n".join(warnings)
    show_instead(window, qtbot, values=(Value("", "Chance", "1.24e-3"), Value("", "Cost", "$123,456,789")) * 3)
    resize(window, qtbot, SMALL)
    assert_nothing_is_clipped(window)


@pytest.mark.parametrize(("passes", "words"), [(True, "✓ Passes"), (False, "✕ Fails")])
def test_the_verdict_is_marked_above_the_summary_and_in_the_list(window, qtbot, passes, words):
    view = run(window, qtbot)
    show_instead(window, qtbot, verdict=Verdict(passes, "At 100%"))
    assert (view.verdict.text(), view.verdict.y() < view.answer.y()) == (f"{words[0]}  At 100%", True)
    assert window.workspace().studies.currentItem().data(DETAIL).startswith(words)


def test_accepting_the_examples_values_clears_the_notice_and_export_is_one_click(window, qtbot, user, tmp_path):
    view = run(window, qtbot)
    report = view.report
    assert view.example_notice.isVisible()
    window.document.accept_example(window.entry().identity)
    assert (view.example_notice.isVisible(), view.report is report, view.answer.isEnabled()) == (False, True, True)
    user.paths = [tmp_path / "a.xlsx"]
    window.page().results.export_button.click()
    qtbot.waitUntil(lambda: not user.paths, timeout=WAIT)
    wait_for_export(window, qtbot)
    assert window.exporter.written == tmp_path / "a.xlsx"
