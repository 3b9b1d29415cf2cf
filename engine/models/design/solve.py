"""Dagher's model of a pole under wind. Speeds are multiples of the mean annual maximum, so nothing has a unit."""

from __future__ import annotations

from collections.abc import Iterable

from scipy import special

from engine.basics.errors import listed
from engine.forms.design import Design
from engine.probability.distributions import from_moments, gumbel_from_moments
from engine.probability.interference import Interference

MODEL_NOTES = (
    "The annual maximum wind speed V is Gumbel, with mean 1 and scale = COV·√6/π. The load on the pole is V².",
    "The nominal strength is Rn = LF·V_MRI²/SF, where V_MRI is the speed exceeded with probability 1/MRI in a year. "
    "Rn is the quantile of the strength R at the exclusion limit.",
    "The annual failure probability is pf = P(R < V²), and the reliability index is β = −Φ⁻¹(pf).",
)
SOURCE_NOTE = (
    'Source: H. J. Dagher, "Reliability of Poles in NESC Grade C Construction". The paper simulated with rounded '
    "constants and printed one or two digits, so its figures differ from exact ones. The NESC factors in the presets "
    "are the paper's, from the 1997 edition."
)
CAVEAT = (
    "These probabilities are relative measures for comparing designs. They assume new poles, with each year's "
    "strongest wind square to the line."
)
# Beyond this, more than 3 in 100,000 Gumbel speeds are negative.
WIDEST_PHYSICAL_WIND_COV = 0.44


def design_load(wind_cov: float, design_mri: float) -> float:
    return float(gumbel_from_moments(1.0, wind_cov).exceeded_with(1 / design_mri)) ** 2


def nominal_over_mean(distribution: str, strength_cov: float, exclusion_limit: float) -> float:
    return float(from_moments(distribution, 1.0, strength_cov).quantile(exclusion_limit))


def mean_strength(design: Design, wind_cov: float, design_mri: float) -> float:
    nominal = design.load_factor * design_load(wind_cov, design_mri) / design.strength_factor
    return nominal / nominal_over_mean(design.distribution, design.strength_cov, design.exclusion_limit)


def pole_under_wind(distribution: str, mean: float, strength_cov: float, wind_cov: float) -> Interference:
    return Interference(from_moments(distribution, mean, strength_cov), gumbel_from_moments(1.0, wind_cov))


def designed_pole(design: Design, wind_cov: float, design_mri: float) -> Interference:
    mean = mean_strength(design, wind_cov, design_mri)
    return pole_under_wind(design.distribution, mean, design.strength_cov, wind_cov)


def negative_strength_probability(distribution: str, strength_cov: float) -> float:
    """The floor under pf: a normal strength is below zero this often, however large its mean."""
    return float(special.ndtr(-1 / strength_cov)) if distribution == "normal" else 0.0


def wind_warnings(wind_covs: Iterable[float]) -> list[str]:
    wide = [f"{cov:g}" for cov in wind_covs if cov > WIDEST_PHYSICAL_WIND_COV]
    if not wide:
        return []
    return [
        f"A wind COV of {listed(wide)} is far above the usual 0.10 to 0.30. The Gumbel model then gives some "
        "negative speeds, which count as load like any other."
    ]
