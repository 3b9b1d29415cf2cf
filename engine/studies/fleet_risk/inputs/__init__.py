"""Inputs of `fleet-risk`."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from engine.basics.errors import FieldError, quoted
from engine.fields.base import Choice
from engine.fields.numbers import Number
from engine.forms.costs import CURRENCY, cost_field
from engine.forms.risk import MAPPED_WIND, SiteInputs, gust_field, ice_field
from engine.studies.fleet_risk.inputs.assumed import assumptions
from engine.studies.fleet_risk.inputs.fleet import INVENTORY_FIELD, SPANS_FIELD, FleetInputs
from engine.studies.fleet_risk.inputs.inventory import ADVICE
from engine.studies.fleet_risk.inputs.names import folded, group_key
from engine.studies.fleet_risk.inputs.review import review_inventory, review_spans
from engine.tables.dataset import Dataset

STARTING_INPUTS = {"wind": MAPPED_WIND}
MOST_POLE_YEARS = 100_000_000
_PLAN, _STORM = "Ranking and plan", "Storm scenario"


def _has_budget(inputs: Mapping[str, Any]) -> bool:
    return inputs.get("budget") is not None


class StudyInputs(SiteInputs, FleetInputs):
    # A review validates `FleetInputs`, so it is attached here.
    inventory: Annotated[Dataset, replace(INVENTORY_FIELD, review=review_inventory)]
    spans: Annotated[Dataset | None, replace(SPANS_FIELD, review=review_spans)] = None
    rank_by: Annotated[
        str,
        Choice(
            "Rank by",
            "Risk is a pole's chance of breaking, times its consequence if there is one.",
            options={"annual": "Risk in the next year", "cumulative": "Risk over all the years"},
            group=_PLAN,
            more=True,
        ),
    ] = "annual"
    failure_cost: Annotated[
        float | None,
        cost_field(
            "Consequence",
            "What a failure costs on top of the new pole, unless the inventory gives a figure.",
            group=_PLAN,
            blank="No costs",
        ),
    ] = None
    budget: Annotated[
        float | None,
        cost_field(
            "Yearly budget", "What you can spend each year on planned replacements.", group=_PLAN, blank="No plan"
        ),
    ] = None
    replacement_cost: Annotated[
        float | None,
        cost_field(
            "Replacing a pole", "The cost of one new pole, installed.", group=_PLAN, when=_has_budget, needed=True
        ),
    ] = None
    upgrade: Annotated[
        int,
        Number(
            "Classes heavier",
            "A new pole is this many classes heavier than the old. 0 is like for like.",
            at_least=0,
            at_most=5,
            whole=True,
            group=_PLAN,
            when=_has_budget,
            more=True,
        ),
    ] = 0
    currency: Annotated[str | None, replace(CURRENCY, group=_PLAN)] = None
    storm_gust: Annotated[
        float | None,
        gust_field(
            "Gust",
            "A storm that strikes every pole today: its 3 s gust at 33 ft (10 m).",
            at_least=0,
            group=_STORM,
            blank="No storm",
            more=True,
        ),
    ] = None
    storm_ice: Annotated[
        float | None,
        ice_field(
            "Ice", "The radial ice that is on the wires as that gust blows.", group=_STORM, blank="None", more=True
        ),
    ] = None

    @property
    def poles_a_year(self) -> int:
        """How many the budget buys. 0 is no plan."""
        return math.floor(self.budget / self.replacement_cost + 1e-9) if self.budget and self.replacement_cost else 0

    def check(self) -> None:
        self.check_site(self.distribution)
        columns = self.inventory.columns
        if lacking := self.lacking():
            *first, last = ("ages or of the years installed" if key == "age" else f'"{key}"' for key in lacking)
            names = f"{', '.join(first)} and {last}" if first else last
            advice = " ".join(ADVICE[key] for key in lacking)
            raise FieldError(f"It has no column of {names}. {advice}", "inventory")
        super().check()
        is_priced = "consequence" in assumptions(self.assume)
        if len(self.inventory) * self.years > MOST_POLE_YEARS:
            most = MOST_POLE_YEARS // len(self.inventory)
            raise FieldError(f"With {len(self.inventory):,} poles the limit is {most} years.", "years")
        if not is_priced and self.failure_cost is None and np.isnan(columns.get("consequence", 0.0)).any():
            raise FieldError("Some poles have a consequence and some have none. Enter it for those.", "failure_cost")
        if self.budget and self.replacement_cost and self.budget < self.replacement_cost:
            raise FieldError("This would not buy one pole.", "budget")
        if self.storm_ice and self.storm_gust is None:
            raise FieldError("Enter the gust that blows with the ice, even if it is 0.", "storm_gust")
        _refuse_twins([framing.name for framing in self.framings], "framings", "name", folded)
        _refuse_twins([row.group for row in self.decay_by_group], "decay_by_group", "group", group_key)


def _refuse_twins(names: list[str], table: str, key: str, fold: Callable[[str], str]) -> None:
    seen: dict[str, str] = {}
    for position, name in enumerate(names):
        if (earlier := seen.setdefault(fold(name), name)) != name:
            raise FieldError(f"The inventory cannot tell this from {quoted(earlier)}.", table, position, key)
