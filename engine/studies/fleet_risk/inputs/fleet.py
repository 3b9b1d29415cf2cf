"""The inputs that describe a fleet: its inventory, framings, strengths and decay."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date
from typing import Annotated, Any

from engine.basics.errors import FieldError
from engine.fields.base import Date, Text
from engine.forms import risk as shared
from engine.forms.risk import DECAY, STRENGTH, Decay
from engine.forms.wood import SPECIES_FIELD
from engine.inputs.links import choose_supply, linked, unlinked
from engine.inputs.model import Inputs, Rows
from engine.inputs.records import Records
from engine.inputs.storing import stored_quantity
from engine.reporting import measures
from engine.reporting.report import Supply
from engine.studies.fleet_risk.inputs.framings import FLAT_FRAMINGS, MOST_FRAMINGS, Framing, nest_framings
from engine.studies.fleet_risk.inputs.inventory import INVENTORY
from engine.studies.fleet_risk.inputs.names import known_species
from engine.tables.dataset import Dataset


class SpeciesStrength(Inputs):
    species: Annotated[str, SPECIES_FIELD]
    fibre_strength: Annotated[float, shared.FIBRE_STRENGTH]
    cov: Annotated[float, replace(shared.STRENGTH_COV, label="COV")]


class _Grouped(Inputs):
    group: Annotated[str, Text("Group", "As the inventory's Group or Species column has it.")]


class GroupDecay(Decay, _Grouped):
    """The last base comes first in a form, so the group heads its row."""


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
        Date(
            "Today is", "The year or date from which ages are counted.", group="Inventory", blank="This year", more=True
        ),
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
            more=True,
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
            more=True,
        ),
    ] = ()
    rejected_at: Annotated[float, shared.REJECTED_AT] = 2 / 3

    @property
    def this_year(self) -> float:
        return self.as_of or float(date.today().year)

    def tested(self, species: str) -> SpeciesStrength | None:
        return next((row for row in self.species_strengths if row.species == species), None)
