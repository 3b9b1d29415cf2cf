"""What the report says of the fleet's check against the NESC."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.forms.nesc import CODE_MRI
from engine.models.risk.report import in_both_systems
from engine.reporting.formats import Prose
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.screening import Fleet
from engine.studies.fleet_risk.report.naming import named_poles
from engine.studies.fleet_risk.solve.code_check import CodeCheck


def warnings(inputs: StudyInputs, fleet: Fleet, found: CodeCheck) -> Iterator[str]:
    if len(failing := np.flatnonzero(found.fails)):
        worst = failing[np.argsort(-found.utilisation[failing], kind="stable")]
        names = named_poles(fleet, fleet.positions[worst])
        overloaded, unmended = (
            fleet.count[mask].sum() for mask in (found.utilisation > 1, found.fails & ~found.new_passes)
        )
        yield (
            f"NESC Grade {inputs.grade} is not met by {fleet.count[failing].sum():,.0f} of the poles: {names}. Of "
            f"those, {overloaded:,.0f} would fail even if sound."
        ) + (
            f" At {unmended:,.0f} the new pole would fail too: it needs a heavier class, stronger guys or less load."
        ) * bool(unmended)
    if found.is_tall.any() and not inputs.ice:
        yield (
            f"Rule 250D applies to {fleet.count[found.is_tall].sum():,.0f} tall poles, and is not checked. Enter the "
            "site's ice, if it has any."
        )


def method(inputs: StudyInputs, fleet: Fleet) -> Iterator[Prose]:
    if inputs.district is None:
        return
    yield in_both_systems(
        f"Each pole is checked under NESC Rule 250B, Grade {inputs.grade}, with the study's Section and P-delta. One "
        f"that reaches {{}} is also checked under Rules 250C and 250D, in the site's {CODE_MRI}-year wind and ice. The "
        "factors are second-hand, and Grade B's strength factors are unchecked. Wood is rated on its mean strength, "
        "and other materials on their 5th percentile. The model factor and the load's scatter play no part.",
        ("60 ft", "18.3 m"),
    )
    yield (
        "A pole fails if it is overloaded when sound, by however little and whatever its age: an older edition that "
        "it was built to is not considered. It also fails if its measured strength is under the required strength, or "
        "under 2/3 of that for wood (second-hand). Decay that has only been estimated fails no pole, which errs on the "
        "unsafe side."
    )
    if fleet.is_guyed.any():
        yield (
            "A guyed pole is checked as in Pole loading, with the guys' and anchors' own factors, at a few "
            "spans, angles and winds between which the rest are interpolated. Open one that is near the "
            "limit to check it directly."
        )
