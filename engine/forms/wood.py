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
LENGTH_FIELD = Quantity(
    "Length", "Overall, from butt to tip. It must be a standard length of ANSI O5.1.", measure=LENGTH, above=0
)
CLASS_FIELD = Choice(
    "Class",
    "The ANSI O5.1 class.",
    options={name: name for name in CLASSES},
    synonyms={name: name for name in CLASSES},
    aliases=("class",),
)
HEIGHT_EFFECT = Number(
    "Loss with height",
    "Wood is weaker higher up: 0.5 loses a quarter of its strength by mid-height. Sources give 0.5 or 0.3.",
    at_least=0,
    at_most=1,
)


def species_notes(species: Iterable[str | None]) -> Iterator[str]:
    """For a report's method: what these species borrow from another."""
    if "Jack pine" in species:
        yield "Jack pine has red pine's sizes. No modulus of elasticity was found for it, so it takes red pine's."
