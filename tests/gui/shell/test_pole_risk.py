import numpy as np
import pytest
from PySide6.QtCore import Qt

from engine.project.file import StudyEntry, read_project
from engine.reporting.report import Heading, Labels, Table
from gui.views.table_model import TableModel
from tests.generated_fleet import THREE_PHASE, WIND
from tests.gui.driving import LIGHT_PLAN, WAIT, add_example, choose, editor, press, run, set_inputs, wait_for_export


@pytest.fixture
def plan(new_window, qtbot):
    window = new_window()
    window.files.open_example("replacement-plan")
    set_inputs(window, **LIGHT_PLAN)
    qtbot.waitUntil(window.services.runner.is_idle, timeout=WAIT)
    return window


def test_from_records_and_tests_to_a_plan_and_one_of_its_poles(plan, qtbot):
    tables = run(plan, qtbot).tables
    assert all(map(plan.services.runs.current_outcome, plan.document.project.studies))
    tables.chips.choose("Plan")
    plan_table = next(table for table in plan.page().results.view.report.tables if table.key == "plan")
    if_left = [heading.key for heading in plan_table.filled_headings()].index("pf")
    tables.grid.sortByColumn(if_left, Qt.SortOrder.DescendingOrder)
    poles = next(table for table in plan.page().results.view.report.tables if table.key == "poles").columns
    unguyed = {name for name, is_guyed in zip(poles["pole_id"], poles["guyed"], strict=True) if not is_guyed}
    rows = (row for row in range(tables.model.rowCount()) if tables.model.value(row, 1) in unguyed)
    row = next(row for row in rows if tables.model.value(row, 0) == 1)
    name, chance = tables.model.value(row, 1), tables.model.value(row, if_left)
    tables.grid.setCurrentIndex(tables.model.index(row, 0))
    tables.grid.setFocus()
    press(plan, Qt.Key.Key_Return)
    assert (plan.entry().kind, plan.entry().name) == ("pole-risk", f"Pole {name}")
    assert plan.entry().inputs["decay_from"] == "Inspections"
    assert {"span", "age", "wires"} <= plan.entry().from_example.keys()
    set_inputs(plan, simulate=False)
    assert run(plan, qtbot).report.values[0].value == pytest.approx(chance, rel=0.02)


def test_a_link_goes_out_of_date_follows_a_rename_is_saved_and_breaks_clearly(plan, qtbot, user, tmp_path):
    document, results = plan.document, plan.page().results
    fleet, _, _, gusts = (study.identity for study in document.project.studies)
    run(plan, qtbot)
    document.set_input(gusts, ("conversion_factor",), 1.1)
    plan.show_study(fleet)
    assert "a linked study has changed" in results.banner.text()
    document.history.undo()
    plan.show_study(fleet)
    assert results.banner.isHidden()
    plan.show_study(gusts)
    plan.workspace().studies.currentItem().setText("Airport")
    plan.show_study(fleet)
    assert editor(plan, "wind_from").combo.currentText() == "Airport"
    assert plan.services.runs.current_outcome(plan.entry())
    user.paths = [tmp_path / "plan.polewright"]
    plan.files.save_as()
    assert read_project(tmp_path / "plan.polewright").studies[0].inputs["wind_from"] == "Airport"
    plan.show_study(gusts)
    plan.delete_study()
    assert "linked from: Replacement plan" in plan.statusBar().currentMessage()
    plan.show_study(fleet)
    assert "may have been deleted" in editor(plan, "wind_from").problem.text()
    choose(editor(plan, "wind_from"), None)
    assert [problem.path for problem in plan.page().form.problems] == [("wind", "value")]


def test_a_wire_of_ones_own_starts_from_the_one_in_its_cell_and_is_exported(new_window, qtbot, tmp_path):
    window = new_window()
    add_example(window, "pole-risk")
    wires = editor(window, "wires")
    assert wires.details.isHidden()
    wires.model.store_text(0, 0, "My own wire…")
    assert window.entry().inputs["wires"][0]["conductor"]["diameter"] == "0.72 in"
    assert not wires.details.isHidden()
    set_inputs(window, simulate=False, years=1, wind_direction="square")
    window.exporter.start([window.entry()], tmp_path / "own.xlsx")
    wait_for_export(window, qtbot)
    assert window.exporter.written
    wires.model.store_text(0, 0, "Hawk ACSR")
    assert wires.details.isHidden()
    assert not window.page().form.problems


def test_a_long_table_of_names_sorts_in_the_background(window, qtbot):
    numbers = np.random.default_rng(1).permutation(50_000)
    names = Labels([f"{'pP'[number % 2]}{number:05}" for number in numbers], np.arange(50_000))
    model = TableModel(window, window.services.runner)
    model.show(Table.of("", "", [(Heading("name", "Name"), names)]), "si")
    model.sort(0, Qt.SortOrder.DescendingOrder)
    assert model.sorting is not None
    qtbot.waitUntil(lambda: model.sorting is None, timeout=WAIT)
    assert [model.value(row, 0) for row in (0, 1, 49_999)] == ["P49999", "p49998", "p00000"]


def test_a_pole_loading_study_leads_to_its_risk_which_asks_only_for_an_age_and_a_wind(new_window, qtbot):
    window = new_window()
    add_example(window, "pole-loading")
    source, drawn = window.entry().name, window.page().form.sketch.sketches
    offers = run(window, qtbot).offers
    offers.list_choices()
    (action,) = (action for action in offers.choices.actions() if not action.isSeparator())
    action.trigger()
    form = window.page().form
    assert (window.entry().kind, editor(window, "structure_from").combo.currentText()) == ("pole-risk", source)
    assert {problem.path for problem in form.problems} == {("age",), ("wind", "value")}
    assert not {"species", "span", "wires", "district", "section"} & {key for key, _ in form.form.in_view()}
    assert [sketch.shapes for sketch in form.sketch.sketches] == [sketch.shapes for sketch in drawn] != []
    set_inputs(window, age=0, wind={"model": "mapped", "value": "90 mph", "mri": 50}, years=1, simulate=False)
    assert "Pole loading check" in run(window, qtbot).report.verdict.text
    choose(editor(window, "structure_from"), None)
    assert {("species",), ("span",), ("wires",)} <= {problem.path for problem in form.problems}


def test_a_guyed_pole_opens_with_its_structure_in_one_step_of_undo(plan, qtbot):
    guyed = {
        "name": "Guyed",
        "wires": THREE_PHASE,
        "guys": [{"strand": "3/8 EHS", "below_top": "2 ft", "lead": "30 ft"}],
    }
    row = {
        "pole_id": "G1",
        "species": "Western red cedar",
        "length": "40 ft",
        "class": "2",
        "age": 30,
        "span": "200 ft",
    }
    inputs = {
        "framings": [guyed],
        "inventory": [row | {"framing": "Guyed", "line_angle": 20}],
        "wind": WIND,
        "years": 1,
    }
    plan.document.add_study(StudyEntry("fleet-risk", "Angles", inputs))
    before, tables = plan.document.project.studies, run(plan, qtbot).tables
    tables.chips.choose("Riskiest poles")
    tables.open_button.click()
    assert [study.kind for study in plan.document.project.studies[len(before) :]] == ["pole-loading", "pole-risk"]
    assert (plan.entry().name, plan.entry().inputs["structure_from"]) == ("Pole G1", "Pole G1 structure")
    assert not plan.page().form.problems
    set_inputs(plan, simulate=False)
    assert run(plan, qtbot).report.verdict.text.endswith("The NESC is not checked")
    plan.document.history.undo()
    plan.document.history.undo()
    assert plan.document.project.studies == before
