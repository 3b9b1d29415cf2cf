"""Each everyday job, from an empty window and with data of its own, in at most ten actions.

A whole guyed pole has more facts to give than that, and takes one action for each.

An action is a click, a shortcut, one field filled or chosen, or one dialog answered.
"""

import math
import statistics

import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication
from scipy import stats

from engine.project.marks import marked_paths
from tests.gui.driving import CONTROL, WAIT, choose, editor, press, run, type_into, wait_for_export

MOST_ACTIONS = 10
TESTS = [4820, 5130, 4575, 5410, 4990, 5260, 4710, 5055, 4880, 5345, 4640, 5190]


class Engineer:
    """Drives the window, and counts."""

    def __init__(self, window, qtbot, user):
        self.window, self.qtbot, self.user, self.actions = window, qtbot, user, 0
        self.most_actions = MOST_ACTIONS

    def did(self, count=1):
        self.actions += count
        assert self.actions <= self.most_actions
        self.window.activateWindow()  # As a desktop does when a dialog closes.
        self.qtbot.waitUntil(self.window.isActiveWindow)
        self.qtbot.wait(5)

    def start(self, kind):
        QTest.mouseClick(self.window.welcome.questions[kind], Qt.MouseButton.LeftButton)
        self.did()

    def field(self, *path):
        found = editor(self.window, path[0])
        for key in path[1:]:
            found = getattr(found, "details", None) or found
            found = found.form.editors[key]
        assert found.isVisible()
        return found

    def fill(self, text, *path):
        type_into(self.field(*path).line, text)
        self.did()

    def pick(self, value, *path):
        choose(self.field(*path), value)
        self.did()

    def paste(self, text):
        QApplication.clipboard().setText(text)
        press(self.window, Qt.Key.Key_V, CONTROL)
        self.did()

    def press(self, key, modifier=CONTROL):
        press(self.window, key, modifier)
        self.did()

    def run(self):
        view = run(self.window, self.qtbot)
        self.did()
        return view

    def export(self, path):
        """The workbook's cells, by sheet. It takes the shortcut, the title block and the file's name."""
        self.user.paths, self.user.title_block = [path], {"engineer": "A. Signer"}
        press(self.window, Qt.Key.Key_E, CONTROL)
        wait_for_export(self.window, self.qtbot)
        self.did(3)
        book = openpyxl.load_workbook(path)
        cells = {sheet.title: [cell for row in sheet.values for cell in row if cell is not None] for sheet in book}
        assert "A. Signer" in cells["Summary"]
        assert not any(marked_paths(study) or study.notes for study in self.window.document.project.studies)
        words = [cell.lower() for sheet in cells.values() for cell in sheet if isinstance(cell, str)]
        assert not [text for text in words if "example" in text or "generated" in text or "illustrative" in text]
        return cells

    def enter_tests(self):
        self.start("nominal-strength")
        self.paste("\n".join(f"{value:,}" for value in TESTS))


@pytest.fixture
def engineer(new_window, qtbot, user):
    return Engineer(new_window(), qtbot, user)


def normal_limit(confidence):
    """From scipy's noncentral t."""
    root = math.sqrt(len(TESTS))
    factor = stats.nct.ppf(confidence, len(TESTS) - 1, stats.norm.isf(0.05) * root) / root
    return statistics.mean(TESTS) - factor * statistics.stdev(TESTS)


def holds(cells, number, within=1e-3):
    return any(isinstance(cell, int | float) and cell == pytest.approx(number, rel=within) for cell in cells)


def test_twelve_pasted_tests_become_a_signed_limit(engineer, tmp_path):
    engineer.enter_tests()
    engineer.pick("lbf", "strength_unit")
    assert f"{normal_limit(0.75):,.0f} lbf" in engineer.run().answer.text()
    cells = engineer.export(tmp_path / "limit.xlsx")
    assert holds(cells["Summary"], normal_limit(0.75))
    assert len(engineer.window.entry().inputs["strengths"]) == len(TESTS)
    assert all(holds(cells["Inputs"], value, 1e-9) for value in TESTS)


def test_a_mean_and_deviation_under_bare_tests_are_not_taken_for_tests(engineer, in_dialog):
    in_dialog()
    engineer.start("nominal-strength")
    engineer.paste("\n".join(f"{value:.6g}" for value in (*TESTS, statistics.mean(TESTS), statistics.stdev(TESTS))))
    view = engineer.run()
    assert f"{normal_limit(0.75):,.0f}" in view.answer.text()
    assert "left out" in " ".join(view.report.warnings)


def test_a_sheet_of_counts_gives_the_life_and_a_ten_year_budget(engineer, in_dialog, tmp_path):
    life, book = stats.weibull_min(3, scale=62), openpyxl.Workbook()
    book.active.append(["Pole age", "No. inspected", "Rejects"])
    for age in range(10, 70, 5):
        book.active.append([age, 2000, round(2000 * (1 - life.sf(age) / life.sf(age - 5)))])
    book.save(tmp_path / "counts.xlsx")
    in_dialog()
    engineer.start("service-life")
    engineer.user.paths = [tmp_path / "counts.xlsx"]
    editor(engineer.window, "records").commands.actions["import"].trigger()
    engineer.did(3)  # The button, the file and the preview.
    engineer.fill("5", "inspection_interval")
    engineer.fill("$4,200", "planned_cost")
    view = engineer.run()
    headlines = {value.label: value for value in view.report.values if value.headline}
    assert headlines["Mean life"].value == pytest.approx(life.mean(), rel=0.01)
    (budget,) = (value for value in headlines.values() if value.format.currency)
    assert budget.format.text(budget.value) in view.answer.text()
    assert "10 years" in view.answer.text()
    assert holds(engineer.export(tmp_path / "life.xlsx")["Summary"], budget.value, 5e-3)


def test_one_map_value_gives_the_mri_that_heavy_grade_b_covers(engineer, tmp_path):
    engineer.start("equivalent-mri")
    QTest.keyClicks(engineer.window.focusWidget(), "795 Drake")
    QTest.keyClick(QApplication.activePopupWidget() or engineer.window.focusWidget(), Qt.Key.Key_Return)
    engineer.did()
    engineer.fill("650", "span")
    engineer.fill("80", "pole", "height")
    engineer.pick("heavy", "site", "district")
    engineer.fill("95", "site", "wind", "value")
    view = engineer.run()
    (mri,) = next(table for table in view.report.tables if table.key == "results").columns["equivalent_mri"]
    assert 10 < mri < 200
    cells = engineer.export(tmp_path / "mri.xlsx")
    assert holds(cells["Summary"], mri, 5e-3)
    assert any("Drake ACSR" in str(cell) for cell in cells["Inputs"])


def test_a_saved_answer_is_there_on_reopening(engineer, new_window, tmp_path):
    engineer.enter_tests()
    answer = engineer.run().answer.text()
    engineer.user.paths = [tmp_path / "tests.polewright"] * 2
    engineer.press(Qt.Key.Key_S)
    engineer.did()  # The file's name.
    engineer.window = new_window()
    press(engineer.window, Qt.Key.Key_O, CONTROL)
    view = engineer.window.page().results.view
    assert (view.answer.text(), view.answer.isVisible()) == (answer, True)
    engineer.did(2)


def test_two_alternatives_are_compared(engineer, qtbot, tmp_path):
    engineer.enter_tests()
    engineer.press(Qt.Key.Key_D)
    engineer.fill("95%", "confidence")
    press(engineer.window, Qt.Key.Key_M, CONTROL)
    engineer.did()
    page = engineer.window.workspace().comparison()
    qtbot.waitUntil(lambda: page.outcome is not None and page.view.isVisible(), timeout=WAIT)
    compared = [
        cell for name, sheet in engineer.export(tmp_path / "both.xlsx").items() if name[0] == "1" for cell in sheet
    ]
    assert all(holds(compared, number) for number in (0.75, 0.95, normal_limit(0.75), normal_limit(0.95)))
    assert "Limit: Confidence" in compared


def test_a_guyed_dead_end_goes_from_its_template_to_a_verdict(engineer, qtbot):
    answers = {
        "species": "Southern",
        "length": "40",
        "pole_class": "3",
        "district": "Medium",
        "conductor": "336 Merlin",
        "tension": "1000",
        "span": "200",
        "lead": "25",
        "strand": "3/8 EHS",
        "strength": "16000",
    }
    engineer.most_actions, window = len(answers) + 3, engineer.window
    engineer.start("pole-loading")
    bar = window.page().form.templates
    QTest.mouseClick(bar.buttons["Dead-end"], Qt.MouseButton.LeftButton)
    dialog = bar.dialog
    dialog.activateWindow()
    qtbot.waitUntil(dialog.isActiveWindow)
    for key, text in answers.items():  # By the keyboard alone, from top to bottom.
        for _ in range(4):
            if not dialog.form.editors[key].isAncestorOf(dialog.focusWidget()):
                QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Tab)
        assert dialog.form.editors[key].isAncestorOf(dialog.focusWidget())
        QTest.keyClicks(dialog.focusWidget(), text)
    assert dialog.sketch.sketches
    QTest.keyClick(dialog.focusWidget(), Qt.Key.Key_Return)
    engineer.did(len(answers) + 2)
    view = window.page().results.view
    qtbot.waitUntil(lambda: view.report is not None, timeout=WAIT)
    assert "PASS" in view.verdict.text()
    assert (engineer.user.told, window.document.history.count()) == ([], 2)
    inputs = window.entry().inputs
    assert [wire["tension"] for wire in inputs["wires"]] == ["1000 lbf"] * 3
    assert (inputs["anchors"][0]["bearing"] - inputs["spans"][0]["bearing"], len(inputs["guys"])) == (180, 1)
    marked = marked_paths(window.entry())
    assert ("guys", 0, "height") in marked
    assert ("anchors", 0, "lead") not in marked
    assert "a template's" in view.example_notice.texts[0]
