"""A station's fit, on its way to the studies of risk and onto the screen."""

from dataclasses import replace

import openpyxl
import pyqtgraph as pg
import pytest

from engine.project.examples import new_study, worked_example
from engine.project.file import StudyEntry
from engine.studies import find_kind
from tests.gui.driving import editor, run, wait_for_export

DIRECTIONS = (270, 270, 270, 0, 0, 90, 270, 180)


def station(*names):
    rows = [
        {"station": name, "year": 2000 + place, "value": f"{25 + 5 * extra + place} m/s", "direction": direction}
        for extra, name in enumerate(names)
        for place, direction in enumerate(DIRECTIONS)
    ]
    return StudyEntry("hazard-fit", "Airport", {"record": rows})


def choose_in(menu, text):
    next(action for action in menu.actions() if action.text() == text).trigger()


@pytest.mark.parametrize("kind", ["fleet-risk", "pole-risk"])
def test_wind_from_is_in_sight_once_there_is_a_station(new_window, kind):
    window = new_window()
    window.document.add_study(new_study(find_kind(kind)))
    form = window.page().form.form
    assert "wind_from" not in dict(form.in_view())
    window.document.add_study(station("North"))
    window.document.add_study(new_study(find_kind(kind)))
    keys = list(dict(window.page().form.form.in_view()))
    assert keys[keys.index("wind") - 1] == "wind_from"
    assert "strength_from" not in keys


def test_a_fit_is_linked_to_a_new_fleet_from_its_result(new_window, qtbot):
    window = new_window()
    window.document.add_study(station("North"))
    offers = run(window, qtbot).offers
    offers.list_choices()
    choose_in(offers.choices, "In a new Fleet risk study")
    assert (window.entry().kind, editor(window, "wind_from").combo.currentText()) == ("fleet-risk", "Airport")
    assert not [problem for problem in window.page().form.problems if problem.path[0].startswith("wind")]


def test_one_of_several_stations_is_linked_to_a_fleet_as_one_step_of_undo(new_window, qtbot):
    window = new_window()
    window.document.add_study(replace(worked_example(find_kind("fleet-risk")), name="Feeder"))
    before = window.entry().inputs
    window.document.add_study(station("North", "South"))
    offers = run(window, qtbot).offers
    offers.list_choices()
    choose_in(offers.choices.actions()[1].menu(), "In Feeder")
    assert window.entry().inputs == {**before, "wind_from": "Airport", "wind_station": "South"}
    assert not window.page().form.problems
    window.document.history.undo()
    assert window.document.project.studies[0].inputs == before


def test_a_rose_names_its_points_and_shows_no_negative_share(new_window, qtbot, tmp_path):
    window = new_window()
    window.document.add_study(station("North"))
    charts = run(window, qtbot).charts
    charts.chips.choose("Wind rose")
    plot = charts.card.plot

    def drawn():
        names = {item.toPlainText(): item.pos() for item in plot.scene().items() if isinstance(item, pg.TextItem)}
        return names, [plot.getAxis(side).isVisible() for side in ("left", "bottom")]

    names, axes = drawn()
    assert (len(names), axes) == (8, [False, False])
    assert (names["W 50%"].x(), names["N 25%"].y()) == pytest.approx((-0.5, 0.5))
    charts.chips.choose("Values by MRI")
    assert drawn() == ({}, [True, True])
    window.exporter.start([window.entry()], tmp_path / "a.xlsx")
    wait_for_export(window, qtbot)
    book = openpyxl.load_workbook(tmp_path / "a.xlsx")
    codes = [chart.x_axis.numFmt.formatCode for sheet in book for chart in sheet._charts]
    assert [code for code in codes if "%" in code] == ["0%;0%"]
