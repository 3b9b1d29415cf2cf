"""Builds the Windows installer on Linux: embeddable Python, Windows wheels and the application, packed by NSIS."""

from __future__ import annotations

import hashlib
import io
import shutil
import sys
import zipfile
from importlib.metadata import distribution, distributions
from pathlib import Path

from engine.basics.version import APPLICATION_ID, __version__
from installer import licences
from installer.bootstrap import ROOT, SetupError
from installer.staging import ensure_programs, icon_as_ico, run, stage_application
from installer.windows.trial_python import fetch_trial_python, package_index

HERE = Path(__file__).parent
PYTHON_VERSION = "3.13"
# Of python-3.13.7-embed-amd64.zip. It is second-hand, from three public projects that pin that file and agree.
OFFICIAL_SHA256 = "f6cca216a359be84797cabb54149ce5e062afb16cc7567eb7fc51cacb2d86b65"
_STEM = "python" + PYTHON_VERSION.replace(".", "")
# Of Qt, only these are kept. pyqtgraph imports the last three whether or not it uses them.
QT_MODULES = ("Core", "Gui", "Widgets", "Svg", "OpenGL", "OpenGLWidgets", "Test")
QT_PLUGINS = (
    "platforms/qwindows.dll",
    "platforms/qoffscreen.dll",
    "iconengines/qsvgicon.dll",
    "imageformats/qsvg.dll",
    "styles/qmodernwindowsstyle.dll",
)


def build_installer(work: Path, output: Path, python_zip: Path | None, sha256: str = OFFICIAL_SHA256) -> Path:
    """Without the official zip it makes a trial build, and names the file so."""
    ensure_programs({"makensis": "nsis"})
    runtime = work / "runtime"
    _unpack_python(read_checked(python_zip, sha256) if python_zip else fetch_trial_python(), runtime)
    print("Fetching the Windows wheels", flush=True)
    _install_wheels(runtime / "lib")
    stage_application(work, runtime / "app")
    others = {
        f"Python {PYTHON_VERSION}": (runtime / "LICENSE.txt").read_text(encoding="utf-8"),
        "The command's launcher, from distlib": "\n\n".join(licences.own_texts(distribution("distlib"))),
    }
    text = licences.licence_text(distributions(path=[str(runtime / "lib")]), others)
    (work / licences.FILE_NAME).write_text(text, encoding="utf-8-sig", newline="\r\n")
    _trim(runtime / "lib")
    shutil.copy(HERE / "user_path.py", runtime)
    (runtime / "polewright.ico").write_bytes(icon_as_ico())
    # A folder of its own, so that our python.exe stays off the user's PATH.
    (runtime / "command").mkdir()
    (runtime / "command" / "polewright.exe").write_bytes(_command_launcher())
    target = output / f"polewright-{__version__}{'' if python_zip else '-trial'}-setup.exe"
    size = sum(file.stat().st_size for file in runtime.rglob("*")) // 1024
    print("Compressing, which takes a few minutes", flush=True)
    settings = {
        "VERSION": __version__,
        "APPLICATION_ID": APPLICATION_ID,
        "STAGED": work,
        "OUTPUT": target,
        "KILOBYTES": size,
    }
    run("makensis", "-V2", "-WX", *(f"-D{key}={value}" for key, value in settings.items()), HERE / "polewright.nsi")
    return target


def read_checked(path: Path, sha256: str) -> bytes:
    content = path.read_bytes()
    if hashlib.sha256(content).hexdigest() != sha256.strip().lower():
        raise SetupError(
            f"{path.name} does not have the expected SHA-256, so it was not opened. Download it again. For any "
            "release but 3.13.7, give the SHA-256 that python.org publishes for it with --sha256."
        )
    return content


def _unpack_python(content: bytes, folder: Path) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            # Flattened: the official zip has no folders, and the trial one has everything in one.
            folder.mkdir()
            for item in (item for item in archive.infolist() if not item.is_dir()):
                (folder / Path(item.filename).name).write_bytes(archive.read(item))
    except zipfile.BadZipFile:
        raise SetupError("--python must name a zip file.") from None
    program = (folder / "python.exe").read_bytes() if (folder / f"{_STEM}._pth").exists() else b""
    # An executable's header names its processor, and this is x86-64.
    if b"PE\0\0\x64\x86" not in program[:1024]:
        raise SetupError(f"--python must name the embeddable package of Python {PYTHON_VERSION} for amd64.")
    # This file also makes Python ignore any other on the PC, and its environment variables.
    (folder / f"{_STEM}._pth").write_text(f"{_STEM}.zip\n.\nlib\napp\n", encoding="ascii")


def _install_wheels(folder: Path) -> None:
    platform = ("--python-platform", "x86_64-pc-windows-msvc", "--python-version", PYTHON_VERSION)
    pins = ("--require-hashes", "--only-binary", ":all:", "--requirement", ROOT / "installer" / "requirements.txt")
    places = ("--python", sys.executable, "--default-index", package_index(), "--link-mode", "copy", "--target", folder)
    run(sys.executable, "-m", "uv", "pip", "install", "--quiet", *platform, *pins, *places)


def _trim(library: Path) -> None:
    qt = library / "PySide6"
    kept = {qt / "plugins" / name for name in QT_PLUGINS}
    kept |= {qt / form.format(name) for name in QT_MODULES for form in ("Qt{}.pyd", "Qt6{}.dll")}
    for pattern in ("*.py", "pyside6.*dll", "msvcp*.dll", "vc*.dll", "concrt*.dll", "support/**/*.py"):
        kept |= set(qt.glob(pattern))
    unused = [file for file in qt.rglob("*") if file.is_file() and file not in kept]
    unused += [
        path
        for pattern in ("bin", "*/**/tests", "pyqtgraph/examples", "**/*.pyi", "**/*.lib")
        for path in library.glob(pattern)
    ]
    for path in unused:
        shutil.rmtree(path) if path.is_dir() else path.unlink(missing_ok=True)
    for folder in sorted(qt.rglob("*"), reverse=True):
        if folder.is_dir() and not any(folder.iterdir()):
            folder.rmdir()


def _command_launcher() -> bytes:
    """The launcher that pip gives to commands: a small program, the Python to start, then a zipped script."""
    script = io.BytesIO()
    with zipfile.ZipFile(script, "w") as archive:
        archive.write(ROOT / "main.py", "__main__.py")
    program = Path(str(distribution("distlib").locate_file("distlib/t64.exe"))).read_bytes()
    return program + b"#!<launcher_dir>\\..\\python.exe\r\n" + script.getvalue()
