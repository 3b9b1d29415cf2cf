"""Whether a fit holds: Pearson's chi-squared test of observed against expected failures, by age."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.probability.survival.life_table import LifeTable
from engine.probability.survival.lifetimes import Counts, Lifetimes
from engine.probability.survival.weibull import WeibullLife

FEWEST_EXPECTED = 5.0
BANDS = 10
POOR_P_VALUE, POOR_SHARE = 0.01, 0.1


@dataclass(frozen=True)
class Agreement:
    """Age bands, each ending at its entry of `ages`."""

    ages: Array
    observed: Array
    expected: Array
    variances: Array

    def pooled(self) -> Agreement:
        """Neighbours joined until each band expects enough failures for a chi-squared test."""
        wanted = max(FEWEST_EXPECTED, self.expected.sum() / 100)
        starts, running = [0], 0.0
        for index, expected in enumerate(self.expected, 1):
            running += expected
            if running >= wanted:
                starts.append(index)
                running = 0.0
        starts = starts[:-1] or [0]  # What is left over joins the last band.
        sums = {name: np.add.reduceat(getattr(self, name), starts) for name in ("observed", "expected", "variances")}
        return Agreement(ages=self.ages[np.r_[starts[1:], len(self.ages)].astype(int) - 1], **sums)

    def deviations(self) -> Array:
        return (self.observed - self.expected) / np.sqrt(np.maximum(self.variances, 1e-9))

    def p_value(self, parameters: int) -> float | None:
        """The chance of so large a misfit, with so many parameters fitted. None where the bands are too few."""
        freedom = len(self.ages) - parameters
        return float(special.chdtrc(freedom, np.sum(self.deviations() ** 2))) if freedom > 0 else None

    def is_poor(self, p_value: float | None) -> bool:
        """With a million records any misfit is significant, so Polewright's own rule also asks that it be large."""
        misplaced = np.abs(self.observed - self.expected).sum()
        return p_value is not None and p_value < POOR_P_VALUE and misplaced > POOR_SHARE * self.observed.sum()


def of_trials(life: WeibullLife, starts: Array, ages: Array, tried: Array, failed: Array) -> Agreement:
    """Each of `tried` was sound at its start, 0 meaning no condition, and was looked at again at its age."""
    chances = np.where(starts > 0, life.failure_within(starts, ages - starts), 1 - life.survival(ages))
    expected = tried * chances
    firsts = np.flatnonzero(np.diff(ages, prepend=-np.inf))  # No band may end among equal ages.
    observed, expected, variances = (
        np.add.reduceat(each, firsts) for each in (failed, expected, expected * (1 - chances))
    )
    return Agreement(ages=ages[firsts], observed=observed, expected=expected, variances=variances).pooled()


def of_life_table(life: WeibullLife, table: LifeTable) -> Agreement:
    starts = np.r_[0.0, table.ages[:-1]]
    return of_trials(life, starts=starts, ages=table.ages, tried=table.at_risk, failed=table.failed)


def of_exposure(life: WeibullLife, records: Lifetimes, table: LifeTable) -> Agreement:
    """For failures at known ages: a band expects the hazard that its records accumulated inside it."""
    running = np.cumsum(table.failed)
    cuts = np.unique(np.searchsorted(running, running[-1] * np.arange(1, BANDS) / BANDS))
    cuts = cuts[cuts < len(running) - 1]
    edges = np.r_[table.ages[cuts], records.oldest]

    def accumulated(ages: Counts) -> Array:
        """Σ H(the lesser of age and edge), for each edge."""
        below = np.r_[0.0, np.cumsum(ages.counts * life.cumulative_hazard(ages.values))]
        return below[np.searchsorted(ages.values, edges)] + ages.at_least(edges) * life.cumulative_hazard(edges)

    totals = accumulated(records.exact) + accumulated(records.unfailed) - accumulated(records.entries)
    expected = np.maximum(np.diff(totals, prepend=0.0), 0.0)
    observed = np.diff(np.r_[0.0, running[cuts], running[-1]])
    return Agreement(ages=edges, observed=observed, expected=expected, variances=expected).pooled()
