"""A PDF with no window, for `run --pdf`."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from engine.basics.errors import WriteError
from engine.basics.units import System
from engine.project.file import TitleBlock
from engine.project.outcome import Outcome
from engine.reporting.progress import Work


def write_pdf_offscreen(path: Path, block: TitleBlock, outcomes: Sequence[Outcome], system: System) -> Work[None]:
    try:
        from gui.app.application import start_offscreen
        from gui.pdf.document import write_pdf
    except ImportError as error:
        raise WriteError(f"Cannot write {path}: a PDF needs Qt, which did not load ({error}).") from None
    start_offscreen()
    return write_pdf(path, block, outcomes, system)
