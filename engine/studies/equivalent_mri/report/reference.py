"""How a design stands against the reference storm, with any factors on that storm."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from engine.basics.arrays import Array
from engine.reporting.formats import Format
from engine.reporting.measures import SHOWN_MRI
from engine.studies.equivalent_mri.inputs import StudyInputs


def factors_in_words(inputs: StudyInputs) -> str:
    """Empty where no factor changes the reference storm."""
    has_ice = any(site.ice for site in inputs.all_sites)
    factors = (("wind load", inputs.reference_wind_factor), ("ice", inputs.reference_ice_factor if has_ice else 1))
    return " and ".join(f"{name} × {factor:g}" for name, factor in factors if factor != 1)


def margins(inputs: StudyInputs, columns: Mapping[str, Array]) -> Array:
    """Under 1 where a case falls short, and NaN where that is not known.

    A factored storm has no one MRI, so it is compared by its moment.
    """
    if not factors_in_words(inputs):
        return columns["equivalent_mri"].ravel() / inputs.reference_mri
    # Either storm can show a shortfall while the other lies past the end of a table.
    least = np.fmin(columns["wind_ratio"], columns["ice_ratio"])
    return np.where(least < 1, least, columns["moment_ratio"]).ravel()


def mri_format(inputs: StudyInputs, mri: float) -> Format:
    """With enough digits that the MRI does not round to the other side of the reference."""
    for digits in range(SHOWN_MRI.digits, 10):
        if (float(f"{mri:.{digits}g}") < inputs.reference_mri) == (mri < inputs.reference_mri):
            break
    return Format("significant", digits, suffix=SHOWN_MRI.suffix)
