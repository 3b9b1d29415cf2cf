"""What the inputs of `nominal-strength` must satisfy together."""

from __future__ import annotations

from statistics import NormalDist
from typing import TYPE_CHECKING

import numpy as np

from engine.basics.errors import FieldError, quoted
from engine.studies.nominal_strength import poles
from engine.studies.nominal_strength.parts import (
    ALL_TESTS,
    FEWEST_TESTS,
    MOST_GROUPS,
    STRENGTH,
)

if TYPE_CHECKING:
    from engine.studies.nominal_strength.inputs import StudyInputs


def check_together(inputs: StudyInputs) -> None:
    checks = {"tests": _check_tests, "simulation": _check_simulation, "default": _check_default}
    checks.get(inputs.method, _check_proof)(inputs)
    if (
        inputs.method != "proof-load"
        and inputs.design_value
        and STRENGTH.measure_of(getattr(inputs.design_value, "unit", None)) != inputs.measure
    ):
        wanted = f"a unit such as {inputs.measure.us} or {inputs.measure.si}" if inputs.measure else "no unit"
        raise FieldError(f"To match the strengths, it needs {wanted}.", "design_value")


def _check_proof(inputs: StudyInputs) -> None:
    if inputs.failed > (inputs.tested or 0):
        raise FieldError("More poles failed than were tested.", "failed")


def _check_default(inputs: StudyInputs) -> None:
    if inputs.default_cov == 0:
        raise FieldError("Enter at least one COV above 0, or choose a preset.", "cov_material")
    if 1 + NormalDist().inv_cdf(inputs.exclusion_limit) * inputs.default_cov <= 0:
        raise FieldError(
            f"A total COV of {inputs.default_cov:.3g} puts the nominal strength below zero.", "cov_material"
        )


def _check_tests(inputs: StudyInputs) -> None:
    key = "strengths" if inputs.entry == "strengths" else "wood_tests"
    if inputs.entry == "wood-tests" and inputs.material not in (None, "wood"):
        raise FieldError("Failure moments with a class are for wood alone.", "material")
    for number, (name, values) in enumerate(inputs.samples()):
        which = "" if name == ALL_TESTS else f" in the group {quoted(name)}"
        if number >= MOST_GROUPS:
            raise FieldError(f"There are more than the limit of {MOST_GROUPS} groups.", key)
        if len(values) < FEWEST_TESTS:
            raise FieldError(
                f"Too few tests{which}: a limit needs at least {FEWEST_TESTS}, and there are {len(values)}.", key
            )
        if not 1e-30 < values.min() <= values.max() < 1e30:
            raise FieldError(f"The strengths{which} must lie between 1e-30 and 1e30.", key)
        if np.ptp(values) <= 1e-9 * values.max():
            raise FieldError(
                f"The strengths{which} are all identical, so they show no scatter to set a limit from.", key
            )


def _check_simulation(inputs: StudyInputs) -> None:
    if inputs.material is None:
        raise FieldError("Choose the material to simulate.", "material")
    allowed = inputs.pole_inputs.VARYING
    for position, variable in enumerate(inputs.variables or ()):
        if variable.name not in allowed:
            names = ", ".join(f"{poles.VARIABLES[name]} ({name})" for name in allowed)
            raise FieldError(f"This pole's variables are: {names}.", "variables", position, "name")
    if len(inputs.verification) in (1, 2):
        raise FieldError("Enter at least 3 pairs, or none.", "verification")
    if not (0.1 <= inputs.model_error()[0] <= 10 and inputs.model_error()[1] < 1):
        raise FieldError(
            "The tested and predicted strengths are too far apart. Are they in the same unit?", "verification"
        )
    if not (inputs.varying() or inputs.model_error()[1]):
        raise FieldError("Nothing varies. Give at least one variable a COV.", "variables")
    inputs.pairs()
