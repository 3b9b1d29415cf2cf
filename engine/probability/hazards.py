"""Hazard curves: the wind or ice reached once in a mean recurrence interval (MRI), and the reverse.

MRIs are in years, and none is under 1. Parameters are numbers, or columns with a row for each fit.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Numbers


def reduced_variate(mri: Numbers | tuple[float, ...]) -> Array:
    """Gumbel's y = -ln(-ln(1 - 1/MRI))."""
    return -np.log(-np.log1p(-1 / np.asarray(mri, float)))


def mri_of(reduced: Numbers) -> Array:
    """The inverse of `reduced_variate`."""
    with np.errstate(over="ignore", divide="ignore"):
        return 1 / np.abs(np.expm1(-np.exp(-reduced)))


def bent(reduced: Numbers, shape: Numbers) -> Array:
    """(1 - exp(-k·y)) / k for shape k: how Hosking's distributions curve away from the straight line y of k = 0."""
    return np.where(shape == 0, reduced, -np.expm1(-shape * reduced) / np.where(shape == 0, 1.0, shape))


def _unbent(standard: Numbers, shape: Numbers) -> Numbers:
    """The inverse of `bent` for a single shape, and infinite past the distribution's bound."""
    if shape == 0:
        return standard
    with np.errstate(divide="ignore"):
        return -np.log1p(np.maximum(-shape * standard, -1.0)) / shape


def exceedance(mri: Numbers, years: float) -> Array:
    """The chance of at least one exceedance in so many independent years: 1 - (1 - 1/MRI)^years."""
    with np.errstate(divide="ignore"):
        return np.abs(np.expm1(years * np.log1p(-1 / mri)))


class Hazard(ABC):
    @abstractmethod
    def value(self, mri: Numbers) -> Array: ...

    @abstractmethod
    def mri(self, value: Numbers) -> Array: ...


@dataclass(frozen=True)
class AnnualMaximum(Hazard):
    """The generalised extreme value distribution, with Hosking's sign: a shape above 0 is bounded, and 0 is Gumbel."""

    location: Numbers
    scale: Numbers
    shape: Numbers = 0.0

    def value(self, mri: Numbers) -> Array:
        return self.location + self.scale * bent(reduced_variate(mri), self.shape)

    def mri(self, value: Numbers) -> Array:
        return mri_of(_unbent((value - self.location) / self.scale, self.shape))


@dataclass(frozen=True)
class Peaks(Hazard):
    """Generalised Pareto peaks, `rate` a year: location + (scale/k)(1 - (rate·MRI)^-k), with Hosking's shape k."""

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
        return _along(reduced_variate(mri), known=reduced_variate(self.mris), results=np.array(self.values))

    def mri(self, value: Numbers) -> Array:
        return mri_of(_along(value, known=np.array(self.values), results=reduced_variate(self.mris)))


def _along(at: Numbers, known: Array, results: Array) -> Array:
    """Linear interpolation of `results` against rising `known`, which carries on past both ends."""
    segment = np.clip(np.searchsorted(known, at) - 1, 0, len(known) - 2)
    return results[segment] + (at - known[segment]) * (np.diff(results) / np.diff(known))[segment]


def gumbel_through(mris: tuple[float, ...], values: tuple[float, ...]) -> AnnualMaximum:
    """The Gumbel line through two or more map readings, by least squares of value on the reduced variate."""
    scale, location = np.polyfit(reduced_variate(mris), values, 1)
    return AnnualMaximum(location=float(location), scale=float(scale))


# CSA C22.3 No. 60826, Table CA.2: the factor on the 50-year value is a + b·ln(MRI).
CSA_WIND, CSA_ICE = (0.675, 0.085), (0.281, 0.184)


def canadian(value_50: float, terms: tuple[float, float]) -> Peaks:
    """The curve value_50·(a + b·ln MRI), where `terms` is `CSA_WIND` or `CSA_ICE`."""
    return Peaks(location=value_50 * terms[0], scale=value_50 * terms[1], shape=0.0, rate=1.0)


# Factors on the 50-year ice at these MRIs, from ASCE 7's commentary. Only those at 50 and 500 years were confirmed.
US_ICE = Interpolated((25, 50, 100, 200, 500, 1000), (0.8, 1.0, 1.25, 1.5, 2.0, 2.3))


def mapped_wind(value: float, mri: float) -> Peaks:
    """Through one reading of a US map, in proportion to 0.36 + 0.1·ln(12·MRI). Not for hurricane coasts."""
    unit = value / (0.36 + 0.1 * math.log(12 * mri))
    return Peaks(location=unit * (0.36 + 0.1 * math.log(12)), scale=unit * 0.1, shape=0.0, rate=1.0)


def mapped_ice(value: float, mri: float) -> Interpolated:
    """Through one reading of a US map, in proportion to `US_ICE`."""
    unit = value / float(US_ICE.value(mri))
    return Interpolated(US_ICE.mris, tuple(unit * factor for factor in US_ICE.values))
