"""One design on its way to being a study, with what must be said about it."""

from __future__ import annotations

from dataclasses import dataclass, field

from engine.basics.errors import listed
from engine.project.spida.client import Client, item_name
from engine.project.spida.values import Node, children, ids, text

BY_NAME = "The file has no catalogue, so these are taken from Polewright's by name: {}."
NO_STRUT = (
    "The strut of a sidewalk guy is left out, and its guy runs straight, which can understate the pole's load: {}."
)
FAILS_THERE = "SPIDAcalc fails a check that is not made here: {}."
NO_TENSION = "The file has no tension for {}. Enter it under Wires."
Said = dict[str, list[str]]  # A sentence, and the parts that its "{}" stands for.


def sentences(said: Said) -> list[str]:
    return [
        sentence.replace("{}", listed((name[:100] for name in dict.fromkeys(names)), 8))
        for sentence, names in said.items()
    ]


@dataclass
class Draft:
    structure: Node
    client: Client
    notes: Said = field(default_factory=dict)
    cautions: Said = field(default_factory=dict)

    def note(self, sentence: str, *names: str) -> None:
        self.notes.setdefault(sentence, []).extend(names)

    def warn(self, sentence: str, *names: str) -> None:
        """For what could make the answer unsafe. The result repeats it."""
        self.cautions.setdefault(sentence, []).extend(names)

    def ask(self, part: Node, name: str = "") -> None:
        wanted = f"{text(part, 'id') or 'Pole'} ({name or item_name(part)})"
        self.note("The file's catalogue has no single entry for {}. Enter the missing figures.", wanted)

    def entry(self, table: str, part: Node) -> Node:
        """Empty, and asked for, if the catalogue does not give it."""
        found = self.client.find(table, part)
        if found is None:
            self.ask(part)
        return found or {}

    def parts(self, key: str) -> list[Node]:
        return children(self.structure, key)

    def holders(self, key: str, holders: str) -> list[tuple[Node, int | None]]:
        """Each part under `key`, with the place of the one of `holders` that lists its id.

        Parts that share an id go in turn to those that list it.
        """
        places: dict[str, list[int]] = {}
        for place, holder in enumerate(self.parts(holders)):
            for name in ids(holder, key):
                places.setdefault(name, []).append(place)
        parts = self.parts(key)
        names = [text(part, "id") for part in parts]
        found = []
        for part, name in zip(parts, names, strict=True):
            waiting = places.get(name, [])
            if len(waiting) > 1 or (waiting and names.count(name) > 1):
                self.warn("The file uses an id twice, so check where each of these runs: {}.", name or "no id")
            found.append((part, waiting.pop(0) if waiting else None))
        return found
