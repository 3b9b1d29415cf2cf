"""A pole above the ground, of any material: a round section that tapers evenly. SI units, heights from the ground."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Numbers


def strength_kept(height_effect: float, share_of_height: Numbers) -> Array:
    """1 - a·h/H, up to mid-height. The rule is for wood and second-hand; its sources give a = 0.5 or 0.3."""
    return 1 - height_effect * np.minimum(np.asarray(share_of_height), 0.5)


@dataclass(frozen=True, kw_only=True)
class Stiffness:
    """What deflection needs. Without it a pole can be checked only unguyed, and in first order."""

    modulus: float  # Young's, Pa.
    unit_weight: float  # N/m³.
    wall: float = math.inf  # Infinite for a solid pole.


@dataclass(frozen=True, kw_only=True)
class Shaft:
    height: float
    diameter_top: float
    diameter_base: float
    strength: float  # The bending stress that breaks it at the groundline, Pa.
    height_effect: float = 0.0  # a, in `strength_kept`.
    stiffness: Stiffness | None = None

    def diameter(self, heights: Numbers) -> Array:
        return self.diameter_base + (self.diameter_top - self.diameter_base) / self.height * np.asarray(heights)

    def _squares(self, heights: Numbers) -> tuple[Array, Array]:
        """D² and d², of the outside and the bore."""
        outside = self.diameter(heights)
        bore = np.maximum(outside - 2 * (self.stiffness.wall if self.stiffness else math.inf), 0.0)
        return outside * outside, bore * bore

    def area(self, heights: Numbers) -> Array:
        """A = π(D² - d²)/4."""
        outside, bore = self._squares(heights)
        return math.pi / 4 * (outside - bore)

    def inertia(self, heights: Numbers) -> Array:
        """I = π(D⁴ - d⁴)/64."""
        outside, bore = self._squares(heights)
        return math.pi / 64 * (outside * outside - bore * bore)

    def section_modulus(self, heights: Numbers) -> Array:
        """S = 2I/D."""
        return 2 * self.inertia(heights) / self.diameter(heights)

    def face_moment(self, heights: Numbers) -> Array:
        """h²(2·D_top + D)/6 in m³, for the length h above each section. Times a pressure, it is the moment there."""
        return (self.height - np.asarray(heights)) ** 2 * (2 * self.diameter_top + self.diameter(heights)) / 6

    def strength_at(self, heights: Numbers) -> Array:
        return self.strength * strength_kept(self.height_effect, np.asarray(heights) / self.height)

    def capacities(self, heights: Numbers) -> Array:
        """The moment that breaks each section, N·m."""
        return self.strength_at(heights) * self.section_modulus(heights)

    def rated(self, capacity: float) -> Shaft:
        """With the strength at which this moment, in N·m, breaks it at the groundline."""
        return replace(self, strength=capacity / float(self.section_modulus(0.0)))
