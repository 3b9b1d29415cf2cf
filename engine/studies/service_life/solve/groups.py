"""From a table in any layout to each group's lifetimes."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.probability.survival.lifetimes import Counts, Lifetimes
from engine.studies.service_life.inputs import Findings, Inspections, Inventory
from engine.studies.service_life.solve.results import ByYear, Group, Reading, Trials

Columns = dict[str, Array]
FEWEST_IN_BAND = 10  # Inspections. In a thinner band, one reject would decide the rest of the curve.


class GroupBuilder:
    """`tallies` counts the poles whose records needed an interpretation."""

    def __init__(self) -> None:
        self.tallies: dict[Reading, float] = defaultdict(float)

    def build(self, name: str, columns: Columns, recording: Inspections | Findings | Inventory | None) -> Group:
        if isinstance(recording, Inspections):
            return self._inspections(name, columns, recording)
        if isinstance(recording, Findings):
            return self._findings(name, columns)
        if isinstance(recording, Inventory):
            return self._inventory(name, columns, recording)
        if "age_from" in columns:
            lower, upper = columns["age_from"], np.where(np.isnan(columns["age_to"]), np.inf, columns["age_to"])
        else:
            with np.errstate(divide="ignore"):
                lower, upper = columns["age"], columns["age"] + (1 / columns["failed"] - 1)  # Infinite unless failed.
        lifetimes = self._records(lower, upper, entry=columns.get("entry_age"), counts=columns.get("count"))
        return Group(name, lifetimes, lifetimes.unfailed)

    def _tally(self, reading: Reading, chosen: Mask, counts: Array | None) -> None:
        if total := np.count_nonzero(chosen) if counts is None else counts.sum(where=chosen):
            self.tallies[reading] += float(total)

    def _records(self, lower: Array, upper: Array, entry: Array | None, counts: Array | None) -> Lifetimes:
        """A Weibull life cannot end at exactly 0, so such a failure is put before the youngest age above 0."""
        if not upper.all():
            ages = np.r_[lower, upper]
            youngest = ages.min(where=ages > 0, initial=np.inf)
            self._tally("failed at 0", upper == 0, counts)
            upper = np.where(upper == 0, youngest if np.isfinite(youngest) else 1.0, upper)
        return Lifetimes.of(lower, upper, None if entry is None else np.nan_to_num(entry), counts)

    def _inspections(self, name: str, columns: Columns, recording: Inspections) -> Group:
        tried = Counts.of(columns["age"], columns["inspected"])
        ages, inspected = tried.values, tried.counts
        failures = Counts.of(columns["age"], columns["failed"])
        failed = np.zeros(len(ages))
        failed[np.searchsorted(ages, failures.values)] = failures.counts
        starts = np.zeros(len(ages))
        if recording.is_since_last:
            interval = recording.interval
            starts = np.r_[0.0, ages][:-1] if interval is None else np.maximum(ages - interval, 0.0)
        upper, counts = np.r_[ages, np.full(len(ages), np.inf)], np.r_[failed, inspected - failed]
        lifetimes = self._records(np.r_[starts, ages], upper, entry=np.r_[starts, starts], counts=counts)
        trials, assumed = Trials(starts=starts, ages=ages, inspected=inspected, failed=failed), None
        if recording.is_since_last and recording.interval is None and len(ages) > 1 and 2 * ages[0] > ages[1]:
            late = np.r_[2 * ages[0] - ages[1], starts[1:]]
            assumed = Lifetimes.of(np.r_[late, ages], upper, entry=np.r_[late, late], counts=counts)
        return Group(name, lifetimes, Counts.of(ages, inspected - failed), trials=trials, one_cycle_apart=assumed)

    def _findings(self, name: str, columns: Columns) -> Group:
        """From the columns that `histories.trace` gives."""
        ages, starts, failed = columns["age"], columns["start"], columns["failed"]
        # A pole's chances of passing multiply into one, from its entry to its last pass, so it is one record.
        last = np.flatnonzero(columns["is_last"])
        is_reject, entry = failed[last] == 1, columns["entry"][last]
        lower, upper = np.where(is_reject, starts[last], ages[last]), np.where(is_reject, ages[last], np.inf)
        lifetimes = self._records(lower, upper, entry=entry, counts=None)
        rounded = Lifetimes.of(np.rint(lower), np.maximum(np.rint(upper), np.rint(lower) + 1))
        order = np.argsort(ages)
        trials = Trials(starts=starts[order], ages=ages[order], inspected=np.ones(len(ages)), failed=failed[order])
        standing = Counts.of(ages[columns["is_standing"] == 1])
        return Group(name, lifetimes, standing, trials, by_year=_by_year(trials, columns["cycle"][order], rounded))

    def _inventory(self, name: str, columns: Columns, period: Inventory) -> Group:
        begin, end = period.begin, period.end
        counts = columns.get("count", np.ones(len(columns["installed"])))
        installed, removed = columns["installed"], columns["removed"]
        is_early, is_late = removed + (removed % 1 == 0) <= begin, removed >= end
        self._tally("removed early", is_early, counts)
        self._tally("removed late", is_late, counts)
        counts = counts * ~is_early
        is_standing = np.isnan(removed) | is_late
        # A bare year stands for the middle of what is left of it.
        born = np.where(installed % 1 == 0, (installed + np.minimum(installed + 1, end)) / 2, installed)
        gone = np.where(removed % 1 == 0, (np.maximum(removed, begin) + np.minimum(removed + 1, end)) / 2, removed)
        # Rounding lets equal ages collapse, whichever dates they came from.
        ages = np.round(np.maximum(np.where(is_standing, end, gone) - born, 0.0), 9)
        entries = np.minimum(np.round(np.maximum(begin - born, 0.0), 9), ages)
        has_failed = ~is_standing & (columns.get("failed", 1.0) == 1)
        lifetimes = self._records(ages, np.where(has_failed, ages, np.inf), entry=entries, counts=counts)
        return Group(name, lifetimes, Counts.of(ages[is_standing], counts[is_standing]))


def _by_year(trials: Trials, cycles: Array, rounded: Lifetimes) -> ByYear:
    """A band for each year of age, joined to the next until it has enough inspections and a pass among them."""
    ends = np.flatnonzero(np.diff(np.rint(trials.ages), append=np.inf)) + 1
    passes, firsts = np.r_[0.0, np.cumsum(1 - trials.failed)], [0]
    for end in ends.tolist():
        if end - firsts[-1] >= FEWEST_IN_BAND and passes[end] > passes[firsts[-1]]:
            firsts.append(end)
    firsts = firsts[:-1] or [0]  # What is left over joins the last band.
    inspected, failed = (np.add.reduceat(values, firsts) for values in (trials.inspected, trials.failed))
    starts, ages, cycles = (
        np.round(np.add.reduceat(values, firsts) / inspected, 9) for values in (trials.starts, trials.ages, cycles)
    )
    counts = Trials(starts=np.maximum.accumulate(starts), ages=ages, inspected=inspected, failed=failed)
    return ByYear(counts, cycles=cycles, lifetimes=rounded)
