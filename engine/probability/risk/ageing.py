"""How strength falls with age, given the age T at which an inspection would reject it.

This law is Polewright's own assumption. An owner with no records may take the one in `published` instead.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Array, Indices, Numbers, Singles
from engine.probability.risk.published import PublishedLaw, mean_share
from engine.probability.survival.weibull import WeibullLife

# Measured damage is taken to have built up over at least this many years, or a young pole would rot in months.
SHORTEST_DAMAGE_YEARS = 10.0
SOONEST_REJECTION = 1e-6  # Years after decay starts. It keeps a logarithm finite.
Float = TypeVar("Float", np.float32, np.float64)


@dataclass(frozen=True)
class Ageing:
    """The ages and `remaining` are numbers, or columns with a row for each pole."""

    life: WeibullLife | None  # Of T. Without one, strength stays as it is.
    rejected_at: float  # The share of its strength that a pole has left at T.
    age: Numbers  # Today.
    inspected_age: Numbers  # When it was last known to be sound, and when `remaining` was measured.
    remaining: Numbers = np.nan  # The share of its strength that was measured, or NaN.
    survived_years: Numbers = 0.0  # Up to today, through which it is known to have stood. They need not be whole.
    published: PublishedLaw | None = None  # In place of a `life`.

    @property
    def start(self) -> float:
        """t0, the age at which decay starts."""
        return max(float(self.life.shift), 0.0) if self.life else 0.0

    def rows(self, chosen: Indices | slice) -> Ageing:
        own = {name: getattr(self, name) for name in ("age", "inspected_age", "remaining", "survived_years")}
        return replace(self, **{name: value[chosen] if np.ndim(value) else value for name, value in own.items()})

    def when_new(self) -> Ageing:
        """Of the poles that would replace these."""
        zeros = 0.0 * self.age
        return replace(self, age=zeros, inspected_age=zeros, remaining=zeros + np.nan, survived_years=zeros)

    def past_years(self, ends: Array | None = None) -> tuple[Array, Array]:
        """The middle of each year survived, in years from today, and how much of that year counts. Both earliest first.

        The j-th back is at ½ - j. Part of a year meets that year's worst storm with a chance equal to its length.
        The years are on a new first axis, and those before a pole's own have a length of 0. With rising `ends`, in
        years ago, the stretches between those take the place of single years.
        """
        most = math.ceil(np.max(self.survived_years) - 1e-9)
        ends = np.arange(most + 1.0) if ends is None else ends[: np.searchsorted(ends, most) + 1]
        later, widths = (part[::-1].reshape(-1, *[1] * np.ndim(self.age)) for part in (ends[:-1], np.diff(ends)))
        lengths = np.clip(self.survived_years + 0.0 * self.age - later, 0, widths)
        return -later - lengths / 2, lengths

    def strength(self, rejection_age: Array, years_on: Numbers) -> Array:
        """The share of its strength that a pole with this T has left, `years_on` from today, at age t.

        s(t) = max(0, 1 - (1 - f)(t - t0)₊ / (T - t0)), where f is `rejected_at`.
        With r measured at age a: the lesser of r·s(t)/s(a) and r - (1 - r)(t - a) / max(a - t0, 10), and at most 1.
        """
        return self.strength_as(np.float64, rejection_age, years_on)

    def strength_as(self, precision: type[Float], rejection_age: Array, years_on: Numbers | Singles) -> NDArray[Float]:
        """`strength`, in the given precision."""
        is_measured = ~np.isnan(self.remaining)
        scale = np.where(is_measured, self.remaining, 1.0)
        if self.published:
            return (self._published(years_on) + np.zeros(np.shape(rejection_age))).astype(precision)
        if self.life is None:
            return (scale + np.zeros(np.broadcast(rejection_age, years_on).shape)).astype(precision)
        rate = (1 - self.rejected_at) / np.maximum(rejection_age - self.start, SOONEST_REJECTION)
        decayed = np.maximum(self.inspected_age - self.start, 0.0)
        scale = scale / np.where(is_measured, np.maximum(1 - rate * decayed, SOONEST_REJECTION), 1.0)
        by_trend = self._by_trend(years_on) if np.any(is_measured) else np.nan
        # Only from here on are the arrays large, so only here does single precision save time.
        top, slope, elapsed, ceiling = (
            np.asarray(part, precision)
            for part in (scale, scale * rate, np.maximum(self.age + years_on - self.start, 0.0), by_trend)
        )
        return np.maximum(np.fmin(top - slope * elapsed, ceiling), 0)

    def _by_trend(self, years_on: Numbers | Singles) -> Array:
        trend = (1 - self.remaining) / np.maximum(self.inspected_age - self.start, SHORTEST_DAMAGE_YEARS)
        return np.minimum(self.remaining - trend * (self.age + years_on - self.inspected_age), 1.0)

    def _published(self, years_on: Numbers | Singles) -> Array:
        """The mean m(t) takes the place of s(t)."""
        scale = np.where(np.isnan(self.remaining), 1.0, self.remaining / mean_share(self.inspected_age))
        return np.maximum(np.fmin(scale * mean_share(np.add(self.age, years_on)), self._by_trend(years_on)), 0)

    def stretch(self, years_on: Numbers) -> tuple[Numbers, Numbers]:
        """a and b, such that a pole of strength R when new has `strength`·exp(a)·R^b. See `PublishedLaw`."""
        return self.published.stretch(self.age + years_on) if self.published else (0.0, 1.0)

    def rejection_age(self, further_hazard: Numbers) -> Array:
        """The T that is reached with probability exp(-further_hazard), given T > `inspected_age`."""
        if self.life is None:
            return np.zeros(np.shape(further_hazard))
        found = self.life.age_at_hazard(self.life.cumulative_hazard(self.inspected_age) + further_hazard)
        return np.maximum(found, self.inspected_age)

    def span_of_decay(self, further_hazard: float) -> tuple[Numbers, Numbers]:
        """The least T - t0, and the one that is passed with probability exp(-further_hazard)."""
        least = np.maximum(self.inspected_age - self.start, SOONEST_REJECTION)
        return least, np.maximum(self.rejection_age(further_hazard) - self.start, least * (1 + 1e-9))

    def nodes(self, edges: Array, order: int) -> tuple[Array, Array]:
        """Values of T and their probabilities: `order` Gauss-Legendre points in ln(T - t0) between `edges` of T - t0.

        Each panel's weights are scaled to its exact probability, so a density that is sharp or infinite does no harm.
        """
        if self.life is None:
            return np.ones_like(edges[..., :1]), np.ones_like(edges[..., :1])
        points, weights = legendre(order)
        logarithms = np.log(edges)
        decays = np.exp(logarithms[..., :-1, None] + np.diff(logarithms)[..., None] * (1 + points) / 2)
        ages, at_edges = self.start + decays, self.life.cumulative_hazard(self.start + edges)
        hazards = self.life.cumulative_hazard(ages)
        # Taken from each panel's first node, so that at least that one does not underflow.
        shares = weights * np.exp(hazards[..., :1] - hazards) * (hazards + 1e-300) * decays / (ages - self.life.shift)
        panels = np.exp(at_edges[..., :1] - at_edges[..., :-1]) * -np.expm1(-np.diff(at_edges)) + 1e-200
        shares *= (panels / panels.sum(axis=-1, keepdims=True))[..., None] / shares.sum(axis=-1, keepdims=True)
        shape = (*edges.shape[:-1], -1)
        return ages.reshape(shape), shares.reshape(shape)


@cache
def legendre(order: int) -> tuple[Array, Array]:
    return np.polynomial.legendre.leggauss(order)
