"""The Weibull life F(t) = 1 - exp(-((t - shift) / scale)^shape), and a fit's uncertainty."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy import special

from engine.basics.arrays import Array, Indices, Numbers

# Keeps an absurd parameter at the edge of a search from overflowing. exp(-1e300) is 0 all the same.
LARGEST_LOG = 690.0


class NoEstimate(Exception):
    """The data supports no finite estimate. The message is a clause that says why."""


def bounded_exp(logarithm: Numbers) -> Array:
    return np.exp(np.minimum(logarithm, LARGEST_LOG))


@dataclass(frozen=True)
class WeibullLife:
    """One life, whose parameters are floats, or many: columns of shape (lives, 1) that broadcast against ages.

    No one type covers both uses of the parameters. One life at one age gives a numpy scalar in place of an array.
    """

    shape: Any
    scale: Any
    shift: Any = 0.0

    def rows(self, chosen: slice | Indices) -> WeibullLife:
        """Some of many lives."""
        return WeibullLife(self.shape[chosen], self.scale[chosen], self.shift[chosen])

    def cumulative_hazard(self, age: Numbers) -> Array:
        with np.errstate(divide="ignore"):
            return bounded_exp(self.shape * (np.log(np.maximum(age - self.shift, 0.0)) - np.log(self.scale)))

    def survival(self, age: Numbers) -> Array:
        return np.exp(-self.cumulative_hazard(age))

    def hazard(self, age: Numbers) -> Array:
        """Failures per unit of age, among those still sound."""
        return self.shape * self.cumulative_hazard(age) / np.maximum(age - self.shift, 1e-9)

    def failure_within(self, age: Numbers, period: Numbers) -> Array:
        """The chance of failing within `period` if sound at `age`: 1 - S(age + period) / S(age), or 1 past any life."""
        start = self.cumulative_hazard(age)
        return np.where(start > 1e290, 1.0, -np.expm1(start - self.cumulative_hazard(age + period)))

    def age_at_hazard(self, cumulative_hazard: Numbers) -> Array:
        return self.shift + bounded_exp(np.log(self.scale) + np.log(cumulative_hazard) / self.shape)

    def age_at(self, fraction_failed: float) -> Array:
        return self.age_at_hazard(-np.log1p(-fraction_failed))

    def mean(self) -> Array:
        """The mean life, shift + scale·Γ(1 + 1/shape)."""
        return self.shift + bounded_exp(np.log(self.scale) + special.gammaln(1 + 1 / self.shape))


def stack_lives(lives: Sequence[WeibullLife]) -> WeibullLife:
    """All the lives as one, with a row for each."""
    parts = [np.broadcast_arrays(*map(np.ravel, (life.shape, life.scale, life.shift))) for life in lives]
    shape, scale, shift = np.concatenate(parts, axis=1)[:, :, None]
    return WeibullLife(shape=shape, scale=scale, shift=shift)


@dataclass(frozen=True)
class Plausible:
    """Lives that the data allows, from which any quantity gets its 95% bounds.

    The first `resamples` are bootstrap refits, whose percentiles are bounds. The rest are the rim of a likelihood-ratio
    region, whose extremes are bounds, led by the likeliest life. With both, the bounds are the wider on each side.
    """

    lives: WeibullLife
    resamples: int = 0
    is_open: bool = False  # The region runs past the shapes searched, so the true bounds are wider.

    def bounds(self, quantity: Callable[[WeibullLife], Array]) -> tuple[Array, Array]:
        return self.spread(quantity(self.lives))

    def spread(self, values: Array) -> tuple[Array, Array]:
        """The lower and upper 95% bounds of `values`, which has a row for each life."""
        if self.resamples:
            percentiles = np.quantile(values[: self.resamples], [0.025, 0.975], axis=0)
            values = np.concatenate([percentiles, values[self.resamples :]])
        return values.min(axis=0), values.max(axis=0)

    def with_fewer_resamples(self, most: int) -> Plausible:
        """Refits are independent, so the first of them serve for a costly quantity."""
        kept = min(most, self.resamples)
        lives = self.lives.rows(np.r_[:kept, self.resamples : len(self.lives.shape)])
        return replace(self, lives=lives, resamples=kept)
