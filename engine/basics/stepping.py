"""Long work is a generator: it yields as it goes and returns its result."""

from __future__ import annotations

from collections.abc import Callable, Generator
from contextlib import closing
from typing import Any, TypeVar

Result = TypeVar("Result")
Step = TypeVar("Step")
Translated = TypeVar("Translated")


def relay(
    work: Generator[Step, None, Result], translate: Callable[[Step], Translated]
) -> Generator[Translated, None, Result]:
    """`yield from`, with each step translated on the way."""
    with closing(work):
        while True:
            try:
                step = next(work)
            except StopIteration as stop:
                return stop.value
            yield translate(step)


def holding(work: Generator[Any, None, Result], step: Step) -> Generator[Step, None, Result]:
    """`yield from`, with one unchanging step in place of each of the work's own."""
    return relay(work, lambda _: step)


def finish(work: Generator[Any, None, Result]) -> Result:
    """Run work to its end with nobody watching."""
    while True:
        try:
            next(work)
        except StopIteration as stop:
            return stop.value
