"""The links between a project's studies."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from engine.project import StudyEntry
from engine.studies import KINDS


def _links(entry: StudyEntry, studies: Sequence[StudyEntry]) -> Iterator[tuple[str, StudyEntry]]:
    for kind in KINDS:
        # A link's key ends in this way, so most studies are passed over without loading their form.
        if kind.key == entry.kind and any(key.endswith("_from") for key in entry.inputs):
            from engine.inputs.links import links_of

            for key, _, sources in links_of(kind.inputs, entry.inputs, studies):
                yield from ((key, source) for source in sources)


def sources_of(entry: StudyEntry, studies: Sequence[StudyEntry]) -> list[StudyEntry]:
    return [source for _, source in _links(entry, studies)]


def dependants_of(source: StudyEntry, studies: Sequence[StudyEntry]) -> list[StudyEntry]:
    return [entry for entry in studies if sources_of(entry, [source])]


def free_name(name: str, studies: Sequence[StudyEntry]) -> str:
    taken = {study.name for study in studies}
    names = (name, *(f"{name} {number}" for number in range(2, len(studies) + 2)))
    return next(candidate for candidate in names if candidate not in taken)


def renamed(studies: Sequence[StudyEntry], source: StudyEntry, name: str) -> tuple[StudyEntry, ...]:
    """The links to a study follow it to its new name, which gets a number if it is taken."""
    others = [study for study in studies if study.identity != source.identity]
    name = free_name(name, others)
    # Of two studies with one name, the links stay with the one that keeps it.
    followed = [] if any((study.kind, study.name) == (source.kind, source.name) for study in others) else [source]

    def follow(entry: StudyEntry) -> StudyEntry:
        if entry.identity == source.identity:
            return replace(entry, name=name)
        changes = {key: name for key, _ in _links(entry, followed)}
        return replace(entry, inputs={**entry.inputs, **changes}) if changes else entry

    return tuple(map(follow, studies))
