"""Entries on their way into a library: from another, a spreadsheet or a SPIDAcalc catalogue."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, Literal

from engine.basics.errors import FieldError, quoted
from engine.inputs.model import fields_of
from engine.library.copying import telling
from engine.library.file import LONGEST_NAME, Entry, Library, folded, free_name, read_library
from engine.library.shelves import SHELVES, Shelf
from engine.project.spida import read_catalogue
from engine.reporting.progress import Progress, Work
from engine.tables.dataset import Dataset

OnClash = Literal["both", "theirs", "mine"]


@dataclass
class Arrivals:
    """Checked entries by shelf, and a sentence for each one that was left out."""

    entries: dict[str, dict[str, Entry]] = field(default_factory=dict)
    refused: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    unused: Counter[str] = field(default_factory=Counter)

    def add(self, key: str, entry: Entry, where: str) -> None:
        """A shelf that this version does not know is passed on unchecked."""
        if shelf := SHELVES.get(key):
            if complaint := shelf.complaint(entry):
                self.refused.append(f"{where}, {quoted(entry.name)}: {complaint}")
                return
            entry = self._tidied(shelf, entry)
        entries = self.entries.setdefault(key, {})
        if entries.setdefault(folded(entry.name), entry).inputs != entry.inputs:
            self.refused.append(f"{where}, {quoted(entry.name)}: An earlier one has this name, and other values.")

    def _tidied(self, shelf: Shelf, entry: Entry) -> Entry:
        """As the window would save it, so that the same thing is known for the same."""
        values, fields = shelf.model.with_defaults(dict(entry.inputs)), fields_of(shelf.model)
        for key in entry.inputs:
            if key != "name" and not (key in shelf.fields and fields[key].applies(values)):
                self.unused[f"{shelf.title}: {fields[key].label}"] += 1
        return replace(entry, inputs=telling(shelf, entry.inputs))

    def remarks(self) -> list[str]:
        unused = (f"{what} is left out of {count:,} that have no use for it." for what, count in self.unused.items())
        return [*unused, *self.notes]


def title_of(key: str) -> str:
    return SHELVES[key].title if key in SHELVES else f"{quoted(key)} (kept for a newer Polewright)"


def _entry(name: str, stored: Mapping[str, Any]) -> Entry:
    return Entry(name.strip()[:LONGEST_NAME], {key: value for key, value in stored.items() if key != "name"})


def from_library(path: Path) -> Work[Arrivals]:
    yield Progress(0.0, f"Reading {path.name}")
    library, arrivals = read_library(path), Arrivals()
    for key in library.shelves:
        entries = library.entries(key)
        for place, entry in enumerate(entries.values()):
            yield Progress(place / len(entries), f"Checking {title_of(key)}")
            arrivals.add(key, entry, title_of(key))
        if count := library.unreadable(key):
            arrivals.refused.append(f"{title_of(key)}: {count:,} with no name or no values.")
    return arrivals


def from_sheet(shelf: Shelf, dataset: Dataset) -> Work[Arrivals]:
    """In a flat layout the rows that share a name make one entry."""
    arrivals = Arrivals()
    groups: dict[object, list[tuple[int, dict[str, Any]]]] = {}
    for number, row in zip(dataset.rows.tolist(), dataset.as_rows(), strict=True):
        groups.setdefault(row["name"] if shelf.flat else number, []).append((number, row))
    for place, group in enumerate(groups.values()):
        yield Progress(place / len(groups), "Checking the entries")
        where, rows = f"Row {group[0][0]}" + " and others" * (len(group) > 1), [row for _, row in group]
        try:
            stored = shelf.flat[1](rows)[0] if shelf.flat else rows[0]
        except FieldError as error:
            arrivals.refused.append(f"{where}: {error}")
        else:
            arrivals.add(shelf.key, _entry(stored["name"], stored), where)
    if cables := sum(entry.inputs.get("model") == "cable" for entry in arrivals.entries.get("wires", {}).values()):
        arrivals.notes.append(f"With no strength of their own, {cables:,} are telecom cables, for Pole loading only.")
    return arrivals


def from_spida(path: Path) -> Work[Arrivals]:
    catalogue = yield from read_catalogue(path)
    arrivals = Arrivals(notes=list(catalogue.notes))
    for key in ("wires", "strands", "anchors", "equipment", "poles"):
        for item in getattr(catalogue, key):
            yield Progress(1.0, f"Checking {title_of(key)}")
            arrivals.add(key, _entry(item.name, item.inputs), title_of(key))
    return arrivals


def clashes(library: Library, arrivals: Arrivals) -> list[str]:
    """The names that the library has already, with other values."""
    return [
        entry.name
        for key, entries in arrivals.entries.items()
        for name, entry in entries.items()
        if (own := library.entries(key).get(name)) and own.inputs != entry.inputs
    ]


def merged(library: Library, arrivals: Arrivals, on_clash: OnClash) -> tuple[Library, list[str]]:
    """The library with the arrivals in it, and a line for each shelf on what came."""
    lines = []
    for key, entries in arrivals.entries.items():
        own, put = library.entries(key), []
        taken = {*own, *entries}
        counts = dict.fromkeys(("added", "added under a numbered name", "replaced", "passed over", "here already"), 0)
        for name, entry in entries.items():
            if name not in own:
                put.append(entry)
                counts["added"] += 1
            elif own[name].inputs == entry.inputs:
                counts["here already"] += 1
            elif on_clash == "both":
                put.append(replace(entry, name=free_name(entry.name, taken)))
                taken.add(folded(put[-1].name))
                counts["added under a numbered name"] += 1
            elif on_clash == "theirs":
                put.append(entry)
                counts["replaced"] += 1
            else:
                counts["passed over"] += 1
        library = library.changed(key, put)
        lines.append(f"{title_of(key)}: {', '.join(f'{count:,} {what}' for what, count in counts.items() if count)}.")
    return library, lines
