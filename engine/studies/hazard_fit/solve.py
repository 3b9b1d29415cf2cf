"""Fits each station, and simulates its bands. Values are in m/s or m, and MRIs in years."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from engine.basics.arrays import Array
from engine.basics.stepping import Solving, Stage, portion
from engine.probability import extremes
from engine.probability.extreme_bands import PlausibleCurves
from engine.probability.hazards import AnnualMaximum, Peaks
from engine.studies.hazard_fit.inputs import StudyInputs

RESAMPLES = 2000
NUMBERS_PER_STEP = 60_000
FEWEST_VALUES, FEWEST_DIFFERENT = 5, 3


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


def solve(inputs: StudyInputs) -> Solving[Results]:
    records, stations = list(inputs.record.split("station", "The station")), []
    for index, (name, columns) in enumerate(records):
        work = _fit_station(name, np.sort(columns["value"]), inputs, stream=index)
        stations.append((yield from portion(work, index / len(records), (index + 1) / len(records), f"{name}: ")))
    return Results(tuple(stations))


def _known_location(inputs: StudyInputs) -> float | None:
    peaks = inputs.storm_peaks()
    return peaks.threshold * inputs.conversion_factor if peaks and not inputs.fit_location else None


def _fit(ordered: Array, rate: float, inputs: StudyInputs) -> AnnualMaximum | Peaks:
    """The rate is in peaks a year."""
    with np.errstate(all="ignore"):
        if inputs.storm_peaks():
            return extremes.fit_pareto(ordered, rate, _known_location(inputs))
        return extremes.fit_gev(ordered) if inputs.distribution == "gev" else extremes.fit_gumbel(ordered)


def _fit_station(name: str, ordered: Array, inputs: StudyInputs, stream: int) -> Solving[Fitted | Unfitted]:
    yield Stage(0.0, "fitting")
    peaks = inputs.storm_peaks()
    values = inputs.conversion_factor * (ordered[ordered > peaks.threshold] if peaks else ordered)
    count, years = len(values), peaks.years if peaks else float(len(values))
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
