"""Fitting hazards by L-moments (Hosking and Wallis). The last axis of a sample runs over its sorted values."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from engine.basics.arrays import Array, Numbers
from engine.basics.roots import find_roots
from engine.probability.hazards import AnnualMaximum, Peaks, bent


def l_moments(ordered: Array) -> tuple[Array, Array, Array]:
    """The mean, L-scale and L-skewness, from the unbiased probability-weighted moments."""
    count = ordered.shape[-1]
    ranks = np.arange(count)
    mean = ordered.mean(axis=-1, keepdims=True)
    first, second = (
        np.mean((ordered - mean) * weights, axis=-1, keepdims=True)
        for weights in (ranks / (count - 1), ranks * (ranks - 1) / ((count - 1) * (count - 2)))
    )
    return mean, 2 * first, 3 * (second - first) / first


def fit_gumbel(ordered: Array) -> AnnualMaximum:
    mean, spread, _ = l_moments(ordered)
    return AnnualMaximum(mean - np.euler_gamma * spread / math.log(2), spread / math.log(2), np.zeros_like(mean))


def fit_gev(ordered: Array) -> AnnualMaximum:
    """The shape solves τ3 = 2(1 - 3^-k)/(1 - 2^-k) - 3. It is NaN where the sample is too skewed for any."""
    mean, spread, skewness = l_moments(ordered)
    shape = find_roots(lambda k: 2 * bent(math.log(3), k) / bent(math.log(2), k) - 3 - skewness, -0.999, 20.0, 1e-12)
    gamma = special.gamma(1 + shape)
    scale = spread / (bent(math.log(2), shape) * gamma)
    is_gumbel = np.abs(shape) < 1e-8
    return AnnualMaximum(
        mean - scale * np.where(is_gumbel, np.euler_gamma, (1 - gamma) / np.where(is_gumbel, 1.0, shape)), scale, shape
    )


def fit_pareto(ordered: Array, rate: Numbers, location: float | None) -> Peaks:
    """With `location` None all three parameters are fitted."""
    mean, spread, skewness = l_moments(ordered)
    shape = (1 - 3 * skewness) / (1 + skewness) if location is None else (mean - location) / spread - 2
    return Peaks(mean - (2 + shape) * spread, (1 + shape) * (2 + shape) * spread, shape, rate)
