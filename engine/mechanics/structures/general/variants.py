"""Assemblies that differ only in their wires and level spans, loaded as one so that they can be solved together.

The pole carries its wires on rigid arms. So a force at the end of an arm (e, n) acts exactly as e of it a metre to the
east, n of it a metre to the north, and the rest on the axis. Those points are the same for every variant. SI units.
"""

from __future__ import annotations

from collections.abc import Generator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.mechanics.structures.assembly import Assembly, Fitting, StrungWire
from engine.mechanics.structures.general import LoadedPole
from engine.mechanics.structures.general.points import heading
from engine.mechanics.structures.tensions import Tensions
from engine.mechanics.weather.loadings import Storm
from engine.mechanics.weather.loads import Terrain, Weather, WireLoad
from engine.mechanics.wires.stress_strain import Wire

LOAD_STEP, LOAD_STEPS = 0.05, 220  # Of ln(resultant load over bare weight), in a table of tensions.
HEAVIEST = 10.0  # A span's load over its rated strength. The wire is long broken, and the table runs on straight.
_ARMS = ((0.0, 0.0), (np.pi / 2, 1.0), (0.0, 1.0))  # Bearing and offset.


def bare(assembly: Assembly) -> Assembly:
    """What variants must share."""
    return replace(assembly, spans=(), wires=())


@lru_cache(4096)
def _log_tensions(wire: StrungWire, length: float, temperature: float) -> Array:
    """On a level span the tension follows from the resultant load alone."""
    if wire.temperature is None:
        return np.full(LOAD_STEPS, np.log(max(wire.tension, 1e-9)))
    added = wire.wire.weight * np.expm1(LOAD_STEP * np.arange(LOAD_STEPS))
    count = max(int(np.count_nonzero(added * length < HEAVIEST * wire.wire.rated_strength)), 2)
    found = np.log(Tensions([wire], length).horizontal(Weather(temperature, constant=added[:count, None]))[:, 0])
    return np.append(found, found[-1] + (found[-1] - found[-2]) * np.arange(1, LOAD_STEPS - count + 1))


@dataclass(frozen=True)
class _Exposed:
    diameter: Array
    weight: Array


class Variants:
    def __init__(self, assemblies: Sequence[Assembly], terrain: Terrain) -> None:
        most = max(len(assembly.wires) for assembly in assemblies)
        kinds: dict[tuple[Wire, float, float | None, float], int] = {}
        # Arrays are (variant, wire). One with fewer wires repeats its first, which is then marked as absent.
        rows, places = [], []
        for assembly in assemblies:
            for wire in (*assembly.wires, *assembly.wires[:1] * (most - len(assembly.wires))):
                span, conductor = assembly.spans[wire.span], wire.wire
                if span.rise or span.ruling_span:
                    raise ValueError("Variants need level spans with no ruling span.")
                rows.append((wire.height, wire.offset, span.bearing, span.length, conductor.diameter, conductor.weight))
                key = conductor, wire.tension, wire.temperature, span.length
                places.append(kinds.setdefault(key, len(kinds)))
        described = np.array(rows, float).reshape(len(assemblies), most, -1).transpose(2, 0, 1).copy()
        self._heights, offsets, bearings, self._lengths, self._diameters, self._weights = described
        self._kinds, self._kind, self._terrain = list(kinds), np.reshape(places, bearings.shape), terrain
        self._east, self._north = np.sin(bearings), np.cos(bearings)
        self._tensions: dict[float, Array] = {}
        is_present = np.arange(most) < np.array([len(assembly.wires) for assembly in assemblies])[:, None]
        levels = np.unique(self._heights)
        east, north = offsets * self._north, -offsets * self._east
        on_arms = np.stack([1 - east - north, east, north], axis=1) * is_present[:, None]
        is_there = self._heights[:, None] == levels[:, None]
        shares = (is_there[:, :, None] * on_arms[:, None]).reshape(len(assemblies), -1, most)
        used = np.flatnonzero(np.abs(shares).max(axis=(0, 2)) > 1e-12)
        self._shares = shares[:, used]  # (variant, point, wire).
        points = [Fitting(height=level, bearing=way, offset=arm) for level in levels.tolist() for way, arm in _ARMS]
        common = bare(assemblies[0])
        self.pole = LoadedPole(replace(common, fittings=(*(points[place] for place in used), *common.fittings)))

    def string(self, storm: Storm) -> Generator[None, None, None]:
        """Tabulates the tensions that `forces` needs in storms of this kind, which are bare or iced."""
        weather, _ = self._terrain.storm(0.0, storm.ice, 1.0, 1.0, 1.0)
        temperature, tables = float(weather.temperature), []
        for wire, tension, strung_at, length in self._kinds:
            yield
            strung = StrungWire(span=0, wire=wire, height=0.0, tension=tension, temperature=strung_at)
            tables.append(_log_tensions(strung, length, temperature))
        self._tensions[temperature] = np.concatenate(tables)

    def forces(self, variants: Indices, storm: Storm, wind_from: Array) -> Array:
        """For `pole`, as `Loader.loads` gives them with factors of 1. Each set has its own variant, storm and wind."""
        lengths, east, north = self._lengths[variants], self._east[variants], self._north[variants]
        height, blowing = self.pole.assembly.shaft.height, -heading(wind_from)
        weather, _ = self._terrain.storm(
            storm.gust, storm.ice, self._heights[variants], lengths, height, is_adjusted=storm.is_adjusted
        )
        wires = _Exposed(self._diameters[variants], self._weights[variants])
        squareness, load = blowing[:, :1] * north - blowing[:, 1:2] * east, WireLoad.of(wires, weather)
        across = load.transverse * squareness * np.abs(squareness)
        ratios = np.log((load.vertical**2 + across**2) / wires.weight**2) / 2
        tensions, sideways = self._tension(variants, ratios, float(weather.temperature)), across * lengths / 2
        parts = tensions * east + sideways * north, tensions * north - sideways * east, -load.vertical * lengths / 2
        forces = self.pole.loads(storm, wind_from, self._terrain).forces
        forces[:, : self._shares.shape[1]] = self._shares[variants] @ np.stack(parts, axis=-1)
        return forces

    def _tension(self, variants: Indices, ratios: Array, temperature: float) -> Array:
        """At logarithms of the resultant load over the bare weight."""
        table, steps = self._tensions[temperature], ratios / LOAD_STEP
        whole = np.clip(steps.astype(np.intp), 0, LOAD_STEPS - 2)
        at = whole + LOAD_STEPS * self._kind[variants]
        return np.exp(table[at] + (steps - whole) * (table[at + 1] - table[at]))
