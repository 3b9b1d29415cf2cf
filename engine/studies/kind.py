"""A study is a validated inputs model plus a generator that yields progress and returns a report."""

from __future__ import annotations

import importlib
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from engine.reporting.progress import Work
from engine.reporting.report import Report
from engine.reporting.sketch import Sketch

if TYPE_CHECKING:
    from engine.inputs.model import Inputs, Preset


@dataclass(frozen=True)
class Kind:
    """One line of the registry.

    The kind's package holds `inputs.py`, with `StudyInputs` and any `PRESETS` and `sketches`, and `analysis.py`,
    with `run`. They load separately, so that showing a form never waits for scipy.
    """

    key: str
    title: str
    workspace: str
    example: str  # The example project whose first study of this kind fills a new form.
    purpose: str

    def _module(self, name: str) -> Any:
        return importlib.import_module(f"engine.studies.{self.key.replace('-', '_')}.{name}")

    @property
    def inputs(self) -> type[Inputs]:
        return self._module("inputs").StudyInputs

    @property
    def presets(self) -> tuple[Preset, ...]:
        return getattr(self._module("inputs"), "PRESETS", ())

    def sketches(self, inputs: Inputs) -> tuple[Sketch, ...]:
        draw = getattr(self._module("inputs"), "sketches", None)
        return draw(inputs) if draw else ()

    def run(self, inputs: Inputs) -> Work[Report]:
        return self._module("analysis").run(inputs)
