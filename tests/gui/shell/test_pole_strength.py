"""The Pole Strength workspace."""

import openpyxl
import pytest
from PySide6.QtWidgets import QApplication, QMenu

from engine.project.marks import example_notice
from engine.studies import find_kind
from tests.gui.driving import choose, editor, run, type_into, wait_for_export


def show(window, position, example="pole-strength"):
    window.files.open_example(example)
    window.show_study(window.document.project.studies[position].identity)


@pytest.mark.parametrize(
    ("position", "example"), [(n, "pole-strength") for n in range(8)] + [(n, "concrete-pole") for n in range(4)]
)
def test_each_example_runs_and_exports(window, qtbot, user, tmp_path, position, example):
    show(window, position, example)
    report = run(window, qtbot).report
    user.paths = [tmp_path / "a.xlsx"]
    window.export_study()
    wait_for_export(window, qtbot)
    assert report.converged
    assert report.tables[0].title in openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames


def test_the_form_shows_only_the_chosen_methods_fields(window):
    show(window, 0)
    choose(editor(window, "method"), "proof-load")
    assert editor(window, "tested").isVisible()
    assert not editor(window, "strengths").isVisible()


@pytest.mark.parametrize(("choice", "kind"), [(0, "code-reliability"), (1, "factor-calibration")])
def test_the_cov_and_limit_are_sent_to_a_study_that_then_runs(window, qtbot, choice, kind):
    show(window, 1)
    offers = run(window, qtbot).offers
    offers.list_choices()
    offers.choices.findChildren(QMenu)[choice].actions()[-1].trigger()
    inputs = window.entry().inputs
    sent = inputs["designs"][-1] if choice == 0 else {"strength_cov": inputs["strength_covs"][0]}
    assert (window.entry().kind, sent["strength_cov"]) == (kind, 0.093)
    assert ("Designs (in 1 of 2 rows)", "Strength COV")[choice] in example_notice(window.entry(), [])
    assert window.entry().notes == ""
    assert run(window, qtbot).report.converged


def test_a_limit_state_is_ticked_off_and_undone(window):
    show(window, 0, "concrete-pole")
    chip = editor(window, "limit_states").chips["shear"]
    chip.click()
    assert "shear" not in window.entry().inputs["limit_states"]
    window.document.history.undo()
    assert chip.isChecked()


def test_a_typing_mistake_in_a_formula_is_pointed_at(window, qtbot):
    show(window, 3, "concrete-pole")
    formula = editor(window, "formula")
    type_into(formula.line, "F - araa")
    qtbot.waitUntil(lambda: "F - »araa" in formula.problem.text())


def test_a_sweep_is_switched_off_and_keeps_its_values(window, qtbot):
    show(window, 1, "concrete-pole")
    choose(editor(window, "sweep_input"), None)
    assert "sweep" not in [table.key for table in run(window, qtbot).report.tables]
    assert len(window.entry().inputs["sweep"]) == 7


def test_pasted_plain_numbers_take_the_unit_that_is_chosen(new_window, qtbot):
    window = new_window()
    window.add_study(find_kind("nominal-strength"))
    QApplication.clipboard().setText("48\n51\n46\n54\n50")
    editor(window, "strengths").paste()
    choose(editor(window, "strength_unit"), "kN")
    type_into(editor(window, "design_value").line, "30")
    report = run(window, qtbot).report
    assert report.values[1].value == pytest.approx(49_800)
    assert report.verdict.text.si.startswith("Passes: the design value of 30,000 N")
