"""The moment on an unguyed pole in a wind from any side. Angles are from the line, whose right is across.

M = hypot(M0 + V²(Aw·sinφ|sinφ| + Ap·sinφ), |M_along| + V²·Ap·|cosφ|), for a wind that blows at φ to the line. Aw·V² is
the wires' moment in a square wind, and Ap·V² that of the pole and its equipment. The standing moments M0 and M_along
follow the wires' tension, and so the share sin²φ of the pressure that is square to them: the wind's "squareness".
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.mechanics.structures.planar.structure import Bending

WIND_PARTS = 2  # The wires' and the pole's. The standing moments follow, across and then along.


def squarenesses(count: int) -> tuple[float, ...]:
    """Chebyshev-Lobatto points from 0 to 1, at which the wires are solved."""
    return tuple(((1 - np.cos(np.linspace(0, np.pi, count))) / 2).tolist())


def folding(count: int) -> Indices:
    """A wind from ahead mirrors one from behind, so of `count` directions only those from 90° to 270° are solved."""
    places = (np.arange(count) - count // 4) % count
    return np.minimum(places, count - places)


def moment_parts(solved: Sequence[Bending], capacities: Array) -> Array:
    """From one set of spans at each of `squarenesses`: (..., part, cut, weather), as shares of the capacities."""
    calm, square = solved[0], solved[-1]
    parts = [square.wind - calm.wind, calm.wind, *(case.standing for case in solved)]
    if square.along.any():
        parts += [np.abs(case.along) for case in solved]
    return np.stack(np.broadcast_arrays(*(part / capacities for part in parts)), axis=-3).swapaxes(-1, -2)


@cache
def _mixes(directions: int, solved: int, parts: int) -> tuple[Array, Array]:
    """From the parts to the moments across and along, a row for each direction that `folding` leaves."""
    blowing_from = np.radians(np.linspace(90, 270, directions // 2 + 1))
    sine, nodes = -np.sin(blowing_from), np.array(squarenesses(solved))
    between = np.vander(sine**2, solved) @ np.linalg.inv(np.vander(nodes))
    across, along = np.zeros((2, len(sine), WIND_PARTS + 2 * solved))
    across[:, : WIND_PARTS + solved] = np.column_stack([sine * np.abs(sine), sine, between])
    along[:, 1], along[:, WIND_PARTS + solved :] = np.abs(np.cos(blowing_from)), between
    return across[:, :parts], along[:, :parts]


def squared_loads(parts: Array, directions: int, solved: int) -> Array:
    """(M / capacity)² as (..., direction, cut, weather), from `moment_parts` at `solved` squarenesses."""
    flat = parts.reshape(*parts.shape[:-2], -1)
    across, along = (mix.astype(parts.dtype) @ flat for mix in _mixes(directions, solved, parts.shape[-3]))
    across *= across
    along *= along
    across += along
    return np.asarray(across.reshape(*across.shape[:-1], *parts.shape[-2:]))
