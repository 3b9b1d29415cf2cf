import math

import numpy as np
import pytest
from scipy.constants import foot, inch, lbf, psi

from engine.mechanics.poles.shaft import Shaft, Stiffness
from engine.mechanics.structures.planar.cantilever import Cantilever
from engine.mechanics.weather.loads import Terrain, WireLoad
from engine.mechanics.weather.nesc import district_weather
from engine.mechanics.wires.catalogue import wire_catalogue


def test_drake_in_the_heavy_district_carries_the_handbook_loads():
    load = WireLoad.of(wire_catalogue()["Drake ACSR"].wire, district_weather("heavy"))
    assert np.array([load.vertical, load.transverse, load.resultant]) * foot / lbf == pytest.approx(
        [2.094, 0.703, 2.509], abs=6e-4
    )


def test_height_and_gust_factors():
    terrain = Terrain("C", "asce74-2010")
    assert (terrain.height_factor(80 * foot), terrain.wire_gust_factor(80 * foot, 700 * foot)) == pytest.approx(
        (1.2075, 0.7031), abs=5e-5
    )
    assert terrain.on_wire(10 * foot, 100) == terrain.on_wire(33 * foot, 100)
    # At 33 ft, I = 0.2, and a span of 825 ft makes B one half.
    assert Terrain("C", "asce74-2020").wire_gust_factor(33 * foot, 825 * foot) == pytest.approx(1.46 / 2.22)


def cantilever(height, top, base, load_heights, **stiffness):
    shaft = Shaft(height=height, diameter_top=top, diameter_base=base, strength=1, stiffness=Stiffness(**stiffness))
    return Cantilever(shaft, shaft.stiffness, load_heights)


def prism(unit_weight=0.0):
    pole = cantilever(20, 0.4, 0.4, np.array([20.0]), wall=0.01, modulus=200e9, unit_weight=unit_weight)
    return pole, 200e9 * math.pi / 64 * (0.4**4 - 0.38**4)


def test_a_prismatic_pole_deflects_as_the_textbook_says():
    pole, stiffness = prism()
    tip = pole.deflections(np.array([1000.0]), np.array([500.0]), 100.0)[-1]
    assert tip == pytest.approx((1000 * 20**3 / 3 + 500 * 20**2 / 2 + 40 * 20**4 / 8) / stiffness)


@pytest.mark.parametrize("share", [0.1, 0.5, 0.9])
def test_p_delta_matches_the_beam_column_solution(share):
    pole, stiffness = prism()
    load = share * math.pi**2 * stiffness / (4 * 20**2)
    wave = math.sqrt(load / stiffness)
    extra, _ = pole.second_order(pole.deflections(np.array([1000.0]), np.zeros(1), 0.0), np.array([load]), 1.0)
    assert 1000 * 20 + extra == pytest.approx(1000 * math.tan(wave * 20) / wave, rel=0.005)


@pytest.mark.parametrize(("share", "buckles"), [(0.98, False), (1.02, True)])
def test_it_buckles_under_its_own_weight_at_greenhills_load(share, buckles):
    area = math.pi / 4 * (0.4**2 - 0.38**2)
    pole, _ = prism(share * 7.837 * prism()[1] / 20**3 / area)
    assert np.isinf(pole.second_order(pole.deflections(np.ones(1), np.zeros(1), 0.0), np.zeros(1), 1.0)[0]) == buckles


def test_a_tapered_douglas_fir_pole():
    """75 ft, class H1, set 9.5 ft. The figures were computed independently by iterating on the deflected shape."""
    below, across, down, offsets = np.array(
        [(1, 265, 137, 0.5), (6, 792, 546, 5.5), (11, 792, 546, -5.5), (16, 792, 546, 5.5)]
    ).T
    top, base = 29 / math.pi * inch, (29 + 26.5 * 65.5 / 69) / math.pi * inch
    pole = cantilever(
        65.5 * foot, top, base, (65.5 - below) * foot, modulus=2.38e6 * psi, unit_weight=60 * lbf / foot**3
    )
    shape = pole.deflections(across * lbf, down * offsets * lbf * foot, 19.97 * lbf / foot**2)
    extra, tip = pole.second_order(shape, down * lbf, 1.0)
    assert (extra / (lbf * foot), tip / inch) == pytest.approx((206_613 - 192_138, 76.3), rel=0.005)
