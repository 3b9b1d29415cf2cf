"""A framing, and the flat form in which a spreadsheet holds it."""

from __future__ import annotations

from typing import Annotated, Any

from engine.basics.errors import FieldError, quoted
from engine.fields.base import Text
from engine.forms.framing import EQUIPMENT, WIRES, Equipment, HungWire
from engine.inputs.model import Inputs, Rows, fields_of
from engine.inputs.records import as_cell
from engine.studies.fleet_risk.inputs.guys import MOST_GUYS, FramingGuy
from engine.tables.layout import Column, Layout

MOST_FRAMINGS = 500
_NAME = Text("Framing", "The inventory refers to the framing by this name.")


class Framing(Inputs):
    name: Annotated[str, _NAME]
    wires: Annotated[tuple[HungWire, ...], WIRES]
    equipment: Annotated[tuple[Equipment, ...], EQUIPMENT] = ()
    guys: Annotated[
        tuple[FramingGuy, ...],
        Rows(
            "Guys",
            "Down guys. Every pole of this framing has them, unless its row says that it is not guyed.",
            model=FramingGuy,
            fewest=0,
            most=MOST_GUYS,
            blank="None",
        ),
    ] = ()


def _wire(conductor: str, below_top: float, offset: float, tension: float) -> dict[str, str]:
    return {
        "conductor": f"{conductor} ACSR",
        "below_top": f"{below_top} ft",
        "offset": f"{offset} ft",
        "tension": f"{tension} lbf",
    }


def _guy(strand: str, below_top: float, lead: float) -> dict[str, str]:
    return {"strand": strand, "below_top": f"{below_top} ft", "lead": f"{lead} ft"}


_ONE_PHASE = [_wire("Raven", 0, 0, 500), _wire("Raven", 5, 0.5, 500)]
_THREE_PHASES = [
    _wire("Linnet", 1, -3.5, 1400),
    _wire("Linnet", 0, 0, 1400),
    _wire("Linnet", 1, 3.5, 1400),
    _wire("Penguin", 7, 0.5, 900),
]
# For a newcomer to start from. They are no utility's standard, and are marked as an example's until they are accepted.
ILLUSTRATIVE: dict[str, dict[str, Any]] = {
    "Single phase (illustrative)": {"wires": _ONE_PHASE},
    "Three phase (illustrative)": {"wires": _THREE_PHASES},
    "Single phase, guyed (illustrative)": {"wires": _ONE_PHASE, "guys": [_guy("3/8 EHS", 2, 20)]},
    "Three phase, guyed (illustrative)": {
        "wires": _THREE_PHASES,
        "guys": [_guy("7/16 EHS", 1.5, 30), _guy("3/8 EHS", 4, 24)],
    },
}

_ITEM_FIELDS = {("item" if key == "name" else key): field for key, field in fields_of(Equipment).items()}
_GUY_FIELDS = {key: field for key, field in fields_of(FramingGuy).items() if key not in _ITEM_FIELDS}
FLAT_FRAMINGS = Layout(
    "Framings",
    {"name": Column(_NAME)}
    | {
        key: Column(as_cell(field), required=key in ("conductor", "below_top"), may_be_blank=True)
        for key, field in {**fields_of(HungWire), **_ITEM_FIELDS, **_GUY_FIELDS}.items()
    },
    most_rows=100 * MOST_FRAMINGS,
)


def nest_framings(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    """A row with a conductor is a wire, one with a strand or a lead is a guy, and any other is equipment."""
    framings: dict[str, dict[str, Any]] = {}
    for row in rows:
        framing = framings.setdefault(row["name"], {"name": row["name"], "wires": [], "equipment": []})
        cells = {("name" if key == "item" else key): cell for key, cell in row.items() if key != "name"}
        model: type[Inputs]
        key, model = ("wires", HungWire) if "conductor" in row else ("equipment", Equipment)
        if "conductor" not in row and row.keys() & _GUY_FIELDS.keys():
            key, model = "guys", FramingGuy
            cells.pop("name", None)  # A sheet may call the row "Guy".
        if strays := cells.keys() - model.model_fields.keys():
            first, second = (
                ("a guy" if key == "guys" else "a wire"),
                ("a guy" if strays & {*_GUY_FIELDS} else "equipment"),
            )
            raise FieldError(f"A row of {quoted(row['name'])} mixes {first} with {second}. Give each a row of its own.")
        framing.setdefault(key, []).append(cells)
    return list(framings.values())
