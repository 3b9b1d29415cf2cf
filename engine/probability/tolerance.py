"""Lower tolerance limits: values that at most the `fraction` p of a population lies under, with a stated confidence.

`count` is the number of tests n, and `factor` is K. Equation numbers are those of ASCE Manual 111.
"""

from __future__ import annotations

import math
from bisect import bisect_left

import numpy as np
from scipy import optimize, special

from engine.basics.arrays import Array
from engine.probability.distributions import Weibull

LONGEST_SEARCH = 10**12
_NORMAL_FIT_PIECES = (
    (-13.436, 101.14, -223.73),
    (-8.318, 42.796, -59.938),
    (0.9177, -4.279, -1.38),
    (1.2937, -5.709, 0.0186),
)


def k_factor(count: int, fraction: float, confidence: float) -> float:
    """K of mean - K·sd (Eq. 4-4), for n ≥ 2: the noncentral t quantile (n - 1 degrees, noncentrality z₁₋ₚ√n) / √n."""
    root = math.sqrt(count)
    return float(special.nctdtrit(count - 1, -special.ndtri(fraction) * root, confidence)) / root


def lognormal_from_moments(mean: float, cov: float, factor: float) -> float:
    """The lognormal limit, mean·exp(-σ²/2 - K·σ) with σ² = ln(1 + COV²) (Eq. 4-8 and 4-9)."""
    variance = math.log1p(cov**2)
    return mean * math.exp(-variance / 2 - factor * math.sqrt(variance))


def standard_error(deviation: float, count: int, factor: float) -> float:
    """The standard error of the normal limit, sd·√(1/n + K²/(2(n - 1))) (Eq. 4-12)."""
    return deviation * math.sqrt(1 / count + factor**2 / (2 * (count - 1)))


def limit_rank(count: int, fraction: float, confidence: float) -> int:
    """The largest r with P(Binomial(n, p) ≥ r) ≥ confidence. The r-th smallest is the limit; 0 means that none is."""
    ranks = range(1, count + 1)
    return bisect_left(ranks, True, key=lambda rank: special.betainc(rank, count - rank + 1, fraction) < confidence)


def band_ranks(count: int, fraction: float) -> tuple[int, int]:
    """The ranks between which the percentile lies with at least 95% confidence. 0 or n + 1 means an open end."""
    return limit_rank(count, fraction, 0.975), limit_rank(count, fraction, 0.025) + 1


def count_for_rank(fraction: float, confidence: float) -> int:
    """The fewest tests whose smallest is a limit: the least n with 1 - (1 - p)ⁿ ≥ confidence."""
    return max(1, math.ceil(math.log1p(-confidence) / math.log1p(-fraction) - 1e-9))


def wilks_count(coverage: float, assurance: float) -> int:
    """The fewest tests whose range holds the share `coverage` of the population, with this chance (Wilks; Eq. 4-1)."""

    def is_enough(count: int) -> bool:
        return coverage ** (count - 1) * (count - (count - 1) * coverage) <= 1 - assurance

    return 2 + bisect_left(range(2, LONGEST_SEARCH), True, key=is_enough)


def count_for_error(cov: float, fraction: float, confidence: float, share: float) -> int | None:
    """The fewest tests that bring the standard error within this share of the normal limit. None if 100,000 do not."""

    def is_enough(count: int) -> bool:
        factor = k_factor(count, fraction=fraction, confidence=confidence)
        return standard_error(deviation=cov, count=count, factor=factor) <= share * (1 - factor * cov)

    counts = range(3, 100_000)
    place = bisect_left(counts, True, key=is_enough)
    return counts[place] if place < len(counts) else None


def fit_weibull(values: Array) -> Weibull:
    """The two-parameter Weibull of greatest likelihood, for values above 0 that are not all equal."""
    logs = np.log(values / values.max())

    def slope(log_shape: float) -> float:
        weights = np.exp(math.exp(log_shape) * logs)
        return math.exp(-log_shape) + logs.mean() - float(np.sum(weights * logs) / weights.sum())

    shape = math.exp(optimize.brentq(slope, -10, 45, xtol=1e-12))
    return Weibull(shape=shape, scale=float(values.max() * np.mean(np.exp(shape * logs)) ** (1 / shape)))


def fit_shifted_weibull(values: Array) -> tuple[Weibull, float] | None:
    """Eq. 4-10's Weibull and location, from 0 to the least value. None where the likelihood only rises toward that."""

    def cost(log_gap: float) -> float:
        shifted = values - values.min() * -math.expm1(log_gap)
        fit = fit_weibull(shifted)
        powers = np.sum((fit.shape - 1) * np.log(shifted / fit.scale))
        return -float(powers + len(values) * math.log(fit.shape / fit.scale))

    gaps = np.linspace(0, -12, 25)
    costs = np.array([cost(gap) for gap in gaps])
    # The likelihood is unbounded at the smallest value, so the first peak on the way there is the estimate.
    rising = np.flatnonzero(np.diff(costs) > 0)
    if not len(rising):
        return None
    found = optimize.minimize_scalar(cost, bounds=(gaps[rising[0] + 1], gaps[max(rising[0] - 1, 0)]), method="bounded")
    location = 0.0 if costs[0] <= found.fun else float(values.min() * -math.expm1(found.x))
    return fit_weibull(values - location), location


def weibull_limit(values: Array, fit: Weibull, fraction: float, confidence: float) -> float:
    """Lawless's exact limit, conditional on the standardised sample aᵢ = shape·ln(xᵢ/scale).

    z weighs z^(n-2)·exp(z·Σaᵢ)/S(z)ⁿ with S(z) = Σexp(z·aᵢ). The limit is scale·exp(-t/shape), where the weighted mean
    of gammainc(n, exp(w + t·z)·S(z)) is the confidence, and w = ln(-ln(1 - p)).
    """
    count, standard = len(values), fit.shape * np.log(values / fit.scale)
    # Even steps in ln z, whose spread is about 0.8/√n. A small sample has a long tail toward 0.
    logs = np.linspace(-8 / math.sqrt(count) - 25 / (count - 1), 7 / math.sqrt(count), 400 if count < 100 else 60)
    ratios = np.exp(logs)
    log_sums = (
        np.array([special.logsumexp(ratio * standard) for ratio in ratios])
        if count > 2000
        else special.logsumexp(ratios[:, None] * standard, axis=1)
    )
    weights = special.softmax((count - 1) * logs + ratios * standard.sum() - count * log_sums)
    reduced = math.log(-math.log1p(-fraction))

    def shortfall(distance: float) -> float:
        exponents = np.minimum(reduced + distance * ratios + log_sums, 700)
        return float(weights @ special.gammainc(count, np.exp(exponents))) - confidence

    return fit.scale * math.exp(-optimize.brentq(shortfall, -1e5, 1e5, xtol=1e-10) / fit.shape)


def anderson_darling(standard: Array, family: str) -> tuple[float, float]:
    """A² of a fit, from the sorted values in standard normal terms, and its p-value with the parameters fitted.

    The normal's p-value is D'Agostino and Stephens's (1986, Table 4.9). The Weibull's is Polewright's own curve through
    simulations.
    """
    count = len(standard)
    tails = special.log_ndtr(standard) + special.log_ndtr(-standard[::-1])
    statistic = -count - float(np.mean((2 * np.arange(1, count + 1) - 1) * tails))
    if family == "weibull":
        adjusted = statistic * (1 + 0.2 / math.sqrt(count))
        odds = 0.852 - 6.176 * adjusted + 1.717 * math.log(adjusted) + 1.098 / adjusted
        return statistic, float(special.expit(odds))
    # The last piece turns upward far beyond its range.
    adjusted = min(statistic * (1 + 0.75 / count + 2.25 / count**2), 10.0)
    piece = bisect_left((0.2, 0.34, 0.6), adjusted)
    tail = math.exp(np.polynomial.polynomial.polyval(adjusted, _NORMAL_FIT_PIECES[piece]))
    return statistic, tail if piece >= 2 else 1 - tail


def proof_load_bound(tested: int | Array, failed: int, confidence: float) -> Array:
    """The one-sided Clopper-Pearson upper bound on the fraction that would fail, when `failed` of `tested` did."""
    return np.where(tested > failed, special.betaincinv(failed + 1, np.maximum(tested - failed, 1), confidence), 1.0)
