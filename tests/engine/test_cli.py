import json
import os
import subprocess
import sys

import openpyxl
import pytest
from pypdf import PdfReader

import engine
from tests.support import ROOT, WOOD, write_studies

GOOD = {"kind": "code-reliability", "name": "β good", "inputs": {"designs": [WOOD]}}


def polewright(*arguments, python=(), **variables):
    command = [sys.executable, *python, str(ROOT / "main.py"), *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace", env=os.environ | variables)
    assert "Traceback" not in done.stderr
    return done


def test_json_is_all_that_is_printed_and_qt_never_loads(tmp_path):
    path = write_studies(tmp_path / "a.polewright", GOOD)
    done = polewright("run", path, "--json", "--excel", tmp_path / "a.xlsx", python=["-X", "importtime"])
    assert done.returncode == 0
    assert json.loads(done.stdout) == engine.run_project(path)
    assert "openpyxl" in done.stderr
    assert "PySide6" not in done.stderr
    assert "Reliability" in openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames


def test_other_studies_run_when_one_fails(tmp_path):
    done = polewright(
        "run", write_studies(tmp_path / "a.polewright", GOOD | {"kind": "code-reliabilty"}, GOOD), "--json"
    )
    failed, ran = json.loads(done.stdout)["studies"]
    assert done.returncode == 1
    assert "Did you mean code-reliability" in failed["error"]
    assert set(ran) == {"name", "kind", "values", "tables", "warnings"}


def test_the_summary_survives_a_console_without_greek(tmp_path):
    done = polewright("run", write_studies(tmp_path / "a.polewright", GOOD), PYTHONIOENCODING="cp1252")
    assert (done.returncode, "6.97e-4" in done.stdout) == (0, True)
    assert done.stdout.startswith("beta good")
    assert "\\u" not in done.stdout


def test_an_unreadable_project_exits_with_2(tmp_path):
    done = polewright("run", tmp_path / "none.polewright", "--json")
    assert (done.returncode, done.stdout, "no such file" in done.stderr) == (2, "", True)
    with pytest.raises(engine.ProjectError):
        engine.run_project(tmp_path / "none.polewright")


def test_the_export_cannot_overwrite_the_project(tmp_path):
    path = write_studies(tmp_path / "a.polewright", GOOD)
    done = polewright("run", path, "--excel", path)
    assert (done.returncode, "project file itself" in done.stderr) == (1, True)
    assert json.loads(path.read_bytes())["studies"] == [GOOD]


def test_a_pdf_needs_no_display_and_leaves_the_json_alone(tmp_path):
    path = write_studies(tmp_path / "a.polewright", GOOD)
    done = polewright("run", path, "--json", "--pdf", tmp_path / "a.pdf", DISPLAY="", QT_QPA_PLATFORM="xcb")
    assert (done.returncode, json.loads(done.stdout)) == (0, engine.run_project(path))
    assert "6.97e-4" in "".join(page.extract_text() for page in PdfReader(tmp_path / "a.pdf").pages)


def test_one_export_is_written_though_the_other_cannot_be(tmp_path):
    path = write_studies(tmp_path / "a.polewright", GOOD)
    done = polewright("run", path, "--excel", tmp_path / "none" / "a.xlsx", "--pdf", tmp_path / "a.pdf")
    assert (done.returncode, "folder does not exist" in done.stderr, (tmp_path / "a.pdf").exists()) == (1, True, True)
