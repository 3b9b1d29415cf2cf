"""Inputs and presets of `factor-calibration`."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from engine.basics.errors import FieldError
from engine.fields.base import Choice, among
from engine.fields.numbers import Number, NumberList
from engine.forms import design as shared
from engine.inputs.model import Inputs, Nested, Preset

_POLES = "Poles to calibrate"


class StudyInputs(Inputs):
    target: Annotated[
        str | None,
        Choice(
            "Match",
            "Where the reliability to aim for comes from.",
            options={"design": "A reference design", "beta": "A reliability index β"},
            group="Target",
        ),
    ] = None
    reference: Annotated[
        shared.Design | None,
        Nested(
            "Reference design",
            "Your poles are to be as safe as this design. Presets holds others.",
            model=shared.Design,
            when=among("target", "design"),
            needed=True,
        ),
    ] = None
    target_beta: Annotated[
        float | None,
        Number(
            "Annual β",
            "The reliability index to reach. Higher is safer: 3.2, as for Grade C wood, is 1 failure in 1,500 a year.",
            above=0,
            at_most=10,
            blank="Such as 3.2",
            group="Target",
            when=among("target", "beta"),
            needed=True,
        ),
    ] = None
    load_factor: Annotated[float, replace(shared.LOAD_FACTOR, group=_POLES)] = 1.75
    strength_covs: Annotated[
        tuple[float, ...],
        NumberList(
            "Strength COVs",
            "The scatter of your poles' strength (standard deviation ÷ mean). One value, or several to compare.",
            item=shared.STRENGTH_COV,
            most=50,
            group=_POLES,
        ),
    ] = (0.05, 0.087, 0.13, 0.169, 0.21)
    exclusion_limits: Annotated[
        tuple[float, ...],
        NumberList(
            "Exclusion limits",
            "The fraction of your poles weaker than their nominal strength, such as 0.05. One value, or several.",
            item=shared.EXCLUSION_LIMIT,
            most=50,
            group=_POLES,
        ),
    ] = (0.000333, 0.0005, 0.001, 0.01, 0.05, 0.1, 0.5)
    distribution: Annotated[
        str,
        Choice(
            "Distribution",
            "The shape of the scatter of strength.",
            options=shared.DISTRIBUTIONS,
            group=_POLES,
            more=True,
        ),
    ] = "normal"
    wind_covs: Annotated[tuple[float, ...], shared.WIND_COVS] = (0.2,)
    design_mri: Annotated[float, shared.DESIGN_MRI] = 50

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        if stored.get("target_beta") is None:
            return {"target": "design"}
        return {"target": "beta"} if stored.get("reference") is None else {}

    def check(self) -> None:
        if self.target is None:
            raise FieldError('Both reference and target_beta are given. Choose "design" or "beta".', "target")
        shared.check_nominal_positive(
            self.distribution, self.strength_covs[-1], self.exclusion_limits[0], "strength_covs"
        )

    @property
    def aim(self) -> shared.Design | float:
        """The design whose reliability is to be matched, or the annual β to reach."""
        chosen = self.reference if self.target == "design" else self.target_beta
        assert chosen is not None
        return chosen


STARTING_INPUTS = {"target": "design", "reference": shared.wood("Grade C wood, 1997", 1.75, 0.85)}
PRESETS = tuple(
    Preset(
        f"Match 1997 NESC {design['name']} (Dagher, Table 2)",
        {"target": "design", "reference": design, "load_factor": design["load_factor"]},
    )
    for design in (
        shared.wood("Grade C wood", 1.75, 0.85),
        shared.steel("Grade C steel", 2.2, 1.0),
        shared.wood("Grade B wood", 2.5, 0.65),
        shared.steel("Grade B steel", 2.5, 1.0),
    )
)
