"""Which poles to replace in each year under a budget, and the failures to expect.

A place counts its first failure alone, whether that is of the old pole or of the one that replaced it.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices, Singles
from engine.studies.fleet_risk.solve.poles import FleetModel

# A year from 0, the poles not yet replaced, and every pole's chance of standing then -> those to replace, in order.
Chooser = Callable[[int, Indices, Array], Indices]


@dataclass(frozen=True)
class Policy:
    key: str  # "nothing", "plan" or "oldest".
    chosen: tuple[Indices, ...]  # The poles replaced at the start of each year.
    failures: Array  # Expected, in each year.
    losses: Array  # Their consequences.

    @property
    def replaced(self) -> int:
        return sum(map(len, self.chosen))


class Planner:
    """`old` and `new` hold the chance of failing in each year (rows), for each pole and the one to replace it."""

    def __init__(self, model: FleetModel, old: Singles, consequence: Array) -> None:
        self._model, self._old, self._consequence = model, old, consequence
        self._count = min(model.inputs.poles_a_year, len(model.fleet))

    def do_nothing(self) -> Generator[float, None, Policy]:
        return self._follow("nothing", lambda _year, poles, _standing: poles[:0], None)

    def oldest_first(self, new: Singles, order: Indices) -> Generator[float, None, Policy]:
        count = self._count
        return self._follow("oldest", lambda year, _poles, _standing: order[year * count : (year + 1) * count], new)

    def by_risk(self, new: Singles) -> Generator[float, None, Policy]:
        """Each year, the poles whose replacement takes the most risk out of that year."""
        model, fleet, old, count = self._model, self._model.fleet, self._old, self._count
        is_upgraded = np.array([model.replacement_for(build) != build for build in fleet.builds])[fleet.build]
        _, firsts, places = np.unique(fleet.decay, return_index=True, return_inverse=True)
        starts = np.array([ageing.start if ageing.life else np.inf for ageing in map(model.ageing_of, firsts)])
        # Until then a pole is as good as the one that would replace it.
        sound_years = np.where(is_upgraded | (fleet.remaining < 1), 0.0, starts[places] - fleet.age)

        # What is left of each, over the years from the one being chosen to the last.
        old_left, new_left = old.sum(axis=0, dtype=float), new.sum(axis=0, dtype=float)

        def choose(year: int, poles: Indices, standing: Array) -> Indices:
            gain = ((old[year] - standing * new[0]) * self._consequence)[poles]
            # A new pole can rot early too, so it must also do better over the years that are left.
            lasting = (old_left - standing * new_left)[poles]
            old_left[:] -= old[year]
            new_left[:] -= new[-1 - year]
            helps = np.flatnonzero((gain > 0) & (lasting > 0) & (sound_years[poles] < year + 0.5))
            loss = -gain[helps]
            best = np.argpartition(loss, count)[:count] if len(loss) > count else np.arange(len(loss))
            return poles[helps[best[np.lexsort((best, loss[best]))]]]

        return self._follow("plan", choose, new)

    def _follow(self, key: str, choose: Chooser, new: Singles | None) -> Generator[float, None, Policy]:
        old, years = self._old, len(self._old)
        is_old, chosen = np.ones(old.shape[1], bool), []
        totals, standing = np.zeros((2, years)), np.ones(len(is_old))
        weights = np.array([np.ones(len(is_old)), self._consequence])
        for year in range(years):
            yield year / years
            chosen.append(poles := choose(year, np.flatnonzero(is_old), standing))
            is_old[poles] = False
            totals[:, year] += weights @ (old[year] * is_old)
            if new is not None:
                totals[:, year:] += (weights[:, poles] * standing[poles]) @ new[: years - year, poles].T
            standing = np.maximum(standing - old[year], 0.0)
        return Policy(key, tuple(chosen), failures=totals[0], losses=totals[1])
