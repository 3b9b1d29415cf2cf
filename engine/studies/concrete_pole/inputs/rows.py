"""The limit states and variables of `concrete-pole`, and the rows of its tables."""

from __future__ import annotations

from typing import Annotated

from engine.fields.base import Choice
from engine.fields.numbers import FreeQuantity, Number
from engine.inputs.model import Inputs
from engine.reporting.measures import AREA, FORCE, LENGTH, LINE_LOAD, MOMENT, PRESSURE, SPEED

STATES = {
    name: name.title() for name in ("compression", "tension", "cracking", "deflection", "stability", "bending", "shear")
}
PUBLISHED_STATES = ("compression", "tension", "deflection", "stability")
COLLAPSE_STATES = ("stability", "bending", "shear")
# The thesis's Tables 3.2 to 3.5, whose COVs of 0.30 and 0.36 are misprints. Each is a field of `Scatter`.
VARIABLES = {
    "depth": ("Depth", "normal", 0.04),
    "breadth": ("Breadth", "normal", 0.04),
    "flange": ("Flange or wall", "normal", 0.04),
    "web": ("Web", "normal", 0.04),
    "concrete_strength": ("Concrete strength", "lognormal", 0.2),
    "tendon_strength": ("Tendon strength", "lognormal", 0.15),
    "tendon_area": ("Tendon area", "normal", 0.036),
    "prestress_kept": ("Prestress kept", "normal", 0.05),
    "modulus": ("Modulus", "normal", 0.156),
    "wind": ("Wind pressure", "gumbel", 0.37),
    "wire_wind": ("Wind on wires (thesis)", "gumbel", 0.37),
    "vertical_load": ("Vertical load", "normal", 0.15),
    "torsion": ("Torsion", "normal", 0.0),
}
_SWEPT_MEASURES = (LENGTH, MOMENT, FORCE, PRESSURE, SPEED, AREA, LINE_LOAD)
_FAMILIES = {name: name.title() for name in ("normal", "lognormal", "gumbel", "weibull")}


class Variable(Inputs):
    name: Annotated[
        str, Choice("Variable", "Its mean is entered above.", options={key: row[0] for key, row in VARIABLES.items()})
    ]
    distribution: Annotated[
        str | None, Choice("Distribution", "Empty keeps the usual one.", options=_FAMILIES, blank="Usual")
    ] = None
    cov: Annotated[
        float, Number("COV", "Standard deviation ÷ mean. 0 fixes it at its mean.", at_least=0, at_most=1, fraction=True)
    ]


class Option(Inputs):
    value: Annotated[float, FreeQuantity("Value", "With its unit, such as 400 mm or 16 in.", measures=_SWEPT_MEASURES)]
    cost: Annotated[float | None, Number("Initial cost", "Of a pole with this value.", at_least=0, at_most=1e15)] = None


class Loss(Inputs):
    limit_state: Annotated[str, Choice("Limit state", "One of those that are checked.", options=STATES)]
    loss: Annotated[float, Number("Loss", "What one such failure costs, at today's prices.", above=0, at_most=1e15)]
