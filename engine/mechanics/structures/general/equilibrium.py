"""The bent shape at which a guyed pole's energy is stationary, by Newton's method on many sets of loads at once.

The unknowns are the `amounts` of the Ritz shapes, a row for each set. Loads keep their direction, the base is fixed,
and a guy of length l pulls with T = max(0, pretension + EA·Δl/l). Second order means finite rotation. SI units.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.mechanics.poles.shaft import Stiffness
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.structures.general.points import Places, Points
from engine.mechanics.structures.general.shapes import TERMS, Shapes

TOLERANCE = 2e-4  # Of the last step, over the amounts. The error that it leaves is about its square.
MOST_ITERATIONS = {True: 10, False: 60}  # By order. In second order a slow set is retried, a little load at a time.
STEEPEST = 3.0  # θ², a little past lying flat.
FURTHEST_TIP = 1 / 3  # Of the height. A pole that has moved so far has failed.


def _series() -> Array:
    """From powers of ρ = θ² to s, c, 2s', 2c', 4s" and 4c", where s = sin θ/θ, c = (1 - cos θ)/θ² and ' is d/dρ."""
    rows = [np.array([(-1) ** power / math.factorial(2 * power + first) for power in range(7)]) for first in (1, 2)]
    for _ in range(4):
        rows.append(np.append(2 * np.arange(1, 7) * rows[-2][1:], 0.0))
    return np.array(rows)


_SERIES = _series()


class _Turning:
    """The nodes' rotations and the terms that they give. Arrays are (set, node)."""

    def __init__(self, east: Array, north: Array, is_finite: bool) -> None:
        self.east, self.north = east, north
        self.squares = east * east, east * north, north * north
        self.size = self.squares[0] + self.squares[2]
        if is_finite:
            powers = np.ones((_SERIES.shape[1], self.size.size))
            powers[1] = np.minimum(self.size, STEEPEST).ravel()
            for power in range(2, len(powers)):
                np.multiply(powers[power - 1], powers[1], out=powers[power])
            self.series = (_SERIES @ powers).reshape(-1, *east.shape)
        else:
            self.series = np.zeros((len(_SERIES), *east.shape))
            self.series[0] = 1.0

    def terms(self) -> Array:
        sine, cosine = self.series[:2]
        return np.concatenate([sine * self.east, sine * self.north, *(cosine * part for part in self.squares)], axis=1)

    def rates(self) -> Array:
        """(set × 2, term × node): each term's derivative by α, then by β."""
        sine, cosine, sine_rate, cosine_rate = self.series[:4]
        east, north, (first, mixed, second) = self.east, self.north, self.squares
        shared, by_first, by_second = sine_rate * mixed, cosine_rate * first, cosine_rate * second
        with_first, with_second = cosine + by_first, cosine + by_second
        by_east = sine + sine_rate * first, shared, (cosine + with_first) * east, with_first * north, by_second * east
        by_north = (
            shared,
            sine + sine_rate * second,
            by_first * north,
            with_second * east,
            (cosine + with_second) * north,
        )
        return np.concatenate([*by_east, *by_north], axis=1).reshape(2 * len(east), -1)

    def work_derivatives(self, works: Array) -> tuple[Array, Array]:
        """Of W = Σ works × terms at each node: (set × 2, node) by α and β, and (set × 3, node) by αα, αβ and ββ."""
        sine, cosine, sine_rate, cosine_rate, sine_curve, cosine_curve = self.series
        east, north, (first, mixed, second) = self.east, self.north, self.squares
        to_east, to_north, on_first, on_mixed, on_second = works.reshape(len(east), TERMS, -1).transpose(1, 0, 2).copy()
        on_first, on_second = 2 * on_first, 2 * on_second
        quadratic_east, quadratic_north = on_first * east + on_mixed * north, on_mixed * east + on_second * north
        linear, quadratic = to_east * east + to_north * north, (quadratic_east * east + quadratic_north * north) / 2
        rate, curve = sine_rate * linear + cosine_rate * quadratic, sine_curve * linear + cosine_curve * quadratic
        cross_east = sine_rate * to_east + cosine_rate * quadratic_east
        cross_north = sine_rate * to_north + cosine_rate * quadratic_north
        gradient = (
            sine * to_east + cosine * quadratic_east + rate * east,
            sine * to_north + cosine * quadratic_north + rate * north,
        )
        curvature = (
            cosine * on_first + rate + 2 * cross_east * east + curve * first,
            cosine * on_mixed + cross_east * north + cross_north * east + curve * mixed,
            cosine * on_second + rate + 2 * cross_north * north + curve * second,
        )
        nodes = east.shape[1]
        return np.concatenate(gradient, axis=1).reshape(-1, nodes), np.concatenate(curvature, axis=1).reshape(-1, nodes)


@dataclass(frozen=True, eq=False)
class Pulls:
    """The guys, as (set, guy)."""

    tensions: Array
    directions: Array  # Toward the anchors, with a last axis of 3.
    lengths: Array
    is_taut: Mask


class Equilibrium:
    def __init__(self, assembly: Assembly, stiffness: Stiffness, points: Points) -> None:
        self.shapes = shapes = Shapes(assembly.shaft, stiffness, points)
        self._height, self._chords = assembly.shaft.height, points.chords
        self._loaded = np.hstack(shapes.influence(points.loaded))
        self._guy_ends = np.hstack(shapes.influence(points.guy_ends))
        self._tip = shapes.influence(Places(levels=np.array([self._height]), arms=np.zeros((1, 3))))[0][:2]
        self._lengths = np.linalg.norm(points.chords, axis=-1)
        self._springs = np.array([guy.strand.axial_stiffness for guy in assembly.guys]) / self._lengths
        self._pretensions = np.array([guy.pretension for guy in assembly.guys])
        slopes, self._terms = shapes.slopes, TERMS * len(shapes.slopes)
        self._pairs = (slopes[:, :, None] * slopes[:, None]).reshape(len(slopes), -1)
        by_shape = self._guy_ends[:, : self._terms].T[:, :, None] * np.tile(slopes, (TERMS, 1))[:, None]
        self._guy_rates = by_shape.reshape(self._terms, -1)
        self._least_step = 1e-12 / np.abs(slopes).max()

    def works(self, forces: Array) -> Array:
        """The work that each set of forces does for a unit of each term, then of each axial shape."""
        return forces.reshape(len(forces), -1) @ self._loaded

    def _turning(self, amounts: Array, is_finite: bool) -> _Turning:
        bends, slopes = self.shapes.bends, self.shapes.slopes.T
        return _Turning(amounts[:, :bends] @ slopes, amounts[:, bends : 2 * bends] @ slopes, is_finite)

    def motions(self, amounts: Array, is_finite: bool) -> Array:
        """The terms, then the axial shapes' amounts. `Shapes.influence` turns them into any place's movement."""
        return np.hstack([self._turning(amounts, is_finite).terms(), amounts[:, 2 * self.shapes.bends :]])

    def pulls(self, motions: Array, is_finite: bool) -> Pulls:
        moved = (motions @ self._guy_ends.T).reshape(len(motions), -1, 3)
        if is_finite:
            chords = self._chords - moved
            lengths = np.sqrt(np.einsum("sgi,sgi->sg", chords, chords))
            directions = chords / lengths[..., None]
            # This form of lengths - self._lengths is exactly 0 for a guy that has not moved.
            stretches = -np.einsum("sgi,sgi->sg", moved, chords + self._chords) / (lengths + self._lengths)
        else:
            directions = np.broadcast_to(self._chords / self._lengths[:, None], moved.shape)
            lengths, stretches = np.full(moved.shape[:2], np.inf), -np.einsum("sgi,sgi->sg", moved, directions)
        elastic = self._pretensions + self._springs * stretches
        return Pulls(tensions=np.maximum(elastic, 0.0), directions=directions, lengths=lengths, is_taut=elastic >= 0)

    def _linearised(self, amounts: Array, works: Array, is_finite: bool) -> tuple[Array, Array, Mask]:
        """The forces out of balance, the tangent stiffness, and which sets have not turned past all reason."""
        sets, bends, terms = len(amounts), self.shapes.bends, self._terms
        turning, tangent = self._turning(amounts, is_finite), np.zeros((sets, *amounts.shape[1:] * 2))
        if len(self._lengths):
            pulls = self.pulls(np.hstack([turning.terms(), amounts[:, 2 * bends :]]), is_finite)
            works = works + (pulls.tensions[..., None] * pulls.directions).reshape(sets, -1) @ self._guy_ends
            tangent = self._guy_stiffness(turning, pulls)
        gradient, curvature = turning.work_derivatives(works[:, :terms])
        unbalanced = np.hstack([(gradient @ self.shapes.slopes).reshape(sets, -1), works[:, terms:]]) - amounts
        blocks = (curvature @ self._pairs).reshape(sets, 3, bends, bends)
        east, north = slice(bends), slice(bends, 2 * bends)
        for rows, columns, block in ((east, east, 0), (east, north, 1), (north, east, 1), (north, north, 2)):
            tangent[:, rows, columns] -= blocks[:, block]
        tangent += np.eye(amounts.shape[1])
        return unbalanced, tangent, (turning.size.max(axis=1) < STEEPEST) | (not is_finite)

    def _guy_stiffness(self, turning: _Turning, pulls: Pulls) -> Array:
        """JᵀKJ, where J is how a guy's end moves with the amounts, and K is EA/l along the guy and T/l across it."""
        (sets, guys), bends = pulls.tensions.shape, self.shapes.bends
        moves = np.empty((sets, 3 * guys, self.shapes.count))
        bent = (turning.rates() @ self._guy_rates).reshape(sets, 2, 3 * guys, bends)
        moves[..., :bends], moves[..., bends : 2 * bends] = bent[:, 0], bent[:, 1]
        moves[..., 2 * bends :] = self._guy_ends[:, self._terms :]
        across = pulls.tensions / pulls.lengths
        along = (self._springs * pulls.is_taut - across)[..., None] * pulls.directions
        springs = along[..., None] * pulls.directions[..., None, :] + across[..., None, None] * np.eye(3)
        return moves.transpose(0, 2, 1) @ (springs @ moves.reshape(sets, guys, 3, -1)).reshape(moves.shape)

    def solve(self, works: Array, start: Array, is_finite: bool) -> tuple[Array, Mask]:
        """The amounts, and which sets converged and stand.

        Converging is not standing: a pole past buckling has a shape that looks harmless. So the tangent stiffness must
        be positive definite. Its determinant would not do, because two planes can buckle at once.
        """
        found, stands = start.copy(), np.zeros(len(start), bool)
        rows, amounts = np.arange(len(start)), start
        for iteration in range(MOST_ITERATIONS[is_finite]):
            unbalanced, tangent, is_sane = self._linearised(amounts, works, is_finite)
            step = _steps(tangent, unbalanced)
            # Guys that slacken and tighten in turn can send full steps round in a circle.
            amounts = amounts + (step / 2 if iteration >= 8 and iteration % 3 else step)
            sizes = np.abs(step).max(axis=1)
            is_sane &= np.isfinite(sizes)
            is_done = is_sane & (sizes <= TOLERANCE * np.abs(amounts).max(axis=1) + self._least_step)
            if is_done.any():
                found[rows[is_done]] = amounts[is_done]
                stands[rows[is_done]] = _is_positive(tangent[is_done]) if is_finite else True
            is_left = is_sane & ~is_done
            if not is_left.any():
                break
            if not is_left.all():
                rows, amounts, works = rows[is_left], amounts[is_left], works[is_left]
        if is_finite:
            tips = self._turning(found, is_finite).terms() @ self._tip.T
            stands &= np.hypot(tips[:, 0], tips[:, 1]) < FURTHEST_TIP * self._height
        return found, stands


def _steps(tangent: Array, unbalanced: Array) -> Array:
    try:
        return np.asarray(np.linalg.solve(tangent, unbalanced[..., None])[..., 0], float)
    except np.linalg.LinAlgError:  # A set is exactly at buckling.
        return np.einsum("sij,sj->si", np.linalg.pinv(tangent), unbalanced)


def _is_positive(tangent: Array) -> Mask:
    try:
        np.linalg.cholesky(tangent)
    except np.linalg.LinAlgError:  # It does not say which.
        return np.linalg.eigvalsh(tangent)[:, 0] > 0
    return np.ones(len(tangent), bool)
