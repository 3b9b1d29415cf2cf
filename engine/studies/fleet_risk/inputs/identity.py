"""What a pole is, from all the columns that name it. Any of them may give its species, length, class or material."""

from __future__ import annotations

import re
from collections.abc import Generator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from engine.basics.errors import FieldError, did_you_mean, quoted
from engine.basics.units import si
from engine.mechanics.poles.wood_catalogue import CLASSES, SPECIES
from engine.reporting.report import Labels
from engine.studies.fleet_risk.inputs.inventory import ADVICE, INVENTORY
from engine.studies.fleet_risk.inputs.names import (
    Named,
    has_joined_size,
    may_name_a_pole,
    other_material,
    read_name,
    words_of,
)
from engine.studies.fleet_risk.inputs.rated import MATERIALS
from engine.studies.fleet_risk.inputs.standing import guy_remark, says_gone
from engine.tables.cells import NOTHING
from engine.tables.dataset import Dataset, factorise
from engine.tables.layout import JOINER

# These may hold anything, so what is not understood in them is passed over.
FREE_KEYS = ("pole_type", "type", "description")
NAMING_KEYS = ("species", "class", "size", "material", *FREE_KEYS)
LABELS_PER_STEP = 1000
_DATE = re.compile(r"\d{4}-\d\d-\d\d|(?i:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)-\d\d")
_NOTHING_NAMED = Named()
_NO_LENGTH = "It has none, and none is joined to its class."
_UNKNOWN = "is not known to be wood. If it is, write Wood."


@dataclass(frozen=True)
class Cell:
    """What one cell says."""

    named: Named = _NOTHING_NAMED
    exclusion: str = ""  # Why the pole is none for this study.
    fault: str = ""  # Why the cell cannot be read.
    vague: str = ""  # Its text, if it names only a family of woods.
    material: str = ""  # Of `MATERIALS`, if it is not solid wood. A capacity then lifts the exclusion.
    guyed: bool | None = None


@dataclass(frozen=True)
class Identity:
    species: str
    length: float  # m.
    pole_class: str
    treatments: frozenset[str]
    material: str = ""  # Of `MATERIALS`, for a pole that goes by its capacity and not by a species and a class.


_SILENT = Cell()


def read_cells(table: Dataset) -> Generator[None, None, dict[str, Labels]]:
    """Each naming column that the table has, as `Cell`s. A label is read once, and those that say the same are one."""
    columns = {}
    for key in (key for key in NAMING_KEYS if key in table.columns):
        labels, cells = table.columns[key], []
        is_free = key in FREE_KEYS or (key == "size" and "class" in table.columns)
        for place, text in enumerate(labels.names):
            if place % LABELS_PER_STEP == 0:
                yield
            parts = [_read_cell(part, key, is_free, "species" in table.columns) for part in text.split(JOINER)]
            guyed = max((part.guyed for part in parts if part.guyed is not None), default=None)
            cells.append(max(parts, key=_weight) if guyed is None else replace(max(parts, key=_weight), guyed=guyed))
        if key in ("pole_type", "type") and len(cells) <= LABELS_PER_STEP:
            cells = _as_materials(list(labels.names), cells)
        distinct, places = factorise(cells)
        columns[key] = Labels(distinct, places[labels.codes])
    return columns


def _weight(cell: Cell) -> tuple[bool, ...]:
    """Among several columns of one key, a known reason to exclude comes first. "Wood" explains a code beside it."""
    is_unknown = cell.exclusion.endswith(_UNKNOWN)
    return (
        bool(cell.exclusion) and not (is_unknown or cell.material),
        bool(cell.material),
        bool(cell.fault),
        bool(cell.named.species),
        cell.named.is_wood,
        cell != _SILENT,
    )


def _read_cell(text: str, key: str, is_free: bool, has_species: bool) -> Cell:
    if not text or text.lower() in NOTHING:
        return _SILENT
    words = words_of(text)
    guyed, rest = guy_remark(text, words)
    if guyed is None:
        return _read_pole(text, words, key, is_free, has_species)
    cell = _read_pole(rest, words_of(rest), key, is_free, has_species) if rest else _SILENT
    return replace(cell, guyed=guyed)


def _read_pole(text: str, words: str, key: str, is_free: bool, has_species: bool) -> Cell:
    if material := other_material(words):
        if material not in MATERIALS:
            return Cell(exclusion=f"This pole is {material}. Name its material, and give its Moment capacity.")
        is_sized = key in ("class", "size") or has_joined_size(text.casefold())
        named = Named(lengths=read_name(text).lengths) if is_sized else _NOTHING_NAMED
        advice = "Give its Moment capacity, with the unit in the column's heading."
        return Cell(
            named,
            exclusion=f"This pole is {material}, and only solid wood goes by its class. {advice}",
            material=material,
        )
    if says_gone(words):
        return Cell(exclusion="This pole is not in service.")
    if is_free:
        return _read_free(text, words, key, has_species)
    if key == "material":
        named = Named(says_wood=True) if words == "w" else read_name(text)
        if not named.is_wood or (named.rest and not (named.species or named.families or named.other_wood)):
            return _unknown_material(text)
        return _checked(text, named if named.other_wood else replace(named, rest=""), key)
    if key != "species" and _DATE.fullmatch(text):
        return Cell(fault=f"{quoted(text)} is a date. A spreadsheet makes one of 45-4 unless the column is text.")
    return _checked(text, read_name(text, holds_sizes=key != "species"), key)


def _read_free(text: str, words: str, key: str, has_species: bool) -> Cell:
    """It counts if it is all understood, or joins a length to a class. "Red Pine Road" does not."""
    if key != "size" and not may_name_a_pole(text, words):
        return _SILENT
    named = read_name(text, holds_sizes=key == "size")
    is_sized = bool(named.lengths and named.classes)
    if named.rest and not (is_sized and (named.is_wood or has_joined_size(text[:7].casefold()))):
        is_a_wood = named.other_wood and named.families and " " not in named.rest
        return _checked(text, named, "species") if is_a_wood else _SILENT
    if key != "size" and not is_sized:
        # Alone, C1 may be a framing, and SP a service pole.
        is_code = len(words) <= 3 and words not in ("syp", "wrc")
        if not named.is_wood and "cl" not in words:
            return _SILENT
        if is_code and has_species:
            return _SILENT
    lacks_its_wood = named.other_wood and not named.species
    return _checked(text, named if lacks_its_wood else replace(named, rest=""), "species")


def _checked(text: str, named: Named, key: str) -> Cell:
    if named.classes - CLASSES.keys() or (named.rest and key in ("class", "size") and not named.is_wood):
        return Cell(fault=f"{quoted(text)} is not an ANSI O5.1 class. They run from H6 to H1, 1 to 7, 9 and 10.")
    if named.rest:
        advice = did_you_mean(text, SPECIES) or f" They are: {', '.join(SPECIES)}."
        return Cell(fault=f"{quoted(text)} is not one of the catalogue's woods.{advice}")
    return Cell(named, vague=text if named.families else "")


def _unknown_material(text: str) -> Cell:
    return Cell(exclusion=f"{quoted(text)} {_UNKNOWN}")


def _as_materials(texts: list[str], cells: list[Cell]) -> list[Cell]:
    """A column of types that names more materials than uses is one of materials, where an unknown code matters."""
    names = [Named(says_wood=True) if words_of(text) == "w" else read_name(text) for text in texts]
    materials = sum(
        name.says_wood or bool(other_material(words_of(text))) for text, name in zip(texts, names, strict=True)
    )
    if materials <= sum(name.says_use and not name.says_wood for name in names):
        return cells
    return [
        _unknown_material(text)
        if cell is _SILENT and name.rest and text.lower() not in NOTHING and not (name.is_wood or name.says_use)
        else cell
        for text, name, cell in zip(texts, names, cells, strict=True)
    ]


def hints_otherwise(text: str, key: str, assumed: Any) -> bool:
    """Whether a remark that is too loose to be read seems to give another species, length or class."""
    words = words_of(text)
    if not may_name_a_pole(text, words):
        return False
    named = read_name(text)
    if key == "length":  # "30 ft from the road" is none.
        is_of_pole = not named.rest or named.is_wood or bool(re.search(r"(?:ft|foot|\bm|\d) pole\b", words))
        return is_of_pole and any(abs(length - assumed) > si(0.5, "ft") for length in named.lengths)
    if key == "class":
        return bool(re.search(r"\bcl", words) and named.classes - {assumed})
    return bool(named.species - {assumed})


def identify(cells: Mapping[str, Cell], length: float, assume: Mapping[str, Any], has_girth: bool = False) -> Identity:
    """`length` is the Length column's, in m, or 0. A girth may stand for the class. A `FieldError` blames a column."""
    for key, cell in cells.items():
        if cell.fault:
            raise FieldError(cell.fault, key)
    species = _agreed([(key, name) for key, cell in cells.items() for name in sorted(cell.named.species)], "species")
    for key, cell in cells.items():
        if cell.vague and species is None:
            raise FieldError(f"{quoted(cell.vague)} does not say which species. They are: {', '.join(SPECIES)}.", key)
        if species and not all(species.endswith(family) for family in cell.named.families):
            raise FieldError(f"{quoted(cell.vague)} does not agree with {species}.", key)

    species = species or _assumption(assume, "species", "It has none, and no other column names one.")
    classes = [(key, f"class {name}") for key, cell in cells.items() for name in sorted(cell.named.classes)]
    pole_class = _agreed(classes, "class") or ""
    if not (pole_class or has_girth):
        pole_class = _assumption(assume, "class", "It has none, and no other column gives one.")
    length = _length(cells, length) or float(_assumption(assume, "length", _NO_LENGTH))
    treatments = frozenset(name for cell in cells.values() for name in cell.named.treatments)
    return Identity(species, length, pole_class.removeprefix("class "), treatments)


def identify_rated(cells: Mapping[str, Cell], length: float, assume: Mapping[str, Any], has_height: bool) -> Identity:
    """For a row with a capacity. Wood keeps the shape of its class, if the row itself names a pole of the catalogue."""
    materials = [(key, MATERIALS[cell.material].label) for key, cell in cells.items() if cell.material]
    if _agreed(materials, "material") is None:
        with suppress(FieldError):
            return identify(
                cells, length, {key: assume[key] for key in ("length",) if key in assume and not has_height}
            )
    length = _length(cells, length)
    if not (length or has_height):
        length = float(_assumption(assume, "length", _NO_LENGTH))
    material = next((cell.material for cell in cells.values() if cell.material), "wood")
    species = next((name for cell in cells.values() for name in sorted(cell.named.species)), "")
    return Identity(species if material == "wood" else "", length, "", frozenset(), material)


def _assumption(assume: Mapping[str, Any], key: str, complaint: str) -> Any:
    if key not in assume:
        raise FieldError(f"{complaint} {ADVICE[key]}", key)
    return assume[key]


def _length(cells: Mapping[str, Cell], length: float) -> float:
    """In m, or 0 if no column gives it."""
    lengths = [(key, value) for key, cell in cells.items() for value in sorted(cell.named.lengths)]
    lengths += [("length", length)] if length else []
    if not lengths:
        return 0.0
    differing = [item for item in lengths if abs(item[1] - lengths[0][1]) > si(0.5, "ft")]
    _agreed([(key, f"{value / si(1, 'ft'):.4g} ft") for key, value in (lengths[0], *differing)], "length")
    return lengths[0][1]


def _agreed(claims: list[tuple[str, str]], blamed: str) -> str | None:
    """The one value that the columns give, if any. Each claim is a column's key and its value."""
    for key, value in claims:
        if value != claims[0][1]:
            one, other = (INVENTORY.columns[name].field.label for name in (claims[0][0], key))
            raise FieldError(f"The row disagrees: {claims[0][1]} under {one}, and {value} under {other}.", blamed)
    return claims[0][1] if claims else None
