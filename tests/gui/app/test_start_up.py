"""What may load before the first form is up. The benchmark times it; this keeps slow imports from creeping back."""

import json

import pytest

from tests.gui.app.test_launcher import python

# No event is processed, so nothing that waits for an idle window has begun.
START = """
import builtins, json, os, sys
from pathlib import Path
from gui.app.launcher import prepare_to_load
prepare_to_load()
from engine.project.examples import EXAMPLES
from engine.studies import KINDS
from gui.app.application import Window, start_offscreen
from gui.shell.study_page import StudyPage
application, window = start_offscreen(), Window()
window.show()
found = {"window": list(sys.modules), "import": builtins.__import__.__name__}
for name in dict.fromkeys(["replacement-plan", *EXAMPLES]):  # The first has studies in several workspaces.
    window.files.open(Path(f"resources/examples/{name}.polewright"))
    assert window.document.project.studies
    found.setdefault("pages", len(window.findChildren(StudyPage)))
models = [kind.inputs for kind in KINDS]
print(json.dumps(found | {"forms": list(sys.modules)}), flush=True)
os._exit(0)
"""
HEAVY = {"scipy", "pyqtgraph", "openpyxl", "xlsxwriter", "xlrd", "PIL", "pandas", "matplotlib", "numpy.ma", "gui.pdf"}
HEAVY |= {"shapefile", "sqlite3", "engine.tables.layers"}


@pytest.fixture(scope="module")
def loaded(tmp_path_factory):
    done = python(START, POLEWRIGHT_HOME=str(tmp_path_factory.mktemp("home")))
    assert done.returncode == 0, done.stderr
    return json.loads(done.stdout)


def test_no_first_form_loads_a_heavy_library_or_a_solver(loaded):
    assert HEAVY.intersection(loaded["forms"]) == set()
    assert [name for name in loaded["forms"] if name.startswith("engine.studies.") and ".analysis" in name] == []


def test_the_empty_window_loads_no_study_and_no_file_reader(loaded):
    late = ("engine.studies.", "engine.mechanics", "engine.tables.reader", "engine.tables.headers")
    assert [name for name in loaded["window"] if name.startswith(late)] == []


def test_opening_a_project_builds_one_form(loaded):
    assert loaded["pages"] == 1


def test_pyside_does_not_read_the_source_of_each_module(loaded):
    assert loaded["import"] != "__feature_import__"


def test_no_form_loads_the_library_or_the_comparison(loaded):
    late = ("engine.library", "gui.library", "engine.project.comparison")
    assert [name for name in loaded["forms"] if name.startswith(late)] == []
