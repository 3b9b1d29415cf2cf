"""A framing, and the flat form in which a spreadsheet holds it."""

from __future__ import annotations

from typing import Annotated, Any

from engine.basics.errors import FieldError, quoted
from engine.fields.base import Text
from engine.forms.framing import EQUIPMENT, WIRES, Equipment, HungWire
from engine.inputs.model import Inputs, fields_of
from engine.inputs.records import as_cell
from engine.tables.layout import Column, Layout

MOST_FRAMINGS = 500
_NAME = Text("Framing", "The inventory refers to the framing by this name.")


class Framing(Inputs):
    name: Annotated[str, _NAME]
    wires: Annotated[tuple[HungWire, ...], WIRES]
    equipment: Annotated[tuple[Equipment, ...], EQUIPMENT] = ()


_ITEM_FIELDS = {("item" if key == "name" else key): field for key, field in fields_of(Equipment).items()}
FLAT_FRAMINGS = Layout(
    "Framings",
    {"name": Column(_NAME)}
    | {
        key: Column(as_cell(field), required=key in ("conductor", "below_top"), may_be_blank=True)
        for key, field in {**fields_of(HungWire), **_ITEM_FIELDS}.items()
    },
    most_rows=100 * MOST_FRAMINGS,
)


def nest_framings(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A row with a conductor is a wire of its framing, and any other is equipment."""
    framings: dict[str, dict[str, Any]] = {}
    for row in rows:
        framing = framings.setdefault(row["name"], {"name": row["name"], "wires": [], "equipment": []})
        cells = {("name" if key == "item" else key): cell for key, cell in row.items() if key != "name"}
        key, model = ("wires", HungWire) if "conductor" in row else ("equipment", Equipment)
        if cells.keys() - model.model_fields.keys():
            raise FieldError(f"A row of {quoted(row['name'])} mixes a wire with equipment. Give each a row of its own.")
        framing[key].append(cells)
    return list(framings.values())
