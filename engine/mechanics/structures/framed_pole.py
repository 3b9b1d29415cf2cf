"""One pole with its wires and equipment, and how near each weather brings it to breaking.

Arrays have the axes (line angle, span, weather), any of which may be left off the front, then one for the attachments
or the cuts. SI units.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.mechanics.poles.tapered import WoodPole
from engine.mechanics.structures.cantilever import SEGMENTS, Cantilever
from engine.mechanics.structures.structure import Bending, Structure, bending, reactions
from engine.mechanics.weather.loads import POLE_HEIGHT_SHARE, Terrain, Weather, WireLoad
from engine.mechanics.weather.nesc import UNFACTORED, Factors
from engine.mechanics.wires.sag_tension import EVERYDAY, Span
from engine.mechanics.wires.stress_strain import Wire, stacked

# A pole under less than this share of its strength counts as unloaded, which keeps its reserve finite.
LEAST_UTILISATION = 1e-3
RUNAWAY_TENSION = 100  # Times the rated strength, for a load that would stretch a wire without end.
MOMENT_PARTS = (
    "Wind on the wires",
    "Wind on the pole",
    "Wind on equipment",
    "Wire tension at the angle",
    "Weight off the centre",
    "Wire tension along the line",
    "P-delta",
    "Total",
)


@dataclass(frozen=True)
class Shaft:
    """The pole above the ground. The first cut is the groundline."""

    height: float
    diameter_top: float
    diameter_base: float
    cuts: Array
    capacities: Array  # The mean moment that breaks each cut.
    stiffness: tuple[float, float, float] | None = None  # Wall, modulus and unit weight, for second order.


def wood_shaft(pole: WoodPole, is_cut_along: bool, stiffness: tuple[float, float] | None) -> Shaft:
    """`stiffness` is the modulus and unit weight. The cuts stop at three quarters of the height."""
    cuts = np.linspace(0, pole.height, SEGMENTS + 1)[: 3 * SEGMENTS // 4 + 1 if is_cut_along else 1]
    sizes = (pole.height, float(pole.diameter(0.0)), float(pole.diameter(pole.height)))
    return Shaft(*sizes, cuts, pole.capacities(pole.height - cuts), (math.inf, *stiffness) if stiffness else None)


@dataclass(frozen=True)
class Fitting:
    """A wire, or without one a piece of equipment."""

    below_top: float
    offset: float
    wire: Wire | None = None
    tension: float | None = None  # Horizontal, bare at 60 °F.
    wind_area: float = 0.0
    weight: float = 0.0


@dataclass(frozen=True)
class Storm:
    """A gust, with radial ice unless that is None. Either may be an array with a last axis of 1."""

    gust: Any
    ice: Any = None
    is_adjusted: bool = True  # By Kz and G.


@dataclass(frozen=True)
class Design:
    """A code's weather, the same at every height, and its factors."""

    weather: Weather
    factors: Factors


@dataclass(frozen=True)
class WireLoads:
    """What a weather does at each attachment, and its pressure on the pole."""

    load: WireLoad
    tension: Any
    pole_pressure: Any


def reserve_factors(cases: Sequence[Bending], capacities: Array) -> Array:
    """Strength over load at the worst cut. It passes through zero where the pole buckles."""
    reserves = [
        case.margin[..., 0] / np.maximum((case.resultant / capacities).max(axis=-1), LEAST_UTILISATION)
        for case in cases
    ]
    return np.min(np.broadcast_arrays(*reserves), axis=0)


@dataclass(frozen=True, eq=False)
class FramedPole:
    shaft: Shaft
    fittings: tuple[Fitting, ...]  # The wires come first.
    terrain: Terrain
    span: Any
    line_angle: Any  # Radians.
    is_dead_end: bool = False

    @cached_property
    def _wires(self) -> list[Wire]:
        return [fitting.wire for fitting in self.fittings if fitting.wire]

    @cached_property
    def _span(self) -> Span:
        return Span(stacked(self._wires), self.span)

    @cached_property
    def _unstressed(self) -> Any:
        everyday = np.array([fitting.tension for fitting in self.fittings[: len(self._wires)]])
        return self._span.length_for(EVERYDAY, everyday, False, "horizontal", None)

    @cached_property
    def _structure(self) -> Structure:
        shaft = self.shaft
        below_top, offsets, counts, areas, weights = np.array(
            [(item.below_top, item.offset, bool(item.wire), item.wind_area, item.weight) for item in self.fittings]
        ).T
        sizes, heights = (shaft.height, shaft.diameter_top, shaft.diameter_base), shaft.height - below_top
        flexible = None
        if shaft.stiffness:
            flexible = Cantilever(*sizes, *shaft.stiffness, np.minimum(heights, shaft.height), shaft.cuts)
        spans = (self.span, self.span, self.line_angle, self.is_dead_end)
        return Structure(*sizes, 1.0, heights, offsets, counts, *spans, 0.0, flexible, weights, areas, shaft.cuts)

    @property
    def is_pulled(self) -> bool:
        """Whether the wires' tension bends the pole."""
        return self.is_dead_end or bool(np.any(self.line_angle))

    def wire_loads(self, loading: Storm | Design) -> WireLoads:
        structure, count = self._structure, len(self._wires)
        if isinstance(loading, Design):
            weather, pressure = loading.weather, np.full(1, loading.weather.wind_pressure)
        else:
            places = (structure.heights[:count], self.span, structure.height)
            weather, pressure = self.terrain.storm(
                np.atleast_1d(loading.gust), loading.ice, *places, loading.is_adjusted
            )
        load, tension = WireLoad.of(self._span.wire, weather), np.zeros(count)
        if self.is_pulled:
            tension = self._span.solve(self._unstressed, weather).horizontal
            tension = np.where(np.isnan(tension), RUNAWAY_TENSION * self._span.wire.rated_strength, tension)
        padding = np.eye(count, len(self.fittings))  # Adds a zero for each piece of equipment.
        return WireLoads(
            WireLoad(load.vertical @ padding, load.transverse @ padding, None), tension @ padding, pressure
        )

    def _loaded(
        self, loading: Storm | Design, loads: WireLoads | None = None
    ) -> tuple[Structure, WireLoad, Any, Any, Factors]:
        """The arguments of `bending` and `reactions`."""
        structure, terrain, loads = self._structure, self.terrain, loads or self.wire_loads(loading)
        if isinstance(loading, Storm) and loading.is_adjusted:
            # Equipment has the pole's G, with Kz at its own height.
            rise = terrain.height_factor(structure.heights) / terrain.height_factor(
                POLE_HEIGHT_SHARE * structure.height
            )
            structure = replace(structure, fitting_areas=structure.fitting_areas * rise)
        factors = loading.factors if isinstance(loading, Design) else UNFACTORED
        return structure, loads.load, loads.tension, loads.pole_pressure, factors

    def bending(self, loading: Storm | Design, loads: WireLoads | None = None) -> list[Bending]:
        """`loads` saves solving the wires again, where only the shaft's girth or strength has changed."""
        return bending(*self._loaded(loading, loads))

    def reserve(self, loading: Storm | Design) -> Array:
        return reserve_factors(self.bending(loading), self.shaft.capacities)

    def worst_cut(self, loading: Storm | Design) -> float:
        """The height at which the pole would break."""
        shares = np.max([case.resultant for case in self.bending(loading)], axis=0) / self.shaft.capacities
        return float(self.shaft.cuts[np.argmax(shares)])

    def tension_shares(self, loading: Storm | Design) -> Array:
        """Each wire's horizontal tension over its rated strength. Zero where tension does not matter."""
        return self.wire_loads(loading).tension[..., : len(self._wires)] / self._span.wire.rated_strength

    def moment_parts(self, loading: Storm | Design) -> dict[str, float]:
        """The groundline moment of one weather by `MOMENT_PARTS`. The pull along the line adds as a vector."""
        shaft = replace(self.shaft, cuts=self.shaft.cuts[:1])
        loaded = replace(self, shaft=shaft)._loaded(loading)
        structure, found = loaded[0], reactions(*loaded)
        heights, sign = structure.heights, -1.0 if found.pole_pressure[0] < 0 else 1.0
        across = [
            found.wind @ (heights * structure.counts),
            found.pole_pressure[0] * structure.pole_area_moment[0],
            found.wind @ (heights * (1 - structure.counts)),
            found.pull @ heights,
            found.vertical @ structure.offsets,
        ]
        along, total = found.along @ heights, found.moment[0]
        extra = total - math.hypot(sum(across), along) if structure.flexible else 0.0
        parts = [*(sign * part for part in across), along, extra, total]
        return {name: float(part) + 0.0 for name, part in zip(MOMENT_PARTS, parts, strict=True)}
