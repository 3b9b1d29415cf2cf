"""The reliability of each option of a `concrete-pole` study, and what it costs."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.mechanics.concrete.pole import ConcretePole
from engine.probability.system import union_bounds
from engine.studies.concrete_pole.inputs import StudyInputs
from engine.studies.concrete_pole.inputs.rows import VARIABLES
from engine.studies.concrete_pole.solve.search import Solved
from engine.studies.concrete_pole.solve.states import State


@dataclass(frozen=True)
class Profile:
    """One limit state down one pole. A state of the whole pole has one station, which is NaN."""

    name: str
    state: State
    stations: Array
    solved: Solved

    @property
    def worst(self) -> int:
        """The place of the lowest β, or of one that is not known."""
        return int(np.argmin(self.solved.beta))

    @property
    def beta(self) -> float:
        return float(self.solved.beta[self.worst])

    def every_direction(self) -> Array:
        """With a column for each of `VARIABLES`."""
        directions = np.zeros((len(self.stations), len(VARIABLES)))
        directions[:, [list(VARIABLES).index(name) for name in self.state.variables]] = self.solved.directions
        return directions


@dataclass
class Design:
    inputs: StudyInputs
    pole: ConcretePole
    initial_cost: float | None
    value: float | None = None  # Of the swept input.
    profiles: dict[str, Profile] = field(default_factory=dict)

    @property
    def governing(self) -> Profile:
        profiles = list(self.profiles.values())
        return profiles[int(np.argmin([profile.beta for profile in profiles]))]

    def bounds(self, names: list[str]) -> tuple[float, float]:
        """On the chance that the pole fails anywhere, in any of these states."""
        betas = np.concatenate([self.profiles[name].solved.beta for name in names])
        directions = np.vstack([self.profiles[name].every_direction() for name in names])
        if not math.isfinite(betas.min()):
            return (float(special.ndtr(-betas.min())),) * 2
        return union_bounds(betas[np.isfinite(betas)], directions[np.isfinite(betas)])

    def annual_probability(self, name: str) -> float:
        """From the state's worst station: 1 - (1 - pf)^(1/period)."""
        return -math.expm1(special.log_ndtr(self.profiles[name].beta) / self.inputs.period)

    @property
    def expected_cost(self) -> float | None:
        """Eq. 3.13: the initial cost, and the present value of each loss times its annual pf."""
        if self.initial_cost is None:
            return None
        yearly = sum(row.loss * self.annual_probability(row.limit_state) for row in self.inputs.losses)
        return self.initial_cost + yearly * present_value_factor(self.inputs)


def present_value_factor(inputs: StudyInputs) -> float:
    """Σ((1 + inflation)/(1 + interest))ᵗ over the design life, with each loss at the end of its year."""
    ratio = (1 + (inputs.inflation_rate or 0.0)) / (1 + (inputs.interest_rate or 0.0))
    return sum(ratio**year for year in range(1, (inputs.design_life or 0) + 1))


def implied_beta(inputs: StudyInputs) -> float | None:
    """Eq. 3.17 and 3.18: Φ⁻¹(1 - √(premium/(factor × loss))). None if the premium exceeds every loss."""
    share = (inputs.cost_premium or 0.0) / (present_value_factor(inputs) * sum(row.loss for row in inputs.losses))
    return -float(special.ndtri(math.sqrt(share))) if 0 < share < 1 else None


def cheapest(options: list[Design], target: float | None = None) -> Design | None:
    costed = [
        option
        for option in options
        if option.expected_cost is not None and option.governing.beta >= (-math.inf if target is None else target)
    ]
    return min(costed, key=lambda option: option.expected_cost or 0.0, default=None)
