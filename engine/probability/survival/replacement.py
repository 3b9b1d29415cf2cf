"""The age at which replacing ahead of failure costs least. Costs are in any one currency, and rates are a year."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from engine.basics.arrays import Array
from engine.probability.survival.weibull import WeibullLife

# Ages are searched until one in a million is left. A later replacement saves nothing that could be measured.
_HAZARDS = np.geomspace(1e-14, -math.log(1e-6), 400)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(8)


@dataclass(frozen=True)
class AgeReplacement:
    """Replace at age T for the `planned` cost P, or at failure for the `unplanned` cost U, for ever.

    The yearly cost is (P·S(T) + U·F(T)) / ∫₀ᵀ S (Abernethy). With a discount rate, every cost and every year of
    service is discounted to the day of installation, which gives the equivalent annual cost.
    """

    life: WeibullLife
    planned: float
    unplanned: float
    discount_rate: float = 0.0

    def _kept(self, ages: Array) -> Array:
        """S, discounted to the day of installation."""
        return self.life.survival(ages) * np.exp(-math.log1p(self.discount_rate) * ages)

    def _service(self, starts: Array, ends: Array) -> Array:
        """The discounted years of service between each start and end, by Gauss-Legendre."""
        half = (ends - starts) / 2
        return half * (self._kept(starts[:, None] + half[:, None] * (1 + _NODES)) * _WEIGHTS).sum(axis=1)

    def _edges(self) -> Array:
        edges = np.r_[0.0, self.life.shift, self.life.age_at_hazard(np.r_[_HAZARDS, np.linspace(14, 60, 24)])]
        return np.unique(edges[edges >= 0])

    def yearly_cost(self, ages: Array) -> Array:
        edges = self._edges()
        ages = np.minimum(ages, edges[-1])
        panel = np.searchsorted(edges, ages, "right") - 1
        service = np.r_[0.0, np.cumsum(self._service(edges[:-1], edges[1:]))][panel] + self._service(edges[panel], ages)
        # By parts, the discounted chance of failing first is 1 - kept(T) - rate·service.
        failing = np.maximum(1 - self._kept(ages) - math.log1p(self.discount_rate) * service, 0.0)
        with np.errstate(divide="ignore", over="ignore"):
            return (self.planned * self._kept(ages) + self.unplanned * failing) / service

    def cost_at(self, age: float) -> float:
        """Infinity gives the cost of running to failure."""
        return float(self.yearly_cost(np.array([age]))[0])

    def best_age(self) -> float | None:
        """None where running to failure is cheapest."""
        ages = self._edges()
        ages = ages[(ages > 0) & (ages <= self.life.age_at_hazard(_HAZARDS[-1]))]
        if self.unplanned <= self.planned or len(ages) < 3:
            return None
        costs = self.yearly_cost(ages)
        best = int(np.argmin(costs))
        if best == len(ages) - 1 or costs[best] >= self.cost_at(math.inf) * (1 - 1e-9):
            return None
        bounds = ages[best - 1] if best else 0.0, ages[best + 1]
        found = optimize.minimize_scalar(
            self.cost_at, bounds=bounds, method="bounded", options={"xatol": 1e-8 * ages[best]}
        )
        return float(found.x if found.fun < costs[best] else ages[best])


def cost_of_waiting(
    present: Array,
    new: Array,
    planned: float,
    unplanned: float,
    discount_rate: float,
    rejected: tuple[Array, Array] | None = None,
) -> Array:
    """What it costs, over the best choice, to keep a pole for 0, 1, 2... more years, in today's money.

    `present` and `new` are its and a new pole's chances of having failed by each year's end. Polewright's own rule
    credits a year of service with new poles' least equivalent annual cost: `AgeReplacement`'s, in whole years.
    `rejected` is each one's chance that an inspection ends its service at each year's end, at the planned cost.
    """

    def cost_and_service(cumulative: Array, removed: Array) -> tuple[Array, Array]:
        years, failing = np.arange(len(cumulative) + 1), np.diff(cumulative, prepend=0.0)
        middles, ends = (1 + discount_rate) ** -(years[1:] - 0.5), (1 + discount_rate) ** -years.astype(float)
        left = 1 - cumulative - np.cumsum(removed)
        spent = np.cumsum(unplanned * failing * middles + planned * removed * ends[1:])
        served = middles * (left + removed + failing / 2)
        return planned * np.r_[1.0, left] * ends + np.r_[0.0, spent], np.r_[0.0, np.cumsum(served)]

    of_present, of_new = rejected or (np.zeros(len(present)), np.zeros(len(new)))
    costs, service = cost_and_service(new, of_new)
    yearly = np.min(costs[1:] / service[1:])
    costs, service = cost_and_service(present, of_present)
    net = costs - yearly * service
    return net - net.min()
