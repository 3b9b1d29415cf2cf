"""Values out of a SPIDAcalc document, which may hold anything where the schema promises one thing."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

from engine.basics.errors import UserError, quoted
from engine.basics.units import si
from engine.reporting.formats import plain_number, printable
from engine.reporting.measures import TEMPERATURE

Node = Mapping[str, Any]
Stored = dict[str, Any]
LARGEST, LONGEST_NAME = 1e15, 50

# For each unit that Polewright stores: the schema's units, each as Polewright spells it. A mass is taken as its weight.
_UNITS = {
    "m": {"METRE": "m", "CENTIMETRE": "cm", "MILLIMETRE": "mm", "KILOMETRE": "km", "FOOT": "ft", "INCH": "in"},
    "m2": {
        "SQUARE_METRE": "m2",
        "SQUARE_CENTIMETRE": "cm2",
        "SQUARE_MILLIMETRE": "mm2",
        "SQUARE_FOOT": "ft2",
        "SQUARE_INCH": "in2",
    },
    "N": {"NEWTON": "N", "KILONEWTON": "kN", "POUND_FORCE": "lbf", "POUND": "lbf", "KILOGRAM": "kgf"},
    "N/m": {
        "NEWTON_PER_METRE": "N/m",
        "KILOGRAM_PER_METRE": "kgf/m",
        "POUND_FORCE_PER_FOOT": "lbf/ft",
        "POUND_PER_FOOT": "lbf/ft",
    },
    "N*m": {"NEWTON_METRE": "N*m", "POUND_FORCE_FOOT": "lbf*ft", "POUND_FORCE_INCH": "lbf*in"},
    "Pa": {
        "PASCAL": "Pa",
        "KILO_PASCAL": "kPa",
        "MEGA_PASCAL": "MPa",
        "POUND_FORCE_PER_SQUARE_INCH": "psi",
        "POUND_FORCE_PER_SQUARE_FOOT": "psf",
    },
    "N/m3": {"KILOGRAM_PER_CUBIC_METRE": "kgf/m3", "POUND_PER_CUBIC_FOOT": "lbf/ft3"},
    "m/s": {"METRE_PER_SECOND": "m/s", "KILOMETRE_PER_HOUR": "km/h", "MILE_PER_HOUR": "mph", "FEET_PER_SECOND": "ft/s"},
    "K": {"CELSIUS": "degC", "FAHRENHEIT": "degF", "KELVIN": "K"},
    "1/K": {"PER_CELSIUS": "1/degC", "PER_FAHRENHEIT": "1/degF"},
    "rad": {},
}
_SCALES = {
    ("m", "QUARTER_INCH"): 0.0254 / 4,
    ("m", "TENTH_INCH"): 0.0254 / 10,
    ("m", "SIXTEENTH_INCH"): 0.0254 / 16,
    ("N", "GRAM"): 9.80665e-3,
    ("rad", "RADIAN"): 1.0,
    ("rad", "DEGREE_ANGLE"): math.pi / 180,
}


class Unreadable(UserError):
    """Part of the file is not what the schema says."""


def _fault(node: Node, key: str, fault: str) -> Unreadable:
    owner = text(node, "id") or text(node, "size") or text(node, "name")
    return Unreadable(f"{quoted(key)}{f' of {quoted(owner)}' if owner else ''} {fault}.")


def text(node: Node, key: str) -> str:
    """On one line. Empty if it is absent."""
    value = node.get(key)
    return " ".join(printable(" ".join(str(value).split())).split()) if isinstance(value, str | int | float) else ""


def child(node: Node, key: str) -> Node:
    value = node.get(key)
    if not isinstance(value, dict | None):
        raise _fault(node, key, "is not an object")
    return value or {}


def members(node: Node, key: str) -> list[Any]:
    value = node.get(key)
    if not isinstance(value, list | None):
        raise _fault(node, key, "is not a list")
    return value or []


def children(node: Node, key: str) -> list[Node]:
    found = members(node, key)
    if not all(isinstance(item, dict) for item in found):
        raise _fault(node, key, "is not a list of objects")
    return found


def ids(node: Node, key: str) -> list[str]:
    return [text({key: item}, key) for item in members(node, key)]


def number(node: Node, key: str) -> float | None:
    value = node.get(key)
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < LARGEST:
        raise _fault(node, key, "is not a number of a usable size")
    # What is left of a zero after a change of units would overflow as a divisor.
    return float(value) if abs(value) > 1 / LARGEST else 0.0


def unit_of(node: Node, key: str) -> str:
    return text(child(node, key), "unit").upper().replace("METER", "METRE")


def measures(node: Node, key: str, unit: str) -> bool:
    """Whether the quantity is of the kind that the SI `unit` measures."""
    return unit_of(node, key) in _UNITS[unit]


def amount(node: Node, key: str, unit: str) -> float | None:
    """A `{unit, value}` in the SI `unit`. None if it is absent."""
    if node.get(key) is None:
        return None
    given, value = unit_of(node, key), number({**node, key: child(node, key).get("value")}, key)
    if value is None:
        raise _fault(node, key, "has no value")
    if given in _UNITS[unit]:
        return float(si(value, _UNITS[unit][given]))
    if (unit, given) in _SCALES:
        return value * _SCALES[unit, given]
    raise _fault(node, key, f"is in {quoted(given)}, which is not a unit for it" if given else "has no unit")


def degrees(node: Node, key: str) -> float | None:
    """From 0 to 360. A bare number is in degrees."""
    angle = math.degrees(amount(node, key, "rad") or 0.0) if isinstance(node.get(key), dict) else number(node, key)
    return None if angle is None else round(angle % 360, 4)


def stored(value: float | None, unit: str) -> str | None:
    """An SI value as a project holds it."""
    if value is not None and unit == "K":  # Rounded in kelvins, 60 °F would show as 60.0001.
        value, unit = round(TEMPERATURE.unit("us").from_si(value), 3), TEMPERATURE.us
    return None if value is None else f"{plain_number(value + 0.0, 7)} {unit}"


def copied(node: Node, key: str, unit: str) -> str | None:
    return stored(amount(node, key, unit), unit)


def given(**values: Any) -> Stored:
    """What is not known is left out, so that the form asks for it."""
    return {key: value for key, value in values.items() if value is not None}


def spaced(key: str) -> str:
    """ "wirePointLoads" as "wire point loads"."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text({"key": key}, "key")[:LONGEST_NAME]).lower()


class Names:
    """Gives names that differ in more than their capitals."""

    def __init__(self, *taken: str, longest: int = LONGEST_NAME) -> None:
        self._counts = dict.fromkeys((name.casefold() for name in taken), 1)
        self._longest = longest

    def new(self, wanted: str) -> str:
        name = stem = wanted[: self._longest].strip()
        while name.casefold() in self._counts:
            self._counts[stem.casefold()] += 1
            name = f"{stem} ({self._counts[stem.casefold()]})"
        self._counts[name.casefold()] = 1
        return name
