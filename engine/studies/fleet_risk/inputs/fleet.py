"""The inputs that describe a fleet: its inventory, framings, strengths and decay."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Annotated, Any

from engine.basics.errors import FieldError, did_you_mean, listed, quoted
from engine.fields.base import Choice, Condition, Date, Text
from engine.fields.numbers import Quantity
from engine.forms import risk as shared
from engine.forms.risk import DECAY, STRENGTH, Decay
from engine.forms.wood import SPECIES_FIELD
from engine.inputs.links import choose_supply, linked, unlinked
from engine.inputs.model import Inputs, Nested, Rows, fields_of
from engine.inputs.records import Records
from engine.inputs.storing import stored_quantity
from engine.reporting import measures
from engine.reporting.report import Supply
from engine.studies.fleet_risk.inputs.assumed import Assumed, assumptions
from engine.studies.fleet_risk.inputs.framings import FLAT_FRAMINGS, MOST_FRAMINGS, Framing, nest_framings
from engine.studies.fleet_risk.inputs.identity import NAMING_KEYS
from engine.studies.fleet_risk.inputs.inventory import ADVICE, INVENTORY, inventory_needing
from engine.studies.fleet_risk.inputs.names import folded, known_species
from engine.studies.fleet_risk.inputs.rules import MOST_RULES, FramingRule, column_names, columns_named, find_column
from engine.studies.fleet_risk.inputs.span_table import SPANS
from engine.tables.dataset import Dataset
from engine.tables.layout import MOST_OWN_VALUES, Layout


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


@dataclass(frozen=True, eq=False, kw_only=True)
class _Inventory(Records):
    def layout(self, inputs: Mapping[str, Any]) -> Layout:
        """A linked file must have the span and the framing, unless other inputs give them."""
        stored, assume, framings = (inputs.get(key) for key in ("inventory", "assume", "framings"))
        if not (isinstance(stored, dict) and "file" in stored):
            return INVENTORY
        assume = assume if isinstance(assume, dict) else {}
        is_alone = isinstance(framings, list) and len(framings) == 1
        given = {"span": inputs.get("spans"), "framing": inputs.get("framing_rules") or is_alone}
        return inventory_needing(tuple(key for key in given if not (given[key] or assume.get(key))))


def _has(key: str) -> Condition:
    return lambda inputs: bool(inputs.get(key))


INVENTORY_FIELD = _Inventory("Inventory", "A row for each pole.", layouts={"": INVENTORY}, own_columns=columns_named)
SPANS_FIELD = Records(
    "Spans",
    "If spans are kept apart: a table of From and To poles, or a map layer of lines.",
    layouts={"": SPANS},
    when=_has("inventory"),
    blank="None",
)


class FleetInputs(Inputs):
    inventory: Annotated[Dataset, INVENTORY_FIELD]
    assume: Annotated[
        Assumed | None,
        Nested(
            "Assumed values",
            "Each is taken wherever the inventory has no such column, or an empty cell. The results say where.",
            model=Assumed,
            when=_has("inventory"),
            blank="No assumed value",
        ),
    ] = None
    spans: Annotated[Dataset | None, SPANS_FIELD] = None
    snap_distance: Annotated[
        float,
        Quantity(
            "Lines meet poles within",
            "A point of a line is at the nearest pole, if that is no farther than this.",
            measure=measures.LENGTH,
            above=0,
            at_most=30,
            group="Spans",
            when=_has("spans"),
            more=True,
        ),
    ] = 3.048
    coordinate_unit: Annotated[
        str | None,
        Choice(
            "Unit of X and Y",
            "For map coordinates whose headings give no unit.",
            options={"ft": "ft", "m": "m"},
            group="Spans",
            when=_has("spans"),
            blank="As the headings say",
            more=True,
        ),
    ] = None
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
            "Select a framing to see its wires, equipment and guys below the table.",
            model=Framing,
            most=MOST_FRAMINGS,
            unique="name",
            flat=(FLAT_FRAMINGS, nest_framings),
            shelf="framings",
        ),
    ]
    framing_rules: Annotated[
        tuple[FramingRule, ...],
        Rows(
            "Framing rules",
            "A pole that names no framing takes that of the first rule that it matches.",
            model=FramingRule,
            fewest=0,
            most=MOST_RULES,
            when=_has("framing_rules"),  # "Fill in gaps" makes the first.
            blank="None",
        ),
    ] = ()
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
    capacity_cov: Annotated[
        float,
        replace(
            shared.STRENGTH_COV,
            label="COV, if not wood",
            help="For steel, concrete and FRP poles, which go by their capacity. 0.15 is illustrative.",
            group=STRENGTH,
        ),
    ] = 0.15
    distribution: Annotated[str, shared.DISTRIBUTION] = "lognormal"
    decay_law: Annotated[str, shared.DECAY_LAW] = "records"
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
            when=shared.TYPED_DECAY,
            blank="None",
            more=True,
        ),
    ] = ()
    rejected_at: Annotated[float, shared.REJECTED_AT] = 2 / 3
    survived_years: Annotated[
        float | None,
        shared.age_field(
            "Years survived",
            "How long the poles have stood with today's wires, unless a row says. No pole takes more than its age.",
            group=fields_of(shared.SiteInputs)["survived_since"].group,
            blank="By Has stood since",
            more=True,
        ),
    ] = None

    @property
    def this_year(self) -> float:
        return self.as_of or float(date.today().year)

    def check(self) -> None:
        table, names = self.inventory, [framing.name for framing in self.framings]
        known, assumed = set(map(folded, names)), assumptions(self.assume)
        choices = {("framing_rules", place): rule.framing for place, rule in enumerate(self.framing_rules)}
        for path, name in (*choices.items(), (("assume",), assumed.get("framing"))):
            if name and folded(name) not in known:
                message = f"{quoted(name)} is not one of the framings.{did_you_mean(name, names)}"
                raise FieldError(message, *path, "framing")
        for place, rule in enumerate(self.framing_rules):
            if find_column(table, rule.column) is None:
                raise FieldError(
                    f"The inventory has no column {quoted(rule.column)}. Rules can use: "
                    f"{listed(column_names(table), 20)}. A column is left out if most of its values differ, or over "
                    f"{MOST_OWN_VALUES:,} do.",
                    "framing_rules",
                    place,
                    "column",
                )

    def lacking(self) -> list[str]:
        """The keys of what no column, table, rule or assumption gives for any pole."""
        given = self.inventory.columns.keys() | assumptions(self.assume).keys()
        is_named = bool(self.inventory.columns.keys() & {*NAMING_KEYS})
        others = {
            "species": is_named or "capacity" in given,
            "length": is_named or "above_ground" in given,
            "class": is_named or bool(given & {"capacity", "circumference"}),
            "age": "installed" in given,
            "span": self.spans is not None,
            "framing": bool(self.framing_rules) or len(self.framings) == 1,
        }
        return [key for key in ADVICE if key not in given and not others[key]]

    def tested(self, species: str) -> SpeciesStrength | None:
        return next((row for row in self.species_strengths if row.species == species), None)
