import pytest

from engine.project.examples import new_study, worked_example
from engine.studies import find_kind


@pytest.fixture
def start(new_window, qtbot):
    """Opens a study of a kind, empty or as its example. Later calls add to the same project."""
    window = new_window()

    def add(kind, example=False):
        window.document.add_study((worked_example if example else new_study)(find_kind(kind)))
        qtbot.wait(1)
        return window

    return add
