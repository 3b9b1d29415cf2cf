"""Solves for the strength factors of `factor-calibration`."""

from __future__ import annotations

import math

import numpy as np
from scipy.optimize import brentq

from engine.basics.errors import UserError
from engine.models.design import solve as design_model
from engine.probability.interference import LARGEST_BETA
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Report
from engine.studies.factor_calibration.inputs import StudyInputs
from engine.studies.factor_calibration.report import build_report

# The search covers mean strengths from this many times below the mean wind's load to this many times above.
WIDEST_MEAN = 1e9


def run(inputs: StudyInputs) -> Work[Report]:
    """The mean strength fixes pf, so one root serves every exclusion limit: SF = LF·V_MRI² / Rn."""
    targets = [_target_beta(inputs, wind_cov) for wind_cov in inputs.wind_covs]
    factors = np.empty((len(inputs.strength_covs), len(inputs.exclusion_limits), len(targets)))
    for row, cov in enumerate(inputs.strength_covs):
        shares = [design_model.nominal_over_mean(inputs.distribution, cov, limit) for limit in inputs.exclusion_limits]
        for layer, wind_cov in enumerate(inputs.wind_covs):
            yield Progress(
                (row + layer / len(targets)) / len(factors), f"Strength COV {cov:g} at wind COV {wind_cov:g}"
            )
            nominal = np.array(shares) * _mean_strength_for(targets[layer], inputs.distribution, cov, wind_cov)
            factors[row, :, layer] = (
                inputs.load_factor * design_model.design_load(wind_cov, inputs.design_mri) / nominal
            )
    return build_report(inputs, targets, factors)


def _target_beta(inputs: StudyInputs, wind_cov: float) -> float:
    if inputs.target == "beta" and inputs.target_beta is not None:
        return inputs.target_beta
    assert inputs.reference is not None
    beta = design_model.designed_pole(inputs.reference, wind_cov, inputs.design_mri).exact_beta()
    if abs(beta) > LARGEST_BETA:
        raise UserError(
            f"reference: at a wind COV of {wind_cov:g} its failure probability is too close to "
            f"{0 if beta > 0 else 1} to compute. Check its factors and COV."
        )
    return beta


def _mean_strength_for(beta: float, distribution: str, strength_cov: float, wind_cov: float) -> float:
    """The mean strength that reaches β, or NaN where none does."""

    def excess(log_mean: float) -> float:
        pole = design_model.pole_under_wind(distribution, math.exp(log_mean), strength_cov, wind_cov)
        return min(max(pole.exact_beta(), -2 * LARGEST_BETA), 2 * LARGEST_BETA) - beta

    reach = math.log(WIDEST_MEAN)
    if not excess(-reach) < 0 < excess(reach):
        return math.nan
    return math.exp(brentq(excess, -reach, reach, xtol=1e-11))
