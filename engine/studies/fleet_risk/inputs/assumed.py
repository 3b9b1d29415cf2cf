"""The values that stand in wherever an inventory has no column, or an empty cell."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated, Any

import numpy as np
from pydantic import create_model

from engine.basics.arrays import Mask
from engine.basics.errors import FieldError
from engine.basics.units import si
from engine.fields.base import Choice, Field
from engine.forms.strand import strand_field
from engine.forms.wood import CLASS_FIELD, LENGTH_FIELD, SPECIES_FIELD
from engine.inputs.model import Inputs
from engine.inputs.named import NameOf, names_in
from engine.mechanics.wires.strands import strand_catalogue
from engine.reporting.report import Labels
from engine.studies.fleet_risk.inputs.guys import ANCHOR_STRENGTH, BELOW_TOP, LEAD, FramingGuy
from engine.studies.fleet_risk.inputs.inventory import INVENTORY
from engine.studies.fleet_risk.inputs.names import known_species
from engine.tables.cells import NOTHING
from engine.tables.dataset import Dataset

FRAMING = NameOf("Framing", "One of the framings.", names=names_in("framings"))
# Each pair says one thing in two ways, so a row that has either needs no assumption.
_PAIRS = (("age", "installed"), ("inspected_age", "inspected"))
_RARE = (
    "installed", "line_angle", "dead_end", "guyed", "remaining_strength", "inspected_age", "inspected", "consequence",
    "group", "material", "treatment",
)  # fmt: skip
_CHOSEN_LATER = ("species", "length", "class", "framing", "span", "line_angle")  # Other columns or tables come first.


@dataclass(frozen=True, eq=False, kw_only=True)
class _Species(Choice):
    def read(self, stored: Any) -> str:
        return super().read(known_species(str(stored)) or stored)


@dataclass(frozen=True, eq=False, kw_only=True)
class _Strand(Choice):
    def key_of(self, stored: Any) -> Any:
        return strand_field("", "").named_by(str(stored)) or stored


def _guy_part(field: Field, label: str, usual: str) -> Field:
    help_text = f"{field.help} Left empty it is {usual}, which is illustrative." if usual else field.help
    return replace(
        field,
        label=label,
        help=help_text,
        when=lambda assume: bool(assume.get("guy_strand")),
        blank=usual or field.blank,
    )


USUAL_LEAD, USUAL_BELOW_TOP = si(25, "ft"), si(2, "ft")
_USUAL_GUY: dict[str, Field] = {
    "guy_strand": _Strand(
        "Guy strand",
        "One guy of this strand, such as 3/8 EHS, serves each guyed pole or end of a line whose framing holds none.",
        options={name: name for name in strand_catalogue()},
        blank="Not assumed",
    ),
    "guy_lead": _guy_part(LEAD, "Guy lead", "25 ft (7.6 m)"),
    "guy_below_top": _guy_part(BELOW_TOP, "Guy below top", "2 ft (0.6 m)"),
    "anchor_strength": _guy_part(ANCHOR_STRENGTH, "Anchor strength", ""),
}
_FIELDS: dict[str, Field] = {
    "species": _Species(SPECIES_FIELD.label, SPECIES_FIELD.help, options=SPECIES_FIELD.options),
    "length": LENGTH_FIELD,
    "class": CLASS_FIELD,
    "age": replace(INVENTORY.columns["age"].field, help="For a pole with neither an age nor a year installed."),
    "span": INVENTORY.columns["span"].field,
    "framing": FRAMING,
    **{key: replace(INVENTORY.columns[key].field, more=True) for key in _RARE},
}
ASSUMABLE = {key: replace(field, blank="Not assumed") for key, field in _FIELDS.items()} | _USUAL_GUY


class _Checked(Inputs):
    def check(self) -> None:
        for one, other in _PAIRS:
            if {one, other} <= assumptions(self).keys():
                raise FieldError(f"Assume this or {ASSUMABLE[one].label}, and not both.", other)


if TYPE_CHECKING:
    Assumed = _Checked
else:  # "class" cannot be the name of an attribute in a class statement.
    Assumed = create_model(
        "Assumed", __base__=_Checked, **{key: (Annotated[Any | None, field], None) for key, field in ASSUMABLE.items()}
    )


def assumptions(assume: Inputs | None) -> dict[str, Any]:
    return {key: value for key, value in assume or () if value is not None}


def usual_guy(assume: Inputs | None) -> FramingGuy | None:
    given = assumptions(assume)
    if "guy_strand" not in given:
        return None
    return FramingGuy.model_construct(
        strand=given["guy_strand"],
        below_top=given.get("guy_below_top", USUAL_BELOW_TOP),
        lead=given.get("guy_lead", USUAL_LEAD),
        anchor_strength=given.get("anchor_strength"),
    )


def where(labels: Labels, test: Callable[[Any], Any]) -> Mask:
    """The rows whose label passes."""
    return np.array([bool(test(name)) for name in labels.names])[labels.codes]


def is_empty(text: str) -> bool:
    return not text or text.lower() in NOTHING


def blanks(table: Dataset, key: str) -> Mask:
    """The rows with nothing in this column, nor in its twin. A cell that cannot be read is something."""
    keys = next((pair for pair in _PAIRS if key in pair), (key,))
    rows = np.ones(len(table), bool)
    for column in (table.columns[name] for name in keys if name in table.columns):
        rows &= where(column, is_empty) if isinstance(column, Labels) else np.isnan(column)
    rows[[cell.position for cell in table.unreadable if cell.key in keys]] = False
    return rows


def unnamed(count: int, cells: Mapping[str, Labels], key: str) -> Mask:
    """The rows in which no cell gives the species, the length or the class, as `key` says, or tries to."""
    parts = {"species": ("species", "families"), "length": ("lengths",), "class": ("classes",)}[key]
    rows = np.ones(count, bool)
    for labels in cells.values():
        rows &= ~where(labels, lambda cell: cell.fault or any(getattr(cell.named, part) for part in parts))
    return rows


def filled(table: Dataset, assume: Mapping[str, Any], cells: Mapping[str, Labels]) -> tuple[Dataset, dict[str, Mask]]:
    """With the assumptions that depend on nothing else, and the rows that took each. `cells` are `read_cells`'."""
    columns, assumed = dict(table.columns), {}
    says = {
        "material": lambda cell: cell.named.is_wood or cell.exclusion,
        "treatment": lambda cell: cell.named.treatments,
    }
    for key, value in assume.items():
        if key in _CHOSEN_LATER or key in _USUAL_GUY:
            continue
        rows = assumed[key] = blanks(table, key)
        for labels in cells.values() if key in says else ():
            rows &= ~where(labels, says[key])
        if isinstance(value, str):
            own = table.columns.get(key, Labels([""], np.zeros(len(table), int)))
            columns[key] = Labels((*own.names, value), np.where(rows, len(own.names), own.codes))
        else:
            columns[key] = np.where(rows, float(value), table.numbers(key))
    return replace(table, columns=columns), assumed
