"""Fits each station, and simulates its bands. Values are in m/s or m, and MRIs in years."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.basics.stepping import Solving, Stage, portion
from engine.probability import extremes, records
from engine.probability.extreme_bands import PlausibleCurves
from engine.probability.hazards import AnnualMaximum, Peaks
from engine.studies.hazard_fit.inputs import FEWEST_VALUES, StudyInputs
from engine.studies.hazard_fit.inputs.stations import Readings

RESAMPLES = 2000
NUMBERS_PER_STEP = 60_000
FEWEST_DIFFERENT = 3
SECTORS, FEWEST_DIRECTIONS = 8, 5


@dataclass(frozen=True, kw_only=True)
class Reduced:
    """A station's readings, and those of them that are fitted."""

    readings: Readings
    chosen: Indices  # Each year's highest, or each storm's peak.
    empty_years: int  # Those in which a list of ice storms has none.
    years: float
    rose: Array | None  # The share of the chosen winds from each sector, clockwise from north.
    strongest: Indices  # Each whole year's highest, whatever is fitted. Empty for storms that have no dates.
    yearly_rose: Array | None  # As `rose`, of those.


@dataclass(frozen=True, kw_only=True)
class Station:
    name: str
    values: Array  # Sorted, and converted.
    years: float


@dataclass(frozen=True, kw_only=True)
class Unfitted(Station):
    reason: Literal["few", "alike", "skewed"]


@dataclass(frozen=True, kw_only=True)
class Fitted(Station):
    hazard: AnnualMaximum | Peaks
    mris: Array  # Those asked for, then a run for the chart.
    levels: Array  # At `mris`, with NaN where the curve has no value.
    band: Array  # The 95% band of `levels`: a low row and a high row.
    level_100: float
    ceiling: float | None  # The value that the curve never passes, if it has one.
    plotting_mris: Array  # Of `values`.
    chance_of_largest: float  # That a record of this length would hold a value so large.


@dataclass(frozen=True)
class Results:
    stations: tuple[Fitted | Unfitted, ...]
    records: tuple[Reduced, ...]  # One for each station.


def solve(inputs: StudyInputs) -> Solving[Results]:
    readings, stations, reduced = [], [], []
    for one in inputs.stations():
        readings.append(one)
        yield Stage(0.0, f"{one.name}: counting its years")
    for index, one in enumerate(readings):
        reduced.append(_reduce(one, inputs))
        work = _fit_station(_sample(reduced[-1], inputs), inputs, stream=index)
        share = (index / len(readings), (index + 1) / len(readings))
        stations.append((yield from portion(work, *share, f"{one.name}: ")))
    return Results(tuple(stations), tuple(reduced))


def _reduce(readings: Readings, inputs: StudyInputs) -> Reduced:
    peaks, calendar, empty_years = inputs.storm_peaks(), readings.calendar, 0
    chosen = np.flatnonzero(readings.stands)
    values = readings.values[chosen]
    if readings.dates is None or calendar is None:
        chosen = chosen[values > peaks.threshold] if peaks else chosen
        years = (peaks.years if peaks else None) or len(chosen)
        strongest = chosen[:0] if peaks else chosen
    else:
        dates = readings.dates[chosen]
        strongest = chosen[records.highest_of_each(dates.astype(np.int64), values)]
        chosen = chosen[records.storm_peaks(dates, values, peaks.threshold, peaks.gap)] if peaks else strongest
        chosen, strongest = (
            places[calendar.is_whole[readings.dates[places].astype(np.int64) - calendar.years[0]]]
            for places in (chosen, strongest)
        )
        if peaks and calendar.is_steady:
            years = int(np.count_nonzero(calendar.is_whole))
        elif peaks:
            years = peaks.years or len(calendar.years)
        else:
            has_zeros = calendar.step == "storms" and inputs.quantity == "ice"
            empty_years = len(calendar.years) - len(chosen) if has_zeros else 0
            years = len(chosen) + empty_years
    return Reduced(
        readings=readings,
        chosen=chosen,
        empty_years=empty_years,
        years=float(years),
        rose=_rose(readings.directions[chosen]),
        strongest=strongest,
        yearly_rose=_rose(readings.directions[strongest]),
    )


def _rose(directions: Array) -> Array | None:
    known = directions[~np.isnan(directions)]
    return records.sector_shares(known, SECTORS) if len(known) >= FEWEST_DIRECTIONS else None


def _known_location(inputs: StudyInputs) -> float | None:
    peaks = inputs.storm_peaks()
    return peaks.threshold * inputs.conversion_factor if peaks and not inputs.fit_location else None


def _fit(ordered: Array, rate: float, inputs: StudyInputs) -> AnnualMaximum | Peaks:
    """The rate is in peaks a year."""
    with np.errstate(all="ignore"):
        if inputs.storm_peaks():
            return extremes.fit_pareto(ordered, rate, _known_location(inputs))
        return extremes.fit_gev(ordered) if inputs.distribution == "gev" else extremes.fit_gumbel(ordered)


def _sample(record: Reduced, inputs: StudyInputs) -> Station:
    values = np.sort(np.r_[record.readings.values[record.chosen], np.zeros(record.empty_years)])
    return Station(name=record.readings.name, values=inputs.conversion_factor * values, years=record.years)


def _fit_station(sample: Station, inputs: StudyInputs, stream: int) -> Solving[Fitted | Unfitted]:
    yield Stage(0.0, "fitting")
    peaks = inputs.storm_peaks()
    name, values, years, count = sample.name, sample.values, sample.years, len(sample.values)
    if count < FEWEST_VALUES or len(np.unique(values)) < FEWEST_DIFFERENT:
        return Unfitted(name=name, values=values, years=years, reason="few" if count < FEWEST_VALUES else "alike")
    fit = _fit(values, count / years, inputs)
    hazard = type(fit)(**{key: float(np.ravel(part)[0]) for key, part in vars(fit).items()})
    if not (hazard.scale > 0 and -1 < hazard.shape <= 5):
        return Unfitted(name=name, values=values, years=years, reason="skewed")
    # An interval that expects under one peak above the threshold has no value on the curve.
    shortest = max(1.02, years / count)
    mris = np.r_[inputs.mris, np.geomspace(shortest, max(inputs.mris[-1], 2 * years, 2 * shortest), 40)]
    usable = np.where(mris * count / years >= 1 - 1e-9, 1.0, np.nan)
    # Gringorten's chance of exceeding the i-th largest of n: (i - 0.44)/(n + 0.12).
    positions = (np.arange(count, 0, -1) - 0.44) / (count + 0.12)
    station = Fitted(
        name=name,
        values=values,
        years=years,
        hazard=hazard,
        mris=mris,
        levels=usable * np.maximum(hazard.value(mris), 0.0),
        band=np.full((2, len(mris)), np.nan),
        level_100=float(hazard.value(100)),
        ceiling=float(hazard.location + hazard.scale / hazard.shape) if hazard.shape > 0 else None,
        plotting_mris=years / count / positions,
        chance_of_largest=float(years / hazard.mri(values[-1])),
    )
    generator = np.random.default_rng(np.random.SeedSequence(inputs.seed, spawn_key=(stream,)))
    plausible = PlausibleCurves(values, generator)
    batch, levels = NUMBERS_PER_STEP // max(len(plausible.ranks), len(mris)), []
    for done in range(0, RESAMPLES, batch):
        draws = min(batch, RESAMPLES - done)
        if peaks:
            levels.append(plausible.peaks(draws, years, _known_location(inputs)).value(mris))
        else:
            levels.append(plausible.maxima(draws, has_shape=inputs.distribution == "gev").value(mris))
        band = np.quantile(np.concatenate(levels), [0.025, 0.975], axis=0, method="weibull")
        station = replace(station, band=usable * np.maximum(band, 0.0))
        yield Stage((done + draws) / RESAMPLES, "simulating the bands", station)
    return station
