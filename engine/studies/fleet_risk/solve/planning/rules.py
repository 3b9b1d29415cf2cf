"""The owner's terms for a plan, and the poles that they lead to under any budget."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.studies.fleet_risk.solve.planning.accounts import Purchases, Stakes
from engine.studies.fleet_risk.solve.planning.in_turn import by_risk
from engine.studies.fleet_risk.solve.planning.worthwhile import Candidates, Duties, candidates_of, duties_of, least_cost


@dataclass(frozen=True)
class Terms:
    stakes: Stakes
    is_worthwhile: bool  # The budget is a ceiling. Otherwise it is spent wherever that lowers the risk.
    is_one_off: bool  # The budget is one sum, spent now.
    limit: float | None  # On a pole's yearly pf.
    fails_code: Mask  # Where a new pole would put that right.
    weight: Array  # Of a break, when spending the whole budget.
    sound_years: Array  # For which a pole is as good as the one that would replace it.

    def rooms(self, poles: float) -> Array:
        """The most poles for each year, under a budget of so many."""
        return np.where((np.arange(self.stakes.years) == 0) | (not self.is_one_off), float(poles), 0.0)

    def sampled(self, rows: Indices, weights: Array) -> Terms:
        return replace(
            self,
            stakes=replace(self.stakes.rows(rows), count=self.stakes.count[rows] * weights),
            fails_code=self.fails_code[rows],
            weight=self.weight[rows],
            sound_years=self.sound_years[rows],
        )


@dataclass(frozen=True)
class Rule:
    """The terms, with what can be worked out before the budget is known. Spending it all needs neither part."""

    terms: Terms
    duties: Duties | None = None
    candidates: Candidates | None = None

    def choose(self, poles: float) -> Generator[None, None, Purchases]:
        terms = self.terms
        if self.candidates is None:
            return by_risk(terms.stakes, terms.weight, terms.sound_years, terms.rooms(poles))
        return least_cost(self.candidates, terms.rooms(poles))


def rule_for(terms: Terms) -> Generator[None, None, Rule]:
    if not terms.is_worthwhile:
        return Rule(terms)
    reach = 1 if terms.is_one_off else terms.stakes.years
    duties = yield from duties_of(terms.stakes, terms.limit, terms.fails_code, reach)
    return Rule(terms, duties, (yield from candidates_of(terms.stakes, duties)))
