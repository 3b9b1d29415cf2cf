"""The columns of a station's record, and the date of each of its rows."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from itertools import takewhile
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.basics.errors import FieldError, listed
from engine.fields.base import Date, Text
from engine.fields.dates import date_readings
from engine.fields.numbers import Number, Quantity
from engine.reporting.measures import SMALL_LENGTH, SPEED
from engine.tables.layout import Column, Columns, Fault, Layout, OwnReader
from engine.tables.missing import is_among, sentinels

MOST_STATIONS = 200
MOST_VALUES = 5_000_000
MOST_YEARS_NAMED = 30
# In m/s and m. A gust of 99 mph is real, and one of 99 m/s is a code.
_FASTEST_GUST, _THICKEST_ICE = 95.0, 0.3
_optional = partial(Column, required=False, may_be_blank=True)
_STATION = _optional(
    Text("Station", "Each station is fitted by itself.", aliases=("site", "location", "group", "station name")),
    is_group=True,
    most_groups=MOST_STATIONS,
)
GUST = Quantity(
    "Speed",
    "The highest wind of an hour, a day, a month, a year or a storm.",
    measure=SPEED,
    at_least=0,
    at_most=200,
    aliases=("wind", "wind speed", "gust", "annual maximum", "peak gust"),
)
THICKNESS = Quantity(
    "Ice",
    "The thickest radial ice of a day, a year or a storm.",
    measure=SMALL_LENGTH,
    at_least=0,
    at_most=1,
    aliases=("thickness", "ice thickness", "radial ice"),
)
_STAMPS = ("date time", "timestamp", "time stamp", "valid", "observed", "storm date", "observation date", "date heure")
_WHEN = {
    "year": Text("Year", "A year that repeats gives its highest.", aliases=("yr", "winter", "water year", "année")),
    "date": Date("Date", "The day of the reading, or its month, as 1998-03.", aliases=_STAMPS, more=True),
    "month": Text("Month", "With Year, in place of Date.", aliases=("mo", "mon", "mois"), more=True),
    "day": Text("Day", "With Year and Month, in place of Date.", aliases=("dy", "jour"), more=True),
}
_DIRECTION = Number(
    "Direction",
    "Where the wind blew from, clockwise from north. It gives the wind rose.",
    at_least=0,
    at_most=360,
    suffix="degrees",
    aliases=("dir", "wind direction", "wind dir", "gust direction", "gust dir"),
    more=True,
)


def _date_of(year: str, month: str = "", day: str = "") -> float:
    """NaN where the parts make no date. A winter such as 1998-99 goes by its first year."""
    if not (number := re.search(r"^\d{1,5}$|\d{4}", year, re.ASCII)):
        return math.nan
    try:
        return min(date_readings("-".join(filter(None, (number[0], month, day))))) if month else float(number[0])
    except FieldError:
        return math.nan


def _from_parts(columns: Mapping[str, Any], keys: tuple[str, ...]) -> Array:
    parts = [columns[key] for key in takewhile(columns.__contains__, keys)]
    joined = np.ravel_multi_index([part.codes for part in parts], [len(part.names) for part in parts])
    _, firsts, places = np.unique(joined, return_index=True, return_inverse=True)
    return np.array([_date_of(*(part[first] for part in parts)) for first in firsts.tolist()])[places]


def is_by_year(columns: Mapping[str, Any]) -> bool:
    """Whether a Year column says that each row is a year of its own, whatever day its storm fell on."""
    if "year" not in columns:
        return False
    years, stations = columns["year"], columns.get("station")
    is_named = np.array([bool(name) for name in years.names])[years.codes]
    if "date" in columns and not is_named.all():
        return False
    keys = years.codes.astype(np.int64) + (0 if stations is None else stations.codes.astype(np.int64) << 32)
    return len(np.unique(keys[is_named])) == np.count_nonzero(is_named)


def dates_of(columns: Mapping[str, Any]) -> Array | None:
    """Decimal years, with NaN for a row that has none. None for a record that is not dated."""
    if is_by_year(columns) and "month" not in columns and "date" not in columns:
        years = _from_parts(columns, ("year",))
        return None if np.isnan(years).any() else years
    if "date" in columns:
        return np.asarray(columns["date"])
    return _from_parts(columns, ("year", "month", "day")) if "year" in columns else None


def years_of(columns: Mapping[str, Any]) -> Array:
    return _from_parts(columns, ("year",))


def _faults(record: Columns) -> Iterator[Fault]:
    columns = record.columns
    if "date" in columns:
        return
    if "year" not in columns:
        if "month" in columns and len(columns["month"]) > 200:
            yield np.arange(len(columns["month"])) == 0, "month", "A record by month needs a Year or a Date column."
    elif "month" in columns and (np.isnan(years_of(columns)).mean() > 0.5 or not is_by_year(columns)):
        dates = _from_parts(columns, ("year", "month", "day"))
        yield np.isnan(dates), "year", "Its year, month and day make no date. Give every row a year of four digits."
    elif not is_by_year(columns):
        yield np.isnan(years_of(columns)), "year", "Years repeat in this record, so every row needs one."


def _missing(described: Quantity, record: Columns) -> Iterator[tuple[Mask, str]]:
    """No year is without wind, but a calm day is real, and so is a year with no ice."""
    values, is_wind, columns = record.numbers("value"), described is GUST, record.columns
    is_annual = is_by_year(columns) or not {"date", "year"} & columns.keys()
    has_calms = not is_wind or (not is_annual and bool({"date", "day"} & columns.keys()))
    is_missing = np.isnan(values) | sentinels(values, described.measure, more=(9.99, 99.9, 99.99))
    if not has_calms:
        is_missing |= values == 0
    is_beyond = values > (_FASTEST_GUST if is_wind else _THICKEST_ICE)
    if is_beyond.any():
        is_missing |= is_beyond & is_among(values, (99, 99.9, 99.99, 999, 999.9, 9999), described.measure)
    if not is_annual:
        yield is_missing, "a missing reading"
        if "date" in columns:
            yield np.isnan(columns["date"]), "having no date"
    elif "year" in columns and (names := [year for year in dict.fromkeys(columns["year"][is_missing]) if year]):
        yield is_missing, f"a missing year ({listed(names, MOST_YEARS_NAMED).replace(';', ',')})"
    else:
        yield is_missing, "a missing year"


def layout_of(title: str, described: Quantity, reader: Callable[[], OwnReader], *zero_words: str) -> Layout:
    # The value comes first, where a single pasted column lands.
    columns = {"value": Column(described, may_be_missing=True, zero_words=zero_words), "station": _STATION}
    columns |= {key: _optional(part) for key, part in _WHEN.items()}
    if described is GUST:
        columns["direction"] = _optional(_DIRECTION)
    return Layout(title, columns, _faults, partial(_missing, described), most_rows=MOST_VALUES, own_reader=reader)
