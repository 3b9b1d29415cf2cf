"""Samplers for any limit state: crude Monte Carlo, and importance sampling around its design points."""

from __future__ import annotations

import math

import numpy as np
from scipy import special

from engine.probability.form import DesignPoints, LimitState
from engine.probability.sampling import Sampler, Tally

LARGEST_BLOCK = 32_768
# More design points than this suggest a surface that wraps round the origin, and that fails between them too.
FEW_CENTRES, WIDE_SHARE = 2, 0.3


def crude_sampler(limit_state: LimitState, variables: int, block: int = LARGEST_BLOCK) -> Sampler:
    def draw(generator: np.random.Generator, size: int) -> Tally:
        margins = limit_state(generator.standard_normal((variables, size)).T)
        failures = size - int(np.count_nonzero(margins > 0))
        return Tally(samples=size, failures=failures, undefined=int(np.isnan(margins).sum()))

    return Sampler(draw, block)


def importance_sampler(
    limit_state: LimitState, design: DesignPoints, block: int = LARGEST_BLOCK, *, may_wrap: bool = True
) -> Sampler:
    """Draws unit normals centred on the design points, each in proportion to its FORM probability.

    A sample u weighs φ(u) / Σ share·φ(u - centre) = 1 / Σ share·exp(u·centre - |centre|²/2).
    Among many centres, a share comes from a wide normal about the origin, whose variance s² = 1 + β²/n puts its samples
    near the surface in every direction. It adds share·exp(|u|²(1 - 1/s²)/2)/sⁿ to that sum, which caps every weight.
    Without `may_wrap` there is no such share, which suits centres that are known to lie close together.
    """
    centres = design.points
    log_shares = special.log_softmax(special.log_ndtr(-design.beta))
    log_scale = -0.5 * float(design.beta[0]) ** 2
    variables, wide_share = centres.shape[1], WIDE_SHARE * (may_wrap and len(centres) > FEW_CENTRES)
    variance = 1 + float(design.beta[0]) ** 2 / variables
    intercepts = log_shares + math.log1p(-wide_share) - 0.5 * np.sum(centres**2, axis=1) + log_scale

    def draw(generator: np.random.Generator, size: int) -> Tally:
        points = generator.standard_normal((size, variables))
        wide = generator.binomial(size, wide_share) if wide_share else 0
        points[:wide] *= math.sqrt(variance)
        points[wide:] += np.repeat(centres, generator.multinomial(size - wide, np.exp(log_shares)), axis=0)
        margins = limit_state(points)
        failed = points[~(margins > 0)]
        # einsum, because a threaded matrix product might round differently on another number of cores.
        exponents = np.einsum("sv,cv->cs", failed, centres) + intercepts[:, None]
        if wide_share:
            spread = 0.5 * (1 - 1 / variance) * np.square(failed).sum(axis=1) - 0.5 * variables * math.log(variance)
            exponents = np.vstack([exponents, spread + math.log(wide_share) + log_scale])
        weights = np.exp(-np.logaddexp.reduce(exponents, axis=0))
        total, squares, undefined = float(weights.sum()), float(np.square(weights).sum()), int(np.isnan(margins).sum())
        return Tally(samples=size, failures=len(failed), weights=total, squares=squares, undefined=undefined)

    return Sampler(draw, block, weight_scale=math.exp(log_scale))
