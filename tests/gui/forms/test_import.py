import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QStyle, QStyleOptionComboBox

from tests.engine.tables.test_workbooks import xlsx
from tests.gui.driving import CONTROL, WAIT, add_example, editor, press, run, set_inputs, state, wait_for_export
from tests.support import write_studies


@pytest.fixture
def life(new_window):
    window = new_window()
    add_example(window, "service-life")
    return window


def pick(combo, text):
    combo.setCurrentText(text)
    assert combo.currentText() == text
    combo.activated.emit(combo.currentIndex())


def settle(window, qtbot):
    qtbot.waitUntil(window.services.runner.is_idle, timeout=WAIT)
    qtbot.wait(10)
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)


def test_an_untidy_workbook_goes_from_import_to_an_exported_forecast(life, user, in_dialog, qtbot, tmp_path):
    before = life.entry().inputs
    rows = [[row["group"], row["age"], f"{row['inspected']:,}", row["failed"], 40] for row in before["records"]]
    expected = run(life, qtbot).answer.text()
    path = xlsx(
        tmp_path,
        Notes=[["Read me"]],
        Data=[["Title"], [], ["Species", "Age (yrs)", "Looked at", "Rejects", "Planned"], *rows, ["Total"]],
    )
    said = []
    in_dialog(
        lambda dialog: said.append(dialog.import_button.isEnabled() or dialog.verdict.toPlainText()),
        lambda dialog: pick(dialog.layout_combo, "Inspection counts by age"),
        lambda dialog: pick(dialog.preview.combos[2], "Inspected"),
    )
    user.paths = [path, tmp_path / "a.polewright", tmp_path / "out.xlsx"]
    editor(life, "records").import_file()
    assert "C (Looked at) and E (Planned) could each be" in said[0]
    path.unlink()
    life.files.save()
    life.files.open(tmp_path / "a.polewright")
    settle(life, qtbot)
    assert editor(life, "records").origin.text() == "11 rows from table.xlsx."
    assert run(life, qtbot).answer.text() == expected
    life.export_study()
    wait_for_export(life, qtbot)
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert book["Forecast"].max_row == 3 + 2 * 30
    assert any("Row 15 was left out as a total" in str(row[0].value) for row in book["Summary"].iter_rows())


def test_a_question_is_asked_the_layout_is_found_and_one_undo_takes_it_back(life, user, in_dialog, qtbot, tmp_path):
    (tmp_path / "a.csv").write_text("Year installed,Date removed\n1960,03/04/1998\n1970,\n")
    before, user.paths = life.entry().inputs, [tmp_path / "a.csv"]
    in_dialog(lambda dialog: pick(dialog.questions["date_order"], "Day first"))
    editor(life, "records").import_file()
    settle(life, qtbot)
    assert (life.entry().inputs["layout"], editor(life, "records").records.text(0, 1)) == ("inventory", "1998-04-03")
    assert editor(life, "records_begin").line.placeholderText() == "Needed"
    editor(life, "records").make_editable()
    assert life.entry().inputs["records"][1] == {"installed": "1970"}
    life.menus.undo.trigger()
    life.menus.undo.trigger()
    assert life.entry().inputs == before


def test_pasted_columns_are_matched_by_heading(window, in_dialog):
    QApplication.clipboard().setText(
        "Name\tStrength factor\tLoad factor\tStrength COV\tExclusion limit\nW\t0.85\t1.75\t0.2\t0.5\n"
    )
    in_dialog()
    editor(window, "designs").paste()
    assert window.entry().inputs["designs"] == [
        {"name": "W", "load_factor": 1.75, "strength_factor": 0.85, "strength_cov": 0.2, "exclusion_limit": 0.5}
    ]


def test_the_dialog_asks_for_a_column_by_its_label_and_in_its_own_terms(life, user, in_dialog, tmp_path):
    (tmp_path / "a.csv").write_text("Age,Looked at,Rejects,Planned\n10,50,1,60\n20,50,2,60\n")
    user.paths, said = [tmp_path / "a.csv"], []
    in_dialog(
        lambda dialog: pick(dialog.layout_combo, "Inspection counts by age"),
        lambda dialog: said.append(dialog.verdict.toPlainText()),
    )
    editor(life, "records").import_file()
    assert 'could each be "Inspected". Choose it in the "Holds" row' in said[0]
    assert not any(word in said[0] for word in ('"inspected"', '"file"', '"columns"'))


def test_a_previews_drop_down_shows_the_whole_of_its_choice(life, user, in_dialog, tmp_path):
    (tmp_path / "a.csv").write_text("Age,Inspected,Failed\n10,50,1\n20,50,2\n")
    user.paths = [tmp_path / "a.csv"]
    rooms = []

    def lengthen(dialog):
        combo = dialog.preview.combos[0]
        combo.setItemText(combo.currentIndex(), "Remaining strength at the groundline")
        pick(dialog.header_combo, "Row 1")

    def measure(dialog):
        combo, option = dialog.preview.combos[0], QStyleOptionComboBox()
        QApplication.processEvents()
        combo.initStyleOption(option)
        box = combo.style().subControlRect(QStyle.CC_ComboBox, option, QStyle.SC_ComboBoxEditField, combo)
        rooms.append((box.width(), combo.fontMetrics().horizontalAdvance(combo.currentText())))

    in_dialog(lengthen, measure)
    editor(life, "records").import_file()
    assert rooms[0][0] >= rooms[0][1] > 150


def test_a_linked_file_is_read_again_on_run_and_can_be_embedded(window, qtbot, tmp_path):
    (tmp_path / "a.csv").write_text("age,failed\n20,1\nx,1\n50,0\n")
    inputs = {"layout": "lifetimes", "records": {"file": "a.csv"}}
    window.files.open(write_studies(tmp_path / "a.polewright", {"kind": "service-life", "name": "A", "inputs": inputs}))
    settle(window, qtbot)
    assert "Row 3, column A" in editor(window, "records").problem.text()
    (tmp_path / "a.csv").write_text("age,failed\n20,1\n30,1\n50,0\n")
    assert "on average" in run(window, qtbot).answer.text()
    settle(window, qtbot)
    editor(window, "records").embed_file()
    assert window.entry().inputs["records"]["csv"] == "age,failed\n20,1\n30,1\n50,0\n"


def test_cells_are_edited_with_a_spreadsheets_keys(life, qtbot):
    table = editor(life, "records")
    table.grid.setFocus()
    table.grid.setCurrentIndex(table.model.index(0, 2))
    press(life, Qt.Key.Key_Tab)
    for digit in (Qt.Key.Key_7, Qt.Key.Key_8):
        press(life, digit)
        press(life, Qt.Key.Key_Return)
    assert [row["failed"] for row in life.entry().inputs["records"][:3]] == [7, 8, 6]
    press(life, Qt.Key.Key_9)
    QTest.keyClicks(life.focusWidget(), "999")
    assert "row 3, Failed: More poles failed" in table.problem.text()
    press(life, Qt.Key.Key_Escape)
    press(life, Qt.Key.Key_5)
    # Run ends the edit, so Esc then belongs to the run.
    press(life, Qt.Key.Key_F5)
    press(life, Qt.Key.Key_Escape)
    qtbot.waitUntil(lambda: state(life).job is None, timeout=WAIT)
    assert life.entry().inputs["records"][2]["failed"] == 5
    press(life, Qt.Key.Key_Z, CONTROL)
    assert life.entry().inputs["records"][2]["failed"] == 6


def test_the_template_follows_the_layout(life, user, tmp_path):
    user.paths = [tmp_path / "t.xlsx"]
    editor(life, "records").save_template()
    assert [cell.value for cell in openpyxl.load_workbook(tmp_path / "t.xlsx")["Records"][1]] == [
        "Group",
        "Age (years)",
        "Inspected",
        "Failed",
    ]


@pytest.mark.parametrize(("sound", "odd", "key"), [("Pass", "Monitor", "monitor"), ("", "", "empty cells")])
def test_an_inspection_sheet_needs_only_its_odd_word_and_its_cycle(
    life, user, in_dialog, qtbot, tmp_path, sound, odd, key
):
    results = [sound, odd, sound, "Reject", sound, "Priority reject", sound, "Reject"]
    rows = "".join(f"{pole},{2000 - 7 * pole},2020-06-30,{result}\n" for pole, result in enumerate(results))
    (tmp_path / "a.csv").write_text(f"Pole No,Year set,Inspection date,Result\n{rows}")
    user.paths = [tmp_path / "a.csv"]
    in_dialog(lambda dialog: pick(dialog.questions[f"meaning of {key}"], "Pass"))
    editor(life, "records").import_file()
    settle(life, qtbot)
    assert life.entry().inputs["layout"] == "findings"
    set_inputs(life, inspection_interval=10, fit="likelihood", time_shift=0)
    assert "For the 5 standing" in run(life, qtbot).answer.text()
