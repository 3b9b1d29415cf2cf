"""The loads on a fleet's poles, from tables that the poles of a family share."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.mechanics.structures.planar.framed_pole import FramedPole
from engine.mechanics.structures.planar.load_table import LoadTable, SidesTable, SolvedSpans
from engine.mechanics.structures.planar.sides import folding
from engine.mechanics.weather.loadings import Storm
from engine.models.risk.solve import Peril, Site, framed_pole
from engine.probability.risk.directions import COARSE, Around
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.screening import Build, Fleet
from engine.studies.fleet_risk.solve.guyed import GuyedLoads
from engine.studies.fleet_risk.solve.structures import replacement_for, shaft_for

SPAN_BAND = 4.0  # The longest span of a table over its shortest, at most.
TABLES_KEPT, LIGHT_LEVELS = 200, 80
LEAST_GUST = 1e-3  # m/s. Levels must rise.


@dataclass(frozen=True)
class Loads:
    """For some poles: each peril's and then any scenario's, and the reserve in a square wind at the groundline."""

    arounds: tuple[Around, ...]
    groundline: Array | None  # None for guyed poles, which break higher up.
    capacity: Array
    guys: int = 0  # So many of the parts are guys, and the rest anchors.

    def scaled(self, strength: Array) -> Loads:
        if np.all(strength == 1):
            return self
        groundline = None if self.groundline is None else self.groundline * strength[:, None]
        arounds = tuple(around.scaled(strength) for around in self.arounds)
        return replace(self, arounds=arounds, groundline=groundline, capacity=self.capacity * strength)


def scenario_of(inputs: StudyInputs, wind: Peril) -> Peril | None:
    """The storm that strikes today, as a peril whose levels are none of it and all of it."""
    if inputs.storm_gust is None:
        return None
    if not inputs.storm_ice:
        return replace(wind, levels=np.array([0.0, max(inputs.storm_gust, LEAST_GUST)]))
    with_ice = Storm(inputs.storm_gust, is_adjusted=inputs.adjust_concurrent_wind)
    return replace(wind, name="ice", levels=np.array([0.0, inputs.storm_ice]), with_ice=with_ice)


class FleetLoads:
    def __init__(self, inputs: StudyInputs, fleet: Fleet, site: Site) -> None:
        self._inputs, self._fleet, perils = inputs, fleet, site.perils
        self._is_around, self._directions = site.climate.needs_directions, site.compass.directions
        self.scenario = scenario_of(inputs, perils[0])
        self._perils = [*perils, *filter(None, [self.scenario])]
        # The wind's levels leap from calm to the mildest year's gust. These fill that gap, in steps of about 4%.
        wind = perils[0]
        self.light_wind = replace(wind, levels=np.r_[0.0, wind.levels[2] * np.geomspace(0.05, 1, LIGHT_LEVELS)])
        # Poles of one line share their wires' tensions against span. Those of one family share their moments too.
        shapes = [
            (build.framing, shaft_for(inputs, build).height, bool(build.guys), bool(build.rated))
            for build in fleet.builds
        ]
        _, hung = np.unique(shapes, axis=0, return_inverse=True)
        self.is_guyed = fleet.is_guyed
        band = (np.floor(np.log(fleet.span / 2) / np.log(SPAN_BAND)).astype(int) + 1) * ~self.is_guyed
        self._line = (hung[fleet.build] * 16 + band) * 2 + fleet.is_dead_end
        self.family = np.unique(self._line * len(fleet.builds) + fleet.build, return_inverse=True)[1]
        order = np.argsort(self._line, kind="stable")
        starts = np.flatnonzero(np.diff(self._line[order])) + 1
        self._members = {int(self._line[poles[0]]): poles for poles in np.split(order, starts)}
        self._spans = lru_cache(TABLES_KEPT)(self._solve_spans)
        self._table = lru_cache(TABLES_KEPT)(self._make_table)

    @cached_property
    def guyed(self) -> GuyedLoads:
        return GuyedLoads(self._inputs, self._fleet, self._perils)

    def _build(self, pole: int, is_new: bool) -> Build:
        build = self._fleet.builds[self._fleet.build[pole]]
        return replacement_for(self._inputs, build) if is_new else build

    def framed(self, pole: int, is_new: bool = False) -> FramedPole:
        inputs, fleet, build = self._inputs, self._fleet, self._build(pole, is_new)
        framing, place = inputs.framings[build.framing], {"span": fleet.span[pole], "degrees": fleet.line_angle[pole]}
        shaft, is_dead_end = shaft_for(inputs, build), bool(fleet.is_dead_end[pole])
        framed = framed_pole(inputs, shaft, framing.wires, framing.equipment, **place, is_dead_end=is_dead_end)
        # A moment capacity describes the groundline alone.
        return replace(framed, is_cut_along=False) if build.rated else framed

    def loads(self, poles: Indices, is_new: bool = False, is_light: bool = False) -> Generator[None, None, Loads]:
        """`poles` must come family by family. If `is_light`, they are unguyed and meet `light_wind` alone."""
        if self.is_guyed[poles[0]]:
            capacity = shaft_for(self._inputs, self._build(poles[0], is_new)).capacities(0.0)
            found = tuple((yield from self.guyed.around(poles, is_new)))
            return Loads(found, None, np.full(len(poles), capacity), guys=self.guyed.guy_count(int(poles[0])))
        parts, is_around = [], self._is_around and not is_light
        for own in np.split(poles, np.flatnonzero(np.diff(self.family[poles])) + 1):
            yield
            line = int(self._line[own[0]])
            self._spans(line, is_light)
            yield
            table = self._table(line, self._build(own[0], is_new), is_light)
            yield
            reserves, groundline = table.reserves(self._fleet.span[own], np.radians(self._fleet.line_angle[own]))
            parts.append((*reserves, groundline, np.full(len(own), table.capacities[0])))
        *reserves, groundline, capacity = map(np.concatenate, zip(*parts, strict=True))
        arounds = (
            Around(own, folding=folding(self._directions)) if is_around else Around(own[:, None]) for own in reserves
        )
        return Loads(tuple(arounds), groundline=groundline, capacity=capacity)

    def _solve_spans(self, line: int, is_light: bool) -> SolvedSpans:
        members = self._members[line]
        has_angles = bool(self._fleet.line_angle[members].any())
        storms = [peril.storms for peril in ([self.light_wind] if is_light else self._perils)]
        pole, spans = self.framed(members[0]), self._fleet.span[members]
        return SolvedSpans(pole, storms, spans, has_angles, is_around=self._is_around and not is_light)

    def _make_table(self, line: int, build: Build, is_light: bool) -> LoadTable | SidesTable:
        solved, shaft = self._spans(line, is_light), shaft_for(self._inputs, build)
        if is_light or not self._is_around:
            return LoadTable(solved, shaft)
        return SidesTable(solved, shaft, self._directions, do_all_matter=self._directions > COARSE)
