import re
import tomllib
from types import SimpleNamespace

import pytest
from packaging.requirements import Requirement

from installer import bootstrap
from tests.support import ROOT


@pytest.fixture
def debian_without_egl(monkeypatch):
    """Returns the commands that get run."""
    commands = []
    monkeypatch.setattr(bootstrap, "can_load", lambda library: library != "libEGL.so.1")
    monkeypatch.setattr(bootstrap.shutil, "which", lambda name: name == "apt-get")
    monkeypatch.setattr(
        bootstrap.subprocess, "run", lambda command: commands.append(command) or SimpleNamespace(returncode=0)
    )
    return commands


def test_root_installs_only_what_is_missing(debian_without_egl, monkeypatch):
    monkeypatch.setattr(bootstrap, "administrator_prefix", list)
    bootstrap.ensure_qt_libraries(with_window=True)
    assert debian_without_egl[0][-1].endswith("--no-install-recommends libegl1")


def test_without_the_right_it_prints_one_command(debian_without_egl, monkeypatch):
    monkeypatch.setattr(bootstrap, "administrator_prefix", lambda: None)
    with pytest.raises(bootstrap.SetupError, match=r"sudo sh -c 'apt-get update && .* libegl1'"):
        bootstrap.ensure_qt_libraries(with_window=False)
    assert not debian_without_egl


def test_the_pins_satisfy_pyproject():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    text = "".join(path.read_text() for path in (ROOT / "installer").glob("requirements*.txt"))
    pins = re.findall(r"^([\w-]+)==(\S+)", text, re.MULTILINE)
    for line in [
        *project["dependencies"],
        *(line for extra in project["optional-dependencies"].values() for line in extra),
    ]:
        wanted = Requirement(line)
        versions = [version for name, version in pins if name == wanted.name.lower()]
        assert versions, line
        assert all(version in wanted.specifier for version in versions), line


def test_each_pinned_numpy_is_type_checked_under_a_python_that_takes_it():
    lines = re.findall(r"^numpy==.*(?= \\$)", (ROOT / "installer" / "requirements.txt").read_text(), re.MULTILINE)
    pins = bootstrap.numpy_pins()
    assert len(pins) == len(lines)
    for line, (python, pin) in zip(lines, pins.items(), strict=True):
        marker = Requirement(line).marker
        assert marker is None or marker.evaluate({"python_full_version": f"{python}.0"})
        assert pin.startswith(line.split()[0])
        assert "--hash=sha256:" in pin
