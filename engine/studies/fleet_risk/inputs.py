"""Inputs of `fleet-risk`."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from engine.basics.errors import FieldError, quoted
from engine.fields.base import Choice, Date, Text
from engine.fields.numbers import Number, Quantity
from engine.forms import risk as shared
from engine.forms.costs import cost_field
from engine.forms.risk import DECAY, STRENGTH, Decay, SiteInputs
from engine.forms.wood import SPECIES_FIELD
from engine.inputs.links import choose_supply, linked, unlinked
from engine.inputs.model import Inputs, Rows
from engine.inputs.records import Records
from engine.inputs.storing import stored_quantity
from engine.reporting import measures
from engine.reporting.report import Supply
from engine.studies.fleet_risk.framings import FLAT_FRAMINGS, MOST_FRAMINGS, Framing, nest_framings
from engine.studies.fleet_risk.inventory import INVENTORY
from engine.studies.fleet_risk.names import known_species
from engine.tables.dataset import Dataset

MOST_POLE_YEARS = 100_000_000
_PLAN, _STORM = "Ranking and plan", "Storm scenario"


def _has_budget(inputs: Any) -> bool:
    return inputs.get("budget") is not None


class SpeciesStrength(Inputs):
    species: Annotated[str, SPECIES_FIELD]
    fibre_strength: Annotated[float, shared.FIBRE_STRENGTH]
    cov: Annotated[float, replace(shared.STRENGTH_COV, label="COV")]


class GroupDecay(Inputs):
    group: Annotated[str, Text("Group", "As the inventory's Group or Species column has it.")]
    shape: Annotated[float, shared.SHAPE]
    scale: Annotated[float, shared.SCALE]
    time_shift: Annotated[float, shared.TIME_SHIFT] = 0


def _take_strength(inputs: FleetInputs, supplies: Sequence[Supply]) -> dict[str, Any]:
    """Groups named after species each go to their own."""
    if inputs.strength_group or inputs.tested_species or not all(known_species(supply.name) for supply in supplies):
        supplies = [choose_supply(supplies, inputs.strength_group, "strength_group")]
    rows = []
    for supply in supplies:
        if "fibre_strength" not in supply.values:
            raise FieldError("That study's strengths are not stresses, so they give no fibre strength.")
        species = supply.values.get("species") or known_species(supply.name) or inputs.tested_species
        if species is None:
            raise FieldError("The linked study does not say which species it tested. Choose it.", "tested_species")
        if inputs.tested_species not in (None, species):
            raise FieldError(f"The linked study tested {species}.", "tested_species")
        strength = stored_quantity(supply.values["fibre_strength"], measures.STRESS)
        rows.append({"species": species, "fibre_strength": strength, "cov": supply.values["cov"]})
    return {"species_strengths": rows}


def _take_decay(inputs: FleetInputs, supplies: Sequence[Supply]) -> dict[str, Any]:
    if inputs.decay_group or len(supplies) == 1:
        return {"decay": dict(choose_supply(supplies, inputs.decay_group, "decay_group").values), "decay_by_group": []}
    return {"decay": None, "decay_by_group": [{"group": item.name, **item.values} for item in supplies if item.values]}


class FleetInputs(Inputs):
    inventory: Annotated[Dataset, Records("Inventory", "A row for each unguyed wood pole.", layouts={"": INVENTORY})]
    as_of: Annotated[
        float | None,
        Date("Today is", "The year or date from which ages are counted.", group="Inventory", blank="This year"),
    ] = None
    framings: Annotated[
        tuple[Framing, ...],
        Rows(
            "Framings",
            "Select a framing to see its wires and equipment below the table.",
            model=Framing,
            most=MOST_FRAMINGS,
            unique="name",
            flat=(FLAT_FRAMINGS, nest_framings),
        ),
    ]
    strength_from: Annotated[str | None, shared.strength_link(_take_strength, "species_strengths")] = None
    strength_group: Annotated[
        str | None, replace(shared.part_field("Group", "strength_from", STRENGTH), blank="Each by its species")
    ] = None
    tested_species: Annotated[
        str | None,
        replace(
            SPECIES_FIELD,
            label="Species tested",
            help="Poles of this species take the linked strength. Others keep the catalogue's.",
            group=STRENGTH,
            when=linked("strength_from"),
            blank="As that study says",
        ),
    ] = None
    species_strengths: Annotated[
        tuple[SpeciesStrength, ...],
        Rows(
            "Strength by species",
            "Add a row to replace a species' ANSI O5.1 fibre strength with your own.",
            model=SpeciesStrength,
            fewest=0,
            most=20,
            unique="species",
            group=STRENGTH,
            when=unlinked("strength_from"),
            blank="The catalogue's",
        ),
    ] = ()
    strength_cov: Annotated[
        float,
        replace(
            shared.STRENGTH_COV,
            label="COV, if untested",
            help="For each species with no tested or linked COV of its own. 0.20 is usual.",
            group=STRENGTH,
        ),
    ] = 0.2
    distribution: Annotated[str, shared.DISTRIBUTION] = "lognormal"
    decay_from: Annotated[str | None, shared.decay_link(_take_decay, "decay", "decay_by_group")] = None
    decay_group: Annotated[
        str | None,
        replace(
            shared.part_field("Group", "decay_from", DECAY),
            help="One of the linked study's groups, for every pole. Otherwise each pole takes that of its name.",
            blank="Each pole's own",
        ),
    ] = None
    decay: Annotated[Decay | None, shared.DECAY_FIELD] = None
    decay_by_group: Annotated[
        tuple[GroupDecay, ...],
        Rows(
            "Decay by group",
            "Add a row for each group or species with a life of its own. Other poles take the decay above.",
            model=GroupDecay,
            fewest=0,
            most=500,
            unique="group",
            group=DECAY,
            when=unlinked("decay_from"),
            blank="None",
        ),
    ] = ()
    rejected_at: Annotated[float, shared.REJECTED_AT] = 2 / 3


class StudyInputs(SiteInputs, FleetInputs):
    rank_by: Annotated[
        str,
        Choice(
            "Rank by",
            "Each pf is multiplied by the pole's consequence, if there is one.",
            options={"annual": "Risk in the next year", "cumulative": "Risk over all the years"},
            group=_PLAN,
        ),
    ] = "annual"
    failure_cost: Annotated[
        float | None,
        cost_field(
            "Consequence", "What a failure costs, for poles with no figure of their own.", group=_PLAN, blank="No costs"
        ),
    ] = None
    budget: Annotated[
        float | None,
        cost_field("Yearly budget", "For planned replacements, in any currency.", group=_PLAN, blank="No plan"),
    ] = None
    replacement_cost: Annotated[
        float | None, cost_field("Replacement", "The cost of one new pole.", group=_PLAN, when=_has_budget, needed=True)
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
        ),
    ] = 0
    storm_gust: Annotated[
        float | None,
        Quantity(
            "Gust",
            "A storm that strikes every pole today: its 3 s gust at 33 ft.",
            measure=measures.SPEED,
            at_least=0,
            at_most=200,
            group=_STORM,
            blank="No storm",
        ),
    ] = None
    storm_ice: Annotated[
        float | None,
        Quantity(
            "Ice",
            "The radial ice that is on the wires as that gust blows.",
            measure=measures.SMALL_LENGTH,
            at_least=0,
            at_most=0.3,
            group=_STORM,
            blank="None",
        ),
    ] = None

    def check(self) -> None:
        columns = self.inventory.columns
        if not columns.keys() & {"age", "installed"}:
            raise FieldError("It needs a column of ages, or of the years installed.", "inventory")
        if len(self.inventory) * self.years > MOST_POLE_YEARS:
            most = MOST_POLE_YEARS // len(self.inventory)
            raise FieldError(f"With {len(self.inventory):,} poles the limit is {most} years.", "years")
        if self.failure_cost is None and "consequence" in columns and np.isnan(columns["consequence"]).any():
            raise FieldError("Some poles have a consequence and some have none. Enter it for those.", "failure_cost")
        if self.budget and self.budget < (self.replacement_cost or 0.0):
            raise FieldError("This would not buy one pole.", "budget")
        if self.storm_ice and self.storm_gust is None:
            raise FieldError("Enter the gust that blows with the ice, even if it is 0.", "storm_gust")
        _refuse_twins([framing.name for framing in self.framings], "framings", "name", folded)
        _refuse_twins([row.group for row in self.decay_by_group], "decay_by_group", "group", group_key)


def folded(name: str) -> str:
    """The inventory's names are matched whatever their capitals and spacing."""
    return " ".join(name.casefold().split())


def group_key(name: str) -> str:
    return known_species(name) or folded(name)


def _refuse_twins(names: list[str], table: str, key: str, fold: Callable[[str], str]) -> None:
    seen: dict[str, str] = {}
    for position, name in enumerate(names):
        if (earlier := seen.setdefault(fold(name), name)) != name:
            raise FieldError(f"The inventory cannot tell this from {quoted(earlier)}.", table, position, key)
