"""Inputs and presets of `code-reliability`."""

from __future__ import annotations

from typing import Annotated

from engine.fields.base import Choice, among
from engine.forms.design import DESIGN_MRI, WIND_COVS, Design, steel, wood
from engine.forms.sampling import max_samples_field, seed_field, target_cov_field
from engine.inputs.model import Inputs, Preset, Rows

METHODS = {
    "integration": "Integration (exact)",
    "monte-carlo": "Monte Carlo",
    "importance-sampling": "Importance sampling",
    "form": "FORM (approximate)",
}
SAMPLING_METHODS = ("monte-carlo", "importance-sampling")
_WHEN_SAMPLING = among("method", *SAMPLING_METHODS)


class StudyInputs(Inputs):
    designs: Annotated[
        tuple[Design, ...],
        Rows(
            "Designs",
            "Add a row for each design of your own. The others are compared with the first.",
            model=Design,
            most=100,
            unique="name",
        ),
    ]
    wind_covs: Annotated[tuple[float, ...], WIND_COVS] = (0.1, 0.15, 0.2, 0.25, 0.3)
    design_mri: Annotated[float, DESIGN_MRI] = 50
    method: Annotated[
        str,
        Choice(
            "Method",
            "Integration is exact and instant. The others are for checking it, or for repeating a published study.",
            options=METHODS,
            group="Method",
            more=True,
        ),
    ] = "integration"
    target_cov: Annotated[float, target_cov_field(_WHEN_SAMPLING)] = 0.01
    max_samples: Annotated[int, max_samples_field(_WHEN_SAMPLING)] = 100_000_000
    seed: Annotated[int, seed_field(_WHEN_SAMPLING)] = 1


# The code's own design, for the user's to be compared with.
STARTING_INPUTS = {"designs": [wood("Grade C wood, 1997", 1.75, 0.85)]}
_WOOD_C, _STEEL_C = wood("Wood, Grade C", 1.75, 0.85), steel("Steel, Grade C", 2.2, 1.0)
PRESETS = (
    Preset(
        "1997 NESC Grades B and C (Dagher, Table 2)",
        {"designs": [_WOOD_C, _STEEL_C, wood("Wood, Grade B", 2.5, 0.65), steel("Steel, Grade B", 2.5, 1.0)]},
    ),
    Preset(
        "AISI proposal for Grade C (Dagher, Table 3)",
        {"designs": [_WOOD_C, _STEEL_C, wood("Wood, AISI", 1.3, 0.625), steel("Steel, AISI", 1.3, 1.0)]},
    ),
    Preset(
        "Dagher's proposal for Grade C (Table 8)",
        {"designs": [_WOOD_C, steel("Steel, 5% limit", 1.75, 1.08), steel("Steel, 1/3000", 1.75, 1.31, 0.000333)]},
    ),
)
