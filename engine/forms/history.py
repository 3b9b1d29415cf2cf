"""The inputs of both risk studies that say where the wind comes from, what a pole has stood and who inspects it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

import numpy as np

from engine.basics.errors import FieldError, quoted
from engine.fields.base import Choice
from engine.fields.numbers import Number, Quantity
from engine.forms.compass import bearing_field
from engine.inputs.model import Inputs, Nested, Rows
from engine.reporting import measures
from engine.reporting.report import Supply

MOST_SECTORS, MOST_STORMS = 72, 20
SPACING_ERROR, SHARE_ERROR = 0.51, 0.03  # Degrees, and of the whole. Both allow for rounding.
PRIOR_YEARS = 0.5  # Added to each sector of a station's rose that has an empty one: Jeffreys's prior for shares.
_DIRECTION, _HISTORY = "Wind direction", "Years survived"


class Sector(Inputs):
    direction: Annotated[
        float,
        bearing_field(
            "From",
            "The middle of the sector that the wind blows from.",
            aliases=("wind from", "wind direction", "dir", "sector", "point", "compass point", "bearing"),
        ),
    ]
    share: Annotated[
        float,
        Number(
            "Share",
            "Of the years whose strongest wind came from there, as a fraction or a percentage.",
            at_least=0,
            at_most=100,
            fraction=True,
            adds_to_whole=True,
            aliases=("frequency", "freq", "percent", "percentage", "probability", "proportion", "share of years"),
        ),
    ]


def check_rose(rose: Sequence[Sector]) -> None:
    """The shares may be fractions or percentages."""
    if not rose:
        raise FieldError("Type, paste or import the rows, or link a station under Wind from.", "wind_rose")
    directions = np.sort([sector.direction % 360 for sector in rose])
    gaps = np.diff(np.r_[directions, directions[0] + 360])
    if len(rose) < 2 or np.abs(gaps - 360 / len(rose)).max() > 2 * SPACING_ERROR:
        raise FieldError(
            "The directions must be evenly spaced round the whole compass, such as 0, 45, 90 and on to 315, or N, NE, "
            "E and on to NW. Give a sector with no wind a share of 0.",
            "wind_rose",
        )
    total = sum(sector.share for sector in rose)
    if min(abs(total - 1), abs(total / 100 - 1)) > SHARE_ERROR:
        raise FieldError(f"The shares add up to {total:g}. They must add up to 1, or to 100.", "wind_rose")


def station_rose(station: Supply) -> list[dict[str, float]]:
    """A Hazard fit station's rose, as it is stored.

    A sector that is empty by chance would leave a line square to it with almost no risk. So where one is empty, each
    of the J shares is (n + ½)/(N + J/2), for n of the N years.
    """
    if "rose" not in station.extras:
        raise FieldError(
            f"The record of {quoted(station.name)} has too few directions of a year's strongest wind for a rose. A "
            "list of storms needs its dates too. Enter a rose here, or choose another Direction.",
            "wind_rose",
        )
    counts = np.array(station.extras["rose"]) * station.extras["rose_years"]
    counts += PRIOR_YEARS * (not counts.all())
    shares = (counts / counts.sum()).tolist()
    return [{"direction": 360 * place / len(shares), "share": share} for place, share in enumerate(shares)]


def station_rose_note(station: Supply) -> str:
    smoothed = (
        " So short a record leaves sectors empty by chance, which would hide the risk to a line square to them. It is "
        "therefore smoothed, by adding half a year to every sector (Jeffreys's prior)."
    )
    return (
        f"The wind rose is that of the strongest wind of each of {station.extras['rose_years']:,} years at "
        f"{quoted(station.name)}.{smoothed * (not all(station.extras['rose']))}"
    )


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
            "The next inspection is so many years from today.",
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


def has_own_law(inputs: Mapping[str, Any]) -> bool:
    return inputs.get("decay_law") != "published"


def _has_rose(inputs: Mapping[str, Any]) -> bool:
    return inputs.get("wind_direction") == "rose"


def _heeds_bearing(inputs: Mapping[str, Any]) -> bool:
    """A linked structure has bearings of its own."""
    has_directions = inputs.get("wind_direction") != "square" or bool(inputs.get("survived_storms"))
    return has_directions and inputs.get("structure_from") is None


WIND_DIRECTION = Choice(
    "Direction",
    "Where each year's strongest wind blows from. Square is the safest, and overstates the risk several times. "
    "Hurricanes veer, so choose it on those coasts.",
    options={"square": "Square across the line", "uniform": "Any, equally", "rose": "By a wind rose"},
    group=_DIRECTION,
    more=True,
)
WIND_ROSE = Rows(
    "Wind rose",
    "A row for each of equal sectors, of each year's strongest wind and not of everyday winds. Left empty, it is that "
    "of the station under Wind from.",
    model=Sector,
    fewest=0,
    most=MOST_SECTORS,
    group=_DIRECTION,
    when=_has_rose,
    asked_when=lambda inputs: inputs.get("wind_from") is None,
    blank="The linked station's",
    more=True,
)
LINE_BEARING = bearing_field(
    "Line bearing",
    "The way the line runs, with offsets and the inside of an angle to its right. A wind rose or a storm's direction "
    "needs it. In a fleet it is for the poles that have none of their own.",
    group=_DIRECTION,
    when=_heeds_bearing,
    blank="Not known",
    more=True,
)
SURVIVED_SINCE = Choice(
    "Has stood since",
    "A pole that has come through years of storms with today's wires is unlikely to be among the weakest.",
    options={"inspected": "Its last inspection", "installed": "It was installed"},
    group=_HISTORY,
    more=True,
)
SURVIVED_STORMS = Rows(
    "Storms survived",
    "Add a row for each great storm that was stood with today's wires.",
    model=SurvivedStorm,
    fewest=0,
    most=MOST_STORMS,
    blank="None",
    more=True,
)
INSPECTION = Nested(
    "Inspections",
    "A cycle of inspections, each of which replaces the poles that it rejects.",
    model=Inspection,
    when=has_own_law,
    blank="No inspections",
    more=True,
)
