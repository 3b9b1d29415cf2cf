"""The same chance of failure as `quadrature` finds, for many poles at once and at far less cost.

Each pole's chance of breaking in a year is tabulated against the logarithm of its strength. The values of R lie on that
same grid, so decay only slides a window along the table. `panels` places the values of T.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse import csr_array

from engine.basics.arrays import Array, Indices, Mask, Singles
from engine.probability.distributions import Distribution
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import Demand, failing_shares, failure_rates, rate_widths
from engine.probability.risk.panels import groups, rejection_nodes
from engine.probability.risk.quadrature import (
    LEAST_CREDIBLE,
    STRONGEST_SURVIVOR,
    Standing,
    failure_scatter,
    fragility,
    hopeless_strength,
    log_spread,
    strength_grid,
)

TABLE_STEP = 0.025  # In ln(strength), for a pole whose rate is not steep.
STANDARD_RANGE = (-7.0, 3.3)  # Standard normal values of R. A Weibull strength needs the long lower reach.
STEEP_WIDTHS = 0.09 / 2.0 ** np.arange(6)  # Under each of these `rate_widths`, the grids are twice as fine.
FEW_LEFT = 0.1  # Where a smaller share of such poles lasts to the end, the strongest decide, and need finer grids.
NUMBERS_AT_ONCE = 500_000  # Arrays of this size stay in a core's cache.


@dataclass(frozen=True)
class Failures:
    """A column for each pole."""

    by_year: Singles  # The chance of failing in each year (rows), as seen from today.
    standing_chance: Array  # Of getting through the years survived.
    in_storm: Array  # The chance that a given storm breaks it today, or NaN.


def failures(
    demands: Sequence[Demand], strength: Distribution, ageing: Ageing, years: int, storm: Array | None = None
) -> Generator[None, None, Failures]:
    """The next `years` of poles that are left alone. `storm` holds their reserves in a storm that strikes today."""
    count = np.size(ageing.age)
    found = Failures(np.empty((years, count), np.float32), np.empty(count), np.full(count, np.nan))
    halvings = np.sum(rate_widths(demands)[:, None] < STEEP_WIDTHS, axis=1)
    poles = np.arange(count)
    for is_thorough in (False, True):
        for members, steepness in groups(halvings[poles]):
            yield
            rows = poles[members]
            own = [demand.rows(rows) for demand in demands]
            table = _Table(own, strength, ageing.rows(rows), steepness=steepness, is_thorough=is_thorough)
            for part, ages, chances in table.parts(years):
                yield
                chosen = rows[part]
                found.by_year[:, chosen], found.standing_chance[chosen] = table.integrate(part, ages, chances, years)
                if storm is not None:
                    is_credited = found.standing_chance[chosen] >= LEAST_CREDIBLE
                    found.in_storm[chosen] = table.in_storm(part, ages, chances, storm[chosen], is_credited=is_credited)
        poles = np.flatnonzero(found.standing_chance * (1 - found.by_year.sum(axis=0)) < FEW_LEFT)
    return found


class _Table:
    """Each pole's chance of breaking in a year, at even steps of ln(strength)."""

    def __init__(
        self, demands: Sequence[Demand], strength: Distribution, ageing: Ageing, *, steepness: int, is_thorough: bool
    ) -> None:
        self._demands, self._strength, self._ageing, self._fineness = demands, strength, ageing, 1 + is_thorough
        widest = STEEP_WIDTHS[0] * (1.5 / 2**steepness if steepness else 2.2)
        spacing = min(1.1 * log_spread(strength), widest) / (3 if is_thorough else 1)
        self._stride = math.ceil(spacing * 2**steepness * self._fineness / TABLE_STEP)
        self._step = spacing / self._stride
        standard = (STANDARD_RANGE[0], STRONGEST_SURVIVOR) if is_thorough else STANDARD_RANGE
        logarithms, weights = strength_grid(strength, demands, spacing, standard=standard)
        self._weights, self._width = weights.astype(np.float32), self._stride * (len(weights) - 1) + 1
        certain = min(hopeless_strength(demands), logarithms[-1]) - self._step
        self._top = math.ceil(max(logarithms[-1] - certain, 0.0) / self._step)  # Where an undecayed window starts.
        self._places = logarithms[0] + self._step * (np.arange(self._top + self._width + 1) - self._top)
        first = int(np.searchsorted(self._places, certain))
        self._breaking = np.ones((np.size(ageing.age), len(self._places)), np.float32)
        self._breaking[:, first:] = -np.expm1(-failure_rates(demands, np.exp(self._places[first:])))

    def parts(self, years: int) -> Iterator[tuple[Indices, Array, Array]]:
        """A few poles at a time, with their values of T and the probabilities of those."""
        shares, scatters = failing_shares(self._demands), failure_scatter(self._demands, self._strength)
        survived = np.ravel(self._ageing.survived_years + 0.0 * self._ageing.age)
        nodes = rejection_nodes(self._ageing, years, shares=shares, scatters=scatters, fineness=self._fineness)
        for rows, ages, chances in nodes:
            numbers = (years + survived[rows].max() + 10) * ages.shape[1] * len(self._weights)
            count = min(math.ceil(len(rows) * numbers / NUMBERS_AT_ONCE), len(rows))
            # Poles with long pasts go together, since the longest in a part sets the work for all.
            for part in np.array_split(np.argsort(survived[rows], kind="stable"), count):
                yield rows[part], ages[part], chances[part]

    def integrate(self, rows: Indices, ages: Array, chances: Array, years: int) -> tuple[Singles, Array]:
        """The chance of failing by year and pole, and each pole's chance of standing today."""
        standing, chances = self._survival(rows, ages, self._stride), chances.astype(np.float32)
        standing_chance = np.sum(standing @ self._weights * chances, axis=1)
        is_credited = standing_chance >= LEAST_CREDIBLE
        standing[~is_credited] = 1
        failing = self._look_up(rows, ages, np.arange(years, dtype=np.float64)[:, None, None] + 0.5, self._stride)
        for year in failing:
            year *= standing
            standing -= year
        by_age = (failing.reshape(-1, len(self._weights)) @ self._weights).reshape(failing.shape[:-1])
        found = np.einsum("kpt,pt->kp", by_age, chances) / np.where(is_credited, standing_chance, 1)
        return np.clip(found, 0, 1), standing_chance

    def in_storm(self, rows: Indices, ages: Array, chances: Array, reserves: Array, *, is_credited: Mask) -> Array:
        ageing = self._ageing.rows(rows)
        shares = ageing.strength(ages, 0.0)
        if not np.any(ageing.survived_years):
            return fragility(reserves, self._strength, shares, chances)
        # A storm cuts R sharply, so survival is needed at every step of the table.
        survival = self._survival(rows, ages, 1).astype(float)
        survival[~is_credited] = 1
        standing = Standing(ages=ages, chances=chances, logarithms=self._places[self._top : -1], survival=survival)
        return standing.fragility(reserves, self._strength, shares)

    def _survival(self, rows: Indices, ages: Array, stride: int) -> Singles:
        """The chance of getting through the years survived, by pole, T and R."""
        middles, lengths = self._ageing.rows(rows).past_years()
        if not len(middles):
            return np.ones((*ages.shape, (self._width - 1) // stride + 1), np.float32)
        breaking = self._look_up(rows, ages, middles, stride)
        breaking *= lengths[..., None].astype(np.float32)
        return np.prod(np.subtract(1, breaking, out=breaking), axis=0)

    def _look_up(self, rows: Indices, ages: Array, years_on: Array, stride: int) -> Singles:
        """The chance of breaking by year, pole, T and R. The values of R are `stride` steps apart."""
        shares = self._ageing.rows(rows).strength_as(np.float32, ages, years_on)
        places = np.clip(np.log(shares + 1e-30) * (1 / self._step) + self._top, 0, self._top)
        whole = np.floor(places)
        windows = sliding_window_view(self._breaking[rows], self._width, axis=1)[:, :, ::stride]
        # Each row of a sparse matrix picks two neighbouring windows, and interpolates between them.
        starts = whole.astype(np.int32) + windows.shape[1] * np.arange(len(rows), dtype=np.int32)[:, None]
        parts, pairs = np.empty((places.size, 2), np.float32), np.empty((places.size, 2), np.int32)
        parts[:, 1], pairs[:, 0] = (places - whole).ravel(), starts.ravel()
        parts[:, 0], pairs[:, 1] = 1 - parts[:, 1], pairs[:, 0] + 1
        table = windows.reshape(-1, windows.shape[-1])
        layout = (parts.ravel(), pairs.ravel(), np.arange(0, pairs.size + 1, 2, dtype=np.int32))
        found: Singles = csr_array(layout, shape=(places.size, len(table))) @ table
        return found.reshape(*places.shape, -1)
