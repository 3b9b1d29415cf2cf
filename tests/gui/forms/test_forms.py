import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.basics.locale import Conventions, use_conventions
from engine.studies import find_kind
from tests.gui.driving import CONTROL, add_example, choose, editor, press, set_inputs, state, type_into


def select_cell(rows, row, column):
    rows.grid.setFocus()
    rows.grid.setCurrentIndex(rows.model.index(row, column))


def names(window):
    return [design.get("name") for design in window.entry().inputs["designs"]]


@pytest.mark.parametrize(("text", "words"), [("0,2,5", "not a number"), ("12 m", "years"), ("1", "at least 2")])
def test_errors_appear_at_the_field_while_typing_and_block_the_run(window, text, words):
    mri = editor(window, "design_mri")
    type_into(mri.line, text)
    assert mri.problem.isVisible()
    assert words in mri.problem.text()
    editor(window, "wind_covs").setFocus()
    press(window, Qt.Key.Key_F5)
    assert (state(window).job, mri.line.hasFocus(), mri.line.text()) == (None, True, text)


def test_only_the_fields_that_apply_are_shown_unless_one_is_wrong(window):
    assert "seed" not in window.page().form.form.editors
    choose(editor(window, "method"), "monte-carlo")
    type_into(editor(window, "seed").line, "x")
    choose(editor(window, "method"), "form")
    assert (editor(window, "seed").isVisible(), editor(window, "max_samples").isVisible()) == (True, False)


def test_one_visit_to_a_field_is_one_undo(window):
    type_into(editor(window, "design_mri").line, "100")
    type_into(editor(window, "wind_covs").line, "0.1, 25%")
    assert window.entry().inputs["wind_covs"] == [0.1, 0.25]
    press(window, Qt.Key.Key_Z, CONTROL)
    assert editor(window, "wind_covs").line.text() == "0.1, 0.15, 0.2, 0.25, 0.3"
    press(window, Qt.Key.Key_Z, CONTROL)
    assert (editor(window, "design_mri").line.text(), window.isWindowModified()) == ("50", False)
    press(window, Qt.Key.Key_Y, CONTROL)
    assert window.entry().inputs["design_mri"] == 100


def test_the_wheel_changes_nothing(window):
    combo = editor(window, "method").combo
    combo.setFocus()
    keys = Qt.MouseButton.NoButton, Qt.KeyboardModifier.NoModifier
    event = QWheelEvent(QPointF(), QPointF(), QPoint(), QPoint(0, -120), *keys, Qt.ScrollPhase.NoScrollPhase, False)
    QApplication.sendEvent(combo, event)
    assert combo.currentData() == "integration"


def test_the_unit_switch_never_alters_a_stored_value(window):
    add_example(window, "sag-tension")
    span = editor(window, "span")
    type_into(span.line, "250 m")
    before = window.entry().inputs
    for system, shown in (("si", ("250", "m")), ("us", ("820.21", "ft"))):
        window.menus.units[system].trigger()
        span.line.editingFinished.emit()
        assert ((span.line.text(), span.unit.text()), window.entry().inputs) == (shown, before)
    assert before["span"] == "250 m"


def test_a_bad_cell_is_named_while_typing_and_escape_puts_it_back(window):
    rows = editor(window, "designs")
    select_cell(rows, 1, 3)
    press(window, Qt.Key.Key_1)
    QTest.keyClicks(window.focusWidget(), "6.9")
    assert "row 2, Strength COV" in rows.problem.text()
    assert "type 0.169" in rows.problem.text()
    press(window, Qt.Key.Key_Escape)
    assert (window.entry().inputs["designs"][1]["strength_cov"], window.isWindowModified()) == (0.087, False)


def test_paste_from_a_spreadsheet_adds_rows_and_copy_round_trips(window):
    rows = editor(window, "designs")
    rows.accept.click()
    QApplication.clipboard().setText("FRP\t2\t0.9\t12%\t0.05\tWeibull\r\nConcrete\t2\t1\t0.15\t0.05\tlognormal\r\n")
    select_cell(rows, 2, 0)
    press(window, Qt.Key.Key_V, CONTROL)
    designs = window.entry().inputs["designs"]
    assert (names(window)[2:], designs[2]["strength_cov"], designs[2]["distribution"]) == (
        ["FRP", "Concrete"],
        0.12,
        "weibull",
    )
    rows.grid.copy_all()
    rows.remove_rows()
    rows.paste()
    assert window.entry().inputs["designs"] == designs


def test_a_paste_that_does_not_fit_is_refused_whole(window, user):
    rows = editor(window, "designs")
    rows.accept.click()
    window.document.history.setClean()
    QApplication.clipboard().setText("1\t2\t3")
    select_cell(rows, 0, rows.model.columnCount() - 2)
    rows.paste()
    assert ("Nothing was pasted" in user.told[0], window.isWindowModified()) == (True, False)


def test_rows_are_added_moved_sorted_and_removed(window):
    rows = editor(window, "designs")
    select_cell(rows, 0, 0)
    rows.add_row()
    rows.move_up()
    assert names(window) == ["Wood", "Steel", "Wood 4", "Steel, proposed"]
    rows.grid.sort_rows(0)
    assert names(window) == ["Steel", "Steel, proposed", "Wood", "Wood 4"]
    rows.grid.selectAll()
    rows.remove_rows()
    assert "import the rows" in rows.problem.text()
    select_cell(rows, 0, 0)
    press(window, Qt.Key.Key_W)
    assert (names(window), "Enter a value" in rows.problem.text()) == (["w"], True)


def test_presets_fill_the_table(window):
    window.page().form.apply_preset(find_kind("code-reliability").presets[1])
    assert editor(window, "designs").model.text(3, 0) == "Steel, AISI"


def test_inputs_of_any_shape_show_their_problems_and_unknown_ones_can_be_removed(window):
    set_inputs(window, desing_mri=5, designs=[3, {"name": [], "colour": 1}], wind_covs={"a": 1}, method=[4])
    pane = window.page().form
    assert "Did you mean design_mri" in pane.strays.text()
    assert all(editor(window, key).problem.isVisible() for key in ("designs", "wind_covs", "method"))
    assert not window.grab().isNull()
    pane.remove_strays.click()
    assert ("desing_mri" in window.entry().inputs, pane.strays.isVisible()) == (False, False)


def test_a_german_computer_types_and_shows_decimal_commas(window):
    use_conventions(Conventions(",", "€", "."))
    mri, covs = editor(window, "design_mri").line, editor(window, "wind_covs").line
    type_into(mri, "1.700")
    type_into(covs, "0,1; 12,5 %")
    press(window, Qt.Key.Key_Tab)
    assert [window.entry().inputs[key] for key in ("design_mri", "wind_covs")] == [1700, [0.1, 0.125]]
    assert (mri.text(), covs.text()) == ("1700", "0,1; 0,125")
