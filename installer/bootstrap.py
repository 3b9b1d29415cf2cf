"""Set Polewright up in `.venv`, then start it.

    python installer/bootstrap.py [PROJECT]    open the window
    python installer/bootstrap.py test         ruff, mypy, import-linter and pytest, with no display
    python installer/bootstrap.py benchmark    the benchmarks, with the peer libraries
    python installer/bootstrap.py validate     write docs/validation.md
    python installer/bootstrap.py package ...  build the wheel or an installer, in dist/

This runs before anything is installed, so it uses the standard library alone.
"""

from __future__ import annotations

import ctypes
import hashlib
import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
OLDEST_PYTHON = (3, 11)
# A command of this script -> the module that does it. Any other goes to Polewright itself.
MODULES = {"benchmark": "tests.benchmarks", "validate": "tests.validation.page", "package": "installer.package"}

# Shared library -> its package under apt, dnf and pacman.
OFFSCREEN_LIBRARIES = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl", "libglvnd"),
    "libGL.so.1": ("libgl1", "libglvnd-glx", "libglvnd"),
    "libX11.so.6": ("libx11-6", "libX11", "libx11"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon", "libxkbcommon"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs", "dbus"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2", "glib2"),
}
WINDOW_LIBRARIES = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb", "libx11"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm", "xcb-util-wm"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms", "xcb-util-keysyms"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image", "xcb-util-image"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11", "libxkbcommon-x11"),
}
# For OpenSeesPy, which only the benchmarks use.
BENCHMARK_LIBRARIES = {
    "libblas.so.3": ("libblas3", "blas", "blas"),
    "liblapack.so.3": ("liblapack3", "lapack", "lapack"),
    "libgfortran.so.5": ("libgfortran5", "libgfortran", "gcc-libs"),
}
INSTALL_COMMANDS = {
    "apt-get": "apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends",
    "dnf": "dnf install -y",
    "pacman": "pacman -S --needed --noconfirm",
}


class SetupError(Exception):
    """Set-up cannot go on; the message says what to do."""


def can_load(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def administrator_prefix() -> list[str] | None:
    """What to put before a command to run it as root without a prompt, or None without that right."""
    if getattr(os, "geteuid", lambda: 1)() == 0:
        return []
    if shutil.which("sudo") and subprocess.run(["sudo", "-n", "true"], capture_output=True).returncode == 0:
        return ["sudo", "-n"]
    return None


def install_system_packages(manager: str, packages: list[str]) -> None:
    command = ["sh", "-c", " ".join([INSTALL_COMMANDS[manager], *packages])]
    prefix = administrator_prefix()
    if prefix is None or subprocess.run([*prefix, *command]).returncode != 0:
        raise SetupError(
            "Polewright needs system packages that it could not install. Run this command, then start it again:\n\n"
            f"    sudo {shlex.join(command)}\n"
        )


def ensure_qt_libraries(with_window: bool) -> None:
    """Install the libraries that Qt's Linux wheels expect from the system."""
    ensure_libraries({**OFFSCREEN_LIBRARIES, **(WINDOW_LIBRARIES if with_window else {})})


def ensure_libraries(wanted: dict[str, tuple[str, str, str]]) -> None:
    missing = [library for library in wanted if not can_load(library)]
    if not missing:
        return
    for position, manager in enumerate(INSTALL_COMMANDS):
        if shutil.which(manager):
            install_system_packages(manager, sorted({wanted[library][position] for library in missing}))
            return
    raise SetupError(f"Install these libraries with your package manager, then start again: {', '.join(missing)}")


def succeeds(*command: object) -> bool:
    try:
        return subprocess.run([str(part) for part in command], capture_output=True).returncode == 0
    except OSError:
        return False


def ensure_environment() -> None:
    """Make `.venv`, or make it again if it was interrupted or its Python has gone."""
    if succeeds(PYTHON, "-c", "import pip"):
        return
    if not succeeds(sys.executable, "-c", "import ensurepip") and shutil.which("apt-get"):
        # Debian and Ubuntu ship this part of Python separately.
        install_system_packages("apt-get", [f"python{sys.version_info[0]}.{sys.version_info[1]}-venv"])
    print("Making .venv", flush=True)
    if subprocess.run([sys.executable, "-m", "venv", "--clear", str(ENVIRONMENT)]).returncode != 0:
        raise SetupError(f"Could not make {ENVIRONMENT}. Check that you may write to that folder.")


def pip_install(*arguments: str) -> None:
    command = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--require-hashes"]
    if subprocess.run([*command, *arguments]).returncode != 0:
        raise SetupError("The packages could not be installed. Check the network connection, then start again.")


def ensure_requirements(name: str) -> None:
    """Install one pinned requirements file, unless this very file is installed already."""
    requirements = ROOT / "installer" / name
    digest = hashlib.sha256(requirements.read_bytes()).hexdigest()
    stamp = ENVIRONMENT / f"{name}.installed"
    if stamp.exists() and stamp.read_text() == digest:
        return
    print(f"Installing {name}. The first time takes a few minutes.", flush=True)
    # An extra file pins only what it adds, and pip wants every dependency pinned.
    files = dict.fromkeys([requirements.with_name("requirements.txt"), requirements])
    pip_install(*(f"--requirement={file}" for file in files))
    stamp.write_text(digest)


def numpy_pins() -> dict[str, str]:
    """The oldest Python that takes each pinned numpy -> that pin, with its hashes."""
    text = (ROOT / "installer" / "requirements.txt").read_text(encoding="utf-8")
    pins = {}
    for pin, marker, hashes in re.findall(r"^(numpy==\S+)(.*)((?:\n +--hash.*)+)", text, re.MULTILINE):
        oldest = re.search(r"(?:>=|==) '(\d+\.\d+)", marker)
        pins[oldest[1] if oldest else "{}.{}".format(*OLDEST_PYTHON)] = f"{pin} \\{hashes}"
    return pins


def ensure_numpy(python: str, pin: str) -> Path:
    """A folder with one pinned numpy, for mypy to read. Nothing runs it, so it need not suit this Python."""
    folder = ENVIRONMENT / f"numpy-for-{python}"
    stamp, wanted = folder / "installed.txt", folder / "wanted.txt"
    if not (stamp.exists() and stamp.read_text() == pin):
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        wanted.write_text(pin)
        foreign = ("--python-version", python, "--ignore-requires-python", "--only-binary=:all:", "--no-deps")
        pip_install(*foreign, "--no-compile", f"--target={folder}", f"--requirement={wanted}")
        wanted.rename(stamp)
    return folder


def run_checks() -> int:
    """Run every check, even after one fails, and return an exit status."""
    # Each Python resolves to its own numpy, and their types differ.
    type_checks = {
        f"mypy, with {pin.split()[0]}": (python, ensure_numpy(python, pin)) for python, pin in numpy_pins().items()
    }
    checks: dict[str, list[Path | str]] = {
        "ruff check": [PYTHON, "-m", "ruff", "check"],
        "ruff format": [PYTHON, "-m", "ruff", "format", "--check"],
        **{name: [PYTHON, "-m", "mypy", f"--python-version={python}"] for name, (python, _) in type_checks.items()},
        "import-linter": [PYTHON.with_name("lint-imports")],
        "pytest": [PYTHON, "-m", "pytest", "-q"],
    }
    variables = {**os.environ, "QT_QPA_PLATFORM": "offscreen", "PYTHONUTF8": "1"}
    failed = []
    for name, command in checks.items():
        print(f"== {name}", flush=True)
        path = {"PYTHONPATH": str(type_checks[name][1])} if name in type_checks else {}
        if subprocess.run([str(part) for part in command], cwd=ROOT, env=variables | path).returncode != 0:
            failed.append(name)
    if failed:
        print(f"Failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


def main(arguments: list[str]) -> int:
    command = arguments[0] if arguments else ""
    try:
        if sys.version_info[:2] < OLDEST_PYTHON:
            raise SetupError(f"Polewright needs Python 3.11 or later; this is {sys.version.split()[0]}.")
        if sys.platform.startswith("linux") and (
            command != "run" or any(item.startswith("--pdf") for item in arguments)
        ):
            ensure_qt_libraries(with_window=command not in ("run", "test", "self-test", "validate"))
            if command == "benchmark":
                ensure_libraries(BENCHMARK_LIBRARIES)
        ensure_environment()
        ensure_requirements("requirements.txt")
        if command in ("test", "benchmark", "package"):
            ensure_requirements(f"requirements-{command}.txt")
        if command == "test":
            return run_checks()
    except SetupError as error:
        print(error, file=sys.stderr)
        return 1
    if command in MODULES:
        # The working folder stays the caller's, so that a path among the arguments still leads to its file.
        variables = {**os.environ, "PYTHONPATH": str(ROOT)}
        return subprocess.run([str(PYTHON), "-m", MODULES[command], *arguments[1:]], env=variables).returncode
    return subprocess.run([str(PYTHON), str(ROOT / "main.py"), *arguments]).returncode


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
