"""FORM at every station of every option, for one limit state."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass
from functools import reduce

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.mechanics.concrete.pole import ConcretePole
from engine.probability.form import LimitState, search
from engine.studies.concrete_pole.solve.states import Margin, State, stacked

# Farther out, a normal size or strength passes through zero and the formulas mean nothing.
REACH = 20.0
STORM = 5.0  # A second search starts in a storm, which may lead to a nearer design point.
PROBLEMS_AT_ONCE, WHOLE_POLES_AT_ONCE = 500, 8


@dataclass(frozen=True)
class Solved:
    """One entry for each problem. β is ±inf where g keeps its sign within reach, and NaN where FORM failed."""

    beta: Array
    directions: Array

    def _where(self, is_other: Mask, other: Solved) -> Solved:
        directions = np.where(is_other[:, None], other.directions, self.directions)
        return Solved(beta=np.where(is_other, other.beta, self.beta), directions=directions)

    def higher(self, other: Solved) -> Solved:
        """An unknown β gives way, since the other is then a safe bound."""
        return self._where((other.beta > self.beta) | np.isnan(self.beta), other)

    def lower(self, other: Solved) -> Solved:
        """An unknown β stays unknown, since it might be the lower."""
        return self._where((other.beta < self.beta) | np.isnan(other.beta), other)


def solve_margin(state: State, margin: Margin, pole: ConcretePole, stations: Array) -> Generator[object, None, Solved]:
    """Searches from the median point and from a storm, and keeps the nearer design point."""
    count, size = len(stations), len(state.variables)
    starts, owners = np.zeros((2 * count, size)), np.tile(np.arange(count), 2)
    starts[count:] = [STORM * (name == "wind") - 3.0 * (name == "concrete_strength") for name in state.variables]

    def narrow(live: Indices) -> LimitState:
        return state.limit_state(margin, pole[owners[live]], stations[owners[live]])

    found = yield from search(narrow(np.arange(2 * count)), starts, narrow, reach=REACH)
    with np.errstate(all="ignore"):
        at_median = state.limit_state(margin, pole, stations)(starts[:count])
    distances = np.where(found.beta * np.tile(at_median, 2) >= 0, np.abs(found.beta), np.inf).reshape(2, count)
    best = found[np.argmin(distances, axis=0) * count + np.arange(count)]
    met_surface, is_solved = found.met_surface.reshape(2, count).any(axis=0), np.isfinite(distances.min(axis=0))
    beta = np.where(is_solved, best.beta, np.where(met_surface, np.nan, np.where(at_median > 0, np.inf, -np.inf)))
    return Solved(beta=beta, directions=np.where(is_solved[:, None], best.directions, np.nan))


def solve_state(state: State, poles: Sequence[ConcretePole], stations: Array) -> Generator[object, None, Solved]:
    """A mode's β is its margins' highest, which errs on the safe side. The state's is its modes' lowest."""
    batch, parts = WHOLE_POLES_AT_ONCE if state.is_whole_pole else PROBLEMS_AT_ONCE, []
    for first in range(0, len(poles), batch):
        pole, own, modes = stacked(poles[first : first + batch]), stations[first : first + batch], []
        for mode in state.modes:
            margins = []
            for margin in mode:
                margins.append((yield from solve_margin(state, margin, pole, stations=own)))
            modes.append(reduce(Solved.higher, margins))
        parts.append(reduce(Solved.lower, modes))
    return Solved(np.concatenate([part.beta for part in parts]), np.vstack([part.directions for part in parts]))
