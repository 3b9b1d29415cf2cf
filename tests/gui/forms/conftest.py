import pytest

from engine.project.examples import new_study, worked_example
from engine.studies import find_kind
from gui.forms.import_dialog import ImportDialog
from tests.gui.driving import WAIT


@pytest.fixture
def start(new_window, qtbot):
    """Opens a study of a kind, empty or as its example. Later calls add to the same project."""
    window = new_window()

    def add(kind, example=False):
        window.document.add_study((worked_example if example else new_study)(find_kind(kind)))
        qtbot.wait(1)
        return window

    return add


@pytest.fixture
def in_dialog(monkeypatch, qtbot):
    """Runs the given steps in place of the user, each once the dialog has finished reading, then presses Import."""

    def script(*steps):
        def act(dialog):
            dialog.show()
            for step in (*steps, lambda dialog: dialog.import_button.click()):
                qtbot.waitUntil(lambda: dialog.job is None, timeout=WAIT)
                step(dialog)
            dialog.hide()
            return dialog.result()

        monkeypatch.setattr(ImportDialog, "exec", act)

    return script
