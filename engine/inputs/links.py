"""Inputs that come from another study of the project. A link holds that study's name."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from engine.basics.errors import FieldError, did_you_mean, listed, quoted
from engine.fields.base import Condition, Text
from engine.inputs.model import Inputs, fields_of
from engine.inputs.named import match_name
from engine.inputs.validation import Problem, locate
from engine.project import StudyEntry
from engine.reporting.report import Supply


@dataclass(frozen=True, eq=False, kw_only=True)
class Link(Text):
    """Its key must end in "_from". The source's kind must hold no link itself, which rules out a circle."""

    kind: str
    fills: tuple[str, ...]  # The inputs that it replaces.
    # From the study's inputs and what the source found, the stored values of those inputs.
    take: Callable[[Any, Sequence[Supply]], dict[str, Any]]
    longest: int = 100_000
    blank: str = "Entered here"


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


def links_of(
    model: type[Inputs], stored: Mapping[str, Any], studies: Sequence[StudyEntry]
) -> Iterator[tuple[str, Link, list[StudyEntry]]]:
    """Each link that is set, with the studies that answer to it. There should be exactly one."""
    for key, field in fields_of(model).items():
        if isinstance(field, Link) and isinstance(name := stored.get(key), str):
            yield key, field, [study for study in studies if (study.kind, study.name) == (field.kind, name)]


def link_problems(model: type[Inputs], stored: Mapping[str, Any], studies: Sequence[StudyEntry]) -> list[Problem]:
    problems = []
    for key, link, sources in links_of(model, stored, studies):
        name = quoted(stored[key])
        if not sources:
            nearest = did_you_mean(stored[key], (study.name for study in studies if study.kind == link.kind))
            message = f"The project has no {link.kind} study called {name}. It may have been deleted.{nearest}"
            problems.append(locate(model, (key,), f"{message} Choose another, or enter the values here."))
        elif len(sources) > 1:
            problems.append(locate(model, (key,), f"{len(sources)} studies are called {name}. Rename all but one."))
    return problems
