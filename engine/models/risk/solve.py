"""Joins a framed pole to its site's hazards."""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

from engine.basics.arrays import Array
from engine.basics.units import si
from engine.forms.risk import SiteInputs
from engine.mechanics.poles.tapered import WoodPole
from engine.mechanics.poles.wood_catalogue import LOAD_BELOW_TIP, SPECIES, WoodSize
from engine.mechanics.structures.framed_pole import FramedPole, Shaft, Storm, wood_shaft
from engine.mechanics.weather.loads import Terrain
from engine.probability.distributions import Distribution
from engine.probability.hazards import Hazard
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import Demand, storm_levels
from engine.probability.risk.quadrature import Outlook, outlook
from engine.probability.survival.weibull import WeibullLife

STRONGEST_GUST, THICKEST_ICE = 400.0, 1.0  # m/s and m. Anything worse is taken to break any pole.
EXACT_LEVELS = 400


@dataclass(frozen=True)
class Peril:
    """Wind or ice at a site, and the levels of it at which poles are loaded."""

    name: str
    hazard: Hazard
    levels: Array
    inputs: SiteInputs

    def storm(self, level: Any) -> Storm:
        if self.name == "wind":
            return Storm(level)
        assert self.inputs.concurrent_wind is not None
        return Storm(self.inputs.concurrent_wind, level, self.inputs.adjust_concurrent_wind)

    @property
    def storms(self) -> Storm:
        return self.storm(self.levels[:, None])

    def demand(self, reserves: Array) -> Demand:
        return Demand.of(self.hazard, self.levels, reserves, self.name == "wind")


def perils_of(inputs: SiteInputs, count: int = EXACT_LEVELS) -> list[Peril]:
    """The wind, then any ice."""
    given = (("wind", inputs.wind, STRONGEST_GUST), ("ice", inputs.ice, THICKEST_ICE))
    hazards = [(name, entered.hazard(), largest) for name, entered, largest in given if entered]
    return [Peril(name, hazard, storm_levels(hazard, largest, count), inputs) for name, hazard, largest in hazards]


def terrain_of(inputs: SiteInputs) -> Terrain:
    return Terrain(inputs.exposure, inputs.gust_method, inputs.topographic_factor)


def life_of(decay: Any) -> WeibullLife | None:
    return WeibullLife(decay.shape, decay.scale, decay.time_shift) if decay else None


def shaft_of_wood(
    inputs: SiteInputs, species: str, size: WoodSize, height: float, fibre_strength: float | None
) -> Shaft:
    usual_strength, modulus = SPECIES[species]
    size = size.tapered_on()
    pole = WoodPole(
        height=height,
        load_below_tip=LOAD_BELOW_TIP,
        length=size.length,
        tip_circumference=size.tip_circumference,
        butt_circumference=size.butt_circumference,
        fibre_strength=fibre_strength or si(usual_strength, "psi"),
        height_effect=inputs.height_effect,
    )
    stiffness = (si(modulus * 1e6, "psi"), inputs.wood_unit_weight) if inputs.second_order else None
    return wood_shaft(pole, inputs.section == "weakest", stiffness)


def demands_on(pole: FramedPole, perils: list[Peril]) -> list[Demand]:
    return [peril.demand(pole.reserve(peril.storms)) for peril in perils]


def exact_outlook(
    pole: FramedPole, perils: list[Peril], strength: Distribution, ageing: Ageing, years: int
) -> Generator[float, None, Outlook]:
    return outlook(demands_on(pole, perils), strength, ageing, years)
