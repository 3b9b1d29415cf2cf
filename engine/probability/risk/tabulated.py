"""The same chance of failure as `quadrature` finds, for many structures at once and at far less cost.

`table` holds their chances of breaking, and `panels` places their values of T.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from copy import deepcopy
from dataclasses import dataclass
from functools import partial

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.probability.distributions import Distribution
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.exposure import Exposure
from engine.probability.risk.inspection import Cycle, Lives
from engine.probability.risk.panels import groups
from engine.probability.risk.standing import Standing
from engine.probability.risk.states import grid_widths
from engine.probability.risk.table import STEEP_WIDTHS, Table, steepness_of

FEW_LEFT = 0.1  # Where a smaller share of such poles lasts to the end, the strongest decide, and need finer grids.
WORK_AT_ONCE = 4096  # Structures times the fineness of their grid, in one table.
LEAST_HELD = 0.3  # Where the hardware of a smaller share lasts to the end, rough grids will not do.
# Hardware that adds less than these shares is left out, or has a third of the usual panels of Y.
NEGLIGIBLE, SLIGHT, USUAL_PANELS, SMALLEST = 2e-3, 0.03, 3, 1e-12
LEAP_ERROR, ROUGH_ERROR, SUDDEN = 0.012, 0.005, 0.08


@dataclass(frozen=True)
class Failures:
    """A column for each pole."""

    lives: Lives  # Of the present pole alone.
    standing_chance: Array  # Of getting through the years and storms survived.
    # The first year's chance of failure were the pole too strong to break, or the hardware, or both: of buckling alone.
    without_pole: Array
    without_hardware: Array
    without_either: Array


def _tables(
    exposure: Exposure,
    strength: Distribution,
    ageing: Ageing,
    widths: Array,
    poles: Indices,
    is_thorough: bool,
    panels: int = 0,
) -> Iterator[tuple[Indices, Table]]:
    """Poles whose rates are about as steep share their grids."""
    is_guyed, halvings = exposure.spreads is not None, steepness_of(widths[poles])
    for members, steepness in groups(halvings):
        work = len(members) * 2**steepness * (1 + is_thorough) * (12 if is_guyed else 1)
        for rows in np.array_split(poles[members], min(1 + work // WORK_AT_ONCE, len(members))):
            own = exposure if len(rows) == len(exposure) else exposure.rows(rows)
            yield (
                rows,
                Table(
                    own,
                    strength,
                    ageing.rows(rows),
                    widths=widths[rows],
                    steepness=steepness,
                    is_thorough=is_thorough,
                    panels=panels,
                ),
            )


def failures(
    exposure: Exposure, strength: Distribution, ageing: Ageing, years: int, cycle: Cycle | None = None
) -> Generator[None, None, Failures]:
    """The next `years` of structures with nothing done but a `cycle` of inspections."""
    count, widths, bare = (
        len(exposure),
        grid_widths(exposure, strength, ageing.remaining, LEAP_ERROR),
        exposure.without_hardware(),
    )
    found = Failures(Lives.zeros(years, cycle, count), *np.zeros((4, count)))
    lives, poles = found.lives, np.arange(count)
    for is_thorough in (False, True):
        for rows, table in _tables(bare, strength, ageing, widths, poles, is_thorough):
            yield
            for part in table.parts(years, cycle):
                yield
                chosen = rows[part.rows]
                own, found.standing_chance[chosen], found.without_either[chosen] = table.integrate(part, years, cycle)
                lives.put(chosen, own)
        left = 1 - lives.failing.sum(axis=0) / np.maximum(1 - lives.removed.sum(axis=0), FEW_LEFT)
        if not len(poles := np.flatnonzero(found.standing_chance * left < FEW_LEFT)):
            break
    found.without_hardware[:], found.without_pole[:] = lives.failing[0], found.without_either
    if exposure.spreads is not None:
        yield from _Hardware(found, exposure, strength, ageing, cycle).add(widths)
    return found


class _Hardware:
    """Adds the guys and anchors to the `found` failures of poles alone.

    They multiply the states, but what they add changes slowly with R and T. So that is found on rough grids, and again
    on finer ones where those may not do.
    """

    def __init__(
        self, found: Failures, exposure: Exposure, strength: Distribution, ageing: Ageing, cycle: Cycle | None
    ) -> None:
        self._found, self._alone, self._cycle = found, deepcopy(found), cycle
        self._most, self._is_struck = exposure.hardware_chances, bool(exposure.survived)
        self._tables = partial(_tables, exposure, strength, ageing)
        # The share whose hardware lasts to the end, the rough grids' likely error, and the share that breaks at once.
        self._held, self._doubts, self._sudden = np.zeros((3, len(exposure)))

    def add(self, widths: Array) -> Generator[None, None, None]:
        blunt, found = np.maximum(widths, STEEP_WIDTHS[0]), self._found
        # About the most that hardware can add to any year, over that year's failures. A past storm may have asked more.
        least = np.maximum(found.lives.failing.min(axis=0), SMALLEST) * found.standing_chance
        shares = np.where(self._is_struck, np.inf, self._most / np.maximum(least, 1e-30))
        self._held[shares <= NEGLIGIBLE] = 1
        for members, is_slight in groups(np.where(shares <= SLIGHT, 1, 0)):
            panels = USUAL_PANELS * (2 if self._is_struck else 1)
            chosen = members[shares[members] > NEGLIGIBLE]
            yield from self._attempt(chosen, blunt, is_thorough=False, panels=panels // 3 if is_slight else panels)
        is_doubted, is_held = (self._doubts > ROUGH_ERROR) & (widths < blunt), self._held >= LEAST_HELD
        again = np.flatnonzero((is_doubted | (self._sudden > SUDDEN)) & is_held)
        yield from self._attempt(again, np.where(is_doubted, widths, blunt), is_thorough=False, panels=2 * USUAL_PANELS)
        finest = np.maximum(widths, STEEP_WIDTHS[2])
        yield from self._attempt(np.flatnonzero(~is_held), finest, is_thorough=True, panels=2 * USUAL_PANELS)

    def _attempt(self, poles: Indices, widths: Array, *, is_thorough: bool, panels: int) -> Generator[None, None, None]:
        found, years = self._found, len(self._found.lives.failing)
        for rows, table in self._tables(widths, poles, is_thorough, panels):
            yield
            assert table.hardware is not None
            weight = table.hardware.chances.shape[1] / (3 if is_thorough else 7)
            for part in table.parts(years, self._cycle, weight, is_rough=not is_thorough):
                yield
                chosen, own = rows[part.rows], part if is_thorough else part.roughly()
                whole, chance, found.without_pole[chosen] = table.integrate(own, years, self._cycle)
                if not is_thorough:
                    rough, rough_chance, _ = table.without_hardware().integrate(own, years, self._cycle)
                    tried = np.minimum(chance / np.maximum(rough_chance, 1e-30), 1)
                    whole, chance = self._corrected(chosen, whole, rough), self._alone.standing_chance[chosen] * tried
                    self._held[chosen] *= tried
                found.lives.put(chosen, whole)
                found.standing_chance[chosen] = chance

    def _corrected(self, poles: Indices, whole: Lives, rough: Lives) -> Lives:
        """The `whole` structure's lives, less the error that the same grids make in the pole alone, in `rough`.

        That error counts only for the structures whose hardware has held.
        """
        fine = self._alone.lives.rows(poles)
        left, rough_left = (1 - np.cumsum(own.failing, axis=0) + own.failing for own in (whole, rough))
        held, errors = np.clip((left + 1e-3) / (rough_left + 1e-3), 0, 1), fine.failing - rough.failing
        failing, added = whole.failing + errors * held, whole.failing[:2] - rough.failing[:2]
        # Nor is it all in the whole where pole and hardware break together.
        both = np.clip((self._found.without_pole[poles] - added[0]) / (rough.failing[0] + 1e-12), 0, 1)
        self._doubts[poles] = both * np.max(np.abs(errors[:2]) / (np.abs(failing[:2]) + 1e-9), axis=0)
        self._held[poles], self._sudden[poles] = held[-1], (added[0] - added[-1]) / (whole.failing[0] + 1e-9)
        removed = np.maximum(whole.removed + (fine.removed - rough.removed) * held[fine.inspected - 1], 0)
        return Lives(failing, removed, fine.inspected)


def standings(
    exposure: Exposure, strength: Distribution, ageing: Ageing, *, years: int, is_exact: bool
) -> Iterator[tuple[Indices, Standing]]:
    """What is known of the structures today, a few at a time, with values of T that would serve for so many years."""
    widths, poles = grid_widths(exposure, strength, ageing.remaining, LEAP_ERROR), np.arange(len(exposure))
    panels = USUAL_PANELS * (2 if is_exact or exposure.survived else 1)
    for rows, table in _tables(exposure, strength, ageing, widths, poles, is_thorough=False, panels=panels):
        for part in table.parts(years, weight=8 / (1 + years / 10)):
            yield rows[part.rows], table.standing(part, is_exact=is_exact)
