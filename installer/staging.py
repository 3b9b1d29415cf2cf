"""What every installer holds: the application as its wheel has it, and its icon."""

from __future__ import annotations

import os
import shutil
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

from engine.basics.version import __version__
from installer.bootstrap import ROOT, SetupError, install_system_packages

ICON = ROOT / "resources" / "icons" / "polewright.svg"
ICON_SIZES = (16, 24, 32, 48, 64, 256)


def run(*command: object, folder: Path = ROOT) -> str:
    """Returns what the command printed."""
    done = subprocess.run([str(part) for part in command], cwd=folder, capture_output=True, text=True, errors="replace")
    if done.returncode:
        raise SetupError(
            f"This command failed: {' '.join(map(str, command))[:300]}\n{done.stdout[-3000:]}{done.stderr[-3000:]}"
        )
    return done.stdout


def ensure_programs(packages: dict[str, str]) -> None:
    """Installs the Debian package of each program that is missing."""
    if not shutil.which("apt-get"):
        raise SetupError("Installers are built on Debian or Ubuntu.")
    if missing := [package for program, package in packages.items() if not shutil.which(program)]:
        install_system_packages("apt-get", missing)


def build_wheel(folder: Path) -> Path:
    run(sys.executable, "-m", "hatchling", "build", "--target", "wheel", "--directory", folder)
    return folder / f"polewright-{__version__}-py3-none-any.whl"


def stage_application(work: Path, folder: Path) -> None:
    with zipfile.ZipFile(build_wheel(work)) as wheel:
        wheel.extractall(folder)
    shutil.copy(ROOT / "main.py", folder)


def icon_as_png(pixels: int) -> bytes:
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PySide6.QtCore import QBuffer, QSize
    from PySide6.QtGui import QGuiApplication, QImageReader

    if QGuiApplication.instance() is None:
        QGuiApplication([])
    reader, buffer = QImageReader(str(ICON)), QBuffer()
    reader.setScaledSize(QSize(pixels, pixels))
    if not reader.read().save(buffer, "PNG"):  # type: ignore[call-overload]
        raise SetupError(f"Could not draw {ICON}.")
    return bytes(buffer.data().data())


def icon_as_ico() -> bytes:
    """A directory of PNG pictures. Qt writes only one size to an icon file."""
    pictures = list(map(icon_as_png, ICON_SIZES))
    head, offset = struct.pack("<3H", 0, 1, len(pictures)), 6 + 16 * len(pictures)
    for size, picture in zip(ICON_SIZES, pictures, strict=True):
        head += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(picture), offset)
        offset += len(picture)
    return head + b"".join(pictures)
