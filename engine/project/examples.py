"""Where a study starts from: nothing but defaults, or one of the examples that come with Polewright."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from importlib.resources import files

from engine.project.file import SUFFIX, Project, StudyEntry, parse_project
from engine.project.marks import marked
from engine.studies import Kind

# File name -> its title in the Examples menu.
EXAMPLES = {
    "grade-c-reliability": "Wood and steel poles in NESC Grade C (Dagher)",
    "pole-strength": "Nominal strength by each method (ASCE 111)",
    "concrete-pole": "A prestressed concrete pole, and a typed limit state",
    "manitoba-service-life": "Service life of Manitoba Hydro's poles (de Leeuw)",
    "line-loads": "Loads on a 230 kV line (Parent and others)",
    "pole-loading": "A guyed angle and a joint-use pole (illustrative)",
    "pole-risk": "The risk of one pole, and of a fleet",
    "replacement-plan": "From inspections and tests to a replacement plan",
}


def load_example(name: str) -> Project:
    return parse_project((files("resources") / "examples" / f"{name}{SUFFIX}").read_bytes())


def marked_example(name: str) -> Project:
    """As the window opens it, so that none of its values can pass for the user's own."""
    project = load_example(name)
    return replace(project, studies=tuple(map(marked, project.studies)))


def new_study(kind: Kind) -> StudyEntry:
    """With defaults, and no records, sites or notes."""
    return StudyEntry(kind.key, kind.title, dict(kind.starting_inputs))


def worked_example(kind: Kind) -> StudyEntry:
    """A study that runs as it stands, with every value marked."""
    entry = [study for study in marked_example(kind.example).studies if study.kind == kind.key][kind.example_place]
    return replace(entry, name=kind.title)


def notes_after_edit(notes: str) -> str:
    """An example's notes describe its data, so they go when an input changes. Whatever the user added stays."""
    for own in _example_notes() if notes else ():
        notes = notes.replace(own, "").strip() if own in notes else notes
    return notes


@cache
def _example_notes() -> list[str]:
    notes = {study.notes for name in EXAMPLES for study in load_example(name).studies if study.notes}
    return sorted(notes, key=len, reverse=True)
