"""The limits that one sample of strengths gives, and which of them to use. The manual is ASCE Manual 111."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType
from typing import Literal

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.probability import tolerance
from engine.probability.distributions import Distribution, Lognormal, Normal, from_moments
from engine.studies.nominal_strength.inputs import StudyInputs
from engine.studies.nominal_strength.inputs.bases import Summary

FAMILIES = ("normal", "lognormal", "weibull")
REJECTED_BELOW = 0.05
ERROR_RULE = 0.1  # The largest standard error that the manual allows, as a share of the limit.
FEWEST_FOR_FIT_TEST = 8
CLEARLY_LIKELIER = 3  # A likelihood ratio that normal strengths seldom give the Weibull by chance.
FEWEST_FOR_THREE_PARAMETERS = 10
# The manual's bounds on the normal distribution, and on its preference for ranks with wood.
WIDEST_NORMAL_COV, LOWEST_NORMAL_LIMIT = 0.3, 0.01
WOOD_RANKS = range(21, 100)
MOST_POINTS, MOST_GROUPS_CHARTED = 200, 12
Reason = Literal["wood", "safe", "safe untried", "no values", "one fits", "both fit", "untried", "rank", "none fits"]


@dataclass(frozen=True)
class Limit:
    strength: float  # NaN where the method gives none.
    fit: Distribution | None = None
    statistic: float | None = None  # Anderson-Darling.
    p_value: float | None = None
    below_design: float | None = None

    @property
    def is_usable(self) -> bool:
        return self.strength > 0 and (self.p_value is None or self.p_value >= REJECTED_BELOW)


@dataclass(frozen=True, kw_only=True)
class Sample(Summary):
    name: str
    factor: float  # K.
    error: float  # The standard error of the normal limit.
    is_small_wood: bool
    is_normal_safe: bool
    count_for_rank: int
    limits: Mapping[str, Limit]
    choice: str = "normal"
    reason: Reason = "safe"
    values: Array | None = None  # Sorted. A summary has none, nor a rank or a Weibull shape.
    rank: int = 0
    weibull_shape: float = math.nan

    @property
    def nominal(self) -> float:
        return self.limits[self.choice].strength

    @property
    def favours_weibull(self) -> bool:
        """Whether the normal is used, though the Weibull is over 2% lower and fits better by every measure."""
        normal, weibull = self.limits["normal"], self.limits.get("weibull")
        if self.choice != "normal" or self.values is None or not (weibull and weibull.fit and normal.p_value):
            return False
        is_closer = (weibull.statistic or 0) < (normal.statistic or 0) and (weibull.p_value or 0) > normal.p_value
        if not (is_closer and weibull.strength < 0.98 * normal.strength):
            return False
        likeliest = Normal(self.mean, float(self.values.std()))
        gain = np.log(weibull.fit.density(self.values) / likeliest.density(self.values)).sum()
        return bool(gain >= math.log(CLEARLY_LIKELIER))


@dataclass(frozen=True, kw_only=True)
class Plots:
    """Each curve is a row of strengths over a row of heights."""

    densities: Mapping[str, Array]  # By family.
    scores: Mapping[str, Array]  # Normal scores of the "poles" and of each family. A summary has none.


@dataclass(frozen=True, kw_only=True)
class Tested:
    samples: tuple[Sample, ...]
    plots: tuple[Plots, ...]  # Of the first samples.
    counts_for_error: tuple[int | None, ...]  # For each sample, the tests that would meet `ERROR_RULE`.
    spans: tuple[tuple[float, float, int], ...]  # A coverage, an assurance, and the tests whose range gives them.


def tested(samples: list[Sample], inputs: StudyInputs) -> Tested:
    fraction, confidence = inputs.exclusion_limit, inputs.confidence
    spans = dict.fromkeys(((1 - fraction, confidence), (0.95, 0.95), (0.99, 0.95)))
    return Tested(
        samples=tuple(samples),
        plots=tuple(plots_of(sample) for sample in samples[:MOST_GROUPS_CHARTED]),
        counts_for_error=tuple(
            tolerance.count_for_error(item.cov, fraction, confidence, ERROR_RULE) for item in samples
        ),
        spans=tuple((*span, tolerance.wilks_count(*span)) for span in spans),
    )


def from_summary(name: str, summary: Summary, inputs: StudyInputs) -> Sample:
    """The two limits that need only the moments: mean·(1 - K·COV), and the lognormal of Eq. 4-8 and 4-9."""
    mean, cov = summary.mean, summary.cov
    factor = tolerance.k_factor(summary.count, inputs.exclusion_limit, inputs.confidence)
    normal, lognormal = mean * (1 - factor * cov), tolerance.lognormal_from_moments(mean, cov, factor)
    limits = {
        "normal": _limit(normal if normal > 0 else math.nan, Normal(mean, mean * cov), inputs),
        "lognormal-moments": _limit(lognormal, from_moments("lognormal", mean, cov), inputs),
    }
    sample = Sample(
        **vars(summary),
        name=name,
        factor=factor,
        error=tolerance.standard_error(mean * cov, summary.count, factor),
        is_small_wood=inputs.material == "wood" and summary.count < WOOD_RANKS.stop,
        is_normal_safe=cov < WIDEST_NORMAL_COV and inputs.exclusion_limit > LOWEST_NORMAL_LIMIT,
        count_for_rank=tolerance.count_for_rank(inputs.exclusion_limit, inputs.confidence),
        limits=MappingProxyType(limits),
    )
    return _recommended(sample)


def from_values(name: str, strengths: Array, inputs: StudyInputs) -> Sample:
    values, fraction = np.sort(strengths), inputs.exclusion_limit
    summary = Summary(count=len(values), mean=float(values.mean()), cov=float(values.std(ddof=1) / values.mean()))
    sample, logs, weibull = from_summary(name, summary, inputs), np.log(values), tolerance.fit_weibull(values)
    lognormal = Lognormal(float(logs.mean()), float(logs.std(ddof=1)))
    rank = tolerance.limit_rank(len(values), fraction, inputs.confidence)
    shifted = tolerance.fit_shifted_weibull(values) if len(values) >= FEWEST_FOR_THREE_PARAMETERS else None
    limits = {
        "normal": sample.limits["normal"],
        "lognormal": _limit(math.exp(lognormal.log_mean - sample.factor * lognormal.log_deviation), lognormal, inputs),
        "lognormal-moments": sample.limits["lognormal-moments"],
        "weibull": _limit(tolerance.weibull_limit(values, weibull, fraction, inputs.confidence), weibull, inputs),
        "nonparametric": Limit(float(values[rank - 1]) if rank else math.nan),
        "weibull-point": Limit(float(weibull.quantile(fraction))),
        "weibull-3-point": Limit(shifted[1] + float(shifted[0].quantile(fraction)) if shifted else math.nan),
    }
    for family, fit in _fits(limits).items():
        statistic, p_value = tolerance.anderson_darling(fit.to_standard(values), family)
        is_tried = len(values) >= FEWEST_FOR_FIT_TEST
        limits[family] = replace(limits[family], statistic=statistic, p_value=p_value if is_tried else None)
    sample = replace(sample, limits=MappingProxyType(limits), values=values, rank=rank, weibull_shape=weibull.shape)
    return _recommended(sample)


def _limit(strength: float, fit: Distribution, inputs: StudyInputs) -> Limit:
    below = float(special.ndtr(fit.to_standard(np.array(inputs.design_value)))) if inputs.design_value else None
    return Limit(strength, fit, below_design=below)


def _fits(limits: Mapping[str, Limit]) -> dict[str, Distribution]:
    """By family. Without the values, the lognormal is the one by moments."""
    found = {family: limits.get(family) or limits.get(f"{family}-moments") for family in FAMILIES}
    return {family: limit.fit for family, limit in found.items() if limit and limit.fit}


def _recommended(sample: Sample) -> Sample:
    """The sample with its choice of limit, by section 4.4.2.1 of the manual."""
    limits = sample.limits
    has_rank = "nonparametric" in limits and limits["nonparametric"].is_usable
    if sample.is_small_wood and has_rank and sample.count in WOOD_RANKS:
        return replace(sample, choice="nonparametric", reason="wood")
    if sample.is_normal_safe and limits["normal"].is_usable:
        return replace(sample, choice="normal", reason="safe untried" if limits["normal"].p_value is None else "safe")
    if sample.values is None:
        return replace(sample, choice="lognormal-moments", reason="no values")
    # Tests that cannot tell two tails apart do not justify the bolder one.
    others = sorted(("lognormal", "weibull"), key=lambda name: limits[name].strength)
    if fitting := [name for name in others if limits[name].is_usable]:
        reason: Reason = "both fit" if len(fitting) > 1 else "one fits"
        return replace(sample, choice=fitting[0], reason="untried" if limits[fitting[0]].p_value is None else reason)
    if has_rank:
        return replace(sample, choice="nonparametric", reason="rank")
    return replace(sample, choice=others[0], reason="none fits")


def plots_of(sample: Sample) -> Plots:
    fits, values, spread, curves = _fits(sample.limits), sample.values, sample.mean * sample.cov, {}
    low, high = max(sample.mean - 3.5 * spread, 1e-3 * sample.mean), sample.mean + 3.5 * spread
    if values is not None:
        low, high = min(low, values[0]), max(high, values[-1])
        # Blom's positions. A large sample keeps points evenly along the axis, so its tails stay whole.
        scores = special.ndtri((np.arange(sample.count) + 0.625) / (sample.count + 0.25))
        kept = np.unique(np.searchsorted(scores, np.linspace(scores[0], scores[-1], MOST_POINTS)))
        curves["poles"] = np.array([values, scores])[:, kept if sample.count > MOST_POINTS else slice(None)]
        grid = np.linspace(scores[0] - 0.4, scores[-1] + 0.4, 30)
        curves |= {family: np.array([fit.from_standard(grid), grid]) for family, fit in fits.items()}
    levels = np.linspace(low, high, 80)
    densities = {family: np.array([levels, fit.density(levels)]) for family, fit in fits.items()}
    return Plots(densities=MappingProxyType(densities), scores=MappingProxyType(curves))
