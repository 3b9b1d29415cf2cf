"""The same chance of failure as `quadrature` finds, for many structures at once and at far less cost.

`table` holds their chances of breaking, and `panels` places their values of T.
"""

from __future__ import annotations

from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.probability.distributions import Distribution
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import rate_widths
from engine.probability.risk.exposure import Exposure
from engine.probability.risk.inspection import Cycle, Lives
from engine.probability.risk.panels import groups
from engine.probability.risk.standing import Standing
from engine.probability.risk.table import Part, Table, steepness_of

FEW_LEFT = 0.1  # Where a smaller share of such poles lasts to the end, the strongest decide, and need finer grids.
GUYED_AT_ONCE = 4096  # Structures times the fineness of their grid, in one table.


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
    exposure: Exposure, strength: Distribution, ageing: Ageing, widths: Array, poles: Indices, is_thorough: bool
) -> Iterator[tuple[Indices, Table]]:
    """Poles whose rates are about as steep share their grids."""
    for members, steepness in groups(steepness_of(widths[poles])):
        work = len(members) * 2**steepness * (1 + is_thorough) * (1 if exposure.spreads is None else 32)
        for rows in np.array_split(poles[members], min(1 + work // GUYED_AT_ONCE, len(members))):
            own = exposure if len(rows) == len(exposure) else exposure.rows(rows)
            yield rows, Table(own, strength, ageing.rows(rows), widths=widths[rows], is_thorough=is_thorough)


def failures(
    exposure: Exposure, strength: Distribution, ageing: Ageing, years: int, cycle: Cycle | None = None
) -> Generator[None, None, Failures]:
    """The next `years` of structures with nothing done but a `cycle` of inspections."""
    count, widths = len(exposure), rate_widths(exposure.demands)
    lives, figures, poles = Lives.zeros(years, cycle, count), np.zeros((4, count)), np.arange(count)
    for is_thorough in (False, True):
        for rows, table in _tables(exposure, strength, ageing, widths, poles, is_thorough):
            yield
            states = table.hardware.chances.shape[1] / (1 if is_thorough else 2) if table.hardware else 1
            for part in table.parts(years, cycle, weight=states):
                yield
                chosen, (own, *found) = rows[part.rows], _integrate(table, part, years, cycle, is_thorough)
                lives.put(chosen, own)
                figures[:, chosen] = found
        left = 1 - lives.failing.sum(axis=0) / np.maximum(1 - lives.removed.sum(axis=0), FEW_LEFT)
        poles = np.flatnonzero(figures[0] * left < FEW_LEFT)
        if not len(poles):
            break
    return Failures(lives, *figures)


def _integrate(
    table: Table, part: Part, years: int, cycle: Cycle | None, is_thorough: bool
) -> tuple[Lives, Array, Array, Array, Array]:
    """The lives, then the other figures of `Failures`.

    Hardware multiplies the states, but what it adds changes slowly with T. So that is found at a few values of T.
    """
    alone = table.without_hardware()
    fine, standing_chance, buckling = alone.integrate(part, years, cycle)
    if not table.hardware:
        return fine, standing_chance, buckling, fine.failing[0].astype(float), buckling
    rough_part = part if is_thorough else part.roughly()
    whole, whole_chance, without_pole = table.integrate(rough_part, years, cycle)
    if not is_thorough:
        rough, rough_chance, _ = alone.integrate(rough_part, years, cycle)
        # The error of those few values counts only for the structures whose hardware has held.
        left, rough_left = (1 - np.cumsum(own.failing, axis=0) + own.failing for own in (whole, rough))
        held = np.clip(left / np.maximum(rough_left, 1e-3), 0, 1)
        whole = Lives(
            failing=whole.failing + (fine.failing - rough.failing) * held,
            removed=np.maximum(whole.removed + (fine.removed - rough.removed) * held[fine.inspected - 1], 0),
            inspected=fine.inspected,
        )
        whole_chance = np.minimum(standing_chance * whole_chance / np.maximum(rough_chance, 1e-30), standing_chance)
    return whole, whole_chance, without_pole, fine.failing[0].astype(float), buckling


def standings(
    exposure: Exposure, strength: Distribution, ageing: Ageing, *, years: int, is_exact: bool
) -> Iterator[tuple[Indices, Standing]]:
    """What is known of the structures today, a few at a time, with values of T that would serve for so many years."""
    widths, poles = rate_widths(exposure.demands), np.arange(len(exposure))
    for rows, table in _tables(exposure, strength, ageing, widths, poles, is_thorough=False):
        for part in table.parts(years, weight=8 / (1 + years / 10)):
            yield rows[part.rows], table.standing(part, is_exact=is_exact)
