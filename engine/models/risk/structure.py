"""Any structure under a site's hazard from every side, solved as `pole-loading` solves it, with factors of 1."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from dataclasses import replace

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.structures.general import LoadedPole
from engine.mechanics.structures.general.mirror import mirror_of
from engine.mechanics.structures.general.rising import Care, Rising, Tried
from engine.mechanics.weather.loadings import Storm
from engine.mechanics.weather.loads import Terrain
from engine.models.risk.solve import Peril
from engine.probability.risk.directions import LARGEST_RESERVE, Around

EXACT = Care(
    tolerance=1.5e-4, last_step=1e-3, least_use=0.05, least_other_use=0.05, broken_use=3.0, last_use=5.0, roughest=10.0
)
RAREST_MRI = 1e15  # Years. Rarer storms are solved roughly.
# The first levels that are solved: gusts in m/s, and ice in m.
GUSTS = np.array([16, 25, 33, 42, 53, 67, 86, 112, 150, 200, 280.0])
ICES = np.array([6, 13, 22, 33, 48, 70, 100, 145, 210, 320, 500.0]) / 1000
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
    mirror, power, uses, limits = mirror_of(assemblies, directions), power_of(peril), [], []
    winds = 2 * np.pi * mirror.solved / directions
    care = replace(EXACT, rare_level=level_at(peril, RAREST_MRI) ** power) if is_whole(peril) else EXACT
    for assembly in assemblies:
        pole = LoadedPole(assembly)

        def forces(paths: Indices, storm: Storm, pole: LoadedPole = pole) -> Array:
            return pole.loads(storm, winds[paths], terrain).forces

        rising = yield from follow(pole, forces, len(winds), peril, care, is_second_order)
        uses.append(rising.uses_at(peril.levels**power))
        limits.append(rising.limits ** (1 / power))
        yield
    parts, sides = mirror.sources
    worst = np.max(uses, axis=0)[parts, sides][:, None]
    return Around(
        reserves=1 / np.maximum(worst[0], 1 / LARGEST_RESERVE),
        limits=np.min(limits, axis=0)[None, sides],
        parts=worst[1:] if len(worst) > 1 else None,
        part_covs=part_covs(assemblies[0], guy_cov, anchor_cov),
    )


def part_covs(assembly: Assembly, guy_cov: float, anchor_cov: float) -> tuple[float, ...]:
    return (guy_cov,) * len(assembly.guys) + (anchor_cov,) * len(assembly.anchors)


def is_whole(peril: Peril) -> bool:
    """Levels that stop short of all reason are storms that are asked about for themselves, however rare."""
    return bool(peril.levels[-1] > _rungs(peril)[-1])


def power_of(peril: Peril) -> int:
    """Loads are nearly straight in this power of the peril's level."""
    return 1 if peril.with_ice else 2


def level_at(peril: Peril, mri: float) -> float:
    """The level that comes once in so many years, kept among those that are solved."""
    with np.errstate(over="ignore"):
        return float(np.clip(peril.hazard.value(mri), *_rungs(peril)[[0, -1]]))


def _rungs(peril: Peril) -> Array:
    return ICES if peril.with_ice else GUSTS


def follow(
    pole: LoadedPole,
    forces: Callable[[Indices, Storm], Array],
    count: int,
    peril: Peril,
    care: Care,
    is_second_order: bool,
    rungs: Array | None = None,
) -> Generator[None, None, Rising]:
    """Raises the peril along `count` paths, whose `forces` are given. Its levels are raised to `power_of` it."""
    power, batch = power_of(peril), int(np.clip(WIRES_AT_ONCE // (len(pole.assembly.wires) + 1), 16, 512))

    def attempt(
        paths: Indices, levels: Array, start: Array | None, is_short: Mask | None
    ) -> Generator[None, None, Tried]:
        parts = []
        for first in range(0, len(paths), batch):
            own = slice(first, first + batch)
            acting = forces(paths[own], peril.storm(levels[own, None] ** (1 / power)))
            yield
            near, is_near = None if start is None else start[own], None if is_short is None else is_short[own]
            parts.append((yield from pole.attempt(acting, near, is_near, is_second_order, care.last_step)))
        return Tried.joined(parts)

    rungs = _rungs(peril) if rungs is None else rungs
    top = max(float(peril.levels[-1]), rungs[0])
    ladder = np.r_[0.0, rungs[rungs < top], top] ** power
    # A bend shows only among three points.
    rising = Rising(attempt, count, ladder if len(ladder) > 2 else ladder[1] * np.array([0, 0.5, 1]), care)
    yield from rising.climb()
    yield from rising.refine()
    return rising
