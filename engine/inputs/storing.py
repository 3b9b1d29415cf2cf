"""From validated inputs back to the form in which a project stores them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from engine.basics.units import Measure
from engine.fields.numbers import Quantity
from engine.inputs.model import Inputs, fields_of
from engine.reporting.formats import plain_number


def stored_quantity(value: float, measure: Measure) -> str:
    """In whichever system gives the shorter number, which is most likely the one that it was typed in."""
    units = (measure.unit("us"), measure.unit("si"))
    texts = [(plain_number(unit.from_si(value), 12), unit.symbol) for unit in units]
    return " ".join(min(texts, key=lambda text: len(text[0])))


def as_stored(inputs: Inputs, keys: Iterable[str] | None = None) -> dict[str, Any]:
    """The inputs that apply and have a value. Long tables are not handled."""
    values, fields = dict(inputs), fields_of(type(inputs))

    def stored(key: str, value: Any) -> Any:
        if isinstance(value, Inputs):
            return as_stored(value)
        if isinstance(value, tuple):
            return [stored(key, item) for item in value]
        field = fields[key]
        return stored_quantity(value, field.measure) if isinstance(field, Quantity) else value

    wanted = (key for key in keys or fields if values[key] not in (None, ()) and fields[key].applies(values))
    return {key: stored(key, values[key]) for key in wanted}
