"""Wires, a link's groups, and rows that other inputs name."""

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from engine.basics.errors import FieldError
from engine.forms.wire import wire_field
from engine.project.marks import marked_paths
from tests.gui.driving import CONTROL, WAIT, choose, editor, press, set_inputs, state, type_into

WIRE = wire_field("Wire", "")
WIRES_OF_795 = [f"{name}, 795 kcmil" for name in ("Drake ACSR", "Tern ACSR", "Drake ACSS", "Arbutus AAC")]


def rename(window, key, row, name):
    table = editor(window, key)
    table.grid.setFocus()
    table.grid.setCurrentIndex(table.model.index(row, table.model.keys.index("name")))
    press(window, Qt.Key.Key_F2)
    type_into(window.focusWidget(), name)
    press(window, Qt.Key.Key_Return)


def enter(window):
    QTest.keyClick(QApplication.activePopupWidget() or window.focusWidget(), Qt.Key.Key_Return)


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("795 Drake", "Drake ACSR"),
        ("drake", "Drake ACSR"),
        ("795MCM Drake/ACSS", "Drake ACSS"),
        ("4/0 acsr", "Penguin ACSR"),
        ("#4 ACSR", "Swan ACSR"),
        ("336 aac", "Tulip AAC"),
        ('3/8" EHS', "3/8 EHS"),
        ("7#7", "7No7 AW"),
    ],
)
def test_a_wire_is_known_by_name_size_or_family(text, name):
    assert WIRE.from_text(text, "us") == WIRE.read(text) == name


@pytest.mark.parametrize("text", ["795", "795 acsr", "7", "79", "477 Drake", "4/0", "dra", "EHS", "?"])
def test_a_wire_is_never_guessed(text):
    with pytest.raises(FieldError):
        WIRE.read(WIRE.from_text(text, "us"))


def test_every_wire_reads_back_from_its_name_and_from_what_is_shown():
    for name, shown in WIRE.catalogue().items():
        assert WIRE.read(name.upper()) == WIRE.from_text(shown, "us") == name


def test_typing_a_size_offers_its_wires_and_picks_none(start):
    window = start("sag-tension")
    wire = editor(window, "conductor")
    wire.setFocus()
    QTest.keyClicks(wire.combo, "795")
    assert wire.combo.offers.stringList() == WIRES_OF_795
    enter(window)
    assert "could be Drake ACSR, 795 kcmil; Tern" in wire.problem.text()
    wire.combo.line.selectAll()
    QTest.keyClicks(wire.combo, "795")
    for _ in range(2):
        QTest.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_Down)
    enter(window)
    assert (window.entry().inputs["conductor"], wire.combo.currentText()) == ("Tern ACSR", WIRES_OF_795[1])


def test_a_search_left_unfinished_never_runs_the_earlier_wire(start, qtbot):
    window = start("sag-tension", example=True)
    wire, before = editor(window, "conductor"), window.entry().inputs["conductor"]

    def search(text):
        wire.setFocus()
        wire.combo.line.selectAll()
        QTest.keyClicks(wire.combo, text)

    search("hawk")
    QTest.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_Escape)
    qtbot.wait(1)
    assert (window.entry().inputs["conductor"], wire.combo.currentText()) == (before, WIRE.to_text(before, "us"))
    search("hawk")
    QApplication.activePopupWidget().hide()
    qtbot.waitUntil(lambda: window.entry().inputs["conductor"] == "Hawk ACSR")
    search("477")
    QTest.keyClick(QApplication.activePopupWidget(), Qt.Key.Key_F5)
    assert (state(window).job, "could be" in wire.problem.text()) == (None, True)


def test_a_list_of_wires_starts_and_grows_with_empty_boxes(start):
    window = start("equivalent-mri")
    wires = editor(window, "conductors")
    wires.setFocus()
    QTest.keyClicks(wires.items[0].combo, "795 Drake")
    enter(window)
    wires.add.click()
    assert window.entry().inputs["conductors"] == ["Drake ACSR", None]
    assert ("conductors", 1) in [problem.path for problem in window.page().form.needed]


def test_a_wire_is_typed_or_pasted_in_a_cell(start):
    window = start("pole-risk", example=True)
    table = editor(window, "wires")
    column = table.model.keys.index("conductor")
    table.grid.setFocus()
    table.grid.setCurrentIndex(table.model.index(0, column))
    press(window, Qt.Key.Key_3)
    QTest.keyClicks(window.focusWidget(), "/8 ehs")
    enter(window)
    assert table.model.rows[0]["conductor"] == "3/8 EHS"
    table.grid.setFocus()
    table.grid.setCurrentIndex(table.model.index(0, column))
    QApplication.clipboard().setText("795 Drake\n")
    press(window, Qt.Key.Key_V, CONTROL)
    assert table.model.text(0, column) == WIRES_OF_795[0]


def test_a_links_group_is_picked_from_the_sources_table(start, qtbot):
    window = start("nominal-strength")
    set_inputs(window, strengths=[{"strength": "8000 psi", "group": group} for group in ("North", "South")])
    source = window.entry().name
    start("pole-risk", example=True)
    choose(editor(window, "strength_from"), source)
    group = editor(window, "strength_group")
    qtbot.waitUntil(lambda: group.combo.count() > 1, timeout=WAIT)
    assert [group.combo.itemText(place) for place in range(group.combo.count())][1:] == ["North", "South"]
    assert "has several" in group.problem.text()
    choose(group, "South")
    assert window.page().form.problems == ()
    set_inputs(window, strength_group="West")
    assert '"West" is not among' in group.problem.text()


def test_a_weather_carries_its_limits_past_another_weathers_name(start):
    window = start("sag-tension")
    weathers = [{"name": name, "temperature": "0 degC"} for name in ("Cold", "Ice")]
    limits = [{"weather": "Cold"}, {"weather": "ice"}]
    set_inputs(window, weathers=weathers, limits=limits, stretch_weather="Ice")
    rename(window, "weathers", 1, "Cold and ice")
    inputs = window.entry().inputs
    assert [limit["weather"] for limit in inputs["limits"]] == ["Cold", "Cold and ice"]
    assert inputs["stretch_weather"] == "Cold and ice"
    window.document.history.undo()
    assert (window.entry().inputs["weathers"], window.entry().inputs["limits"]) == (weathers, limits)


def test_a_variable_carries_its_formula_and_correlations(start):
    window = start("limit-state")
    variables, pair = [{"name": "e"}, {"name": "e2"}], {"first": "e", "second": "e2", "coefficient": 0.5}
    set_inputs(window, formula="1.e3*e - exp(e2) + 1e2", variables=variables, correlations=[pair])
    rename(window, "variables", 0, "load")
    assert window.entry().inputs["formula"] == "1.e3*load - exp(e2) + 1e2"
    assert window.entry().inputs["correlations"] == [pair | {"first": "load"}]


def test_a_new_rows_first_letter_renames_nothing(start):
    window = start("limit-state")
    set_inputs(window, formula="s - sigma")
    rename(window, "variables", 0, "sigma")
    assert (window.entry().inputs["formula"], window.entry().inputs["variables"]) == ("s - sigma", [{"name": "sigma"}])


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ([{"framing": "a1"}, {"framing": "A2"}], [{"framing": "B, 2"}, {"framing": "A2"}]),
        ({"csv": "id,framing\nA1,a1\n\n2,A2\n"}, {"csv": 'id,framing\nA1,"B, 2"\n\n2,A2\n'}),
    ],
)
def test_a_framing_carries_its_poles_which_stay_an_examples(start, before, after):
    window = start("fleet-risk")
    inputs = {"inventory": before, "framings": [{"name": "A1"}, {"name": "A2"}]}
    window.document.edit_study(window.entry().identity, "test", inputs=inputs, from_example={"inventory": before})
    marked = marked_paths(window.entry())
    rename(window, "framings", 0, "B, 2")
    assert (window.entry().inputs["inventory"], marked_paths(window.entry())) == (after, marked)
