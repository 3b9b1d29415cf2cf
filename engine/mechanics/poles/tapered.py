"""Tapered poles under a load across the line near the tip. First order, in SI units.

A pole's numbers are floats, or rows of many poles. Sections run down the first axis of each result.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from engine.basics.arrays import Array
from engine.mechanics.poles.sections import SpunConcrete, SteelTube, frp_moments, wood_moment
from engine.mechanics.poles.wood_catalogue import WoodSize


@dataclass(frozen=True, kw_only=True)
class Pole(ABC):
    # The breaking load is smooth near its least, so this many sections find it within about 0.05%.
    SECTIONS: ClassVar[int] = 32

    height: float
    load_below_tip: float

    @property
    def levers(self) -> Array:
        """From the load down to each section, the last being the groundline."""
        return (self.height - self.load_below_tip) * np.arange(1.0, self.SECTIONS + 1)[:, None] / self.SECTIONS

    @property
    def below_tip(self) -> Array:
        return self.levers + self.load_below_tip

    @abstractmethod
    def diameter(self, below_tip: Any) -> Any: ...

    @abstractmethod
    def breaking_loads(self) -> Array:
        """The load that would break each section."""

    def out_of_range(self) -> Any:
        """Which poles have a section that the formulas do not cover."""
        return False


@dataclass(frozen=True, kw_only=True)
class WoodPole(Pole):
    length: float
    tip_circumference: Any
    butt_circumference: Any
    fibre_strength: Any
    height_effect: float

    def diameter(self, below_tip: Any) -> Any:
        return WoodSize(self.length, self.tip_circumference, self.butt_circumference).circumference(below_tip) / math.pi

    def capacities(self, below_tip: Any) -> Any:
        """The moment that breaks each section. Fibre strength falls as F(1 - a·h/H) up to mid-height."""
        kept = 1 - self.height_effect * np.minimum(1 - below_tip / self.height, 0.5)
        size = WoodSize(self.length, self.tip_circumference, self.butt_circumference)
        return wood_moment(self.fibre_strength, size.circumference(below_tip)) * kept

    def breaking_loads(self) -> Array:
        return self.capacities(self.below_tip) / self.levers


@dataclass(frozen=True, kw_only=True)
class TubularPole(Pole):
    diameter_top: float
    diameter_base: float
    wall: Any
    size: Any = 1.0  # Scales every diameter.

    def diameter(self, below_tip: Any) -> Any:
        return self.size * (self.diameter_top + (self.diameter_base - self.diameter_top) * below_tip / self.height)


@dataclass(frozen=True, kw_only=True)
class SteelPole(TubularPole):
    sides: int
    yield_strength: Any
    bend_radius: float = 4.0
    axial_load: float = 0.0
    torsion_arm: float = 0.0

    def section(self, below_tip: Any) -> SteelTube:
        return SteelTube(self.sides, self.diameter(below_tip), self.wall, self.yield_strength, self.bend_radius)

    def breaking_loads(self) -> Array:
        return self.section(self.below_tip).breaking_force(self.levers, self.axial_load, self.torsion_arm)

    def out_of_range(self) -> Any:
        base = self.section(self.height)
        return base.slenderness > base.slenderness_limit


@dataclass(frozen=True, kw_only=True)
class ConcretePole(TubularPole):
    SECTIONS: ClassVar[int] = 12  # Each takes a search, and with the same strands throughout the base mostly governs.

    cover: Any
    strands: int
    strand_area: Any
    concrete_strength: Any
    strand_strength: Any
    prestress: Any
    axial_load: float = 0.0

    def breaking_loads(self) -> Array:
        steel = (
            self.cover,
            self.strands,
            self.strand_area,
            self.concrete_strength,
            self.strand_strength,
            self.prestress,
        )
        return SpunConcrete(self.diameter(self.below_tip), self.wall, *steel).moment(self.axial_load) / self.levers


@dataclass(frozen=True, kw_only=True)
class FrpPole(TubularPole):
    bending_strength: Any
    modulus_along: Any
    modulus_around: Any
    poisson: float

    def breaking_loads(self) -> Array:
        moduli = (self.modulus_along, self.modulus_around)
        moments = frp_moments(self.diameter(self.below_tip), self.wall, self.bending_strength, moduli, self.poisson)
        return np.minimum(*moments) / self.levers
