"""Everything that one run of `fleet-risk` found, and the formats that it is shown in."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from engine.basics.arrays import Array, Indices
from engine.reporting.formats import Format
from engine.reporting.report import Labels
from engine.studies.fleet_risk.model import FleetModel
from engine.studies.fleet_risk.planning import Policy
from engine.studies.fleet_risk.solving import Risks

TOLERANCE = 0.02  # Of the tabulated probabilities, against direct quadrature.
PROBABILITY, EXPECTED, MONEY = Format("scientific", 2), Format("significant", 3), Format("significant", 3)
AGE = Format(digits=3, suffix="years")


@dataclass(frozen=True)
class Results:
    model: FleetModel
    reasons: Labels  # For each row of the inventory. Empty if it ran.
    risks: Risks
    consequence: Array | None
    order: Indices  # Of the poles, from the first to replace.
    policies: list[Policy]  # Doing nothing, then any plan and oldest first.
    new_annual: Array | None  # With a plan, the first year's pf of the pole that would replace each.
    checked: int  # How many poles were also solved directly.
    largest_difference: float

    def column(self, key: str, poles: Any) -> Any:
        """One of the inventory's, for these poles."""
        return self.model.inputs.inventory.columns[key][self.model.fleet.positions[poles]]
