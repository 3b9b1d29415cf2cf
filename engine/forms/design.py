"""The inputs that describe a pole designed to a code's load and strength factors."""

from __future__ import annotations

from statistics import NormalDist
from typing import Annotated, Any

from engine.basics.errors import FieldError
from engine.fields.base import Choice, Text
from engine.fields.numbers import Number, NumberList
from engine.inputs.model import Inputs

LOAD_FACTOR = Number("Load factor", "Multiplies the load of the design wind.", at_least=0.01, at_most=100)
STRENGTH_COV = Number(
    "Strength COV",
    "The scatter of strength (standard deviation ÷ mean): about 0.169 for wood and 0.087 for steel.",
    at_least=0.001,
    below=1,
    fraction=True,
)
EXCLUSION_LIMIT = Number(
    "Exclusion limit",
    "The fraction of poles weaker than the nominal strength: 0.5 for a median, 0.05 for a 5% limit. 1/3000 works too.",
    at_least=1e-9,
    below=1,
    fraction=True,
)
DISTRIBUTIONS = {"normal": "Normal", "lognormal": "Lognormal", "weibull": "Weibull"}
WIND_COVS = NumberList(
    "Wind COVs",
    "How much the year's highest wind speed varies (standard deviation ÷ mean). Most sites lie from 0.10 to 0.30.",
    item=Number("Wind COV", "", at_least=0.001, below=1, fraction=True),
    most=50,
    group="Wind",
)
DESIGN_MRI = Number(
    "Design MRI",
    "The mean recurrence interval of the design wind: 50 for the 50-year wind.",
    at_least=2,
    at_most=1_000_000,
    suffix="years",
    group="Wind",
)


def check_nominal_positive(distribution: str, cov: float, limit: float, *path: str | int) -> None:
    """A normal strength has Rn = mean·(1 + z·COV), which a wide scatter and a low limit take below zero."""
    if distribution == "normal" and 1 + NormalDist().inv_cdf(limit) * cov <= 0:
        raise FieldError(
            f"A normal strength with a COV of {cov:g} is below zero at an exclusion limit of {limit:g}. "
            "Lower the COV, raise the exclusion limit, or choose a lognormal or Weibull strength.",
            *path,
        )


class Design(Inputs):
    name: Annotated[str, Text("Name", "Labels this design in the results.")]
    load_factor: Annotated[float, LOAD_FACTOR]
    strength_factor: Annotated[
        float, Number("Strength factor", "Multiplies the nominal strength.", at_least=0.01, at_most=100)
    ]
    strength_cov: Annotated[float, STRENGTH_COV]
    exclusion_limit: Annotated[float, EXCLUSION_LIMIT]
    distribution: Annotated[
        str, Choice("Distribution", "The shape of the scatter of strength.", options=DISTRIBUTIONS)
    ] = "normal"

    def check(self) -> None:
        check_nominal_positive(self.distribution, self.strength_cov, self.exclusion_limit, "strength_cov")


def wood(name: str, load_factor: float, strength_factor: float) -> dict[str, Any]:
    """Dagher's wood pole: the nominal strength is the mean."""
    factors = {"load_factor": load_factor, "strength_factor": strength_factor}
    return {"name": name, **factors, "strength_cov": 0.169, "exclusion_limit": 0.5, "distribution": "normal"}


def steel(name: str, load_factor: float, strength_factor: float, exclusion_limit: float = 0.05) -> dict[str, Any]:
    """Dagher's steel pole, which differs only in its scatter and its nominal strength."""
    return wood(name, load_factor, strength_factor) | {"strength_cov": 0.087, "exclusion_limit": exclusion_limit}
