"""The field of a compass bearing, which may be given in degrees or as a point of the compass."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

from engine.basics.errors import FieldError, quoted
from engine.fields.numbers import Number

POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")


def point_degrees(text: str) -> float | None:
    """Of "NNE" or "north-north-east", clockwise from north. None if it is no point of the compass."""
    letters = re.sub(r"(?<=N)ORTH|(?<=S)OUTH|(?<=E)AST|(?<=W)EST|[\s.-]", "", text.upper())
    return 360 * POINTS.index(letters) / len(POINTS) if letters in POINTS else None


@dataclass(frozen=True, eq=False, kw_only=True)
class Bearing(Number):
    def _stored_form(self, text: str) -> str:
        return text if point_degrees(text) is not None else super()._stored_form(text)

    def _parse(self, stored: Any) -> float:
        if not (isinstance(stored, str) and stored.strip()[:1].isalpha()):
            return super()._parse(stored)
        if (degrees := point_degrees(stored)) is None:
            raise FieldError(f"Enter degrees or a point of the compass, such as NNE, not {quoted(stored)}.")
        return degrees
