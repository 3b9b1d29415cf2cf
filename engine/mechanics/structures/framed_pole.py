"""One pole with its wires and equipment, and how near each weather brings it to breaking.

Arrays have the axes (line angle, span, weather), any of which may be left off the front, then one for the attachments
or the cuts. SI units.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.mechanics.poles.tapered import WoodPole
from engine.mechanics.structures.cantilever import SEGMENTS, Cantilever
from engine.mechanics.structures.structure import Bending, Structure, bending, reactions
from engine.mechanics.weather.loadings import Design, Storm
from engine.mechanics.weather.loads import POLE_HEIGHT_SHARE, Terrain, WireLoad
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
    cuts: Array  # The heights of the sections that are checked.
    capacities: Array  # The mean moment that breaks each cut.
    stiffness: tuple[float, float, float] | None = None  # Wall, modulus and unit weight, for second order.


def wood_shaft(pole: WoodPole, is_cut_along: bool, stiffness: tuple[float, float] | None) -> Shaft:
    """Cut at the groundline and, if `is_cut_along`, at even steps up to three quarters of the height.

    `stiffness` is the modulus in Pa and the unit weight in N/m³, or None for first order.
    """
    cuts = np.linspace(0, pole.height, SEGMENTS + 1)[: 3 * SEGMENTS // 4 + 1 if is_cut_along else 1]
    return Shaft(
        height=pole.height,
        diameter_top=float(pole.diameter(0.0)),
        diameter_base=float(pole.diameter(pole.height)),
        cuts=cuts,
        capacities=pole.capacities(pole.height - cuts),
        stiffness=(math.inf, *stiffness) if stiffness else None,
    )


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
class WireLoads:
    """What a weather does at each attachment, and its pressure on the pole."""

    load: WireLoad
    tension: Array  # Horizontal.
    pole_pressure: Numbers


def reserve_factors(cases: Sequence[Bending], capacities: Array) -> Array:
    """Strength over load at the worst cut of the worst case. It breaks below 1, and buckles at 0 or less."""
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
    span: Numbers
    line_angle: Numbers  # Radians.
    is_dead_end: bool = False

    @cached_property
    def _wires(self) -> list[Wire]:
        return [fitting.wire for fitting in self.fittings if fitting.wire]

    @cached_property
    def _span(self) -> Span:
        return Span(stacked(self._wires), self.span)

    @cached_property
    def _unstressed(self) -> Array:
        everyday = np.array([fitting.tension for fitting in self.fittings[: len(self._wires)]])
        return self._span.length_for(EVERYDAY, everyday, is_final=False, basis="horizontal", stretch=None)

    @cached_property
    def _structure(self) -> Structure:
        shaft, fittings, flexible = self.shaft, self.fittings, None
        heights = shaft.height - np.array([fitting.below_top for fitting in fittings], float)
        if shaft.stiffness:
            wall, modulus, unit_weight = shaft.stiffness
            flexible = Cantilever(
                height=shaft.height,
                diameter_top=shaft.diameter_top,
                diameter_base=shaft.diameter_base,
                wall=wall,
                modulus=modulus,
                unit_weight=unit_weight,
                load_heights=np.minimum(heights, shaft.height),
                cuts=shaft.cuts,
            )
        return Structure(
            height=shaft.height,
            diameter_top=shaft.diameter_top,
            diameter_base=shaft.diameter_base,
            force_coefficient=1.0,
            heights=heights,
            offsets=np.array([fitting.offset for fitting in fittings], float),
            counts=np.array([bool(fitting.wire) for fitting in fittings], float),
            wind_span=self.span,
            weight_span=self.span,
            line_angle=self.line_angle,
            is_dead_end=self.is_dead_end,
            flexible=flexible,
            fitting_weights=np.array([fitting.weight for fitting in fittings], float),
            fitting_areas=np.array([fitting.wind_area for fitting in fittings], float),
            cuts=shaft.cuts,
        )

    @property
    def is_pulled(self) -> bool:
        """Whether the wires' tension bends the pole."""
        return self.is_dead_end or bool(np.any(self.line_angle))

    def wire_loads(self, loading: Storm | Design) -> WireLoads:
        """Unfactored, with the wires in their initial condition. Tension is left at 0 unless `is_pulled`."""
        count = len(self._wires)
        pressure: Numbers
        if isinstance(loading, Design):
            weather, pressure = loading.weather, np.full(1, loading.weather.wind_pressure)
        else:
            weather, pressure = self.terrain.storm(
                gust=np.atleast_1d(loading.gust),
                ice=loading.ice,
                heights=self._structure.heights[:count],
                span=self.span,
                pole_height=self.shaft.height,
                is_adjusted=loading.is_adjusted,
            )
        load, tension = WireLoad.of(self._span.wire, weather), np.zeros(count)
        if self.is_pulled:
            tension = self._span.solve(self._unstressed, weather).horizontal
            tension = np.where(np.isnan(tension), RUNAWAY_TENSION * self._span.wire.rated_strength, tension)
        padding = np.eye(count, len(self.fittings))  # Adds a zero for each piece of equipment.
        padded = WireLoad(vertical=load.vertical @ padding, transverse=load.transverse @ padding)
        return WireLoads(load=padded, tension=tension @ padding, pole_pressure=pressure)

    def _structure_in(self, loading: Storm | Design) -> Structure:
        """Where the wind grows with height, equipment has the pole's G, with Kz at its own height."""
        structure, height_factor = self._structure, self.terrain.height_factor
        if isinstance(loading, Design) or not loading.is_adjusted:
            return structure
        over_pole = height_factor(structure.heights) / height_factor(POLE_HEIGHT_SHARE * structure.height)
        return replace(structure, fitting_areas=structure.fitting_areas * over_pole)

    def bending(self, loading: Storm | Design, loads: WireLoads | None = None) -> list[Bending]:
        """The moments at each cut. `loads` saves solving the wires again, where only the shaft's girth has changed."""
        return bending(self._structure_in(loading), factors=loading.factors, **vars(loads or self.wire_loads(loading)))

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
        at_ground = replace(self, shaft=replace(self.shaft, cuts=self.shaft.cuts[:1]))
        structure = at_ground._structure_in(loading)
        found = reactions(structure, factors=loading.factors, **vars(at_ground.wire_loads(loading)))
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
