"""The inputs that hold money, which is in any one currency."""

from __future__ import annotations

from typing import Any

from engine.fields.numbers import Number

COSTS = "Costs"
DISCOUNT_RATE = Number(
    "Discount rate",
    "A year, after inflation, as a fraction such as 0.04.",
    at_least=0,
    at_most=0.5,
    fraction=True,
    group=COSTS,
)


def cost_field(label: str, help_text: str, **options: Any) -> Number:
    return Number(label, help_text, **{"above": 0, "at_most": 1e12, "group": COSTS, **options})
