"""A study is a validated inputs model plus a generator that yields progress and returns a report."""

from __future__ import annotations

import importlib
from collections.abc import Generator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from engine.basics.stepping import Result, relay
from engine.report import Chart, Report
from engine.sketch import Sketch

if TYPE_CHECKING:
    from engine.inputs.model import Inputs


@dataclass(frozen=True)
class Progress:
    """A snapshot of long work. Each one is also a point at which the work can be cancelled."""

    fraction: float
    message: str
    chart: Chart | None = None
    second_chart: Chart | None = None


Work = Generator[Progress, None, Result]


def portion(work: Work[Result], start: float, end: float, prefix: str = "") -> Work[Result]:
    """Run work as the stretch from `start` to `end` of a longer job."""
    return relay(
        work, lambda step: replace(step, fraction=start + (end - start) * step.fraction, message=prefix + step.message)
    )


@dataclass(frozen=True)
class Preset:
    """Ready-made values for some of a study's inputs."""

    name: str
    inputs: Mapping[str, Any]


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
    unused: tuple[str, ...] = ()  # The keys of inputs that were given but do not apply.
