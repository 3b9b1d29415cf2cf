"""Some guyed structures of one kind, each solved under one peril from every side."""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices, Mask, Singles
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.structures.general.mirror import Mirror
from engine.mechanics.structures.general.rising import Care
from engine.mechanics.structures.general.variants import Variants, bare
from engine.mechanics.weather.loadings import Storm
from engine.mechanics.weather.loads import Terrain
from engine.models.risk.solve import Peril
from engine.models.risk.structure import follow, power_of
from engine.studies.fleet_risk.solve.guyed.care import Stakes, care_for

# Over the greatest strength that the pole may be given. One that was not followed so far is taken to fall at this use.
FALLING_USE = 3.0
# The first levels that are solved: gusts in m/s, and ice in m.
GUSTS = np.array([22, 33, 45, 60, 80, 110, 150, 205, 280.0])
ICES = np.array([9, 20, 34, 52, 75, 105, 145, 210, 320, 500.0]) / 1000
MOST_PATHS = 1300  # That are solved together, so that the work can be cancelled.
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
    mirror: Mirror  # The directions are its `solved`.


@dataclass(frozen=True, kw_only=True)
class Solver:
    terrain: Terrain
    perils: Sequence[Peril]
    mirrors: Sequence[Mirror]  # For each of those.
    is_second_order: bool
    stakes: Stakes

    def solve(
        self, structures: Sequence[Sequence[Assembly]], wanted: Sequence[Mask] | None = None
    ) -> Generator[None, None, list[Solved]]:
        """For each peril. Each structure is the worst of as many assemblies.

        `wanted` is for each peril, by structure and direction. What is not wanted is left at 1.
        """
        each = len(structures[0])
        found = [
            _blank(peril, mirror, len(structures)) for peril, mirror in zip(self.perils, self.mirrors, strict=True)
        ]
        wanted = wanted or [np.ones(own.limits.shape, bool) for own in found]
        for batch in _batches(structures, each * np.max([own.sum(axis=-1) for own in wanted], axis=0)):
            yield
            variants = Variants([assembly for place in batch for assembly in structures[place]], self.terrain)
            chances = np.zeros(len(batch))
            for peril, whole, own in zip(self.perils, found, wanted, strict=True):
                owners, sides = np.nonzero(own[batch])
                if len(owners):
                    yield from variants.string(peril.storm(0.0))
                    care = care_for(peril, self.stakes, chances, owners.repeat(each))
                    paths = each * owners[:, None] + np.arange(each)
                    winds = 2 * np.pi * whole.mirror.solved[sides] / len(whole.mirror.twins)
                    uses, limits, scales = yield from self._follow(variants, paths, winds, peril, care)
                    at = np.array(batch)[owners]
                    whole.uses[at, :, sides], whole.limits[at, sides] = uses, limits
                    if whole.scales is not None:
                        whole.scales[at, sides] = scales
        return found

    def _follow(
        self, variants: Variants, arrangements: Indices, winds: Array, peril: Peril, care: Care
    ) -> Generator[None, None, tuple[Array, Array, Array]]:
        """The uses, limit and scale of each row of `arrangements`, which are places in `variants`, in its wind."""
        shape, power, strength = arrangements.shape, power_of(peril), self.stakes.strength
        winds = winds.repeat(shape[1])

        def forces(paths: Indices, storm: Storm) -> Array:
            return variants.forces(arrangements.ravel()[paths], storm, winds[paths])

        def least_of(levels: Array) -> Array:
            return np.minimum(levels.reshape(shape).min(axis=1) ** (1 / power), peril.levels[-1])

        rungs = ICES if peril.with_ice else GUSTS
        rising = yield from follow(variants.pole, forces, len(winds), peril, care, self.is_second_order, rungs)
        limits = least_of(np.where(np.isinf(rising.limits), rising.level_of(FALLING_USE * strength), rising.limits))
        scales = np.maximum(np.minimum(least_of(rising.level_of(SCALING_USE * strength)), limits), THINNEST_SCALE)
        yield
        uses = rising.uses_at(scales.repeat(shape[1])[:, None] * SHARES if peril.with_ice else peril.levels**power)
        return uses.reshape(len(uses), *shape, -1).max(axis=2).transpose(1, 0, 2), limits, scales


def _blank(peril: Peril, mirror: Mirror, structures: int) -> Solved:
    shape, levels = (structures, len(mirror.solved)), len(SHARES if peril.with_ice else peril.levels)
    uses = np.ones((structures, len(mirror.images), shape[1], levels), np.float32)
    return Solved(uses, limits=np.ones(shape), scales=np.ones(shape) if peril.with_ice else None, mirror=mirror)


def _batches(structures: Sequence[Sequence[Assembly]], paths: Indices) -> list[list[int]]:
    """The places of structures that differ only in their spans, from how many paths each has."""
    batches: dict[Assembly, list[list[int]]] = {}
    for place in np.flatnonzero(paths).tolist():
        own = batches.setdefault(bare(structures[place][0]), [[]])
        if own[-1] and paths[own[-1]].sum() + paths[place] > MOST_PATHS:
            own.append([])
        own[-1].append(place)
    return [batch for own in batches.values() for batch in own]
