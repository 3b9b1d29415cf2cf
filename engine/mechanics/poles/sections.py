"""The strength of a pole's cross-section in each material. Sizes in m, stresses in Pa, moments in N·m."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.basics.roots import find_roots
from engine.basics.units import si

# Sides -> the two limits of x = (w/t)√Fy in ksi, and a and b of Fa = a·Fy(1 - b·x) between them (ASCE 48).
# Only the 12-sided figures could be checked.
POLYGONS = {12: (240, 374, 1.45, 0.00129), 8: (260, 351, 1.42, 0.00114), 16: (215, 412, 1.42, 0.00137)}
ROUND = 0
ROUND_LIMIT = 12_000  # Of (Do/t)·Fy in ksi (unchecked).
CRUSHING_STRAIN = 0.003


def wood_moment(fibre_strength: Numbers, circumference: Numbers) -> Numbers:
    """M = F·C³/(32π²): the fibre strength times the elastic section modulus of a circle of circumference C."""
    return fibre_strength / (32 * math.pi**2) * (circumference * circumference * circumference)


def decayed_share(circumference: float, sound_circumference: float, shell: float) -> float:
    """The share of a wood section's strength that is left, by its section modulus: (C/C₀)³·(1 - (d/D)⁴).

    Shell rot cuts the circumference C₀ to a sound C, of diameter D. A hollow of diameter d leaves a wall `shell` thick.
    """
    hollow = max(1 - 2 * math.pi * shell / sound_circumference, 0.0)
    return (sound_circumference / circumference) ** 3 * (1 - hollow**4)


def tube_modulus(outside: Numbers, wall: Numbers) -> Array:
    """S = π(D⁴ - d⁴)/32D in m³, the elastic section modulus of a round tube (textbook)."""
    return math.pi / 32 * (np.square(outside * outside) - np.square(np.square(outside - 2 * wall))) / outside


@dataclass(frozen=True)
class SteelTube:
    """A thin tube to ASCE 48 (second-hand), with n sides, wall t, width D at mid-wall, and T = tan(π/n)."""

    sides: int  # A key of `POLYGONS`, or `ROUND`.
    outside: Numbers  # Do, across the flats.
    wall: Numbers
    yield_strength: Numbers
    bend_radius: float = 4.0  # In wall thicknesses. It counts up to 4.

    @cached_property
    def _mid_width(self) -> Numbers:
        return self.outside - self.wall

    @cached_property
    def area(self) -> Numbers:
        """A = nTDt, or πDt if round."""
        perimeter_ratio = self.sides * math.tan(math.pi / self.sides) if self.sides else math.pi
        return perimeter_ratio * self.wall * self._mid_width

    @cached_property
    def modulus(self) -> Array:
        """The section modulus I/c, with I = nT(3 + T²)D³t/24 and c to a corner."""
        if self.sides == ROUND:
            return tube_modulus(self.outside, self.wall)
        angle = math.pi / self.sides
        return (3 + math.tan(angle) ** 2) * math.cos(angle) / 12 * self.area * np.square(self._mid_width) / self.outside

    @property
    def torsion_modulus(self) -> Numbers:
        """J/c of a thin tube: twice the enclosed area times the wall."""
        return self.area * self._mid_width / 2

    @cached_property
    def slenderness(self) -> Numbers:
        """(w/t)√Fy for flats of width w = T(D - 2·bend radius), or (Do/t)·Fy if round, with Fy in ksi."""
        yield_ksi = self.yield_strength / si(1, "ksi")
        if self.sides == ROUND:
            return self.outside * (yield_ksi / self.wall)
        flat = self._mid_width - 2 * min(self.bend_radius, 4.0) * self.wall
        return flat * (math.tan(math.pi / self.sides) * np.sqrt(yield_ksi) / self.wall)

    @property
    def slenderness_limit(self) -> float:
        """The formulas end here."""
        return POLYGONS[self.sides][1] if self.sides else ROUND_LIMIT

    @cached_property
    def allowable_stress(self) -> Array:
        """Fa: the yield strength, less for local buckling as `POLYGONS` says. If round, 0.7Fy + 1800t/Do ksi."""
        if self.sides == ROUND:
            return self.yield_strength * np.minimum(0.7 + 1800 / self.slenderness, 1.0)
        compact, _, factor, fall = POLYGONS[self.sides]
        return self.yield_strength * np.where(
            self.slenderness <= compact, 1.0, np.maximum(factor - factor * fall * self.slenderness, 0.0)
        )

    def breaking_force(self, lever: Numbers, axial: Numbers = 0.0, torsion_arm: float = 0.0) -> Array:
        """The force V across the pole at which √((P/A + Mc/I)² + 3(VQ/It + Tc/J)²) reaches Fa (Dagher's Eq. 4).

        M = V·`lever`, the torque T = V·`torsion_arm`, and P is `axial`, in N. It is checked at the extreme fibre,
        where Q is 0, and at the neutral axis, where VQ/It is 2V/A.
        """
        allowed = self.allowable_stress
        if not (np.any(axial) or torsion_arm):
            return allowed * np.minimum(self.modulus / lever, self.area / (2 * math.sqrt(3)))
        direct, bending, twisting = axial / self.area, lever / self.modulus, torsion_arm / self.torsion_modulus
        spare, combined = np.maximum(allowed**2 - direct**2, 0.0), bending**2 + 3 * twisting**2
        at_fibre = (np.sqrt((direct * bending) ** 2 + combined * spare) - direct * bending) / combined
        return np.minimum(at_fibre, np.sqrt(spare / 3) / (2 / self.area + twisting))


def frp_moments(
    outside: Numbers, wall: Numbers, strength: Numbers, moduli: tuple[Numbers, Numbers], poisson: float
) -> tuple[Array, Array]:
    """The moments at which a thin FRP tube breaks, Fb·S, and flattens. Unchecked, and for screening.

    The second is Brazier's, (2√2/9)πRt²√(E_L·E_T/(1 - ν_LT·ν_TL)), with R at mid-wall. `moduli` are E_L along the pole
    and E_T round it, and `poisson` is ν_LT.
    """
    along, around = moduli
    stiffness = np.sqrt(along * around / np.maximum(1 - poisson**2 * around / along, 0.01))
    radius = (outside - wall) / 2
    ovalising = 2 * math.sqrt(2) / 9 * math.pi * radius * wall**2 * stiffness
    return strength * tube_modulus(outside, wall), ovalising


def strand_stress(strain: Numbers, strength: Numbers) -> Array:
    """Grade 270 strand (unchecked): 28,500ε ksi up to ε = 0.0086, then 270 - 0.04/(ε - 0.007), returned in Pa.

    Another strength scales both axes, which is Polewright's own extension.
    """
    grade = strength / si(270, "ksi")
    scaled = strain / grade
    stress_ksi = np.where(scaled <= 0.0086, 28_500 * scaled, 270 - 0.04 / np.maximum(scaled - 0.007, 1e-3))
    return si(1, "ksi") * grade * stress_ksi


def circle_segment(radius: Numbers, level: Numbers) -> tuple[Array, Array]:
    """The area of a circle beyond a chord at `level` above its centre, and its first moment about the centre."""
    level = np.clip(level, -radius, radius)
    half_chord = np.sqrt(radius**2 - level**2)
    return radius**2 * np.arctan2(half_chord, level) - level * half_chord, 2 / 3 * half_chord * half_chord * half_chord


@dataclass(frozen=True)
class SpunConcrete:
    """A prestressed annulus with strands evenly round a circle, one of them at the extreme fibre. Unchecked."""

    outside: Numbers
    wall: Numbers
    cover: Numbers  # To the strands' centres.
    strands: int
    strand_area: Numbers  # Of one strand.
    concrete_strength: Numbers
    strand_strength: Numbers
    prestress: Numbers  # In the strands, after losses.

    def moment(self, axial: Numbers = 0.0) -> Array:
        """The ultimate moment under an axial load in N, by strain compatibility. 0 where axial forces alone crush it.

        The textbook stress block is 0.85 f'c over β₁c, for a neutral axis at depth c. β₁ is 0.85 up to f'c = 4 ksi,
        less 0.05 for each ksi more, down to 0.65.
        """
        radius, angles = self.outside / 2, 2 * math.pi * np.arange(self.strands) / self.strands
        # Strands at mirrored angles carry the same force.
        cosines, counts = np.unique(np.round(np.cos(angles), 12), return_counts=True)
        block_share = np.clip(0.85 - 0.05 * (self.concrete_strength / si(1, "ksi") - 4), 0.65, 0.85)
        prestrain = self.prestress / si(28_500, "ksi")

        def forces(share: Array) -> tuple[Array, Array]:
            """The net compression and the moment, with the neutral axis at this share of the diameter."""
            depth = share * self.outside
            outer, inner = (
                circle_segment(size, radius - block_share * depth)
                for size in (radius, np.maximum(radius - self.wall, 0.0))
            )
            net, moment = (
                0.85 * self.concrete_strength * (whole - hole) for whole, hole in zip(outer, inner, strict=True)
            )
            for cosine, count in zip(cosines, counts, strict=True):
                below = (radius - self.cover) * cosine
                strain = prestrain + CRUSHING_STRAIN * (radius + below - depth) / depth
                pull = count * self.strand_area * strand_stress(strain, self.strand_strength)
                net, moment = net - pull, moment + pull * below
            return net - axial, moment

        share = find_roots(lambda share: forces(share)[0], 1e-3, 2.0, tolerance=1e-6)
        return np.maximum(np.nan_to_num(forces(share)[1]), 0.0)
