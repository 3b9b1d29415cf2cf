"""Inputs, presets and sketch of `nominal-strength`."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from engine.basics.arrays import Array
from engine.basics.catalogues import example_studies
from engine.basics.errors import FieldError
from engine.basics.units import Measure
from engine.fields.base import Choice, Condition, among
from engine.fields.numbers import Number
from engine.forms.correlations import Correlation, correlated_pairs, correlations_field
from engine.forms.design import EXCLUSION_LIMIT, STRENGTH_COV
from engine.forms.sampling import seed_field
from engine.forms.wood import SPECIES_FIELD
from engine.inputs.model import Inputs, Nested, Preset, Rows
from engine.inputs.records import Records
from engine.mechanics.poles.sections import wood_moment
from engine.mechanics.poles.wood_catalogue import wood_size
from engine.reporting import measures
from engine.studies.nominal_strength import poles
from engine.studies.nominal_strength.checks import check_together
from engine.studies.nominal_strength.parts import (
    ALL_TESTS,
    FEWEST_TESTS,
    MOST_TESTS,
    STRENGTH,
    STRENGTHS,
    WOOD_TESTS,
    Variable,
    Verification,
    count_field,
    cov_field,
    strength_field,
)
from engine.studies.nominal_strength.sketch import sketches
from engine.tables.dataset import Dataset

__all__ = ["PRESETS", "StudyInputs", "sketches"]

_BASIS, _TESTS, _LIMIT, _MODEL, _TRIALS = "Basis", "Tests", "Limit", "Model error", "Trials"
_SIMULATED, _DEFAULT, _PROOF = (among("method", name) for name in ("simulation", "default", "proof-load"))


def _entered(*entries: str) -> Condition:
    return lambda inputs: inputs.get("method") == "tests" and inputs.get("entry") in entries


def _pole(label: str, model: type[Inputs], material: str) -> Nested:
    return Nested(
        label,
        "Presets holds an example.",
        model=model,
        needed=True,
        when=lambda inputs: _SIMULATED(inputs) and inputs.get("material") == material,
    )


class StudyInputs(Inputs):
    method: Annotated[
        str,
        Choice(
            "Method",
            "The three methods of ASCE Manual 111, and proof loading.",
            options={
                "tests": "Tests of whole poles",
                "simulation": "Mechanics with Monte Carlo",
                "default": "Default basis",
                "proof-load": "Proof loading",
            },
            group=_BASIS,
        ),
    ] = "tests"
    material: Annotated[
        str | None,
        Choice(
            "Material",
            "Chooses the model to simulate. For tests of wood the manual prefers the rank method.",
            options={"wood": "Wood", "steel": "Steel", "concrete": "Spun prestressed concrete", "frp": "FRP"},
            group=_BASIS,
            when=among("method", "tests", "simulation"),
            blank="Not stated",
        ),
    ] = None
    entry: Annotated[
        str,
        Choice(
            "Entered as",
            "Failure moments of wood poles give the adjusted groundline modulus of rupture.",
            options={
                "strengths": "Each test's strength",
                "wood-tests": "Wood failure moments, with class",
                "summary": "Count, mean and COV alone",
            },
            group=_TESTS,
            when=among("method", "tests"),
        ),
    ] = "strengths"
    strengths: Annotated[
        Dataset | None,
        Records(
            "Strengths",
            "A row for each pole tested to failure.",
            layouts={"": STRENGTHS},
            group=_TESTS,
            when=_entered("strengths"),
            needed=True,
        ),
    ] = None
    species: Annotated[str | None, replace(SPECIES_FIELD, group=_TESTS, when=_entered("wood-tests"), needed=True)] = (
        None
    )
    wood_tests: Annotated[
        Dataset | None,
        Records(
            "Wood tests",
            "A row for each pole tested to failure.",
            layouts={"": WOOD_TESTS},
            group=_TESTS,
            when=_entered("wood-tests"),
            needed=True,
        ),
    ] = None
    count: Annotated[
        int | None,
        count_field(
            "Number of tests",
            "How many poles were tested.",
            at_least=FEWEST_TESTS,
            at_most=MOST_TESTS,
            group=_TESTS,
            when=_entered("summary"),
            needed=True,
        ),
    ] = None
    mean: Annotated[
        float | None,
        strength_field(
            "Mean strength",
            "The best estimate.",
            group="Strength",
            when=lambda inputs: _DEFAULT(inputs) or _entered("summary")(inputs),
            needed=True,
        ),
    ] = None
    cov: Annotated[float | None, replace(STRENGTH_COV, group="Strength", when=_entered("summary"), needed=True)] = None
    cov_material: Annotated[
        float, cov_field("Material COV", "From tests of the material.", group="Strength", when=_DEFAULT)
    ] = 0
    cov_fabrication: Annotated[
        float, cov_field("Fabrication COV", "From tolerances and processes.", group="Strength", when=_DEFAULT)
    ] = 0
    cov_model: Annotated[
        float, cov_field("Model COV", "From the accuracy of the strength model.", group="Strength", when=_DEFAULT)
    ] = 0
    cov_other: Annotated[
        float, cov_field("Other COV", "From handling, deterioration and the like.", group="Strength", when=_DEFAULT)
    ] = 0
    tested: Annotated[
        int | None,
        count_field(
            "Poles tested",
            "How many were loaded to the proof load.",
            at_least=1,
            at_most=10**9,
            group="Proof load",
            when=_PROOF,
            needed=True,
        ),
    ] = None
    failed: Annotated[
        int, count_field("Poles that failed", "How many broke under it.", at_least=0, group="Proof load", when=_PROOF)
    ] = 0
    wood: Annotated[poles.Wood | None, _pole("Wood pole", poles.Wood, "wood")] = None
    steel: Annotated[poles.Steel | None, _pole("Steel pole", poles.Steel, "steel")] = None
    concrete: Annotated[poles.Concrete | None, _pole("Concrete pole", poles.Concrete, "concrete")] = None
    frp: Annotated[poles.Frp | None, _pole("FRP pole", poles.Frp, "frp")] = None
    variables: Annotated[
        tuple[Variable, ...] | None,
        Rows(
            "Variables",
            "What varies from pole to pole.",
            model=Variable,
            most=20,
            unique="name",
            when=_SIMULATED,
            needed=True,
        ),
    ] = None
    correlations: Annotated[tuple[Correlation, ...], correlations_field(_SIMULATED)] = ()
    model_bias: Annotated[
        float,
        Number(
            "Tested ÷ predicted",
            "The model's mean bias.",
            at_least=0.1,
            at_most=10,
            group=_MODEL,
            when=lambda inputs: _SIMULATED(inputs) and not inputs.get("verification"),
        ),
    ] = 1
    model_cov: Annotated[
        float,
        cov_field(
            "Its COV",
            "The model's scatter.",
            group=_MODEL,
            when=lambda inputs: _SIMULATED(inputs) and not inputs.get("verification"),
        ),
    ] = 0
    verification: Annotated[
        tuple[Verification, ...],
        Rows(
            "Verification",
            "Pairs of predicted and tested strengths, which then set the model's bias and COV.",
            model=Verification,
            fewest=0,
            most=10_000,
            when=_SIMULATED,
            blank="None",
        ),
    ] = ()
    trials: Annotated[
        int,
        count_field(
            "Trials",
            "How many samples of poles to simulate.",
            at_least=2,
            at_most=1_000_000,
            group=_TRIALS,
            when=_SIMULATED,
        ),
    ] = 400
    trial_size: Annotated[
        int,
        count_field(
            "Poles in a trial",
            "The manual advises 200 to 500.",
            at_least=50,
            at_most=5000,
            group=_TRIALS,
            when=_SIMULATED,
        ),
    ] = 500
    seed: Annotated[int, seed_field(_SIMULATED, _TRIALS)] = 1
    exclusion_limit: Annotated[
        float, replace(EXCLUSION_LIMIT, at_least=1e-6, below=None, at_most=0.5, group=_LIMIT)
    ] = 0.05
    confidence: Annotated[
        float,
        Number(
            "Confidence",
            "That the limit is on the safe side. The manual uses 0.75 or 0.5.",
            at_least=0.5,
            at_most=0.999,
            fraction=True,
            group=_LIMIT,
            when=lambda inputs: not _DEFAULT(inputs),
        ),
    ] = 0.75
    design_value: Annotated[
        float | None,
        strength_field(
            "Design value",
            "The results give the fraction of poles weaker than it.",
            group=_LIMIT,
            when=lambda inputs: not _PROOF(inputs),
            blank="None",
        ),
    ] = None

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        described = [name for name in ("wood", "steel", "concrete", "frp") if stored.get(name)]
        found = {"material": described[0]} if len(described) == 1 else {}
        if stored.get("strengths") is None and stored.get("count") is not None:
            return found | {"entry": "summary"}
        if stored.get("strengths") is None and stored.get("wood_tests") is not None:
            return {"material": "wood"} | found | {"entry": "wood-tests"}
        return found

    @property
    def pole_inputs(self) -> poles.PoleInputs:
        return getattr(self, str(self.material))

    @property
    def default_cov(self) -> float:
        """Eq. 4-13."""
        return math.hypot(self.cov_material, self.cov_fabrication, self.cov_model, self.cov_other)

    @property
    def measure(self) -> Measure | None:
        """The kind of strength that the results are in. None is as given."""
        if self.method == "simulation":
            return measures.FORCE
        if self.method == "tests" and self.entry == "wood-tests":
            return measures.STRESS
        if self.method == "tests" and self.entry == "strengths" and self.strengths:
            return STRENGTH.measure_of(self.strengths.units.get("strength"))
        return STRENGTH.measure_of(getattr(self.mean, "unit", None))

    def varying(self) -> list[Variable]:
        return [variable for variable in self.variables or () if variable.cov > 0]

    def model_error(self) -> tuple[float, float]:
        if not self.verification:
            return self.model_bias, self.model_cov
        ratios = np.array([pair.tested / pair.predicted for pair in self.verification])
        return float(ratios.mean()), float(ratios.std(ddof=1) / ratios.mean())

    def samples(self) -> Iterator[tuple[str, Array]]:
        """Each group's test results."""
        if self.entry == "strengths" and self.strengths:
            yield from ((name, columns["strength"]) for name, columns in self.strengths.split("group", ALL_TESTS))
        elif self.entry == "wood-tests" and self.wood_tests:
            table = replace(
                self.wood_tests, columns={**self.wood_tests.columns, "stress": self._ruptures(self.wood_tests)}
            )
            yield from ((name, columns["stress"]) for name, columns in table.split("group", ALL_TESTS))

    def _ruptures(self, tests: Dataset) -> Array:
        """Each moment over the groundline section modulus of the smallest pole of its class."""
        moduli: dict[tuple[float, str], float] = {}
        keys = list(zip(tests.columns["length"].tolist(), tests.columns["pole_class"], strict=True))
        for key in dict.fromkeys(keys):
            try:
                size = wood_size(str(self.species), *key)
            except FieldError as error:
                column = "length" if error.path == ("length",) else "pole_class"
                raise FieldError(str(error), "wood_tests", int(tests.rows[keys.index(key)]) - 1, column) from None
            moduli[key] = float(wood_moment(1.0, size.circumference(size.height)))
        return tests.columns["moment"] / np.array([moduli[key] for key in keys])

    def check(self) -> None:
        check_together(self)

    def pairs(self) -> dict[tuple[int, int], float]:
        """A correlation may name a variable by its key or by its label."""
        keys = {label.lower(): key for key, label in poles.VARIABLES.items()}
        rows = [
            row.model_copy(
                update={
                    end: keys.get(name.lower(), name) for end, name in (("first", row.first), ("second", row.second))
                }
            )
            for row in self.correlations
        ]
        return correlated_pairs(rows, [variable.name for variable in self.varying()])


def _default(name: str, cov: float) -> Preset:
    others = {"cov_fabrication": 0, "cov_model": 0, "cov_other": 0}
    return Preset(
        f"Default basis for {name}: an overall COV of {cov:.2f}", {"method": "default", "cov_material": cov, **others}
    )


PRESETS = (
    _default("wood", 0.2),
    _default("steel and concrete", 0.15),
    *(
        Preset(
            f"Illustrative pole: {study['name']}",
            # The example's verification is made up, and would silence the warning that there is none.
            {
                "correlations": [],
                "design_value": None,
                "model_bias": 1,
                "model_cov": 0,
                **study["inputs"],
                "verification": [],
            },
        )
        for study in example_studies("pole-strength")
        if study["inputs"]["method"] == "simulation"
    ),
)
