"""The limits that one sample of strengths gives, and which of them to use."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.probability import tolerance
from engine.probability.distributions import Distribution, Lognormal, Normal, from_moments
from engine.studies.nominal_strength.inputs import StudyInputs

REJECTED_BELOW = 0.05
FEWEST_FOR_FIT_TEST = 8
FEWEST_FOR_THREE_PARAMETERS = 10
# The manual's bounds on the normal distribution, and on its preference for ranks with wood.
WIDEST_NORMAL_COV, LOWEST_NORMAL_LIMIT = 0.3, 0.01
WOOD_RANKS = range(21, 100)


@dataclass
class Limit:
    strength: float | None
    remark: str = ""
    fit: Distribution | None = None
    statistic: float | None = None  # Anderson-Darling.
    p_value: float | None = None
    below_design: float | None = None

    @property
    def is_usable(self) -> bool:
        return (
            self.strength is not None and self.strength > 0 and (self.p_value is None or self.p_value >= REJECTED_BELOW)
        )


@dataclass
class Sample:
    name: str
    count: int
    mean: float
    cov: float
    factor: float
    values: Array | None = None  # Sorted.
    limits: dict[str, Limit] = field(default_factory=dict)
    choice: str = ""
    reason: str = ""

    @property
    def nominal(self) -> float | None:
        return self.limits[self.choice].strength if self.choice else None

    @property
    def error(self) -> float:
        return tolerance.standard_error(self.mean * self.cov, self.count, self.factor)


def from_summary(name: str, count: int, mean: float, cov: float, inputs: StudyInputs) -> Sample:
    sample = Sample(name, count, mean, cov, tolerance.k_factor(count, inputs.exclusion_limit, inputs.confidence))
    normal = mean * (1 - sample.factor * cov)
    sample.limits = {
        "normal": Limit(
            normal if normal > 0 else None, "mean − K·sd" if normal > 0 else "below zero", Normal(mean, mean * cov)
        ),
        "lognormal-moments": Limit(
            tolerance.lognormal_from_moments(mean, cov, sample.factor),
            "Eq. 4-8 and 4-9",
            from_moments("lognormal", mean, cov),
        ),
    }
    return _finish(sample, inputs)


def from_values(name: str, strengths: Array, inputs: StudyInputs) -> Sample:
    values, fraction = np.sort(strengths), inputs.exclusion_limit
    sample = from_summary(name, len(values), float(values.mean()), float(values.std(ddof=1) / values.mean()), inputs)
    logs, weibull = np.log(values), tolerance.fit_weibull(values)
    lognormal = Lognormal(float(logs.mean()), float(logs.std(ddof=1)))
    rank = tolerance.limit_rank(len(values), fraction, inputs.confidence)
    shifted = tolerance.fit_shifted_weibull(values) if len(values) >= FEWEST_FOR_THREE_PARAMETERS else None
    needed = f"needs {tolerance.count_for_rank(fraction, inputs.confidence):,} tests"
    sample.values = values
    sample.limits = {
        "normal": sample.limits["normal"],
        "lognormal": Limit(
            math.exp(lognormal.log_mean - sample.factor * lognormal.log_deviation), "the same on logarithms", lognormal
        ),
        "lognormal-moments": sample.limits["lognormal-moments"],
        "weibull": Limit(
            tolerance.weibull_limit(values, weibull, fraction, inputs.confidence),
            f"Lawless; shape {weibull.shape:.3g}",
            weibull,
        ),
        "nonparametric": Limit(float(values[rank - 1]), f"rank {rank:,} of {len(values):,}")
        if rank
        else Limit(None, needed),
        "weibull-point": Limit(float(weibull.quantile(fraction)), "Eq. 4-11; no confidence"),
        "weibull-3-point": (
            Limit(shifted[1] + float(shifted[0].quantile(fraction)), "Eq. 4-11; no confidence")
            if shifted
            else Limit(None, "no three-parameter fit")
        ),
    }
    for family in ("normal", "lognormal", "weibull"):
        limit = sample.limits[family]
        assert limit.fit is not None
        limit.statistic, p_value = tolerance.anderson_darling(limit.fit.to_standard(values), family)
        limit.p_value = p_value if len(values) >= FEWEST_FOR_FIT_TEST else None
    return _finish(sample, inputs)


def _finish(sample: Sample, inputs: StudyInputs) -> Sample:
    for limit in sample.limits.values():
        if limit.fit and inputs.design_value:
            limit.below_design = float(special.ndtr(limit.fit.to_standard(np.array(inputs.design_value))))
    sample.choice, sample.reason = _recommend(sample, inputs)
    return sample


def _recommend(sample: Sample, inputs: StudyInputs) -> tuple[str, str]:
    """Follows section 4.4.2.1 of the manual."""
    limits = sample.limits
    has_rank = "nonparametric" in limits and limits["nonparametric"].is_usable
    is_small_wood = inputs.material == "wood" and sample.count < WOOD_RANKS.stop
    if is_small_wood and has_rank and sample.count in WOOD_RANKS:
        return "nonparametric", "The manual prefers the rank method for under 100 tests of wood."
    opening = "The rank method, which the manual prefers for wood, needs more tests or their values. " * is_small_wood
    is_normal_safe = sample.cov < WIDEST_NORMAL_COV and inputs.exclusion_limit > LOWEST_NORMAL_LIMIT
    if is_normal_safe and limits["normal"].is_usable:
        evidence = (
            "the tests do not contradict it" if limits["normal"].p_value is not None else "its fit could not be tested"
        )
        return "normal", f"{opening}The normal is safe at a COV under 30% and a limit above 1%, and {evidence}."
    opening += (
        "The normal fits poorly or falls below zero"
        if is_normal_safe
        else "The normal is not safe at this COV or limit"
    )
    if sample.values is None:
        return "lognormal-moments", f"{opening}, and without the values only the lognormal can replace it."
    if fitting := [name for name in ("lognormal", "weibull") if limits[name].is_usable]:
        # Tests that cannot tell two tails apart do not justify the bolder one.
        name = min(fitting, key=lambda name: limits[name].strength or 0.0)
        why = "the lower of the two others, which both fit" if len(fitting) > 1 else "the one that fits"
        if limits[name].p_value is None:
            why = "the lower of the two others, though the tests are too few to try either fit"
        return name, f"{opening}. The {name.replace('weibull', 'Weibull')} is {why}."
    if has_rank:
        return "nonparametric", f"{opening}, and no other distribution fits, so the rank method is used."
    name = min(("lognormal", "weibull"), key=lambda name: limits[name].strength or 0.0)
    return (
        name,
        f"{opening}, no other distribution fits, and there are too few tests for a rank. This is the lower of the "
        "others.",
    )
