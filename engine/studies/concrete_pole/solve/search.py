"""FORM at every station of every option, for one limit state."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Array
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

    def where(self, is_other: NDArray[np.bool_], other: Solved) -> Solved:
        return Solved(
            np.where(is_other, other.beta, self.beta), np.where(is_other[:, None], other.directions, self.directions)
        )


def solve_margin(state: State, margin: Margin, pole: ConcretePole, stations: Array) -> Generator[object, None, Solved]:
    count, size = len(stations), len(state.variables)
    starts, owners = np.zeros((2 * count, size)), np.tile(np.arange(count), 2)
    starts[count:] = [STORM * (name == "wind") - 3.0 * (name == "concrete_strength") for name in state.variables]

    def narrow(live: NDArray[np.intp]) -> LimitState:
        return state.limit_state(margin, pole[owners[live]], stations[owners[live]])

    found = yield from search(narrow(np.arange(2 * count)), starts, narrow, REACH)
    with np.errstate(all="ignore"):
        at_median = state.limit_state(margin, pole, stations)(starts[:count])
    distances = np.where(found.beta * np.tile(at_median, 2) >= 0, np.abs(found.beta), np.inf).reshape(2, count)
    best = found[np.argmin(distances, axis=0) * count + np.arange(count)]
    unsolved = np.where(
        found.met_surface.reshape(2, count).any(axis=0), np.nan, np.where(at_median > 0, np.inf, -np.inf)
    )
    is_solved = np.isfinite(distances.min(axis=0))
    return Solved(np.where(is_solved, best.beta, unsolved), np.where(is_solved[:, None], best.directions, np.nan))


def solve_state(state: State, poles: Sequence[ConcretePole], stations: Array) -> Generator[object, None, Solved]:
    """A mode's β is its margins' highest, which errs on the safe side. The state's is its modes' lowest."""
    batch, parts = WHOLE_POLES_AT_ONCE if state.is_whole_pole else PROBLEMS_AT_ONCE, []
    for first in range(0, len(poles), batch):
        pole, lowest = stacked(poles[first : first + batch]), None
        for mode in state.modes:
            highest = None
            for margin in mode:
                solved = yield from solve_margin(state, margin, pole, stations[first : first + batch])
                highest = (
                    highest.where((solved.beta > highest.beta) | np.isnan(highest.beta), solved) if highest else solved
                )
            assert highest is not None
            lowest = lowest.where((highest.beta < lowest.beta) | np.isnan(highest.beta), highest) if lowest else highest
        assert lowest is not None
        parts.append(lowest)
    return Solved(np.concatenate([part.beta for part in parts]), np.vstack([part.directions for part in parts]))
