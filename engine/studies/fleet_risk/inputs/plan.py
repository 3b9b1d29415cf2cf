"""The inputs of a fleet's ranking and its plan."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from pydantic import ValidationInfo, field_validator

from engine.basics.errors import FieldError
from engine.fields.base import Choice, among
from engine.fields.numbers import Number
from engine.forms.costs import CURRENCY, DISCOUNT_RATE, cost_field
from engine.forms.risk import both
from engine.inputs.model import Inputs
from engine.inputs.needs import ENTER_A_VALUE

PLAN = "Ranking and plan"
ILLUSTRATIVE_RATE = 0.04
STARTING_PLAN = {"spend": "worthwhile", "discount_rate": ILLUSTRATIVE_RATE}
_OR_ZERO = {"above": None, "at_least": 0}


def _has_budget(inputs: Mapping[str, Any]) -> bool:
    return inputs.get("budget") is not None or inputs.get("total_budget") is not None


def _is_inspected(inputs: Mapping[str, Any]) -> bool:
    return inputs.get("inspection") is not None


class PlanInputs(Inputs):
    rank_by: Annotated[
        str,
        Choice(
            "Rank by",
            "Risk is a pole's chance of breaking, times its consequence if there is one.",
            options={"annual": "Risk in the next year", "cumulative": "Risk over all the years"},
            group=PLAN,
            more=True,
        ),
    ] = "annual"
    failure_cost: Annotated[
        float | None,
        cost_field(
            "Consequence",
            "What a failure costs on top of the new pole, unless the inventory gives a figure.",
            **_OR_ZERO,
            group=PLAN,
            blank="No costs",
        ),
    ] = None
    budget: Annotated[
        float | None,
        cost_field(
            "Yearly budget",
            "What you can spend each year on planned replacements. A plan needs this or a one-off budget.",
            **_OR_ZERO,
            group=PLAN,
            blank="None",
        ),
    ] = None
    total_budget: Annotated[
        float | None,
        cost_field(
            "One-off budget", "One sum, spent now, in place of a yearly budget.", **_OR_ZERO, group=PLAN, blank="None"
        ),
    ] = None
    replacement_cost: Annotated[
        float | None,
        cost_field(
            "Replacing a pole",
            "The cost of one new pole, installed.",
            group=PLAN,
            when=lambda inputs: _has_budget(inputs) or _is_inspected(inputs),
            asked_when=lambda inputs: bool(inputs.get("budget") or inputs.get("total_budget")),
        ),
    ] = None
    inspection_cost: Annotated[
        float | None,
        cost_field(
            "Inspecting a pole",
            "The cost of one inspection of one pole.",
            **_OR_ZERO,
            group=PLAN,
            when=_is_inspected,
            blank="Not counted",
            more=True,
        ),
    ] = None
    spend: Annotated[
        str,
        Choice(
            "Spend",
            "A pole pays if replacing it lowers the expected cost. One past your limit, or that fails the NESC, is "
            "replaced anyway.",
            options={"worthwhile": "Only where it pays", "all": "The whole budget"},
            group=PLAN,
            more=True,
        ),
    ] = "all"
    pf_limit: Annotated[
        float | None,
        Number(
            "Limit on yearly chance",
            "A pole is replaced, whether or not that pays, before its chance of breaking in a year passes this. 0.01 "
            "is 1 in 100.",
            above=0,
            at_most=0.5,
            fraction=True,
            group=PLAN,
            when=both(_has_budget, among("spend", "worthwhile")),
            blank="No limit",
            more=True,
        ),
    ] = None
    discount_rate: Annotated[
        float,
        replace(
            DISCOUNT_RATE,
            help=f"A year, after inflation, as a fraction. A new study's {ILLUSTRATIVE_RATE} is illustrative.",
            group=PLAN,
        ),
    ] = 0
    upgrade: Annotated[
        int,
        Number(
            "Classes heavier",
            "A new pole is this many classes heavier than the old. 0 is like for like.",
            at_least=0,
            at_most=5,
            whole=True,
            group=PLAN,
            when=_has_budget,
            more=True,
        ),
    ] = 0
    currency: Annotated[str | None, replace(CURRENCY, group=PLAN)] = None

    @field_validator("total_budget")
    @classmethod
    def _drop_idle_sum(cls, total: float | None, info: ValidationInfo) -> float | None:
        """Beside a yearly budget, a sum of 0 must not make the plan a one-off."""
        return None if total == 0 and info.data.get("budget") else total

    @property
    def poles_bought(self) -> int:
        """How many the budget buys at a time. 0 is no plan."""
        budget = self.budget or self.total_budget
        return math.floor(budget / self.replacement_cost + 1e-9) if budget and self.replacement_cost else 0

    def check_plan(self) -> None:
        if self.budget and self.total_budget:
            raise FieldError("Enter a yearly budget or a one-off budget, not both.", "total_budget")
        if not (self.budget or self.total_budget):
            return
        if self.replacement_cost is None:
            raise FieldError(ENTER_A_VALUE, "replacement_cost")
        if not self.poles_bought:
            raise FieldError("This would not buy one pole.", "budget" if self.budget else "total_budget")


# No chance of breaking depends on these. The new poles' does on `upgrade`.
PLANNING_ONLY = tuple(key for key in PlanInputs.model_fields if key != "upgrade")
