# PyInstaller's recipe. build.py copies it beside the unpacked wheel.
import re
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files

here = Path(SPECPATH)
# Studies are imported by name, where PyInstaller cannot see it.
studies = [".".join(file.relative_to(here).with_suffix("").parts) for file in here.glob("engine/studies/*/**/*.py")]
found = Analysis(
    [str(here / "main.py")],
    pathex=[str(here)],
    hiddenimports=[name.removesuffix(".__init__") for name in studies] + ["resources", "ttf_opensans"],
    datas=[(str(here / "resources"), "resources"), *collect_data_files("ttf_opensans")],
    # Optional imports of our libraries, which would come along if the build's environment had them.
    excludes=[
        "tkinter", "readline", "curses", "ssl", "_hashlib", "matplotlib", "pandas", "PIL", "pytest",
        "hypothesis", "mypy", "rich", "pygments", "setuptools", "pkg_resources", "psutil", "numba", "jinja2", "yaml",
        "lxml", "charset_normalizer", "packaging", "threadpoolctl", "pydantic.mypy", "pydantic.v1",
        "pyqtgraph.examples", "pyqtgraph.opengl", "PySide6.QtNetwork", "PySide6.QtUiTools",
    ],
)
# Under Wayland the window goes through XWayland.
PLUGINS = re.compile(r"/(libq(xcb|offscreen|svg|svgicon|xdgdesktopportal)|lib(compose|ibus)\w*)\.so$")
UNUSED = re.compile(r"libQt6(Qml|Quick|Pdf|Virtual|EglFS|EglFs|Network|Wl|Wayland)|/translations/")


def is_wanted(name, source):
    """The system's own libraries are left to it, and the package depends on them."""
    if "/Qt/plugins/" in name:
        return bool(PLUGINS.search(name))
    is_system = source.startswith(("/lib", "/usr/lib")) and "python" not in source
    return not is_system and not UNUSED.search(name)


binaries, datas = ([item for item in part if is_wanted(*item[:2])] for part in (found.binaries, found.datas))
program = EXE(PYZ(found.pure), found.scripts, exclude_binaries=True, name="polewright")
COLLECT(program, binaries, datas, name="polewright")
