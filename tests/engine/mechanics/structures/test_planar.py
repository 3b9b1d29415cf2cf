"""The planar solver against the general one: equal where they assume the same, and apart by known amounts elsewhere."""

import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import HealthCheck, Phase, assume, given, settings
from hypothesis import strategies as st

from engine.basics.stepping import finish
from engine.mechanics.poles.shaft import Shaft, Stiffness
from engine.mechanics.structures.assembly import Fitting, StrungWire
from engine.mechanics.structures.general import LoadedPole
from engine.mechanics.structures.planar.framed_pole import INSIDE, FramedPole
from engine.mechanics.weather import nesc
from engine.mechanics.weather.loadings import Design, Storm
from engine.mechanics.weather.loads import Terrain
from engine.mechanics.wires.catalogue import wire_catalogue

ROUNDING = 1e-6  # The general solver rounds heights to a micrometre.
ACROSS = np.array([INSIDE, -INSIDE])
WOOD, STEEL = Stiffness(modulus=14e9, unit_weight=9e3), Stiffness(modulus=200e9, unit_weight=77e3, wall=0.006)
GRADE_C = nesc.grade_factors("C", "wood", crossing=False)
few = settings(max_examples=40, phases=[Phase.generate])  # Shrinking would take minutes.

designs = st.builds(
    Design,
    st.sampled_from(nesc.DISTRICT_NAMES).map(nesc.district_weather),
    st.builds(nesc.grade_factors, st.sampled_from("BC"), st.sampled_from(list(nesc.MATERIALS)), st.booleans()),
)
loadings = designs | st.builds(Storm, st.floats(10, 55), st.none() | st.floats(0, 0.025), st.booleans())
angles = st.floats(1, 60).map(math.radians)


def strung(name, height, share, offset=0.0):
    wire = wire_catalogue()[name].wire
    return StrungWire(span=0, wire=wire, height=height, offset=offset, tension=share * wire.rated_strength)


@st.composite
def poles(draw, angle=None, may_dead_end=True, arm=1.5):
    """In first order. What it carries is in its top fifth, or just above the top."""
    height = draw(st.floats(8, 25))
    base = height / draw(st.floats(25, 45))
    heights, names = st.floats(0.8 * height, height + 0.5), st.sampled_from(["Raven ACSR", "Linnet ACSR", "Drake ACSR"])
    wires = st.builds(strung, names, heights, st.floats(0.04, 0.2), st.floats(-arm, arm))
    fittings = st.builds(
        Fitting,
        height=heights,
        bearing=st.just(INSIDE),
        offset=st.floats(-0.6, 0.6),
        wind_area=st.floats(0, 1),
        weight=st.floats(0, 4000),
    )
    return FramedPole(
        Shaft(height=height, diameter_top=base * draw(st.floats(0.5, 1)), diameter_base=base, strength=55e6),
        tuple(draw(st.lists(wires, min_size=1, max_size=4))),
        tuple(draw(st.lists(fittings, max_size=2))),
        Terrain(draw(st.sampled_from("BCD")), draw(st.sampled_from(["asce74-2010", "asce74-2020"]))),
        span=draw(st.floats(30, 150)),
        line_angle=0.0 if angle is None else draw(angle),
        is_dead_end=may_dead_end and draw(st.booleans()),
        is_cut_along=True,
    )


def responses(pole, loading, winds=ACROSS, tensions=None):
    """By the general solver, with both spans and then, at a dead-end, with one. Also the heights of its cuts."""
    general = LoadedPole(pole.assembly())
    cases = [(), (1,)] if pole.is_dead_end else [()]
    loads = (general.loads(loading, winds, pole.terrain, removed, tensions) for removed in cases)
    return [general.response(finish(general.settle(each.forces))) for each in loads], general.points.cuts


def both_moments(pole, loading, tensions=None):
    """Planar, then general: for each set of spans, at every eighth of the height, where both have a cut."""
    found, cuts = responses(pole, loading, tensions=tensions)
    shared = np.abs(cuts[:, None] - pole.cuts[::3]).argmin(axis=0)
    planar = [(case.resultant / case.margin)[::3] for case in pole.bending(loading)]
    return np.array(planar), np.array([case.moments[:, shared].max(axis=0) for case in found])


def planar_tensions(pole, loading):
    return np.tile(pole.loads(loading).tension[: len(pole.wires)], (len(ACROSS), 2))


def with_wind(loading, share):
    """With this share of its wind pressure."""
    if isinstance(loading, Storm):
        return replace(loading, gust=loading.gust * math.sqrt(share))
    return replace(loading, weather=replace(loading.weather, wind_pressure=loading.weather.wind_pressure * share))


@few
@given(poles(), loadings)
def test_first_order_is_the_same_in_a_straight_line(pole, loading):
    planar, general = both_moments(pole, loading)
    assert planar == pytest.approx(general, rel=ROUNDING)


@few
@given(poles(angles, arm=0.0), loadings)
def test_first_order_is_the_same_at_an_angle_in_still_air(pole, loading):
    planar, general = both_moments(pole, with_wind(loading, 0.0))
    assert planar == pytest.approx(general, rel=ROUNDING)


@few
@given(poles(angles, may_dead_end=False), loadings)
def test_at_an_angle_the_general_solver_takes_less_of_the_wind_and_of_each_offset(pole, loading):
    """It takes cos³(θ/2) of the wind for the planar cos(θ/2), and measures an offset square to the span."""
    cosine = math.cos(pole.line_angle / 2)
    square = replace(pole, wires=tuple(replace(wire, offset=wire.offset * cosine) for wire in pole.wires))
    parts, (_, general) = square.moment_parts(loading), both_moments(pole, loading, planar_tensions(pole, loading))
    assert parts["Total"] - parts["Wind on the wires"] * (1 - cosine**2) == pytest.approx(general[0, 0], rel=ROUNDING)


@few
@given(poles(angles), loadings)
def test_at_an_angle_the_general_tension_is_that_of_the_wind_square_to_the_span(pole, loading):
    general = LoadedPole(pole.assembly()).loads(loading, ACROSS, pole.terrain).tensions
    square = with_wind(loading, math.cos(pole.line_angle / 2) ** 2)
    assert planar_tensions(pole, square) == pytest.approx(general, rel=ROUNDING)
    assert (planar_tensions(pole, loading) > general).all()


@settings(few, suppress_health_check=[HealthCheck.filter_too_much])
@given(poles(st.just(0.0) | angles, arm=0.0), loadings, st.sampled_from([WOOD, STEEL]))
def test_p_delta_is_near_finite_rotation_at_working_loads(pole, loading, stiffness):
    """Within 2% of the moment, from 5% of the strength until the tip moves h/10 or P-delta adds a fifth."""
    loading = with_wind(loading, 0.0) if pole.line_angle else loading
    bent = replace(pole, shaft=replace(pole.shaft, stiffness=stiffness))
    found, _ = responses(bent, loading)
    assume(all((case.tip_deflection < pole.shaft.height / 10).all() for case in found))
    general = max(case.moments[:, 0].max() for case in found)
    assume(0.05 * bent.capacities[0] < general < 1.2 * pole.moment_parts(loading)["Total"])
    assert bent.moment_parts(loading)["Total"] == pytest.approx(general, rel=0.02)
    assert bent.capacities[0] / replace(bent, is_cut_along=False).reserve(loading) == pytest.approx(general, rel=0.02)


def distribution_pole(*wires, **changes):
    shaft = Shaft(height=10.4, diameter_top=0.17, diameter_base=0.27, strength=55e6)
    transformer = Fitting(height=8, bearing=INSIDE, offset=0.4, wind_area=0.5, weight=3000)
    return replace(FramedPole(shaft, wires, (transformer,), Terrain("C", "asce74-2010"), 60.0, 0.0), **changes)


def test_p_delta_itself_is_the_same_while_the_deflection_is_small():
    pole, loading = distribution_pole(strung("Drake ACSR", 10, 0.1)), Storm(8.0, ice=0.02)
    bent = replace(pole, shaft=replace(pole.shaft, stiffness=WOOD))
    (general,), _ = responses(bent, loading)
    extra = general.moments[:, 0].max() - pole.moment_parts(loading)["Total"]
    assert extra > 0.05 * general.moments[:, 0].max()
    assert bent.moment_parts(loading)["P-delta"] == pytest.approx(extra, rel=0.05)


def test_the_general_stress_adds_the_axial_load():
    pole, loading = distribution_pole(strung("Linnet ACSR", 10, 0.1)), Design(nesc.district_weather("heavy"), GRADE_C)
    (general,), _ = responses(pole, loading)
    weight = GRADE_C.vertical * (3000 + 60 * pole.loads(loading).load.vertical[0])
    added = general.stresses[:, 0].max() - pole.shaft.strength / pole.reserve(loading)
    assert added == pytest.approx(weight / (math.pi / 4 * 0.27**2), rel=1e-4)


def test_a_slack_dead_end_is_worse_in_a_wind_that_the_planar_solver_does_not_try():
    """Wind on the pole and its equipment adds straight to the pull when it blows along the line."""
    pole = distribution_pole(strung("Raven ACSR", 10, 0.08), is_dead_end=True, span=30.0)
    loading = Design(nesc.district_weather("light"), GRADE_C)
    (_, swept), _ = responses(pole, loading, winds=np.radians(np.arange(0.0, 360, 5)))
    assert 1.1 < swept.moments[:, 0].max() / pole.moment_parts(loading)["Total"] < 1.3
