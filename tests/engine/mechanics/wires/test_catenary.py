import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, optimize

from engine.basics.roots import find_roots
from engine.mechanics.weather.loads import Weather
from engine.mechanics.wires.catalogue import wire_catalogue
from engine.mechanics.wires.catenary import Catenary, ruling_span
from engine.mechanics.wires.sag_tension import Span


@given(st.floats(20, 1000), st.floats(-0.8, 0.8), st.floats(0.005, 1.1))
def test_the_closed_forms_match_the_curve_integrated(span, slope, half):
    constant, rise = span / (2 * half), slope * span
    lowest = optimize.brentq(
        lambda x: constant * (np.cosh((span - x) / constant) - np.cosh(x / constant)) - rise,
        -3 * constant,
        3 * constant,
    )
    along = np.linspace(0, span, 4001)
    secant = np.cosh((along - lowest) / constant)
    length = integrate.simpson(secant, x=along)
    wire = Catenary(span, rise, 10.0, 10 * constant)
    assert wire.length == pytest.approx(length, rel=1e-9)
    assert wire.average_tension == pytest.approx(
        10 * constant * integrate.simpson(secant**2, x=along) / length, rel=1e-9
    )
    assert wire.support_tension == pytest.approx(10 * constant * secant.max())
    assert wire.sag == pytest.approx(np.max(slope * along - constant * (secant - secant[0])), rel=1e-5)
    assert wire.length_slope == pytest.approx(
        (Catenary(span, rise, 10.0, 10.001 * constant).length - wire.length) / 1e-4, rel=1e-3
    )


def test_the_ruling_span():
    assert ruling_span([100, 200, 300]) == pytest.approx(60_000**0.5)


@given(
    st.sampled_from(sorted(wire_catalogue())), st.floats(10, 600), st.floats(-0.3, 0.3), st.floats(0.12, 0.9),
    st.booleans(), st.sampled_from(["support", "average", "horizontal"]),
)  # fmt: skip
def test_any_catalogue_wire_strings_to_its_limit_and_behaves(name, length, slope, fraction, is_final, basis):
    wire, cold, stretch = wire_catalogue()[name].wire, Weather(260.0), Weather(255.0, 0.012, 190.0, 4.0)
    span = Span(wire, length, slope * length)
    unstressed = span.length_for(cold, fraction * wire.rated_strength, is_final, basis, stretch)
    sets, _ = span.permanent_sets(unstressed, stretch)
    reached = span.tension_on(basis, span.solve(unstressed, cold, sets if is_final else None))
    # Where creep and stretch change places the final tension jumps a little.
    assert reached == pytest.approx(fraction * wire.rated_strength, rel=0.02 if is_final else 1e-6)
    warming = Weather(np.linspace(230, 480, 12))
    initial, final = (span.solve(unstressed, warming, state).horizontal for state in (None, sets))
    assert (np.diff(initial) < 0).all()
    assert (final <= initial * (1 + 1e-9)).all()
    assert (np.diff(span.solve(unstressed, Weather(260.0, np.linspace(0, 0.1, 9))).horizontal) > 0).all()


def test_roots_are_found_together_and_a_missing_one_is_nan():
    cubes = np.array([0.0, 1e-9, 8.0, 27.0, 28.0])
    assert find_roots(lambda x: x**3 - cubes, 0.0, 3.0, 1e-12) == pytest.approx([0, 1e-3, 2, 3, np.nan], nan_ok=True)
