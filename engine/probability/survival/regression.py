"""Weibull fits by least squares of Y = ln(-ln S) on X = ln(age - shift) (de Leeuw), with bootstrap bounds."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.probability.survival.life_table import LifeTable
from engine.probability.survival.shift import shift_grid
from engine.probability.survival.weibull import NoEstimate, Plausible, WeibullLife, stack_lives

RESAMPLES = 1000
RESAMPLES_PER_STEP = 50


@dataclass(frozen=True)
class RegressionFit:
    life: WeibullLife
    cod: float | None  # The coefficient of determination, r².
    points: int


def plotted(ages: Array, hazards: Array) -> Mask:
    """Which points have a place on Weibull paper: S = 0, S = 1 and age 0 do not."""
    return (hazards > 0) & np.isfinite(hazards) & (ages > 0)


def _lines(table: LifeTable, hazards: Array, *, shifts: Array, fixed_shape: float | None) -> tuple[Array, Array, Array]:
    """Shape, scale and r² for each row of `hazards` and its shift. NaN where there is no rising line."""
    ages, used = table.ages, plotted(table.ages, hazards)
    with np.errstate(all="ignore"):
        across, up = np.where(used, np.log(ages - shifts[:, None]), 0.0), np.where(used, np.log(hazards), 0.0)
        count = used.sum(axis=1)
        mean_across, mean_up = across.sum(axis=1) / count, up.sum(axis=1) / count
        across, up = (across - mean_across[:, None]) * used, (up - mean_up[:, None]) * used
        cross, spread_across, spread_up = (across * up).sum(axis=1), (across**2).sum(axis=1), (up**2).sum(axis=1)
        shapes = cross / spread_across if fixed_shape is None else np.full(len(count), fixed_shape)
        # About a line of fixed slope, r² would not notice a wrong slope. The share of variance explained does.
        cods = (2 * shapes * cross - shapes**2 * spread_across) / np.where(spread_up > 1e-20, spread_up, np.nan)
        shapes = np.where(shapes > 1e-9, shapes, np.nan)
        return shapes, np.exp(mean_across - mean_up / shapes), cods


def youngest_point(table: LifeTable) -> float:
    ages = table.ages[plotted(table.ages, table.cumulative_hazard())]
    if not len(ages):
        raise NoEstimate(
            "no point of the Kaplan-Meier curve lies between 0 and 1" if table.failed.any() else "none failed"
        )
    return float(ages[0])


def fit_line(table: LifeTable, shift: float, fixed_shape: float | None) -> RegressionFit:
    """The line's slope is the shape, and it crosses Y = 0 at ln(scale). Raises `NoEstimate` if no line rises."""
    if shift >= youngest_point(table):
        raise NoEstimate(f"a failure by age {youngest_point(table):g} is not after the time shift of {shift:g}")
    hazards = table.cumulative_hazard()
    (shape,), (scale,), (cod,) = _lines(table, hazards[None], shifts=np.array([shift]), fixed_shape=fixed_shape)
    if not 0 < scale < np.inf:
        raise NoEstimate("a line needs failures at two different ages, with survivors")
    life, points = WeibullLife(shape=float(shape), scale=float(scale), shift=shift), plotted(table.ages, hazards).sum()
    return RegressionFit(life=life, cod=None if np.isnan(cod) else float(cod), points=int(points))


def bootstrap(
    table: LifeTable,
    shift: float,
    lowest_shift: float | None,
    fixed_shape: float | None,
    generator: np.random.Generator,
) -> Generator[tuple[float, Plausible | None], None, Plausible | None]:
    """Redraw each step's failures as binomial and refit, searching the shift again if `lowest_shift` is given.

    Yields the fraction done and the lives so far. Returns None if over a tenth of the resamples have no fit.
    """
    at_risk = np.maximum(np.rint(table.at_risk), 1).astype(np.int64)
    lives: list[WeibullLife] = []
    plausible, fitted = None, 0
    for done in range(RESAMPLES_PER_STEP, RESAMPLES + 1, RESAMPLES_PER_STEP):
        drawn = generator.binomial(at_risk, table.failed / table.at_risk, (RESAMPLES_PER_STEP, len(at_risk)))
        hazards = table.cumulative_hazard(drawn / at_risk * table.at_risk)
        shifts = np.full(RESAMPLES_PER_STEP, shift)
        if lowest_shift is not None:
            shifts = _best_shifts(table, hazards, lowest=lowest_shift, fixed_shape=fixed_shape)
        shapes, scales, _ = _lines(table, hazards, shifts=shifts, fixed_shape=fixed_shape)
        usable = (scales > 0) & (scales < np.inf)
        fitted += int(usable.sum())
        lives.append(WeibullLife(shape=shapes[usable], scale=scales[usable], shift=shifts[usable]))
        plausible = Plausible(stack_lives(lives), resamples=fitted) if fitted >= 0.9 * done else None
        yield done / RESAMPLES, plausible
    return plausible


def _best_shifts(table: LifeTable, hazards: Array, lowest: float, fixed_shape: float | None) -> Array:
    """Each resample's shift of highest r² on the search grid, refined by a parabola through it and its neighbours."""
    youngest = table.ages[np.argmax(plotted(table.ages, hazards), axis=1)]
    grids = shift_grid(lowest, youngest[:, None])
    cods = np.column_stack([_lines(table, hazards, shifts=shifts, fixed_shape=fixed_shape)[2] for shifts in grids.T])
    cods = np.nan_to_num(cods, nan=-1e9)
    rows, peaks = np.arange(len(cods)), np.clip(np.argmax(cods, axis=1), 1, cods.shape[1] - 2)
    before, at, after = (cods[rows, peaks + step] for step in (-1, 0, 1))
    bend = before - 2 * at + after
    offsets = np.clip(np.divide(before - after, 2 * bend, out=np.sign(after - before), where=bend < 0), -1, 1)
    gaps = youngest[:, None] - grids
    return youngest - gaps[rows, peaks] * (gaps[:, 1] / gaps[:, 0]) ** offsets
