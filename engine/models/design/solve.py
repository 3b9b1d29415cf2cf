"""Dagher's model of a pole under wind. Speeds are multiples of the mean annual maximum, so nothing has a unit."""

from __future__ import annotations

from scipy import special

from engine.forms.design import Design
from engine.probability.distributions import from_moments, gumbel_from_moments
from engine.probability.interference import Interference


def design_load(wind_cov: float, design_mri: float) -> float:
    """V_MRI², the square of the speed that is exceeded once in `design_mri` years on average."""
    return float(gumbel_from_moments(1.0, wind_cov).exceeded_with(1 / design_mri)) ** 2


def nominal_over_mean(distribution: str, strength_cov: float, exclusion_limit: float) -> float:
    return float(from_moments(distribution, 1.0, strength_cov).quantile(exclusion_limit))


def pole_under_wind(distribution: str, mean: float, strength_cov: float, wind_cov: float) -> Interference:
    return Interference(from_moments(distribution, mean, strength_cov), gumbel_from_moments(1.0, wind_cov))


def designed_pole(design: Design, wind_cov: float, design_mri: float) -> Interference:
    """The pole that just meets the code: its nominal strength is Rn = LF·V_MRI² / SF (Dagher)."""
    nominal = design.load_factor * design_load(wind_cov, design_mri) / design.strength_factor
    mean = nominal / nominal_over_mean(design.distribution, design.strength_cov, design.exclusion_limit)
    return pole_under_wind(design.distribution, mean, design.strength_cov, wind_cov)


def negative_strength_probability(distribution: str, strength_cov: float) -> float:
    """The floor under pf: a normal strength is below zero this often, however large its mean."""
    return float(special.ndtr(-1 / strength_cov)) if distribution == "normal" else 0.0
