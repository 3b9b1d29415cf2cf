"""Some guyed structures of one kind, each solved under one peril from every side."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices, Singles
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.structures.general.mirror import Mirror
from engine.mechanics.structures.general.variants import Variants, bare
from engine.mechanics.weather.loadings import Storm
from engine.mechanics.weather.loads import Terrain
from engine.models.risk.solve import Peril
from engine.models.risk.structure import follow, power_of
from engine.studies.fleet_risk.solve.guyed.care import Stakes, care_for

# Over the greatest strength that the pole may be given. One that was not followed so far is taken to fall at this use.
FALLING_USE = 3.0
# The first levels that are solved: gusts in m/s, and ice in m.
GUSTS = np.array([22, 32, 43, 56, 72, 92, 120, 160, 210, 280.0])
ICES = np.array([9, 20, 34, 52, 75, 105, 145, 210, 320, 500.0]) / 1000
MOST_PATHS = 1000  # That are solved together, so that the work can be cancelled.
# Loads climb steeply as ice nears buckling, which moves with the span and the angle. So they are held at shares of a
# scale: the ice at which the pole falls or has this use. There they are smooth from one structure to the next.
SCALING_USE = 1.2
SHARES = (np.arange(81) / 64) ** 2
THINNEST_SCALE = 1e-3  # m.


@dataclass(frozen=True)
class Solved:
    uses: Singles  # (structure, part, direction, level), the pole first. Under ice the levels are `SHARES`.
    limits: Array  # (structure, direction), and at most the peril's last level.
    scales: Array | None  # Likewise, under ice.


def solve_all(
    structures: Sequence[Sequence[Assembly]],
    mirror: Mirror,
    terrain: Terrain,
    perils: Sequence[Peril],
    is_second_order: bool,
    stakes: Stakes,
) -> Generator[None, None, list[Solved]]:
    """For each peril, in the directions `mirror.solved`. Each structure is the worst of as many assemblies."""
    winds, each = 2 * np.pi * mirror.solved / len(mirror.twins), len(structures[0])
    order: list[int] = []
    parts: list[list[Solved]] = []
    for batch in _batches(structures, most=max(MOST_PATHS // (each * len(winds)), 1)):
        variants = Variants([assembly for place in batch for assembly in structures[place]], terrain)
        order += batch
        parts.append([])
        chances = np.zeros(len(batch))
        for peril in perils:
            yield from variants.string(peril.storm(0.0))
            parts[-1].append((yield from _solve(variants, each, winds, peril, is_second_order, stakes, chances)))
    return [_joined(own, np.argsort(order)) for own in zip(*parts, strict=True)]


def _joined(parts: Sequence[Solved], order: Indices) -> Solved:
    scales = [part.scales for part in parts if part.scales is not None]
    return Solved(
        uses=np.concatenate([part.uses for part in parts])[order],
        limits=np.concatenate([part.limits for part in parts])[order],
        scales=np.concatenate(scales)[order] if scales else None,
    )


def _batches(structures: Sequence[Sequence[Assembly]], most: int) -> list[list[int]]:
    """The places of structures that differ only in their spans."""
    batches: dict[Assembly, list[list[int]]] = {}
    for place, (assembly, *_) in enumerate(structures):
        own = batches.setdefault(bare(assembly), [[]])
        if len(own[-1]) == most:
            own.append([])
        own[-1].append(place)
    return [batch for own in batches.values() for batch in own]


def _solve(
    variants: Variants, each: int, winds: Array, peril: Peril, is_second_order: bool, stakes: Stakes, chances: Array
) -> Generator[None, None, Solved]:
    """There are `chances` for each structure, which has `each` assemblies."""

    def forces(paths: Indices, storm: Storm) -> Array:
        return variants.forces(paths // len(winds), storm, winds[paths % len(winds)])

    shape, power = (len(chances), each, len(winds)), power_of(peril)
    care, rungs = care_for(peril, stakes, chances, shape[1] * shape[2]), ICES if peril.with_ice else GUSTS
    rising = yield from follow(variants.pole, forces, int(np.prod(shape)), peril, care, is_second_order, rungs)

    def least_of(levels: Array) -> Array:
        return np.minimum(levels.reshape(shape).min(axis=1) ** (1 / power), peril.levels[-1])

    limits = least_of(np.where(np.isinf(rising.limits), rising.level_of(FALLING_USE * stakes.strength), rising.limits))
    levels, scales = peril.levels**power, None
    if peril.with_ice:
        scales = np.maximum(
            np.minimum(least_of(rising.level_of(SCALING_USE * stakes.strength)), limits), THINNEST_SCALE
        )
        levels = np.broadcast_to(scales[:, None], shape).reshape(-1, 1) * SHARES
    yield
    uses = rising.uses_at(levels)
    worst = uses.reshape(len(uses), *shape, -1).max(axis=2)
    return Solved(worst.transpose(1, 0, 2, 3).astype(np.float32, order="C"), limits=limits, scales=scales)
