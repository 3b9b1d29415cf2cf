"""The tables of `nominal-strength`, and the kinds of field that they share with its form."""

from __future__ import annotations

from typing import Annotated, Any

from engine.fields.base import Choice, Text
from engine.fields.numbers import FreeQuantity, Number, Quantity
from engine.forms.design import DISTRIBUTIONS
from engine.forms.wood import CLASS_FIELD, LENGTH_FIELD
from engine.inputs.model import Inputs
from engine.reporting import measures
from engine.studies.nominal_strength import poles
from engine.tables.layout import Column, Layout

ALL_TESTS = "All tests"
FEWEST_TESTS, MOST_TESTS, MOST_GROUPS = 3, 100_000, 100


def strength_field(label: str, help_text: str, **options: Any) -> FreeQuantity:
    kinds = (measures.STRESS, measures.FORCE, measures.SMALL_MOMENT)
    return FreeQuantity(
        label,
        f"{help_text} A stress, load or moment with its unit, or a plain number.",
        measures=kinds,
        above=0,
        **options,
    )


def cov_field(label: str, help_text: str, **options: Any) -> Number:
    return Number(label, help_text, at_least=0, below=1, fraction=True, **options)


def count_field(label: str, help_text: str, **options: Any) -> Number:
    return Number(label, help_text, whole=True, **options)


_GROUP = Column(
    Text("Group", "Each group is analysed by itself.", aliases=("series", "batch", "lot")),
    required=False,
    may_be_blank=True,
    is_group=True,
)
STRENGTH = strength_field(
    "Strength",
    "One test's result.",
    aliases=("mor", "modulus of rupture", "failure load", "breaking load", "load", "result", "value"),
)
_MOMENT = Quantity(
    "Moment",
    "At the groundline, at failure.",
    measure=measures.SMALL_MOMENT,
    above=0,
    aliases=("failure moment", "groundline moment"),
)
STRENGTHS = Layout("Test results", {"strength": Column(STRENGTH), "group": _GROUP}, most_rows=MOST_TESTS)
WOOD_TESTS = Layout(
    "Wood pole tests",
    {
        "length": Column(LENGTH_FIELD),
        "pole_class": Column(CLASS_FIELD),
        "moment": Column(_MOMENT),
        "group": _GROUP,
    },
    most_rows=MOST_TESTS,
)


class Variable(Inputs):
    name: Annotated[
        str, Choice("Variable", "A property of the pole. Those not listed are fixed.", options=poles.VARIABLES)
    ]
    distribution: Annotated[str, Choice("Distribution", "The shape of its scatter.", options=DISTRIBUTIONS)] = (
        "lognormal"
    )
    bias: Annotated[
        float, Number("Mean ÷ nominal", "Above 1 where the material beats its specification.", at_least=0.1, at_most=10)
    ] = 1
    cov: Annotated[
        float, Number("COV", "Its standard deviation over its mean.", at_least=0, at_most=0.6, fraction=True)
    ]
    sample_size: Annotated[
        int | None,
        count_field("Tests", "How many tests these figures rest on, for the 10% rule.", at_least=2, at_most=10**6),
    ] = None


class Verification(Inputs):
    predicted: Annotated[float, Number("Predicted", "The model's strength for a tested pole, in any unit.", above=0)]
    tested: Annotated[float, Number("Tested", "That pole's measured strength, in the same unit.", above=0)]
