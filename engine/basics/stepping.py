"""Long work is a generator: it yields as it goes and returns its result."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Any, TypeVar

Result = TypeVar("Result")
Yielded = TypeVar("Yielded")
Translated = TypeVar("Translated")
AnyStep = TypeVar("AnyStep", bound="Step")


@dataclass(frozen=True)
class Step:
    """How far long work has got. Each one is also a point at which the work can be cancelled."""

    fraction: float
    message: str


@dataclass(frozen=True)
class Stage(Step):
    """A solver's step. The message only names the stage: the report words and draws what has been found so far."""

    so_far: object = None


Solving = Generator[Stage, None, Result]


def relay(
    work: Generator[Yielded, None, Result], translate: Callable[[Yielded], Translated]
) -> Generator[Translated, None, Result]:
    """`yield from`, with each step translated on the way."""
    with closing(work):
        while True:
            try:
                step = next(work)
            except StopIteration as stop:
                return stop.value
            yield translate(step)


def holding(work: Generator[Any, None, Result], step: Yielded) -> Generator[Yielded, None, Result]:
    """`yield from`, with one unchanging step in place of each of the work's own."""
    return relay(work, lambda _: step)


def portion(
    work: Generator[AnyStep, None, Result], start: float, end: float, prefix: str = ""
) -> Generator[AnyStep, None, Result]:
    """Run work as the stretch from `start` to `end` of a longer job."""
    return relay(
        work, lambda step: replace(step, fraction=start + (end - start) * step.fraction, message=prefix + step.message)
    )


def finish(work: Generator[Any, None, Result]) -> Result:
    """Run work to its end with nobody watching."""
    while True:
        try:
            next(work)
        except StopIteration as stop:
            return stop.value
