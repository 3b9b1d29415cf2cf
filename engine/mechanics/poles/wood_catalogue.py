"""Wood poles to ANSI O5.1. The figures are second-hand."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cache

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.basics.catalogues import catalogue_rows
from engine.basics.errors import FieldError
from engine.basics.units import si

# Mean fibre strength in psi, and modulus in million psi.
SPECIES = {
    "Southern pine": (8000, 2.13),
    "Douglas-fir": (8000, 2.38),
    "Western larch": (8400, 2.65),
    "Western red cedar": (6000, 1.43),
    "Lodgepole pine": (6600, 1.66),
    "Red pine": (6600, 1.47),
    "Jack pine": (6600, 1.47),  # The modulus is red pine's.
}
# The class load in lb, which acts 2 ft below the tip, and the tip circumference in inches. There is no class 8.
CLASSES = {
    "H6": (11400, 39), "H5": (10000, 37), "H4": (8700, 35), "H3": (7500, 33), "H2": (6400, 31), "H1": (5400, 29),
    "1": (4500, 27), "2": (3700, 25), "3": (3000, 23), "4": (2400, 21), "5": (1900, 19), "6": (1500, 17),
    "7": (1200, 15), "9": (740, 15), "10": (370, 12),
}  # fmt: skip
MEASURED_FROM_BUTT, LOAD_BELOW_TIP = 1.8288, 0.6096  # m: 6 ft and 2 ft.
LENGTH_TOLERANCE_FEET = 0.35  # 12.2 m is a 40 ft pole.


@dataclass(frozen=True)
class WoodSize:
    """A pole's whole length and its girths, in m."""

    length: float
    tip_circumference: Numbers
    butt_circumference: Numbers  # At 6 ft from the butt.

    @property
    def height(self) -> float:
        """Above the ground, when set at a tenth of its length plus 2 ft."""
        return 0.9 * self.length - LOAD_BELOW_TIP

    def circumference(self, below_tip: Numbers) -> Array:
        """Straight from the tip through the girth at 6 ft from the butt, and on below it (ASCE 111, 4.4.2.2.3)."""
        along = np.asarray(below_tip) / (self.length - MEASURED_FROM_BUTT)
        return self.tip_circumference + (self.butt_circumference - self.tip_circumference) * along


@cache
def _circumferences() -> dict[tuple[str, int], dict[str, float]]:
    return {
        (species, int(row["length_ft"])): {name: float(row[name]) for name in CLASSES if row[name]}
        for row in catalogue_rows("wood-poles")
        for species in row["species"].split(";")
    }


def _listed(species: str, length: float) -> tuple[int, dict[str, float]]:
    """The standard length in ft for one in m, and each class's circumference in inches at 6 ft from the butt."""
    feet = length / si(1, "ft")
    standard = round(feet / 5) * 5
    if abs(feet - standard) > LENGTH_TOLERANCE_FEET or (species, standard) not in _circumferences():
        raise FieldError(
            f"ANSI O5.1 lists lengths from 20 to 125 ft in steps of 5 (6.1 to 38.1 m), "
            f"and this is {feet:.4g} ft ({length:.4g} m).",
            "length",
        )
    return standard, _circumferences()[species, standard]


def classes_of(species: str, length: float) -> list[str]:
    """The classes made in this length, heaviest first. A `FieldError` blames "length"."""
    return list(_listed(species, length)[1])


def wood_size(species: str, length: float, pole_class: str) -> WoodSize:
    """The class's least dimensions. A `FieldError` blames "length" or "class"."""
    standard, by_class = _listed(species, length)
    if pole_class not in by_class:
        raise FieldError(
            f"There is no {standard} ft pole of class {pole_class}. Its classes: {', '.join(by_class)}.", "class"
        )
    tip, butt = si(CLASSES[pole_class][1], "in"), si(by_class[pole_class], "in")
    return WoodSize(length=si(standard, "ft"), tip_circumference=tip, butt_circumference=butt)
