"""Each station's readings, less those struck out, and the years that they cover."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.basics.errors import FieldError, did_you_mean, quoted
from engine.fields.base import Date, Text
from engine.fields.dates import date_text
from engine.inputs.model import Inputs
from engine.probability.records import DAILY_COUNT, Calendar, are_stuck, calendar_of, highest_of_each, step_of
from engine.studies.hazard_fit.inputs.layouts import dates_of, is_by_year, years_of
from engine.tables.dataset import Dataset


class StruckOut(Inputs):
    date: Annotated[float, Date("Date", "The highest reading of this day, or of this year, is left out.")]
    station: Annotated[str | None, Text("Station", "Needed where the record has several.")] = None


@dataclass(frozen=True, kw_only=True)
class Readings:
    name: str
    values: Array  # In m/s or m, before the conversion factor.
    directions: Array  # Degrees, with NaN where there is none.
    stands: Mask  # False for those struck out.
    dates: Array | None = None  # Decimal years.
    calendar: Calendar | None = None  # Given with the dates.
    stuck_years: tuple[int, ...] = ()  # Those in which a long run of zeros was taken as missing.


def _readings(name: str, columns: Mapping[str, Any], is_wind: bool, is_peaks: bool) -> Readings:
    values, dates = columns["value"], dates_of(columns)
    directions, stands = columns.get("direction", np.full(len(values), np.nan)), np.ones(len(values), bool)
    if is_by_year(columns) and dates is not None and (np.isnan(dates).any() or step_of(dates) != "years"):
        dates = years_of(columns)  # Two winters' storms may fall in one calendar year.
        dates = dates if len(np.unique(dates)) == len(dates) else None
    if dates is None or np.isnan(dates).any():
        return Readings(name=name, values=values, directions=directions, stands=stands)
    step = step_of(dates)
    if is_peaks and step == "rows" and len(dates) < DAILY_COUNT * len(np.unique(dates)):
        step = "storms"  # Their count may be steady by chance.
    stuck = np.empty(0)
    if is_wind and values.any() and not values.all():
        is_real = ~are_stuck(dates, values) if step == "days" else values > 0  # Only a day can be calm.
        stuck = dates[~is_real] if step == "days" else stuck
        values, dates, directions, stands = values[is_real], dates[is_real], directions[is_real], stands[is_real]
    calendar = calendar_of(dates, step)
    if is_wind:  # A year with no gust at all had no instrument for them.
        years = dates.astype(np.int64)
        highest = highest_of_each(years, values)
        has_wind = np.isin(calendar.years, years[highest][values[highest] > 0])
        calendar = replace(calendar, is_whole=calendar.is_whole & has_wind)
    readings = Readings(name=name, values=values, directions=directions, stands=stands, dates=dates, calendar=calendar)
    return replace(readings, stuck_years=tuple(np.unique(stuck.astype(np.int64)).tolist()))


def _strike(station: Readings, date: float, position: int) -> None:
    if station.dates is None:
        raise FieldError("The record has no dates or years. Remove the reading from it.", "struck_out", position)
    matches = station.stands & (abs((np.floor(station.dates) if date % 1 == 0 else station.dates) - date) < 1e-6)
    if not matches.any():
        message = f"{station.name} has no reading left for {date_text(date)}."
        raise FieldError(message, "struck_out", position, "date")
    station.stands[np.argmax(np.where(matches, station.values, -1.0))] = False


def stations_of(record: Dataset, struck_out: Sequence[StruckOut], is_wind: bool, is_peaks: bool) -> Iterator[Readings]:
    labels = record.columns.get("station")
    names = (
        ["The station"]
        if labels is None
        else [labels.names[code] for code in np.flatnonzero(np.bincount(labels.codes))]
    )
    for position, row in enumerate(struck_out):
        if row.station is None and len(names) > 1:
            raise FieldError("The record has several stations. Name one.", "struck_out", position, "station")
        if row.station is not None and row.station not in names:
            message = f"The record has no station {quoted(row.station)}.{did_you_mean(row.station, names)}"
            raise FieldError(message, "struck_out", position, "station")
    for name, columns in record.split("station", "The station"):
        station = _readings(name, columns, is_wind, is_peaks)
        # Days go first, so that a year takes the highest of what they leave.
        for position, row in sorted(enumerate(struck_out), key=lambda pair: pair[1].date % 1 == 0):
            if row.station in (None, name):
                _strike(station, row.date, position)
        yield station
