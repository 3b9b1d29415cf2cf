"""The exact catenary, a textbook result. H is the horizontal tension and w the load on each metre of wire.

With c = H/w and u = span/2c, a level span is 2c·sinh u long and sags c(cosh u - 1).
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.basics.arrays import Array, Numbers

# Past u = 1.2 a slacker wire pulls its supports harder, so no tension limit can call for more.
SLACKEST = 1.2


@dataclass(frozen=True)
class Catenary:
    """In the plane of the load. Lengths in m, `load` in N/m, tensions in N."""

    span: Numbers
    rise: Numbers  # Of the far support over the near one.
    load: Array
    horizontal: Array

    @cached_property
    def constant(self) -> Array:
        return self.horizontal / self.load

    @cached_property
    def _half_span(self) -> Array:
        """u: half the span, over c."""
        return self.span / (2 * self.constant)

    @cached_property
    def _level_length(self) -> Array:
        return 2 * self.constant * np.sinh(self._half_span)

    @cached_property
    def _middle(self) -> Array:
        """Mid-span's distance from the lowest point, over c."""
        return np.arcsinh(self.rise / self._level_length)

    @cached_property
    def length(self) -> Array:
        """Along the wire: √((2c·sinh u)² + rise²)."""
        return np.sqrt(self._level_length**2 + self.rise**2)

    @cached_property
    def average_tension(self) -> Array:
        """∫T ds / length. Level, it is (H/2)(cosh u + span/length)."""
        spread = self._level_length * np.cosh(self._half_span) * (1 + 2 * (self.rise / self._level_length) ** 2)
        return self.horizontal / 2 * (self.span + spread) / self.length

    @property
    def support_tension(self) -> Array:
        """At the higher support: H·cosh(x/c), at a distance x from the lowest point."""
        return self.horizontal * np.cosh(np.abs(self._middle) + self._half_span)

    @property
    def length_slope(self) -> Array:
        """d(length)/d(ln H) in m, for Newton's method. It is negative: a tighter wire is shorter."""
        return (self._level_length - self.span * np.cosh(self._half_span)) * self._level_length / self.length

    def below_chord(self, distance: Numbers) -> Array:
        """How far the wire hangs below the line between its supports, at a distance from the near one."""
        start, across = self._middle - self._half_span, distance / (2 * self.constant)
        return self.rise * distance / self.span - 2 * self.constant * np.sinh(start + across) * np.sinh(across)

    @property
    def sag(self) -> Array:
        """The most that it hangs below the chord, which is where the two are parallel."""
        return self.below_chord(self.constant * (np.arcsinh(self.rise / self.span) - self._middle + self._half_span))


def ruling_span(spans: Sequence[float] | Array) -> float:
    """√(ΣS³/ΣS): the one span whose tension behaves as that of level spans S on free supports (textbook)."""
    lengths = np.asarray(spans, float)
    return float(np.sqrt(np.sum(lengths**3) / np.sum(lengths)))
