"""From a table in any layout to each group's lifetimes."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.probability.survival.lifetimes import Counts, Lifetimes
from engine.studies.service_life.inputs import SINCE_LAST, StudyInputs

ALL_POLES = "All poles"
Columns = dict[str, Array]


@dataclass(frozen=True)
class Inspections:
    """Counts pooled by age. Those inspected were sound at `starts`, where 0 sets no condition."""

    starts: Array
    ages: Array
    inspected: Array
    failed: Array


@dataclass(frozen=True)
class Group:
    name: str
    lifetimes: Lifetimes
    standing: Counts
    inspections: Inspections | None = None


class GroupBuilder:
    """`tallies` counts the poles that needed an interpretation, by the sentence that explains it."""

    def __init__(self, inputs: StudyInputs) -> None:
        self._inputs = inputs
        self.tallies: dict[str, float] = {}

    def groups(self) -> Iterator[Group]:
        build = {
            "inspections": self._inspections,
            "lifetimes": self._lifetimes,
            "intervals": self._intervals,
            "inventory": self._inventory,
        }[self._inputs.layout]
        for name, columns in self._inputs.records.split("group", ALL_POLES):
            yield build(name, columns)

    def _tally(self, sentence: str, chosen: Any, counts: Array | None) -> None:
        if total := np.count_nonzero(chosen) if counts is None else counts.sum(where=chosen):
            self.tallies[sentence] = self.tallies.get(sentence, 0) + float(total)

    def _records(self, lower: Array, upper: Array, entry: Array | None, counts: Array | None) -> Lifetimes:
        """A Weibull life cannot end at exactly 0, so such a failure is put before the youngest age above 0."""
        if not upper.all():
            ages = np.r_[lower, upper]
            youngest = ages.min(where=ages > 0, initial=np.inf)
            self._tally(
                "Failures at age 0 ({}) were taken to lie between 0 and the youngest age above it.", upper == 0, counts
            )
            upper = np.where(upper == 0, youngest if np.isfinite(youngest) else 1.0, upper)
        return Lifetimes.of(lower, upper, None if entry is None else np.nan_to_num(entry), counts)

    def _inspections(self, name: str, columns: Columns) -> Group:
        tried = Counts.of(columns["age"], columns["inspected"])
        ages, inspected = tried.values, tried.counts
        failures = Counts.of(columns["age"], columns["failed"])
        failed = np.zeros(len(ages))
        failed[np.searchsorted(ages, failures.values)] = failures.counts
        starts = np.zeros(len(ages))
        if self._inputs.counts_mean == SINCE_LAST:
            interval = self._inputs.inspection_interval
            starts = np.r_[0.0, ages][:-1] if interval is None else np.maximum(ages - interval, 0.0)
        lower, upper = np.r_[starts, ages], np.r_[ages, np.full(len(ages), np.inf)]
        lifetimes = self._records(lower, upper, np.r_[starts, starts], np.r_[failed, inspected - failed])
        return Group(name, lifetimes, Counts.of(ages, inspected - failed), Inspections(starts, ages, inspected, failed))

    def _lifetimes(self, name: str, columns: Columns) -> Group:
        with np.errstate(divide="ignore"):
            upper = columns["age"] + (1 / columns["failed"] - 1)  # Infinite unless failed.
        lifetimes = self._records(columns["age"], upper, columns.get("entry_age"), columns.get("count"))
        return Group(name, lifetimes, lifetimes.unfailed)

    def _intervals(self, name: str, columns: Columns) -> Group:
        upper = np.where(np.isnan(columns["age_to"]), np.inf, columns["age_to"])
        lifetimes = self._records(columns["age_from"], upper, columns.get("entry_age"), columns.get("count"))
        return Group(name, lifetimes, lifetimes.unfailed)

    def _inventory(self, name: str, columns: Columns) -> Group:
        begin, end = self._inputs.record_period
        counts = columns.get("count", np.ones(len(columns["installed"])))
        installed, removed = columns["installed"], columns["removed"]
        is_early, is_late = removed + (removed % 1 == 0) <= begin, removed >= end
        self._tally(
            "Poles removed before the records begin ({}) were left out, as others like them are missing.",
            is_early,
            counts,
        )
        self._tally("Poles removed after the records end ({}) were counted as standing.", is_late, counts)
        counts = counts * ~is_early
        is_standing = np.isnan(removed) | is_late
        # A bare year stands for the middle of what is left of it.
        born = np.where(installed % 1 == 0, (installed + np.minimum(installed + 1, end)) / 2, installed)
        gone = np.where(removed % 1 == 0, (np.maximum(removed, begin) + np.minimum(removed + 1, end)) / 2, removed)
        # Rounding lets equal ages collapse, whichever dates they came from.
        ages = np.round(np.maximum(np.where(is_standing, end, gone) - born, 0.0), 9)
        entries = np.minimum(np.round(np.maximum(begin - born, 0.0), 9), ages)
        has_failed = ~is_standing & (columns.get("failed", 1.0) == 1)
        lifetimes = self._records(ages, np.where(has_failed, ages, np.inf), entries, counts)
        return Group(name, lifetimes, Counts.of(ages[is_standing], counts[is_standing]))
