"""The pole, its cross-sections and the forces on them. Distances run down from the top."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from engine.mechanics.poles.sections import circle_segment

UNIT_WEIGHT = 24e3


@dataclass(frozen=True)
class Scatter:
    """Each random variable over its mean."""

    depth: Any = 1.0
    breadth: Any = 1.0
    flange: Any = 1.0
    web: Any = 1.0
    concrete_strength: Any = 1.0
    tendon_strength: Any = 1.0
    tendon_area: Any = 1.0
    prestress_kept: Any = 1.0
    modulus: Any = 1.0
    wind: Any = 1.0
    wire_wind: Any = 1.0  # The thesis alone draws this apart from the wind on the pole.
    vertical_load: Any = 1.0
    torsion: Any = 1.0


@dataclass(frozen=True)
class Box:
    """A rectangle less a void: at the sides for an I, or inside for a hollow. Wind acts along the depth."""

    depth: Any
    breadth: Any
    flange: Any
    web: Any  # All the breadth that is left beside the void.
    is_solid: Any
    is_hollow: bool

    @cached_property
    def void(self) -> tuple[Any, Any]:
        return np.where(self.is_solid, 0.0, self.depth - 2 * self.flange), self.breadth - self.web

    @cached_property
    def area(self) -> Any:
        return self.depth * self.breadth - self.void[0] * self.void[1]

    @cached_property
    def inertia(self) -> Any:
        return (self.breadth * self.depth**3 - self.void[1] * self.void[0] ** 3) / 12

    @cached_property
    def side_inertia(self) -> Any:
        if self.is_hollow:
            return (self.depth * self.breadth**3 - self.void[0] * self.void[1] ** 3) / 12
        return ((self.depth - self.void[0]) * self.breadth**3 + self.void[0] * self.web**3) / 12

    @property
    def shear_breadth(self) -> Any:
        return np.where(self.is_solid, self.breadth, self.web)

    @property
    def torsion_modulus(self) -> Any:
        return np.minimum(self.torsion_modulus_at(0), self.torsion_modulus_at(1))

    def torsion_modulus_at(self, place: int) -> Any:
        """Mt/τ, by St Venant: bt²/(3 + 1.8t/b) solid, Σbt³/3t for an I, and 2·A_enclosed·t for a hollow.

        t is the depth or the flange at place 0, and the breadth or the web at place 1. The lesser result is true.
        """
        short, long = (self.breadth, self.depth) if place else (self.depth, self.breadth)
        if self.is_hollow:
            shaped = (
                (self.depth - self.flange) * (self.breadth - self.web / 2) * (self.web if place else 2 * self.flange)
            )
        else:
            shaped = (2 * self.breadth * self.flange**3 + self.void[0] * self.web**3) / (
                3 * (self.web if place else self.flange)
            )
        return np.where(self.is_solid, long * short**2 / (3 + 1.8 * short / long), shaped)

    def bending_stress(self, moment: Any, side_moment: Any) -> Any:
        """At a corner."""
        stress = moment * self.depth / (2 * self.inertia)
        return stress + side_moment * self.breadth / (2 * self.side_inertia) if np.any(side_moment) else stress

    def block_centroid(self, area: Any, sideways: bool = False) -> Any:
        """How far from the face lies the centroid of a compressed zone of this area."""
        if not sideways:
            outer, inner, step = self.breadth, self.shear_breadth, self.flange
        elif self.is_hollow:
            outer, inner, step = self.depth, self.depth - self.void[0], self.web / 2
        else:
            outer, inner, step = self.depth - self.void[0], self.depth, self.void[1] / 2
        first = np.minimum(area, outer * step)
        rest = area - first
        return (first**2 / (2 * outer) + rest * (step + rest / (2 * inner))) / area


@dataclass(frozen=True)
class Ring:
    depth: Any
    bore: Any

    @property
    def breadth(self) -> Any:
        return self.depth

    @cached_property
    def area(self) -> Any:
        return math.pi / 4 * (self.depth**2 - self.bore**2)

    @cached_property
    def inertia(self) -> Any:
        return math.pi / 64 * (self.depth**4 - self.bore**4)

    @property
    def side_inertia(self) -> Any:
        return self.inertia

    @property
    def shear_breadth(self) -> Any:
        return (self.depth - self.bore) * np.where(self.bore > 0, 1.0, math.pi / 4)

    @property
    def torsion_modulus(self) -> Any:
        """2·A_enclosed·t, or the exact 2J/D where that is less, as it is for a thick wall."""
        thin = math.pi / 16 * (self.depth + self.bore) ** 2 * (self.depth - self.bore)
        return np.where(self.bore > 0, np.minimum(thin, 4 * self.inertia / self.depth), 4 * self.inertia / self.depth)

    def torsion_modulus_at(self, place: int) -> Any:
        return self.torsion_modulus

    def bending_stress(self, moment: Any, side_moment: Any) -> Any:
        return np.hypot(moment, side_moment) * self.depth / (2 * self.inertia)

    def block_centroid(self, area: Any, sideways: bool = False) -> Any:
        """Newton's method on the area to the power 2/3, which is nearly straight in the zone's depth.

        Past 0.7 of the section, where no sound design lies, it goes on along its tangent.
        """
        whole, radii, area = area, (self.depth / 2, self.bore / 2), np.minimum(area, 0.7 * self.area)
        level = radii[0] - (0.75 * area) ** (2 / 3) / self.depth ** (1 / 3)
        for _ in range(12):
            outer, inner = (circle_segment(radius, level) for radius in radii)
            wide, hole = (2 * np.sqrt(np.maximum(radius**2 - level**2, 0.0)) for radius in radii)
            held = outer[0] - inner[0]
            level = level + 1.5 * held * (1 - (area / held) ** (2 / 3)) / (wide - hole)
        above = (outer[1] - inner[1]) / held
        return radii[0] - above + (whole - area) * (above - level) / area


@dataclass(frozen=True)
class ConcretePole:
    """Mean values. Each number may be an array with an entry for each problem."""

    shape: str
    height: Any
    solid_length: Any
    depth_top: Any
    depth_base: Any
    breadth_top: Any
    breadth_base: Any
    flange: Any  # A hollow circle's wall.
    web: Any
    concrete_strength: Any
    tendon_strength: Any
    tendon_area: Any
    tendons_solid: Any
    tendons_below: Any
    prestress_kept: Any
    modulus: Any
    cover: Any
    shear_stress: Any
    pressure_top: Any
    pressure_base: Any
    wire_load: Any  # Across the line at the top. Negative opposes the wind on the pole.
    pull: Any  # Along the line at the top.
    vertical_load: Any
    torsion: Any
    deflection_limit: Any

    def __getitem__(self, index: Any) -> ConcretePole:
        return replace(self, **{key: value[index] for key, value in vars(self).items() if np.ndim(value)})

    def between(self, top: Any, base: Any, station: Any) -> Any:
        return top + (base - top) / self.height * station

    def is_solid(self, station: Any) -> Any:
        return station <= self.solid_length * (1 + 1e-9)

    def section(self, station: Any, scatter: Scatter) -> Box | Ring:
        depth = scatter.depth * self.between(self.depth_top, self.depth_base, station)
        flange = scatter.flange * self.flange
        if self.shape == "hollow-circle":
            return Ring(depth, np.where(self.is_solid(station), 0.0, depth - 2 * flange))
        is_hollow = self.shape == "hollow-rectangle"
        breadth = scatter.breadth * self.between(self.breadth_top, self.breadth_base, station)
        return Box(depth, breadth, flange, scatter.web * self.web * (1 + is_hollow), self.is_solid(station), is_hollow)

    def tendon_force(self, station: Any, scatter: Scatter) -> Any:
        """n·fpu·Aps."""
        count = np.where(self.is_solid(station), self.tendons_solid, self.tendons_below)
        return count * self.tendon_strength * self.tendon_area * scatter.tendon_strength * scatter.tendon_area

    def prestress(self, station: Any, scatter: Scatter) -> Any:
        """Pe = n·fpu·Aps·Lr."""
        return self.tendon_force(station, scatter) * self.prestress_kept * scatter.prestress_kept

    def weight(self, station: Any) -> Any:
        """Of the nominal pole above. Two Gauss points are exact for each part, whose area is quadratic."""
        joint, total = np.minimum(station, self.solid_length), 0.0
        for start, end in ((0.0, joint), (joint, station)):
            for share in (0.5 - 0.5 / math.sqrt(3), 0.5 + 0.5 / math.sqrt(3)):
                total = total + (end - start) / 2 * self.section(start + share * (end - start), Scatter()).area
        return UNIT_WEIGHT * total

    def wind_forces(self, station: Any, scatter: Scatter) -> tuple[Any, Any]:
        """The shear and the moment at the mean wind: the wires' load, and pressure times breadth integrated above."""
        pressure, breadth = (self.pressure_top, self.breadth_top)
        rise = self.between(0.0, self.pressure_base - pressure, station)
        growth = self.between(0.0, self.breadth_base - breadth, station)
        terms = (pressure * breadth, pressure * growth + rise * breadth, rise * growth)
        reach = station * (scatter.depth if self.shape == "hollow-circle" else scatter.breadth)
        shear = self.wire_load + reach * (terms[0] + terms[1] / 2 + terms[2] / 3)
        return shear, station * (self.wire_load + reach * (terms[0] / 2 + terms[1] / 6 + terms[2] / 12))
