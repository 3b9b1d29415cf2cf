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


def _wire(conductor: str, below_top: float, offset: float, tension: float) -> dict[str, str]:
    return {
        "conductor": f"{conductor} ACSR",
        "below_top": f"{below_top} ft",
        "offset": f"{offset} ft",
        "tension": f"{tension} lbf",
    }


# For a newcomer to start from. They are no utility's standard, and are marked as an example's until they are accepted.
ILLUSTRATIVE: dict[str, dict[str, Any]] = {
    "Single phase (illustrative)": {"wires": [_wire("Raven", 0, 0, 500), _wire("Raven", 5, 0.5, 500)]},
    "Three phase (illustrative)": {
        "wires": [
            _wire("Linnet", 1, -3.5, 1400),
            _wire("Linnet", 0, 0, 1400),
            _wire("Linnet", 1, 3.5, 1400),
            _wire("Penguin", 7, 0.5, 900),
        ]
    },
}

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
