"""Any assembly in three dimensions: guys that go slack, wind from every side, finite rotation and true stability."""

from __future__ import annotations

from collections.abc import Collection, Generator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.structures.general import stability
from engine.mechanics.structures.general.equilibrium import Equilibrium
from engine.mechanics.structures.general.loads import Loader, Loads
from engine.mechanics.structures.general.points import points_of
from engine.mechanics.structures.general.response import Response, Statics
from engine.mechanics.structures.general.rising import Tried
from engine.mechanics.structures.general.strut import strut_tensions
from engine.mechanics.weather.loadings import Design, Storm
from engine.mechanics.weather.loads import Terrain

__all__ = ["LoadedPole", "Loads", "Response", "Settled"]


@dataclass(frozen=True, eq=False)
class Settled:
    """Where the pole comes to rest under each set of forces, in finite rotation."""

    forces: Array
    amounts: Array  # Of its Ritz shapes.
    stands: Mask


class LoadedPole:
    """Use `loads`, `settle` and `response` in turn. The generators yield only so that they can be cancelled."""

    def __init__(self, assembly: Assembly) -> None:
        stiffness = assembly.shaft.stiffness
        if assembly.guys and not stiffness:
            raise ValueError("A guyed pole needs its stiffness.")
        self.assembly, self.points = assembly, points_of(assembly)
        self._loader = Loader(assembly, self.points)
        self._pole = Equilibrium(assembly, stiffness, self.points) if stiffness else None
        self._statics = Statics(assembly, self.points, self._pole)

    def loads(
        self,
        loading: Storm | Design,
        wind_from: Array,
        terrain: Terrain | None = None,
        removed: Collection[int] = (),
        tensions: Array | None = None,
    ) -> Loads:
        """A set for each bearing that the wind blows from. A storm needs a `terrain`, and may differ from set to set.

        `removed` are places in the assembly's spans. `tensions` saves solving the wires again in the same weather.
        """
        return self._loader.loads(loading, wind_from, terrain=terrain, removed=removed, tensions=tensions)

    def settle(self, forces: Array) -> Generator[None, None, Settled]:
        """A pole whose stiffness is not known is taken to stand."""
        if self._pole is None:
            return Settled(forces, np.zeros((len(forces), 0)), np.ones(len(forces), bool))
        amounts, stands = yield from stability.settle(self._pole, self._pole.works(forces))
        return Settled(forces, amounts, stands)

    def response(self, settled: Settled, is_second_order: bool = True) -> Response:
        """A pole that does not stand has no response in first order either."""
        amounts, stands = settled.amounts, settled.stands
        if self._pole and not is_second_order:
            states, is_found = self._pole.first_order(self._pole.works(settled.forces))
            amounts, stands = states[:, : amounts.shape[1]], stands & is_found
        return self._statics.response(settled.forces, amounts, stands, is_finite=is_second_order and bool(self._pole))

    def attempt(
        self, forces: Array, start: Array | None, is_short: Mask | None, is_second_order: bool, last_step: float
    ) -> Generator[None, None, Tried]:
        """`settle` and `response` for `Rising`, which goes on by shorter steps where a long one fails.

        Its states are measured from first order's, so that they run on smoothly where a guy goes slack. The uses are
        the pole's worst stress, each guy's tension and each anchor's load, over their strengths. Those of a set that
        does not stand are 0.
        """
        pole, assembly = self._pole, self.assembly
        first = departures = np.zeros((len(forces), 0))
        stands = np.ones(len(forces), bool)
        if pole:
            works = pole.works(forces)
            first = pole.first_order(works)[0]
            departures = np.zeros_like(first) if start is None else start
            if is_second_order or is_short is not None:
                step = stability.first_step if start is None else stability.step
                is_short = stands if is_short is None else is_short
                states, stands = yield from step(pole, works, first + departures, is_short, last_step)
                departures = states - first
        strengths = [guy.strand.rated_strength for guy in assembly.guys] + [item.strength for item in assembly.anchors]
        uses = np.zeros((len(forces), 1 + len(strengths)))
        if stands.any():
            states = first + departures if is_second_order else first
            amounts, elastic = np.hsplit(states[stands], [pole.shapes.count if pole else 0])
            if is_second_order and pole:
                found = self._statics.response(forces[stands], amounts, stands[stands], True, elastic)
                stresses, loads = found.stresses, np.hstack([found.guy_tensions, found.anchor_loads])
            else:
                stresses, loads = self._statics.unbent(forces[stands], elastic)
            on_pole = (stresses / assembly.shaft.strength_at(self.points.cuts)).max(axis=1)
            uses[stands] = np.column_stack([on_pole, loads / strengths])
        return Tried(states=departures, stands=stands, uses=uses)

    def try_from_first_order(self, forces: Array, last_step: float) -> Generator[None, None, tuple[Array, Mask]]:
        """The states of a first `attempt` and which sets stand, without its uses."""
        assert self._pole is not None
        works, is_short = self._pole.works(forces), np.zeros(len(forces), bool)
        first = self._pole.first_order(works)[0]
        states, stands = yield from stability.first_step(self._pole, works, first, is_short, last_step)
        return states - first, stands

    def settled(self, forces: Array, states: Array, stands: Mask) -> Settled:
        """From the states that `attempt` found."""
        if self._pole is None:
            return Settled(forces, states, stands)
        whole = self._pole.first_order(self._pole.works(forces))[0] + states
        return Settled(forces, whole[:, : self._pole.shapes.count], stands)

    def stability_factor(self, settled: Settled) -> Generator[None, None, float | None]:
        """The least multiple of any set's forces at which the pole buckles, or its tip moves a third of its height.

        It is infinite past `stability.MOST_MULTIPLE`, and None for a pole whose stiffness is not known.
        """
        if self._pole is None:
            return None
        works = self._pole.works(settled.forces)
        return (yield from stability.least_multiple(self._pole, works, settled.amounts, settled.stands))

    def strut_tensions(self, forces: Array) -> Array:
        return strut_tensions(self.assembly, self.points, forces)
