"""Inputs of `pole-risk`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

from engine.basics.errors import FieldError
from engine.fields.base import Choice, Flag, among
from engine.fields.numbers import Number
from engine.forms.costs import COSTS, CURRENCY, DISCOUNT_RATE, cost_field
from engine.forms.framing import fittings_on
from engine.forms.hazard import mri_field
from engine.forms.pole import WoodByClass, measured_share
from engine.forms.risk import MAPPED_WIND, SiteInputs, folded, gust_field, has_ice, ice_field
from engine.forms.sampling import max_samples_field, seed_field, target_cov_field
from engine.mechanics.weather.nesc import DISTRICT_NAMES
from engine.studies.pole_risk.inputs.pole import PoleInputs
from engine.studies.pole_risk.inputs.sketch import sketches

__all__ = ["STARTING_INPUTS", "StudyInputs", "sketches"]

STARTING_INPUTS = {"age": None, "district": "", "wind": MAPPED_WIND}
_CODE = "NESC"
_MAPPED = "From the NESC's map, in place of the site's hazard."
_CHECKED = among("simulate", True)


class StudyInputs(SiteInputs, PoleInputs):
    district: Annotated[
        str | None,
        Choice(
            "District",
            "The loading district of Rule 250B.",
            options={name: name.replace("-", " ").capitalize() for name in DISTRICT_NAMES},
            group=_CODE,
            blank="Not checked",
        ),
    ] = None
    grade: Annotated[
        str, Choice("Grade", "Sets the factors of Rules 253 and 261.", options={"B": "B", "C": "C"}, group=_CODE)
    ] = "C"
    crossing: Annotated[
        bool,
        Flag(
            "At a crossing",
            "Grade C's wind factor is then 2.2, not 1.75.",
            group=_CODE,
            when=among("grade", "C"),
            more=True,
        ),
    ] = False
    code_mri: Annotated[
        float,
        mri_field(
            "MRI of 250C and D",
            "Their storms are the site's wind and ice that come once in this many years.",
            group=_CODE,
            more=True,
        ),
    ] = 100
    code_wind: Annotated[
        float | None, gust_field("Rule 250C gust", _MAPPED, above=0, group=_CODE, blank="From the hazard", more=True)
    ] = None
    code_ice: Annotated[
        float | None, ice_field("Rule 250D ice", _MAPPED, group=_CODE, when=has_ice, blank="From the hazard", more=True)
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

    def check(self) -> None:
        self.check_site(self.distribution)
        pole = self.described
        if isinstance(pole, WoodByClass):
            measured_share(pole, self.remaining_strength, self.sound_circumference, self.shell_thickness)
        elif self.section == "weakest":
            raise FieldError("A moment capacity describes the groundline alone.", "section")
        elif self.nominal_capacity and self.nominal_capacity > pole.capacity * (1 + 1e-9):
            raise FieldError("This is above the mean capacity.", "nominal_capacity")
        fittings_on(pole.height, self.wires, self.equipment)
        for position, wire in enumerate(self.wires if self.line_angle or self.dead_end else ()):
            if wire.tension is None:
                raise FieldError("At an angle or a dead-end each wire needs its tension.", "wires", position, "tension")
            if self.span >= wire.longest_span:
                raise FieldError("This is too little to hold the wire up over the span.", "wires", position, "tension")
        if self.inspected_age and self.inspected_age > self.age:
            raise FieldError("This is more than the pole's age today.", "inspected_age")
        if self.survived_years and self.survived_years > self.age:
            raise FieldError("This is more than the pole's age today.", "survived_years")
        if (self.replacement_cost is None) != (self.failure_cost is None):
            missing = "replacement_cost" if self.replacement_cost is None else "failure_cost"
            raise FieldError("Enter both costs, or neither.", missing)
