"""The limit states as the thesis programmed them (section 3.7), errors included. They are not for design.

They reproduce its tables. Each margin fails at 0 or less, and takes the whole pole to have the station's section and
wind. `face` is 1 or -1: when the wires' load opposes the pole's, either may win.
"""

from __future__ import annotations

import math

from engine.basics.arrays import Numbers
from engine.mechanics.concrete.pole import Box, ConcretePole, Scatter


def _loads(pole: ConcretePole, station: Numbers, scatter: Scatter) -> tuple[Box, Numbers, Numbers]:
    """The section, the wind on each metre of pole, and the wires' load, which is a twelfth of the true one."""
    section = pole.section(station, scatter)
    assert isinstance(section, Box)
    pole_wind = pole.between(pole.pressure_top, pole.pressure_base, station) * scatter.wind * section.breadth
    return section, pole_wind, pole.wire_load / 12 * scatter.wire_wind


def _stresses(pole: ConcretePole, station: Numbers, scatter: Scatter, face: int) -> tuple[Numbers, Numbers]:
    """Pe/A, and M/Z + Mt·tw/J with J = Ix + Iy, in Pa. The thesis's Iy is that of a hollow, not of an I."""
    section, pole_wind, wire_wind = _loads(pole, station, scatter)
    polar = section.inertia + (section.depth * section.breadth**3 - section.void_depth * section.void_breadth**3) / 12
    flexure = (pole_wind * (station / 2) + wire_wind) * (face * station / 2) * section.depth / section.inertia
    twist = pole.torsion * scatter.torsion * section.web / polar
    return pole.prestress(station, scatter) / section.area, flexure + twist


def compression(pole: ConcretePole, station: Numbers, scatter: Scatter, face: int = 1) -> Numbers:
    """0.33fcu - (Pe/A + M/Z + Mt·tw/J), in Pa."""
    direct, added = _stresses(pole, station, scatter, face=face)
    return 0.33 * pole.concrete_strength * scatter.concrete_strength - direct - added


def tension(pole: ConcretePole, station: Numbers, scatter: Scatter, face: int = 1) -> Numbers:
    """Pe/A - M/Z - Mt·tw/J, in Pa."""
    direct, added = _stresses(pole, station, scatter, face=face)
    return direct - added


def deflection(pole: ConcretePole, station: Numbers, scatter: Scatter, face: int = 1) -> Numbers:
    """The limit less (P·H³/3 + w·H⁴/8)/EI in m, times the modulus's factor to stay smooth where that nears 0."""
    section, pole_wind, wire_wind = _loads(pole, station, scatter)
    sway = (wire_wind * pole.height**3 / 3 + pole_wind * pole.height**4 / 8) / (pole.modulus * section.inertia)
    return pole.deflection_limit * scatter.modulus - face * sway


def stability(pole: ConcretePole, station: Numbers, scatter: Scatter, face: int = 1) -> Numbers:
    """π²EI/4H² - Pe - V in N: Euler's load about the strong axis, less the prestress and the vertical load."""
    euler = math.pi**2 * pole.modulus * scatter.modulus * pole.section(station, scatter).inertia / (4 * pole.height**2)
    return euler - pole.prestress(station, scatter) - pole.vertical_load * scatter.vertical_load
