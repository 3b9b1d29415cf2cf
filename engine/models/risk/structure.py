"""Any structure under a site's hazard from every side, solved as `pole-loading` solves it, with factors of 1."""

from __future__ import annotations

from collections.abc import Generator, Sequence

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.structures.general import LoadedPole
from engine.mechanics.structures.general.mirror import twins
from engine.mechanics.structures.general.rising import Rising, Tried
from engine.mechanics.weather.loads import Terrain
from engine.models.risk.solve import Peril
from engine.probability.risk.directions import Around

TOLERANCE = 2e-3  # In load, at the middle of a step. Halving the step then leaves about a quarter of it.
RAREST_MRI = 1e15  # Years. Rarer storms are solved roughly.
# The first levels that are solved: gusts in m/s, and ice in m.
GUSTS = np.array([12, 20, 27, 34, 42, 51, 62, 76, 94, 118, 150, 200, 280.0])
ICES = np.array([4, 9, 16, 25, 36, 50, 70, 100, 140, 200, 300, 500.0]) / 1000
LEAST_USE = 1e-3  # Keeps the reserve of an unloaded pole finite.
WIRES_AT_ONCE = 6000  # Times the sets of loads, between two chances to cancel.


def load_around(
    assemblies: Sequence[Assembly],
    terrain: Terrain,
    peril: Peril,
    *,
    is_second_order: bool,
    guy_cov: float,
    anchor_cov: float,
    directions: int,
) -> Generator[None, None, Around]:
    """One structure at `peril.levels`, as the worst of its `assemblies`, which must have the same guys and anchors.

    The parts are the guys and then the anchors. Every load is the worst up to its level. A limit is infinite if it is
    past the last level, or past the level at which the pole is sure to have broken.
    """
    uses, limits = [], []
    for assembly in assemblies:
        solved, like = np.unique(twins(assembly, directions), return_inverse=True)
        rising = yield from _rise(
            LoadedPole(assembly), terrain, peril, 2 * np.pi * solved / directions, is_second_order
        )
        uses.append(rising.uses_at(peril.levels ** power_of(peril))[:, like])
        limits.append(rising.limits[like] ** (1 / power_of(peril)))
        yield
    worst, first = np.max(uses, axis=0)[:, None], assemblies[0]
    return Around(
        reserves=1 / np.maximum(worst[0], LEAST_USE),
        limits=np.min(limits, axis=0)[None],
        parts=worst[1:] if len(worst) > 1 else None,
        part_covs=(guy_cov,) * len(first.guys) + (anchor_cov,) * len(first.anchors),
    )


def power_of(peril: Peril) -> int:
    """Loads are nearly straight in this power of the peril's level."""
    return 1 if peril.with_ice else 2


def _rise(
    pole: LoadedPole, terrain: Terrain, peril: Peril, winds: Array, is_second_order: bool
) -> Generator[None, None, Rising]:
    power, batch = power_of(peril), int(np.clip(WIRES_AT_ONCE // (len(pole.assembly.wires) + 1), 16, 512))

    def attempt(paths: Indices, levels: Array, start: Array | None, is_short: Mask) -> Generator[None, None, Tried]:
        parts = []
        for first in range(0, len(paths), batch):
            own = slice(first, first + batch)
            forces = pole.loads(peril.storm(levels[own, None] ** (1 / power)), winds[paths[own]], terrain).forces
            yield
            near = None if start is None else start[own]
            parts.append((yield from pole.attempt(forces, near, is_short[own], is_second_order)))
        return Tried.joined(parts)

    rungs = ICES if peril.with_ice else GUSTS
    top = max(float(peril.levels[-1]), rungs[0])
    ladder = np.r_[0.0, rungs[rungs < top], top] ** power
    with np.errstate(over="ignore"):
        rough_past = float(np.maximum(peril.hazard.value(RAREST_MRI), 0.0) ** power)
    # The last level may be a storm that is asked about for itself, however rare, unless it is past all reason.
    rising = Rising(attempt, len(winds), ladder, rough_past if top > rungs[-1] else np.inf)
    yield from rising.climb()
    yield from rising.refine(TOLERANCE)
    return rising
