"""What an empty project shows: the studies to start, the examples and recent files."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame, QGridLayout, QLabel, QWidget

from engine.project.examples import EXAMPLES
from engine.studies import KINDS, WORKSPACES, Kind
from gui.shell.project_files import ProjectFiles
from gui.state.preferences import Preferences
from gui.widgets.controls import button, column, empty, label, panel, row, scrolling, tooltip, without_shortcut
from gui.widgets.theme import icon

MOST_RECENT_SHOWN = 5


class Welcome(QWidget):
    def __init__(self, preferences: Preferences, files: ProjectFiles, add_study: Callable[[Kind], None]) -> None:
        super().__init__()
        self._preferences, self._files = preferences, files
        logo = QLabel()
        logo.setPixmap(icon("polewright").pixmap(56, 56))
        purpose = label("Strength, service life, loads and risk of overhead line poles", "muted")
        heading = row(logo, column(label("Polewright", "brand"), purpose, spacing=0), None, spacing=14)
        cards = QGridLayout()
        cards.setSpacing(10)
        for index, name in enumerate(name for name in WORKSPACES if any(kind.workspace == name for kind in KINDS)):
            cards.addWidget(_workspace_card(name, add_study), *divmod(index, 2))
        starts = column(
            label("Start a study", "title"), label("Each starts empty, for your own data.", "muted"), cards, None
        )
        examples = [button(title, partial(files.open_example, name), "link") for name, title in EXAMPLES.items()]
        self._recent = column(spacing=0)
        opening = column(
            label("Open an example", "title"),
            column(*examples, spacing=0, margins=(0, 0, 0, 14)),
            label("Open a project", "title"),
            self._recent,
            None,
        )
        side = panel(opening)
        side.setFixedWidth(360)
        self.panes: list[QWidget] = [panel(starts), side]
        body = row(*self.panes, spacing=32)
        body.setStretch(0, 1)
        content = panel(column(heading, body, None, margins=(24, 22, 24, 12), spacing=18))
        content.setMaximumWidth(1240)
        centred = row(None, content, None)
        centred.setStretch(1, 100)
        self.setLayout(column(scrolling(panel(centred, "canvas"))))

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        empty(self._recent)
        for path in self._preferences.recent_files()[:MOST_RECENT_SHOWN]:
            link = button(without_shortcut(path.stem), partial(self._files.open, path), "link")
            link.setToolTip(tooltip(str(path)))
            self._recent.addWidget(link)
        self._recent.addWidget(button("Browse…", self._files.open, "link"))


def _workspace_card(name: str, add_study: Callable[[Kind], None]) -> QFrame:
    layout = column(label(name, "title"), margins=(14, 10, 14, 10), spacing=0)
    for kind in KINDS:
        if kind.workspace == name:
            purpose = label(kind.purpose, "small", wrap=True)
            purpose.setContentsMargins(5, 0, 0, 2)
            layout.addWidget(button(kind.title, partial(add_study, kind), "link"), alignment=Qt.AlignmentFlag.AlignLeft)
            layout.addWidget(purpose)
    layout.addStretch(1)
    return panel(layout, "card")
