"""Inputs, presets and sketch of `nominal-strength`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from pydantic import ValidationInfo, field_validator

from engine.basics.catalogues import example_studies
from engine.basics.errors import FieldError
from engine.basics.units import Measure
from engine.fields.base import Choice, Condition, among
from engine.fields.numbers import Number
from engine.forms.correlations import correlations_field
from engine.forms.design import EXCLUSION_LIMIT, STRENGTH_COV
from engine.forms.sampling import seed_field
from engine.forms.wood import SPECIES_FIELD
from engine.inputs.model import Inputs, Nested, Preset, Rows
from engine.inputs.records import Records
from engine.reporting import measures
from engine.reporting.sketch import Sketch
from engine.studies.nominal_strength.inputs import bases, layouts, poles
from engine.studies.nominal_strength.inputs.layouts import count_field, cov_field, strength_field
from engine.studies.nominal_strength.inputs.sketch import pole_sketches
from engine.tables.dataset import Dataset
from engine.tables.layout import Layout

_BASIS, _TESTS, _LIMIT, _MODEL, _TRIALS = "Basis", "Tests", "Limit", "Model error", "Trials"
_SIMULATED, _DEFAULT, _PROOF = (among("method", name) for name in ("simulation", "default", "proof-load"))


def _entered(*entries: str) -> Condition:
    return lambda inputs: inputs.get("method") == "tests" and inputs.get("entry") in entries


def _unverified(inputs: Mapping[str, Any]) -> bool:
    return _SIMULATED(inputs) and not inputs.get("verification")


def _tests(label: str, layout: Layout, entry: str) -> Records:
    help_text = "A row for each pole tested to failure, at least 3. Paste them from your spreadsheet."
    return Records(label, help_text, layouts={"": layout}, group=_TESTS, when=_entered(entry), needed=True)


def _scatter(label: str, help_text: str) -> Number:
    return cov_field(label, help_text, group="Strength", when=_DEFAULT)


def _trial_count(label: str, help_text: str, *, at_least: int, at_most: int) -> Number:
    return count_field(label, help_text, at_least=at_least, at_most=at_most, group=_TRIALS, when=_SIMULATED, more=True)


def _pole(label: str, model: type[Inputs], material: str) -> Nested:
    def is_simulated(inputs: Mapping[str, Any]) -> bool:
        return _SIMULATED(inputs) and inputs.get("material") == material

    return Nested(
        label,
        "Its sizes and specified strengths. Presets holds an illustrative one.",
        model=model,
        needed=True,
        when=is_simulated,
    )


class StudyInputs(Inputs):
    method: Annotated[
        str,
        Choice(
            "Method",
            "What the strength rests on: one of the three methods of ASCE Manual 111, or proof loading.",
            options={
                "tests": "Tests of whole poles",
                "simulation": "Simulated from its sizes",
                "default": "Default basis (no tests)",
                "proof-load": "Proof loading",
            },
            group=_BASIS,
        ),
    ] = "tests"
    material: Annotated[
        str | None,
        Choice(
            "Material",
            "With 21 to 99 tests of wood, ASCE Manual 111 takes the limit from the weakest tests themselves. "
            "A simulation needs the material.",
            options={"wood": "Wood", "steel": "Steel", "concrete": "Spun prestressed concrete", "frp": "FRP"},
            group=_BASIS,
            when=among("method", "tests", "simulation"),
            blank="Not stated",
            resets=("variables", "correlations"),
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
    strength_unit: Annotated[
        str | None,
        Choice(
            "Unit",
            "Of each strength and design value that is a plain number. One with a unit of its own keeps it.",
            options=layouts.UNITS,
            group=_TESTS,
            when=_entered("strengths"),
            blank="As in the values",
        ),
    ] = None
    strengths: Annotated[Dataset | None, _tests("Strengths", layouts.STRENGTHS, "strengths")] = None
    species: Annotated[str | None, replace(SPECIES_FIELD, group=_TESTS, when=_entered("wood-tests"), needed=True)] = (
        None
    )
    wood_tests: Annotated[Dataset | None, _tests("Wood tests", layouts.WOOD_TESTS, "wood-tests")] = None
    count: Annotated[
        int | None,
        count_field(
            "Number of tests",
            "How many poles were tested.",
            at_least=layouts.FEWEST_TESTS,
            at_most=layouts.MOST_TESTS,
            group=_TESTS,
            when=_entered("summary"),
            needed=True,
        ),
    ] = None
    mean: Annotated[
        float | None,
        strength_field(
            "Mean strength",
            "The average breaking strength.",
            group="Strength",
            when=lambda inputs: _DEFAULT(inputs) or _entered("summary")(inputs),
            needed=True,
        ),
    ] = None
    cov: Annotated[float | None, replace(STRENGTH_COV, group="Strength", when=_entered("summary"), needed=True)] = None
    cov_material: Annotated[
        float, _scatter("Material COV", "Scatter (standard deviation ÷ mean) from tests of the material, such as 10%.")
    ] = 0
    cov_fabrication: Annotated[float, _scatter("Fabrication COV", "Scatter from tolerances and processes.")] = 0
    cov_model: Annotated[float, _scatter("Model COV", "Scatter from the accuracy of the strength formula.")] = 0
    cov_other: Annotated[float, _scatter("Other COV", "Scatter from handling, deterioration and the like.")] = 0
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
        tuple[layouts.Variable, ...] | None,
        Rows(
            "Variables",
            "What varies from pole to pole.",
            model=layouts.Variable,
            most=20,
            unique="name",
            when=_SIMULATED,
            needed=True,
        ),
    ] = None
    correlations: Annotated[tuple[layouts.VariablePair, ...], correlations_field(_SIMULATED, layouts.VariablePair)] = ()
    model_bias: Annotated[
        float,
        Number(
            "Tested ÷ predicted",
            "The average of tested over calculated strength.",
            at_least=0.1,
            at_most=10,
            group=_MODEL,
            when=_unverified,
        ),
    ] = 1
    model_cov: Annotated[
        float,
        cov_field("Its COV", "The scatter of that ratio: standard deviation ÷ mean.", group=_MODEL, when=_unverified),
    ] = 0
    verification: Annotated[
        tuple[layouts.Verification, ...],
        Rows(
            "Verification",
            "Pairs of predicted and tested strengths, which then set the model's bias and COV.",
            model=layouts.Verification,
            fewest=0,
            most=10_000,
            when=_SIMULATED,
            blank="None",
            more=True,
        ),
    ] = ()
    trials: Annotated[
        int,
        _trial_count(
            "Trials", "How many batches of poles to simulate. More steady the answer.", at_least=2, at_most=1_000_000
        ),
    ] = 400
    trial_size: Annotated[
        int, _trial_count("Poles in a trial", "ASCE Manual 111 advises 200 to 500.", at_least=50, at_most=5000)
    ] = 500
    seed: Annotated[int, seed_field(_SIMULATED, _TRIALS)] = 1
    design_value: Annotated[
        float | None,
        strength_field(
            "Design value",
            "A rated strength to check. It passes if it is no more than the nominal strength.",
            group=_LIMIT,
            when=lambda inputs: not _PROOF(inputs),
            blank="None",
        ),
    ] = None
    exclusion_limit: Annotated[
        float, replace(EXCLUSION_LIMIT, at_least=1e-6, below=None, at_most=0.5, group=_LIMIT)
    ] = 0.05
    confidence: Annotated[
        float,
        Number(
            "Confidence",
            "How sure you need to be that the limit is on the safe side. ASCE Manual 111 uses 0.75 or 0.5.",
            at_least=0.5,
            at_most=0.999,
            fraction=True,
            group=_LIMIT,
            when=lambda inputs: not _DEFAULT(inputs),
        ),
    ] = 0.75

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        described = [name for name in ("wood", "steel", "concrete", "frp") if stored.get(name)]
        found = {"material": described[0]} if len(described) == 1 else {}
        if stored.get("strengths") is None and stored.get("count") is not None:
            return found | {"entry": "summary"}
        if stored.get("strengths") is None and stored.get("wood_tests") is not None:
            return {"material": "wood"} | found | {"entry": "wood-tests"}
        return found

    @field_validator("strengths", "design_value")
    @classmethod
    def _in_stated_unit(cls, value: Any, info: ValidationInfo) -> Any:
        symbol = info.data.get("strength_unit") if _entered("strengths")(info.data) else None
        return layouts.with_unit(value, symbol) if symbol and value is not None else value

    @property
    def measure(self) -> Measure | None:
        """The kind of strength that the results are in. None is as given."""
        if self.method == "simulation":
            return measures.FORCE
        if self.method == "tests" and self.entry == "wood-tests":
            return measures.STRESS
        if self.method == "tests" and self.entry == "strengths" and self.strengths:
            return layouts.STRENGTH.measure_of(self.strengths.units.get("strength"))
        return layouts.STRENGTH.measure_of(getattr(self.mean, "unit", None))

    def basis(self) -> bases.Tests | bases.Summary | bases.DefaultBasis | bases.ProofLoad | bases.Simulation:
        given = vars(self)  # Validation has made sure of each field that the chosen basis needs.
        if self.method == "proof-load":
            return bases.ProofLoad(tested=given["tested"], failed=self.failed)
        if self.method == "default":
            covs = (self.cov_material, self.cov_fabrication, self.cov_model, self.cov_other)
            return bases.DefaultBasis(mean=float(given["mean"]), covs=covs, exclusion_limit=self.exclusion_limit)
        if self.method == "simulation":
            if self.material is None:
                raise FieldError("Choose the material to simulate.", "material")
            return bases.Simulation(
                material=given[self.material],
                variables=given["variables"],
                correlations=self.correlations,
                verification=self.verification,
                entered_error=(self.model_bias, self.model_cov),
            )
        if self.entry == "summary":
            return bases.Summary(count=given["count"], mean=float(given["mean"]), cov=given["cov"])
        if self.entry == "strengths":
            return bases.Tests("strengths", layouts.grouped(given["strengths"]))
        if self.material not in (None, "wood"):
            raise FieldError("Failure moments with a class are for wood alone.", "material")
        return bases.Tests("wood_tests", layouts.grouped(layouts.with_ruptures(given["wood_tests"], given["species"])))

    def check(self) -> None:
        if not isinstance(basis := self.basis(), bases.Summary):
            basis.check()
        measure = layouts.STRENGTH.format_of(self.design_value).measure
        if self.method != "proof-load" and self.design_value and measure != self.measure:
            if not self.measure and _entered("strengths")(vars(self)):
                raise FieldError("This has a unit and the strengths have none. Choose their Unit.", "design_value")
            wanted = f"a unit such as {self.measure.us} or {self.measure.si}" if self.measure else "no unit"
            raise FieldError(f"To match the strengths, it needs {wanted}.", "design_value")


def sketches(inputs: StudyInputs) -> tuple[Sketch, ...]:
    basis = inputs.basis() if inputs.method == "simulation" else None
    return pole_sketches(basis.material.pole()) if isinstance(basis, bases.Simulation) else ()


def _default(name: str, cov: float) -> Preset:
    inputs = {"method": "default", "cov_material": cov, "cov_fabrication": 0, "cov_model": 0, "cov_other": 0}
    return Preset(f"Default basis for {name}: an overall COV of {cov:.2f}", inputs)


def _illustrative(study: Mapping[str, Any]) -> Preset:
    cleared: dict[str, Any] = {"correlations": [], "design_value": None, "model_bias": 1, "model_cov": 0}
    # The example's verification is made up, and would silence the warning that there is none.
    return Preset(
        f"Illustrative pole: {study['name']}", cleared | study["inputs"] | {"verification": []}, is_example=True
    )


STARTING_INPUTS = {"method": "tests", "entry": "strengths"}
PRESETS = (
    _default("wood", 0.2),
    _default("steel and concrete", 0.15),
    *(_illustrative(study) for study in example_studies("pole-strength") if study["inputs"]["method"] == "simulation"),
)
