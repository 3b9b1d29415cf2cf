"""One structure's chance of failing by each year, by direct quadrature over its strengths and its rejection age T.

It keeps R, Y and T for life, so it survives k years with probability E[Π(1 - p_j)]. A year has its middle's strength.
It stands today, so each (R, Y, T) is first weighted by its chance of getting through the years and storms survived.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from engine.basics.arrays import Array
from engine.probability.distributions import Distribution
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import Demand, failing_shares, rate_widths
from engine.probability.risk.exposure import Exposure
from engine.probability.risk.inspection import Cycle, Lives, renewed, sifted
from engine.probability.risk.scatter import log_spread
from engine.probability.risk.standing import Standing
from engine.probability.risk.states import HardwareStates, came_through, grid_widths, least_strength, strength_grid

STANDARD_RANGE = (-8.0, 5.0)  # R, as a standard normal value.
STRONGEST_SURVIVOR = 8.0  # Years survived can leave only the strongest, so the range then runs on to this.
WIDEST_PANEL, NARROWEST_PANEL, FEWEST_PANELS, ORDER = 0.1, 0.01, 20, 4  # The widths are in ln(T - t0).
FINEST_PANEL = 0.05  # Years of decay. Anything quicker takes all the strength in the first half year.
RAREST_LIFE = 25.0  # T is followed until exp(-25) of the poles are left.
HARDWARE_PANELS, HARDWARE_REACH, GUYED_ORDER = 7, 9.0, 2
TABLE_STEP = 0.002  # In ln(strength), where the chance of breaking is too dear to find at every R and T.
LEAP_ERROR, NUMBERS_AT_ONCE = 0.005, 150_000
USUAL_MEDIAN = 1.05  # Of a strength with no model factor, at most. The panels of T serve up to here as they are.
SURELY_FAILED = 1e-12
# A pole with less chance than this of standing today contradicts its description, and gets no credit for standing.
LEAST_CREDIBLE = 1e-9


@dataclass(frozen=True)
class Outlook:
    """By year, from the first. With inspections, a failure is the first at the place, of this pole or a later one."""

    lives: Lives
    annual: Array  # Given no failure by the start of the year.
    mean_strength: Array  # The share that decay leaves to the present pole.
    present_strength: float  # That share today.
    standing: Standing
    standing_chance: float  # That a pole so described gets through the years and storms survived.
    own: Lives  # Of the present pole alone.

    @property
    def failing(self) -> Array:
        """The chance of failing in the year, as seen from today."""
        return np.asarray(self.lives.failing, float)

    @property
    def cumulative(self) -> Array:
        """The chance of having failed by the end of the year."""
        return np.minimum(np.cumsum(self.failing), 1.0)


def failure_scatter(widths: Array, strength: Distribution) -> Array:
    """About one standard deviation of the ln(share of its strength) at which poles of these `rate_widths` break."""
    return np.hypot(min(log_spread(strength), 0.2), np.minimum(widths, 0.2))


def breaking_shares(demands: Sequence[Demand], strength: Distribution) -> Array:
    """`failing_shares`, of a strength that a model factor may have raised. It then decays further first."""
    median = float(strength.from_standard(np.zeros(1))[0])
    return failing_shares(demands) / max(median / USUAL_MEDIAN, 1.0)


def rejection_ages(
    exposure: Exposure, strength: Distribution, ageing: Ageing, years: int, cycle: Cycle | None
) -> tuple[Array, Array]:
    """Values of T for one pole, and their probabilities."""
    if ageing.life is None:
        return np.zeros(1), np.ones(1)
    least, most = ageing.span_of_decay(RAREST_LIFE)
    first, demands = min(max(least, FINEST_PANEL), most), exposure.demands
    edges = np.geomspace(first, most, max(FEWEST_PANELS, math.ceil(math.log(most / first) / WIDEST_PANEL)))
    # A lightly loaded pole breaks only as the last of its strength goes, so a narrow band of T decides each year.
    band = failure_scatter(rate_widths(demands), strength) * breaking_shares(demands, strength)
    width = max(3 * float(band[0]), NARROWEST_PANEL)
    last = min(1.5 * (1 - ageing.rejected_at) * (ageing.age + years - ageing.start), most)
    if width < WIDEST_PANEL and last > first:
        edges = np.r_[np.geomspace(first, last, math.ceil(math.log(last / first) / width) + 1), edges[edges > last]]
    if cycle:  # An inspection parts the poles sharply at their T.
        partings = ageing.age + cycle.years(years) - ageing.start
        edges = np.sort(np.r_[edges, partings[(partings > least) & (partings < most)]])
    return ageing.nodes(np.r_[least, edges], ORDER if exposure.spreads is None else GUYED_ORDER)


def outlook(
    exposure: Exposure, strength: Distribution, ageing: Ageing, years: int, cycle: Cycle | None = None
) -> Generator[float, None, Outlook]:
    """The next `years` of one structure, with nothing done but a `cycle` of inspections. Yields the share done.

    `strength` is the `effective_strength` of its pole, as a share of the mean.
    """
    found = yield from _alone(exposure, strength, ageing, years, cycle)
    if cycle is None or not found.own.removed.any():
        return found
    new = yield from _alone(exposure.when_new(), strength, ageing.when_new(), years, cycle.when_new())
    lives = renewed(found.own, renewed(new.own))
    left = 1 - np.r_[0.0, np.cumsum(lives.failing)[:-1]]
    annual = np.where(left > SURELY_FAILED, lives.failing / np.maximum(left, SURELY_FAILED), 1.0)
    return replace(found, lives=lives, annual=np.minimum(annual, 1.0))


def _alone(
    exposure: Exposure, strength: Distribution, ageing: Ageing, years: int, cycle: Cycle | None
) -> Generator[float, None, Outlook]:
    """The arrays have the axes T, R and Y."""
    ages, chances = rejection_ages(exposure, strength, ageing, years, cycle)
    grid = _Grid(exposure, strength, ageing, ages)
    survival = np.ones((len(ages), *grid.weights.shape))
    count = max(NUMBERS_AT_ONCE // grid.weights.size, 1)
    runs = [slice(first, first + count) for first in range(0, len(ages), count)]
    for rows, (middle, length) in product(runs, zip(*ageing.past_years(), strict=True)):
        yield 0.0
        survival[rows] *= 1 - float(length) * grid.breaking(rows, middle)
    for rows, (years_ago, storm) in product(runs, exposure.survived):
        yield 0.0
        if years_ago <= ageing.age:
            survival[rows] *= grid.came_through(storm, rows, -years_ago)
    standing_chance = float(chances @ (survival.reshape(len(ages), -1) @ grid.weights.ravel()))
    if standing_chance < LEAST_CREDIBLE:
        survival[:] = 1
    yield 0.0
    standing = chances[:, None, None] * survival * grid.weights
    standing /= standing.sum()
    yield 0.0
    today, chances_today = grid.standing(chances, survival, standing), standing.sum(axis=(1, 2))
    failing, left = np.empty((2, years, len(ages)))
    for done, (rows, year) in enumerate(product(runs, range(years))):
        yield done / (len(runs) * years)
        failures = standing[rows] * grid.breaking(rows, year + 0.5)
        failing[year, rows], left[year, rows] = failures.sum(axis=(1, 2)), standing[rows].sum(axis=(1, 2))
        standing[rows] -= failures
    lives, total = sifted(cycle, ageing, ages, failing=np.maximum(failing, 0), standing=chances_today), left.sum(axis=1)
    annual = np.where(total > SURELY_FAILED, failing.sum(axis=1) / np.maximum(total, SURELY_FAILED), 1.0)
    return Outlook(
        lives=lives,
        annual=np.clip(annual, 0.0, 1.0),
        mean_strength=ageing.strength(ages, np.arange(years, dtype=np.float64)[:, None] + 0.5) @ chances_today,
        present_strength=float(ageing.strength(ages, 0.0) @ chances_today),
        standing=today,
        standing_chance=standing_chance,
        own=lives,
    )


class _Grid:
    """One structure's values of R and Y, and its chance of breaking at each of them and each T."""

    def __init__(self, exposure: Exposure, strength: Distribution, ageing: Ageing, ages: Array) -> None:
        self._exposure, self._strength, self._ageing, self._ages = exposure, strength, ageing, ages
        spread, width = log_spread(strength), grid_widths(exposure, strength, ageing.remaining, LEAP_ERROR)[0]
        # Hardware multiplies the work, so a guyed pole's grid is only as fine as it must be.
        finest, widest = spread / 100, min(spread / 8, 0.025)
        if exposure.spreads is not None:
            finest, widest = spread / 40, min(spread / 4, 0.06)
        # A storm cuts R sharply, and the published law stretches it.
        fineness = 4 if ageing.published else 2 if exposure.survived else 1
        self._spacing = float(np.clip(1.5 * width, finest, widest)) / fineness
        is_tried = ageing.survived_years or exposure.survived
        standard = (STANDARD_RANGE[0], STRONGEST_SURVIVOR) if is_tried else STANDARD_RANGE
        self._logarithms, self._own_weights = strength_grid(strength, exposure, self._spacing, standard=standard)
        self._hardware = HardwareStates.of(exposure, strength, panels=HARDWARE_PANELS, reach=HARDWARE_REACH)
        self.weights = self._own_weights[:, None]
        if self._hardware:
            self.weights = self._hardware.with_pole(strength, self._logarithms, self._own_weights)[0].T
        top = self._logarithms[-1] + (1.5 if ageing.published else 0.0)
        self._step = min(TABLE_STEP, self._spacing / 4)
        self._places = np.arange(min(least_strength(exposure), top) - 0.1, top + 2 * self._step, self._step)
        self._table = None
        if not exposure.is_plain:
            strengths = self._hardware.strengths if self._hardware else None
            self._table = np.ascontiguousarray(exposure.tabulated(self._places, 4, strengths)[0].T)

    def _strengths(self, rows: slice, years_on: float) -> Array:
        shift, power = self._ageing.stretch(years_on)
        return self._ageing.strength(self._ages[rows], years_on)[:, None] * np.exp(shift + power * self._logarithms)

    def _look_up(self, table: Array, rows: slice, years_on: float) -> Array:
        places = (np.log(self._strengths(rows, years_on) + 1e-30) - self._places[0]) / self._step
        places = np.clip(places, 0, len(table) - 1.001)
        whole = places.astype(np.intp)
        below = table.take(whole, axis=0)
        return np.asarray(
            below + (table.take(whole + 1, axis=0) - below) * (places - whole).astype(table.dtype)[..., None]
        )

    def breaking(self, rows: slice, years_on: float) -> Array:
        if self._table is not None:
            return self._look_up(np.asarray(self._table), rows, years_on)
        strengths = self._strengths(rows, years_on)
        return self._exposure.breaking(strengths.ravel()).reshape(*strengths.shape, 1)

    def came_through(self, storm: Demand, rows: slice, years_on: float) -> Array:
        spacing = self._spacing * float(self._ageing.stretch(years_on)[1])
        return self._look_up(came_through(storm, self._places, spacing, self._hardware)[0].T, rows, years_on)

    def standing(self, chances: Array, survival: Array, standing: Array) -> Standing:
        of_pole = np.sum(survival * self.weights, axis=-1) / np.maximum(self._own_weights, 1e-300)
        return Standing(
            strength=self._strength,
            ageing=self._ageing,
            ages=self._ages[None],
            chances=chances[None],
            logarithms=self._logarithms,
            survival=np.clip(of_pole, 0, 1)[None] if self._hardware else survival[None, ..., 0],
            hardware=self._hardware,
            hardware_chances=standing.sum(axis=(0, 1))[None],
        )
