"""Joins a framed pole to its site's hazards."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from engine.basics.arrays import Array, Numbers
from engine.forms.framing import Equipment, HungWire, fittings_on
from engine.forms.pole import RatedPole, WoodByClass
from engine.forms.risk import Decay, SiteInputs
from engine.mechanics.poles.shaft import Shaft
from engine.mechanics.structures.planar.framed_pole import FramedPole
from engine.mechanics.weather.loadings import Storm
from engine.mechanics.weather.loads import Terrain
from engine.probability.hazards import Hazard
from engine.probability.risk.demand import Demand, storm_levels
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
        return Demand.of(self.hazard, self.levels, reserves, is_wind=self.name == "wind")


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
    return shaft if inputs.second_order else replace(shaft, stiffness=None)


def demands_on(pole: FramedPole, perils: list[Peril]) -> list[Demand]:
    return [peril.demand(pole.reserve(peril.storms)) for peril in perils]
