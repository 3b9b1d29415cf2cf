"""The limit states as the thesis programmed them, errors included. They reproduce its tables and are not for design.

`face` is 1 or -1: when the wires' load opposes the pole's, either may win.
"""

from __future__ import annotations

import math
from typing import Any

from engine.mechanics.concrete.pole import Box, ConcretePole, Scatter


def _loads(pole: ConcretePole, station: Any, scatter: Scatter) -> tuple[Box, Any, Any]:
    """The section, the wind on each metre of pole, and the wires' load, which is a twelfth of the true one."""
    section = pole.section(station, scatter)
    assert isinstance(section, Box)
    spread = pole.between(pole.pressure_top, pole.pressure_base, station) * scatter.wind * section.breadth
    return section, spread, pole.wire_load / 12 * scatter.wire_wind


def _stresses(pole: ConcretePole, station: Any, scatter: Scatter, face: int) -> tuple[Any, Any]:
    """Pe/A, and M/Z + Mt·tw/J with the thesis's Iy."""
    section, spread, point = _loads(pole, station, scatter)
    polar = section.inertia + (section.depth * section.breadth**3 - section.void[0] * section.void[1] ** 3) / 12
    flexure = (spread * (station / 2) + point) * (face * station / 2) * section.depth / section.inertia
    return pole.prestress(
        station, scatter
    ) / section.area, flexure + pole.torsion * scatter.torsion * section.web / polar


def compression(pole: ConcretePole, station: Any, scatter: Scatter, face: int = 1) -> Any:
    direct, added = _stresses(pole, station, scatter, face)
    return 0.33 * pole.concrete_strength * scatter.concrete_strength - direct - added


def tension(pole: ConcretePole, station: Any, scatter: Scatter, face: int = 1) -> Any:
    direct, added = _stresses(pole, station, scatter, face)
    return direct - added


def deflection(pole: ConcretePole, station: Any, scatter: Scatter, face: int = 1) -> Any:
    """Times the modulus's factor, so that g stays smooth where a normal modulus nears 0."""
    section, spread, point = _loads(pole, station, scatter)
    sway = (point * pole.height**3 / 3 + spread * pole.height**4 / 8) / (pole.modulus * section.inertia)
    return pole.deflection_limit * scatter.modulus - face * sway


def stability(pole: ConcretePole, station: Any, scatter: Scatter, face: int = 1) -> Any:
    euler = math.pi**2 * pole.modulus * scatter.modulus * pole.section(station, scatter).inertia / (4 * pole.height**2)
    return euler - pole.prestress(station, scatter) - pole.vertical_load * scatter.vertical_load
