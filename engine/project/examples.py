"""The example projects that come with Polewright."""

from __future__ import annotations

from dataclasses import replace
from importlib.resources import files

from engine.project.file import SUFFIX, Project, StudyEntry, parse_project
from engine.studies import Kind

# File name -> its title in the Examples menu.
EXAMPLES = {
    "grade-c-reliability": "Wood and steel poles in NESC Grade C (Dagher)",
    "pole-strength": "Nominal strength by each method (ASCE 111)",
    "concrete-pole": "A prestressed concrete pole, and a typed limit state",
    "manitoba-service-life": "Service life of Manitoba Hydro's poles (de Leeuw)",
    "line-loads": "Loads on a 230 kV line (Parent and others)",
    "pole-risk": "The risk of one pole, and of a fleet",
    "replacement-plan": "From inspections and tests to a replacement plan",
}


def load_example(name: str) -> Project:
    return parse_project((files("resources") / "examples" / f"{name}{SUFFIX}").read_bytes())


def worked_example(kind: Kind) -> StudyEntry:
    """A new study, filled in so that it runs as it stands."""
    entry = [study for study in load_example(kind.example).studies if study.kind == kind.key][kind.example_place]
    return replace(entry, name=kind.title, notes=f"Started from a worked example. {entry.notes}")


def notes_after_import(entry: StudyEntry) -> str:
    """An example's notes describe its data, which an import has just replaced."""
    is_examples = any(
        study.notes and entry.notes.endswith(study.notes) for name in EXAMPLES for study in load_example(name).studies
    )
    return (
        "Inputs that were not imported or edited are illustrative, from a worked example."
        if is_examples
        else entry.notes
    )
