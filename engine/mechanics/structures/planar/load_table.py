"""The loads on poles that differ only in span and line angle, from a few that are solved in full. Polewright's own.

Each part of the moment is smooth in the span, and linear in the cosine or the sine of half the angle. So it is solved
at Chebyshev points in ln(span), for a straight line and for an angle of 180°, and interpolated. SI units.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

import numpy as np
from numpy.polynomial import chebyshev

from engine.basics.arrays import Array, Floats, Indices
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.structures.planar import sides
from engine.mechanics.structures.planar.framed_pole import FramedPole, reserve_factors, reserves_of
from engine.mechanics.structures.planar.structure import Bending
from engine.mechanics.weather.loadings import Design, Storm

SPANS_SOLVED, SQUARENESSES = 6, 4
# A cut is left out if the others come this near its load in the winds that load the pole most, and in the rest.
CUT_ERROR, SIDE_CUT_ERROR = 2e-4, 0.01
TRIAL_ANGLES = np.radians([0, 1, 3, 8, 25, 90])
_NODES = chebyshev.chebpts1(SPANS_SOLVED)
CACHED_NUMBERS = 60_000  # So many stay in the processor's cache between the steps that work on them.


class SolvedSpans:
    """A pole's wires in each storm, at spans that stand for all within a factor of about four."""

    def __init__(
        self,
        pole: FramedPole,
        storms: Sequence[Storm | Design],
        spans: Array,
        has_angles: bool,
        is_around: bool = False,
    ) -> None:
        """`is_around` prepares them for a wind from any side, as `SidesTable` needs."""
        shortest, longest = np.log(spans.min()), np.log(spans.max())
        self._middle, self._reach = (shortest + longest) / 2, (longest - shortest) / 2
        nodes = _NODES if self._reach else np.zeros(1)
        self._to_terms = np.linalg.inv(chebyshev.chebvander(nodes, len(nodes) - 1))
        angles = np.array([0.0, np.pi] if has_angles else [0.0]).reshape(-1, 1, 1, 1)
        self.pole = replace(pole, span=np.exp(self._middle + self._reach * nodes)[:, None, None], line_angle=angles)
        self.loads = [(storm, self.pole.loads(storm)) for storm in storms]
        self.shape = (len(angles), len(nodes))
        shares = sides.squarenesses(SQUARENESSES if self.pole.is_pulled else 2)[:-1] if is_around else ()
        self.oblique = [[self.pole.loads(storm, share) for share in shares] for storm in storms]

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


class SidesTable:
    """As `LoadTable`, for a wind from any side. It keeps only the cuts that can govern, in single precision."""

    def __init__(self, solved: SolvedSpans, shaft: Shaft, directions: int, *, do_all_matter: bool) -> None:
        """If `do_all_matter`, even the winds that load the pole least need their own cuts."""
        self._side_error = 4 * CUT_ERROR if do_all_matter else SIDE_CUT_ERROR
        pole = replace(solved.pole, shaft=shaft)
        self._solved, self._directions, self.capacities = solved, directions, pole.capacities
        self._count, self._tables = len(solved.oblique[0]) + 1, []
        for (storm, square), oblique in zip(solved.loads, solved.oblique, strict=True):
            found = [
                [_stretched(case, solved.shape) for case in pole.bending(storm, loads)] for loads in (*oblique, square)
            ]
            tables = [(sides.moment_parts(own, self.capacities), own[0].margin) for own in zip(*found, strict=True)]
            self._tables.append(
                [(parts[..., self._governing(parts), :].astype(np.float32), margin) for parts, margin in tables]
            )

    def _mixed(self, parts: Floats, weights: Array, angles: Array) -> Array:
        """The parts of poles whose spans have these `weights`. Only the moments across follow the angle's sine."""
        weights, shape = weights.astype(parts.dtype), (len(weights), *parts.shape[2:])
        found = (weights @ parts[0].reshape(parts.shape[1], -1)).reshape(shape)
        if len(parts) > 1 and len(rows := np.flatnonzero(angles)):
            shares = np.repeat(1 - np.cos(angles[rows, None] / 2), shape[1], axis=1)
            shares[:, sides.WIND_PARTS : sides.WIND_PARTS + self._count] = np.sin(angles[rows, None] / 2)
            change = (weights[rows] @ (parts[1] - parts[0]).reshape(parts.shape[1], -1)).reshape(-1, *shape[1:])
            found[rows] += change * shares[..., None, None].astype(parts.dtype)
        return np.asarray(found)

    def _squares(self, parts: Array) -> Array:
        return sides.squared_loads(parts, self._directions, self._count)

    def _governing(self, parts: Array) -> Indices:
        """The groundline, then whichever cut most mends the worst shortfall, until none is left."""
        chosen, spans = [0], np.eye(parts.shape[1])
        if parts.shape[-2] > 1:
            angles = TRIAL_ANGLES[: 1 if len(parts) == 1 else None]
            trials = self._mixed(
                parts[..., ::8].astype(np.float32), np.tile(spans, (len(angles), 1)), angles.repeat(len(spans))
            )
            squares = sides.squared_loads(trials, self._directions // 2, self._count)
            most = squares.max(axis=-2)
            allowed = 2 * np.where(most > 0.5 * most.max(axis=1, keepdims=True), CUT_ERROR, self._side_error)
            is_short = np.moveaxis(squares, -2, 0) < most * (1 - allowed)
            left = is_short[:, is_short[0] & (most < 100)]
            while left.shape[1]:
                chosen.append(int(np.argmin(left.sum(axis=1))))
                left = left[:, left[chosen[-1]]]
        return np.array(chosen)

    def reserves(self, spans: Array, angles: Array) -> tuple[list[Array], Array]:
        """As `FramedPole.reserves_around` for each pole and storm, then in the first, square, at the groundline."""
        weights, at_ground = self._solved.weights(spans), []
        found: list[Array] = []
        for cases in self._tables:
            reserves = []
            for parts, margins in cases:
                # The weights on the pole are the same at any angle.
                margin = (weights @ margins[0, ..., 0]).astype(np.float32)[:, None]
                mixed, size = self._mixed(parts, weights, angles), self._directions * parts[0, 0, 0].size // 2
                count = min(math.ceil(len(spans) * size / CACHED_NUMBERS), len(spans))
                blocks = zip(np.array_split(mixed, count), np.array_split(margin, count), strict=True)
                reserves.append(np.concatenate([reserves_of(self._squares(own), part) for own, part in blocks]))
                if not found:
                    at_ground.append(reserves_of(self._squares(mixed[..., :1, :])[:, [0, -1]], margin).min(axis=1))
            found.append(reduce(np.minimum, reserves))
        return found, np.min(at_ground, axis=0).astype(float)


def _stretched(case: Bending, leading: tuple[int, int]) -> Bending:
    """Every part with all its axes: angle, span, storm and cut."""
    shape = (*leading, case.wind.shape[-2])
    return case.mapped(lambda part: np.ascontiguousarray(np.broadcast_to(part, (*shape, part.shape[-1]))))
