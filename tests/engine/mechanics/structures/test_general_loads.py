"""The forces on an assembly, against the formulas worked by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize

from engine.mechanics.structures.assembly import Assembly, LineSpan, StrungWire
from engine.mechanics.structures.general import LoadedPole
from engine.mechanics.weather.loadings import Storm
from engine.mechanics.weather.loads import Terrain, Weather
from engine.mechanics.wires.sag_tension import Span
from engine.mechanics.wires.stress_strain import NOTHING, linear_component
from tests.assemblies import HEAVY, POLES, RAVEN, SWEEP, WOOD

WEATHER, FACTORS = HEAVY.weather, HEAVY.factors
ICED = RAVEN.weight + 8954.0 * math.pi * WEATHER.ice * (RAVEN.diameter + WEATHER.ice)  # 57 lb/ft³.
BLOWN = WEATHER.wind_pressure * (RAVEN.diameter + 2 * WEATHER.ice)


def loads_on(wind_from, wire=RAVEN, temperature=None, removed=(), **span):
    """One wire, in a span of 80 m to the north."""
    strung = StrungWire(span=0, wire=wire, height=9.0, tension=2000.0, temperature=temperature)
    pole = LoadedPole(Assembly(shaft=WOOD, spans=(LineSpan(bearing=0.0, length=80.0, **span),), wires=(strung,)))
    return pole.loads(HEAVY, np.radians([wind_from]), removed=removed)


@pytest.mark.parametrize(("wind_from", "eastward"), [(270, 1.0), (90, -1.0), (0, 0.0), (210, 0.25), (45, -0.5)])
def test_a_wire_in_a_skew_wind_on_a_hill(wind_from, eastward):
    expected = 1.75 * BLOWN * 40 * eastward, 1.3 * 2000, -1.9 * (ICED * 40 - 2000 * 6 / 80)
    assert loads_on(wind_from, rise=6.0).forces[0, 0] == pytest.approx(expected, rel=1e-4, abs=1e-9)


def test_a_removed_span_pulls_and_weighs_nothing():
    assert not loads_on(270, removed=[0]).forces[0, 0].any()


@pytest.mark.parametrize(("wind_from", "share"), [(270, 1.0), (210, 0.25), (0, 0.0)])
@pytest.mark.parametrize("ruling_span", [None, 55.0])
def test_an_everyday_tension_follows_the_parabolas_change_of_state(wind_from, share, ruling_span):
    wire = replace(RAVEN, outer=NOTHING, core=linear_component(80e9, 19e-6))
    length, load = ruling_span or 80.0, math.hypot(ICED, share * BLOWN) + WEATHER.constant

    def misfit(tension):
        slack = length**2 / 24 * ((load / tension) ** 2 - (wire.weight / 2000) ** 2)
        return slack - (tension - 2000) / (80e9 * wire.area) - 19e-6 * (WEATHER.temperature - 295.0)

    found = loads_on(wind_from, wire, 295.0, ruling_span=ruling_span)
    assert found.tensions[0, 0] == pytest.approx(optimize.brentq(misfit, 100, 1e5), rel=1.5e-3)
    assert found.forces[0, 0, 1] == pytest.approx(FACTORS.tension * found.tensions[0, 0])


def test_an_everyday_tension_on_a_hill_is_that_of_sag_and_tension():
    span = Span(RAVEN, 80.0, 15.0)
    unstressed = span.length_for(Weather(288.7), 2000.0, is_final=False, basis="horizontal", stretch=None)
    assert span.solve(unstressed, Weather(288.7)).horizontal == pytest.approx(2000, rel=1e-8)
    expected = span.tension_on("horizontal", span.solve(unstressed, WEATHER))
    assert loads_on(270, temperature=288.7, rise=15.0).tensions[0, 0] == pytest.approx(expected, rel=1e-8)


@pytest.mark.parametrize("loading", [HEAVY, Storm(gust=20.0, ice=0.02)])
def test_each_wire_has_the_tension_that_it_would_alone(loading):
    pole, terrain = POLES["Guyed angle, everyday tensions"], Terrain("C", "asce74-2010")
    wires = (*pole.wires[:5], replace(pole.wires[5], tension=900.0), replace(pole.wires[6], temperature=None))
    together = LoadedPole(replace(pole, wires=wires)).loads(loading, SWEEP, terrain).tensions
    alone = [LoadedPole(replace(pole, wires=(wire,))).loads(loading, SWEEP, terrain).tensions[:, 0] for wire in wires]
    np.testing.assert_allclose(together, np.transpose(alone), rtol=1e-8)


def test_the_pole_its_equipment_and_its_guy():
    pole = replace(POLES["Guyed dead-end"], wires=(), fittings=POLES["Tangent with a transformer"].fittings)
    forces = LoadedPole(pole).loads(HEAVY, np.radians([270.0])).forces[0]
    guy = math.hypot(9.8, 7.6 + (0.27 - float(WOOD.diameter(9.8))) / 2)
    area = 10.4 * 0.22 + 0.6 + 0.0091 * guy / 2
    weight = 9400 * math.pi * 10.4 / 12 * (0.27**2 + 0.27 * 0.17 + 0.17**2) + 4000 + 4.0 * guy / 2
    assert forces.sum(axis=0) == pytest.approx([1.75 * WEATHER.wind_pressure * area, 0, -1.9 * weight], abs=1e-6)
