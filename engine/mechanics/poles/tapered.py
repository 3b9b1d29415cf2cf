"""Tapered poles under a load across the line near the tip, by the statics of a cantilever in first order. SI units.

A pole's numbers are floats, or rows of many poles. Sections run down the first axis of each result.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from engine.basics.arrays import Array, Mask, Numbers
from engine.mechanics.poles.sections import SpunConcrete, SteelTube, frp_moments, wood_moment
from engine.mechanics.poles.shaft import strength_kept
from engine.mechanics.poles.wood_catalogue import WoodSize


@dataclass(frozen=True, kw_only=True)
class Pole(ABC):
    # The breaking load is smooth near its least, so this many sections find it within about 0.05%.
    SECTIONS: ClassVar[int] = 32

    height: float  # Above the ground.
    load_below_tip: float

    @property
    def levers(self) -> Array:
        """From the load down to each section, the last being the groundline."""
        return (self.height - self.load_below_tip) * np.arange(1.0, self.SECTIONS + 1)[:, None] / self.SECTIONS

    @property
    def below_tip(self) -> Array:
        return self.levers + self.load_below_tip

    @abstractmethod
    def diameter(self, below_tip: Numbers) -> Numbers: ...

    @abstractmethod
    def breaking_loads(self) -> Array:
        """The load that would break each section."""

    def out_of_range(self) -> bool | Mask:
        """Which poles have a section that the formulas do not cover."""
        return False


@dataclass(frozen=True, kw_only=True)
class WoodPole(Pole):
    length: float
    tip_circumference: Numbers
    butt_circumference: Numbers
    fibre_strength: Numbers
    height_effect: float  # a, in `strength_kept`.

    def _circumference(self, below_tip: Numbers) -> Array:
        size = WoodSize(
            self.length, tip_circumference=self.tip_circumference, butt_circumference=self.butt_circumference
        )
        return size.circumference(below_tip)

    def diameter(self, below_tip: Numbers) -> Array:
        return self._circumference(below_tip) / math.pi

    def breaking_loads(self) -> Array:
        kept = strength_kept(self.height_effect, 1 - self.below_tip / self.height)
        return wood_moment(self.fibre_strength, self._circumference(self.below_tip)) * kept / self.levers


@dataclass(frozen=True, kw_only=True)
class TubularPole(Pole):
    diameter_top: float
    diameter_base: float
    wall: Numbers
    size: Numbers = 1.0  # Scales every diameter.

    def diameter(self, below_tip: Numbers) -> Numbers:
        return self.size * (self.diameter_top + (self.diameter_base - self.diameter_top) * below_tip / self.height)


@dataclass(frozen=True, kw_only=True)
class SteelPole(TubularPole):
    sides: int
    yield_strength: Numbers
    bend_radius: float = 4.0
    axial_load: float = 0.0
    torsion_arm: float = 0.0

    def section(self, below_tip: Numbers) -> SteelTube:
        return SteelTube(
            sides=self.sides,
            outside=self.diameter(below_tip),
            wall=self.wall,
            yield_strength=self.yield_strength,
            bend_radius=self.bend_radius,
        )

    def breaking_loads(self) -> Array:
        section = self.section(self.below_tip)
        return section.breaking_force(self.levers, axial=self.axial_load, torsion_arm=self.torsion_arm)

    def out_of_range(self) -> bool | Mask:
        base = self.section(self.height)
        return base.slenderness > base.slenderness_limit


@dataclass(frozen=True, kw_only=True)
class ConcretePole(TubularPole):
    SECTIONS: ClassVar[int] = 12  # Each takes a search, and with the same strands throughout the base mostly governs.

    cover: Numbers
    strands: int
    strand_area: Numbers
    concrete_strength: Numbers
    strand_strength: Numbers
    prestress: Numbers
    axial_load: float = 0.0

    def breaking_loads(self) -> Array:
        section = SpunConcrete(
            outside=self.diameter(self.below_tip),
            wall=self.wall,
            cover=self.cover,
            strands=self.strands,
            strand_area=self.strand_area,
            concrete_strength=self.concrete_strength,
            strand_strength=self.strand_strength,
            prestress=self.prestress,
        )
        return section.moment(self.axial_load) / self.levers


@dataclass(frozen=True, kw_only=True)
class FrpPole(TubularPole):
    bending_strength: Numbers
    modulus_along: Numbers
    modulus_around: Numbers
    poisson: float

    def breaking_loads(self) -> Array:
        outside, moduli = self.diameter(self.below_tip), (self.modulus_along, self.modulus_around)
        breaking, flattening = frp_moments(
            outside, wall=self.wall, strength=self.bending_strength, moduli=moduli, poisson=self.poisson
        )
        return np.minimum(breaking, flattening) / self.levers
