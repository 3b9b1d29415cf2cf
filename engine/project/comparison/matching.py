"""Which row, chart or curve of one study answers to which of another."""

from __future__ import annotations

from collections.abc import Hashable, Sequence


def line_up(names: Sequence[Sequence[Hashable]]) -> list[list[int | None]]:
    """From the names of each study's items: for each set of counterparts, their positions, or None where one has none.

    Items of one name go together. The rest pair off in order, so that a renamed item still meets its original.
    """
    sets: list[list[int | None]] = []
    known: list[set[Hashable]] = []
    for study, own in enumerate(names):
        free, left_over = list(range(len(sets))), []
        for position, name in enumerate(own):
            place = next((place for place in free if name in known[place]), None)
            if place is None:
                left_over.append(position)
            else:
                free.remove(place)
                sets[place][study] = position
        for position in left_over:
            if not free:
                free.append(len(sets))
                sets.append([None] * len(names))
                known.append(set())
            place = free.pop(0)
            sets[place][study] = position
            known[place].add(own[position])
    return sets
