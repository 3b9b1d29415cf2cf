"""Inputs of `hazard-fit`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np

from engine.basics.errors import FieldError
from engine.fields.base import Choice, Condition, Flag, among
from engine.fields.numbers import Number, NumberList, Quantity
from engine.forms.hazard import mri_field
from engine.forms.sampling import seed_field
from engine.inputs.model import Inputs, Rows
from engine.inputs.records import Records
from engine.probability.records import Calendar
from engine.studies.hazard_fit.inputs.layouts import GUST, MOST_STATIONS, THICKNESS, layout_of
from engine.studies.hazard_fit.inputs.stations import Readings, StruckOut, stations_of
from engine.tables.dataset import Dataset
from engine.tables.layout import OwnReader

FEWEST_VALUES = 5
WHOLE_YEAR = {"days": "90% of its days", "months": "11 months", "rows": "90% of the usual count of readings"}
_RECORD, _FIT = "Record", "Fit"
_PEAKS = among("distribution", "pareto")


def _reader() -> OwnReader:
    from engine.studies.hazard_fit.inputs.reading import RecordReader  # It loads with the first file.

    return RecordReader()


LAYOUTS = {
    "wind": layout_of("Wind speeds", GUST, _reader),
    "ice": layout_of("Ice thicknesses", THICKNESS, _reader, "none", "nil", "no ice", "t", "tr", "trace"),
}


class StormPeaks(NamedTuple):
    threshold: float  # In m/s or m, before the conversion factor.
    years: float | None  # None counts them from the dates.
    gap: int  # In days.


def _peaks_of(quantity: str) -> Condition:
    return lambda inputs: _PEAKS(inputs) and inputs.get("quantity") == quantity


def _threshold(quantity: str, like: Quantity) -> Quantity:
    help_text = "Only peaks above this are fitted. Without dates, each must be from a separate storm."
    return Quantity(
        "Threshold", help_text, measure=like.measure, at_least=0, group=_FIT, when=_peaks_of(quantity), needed=True
    )


class StudyInputs(Inputs):
    quantity: Annotated[
        str,
        Choice(
            "Record of",
            "What the station measured.",
            options={key: layout.title for key, layout in LAYOUTS.items()},
            group=_RECORD,
        ),
    ] = "wind"
    record: Annotated[
        Dataset,
        Records(
            "Record",
            "A NOAA or Environment Canada file as downloaded, any dated readings, or a value for each year or storm.",
            layouts=LAYOUTS,
            chosen_by="quantity",
            group=_RECORD,
        ),
    ]
    struck_out: Annotated[
        tuple[StruckOut, ...],
        Rows(
            "Struck out",
            "Suspect readings to leave out. The next highest of the year stands.",
            model=StruckOut,
            fewest=0,
            most=1000,
            blank="None",
            group=_RECORD,
            more=True,
        ),
    ] = ()
    conversion_factor: Annotated[
        float,
        Number(
            "Multiply by",
            "Gives a 3 s gust, or radial ice, at 33 ft (10 m) in open country: 1.43 for 10-minute means.",
            at_least=0.1,
            at_most=10,
            group=_RECORD,
        ),
    ] = 1
    distribution: Annotated[
        str,
        Choice(
            "Fit to",
            "The first suits most winds. GEV lets the curve bend, and needs a long record. Storms suit ice.",
            options={
                "gumbel": "Each year's highest (Gumbel)",
                "gev": "Each year's highest (GEV)",
                "pareto": "Each storm's peak (Pareto)",
            },
            group=_FIT,
        ),
    ] = "gumbel"
    wind_threshold: Annotated[float | None, _threshold("wind", GUST)] = None
    ice_threshold: Annotated[float | None, _threshold("ice", THICKNESS)] = None
    record_years: Annotated[
        float | None,
        Number(
            "Length of record",
            "The years that each station's storms cover. Do not count missing years.",
            at_least=1,
            at_most=1e5,
            suffix="years",
            group=_FIT,
            when=_PEAKS,
            blank="Counted from the dates",
        ),
    ] = None
    storm_gap: Annotated[
        int,
        Number(
            "Gap between storms",
            "Dated readings above the threshold are one storm if they are at most this far apart.",
            at_least=1,
            at_most=60,
            whole=True,
            suffix="days",
            group=_FIT,
            when=_PEAKS,
            more=True,
        ),
    ] = 3
    fit_location: Annotated[
        bool,
        Flag(
            "Fit the location",
            "Yes lets the record say where the curve starts, as is usual for US ice. No starts at the threshold.",
            group=_FIT,
            when=_PEAKS,
            more=True,
        ),
    ] = True
    mris: Annotated[
        tuple[float, ...],
        NumberList(
            "MRIs",
            "The mean recurrence intervals to tabulate.",
            item=mri_field("MRI", ""),
            most=50,
            group=_FIT,
            more=True,
        ),
    ] = (10, 25, 50, 100, 300, 700)
    seed: Annotated[int, seed_field(None, _FIT)] = 1

    def storm_peaks(self) -> StormPeaks | None:
        """None for annual maxima. Validation has made sure of the threshold."""
        threshold, years = (getattr(self, key) for key in (f"{self.quantity}_threshold", "record_years"))
        return (
            StormPeaks(threshold=threshold, years=years, gap=self.storm_gap) if self.distribution == "pareto" else None
        )

    def stations(self) -> Iterator[Readings]:
        return stations_of(self.record, self.struck_out, self.quantity == "wind", self.distribution == "pareto")

    def check(self) -> None:
        stations = self.record.columns.get("station")
        if stations is not None and len(stations.names) > MOST_STATIONS:
            raise FieldError(f"There are {len(stations.names):,} stations, and the limit is {MOST_STATIONS}.", "record")
        readings, peaks = [], self.storm_peaks()
        for one in self.stations():
            readings.append(one)
            # One station that is long enough settles it, which spares reducing the rest of a long record.
            if not (peaks or self.struck_out) and one.calendar and one.calendar.is_whole.sum() >= FEWEST_VALUES:
                return
        calendars = [one.calendar for one in readings if one.calendar and one.calendar.is_steady]
        if peaks and peaks.years is None and any(one.calendar is None or _is_bare(one) for one in readings):
            raise FieldError("Enter a value.", "record_years")
        if peaks and any(one.step == "rows" for one in calendars):
            raise FieldError("Storms cannot be told apart by the year alone. Import the dates too.", "record")
        if len(calendars) == len(readings):
            longest = max(calendars, key=lambda one: np.count_nonzero(one.is_whole))
            _check_length(longest, len(readings) > 1, self.quantity == "ice")


def _is_bare(station: Readings) -> bool:
    """Years alone do not show how long a list of storms was kept."""
    is_steady = station.calendar is not None and station.calendar.is_steady
    return not is_steady and station.dates is not None and bool((station.dates % 1 == 0).all())


def _check_length(longest: Calendar, is_one_of_many: bool, is_ice: bool) -> None:
    if (count := np.count_nonzero(longest.is_whole)) < FEWEST_VALUES:
        first, last = longest.years[[0, -1]]
        span = f"in {first}" if first == last else f"from {first} to {last}"
        raise FieldError(
            f"The record is too short: {'its longest station' if is_one_of_many else 'it'} has {count} whole "
            f"year{'s' * int(count != 1)} {span}, and a fit needs at least {FEWEST_VALUES} years, or better 20. A "
            f"whole year has {WHOLE_YEAR[longest.step]}. Yearly files may be joined into one, headings and all."
            + " If it was read only in winter, keep only the days with ice."
            * is_ice,
            "record",
        )
