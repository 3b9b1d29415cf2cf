"""Calibrates the fleet to its record of breaks."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.basics.errors import UserError
from engine.basics.stepping import holding, relay
from engine.models.risk.solve import Site
from engine.probability.hazards import Hazard
from engine.probability.risk.calibration import RANGE, Posterior, Prediction, Record, Storms, back_test, posterior_of
from engine.probability.risk.conflicts import Conflicts, conflicts_of
from engine.probability.risk.storm_counts import Fragility
from engine.studies.fleet_risk.inputs.calibration import CalibrationInputs, RecordedYear
from engine.studies.fleet_risk.solve.fragilities import expected_breaks
from engine.studies.fleet_risk.solve.loading import FleetLoads
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.risks import solve_places
from engine.studies.fleet_risk.solve.sampling import weighted_sample

MOST_ROWS, SAMPLE_ROWS = 2000, 1000  # A larger fleet is sampled.
MILD_GUSTS = np.array([0.5, 0.62, 0.72, 0.8, 0.87, 0.94])  # Over the hazard's mildest.
FIRST_FACTORS = (-0.6, 0.0, 0.6)  # ln θ.
TAILS, TAIL_GAP, LEAST_GAP = (0.002, 0.998), 0.3, 0.005  # Shares of the posterior, and distances in ln θ.
MOST_FACTORS = 24
SETTLED = 0.02  # Of the range. If solving at more θ moves the answer by more, they are set closer.
# From θ, the fleet's expected breaks at each level of the wind, then of any ice.
Breaks = Callable[[float], Generator[object, None, Sequence[Array]]]


@dataclass(frozen=True, kw_only=True)
class Calibration:
    factor: float  # The median of θ.
    low: float
    high: float
    failures: float  # The mean in a year, background included.
    years: tuple[RecordedYear, ...]  # In order.
    predictions: tuple[Prediction, ...]  # Of each, from the others.
    conflicts: Conflicts
    is_settled: bool  # False if θ lies past those sought.
    poles: float  # That were computed.
    set_aside: int = 0  # Rows.
    sampled: int | None = None  # How many rows stood for the fleet, if not all.
    uncredited: int = 0  # The storms survived that had yet to strike as the record began.


def calibrate(model: FleetModel) -> Generator[float, None, Calibration]:
    """The model's inputs must hold a record of breaks. Today's fleet stands for that of each recorded year."""
    inputs, fleet, start = model.inputs, model.fleet, 0.0
    total, worst = float(fleet.count.sum()), max(inputs.break_record, key=lambda row: row.breaks)
    if worst.breaks > total:
        raise UserError(
            f"break_record: {worst.year} has {worst.breaks:,} breaks, but only {total:,.0f} poles can be computed. The "
            "record must be of the same poles."
        )
    rows, weights = np.arange(len(fleet)), fleet.count
    if len(fleet) > MOST_ROWS:
        start = 0.5
        pilot = solve_places(model.changed(years=1, model_factor=1.0), rows, [None])
        (lives,) = yield from relay(pilot, lambda done: start * done)
        rows, weights = sample_rows(fleet.count, lives.failing[0].astype(float), SAMPLE_ROWS)
    model = _with_mild_gusts(model, [row.gust for row in inputs.break_record if row.gust], inputs.gust_error)
    # Poles that are known to have stood a storm would be expected to lose none in the very year that it struck.
    since = inputs.this_year - min(row.number for row in inputs.break_record)
    earlier = tuple(storm for storm in inputs.survived_storms if storm.years_ago > since + 1)
    uncredited = len(inputs.survived_storms) - len(earlier)

    def breaks(factor: float, **changes: object) -> Generator[float, None, list[Array]]:
        return expected_breaks(model.changed(model_factor=factor, **changes), rows, weights)

    perils, then = [(peril.hazard, peril.levels) for peril in model.perils], partial(breaks, survived_storms=earlier)
    work = fit_record(inputs, perils, then, poles=total, ahead=breaks if uncredited else None)
    found = yield from relay(work, lambda done: start + (1 - start) * done)
    sampled = len(rows) if len(rows) < len(fleet) else None
    return replace(found, set_aside=len(fleet.inventory) - len(fleet), sampled=sampled, uncredited=uncredited)


def _with_mild_gusts(model: FleetModel, gusts: list[float], error: float) -> FleetModel:
    """A hazard from a map has no year much under the usual one, and so no levels there. A record may have."""
    wind, *ice = model.perils
    if min(gusts, default=np.inf) * np.exp(-error) >= wind.levels[1]:
        return model
    finer = copy(model)
    finer.perils = [replace(wind, levels=np.insert(wind.levels, 1, wind.levels[1] * MILD_GUSTS)), *ice]
    finer.site = Site(model.inputs, finer.perils)
    finer.loading = FleetLoads(model.inputs, model.fleet, finer.site)
    return finer


def sample_rows(count: Array, risk: Array, size: int) -> tuple[Indices, Array]:
    """Rows, and how many poles each stands for. `risk` is the yearly pf of one pole of each row.

    Quiet years break the few poles that hold most of the risk, and great storms break the ordinary ones. So a row's
    chance follows its risk, the root of its risk and its count in equal parts.
    """
    rows, weights = weighted_sample(size, count, count * np.sqrt(risk), count * risk)
    return rows, count[rows] * weights


def fit_record(
    inputs: CalibrationInputs,
    perils: Sequence[tuple[Hazard, Array]],
    breaks: Breaks,
    *,
    poles: float,
    ahead: Breaks | None = None,
) -> Generator[float, None, Calibration]:
    """`perils` are the wind, then any ice, each with its levels. `breaks` is asked for a handful of θ.

    `ahead` gives the breaks of the coming year, where those differ from the recorded years'.
    """
    years = tuple(sorted(inputs.break_record, key=lambda row: row.number))
    record = Record(
        counts=np.array([row.breaks for row in years], float),
        gusts=np.array([row.gust for row in years], float),
        background=inputs.background,
        prior_spread=inputs.prior_spread,
        gust_error=inputs.gust_error,
    )
    solved: dict[float, Sequence[Array]] = {}
    wanted, earlier, points = list(FIRST_FACTORS), None, 3
    while wanted and len(solved) < MOST_FACTORS:
        for factor in wanted:
            solved[factor] = yield from holding(breaks(float(np.exp(factor))), done := 0.9 * (1 - 0.75 ** len(solved)))
        posterior = yield from holding(posterior_of(record, *_storms(perils, solved, poles)), done)
        ends = posterior.quantiles(RANGE)
        if earlier is not None and np.abs(ends - earlier).max() > SETTLED * (ends[-1] - ends[0]):
            points = 5
        wanted, earlier = _unsolved(posterior, list(solved), points), ends
    if ahead:
        for factor in solved:
            solved[factor] = yield from holding(ahead(float(np.exp(factor))), 0.9)
    predictions = yield from holding(back_test(posterior), 0.95)
    low, median, high = np.exp(ends).tolist()
    return Calibration(
        factor=median,
        low=low,
        high=high,
        failures=posterior.mean_count(*_storms(perils, solved, poles)),
        years=years,
        predictions=predictions,
        conflicts=conflicts_of(record, perils[0][0], median, predictions),
        is_settled=not (wanted or posterior.is_cut_off),
        poles=poles,
    )


def _storms(perils: Sequence[tuple[Hazard, Array]], solved: dict[float, Sequence[Array]], poles: float) -> list[Storms]:
    factors = np.array(sorted(solved))
    tables = (np.array(rows) for rows in zip(*(solved[factor] for factor in factors), strict=True))
    return [
        Storms(hazard, Fragility(factors=factors, levels=levels, failures=table, total=poles))
        for (hazard, levels), table in zip(perils, tables, strict=True)
    ]


def _unsolved(posterior: Posterior, solved: list[float], points: int) -> list[float]:
    """Of so many values of ln θ across the posterior, and its tails, those far from any that has been solved."""
    low, _, high, *tails = posterior.quantiles((*RANGE, *TAILS)).tolist()
    near, known = min(max((high - low) / (points - 1) / 2, LEAST_GAP), TAIL_GAP), list(solved)
    for factors, gap in ((np.linspace(low, high, points).tolist(), near), (tails, TAIL_GAP)):
        for factor in factors:
            known += [factor] * (min(abs(factor - other) for other in known) > gap)
    return known[len(solved) :]
