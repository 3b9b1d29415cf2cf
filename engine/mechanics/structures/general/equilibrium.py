"""The bent shape at which a guyed pole's energy is stationary, by Newton's method on many sets of loads at once.

The unknowns are the `amounts` of the Ritz shapes, a row for each set. Loads keep their direction, the base is fixed,
and a guy of length l pulls with T = max(0, pretension + EA·Δl/l). Second order means finite rotation. SI units.

A `state` is the amounts, then each guy's pretension + EA·Δl/l, which is negative while it is slack. Newton's method
takes those as unknowns too: a guy is so stiff that a slightly wrong shape would give it a wildly wrong tension.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.mechanics.poles.shaft import Stiffness
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.structures.general.points import Places, Points
from engine.mechanics.structures.general.shapes import TERMS, Shapes
from engine.mechanics.structures.general.turning import STEEPEST, Turning

TOLERANCE = 3e-4  # Of the last step, over the amounts. The error that it leaves is about its square.
HASTY_ITERATIONS, MOST_ITERATIONS = 7, 24
MOST_PIVOTS = 2000
FURTHEST_TIP = 1 / 3  # Of the height. A pole that has moved so far has failed.
_LEAST_FORCE = 1e-6  # N. Within this, a guy is as much taut as slack.


@dataclass(frozen=True, eq=False)
class Pulls:
    """The guys, as (set, guy)."""

    elastic: Array  # Pretension + EA·Δl/l.
    directions: Array  # Toward the anchors, with a last axis of 3.
    lengths: Array

    @property
    def tensions(self) -> Array:
        return np.maximum(self.elastic, 0.0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Linearised:
    """What a step of Newton's method needs to know of each state."""

    unbalanced: Array  # The force on each amount.
    tangent: Array  # The stiffness.
    elastic: Array  # As in `Pulls`, from the shape alone.
    levers: Array  # (set, guy, amount): how much shorter each amount makes each guy.
    is_sane: Mask  # The pole has not turned past all reason.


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
        self._identity = np.eye(shapes.count)
        # How many sets `solve` can take in some tens of milliseconds, from its multiplications for each.
        self.batch = int(np.clip(3e7 / (2 * self._guy_rates.size + 3 * shapes.count**3), 2, 256))

    def tightened(self, share: float) -> Equilibrium:
        """The same pole, with this share of each guy's pretension."""
        other = copy(self)
        other._pretensions = share * self._pretensions
        return other

    def works(self, forces: Array) -> Array:
        """The work that each set of forces does for a unit of each term, then of each axial shape."""
        return forces.reshape(len(forces), self._loaded.shape[0]) @ self._loaded

    def _turning(self, amounts: Array, is_finite: bool) -> Turning:
        bends, slopes = self.shapes.bends, self.shapes.slopes.T
        return Turning(amounts[:, :bends] @ slopes, amounts[:, bends : 2 * bends] @ slopes, is_finite)

    def motions(self, amounts: Array, is_finite: bool) -> Array:
        """The terms, then the axial shapes' amounts. `Shapes.influence` turns them into any place's movement."""
        return np.hstack([self._turning(amounts, is_finite).terms(), amounts[:, 2 * self.shapes.bends :]])

    def pulls(self, motions: Array, is_finite: bool) -> Pulls:
        moved = (motions @ self._guy_ends.T).reshape(len(motions), len(self._lengths), 3)
        if is_finite:
            chords = self._chords - moved
            lengths = np.sqrt(np.einsum("sgi,sgi->sg", chords, chords))
            directions = chords / lengths[..., None]
            # This form of lengths - self._lengths is exactly 0 for a guy that has not moved.
            stretches = -np.einsum("sgi,sgi->sg", moved, chords + self._chords) / (lengths + self._lengths)
        else:
            lengths = np.broadcast_to(self._lengths, moved.shape[:2])
            directions = self._chords / lengths[..., None]
            stretches = -np.einsum("sgi,sgi->sg", moved, directions)
        return Pulls(elastic=self._pretensions + self._springs * stretches, directions=directions, lengths=lengths)

    def states(self, amounts: Array) -> Array:
        return np.hstack([amounts, self.pulls(self.motions(amounts, is_finite=True), is_finite=True).elastic])

    def _upright(self, works: Array) -> Array:
        """From the work for a unit of each term to that for a unit of each amount, on the unbent pole."""
        slopes, nodes = self.shapes.slopes, len(self.shapes.slopes)
        return np.hstack([works[:, :nodes] @ slopes, works[:, nodes : 2 * nodes] @ slopes, works[:, self._terms :]])

    def first_order(self, works: Array) -> tuple[Array, Mask]:
        """The states, and which were found. By the force method, with the taut guys' tensions as the redundants.

        Every guy that is wrongly taut or slack is switched at once. That can go round in a circle, so later passes
        switch only the first (Murty's rule), which must end because the flexibilities are positive definite.
        """
        free, guys = self._upright(works), len(self._lengths)
        if not guys:
            return free, np.ones(len(works), bool)
        ends = self._upright(self._guy_ends).reshape(guys, 3, -1)
        levers = np.einsum("gi,gia->ga", self._chords / self._lengths[:, None], ends)
        unrelieved = self._pretensions - self._springs * (free @ levers.T)
        relief, identity = self._springs[:, None] * (levers @ levers.T), np.eye(guys)
        is_taut, tensions, rows = unrelieved > 0, np.zeros_like(unrelieved), np.arange(len(works))
        for pivot in range(MOST_PIVOTS):
            taut = is_taut[rows]
            tensions[rows] = _steps(identity + taut[..., None] * relief, taut * unrelieved[rows])
            elastic = unrelieved[rows] - tensions[rows] @ relief.T
            is_wrong = np.where(taut, tensions[rows], -elastic) < -_LEAST_FORCE
            is_taut[rows] ^= is_wrong & (is_wrong.cumsum(axis=1) == 1) if pivot > 12 else is_wrong
            if not len(rows := rows[is_wrong.any(axis=1)]):
                break
        is_found = np.ones(len(works), bool)
        is_found[rows] = False
        return np.hstack([free + tensions @ levers, unrelieved - tensions @ relief.T]), is_found

    def linearised(self, states: Array, works: Array) -> Linearised:
        sets, bends, terms, count = len(states), self.shapes.bends, self._terms, self.shapes.count
        amounts, expected = states[:, :count], states[:, count:]
        turning = self._turning(amounts, is_finite=True)
        if len(self._lengths):
            pulls = self.pulls(np.hstack([turning.terms(), amounts[:, 2 * bends :]]), is_finite=True)
            is_taut, elastic = expected >= 0, pulls.elastic
            tensions, moves = expected * is_taut, self._guy_moves(turning)
            works = works + (tensions[..., None] * pulls.directions).reshape(sets, -1) @ self._guy_ends
            # A guy is a spring of EA/l along its line and T/l across it.
            levers = (pulls.directions[:, :, None] @ moves.reshape(sets, -1, 3, count))[:, :, 0]
            across = tensions / pulls.lengths
            rates = np.concatenate([levers, moves], axis=1)
            springs = np.hstack([self._springs * is_taut - across, across.repeat(3, axis=1)])
            tangent = rates.transpose(0, 2, 1) @ (springs[..., None] * rates) + self._identity
            resisted = amounts - ((is_taut * elastic - tensions)[:, None] @ levers)[:, 0]
        else:
            tangent, resisted = np.tile(self._identity, (sets, 1, 1)), amounts
            elastic, levers = expected, np.zeros((sets, 0, count))
        gradient, curvature = turning.work_derivatives(works[:, :terms])
        blocks = (curvature @ self._pairs).reshape(sets, 3, bends, bends)
        east, north = slice(bends), slice(bends, 2 * bends)
        for rows, columns, block in ((east, east, 0), (east, north, 1), (north, east, 1), (north, north, 2)):
            tangent[:, rows, columns] -= blocks[:, block]
        return Linearised(
            unbalanced=np.hstack([(gradient @ self.shapes.slopes).reshape(sets, -1), works[:, terms:]]) - resisted,
            tangent=tangent,
            elastic=elastic,
            levers=levers,
            is_sane=turning.size.max(axis=1) < STEEPEST,
        )

    def _guy_moves(self, turning: Turning) -> Array:
        """(set, 3 × guy, amount): how the guys' ends move with the amounts."""
        sets, ends, bends = len(turning.east), len(self._guy_ends), self.shapes.bends
        moves = np.empty((sets, ends, self.shapes.count))
        bent = (turning.rates() @ self._guy_rates).reshape(sets, 2, ends, bends)
        moves[..., :bends], moves[..., bends : 2 * bends] = bent[:, 0], bent[:, 1]
        moves[..., 2 * bends :] = self._guy_ends[:, self._terms :]
        return moves

    def solve(self, works: Array, start: Array, is_patient: Mask, tolerance: float = TOLERANCE) -> tuple[Array, Mask]:
        """The states in finite rotation, and which sets converged and stand. Only patient sets are pursued far.

        Converging is not standing: a pole past buckling has a shape that looks harmless. So the tangent stiffness must
        be positive definite. Its determinant would not do, because two planes can buckle at once.
        """
        found, stands, count = start.copy(), np.zeros(len(start), bool), self.shapes.count
        rows, states, previous = np.arange(len(start)), start, np.full(len(start), np.inf)
        for iteration in range(1, MOST_ITERATIONS + 1):
            here = self.linearised(states, works)
            step = _steps(here.tangent, here.unbalanced)
            elastic = here.elastic - self._springs * (here.levers @ step[..., None])[..., 0]
            is_wrong = np.where(states[:, count:] >= 0, elastic, -elastic) < -_LEAST_FORCE
            is_switched = is_wrong.any(axis=1)
            if iteration > HASTY_ITERATIONS:  # One guy at a time, as in `first_order`.
                elastic = np.where(is_wrong & (is_wrong.cumsum(axis=1) > 1), states[:, count:], elastic)
            states, sizes = np.hstack([states[:, :count] + step, elastic]), np.abs(step).max(axis=1)
            is_sane = here.is_sane & np.isfinite(sizes)
            is_small = sizes <= tolerance * np.abs(states[:, :count]).max(axis=1) + self._least_step
            is_done = is_sane & is_small & ~is_switched
            if is_done.any():
                found[rows[is_done]], stands[rows[is_done]] = states[is_done], _is_positive(here.tangent[is_done])
            is_hopeful = ((sizes < previous) | is_switched) & (iteration < HASTY_ITERATIONS)
            is_pursued = is_patient[rows] & (is_switched | (sizes < previous) | (iteration < 2 * HASTY_ITERATIONS))
            is_left, previous = is_sane & ~is_done & (is_hopeful | is_pursued), sizes
            if not is_left.any():
                break
            if not is_left.all():
                rows, states, works, previous = rows[is_left], states[is_left], works[is_left], sizes[is_left]
        return found, stands & (self.leans(found, is_finite=True) < FURTHEST_TIP)

    def leans(self, states: Array, is_finite: bool) -> Array:
        """How far the tip has moved on the level, over the height."""
        tips = self._turning(states, is_finite).terms() @ self._tip.T
        return np.hypot(tips[:, 0], tips[:, 1]) / self._height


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
