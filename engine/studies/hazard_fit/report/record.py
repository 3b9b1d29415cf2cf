"""What became of each station's readings: the years and storms taken, those left out, and the wind rose."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.basics.errors import listed
from engine.fields.dates import date_text
from engine.probability.records import LONGEST_CALM, Calendar
from engine.reporting.formats import COUNT, DATE, Format, Prose, Wording
from engine.reporting.measures import SHOWN_ICE, SHOWN_SPEED
from engine.reporting.report import Amender, Axis, Chart, Heading, Series, Table
from engine.studies.hazard_fit.inputs import WHOLE_YEAR, StudyInputs
from engine.studies.hazard_fit.inputs.units import GUST_CLIMATES
from engine.studies.hazard_fit.solve import SECTORS, Reduced, Results

MOST_POINTS = 1200
LONGEST_RECORD = 200  # In years. More undated values than this are hardly a station's annual maxima.
LONE_RATIO = 1.35  # Of the highest wind to the next. A judgement: few records of ordinary storms pass it.
STATION = Heading("station", "Station")
YEAR = Heading("year", "Year", DATE)
DIRECTION = Heading("direction", "From", Format(suffix="degrees"))
SHARE = Format("percent", 0)
_POINTS = ("N", "NE", "E", "SE", "S", "SW", "W", "NW")


def _reading(inputs: StudyInputs) -> Heading:
    return Heading("value", "Reading", SHOWN_SPEED if inputs.quantity == "wind" else SHOWN_ICE)


def _taken(inputs: StudyInputs) -> str:
    return "Each storm's peak" if inputs.storm_peaks() else "Each year's highest"


def _maxima(inputs: StudyInputs, records: Sequence[Reduced]) -> Table:
    rows: list[dict[str, Any]] = [
        {"station": one.readings.name, "year": float(int(date)), "date": date if date % 1 else None}
        | {"value": float(one.readings.values[place]), "direction": float(one.readings.directions[place])}
        for one in records
        if one.readings.dates is not None
        for place, date in zip(one.chosen, one.readings.dates[one.chosen].tolist(), strict=True)
    ]
    rows = [row | {"direction": None} if np.isnan(row["direction"]) else row for row in rows]

    def struck(position: int) -> dict[str, Any]:
        row = rows[position]
        station = {"station": row["station"]} if len(records) > 1 else {}
        return {"date": date_text(row["date"] or row["year"])} | station

    note = "As recorded, before Multiply by."
    if any(one.readings.calendar and one.readings.calendar.step == "months" for one in records):
        note += " A month with no day is dated its 15th."
    headings = (STATION, YEAR, Heading("date", "Date", DATE), _reading(inputs), DIRECTION)
    amender = Amender("Strike out this reading", "struck_out", struck)
    return Table.from_rows("maxima", _taken(inputs), headings, rows, note=note, amender=amender)


def _left_out(calendar: Calendar | None) -> Indices:
    """Positions among its years."""
    is_judged = calendar is not None and calendar.is_steady
    return np.flatnonzero(~calendar.is_whole) if calendar and is_judged else np.empty(0, np.intp)


def record_tables(inputs: StudyInputs, results: Results) -> Iterator[Table]:
    if len(maxima := _maxima(inputs, results.records)):
        yield maxima
    short = [
        {"station": one.readings.name, "year": float(calendar.years[place]), "held": int(calendar.held[place])}
        | {"of": "readings" if calendar.step == "rows" else calendar.step}
        for one in results.records
        if (calendar := one.readings.calendar)
        for place in _left_out(calendar)
    ]
    if short:
        headings = (STATION, YEAR, Heading("held", "Has", COUNT), Heading("of", "Counted in"))
        yield Table.from_rows("years_left_out", "Years left out", headings, short, in_json=False)
    sectors = [
        {"station": one.readings.name, "direction": 360 * sector / SECTORS, "share": float(share)}
        for one in results.records
        if one.rose is not None
        for sector, share in enumerate(one.rose)
    ]
    if sectors:
        note = f"{_taken(inputs)}, by where it blew from. Each sector is centred on its direction."
        rose = (STATION, DIRECTION, Heading("share", "Share", SHARE))
        yield Table.from_rows("wind_rose", "Wind rose", rose, sectors, note=note)


def _through_time(inputs: StudyInputs, record: Reduced, dates: Array) -> Chart:
    readings, up = record.readings, _reading(inputs)
    across = Heading("year", "Year", Format(digits=6))
    others = np.setdiff1d(np.flatnonzero(readings.stands & (readings.values > 0)), record.chosen)
    is_thinned = len(others) > MOST_POINTS
    if is_thinned:  # The highest of each stretch, so that no spike is lost.
        stretches = np.array_split(others[np.argsort(dates[others], kind="stable")], MOST_POINTS)
        others = np.array([part[np.argmax(readings.values[part])] for part in stretches])
    series = []
    for label, places, colour, size in (
        ("Other readings", others, None, 0.45),
        (_taken(inputs), record.chosen, 0, 1.1),
        ("Struck out", np.flatnonzero(~readings.stands), 1, 1.1),
    ):
        if len(places):
            table = Table.of("readings", label, [(across, dates[places]), (up, readings.values[places])])
            series.append(Series(label, table, x="year", y="value", style="points", colour=colour, size=size))
    note = "Of the other readings, only the highest of each short stretch is drawn." * is_thinned
    first, last = int(dates.min()), int(dates.max()) + 1
    step = next(step for step in (1, 2, 5, 10, 20, 50, 100, 1000, 10**4, 10**5) if last - first <= 8 * step)
    years = tuple(range(first - first % step, last + step, step))
    x = Axis("Year", across.format, relabelled=("Year", years, "{:.0f}".format))  # With no comma in 2005.
    y = Axis("Reading", up.format, lowest=0.0)
    return Chart("Record through time", x=x, y=y, series=tuple(series), variant=readings.name, note=note)


def _rose(name: str, shares: Array) -> Chart:
    """Wedges on a plan with north up, each as long as its share."""

    def plan(title: str, degrees: Array, radii: Array, *more: tuple[Heading, Any]) -> Table:
        east, north = radii * np.sin(np.radians(degrees)), radii * np.cos(np.radians(degrees))
        columns = [(Heading("east", "East", SHARE), east), (Heading("north", "North", SHARE), north), *more]
        return Table.of("rose", title, columns)

    centres, half, reach = 360 * np.arange(SECTORS) / SECTORS, 170 / SECTORS, float(shares.max())
    edges = (centres[:, None] + half * np.array([0, -1, -0.5, 0, 0.5, 1, 0])).ravel()
    wedges = plan("Wind rose", edges, np.outer(shares, [0, 1, 1, 1, 1, 1, 0]).ravel())
    ring = plan("Largest share", np.linspace(0, 360, 73), np.full(73, reach))
    names = tuple(f"{point} {SHARE.text(share)}" for point, share in zip(_POINTS, shares, strict=True))
    compass = plan("Compass", centres, np.full(SECTORS, reach), (Heading("name", "From"), names))
    series = (
        Series("", ring, x="east", y="north", style="dashed", colour=None),
        Series("", wedges, x="east", y="north"),
        Series("", compass, x="east", y="north", style="points", colour=None, size=0.5, names="name"),
    )
    x, y = (
        Axis(label, SHARE, lowest=-1.25 * reach, highest=1.25 * reach) for label in ("West to east", "South to north")
    )
    shown = ", ".join(name for name, share in zip(names, shares, strict=True) if share)
    note = f"Each wedge points to where the strongest winds blew from: {shown}."
    return Chart("Wind rose", x=x, y=y, series=series, variant=name, note=note, aspect=1.0, radial=True)


def record_charts(inputs: StudyInputs, records: Sequence[Reduced]) -> Iterator[Chart]:
    for one in records:
        if one.readings.dates is not None and one.readings.values.any():
            yield _through_time(inputs, one, one.readings.dates)
    yield from (_rose(one.readings.name, one.rose) for one in records if one.rose is not None)


def are_too_many(inputs: StudyInputs, record: Reduced) -> bool:
    if record.readings.dates is not None:
        return False
    return len(record.chosen) > (50 * record.years if inputs.storm_peaks() else LONGEST_RECORD)


def doubt_about(inputs: StudyInputs, results: Results) -> str:
    """Words to stand before the answer, if it may rest on raw readings."""
    is_doubtful = any(are_too_many(inputs, one) for one in results.records)
    each = "a separate storm" if inputs.storm_peaks() else "a whole year's highest"
    return f"This holds only if each value is {each}, which is unlikely: see the warnings. " * is_doubtful


def _runs(years: Sequence[int]) -> str:
    """As "1995, 2018 to 2021"."""
    runs = np.split(np.array(years), np.flatnonzero(np.diff(years) > 1) + 1)
    names = (f"{run[0]} to {run[-1]}" if len(run) > 2 else ", ".join(map(str, run)) for run in runs)
    return listed(names, 30).replace(";", ",")


def _about_years(inputs: StudyInputs, record: Reduced, calendar: Calendar) -> Iterator[str]:
    peaks, (first, last) = inputs.storm_peaks(), calendar.years[[0, -1]]
    lacking = calendar.years[~calendar.is_whole].tolist()
    if stuck := record.readings.stuck_years:
        yield f"the gust is 0 for over {LONGEST_CALM} days on end in {_runs(stuck)}. Those days were taken as missing."
    if calendar.is_steady:
        if lacking:
            yield f"left out {_runs(lacking)}. A year needs {WHOLE_YEAR[calendar.step]}" + (
                ", and a gust among them." if (calendar.held[~calendar.is_whole] >= 330).any() else "."
            )
        if peaks and peaks.years not in (None, record.years):
            yield f"Length of record was not used, since the dates show {record.years:g} whole years."
    elif peaks and peaks.years is None:
        yield (
            f"the storms were taken to cover every year from {first} to {last}. If the watch was longer or had gaps, "
            "enter Length of record."
        )
    elif not peaks and calendar.step == "storms":
        meaning = "taken to have no ice" if inputs.quantity == "ice" else "left out"
        yield (
            "the readings come at no steady step, so a part year cannot be told from a whole one. Each year's highest "
            f"was taken{f', and years with none were {meaning}: {_runs(lacking)}' if lacking else ''}."
        )
    elif not peaks and lacking and "date" in inputs.record.columns:
        yield f"no value for {_runs(lacking)}, so left out." + " Enter 0 for a year with no ice." * (
            inputs.quantity == "ice"
        )


def record_warnings(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    style = _reading(inputs).format
    for record in results.records:
        readings, name = record.readings, record.readings.name
        values = readings.values[record.chosen]
        if are_too_many(inputs, record):
            each = "storms" if inputs.storm_peaks() else "years"
            yield (
                f"{name}: are these {len(values):,} undated values really so many {each}? If they are hourly, daily or "
                "monthly readings, this fit is wrong and far too low. Import them with their dates."
            )
        elif inputs.quantity == "wind" and len(values) >= 5 and not inputs.storm_peaks():
            usual = float(np.median(values)) * inputs.conversion_factor
            if not GUST_CLIMATES[0] <= usual <= GUST_CLIMATES[1]:
                yield _joined(
                    f"{name}: a usual year's highest gust is ",
                    style.wording(usual),
                    ", a climate that hardly any station has. It may be in the wrong unit, or not of gusts.",
                )
        if readings.calendar is None or readings.dates is None:
            continue
        yield from (f"{name}: {sentence}" for sentence in _about_years(inputs, record, readings.calendar))
        if not readings.stands.all():
            yield f"{name}: struck out the reading of {listed(map(date_text, readings.dates[~readings.stands]), 20)}."
        if inputs.quantity != "wind" or len(values) < 5:
            continue
        second, top = record.chosen[np.argsort(values)[-2:]]
        if (ratio := readings.values[top] / readings.values[second]) > LONE_RATIO:
            yield _joined(
                f"{name}: the reading of {date_text(readings.dates[top])}, ",
                style.wording(readings.values[top]),
                f", stands alone, {ratio - 1:.0%} above the next. If no storm explains it, strike it out in the "
                f"table {_taken(inputs)}.",
            )


def _joined(before: str, amount: Wording, after: str) -> Wording:
    return Wording(before + amount.us + after, before + amount.si + after)


def record_method(inputs: StudyInputs, results: Results) -> Iterator[str]:
    calendars = [one.readings.calendar for one in results.records if one.readings.calendar]
    if not any(calendar.step != "years" for calendar in calendars):
        return
    if peaks := inputs.storm_peaks():
        yield f"Dated readings above the threshold are one storm if at most {peaks.gap} days apart. Its peak is fitted."
    else:
        yield "Each calendar year's highest reading is fitted."
    if needs := dict.fromkeys(WHOLE_YEAR[calendar.step] for calendar in calendars if calendar.is_steady):
        yield f"Only years with at least {' or '.join(needs)} count."
