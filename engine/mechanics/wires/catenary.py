"""The exact catenary. With c = H/w and u = span/2c, a level span is 2c·sinh u long and sags c(cosh u - 1)."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

# Past u = 1.2 a slacker wire pulls its supports harder, so no tension limit can call for more.
SLACKEST = 1.2


@dataclass(frozen=True)
class Catenary:
    """In the plane of the load. Lengths in m, `load` in N/m, `horizontal` tension in N. All may be arrays."""

    span: Any
    rise: Any  # Of the far support over the near one.
    load: Any
    horizontal: Any

    @cached_property
    def constant(self) -> Any:
        return self.horizontal / self.load

    @cached_property
    def _half(self) -> Any:
        return self.span / (2 * self.constant)

    @cached_property
    def _level_length(self) -> Any:
        return 2 * self.constant * np.sinh(self._half)

    @cached_property
    def _middle(self) -> Any:
        """Mid-span's distance from the lowest point, over c."""
        return np.arcsinh(self.rise / self._level_length)

    @cached_property
    def length(self) -> Any:
        return np.sqrt(self._level_length**2 + self.rise**2)

    @cached_property
    def average_tension(self) -> Any:
        """∫T ds / length. Level, it is (H/2)(cosh u + span/length)."""
        spread = self._level_length * np.cosh(self._half) * (1 + 2 * (self.rise / self._level_length) ** 2)
        return self.horizontal / 2 * (self.span + spread) / self.length

    @property
    def support_tension(self) -> Any:
        """At the higher support."""
        return self.horizontal * np.cosh(np.abs(self._middle) + self._half)

    @property
    def length_slope(self) -> Any:
        """d(length)/d(ln H)."""
        return (self._level_length - self.span * np.cosh(self._half)) * self._level_length / self.length

    def below_chord(self, distance: Any) -> Any:
        """How far the wire hangs below the line between its supports, at a distance from the near one."""
        start, across = self._middle - self._half, distance / (2 * self.constant)
        return self.rise * distance / self.span - 2 * self.constant * np.sinh(start + across) * np.sinh(across)

    @property
    def sag(self) -> Any:
        """The most that it hangs below the chord, which is where the two are parallel."""
        return self.below_chord(self.constant * (np.arcsinh(self.rise / self.span) - self._middle + self._half))


def ruling_span(spans: Any) -> float:
    """√(ΣS³/ΣS): the one span whose tension behaves as a section's does."""
    lengths = np.asarray(spans, float)
    return float(np.sqrt(np.sum(lengths**3) / np.sum(lengths)))
