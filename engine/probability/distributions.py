"""The textbook distributions, and their parameters from a mean and a coefficient of variation (COV).

Tails go through log probabilities: 1 - Φ(u) rounds to zero at u = 8.3, and a Gumbel value then overflows.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from functools import cache

import numpy as np
from scipy import special

from engine.basics.arrays import Array, Numbers

_TINY = np.finfo(float).tiny


def normal_density(standard: Array) -> Array:
    return np.exp(-0.5 * standard**2) / math.sqrt(2 * math.pi)


def _log_of_tail_log(standard: Array) -> Array:
    """ln(-ln Φ(u)). Far up, -ln Φ(u) equals Φ(-u), whose logarithm stays finite."""
    return np.where(standard > 8, special.log_ndtr(-standard), np.log(-special.log_ndtr(np.minimum(standard, 8))))


class Distribution(ABC):
    @abstractmethod
    def from_standard(self, standard: Array) -> Array:
        """The value whose cumulative probability is Φ(standard)."""

    @abstractmethod
    def to_standard(self, value: Array) -> Array:
        """The inverse of `from_standard`."""

    @abstractmethod
    def density(self, value: Array) -> Array: ...

    def quantile(self, probability: Numbers) -> Array:
        return self.from_standard(special.ndtri(probability))


@dataclass(frozen=True)
class Normal(Distribution):
    mean: float
    deviation: float

    def from_standard(self, standard: Array) -> Array:
        return self.mean + self.deviation * standard

    def to_standard(self, value: Array) -> Array:
        return (value - self.mean) / self.deviation

    def density(self, value: Array) -> Array:
        return normal_density(self.to_standard(value)) / self.deviation


@dataclass(frozen=True)
class Lognormal(Distribution):
    log_mean: float
    log_deviation: float

    def from_standard(self, standard: Array) -> Array:
        return np.exp(self.log_mean + self.log_deviation * standard)

    def to_standard(self, value: Array) -> Array:
        return (np.log(np.maximum(value, _TINY)) - self.log_mean) / self.log_deviation

    def density(self, value: Array) -> Array:
        return normal_density(self.to_standard(value)) / self.log_deviation / np.maximum(value, _TINY)


@dataclass(frozen=True)
class Weibull(Distribution):
    """F(x) = 1 - exp(-(x / scale)^shape)."""

    shape: float
    scale: float

    def from_standard(self, standard: Array) -> Array:
        return self.scale * np.exp(_log_of_tail_log(-standard) / self.shape)

    def to_standard(self, value: Array) -> Array:
        log_power = self._log_power(value)
        # Far down, F equals the power itself, which may underflow where its logarithm does not.
        upper = -special.ndtri_exp(-np.exp(np.clip(log_power, -36, 700)))
        return np.where(log_power < -36, special.ndtri_exp(np.minimum(log_power, -36)), upper)

    def density(self, value: Array) -> Array:
        log_power = np.minimum(self._log_power(value), 700)
        density = self.shape * np.exp(log_power - np.exp(log_power)) / np.maximum(value, _TINY)
        return np.where(value > 0, density, 0.0)

    def _log_power(self, value: Array) -> Array:
        return self.shape * (np.log(np.maximum(value, _TINY)) - math.log(self.scale))


@dataclass(frozen=True)
class Gumbel(Distribution):
    """Largest extreme value: F(x) = exp(-exp(-(x - location) / scale))."""

    location: float
    scale: float

    def from_standard(self, standard: Array) -> Array:
        return self.location - self.scale * _log_of_tail_log(standard)

    def to_standard(self, value: Array) -> Array:
        reduced = (value - self.location) / self.scale
        lower = special.ndtri_exp(-np.exp(-np.clip(reduced, -700, 36)))
        return np.where(reduced > 36, -special.ndtri_exp(-np.maximum(reduced, 36)), lower)

    def density(self, value: Array) -> Array:
        reduced = np.maximum((value - self.location) / self.scale, -700)
        return np.exp(-reduced - np.exp(-reduced)) / self.scale

    def exceeded_with(self, probability: Numbers) -> Array:
        """The value exceeded with this probability: 1/50 gives the 50-year value of an annual maximum."""
        return self.location - self.scale * np.log(-np.log1p(np.negative(probability)))


@dataclass(frozen=True)
class Uniform(Distribution):
    low: float
    width: float

    def from_standard(self, standard: Array) -> Array:
        return self.low + self.width * special.ndtr(standard)

    def to_standard(self, value: Array) -> Array:
        return special.ndtri(np.clip((value - self.low) / self.width, 0, 1))

    def density(self, value: Array) -> Array:
        return np.where((value >= self.low) & (value <= self.low + self.width), 1 / self.width, 0.0)


@dataclass(frozen=True)
class Gamma(Distribution):
    """Of x - start. A shape of 1 is the exponential."""

    shape: float
    scale: float
    start: float = 0.0

    def from_standard(self, standard: Array) -> Array:
        if self.shape == 1:
            return self.start - self.scale * special.log_ndtr(-standard)
        tail, reduced = special.ndtr(-np.abs(standard)), np.zeros(np.shape(standard))
        is_upper = np.asarray(standard > 0)
        reduced[is_upper] = special.gammainccinv(self.shape, np.asarray(tail)[is_upper])
        reduced[~is_upper] = special.gammaincinv(self.shape, np.asarray(tail)[~is_upper])
        return self.start + self.scale * reduced

    def to_standard(self, value: Array) -> Array:
        reduced = np.maximum(value - self.start, 0) / self.scale
        below, above = special.gammainc(self.shape, reduced), special.gammaincc(self.shape, reduced)
        return np.where(below < above, special.ndtri(below), -special.ndtri(above))

    def density(self, value: Array) -> Array:
        reduced = np.maximum((value - self.start) / self.scale, _TINY)
        logarithm = (self.shape - 1) * np.log(reduced) - reduced - math.lgamma(self.shape)
        return np.where(value > self.start, np.exp(logarithm) / self.scale, 0.0)


def from_deviation(family: str, mean: float, deviation: float) -> Distribution:
    """The distribution with this mean and standard deviation. A lognormal, Weibull or gamma needs a mean above 0."""
    if family == "normal":
        return Normal(mean=mean, deviation=deviation)
    if family == "gumbel":
        unit = gumbel_from_moments(mean=deviation, cov=1.0)
        return Gumbel(location=unit.location + (mean - deviation), scale=unit.scale)
    if family == "uniform":
        return Uniform(low=mean - math.sqrt(3) * deviation, width=math.sqrt(12) * deviation)
    if family == "exponential":
        return Gamma(shape=1.0, scale=deviation, start=mean - deviation)
    if family == "gamma":
        return Gamma(shape=(mean / deviation) ** 2, scale=deviation**2 / mean)
    return from_moments(family, mean, cov=deviation / mean)


def gumbel_from_moments(mean: float, cov: float) -> Gumbel:
    """scale = mean·COV·√6/π and location = mean - γ·scale, where γ is Euler's constant (Gumbel)."""
    scale = mean * cov * math.sqrt(6) / math.pi
    return Gumbel(location=mean - np.euler_gamma * scale, scale=scale)


def from_moments(family: str, mean: float, cov: float) -> Distribution:
    """A normal, lognormal (ASCE Manual 111, Eq. 4-6) or Weibull with this mean, which is above 0, and COV."""
    if family == "normal":
        return Normal(mean=mean, deviation=mean * cov)
    if family == "lognormal":
        log_variance = math.log1p(cov**2)
        return Lognormal(log_mean=math.log(mean) - log_variance / 2, log_deviation=math.sqrt(log_variance))
    if family == "weibull":
        shape = _weibull_shape(cov)
        return Weibull(shape=shape, scale=mean / math.gamma(1 + 1 / shape))
    raise ValueError(f"unknown distribution {family!r}")


@cache
def _weibull_shape(cov: float) -> float:
    """Solves 1 + COV² = Γ(1 + 2/k) / Γ(1 + 1/k)² for the shape k, from 0.05 to 100,000."""
    from scipy.optimize import brentq  # Slow to import, and the other families do without it.

    def excess(shape: float) -> float:
        return math.lgamma(1 + 2 / shape) - 2 * math.lgamma(1 + 1 / shape) - math.log1p(cov**2)

    return brentq(excess, 0.05, 1e5, xtol=1e-12)
