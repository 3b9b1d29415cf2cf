"""What an empty tab shows: its studies, by their questions. An empty project adds the rest, and files to open."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtWidgets import QPushButton, QSizePolicy, QWidget

from engine.project.examples import EXAMPLES
from engine.studies import KINDS, WORKSPACES, Kind
from gui.shell.project_files import ProjectFiles
from gui.state.preferences import Preferences
from gui.widgets.controls import (
    button,
    column,
    empty,
    label,
    panel,
    row,
    scrolling,
    styled,
    tooltip,
    without_shortcut,
)

MOST_RECENT_SHOWN = 5
FILES_WIDTH = 350
IMPORT = "Import a SPIDAcalc project…"


class Question(QPushButton):
    """A button whose words wrap: what a study answers, and its name."""

    def __init__(self, kind: Kind, is_large: bool, add_study: Callable[[Kind], None]) -> None:
        super().__init__()
        styled(self, "question" if is_large else "link")
        self.setAccessibleName(kind.title)
        self.setAccessibleDescription(kind.purpose)
        self.setAutoDefault(True)  # So that Enter presses it.
        self.setCursor(Qt.CursorShape.PointingHandCursor)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Preferred)
        name, question = label(kind.title, "name"), label(kind.purpose, "answer" if is_large else "small", wrap=True)
        for line in (name, question):
            line.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
            line.setTextInteractionFlags(Qt.TextInteractionFlag.NoTextInteraction)
        lines, margins = ((question, name), (12, 6, 10, 6)) if is_large else ((name, question), (5, 1, 4, 2))
        self._lines = column(*lines, margins=margins, spacing=0)
        self.setLayout(self._lines)
        self.clicked.connect(lambda: add_study(kind))

    def sizeHint(self) -> QSize:
        return self._lines.sizeHint()

    def minimumSizeHint(self) -> QSize:
        return self._lines.minimumSize()


class Welcome(QWidget):
    def __init__(self, preferences: Preferences, files: ProjectFiles, add_study: Callable[[Kind], None]) -> None:
        super().__init__()
        self._preferences, self._files, self._add_study = preferences, files, add_study
        self.questions: dict[str, Question] = {}  # Those on show, by kind.
        self._shown: object = None
        self._own, self._others, self._recent = column(), column(spacing=0), column(spacing=0)
        examples = [button(title, partial(files.open_example, name), "link") for name, title in EXAMPLES.items()]
        opening = column(
            label("Open an example", "title"),
            column(*examples, spacing=0, margins=(0, 0, 0, 14)),
            label("Open a project", "title"),
            self._recent,
            None,
        )
        self.panes: list[QWidget] = [panel(column(each, None)) for each in (self._own, self._others, opening)]
        self.panes[0].setMaximumWidth(640)
        self.panes[2].setFixedWidth(FILES_WIDTH)
        body = row(None, *self.panes, None, margins=(16, 14, 8, 8), spacing=18)
        for place in (1, 2):
            body.setStretch(place, 1000)
        content = panel(body)
        content.setMaximumWidth(1340)
        centred = row(None, content, None, spacing=0)
        centred.setStretch(1, 1000)
        self.setLayout(column(scrolling(panel(centred, "canvas"))))

    def offer(self, workspace: str, is_project_empty: bool) -> None:
        recent = self._preferences.recent_files()[:MOST_RECENT_SHOWN]
        if self._shown == (workspace, is_project_empty, recent):
            return
        self._shown, self.questions = (workspace, is_project_empty, recent), {}
        for layout in (self._own, self._others, self._recent):
            empty(layout)
        self._own.addWidget(label(f"Start a {workspace} study", "title"))
        self._others.addWidget(label("Or another", "title"))
        for kind in sorted(KINDS, key=lambda kind: WORKSPACES.index(kind.workspace)):
            is_own = kind.workspace == workspace
            if is_own or is_project_empty:
                self.questions[kind.key] = Question(kind, is_own, self._add_study)
                (self._own if is_own else self._others).addWidget(self.questions[kind.key])
        if any(kind.listed and kind.workspace == workspace for kind in KINDS):
            self._own.addWidget(button(IMPORT, self._files.import_job, "link"))
        for path in recent:
            name = self.fontMetrics().elidedText(path.stem, Qt.TextElideMode.ElideMiddle, FILES_WIDTH - 20)
            link = button(without_shortcut(name), partial(self._files.open, path), "link")
            link.setToolTip(tooltip(str(path)))
            self._recent.addWidget(link)
        self._recent.addWidget(button("Browse…", self._files.open, "link"))
        for pane in self.panes[1:]:
            pane.setHidden(not is_project_empty)
