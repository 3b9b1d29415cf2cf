"""Inputs that come from another study of the project. A link holds that study's name."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from engine.basics.errors import FieldError, listed, quoted
from engine.fields.base import Condition, Field, Text
from engine.inputs.model import Inputs
from engine.inputs.named import match_name
from engine.reporting.report import Supply


@dataclass(frozen=True, eq=False, kw_only=True)
class Link(Text):
    """Its key must end in "_from". The source's kind must hold no link itself, which rules out a circle."""

    kind: str
    fills: tuple[str, ...]  # The inputs that it replaces.
    # From the study's inputs and what the source found, the stored values of those inputs.
    take: Callable[[Any, Sequence[Supply]], dict[str, Any]]
    # From the same two, what the method must say about that, beyond the values of `fills`.
    notes: Callable[[Any, Sequence[Supply]], Iterable[str]] = lambda _inputs, _supplies: ()
    is_drawn: bool = False  # The form shows the source's sketch in place of its own.
    longest: int = 100_000
    blank: str = "Entered here"


@dataclass(frozen=True, eq=False, kw_only=True)
class SupplyName(Text):
    """Which of a linked study's results to take. A study that can use them all says so in `blank`."""

    link: str  # The key of the link.
    blank: str = "Not named"

    def check(self, stored: Any, names: Sequence[str], supplies: Sequence[Supply]) -> None:
        """What can be told before a run. `supplies` is empty until the linked study has a result."""
        if stored is None and self.blank == SupplyName.blank and len(names) > 1:
            raise FieldError(f"The linked study has several. Choose the {self.label.lower()} to take.")
        if isinstance(stored, str) and supplies:
            choose_supply(supplies, stored, "")
        elif isinstance(stored, str):
            match_name(stored, list(names), "among the linked study's results")


@dataclass(frozen=True, eq=False, kw_only=True)
class Source:
    """A linked study's subject, where that is too much to copy into a few inputs."""

    words: str  # What it is, on one line.
    inputs: Inputs  # The linked study's own, for a checker to read.


@dataclass(frozen=True, eq=False, kw_only=True)
class Taken(Field):
    """Holds a `Source` during a run. Only a link fills it, and no form shows it."""

    def applies(self, inputs: Mapping[str, Any]) -> bool:
        return False

    def read(self, stored: Any) -> Source:
        if not isinstance(stored, Source):
            raise FieldError("This comes from a linked study, and cannot be entered.")
        return stored

    def listed(self, value: Any) -> Any:
        return value.words


def linked(key: str) -> Condition:
    return lambda inputs: inputs.get(key) is not None


def unlinked(key: str) -> Condition:
    return lambda inputs: inputs.get(key) is None


def choose_supply(supplies: Sequence[Supply], name: str | None, key: str) -> Supply:
    """`key` is the input that holds the name."""
    by_name = {supply.name: supply for supply in supplies}
    if name is None and len(supplies) > 1:
        raise FieldError(f"The linked study has several results. Name one of: {listed(by_name, 12)}.", key)
    chosen = by_name[match_name(name or supplies[0].name, list(by_name), "among the linked study's results", key)]
    if not chosen.values:
        raise FieldError(f"The linked study has no estimate for {quoted(chosen.name)}.", key)
    return chosen
