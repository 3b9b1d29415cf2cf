"""The guys' tensions if they take the whole load, with the pole as a rigid strut on a pin, as GO 95 asks. SI units."""

from __future__ import annotations

import numpy as np

from engine.basics.arrays import Array
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.structures.general.points import Points

# The pin's stiffness over the guys'. It takes only what no guy can, such as wind square to a single guy.
PIN_STIFFNESS = 1e-5
_LEANS = 1440


def strut_tensions(assembly: Assembly, points: Points, forces: Array) -> Array:
    """(set, guy). First-order moments about the groundline balance. Guys share by stiffness, with no pretension.

    The strut leans by the φ that minimises ½Σ k(b·φ)₊² - M·φ, for guys of stiffness k and lever b. Along any one way of
    leaning that is a parabola, so the best of many ways says which guys are taut.
    """
    lengths = np.linalg.norm(points.chords, axis=-1)
    springs = np.array([guy.strand.axial_stiffness for guy in assembly.guys]) / lengths
    levers = -_tipping(points.guy_ends.positions, points.chords / lengths[:, None])
    moments = _tipping(points.loaded.positions, forces).sum(axis=1)
    pin = PIN_STIFFNESS * float(springs @ (levers * levers).sum(axis=-1))
    angles = (np.arange(_LEANS) + 0.5) * (2 * np.pi / _LEANS)
    ways = np.stack([np.sin(angles), np.cos(angles)])
    stiffness = pin + springs @ np.maximum(levers @ ways, 0.0) ** 2
    lean = ways.T[(moments @ ways / np.sqrt(stiffness)).argmax(axis=1)]
    for _ in range(4):
        taut = springs * (lean @ levers.T > 0)
        tangent = np.einsum("sg,gi,gj->sij", taut, levers, levers) + pin * np.eye(2)
        lean = np.linalg.solve(tangent, moments[..., None])[..., 0]
    return springs * np.maximum(lean @ levers.T, 0.0)


def _tipping(positions: Array, forces: Array) -> Array:
    """The moment about the groundline, as the way it tips the pole, east and north."""
    return positions[..., 2:] * forces[..., :2] - positions[..., :2] * forces[..., 2:]
