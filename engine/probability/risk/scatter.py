"""A strength as the load sees it: times a model factor θ, and over a lognormal factor L of mean 1 on the load."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from scipy.special import ndtr, ndtri

from engine.basics.arrays import Array
from engine.probability.distributions import Distribution, Lognormal, from_moments, normal_density

FAINTEST = 1e-300


def log_deviation(cov: float) -> float:
    """σ = √ln(1 + COV²), of a lognormal."""
    return math.sqrt(math.log1p(cov**2))


@lru_cache(64)
def effective_strength(family: str, cov: float, load_cov: float = 0.0, factor: float = 1.0) -> Distribution:
    """Of θ·R/L, where R has a mean of 1.

    For a lognormal R, σ² = σR² + σL² and the median is θ·exp((σL² - σR²)/2). Any other is convolved numerically.
    """
    strength, load = from_moments(family, 1.0, cov), log_deviation(load_cov)
    if not load and factor == 1:
        return strength
    shift = math.log(factor) + load**2 / 2
    if isinstance(strength, Lognormal):
        return Lognormal(strength.log_mean + shift, log_deviation=math.hypot(strength.log_deviation, load))
    standards = np.linspace(-9, 9, 2 * math.ceil(18 * max(load / cov, 1)) + 1)[:, None]
    weights = normal_density(standards) / normal_density(standards).sum()
    reach = 9 * math.hypot(cov, load)
    logarithms = shift + np.linspace(-min(5 * reach, 12), reach, 2001)
    own = np.exp(logarithms - shift + load * standards)
    with np.errstate(all="ignore"):
        places = strength.to_standard(own)
        densities = np.sum(weights * np.nan_to_num(strength.density(own) * own), axis=0)
    below, above = (np.maximum(np.sum(weights * ndtr(sign * places), axis=0), FAINTEST) for sign in (1, -1))
    found = np.maximum.accumulate(np.where(below < above, ndtri(below), -ndtri(above)))
    return _Tabulated(logarithms, standards=found, log_densities=np.log(densities + FAINTEST))


@dataclass(frozen=True, eq=False)
class _Tabulated(Distribution):
    logarithms: Array
    standards: Array
    log_densities: Array  # Of the logarithm.

    def from_standard(self, standard: Array) -> Array:
        return np.exp(np.interp(standard, self.standards, self.logarithms))

    def to_standard(self, value: Array) -> Array:
        return np.interp(np.log(np.maximum(value, FAINTEST)), self.logarithms, self.standards)

    def density(self, value: Array) -> Array:
        return np.exp(np.interp(np.log(value), self.logarithms, self.log_densities)) / value


def log_spread(strength: Distribution) -> float:
    """How far ln(R) rises from its median in one standard deviation."""
    return float(np.diff(np.log(strength.from_standard(np.array([0.0, 1.0]))))[0])
