"""The manual, shown offline from the same Markdown pages as `docs/`."""

from __future__ import annotations

import re
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QImage, QPainter, QTextCursor, QTextDocument, QTextFormat, QTextTable
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from gui.widgets.controls import button, column, row
from gui.widgets.theme import RESOURCES

FIRST_PAGE = "index.md"
PICTURE_WIDTH = 820


def manual_folder() -> Path:
    """A wheel carries a copy of `docs/` among its resources."""
    installed = RESOURCES / "manual"
    return installed if installed.is_dir() else RESOURCES.parent / "docs"


def anchor_of(heading: str) -> str:
    """Also the name of a workspace's page."""
    return re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")


class Manual(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle("Polewright manual")
        self.resize(900, 660)
        self.browser = QTextBrowser(openExternalLinks=True)
        self.browser.document().setDocumentMargin(20)
        self.browser.sourceChanged.connect(self._space_out)
        tools = row(button("Back", self.browser.backward), button("Contents", self.browser.home), None, margins=8)
        self.setLayout(column(tools, self.browser, spacing=0))
        self.show_page(FIRST_PAGE)
        self.browser.setFocus()

    def show_page(self, name: str) -> None:
        if (path := manual_folder() / name).is_file():
            self.browser.setSource(QUrl.fromLocalFile(str(path)))

    def _space_out(self, source: QUrl) -> None:
        """Qt sets Markdown tightly, shows pictures at their full size, and gives headings no anchors."""
        document = self.browser.document()
        for frame in document.rootFrame().childFrames():
            if isinstance(frame, QTextTable):
                table_format = frame.format()
                table_format.setCellPadding(4)
                table_format.setBottomMargin(10)
                table_format.setBorderCollapse(True)
                table_format.setBorderBrush(self.palette().placeholderText())
                frame.setFormat(table_format)
        block, wanted = document.begin(), None
        while block.isValid():
            cursor, spacing = QTextCursor(block), block.blockFormat()
            if spacing.headingLevel():
                spacing.setTopMargin(16)
                spacing.setBottomMargin(6)
                cursor.setBlockFormat(spacing)
                wanted = block if anchor_of(block.text()) == source.fragment() else wanted
            elif not cursor.currentTable():
                is_last_code = spacing.nonBreakableLines() and not block.next().blockFormat().nonBreakableLines()
                spacing.setBottomMargin(
                    10 * is_last_code if spacing.nonBreakableLines() else 3 if block.textList() else 10
                )
                cursor.setBlockFormat(spacing)
            cursor.movePosition(QTextCursor.MoveOperation.NextCharacter, QTextCursor.MoveMode.KeepAnchor)
            if block.length() > 1 and cursor.charFormat().isImageFormat():
                picture = cursor.charFormat().toImageFormat()
                picture.setName(self._framed(picture.name()))
                picture.setProperty(QTextFormat.Property.ImageWidth, float(PICTURE_WIDTH))
                cursor.setCharFormat(picture)
            block = block.next()
        if wanted is not None:
            self.browser.verticalScrollBar().setValue(int(document.documentLayout().blockBoundingRect(wanted).top()))

    def _framed(self, name: str) -> str:
        """The name of a copy with a border, scaled smoothly. Qt's own scaling breaks up small text."""
        document, ratio = self.browser.document(), self.devicePixelRatioF()
        picture = QImage(self.browser.source().resolved(QUrl(name)).toLocalFile())
        if picture.isNull():
            return name
        picture = picture.scaledToWidth(round(PICTURE_WIDTH * ratio), Qt.TransformationMode.SmoothTransformation)
        with QPainter(picture) as painter:
            painter.setPen(self.palette().placeholderText().color())
            painter.drawRect(picture.rect().adjusted(0, 0, -1, -1))
        document.addResource(QTextDocument.ResourceType.ImageResource, QUrl(framed := f"framed:{name}"), picture)
        return framed
