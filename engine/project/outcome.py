"""What a run leaves for the screen and the exports."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from engine.reporting.report import Report

if TYPE_CHECKING:
    from engine.inputs.model import Inputs


@dataclass(frozen=True)
class Outcome:
    """What became of one study: its inputs and report, or an error."""

    name: str
    kind: str
    title: str = ""
    notes: str = ""
    inputs: Inputs | None = None
    report: Report | None = None
    error: str = ""
    needs_input: bool = False  # The error is of inputs that are missing or wrong.
    is_comparison: bool = False  # Of studies, and not one itself.
    example_notice: str = ""  # Names the example values that the answer rests on. Every view of it must show this.
    reading_notes: tuple[str, ...] = ()  # How its files were laid out. The report has these under Method.
    unused: tuple[str, ...] = ()  # The keys of inputs that were given but do not apply.
    fingerprint: str = ""  # Of what it rests on, where one was taken. See `engine.project.fingerprints`.
    source_names: Mapping[str, str] = field(default_factory=dict)  # By link, as the report and the inputs give them.
