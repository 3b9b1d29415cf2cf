"""Hazard curves that could have given a record, whose spread is the band round its L-moment fit.

A plain bootstrap simulates from the fitted curve, so a record that happens to look mild also gets a narrow band. Here
the simulation is inverted (Fisher's fiducial argument): draw the luck of a record, as sorted reduced variates, and find
the curve that turns that luck into the L-moments observed. The band is exact for a Gumbel curve, and for the shape k.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.basics.roots import find_roots
from engine.probability.extremes import l_moments
from engine.probability.hazards import AnnualMaximum, Peaks

LONG_RECORD = 300
# A draw that needs a shape beyond these takes the nearer one. It lies outside the 95% band of any usable record.
SHAPES = (-8.0, 10.0)
SHAPE_TOLERANCE = 1e-4


def simulated_ranks(count: int) -> tuple[Indices, Array]:
    """The ranks to simulate, from 0, and the weights that turn their values into λ1, λ2 and λ3, a column each.

    A long record keeps every rank near its ends and fewer between, where the values left out lie on straight lines.
    """
    every = np.arange(count)
    first, second = every / (count - 1), every * (every - 1) / ((count - 1) * (count - 2))
    weights = np.column_stack([np.ones(count), 2 * first - 1, 6 * second - 6 * first + 1]) / count
    if count <= LONG_RECORD:
        return every, weights
    ranks = np.unique(np.rint((count - 1) * np.sin(np.linspace(0, np.pi / 2, LONG_RECORD // 2)) ** 2).astype(int))
    from_end = np.rint(np.geomspace(1, count / 2, LONG_RECORD // 2)).astype(int)
    ranks = np.unique(np.r_[ranks, from_end, count - 1 - from_end])
    below = np.minimum(np.searchsorted(ranks, every, side="right") - 1, len(ranks) - 2)
    share = ((every - ranks[below]) / np.diff(ranks)[below])[:, None]
    shared = np.zeros((len(ranks), 3))
    np.add.at(shared, below, (1 - share) * weights)
    np.add.at(shared, below + 1, share * weights)
    return ranks, shared


class PlausibleCurves:
    """For one sorted record. Each method gives `draws` curves, as columns of parameters."""

    def __init__(self, ordered: Array, generator: np.random.Generator) -> None:
        self._count, self._generator = len(ordered), generator
        self._mean, self._spread, self._skewness = (part.item() for part in l_moments(ordered))
        self.ranks, self._weights = simulated_ranks(self._count)

    def maxima(self, draws: int, has_shape: bool) -> AnnualMaximum:
        """GEV, or Gumbel if it has no shape."""
        reduced = -np.log(-np.log1p(-self._chances(draws)))
        shape = self._shape_for_skewness(reduced) if has_shape else np.zeros((draws, 1))
        mean, spread, _ = self._moments(reduced, shape)
        scale = self._spread / spread
        return AnnualMaximum(location=self._mean - scale * mean, scale=scale, shape=shape)

    def peaks(self, draws: int, years: float, location: float | None) -> Peaks:
        """Generalised Pareto, whose location is fitted if None. The Poisson rate is gamma, of order count + ½."""
        reduced = -np.log(self._chances(draws))
        if location is None:
            shape = self._shape_for_skewness(reduced)
        else:
            variation = self._spread / (self._mean - location)
            shape = self._shape(reduced, lambda moments: moments[1] / moments[0], variation)
        mean, spread, _ = self._moments(reduced, shape)
        scale, rate = self._spread / spread, self._generator.gamma(self._count + 0.5, size=(draws, 1)) / years
        return Peaks(location=self._mean - scale * mean, scale=scale, shape=shape, rate=rate)

    def _chances(self, draws: int) -> Array:
        """The chance of exceeding the value at each rank. The gaps between sorted uniform numbers are gamma."""
        steps = np.diff(np.r_[-1, self.ranks, self._count])[::-1]
        sums = np.cumsum(self._generator.standard_gamma(steps, (draws, len(steps))), axis=1)
        return (sums[:, :-1] / sums[:, -1:])[:, ::-1]

    def _moments(self, reduced: Array, shape: Array) -> Array:
        """λ1, λ2 and λ3 of each draw, on the curve of location 0 and scale 1."""
        # This is `bent`, with all but the exponential done on three sums in place of every rank.
        falling = np.where(shape == 0, 1e-30, -shape)
        powers = falling * reduced
        return (np.expm1(powers, out=powers) @ self._weights / falling).T[..., None]

    def _shape_for_skewness(self, reduced: Array) -> Array:
        return self._shape(reduced, lambda moments: (1 + moments[2] / moments[1]) / 2, (1 + self._skewness) / 2)

    def _shape(self, reduced: Array, ratio: Callable[[Array], Array], observed: float) -> Array:
        """The k at which each draw has the observed `ratio` of L-moments, which falls from 1 to 0 as k rises."""

        def excess(shape: Array) -> Array:
            # The log odds are nearly straight in k, so few steps are needed.
            with np.errstate(divide="ignore", invalid="ignore"):
                found = np.clip(np.nan_to_num(ratio(self._moments(reduced, shape))), 1e-15, 1 - 1e-15)
            return np.log(found / (1 - found) * (1 - observed) / observed)

        low, high = (np.full((len(reduced), 1), end) for end in SHAPES)
        shape = find_roots(excess, low, high, SHAPE_TOLERANCE)
        is_beyond = np.isnan(shape)
        return np.where(is_beyond, np.where(excess(low) < 0, low, high), shape) if is_beyond.any() else shape
