"""Censored, left-truncated records, collapsed so that their number does not matter.

With cumulative hazard H, a record adds H(entry) - H(last seen sound) to the log-likelihood, and a failure adds its log
hazard or, if known only to an interval, ln(1 - exp(-ΔH)). Each sum has one kind of age, so each collapses by itself.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices, Mask

CONDENSED_BINS = 2048


@dataclass(frozen=True)
class Counts:
    """Distinct values in rising order, and how many records have each."""

    values: Array
    counts: Array

    @classmethod
    def of(cls, values: Array, counts: Array | None = None) -> Counts:
        if not len(values):
            return cls(values, counts=np.empty(0))
        if len(values) > 1000 and (tallied := _tally_round_values(values, counts)):
            return tallied
        order = None if counts is None else np.argsort(values)
        ordered = np.sort(values) if order is None else values[order]
        starts = np.flatnonzero(np.r_[True, ordered[1:] != ordered[:-1]])
        if counts is None:
            return cls(ordered[starts], counts=np.diff(starts, append=len(ordered)).astype(float))
        totals = np.add.reduceat(counts[order], starts)
        return cls(ordered[starts][totals > 0], counts=totals[totals > 0])

    @classmethod
    def joined(cls, parts: Sequence[Counts]) -> Counts:
        values, counts = (np.concatenate([getattr(part, name) for part in parts]) for name in ("values", "counts"))
        # A stable sort merges runs that are already in order.
        order = np.argsort(values, kind="stable")
        starts = np.flatnonzero(np.r_[True, np.diff(values[order]) != 0][: len(values)])
        return cls(values[order][starts], counts=np.add.reduceat(counts[order], starts) if len(values) else counts)

    @property
    def total(self) -> float:
        return float(self.counts.sum())

    def at_least(self, values: Array) -> Array:
        """How many records have a value that is at least each of these."""
        return self.total - np.r_[0.0, np.cumsum(self.counts)][np.searchsorted(self.values, values)]

    def cells(self, most: int, narrowest: float) -> Array:
        """The number of each value's cell, with the width doubled until at most so many cells are occupied."""
        cells = np.floor(self.values / narrowest)
        occupied, width = cells[np.diff(cells, prepend=-np.inf) != 0], 1
        while len(occupied) > most:
            occupied, width = np.unique(occupied // 2), 2 * width
        return np.floor(cells / width)

    def merged(self, cells: Array) -> tuple[Counts, Indices]:
        """Each run of values in one cell as its mean, and where each run starts."""
        starts = np.flatnonzero(np.diff(cells, prepend=-np.inf))
        if len(starts) == len(self.values):
            return self, starts
        counts = np.add.reduceat(self.counts, starts)
        means = np.add.reduceat(self.values * self.counts, starts) / counts
        # Rounding must not carry a mean out of its cell.
        return Counts(np.clip(means, self.values[starts], self.values[np.r_[starts[1:], 0] - 1]), counts), starts

    def binned(self, most: int) -> tuple[Counts, Array]:
        """At most so many bins of equal width, as their means and variances."""
        if len(self.values) <= most:
            return self, np.zeros(len(self.values))
        edges = np.linspace(self.values[0], self.values[-1], most, endpoint=False)
        starts = np.unique(np.searchsorted(self.values, edges))
        offsets = self.values - np.repeat(self.values[starts], np.diff(starts, append=len(self.values)))
        counts, weighted = np.add.reduceat(self.counts, starts), offsets * self.counts
        means = np.add.reduceat(weighted, starts) / counts
        variances = np.add.reduceat(weighted * offsets, starts) / counts - means**2
        return Counts(self.values[starts] + means, counts=counts), np.maximum(variances, 0.0)

    def logarithms(self, shift: float) -> Counts:
        """ln(value - shift) of the values above the shift, for summing smooth functions.

        A long list becomes two points for each narrow bin, with the bin's count, mean and variance. The error of a sum
        is then of the third order in the bin's width: about 1e-8 of it at a Weibull shape of 5 (Polewright's own).
        """
        start = np.searchsorted(self.values, shift, "right")
        logs = Counts(np.log(self.values[start:] - shift), counts=self.counts[start:])
        if len(logs.values) <= 2 * CONDENSED_BINS:
            return logs
        bins, variances = logs.binned(CONDENSED_BINS)
        spread = np.sqrt(variances)
        values = np.column_stack([bins.values - spread, bins.values + spread]).ravel()
        return Counts(values, counts=np.repeat(bins.counts / 2, 2))


def _tally_round_values(values: Array, counts: Array | None) -> Counts | None:
    """Recorded ages are mostly round to a decimal place or two, and can then be counted without sorting."""
    sample = values[:: len(values) // 500]
    scale = next((scale for scale in (1, 10, 100, 1000) if (np.rint(sample * scale) / scale == sample).all()), None)
    if scale is None or not 0 <= values.min() <= values.max() * scale <= 10 * len(values):
        return None
    steps = np.rint(values * scale)
    if not (steps / scale == values).all():
        return None
    totals = np.bincount(steps.astype(np.intp), counts)
    return Counts(np.flatnonzero(totals) / scale, counts=totals[totals > 0].astype(float))


@dataclass(frozen=True)
class Lifetimes:
    exact: Counts  # Failures at a known age.
    unfailed: Counts  # Ages at which the others were last seen sound.
    entries: Counts  # Ages above 0 at which records began.
    lower: Array  # Failures within an interval, with 0 for "some time before".
    upper: Array
    within: Array  # How many failed in each of those intervals.

    @classmethod
    def of(cls, lower: Array, upper: Array, entry: Array | None = None, counts: Array | None = None) -> Lifetimes:
        """From a row a record, or `counts` of each: last sound at `lower`, failed by `upper`, on record since `entry`.

        `upper` is `lower` for an exact failure, and infinite for none. An interval is clipped at its entry.
        """
        is_exact, is_unfailed = lower == upper, np.isinf(upper)

        def collapse(values: Array, chosen: Mask) -> Counts:
            places = np.flatnonzero(chosen)
            return Counts.of(values[places], None if counts is None else counts[places])

        places = np.flatnonzero(~(is_exact | is_unfailed))
        starts = lower[places] if entry is None else np.maximum(lower[places], entry[places])
        within = np.ones(len(places)) if counts is None else counts[places]
        return cls(
            exact=collapse(lower, is_exact),
            unfailed=collapse(lower if entry is None else np.maximum(lower, entry), is_unfailed),
            entries=Counts.of(np.empty(0)) if entry is None else collapse(entry, entry > 0),
            **_distinct_intervals(lower=starts, upper=upper[places], within=within),
        )

    @classmethod
    def pooled(cls, parts: Sequence[Lifetimes]) -> Lifetimes:
        fields = {name: [getattr(part, name) for part in parts] for name in vars(parts[0])}
        return cls(
            exact=Counts.joined(fields["exact"]),
            unfailed=Counts.joined(fields["unfailed"]),
            entries=Counts.joined(fields["entries"]),
            **_distinct_intervals(**{name: np.concatenate(fields[name]) for name in ("lower", "upper", "within")}),
        )

    @property
    def failures(self) -> float:
        return self.exact.total + float(self.within.sum())

    @property
    def total(self) -> float:
        return self.failures + self.unfailed.total

    @property
    def oldest(self) -> float:
        return float(max(ages.max(initial=0.0) for ages in (self.exact.values, self.unfailed.values, self.upper)))

    @property
    def first_failure(self) -> float:
        """The youngest age by which a failure had surely happened."""
        return float(min(self.exact.values.min(initial=np.inf), self.upper.min(initial=np.inf)))

    @property
    def first_watched(self) -> float:
        """The youngest age at which any pole was on record."""
        return float(self.entries.values[0]) if 0 < self.total <= self.entries.total else 0.0

    def interval_starts(self) -> Counts:
        return Counts.of(self.lower[self.lower > 0], self.within[self.lower > 0])


def _distinct_intervals(lower: Array, upper: Array, within: Array) -> dict[str, Array]:
    """The same three fields of `Lifetimes`, with equal intervals counted together."""
    starts, ends = np.unique(lower), np.unique(upper)
    # Two ranks in one number sort far faster than pairs do.
    keys = np.searchsorted(starts, lower) * float(len(ends)) + np.searchsorted(ends, upper)
    pairs = Counts.of(keys, None if (within == 1).all() else within)
    first, second = np.divmod(pairs.values.astype(np.int64), max(len(ends), 1))
    return {"lower": starts[first], "upper": ends[second], "within": pairs.counts}
