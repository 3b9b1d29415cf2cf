"""Joins a framed pole to its site's hazards."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.forms.framing import Equipment, HungWire, fittings_on
from engine.forms.pole import RatedPole, WoodByClass
from engine.forms.risk import Decay, SiteInputs
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.structures.planar.framed_pole import FramedPole
from engine.mechanics.structures.planar.sides import folding
from engine.mechanics.weather.loadings import Storm
from engine.mechanics.weather.loads import Terrain
from engine.probability.distributions import Distribution
from engine.probability.hazards import Hazard
from engine.probability.risk.demand import Demand, never_recovering, storm_levels
from engine.probability.risk.directions import FINE, Around, Compass
from engine.probability.risk.exposure import Climate, Exposure, PastStorm
from engine.probability.risk.inspection import Cycle
from engine.probability.risk.published import PublishedLaw
from engine.probability.risk.scatter import effective_strength
from engine.probability.survival.weibull import WeibullLife

STRONGEST_GUST, THICKEST_ICE = 400.0, 1.0  # m/s and m. Anything worse is taken to break any pole.
EXACT_LEVELS = 400


@dataclass(frozen=True)
class Peril:
    """Wind or ice at a site, and the levels of it at which poles are loaded."""

    name: str
    hazard: Hazard
    levels: Array  # Gusts in m/s, or radial ice in m.
    with_ice: Storm | None  # The wind that blows while the ice is on. None for the wind itself.

    def storm(self, level: Numbers) -> Storm:
        return replace(self.with_ice, ice=level) if self.with_ice else Storm(level)

    @property
    def storms(self) -> Storm:
        return self.storm(self.levels[:, None])

    def demand(self, reserves: Array) -> Demand:
        """Of a wind from one direction, with a row of `reserves` for each pole."""
        return Demand(self.hazard, self.levels, never_recovering(np.atleast_2d(reserves)[:, None]), self.name == "wind")


def perils_of(inputs: SiteInputs, count: int = EXACT_LEVELS) -> list[Peril]:
    """The wind, then any ice, each at about `count` levels."""
    gust = inputs.concurrent_wind
    concurrent = None if gust is None else Storm(gust, is_adjusted=inputs.adjust_concurrent_wind)
    given = (("wind", inputs.wind, STRONGEST_GUST, None), ("ice", inputs.ice, THICKEST_ICE, concurrent))
    hazards = [(name, entered.hazard(), top, wind) for name, entered, top, wind in given if entered]
    return [Peril(name, hazard, storm_levels(hazard, top, count), with_ice=wind) for name, hazard, top, wind in hazards]


def framed_pole(
    inputs: SiteInputs,
    shaft: Shaft,
    wires: Sequence[HungWire],
    equipment: Sequence[Equipment],
    *,
    span: float,
    degrees: float,
    is_dead_end: bool,
) -> FramedPole:
    """The span is in m, and `degrees` is the line angle."""
    return FramedPole(
        shaft,
        *fittings_on(shaft.height, wires, equipment),
        terrain=Terrain(inputs.exposure, inputs.gust_method, inputs.topographic_factor),
        span=span,
        line_angle=math.radians(degrees),
        is_dead_end=is_dead_end,
        is_cut_along=inputs.section == "weakest",
    )


def life_of(decay: Decay | None) -> WeibullLife | None:
    return WeibullLife(shape=decay.shape, scale=decay.scale, shift=decay.time_shift) if decay else None


def shaft_of(inputs: SiteInputs, pole: WoodByClass | RatedPole, fibre_strength: float | None) -> Shaft:
    """It has a stiffness only in second order. Without a `fibre_strength` in Pa, wood has its species' own."""
    if isinstance(pole, WoodByClass):
        weight, effect = inputs.wood_unit_weight, inputs.height_effect
        shaft = pole.shaft(fibre_strength=fibre_strength, unit_weight=weight, height_effect=effect)
    else:
        shaft = pole.shaft()
    if inputs.second_order:
        return shaft
    rigid = replace(shaft, stiffness=None)  # A tube's wall goes with its stiffness, so it is rated again.
    return rigid if isinstance(pole, WoodByClass) else rigid.rated(pole.capacity)


def century_gust(inputs: SiteInputs) -> float:
    """The gust of once in 100 years, in m/s."""
    return float(inputs.wind.hazard().value(100)) if inputs.wind else 0.0


def cycle_of(inputs: SiteInputs) -> Cycle | None:
    given = inputs.inspection
    return Cycle(given.interval, first=given.first or given.interval, detection=given.detection) if given else None


@dataclass(frozen=True)
class Site:
    """A study's weather and its settings, as probability takes them."""

    inputs: SiteInputs
    perils: Sequence[Peril]

    @cached_property
    def compass(self) -> Compass:
        rose = self.inputs.wind_rose if self.inputs.wind_direction == "rose" else None
        return Compass(
            is_square=self.inputs.wind_direction == "square",
            centres=tuple(sector.direction for sector in rose or ()),
            shares=tuple(sector.share for sector in rose or ()),
        )

    @property
    def cycle(self) -> Cycle | None:
        return cycle_of(self.inputs)

    @cached_property
    def climate(self) -> Climate:
        inputs = self.inputs
        return Climate(
            hazards=tuple((peril.hazard, peril.levels) for peril in self.perils),
            compass=self.compass,
            storms=tuple(PastStorm(storm.gust, storm.direction, storm.years_ago) for storm in inputs.survived_storms),
            load_cov=inputs.load_cov,
            factor=inputs.model_factor,
        )

    def strength(self, family: str, cov: float) -> Distribution:
        """Of the pole as a share of its mean, with the load's scatter and the model factor folded in."""
        return effective_strength(family, cov, self.inputs.load_cov, self.inputs.model_factor)

    def published_law(self, cov: float) -> PublishedLaw | None:
        """For `Ageing.published`, whose `life` must then be None. `cov` is that of the strength when new."""
        inputs = self.inputs
        return PublishedLaw(cov, inputs.load_cov, inputs.model_factor) if inputs.decay_law == "published" else None

    def arounds_of(self, pole: FramedPole) -> list[Around]:
        """An unguyed pole under each peril: from every side, or from its worse one alone if no more is needed."""
        if not self.climate.needs_directions:
            return [Around(pole.reserve(peril.storms)[None, None]) for peril in self.perils]
        return [Around(pole.reserves_around(peril.storms, FINE)[None], folding=folding(FINE)) for peril in self.perils]

    def exposure(self, arounds: Sequence[Around], bearing: float | None) -> Exposure:
        """Of one structure, whose own north is at this bearing in degrees, if that is known."""
        return Exposure.of(self.climate, arounds, np.array([bearing], float))

    def exposure_of(self, pole: FramedPole, bearing: float | None) -> Exposure:
        return self.exposure(self.arounds_of(pole), bearing)
