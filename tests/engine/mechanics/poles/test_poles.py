"""Sections and tapered poles against check figures, closed forms and a fibre model."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from engine.basics.units import si
from engine.mechanics.poles.sections import SpunConcrete, SteelTube, frp_moments, wood_moment
from engine.mechanics.poles.tapered import SteelPole, WoodPole
from engine.mechanics.poles.wood_catalogue import wood_size

INCH, FOOT, KSI, KIP = si(1, "in"), si(1, "ft"), si(1, "ksi"), si(1000, "lbf")


@pytest.mark.parametrize(("length", "name", "moment"), [(35, "5", 52_405), (40, "4", 79_358), (45, "3", 109_668)])
def test_southern_pine_groundline_moments(length, name, moment):
    size = wood_size("Southern pine", length * FOOT, name)
    assert wood_moment(8 * KSI, size.circumference(size.height)) / (KIP * FOOT) * 1000 == pytest.approx(moment, abs=1)


@given(st.floats(1.1, 3.0))
def test_a_cone_breaks_where_its_circumference_is_one_and_a_half_times_that_at_the_load(ratio):
    pole = WoodPole(
        height=20 - 6 * FOOT,
        load_below_tip=0,
        length=20,
        tip_circumference=0.6,
        butt_circumference=0.6 * ratio,
        fibre_strength=5e7,
        height_effect=0,
    )
    lever = pole.height * min(1, 0.5 / (ratio - 1))
    exact = 5e7 * (0.6 * min(ratio, 1.5)) ** 3 / (32 * math.pi**2) / lever
    assert pole.breaking_loads().min() == pytest.approx(exact, rel=1.5e-3)


@pytest.mark.parametrize(
    ("sides", "width", "moment"), [(12, 24, 440.3), (12, 30, 599.0), (8, 20, 285.1), (16, 36, 869.9), (0, 24, 411.3)]
)
def test_steel_check_figures(sides, width, moment):
    tube = SteelTube(sides, width * INCH, 0.1875 * INCH, 65 * KSI)
    assert tube.allowable_stress * tube.modulus / (KIP * FOOT) == pytest.approx(moment, abs=0.06)


@given(st.floats(0, 1e6), st.floats(0, 5), st.floats(0.05, 30), st.sampled_from([0, 8, 12, 16]))
def test_the_combined_stress_reaches_the_allowable_at_the_breaking_force(axial, arm, lever, sides):
    tube = SteelTube(sides, 0.6, 0.006, 450e6)
    force = tube.breaking_force(lever, axial, arm)
    direct, twist = axial / tube.area, force * arm / tube.torsion_modulus
    fibre = math.hypot(direct + force * lever / tube.modulus, math.sqrt(3) * twist)
    axis = math.hypot(direct, math.sqrt(3) * (2 * force / tube.area + twist))
    assert max(fibre, axis) == pytest.approx(tube.allowable_stress)


def test_many_poles_at_once_equal_each_alone():
    shape = {"height": 20, "load_below_tip": 0.6, "diameter_top": 0.25, "diameter_base": 0.7}
    pole = SteelPole(**shape, wall=np.array([0.004, 0.006, 0.01]), sides=12, yield_strength=450e6, axial_load=1e4)
    alone = np.hstack([replace(pole, wall=wall).breaking_loads() for wall in pole.wall])
    assert pole.breaking_loads() == pytest.approx(alone)


def concrete(strands=12, strength=9):
    return SpunConcrete(20 * INCH, 3 * INCH, 1.5 * INCH, strands, 0.153 * INCH**2, strength * KSI, 270 * KSI, 150 * KSI)


def test_concrete_check_figure():
    assert concrete().moment() / (KIP * FOOT) == pytest.approx(272.0, abs=0.06)


@pytest.mark.parametrize(("strands", "strength", "block", "axial"), [(7, 5, 0.8, 0), (20, 4, 0.85, 60)])
def test_concrete_matches_a_model_of_thin_layers(strands, strength, block, axial):
    levels = np.linspace(-10, 10, 200_001)
    widths = 2 * (np.sqrt(100 - levels**2) - np.sqrt(np.maximum(49 - levels**2, 0)))
    heights = -8.5 * np.cos(2 * np.pi * np.arange(strands) / strands)

    def forces(depth):
        push = 0.85 * strength * widths * 1e-4 * (levels > 10 - block * depth)
        strains = 150 / 28_500 + 0.003 * (10 - heights - depth) / depth
        pull = 0.153 * np.array([28_500 * at if at <= 0.0086 else 270 - 0.04 / (at - 0.007) for at in strains])
        return push.sum() - pull.sum() - axial, push @ levels - pull @ heights

    expected = forces(optimize.brentq(lambda depth: forces(depth)[0], 1, 30))[1]
    assert concrete(strands, strength).moment(axial * KIP) / (KIP * INCH) == pytest.approx(expected, rel=1e-3)


def test_an_isotropic_tube_ovalises_at_braziers_moment():
    bending, ovalising = frp_moments(0.401, 0.001, 3e8, (2e10, 2e10), 0.3)
    assert ovalising == pytest.approx(0.987 * 2e10 * 0.2 * 0.001**2 / math.sqrt(1 - 0.09), rel=1e-3)
    assert bending == pytest.approx(3e8 * math.pi * 0.2**2 * 0.001, rel=5e-3)
