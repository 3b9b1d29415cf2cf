"""Solves for the strength factors of `factor-calibration`."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from engine.basics.arrays import Array
from engine.basics.errors import UserError
from engine.basics.stepping import Solving, Stage
from engine.forms.design import Design
from engine.models.design import solve as model
from engine.probability.interference import LARGEST_BETA
from engine.studies.factor_calibration.inputs import StudyInputs

# The search covers mean strengths from this many times below the mean wind's load to this many times above.
WIDEST_MEAN = 1e9


@dataclass(frozen=True)
class Results:
    target_betas: Array  # Annual, for each wind COV.
    target_pfs: Array
    factors: Array  # By strength COV, exclusion limit and wind COV. NaN where no factor reaches the target.
    below_zero: tuple[float, ...]  # For each strength COV, the chance of a negative strength.


def solve(inputs: StudyInputs) -> Solving[Results]:
    """The mean strength fixes pf, so one root serves every exclusion limit: SF = LF·V_MRI² / Rn."""
    targets = np.array([_target_beta(inputs.aim, wind_cov, inputs.design_mri) for wind_cov in inputs.wind_covs])
    factors = np.empty((len(inputs.strength_covs), len(inputs.exclusion_limits), len(targets)))
    for row, cov in enumerate(inputs.strength_covs):
        shares = [model.nominal_over_mean(inputs.distribution, cov, limit) for limit in inputs.exclusion_limits]
        for layer, wind_cov in enumerate(inputs.wind_covs):
            yield Stage((row + layer / len(targets)) / len(factors), "calibrating", (cov, wind_cov))
            nominal = np.array(shares) * _mean_strength_for(targets[layer], inputs.distribution, cov, wind_cov)
            factors[row, :, layer] = inputs.load_factor * model.design_load(wind_cov, inputs.design_mri) / nominal
    below_zero = tuple(model.negative_strength_probability(inputs.distribution, cov) for cov in inputs.strength_covs)
    return Results(target_betas=targets, target_pfs=special.ndtr(-targets), factors=factors, below_zero=below_zero)


def _target_beta(aim: Design | float, wind_cov: float, design_mri: float) -> float:
    if not isinstance(aim, Design):
        return aim
    beta = model.designed_pole(aim, wind_cov, design_mri).exact_beta()
    if abs(beta) > LARGEST_BETA:
        raise UserError(
            f"reference: at a wind COV of {wind_cov:g} its failure probability is too close to "
            f"{0 if beta > 0 else 1} to compute. Check its factors and COV."
        )
    return beta


def _mean_strength_for(beta: float, distribution: str, strength_cov: float, wind_cov: float) -> float:
    """The mean strength that reaches β, or NaN where none does."""

    def excess(log_mean: float) -> float:
        pole = model.pole_under_wind(distribution, math.exp(log_mean), strength_cov, wind_cov)
        return min(max(pole.exact_beta(), -2 * LARGEST_BETA), 2 * LARGEST_BETA) - beta

    reach = math.log(WIDEST_MEAN)
    if not excess(-reach) < 0 < excess(reach):
        return math.nan
    return math.exp(optimize.brentq(excess, -reach, reach, xtol=1e-11))
