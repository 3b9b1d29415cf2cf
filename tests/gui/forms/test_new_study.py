"""Empty studies, More, and an example's marks."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QLabel, QScrollArea

from engine.project.examples import worked_example
from engine.project.marks import marked_paths
from engine.studies import KINDS, find_kind
from gui.forms.form import Form
from tests.gui.driving import CONTROL, WAIT, choose, editor, press, set_inputs, state, type_into


@pytest.mark.parametrize("kind", [kind.key for kind in KINDS])
def test_a_new_study_is_calm_until_run_and_starts_at_a_field_to_fill(start, kind):
    window = start(kind)
    pane = window.page().form
    assert (pane.errors, pane.notes.isVisible(), pane.form.is_open) == ([], False, False)
    assert pane.form.more is None or pane.form.more.text() == "More"
    if pane.needed:
        keys = {problem.path[0] for problem in pane.needed}
        first = next(item for key, item in pane.form.in_view() if key in keys)
        assert first.isAncestorOf(window.focusWidget())
        press(window, Qt.Key.Key_F5)
        assert (pane.errors, state(window).job) == (list(pane.problems), None)


def test_an_absent_nested_model_asks_for_its_own_fields(start):
    window = start("factor-calibration")
    set_inputs(window, target="design", reference=None)
    line = editor(window, "reference").form.editor("strength_cov").line
    assert (line.placeholderText(), line.property("invalid")) == ("Needed", False)
    press(window, Qt.Key.Key_F5)
    assert (line.property("invalid"), editor(window, "reference").problem.isVisible()) == (True, False)


def test_a_cleared_value_is_needed_and_blocks_the_run(window):
    mri = editor(window, "design_mri")
    type_into(mri.line, "")
    assert (mri.line.placeholderText(), mri.problem.isVisible()) == ("Needed", False)
    press(window, Qt.Key.Key_F5)
    assert (state(window).job, mri.problem.text(), mri.line.hasFocus()) == (None, "Enter a value.", True)


def test_more_counts_what_it_hides_and_opens_for_a_problem(start):
    window = start("nominal-strength")
    form = window.page().form.form
    set_inputs(window, method="simulation", seed=77)
    assert (form.more.text(), "seed" in form.editors) == ("More (1 changed)", False)
    set_inputs(window, seed="x")
    assert form.editors["seed"].problem.isVisible()
    form.more.click()
    assert (form.editors["seed"].isVisible(), form.more.text()) == (False, "More (1 to correct, 1 changed)")


def test_rows_are_typed_one_after_another_into_an_empty_table(start):
    window = start("nominal-strength")
    for text in ("4820", "5100"):
        press(window, Qt.Key(ord(text[0])))
        QTest.keyClicks(window.focusWidget(), text[1:])
        press(window, Qt.Key.Key_Return)
    press(window, Qt.Key.Key_9)
    press(window, Qt.Key.Key_Escape)
    assert window.entry().inputs["strengths"] == [{"strength": 4820}, {"strength": 5100}]


def test_an_example_fills_in_one_click_and_asks_before_replacing_entries(start, user):
    window, example = start("concrete-pole"), worked_example(find_kind("concrete-pole"))
    bar = window.page().form.examples
    bar.fill.click()
    assert (window.entry().inputs, user.told, bar.notice.isVisible()) == (example.inputs, [], True)
    press(window, Qt.Key.Key_Z, CONTROL)
    type_into(editor(window, "height").line, "33 ft")
    bar.fill.click()
    assert (window.entry().inputs["height"], editor(window, "height").field.label in user.told[0]) == ("33 ft", True)
    user.answers = ["Replace"]
    bar.fill.click()
    assert window.entry().inputs == example.inputs


def test_marks_go_with_an_edit_with_accept_and_with_accept_all(start):
    window = start("concrete-pole", example=True)
    fields = [editor(window, key) for key in ("height", "span_back", "span_ahead")]
    type_into(fields[0].line, "33 ft")
    fields[1].accept.click()
    assert [field.line.property("example") for field in fields] == [False, False, True]
    window.page().form.examples.accept_all.click()
    assert (marked_paths(window.entry()), fields[2].accept.isVisible()) == ([], False)


def test_only_an_illustrative_preset_is_marked(start):
    window, presets = start("nominal-strength"), find_kind("nominal-strength").presets
    window.page().form.apply_preset(next(preset for preset in presets if not preset.is_example))
    assert marked_paths(window.entry()) == []
    window.document.history.undo()
    window.page().form.apply_preset(next(preset for preset in presets if preset.is_example))
    assert ("variables", 0, "name") in marked_paths(window.entry())


def test_editing_the_rows_of_an_examples_table_keeps_its_marks(start, qtbot):
    window, table = start("nominal-strength"), {"csv": "strength\n10\n11\n12\n"}
    inputs = {**window.entry().inputs, "strengths": table}
    window.document.edit_study(window.entry().identity, "test", inputs=inputs, from_example={"strengths": table})
    tests = editor(window, "strengths")
    qtbot.waitUntil(lambda: bool(tests.viewer and tests.viewer.isVisible()), timeout=WAIT)
    assert tests.viewer.property("example")
    tests.make_editable()
    tests.model.store_text(1, 0, "15")
    tints = [tests.model.index(row, 0).data(Qt.ItemDataRole.BackgroundRole) is not None for row in range(3)]
    assert tints == [True, False, True]


def test_another_material_does_not_keep_the_variables(start):
    window = start("nominal-strength")
    window.page().form.apply_preset(next(item for item in find_kind("nominal-strength").presets if item.is_example))
    before = window.entry()
    choose(editor(window, "material"), before.inputs["material"])
    assert window.entry().inputs == before.inputs
    choose(editor(window, "material"), "frp")
    assert not {"variables", "correlations"} & set(window.entry().inputs)
    while window.entry().inputs["material"] == "frp":
        window.document.history.undo()
    assert window.entry().inputs == before.inputs


def test_a_table_opens_to_the_windows_width_and_comes_back(window, qtbot):
    table = editor(window, "designs")
    table.open_wide()
    qtbot.waitUntil(lambda: table.grid.width() > 0.9 * window.width())
    table.model.store_text(0, 0, "Cedar")
    assert table.model.text(0, 0) == "Cedar"
    table.wide.close_button.click()
    assert (table.grid.window(), table.grid.isVisible()) == (window, True)


def test_a_table_that_may_stay_empty_opens_when_a_row_is_asked_for(start):
    window = start("pole-risk")
    equipment = editor(window, "equipment")
    assert (equipment.grid.isHidden(), editor(window, "wires").grid.isHidden()) == (True, False)
    equipment.commands.actions["add"].trigger()
    QTest.keyClicks(equipment.grid, "T")
    assert (equipment.grid.isHidden(), window.entry().inputs["equipment"]) == (False, [{"name": "T"}])


def test_a_new_pole_check_asks_for_its_district_and_takes_no_for_an_answer(start):
    window = start("pole-risk")
    assert ("district",) in [problem.path for problem in window.page().form.needed]
    editor(window, "district").combo.activated.emit(0)
    assert window.entry().inputs["district"] is None
    assert ("district",) not in [problem.path for problem in window.page().form.needed]


@pytest.mark.parametrize("kind", ["pole-risk", "fleet-risk"])
def test_a_new_risk_study_offers_the_published_law_within_two_screens(start, qtbot, kind):
    form = start(kind).page().form
    area = form.findChild(QScrollArea)
    qtbot.waitUntil(lambda: 0 < area.widget().sizeHint().height() <= 2 * area.viewport().height())
    assert "decay_law" in dict(form.findChild(Form).in_view())


def test_a_fleets_inventory_is_headed_once(start):
    form = start("fleet-risk").page().form.form
    assert [each.text() for each in form.findChildren(QLabel) if each.isVisible()].count("Inventory") == 1
