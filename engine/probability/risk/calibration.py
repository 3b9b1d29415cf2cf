"""The factor θ on every strength that a record of yearly failures supports, and a test of each year against the rest.

The prior is ln θ ~ N(0, spread²). A year's failures are Poisson, with a mean μ = background + W(gust, θ) + I(ice, θ).
All the items meet the same storms, so a year's likelihood is that Poisson averaged over its gust and its ice.
"""

from __future__ import annotations

import math
from bisect import bisect_left
from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import PchipInterpolator
from scipy.special import ndtri, pdtr

from engine.basics.arrays import Array, Mask
from engine.probability.hazards import Hazard
from engine.probability.risk.storm_counts import Fragility, Means, log_likelihood, storms_about, storms_of

LIMIT = math.log(10)  # θ is sought from 0.1 to 10.
RANGE = (0.05, 0.5, 0.95)
WIDEST_STEP, NARROWEST_STEP = 0.2, 1e-6  # In ln θ.
PARTS = 8  # Of each step, once the likelihoods are interpolated.
DRAWS, DRAWS_TOGETHER = 8192, 8
_SPACINGS = ((math.sqrt(5) - 1) / 2, math.sqrt(2) - 1)  # Multiples of these, less their whole parts, lie evenly.


@dataclass(frozen=True)
class Storms:
    """One hazard, and what it breaks."""

    hazard: Hazard
    fragility: Fragility


@dataclass(frozen=True, kw_only=True)
class Record:
    counts: Array  # The failures of each year.
    gusts: Array  # Each year's strongest, in m/s. NaN where none was recorded.
    background: float  # Failures a year from other causes.
    prior_spread: float  # The standard deviation of ln θ.
    gust_error: float  # That of ln(gust) about the recorded one.


@dataclass(frozen=True, kw_only=True)
class Prediction:
    """Of one year's count, from the other years."""

    low: int
    median: int
    high: int
    mean: float
    uncalibrated: int  # The median at θ = 1.
    at_most: float  # The chance of no more failures than were seen.
    at_least: float  # And of no fewer.


def _any_year(wind: Storms, ice: Storms | None) -> tuple[Means, Means | None]:
    by_ice = Means(ice.fragility, storms_of(ice.hazard), without=wind.fragility) if ice else None
    return Means(wind.fragility, storms_of(wind.hazard)), by_ice


class Posterior:
    """Of ln θ, on a grid that `fit` makes fine wherever the whole record, or all but one year of it, puts weight."""

    def __init__(self, record: Record, wind: Storms, ice: Storms | None) -> None:
        self.record, self.total = record, wind.fragility.total
        self._any_wind, self._ice = _any_year(wind, ice)
        self._fragility, self._winds = wind.fragility, list[Means]()
        self._grid, self._by_year = np.empty(0), np.empty((len(record.counts), 0))

    def fit(self) -> Generator[None, None, None]:
        spread, error = self.record.prior_spread, self.record.gust_error
        for gust in self.record.gusts:
            yield
            self._winds.append(self._any_wind if np.isnan(gust) else Means(self._fragility, storms_about(gust, error)))
        # The prior's own tails may be far narrower than a step.
        added = np.r_[np.linspace(-LIMIT, LIMIT, math.ceil(2 * LIMIT / WIDEST_STEP) + 1), spread * np.arange(-5, 6)]
        added = np.unique(np.r_[added[np.abs(added) <= LIMIT], self._exact_fits()].round(7))
        while len(added):
            rows = []
            for count, wind in zip(self.record.counts, self._winds, strict=True):
                rows.append((yield from log_likelihood(count, self.record.background, added, wind, self._ice)))
            order = np.argsort(grid := np.r_[self._grid, added])
            self._grid, self._by_year = grid[order], np.hstack([self._by_year, rows])[:, order]
            added = (self._grid[:-1] + np.diff(self._grid) / 2)[self._coarse_steps()]

    def _exact_fits(self) -> list[float]:
        """A sure gust and an unknown ice give a year a spike where the wind alone fits, which a grid could miss."""
        if self._ice is None or self.record.gust_error > 0.02:
            return []
        tried, fits = np.linspace(LIMIT, -LIMIT, 200), []
        for count, wind in zip(self.record.counts, self._winds, strict=True):
            if wind is not self._any_wind and count > self.record.background:
                medians = np.maximum.accumulate(wind.log_medians(tried))
                fits.append(float(np.interp(math.log(count - self.record.background), medians, tried)))
        return fits

    def _log_densities(self) -> Array:
        """A row for the record without each year, then one for the whole. Each peaks at 0."""
        whole = self._by_year.sum(axis=0) - (self._grid / self.record.prior_spread) ** 2 / 2
        rows = np.vstack([whole - self._by_year, whole])
        return rows - rows.max(axis=1, keepdims=True)

    def _coarse_steps(self) -> Mask:
        """Those that may hold much of a posterior, or some of it on a steep slope."""
        logs, steps = self._log_densities(), np.diff(self._grid)
        shares = np.exp(np.maximum(logs[:, :-1], logs[:, 1:])) * steps
        shares /= shares.sum(axis=1, keepdims=True)
        shares[:-1] /= 2  # A prediction needs less.
        is_coarse = (shares > 0.12) | ((shares > 2e-3) & (np.abs(np.diff(logs)) > 2))
        return np.asarray(is_coarse.any(axis=0) & (steps > NARROWEST_STEP))

    def _density(self, without: int) -> tuple[Array, Array]:
        """A finer grid of ln θ, and the density on it."""
        places = np.arange(len(self._grid))
        fine = np.interp(np.arange(places[-1] * PARTS + 1) / PARTS, places, self._grid)
        density = np.exp(PchipInterpolator(self._grid, self._log_densities()[without])(fine))
        return fine, density / np.trapezoid(density, fine)

    def quantiles(self, shares: Sequence[float] | Array, without: int = -1) -> Array:
        """Of ln θ. `without` is the place of a year to leave out."""
        fine, density = self._density(without)
        return np.interp(shares, cumulative_trapezoid(density, fine, initial=0), fine)

    @property
    def is_cut_off(self) -> bool:
        """Whether the record points to a θ past those sought."""
        return bool(self._log_densities()[-1, [0, -1]].max() > math.log(0.05))

    def mean_count(self, wind: Storms, ice: Storms | None = None) -> float:
        """The mean failures of a year ahead, whose fragilities need not be those of the record."""
        return self._mean(*_any_year(wind, ice), without=-1)

    def _mean(self, wind: Means, ice: Means | None, without: int) -> float:
        means = wind.means(self._grid) + (ice.means(self._grid) if ice else 0.0)
        fine, density = self._density(without)
        smooth = np.exp(PchipInterpolator(self._grid, np.log(means))(fine))
        return self.record.background + float(np.trapezoid(density * smooth, fine))

    def predict(self, year: int) -> Prediction:
        """θ, the gust and the ice are taken at the points of a lattice, and the Poisson is summed exactly."""
        turns = np.arange(DRAWS) + 0.5
        factors, seen = self.quantiles(turns * _SPACINGS[0] % 1, without=year), int(self.record.counts[year])
        storms = [(self._winds[year], ndtri(turns / DRAWS))]
        storms += [(self._ice, ndtri(turns * _SPACINGS[1] % 1))] if self._ice else []
        means, plain = (
            self.record.background + np.sum([own.at(grid, at, scores) for own, scores in storms], axis=0)
            for grid, at in ((self._grid, factors), (np.array([0.0, 1.0]), np.zeros(DRAWS)))
        )
        low, median, high = (self._count_at(share, means) for share in RANGE)
        return Prediction(
            low=low,
            median=median,
            high=high,
            mean=self._mean(self._winds[year], self._ice, year),
            uncalibrated=self._count_at(0.5, plain),
            at_most=float(pdtr(seen, means).mean()),
            at_least=1 - float(pdtr(seen - 1, means).mean()) if seen else 1.0,
        )

    def _count_at(self, share: float, means: Array) -> int:
        """The least count that is not passed with this chance, under an equal mixture of Poissons."""
        fewer = np.median(np.sort(means).reshape(-1, DRAWS_TOGETHER), axis=1)
        return bisect_left(range(round(self.total)), share, key=lambda count: pdtr(count, fewer).mean())


def posterior_of(record: Record, wind: Storms, ice: Storms | None = None) -> Generator[None, None, Posterior]:
    posterior = Posterior(record, wind, ice)
    yield from posterior.fit()
    return posterior


def back_test(posterior: Posterior) -> Generator[None, None, tuple[Prediction, ...]]:
    predictions = []
    for year in range(len(posterior.record.counts)):
        yield
        predictions.append(posterior.predict(year))
    return tuple(predictions)
