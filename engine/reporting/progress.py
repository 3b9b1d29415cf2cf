"""What long work shows while it runs."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

from engine.basics.stepping import Result, Step
from engine.reporting.report import Chart


@dataclass(frozen=True)
class Progress(Step):
    chart: Chart | None = None
    second_chart: Chart | None = None


Work = Generator[Progress, None, Result]
