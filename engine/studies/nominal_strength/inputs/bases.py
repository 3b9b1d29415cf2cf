"""What a nominal strength can rest on. Each basis holds its own inputs alone, and checks that they fit together."""

from __future__ import annotations

import math
from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import FieldError, quoted
from engine.forms.correlations import Correlation, correlated_pairs
from engine.studies.nominal_strength.inputs.layouts import ALL_TESTS, FEWEST_TESTS, MOST_GROUPS, Variable, Verification
from engine.studies.nominal_strength.inputs.poles import VARIABLES, PoleInputs, label_of


@dataclass(frozen=True)
class Tests:
    key: str  # The input that they came from.
    groups: tuple[tuple[str, Array], ...]  # Each name, and its strengths.

    def check(self) -> None:
        for number, (name, values) in enumerate(self.groups):
            which = "" if name == ALL_TESTS else f" in the group {quoted(name)}"
            if number >= MOST_GROUPS:
                raise FieldError(f"There are more than the limit of {MOST_GROUPS} groups.", self.key)
            if len(values) < FEWEST_TESTS:
                message = f"Too few tests{which}: a limit needs at least {FEWEST_TESTS}, and there are {len(values)}."
                raise FieldError(message, self.key)
            if not 1e-30 < values.min() <= values.max() < 1e30:
                raise FieldError(f"The strengths{which} must lie between 1e-30 and 1e30.", self.key)
            if np.ptp(values) <= 1e-9 * values.max():
                message = f"The strengths{which} are all identical, so they show no scatter to set a limit from."
                raise FieldError(message, self.key)


@dataclass(frozen=True, kw_only=True)
class Summary:
    count: int
    mean: float
    cov: float


@dataclass(frozen=True, kw_only=True)
class DefaultBasis:
    mean: float
    covs: tuple[float, ...]  # Of the material, the fabrication, the model and all else.
    exclusion_limit: float

    @property
    def cov(self) -> float:
        """The root of the sum of the squares (ASCE Manual 111, Eq. 4-13)."""
        return math.hypot(*self.covs)

    def check(self) -> None:
        if self.cov == 0:
            raise FieldError("Enter at least one COV above 0, or choose a preset.", "cov_material")
        if 1 + NormalDist().inv_cdf(self.exclusion_limit) * self.cov <= 0:
            raise FieldError(f"A total COV of {self.cov:.3g} puts the nominal strength below zero.", "cov_material")


@dataclass(frozen=True, kw_only=True)
class ProofLoad:
    tested: int
    failed: int

    def check(self) -> None:
        if self.failed > self.tested:
            raise FieldError("More poles failed than were tested.", "failed")


@dataclass(frozen=True, kw_only=True)
class Simulation:
    material: PoleInputs
    variables: tuple[Variable, ...]
    correlations: tuple[Correlation, ...]
    verification: tuple[Verification, ...]
    entered_error: tuple[float, float]

    def varying(self) -> list[Variable]:
        return [variable for variable in self.variables if variable.cov > 0]

    def model_error(self) -> tuple[float, float]:
        """The mean and COV of tested ÷ predicted."""
        if not self.verification:
            return self.entered_error
        ratios = np.array([pair.tested / pair.predicted for pair in self.verification])
        return float(ratios.mean()), float(ratios.std(ddof=1) / ratios.mean())

    def pairs(self) -> dict[tuple[int, int], float]:
        """By position in `varying`. A correlation may name a variable by its key or by its label."""
        rows = [
            row.model_copy(update={"first": label_of(row.first), "second": label_of(row.second)})
            for row in self.correlations
        ]
        return correlated_pairs(rows, [VARIABLES[variable.name] for variable in self.varying()])

    def check(self) -> None:
        for position, variable in enumerate(self.variables):
            if variable.name not in self.material.VARYING:
                names = ", ".join(VARIABLES[name] for name in self.material.VARYING)
                raise FieldError(f"This pole's variables are: {names}.", "variables", position, "name")
        if len(self.verification) in (1, 2):
            raise FieldError("Enter at least 3 pairs, or none.", "verification")
        bias, cov = self.model_error()
        if not (0.1 <= bias <= 10 and cov < 1):
            message = "The tested and predicted strengths are too far apart. Are they in the same unit?"
            raise FieldError(message, "verification")
        if not (self.varying() or cov):
            raise FieldError("Nothing varies. Give at least one variable a COV.", "variables")
        self.pairs()
