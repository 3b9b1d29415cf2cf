"""The tables of `nominal-strength`, and the kinds of field that they share with its form."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.basics.errors import FieldError
from engine.basics.units import System, find_unit
from engine.fields.base import Choice, Text
from engine.fields.numbers import Amount, FreeQuantity, Number, Quantity
from engine.forms.correlations import Correlation
from engine.forms.design import DISTRIBUTIONS
from engine.forms.wood import CLASS_FIELD, LENGTH_FIELD
from engine.inputs.model import Inputs
from engine.inputs.named import NameOf, names_in
from engine.mechanics.poles.sections import wood_moment
from engine.mechanics.poles.wood_catalogue import wood_size
from engine.reporting import measures
from engine.studies.nominal_strength.inputs import poles
from engine.tables.dataset import Dataset
from engine.tables.layout import Column, Columns, Layout
from engine.tables.missing import sentinels

ALL_TESTS = "All tests"
FEWEST_TESTS, MOST_TESTS, MOST_GROUPS = 3, 100_000, 100
UNITS = {
    symbol: f"{symbol.replace('*', '·')} ({kind})"
    for kind, symbols in (("load", "lbf kip N daN kN kgf"), ("stress", "psi ksi MPa"), ("moment", "lbf*ft kip*ft kN*m"))
    for symbol in symbols.split()
}


def strength_field(label: str, help_text: str, **options: Any) -> FreeQuantity:
    kinds = (measures.STRESS, measures.FORCE, measures.SMALL_MOMENT)
    help_text += " A stress, load or moment with its unit, or a plain number."
    return FreeQuantity(label, help_text, measures=kinds, above=0, **options)


def cov_field(label: str, help_text: str, **options: Any) -> Number:
    return Number(label, help_text, at_least=0, below=1, fraction=True, **options)


def count_field(label: str, help_text: str, **options: Any) -> Number:
    return Number(label, help_text, whole=True, **options)


_GROUP = Column(
    Text("Group", "Each group is analysed by itself.", aliases=("series", "batch", "lot")),
    required=False,
    may_be_blank=True,
    is_group=True,
    most_groups=MOST_GROUPS,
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


def _without_result(tests: Columns) -> Iterator[tuple[Mask, str]]:
    values = tests.numbers("moment" if "moment" in tests.columns else "strength")
    is_code = sentinels(values, may_be_low=True) | sentinels(values, *STRENGTH.measures, may_be_low=True)
    yield np.isnan(values), "a test with no result"
    yield (values == 0) | is_code, "a test with no result, marked by 0 or a code such as -99 or 9999"


STRENGTHS = Layout(
    "Test results",
    {"strength": Column(STRENGTH, may_be_missing=True), "group": _GROUP},
    left_out=_without_result,
    most_rows=MOST_TESTS,
)
WOOD_TESTS = Layout(
    "Wood pole tests",
    {
        "length": Column(LENGTH_FIELD),
        "pole_class": Column(CLASS_FIELD),
        "moment": Column(_MOMENT, may_be_missing=True),
        "group": _GROUP,
    },
    left_out=_without_result,
    most_rows=MOST_TESTS,
)


def with_unit(given: Dataset | Amount, symbol: str) -> Dataset | Amount:
    """Takes plain numbers to be in this unit. Strengths that have a unit keep it."""
    unit = find_unit(symbol)
    assert unit is not None
    if isinstance(given, Amount):
        return given if given.unit else Amount.of(unit.to_si(float(given)), unit)
    if "strength" in given.units:
        return given
    columns = {**given.columns, "strength": unit.to_si(given.columns["strength"])}
    return replace(given, columns=columns, units={**given.units, "strength": unit})


def grouped(tests: Dataset) -> tuple[tuple[str, Array], ...]:
    return tuple((name, columns["strength"]) for name, columns in tests.split("group", ALL_TESTS))


def with_ruptures(tests: Dataset, species: str) -> Dataset:
    """Adds strengths in Pa: each moment over the groundline section modulus of the smallest pole of its class."""
    moduli = {}
    keys = list(zip(tests.columns["length"].tolist(), tests.columns["pole_class"], strict=True))
    for key in dict.fromkeys(keys):
        try:
            size = wood_size(species, *key)
        except FieldError as error:
            column = "length" if error.path == ("length",) else "pole_class"
            raise FieldError(str(error), "wood_tests", int(tests.rows[keys.index(key)]) - 1, column) from None
        moduli[key] = wood_moment(1.0, size.circumference(size.height))
    strengths = tests.columns["moment"] / np.array([moduli[key] for key in keys])
    return replace(tests, columns={**tests.columns, "strength": strengths})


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
        count_field(
            "Tests", "How many tests these figures rest on. A run says if that is too few.", at_least=2, at_most=10**6
        ),
    ] = None


@dataclass(frozen=True, eq=False, kw_only=True)
class _VariableName(NameOf):
    """A project may hold a variable's key or its label. People see the label."""

    def to_text(self, stored: Any, system: System) -> str:
        return self.listed(super().to_text(stored, system))

    def listed(self, value: Any) -> str:
        return poles.label_of(value)


def _variable_labels(inputs: Mapping[str, Any]) -> list[str]:
    return [poles.label_of(name) for name in names_in("variables")(inputs)]


class VariablePair(Correlation):
    first: Annotated[str, _VariableName("First", "One of the variables.", names=_variable_labels)]
    second: Annotated[str, _VariableName("Second", "Another of the variables.", names=_variable_labels)]


class Verification(Inputs):
    predicted: Annotated[float, Number("Predicted", "The model's strength for a tested pole, in any unit.", above=0)]
    tested: Annotated[float, Number("Tested", "That pole's measured strength, in the same unit.", above=0)]
