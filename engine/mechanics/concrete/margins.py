"""The limit states by mechanics. Each margin fails at 0 or less, and is a stress in Pa unless it says otherwise.

Code formulas are CP 110's, second-hand through sections 2.5 and 2.6 of the thesis. The rest is textbook mechanics.
σ is the stress along the pole, positive in compression, and τ is the torsional shear at `place` 0 or 1 of the section.
"""

from __future__ import annotations

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.mechanics.concrete.pole import ConcretePole, Scatter

# The tendons' stress at failure over fpu, and the stress block over fcu.
UNFACTORED, FACTORED = (0.838, 0.6), (0.73, 0.4)
SEGMENTS = 16  # In each part of the pole. The buckling load is then within 0.1%.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


def tensile_strength(pole: ConcretePole, scatter: Scatter) -> Array:
    """ft = 0.24√fcu with both in MPa, returned in Pa."""
    return 240 * np.sqrt(pole.concrete_strength * scatter.concrete_strength)


def _stresses(
    pole: ConcretePole, station: Numbers, scatter: Scatter, place: int = 0
) -> tuple[Numbers, Numbers, Numbers]:
    """(Pe + V + W)/A, M/Z and the torsional shear at one of the two places where it may be greatest."""
    section = pole.section(station, scatter)
    axial = pole.prestress(station, scatter) + pole.vertical_load * scatter.vertical_load + pole.weight(station)
    moment = np.abs(pole.wind_forces(station, scatter)[1]) * scatter.wind
    twist = pole.torsion * scatter.torsion / section.torsion_modulus_at(place) if np.any(pole.torsion) else 0.0
    return axial / section.area, section.bending_stress(moment, pole.pull * station), twist


def compression(pole: ConcretePole, station: Numbers, scatter: Scatter, place: int) -> Numbers:
    """0.33fcu against the principal stress σ/2 + √(σ²/4 + τ²)."""
    direct, flexure, twist = _stresses(pole, station, scatter, place=place)
    half = (direct + flexure) / 2
    return 0.33 * pole.concrete_strength * scatter.concrete_strength - half - np.hypot(half, twist)


def tension(pole: ConcretePole, station: Numbers, scatter: Scatter) -> Numbers:
    """σ on the windward face, where no tension is allowed."""
    direct, flexure, _ = _stresses(pole, station, scatter)
    return direct - flexure


def cracking(pole: ConcretePole, station: Numbers, scatter: Scatter, place: int) -> Numbers:
    """√(σ²/4 + τ²) - σ/2 ≤ ft, rearranged to ft + σ - τ²/ft ≥ 0, which is nowhere flat."""
    direct, flexure, twist = _stresses(pole, station, scatter, place=place)
    strength = tensile_strength(pole, scatter)
    return strength + direct - flexure - twist**2 / strength


def _stations(pole: ConcretePole, scatter: Scatter, shares: Array) -> tuple[Array, Array]:
    """Stations at these shares of the solid part and then of the rest, on a new first axis, and each part's length."""
    axes = max(np.ndim(value) for value in (*vars(scatter).values(), *vars(pole).values()))
    is_lower = np.repeat([0.0, 1.0], len(shares)).reshape(-1, *[1] * axes)
    solid = np.minimum(pole.solid_length, pole.height)
    lengths = solid + is_lower * (pole.height - 2 * solid)
    return is_lower * solid + np.tile(shares, 2).reshape(is_lower.shape) * lengths, lengths


def tip_deflection(pole: ConcretePole, scatter: Scatter) -> Array:
    """∫ M·a/(E·I) da in m, over the stations a (unit-load method): the resultant across the line and along it."""
    stations, lengths = _stations(pole, scatter, (_NODES + 1) / 2)
    section = pole.section(stations, scatter)
    weights = np.tile(_WEIGHTS, 2).reshape(-1, *[1] * (stations.ndim - 1)) * lengths / 2 * stations
    across = np.abs((weights * pole.wind_forces(stations, scatter)[1] / section.inertia).sum(axis=0)) * scatter.wind
    if np.any(pole.pull):
        across = np.hypot(across, (weights * pole.pull * stations / section.side_inertia).sum(axis=0))
    return across / (pole.modulus * scatter.modulus)


def deflection(pole: ConcretePole, station: Numbers, scatter: Scatter) -> Array:
    """The limit less the tip's deflection in m, times the modulus's factor to stay smooth where that nears 0."""
    return (pole.deflection_limit - tip_deflection(pole, scatter)) * scatter.modulus


def buckling_factor(pole: ConcretePole, scatter: Scatter, sideways: bool) -> Array:
    """The multiple λ of V and the pole's weight that buckles it: (EIθ')' + λNθ = 0, by Stodola's iteration.

    θ is the slope and N the axial load. Each segment bends at its middle, and carries N at its two ends. Each pass
    finds the slopes that the last ones' moments cause, and Rayleigh's quotient of the last two gives λ.
    """
    middles, lengths = _stations(pole, scatter, (np.arange(SEGMENTS) + 0.5) / SEGMENTS)
    section, steps = pole.section(middles, scatter), lengths / SEGMENTS
    flexibility = steps / (section.side_inertia if sideways else section.inertia)
    tributary = (steps + np.concatenate([0 * steps[:1], steps[:-1]])) / 2
    loads = tributary * (pole.vertical_load * scatter.vertical_load + pole.weight(middles - steps / 2))
    slopes = np.ones_like(loads)
    for _ in range(6):
        former = slopes
        slopes = np.cumsum((flexibility * np.cumsum(loads * former, axis=0))[::-1], axis=0)[::-1]
    rayleigh = (loads * slopes * former).sum(axis=0) / (loads * slopes**2).sum(axis=0)
    return pole.modulus * scatter.modulus * rayleigh


def stability(pole: ConcretePole, station: Numbers, scatter: Scatter, sideways: bool) -> Array:
    return buckling_factor(pole, scatter, sideways) - 1


def ultimate_moment(
    pole: ConcretePole, station: Numbers, scatter: Scatter, factors: tuple[float, float], sideways: bool = False
) -> Array:
    """Mu = fpb·As·(d - x/2) in N·m, with half the tendons in tension. `factors` is `FACTORED` or `UNFACTORED`.

    As is their area, d their depth and fpb their stress at failure. x/2 stands for the depth of the stress block's
    centroid, which follows the real section. It holds while the block is less than about half of d deep.
    """
    tendon_share, block_share = factors
    section, force = pole.section(station, scatter), tendon_share * pole.tendon_force(station, scatter) / 2
    block_area = force / (block_share * pole.concrete_strength * scatter.concrete_strength)
    size = section.breadth if sideways else section.depth
    return force * (size - pole.cover - section.block_centroid(block_area, sideways))


def bending(pole: ConcretePole, station: Numbers, scatter: Scatter) -> Array:
    """Mu less the wind's moment, in N·m. A pull along the line uses up its share of Mu (Polewright's own rule)."""
    strength = ultimate_moment(pole, station, scatter, factors=UNFACTORED)
    if np.any(pole.pull):
        side_strength = ultimate_moment(pole, station, scatter, factors=UNFACTORED, sideways=True)
        strength = strength * (1 - pole.pull * station / side_strength)
    return strength - np.abs(pole.wind_forces(station, scatter)[1]) * scatter.wind


def shear(pole: ConcretePole, station: Numbers, scatter: Scatter, mode: str) -> Array:
    """The shear strength in one `mode` less the wind's shear Q, in N. The lesser of the first two modes governs.

    "uncracked": 0.67·bw·D·√(ft² + 0.8·fcp·ft), for a web bw wide in a section D deep, with fcp = Pe/A.
    "cracked": (1 - 0.55·Lr)·vc·bw·d + M0·Q/M, with d = D - cover, and M0 = 0.8·fcp·Z the moment that opens a crack.
    "floor": 0.1·bw·d·√fcu with fcu in MPa, below which the cracked strength does not go.
    """
    section, (force, moment) = pole.section(station, scatter), map(np.abs, pole.wind_forces(station, scatter))
    squeeze, tensile = pole.prestress(station, scatter) / section.area, tensile_strength(pole, scatter)
    web_area = section.shear_breadth * (section.depth - pole.cover)
    if mode == "uncracked":
        strength = 0.67 * section.shear_breadth * section.depth * np.sqrt(tensile**2 + 0.8 * squeeze * tensile)
    elif mode == "floor":
        strength = 0.1 * web_area * tensile / 0.24
    else:
        opening_moment = 0.8 * squeeze * 2 * section.inertia / section.depth
        strength = (1 - 0.55 * pole.prestress_kept * scatter.prestress_kept) * pole.shear_stress * web_area
        strength = strength + opening_moment * force / np.maximum(moment, 1e-9)
    return strength - force * scatter.wind
