"""Everything that one run of `service-life` found, and the formats that it is shown in."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from engine.reporting.formats import Format
from engine.studies.service_life.fitting import GroupFit
from engine.studies.service_life.inputs import StudyInputs
from engine.studies.service_life.planning import Outlook, Plan

RUN_TO_FAILURE = "run to failure"
ALL_GROUPS = "All groups"
MOST_GROUPS_CHARTED = 12

YEARS = Format("decimals", 1, suffix="years")
AGE = Format(digits=6, suffix="years")
SHAPE = Format("decimals", 2)
SHARE = Format("percent", 1)
POLES = Format("decimals", 0)
EXPECTED = Format("significant", 3)
MONEY = Format("significant", 3)
FINE = Format("decimals", 4)
P_VALUE = Format("significant", 2)


@dataclass(frozen=True)
class Results:
    inputs: StudyInputs
    fits: list[GroupFit]
    plans: dict[str, Plan]  # By name, for the groups that have a fit.
    groups_p_value: float | None
    tallies: dict[str, float]

    def planned(self) -> Iterator[tuple[GroupFit, Plan]]:
        return ((fit, self.plans[fit.group.name]) for fit in self.fits if fit.group.name in self.plans)

    def outlooks(self) -> list[tuple[str, Outlook, Outlook]]:
        """Run-to-failure and planned outlooks by name. Their total comes first where there are several."""
        each = [(name, plan.unplanned, plan.planned) for name, plan in self.plans.items()]
        if len(each) < 2:
            return each
        return [
            (ALL_GROUPS, Outlook.total([item[1] for item in each]), Outlook.total([item[2] for item in each])),
            *each,
        ]
