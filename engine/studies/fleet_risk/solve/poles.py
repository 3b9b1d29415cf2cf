"""The poles of a fleet as probability sees them."""

from __future__ import annotations

import math
from collections.abc import Generator
from copy import copy
from itertools import pairwise
from typing import Any

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.mechanics.structures.planar.framed_pole import FramedPole
from engine.models.risk.solve import Site, life_of, perils_of
from engine.probability.distributions import Distribution
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.exposure import Exposure
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.screening import Build, Fleet
from engine.studies.fleet_risk.solve.loading import FleetLoads, Loads
from engine.studies.fleet_risk.solve.structures import cov_for, new_scale, replacement_for

TABLE_LEVELS = 80
GUYED_AT_ONCE = 100  # Their loads then take some tens of milliseconds.


class FleetModel:
    def __init__(self, inputs: StudyInputs, fleet: Fleet) -> None:
        self.inputs, self.fleet, self.perils = inputs, fleet, perils_of(inputs, TABLE_LEVELS)
        self.site = Site(inputs, self.perils)
        self.loading = FleetLoads(inputs, fleet, self.site)
        self.family, self.is_guyed = self.loading.family, self.loading.is_guyed
        self.new_scale = new_scale(fleet)

    def changed(self, **inputs: Any) -> FleetModel:
        """With other inputs that leave the loads as they are, such as `inspection`, `model_factor` or `years`."""
        other = copy(self)
        other.inputs = self.inputs.model_copy(update=inputs)
        other.site = Site(other.inputs, self.perils)
        return other

    def build_of(self, pole: int) -> Build:
        return self.fleet.builds[self.fleet.build[pole]]

    def cov_of(self, build: Build) -> float:
        return cov_for(self.inputs, build)

    def strength_of(self, pole: int) -> Distribution:
        return self.site.strength(self.inputs.distribution, self.cov_of(self.build_of(pole)))

    def ageing_of(self, poles: Indices | int) -> Ageing:
        """Of one pole, or of a column of poles that share a decay and a COV."""
        fleet, first = self.fleet, int(np.ravel(poles)[0])
        published = self.site.published_law(self.cov_of(self.build_of(first))) if fleet.does_decay[first] else None
        return Ageing(
            life=life_of(fleet.decays[fleet.decay[first]]) if fleet.does_decay[first] and not published else None,
            rejected_at=self.inputs.rejected_at,
            age=fleet.age[poles],
            inspected_age=fleet.inspected_age[poles],
            remaining=fleet.remaining[poles],
            survived_years=fleet.survived_years[poles],
            published=published,
        )

    def replacement_for(self, build: Build) -> Build:
        return replacement_for(self.inputs, build)

    def framed(self, pole: int, is_new: bool = False) -> FramedPole:
        """Without any guys, and before its `strength_scale`."""
        return self.loading.framed(pole, is_new)

    def _scales(self, poles: Indices, is_new: bool) -> Array:
        return (self.new_scale if is_new else self.fleet.strength_scale)[poles]

    def pieces(self, poles: Indices) -> list[slice]:
        """Of one of the `tasks`: the stretches that `exposed` can take."""
        starts = [0]
        if self.is_guyed[poles[0]]:
            families = np.r_[0, np.flatnonzero(np.diff(self.family[poles])) + 1, len(poles)]
            starts = [
                int(first + (last - first) * part // count)
                for first, last in pairwise(families)
                for count in [math.ceil((last - first) / GUYED_AT_ONCE)]
                for part in range(count)
            ]
        return [slice(*ends) for ends in pairwise([*starts, len(poles)])]

    def exposed(self, poles: Indices, is_new: bool = False) -> Generator[None, None, tuple[Loads, Exposure]]:
        """From the tables. `poles` must come family by family, and if guyed be a few of one family."""
        loads = (yield from self.loading.loads(poles, is_new)).scaled(self._scales(poles, is_new))
        yield
        return loads, Exposure.of(self.site.climate, loads.arounds[: len(self.perils)], self.fleet.line_bearing[poles])

    def exposure_of(self, poles: Indices, is_new: bool = False) -> Generator[None, None, Exposure]:
        """Of one of the `tasks`."""
        parts = []
        for piece in self.pieces(poles):
            parts.append((yield from self.exposed(poles[piece], is_new))[1])
        yield
        return Exposure.joined(parts)

    def exposed_exactly(self, pole: int, is_new: bool = False) -> Generator[None, None, Exposure]:
        """As a `pole-risk` study would have it."""
        site, poles = Site(self.inputs, perils_of(self.inputs)), np.array([pole])
        if self.is_guyed[pole]:
            arounds = yield from self.loading.guyed.exact(pole, site.perils, is_new)
        else:
            arounds = site.arounds_of(self.framed(pole, is_new))
        yield
        scaled = [around.scaled(self._scales(poles, is_new)) for around in arounds]
        return Exposure.of(site.climate, scaled, self.fleet.line_bearing[poles])
