import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.basics.errors import FieldError
from engine.basics.units import Measure
from engine.fields.numbers import Number, NumberList, Quantity

COV = Number("COV", "", above=0, below=1, fraction=True)
COUNT = Number("Count", "", at_least=0, whole=True)
SPAN = Quantity("Span", "", measure=Measure("ft", "m"), above=0)
ANGLES = NumberList("Angles", "", item=Number("Angle", "", at_least=0), most=9)


def typed(field, text, system="us"):
    return field.read(field.from_text(text, system))


@pytest.mark.parametrize(
    ("field", "text", "value"),
    [
        (COV, " 0.169 ", 0.169), (COV, "16.9%", 0.169), (COV, "1/3,000", 1 / 3000), (COV, ".5", 0.5),
        (COUNT, "1e9", 10**9), (COUNT, "1,000", 1000), (SPAN, "700", 213.36), (SPAN, "12 m", 12),
        (SPAN, "3/8 in", 0.009525), (SPAN, "1,000.0", 304.8), (ANGLES, "45, 0; 15 90", (0, 15, 45, 90)),
        (ANGLES, "0,15,45", (0, 15, 45)), (ANGLES, "0.1,0.2", (0.1, 0.2)), (COV, "0,25", 0.25),
        (SPAN, "1,500", 457.2),
    ],
)  # fmt: skip
def test_what_people_type(field, text, value):
    assert typed(field, text) == pytest.approx(value)


@pytest.mark.parametrize(
    ("field", "text", "words"),
    [
        (COV, "16.9", "for 16.9%, type 0.169"), (COV, "0,2,5", "not a number"), (COV, "0.2 m", "no unit"),
        (COV, "nan", "not a number"), (COV, "1/0", "zero"), (COV, "1e999", "too large"), (COUNT, "2.5", "whole"),
        (SPAN, "1,50,0", "not a number"), (SPAN, "12 psf", "unit of pressure"), (SPAN, "-3", "above 0 ft"),
        (SPAN, "1 1/2 1/4 in", "not a unit"), (ANGLES, "0,25", "comma"), (ANGLES, "0,25; 0,5", "comma"),
        (ANGLES, "5, 5", "twice"),
    ],
)  # fmt: skip
def test_doubtful_text_is_refused_with_its_cause(field, text, words):
    with pytest.raises(FieldError, match=words):
        typed(field, text)


@pytest.mark.parametrize("stored", [True, float("nan"), float("inf"), [1], {}, 10**400])
def test_json_values_that_are_not_numbers(stored):
    with pytest.raises(FieldError):
        COUNT.read(stored)


def test_a_quantity_is_kept_as_given_and_needs_its_unit():
    assert [SPAN.from_text(text, "si") for text in ("12", "40 ft")] == ["12 m", "40 ft"]
    assert [SPAN.to_text("12 m", system) for system in ("us", "si")] == ["39.3701", "12"]
    with pytest.raises(FieldError, match="needs its unit"):
        SPAN.read(700)


@given(st.sampled_from([COV, COUNT, SPAN, ANGLES]), st.text() | st.text("0123456789.,;e-/% mft"))
def test_any_text_is_read_or_refused_and_reads_the_same_once_redisplayed(field, text):
    stored = field.from_text(text, "us")
    shown = field.to_text(stored, "us")
    try:
        value = field.read(stored)
    except FieldError:
        assert shown or not text.strip(" ,;").strip() or not stored
    else:
        assert typed(field, shown) == pytest.approx(value, rel=1e-5, abs=1e-9)
