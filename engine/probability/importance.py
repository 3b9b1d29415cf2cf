"""Importance sampling around design points."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from engine.probability.form import DesignPoints, LimitState
from engine.probability.sampling import Sampler, Tally

LARGEST_BLOCK = 32_768


def importance_sampler(limit_state: LimitState, design: DesignPoints) -> Sampler:
    """Draws unit normals centred on the design points, each in proportion to its FORM probability.

    A sample u weighs φ(u) / Σ share·φ(u - centre) = 1 / Σ share·exp(u·centre - |centre|²/2).
    """
    centres = design.points
    log_shares = special.log_softmax(special.log_ndtr(-design.beta))
    log_scale = -0.5 * float(design.beta[0]) ** 2
    intercepts = log_shares - 0.5 * np.sum(centres**2, axis=1) + log_scale

    def draw(generator: np.random.Generator, size: int) -> Tally:
        points = generator.standard_normal((size, centres.shape[1]))
        points += np.repeat(centres, generator.multinomial(size, np.exp(log_shares)), axis=0)
        failed = points[limit_state(points) <= 0]
        # einsum, because a threaded matrix product might round differently on another number of cores.
        exponents = np.einsum("sv,cv->cs", failed, centres) + intercepts[:, None]
        weights = np.exp(-np.logaddexp.reduce(exponents, axis=0))
        return Tally(size, len(failed), float(weights.sum()), float(np.square(weights).sum()))

    return Sampler(draw, LARGEST_BLOCK, weight_scale=math.exp(log_scale))
