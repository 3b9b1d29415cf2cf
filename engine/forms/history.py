"""The inputs of both risk studies that say where the wind comes from, what a pole has stood and who inspects it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated

import numpy as np

from engine.basics.errors import FieldError
from engine.fields.numbers import Number, Quantity
from engine.forms.compass import bearing_field
from engine.inputs.model import Inputs
from engine.reporting import measures

MOST_SECTORS, MOST_STORMS = 72, 20
SPACING_ERROR, SHARE_ERROR = 0.51, 0.03  # Degrees, and of the whole. Both allow for rounding.


class Sector(Inputs):
    direction: Annotated[float, bearing_field("From", "The middle of the sector that the wind blows from.")]
    share: Annotated[
        float, Number("Share", "Of the years whose strongest wind came from there.", at_least=0, at_most=100)
    ]


def check_rose(rose: Sequence[Sector]) -> None:
    """The shares may be fractions or percentages."""
    directions = np.sort([sector.direction % 360 for sector in rose])
    if np.abs(np.diff(np.r_[directions, directions[0] + 360]) - 360 / len(rose)).max() > 2 * SPACING_ERROR:
        raise FieldError(
            "The directions must be evenly spaced round the whole compass, such as 0, 45, 90 and on to 315. Give a "
            "sector with no wind a share of 0.",
            "wind_rose",
        )
    total = sum(sector.share for sector in rose)
    if min(abs(total - 1), abs(total / 100 - 1)) > SHARE_ERROR:
        raise FieldError(f"The shares add up to {total:g}. They must add up to 1, or to 100.", "wind_rose")


class SurvivedStorm(Inputs):
    gust: Annotated[
        float,
        Quantity("Gust", "Its 3 s gust at 33 ft (10 m), at the line.", measure=measures.SPEED, above=0, at_most=120),
    ]
    direction: Annotated[float | None, bearing_field("From", "Where it blew from.", blank="Not known")] = None
    years_ago: Annotated[
        float, Number("Years ago", "Count only a storm that struck today's wires.", at_least=0, at_most=200)
    ] = 0


class Inspection(Inputs):
    interval: Annotated[
        int, Number("Every", "The years between inspections.", at_least=1, at_most=100, whole=True, suffix="years")
    ]
    first: Annotated[
        int | None,
        Number(
            "Next in",
            "The next inspection is at the end of this year.",
            at_least=1,
            at_most=100,
            whole=True,
            suffix="years",
            blank="One interval",
        ),
    ] = None
    detection: Annotated[
        float,
        Number(
            "Share found",
            "Of the poles that should be rejected, the share that an inspection finds and replaces, such as 0.9.",
            at_least=0,
            at_most=1,
            fraction=True,
        ),
    ] = 1
