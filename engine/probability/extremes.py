"""Fitting hazards by L-moments (Hosking and Wallis): the mean λ1, the L-scale λ2 and the L-skewness τ3.

The last axis of `ordered` runs over three or more rising values. Each result keeps that axis, with a length of 1.
"""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from engine.basics.arrays import Array, Numbers
from engine.basics.roots import find_roots
from engine.probability.hazards import AnnualMaximum, Peaks, bent


def l_moments(ordered: Array) -> tuple[Array, Array, Array]:
    """λ1, λ2 and τ3, from the unbiased probability-weighted moments."""
    count = ordered.shape[-1]
    ranks = np.arange(count)
    mean = ordered.mean(axis=-1, keepdims=True)
    first, second = (
        np.mean((ordered - mean) * weights, axis=-1, keepdims=True)
        for weights in (ranks / (count - 1), ranks * (ranks - 1) / ((count - 1) * (count - 2)))
    )
    return mean, 2 * first, 3 * (second - first) / first


def fit_gumbel(ordered: Array) -> AnnualMaximum:
    """For annual maxima: scale = λ2 / ln 2, and location = λ1 - γ·scale, where γ is Euler's constant."""
    mean, spread, _ = l_moments(ordered)
    location = mean - np.euler_gamma * spread / math.log(2)
    return AnnualMaximum(location=location, scale=spread / math.log(2), shape=np.zeros_like(mean))


def fit_gev(ordered: Array) -> AnnualMaximum:
    """For annual maxima. The shape k solves τ3 = 2(1 - 3^-k)/(1 - 2^-k) - 3, and is NaN outside -0.999 to 20."""
    mean, spread, skewness = l_moments(ordered)

    def excess(shape: Array) -> Array:
        return 2 * bent(math.log(3), shape) / bent(math.log(2), shape) - 3 - skewness

    shape = find_roots(excess, low=-0.999, high=20.0, tolerance=1e-12)
    gamma = special.gamma(1 + shape)
    scale = spread / (bent(math.log(2), shape) * gamma)
    is_gumbel = np.abs(shape) < 1e-8
    location = mean - scale * np.where(is_gumbel, np.euler_gamma, (1 - gamma) / np.where(is_gumbel, 1.0, shape))
    return AnnualMaximum(location=location, scale=scale, shape=shape)


def fit_pareto(ordered: Array, rate: Numbers, location: float | None) -> Peaks:
    """For peaks that come `rate` times a year. With `location` None, it is fitted along with the scale and shape."""
    mean, spread, skewness = l_moments(ordered)
    shape = (1 - 3 * skewness) / (1 + skewness) if location is None else (mean - location) / spread - 2
    return Peaks(location=mean - (2 + shape) * spread, scale=(1 + shape) * (2 + shape) * spread, shape=shape, rate=rate)
