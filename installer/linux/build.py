"""Builds the Debian package: the application frozen by PyInstaller under /opt, with a desktop entry."""

from __future__ import annotations

import shutil
import sys
import sysconfig
from importlib.metadata import distribution, distributions
from pathlib import Path

from engine.basics.version import __version__
from installer import licences
from installer.bootstrap import SetupError
from installer.staging import ICON, ensure_programs, icon_as_png, run, stage_application

HERE = Path(__file__).parent
CONTROL = """Package: polewright
Version: {version}
Architecture: {architecture}
Maintainer: The Polewright project
Section: science
Priority: optional
Installed-Size: {kilobytes}
Depends: {depends}
Recommends: fonts-dejavu-core
Description: strength, service life, loads and risk of overhead line poles
 A desktop application for the engineers who design and maintain overhead
 lines. It exports Excel workbooks and PDF calculation reports.
"""


def build_deb(work: Path, output: Path) -> Path:
    ensure_programs({"dpkg-shlibdeps": "dpkg-dev", "objdump": "binutils"})
    source, root = work / "source", work / "root"
    stage_application(work, source)
    shutil.copy(HERE / "polewright.spec", source)
    print("Freezing the application, which takes a few minutes", flush=True)
    places = ("--distpath", root / "opt", "--workpath", work / "frozen")
    run(sys.executable, "-I", "-m", "PyInstaller", "--noconfirm", *places, "polewright.spec", folder=source)
    files = {
        "applications/polewright.desktop": (HERE / "polewright.desktop").read_bytes(),
        "mime/packages/polewright.xml": (HERE / "polewright.xml").read_bytes(),
        "icons/hicolor/scalable/apps/polewright.svg": ICON.read_bytes(),
        "icons/hicolor/48x48/apps/polewright.png": icon_as_png(48),
    }
    for name, content in files.items():
        _write(root / "usr" / "share" / name, content)
    _write(root / "opt" / "polewright" / licences.FILE_NAME, _licences().encode())
    (root / "usr" / "bin").mkdir()
    (root / "DEBIAN").mkdir()
    (root / "usr" / "bin" / "polewright").symlink_to("/opt/polewright/polewright")
    architecture = run("dpkg", "--print-architecture").strip()
    size = sum(file.lstat().st_size for file in root.rglob("*")) // 1024
    control = CONTROL.format(
        version=__version__, architecture=architecture, kilobytes=size, depends=_depends(work, root)
    )
    _write(root / "DEBIAN" / "control", control.encode())
    run("chmod", "-R", "u+rwX,go+rX,go-w", root)
    target = output / f"polewright_{__version__}_{architecture}.deb"
    print("Compressing", flush=True)
    run("dpkg-deb", "--root-owner-group", "--build", root, target)
    return target


def _write(path: Path, content: bytes) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content)


def _licences() -> str:
    python = Path(sysconfig.get_path("stdlib")) / "LICENSE.txt"
    if not python.exists():
        raise SetupError(f"This Python has no {python}, so it cannot be shipped.")
    others = {
        f"Python {sysconfig.get_python_version()}": python.read_text(encoding="utf-8"),
        "The program's loader, from PyInstaller": "\n\n".join(licences.own_texts(distribution("pyinstaller"))),
    }
    return licences.licence_text(filter(licences.is_shipped, distributions()), others)


def _depends(work: Path, root: Path) -> str:
    """The packages, with versions, of the system libraries that the frozen files link to."""
    libraries = [file for file in (root / "opt").rglob("*.so*") if not file.is_symlink()]
    _write(work / "debian" / "control", b"Source: polewright\n")
    folders = [f"-l{folder}" for folder in {file.parent for file in libraries}]
    found = run("dpkg-shlibdeps", "-O", "--ignore-missing-info", "--warnings=0", *folders, *libraries, folder=work)
    return found.strip().removeprefix("shlibs:Depends=")
