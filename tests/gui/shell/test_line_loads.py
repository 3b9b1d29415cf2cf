import openpyxl
import pytest
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication, QToolButton

from gui.forms.picker import OWN
from tests.gui.driving import choose, editor, press, run, type_into, wait_for_export


@pytest.fixture
def line(new_window):
    window = new_window()
    window.files.open_example("line-loads")
    return window


def test_the_sketch_follows_the_form_and_fades_on_an_error(line):
    sketch, height = line.page().form.sketch, editor(line, "pole").form.editors["height"]
    before = sketch.grab().toImage()
    type_into(height.line, "40 m")
    assert sketch.sketches[0].shapes[1].points[1][1] == 40
    drawn = sketch.grab().toImage()
    type_into(height.line, "60")
    assert before != drawn != sketch.grab().toImage()
    assert "above the top" in editor(line, "attachments").problem.text()


def test_a_sites_hazard_is_edited_under_the_table_and_run_leads_to_its_error(line):
    sites = editor(line, "sites")
    sites.grid.setCurrentIndex(sites.model.index(4, 0))
    sites.details.form.editors["ice"].toggle.click()
    assert line.entry().inputs["sites"][4]["ice"] == {}
    sites.grid.setCurrentIndex(sites.model.index(0, 0))
    assert "row 5, Ice hazard, Ice on the map" in sites.problem.text()
    press(line, Qt.Key.Key_F5)
    value = sites.details.form.editors["ice"].form.editors["value"]
    assert (sites.grid.currentIndex().row(), value.line.hasFocus()) == (4, True)
    type_into(value.line, "0.5")
    assert line.entry().inputs["sites"][4]["ice"] == {"value": "0.5 in"}


def test_conductors_are_added_made_ones_own_and_removed(line, qtbot):
    conductors = editor(line, "conductors")
    conductors.add.click()
    choose(conductors.items[2], "Rail ACSR")
    choose(conductors.items[0], OWN)
    type_into(conductors.items[0].form.editors["name"].line, "Ours")
    conductors.items[1].findChild(QToolButton).click()
    assert [table.title for table in run(line, qtbot).report.tables[:4:2]] == [
        "MRI: Ours, NESC",
        "MRI: Rail ACSR, NESC",
    ]


def test_tab_follows_the_page_after_a_field_appears(line):
    choose(editor(line, "second_order"), True)
    editor(line, "second_order").setFocus()
    press(line, Qt.Key.Key_Tab)
    assert QApplication.focusWidget() is editor(line, "pole_wall").line


def test_a_fitted_hazard_is_sent_to_a_site(line, qtbot):
    line.show_study(line.document.project.studies[2].identity)
    offers = run(line, qtbot).offers
    offers.list_choices()
    study = offers.choices.findChild(type(offers.choices))
    next(action for action in study.actions() if action.text() == "For Denver").trigger()
    assert (line.entry().kind, line.entry().inputs["sites"][2]["wind"]["model"]) == ("equivalent-mri", "gumbel")
    assert run(line, qtbot).report.converged


def test_the_grid_is_coloured_on_screen_and_in_the_workbook_and_follows_the_units(line, qtbot, user, tmp_path):
    tables = run(line, qtbot).tables
    colours = [tables.model.index(row, 1).data(Qt.ItemDataRole.BackgroundRole).name() for row in (4, 5)]
    line.menus.units["si"].trigger()
    user.paths = [tmp_path / "a.xlsx"]
    line.export_study()
    wait_for_export(line, qtbot)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    assert [
        f"#{book['MRI- Bittern ACSR, NESC'].cell(row, 2).fill.fgColor.rgb[2:]}".lower() for row in (8, 9)
    ] == colours
    assert colours[0] != colours[1]
    assert "250B moment (kN·m)" in [cell.value for cell in book["Results"][3]]
