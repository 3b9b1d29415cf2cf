"""The poles of a fleet as mechanics and probability see them."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.forms.pole import WoodByClass
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.poles.wood_catalogue import classes_of, wood_size
from engine.mechanics.structures.planar.framed_pole import FramedPole
from engine.mechanics.structures.planar.load_table import LoadTable, SolvedSpans
from engine.mechanics.weather.loadings import Storm
from engine.models.risk.solve import framed_pole, life_of, perils_of, shaft_of
from engine.probability.distributions import Distribution, from_moments
from engine.probability.risk.ageing import Ageing
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.screening import Build, Fleet

TABLE_LEVELS = 80
SPAN_BAND = 4.0  # The longest span of a table over its shortest, at most.
TABLES_KEPT = 200


@dataclass(frozen=True)
class Loads:
    """For some poles: the reserve at each level of each peril and of any scenario, then at the groundline in wind."""

    reserves: tuple[Array, ...]
    groundline: Array
    capacity: Array


class FleetModel:
    def __init__(self, inputs: StudyInputs, fleet: Fleet) -> None:
        self.inputs, self.fleet, self.perils = inputs, fleet, perils_of(inputs, TABLE_LEVELS)
        self.survived_years = fleet.age - fleet.inspected_age
        self.storms = [peril.storms for peril in self.perils]
        if inputs.storm_gust is not None:
            is_adjusted = not inputs.storm_ice or inputs.adjust_concurrent_wind
            self.storms.append(Storm(np.full((1, 1), inputs.storm_gust), inputs.storm_ice or None, is_adjusted))
        # The wind's levels leap from calm to the mildest year's gust. These fill that gap, in steps of about 4%.
        wind = self.perils[0]
        self.light_wind = replace(wind, levels=np.r_[0.0, wind.levels[2] * np.geomspace(0.05, 1, TABLE_LEVELS)])
        # Poles of one line share their wires' tensions against span. Those of one family share their moments too.
        _, hung = np.unique([(build.framing, build.length) for build in fleet.builds], axis=0, return_inverse=True)
        band = np.floor(np.log(fleet.span / 2) / np.log(SPAN_BAND)).astype(int) + 1
        self._line = (hung[fleet.build] * 16 + band) * 2 + fleet.is_dead_end
        self.family = np.unique(self._line * len(fleet.builds) + fleet.build, return_inverse=True)[1]
        order = np.argsort(self._line, kind="stable")
        starts = np.flatnonzero(np.diff(self._line[order])) + 1
        self._members = {int(self._line[poles[0]]): poles for poles in np.split(order, starts)}
        self._spans = lru_cache(TABLES_KEPT)(self._solve_spans)
        self._table = lru_cache(TABLES_KEPT)(self._make_table)

    def build_of(self, pole: int) -> Build:
        return self.fleet.builds[self.fleet.build[pole]]

    def cov_of(self, build: Build) -> float:
        tested = self.inputs.tested(build.species)
        return tested.cov if tested else self.inputs.strength_cov

    def strength_of(self, pole: int) -> Distribution:
        return from_moments(self.inputs.distribution, 1.0, self.cov_of(self.build_of(pole)))

    def ageing_of(self, poles: Indices | int) -> Ageing:
        """Of one pole, or of a column of poles that share a decay."""
        return Ageing(
            life=life_of(self.fleet.decays[self.fleet.decay[np.ravel(poles)[0]]]),
            rejected_at=self.inputs.rejected_at,
            age=self.fleet.age[poles],
            inspected_age=self.fleet.inspected_age[poles],
            remaining=self.fleet.remaining[poles],
            survived_years=self.survived_years[poles],
        )

    def replacement_for(self, build: Build) -> Build:
        classes = classes_of(build.species, build.length)
        return replace(build, pole_class=classes[max(classes.index(build.pole_class) - self.inputs.upgrade, 0)])

    def _shaft(self, build: Build) -> Shaft:
        size, tested = wood_size(build.species, build.length, build.pole_class), self.inputs.tested(build.species)
        girth = float(size.circumference(size.height))
        pole = WoodByClass(build.species, build.length, size.height, girth, build.pole_class, scale=1.0, size=size)
        return shaft_of(self.inputs, pole, tested.fibre_strength if tested else None)

    def framed(self, pole: int, is_new: bool = False) -> FramedPole:
        build = self.build_of(pole)
        shaft, framing = (
            self._shaft(self.replacement_for(build) if is_new else build),
            self.inputs.framings[build.framing],
        )
        span, angle, is_dead_end = self.fleet.span[pole], self.fleet.line_angle[pole], self.fleet.is_dead_end[pole]
        return framed_pole(
            self.inputs,
            shaft,
            framing.wires,
            framing.equipment,
            span=span,
            degrees=angle,
            is_dead_end=bool(is_dead_end),
        )

    def loads(self, poles: Indices, is_new: bool = False, is_light: bool = False) -> Generator[None, None, Loads]:
        """`poles` must come family by family. If `is_light`, they meet `light_wind` alone."""
        parts = []
        for own in np.split(poles, np.flatnonzero(np.diff(self.family[poles])) + 1):
            yield
            build = self.build_of(own[0])
            table = self._table(int(self._line[own[0]]), self.replacement_for(build) if is_new else build, is_light)
            yield
            reserves, groundline = table.reserves(self.fleet.span[own], np.radians(self.fleet.line_angle[own]))
            parts.append((*reserves, groundline, np.full(len(own), table.capacities[0])))
        *reserves, groundline, capacity = map(np.concatenate, zip(*parts, strict=True))
        return Loads(tuple(reserves), groundline=groundline, capacity=capacity)

    def _solve_spans(self, line: int, is_light: bool) -> SolvedSpans:
        members = self._members[line]
        has_angles = bool(self.fleet.line_angle[members].any())
        storms = [self.light_wind.storms] if is_light else self.storms
        return SolvedSpans(self.framed(members[0]), storms, self.fleet.span[members], has_angles)

    def _make_table(self, line: int, build: Build, is_light: bool) -> LoadTable:
        return LoadTable(self._spans(line, is_light), self._shaft(build))
