import shutil

import pytest
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest

from engine.library.file import own_library, own_path, read_library
from engine.project.marks import marked_paths
from gui.forms.library.button import LibraryButton
from gui.forms.library.commands import Chooser
from gui.forms.library.entry_dialog import EntryDialog
from gui.library.dialog import LibraryDialog
from tests.engine.library.test_library_file import SAMPLE
from tests.gui.driving import add_example, editor, run, set_inputs, type_into


@pytest.fixture
def stocked(new_window):
    shutil.copy(SAMPLE, own_path())
    return new_window()


@pytest.fixture
def acting(monkeypatch):
    """Does `steps` in the next dialogs of a class, in place of the user."""

    def script(kind, steps):
        def act(dialog):
            dialog.show()
            steps(dialog)
            dialog.hide()
            return dialog.result()

        monkeypatch.setattr(kind, "exec", act)

    return script


def library_button(window, shelf):
    buttons = window.page().form.findChildren(LibraryButton)
    return next(button for button in buttons if button._place.shelf == shelf and button.isVisible())


def choosing(text, press="use"):
    def steps(dialog):
        type_into(dialog.list.search, text)
        getattr(dialog, press).click()

    return steps


def test_an_anchor_is_used_in_one_undoable_edit_and_its_guys_follow(stocked, acting):
    add_example(stocked, "pole-loading")
    anchor = {"name": "Old", "bearing": 180, "lead": "25 ft", "strength": "9000 lbf"}
    set_inputs(stocked, anchors=[anchor], guys=[{"anchor": "Old", "height": "30 ft", "strand": "3/8 EHS"}])
    before = stocked.entry()
    acting(Chooser, choosing("screw", "in_row"))
    library_button(stocked, "anchors").use.trigger()
    assert stocked.entry().inputs["anchors"] == [anchor | {"name": "Screw 10", "strength": "14000 lbf"}]
    assert stocked.entry().inputs["guys"][0]["anchor"] == "Screw 10"
    stocked.document.history.undo()
    assert stocked.entry() == before


def test_a_study_takes_a_pole_a_site_and_a_framing_and_runs_with_no_library(stocked, acting, qtbot):
    add_example(stocked, "pole-risk")
    for shelf, text in (("poles", "pine"), ("sites", "ridge"), ("framings", "rural")):
        acting(Chooser, choosing(text))
        library_button(stocked, shelf).use.trigger()
    inputs = stocked.entry().inputs
    assert (inputs["pole_class"], inputs["ice"], len(inputs["wires"])) == ("3", {"value": "1 in"}, 2)
    assert not {"species", "length", "wind", "ice", "wires"} & {path[0] for path in marked_paths(stocked.entry())}
    own_path().unlink()
    set_inputs(stocked, simulate=False, line_angle=0)
    assert stocked.page().form.problems == ()
    run(stocked, qtbot)
    assert stocked.services.runs.state(stocked.entry().identity).outcome.report is not None


@pytest.mark.parametrize(
    ("kind", "shelf", "key", "name"),
    [
        ("fleet-risk", "framings", "framings", "Rural tap"),
        ("equivalent-mri", "sites", "sites", "Ridge"),
        ("pole-loading", "load_cases", "load_cases", "Company ice"),
    ],
)
def test_an_entry_is_added_as_a_row(stocked, acting, qtbot, kind, shelf, key, name):
    add_example(stocked, kind)
    if isinstance(stocked.entry().inputs.get(key), dict):
        qtbot.waitUntil(lambda: stocked.page().form.is_ready)
        editor(stocked, key).make_editable()
    count = len(stocked.entry().inputs.get(key, []))
    acting(Chooser, choosing(name))
    editor(stocked, key).library.use.trigger()
    assert stocked.entry().inputs[key][count:] == [{"name": name, **own_library().entries(shelf)[name.lower()].inputs}]
    qtbot.waitUntil(lambda: stocked.page().form.is_ready)


def test_an_examples_values_are_saved_only_once_they_are_confirmed(new_window, acting):
    add_example(window := new_window(), "pole-loading")

    def steps(dialog):
        type_into(dialog.name, "Ours")
        assert "Species" in dialog.caution.text()
        dialog.save.click()
        assert not own_path().exists()
        dialog.confirm.click()
        dialog.save.click()

    acting(EntryDialog, steps)
    library_button(window, "poles").save.trigger()
    assert own_library().entries("poles")["ours"].inputs["species"] == window.entry().inputs["species"]


def test_a_picker_lists_the_library_first_and_copies_the_entry(stocked, acting):
    add_example(stocked, "sag-tension")
    picker = editor(stocked, "conductor").combo
    picker.showPopup()
    picker.hidePopup()
    assert picker.itemText(0) == "Tree wire (library)"  # A cable is no conductor.
    assert "library" not in picker.itemText(1)
    type_into(picker.line, "tree w")
    assert picker.offers.stringList() == ["Tree wire (library)"]
    picker.activated.emit(0)
    wire = own_library().entries("wires")["tree wire"].inputs
    assert wire.items() <= stocked.entry().inputs["conductor"].items()
    acting(EntryDialog, lambda dialog: (type_into(dialog.name, "Second"), dialog.save.click()))
    editor(stocked, "conductor").library.save.trigger()
    assert wire.items() <= own_library().entries("wires")["second"].inputs.items()


def test_a_cell_takes_a_strand_by_its_name(stocked):
    add_example(stocked, "pole-loading")
    set_inputs(stocked, guys=[{"anchor": "A", "height": "30 ft", "strand": "3/8 EHS"}])
    table = editor(stocked, "guys")
    table.grid.setCurrentIndex(cell := table.model.index(0, table.model.keys.index("strand")))
    table.grid.edit(cell)
    type_into((picker := table.grid.indexWidget(cell)).line, "stock 10m")
    QTest.keyClick(picker, Qt.Key.Key_Return)
    assert stocked.entry().inputs["guys"][0]["strand"]["rated_strength"] == "10000 lbf"


def test_the_dialog_edits_renames_and_deletes(stocked, acting, user):
    dialog = LibraryDialog(stocked, stocked.services)
    dialog.shelves.setCurrentRow(2)

    def steps(entry):
        type_into(entry.name, "Helix")
        type_into(entry.form.editor("strength").line, "-5")
        entry.save.click()
        assert list(own_library().entries("anchors")) == ["screw 10"]
        type_into(entry.form.editor("strength").line, "60 kN")
        entry.save.click()

    acting(EntryDialog, steps)
    dialog.buttons["edit"].click()
    assert [(entry.name, entry.inputs) for entry in dialog.list.entries] == [("Helix", {"strength": "60 kN"})]
    user.answers = ["Delete"]
    dialog.buttons["delete"].click()
    assert own_library().entries("anchors") == {}


def test_every_entry_opens_in_its_form_and_saves_as_it_was(stocked, acting):
    dialog, saved = LibraryDialog(stocked, stocked.services), []
    acting(EntryDialog, lambda entry: (entry.save.click(), saved.append(entry.result())))
    for shelf in range(dialog.shelves.count()):
        dialog.shelves.setCurrentRow(shelf)
        for row in range(len(dialog.list.entries)):
            dialog.list.grid.selectRow(row)
            dialog.buttons["edit"].click()
    assert saved == [1] * 13
    assert own_library().document == read_library(SAMPLE).document


def test_import_asks_about_clashes_and_bad_rows_and_export_holds_it_all(stocked, user, in_dialog, tmp_path):
    dialog = LibraryDialog(stocked, stocked.services)
    dialog.shelves.setCurrentRow(2)
    (sheet := tmp_path / "anchors.csv").write_text("Anchor,Strength (kN)\nScrew 10,50\nPlate,80\nLog,\n")
    user.paths, user.answers = [sheet, shared := tmp_path / "ours.polewright-library"], ["Import the rest", "Keep both"]
    in_dialog()
    dialog.transfer.import_sheet(dialog.shelf)
    assert 'Row 4, "Log"' in user.told[0]
    assert "Screw 10" in user.told[1]
    assert [entry.name for entry in dialog.list.entries] == ["Plate", "Screw 10", "Screw 10 (2)"]
    dialog.buttons["export"].click()
    before = own_library().shelves
    own_path().unlink()
    user.paths = [shared]
    dialog.transfer.import_library()
    assert own_library().shelves == before
    assert "Anchors: 3 added." in user.told[-1]


def test_a_damaged_library_is_named_and_the_catalogue_still_serves(new_window, user):
    own_path().write_text("{")
    add_example(window := new_window(), "pole-risk")
    library_button(window, "poles").save.trigger()
    assert str(own_path()) in user.told[0]
    dialog = LibraryDialog(window, window.services)
    assert "cut short" in dialog.notice.text()
    assert not dialog.buttons["new"].isEnabled()
    add_example(window, "sag-tension")
    type_into((picker := editor(window, "conductor").combo).line, "raven")
    assert "Raven" in picker.offers.stringList()[0]
    picker.abandon()


def test_the_button_makes_no_heading_taller(stocked, qtbot):
    add_example(stocked, "pole-risk")
    qtbot.wait(20)
    headings = [group.heading for group in stocked.page().form.form._groups if group.heading.isVisible()]
    assert {bool(heading.findChild(LibraryButton)) for heading in headings} == {True, False}
    assert len({heading.height() for heading in headings}) == 1


def test_a_faulty_entry_is_named_wherever_it_is_met_and_can_be_corrected(stocked, acting, user, qtbot):
    own_path().write_text(SAMPLE.read_text().replace('"model": "linear"', '"colour": "red"'))
    add_example(stocked, "sag-tension")
    before, picker = stocked.entry(), editor(stocked, "conductor").combo
    type_into(picker.line, "Tree wire")
    picker.commit()
    qtbot.waitUntil(lambda: bool(user.told))
    assert ("colour" in user.told[0], stocked.entry()) == (True, before)
    dialog = LibraryDialog(stocked, stocked.services)
    dialog.list.search.setText("tree")
    assert "colour" in dialog.notice.text()
    acting(EntryDialog, lambda entry: (entry.remove_strays.click(), entry.save.click()))
    dialog.buttons["edit"].click()
    assert own_library().document == read_library(SAMPLE).document
