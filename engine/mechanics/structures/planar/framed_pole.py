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
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.structures.assembly import Assembly, Fitting, LineSpan, StrungWire
from engine.mechanics.structures.planar import sides
from engine.mechanics.structures.planar.cantilever import SEGMENTS
from engine.mechanics.structures.planar.structure import Bending, Structure, WeatherLoads, bending, reactions
from engine.mechanics.structures.tensions import Tensions
from engine.mechanics.weather.loadings import Design, Storm, weather_on
from engine.mechanics.weather.loads import Terrain, WireLoad
from engine.mechanics.wires.stress_strain import Wire, stacked

INSIDE = math.pi / 2  # The bearing of the inside of the angle, for a line that runs north.
# A pole under less than this share of its strength counts as unloaded, which keeps its reserve finite.
LEAST_UTILISATION = 1e-3
SQUARENESSES = 7  # At which the wires are solved, for a wind from any side.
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


def reserve_factors(cases: Sequence[Bending], capacities: Array) -> Array:
    """Strength over load at the worst cut of the worst case. It breaks below 1, and buckles at 0 or less."""
    reserves = [
        case.margin[..., 0] / np.maximum((case.resultant / capacities).max(axis=-1), LEAST_UTILISATION)
        for case in cases
    ]
    return np.min(np.broadcast_arrays(*reserves), axis=0)


def reserves_of(squares: Array, margin: Array) -> Array:
    """As `reserve_factors`, from `sides.squared_loads`."""
    return np.asarray(margin / np.maximum(np.sqrt(squares.max(axis=-2)), LEAST_UTILISATION))


@dataclass(frozen=True, eq=False)
class FramedPole:
    """Each wire runs through both spans. Every offset is toward the inside of the angle."""

    shaft: Shaft
    wires: tuple[StrungWire, ...]
    fittings: tuple[Fitting, ...]
    terrain: Terrain
    span: Numbers
    line_angle: Numbers  # Radians.
    is_dead_end: bool = False
    is_cut_along: bool = False  # Or else it is checked at the groundline alone.

    @cached_property
    def cuts(self) -> Array:
        """The heights that are checked: the groundline, then any at even steps to three quarters of the way up."""
        return np.linspace(0, self.shaft.height, SEGMENTS + 1)[: 3 * SEGMENTS // 4 + 1 if self.is_cut_along else 1]

    @cached_property
    def capacities(self) -> Array:
        return self.shaft.capacities(self.cuts)

    @cached_property
    def _conductors(self) -> Wire:
        return stacked([wire.wire for wire in self.wires])

    @cached_property
    def _tensions(self) -> Tensions:
        return Tensions(self.wires, self.span)

    @cached_property
    def _structure(self) -> Structure:
        """Its attachments are the wires, then the fittings."""
        wires = [(wire.height, wire.offset, 1, 0, 0) for wire in self.wires]
        fittings = [(item.height, item.offset, 0, item.weight, item.wind_area) for item in self.fittings]
        heights, offsets, counts, weights, areas = np.array(wires + fittings, float).T
        return Structure(
            shaft=self.shaft,
            force_coefficient=1.0,
            heights=heights,
            offsets=offsets,
            counts=counts,
            wind_span=self.span,
            weight_span=self.span,
            line_angle=self.line_angle,
            is_dead_end=self.is_dead_end,
            fitting_weights=weights,
            fitting_areas=areas,
            cuts=self.cuts,
        )

    @property
    def is_pulled(self) -> bool:
        """Whether the wires' tension bends the pole."""
        return self.is_dead_end or bool(np.any(self.line_angle))

    def assembly(self) -> Assembly:
        """The same pole, at one span and angle, for the general solver. A dead-end's cases remove either span."""
        half = float(self.line_angle) / 2
        spans = tuple(LineSpan(bearing=bearing, length=float(self.span)) for bearing in (half, math.pi - half))
        ahead = (replace(wire, span=0) for wire in self.wires)
        behind = (replace(wire, span=1, offset=-wire.offset) for wire in self.wires)
        return Assembly(shaft=self.shaft, spans=spans, wires=(*ahead, *behind), fittings=self.fittings)

    def loads(self, loading: Storm | Design, squareness: float = 1.0) -> WeatherLoads:
        """Tension is left at 0 unless `is_pulled`. The wires feel the share `squareness` of the wind's pressure."""
        count, heights = len(self.wires), self._structure.heights
        weather, pressure, over_pole = weather_on(
            loading, self.terrain, self.shaft.height, wires=heights[:count], spans=self.span, fittings=heights
        )
        weather = replace(weather, wind_pressure=weather.wind_pressure * squareness)
        load = WireLoad.of(self._conductors, weather)
        tension = self._tensions.horizontal(weather) if self.is_pulled else np.zeros(count)
        padding = np.eye(count, len(heights))  # Adds a zero for each fitting.
        padded = WireLoad(vertical=load.vertical @ padding, transverse=load.transverse @ padding)
        return WeatherLoads(load=padded, tension=tension @ padding, pole_pressure=pressure, over_pole=over_pole)

    def bending(self, loading: Storm | Design, loads: WeatherLoads | None = None) -> list[Bending]:
        """The moments at each cut. `loads` saves solving the wires again, where only the shaft's girth has changed."""
        return bending(self._structure, loads or self.loads(loading), loading.factors)

    def reserve(self, loading: Storm | Design) -> Array:
        return reserve_factors(self.bending(loading), self.capacities)

    def reserves_around(self, loading: Storm, directions: int) -> Array:
        """`reserve` by direction and weather, for the directions that `sides.folding` leaves."""
        shares = sides.squarenesses(SQUARENESSES if self.is_pulled else 2)
        solved = [self.bending(loading, self.loads(loading, share)) for share in shares]
        reserves = [
            reserves_of(
                sides.squared_loads(sides.moment_parts(cases, self.capacities), directions, len(shares)),
                margin=cases[0].margin[..., 0],
            )
            for cases in zip(*solved, strict=True)
        ]
        return np.min(reserves, axis=0)

    def worst_cut(self, loading: Storm | Design) -> float:
        """The height at which the pole would break."""
        shares = np.max([case.resultant for case in self.bending(loading)], axis=0) / self.capacities
        return float(self.cuts[np.argmax(shares)])

    def tension_shares(self, loading: Storm | Design) -> Array:
        """Each wire's horizontal tension over its rated strength. Zero where tension does not matter."""
        return self.loads(loading).tension[..., : len(self.wires)] / self._conductors.rated_strength

    def moment_parts(self, loading: Storm | Design) -> dict[str, float]:
        """The groundline moment of one weather by `MOMENT_PARTS`. The pull along the line adds as a vector."""
        structure = replace(self._structure, cuts=self.cuts[:1])
        found = reactions(structure, self.loads(loading), loading.factors)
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
