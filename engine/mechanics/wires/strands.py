"""The strands of guys and messengers: the conductor catalogue's steel, and the weaker grades of the same sizes."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cache

from engine.basics.catalogues import catalogue_rows
from engine.basics.units import si
from engine.mechanics.wires.catalogue import wire_catalogue
from engine.mechanics.wires.stress_strain import Wire

GRADES = {"EHS": "Extra-high strength", "HS": "High strength", "SM": "Siemens-Martin", "AW": "Aluminium-clad"}


@dataclass(frozen=True, kw_only=True)
class NamedStrand:
    name: str
    wire: Wire  # A linear one.
    grade: str = ""  # A key of `GRADES`, unless it is the user's own.
    is_unchecked: bool = False  # Its rated strength, that is.

    @property
    def modulus(self) -> float:
        """Young's, in Pa."""
        return 100 * float(self.wire.core.modulus)


@cache
def strand_catalogue() -> dict[str, NamedStrand]:
    """By grade, and from the weakest within each."""
    wires = wire_catalogue()
    strands = [
        NamedStrand(name=name, wire=named.wire, grade=grade, is_unchecked=grade == "EHS")
        for name, named in wires.items()
        if (grade := name.split()[-1]) in GRADES
    ]
    strands += [
        NamedStrand(
            name=row["name"],
            wire=replace(wires[row["like"]].wire, rated_strength=si(float(row["rated_strength_lbf"]), "lbf")),
            grade=row["name"].split()[-1],
            is_unchecked=bool(row["is_unchecked"]),
        )
        for row in catalogue_rows("strands")
    ]
    strands.sort(key=lambda strand: (list(GRADES).index(strand.grade), float(strand.wire.rated_strength)))
    return {strand.name: strand for strand in strands}


def on_messenger(messenger: Wire, diameter: float, weight: float) -> Wire:
    """A cable lashed under a strand. Their diameters (m) and weights (N/m) add, and the strand takes the tension."""
    return replace(messenger, diameter=messenger.diameter + diameter, weight=messenger.weight + weight)
