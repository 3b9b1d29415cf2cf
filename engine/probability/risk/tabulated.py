"""The same chance of failure as `quadrature` finds, for many structures at once and at far less cost.

`table` holds their chances of breaking, and `panels` places their values of T.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from copy import deepcopy
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Floats, Indices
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
LEAP_ERROR, ROUGH_ERROR, ABRUPT = 0.012, 0.005, 0.08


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
    is_careful: bool = False,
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
                    is_careful=is_careful,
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
        yield from _add_hardware(found, exposure, strength, ageing, widths, cycle)
    return found


def _add_hardware(
    found: Failures, exposure: Exposure, strength: Distribution, ageing: Ageing, widths: Array, cycle: Cycle | None
) -> Generator[None, None, None]:
    """Hardware multiplies the states, but what it adds changes slowly with R and T. So that is found on rough grids.

    It is found again on the pole's own grid where that may matter, and on fine ones where hardware leaves few standing.
    """
    years, everyone, alone = len(found.lives.failing), np.arange(len(exposure)), deepcopy(found)
    held, doubts, blunt = np.ones(len(exposure)), np.zeros(len(exposure)), np.maximum(widths, STEEP_WIDTHS[0])
    is_abrupt = np.zeros(len(exposure), bool)

    def attempt(poles: Indices, own_widths: Array, is_thorough: bool) -> Generator[None, None, None]:
        for rows, table in _tables(
            exposure, strength, ageing, own_widths, poles, is_thorough, is_careful=poles is not everyone
        ):
            yield
            assert table.hardware is not None
            for part in table.parts(years, cycle, weight=table.hardware.chances.shape[1] / (2 - is_thorough)):
                yield
                chosen, own = rows[part.rows], part if is_thorough else part.roughly()
                whole, chance, found.without_pole[chosen] = table.integrate(own, years, cycle)
                if not is_thorough:
                    rough, rough_chance, _ = table.without_hardware().integrate(own, years, cycle)
                    fine, tried = alone.lives.rows(chosen), np.minimum(chance / np.maximum(rough_chance, 1e-30), 1)
                    # Where both break together, the rough grids' error in the pole is not all in the whole.
                    both = (rough.failing[0] + found.without_pole[chosen] - whole.failing[0]) / (
                        rough.failing[0] + 1e-12
                    )
                    # Hardware that mostly breaks at once or not at all needs more values of Y.
                    added = (whole.failing[:2] - rough.failing[:2]) / (whole.failing[0] + 1e-9)
                    is_abrupt[chosen] = added[0] - added[-1] > ABRUPT
                    whole, shares = _corrected(whole, rough, fine)
                    errors = np.abs(fine.failing[:2] - rough.failing[:2]) / (np.abs(whole.failing[:2]) + 1e-9)
                    doubts[chosen], held[chosen] = np.clip(both, 0, 1) * errors.max(axis=0), tried * shares[-1]
                    chance = alone.standing_chance[chosen] * tried
                found.lives.put(chosen, whole)
                found.standing_chance[chosen] = chance

    yield from attempt(everyone, blunt, is_thorough=False)
    is_doubted = doubts > ROUGH_ERROR
    again = everyone[((is_doubted & (widths < blunt)) | is_abrupt) & (held >= LEAST_HELD)]
    yield from attempt(again, np.where(is_doubted, widths, blunt), is_thorough=False)
    yield from attempt(everyone[held < LEAST_HELD], np.maximum(widths, STEEP_WIDTHS[2]), is_thorough=True)


def _corrected(whole: Lives, rough: Lives, fine: Lives) -> tuple[Lives, Floats]:
    """The `whole` structure's lives, less the error that the rough grids make in the pole alone, and the share by year
    whose hardware has held, for which alone that error counts."""
    left, rough_left = (1 - np.cumsum(own.failing, axis=0) + own.failing for own in (whole, rough))
    held = np.clip((left + 1e-3) / (rough_left + 1e-3), 0, 1)
    removed = np.maximum(whole.removed + (fine.removed - rough.removed) * held[fine.inspected - 1], 0)
    return Lives(whole.failing + (fine.failing - rough.failing) * held, removed, fine.inspected), held


def standings(
    exposure: Exposure, strength: Distribution, ageing: Ageing, *, years: int, is_exact: bool
) -> Iterator[tuple[Indices, Standing]]:
    """What is known of the structures today, a few at a time, with values of T that would serve for so many years."""
    widths, poles = grid_widths(exposure, strength, ageing.remaining, LEAP_ERROR), np.arange(len(exposure))
    for rows, table in _tables(exposure, strength, ageing, widths, poles, is_thorough=False):
        for part in table.parts(years, weight=8 / (1 + years / 10)):
            yield rows[part.rows], table.standing(part, is_exact=is_exact)
