"""Poles that a row gives by a moment capacity, and what is assumed of whatever else it leaves out."""

from __future__ import annotations

import math
from dataclasses import dataclass

from engine.basics.errors import FieldError
from engine.basics.units import si
from engine.forms.pole import RatedPole

CAPACITY_STEP = 1.1  # Poles whose capacities round to the same power of this share their shaft.
TOP_SHARE = 0.6  # The top diameter over the base's, where a row lacks either. A wood pole's is near it.
STEEPEST_TAPER = 0.25  # Of the diameter, for each unit of height.
HIGHEST_STRESS = 4.0  # Over the material's usual one. Past it, a unit is wrong.


@dataclass(frozen=True)
class Material:
    """Every figure is illustrative."""

    label: str
    code: str  # The NESC's material, whose factors it takes.
    modulus: float  # ksi. Concrete's is for a cracked section.
    unit_weight: float  # lb/ft³.
    stress: float  # ksi, on the wall as the pole breaks.
    solid_stress: float = 8.0  # ksi, on a solid round of the same width. That is Southern pine's fibre strength.


MATERIALS = {
    "steel": Material("Steel", "steel", modulus=29_000, unit_weight=490, stress=65),
    "iron": Material("Ductile iron", "steel", modulus=24_000, unit_weight=440, stress=42),
    "aluminium": Material("Aluminium", "steel", modulus=10_000, unit_weight=170, stress=25),
    "concrete": Material("Concrete", "concrete", modulus=2000, unit_weight=150, stress=5, solid_stress=4),
    "fibreglass": Material("FRP", "frp", modulus=3000, unit_weight=120, stress=30),
    "composite": Material("FRP", "frp", modulus=3000, unit_weight=120, stress=30),
    "laminated wood": Material("Laminated wood", "wood", modulus=1500, unit_weight=60, stress=8),
    "wood": Material("Wood", "wood", modulus=1500, unit_weight=60, stress=8),
}


def rated_pole(material: Material, capacity: float, height: float, top: float, base: float, wall: float) -> RatedPole:
    """In N·m and m, with 0 for a diameter or a wall that is not known. A `FieldError` blames a column.

    A round that breaks at the stress f has M = f π D³ (1 - (d/D)⁴) / 32. That gives D when solid, then the bore d.
    """
    if height < 1:
        raise FieldError("It is too short for a pole.", "length")
    base = base or top / TOP_SHARE or (32 * capacity / (math.pi * si(material.solid_stress, "ksi"))) ** (1 / 3)
    top = top or TOP_SHARE * base
    if top > base:
        raise FieldError("The top is wider than the base.", "diameter_top")
    if base - top > STEEPEST_TAPER * height:
        raise FieldError("No pole tapers so fast. Check the units of its sizes and its capacity.", "diameter_base")
    if wall > base / 2:
        raise FieldError("This is more than half of the base diameter.", "wall")
    filled = 32 * capacity / (math.pi * base**3 * si(material.stress, "ksi"))
    if filled > HIGHEST_STRESS * (1 - (1 - 2 * wall / base) ** 4 if wall else 1):
        raise FieldError("No pole of this size and material is so strong. Check the units.", "capacity")
    if not wall:
        wall = math.inf if material.code == "wood" or filled >= 1 else base / 2 * (1 - (1 - filled) ** 0.25)
    return RatedPole(
        material=material.code,
        height=height,
        diameter_top=top,
        diameter_base=base,
        stiffness=(wall, si(material.modulus, "ksi"), si(material.unit_weight, "pcf")),
        capacity=capacity,
    )
