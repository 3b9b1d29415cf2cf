import hashlib
import io
import os
import subprocess
import sys
import zipfile
from importlib.metadata import distributions

import pytest
from PySide6.QtCore import QBuffer
from PySide6.QtGui import QImageReader

from installer import licences, staging
from installer.bootstrap import SetupError
from installer.windows.build import _unpack_python, read_checked
from installer.windows.trial_python import unpack_trial_python
from installer.windows.user_path import edited
from tests.support import ROOT


def test_the_wheel_works_outside_the_checkout(tmp_path):
    wheel, target = staging.build_wheel(tmp_path), tmp_path / "installed"
    packed = set(zipfile.ZipFile(wheel).namelist())
    pages = {f"resources/manual/{path.relative_to(ROOT / 'docs').as_posix()}" for path in (ROOT / "docs").rglob("*.*")}
    assert pages <= packed
    assert {name.split("/")[0] for name in packed if "dist-info" not in name} == {"engine", "gui", "resources"}
    staging.run(sys.executable, "-m", "pip", "install", "--no-deps", "--no-index", "--target", target, wheel)
    command = [target / "bin" / "polewright", "self-test"]
    variables = os.environ | {"PYTHONPATH": str(target)}
    done = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert (done.returncode, done.stdout.splitlines()[-1:]) == (0, ["Self-test passed."]), done.stdout + done.stderr


@pytest.mark.parametrize("path", ["", "C:\\a", "%HOME%\\a;;C:\\b;", ";".join(["C:\\long"] * 500)])
def test_the_users_path_comes_back_as_it_was(path):
    added = edited(path, "C:\\Ours", True)
    assert added.split(";")[-1] == "C:\\Ours"
    assert edited(added, "c:\\ours\\", True) == added
    assert edited(added, "c:\\ours\\", False) == path


@pytest.mark.skipif(not licences.COMMON.is_dir(), reason="Installers are built on Debian or Ubuntu.")
def test_every_package_that_ships_has_its_licence():
    text = licences.licence_text(filter(licences.is_shipped, distributions()), {})
    assert all(words in text for words in ("\nnumpy 2", "\nxlrd 2", "GNU LESSER GENERAL PUBLIC LICENSE"))
    assert "\npytest " not in text


def test_the_icon_file_holds_every_size(qapp):
    buffer = QBuffer()
    buffer.setData(staging.icon_as_ico())
    reader, sizes = QImageReader(buffer, b"ico"), []
    for index in range(reader.imageCount()):
        reader.jumpToImage(index)
        sizes.append(reader.read().width())
    assert tuple(sizes) == staging.ICON_SIZES


def test_the_wrong_python_is_refused(tmp_path):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("python313._pth", "")
        archive.writestr("python.exe", b"MZ PE\0\0\x4c\x01")  # 32-bit.
    with pytest.raises(SetupError, match="amd64"):
        _unpack_python(stream.getvalue(), tmp_path / "runtime")
    with pytest.raises(SetupError, match="hash"):
        unpack_trial_python(stream.getvalue())


def test_the_python_zip_must_have_its_hash(tmp_path):
    (path := tmp_path / "python.zip").write_bytes(b"as published")
    published = hashlib.sha256(b"as published").hexdigest()
    assert read_checked(path, published.upper()) == b"as published"
    path.write_bytes(b"as altered")
    with pytest.raises(SetupError, match="SHA-256"):
        read_checked(path, published)
