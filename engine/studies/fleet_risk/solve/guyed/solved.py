"""Some guyed structures of one kind, each solved under one peril from every side."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Indices, Singles
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.structures.general.mirror import Mirror
from engine.mechanics.structures.general.rising import Care
from engine.mechanics.structures.general.variants import Variants, bare
from engine.mechanics.weather.loadings import Storm
from engine.mechanics.weather.loads import Terrain
from engine.models.risk.solve import Peril
from engine.models.risk.structure import follow, level_at, power_of
from engine.probability.risk.directions import COARSE

CARE = Care(tolerance=4e-3, least_use=0.25, broken_use=1.3, roughest=40.0)
RARE_MRI = 1e9  # Years.
STRONG_GUST, THICK_ICE = 60.0, 0.03  # m/s and m. An owner may ask about such a storm, however rare it is.
MOST_PATHS = 1000  # That are solved together, so that the work can be cancelled.
# Loads climb steeply as ice nears the limit of stability, which moves with the span and the angle. So under ice they
# are held at these shares of the limit, where they are smooth from one structure to the next.
SHARES = np.linspace(0, 1, 80) ** 2
THINNEST_LIMIT = 1e-4  # m.


@dataclass(frozen=True)
class Solved:
    uses: Singles  # (structure, part, direction, level), the pole first. Under ice the levels are `SHARES`.
    limits: Array  # (structure, direction), and at most the peril's last level.


def solve_all(
    structures: Sequence[Sequence[Assembly]],
    mirror: Mirror,
    terrain: Terrain,
    perils: Sequence[Peril],
    is_second_order: bool,
) -> Generator[None, None, list[Solved]]:
    """For each peril, in the directions `mirror.solved`. Each structure is the worst of as many assemblies."""
    winds, each = 2 * np.pi * mirror.solved / COARSE, len(structures[0])
    order: list[int] = []
    parts: list[list[Solved]] = []
    for batch in _batches(structures, most=max(MOST_PATHS // (each * len(winds)), 1)):
        variants = Variants([assembly for place in batch for assembly in structures[place]], terrain)
        order += batch
        parts.append([])
        for peril in perils:
            yield
            parts[-1].append((yield from _solve(variants, (len(batch), each), winds, peril, is_second_order)))
    back = np.argsort(order)
    return [
        Solved(np.concatenate([part.uses for part in own])[back], np.concatenate([part.limits for part in own])[back])
        for own in zip(*parts, strict=True)
    ]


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
    variants: Variants, counts: tuple[int, int], winds: Array, peril: Peril, is_second_order: bool
) -> Generator[None, None, Solved]:
    """`counts` are of the structures, and of the assemblies of each."""

    def forces(paths: Indices, storm: Storm) -> Array:
        return variants.forces(paths // len(winds), storm, winds[paths % len(winds)])

    shape, power = (*counts, len(winds)), power_of(peril)
    rare = max(level_at(peril, RARE_MRI), THICK_ICE if peril.with_ice else STRONG_GUST)
    care = replace(CARE, rare_level=rare**power)
    rising = yield from follow(variants.pole, forces, int(np.prod(shape)), peril, care, is_second_order)
    limits = np.minimum(rising.limits.reshape(shape).min(axis=1) ** (1 / power), peril.levels[-1])
    levels = peril.levels**power
    if peril.with_ice:
        levels = np.broadcast_to(np.maximum(limits, THINNEST_LIMIT)[:, None], shape).reshape(-1, 1) * SHARES
    yield
    uses = rising.uses_at(levels)
    worst = uses.reshape(len(uses), *shape, -1).max(axis=2)
    return Solved(worst.transpose(1, 0, 2, 3).astype(np.float32, order="C"), limits)
