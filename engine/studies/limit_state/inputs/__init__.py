"""Inputs of `limit-state`."""

from __future__ import annotations

from typing import Annotated

from engine.basics.errors import FieldError, quoted
from engine.fields.base import Choice, Text, among
from engine.fields.numbers import Number
from engine.forms.correlations import Correlation, correlated_pairs, correlations_field
from engine.forms.sampling import max_samples_field, seed_field, target_cov_field
from engine.inputs.model import Inputs, Rows
from engine.studies.limit_state.inputs.formula import LONGEST, NAME, RESERVED, Formula, parse

MOST_VARIABLES = 100
METHODS = {
    "form": "FORM",
    "sorm": "SORM",
    "monte-carlo": "Monte Carlo",
    "importance-sampling": "Importance sampling",
    "subset": "Subset simulation",
}
FAMILIES = ("normal", "lognormal", "gumbel", "weibull", "uniform", "exponential", "gamma")
_SAMPLED = among("method", "monte-carlo", "importance-sampling", "subset")


class Variable(Inputs):
    name: Annotated[str, Text("Name", "As the formula spells it.", longest=40, aliases=("variable",))]
    distribution: Annotated[
        str,
        Choice(
            "Distribution",
            "Lognormal suits a strength, and Gumbel a year's highest wind. An exponential starts at mean − SD.",
            options={name: name.title() for name in FAMILIES},
        ),
    ] = "normal"
    mean: Annotated[float, Number("Mean", "In any units that agree.", at_least=-1e100, at_most=1e100)]
    sd: Annotated[
        float,
        Number(
            "SD",
            "The standard deviation. 0 makes a constant.",
            at_least=0,
            at_most=1e100,
            aliases=("std", "sigma", "standard deviation"),
        ),
    ]

    def check(self) -> None:
        if not NAME.fullmatch(self.name):
            raise FieldError("Use letters, digits and _ alone, starting with a letter.", "name")
        if self.name in RESERVED:
            raise FieldError(f"{quoted(self.name)} already has a meaning in formulas.", "name")
        if 0 < self.sd < 1e-7 * abs(self.mean):
            raise FieldError("This is too small beside the mean to compute with. Enter 0 for a constant.", "sd")
        if self.sd and self.distribution in ("lognormal", "weibull", "gamma"):
            if self.mean <= 0:
                raise FieldError(f"A {self.distribution} variable needs a mean above 0.", "mean")
            if not 1e-4 <= self.sd / self.mean <= 10:
                raise FieldError("For this distribution it must be from 0.0001 to 10 times the mean.", "sd")


class StudyInputs(Inputs):
    formula: Annotated[
        str,
        Text(
            "Formula g",
            "Strength less load, such as R - S: it fails at 0 or below. Use your variables, + - * / ^, pi, sqrt, exp, "
            "log, sin, cos, tan, abs, min and max.",
            longest=LONGEST,
            refers_to="variables",
            is_formula=True,
            group="Limit state",
        ),
    ]
    variables: Annotated[
        tuple[Variable, ...],
        Rows(
            "Variables",
            "A row for each name in the formula, with its mean and its scatter.",
            model=Variable,
            most=MOST_VARIABLES,
            unique="name",
        ),
    ]
    correlations: Annotated[tuple[Correlation, ...], correlations_field()] = ()
    method: Annotated[
        str,
        Choice(
            "Method",
            "Importance sampling suits most formulas, and subset simulation those with min or max. FORM and SORM "
            "are quick approximations.",
            options=METHODS,
            more=True,
            group="Method",
        ),
    ] = "form"
    target_cov: Annotated[float, target_cov_field(_SAMPLED)] = 0.01
    max_samples: Annotated[int, max_samples_field(_SAMPLED)] = 100_000_000
    seed: Annotated[int, seed_field(None)] = 1

    @property
    def is_sampled(self) -> bool:
        return self.method not in ("form", "sorm")

    def parsed(self) -> Formula:
        return parse(self.formula, [variable.name for variable in self.variables])

    def varying(self) -> list[Variable]:
        return [variable for variable in self.variables if variable.sd > 0]

    def check(self) -> None:
        names = [variable.name for variable in self.varying()]
        if not self.parsed().names.intersection(names):
            raise FieldError("It holds no variable that varies, so there is no probability to find.", "formula")
        correlated_pairs(self.correlations, names)


# Sampling checks the straight-line approximation of FORM, and takes about as long on an ordinary formula.
STARTING_INPUTS = {"method": "importance-sampling"}
