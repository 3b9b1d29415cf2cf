"""What long work shows while it runs."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, replace

from engine.basics.stepping import Result, relay
from engine.reporting.report import Chart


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
