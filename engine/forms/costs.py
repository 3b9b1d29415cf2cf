"""The inputs that hold money, which is in any one currency, and how it is shown."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from engine.basics.locale import conventions
from engine.fields.base import Text
from engine.fields.numbers import Number
from engine.inputs.listing import Line, list_inputs
from engine.inputs.model import Inputs, fields_of
from engine.reporting.formats import Format
from engine.reporting.report import Table

COSTS = "Costs"
DISCOUNT_RATE = Number(
    "Discount rate",
    "A year, after inflation, as a fraction such as 0.04.",
    at_least=0,
    at_most=0.5,
    fraction=True,
    group=COSTS,
    more=True,
)
CURRENCY = Text(
    "Currency",
    "The sign or code that results show, such as $ or EUR. Nothing is converted.",
    longest=4,
    blank="This computer's",
    group=COSTS,
    more=True,
)


def money(currency: str | None, digits: int | None = None) -> Format:
    """Whole amounts, or `digits` significant figures. `currency` is the study's input."""
    sign = (currency or conventions().currency).strip()
    sign += " " * sign[-1:].isalpha()
    return Format("significant", digits, currency=sign) if digits else Format("decimals", 0, currency=sign)


class Cost(Number):
    """An amount of money."""


def cost_field(label: str, help_text: str, **options: Any) -> Number:
    return Cost(label, help_text, **{"above": 0, "at_most": 1e12, "group": COSTS, **options})


def list_with_money(inputs: Inputs) -> Iterator[Line | Table]:
    """`list_inputs`, with the study's own sign on each of its costs."""
    labels = {field.label for field in fields_of(type(inputs)).values() if isinstance(field, Cost)}
    for item in list_inputs(inputs):
        if isinstance(item, Line) and item.label in labels and isinstance(item.value, int | float):
            decimals = len(f"{item.value:f}".rstrip("0").partition(".")[2])
            style = replace(money(getattr(inputs, "currency", None)), digits=decimals and max(2, decimals))
            yield replace(item, format=style)
        else:
            yield item
