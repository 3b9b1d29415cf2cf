"""The field of a compass bearing."""

from __future__ import annotations

from typing import Any

from engine.fields.bearings import Bearing


def bearing_field(label: str, help_text: str, **options: Any) -> Bearing:
    help_text = f"{help_text} Clockwise from north: east is 90, south 180 and west 270. Or type a point, such as NNE."
    return Bearing(label, help_text, at_least=0, at_most=360, suffix="degrees", **options)
