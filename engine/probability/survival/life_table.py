"""Survival curves that assume no distribution: Kaplan-Meier, and Turnbull's for failures within intervals."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, replace

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.probability.sampling import Z_95
from engine.probability.survival.lifetimes import Counts, Lifetimes

MOST_STEPS = 500
FEW_FAILURES = 10
MOST_ITERATIONS = 20_000


@dataclass(frozen=True)
class LifeTable:
    """S = Π (1 - failed / at risk)^exponent, over the steps up to each age."""

    ages: Array
    at_risk: Array
    failed: Array
    exponents: Array
    is_counted: bool = True  # False where the counts are Turnbull's expectations, which have no simple variance.

    def cumulative_hazard(self, failed: Array | None = None) -> Array:
        """-ln S. `failed` may hold a row of other counts for each resample."""
        with np.errstate(divide="ignore"):
            shares = np.minimum((self.failed if failed is None else failed) / self.at_risk, 1.0)
            return np.cumsum(-self.exponents * np.log1p(-shares), axis=-1)

    def band(self) -> tuple[Array, Array]:
        """95% bounds on S: Greenwood's variance on the scale ln(-ln S), which keeps them within 0 and 1."""
        hazard = self.cumulative_hazard()
        with np.errstate(all="ignore"):
            shares = np.minimum(self.failed / self.at_risk, 1.0)
            # A row's rate belongs to the middle of its inspection cycle. Where rows are not one cycle apart, the
            # product lags or leads by half the difference, so the bounds are centred without that (Polewright's own).
            lags = (1 - self.exponents) / 2
            as_last, as_earlier = self.exponents + lags, self.exponents + lags - np.r_[lags[1:], 0.0][: len(lags)]

            def summed(terms: Array, power: int) -> Array:
                return np.r_[0.0, np.cumsum(as_earlier**power * terms)][:-1] + as_last**power * terms

            centre, variance = summed(-np.log1p(-shares), 1), summed(shares / (self.at_risk - self.failed), 2)
            factor = np.exp(Z_95 * np.sqrt(variance) / centre) if self.is_counted else np.nan
            least, most = centre / factor, centre * factor
            # The hazard run up by the first few failures is a gamma variate, with a longer tail toward zero.
            few = np.flatnonzero(np.cumsum(self.failed) < FEW_FAILURES)
            spread = variance[few] / centre[few]
            least[few] = np.minimum(least[few], spread * special.gammaincinv(centre[few] / spread, 0.025))
            return np.exp(-np.maximum(most, hazard)), np.exp(-np.minimum(least, hazard))

    def thinned(self) -> LifeTable:
        """At most `MOST_STEPS` steps, with S unchanged at each age that is kept."""
        if len(self.ages) <= MOST_STEPS:
            return self
        ends = np.linspace(0, len(self.ages), MOST_STEPS + 1).astype(int)
        with np.errstate(divide="ignore"):
            shares = -np.expm1(np.add.reduceat(self.exponents * np.log1p(-self.failed / self.at_risk), ends[:-1]))
        failed = np.add.reduceat(self.failed, ends[:-1])
        at_risk = np.divide(failed, shares, out=np.add.reduceat(self.at_risk, ends[:-1]), where=shares > 0)
        ages, at_risk = self.ages[ends[1:] - 1], np.maximum(at_risk, failed)
        return replace(self, ages=ages, at_risk=at_risk, failed=failed, exponents=np.ones(MOST_STEPS))


def from_inspections(ages: Array, inspected: Array, failed: Array, interval: float | Array | None) -> LifeTable:
    """De Leeuw's product, from counts at each age that were all sound `interval` years before.

    Each factor after the first is raised to age step / interval (Polewright's own), or to 1 with no interval.
    Each of those factors may have an interval of its own.
    """
    exponents = np.ones(len(ages))
    if interval is not None:
        exponents[1:] = np.diff(ages) / interval
    return LifeTable(ages=ages, at_risk=inspected, failed=failed, exponents=exponents)


def without_lag(starts: Array, ages: Array, inspected: Array, failed: Array) -> tuple[Array, Array]:
    """Ages, and -ln S at them, from counts that were sound at `starts` (Polewright's own).

    Rows that share the first start give S directly. After them, each row's failure rate holds over the years nearest
    the middle of its cycle, and its point stands where those years end, or at its own age if that is sooner.
    """
    with np.errstate(divide="ignore"):
        hazards = -np.log1p(-failed / inspected)
    last = np.count_nonzero(starts == starts[0]) - 1
    if last == len(ages) - 1:
        return ages, hazards
    direct_ages, direct = ages[: last + 1], hazards[: last + 1]
    starts, ages = starts[last:], ages[last:]
    rates = np.divide(hazards[last:], ages - starts, out=np.zeros(len(ages)), where=ages > starts)
    ends = np.maximum((ages + np.r_[starts[1:], 2 * starts[-1] - starts[-2]]) / 2, ages[0])
    begins, shown = np.r_[ages[0], ends[:-1]], np.minimum(ends, ages)

    def run_up(until: Array) -> Array:
        return np.where(until > begins, rates, 0.0) * (until - begins)

    later = direct[-1] + np.r_[0.0, np.cumsum(run_up(ends))[:-1]] + run_up(shown)
    is_later = shown > ages[0]
    return np.r_[direct_ages, shown[is_later]], np.r_[direct, later[is_later]]


def kaplan_meier(records: Lifetimes) -> LifeTable:
    """A record is at risk from just after its entry to its exit. Any interval counts as a failure at its end."""
    failures = records.exact
    if len(records.within):
        failures = Counts.joined([failures, Counts.of(records.upper, records.within)])
    ages, failed = failures.values, failures.counts
    at_risk = np.cumsum(failed[::-1])[::-1] + records.unfailed.at_least(ages) - records.entries.at_least(ages)
    return LifeTable(ages=ages, at_risk=np.maximum(at_risk, failed), failed=failed, exponents=np.ones(len(ages)))


@dataclass(frozen=True)
class Turnbull:
    table: LifeTable
    log_likelihood: float
    converged: bool
    is_rounded: bool  # Whether the intervals were widened to `MOST_STEPS` ages.


def turnbull(records: Lifetimes) -> Generator[float, None, Turnbull]:
    """Turnbull's iteration: share each failure over its interval's steps, then take each hazard as failed / at risk."""
    lower = np.concatenate([records.lower, np.nextafter(records.exact.values, 0)])
    upper = np.concatenate([records.upper, records.exact.values])
    counts = np.r_[records.within, records.exact.counts]
    ages, is_rounded = _steps(lower=lower, upper=upper, entries=records.entries.values)
    # Interval i covers the steps first[i] <= j < last[i].
    last = np.searchsorted(ages, upper) + 1
    first = np.minimum(np.searchsorted(ages, lower, "right"), last - 1)
    pairs = Counts.of(first * (len(ages) + 1.0) + last, counts)
    first, last = np.divmod(pairs.values.astype(int), len(ages) + 1)
    others = records.unfailed.at_least(ages) - records.entries.at_least(ages)
    hazards, survival = np.full(len(ages), min(0.5, 1 / len(ages))), np.zeros(len(ages) + 1)
    for iteration in range(MOST_ITERATIONS):
        if iteration % 50 == 0:
            yield iteration / MOST_ITERATIONS
        previous, survival = survival, np.r_[1.0, np.cumprod(1 - hazards)]
        chances = np.maximum(survival[first] - survival[last], 1e-300)
        weights = pairs.counts / chances
        covering = np.cumsum(np.bincount(first, weights, len(ages) + 1) - np.bincount(last, weights, len(ages) + 1))
        failed = np.maximum(covering[:-1], 0.0) * survival[:-1] * hazards
        at_risk = np.maximum(np.cumsum(failed[::-1])[::-1] + others, np.maximum(failed, 1e-300))
        hazards = np.minimum(failed / at_risk, 1 - 1e-9)
        if converged := bool(np.abs(survival - previous).max() < 1e-8):
            break
    log_likelihood = float(
        np.sum(pairs.counts * np.log(chances))
        + np.sum(others * np.log(survival[1:] / np.maximum(survival[:-1], 1e-300) + 1e-300))
    )
    failed = np.where(hazards > 1 - 1e-6, at_risk, failed)
    kept = hazards > 1e-6
    ages, at_risk, failed = ages[kept], at_risk[kept], failed[kept]
    table = LifeTable(ages=ages, at_risk=at_risk, failed=failed, exponents=np.ones(len(ages)), is_counted=False)
    return Turnbull(table=table, log_likelihood=log_likelihood, converged=converged, is_rounded=is_rounded)


def _steps(lower: Array, upper: Array, entries: Array) -> tuple[Array, bool]:
    """The ages at which the curve can fall: the ends of intervals, and entries inside them."""
    ages = np.unique(np.r_[upper, entries[(entries > lower.min()) & (entries < upper.max())]])
    if len(ages) <= MOST_STEPS:
        return ages, False
    return ages[np.linspace(0, len(ages), MOST_STEPS + 1).astype(int)[1:] - 1], True
