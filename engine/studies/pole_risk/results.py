"""Everything that one run of `pole-risk` found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.models.sampling.solve import History
from engine.probability.risk.demand import Demand
from engine.probability.risk.quadrature import Outlook
from engine.studies.pole_risk.model import PoleModel, RuleCheck

STANDARD_ERRORS = 4.0  # How far the simulation may lie from the quadrature by chance.
GRID_ERROR = 0.01


def beta_of(probability: Any) -> Any:
    return -special.ndtri(probability)


def first_year_under(target_beta: float, outlook: Outlook) -> int | None:
    is_under = beta_of(outlook.annual) < target_beta
    return int(np.argmax(is_under)) + 1 if is_under.any() else None


@dataclass(frozen=True)
class NewPole:
    pole_class: str
    capacity: float
    outlook: Outlook
    utilisation: float | None  # The worst under the NESC rules that apply.
    meets_target: bool

    @property
    def is_acceptable(self) -> bool:
        return self.meets_target and (self.utilisation or 0.0) <= 1


@dataclass(frozen=True)
class Results:
    model: PoleModel
    demands: list[Demand]
    outlook: Outlook
    present_strength: float  # The mean share left today.
    breaking: dict[str, tuple[float, float]]  # Wind or ice -> the level that breaks it when new, and today.
    rules: list[RuleCheck]
    new_poles: list[NewPole]  # Lightest first.
    replacement: str | None  # The class that the costs assume. None is a pole like this one.
    waiting_costs: Array | None  # Of replacing it at the start of each year, far past the study's last.
    history: History | None

    @property
    def lightest(self) -> NewPole | None:
        return next((pole for pole in self.new_poles if pole.meets_target), None)

    @property
    def recommended(self) -> NewPole | None:
        return next((pole for pole in self.new_poles if pole.is_acceptable), None)

    @property
    def target_year(self) -> int | None:
        return first_year_under(self.model.inputs.target_beta, self.outlook)

    @property
    def least_cost_year(self) -> int | None:
        """None without costs, or if waiting past the last year is as cheap."""
        costs = self.waiting_costs
        if costs is None or costs[self.model.inputs.years :].min() <= 1e-6 * (
            self.model.inputs.replacement_cost or 0.0
        ):
            return None
        return int(np.argmin(costs)) + 1

    @property
    def is_contradicted(self) -> bool:
        if self.history is None:
            return False
        check, exact = self.history.estimates[-1], self.outlook.cumulative[-1]
        if check.probability is None or check.cov > 0.1:
            return False
        return bool(abs(check.probability - exact) > exact * (STANDARD_ERRORS * check.cov + GRID_ERROR))
