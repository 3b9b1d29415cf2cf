from dataclasses import replace

import pytest

from gui.app.application import start_application
from gui.forms.import_dialog import ImportDialog
from gui.shell.window import Window
from gui.widgets import dialogs
from tests.gui.driving import WAIT


class User:
    """Answers dialogs from a script, and records what they said."""

    def __init__(self):
        self.answers, self.paths, self.told = [], [], []
        self.title_block = {}  # What to type into the title block that an export offers.

    def ask(self, parent, text, answers):
        self.told.append(text)
        answer = self.answers.pop(0) if self.answers and len(answers) > 1 else answers[-1]
        assert answer in answers
        return answer

    def confirm_title_block(self, parent, block):
        return replace(block, **self.title_block)

    def choose(self, *_):
        return self.paths.pop(0) if self.paths else None


@pytest.fixture(scope="session")
def application(qapp):
    return start_application()


@pytest.fixture
def user(monkeypatch):
    user = User()
    monkeypatch.setattr(dialogs, "ask", user.ask)
    monkeypatch.setattr(dialogs, "choose_file_to_open", user.choose)
    monkeypatch.setattr(dialogs, "choose_file_to_save", user.choose)
    monkeypatch.setattr(dialogs, "confirm_title_block", user.confirm_title_block)
    return user


@pytest.fixture
def new_window(application, qtbot, user):
    windows = []

    def make():
        windows.append(window := Window())
        window.showNormal()
        window.resize(1366, 740)
        window.activateWindow()
        qtbot.waitUntil(window.isActiveWindow)
        return window

    yield make
    for window in windows:
        user.answers = ["Close", "Don't save"] if window.exporter.job else ["Don't save"]
        assert window.close()
        window.deleteLater()


@pytest.fixture
def window(new_window):
    """The example of Dagher's paper, at its exact study."""
    window = new_window()
    window.files.open_example("grade-c-reliability")
    window.show_study(window.document.project.studies[1].identity)
    return window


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
