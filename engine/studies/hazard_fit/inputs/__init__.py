"""Inputs of `hazard-fit`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Annotated, NamedTuple

import numpy as np

from engine.basics.arrays import Mask
from engine.basics.errors import FieldError, listed
from engine.fields.base import Choice, Condition, Flag, Text, among
from engine.fields.numbers import Number, NumberList, Quantity
from engine.forms.hazard import mri_field
from engine.forms.sampling import seed_field
from engine.inputs.model import Inputs
from engine.inputs.records import Records
from engine.reporting.measures import SMALL_LENGTH, SPEED
from engine.tables.dataset import Dataset
from engine.tables.layout import Column, Columns, Layout
from engine.tables.missing import is_among, sentinels

MOST_STATIONS = 200
MOST_VALUES = 200_000
_RECORD, _FIT = "Record", "Fit"
_PEAKS = among("distribution", "pareto")
_STATION = Column(
    Text("Station", "Each station is fitted by itself.", aliases=("site", "location", "group")),
    required=False,
    may_be_blank=True,
    is_group=True,
    most_groups=MOST_STATIONS,
)
_SPEED = Quantity(
    "Speed",
    "A year's highest wind, or one storm's peak.",
    measure=SPEED,
    at_least=0,
    at_most=200,
    aliases=("wind", "wind speed", "gust", "annual maximum", "peak gust"),
)
_THICKNESS = Quantity(
    "Ice",
    "A year's thickest radial ice, or one storm's.",
    measure=SMALL_LENGTH,
    at_least=0,
    at_most=1,
    aliases=("thickness", "ice thickness", "radial ice"),
)
_YEAR = Column(
    Text("Year", "Only names a missing year in the notes.", aliases=("yr", "winter", "water year")),
    required=False,
    may_be_blank=True,
)
# In m/s and m. A gust of 99 mph is real, and one of 99 m/s is a code.
_FASTEST_GUST, _THICKEST_ICE = 95.0, 0.3
MOST_YEARS_NAMED = 30


def _missing_years(described: Quantity, record: Columns) -> Iterator[tuple[Mask, str]]:
    """No year is without wind, but a year with no ice is real."""
    values, is_wind = record.numbers("value"), described is _SPEED
    is_missing = (
        np.isnan(values) | (is_wind & (values == 0)) | sentinels(values, described.measure, more=(9.99, 99.9, 99.99))
    )
    is_beyond = values > (_FASTEST_GUST if is_wind else _THICKEST_ICE)
    if is_beyond.any():
        is_missing |= is_beyond & is_among(values, (99, 99.9, 99.99, 999, 999.9, 9999), described.measure)
    years = record.columns.get("year")
    if years is not None and (names := [year for year in dict.fromkeys(years[is_missing]) if year]):
        yield is_missing, f"a missing year ({listed(names, MOST_YEARS_NAMED).replace(';', ',')})"
    else:
        yield is_missing, "a missing year"


def _layout(title: str, described: Quantity, *zero_words: str) -> Layout:
    # The value comes first, where a single pasted column lands.
    value = Column(described, may_be_missing=True, zero_words=zero_words)
    columns = {"value": value, "station": _STATION, "year": _YEAR}
    return Layout(title, columns, left_out=partial(_missing_years, described), most_rows=MOST_VALUES)


LAYOUTS = {
    "wind": _layout("Wind speeds", _SPEED),
    "ice": _layout("Ice thicknesses", _THICKNESS, "none", "nil", "no ice", "t", "tr", "trace"),
}


class StormPeaks(NamedTuple):
    threshold: float  # In m/s or m, before the conversion factor.
    years: float


def _peaks_of(quantity: str) -> Condition:
    return lambda inputs: _PEAKS(inputs) and inputs.get("quantity") == quantity


def _threshold(quantity: str, like: Quantity) -> Quantity:
    help_text = "Only peaks above this are fitted. Each must be from a separate storm."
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
            "Record", "A value for each year, or for each storm.", layouts=LAYOUTS, chosen_by="quantity", group=_RECORD
        ),
    ]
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
            "The values are",
            "The first suits most winds. GEV lets the curve bend, and needs a long record. Storms suit ice.",
            options={
                "gumbel": "Each year's highest (Gumbel)",
                "gev": "Each year's highest (GEV)",
                "pareto": "Each storm's peak (Pareto)",
            },
            group=_FIT,
        ),
    ] = "gumbel"
    wind_threshold: Annotated[float | None, _threshold("wind", _SPEED)] = None
    ice_threshold: Annotated[float | None, _threshold("ice", _THICKNESS)] = None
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
            needed=True,
        ),
    ] = None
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
        """None for annual maxima. Validation has made sure of the two fields that peaks need."""
        threshold, years = (getattr(self, key) for key in (f"{self.quantity}_threshold", "record_years"))
        return StormPeaks(threshold=threshold, years=years) if self.distribution == "pareto" else None

    def check(self) -> None:
        stations = self.record.columns.get("station")
        if stations is not None and len(stations.names) > MOST_STATIONS:
            raise FieldError(f"There are {len(stations.names):,} stations, and the limit is {MOST_STATIONS}.", "record")
