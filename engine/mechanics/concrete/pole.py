"""The pole, its cross-sections and the forces on them. Section properties and statics are textbook results."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.basics.arrays import Array, Indices, Mask, Numbers
from engine.mechanics.poles.sections import circle_segment

UNIT_WEIGHT = 24e3  # N/m³.


@dataclass(frozen=True)
class Scatter:
    """Each random variable over its mean."""

    depth: Numbers = 1.0
    breadth: Numbers = 1.0
    flange: Numbers = 1.0
    web: Numbers = 1.0
    concrete_strength: Numbers = 1.0
    tendon_strength: Numbers = 1.0
    tendon_area: Numbers = 1.0
    prestress_kept: Numbers = 1.0
    modulus: Numbers = 1.0
    wind: Numbers = 1.0
    wire_wind: Numbers = 1.0  # The thesis alone draws this apart from the wind on the pole.
    vertical_load: Numbers = 1.0
    torsion: Numbers = 1.0


@dataclass(frozen=True)
class Box:
    """A rectangle less a void: at the sides for an I, or inside for a hollow. Wind acts along the depth."""

    depth: Numbers
    breadth: Numbers
    flange: Numbers
    web: Numbers  # All the breadth that is left beside the void.
    is_solid: bool | Mask
    is_hollow: bool

    @cached_property
    def void_depth(self) -> Array:
        return np.where(self.is_solid, 0.0, self.depth - 2 * self.flange)

    @cached_property
    def void_breadth(self) -> Numbers:
        return self.breadth - self.web

    @cached_property
    def area(self) -> Array:
        return self.depth * self.breadth - self.void_depth * self.void_breadth

    @cached_property
    def inertia(self) -> Array:
        return (self.breadth * self.depth**3 - self.void_breadth * self.void_depth**3) / 12

    @cached_property
    def side_inertia(self) -> Array:
        if self.is_hollow:
            return (self.depth * self.breadth**3 - self.void_depth * self.void_breadth**3) / 12
        return ((self.depth - self.void_depth) * self.breadth**3 + self.void_depth * self.web**3) / 12

    @property
    def shear_breadth(self) -> Array:
        return np.where(self.is_solid, self.breadth, self.web)

    @property
    def torsion_modulus(self) -> Array:
        return np.minimum(self.torsion_modulus_at(0), self.torsion_modulus_at(1))

    def torsion_modulus_at(self, place: int) -> Array:
        """Torque over shear stress, by St Venant: bt²/(3 + 1.8t/b) solid, Σbt³/3t for an I, 2·A_enclosed·t hollow.

        t is the depth or the flange at place 0, and the breadth or the web at place 1. The lesser result is true.
        """
        short, long = (self.breadth, self.depth) if place else (self.depth, self.breadth)
        if self.is_hollow:
            enclosed = (self.depth - self.flange) * (self.breadth - self.web / 2)
            shaped = enclosed * (self.web if place else 2 * self.flange)
        else:
            cubes = 2 * self.breadth * self.flange**3 + self.void_depth * self.web**3
            shaped = cubes / (3 * (self.web if place else self.flange))
        return np.where(self.is_solid, long * short**2 / (3 + 1.8 * short / long), shaped)

    def bending_stress(self, moment: Numbers, side_moment: Numbers) -> Array:
        """M·c/I at a corner, where the stresses of the two moments add."""
        stress = moment * self.depth / (2 * self.inertia)
        return stress + side_moment * self.breadth / (2 * self.side_inertia) if np.any(side_moment) else stress

    def block_centroid(self, area: Numbers, sideways: bool = False) -> Array:
        """How far from the face lies the centroid of a compressed zone of this area.

        The zone is `outer` wide for a distance `step` from the face, and `inner` wide beyond.
        """
        inner: Numbers
        if not sideways:
            outer, inner, step = self.breadth, self.shear_breadth, self.flange
        elif self.is_hollow:
            outer, inner, step = self.depth, self.depth - self.void_depth, self.web / 2
        else:
            outer, inner, step = self.depth - self.void_depth, self.depth, self.void_breadth / 2
        first = np.minimum(area, outer * step)
        rest = area - first
        return (first**2 / (2 * outer) + rest * (step + rest / (2 * inner))) / area


@dataclass(frozen=True)
class Ring:
    """A circle of diameter `depth`, less a `bore` that may be 0. It answers as a `Box` does."""

    depth: Numbers
    bore: Numbers

    @property
    def breadth(self) -> Numbers:
        return self.depth

    @cached_property
    def area(self) -> Numbers:
        return math.pi / 4 * (self.depth**2 - self.bore**2)

    @cached_property
    def inertia(self) -> Numbers:
        return math.pi / 64 * (self.depth**4 - self.bore**4)

    @property
    def side_inertia(self) -> Numbers:
        return self.inertia

    @property
    def shear_breadth(self) -> Array:
        """Both walls, or if solid the breadth of a rectangle of the same depth and area (Polewright's own)."""
        return (self.depth - self.bore) * np.where(self.bore > 0, 1.0, math.pi / 4)

    @property
    def torsion_modulus(self) -> Array:
        """2·A_enclosed·t, or the exact 2J/D where that is less, as it is for a thick wall."""
        thin = math.pi / 16 * (self.depth + self.bore) ** 2 * (self.depth - self.bore)
        exact = 4 * self.inertia / self.depth
        return np.where(self.bore > 0, np.minimum(thin, exact), exact)

    def torsion_modulus_at(self, place: int) -> Array:
        return self.torsion_modulus

    def bending_stress(self, moment: Numbers, side_moment: Numbers) -> Array:
        return np.hypot(moment, side_moment) * self.depth / (2 * self.inertia)

    def block_centroid(self, area: Numbers, sideways: bool = False) -> Array:
        """How far from the face lies the centroid of a compressed zone of this area.

        Newton's method finds the zone's edge, on the area to the power 2/3, which is nearly straight in the zone's
        depth. Past 0.7 of the section, where no sound design lies, the result goes on along its tangent.
        """
        whole, radii, area = area, (self.depth / 2, self.bore / 2), np.minimum(area, 0.7 * self.area)
        level = radii[0] - (0.75 * area) ** (2 / 3) / self.depth ** (1 / 3)
        for _ in range(12):
            outer, inner = (circle_segment(radius, level) for radius in radii)
            chord, bore_chord = (2 * np.sqrt(np.maximum(radius**2 - level**2, 0.0)) for radius in radii)
            held = outer[0] - inner[0]
            level = level + 1.5 * held * (1 - (area / held) ** (2 / 3)) / (chord - bore_chord)
        above = (outer[1] - inner[1]) / held
        return radii[0] - above + (whole - area) * (above - level) / area


@dataclass(frozen=True)
class ConcretePole:
    """Mean values. Each number may be an array with an entry for each problem."""

    shape: str  # Below the solid part: "hollow-circle", "hollow-rectangle", or else an I.
    height: Numbers  # Above the ground.
    solid_length: Numbers  # From the top.
    depth_top: Numbers
    depth_base: Numbers
    breadth_top: Numbers
    breadth_base: Numbers
    flange: Numbers  # A hollow circle's wall.
    web: Numbers
    concrete_strength: Numbers  # fcu, of cubes.
    tendon_strength: Numbers  # fpu.
    tendon_area: Numbers  # Aps, of one tendon.
    tendons_solid: Numbers  # n, in the solid part.
    tendons_below: Numbers
    prestress_kept: Numbers  # Lr, the tendons' stress after losses over fpu.
    modulus: Numbers
    cover: Numbers  # To the tendons' centres.
    shear_stress: Numbers  # vc, the shear stress that the concrete can carry.
    pressure_top: Numbers  # Of the wind on the pole.
    pressure_base: Numbers
    wire_load: Numbers  # Across the line at the top. Negative opposes the wind on the pole.
    pull: Numbers  # Along the line at the top.
    vertical_load: Numbers  # V, at the top.
    torsion: Numbers  # Mt, in N·m.
    deflection_limit: Numbers

    def __getitem__(self, index: Indices | Mask | slice | int) -> ConcretePole:
        return replace(self, **{key: value[index] for key, value in vars(self).items() if np.ndim(value)})

    def between(self, top: Numbers, base: Numbers, station: Numbers) -> Numbers:
        """The value at a station of something that varies in a straight line from the top to the base."""
        return top + (base - top) / self.height * station

    def is_solid(self, station: Numbers) -> bool | Mask:
        return station <= self.solid_length * (1 + 1e-9)

    def section(self, station: Numbers, scatter: Scatter) -> Box | Ring:
        depth = scatter.depth * self.between(self.depth_top, self.depth_base, station)
        flange, is_solid = scatter.flange * self.flange, self.is_solid(station)
        if self.shape == "hollow-circle":
            return Ring(depth=depth, bore=np.where(is_solid, 0.0, depth - 2 * flange))
        is_hollow = self.shape == "hollow-rectangle"
        breadth = scatter.breadth * self.between(self.breadth_top, self.breadth_base, station)
        web = scatter.web * self.web * (1 + is_hollow)
        return Box(depth=depth, breadth=breadth, flange=flange, web=web, is_solid=is_solid, is_hollow=is_hollow)

    def tendon_force(self, station: Numbers, scatter: Scatter) -> Array:
        """n·fpu·Aps: the force that breaks all the tendons at a station."""
        count = np.where(self.is_solid(station), self.tendons_solid, self.tendons_below)
        return count * self.tendon_strength * self.tendon_area * scatter.tendon_strength * scatter.tendon_area

    def prestress(self, station: Numbers, scatter: Scatter) -> Array:
        """Pe = n·fpu·Aps·Lr: the force with which the tendons squeeze the section (the thesis)."""
        return self.tendon_force(station, scatter) * self.prestress_kept * scatter.prestress_kept

    def weight(self, station: Numbers) -> Numbers:
        """W, of the pole above at mean sizes. Two Gauss points are exact for each part, whose area is quadratic."""
        joint = np.minimum(station, self.solid_length)
        total: Numbers = 0.0
        for start, end in ((0.0, joint), (joint, station)):
            for share in (0.5 - 0.5 / math.sqrt(3), 0.5 + 0.5 / math.sqrt(3)):
                total = total + (end - start) / 2 * self.section(start + share * (end - start), Scatter()).area
        return UNIT_WEIGHT * total

    def wind_forces(self, station: Numbers, scatter: Scatter) -> tuple[Numbers, Numbers]:
        """The shear and the moment at the mean wind: the wires' load, and pressure times breadth integrated above."""
        pressure, breadth = (self.pressure_top, self.breadth_top)
        rise = self.between(0.0, self.pressure_base - pressure, station)
        growth = self.between(0.0, self.breadth_base - breadth, station)
        # Pressure times breadth is a quadratic in the share of the way from the top down to the station.
        constant, linear, square = pressure * breadth, pressure * growth + rise * breadth, rise * growth
        reach = station * (scatter.depth if self.shape == "hollow-circle" else scatter.breadth)
        shear = self.wire_load + reach * (constant + linear / 2 + square / 3)
        return shear, station * (self.wire_load + reach * (constant / 2 + linear / 6 + square / 12))
