"""Choosing each pole's framing from the owner's own columns."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated, Any

import numpy as np

from engine.basics.arrays import Mask
from engine.fields.base import Flag, Text
from engine.inputs.model import Inputs
from engine.reporting.report import Labels
from engine.studies.fleet_risk.inputs.assumed import FRAMING, is_empty, where
from engine.studies.fleet_risk.inputs.inventory import INVENTORY, MAP_KEYS
from engine.studies.fleet_risk.inputs.names import folded
from engine.tables.cells import cell_text
from engine.tables.dataset import Dataset
from engine.tables.layout import JOINER
from engine.tables.titles import recognise

MOST_RULES = 2000


@dataclass(frozen=True, eq=False, kw_only=True)
class _Cell(Text):
    def read(self, stored: Any) -> str:
        return cell_text(stored) if isinstance(stored, int | float) or stored == "" else super().read(stored)


class FramingRule(Inputs):
    column: Annotated[str, Text("Column", "A heading of the inventory, such as PHASES.")]
    equals: Annotated[
        str | None, _Cell("Equals", "Capitals and spaces do not matter. Empty matches an empty cell.", blank="Empty")
    ] = None
    framing: Annotated[str, FRAMING]


def value_key(text: str) -> str:
    """One spelling for "3", "03" and "3.0", and for words in any capitals and spacing."""
    text = "".join(text.casefold().split())
    return f"{Decimal(text).normalize():f}" if re.fullmatch(r"[-+]?\d{1,20}(?:\.\d{0,8})?", text) else text


def columns_named(stored: Mapping[str, Any]) -> tuple[str, ...]:
    """By the rules among a study's stored inputs, which may not be valid."""
    rules = stored.get("framing_rules")
    names = (rule.get("column") for rule in (rules if isinstance(rules, list) else ()) if isinstance(rule, dict))
    return tuple(dict.fromkeys(name for name in names if isinstance(name, str)))


def column_names(table: Dataset) -> list[str]:
    known = (INVENTORY.columns[key].field.label for key in table.columns if key not in MAP_KEYS)
    return list(dict.fromkeys([*table.own_columns, *known]))


def find_column(table: Dataset, heading: str) -> str | None:
    """The owner's heading, or else the key of the layout's column that it stands for."""
    own = [name for name in table.own_columns if name == heading or value_key(name) == value_key(heading)]
    if own:
        return heading if heading in own else own[0]
    match = recognise(heading, INVENTORY)[0]
    return match[0] if match and match[0] in table.columns else None


def column_texts(table: Dataset, name: str) -> Labels:
    """A column that `find_column` gave, as the file has it."""
    column = table.own_columns[name] if name in table.own_columns else table.columns[name]
    if isinstance(column, Labels):
        return column
    distinct, codes = np.unique(column, return_inverse=True)
    field, unit = INVENTORY.columns[name].field, table.units.get(name)
    word = field.listed if isinstance(field, Flag) else "{:.10g}".format
    values = unit.from_si(distinct) if unit else distinct
    return Labels(["" if value != value else word(value) for value in np.asarray(values).tolist()], codes)


def first_rules(table: Dataset, rules: Sequence[FramingRule]) -> tuple[Any, Mask]:
    """Each row's first rule, or the count of rules for none; and whether that rule looks at the Framing column."""
    by_column: dict[str, dict[str, int]] = {}
    found = {heading: find_column(table, heading) or "" for heading in {rule.column for rule in rules}}
    for place, rule in enumerate(rules):
        by_column.setdefault(found[rule.column], {}).setdefault(value_key(rule.equals or ""), place)
    first = np.full(len(table), len(rules))
    for name, places in by_column.items():
        labels = column_texts(table, name)
        # Several columns of one kind, such as Type and Subtype, are held as one.
        parts = ([text, *text.split(JOINER)] for text in labels.names)
        own = [min(places.get(value_key(part), len(rules)) for part in texts) for texts in parts]
        first = np.minimum(first, np.array(own)[labels.codes])
    return first, np.array([*(found[rule.column] == "framing" for rule in rules), False])[first]


def choose_framings(
    table: Dataset, rules: Sequence[FramingRule], names: Sequence[str], assumed: str | None
) -> tuple[Labels, Mask, tuple[int, ...]]:
    """Each row's framing or "", the rows left to the assumption, and the places of the rules that no row takes.

    A cell that names a framing comes first, then the rules, then the assumption, which is only for an empty cell.
    """
    own = table.columns.get("framing", Labels([""], np.zeros(len(table), int)))
    if len(names) == 1 and not rules and "framing" not in table.columns:
        assumed = names[0]
    known = set(map(folded, names))
    is_known = where(own, lambda text: folded(text) in known)
    first, translates = first_rules(table, rules)
    is_ruled = (first < len(rules)) & (~is_known | translates)
    is_open = ~is_ruled & ~is_known & where(own, is_empty)
    codes = np.where(is_ruled | is_open, first + len(own.names), own.codes)
    uses = np.bincount(first[is_ruled], minlength=len(rules))
    labels = Labels((*own.names, *(rule.framing for rule in rules), assumed or ""), codes)
    return labels, is_open, tuple(np.flatnonzero(uses == 0).tolist())
