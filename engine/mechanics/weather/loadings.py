"""The two ways in which a weather is put on a pole."""

from __future__ import annotations

from dataclasses import dataclass

from engine.basics.arrays import Array, Numbers
from engine.mechanics.weather.loads import POLE_HEIGHT_SHARE, Terrain, Weather
from engine.mechanics.weather.nesc import UNFACTORED, Factors


@dataclass(frozen=True)
class Storm:
    """A 3 s gust in m/s, with radial ice unless that is None. Either may be an array with a last axis of 1."""

    gust: Numbers
    ice: Numbers | None = None
    is_adjusted: bool = True  # By Kz and G.
    factors: Factors = UNFACTORED


@dataclass(frozen=True)
class Design:
    """A code's weather, the same at every height, and its factors."""

    weather: Weather
    factors: Factors


def weather_on(
    loading: Storm | Design, terrain: Terrain | None, pole_height: float, wires: Array, spans: Numbers, fittings: Array
) -> tuple[Weather, Numbers, Numbers]:
    """The weather on the wires, the pressure on the pole in Pa, and the pressure on each fitting over the pole's.

    `wires` and `fittings` are their heights in m. A fitting has the pole's G, with Kz at its own height.
    """
    if isinstance(loading, Design):
        return loading.weather, loading.weather.wind_pressure, 1.0
    if terrain is None:
        raise ValueError("A storm needs a terrain.")
    weather, on_pole = terrain.storm(
        loading.gust, loading.ice, heights=wires, span=spans, pole_height=pole_height, is_adjusted=loading.is_adjusted
    )
    if not loading.is_adjusted:
        return weather, on_pole, 1.0
    return weather, on_pole, terrain.height_factor(fittings) / terrain.height_factor(POLE_HEIGHT_SHARE * pole_height)
