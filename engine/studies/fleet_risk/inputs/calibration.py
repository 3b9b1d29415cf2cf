"""The owner's record of breaks, to which the fleet's risk is calibrated."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any

from engine.basics.errors import FieldError, listed, quoted
from engine.fields.base import Flag, Text
from engine.fields.dates import FIRST_YEAR, LAST_YEAR
from engine.fields.numbers import Number, Quantity
from engine.inputs.model import Inputs, Rows
from engine.inputs.storing import as_stored
from engine.reporting import measures

MOST_RECORDED = 100  # Years.
GROUP = "Calibration"
_BREAKS = (
    *("broken", "poles broken", "broken poles", "pole breaks", "breakages", "failures", "pole failures", "failed"),
    *("failed poles", "storm breaks", "storm failures", "wind failures", "poles down", "poles lost"),
)
_GUSTS = (
    *("peak gust", "maximum gust", "highest gust", "strongest gust", "gust speed", "wind gust", "maximum wind gust"),
    *("peak wind gust", "peak wind", "maximum wind", "maximum wind speed", "annual maximum", "wind speed", "wind"),
)
_YEARS = ("calendar year", "fiscal year", "financial year", "fy", "season", "winter")
_YEAR = re.compile(r"(?:fy ?)?(\d{4})(?:\.0+| ?[-–/] ?(\d\d|\d{4}))?", re.IGNORECASE | re.ASCII)


class _Year(Text):
    """A calendar year, or a financial one such as 2018-19, which is kept as it was written."""

    def read(self, stored: Any) -> str:
        text = str(stored).strip()
        found = _YEAR.fullmatch(text)
        if not (found and FIRST_YEAR <= int(found[1]) <= LAST_YEAR and str(int(found[1]) + 1).endswith(found[2] or "")):
            raise FieldError(
                f"Enter a year such as 2019 or 2018-19, with all its breaks on one row, not {quoted(text)}."
            )
        return text.partition(".")[0]

    def listed(self, value: Any) -> Any:
        return int(value) if value.isdigit() else value


class RecordedYear(Inputs):
    year: Annotated[str, _Year("Year", "Such as 2019, or 2018-19 for a financial year.", aliases=_YEARS)]
    breaks: Annotated[
        int,
        Number(
            "Breaks",
            "How many of the inventory's poles broke in that year. Enter 0 for a year with none.",
            at_least=0,
            at_most=10_000_000,
            whole=True,
            aliases=_BREAKS,
        ),
    ]
    gust: Annotated[
        float | None,
        Quantity(
            "Gust",
            "The year's strongest 3 s gust at 33 ft (10 m), if it is known.",
            measure=measures.SPEED,
            at_least=5,
            at_most=120,
            blank="Not known",
            aliases=_GUSTS,
        ),
    ] = None

    @property
    def number(self) -> int:
        """The first year that it names."""
        return int(re.findall(r"\d{4}", self.year)[0])


def _has_record(inputs: Mapping[str, Any]) -> bool:
    return bool(inputs.get("break_record"))


def _setting(label: str, help_text: str, **options: Any) -> Number:
    return Number(label, help_text, group=GROUP, when=_has_record, more=True, **options)


class CalibrationInputs(Inputs):
    """For a study that also has an `inventory` and a `model_factor`."""

    break_record: Annotated[
        tuple[RecordedYear, ...],
        Rows(
            "Record of breaks",
            "A row for each year, quiet ones too, of the same poles as the inventory. Count breaks by wind and ice. "
            "If the counts include trees, vehicles or fire, enter those under Other breaks.",
            model=RecordedYear,
            fewest=0,
            most=MOST_RECORDED,
            group=GROUP,
            blank="Not calibrated",
            more=True,
        ),
    ] = ()
    station_gusts: Annotated[
        bool,
        Flag(
            "Gusts from the station",
            "A year with no gust takes that year's strongest at the station under Wind from. Use calendar years.",
            group=GROUP,
            when=lambda inputs: _has_record(inputs) and inputs.get("wind_from") is not None,
            more=True,
        ),
    ] = False
    background: Annotated[
        float,
        _setting(
            "Other breaks",
            "How many of the record's breaks, in an average year, are not by wind or ice: trees, vehicles, fire.",
            at_least=0,
            at_most=1e6,
            suffix="a year",
        ),
    ] = 0
    prior_spread: Annotated[
        float,
        _setting(
            "Doubt in the model",
            "How far the poles' real strength may be from the model's, before the record is seen, as the standard "
            "deviation of its logarithm. 0.3 allows from 0.6 to 1.6 times.",
            at_least=0.01,
            at_most=1,
            fraction=True,
        ),
    ] = 0.3
    gust_error: Annotated[
        float,
        _setting(
            "Doubt in the gusts",
            "How far the gust at the poles may be from the recorded one, as the standard deviation of its logarithm. "
            "0.1 is about 10%.",
            at_least=0,
            at_most=0.5,
            fraction=True,
        ),
    ] = 0.1

    def check_record(self) -> None:
        if not self.break_record:
            return
        study = vars(self)
        if study["model_factor"] != 1:
            message = "The record of breaks finds this factor. Set it back to 1, or remove the record."
            raise FieldError(message, "model_factor")
        poles, seen = float(study["inventory"].numbers("count", 1.0).clip(0).sum()), dict[int, int]()
        for position, row in enumerate(self.break_record):
            if (first := seen.setdefault(row.number, position)) != position:
                message = f"{row.year} is already in row {first + 1}. Add up each year's breaks on one row."
                raise FieldError(message, "break_record", position, "year")
            if row.breaks > poles:
                message = f"This is more than the inventory's {poles:,.0f} poles. The record must be of the same poles."
                raise FieldError(message, "break_record", position, "breaks")
            if self.station_gusts and row.gust is None and not row.year.isdigit():
                message = f"The station's gusts are by calendar year, and {row.year} is not one."
                raise FieldError(message, "station_gusts")

    def _gaps(self) -> list[int]:
        return [row.number for row in self.break_record if self.station_gusts and row.gust is None]

    def with_station_gusts(self, maxima: Mapping[int, str]) -> dict[str, Any]:
        """The stored record with its gaps filled, from a station's strongest gust of each year."""
        if not self._gaps():
            return {}
        if not maxima:
            raise FieldError("The linked station's record has no dates or years to take gusts from.", "station_gusts")
        return {"break_record": [{"gust": maxima.get(row.number)} | as_stored(row) for row in self.break_record]}

    def station_gust_notes(self, maxima: Mapping[int, str]) -> Iterator[str]:
        """Of the record before it is filled."""
        for is_found, start in ((True, "takes the linked station's gust for"), (False, "finds no station gust for")):
            if years := [str(year) for year in self._gaps() if (year in maxima) == is_found]:
                yield f"The record of breaks {start} {listed(years, MOST_RECORDED).replace(';', ',')}."
