import json
import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from engine.library.file import own_library, own_path
from engine.project.file import StudyEntry
from engine.project.marks import marked_labels
from engine.studies import find_kind
from tests.engine.library.test_library_file import SAMPLE
from tests.generated_fleet import SINGLE_PHASE
from tests.gui.driving import editor, run, set_inputs, state, type_into
from tests.gui.forms.test_import import pick, settle

THREE, SINGLE = "Three phase (illustrative)", "Single phase (illustrative)"
OFFERED = [SINGLE, "Single phase, guyed (illustrative)", THREE, "Three phase, guyed (illustrative)"]


@pytest.fixture
def fleet(new_window, user, tmp_path):
    """A new study, about to import a GIS export of 12 poles with no framing, species or age."""
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [-93.2 + 0.0008 * number, 45.1]},
            "properties": {
                "FACILITYID": f"F{number}",
                "PHASES": (3, "1", 1.0)[number % 3],
                "HEIGHT_FT": 45 if number % 2 else None,
                "MATERIAL": "Steel" if number == 11 else "Wood",
            },
        }
        for number in range(12)
    ]
    (tmp_path / "poles.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    user.paths = [tmp_path / "poles.geojson"]
    window = new_window()
    window.document.add_study(StudyEntry("fleet-risk", "Feeder", dict(find_kind("fleet-risk").starting_inputs)))
    return window


def assume(dialog):
    gaps = dialog.completion.gaps
    for key, text in (("species", "Southern pine"), ("class", "4")):
        gaps[key].setCurrentText(text)
        gaps[key].textActivated.emit(text)
    for key, text in (("length", "40"), ("age", "30"), ("span", "220")):
        type_into(gaps[key], text)
    QTest.keyClick(gaps["span"], Qt.Key.Key_Return)
    assert dialog.isVisible()


def ranked(window, qtbot):
    run(window, qtbot)
    table = next(table for table in state(window).outcome.report.tables if table.key == "poles")
    return dict(zip(table.columns["pole_id"], table.columns["framing"], strict=True))


def test_a_gis_export_becomes_a_ranked_list(fleet, user, in_dialog, qtbot, tmp_path):
    before, said = fleet.entry().inputs, []

    def look(dialog):
        assert [value[:2] for value in dialog.review.values] == [("1", 8), ("3", 4)]
        lacking = {gap.key: gap.rows for gap in dialog.review.gaps}
        assert lacking == {"species": 11, "length": 6, "class": 11, "age": 11, "span": 11, "framing": 11}

    def hear(dialog):
        said.append(dialog.verdict.toPlainText())

    in_dialog(
        look,
        hear,
        assume,
        lambda dialog: pick(dialog.completion.names["3"], THREE),
        hear,
        lambda dialog: pick(dialog.completion.names["1"], SINGLE),
        hear,
    )
    editor(fleet, "inventory").import_file()
    settle(fleet, qtbot)
    assert [text.split(" rows will run")[0] for text in said] == ["0 of 12", "4 of 12", "11 of 12"]
    assert "7 will not. Framing" in said[1]
    assert "1 will not. Material: This pole is steel" in said[2]
    assert marked_labels(fleet.entry()) == ["Framings"]
    after = fleet.entry()
    fleet.document.history.undo()
    assert fleet.entry().inputs == before
    fleet.document.history.redo()
    assert fleet.entry() == after
    type_into(editor(fleet, "wind").form.editor("value").line, "105")
    (tmp_path / "poles.geojson").unlink()
    user.paths = [tmp_path / "a.polewright"]
    fleet.files.save()
    fleet.files.open(tmp_path / "a.polewright")
    settle(fleet, qtbot)
    found = ranked(fleet, qtbot)
    assert (len(found), set(list(found)[:4])) == (11, {"F0", "F3", "F6", "F9"})

    in_dialog(lambda dialog: pick(dialog.completion.names["1"], THREE))
    editor(fleet, "inventory").complete()
    fleet.document.set_input(fleet.entry().identity, ("framings", 0, "name"), "Main line")
    editor(fleet, "inventory").make_editable()
    settle(fleet, qtbot)
    assert set(ranked(fleet, qtbot).values()) == {"Main line"}


def test_a_new_name_makes_a_framing_that_waits_for_its_wires(fleet, in_dialog, qtbot):
    said = []
    in_dialog(
        assume,
        lambda dialog: type_into(dialog.completion.gaps["framing"].line, "Three phase"),
        lambda dialog: said.append(dialog.verdict.toPlainText()),
    )
    editor(fleet, "inventory").import_file()
    settle(fleet, qtbot)
    assert said[0].startswith("11 of 12 rows will run.\nFill in the wires under Framings before you run: Three phase.")
    assert fleet.entry().inputs["framings"] == [{"name": "Three phase"}]
    assert ("framings", 0, "wires") in [problem.path for problem in fleet.page().form.needed]
    fleet.document.set_input(fleet.entry().identity, ("framings", 0, "name"), "Feeder")
    assert fleet.entry().inputs["assume"]["framing"] == "Feeder"


def test_spans_are_counted_as_they_are_imported_and_can_be_removed(fleet, user, in_dialog, qtbot, tmp_path):
    in_dialog(
        assume,
        lambda dialog: type_into(dialog.completion.gaps["span"], ""),
        lambda dialog: pick(dialog.completion.gaps["framing"], OFFERED[-1]),
    )
    editor(fleet, "inventory").import_file()
    settle(fleet, qtbot)
    (tmp_path / "spans.csv").write_text("From pole,To pole\nF0,F1\nF1,F2\n")
    user.paths, said = [tmp_path / "spans.csv"], []
    in_dialog(lambda dialog: said.append(dialog.verdict.toPlainText()))
    editor(fleet, "spans").import_file()
    settle(fleet, qtbot)
    assert said[0].startswith("3 of 12 poles will run.\nNo span reaches 9 of the poles.")
    type_into(editor(fleet, "wind").form.editor("value").line, "105")
    assert next(iter(ranked(fleet, qtbot))) == "F1"
    editor(fleet, "spans").commands.actions["remove"].trigger()
    assert fleet.entry().inputs["spans"] is None


def test_the_framings_keep_their_order_as_they_are_chosen(fleet, in_dialog):
    orders = []

    def note(dialog):
        box = dialog.completion.names["1"]
        orders.append([box.itemText(place) for place in range(box.count())])

    in_dialog(note, lambda dialog: pick(dialog.completion.names["3"], THREE), note)
    editor(fleet, "inventory").import_file()
    assert orders == [OFFERED] * 2


def test_a_framing_of_the_library_is_offered_and_is_no_example(fleet, in_dialog, qtbot):
    shutil.copy(SAMPLE, own_path())
    kept = next(iter(own_library().entries("framings").values()))

    def choose(dialog):
        assert kept.name in dialog.review.names
        pick(dialog.completion.names["3"], kept.name)

    in_dialog(choose)
    editor(fleet, "inventory").import_file()
    settle(fleet, qtbot)
    assert fleet.entry().inputs["framings"] == [{"name": kept.name, **kept.inputs}]
    assert marked_labels(fleet.entry()) == []


def test_a_damaged_library_does_not_stop_an_import(fleet, in_dialog):
    own_path().write_text("{")
    offered = []
    in_dialog(lambda dialog: offered.extend(dialog.review.names))
    editor(fleet, "inventory").import_file()
    assert (sorted(offered), "inventory" in fleet.entry().inputs) == (OFFERED, True)


def test_guyed_poles_run_after_one_choice(fleet, user, in_dialog, qtbot, tmp_path):
    rows = [f"P{number},45-3 SP,30,220,{'Y,25' if number % 4 == 0 else 'N,0'}" for number in range(8)]
    (tmp_path / "a.csv").write_text("\n".join(["ID,Size,Age,Span (ft),Guyed,Angle", *rows]))
    user.paths, said = [tmp_path / "a.csv"], []

    def hear(dialog):
        said.append(dialog.verdict.toPlainText().split(" rows")[0])

    def choose(dialog):
        dialog.completion.gaps["guy_strand"].setCurrentText("3/8 EHS")
        dialog.completion.gaps["guy_strand"].textActivated.emit("3/8 EHS")

    in_dialog(lambda dialog: pick(dialog.completion.gaps["framing"], THREE), hear, choose, hear)
    editor(fleet, "inventory").import_file()
    settle(fleet, qtbot)
    assert (said, fleet.entry().inputs["assume"]["guy_strand"]) == (["6 of 8", "8 of 8"], "3/8 EHS")
    type_into(editor(fleet, "wind").form.editor("value").line, "105")
    assert len(ranked(fleet, qtbot)) == 8


def test_a_guy_is_typed_into_a_framing(fleet, qtbot):
    stored = {"strand": "3/8 EHS", "height": "30 ft", "lead": "20 ft", "direction": "in line"}
    set_inputs(fleet, framings=[{"name": "Corner", "wires": SINGLE_PHASE}, {"name": "Old", "guys": [stored]}])
    framings = editor(fleet, "framings")
    guys = framings.details.form.editor("guys")
    guys.add_row()
    for key, text in (("strand", "7/16 EHS"), ("below_top", "2"), ("lead", "25"), ("placement", "In line")):
        guys.model.store_text(0, guys.model.keys.index(key), text)
    typed = {"strand": "7/16 EHS", "below_top": "2 ft", "lead": "25 ft", "placement": "in_line"}
    assert fleet.entry().inputs["framings"][0]["guys"] == [typed]
    framings.grid.setCurrentIndex(framings.model.index(1, 0))
    guys = framings.details.form.editor("guys")
    assert guys.model.index(0, guys.model.keys.index("placement")).data() == "In line"
