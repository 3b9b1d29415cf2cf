"""What each shelf holds: the thing, and not its place. A field names its shelf by `shelf` or `group_shelf`."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Annotated, Any

from engine.basics.errors import FieldError, quoted
from engine.basics.units import System
from engine.fields.base import Choice, Field, Text, among
from engine.forms import risk
from engine.forms.framing import Equipment
from engine.forms.hazard import CONCURRENT_WIND, IceHazard, IceIfAny, WindHazard
from engine.forms.pole import is_measured, moment_field
from engine.forms.strand import OwnStrand, OwnWireOrCable
from engine.inputs.model import Inputs, Nested, Rows, fields_of
from engine.inputs.named import CatalogueItem
from engine.inputs.needs import is_blank
from engine.inputs.records import as_cell
from engine.inputs.storing import stored_quantity
from engine.inputs.validation import InvalidInputs, Problem, locate, validate
from engine.library.file import Entry
from engine.mechanics.poles.equipment import equipment_catalogue
from engine.reporting import measures
from engine.studies.equivalent_mri.inputs.layouts import FLAT_SITES, nest_sites
from engine.studies.fleet_risk.inputs.framings import FLAT_FRAMINGS, Framing, nest_framings
from engine.studies.pole_loading.inputs.cases import CaseRow
from engine.studies.pole_loading.inputs.pole import PoleInputs
from engine.studies.pole_loading.inputs.rows import ANCHOR_STRENGTH
from engine.tables.layout import Column, Layout

MOST_SHEET_ROWS = 20_000
Values = dict[str, Any]
_POLE, _ITEM, _RATED = fields_of(PoleInputs), fields_of(Equipment), among("strength_as", "capacity")


class Anchor(Inputs):
    strength: Annotated[float, replace(ANCHOR_STRENGTH, aliases=("holding strength", "holding power", "capacity"))]


class Item(Inputs):
    wind_area: Annotated[float, replace(_ITEM["wind_area"], help="Times any force coefficient.", aliases=("area",))]
    weight: Annotated[float, _ITEM["weight"]]


def _has_groundline(inputs: Mapping[str, Any]) -> bool:
    """A size at the groundline means nothing without its depth. Otherwise the depth is the pole's place."""
    return is_measured(inputs) or inputs.get("circumference") is not None


class Pole(PoleInputs):
    """Pole loading needs the nominal capacity, and the risk of a pole the mean. Neither stands in for the other."""

    setting_depth: Annotated[float | None, replace(_POLE["setting_depth"], when=_has_groundline)] = None
    capacity: Annotated[
        float | None, replace(_POLE["capacity"], label="Nominal capacity", needed=False, aliases=("capacity",))
    ] = None
    mean_capacity: Annotated[
        float | None,
        moment_field("Mean capacity", "The mean moment that breaks it, for Pole risk.", group="Pole", when=_RATED),
    ] = None
    wood_modulus: Annotated[float | None, replace(_POLE["wood_modulus"], label="Wood modulus")] = None
    wood_unit_weight: Annotated[float, replace(_POLE["wood_unit_weight"], label="Wood unit weight")] = (
        PoleInputs.model_fields["wood_unit_weight"].default
    )
    strength_cov: Annotated[float, replace(risk.STRENGTH_COV, group="Pole")] = 0.2
    distribution: Annotated[str, replace(risk.DISTRIBUTION, group="Pole")] = "lognormal"

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        return super().implied({**stored, "capacity": stored.get("capacity") or stored.get("mean_capacity")})

    def check(self) -> None:
        if self.strength_as != "capacity":
            self.check_pole()
        elif capacity := self.capacity or self.mean_capacity:
            self.as_rated(capacity)
        else:
            raise FieldError("Enter the nominal capacity, the mean, or both.", "capacity")


class Site(Inputs):
    district: Annotated[
        str | None, Text("District", "The NESC's: heavy, medium, light or warm-islands.", blank="Not given")
    ] = None
    wind: Annotated[WindHazard, Nested("Wind", "The strongest 3 s gust of each year.", model=WindHazard)]
    ice: Annotated[IceHazard | None, Nested("Ice", "Freezing rain.", model=IceHazard, blank="No ice")] = None
    concurrent_wind: Annotated[float | None, replace(CONCURRENT_WIND, group="Ice", when=risk.has_ice, needed=True)] = (
        None
    )


def _as_they_are(values: Values) -> tuple[Values, list[str]]:
    return values, []


def _with_usual_item(values: Values) -> tuple[Values, list[str]]:
    usual = equipment_catalogue().get(str(values.get("item")))
    lacking = [key for key in ("wind_area", "weight") if key not in values]
    if not usual and len(lacking) == 2:
        return values, []
    units = {"wind_area": measures.LARGE_AREA, "weight": measures.FORCE}
    filled = {key: stored_quantity(getattr(usual, key, 0.0), units[key]) for key in lacking}
    return values | filled, lacking if usual and not usual.source else []


def _without_empty_ice(values: Values) -> tuple[Values, list[str]]:
    with suppress(InvalidInputs):
        if not validate(IceIfAny, values.get("ice", {})).is_present:
            return {key: value for key, value in values.items() if key not in ("ice", "concurrent_wind")}, []
    return values, []


@dataclass(frozen=True, eq=False)
class Shelf:
    key: str
    title: str
    noun: str
    model: type[Inputs]
    place: tuple[str, ...] = ()  # Keys of the model that belong to one study, and not to the thing.
    displaces: tuple[str, ...] = ()  # Keys of a study that are another way to give the same thing.
    # From a study's values to an entry's, with the keys of any that are illustrative.
    settle: Callable[[Values], tuple[Values, list[str]]] = _as_they_are
    flat: tuple[Layout, Callable[[list[Values]], list[Values]]] | None = None  # As in `Rows`.

    @cached_property
    def fields(self) -> dict[str, Field]:
        return {key: field for key, field in fields_of(self.model).items() if key not in ("name", *self.place)}

    @cached_property
    def layout(self) -> Layout:
        """How a spreadsheet holds it."""
        if self.flat:
            return self.flat[0]
        aliases = (self.noun, "description", "code word", "item")
        columns = {"name": Column(Text("Name", f"The {self.noun}'s name in the library.", aliases=aliases))}
        for key, field in self.fields.items():
            if not field.parts() or isinstance(field, CatalogueItem):
                columns[key] = Column(as_cell(field), self.model.model_fields[key].is_required(), may_be_blank=True)
        return Layout(self.title, columns, most_rows=MOST_SHEET_ROWS)

    def stored(self, entry: Entry) -> Values:
        """As its model takes it."""
        name = fields_of(self.model).get("name")
        return {**entry.inputs, **({"name": entry.name[: name.longest]} if isinstance(name, Text) else {})}

    def problems(self, entry: Entry) -> tuple[Problem, ...]:
        try:
            validate(self.model, self.stored(entry))
        except InvalidInputs as error:
            return error.problems
        except UnicodeEncodeError:  # JSON can spell half of a character, which no message can quote.
            return (locate(self.model, (), "It holds damaged text."),)
        return ()

    def complaint(self, entry: Entry) -> str:
        """Why the entry cannot be used, or nothing."""
        return " ".join(f"{problem.by_labels}: {problem.message}" for problem in self.problems(entry)[:3])

    def summary(self, entry: Entry, system: System) -> str:
        return ", ".join(_described(self.fields, entry.inputs, system))


def _described(fields: Mapping[str, Field], stored: Mapping[str, Any], system: System) -> list[str]:
    found = []
    for key, field in fields.items():
        if is_blank(value := stored.get(key)):
            continue
        if isinstance(field, Nested) and isinstance(value, dict):
            found += [] if field.when and not field.group else _described(field.parts(), value, system)
        elif isinstance(field, Rows):
            found.append(f"{field.label} {len(value) if isinstance(value, list) else quoted(value)}")
        elif isinstance(field, Choice) and len(text := field.to_text(value, system)) > 2:  # Unlike a class's "3".
            found.append(text)
        else:
            found.append(f"{field.label} {field.to_text(value, system)} {field.format.unit(system)}".strip())
    return found


SHELVES = {
    shelf.key: shelf
    for shelf in (
        Shelf("wires", "Wires and cables", "wire", OwnWireOrCable),
        Shelf("strands", "Guy strands", "strand", OwnStrand),
        Shelf("anchors", "Anchors", "anchor", Anchor),
        Shelf("equipment", "Equipment", "equipment", Item, displaces=("item",), settle=_with_usual_item),
        Shelf(
            "poles",
            "Poles",
            "pole",
            Pole,
            place=("height_effect", "remaining_strength", "sound_circumference", "shell_thickness", "soil"),
        ),
        Shelf("framings", "Framings", "framing", Framing, flat=(FLAT_FRAMINGS, nest_framings)),
        Shelf("sites", "Sites", "site", Site, settle=_without_empty_ice, flat=(FLAT_SITES, nest_sites)),
        Shelf("load_cases", "Load cases", "load case", CaseRow, place=("wind_from", "spans_removed")),
    )
}
