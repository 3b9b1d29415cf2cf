"""Fits each station, and bootstraps its bands."""

from __future__ import annotations

from dataclasses import astuple, replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.basics.stepping import portion
from engine.probability import extremes
from engine.probability.hazards import AnnualMaximum, Peaks
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Report
from engine.studies.hazard_fit.inputs import StudyInputs
from engine.studies.hazard_fit.report import StationFit, build_report, return_level_chart

RESAMPLES = 2000
NUMBERS_PER_STEP = 300_000
FEWEST_VALUES = 5


def run(inputs: StudyInputs) -> Work[Report]:
    stations = list(inputs.record.split("station", "The station"))
    fits = []
    for index, (name, columns) in enumerate(stations):
        work = _fit_station(name, np.sort(columns["value"]), inputs, index)
        fits.append((yield from portion(work, index / len(stations), (index + 1) / len(stations), f"{name}: ")))
    return build_report(inputs, fits)


def _fit(ordered: Array, rate: Any, inputs: StudyInputs) -> AnnualMaximum | Peaks:
    with np.errstate(all="ignore"):
        if inputs.distribution == "pareto":
            return extremes.fit_pareto(
                ordered, rate, None if inputs.fit_location else inputs.threshold * inputs.conversion_factor
            )
        return extremes.fit_gev(ordered) if inputs.distribution == "gev" else extremes.fit_gumbel(ordered)


def _fit_station(name: str, ordered: Array, inputs: StudyInputs, stream: int) -> Work[StationFit]:
    yield Progress(0.0, "fitting")
    is_peaks = inputs.distribution == "pareto"
    values = inputs.conversion_factor * (ordered[ordered > inputs.threshold] if is_peaks else ordered)
    years = (inputs.record_years or 0.0) if is_peaks else float(len(values))
    station = StationFit(name, values, years)
    if len(values) < FEWEST_VALUES:
        return replace(
            station, reason=f"a fit needs at least {FEWEST_VALUES} values{' above the threshold' * is_peaks}"
        )
    if len(np.unique(values)) < 3:
        return replace(station, reason="a fit needs at least 3 different values")
    fitted = _fit(values, len(values) / years, inputs)
    hazard = type(fitted)(*(float(np.ravel(part)[0]) for part in astuple(fitted)))
    if not (hazard.scale > 0 and -1 < hazard.shape <= 5):
        return replace(station, reason="the values are too skewed for this distribution")
    station = replace(station, hazard=hazard)
    generator = np.random.default_rng(np.random.SeedSequence(inputs.seed, spawn_key=(stream,)))
    batch = min(200, max(1, NUMBERS_PER_STEP // len(values)))
    levels = []
    for done in range(0, RESAMPLES, batch):
        # A uniform number is the chance of a larger value, which is 1/MRI in years or in events.
        chances = np.clip(generator.random((min(batch, RESAMPLES - done), len(values))), 1e-16, None)
        drawn = np.sort(hazard.value(1 / (chances * len(values) / years)), axis=1)
        rates = np.maximum(generator.poisson(len(values), (len(drawn), 1)), 1) / years
        levels.append(_fit(drawn, rates, inputs).value(station.mris(inputs)))
        if len(levels) % max(1, 100 // batch) == 0 or done + batch >= RESAMPLES:
            low, high = np.nanquantile(np.concatenate(levels), [0.025, 0.975], axis=0)
            station = replace(station, low=low, high=high)
        yield Progress(done / RESAMPLES, "bootstrap bands", return_level_chart(station, inputs))
    return station
