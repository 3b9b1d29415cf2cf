"""The parser of typed formulas."""

import math
import operator

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.basics.errors import FieldError
from engine.studies.limit_state.inputs.formula import DEEPEST, LONGEST, parse

VALUES = {"x": 1.5, "wind": -2.0}
OPERATORS = {"+": (operator.add, 1), "-": (operator.sub, 1), "*": (operator.mul, 2), "/": (operator.truediv, 2)}


def value_of(text):
    return parse(text, list(VALUES)).evaluate(VALUES)


def joined(left, symbol, right):
    """Text, value and precedence, with only the brackets that school algebra needs."""
    work, rank = OPERATORS[symbol]
    first, second = (
        f"({part[0]})" if part[2] < least else part[0] for part, least in ((left, rank), (right, rank + 1))
    )
    with np.errstate(all="ignore"):
        return f"{first} {symbol}{second}", work(np.float64(left[1]), right[1]), rank


leaves = st.sampled_from([(*item, 3) for item in VALUES.items()]) | st.floats(0, 1e6).map(lambda x: (repr(x), x, 3))
trees = st.recursive(
    leaves,
    lambda inner: (
        st.builds(joined, inner, st.sampled_from(list(OPERATORS)), inner)
        | inner.map(lambda part: (f"-abs({part[0]})", -abs(part[1]), 3))
    ),
    max_leaves=20,
)


@given(trees)
def test_a_printed_tree_reads_back_to_its_value(tree):
    np.testing.assert_equal(value_of(tree[0]) + 0.0, tree[1] + 0.0)


@given(st.text(max_size=30) | st.lists(st.sampled_from([*"x()+-*/^,.1e ", "min", "sqrt", "**"])).map("".join))
def test_any_text_gives_a_number_or_a_pointed_error(text):
    try:
        outcome = value_of(text)
    except FieldError as error:
        outcome = str(error)
    assert "»" in outcome if isinstance(outcome, str) else isinstance(outcome, float)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-x^2", -2.25),
        ("2**3^2", 512),
        ("2^-1*4", 2),
        ("max(1, x, wind) − min(x, 3) × 2", -1.5),
        ("log(exp(2)) + sqrt(4) + sin(pi/2) + cos(0) + tan(1)", 6 + math.tan(1)),
        ("+".join("x" * (LONGEST // 2)), 1.5 * (LONGEST // 2)),
        ("(" * DEEPEST + "x" + ")" * DEEPEST, 1.5),
    ],
    ids=range(7),
)
def test_precedence_functions_and_the_largest_sizes(text, value):
    assert value_of(text) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("x - wnid", r"Did you mean wind.*character 5: x - »wnid"),
        ("2x", "operator such as . is missing.*2»x"),
        ("3*(x+1", r"never closed.*3\*»\("),
        ("x < 3", "margin alone"),
        ("1,5*x", "decimals with a point"),
        ("x.real", "not allowed"),
        ("open('a')", "not a function"),
        ("x +", "missing"),
        ("1e999", "too large"),
        ("(" * 2000 + "x", "nest only 50"),
        ("-" * 2000 + "x", "nest only 50"),
        ("x" * 5001, "at most 5,000"),
    ],
    ids=range(12),
)
def test_a_mistake_is_pointed_at(text, words):
    with pytest.raises(FieldError, match=words):
        value_of(text)
