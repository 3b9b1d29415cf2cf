"""What solving `concrete-pole` finds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array
from engine.mechanics.concrete.pole import ConcretePole
from engine.mechanics.concrete.standard import Rating
from engine.models.sampling.solve import History
from engine.probability.sampling import Estimate
from engine.studies.concrete_pole.inputs import StudyInputs
from engine.studies.concrete_pole.inputs.pole import Pressures


@dataclass(frozen=True, eq=False)
class Profile:
    """One limit state down one pole, with a row for each station and a column for each of `variables`."""

    name: str
    variables: tuple[str, ...]
    stations: Array  # m below the top. A state of the whole pole has one, which is NaN.
    betas: Array  # ±inf where g keeps its sign within reach, and NaN where FORM failed.
    probabilities: Array
    directions: Array  # Unit normals toward failure.
    factors: Array  # The design point over the mean.

    @property
    def is_whole_pole(self) -> bool:
        return bool(np.isnan(self.stations[0]))

    @property
    def worst(self) -> int:
        """The place of the lowest β, or of one that is not known."""
        return int(np.argmin(self.betas))

    @property
    def beta(self) -> float:
        return float(self.betas[self.worst])


@dataclass(frozen=True)
class Costs:
    initial: float
    expected: float | None = None  # None if no losses are given.
    annual_probabilities: tuple[float, ...] = ()  # For each loss.
    implied_beta: float | None = None  # None if there is no premium, or it exceeds every loss.


@dataclass(frozen=True)
class Design:
    """The pole as entered, or one option of the sweep."""

    inputs: StudyInputs
    pole: ConcretePole
    pressures: Pressures
    profiles: tuple[Profile, ...]  # In the order of `limit_states`.
    rating: Rating | None
    costs: Costs | None

    @property
    def governing(self) -> Profile:
        return self.profiles[int(np.argmin([profile.beta for profile in self.profiles]))]


@dataclass(frozen=True)
class Bounds:
    """On the chance that the pole fails anywhere, in any of these limit states. They share FORM's own error."""

    names: tuple[str, ...]
    low: float
    high: float
    sampled: Estimate | None  # None where FORM gave nothing to aim at.
    is_disputed: bool


@dataclass(frozen=True)
class Results:
    design: Design
    options: tuple[Design, ...]  # In the order of the sweep's rows.
    cheapest: int | None  # A place in `options`.
    cheapest_on_target: int | None  # Among those that meet a target β.
    scatter: tuple[tuple[str, str, float], ...]  # Each variable in use, with its distribution and COV.
    bounds: tuple[Bounds, ...]  # For the states of serviceability, and for those of collapse.
    rules: tuple[tuple[float, float, bool], ...]  # Each rule of IS 785: the value, its limit, and whether it is met.
    check: History | None  # The governing state, sampled.
    is_disputed: bool  # The check disagrees with FORM.
