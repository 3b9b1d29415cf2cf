"""Inspections that replace the poles past their age of rejection, and the run of poles that a place then holds."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices, Singles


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

    failing: Array | Singles  # By year from the first: the chance of failing in it.
    removed: Array | Singles  # By inspection: the chance of being replaced at it.
    inspected: Indices  # The year, from 1, that each inspection ends.

    def rows(self, chosen: Indices | int | slice) -> Lives:
        return Lives(self.failing[:, chosen], self.removed[:, chosen], self.inspected)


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
