"""What every kind of exported file has in common."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from pathlib import Path

from engine.basics.units import System
from engine.project.file import TitleBlock
from engine.project.outcome import Outcome
from engine.reporting.progress import Work

# It may return what the user must know about the file.
Writer = Callable[[Path, TitleBlock, Sequence[Outcome], System], Work[str | None]]


def write_excel(path: Path, block: TitleBlock, outcomes: Sequence[Outcome], system: System) -> Work[None]:
    from engine.exports.workbook import write_workbook  # openpyxl is slow to load, so it waits for the first step.

    yield from write_workbook(path, block, outcomes, system)


def write_excel_verdicts(path: Path, block: TitleBlock, outcomes: Sequence[Outcome], system: System) -> Work[None]:
    from engine.exports.workbook import write_verdict_workbook

    yield from write_verdict_workbook(path, block, outcomes, system)
