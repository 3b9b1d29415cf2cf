"""Replacements year by year, in a population whose replacements age and fail too (the renewal equation).

Under replacement at age T, a place in the line that has had no failure by x has had ⌊x/T⌋ planned replacements, and has
run up the hazard ⌊x/T⌋·H(T) + H(x mod T). So the dates of planned work are exact until a place's first failure, and
only what follows a failure or the backlog, which is smooth in time, is solved in steps.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array
from engine.probability.survival.lifetimes import Counts
from engine.probability.survival.weibull import WeibullLife

STEPS_PER_YEAR = 4
MOST_SMOOTH_COHORTS = 150
DATES_IN_A_STEP = 8  # At which a replacement may go in.
_DECIMALS = 9  # Of a year. A pole due at a year's very end belongs to that year, whatever the rounding.
_SATURATED = 1e290


@dataclass(frozen=True)
class Policy:
    age: float = math.inf  # Replace on reaching this age. Infinity runs to failure.
    catch_up_years: int = 1  # Those already older are replaced evenly over this time.

    @property
    def period(self) -> float:
        """The years between planned replacements at one place, which are at least a step."""
        return max(self.age, 1 / STEPS_PER_YEAR)


@dataclass(frozen=True)
class Renewals:
    """Expected counts, each of shape (lives, years)."""

    failures: Array
    planned: Array
    # For the first life, the Σ over places of f², f·p and p², for a place's own chances of each event in a year.
    squares: Array

    def variance(self, failure_weight: float, planned_weight: float) -> Array:
        """By chance alone, of a weighted sum of the first life's counts. Places are independent.

        A place's events up to its first failure exclude each other within a year. Later ones are taken as Poisson.
        """
        weights = np.array([failure_weight**2, 2 * failure_weight * planned_weight, planned_weight**2])
        return np.maximum(weights[0] * self.failures[0] + weights[2] * self.planned[0] - weights @ self.squares, 0.0)


def cohorts(standing: Counts, policy: Policy, years: int) -> Counts:
    """Neighbouring ages joined at their mean, for speed, but never two that fall due in different years."""
    ages, edges = standing.values, np.empty(0)
    waits = np.round(policy.period - ages, _DECIMALS) if math.isfinite(policy.age) else np.full(len(ages), np.inf)
    is_backlog = ages >= policy.age
    is_due = ~is_backlog & (waits <= years)
    if is_due.any():
        # The second list holds the waits that put a later generation's date on a year's end.
        times = np.arange(years * STEPS_PER_YEAR + 1) / STEPS_PER_YEAR
        edges = np.unique(np.round(np.r_[times, np.arange(years + 1) % policy.period], _DECIMALS))
    cells = standing.cells(MOST_SMOOTH_COHORTS, narrowest=1 / STEPS_PER_YEAR)
    cells[is_due] = -1 - np.searchsorted(edges, waits[is_due])
    return standing.merged(np.where(is_backlog, cells + 0.5, cells))[0]


def _unfailed(life: WeibullLife, ages: Array, times: Array, period: float) -> Array:
    """The chance of no failure at a place by each time, of shape (lives, ages, times), from poles of these ages."""
    reached = ages[:, None] + times
    cycles = np.floor(reached / period) if math.isfinite(period) else np.zeros(reached.shape)
    reached = np.where(cycles > 0, np.maximum(reached - cycles * min(period, _SATURATED), 0.0), reached)
    hazards = life.cumulative_hazard(reached.reshape(1, -1)).reshape(len(life.shape), *reached.shape)
    if cycles.any():
        hazards += cycles * _cycle_hazard(life, period)[:, :, None]
    start = life.cumulative_hazard(ages[None])[:, :, None]
    # Far past any life the hazards saturate, and failure is at once.
    return np.exp(np.minimum(start - hazards, 0.0)) * ((start < _SATURATED) | (times == 0))


def _cycle_hazard(life: WeibullLife, period: float) -> Array:
    """What a pole that goes in sound runs up by its planned replacement."""
    new = life.cumulative_hazard(0.0)
    return np.where(new < _SATURATED, life.cumulative_hazard(period) - new, _SATURATED)


def _by_year(flow: Array) -> Array:
    return flow.reshape(*flow.shape[:-1], flow.shape[-1] // STEPS_PER_YEAR, STEPS_PER_YEAR).sum(axis=-1)


def _on_schedule(life: WeibullLife, ages: Array, period: float, years: int) -> Array:
    """The planned replacements of a place before its first failure, of shape (lives, ages, years)."""
    planned = np.zeros((len(life.shape), len(ages), years))
    if not math.isfinite(period):
        return planned
    start, kept = life.cumulative_hazard(ages[None]), np.exp(-_cycle_hazard(life, period))
    reaching = np.exp(np.minimum(start - life.cumulative_hazard(period), 0.0)) * (start < _SATURATED)
    for cycle in range(1, int(years / period) + 2):
        year = np.maximum(np.ceil(np.round(cycle * period - ages, _DECIMALS)), 1)
        due = np.flatnonzero(year <= years)
        planned[:, due, year[due].astype(int) - 1] += reaching[:, due]
        reaching = reaching * kept
    return planned


def _of_a_replacement(life: WeibullLife, period: float, times: Array) -> tuple[Array, Array]:
    """A new pole's place: its first failure, and its planned replacements until then, by steps since it went in."""
    dates = (np.arange(DATES_IN_A_STEP) + 0.5) / DATES_IN_A_STEP / STEPS_PER_YEAR
    since = np.maximum(times - dates[:, None], 0.0)
    unfailed = _unfailed(life, np.zeros(1), since.ravel(), period).reshape(-1, *since.shape).mean(axis=1)
    steps, planned = np.arange(len(times) - 1), np.zeros((len(life.shape), len(times) - 1))
    if period <= times[-1]:
        cycles = np.arange(1, int(times[-1] / period) + 1)
        # Poles that went in evenly over one step fall due over parts of two.
        shares = np.maximum(1 - np.abs(cycles[:, None] * period * STEPS_PER_YEAR - steps), 0.0)
        planned = np.exp(-cycles * _cycle_hazard(life, period)) @ shares
    return -np.diff(unfailed), planned


def renew(life: WeibullLife, standing: Counts, policy: Policy, years: int) -> Renewals:
    """The years ahead, for poles of the `standing` ages. `life` holds columns, as `stack_lives` gives them."""
    times = np.arange(years * STEPS_PER_YEAR + 1) / STEPS_PER_YEAR
    split = int(np.searchsorted(standing.values, policy.age))
    young, old = standing.values[:split], standing.values[split:]
    scheduled = _on_schedule(life, young, policy.period, years)
    # Averaging each factor over the step makes the backlog's two flows add up exactly.
    sound, waiting = _unfailed(life, old, times, math.inf), np.maximum(1 - times / policy.catch_up_years, 0.0)
    cleared = (sound[:, :, :-1] + sound[:, :, 1:]) / 2 * -np.diff(waiting)
    failing = -np.concatenate(
        [np.diff(_unfailed(life, young, times, policy.period)), np.diff(sound) * (waiting[:-1] + waiting[1:]) / 2], 1
    )
    failures, backlog = standing.counts @ np.maximum(failing, 0.0), standing.counts[split:] @ cleared
    later_failures, later_planned = _of_a_replacement(life, policy.period, times)
    same_step = np.minimum(later_failures[:, 0], 0.99)
    installed, planned = np.zeros_like(failures), backlog.copy()
    for step in range(len(times) - 1):
        failures[:, step] += np.einsum("ls,ls->l", installed[:, :step], later_failures[:, step:0:-1])
        installed[:, step] = (failures[:, step] + backlog[:, step]) / (1 - same_step)
        failures[:, step] += installed[:, step] * same_step
        planned[:, step] += np.einsum("ls,ls->l", installed[:, :step], later_planned[:, step:0:-1])
    own_failures, own_planned = _by_year(failing[0]), np.concatenate([scheduled[0], _by_year(cleared[0])])
    # Under a year apart, a place's planned replacements do not exclude each other. Their number is nearly certain.
    repeats = own_planned if policy.period >= 1 else np.minimum(own_planned, 1.0)
    products = own_failures**2, own_failures * own_planned * (policy.period >= 1), own_planned * repeats
    return Renewals(
        failures=np.maximum(_by_year(failures), 0.0),
        planned=_by_year(planned) + standing.counts[:split] @ scheduled,
        squares=standing.counts @ np.array(products),
    )
