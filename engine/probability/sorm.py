"""The second-order reliability method (SORM): FORM, corrected for the curvature of the surface."""

from __future__ import annotations

import math

import numpy as np
from scipy import linalg, special

from engine.basics.arrays import Array
from engine.probability.distributions import normal_density
from engine.probability.form import LimitState

STEP = 5e-3  # Of the central differences, in standard normal space.


def curvatures(limit_state: LimitState, point: Array, direction: Array) -> Array:
    """The principal curvatures κ at a design point with this unit normal. Positive ones shrink the failure region."""
    tangents = STEP * linalg.null_space(direction[None, :]).T
    if not len(tangents):
        return np.zeros(0)
    slope = (limit_state(point - 1e-5 * direction) - limit_state(point + 1e-5 * direction)) / 2e-5
    signs = ((1, 1), (1, -1), (-1, 1), (-1, -1))
    hessian = sum(
        one * other * limit_state(point + one * tangents[:, None] + other * tangents) for one, other in signs
    ) / (4 * STEP**2 * slope)
    return np.linalg.eigvalsh(hessian).astype(float) if np.isfinite(hessian).all() else np.full(len(tangents), np.nan)


def corrected_probability(beta: float, bends: Array, formula: str = "hohenbichler") -> float:
    """pf = Φ(-β)·Π(1 + ψκ)^-½ over the curvatures `bends`, with ψ = β (Breitung) or φ(β)/Φ(-β) (Hohenbichler).

    NaN where the surface bends too sharply for it: any 1 + ψκ is 0.01 or less, or the result reaches 1.
    """
    if beta < 0:
        return 1 - corrected_probability(-beta, -bends, formula)
    first_order = float(special.ndtr(-beta))
    terms = 1 + bends * (beta if formula == "breitung" else normal_density(np.array(beta)) / first_order)
    if not (terms > 0.01).all():
        return math.nan
    probability = first_order * math.exp(-0.5 * np.log(terms).sum())
    return probability if probability < 1 else math.nan
