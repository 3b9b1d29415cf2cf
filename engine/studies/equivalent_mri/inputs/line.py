"""The models inside the inputs of `equivalent-mri`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Annotated

import numpy as np

from engine.basics.errors import FieldError
from engine.fields.base import Choice, Text
from engine.fields.numbers import Number, Quantity
from engine.inputs.model import Inputs
from engine.reporting import measures
from engine.studies.equivalent_mri.inputs.layouts import DISTRICT
from engine.tables.layout import Column, Columns, Fault, Layout


def _diameter(label: str, help_text: str) -> Quantity:
    return Quantity(label, help_text, measure=measures.SMALL_LENGTH, at_least=0.02, at_most=10)


class Pole(Inputs):
    height: Annotated[float, Quantity("Height", "Above the ground.", measure=measures.LENGTH, at_least=1, at_most=200)]
    diameter_top: Annotated[float, _diameter("Top diameter", "The width that the wind sees at the top.")]
    diameter_base: Annotated[float, _diameter("Base diameter", "The width at the groundline.")]
    force_coefficient: Annotated[
        float, Number("Force coefficient", "The pole's drag coefficient Cf.", at_least=0, at_most=5)
    ] = 1

    def check(self) -> None:
        if self.diameter_top > self.diameter_base * (1 + 1e-9):
            raise FieldError("The top is wider than the base.", "diameter_top")


class Attachment(Inputs):
    wire: Annotated[
        str,
        Choice(
            "Wire",
            "A conductor takes each of the study's conductors in turn.",
            options={"conductor": "Conductor", "shield": "Shield"},
        ),
    ]
    height: Annotated[float, Quantity("Height", "Above the ground.", measure=measures.LENGTH, above=0)]
    offset: Annotated[
        float,
        Quantity(
            "Offset",
            "From the pole's centre, positive toward the inside of the angle.",
            measure=measures.LENGTH,
            at_least=-50,
            at_most=50,
        ),
    ] = 0
    count: Annotated[int, Number("Wires", "The number of wires in the bundle.", at_least=1, at_most=12, whole=True)] = 1


def _limit(label: str, help_text: str) -> Number:
    return Number(
        label, f"{help_text}, as a fraction of each wire's rated strength.", above=0, at_most=1, fraction=True
    )


class TensionLimits(Inputs):
    name: Annotated[str, Text("Name", "Labels this set of limits in the results.")]
    loaded: Annotated[float, _limit("Loaded", "In the district's weather, initial")]
    initial: Annotated[float, _limit("Initial", "Bare at the district's temperature, as strung")]
    final: Annotated[float, _limit("Final", "Bare at the district's temperature, after creep or stretch")]


def _factor(label: str, help_text: str) -> Number:
    return Number(label, help_text, at_least=0.1, at_most=10)


class OwnFactors(Inputs):
    vertical: Annotated[float, _factor("Vertical", "On weight and ice.")] = 1.5
    wind: Annotated[float, _factor("Wind", "On wind across the line.")] = 2.5
    tension: Annotated[float, _factor("Tension", "On the transverse part of wire tension.")] = 1.65
    longitudinal: Annotated[float, _factor("Longitudinal", "On unbalanced tension along the line.")] = 1.1
    dead_end: Annotated[float, _factor("Dead-end", "On tension at a dead-end.")] = 1.65
    strength: Annotated[float, _factor("Strength, district", "The strength factor under the district load.")] = 1
    extreme_strength: Annotated[
        float, _factor("Strength, extreme", "The strength factor under extreme wind and ice.")
    ] = 1


def _check_moments(table: Columns) -> Iterator[Fault]:
    districts = table.columns["district"]
    is_design = np.array([bool(name) for name in districts.names])[districts.codes]
    has_wind, has_ice = (~np.isnan(table.numbers(key)) for key in ("wind", "ice"))
    yield is_design & (has_wind | has_ice), "district", "A row for a district takes no wind or ice."
    yield ~is_design & ~has_wind, "wind", "Give a district, or a wind."


MOMENTS = Layout(
    "Base moments",
    {
        "structure": Column(Text("Structure", "The structure that the moment is for.")),
        "district": Column(
            replace(DISTRICT, help="For the factored Rule 250B moment. Empty in other rows."), may_be_blank=True
        ),
        "wind": Column(
            Quantity(
                "Wind",
                "The gust, or the concurrent wind in a row with ice.",
                measure=measures.SPEED,
                at_least=0,
                at_most=300,
            ),
            may_be_blank=True,
        ),
        "ice": Column(
            Quantity(
                "Ice",
                "Radial ice. Empty for the extreme wind on bare wires.",
                measure=measures.SMALL_LENGTH,
                at_least=0,
                at_most=1,
            ),
            required=False,
            may_be_blank=True,
        ),
        "moment": Column(
            Quantity("Moment", "At the base.", measure=measures.MOMENT, above=0, aliases=("base moment",))
        ),
    },
    _check_moments,
    most_rows=100_000,
)
