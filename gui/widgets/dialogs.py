"""Every question and message that interrupts the user."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import asdict
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFileDialog, QFormLayout, QLineEdit, QMessageBox, QWidget

from engine.project.file import TitleBlock
from gui.widgets.controls import column, label

CANCEL = "Cancel"


def ask(parent: QWidget | None, text: str, answers: Sequence[str]) -> str:
    """The answer chosen. The first is the default; the last, which Esc chooses, must be the harmless one."""
    box = QMessageBox(QMessageBox.Icon.Warning, "Polewright", "", QMessageBox.StandardButton.NoButton, parent)
    box.setTextFormat(Qt.TextFormat.PlainText)
    box.setText(text)
    buttons = [
        box.addButton(answer if answer == answers[-1] else f"&{answer}", QMessageBox.ButtonRole.ActionRole)
        for answer in answers
    ]
    box.setDefaultButton(buttons[0])
    box.setEscapeButton(buttons[-1])
    box.exec()
    clicked = box.clickedButton()
    box.deleteLater()
    return next((answer for answer, button in zip(answers, buttons, strict=True) if button is clicked), answers[-1])


def tell(parent: QWidget | None, text: str) -> None:
    ask(parent, text, ["OK"])


def inform(parent: QWidget, text: str) -> None:
    QMessageBox.about(parent, "Polewright", text)


def file_name(text: str, suffix: str) -> str:
    """A name that Windows accepts."""
    return (re.sub(r'[\\/:*?"<>|\x00-\x1f]', "-", text)[:100].strip(" .") or "Untitled") + suffix


def choose_file_to_open(parent: QWidget, title: str, folder: Path, file_filter: str) -> Path | None:
    name, _ = QFileDialog.getOpenFileName(parent, title, str(folder), f"{file_filter};;All files (*)")
    return Path(name) if name else None


def choose_file_to_save(parent: QWidget, title: str, suggestion: Path, description: str) -> Path | None:
    """A path that ends in the suggestion's suffix."""
    suffix = suggestion.suffix
    name, _ = QFileDialog.getSaveFileName(parent, title, str(suggestion), f"{description} (*{suffix})")
    if not name or name.lower().endswith(suffix):
        return Path(name) if name else None
    # The file dialog asked about replacing the name as typed, not this one.
    path = Path(name + suffix)
    if path.exists() and ask(parent, f"{path.name} already exists. Replace it?", ["Replace", CANCEL]) == CANCEL:
        return None
    return path


def ok_and_cancel(dialog: QDialog) -> QDialogButtonBox:
    buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Ok | QDialogButtonBox.StandardButton.Cancel)
    buttons.accepted.connect(dialog.accept)
    buttons.rejected.connect(dialog.reject)
    return buttons


class TitleBlockDialog(QDialog):
    def __init__(self, parent: QWidget, block: TitleBlock) -> None:
        super().__init__(parent)
        self.setWindowTitle("Title block")
        self.setMinimumWidth(480)
        self.fields = {key: QLineEdit(text) for key, text in asdict(block).items()}
        form = QFormLayout()
        for key, field in self.fields.items():
            form.addRow(key.title(), field)
        intro = label("These head every workbook and report, and are kept in the project. Any may be empty.", "muted")
        self.setLayout(column(intro, form, ok_and_cancel(self), margins=16, spacing=10))

    def block(self) -> TitleBlock:
        return TitleBlock(**{key: field.text().strip() for key, field in self.fields.items()})


def confirm_title_block(parent: QWidget, block: TitleBlock) -> TitleBlock | None:
    """The block for an export, or None if the user thinks better of exporting. Enter accepts it as it stands."""
    dialog = TitleBlockDialog(parent, block)
    dialog.setWindowTitle("Title block of this export")
    is_accepted = dialog.exec() == QDialog.DialogCode.Accepted
    dialog.deleteLater()
    return dialog.block() if is_accepted else None
