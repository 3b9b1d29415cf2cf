"""The two ways in which a weather is put on a pole."""

from __future__ import annotations

from dataclasses import dataclass
from typing import ClassVar

from engine.basics.arrays import Numbers
from engine.mechanics.weather.loads import Weather
from engine.mechanics.weather.nesc import UNFACTORED, Factors


@dataclass(frozen=True)
class Storm:
    """A 3 s gust in m/s, with radial ice unless that is None. Either may be an array with a last axis of 1."""

    factors: ClassVar[Factors] = UNFACTORED

    gust: Numbers
    ice: Numbers | None = None
    is_adjusted: bool = True  # By Kz and G.


@dataclass(frozen=True)
class Design:
    """A code's weather, the same at every height, and its factors."""

    weather: Weather
    factors: Factors
