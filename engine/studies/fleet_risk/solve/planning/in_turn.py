"""Plans that spend each year's budget on the poles at the head of a queue."""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.studies.fleet_risk.solve.planning.accounts import Purchases, Stakes

CRUMB = 1e-9  # Of a pole. Less is rounding.


def _fill(queue: Indices, left: Array, room: float) -> tuple[Indices, Array]:
    """Takes up to `room` poles out of `left`, from the head of the queue."""
    waiting = left[queue]
    poles = np.minimum(waiting, room - (np.cumsum(waiting) - waiting))
    rows, poles = queue[poles > CRUMB], poles[poles > CRUMB]
    left[rows] -= poles
    return rows, poles


def take_best(rows: Indices, merit: Array, left: Array, room: float) -> tuple[Indices, Array]:
    """Takes up to `room` poles out of `left`, the most deserving of these rows first."""
    most = math.ceil(min(room / left[rows].min(), len(rows))) if len(rows) else 0
    best = np.argpartition(-merit, most)[:most] if len(rows) > most else np.arange(most)
    return _fill(rows[best[np.lexsort((best, -merit[best]))]], left, room)


def in_order(order: Indices, count: Array, rooms: Array) -> Generator[None, None, Purchases]:
    """`rooms` has the number of poles that each year may replace."""
    left, ends, taken = count.copy(), np.cumsum(count[order]), []
    for before, room in zip(np.cumsum(rooms) - rooms, rooms, strict=True):
        yield
        first, last = np.searchsorted(ends, [before, before + room])
        taken.append(_fill(order[first : last + 1], left, room))
    return Purchases(*zip(*taken, strict=True))


def by_risk(stakes: Stakes, weight: Array, sound_years: Array, rooms: Array) -> Generator[None, None, Purchases]:
    """Each year, the poles whose replacement takes the most weighted risk out of that year.

    For its `sound_years` a pole is as good as the one that would replace it.
    """
    own, new, years = stakes.own, stakes.new.failing, stakes.years
    left, standing, taken = stakes.count.copy(), np.ones(len(stakes)), []
    # The breaks that are left to each, from the year being chosen to the last.
    old_left, new_left = own.failing.sum(axis=0, dtype=float), new.sum(axis=0, dtype=float)
    inspections = dict(zip(own.inspected.tolist(), own.removed, strict=True))

    def after(year: int) -> Array | float:
        """The breaks of the poles that this year's inspection sets."""
        if stakes.successor is None:
            return 0.0
        return inspections[year] * stakes.successor.failing[: years - year].sum(axis=0, dtype=float)

    for year in inspections:
        yield
        old_left += after(year)
    for year, room in enumerate(rooms):
        yield
        gain = (own.failing[year] - standing * new[0]) * weight
        # A new pole can rot early too, so it must also do better over the years that are left.
        helps = (left > CRUMB) & (gain > 0) & (old_left > standing * new_left) & (sound_years < year + 0.5)
        rows = np.flatnonzero(helps)
        yield
        taken.append(take_best(rows, gain[rows], left, room))
        old_left -= own.failing[year]
        new_left -= new[-1 - year]
        standing = np.maximum(standing - own.failing[year] - inspections.get(year + 1, 0.0), 0.0)
        if year + 1 in inspections:
            old_left -= after(year + 1)
    return Purchases(*zip(*taken, strict=True))
