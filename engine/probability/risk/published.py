"""The decay of Southern pine poles with age t in years, after Shafieezadeh and others, 2014 (second-hand).

A share q = min(1, 1.3e-4·t^1.846) of the poles has decayed, and those have lost L = 0.014418·t - 0.10683 of their
strength. A pole keeps one standard normal u for life, and its strength is m·exp(σ_t·u - σ_t²/2) of the mean when new.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.probability.risk.scatter import log_deviation

OLDEST_FITTED = 80  # Years. Past about here every decayed pole has lost everything, and the law is only carried on.
LOSS_VARIANCE = 0.11
LEAST_MEAN = 1e-6  # Keeps a logarithm finite.


def _decayed_and_loss(age: Numbers) -> tuple[Array, Array]:
    years = np.maximum(age, 0.0)
    return np.minimum(1.3e-4 * years**1.846, 1.0), np.clip(0.014418 * years - 0.10683, 0.0, 1.0)


def mean_share(age: Numbers) -> Array:
    """m = 1 - q·L."""
    decayed, loss = _decayed_and_loss(age)
    return np.maximum(1 - decayed * loss, LEAST_MEAN)


@dataclass(frozen=True)
class PublishedLaw:
    cov: float  # Of strength when new.
    load_cov: float = 0.0
    factor: float = 1.0

    def stretch(self, age: Numbers) -> tuple[Array, Array]:
        """a and b, such that a pole whose `effective_strength` was X when new has m·exp(a)·X^b.

        σ_t² = ln((1 + COV²)(1 - q + q(0.11 + (1 - L)²))/m²). With load scatter, u is times √(σ_t² + σL²).
        """
        decayed, loss = _decayed_and_loss(age)
        growth = np.log((1 - decayed + decayed * (LOSS_VARIANCE + (1 - loss) ** 2)) / mean_share(age) ** 2)
        own, load = log_deviation(self.cov) ** 2, log_deviation(self.load_cov) ** 2
        power = np.sqrt(1 + growth / (own + load))
        return (math.log(self.factor) + (load - own) / 2) * (1 - power) - growth / 2, power
