"""Inputs of `pole-risk`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import model_validator

from engine.basics.errors import FieldError, FieldErrors
from engine.fields.base import Flag, among
from engine.fields.numbers import Number
from engine.forms import nesc
from engine.forms.costs import COSTS, CURRENCY, DISCOUNT_RATE, cost_field
from engine.forms.hazard import mri_field
from engine.forms.history import LINE_BEARING
from engine.forms.risk import BELIEVABLE, DECAY_LAW, MAPPED_WIND, SiteInputs, folded, gust_field, has_ice, ice_field
from engine.forms.sampling import max_samples_field, seed_field, target_cov_field
from engine.studies.pole_risk.inputs.pole import CONDITION, STIFFNESS, PoleInputs
from engine.studies.pole_risk.inputs.sketch import sketches

__all__ = ["DISTRICT_NAMES", "STARTING_INPUTS", "Choice", "Field", "StudyInputs", "fields_of", "linked", "sketches"]

# With a direction for each storm, the check needs about five times the lives for the same error.
STARTING_INPUTS = {"age": None, "district": "", "wind": MAPPED_WIND, **BELIEVABLE, "target_cov": 0.02}
_MAPPED = "From the NESC's map, in place of the site's hazard."
_CHECKED = among("simulate", True)


class StudyInputs(SiteInputs, PoleInputs):
    line_bearing: Annotated[float | None, replace(LINE_BEARING, asked_when=among("wind_direction", "rose"))] = None
    decay_law: Annotated[str, replace(DECAY_LAW, group=CONDITION)] = "records"
    district: Annotated[str | None, nesc.DISTRICT] = None
    grade: Annotated[str, nesc.GRADE] = "C"
    crossing: Annotated[bool, nesc.CROSSING] = False
    code_mri: Annotated[
        float,
        mri_field(
            "MRI of 250C and D",
            "Their storms are the site's wind and ice that come once in this many years.",
            group=nesc.CODE,
            more=True,
        ),
    ] = nesc.CODE_MRI
    code_wind: Annotated[
        float | None,
        gust_field("Rule 250C gust", _MAPPED, above=0, group=nesc.CODE, blank="From the hazard", more=True),
    ] = None
    code_ice: Annotated[
        float | None,
        ice_field("Rule 250D ice", _MAPPED, group=nesc.CODE, when=has_ice, blank="From the hazard", more=True),
    ] = None
    target_beta: Annotated[
        float,
        Number(
            "Target β",
            "Sets the highest chance of breaking that you accept: 2.5 is 1 in 160 a year, 3 is 1 in 740 and 3.5 is "
            "1 in 4,300. The default of 3 is illustrative.",
            at_least=0,
            at_most=6,
            group=COSTS,
            more=True,
        ),
    ] = 3
    replacement_cost: Annotated[
        float | None, cost_field("Replacing a pole", "The cost of a new pole, installed.", blank="No costs", more=True)
    ] = None
    failure_cost: Annotated[
        float | None,
        cost_field(
            "Consequence",
            "What a failure costs on top of the new pole: outage and damage.",
            above=None,
            at_least=0,
            blank="No costs",
            more=True,
        ),
    ] = None
    currency: Annotated[str | None, CURRENCY] = None
    discount_rate: Annotated[float, DISCOUNT_RATE] = 0
    simulate: Annotated[
        bool, Flag("Monte Carlo check", "Checks the answer by simulating many such poles.", group="Method", more=True)
    ] = True
    target_cov: Annotated[float, folded(target_cov_field(_CHECKED))] = 0.01
    max_samples: Annotated[int, folded(max_samples_field(_CHECKED))] = 2_000_000
    seed: Annotated[int, folded(seed_field(_CHECKED))] = 1

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        is_rated = stored.get("species") is None and stored.get("height") is not None
        return super().implied(stored) | ({"strength_as": "capacity"} if is_rated else {})

    @model_validator(mode="before")
    @classmethod
    def _drop_unanswered_district(cls, stored: Any) -> Any:
        """A linked structure has load cases of its own."""
        is_moot = isinstance(stored, dict) and stored.get("structure_from") and stored.get("district") == ""
        return stored | {"district": None} if is_moot else stored

    @property
    def does_decay(self) -> bool:
        return self.decay is not None or self.decay_law == "published"

    @property
    def lacks_stiffness(self) -> bool:
        """Whether P-delta is asked for on a moment capacity whose stiffness is not given."""
        return self.second_order and not (self.is_wood or self.structure_from) and self.modulus is None

    @property
    def as_solved(self) -> Self:
        """With the model's settings as this pole can have them, whatever its hidden fields hold."""
        if self.structure:
            own = {"section": "weakest", "second_order": self.structure.built.second_order, "line_bearing": 0.0}
            return self.model_copy(update=own)
        rated = {"section": "groundline", "second_order": self.second_order and not self.lacks_stiffness}
        return self if self.is_wood else self.model_copy(update=rated)

    def check(self) -> None:
        self.check_site(self.distribution)
        if not self.structure_from:
            self._check_own()
        elif self.structure:
            self.check_structure()
        is_known = self.structure or not self.structure_from
        if self.decay_law == "published" and is_known and self.described.material != "wood":
            raise FieldError("The published law of decay is for wood alone.", "decay_law")
        self._check_history()
        if (self.replacement_cost is None) != (self.failure_cost is None):
            missing = "replacement_cost" if self.replacement_cost is None else "failure_cost"
            raise FieldError("Enter both costs, or neither.", missing)

    def _check_own(self) -> None:
        missing = [key for key in STIFFNESS if getattr(self, key) is None]
        if self.second_order and not self.is_wood and 0 < len(missing) < len(STIFFNESS):
            message = "Enter a value. P-delta needs the wall, the modulus and the unit weight together."
            raise FieldErrors([FieldError(message, key) for key in missing])
        self.check_own_pole()
        if self.wind_direction == "rose" and self.line_bearing is None:
            raise FieldError("A wind rose needs the bearing of the line.", "line_bearing")

    def _check_history(self) -> None:
        for key in ("inspected_age", "survived_years"):
            if (getattr(self, key) or 0.0) > self.age:
                raise FieldError("This is more than the pole's age today.", key)
        for position, storm in enumerate(self.survived_storms):
            if storm.years_ago > self.age:
                message = f"This is before the pole was set: its age is {self.age:g}."
                raise FieldError(message, "survived_storms", position, "years_ago")
