"""Bounds on the chance that any of several limit states fails, from their FORM results."""

from __future__ import annotations

import numpy as np
from scipy import special

from engine.basics.arrays import Array

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(48)


def both_fail(first: Array, second: Array, correlation: Array) -> Array:
    """Φ₂(-β₁, -β₂; ρ): the chance that two states with these indices both fail, by Sheppard's integral to arcsin ρ."""
    end = np.arcsin(np.clip(correlation, -1, 1))
    total = special.ndtr(-first) * special.ndtr(-second)
    for node, weight in zip(_NODES, _WEIGHTS, strict=True):
        angle = end * (node + 1) / 2
        exponent = (first**2 + second**2 - 2 * first * second * np.sin(angle)) / (2 * np.cos(angle) ** 2)
        total = total + weight * end / (4 * np.pi) * np.exp(-exponent)
    return np.maximum(total, 0.0)


def union_bounds(betas: Array, directions: Array) -> tuple[float, float]:
    """Ditlevsen's lower and upper bounds, from each state's β and its row of `directions`, a unit normal."""
    order = np.argsort(betas)[: max(1, np.count_nonzero(betas < max(betas.min(), 0) + 5))]
    betas, directions = betas[order], directions[order]
    alone = special.ndtr(-betas)
    earlier = np.tril(both_fail(betas[:, None], betas, directions @ directions.T), -1)
    low, high = (np.maximum(alone - overlap, 0).sum() for overlap in (earlier.sum(axis=1), earlier.max(axis=1)))
    return float(min(low, 1.0)), float(min(high, 1.0))
