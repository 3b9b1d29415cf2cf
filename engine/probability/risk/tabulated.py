"""The same chance of failure as `quadrature` finds, for many poles at once and at far less cost.

Each pole's failure rate is tabulated against the logarithm of its strength. The values of R lie on that same grid, so
decay only slides a window along the table. The values of T are placed where that pole's strength will matter.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.sparse import csr_array

from engine.basics.arrays import Array, Indices, Singles
from engine.probability.distributions import Distribution
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import CERTAIN, Demand, failure_rates, rate_widths
from engine.probability.risk.quadrature import hopeless_strength, log_spread, strength_grid

TABLE_STEP = 0.025  # In ln(strength), for a pole whose rate is not steep.
STANDARD_RANGE = (-6.0, 3.3)  # Standard normal values of R.
# The panels of T part where a pole ends with these shares of its strength.
FINAL_SHARES = np.array([0.0, 0.05, 0.15, 0.35, 0.6, 0.8])
EARLY_PANELS = np.array([0.06, 0.25, 0.55])  # As shares of the first of those edges.
ORDER = 4
RAREST_LIFE = 9.0
STEEP_WIDTHS = 0.09 / 2.0 ** np.arange(6)  # Under each of these `rate_widths`, the grids are twice as fine.
NUMBERS_AT_ONCE = 500_000  # Arrays of this size stay in a core's cache.


def cumulative_failures(
    demands: Sequence[Demand], strength: Distribution, ageing: Ageing, years: int
) -> Generator[None, None, Singles]:
    """The chance of having failed by the end of each year (rows), for each pole (columns)."""
    found = np.empty((years, np.size(ageing.age)), np.float32)
    for rows, halvings in _groups(np.sum(rate_widths(demands)[:, None] < STEEP_WIDTHS, axis=1)):
        yield
        own = [demand.rows(rows) for demand in demands]
        table = _RateTable(own, strength, ageing.rows(rows), fineness=2**halvings)
        found[:, rows] = yield from table.failures(years)
        if ageing.life and years > 1:
            # The first year has its own values of T, since the few poles that fail in it rot far faster.
            found[:1, rows] = yield from table.failures(1)
    return np.minimum(np.maximum.accumulate(found), 1)


def present_strengths(ageing: Ageing) -> tuple[Array, Array]:
    """The shares of its strength that each pole may have today, and their probabilities."""
    ages, chances = (np.zeros(1), np.ones(1)) if ageing.life is None else ageing.nodes(_edges(ageing, 0.0), ORDER)
    return ageing.strength(ages, 0.0), chances


def _groups(keys: Indices) -> Iterator[tuple[Indices, int]]:
    """The positions that share each key, and that key."""
    for key in np.unique(keys):
        yield np.flatnonzero(keys == key), int(key)


def _edges(ageing: Ageing, years_on: float) -> Array:
    """For each pole, the values of T - t0 that part its panels. Those outside its range close up."""
    least, most = ageing.span_of_decay(RAREST_LIFE)
    decayed = np.maximum(ageing.age + years_on - ageing.start, 0.0)
    before = np.where(np.isnan(ageing.remaining), 0.0, least)
    inner = (1 - ageing.rejected_at) * (decayed - FINAL_SHARES * before) / (1 - FINAL_SHARES)
    # Below the first of these the pole is gone by the end, and only the earlier years tell one T from another.
    return np.maximum.accumulate(
        np.clip(np.hstack([least, inner[:, :1] * EARLY_PANELS, inner, most]), least, most), axis=1
    )


class _RateTable:
    """Half of each pole's yearly failure rate, at even steps of ln(strength). `fineness` divides the steps."""

    def __init__(self, demands: Sequence[Demand], strength: Distribution, ageing: Ageing, fineness: int) -> None:
        self._ageing, self._order = ageing, ORDER * min(fineness, 4)
        spacing = min(1.1 * log_spread(strength), 2.2 * STEEP_WIDTHS[0] / fineness)
        self._stride = math.ceil(spacing * fineness / TABLE_STEP)
        self._step = spacing / self._stride
        logarithms, weights = strength_grid(strength, demands, spacing, standard=STANDARD_RANGE)
        self._weights = weights.astype(np.float32)
        certain = min(hopeless_strength(demands), logarithms[-1]) - self._step
        self._top = math.ceil(max(logarithms[-1] - certain, 0.0) / self._step)  # Where an undecayed window starts.
        places = logarithms[0] + self._step * (np.arange(self._top + self._stride * (len(weights) - 1) + 2) - self._top)
        first = int(np.searchsorted(places, certain))
        self._rates = np.full((np.size(ageing.age), len(places)), math.exp(-CERTAIN) / 2, np.float32)
        self._rates[:, first:] = failure_rates(demands, np.exp(places[first:])) / 2

    def failures(self, years: int) -> Generator[None, None, Singles]:
        ageing, order = self._ageing, self._order * (2 if years == 1 else 1)
        found = np.empty((years, np.size(ageing.age)), np.float32)
        edges = _edges(ageing, years - 0.5) if ageing.life else np.zeros((np.size(ageing.age), 2))
        # An old pole is past the early panels.
        for rows, skipped in _groups(np.argmax(edges > edges[:, :1], axis=1).clip(1) - 1):
            own = ageing.rows(rows)
            ages, chances = own.nodes(edges[rows, skipped:], order) if own.life else np.ones((2, len(rows), 1))
            size = max(1, NUMBERS_AT_ONCE // ((years + 10) * ages.shape[1] * len(self._weights)))
            for start in range(0, len(rows), size):
                yield
                part = slice(start, start + size)
                found[:, rows[part]] = self._integrate(
                    rows[part], own.rows(part), ages=ages[part], chances=chances[part], years=years
                )
        return found

    def _integrate(self, rows: Indices, ageing: Ageing, ages: Array, chances: Array, years: int) -> Singles:
        """E[1 - exp(-H)] over R and T, by year and pole. H sums the yearly rates, and `ages` are the values of T."""
        shares = ageing.strength_as(np.float32, ages, np.arange(years, dtype=np.float32)[:, None, None] + 0.5)
        places = np.maximum(np.log(shares + 1e-30) * (1 / self._step) + self._top, 0)
        whole = np.floor(places)
        width = self._stride * (len(self._weights) - 1) + 1
        windows = sliding_window_view(self._rates[rows], width, axis=1)[:, :, :: self._stride]
        # Each row of a sparse matrix picks two neighbouring windows, and interpolates between them.
        starts = whole.astype(np.int32) + windows.shape[1] * np.arange(len(rows), dtype=np.int32)[:, None]
        parts, pairs = np.empty((places.size, 2), np.float32), np.empty((places.size, 2), np.int32)
        parts[:, 1], pairs[:, 0] = (places - whole).ravel(), starts.ravel()
        parts[:, 0], pairs[:, 1] = 1 - parts[:, 1], pairs[:, 0] + 1
        table = windows.reshape(-1, len(self._weights))
        layout = (parts.ravel(), pairs.ravel(), np.arange(0, pairs.size + 1, 2, dtype=np.int32))
        totals = (csr_array(layout, shape=(places.size, len(table))) @ table).reshape(years, -1)
        for year in range(1, years):
            totals[year] += totals[year - 1]
        # 1 - exp(-H) = 2t/(1 + t) with t = tanh(H/2), which keeps its digits and is quick in single precision.
        np.tanh(totals, out=totals)
        totals /= totals + 1
        found = (totals.reshape(-1, len(self._weights)) @ self._weights).reshape(places.shape)
        return 2 * np.einsum("kpt,pt->kp", found, chances.astype(np.float32))
