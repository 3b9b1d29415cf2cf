"""The loads on poles that differ only in span and line angle, from a few that are solved in full. Polewright's own.

Each part of the moment is smooth in the span, and linear in the cosine or the sine of half the angle. So it is solved
at Chebyshev points in ln(span), for a straight line and for an angle of 180°, and interpolated. SI units.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.polynomial import chebyshev

from engine.basics.arrays import Array
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.structures.planar.framed_pole import FramedPole, reserve_factors
from engine.mechanics.structures.planar.structure import Bending
from engine.mechanics.weather.loadings import Storm

SPANS_SOLVED = 6
_NODES = chebyshev.chebpts1(SPANS_SOLVED)


class SolvedSpans:
    """A pole's wires in each storm, at spans that stand for all within a factor of about four."""

    def __init__(self, pole: FramedPole, storms: Sequence[Storm], spans: Array, has_angles: bool) -> None:
        shortest, longest = np.log(spans.min()), np.log(spans.max())
        self._middle, self._reach = (shortest + longest) / 2, (longest - shortest) / 2
        nodes = _NODES if self._reach else np.zeros(1)
        self._to_terms = np.linalg.inv(chebyshev.chebvander(nodes, len(nodes) - 1))
        angles = np.array([0.0, np.pi] if has_angles else [0.0]).reshape(-1, 1, 1, 1)
        self.pole = replace(pole, span=np.exp(self._middle + self._reach * nodes)[:, None, None], line_angle=angles)
        self.loads = [(storm, self.pole.loads(storm)) for storm in storms]
        self.shape = (len(angles), len(nodes))

    def weights(self, spans: Array) -> Array:
        """Each solved span's share in each of these, by polynomial interpolation in ln(span)."""
        places = (np.log(spans) - self._middle) / (self._reach or 1.0)
        return chebyshev.chebvander(places, len(self._to_terms) - 1) @ self._to_terms


class LoadTable:
    """Those wires on one shaft, which must be as tall as the one that they were solved on."""

    def __init__(self, solved: SolvedSpans, shaft: Shaft) -> None:
        pole = replace(solved.pole, shaft=shaft)
        self._solved, self.capacities = solved, pole.capacities
        self._tables = [[_stretched(case, solved.shape) for case in pole.bending(*loaded)] for loaded in solved.loads]

    def reserves(self, spans: Array, angles: Array) -> tuple[list[Array], Array]:
        """`reserve_factors` with a row for each pole: in each storm, then in the first at the groundline alone."""
        weights = self._solved.weights(spans)
        cosine, sine = np.cos(angles / 2)[:, None], np.sin(angles / 2)[:, None]

        def mixed(table: Array, share_of_straight: Array) -> Array:
            shares = weights
            if len(table) > 1:
                shares = np.hstack([weights * share_of_straight, weights * (1 - share_of_straight)])
            return (shares @ table.reshape(shares.shape[1], -1)).reshape(len(spans), *table.shape[2:])

        found = [
            [
                Bending(
                    wind=mixed(case.wind, cosine),
                    standing=mixed(case.standing, 1 - sine),
                    along=mixed(case.along, cosine) if case.along.any() else np.zeros(1),
                    margin=mixed(case.margin, cosine),
                )
                for case in cases
            ]
            for cases in self._tables
        ]
        reserves = [reserve_factors(cases, self.capacities) for cases in found]
        if len(self.capacities) == 1:
            return reserves, reserves[0]
        at_ground = [case.mapped(lambda part: part[..., :1]) for case in found[0]]
        return reserves, reserve_factors(at_ground, self.capacities[:1])


def _stretched(case: Bending, leading: tuple[int, int]) -> Bending:
    """Every part with all its axes: angle, span, storm and cut."""
    shape = (*leading, case.wind.shape[-2])
    return case.mapped(lambda part: np.ascontiguousarray(np.broadcast_to(part, (*shape, part.shape[-1]))))
