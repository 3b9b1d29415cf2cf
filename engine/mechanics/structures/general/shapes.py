"""The Ritz shapes in which a pole's slope is expanded, and how the points that it carries move with them. SI units.

Each shape is the slope under one pattern of moment: a polynomial, or the pull of one guy. So a guy's force and the
tip's deflection are exact in first order, whatever the loads. The shapes are scaled and mixed until the strain energy
is half the sum of the squares of their amounts.

The slope is held at Gauss nodes, on panels that end at the guys. A section that has turned through the vector (α, β),
toward east and north and of size θ, moves what it carries linearly in five "terms": sα, sβ, cα², cαβ and cβ², with
s = sin θ/θ and c = (1 - cos θ)/θ² (Rodrigues's formula). The pole does not twist.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from itertools import pairwise

import numpy as np

from engine.basics.arrays import Array
from engine.mechanics.poles.shaft import Shaft, Stiffness
from engine.mechanics.structures.general.points import Places, Points

POLYNOMIALS = 5
NODES = 9  # On a panel as long as the pole. Shorter ones have fewer, and those that taper sharply have more.
TERMS = 5
_DEPENDENT = 1e-9  # A mix of shapes with less than this share of the greatest energy adds nothing.


@cache
def _gauss(count: int) -> tuple[Array, Array, Array, Array]:
    """Nodes and weights on -1 to 1, then from powers of x to each node's Lagrange polynomial, and to its integral."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    lagrange = np.linalg.inv(np.vander(nodes, increasing=True))
    integral = lagrange / np.arange(1, count + 1)[:, None]
    at_start = (-1.0) ** np.arange(1, count + 1) @ integral
    return nodes, weights, np.vstack([lagrange, np.zeros(count)]), np.vstack([-at_start, integral])


def _orthonormal(shapes: Array, weights: Array) -> Array:
    """Mixes of the columns, for which Σ weight × one × another is 1 or 0."""
    shapes = shapes / np.sqrt(weights @ shapes**2)
    energies, mixes = np.linalg.eigh(shapes.T @ (weights[:, None] * shapes))
    is_kept = energies > _DEPENDENT * energies[-1]
    return shapes @ (mixes[:, is_kept] / np.sqrt(energies[is_kept]))


class Shapes:
    def __init__(self, shaft: Shaft, stiffness: Stiffness, points: Points) -> None:
        guy_levels = points.guy_ends.levels
        self._panels = [
            (low, high, _node_count(shaft, low, high))
            for low, high in pairwise(sorted({0.0, *guy_levels.tolist(), shaft.height}))
        ]
        nodes = np.concatenate([low + (high - low) * (_gauss(count)[0] + 1) / 2 for low, high, count in self._panels])
        lengths = np.concatenate([(high - low) * _gauss(count)[1] / 2 for low, high, count in self._panels])
        # A guy's moment grows from where its line meets the axis.
        chords, radii = points.chords, np.linalg.norm(points.guy_ends.arms, axis=-1)
        meetings = guy_levels - radii * chords[:, 2] / np.hypot(chords[:, 0], chords[:, 1])
        is_below = nodes[:, None] < guy_levels
        polynomials = np.vander(2 * nodes / shaft.height - 1, POLYNOMIALS)
        moments = np.hstack([polynomials, (meetings - nodes[:, None]) * is_below])
        rigidity = stiffness.modulus * shaft.inertia(nodes)
        curvatures = _orthonormal(moments / rigidity[:, None], lengths * rigidity)
        self.slopes = self._weights(nodes)[1] @ curvatures  # (node, shape).
        # The pole's shortening matters only because it slackens the guys, so it has a shape for each of them.
        self._strains = np.zeros((len(nodes), 0))
        if len(guy_levels):
            axial = stiffness.modulus * shaft.area(nodes)
            self._strains = _orthonormal(is_below / axial[:, None], lengths * axial)
        self.bends = self.slopes.shape[1]  # In each plane.
        self.count = 2 * self.bends + self._strains.shape[1]  # Toward the east, toward the north, then along the axis.

    def _weights(self, levels: Array) -> tuple[Array, Array]:
        """Each (level, node). From values at the nodes they give the value at each level, and the integral up to it."""
        values, integrals = [], []
        for low, high, count in self._panels:
            _, _, lagrange, integral = _gauss(count)
            powers = np.vander(np.clip(2 * (levels - low) / (high - low) - 1, -1, 1), count + 1, increasing=True)
            values.append((((levels > low) & (levels <= high))[:, None] * powers) @ lagrange)
            integrals.append((high - low) / 2 * powers @ integral)
        return np.hstack(values), np.hstack(integrals)

    def influence(self, places: Places) -> tuple[Array, Array]:
        """How places move: (3 × place, term × node) from the terms, and (3 × place, shape) from the axial shapes."""
        at, up_to = self._weights(places.levels)
        east, north, up = places.arms.T[..., None] * at
        up = up + up_to
        moves = np.zeros((len(at), 3, TERMS, at.shape[1]))
        moves[:, 0, 0] = moves[:, 1, 1] = up
        moves[:, 2, 2] = moves[:, 2, 4] = -up
        moves[:, 0, 2] = moves[:, 1, 3] = moves[:, 2, 0] = -east
        moves[:, 0, 3] = moves[:, 1, 4] = moves[:, 2, 1] = -north
        rises = np.zeros((len(at), 3, self._strains.shape[1]))
        rises[:, 2] = up_to @ self._strains
        return moves.reshape(3 * len(at), TERMS * at.shape[1]), rises.reshape(3 * len(at), self._strains.shape[1])

    def movements(self, places: Places) -> Callable[[Array], Array]:
        """What `influence` gives, without its great matrix: from the terms and axial amounts to (3, set, place)."""
        at, up_to = self._weights(places.levels)
        (east, north, up), nodes = places.arms.T, at.shape[1]
        raised, rises = (up[:, None] * at + up_to).T, (up_to @ self._strains).T
        offset = np.flatnonzero(np.hypot(east, north))
        east, north, at = east[offset], north[offset], at[offset].T

        def move(motions: Array) -> Array:
            terms = motions[:, : TERMS * nodes].reshape(len(motions), TERMS, nodes).transpose(1, 0, 2)
            moved = np.stack([terms[0], terms[1], -terms[2] - terms[4]]) @ raised
            moved[2] += motions[:, TERMS * nodes :] @ rises
            there = terms @ at
            moved[..., offset] -= east * there[[2, 3, 0]] + north * there[[3, 4, 1]]
            return moved

        return move


def _node_count(shaft: Shaft, low: float, high: float) -> int:
    taper = abs(math.log(float(shaft.diameter(low) / shaft.diameter(high))))
    return min(max(3, math.ceil(NODES * math.sqrt((high - low) / shaft.height) + 5 * max(taper - 0.7, 0.0))), 20)
