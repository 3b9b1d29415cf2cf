import os
import subprocess
import sys

import pytest

from engine.basics.logs import log_path
from gui.app.console import in_ascii
from tests.support import ROOT

NO_CONSOLE = """
import pathlib, sys
from gui.app import launcher
sys.stdout = sys.stderr = None
launcher.show_message = pathlib.Path({box!r}).write_text
"""


def python(script, **variables):
    command = [sys.executable, "-c", script]
    return subprocess.run(command, cwd=ROOT, capture_output=True, text=True, env=os.environ | variables, timeout=120)


def test_a_failed_start_with_no_console_is_shown_and_logged(tmp_path):
    box = tmp_path / "box.txt"
    done = python(NO_CONSOLE.format(box=str(box)) + "sys.modules['PySide6'] = None; sys.exit(launcher.main([]))")
    assert done.returncode == 1
    assert all(words in box.read_text() for words in ("PySide6", "Installing it again", str(log_path())))
    assert "Traceback" in log_path().read_text()


def test_a_reader_that_stops_early_gets_no_complaint():
    command = [sys.executable, "main.py", "run", "resources/examples/pole-loading.polewright", "--json"]
    with subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 1)


def test_wrong_arguments_with_no_console_are_shown(tmp_path):
    box = tmp_path / "box.txt"
    assert python(NO_CONSOLE.format(box=str(box)) + "launcher.main(['one', 'two'])").returncode == 2
    assert "unrecognized arguments: two" in box.read_text()


@pytest.mark.skipif(os.name == "nt", reason="Qt waits on a box of its own there")
def test_a_screen_that_qt_cannot_reach_is_logged():
    done = python("from gui.app.launcher import main; main([])", QT_QPA_PLATFORM="no-such-screen")
    assert done.returncode
    assert str(log_path()) in done.stderr
    assert "no-such-screen" in log_path().read_text()


def test_a_crash_leaves_a_trace_that_the_next_start_logs(home):
    crash = """
import ctypes
from gui.app import launcher
def drawing_a_chart(_):
    ctypes.string_at(0) if launcher.sys.platform != "win32" else __import__("os").abort()
launcher._open_window = drawing_a_chart
launcher.main([])
"""
    assert python(crash).returncode
    assert "drawing_a_chart" in (home / "crash.log").read_text()
    assert python("from gui.app.launcher import main; main(['--version'])").returncode == 0
    assert "drawing_a_chart" in log_path().read_text()
    assert not (home / "crash.log").read_text()


def test_letters_that_a_console_lacks_are_spelled():
    assert "".join(map(in_ascii, "β = −Φ⁻¹(pf) ≥ 3, Příbram")) == "beta = -Phi^-1(pf) >= 3, Pribram"
    assert in_ascii("Ж") == "\\u0416"


def test_every_symbol_that_the_product_prints_has_a_spelling():
    text = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "engine" / "studies").rglob("*.py"))
    assert not [character for character in set(text) if "\\u" in in_ascii(character)]
