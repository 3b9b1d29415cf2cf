"""The example projects that come with Polewright."""

from __future__ import annotations

from dataclasses import replace
from importlib.resources import files

from engine.project import SUFFIX, Project, StudyEntry, parse_project
from engine.study import Kind

# File name -> its title in the Examples menu.
EXAMPLES = {
    "grade-c-reliability": "Wood and steel poles in NESC Grade C (Dagher)",
    "manitoba-service-life": "Service life of Manitoba Hydro's poles (de Leeuw)",
}


def load_example(name: str) -> Project:
    return parse_project((files("resources") / "examples" / f"{name}{SUFFIX}").read_bytes())


def worked_example(kind: Kind) -> StudyEntry:
    """A new study, filled in so that it runs as it stands."""
    entry = next(study for study in load_example(kind.example).studies if study.kind == kind.key)
    return replace(entry, name=kind.title, notes=f"Started from a worked example. {entry.notes}")
