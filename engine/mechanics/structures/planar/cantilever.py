"""A tapered pole fixed at the groundline: its deflection, and the extra moment that this causes (P-delta).

Textbook beam theory, for small deflections. Deflections are found at "levels": the ends of equal segments, the load
heights and the cuts, from the ground up. Lengths are in m, forces in N and moments in N·m.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.mechanics.poles.shaft import Shaft, Stiffness

SEGMENTS = 24
ITERATIONS = 7
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


@dataclass(frozen=True, eq=False)
class Cantilever:
    shaft: Shaft
    stiffness: Stiffness  # The shaft's own, which it must have.
    load_heights: Array
    cuts: Array = field(default_factory=lambda: np.zeros(1))  # The heights of the sections whose moments are wanted.

    @cached_property
    def _levels(self) -> Array:
        return np.unique(np.r_[np.linspace(0, self.shaft.height, SEGMENTS + 1), self.load_heights, self.cuts])

    @cached_property
    def _quadrature(self) -> tuple[Array, Array, Array]:
        """Gauss points up the pole, the length that each stands for, and a matrix that interpolates levels to them."""
        halves = np.diff(self._levels)[:, None] / 2
        points = (self._levels[:-1, None] + halves * (1 + _NODES)).ravel()
        shares = np.array([np.interp(points, self._levels, unit) for unit in np.eye(len(self._levels))])
        return points, (halves * _WEIGHTS).ravel(), shares

    @cached_property
    def _flexibility(self) -> Array:
        """Multiplies the moments at the points to give each level's deflection, ∫ M (level - z) / EI dz."""
        points, lengths, _ = self._quadrature
        stiffness = self.stiffness.modulus * self.shaft.inertia(points)
        return (lengths / stiffness)[:, None] * np.maximum(self._levels - points[:, None], 0.0)

    @cached_property
    def _own_weights(self) -> Array:
        """The pole's weight, lumped at the levels."""
        points, lengths, shares = self._quadrature
        return shares @ (lengths * self.stiffness.unit_weight * self.shaft.area(points))

    @property
    def weight(self) -> float:
        return float(self._own_weights.sum())

    def deflections(self, forces: Array, couples: Array, pressure: Numbers) -> Array:
        """The first-order deflection at each level, under forces across the pole, couples, and a wind pressure in Pa.

        The last axis of `forces` and `couples` runs over the load heights.
        """
        points = self._quadrature[0]
        arms = self.load_heights[:, None] - points
        return (
            forces @ (np.maximum(arms, 0.0) @ self._flexibility)
            + couples @ ((arms > 0) @ self._flexibility)
            + np.asarray(pressure)[..., None] * (self.shaft.face_moment(points) @ self._flexibility)
        )

    def sway(self, deflections: Array, verticals: Array, own_weight_factor: float) -> tuple[Array, Array, Array]:
        """P-delta: what the vertical loads add by riding on the deflected pole.

        It takes the first-order `deflections`, the downward load at each load height, and the load factor on the pole's
        own weight. It returns (extra moment at each cut × margin, whole deflection of the tip × margin, margin).
        The margin is 1 - P/P_critical, which is 0 at buckling. There the true moment and deflection are infinite, but
        these products stay smooth and can be interpolated. Divide by the margin for the true values.

        The loads on the deflected shape cause moments, which add a deflection, which causes more moments, and so on.
        After a few passes each addition is r = P/P_critical times the last (Stodola's iteration), so the rest is a
        geometric series: r/(1 - r) times the last addition.
        """
        loads = verticals @ (self.load_heights[:, None] == self._levels) + own_weight_factor * self._own_weights
        flexibility = self._quadrature[2] @ self._flexibility  # From moments at the levels to deflections there.
        at_or_above = np.tril(np.ones(flexibility.shape))
        carried = loads @ at_or_above

        def moments(shape: Array) -> Array:
            """At each level, Σ load × (its deflection - the level's), over the loads above."""
            return _times(loads * shape, at_or_above) - carried * shape

        total = added = deflections
        for _ in range(ITERATIONS):
            previous, added = added, _times(moments(added), flexibility)
            total = total + added
        sizes = np.abs(previous).sum(axis=-1, keepdims=True)
        ratio = np.abs(added).sum(axis=-1, keepdims=True) / np.where(sizes > 0, sizes, 1.0)
        shape = total * (1 - ratio) + added * ratio
        return moments(shape)[..., np.searchsorted(self._levels, self.cuts)], shape[..., -1:], 1 - ratio

    def second_order(self, deflections: Array, verticals: Array, own_weight_factor: float) -> tuple[Array, Array]:
        """The true extra moment at the first cut and deflection of the tip, by `sway`. Infinite if the pole buckles."""
        moment, tip, margin = (part[..., 0] for part in self.sway(deflections, verticals, own_weight_factor))
        divisor = np.where(margin > 0, margin, 1.0)
        return np.where(margin > 0, moment / divisor, np.inf), np.where(margin > 0, tip / divisor, np.inf)


def _times(rows: Array, matrix: Array) -> Array:
    """`rows @ matrix` as one product. numpy would make a small one for each place in the leading axes."""
    return (rows.reshape(-1, rows.shape[-1]) @ matrix).reshape(rows.shape)
