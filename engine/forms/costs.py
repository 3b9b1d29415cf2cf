"""The inputs that hold money, which is in any one currency, and how it is shown."""

from __future__ import annotations

from typing import Any

from engine.basics.locale import conventions
from engine.fields.base import Text
from engine.fields.numbers import Number
from engine.reporting.formats import Format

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


def cost_field(label: str, help_text: str, **options: Any) -> Number:
    return Number(label, help_text, **{"above": 0, "at_most": 1e12, "group": COSTS, **options})
