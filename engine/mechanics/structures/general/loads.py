"""The forces that one weather puts on an assembly, from each of many directions. SI units.

A wind is named by the bearing that it blows from. The first axis of each array runs over the winds.
"""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Indices, Numbers
from engine.mechanics.structures.assembly import Assembly
from engine.mechanics.structures.general.points import Points, heading
from engine.mechanics.structures.tensions import Tensions
from engine.mechanics.weather.loadings import Design, Storm, weather_on
from engine.mechanics.weather.loads import Terrain, Weather, WireLoad


@dataclass(frozen=True, eq=False)
class Loads:
    forces: Array  # (wind, point, 3), factored, at `Points.loaded`.
    tensions: Array  # (wind, wire), horizontal and unfactored. 0 in a span that is removed.


@dataclass(frozen=True, eq=False, kw_only=True)
class _Strung:
    """The wires whose tension follows the weather."""

    places: list[int]
    solved: Indices  # The places of those that stand for the rest.
    like: Indices  # For each of `places`, which of `solved` it is like.
    tensions: Tensions


class Loader:
    def __init__(self, assembly: Assembly, points: Points) -> None:
        self._assembly, self._points = assembly, points
        self._strung: dict[bool, _Strung | None] = {}
        spans = [assembly.spans[wire.span] for wire in assembly.wires]
        described = np.array([(span.bearing, span.length, span.rise) for span in spans], float).reshape(-1, 3)
        bearings, self._lengths, self._rises = described.T
        self._along, self._across = heading(bearings), heading(bearings + np.pi / 2)
        self._heights = np.array([wire.height for wire in assembly.wires], float)
        self.diameter = np.array([wire.wire.diameter for wire in assembly.wires], float)
        self.weight = np.array([wire.wire.weight for wire in assembly.wires], float)

    def loads(
        self,
        loading: Storm | Design,
        wind_from: Array,
        terrain: Terrain | None,
        removed: Collection[int],
        tensions: Array | None,
    ) -> Loads:
        """A wire gives LFt·H·e + LFw·p(d + 2t)(L/2)(w·n)|w·n|·n and, downward, LFv(wv·L/2 - H·rise/L).

        e is along its span of length L, n is square to that, w is the way the wind blows, and LF are the load factors.
        """
        assembly, factors, blowing = self._assembly, loading.factors, -heading(wind_from)
        fittings = np.array([item.height for item in assembly.fittings], float)
        weather, on_pole, over_pole = weather_on(
            loading, terrain, assembly.shaft.height, wires=self._heights, spans=self._lengths, fittings=fittings
        )
        squareness = blowing @ self._across.T
        if tensions is None:
            skew = replace(weather, wind_pressure=weather.wind_pressure * squareness**2)
            tensions = self._tensions(skew, is_by_height=isinstance(loading, Storm))
        present = np.array([wire.span not in removed for wire in assembly.wires], float)
        tensions, halves, load = tensions * present, self._lengths / 2 * present, WireLoad.of(self, weather)
        sideways = factors.wind * load.transverse * halves * squareness * np.abs(squareness)
        on_wires = factors.tension * tensions[..., None] * self._along + sideways[..., None] * self._across
        on_wires[..., 2] = -factors.vertical * (load.vertical * halves - tensions * self._rises / self._lengths)
        wind = factors.wind * np.reshape(on_pole, (-1, 1, 1)) * blowing[:, None]
        on_rest = self._areas(blowing, over_pole)[..., None] * wind + self._standing(factors.vertical)
        return Loads(forces=np.concatenate([on_wires, on_rest], axis=1), tensions=tensions)

    def _areas(self, blowing: Array, over_pole: Numbers) -> Array:
        """What the wind sees of all but the wires. The pole takes half of a guy's d·l·sin(its angle to the wind)."""
        assembly, chords = self._assembly, self._points.chords
        seen = np.sqrt(np.maximum((chords * chords).sum(axis=-1) - (blowing @ chords.T) ** 2, 0.0))
        parts = (
            np.array([item.wind_area for item in assembly.fittings], float) * over_pole,
            np.zeros(len(assembly.loads)),
            seen * [guy.strand.diameter / 2 for guy in assembly.guys],
            self._points.segment_areas,
        )
        return np.concatenate([np.broadcast_to(part, (len(blowing), part.shape[-1])) for part in parts], axis=1)

    def _standing(self, vertical_factor: float) -> Array:
        """The weights of all but the wires, and the given loads. A guy takes no ice."""
        assembly = self._assembly
        weights = (
            [item.weight for item in assembly.fittings],
            np.zeros(len(assembly.loads)),
            np.linalg.norm(self._points.chords, axis=-1) * [guy.strand.weight / 2 for guy in assembly.guys],
            self._points.segment_weights,
        )
        forces = np.concatenate(weights)[:, None] * (0.0, 0.0, -vertical_factor)
        for place, load in enumerate(assembly.loads, len(assembly.fittings)):
            forces[place] = load.east, load.north, -load.down
        return forces

    def _string(self, is_by_height: bool) -> _Strung | None:
        """Like wires in one span are solved once, unless the weather changes with height and theirs differ."""
        assembly = self._assembly
        keys = {
            place: (wire.span, wire.wire, wire.temperature, wire.tension, is_by_height and wire.height)
            for place, wire in enumerate(assembly.wires)
            if wire.temperature is not None
        }
        if not keys:
            return None
        last = {key: place for place, key in keys.items()}
        solved, like = np.unique([last[key] for key in keys.values()], return_inverse=True)
        wires = [assembly.wires[place] for place in solved]
        spans = [assembly.spans[wire.span] for wire in wires]
        lengths, rises = np.array(
            [(span.ruling_span, 0.0) if span.ruling_span else (span.length, span.rise) for span in spans]
        ).T
        return _Strung(places=list(keys), solved=solved, like=like, tensions=Tensions(wires, lengths, rises))

    def _tensions(self, weather: Weather, is_by_height: bool) -> Array:
        tensions = np.zeros(np.shape(weather.wind_pressure)) + [wire.tension for wire in self._assembly.wires]
        if is_by_height not in self._strung:
            self._strung[is_by_height] = self._string(is_by_height)
        if strung := self._strung[is_by_height]:
            ice, pressure = (
                np.broadcast_to(part, tensions.shape)[:, strung.solved] for part in (weather.ice, weather.wind_pressure)
            )
            found = strung.tensions.horizontal(replace(weather, ice=ice, wind_pressure=pressure))
            tensions[:, strung.places] = found[:, strung.like]
        return tensions
