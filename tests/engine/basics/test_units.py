import pytest
from scipy import constants

from engine.basics.errors import FieldError
from engine.basics.units import Measure, find_unit
from engine.reporting.formats import Format


# The factors are those of NIST Special Publication 811, appendix B.
@pytest.mark.parametrize(
    ("symbol", "factor"),
    [
        ("ft", 0.3048), ("in²", 6.4516e-4), ("lb", 4.448222), ("lbs/ft", 14.59390), ("ft-lb", 1.355818),
        ("kN·m", 1000), ("psf", 47.88026), ("KSI", 6.894757e6), ("mph", 0.44704), ("km/h", 0.2777778),
        ("lb/ft^3", 157.0875), ("1/°F", 1.8), ("N m", 1),
    ],
)  # fmt: skip
def test_conversion_factors(symbol, factor):
    assert find_unit(symbol).to_si(1) == pytest.approx(factor, rel=1e-6)


@pytest.mark.parametrize(
    ("symbol", "name"),
    [
        ("in", "inch"), ("ft", "foot"), ("mi", "mile"), ("lbf", "lbf"), ("kgf", "kgf"), ("psi", "psi"), ("km/h", "kmh"),
        ("mph", "mph"), ("knots", "knot"), ("degF", "degree_Fahrenheit"),
    ],
)  # fmt: skip
def test_the_definitions_agree_with_scipy(symbol, name):
    assert find_unit(symbol).scale == pytest.approx(getattr(constants, name), rel=1e-15, abs=0)


def test_temperatures_have_offsets():
    assert find_unit("degF").to_si(212) == pytest.approx(373.15)
    assert find_unit("°C").from_si(find_unit("F").to_si(-40)) == pytest.approx(-40)


@pytest.mark.parametrize(("symbol", "words"), [("psf", "unit of pressure"), ("furlong", "not a unit")])
def test_a_wrong_unit_is_named(symbol, words):
    with pytest.raises(FieldError, match=f"{words}.*such as ft or m"):
        Measure("ft", "m").find(symbol)


@pytest.mark.parametrize(
    ("number_format", "value", "text", "code"),
    [
        (Format("significant", 3), 1234.5, "1,230", "#,##0"),
        (Format("significant", 3), 654_283, "654,000", "#,##0"),
        (Format("significant", 3), 0.09996, "0.100", "#,##0.000"),
        (Format("significant", 2), 1.26e-9, "1.3e-9", "0.0E-0"),
        (Format("scientific", 3), 6.967e-4, "6.97e-4", "0.00E-0"),
        (Format("decimals", 1), -0.01, "0.0", "#,##0.0"),
        (Format("percent", 1), 0.395, "39.5%", "0.0%"),
    ],
)
def test_screen_and_workbook_show_the_same_digits(number_format, value, text, code):
    assert (number_format.text(value), number_format.excel(value)) == (text, code)


def test_quantities_follow_the_system():
    span = Format("decimals", 1, Measure("ft", "m"))
    assert [span.amount(213.36, system) for system in ("us", "si")] == ["700.0 ft", "213.4 m"]
    assert [span.amount(value) for value in (None, float("nan"), float("inf"))] == ["–", "–", "∞ m"]
