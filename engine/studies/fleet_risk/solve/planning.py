"""Which poles to replace in each year under a budget, and the failures to expect.

A place counts its first failure alone, whether that is of the old pole or of the one that replaced it.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices, Singles
from engine.studies.fleet_risk.solve.poles import FleetModel
from engine.studies.fleet_risk.solve.risks import NewPoles

# A year from 0 and the poles not yet replaced -> those to replace, in order.
Chooser = Callable[[int, Indices], Indices]


@dataclass(frozen=True)
class Policy:
    key: str  # "nothing", "plan" or "oldest".
    chosen: tuple[Indices, ...]  # The poles replaced at the start of each year.
    failures: Array  # Expected, in each year.
    losses: Array  # Their consequences.

    @property
    def replaced(self) -> int:
        return sum(map(len, self.chosen))


def failing_in(cumulative: Singles, year: int) -> Singles:
    return cumulative[year] - cumulative[year - 1] if year else cumulative[0]


class Planner:
    def __init__(self, model: FleetModel, old: Singles, consequence: Array) -> None:
        self._model, self._old, self._consequence = model, old, consequence
        self._count = min(model.inputs.poles_a_year, len(model.fleet))

    def do_nothing(self) -> Generator[float, None, Policy]:
        return self._follow("nothing", lambda _, poles: poles[:0], None)

    def oldest_first(self, new: NewPoles, order: Indices) -> Generator[float, None, Policy]:
        count = self._count
        return self._follow("oldest", lambda year, _: order[year * count : (year + 1) * count], new)

    def by_risk(self, new: NewPoles) -> Generator[float, None, Policy]:
        """Each year, the poles whose replacement takes the most risk out of that year."""
        model, fleet, old, count = self._model, self._model.fleet, self._old, self._count
        is_upgraded = np.array([model.replacement_for(build) != build for build in fleet.builds])[fleet.build]
        _, firsts, places = np.unique(fleet.decay, return_index=True, return_inverse=True)
        starts = np.array([ageing.start if ageing.life else np.inf for ageing in map(model.ageing_of, firsts)])
        # Until then a pole is as good as the one that would replace it.
        sound_years = np.where(is_upgraded | (fleet.remaining < 1), 0.0, starts[places] - fleet.age)

        def choose(year: int, poles: Indices) -> Indices:
            standing, columns = 1 - old[year - 1, poles] if year else 1.0, new.column[poles]
            gain = (failing_in(old, year)[poles] - standing * new.cumulative[0, columns]) * self._consequence[poles]
            # A new pole can rot early too, so it must also do better over the years that are left.
            lasting = old[-1, poles] - (1 - standing) - standing * new.cumulative[-1 - year, columns]
            helps = np.flatnonzero((gain > 0) & (lasting > 0) & (sound_years[poles] < year + 0.5))
            loss = -gain[helps]
            best = np.argpartition(loss, count)[:count] if len(loss) > count else np.arange(len(loss))
            return poles[helps[best[np.lexsort((best, loss[best]))]]]

        return self._follow("plan", choose, new)

    def _follow(self, key: str, choose: Chooser, new: NewPoles | None) -> Generator[float, None, Policy]:
        old, years = self._old, len(self._old)
        is_old, chosen = np.ones(old.shape[1], bool), []
        totals = np.zeros((2, years))
        weights = np.array([np.ones(len(is_old)), self._consequence])
        for year in range(years):
            yield year / years
            chosen.append(poles := choose(year, np.flatnonzero(is_old)))
            is_old[poles] = False
            totals[:, year] += weights @ (failing_in(old, year) * is_old)
            if new and len(poles):
                standing = weights[:, poles] * (1 - old[year - 1, poles] if year else 1.0)
                by_column = [np.bincount(new.column[poles], row, new.cumulative.shape[1]) for row in standing]
                for age in range(years - year):
                    totals[:, year + age] += np.dot(by_column, failing_in(new.cumulative, age))
        return Policy(key, tuple(chosen), failures=totals[0], losses=totals[1])
