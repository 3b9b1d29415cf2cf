"""The fields that name a wood pole."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from engine.fields.base import Choice
from engine.fields.numbers import Number, Quantity
from engine.mechanics.poles.wood_catalogue import CLASSES, SPECIES
from engine.reporting.measures import LENGTH

SPECIES_FIELD = Choice(
    "Species", "Sets the ANSI O5.1 circumferences and fibre strength.", options={name: name for name in SPECIES}
)
LENGTH_FIELD = Quantity("Length", "Overall, from 20 to 125 ft in steps of 5.", measure=LENGTH, above=0)
CLASS_FIELD = Choice(
    "Class",
    "The ANSI O5.1 class.",
    options={name: name for name in CLASSES},
    synonyms={name: name for name in CLASSES},
    aliases=("class",),
)
HEIGHT_EFFECT = Number(
    "Loss with height",
    "Strength falls as 1 - a·h/H up to mid-height. Sources give a as 0.5 or 0.3.",
    at_least=0,
    at_most=1,
)


def species_notes(species: Iterable[str | None]) -> Iterator[str]:
    """For a report's method: what these species borrow from another."""
    if "Jack pine" in species:
        yield "Jack pine has red pine's sizes. No modulus of elasticity was found for it, so it takes red pine's."
