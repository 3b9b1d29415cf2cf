"""The links between a project's studies."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from engine.basics.errors import did_you_mean, quoted
from engine.inputs.links import Link
from engine.inputs.model import Inputs, fields_of
from engine.inputs.validation import Problem, locate
from engine.project.file import StudyEntry
from engine.studies import KINDS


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


def may_link(entry: StudyEntry) -> bool:
    """A link's key ends in this way, so most studies are passed over without loading their form."""
    return any(key.endswith("_from") for key in entry.inputs)


def linked_studies(entry: StudyEntry, studies: Sequence[StudyEntry]) -> Iterator[tuple[str, StudyEntry]]:
    for kind in KINDS:
        if kind.key == entry.kind and may_link(entry):
            for key, _, sources in links_of(kind.inputs, entry.inputs, studies):
                yield from ((key, source) for source in sources)


def sources_of(entry: StudyEntry, studies: Sequence[StudyEntry]) -> list[StudyEntry]:
    return [source for _, source in linked_studies(entry, studies)]


def dependants_of(source: StudyEntry, studies: Sequence[StudyEntry]) -> list[StudyEntry]:
    return [entry for entry in studies if sources_of(entry, [source])]


def free_name(name: str, studies: Sequence[StudyEntry]) -> str:
    return next(free_names([name], studies))


def free_names(names: Iterable[str], studies: Sequence[StudyEntry]) -> Iterator[str]:
    """Each as it is, or with a number if a study or an earlier one of them has it."""
    taken = {study.name for study in studies}
    for name in names:
        free, number = name, 1
        while free in taken:
            number += 1
            free = f"{name} {number}"
        taken.add(free)
        yield free


def renamed(studies: Sequence[StudyEntry], source: StudyEntry, name: str) -> tuple[StudyEntry, ...]:
    """The links to a study follow it to its new name, which gets a number if it is taken."""
    others = [study for study in studies if study.identity != source.identity]
    name = free_name(name, others)
    # Of two studies with one name, the links stay with the one that keeps it.
    followed = [] if any((study.kind, study.name) == (source.kind, source.name) for study in others) else [source]

    def follow(entry: StudyEntry) -> StudyEntry:
        if entry.identity == source.identity:
            return replace(entry, name=name)
        changes = {key: name for key, _ in linked_studies(entry, followed)}
        return replace(entry, inputs={**entry.inputs, **changes}) if changes else entry

    return tuple(map(follow, studies))
