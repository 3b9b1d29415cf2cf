import json
import shutil

import pytest
from PySide6.QtCore import Qt

from engine.project.file import read_project
from gui.shell.workspace import DETAIL
from tests.gui.driving import WAIT, press, run, set_inputs, state, wait_for_export
from tests.support import write_studies

TESTS = {"method": "tests", "strengths": {"file": "tests.csv"}}
STRENGTHS = "strength\n" + "\n".join(str(50 + step) for step in range(12))


@pytest.fixture
def path(window, qtbot, user, tmp_path):
    """A project that was saved after its second and third studies had run. The second is in view."""
    for position in (2, 1):
        window.show_study(window.document.project.studies[position].identity)
        run(window, qtbot)
    user.paths = [tmp_path / "a.polewright"]
    assert window.files.save()
    return tmp_path / "a.polewright"


def reopen(window, path, position=1):
    window.files.open(path)
    window.show_study(window.document.project.studies[position].identity)
    return window.page().results


def settle(window, qtbot):
    services = window.services
    qtbot.waitUntil(lambda: not services.queue.is_active and services.runner.is_idle(), timeout=WAIT)
    qtbot.wait(20)


def alter(path, change, position=1):
    document = json.loads(path.read_bytes())
    change(document["studies"][position])
    path.write_text(json.dumps(document))


def is_shown(results):
    return results.view.answer.isVisible()


def test_the_answer_shows_at_once_and_is_run_again_from_the_study_in_view(window, qtbot, path):
    report = window.services.runs.current_outcome(window.document.project.studies[2]).report
    results, runs, running = reopen(window, path, 2), window.services.runs, []
    studies = window.document.project.studies
    runs.changed.connect(lambda _: running.extend([at for at in range(3) if runs.state(studies[at].identity).job]))
    assert (results.view.answer.text(), is_shown(results), state(window).outcome) == (report.summary, True, None)
    assert results.banner.text().startswith("Saved result, from Polewright")
    settle(window, qtbot)
    assert running == [2, 1]
    assert (results.banner.isHidden(), window.isWindowModified()) == (True, False)
    assert results.view.report.charts


def test_a_different_answer_is_named_with_both_figures_until_save_replaces_it(window, qtbot, path):
    def age(study):
        figure = next(value for value in study["result"]["values"] if isinstance(value["value"], float))
        study["result"]["version"], expected[:] = "0.9.0", [f"was 123, and is now {figure['text']}."]
        figure.update(value=123.0, text="123")

    expected, original = [], path.read_bytes()
    alter(path, age)
    results = reopen(window, path)
    settle(window, qtbot)
    assert "Polewright 0.9.0" in results.banner.text()
    assert expected[0] in results.banner.text()
    assert "answer changed" in window.workspace().studies.currentItem().data(DETAIL).lower()
    assert not window.isWindowModified()
    window.files.save()
    assert json.loads(path.read_bytes()) == json.loads(original)


def test_an_edit_hides_the_saved_result_undo_brings_it_back_and_cancel_keeps_it(window, qtbot, path):
    results, original = reopen(window, path), path.read_bytes()
    press(window, Qt.Key.Key_Escape)
    assert (window.services.queue.is_active, "Press Run" in results.banner.text()) == (False, True)
    set_inputs(window, design_mri=100)
    assert not is_shown(results)
    assert window.services.runs.project_with_results().studies[1].result is None
    run(window, qtbot)
    window.menus.undo.trigger()
    assert (is_shown(results), results.view.charts.isVisible()) == (True, False)
    assert results.banner.text().startswith("Saved result")
    window.files.save()
    assert path.read_bytes() == original


@pytest.mark.parametrize(
    "change",
    [lambda study: study["inputs"].update(design_mri=100), lambda study: study.update(result=[{"version": 3}])],
    ids=["edited", "damaged"],
)
def test_a_result_that_does_not_stand_is_not_shown(window, user, path, change):
    alter(path, change)
    assert (is_shown(reopen(window, path)), user.told) == (False, [])
    assert is_shown(reopen(window, path, 2))


def test_a_run_after_the_last_save_is_asked_about_and_stored(window, qtbot, user, path):
    set_inputs(window, design_mri=100)
    window.files.save()
    assert (read_project(path).studies[1].result, window.isWindowModified()) == (None, False)
    answer = run(window, qtbot).answer.text()
    user.answers = ["Save"]
    assert (reopen(window, path).view.answer.text(), user.told) == (answer, ['Save the new results in "a"?'])


def test_a_changed_linked_file_outdates_both_a_shown_and_a_saved_result(window, qtbot, tmp_path):
    (tmp_path / "tests.csv").write_text(STRENGTHS)
    path = write_studies(tmp_path / "a.polewright", {"kind": "nominal-strength", "name": "A", "inputs": TESTS})
    reopen(window, path, 0)
    window.exporter.start([window.entry()], tmp_path / "a.xlsx")
    wait_for_export(window, qtbot)
    window.files.save()
    results = reopen(window, path, 0)
    assert is_shown(results)
    settle(window, qtbot)
    (tmp_path / "tests.csv").write_text(STRENGTHS.replace("55", "45"))
    window.services.runs.check_files()
    qtbot.waitUntil(lambda: "a linked file has changed" in results.banner.text(), timeout=WAIT)
    assert not is_shown(reopen(window, path, 0))


def test_a_recovery_copy_holds_the_results(window, new_window, qtbot, user):
    set_inputs(window, design_mri=100)
    answer, copy = run(window, qtbot).answer.text(), window.recovery.copy
    qtbot.waitUntil(lambda: copy.exists() and bool(read_project(copy).studies[1].result), timeout=WAIT)
    shutil.copy(copy, copy.with_stem("left-by-a-crash"))
    other, user.answers = new_window(), ["Recover"]
    assert other.recovery.offer()
    other.show_study(other.document.project.studies[1].identity)
    assert other.page().results.view.answer.text() == answer
