"""Inspections that replace the poles past their age of rejection, and the run of poles that a place then holds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Floats, Indices
from engine.probability.risk.ageing import Ageing


@dataclass(frozen=True)
class Cycle:
    """Inspections at the end of year `first`, and every `interval` years after."""

    interval: int
    first: int
    detection: float  # The share of the poles past T that each one finds.

    def years(self, horizon: int) -> Indices:
        return np.arange(self.first, horizon + 1, self.interval)

    def when_new(self) -> Cycle:
        """For a pole that is set at an inspection."""
        return Cycle(self.interval, self.interval, self.detection)


@dataclass(frozen=True)
class Lives:
    """What becomes of poles, as seen from today. Any second axis runs over the poles."""

    failing: Floats  # By year from the first: the chance of failing in it.
    removed: Floats  # By inspection: the chance of being replaced at it.
    inspected: Indices  # The year, from 1, that each inspection ends.

    @classmethod
    def zeros(cls, years: int, cycle: Cycle | None, poles: int) -> Lives:
        inspected = cycle.years(years) if cycle else np.zeros(0, np.intp)
        return cls(np.zeros((years, poles), np.float32), np.zeros((len(inspected), poles), np.float32), inspected)

    def put(self, chosen: Indices | slice, lives: Lives) -> None:
        self.failing[:, chosen], self.removed[:, chosen] = np.clip(lives.failing, 0, 1), lives.removed

    def rows(self, chosen: Indices | int | slice) -> Lives:
        return Lives(self.failing[:, chosen], self.removed[:, chosen], self.inspected)


def sifted(cycle: Cycle | None, ageing: Ageing, ages: Array, *, failing: Floats, standing: Floats) -> Lives:
    """The lives of poles under inspections, from what would become of them without.

    The last axis runs over the values `ages` of T. `standing` is the chance of each today, and `failing` that of
    having it and failing in each year (the first axis).
    """
    inspected = cycle.years(len(failing)) if cycle else np.zeros(0, np.intp)
    removed = np.zeros((len(inspected), *failing.shape[1:-1]), failing.dtype)
    if cycle is None or ageing.life is None:
        return Lives(failing.sum(axis=-1), removed, inspected)
    found, kept, start = np.empty(failing.shape[:-1], failing.dtype), np.ones(ages.shape, failing.dtype), 0
    for place, end in enumerate(inspected):
        found[start:end] = np.sum(failing[start:end] * kept, axis=-1)
        standing, start = np.maximum(standing - failing[start:end].sum(axis=0), 0), end
        taken = kept * (ages <= ageing.age + end) * cycle.detection
        removed[place], kept = np.sum(standing * taken, axis=-1), kept - taken
    found[start:] = np.sum(failing[start:] * kept, axis=-1)
    return Lives(found, removed, inspected)


def renewed(own: Lives, successor: Lives | None = None) -> Lives:
    """The place's first failure and its expected replacements, where each pole removed gives way to a new one.

    g_k = f_k + Σ r_i·g'_(k-i), and likewise for the replacements (the renewal equation). `successor` is g', the new
    pole's own `renewed`. Without one, `own` is that new pole, and succeeds itself.
    """
    failing, removed, years = own.failing.copy(), own.removed.copy(), len(own.failing)
    sources = successor or own
    for place, year in enumerate(own.inspected):
        # A pole that succeeds itself starts afresh at every replacement so far, not only at its own.
        share = removed[place] if successor is None else own.removed[place]
        failing[year:] += share * sources.failing[: years - year]
        removed[place + 1 :] += share * sources.removed[: len(removed) - place - 1]
    return Lives(failing, removed, own.inspected)
