"""Light and dark colours, the font and the icons."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from functools import cache
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path
from string import Template

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPalette, QPixmap
from PySide6.QtWidgets import QApplication

from engine.reporting.charting import SHADES, series_colour
from engine.reporting.report import Series

RESOURCES = Path(str(files("resources")))
HEADER_HEIGHT = 52  # Of the bar above a form and above its results.
ICON_PIXELS = 18
FONT_FAMILY, FONT_PIXELS = "Open Sans", 13


@dataclass(frozen=True)
class Theme:
    canvas: str
    surface: str
    line: str
    outline: str
    text: str
    muted: str
    faint: str
    accent: str
    on_accent: str
    tint: str
    caution: str
    caution_tint: str
    danger: str
    danger_tint: str
    success: str
    shades: tuple[str, ...]


LIGHT = Theme(
    canvas="#F4F6F9", surface="#FFFFFF", line="#E1E6EC", outline="#C2CAD4", text="#1C2733", muted="#566373",
    faint="#97A1AD", accent="#1A62B3", on_accent="#FFFFFF", tint="#E3EEFB", caution="#D99A00",
    caution_tint="#FFF6DD", danger="#B92B27", danger_tint="#FDECEB", success="#1B6E3C", shades=SHADES,
)  # fmt: skip
DARK = Theme(
    canvas="#171C23", surface="#20262F", line="#323B47", outline="#4A5563", text="#E4E9EF", muted="#A2ADBB",
    faint="#6C7785", accent="#6FB1FA", on_accent="#0E1A29", tint="#263B55", caution="#E0A82E",
    caution_tint="#383222", danger="#FF8F88", danger_tint="#42282A", success="#7BD69B",
    shades=("#6E2F30", "#5C4A1E", "#20262F", "#24405E", "#27558A"),
)  # fmt: skip


def screen_colour(series: Series, theme: Theme) -> QColor:
    return QColor(series_colour(series)).lighter(135 if theme is DARK else 100)


@cache
def icon(name: str) -> QIcon:
    drawn = QIcon(str(RESOURCES / "icons" / f"{name}.svg"))
    # Qt's own disabled look is brighter than the enabled one on a dark ground. Ours must be at the screen's scale.
    for scale in {screen.devicePixelRatio() for screen in QApplication.screens()}:
        faded = QPixmap(QSize(ICON_PIXELS, ICON_PIXELS) * scale)
        faded.setDevicePixelRatio(scale)
        faded.fill(Qt.GlobalColor.transparent)
        with QPainter(faded) as painter:
            painter.setOpacity(0.35)
            drawn.paint(painter, 0, 0, ICON_PIXELS, ICON_PIXELS)
        drawn.addPixmap(faded, QIcon.Mode.Disabled)
    return drawn


def install_font(application: QApplication) -> None:
    package = find_spec("ttf_opensans")  # Importing it would load Pillow too, where that is installed.
    assert package is not None
    folder = Path(str(package.origin)).with_name("ttf")
    for weight in ("Regular", "SemiBold", "Bold", "Italic"):
        QFontDatabase.addApplicationFont(str(folder / f"OpenSans-{weight}.ttf"))
    font = QFont(FONT_FAMILY)
    font.setPixelSize(FONT_PIXELS)
    font.setHintingPreference(QFont.HintingPreference.PreferVerticalHinting)
    application.setFont(font)


def apply_theme(theme: Theme) -> None:
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    application.styleHints().setColorScheme(Qt.ColorScheme.Dark if theme is DARK else Qt.ColorScheme.Light)
    role = QPalette.ColorRole
    palette = QPalette(QColor(theme.surface), QColor(theme.canvas))
    colours = {
        theme.text: (role.WindowText, role.Text, role.ButtonText, role.ToolTipText),
        theme.surface: (role.Base, role.Button, role.ToolTipBase),
        theme.canvas: (role.Window, role.AlternateBase),
        theme.accent: (role.Highlight, role.Link, role.Accent),
        theme.faint: (role.PlaceholderText,),
    }
    for colour, roles in colours.items():
        for each in roles:
            palette.setColor(each, QColor(colour))
    palette.setColor(role.HighlightedText, QColor(theme.on_accent))
    for each in (role.WindowText, role.Text, role.ButtonText):
        palette.setColor(QPalette.ColorGroup.Disabled, each, QColor(theme.faint))
    application.setPalette(palette)
    template = Template((RESOURCES / "window.qss").read_text(encoding="utf-8"))
    sheet = template.substitute(asdict(theme), icons=(RESOURCES / "icons").as_posix())
    if sheet != application.styleSheet():  # Setting one restyles every widget, even if it is the same.
        application.setStyleSheet(sheet)
