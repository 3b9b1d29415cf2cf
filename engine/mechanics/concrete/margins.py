"""The limit states by mechanics. Each margin fails at 0 or less. Code formulas are CP 110's, through the thesis."""

from __future__ import annotations

from typing import Any

import numpy as np

from engine.mechanics.concrete.pole import ConcretePole, Scatter

# The tendons' stress at failure over fpu, and the stress block over fcu.
UNFACTORED, FACTORED = (0.838, 0.6), (0.73, 0.4)
SEGMENTS = 16  # In each part of the pole. The buckling load is then within 0.1%.
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)


def tensile_strength(pole: ConcretePole, scatter: Scatter) -> Any:
    """ft = 0.24√fcu, in MPa."""
    return 240 * np.sqrt(pole.concrete_strength * scatter.concrete_strength)


def _stresses(pole: ConcretePole, station: Any, scatter: Scatter, place: int = 0) -> tuple[Any, Any, Any]:
    """(Pe + V + W)/A, M/Z and the torsional shear at one of the two places where it may be greatest."""
    section = pole.section(station, scatter)
    axial = pole.prestress(station, scatter) + pole.vertical_load * scatter.vertical_load + pole.weight(station)
    moment = np.abs(pole.wind_forces(station, scatter)[1]) * scatter.wind
    twist = pole.torsion * scatter.torsion / section.torsion_modulus_at(place) if np.any(pole.torsion) else 0.0
    return axial / section.area, section.bending_stress(moment, pole.pull * station), twist


def compression(pole: ConcretePole, station: Any, scatter: Scatter, place: int) -> Any:
    """0.33fcu against the principal stress σ/2 + √(σ²/4 + τ²)."""
    direct, flexure, twist = _stresses(pole, station, scatter, place)
    half = (direct + flexure) / 2
    return 0.33 * pole.concrete_strength * scatter.concrete_strength - half - np.hypot(half, twist)


def tension(pole: ConcretePole, station: Any, scatter: Scatter) -> Any:
    direct, flexure, _ = _stresses(pole, station, scatter)
    return direct - flexure


def cracking(pole: ConcretePole, station: Any, scatter: Scatter, place: int) -> Any:
    """√(σ²/4 + τ²) - σ/2 ≤ ft, rearranged to ft + σ - τ²/ft ≥ 0, which is nowhere flat."""
    direct, flexure, twist = _stresses(pole, station, scatter, place)
    strength = tensile_strength(pole, scatter)
    return strength + direct - flexure - twist**2 / strength


def _along(pole: ConcretePole, scatter: Scatter, shares: Any) -> tuple[Any, Any]:
    """Stations at these shares of the solid part and then of the rest, on a new first axis, and each part's length."""
    axes = max(np.ndim(value) for value in (*vars(scatter).values(), *vars(pole).values()))
    is_lower = np.repeat([0.0, 1.0], len(shares)).reshape(-1, *[1] * axes)
    solid = np.minimum(pole.solid_length, pole.height)
    lengths = solid + is_lower * (pole.height - 2 * solid)
    return is_lower * solid + np.tile(shares, 2).reshape(is_lower.shape) * lengths, lengths


def tip_deflection(pole: ConcretePole, scatter: Scatter) -> Any:
    """∫ M·a/(E·I) da, across the line and along it."""
    stations, lengths = _along(pole, scatter, (_NODES + 1) / 2)
    section = pole.section(stations, scatter)
    weights = np.tile(_WEIGHTS, 2).reshape(-1, *[1] * (stations.ndim - 1)) * lengths / 2 * stations
    across = np.abs((weights * pole.wind_forces(stations, scatter)[1] / section.inertia).sum(axis=0)) * scatter.wind
    if np.any(pole.pull):
        across = np.hypot(across, (weights * pole.pull * stations / section.side_inertia).sum(axis=0))
    return across / (pole.modulus * scatter.modulus)


def deflection(pole: ConcretePole, station: Any, scatter: Scatter) -> Any:
    """Times the modulus's factor, so that g stays smooth where a normal modulus nears 0."""
    return (pole.deflection_limit - tip_deflection(pole, scatter)) * scatter.modulus


def buckling_factor(pole: ConcretePole, scatter: Scatter, sideways: bool) -> Any:
    """The multiple of V and the pole's weight that buckles it: (EIθ')' + λNθ = 0, by Stodola's iteration.

    Each segment bends at its middle, and carries its axial load N at its two ends.
    """
    middles, lengths = _along(pole, scatter, (np.arange(SEGMENTS) + 0.5) / SEGMENTS)
    section, steps = pole.section(middles, scatter), lengths / SEGMENTS
    flexibility = steps / (section.side_inertia if sideways else section.inertia)
    spans = (steps + np.concatenate([0 * steps[:1], steps[:-1]])) / 2
    loads = spans * (pole.vertical_load * scatter.vertical_load + pole.weight(middles - steps / 2))
    slopes = np.ones_like(loads)
    for _ in range(6):
        former = slopes
        slopes = np.cumsum((flexibility * np.cumsum(loads * former, axis=0))[::-1], axis=0)[::-1]
    rayleigh = (loads * slopes * former).sum(axis=0) / (loads * slopes**2).sum(axis=0)
    return pole.modulus * scatter.modulus * rayleigh


def stability(pole: ConcretePole, station: Any, scatter: Scatter, sideways: bool) -> Any:
    return buckling_factor(pole, scatter, sideways) - 1


def ultimate_moment(
    pole: ConcretePole, station: Any, scatter: Scatter, factors: tuple[float, float], sideways: bool = False
) -> Any:
    """Mu = fpb·As·(d - x/2) with half the tendons in tension, and the block following the real section."""
    section, force = pole.section(station, scatter), factors[0] * pole.tendon_force(station, scatter) / 2
    block = force / (factors[1] * pole.concrete_strength * scatter.concrete_strength)
    size = section.breadth if sideways else section.depth
    return force * (size - pole.cover - section.block_centroid(block, sideways))


def bending(pole: ConcretePole, station: Any, scatter: Scatter) -> Any:
    """A pull along the line uses up its share of the strength, by straight-line interaction."""
    strength = ultimate_moment(pole, station, scatter, UNFACTORED)
    if np.any(pole.pull):
        strength = strength * (1 - pole.pull * station / ultimate_moment(pole, station, scatter, UNFACTORED, True))
    return strength - np.abs(pole.wind_forces(station, scatter)[1]) * scatter.wind


def shear(pole: ConcretePole, station: Any, scatter: Scatter, mode: str) -> Any:
    """The strength is the lesser of `uncracked` and `cracked`, and the second is at least `floor`."""
    section, (force, moment) = pole.section(station, scatter), np.abs(pole.wind_forces(station, scatter))
    squeeze, web = pole.prestress(station, scatter) / section.area, section.shear_breadth * (section.depth - pole.cover)
    tensile = tensile_strength(pole, scatter)
    if mode == "uncracked":
        strength = 0.67 * section.shear_breadth * section.depth * np.sqrt(tensile**2 + 0.8 * squeeze * tensile)
    elif mode == "floor":
        strength = 0.1 * web * tensile / 0.24
    else:
        opening = 0.8 * squeeze * 2 * section.inertia / section.depth
        strength = (1 - 0.55 * pole.prestress_kept * scatter.prestress_kept) * pole.shear_stress * web
        strength = strength + opening * force / np.maximum(moment, 1e-9)
    return strength - force * scatter.wind
