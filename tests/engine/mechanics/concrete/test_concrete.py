"""Each formula of the corrected mechanics against a closed form."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import integrate, optimize, special

from engine.mechanics.concrete import margins
from engine.mechanics.concrete.pole import Box, ConcretePole, Ring, Scatter
from engine.mechanics.concrete.standard import rate

MEAN = Scatter()
# Solid and prismatic, 0.3 m by 0.2 m, with 16 tendons.
POLE = ConcretePole(
    "i-section", 9, 9, 0.3, 0.3, 0.2, 0.2, 0.05, 0.04, 50e6, 1800e6, 1e-5, 16, 20, 0.7, 40e9, 0.03, 5e5,
    pressure_top=600, pressure_base=600, wire_load=700, pull=0, vertical_load=5000, torsion=0, deflection_limit=0.1,
)  # fmt: skip
PRESTRESS, INERTIA, TENSILE = 16 * 18_000 * 0.7, 0.2 * 0.3**3 / 12, 0.24e6 * math.sqrt(50)
TAPERED = replace(POLE, solid_length=2.5, depth_top=0.15, breadth_top=0.12, pressure_top=900)


def test_sections_are_the_sums_of_their_parts():
    beam = Box(0.3, 0.2, 0.05, 0.04, False, False)
    assert beam.area == pytest.approx(0.028)
    assert beam.inertia == pytest.approx(0.04 * 0.2**3 / 12 + 2 * (0.2 * 0.05**3 / 12 + 0.01 * 0.125**2))
    assert beam.side_inertia == pytest.approx((0.1 * 0.2**3 + 0.2 * 0.04**3) / 12)
    assert Box(0.3, 0.2, 0.05, 0.08, False, True).side_inertia == pytest.approx((0.3 * 0.2**3 - 0.2 * 0.12**3) / 12)


def test_torsion_meets_timoshenko_and_bredt():
    for depth, factor in ((0.1, 0.208), (0.2, 0.246), (1.0, 0.312)):
        assert Box(depth, 0.1, 0.01, 0.01, True, False).torsion_modulus == pytest.approx(
            factor * depth * 0.01, rel=0.045
        )
    assert Box(0.3, 0.2, 0.05, 0.05, False, False).torsion_modulus == pytest.approx(0.6 * 0.05**2 / 3)
    assert Box(0.3, 0.2, 0.05, 0.08, False, True).torsion_modulus == pytest.approx(2 * 0.25 * 0.16 * 0.04)
    assert Ring(0.3, 0.0).torsion_modulus == pytest.approx(math.pi * 0.3**3 / 16)
    assert Ring(0.302, 0.298).torsion_modulus == pytest.approx(2 * math.pi * 0.15**2 * 0.002, rel=0.01)


def test_wind_and_weight_are_integrals_over_the_pole_above():
    def load(at):
        return (900 - 300 * at / 9) * (0.12 + 0.08 * at / 9)

    shear, moment = TAPERED.wind_forces(7, MEAN)
    assert shear == pytest.approx(700 + integrate.quad(load, 0, 7)[0])
    assert moment == pytest.approx(4900 + integrate.quad(lambda at: load(at) * (7 - at), 0, 7)[0])
    volume = integrate.quad(lambda at: TAPERED.section(at, MEAN).area, 0, 7, points=[2.5])[0]
    assert TAPERED.weight(7) == pytest.approx(24e3 * volume)


def test_stresses_are_the_principal_ones():
    pole, scatter = replace(POLE, torsion=4000, pull=100), Scatter(wind=2.0)
    direct = (PRESTRESS + 5000) / 0.06 + 24e3 * 6
    flexure = 2 * (700 * 6 + 120 * 18) / 0.003 + 600 / 0.002
    twist = 4000 * 4.2 / (0.3 * 0.04)
    assert margins.tension(pole, 6, scatter) == pytest.approx(direct - flexure)
    highest = np.linalg.eigvalsh([[direct + flexure, twist], [twist, 0]])[1]
    assert margins.compression(pole, 6, scatter, 1) == pytest.approx(16.5e6 - highest)
    cracks = (
        optimize.brentq(lambda factor: margins.cracking(pole, 6, Scatter(wind=2.0, torsion=factor), 1), 0, 9) * twist
    )
    assert np.linalg.eigvalsh([[direct - flexure, cracks], [cracks, 0]])[0] == pytest.approx(-TENSILE)


def test_tip_deflection_of_a_prism_and_of_a_wedge():
    assert margins.tip_deflection(POLE, MEAN) == pytest.approx((700 * 9**3 / 3 + 120 * 9**4 / 8) / (40e9 * INERTIA))
    wedge = replace(POLE, depth_top=0.15, pressure_top=0, pressure_base=0)
    assert margins.tip_deflection(wedge, MEAN) == pytest.approx(
        700 * 9**3 / (40e9 * INERTIA) * 8 * (math.log(2) - 0.625)
    )


@pytest.mark.parametrize("solid", [0, 2.5, 9])
def test_buckling_meets_euler_and_greenhill(solid):
    pole, stiffness = replace(POLE, solid_length=solid, web=0.2), 40e9 * 0.3 * 0.2**3 / 12
    euler = margins.buckling_factor(replace(pole, vertical_load=1e12), MEAN, True) * 1e12
    assert euler == pytest.approx(math.pi**2 * stiffness / (4 * 81), rel=1e-3)
    root = optimize.brentq(lambda at: special.jv(-1 / 3, at), 1, 3)
    greenhill = margins.buckling_factor(replace(pole, vertical_load=0), MEAN, True) * 24e3 * 0.06
    assert greenhill == pytest.approx(2.25 * root**2 * stiffness / 9**3, rel=2e-3)


def test_a_cone_buckles_at_its_closed_form():
    """With I growing as the fourth power, P = m²·E·I_base/(r·L)², where tan m = -m/(r - 1) and r is the taper."""
    cone = replace(POLE, depth_top=0.15, breadth_top=0.1, vertical_load=1e12)
    root = optimize.brentq(lambda at: math.tan(at) + at, 1.6, 3)
    exact = root**2 * 40e9 * INERTIA / 18**2
    assert margins.buckling_factor(cone, MEAN, False) * 1e12 == pytest.approx(exact, rel=3e-3)


def test_ultimate_moment_with_the_block_in_the_flange_and_past_it():
    force = 0.73 * 8 * 18_000
    assert margins.ultimate_moment(POLE, 9, MEAN, margins.FACTORED) == pytest.approx(force * (0.27 - force / 4e6 / 2))
    beam = Box(0.3, 0.2, 0.05, 0.04, False, False)
    assert beam.block_centroid(0.012) == pytest.approx((0.01 * 0.025 + 0.002 * 0.075) / 0.012)
    assert beam.block_centroid(0.014, True) == pytest.approx(0.1 - (0.008 * 0.06 + 0.006 * 0.01) / 0.014)
    for ring in (Ring(0.4, 0.0), Ring(0.4, 0.3), Ring(0.4, 0.38)):
        inner = ring.bore / 2
        exact = 0.2 - 4 * (0.2**3 - inner**3) / (3 * math.pi * (0.2**2 - inner**2))
        assert ring.block_centroid(ring.area / 2) == pytest.approx(exact)


def test_shear_strengths():
    squeeze, force, moment = PRESTRESS / 0.06, 700 + 120 * 6, 700 * 6 + 120 * 18
    expected = {
        "uncracked": 0.67 * 0.06 * math.sqrt(TENSILE**2 + 0.8 * squeeze * TENSILE),
        "cracked": (1 - 0.385) * 5e5 * 0.2 * 0.27 + 0.8 * squeeze * 0.003 * force / moment,
        "floor": 0.1e6 * 0.2 * 0.27 * math.sqrt(50),
    }
    assert {mode: margins.shear(POLE, 6, MEAN, mode) + force for mode in expected} == pytest.approx(expected)


def test_the_class_is_the_strongest_whose_load_and_length_are_met():
    strong = replace(POLE, tendon_area=3e-5)
    force = 0.73 * 8 * 54_000
    moment = force * (0.27 - force / 4e6 / 2)
    rating = rate(strong, 11, 2.0)
    assert (rating.ultimate_load, rating.load_factor) == pytest.approx((moment / 8.4, moment / 2 / (6300 + 60 * 81)))
    assert [rate(strong, length, 1).pole_class for length in (5, 11, 12, 12.2)] == [None, 7, 7, None]
