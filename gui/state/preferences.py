"""What the window remembers from one start to the next."""

from __future__ import annotations

from pathlib import Path

from PySide6.QtCore import QByteArray, QObject, QSettings, Signal

from engine.basics.logs import home_folder
from engine.basics.units import System
from gui.widgets.theme import DARK, LIGHT, Theme, apply_theme

MOST_RECENT = 8


class Preferences(QObject):
    changed = Signal()  # The units or the theme.

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._settings = QSettings(str(home_folder() / "settings.ini"), QSettings.Format.IniFormat, self)
        self.system: System = "si" if self._settings.value("units") == "si" else "us"
        self.theme: Theme = DARK if self._settings.value("theme") == "dark" else LIGHT
        apply_theme(self.theme)

    def set_system(self, system: System) -> None:
        self.system = system
        self._settings.setValue("units", system)
        self.changed.emit()

    def set_dark(self, dark: bool) -> None:
        self.theme = DARK if dark else LIGHT
        self._settings.setValue("theme", "dark" if dark else "light")
        apply_theme(self.theme)
        self.changed.emit()

    def recent_files(self) -> list[Path]:
        return [Path(line) for line in str(self._settings.value("recent", "")).splitlines()]

    def remember_file(self, path: Path) -> None:
        paths = [path, *(other for other in self.recent_files() if other != path)]
        self._settings.setValue("recent", "\n".join(map(str, paths[:MOST_RECENT])))
        self.remember_folder(path.parent)

    def folder(self) -> Path:
        """Where file dialogs start."""
        return Path(str(self._settings.value("folder", str(Path.home()))))

    def remember_folder(self, folder: Path) -> None:
        self._settings.setValue("folder", str(folder))

    def layout(self, name: str) -> QByteArray:
        state = self._settings.value(f"layout/{name}")
        return state if isinstance(state, QByteArray) else QByteArray()

    def remember_layout(self, name: str, state: QByteArray) -> None:
        self._settings.setValue(f"layout/{name}", state)

    def form_share(self) -> float | None:
        """Of a study's width, where the user has moved the divider."""
        try:
            share = float(str(self._settings.value("form_share")))
        except ValueError:
            return None
        return share if 0 < share < 1 else None

    def remember_form_share(self, share: float) -> None:
        self._settings.setValue("form_share", share)

    def flush(self) -> None:
        self._settings.sync()
