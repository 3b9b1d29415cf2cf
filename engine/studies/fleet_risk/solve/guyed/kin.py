"""Families that differ only in their shafts, whose loads are in a ratio that changes slowly with span and angle.

The softest and the stiffest are solved in full. Any other lies between them, times a ratio that is solved at a few
nodes and interpolated. It is also solved wherever that would not give the stiffest from the softest closely enough.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from engine.basics.arrays import Array, Mask
from engine.mechanics.poles.shaft import Shaft
from engine.models.risk.solve import Peril
from engine.models.risk.structure import is_whole
from engine.studies.fleet_risk.solve.guyed.care import Stakes
from engine.studies.fleet_risk.solve.guyed.grid import Grid
from engine.studies.fleet_risk.solve.guyed.solved import SHARES, Solved

THINNINGS = ((1, 2, 2), (1, 2, 3), (1, 3, 4), (1, 3, 6))  # Nodes along each axis. Each direction takes the cheapest.
MOST_ERROR = 0.01  # In the stiffest's chance of failing from one side, over that from its worst.
SMALLEST_CHANCE, DECAYED, LEAST_SPREAD = 1e-9, 0.4, 0.15
CHANCE_PER_LOAD = 4.0  # In one storm, about how many times the error in a load its error in a chance is.
LEAST_USE, LEAST_LEVEL = 0.02, 1e-3  # Added before a logarithm is taken.
FEWEST_NODES = 12  # With fewer, the ratio saves too little to be worth its error.
WORK_LEFT = 0.4  # About the share of a family's nodes that it is still solved at.


def stiffness_of(shaft: Shaft) -> float:
    """The logarithm of the force for a unit deflection of its tip: 1/∫(H - h)²/EI dh."""
    assert shaft.stiffness is not None
    heights = (np.arange(20) + 0.5) / 20 * shaft.height
    flexibility = shaft.height * np.mean((shaft.height - heights) ** 2 / shaft.inertia(heights))
    return float(np.log(shaft.stiffness.modulus / flexibility))


@dataclass(frozen=True)
class Pattern:
    """Where a family is solved under one peril, and how the rest of its ratio is made up."""

    wanted: Mask  # (node, direction).
    weights: Array  # (direction, node, node).

    def between(self, own: Solved, softest: Solved, stiffest: Solved, share: float) -> Solved:
        """`own` need only be solved where it is wanted. It lies `share` of the way from the softest to the stiffest."""
        found = []
        for known, low, high in zip(_logs(own), _logs(softest), _logs(stiffest), strict=True):
            guess = low + share * (high - low)
            filled = guess + self.weights.astype(known.dtype) @ (known - guess)
            found.append(np.where(self.wanted.T[..., None], known, filled))
        return _from_logs(found, own)


def _logs(solved: Solved) -> list[Array]:
    """The uses, the limits and any scales, each by direction, node and the rest."""
    uses = solved.uses.transpose(2, 0, 1, 3)
    levels = [own.T[..., None] for own in (solved.limits, solved.scales) if own is not None]
    return [np.log(uses.reshape(*uses.shape[:2], -1) + LEAST_USE), *(np.log(own + LEAST_LEVEL) for own in levels)]


def _from_logs(logs: Sequence[Array], like: Solved) -> Solved:
    uses = np.maximum(np.exp(logs[0]) - LEAST_USE, 0).reshape(*logs[0].shape[:2], like.uses.shape[1], -1)
    limits, *scales = (np.exp(own[..., 0].T) - LEAST_LEVEL for own in logs[1:])
    return Solved(
        uses.transpose(1, 2, 0, 3).astype(np.float32, order="C"),
        limits=np.maximum(limits, 0.0),
        scales=np.maximum(scales[0], LEAST_LEVEL) if scales else None,
        mirror=like.mirror,
    )


def _chances(solved: Solved, peril: Peril, stakes: Stakes) -> Array:
    """Roughly, a year's chance of failing by strength (decayed, sound, the greatest), node and direction."""
    with np.errstate(over="ignore", divide="ignore"):
        passing = -np.log(np.minimum(peril.hazard.mri(peril.levels), 1e100))
    levels = peril.levels if solved.scales is None else solved.scales[..., None] * SHARES
    passed = np.exp(np.interp(np.minimum(levels, solved.limits[..., None]), peril.levels, passing))
    falls, found = np.exp(np.interp(solved.limits, peril.levels, passing)), []
    on_pole, on_others = solved.uses[:, 0], solved.uses[:, 1:].max(axis=1)
    for pole, others in dict.fromkeys([(DECAYED, 1.0), (1.0, 1.0), (stakes.strength, stakes.strength)]):
        uses = np.maximum(on_pole / pole, on_others / others) + 1e-9
        breaks = ndtr(np.log(uses) / max(stakes.spread, LEAST_SPREAD))
        found.append(falls + (passed[..., -1] - falls) * breaks[..., -1] - np.trapezoid(breaks, passed))
    return np.array(found)


def patterns(
    grid: Grid, softest: Sequence[Solved], stiffest: Sequence[Solved], perils: Sequence[Peril], stakes: Stakes
) -> Generator[None, None, list[Pattern]]:
    """For each peril."""
    chances = {}
    for place, peril in enumerate(perils):
        yield
        if is_whole(peril):
            chances[place] = _chances(stiffest[place], peril, stakes)
    worst, found = sum(own.max(axis=-1, keepdims=True) for own in chances.values()), []
    for place, (peril, low, high) in enumerate(zip(perils, softest, stiffest, strict=True)):
        options = []
        for pattern in _thinned(grid, directions=low.limits.shape[1]):
            yield
            guess = pattern.between(high, low, low, 0.0)
            if place in chances:
                yield
                against = np.maximum(chances[place], stakes.evenness * worst) + SMALLEST_CHANCE
                errors = (np.abs(_chances(guess, peril, stakes) - chances[place]) / against).max(axis=0)
            else:
                pairs = zip(_logs(guess), _logs(high), strict=True)
                errors = CHANCE_PER_LOAD * np.max([np.abs(one - other).max(axis=-1).T for one, other in pairs], axis=0)
            # No ratio holds beside a pole that falls in still air.
            options.append((pattern.wanted | (errors > MOST_ERROR) | (not low.limits.all()), pattern.weights))
        wanted, weights = map(np.array, zip(*options, strict=True))
        best, sides = wanted.sum(axis=1).argmin(axis=0), np.arange(wanted.shape[2])
        found.append(Pattern(wanted[best, :, sides].T, weights[best, sides]))
    return found


def _thinned(grid: Grid, directions: int) -> list[Pattern]:
    found, count = {}, len(grid.nodes)
    for most in THINNINGS:
        places, thin = grid.thinned(most)
        wanted, weights = np.zeros((count, directions), bool), np.zeros((directions, count, count))
        wanted[places], weights[..., places] = True, thin.weights(grid.nodes)
        found[len(places)] = Pattern(wanted, weights)
    return list(found.values())
