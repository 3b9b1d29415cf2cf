"""Hazard curves: the value reached once in a mean recurrence interval (MRI), and the reverse. No MRI is under 1."""

from __future__ import annotations

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Numbers


def reduced_variate(mri: Numbers | tuple[float, ...]) -> Array:
    """Gumbel's y = -ln(-ln(1 - 1/MRI))."""
    return -np.log(-np.log1p(-1 / np.asarray(mri, float)))


def _mri_of(reduced: Numbers) -> Array:
    with np.errstate(over="ignore", divide="ignore"):
        return 1 / np.abs(np.expm1(-np.exp(-reduced)))


def bent(reduced: Numbers, shape: Numbers) -> Array:
    """(1 - exp(-k·y)) / k, which is y itself at k = 0."""
    return np.where(shape == 0, reduced, -np.expm1(-shape * reduced) / np.where(shape == 0, 1.0, shape))


def _unbent(standard: Numbers, shape: Numbers) -> Numbers:
    """The inverse of `bent`, and infinite past the distribution's bound."""
    if shape == 0:
        return standard
    with np.errstate(divide="ignore"):
        return -np.log1p(np.maximum(-shape * standard, -1.0)) / shape


def exceedance(mri: Numbers, years: float) -> Array:
    """The chance of at least one exceedance: 1 - (1 - 1/MRI)^years."""
    with np.errstate(divide="ignore"):
        return np.abs(np.expm1(years * np.log1p(-1 / mri)))


class Hazard(ABC):
    @abstractmethod
    def value(self, mri: Numbers) -> Array: ...

    @abstractmethod
    def mri(self, value: Numbers) -> Array: ...


@dataclass(frozen=True)
class AnnualMaximum(Hazard):
    """The generalised extreme value distribution, with Hosking's sign of shape. A shape of 0 is Gumbel."""

    location: Numbers
    scale: Numbers
    shape: Numbers = 0.0

    def value(self, mri: Numbers) -> Array:
        return self.location + self.scale * bent(reduced_variate(mri), self.shape)

    def mri(self, value: Numbers) -> Array:
        return _mri_of(_unbent((value - self.location) / self.scale, self.shape))


@dataclass(frozen=True)
class Peaks(Hazard):
    """Generalised Pareto peaks at `rate` a year: location + (scale/k)(1 - (rate·MRI)^-k). scipy's shape is -k."""

    location: Numbers
    scale: Numbers
    shape: Numbers
    rate: Numbers

    def value(self, mri: Numbers) -> Array:
        return self.location + self.scale * bent(np.log(self.rate * np.asarray(mri)), self.shape)

    def mri(self, value: Numbers) -> Array:
        with np.errstate(over="ignore"):
            return np.maximum(np.exp(_unbent((value - self.location) / self.scale, self.shape)) / self.rate, 1.0)


@dataclass(frozen=True)
class Interpolated(Hazard):
    """Straight between points on Gumbel paper, and on along the end segments. Both tuples rise."""

    mris: tuple[float, ...]
    values: tuple[float, ...]

    def value(self, mri: Numbers) -> Array:
        return _along(reduced_variate(mri), reduced_variate(self.mris), np.array(self.values))

    def mri(self, value: Numbers) -> Array:
        return _mri_of(_along(value, np.array(self.values), reduced_variate(self.mris)))


def _along(at: Numbers, known: Array, results: Array) -> Array:
    segment = np.clip(np.searchsorted(known, at) - 1, 0, len(known) - 2)
    return results[segment] + (at - known[segment]) * (np.diff(results) / np.diff(known))[segment]


def gumbel_through(mris: tuple[float, ...], values: tuple[float, ...]) -> AnnualMaximum:
    """Least squares of value on the reduced variate."""
    scale, location = np.polyfit(reduced_variate(mris), values, 1)
    return AnnualMaximum(float(location), float(scale))


# CSA C22.3 No. 60826, Table CA.2: the factor on the 50-year value is a + b·ln(MRI).
CSA_WIND, CSA_ICE = (0.675, 0.085), (0.281, 0.184)


def canadian(value_50: float, terms: tuple[float, float]) -> Peaks:
    return Peaks(value_50 * terms[0], value_50 * terms[1], 0.0, 1.0)
