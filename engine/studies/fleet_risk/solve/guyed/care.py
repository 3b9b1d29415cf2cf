"""How closely a fleet's guyed poles are followed: less so in storms that add little to their chance of failing."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from engine.basics.arrays import Array, Indices, Mask
from engine.mechanics.structures.general.rising import Care
from engine.models.risk.solve import Peril
from engine.models.risk.structure import is_whole, level_at, power_of

# Uses of the pole, over the greatest strength that it may be given. It is not followed past `LAST_USE`.
BROKEN_USE, LAST_USE = 1.3, 1.8
WIND_TOLERANCE, ICE_TOLERANCE = 4e-3, 1.5e-3  # Loads climb slowly with ice, so an error in them counts for more.
RARE_MRI, LAST_MRI = 1e8, 1e10  # Years.
STRONG_GUST, THICK_ICE = 60.0, 0.03  # m/s and m. An owner may ask about such a storm, however rare it is.
# Of a structure's chance of failing. Storms rarer than the first are solved roughly, and wind stops at the second.
ROUGH_SHARE, LAST_SHARE = 1.0, 1e-3
SIDE_SHARE = 0.25  # Of all winds, those that are about as bad as the worst.


@dataclass(frozen=True, kw_only=True)
class Stakes:
    """What keeps a structure's chance of failing from being smaller still."""

    strength: float  # The greatest multiple of its strengths that it may be given.
    spread: float  # The least σ of their logarithms.
    evenness: float  # The chance of a wind from the rarest side, over that from the commonest.


@dataclass(frozen=True, kw_only=True)
class FleetCare(Care):
    peril: Peril
    stakes: Stakes
    chances: Array  # The least that each structure's chance of failing can be. It is raised as points are found.
    owners: Indices  # The structure of each path.

    @property
    def _asked(self) -> float:
        return float((THICK_ICE if self.peril.with_ice else STRONG_GUST) ** power_of(self.peril))

    def _passing(self, levels: Array) -> Array:
        with np.errstate(over="ignore", divide="ignore"):
            return np.asarray(1 / self.peril.hazard.mri(levels ** (1 / power_of(self.peril))))

    def _shares(self, paths: Indices, levels: Array) -> Array:
        """The most that greater storms can add to the chance of failing, over that chance."""
        return (self._passing(levels) + 1e-100) / (self.chances[self.owners[paths]] + 1e-100)

    def note(self, paths: Indices, levels: Array, uses: Array) -> None:
        breaks = ndtr(np.log(uses.max(axis=1) / self.stakes.strength + 1e-9) / self.stakes.spread)
        chances = SIDE_SHARE * self.stakes.evenness * breaks * self._passing(levels)
        np.maximum.at(self.chances, self.owners[paths], chances)

    def is_wanted(self, paths: Indices, levels: Array, uses: Array) -> Mask:
        is_wanted = super().is_wanted(paths, levels, uses)
        # Ice is followed however rare it is: a little more of it can buckle a pole whose use is still small.
        if self.peril.with_ice:
            return is_wanted
        return is_wanted & ((levels < self._asked) | (self._shares(paths, levels) > LAST_SHARE))

    def roughness(self, paths: Indices, levels: Array, uses: Array) -> Array:
        by_rarity = np.minimum(ROUGH_SHARE / self._shares(paths, levels), np.maximum(levels / self._asked, 1) ** 6 * 4)
        return np.clip(by_rarity, super().roughness(paths, levels, uses), self.roughest)


def care_for(peril: Peril, stakes: Stakes, chances: Array, owners: Indices) -> Care:
    """`chances` has one for each structure, and is shared by its perils."""
    power, least = power_of(peril), THICK_ICE if peril.with_ice else STRONG_GUST
    rare, last = (max(level_at(peril, mri), least) ** power for mri in (RARE_MRI, LAST_MRI))
    care = Care(
        tolerance=ICE_TOLERANCE if peril.with_ice else WIND_TOLERANCE,
        last_step=0.05,
        least_use=0.2,
        least_other_use=0.4 * min(stakes.strength, 1),
        broken_use=BROKEN_USE * stakes.strength,
        last_use=LAST_USE * stakes.strength,
        roughest=40.0,
    )
    if not is_whole(peril):
        return care
    rarities = {"rare_level": rare, "last_level": np.inf if peril.with_ice else last}
    return FleetCare(**vars(care) | rarities, peril=peril, stakes=stakes, chances=chances, owners=owners)
