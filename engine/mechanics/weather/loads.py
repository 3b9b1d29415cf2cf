"""Wind and ice on wires and poles."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np

from engine.basics.units import si

SIXTY_FAHRENHEIT = 288.7055555555556  # K.
FIFTEEN_FAHRENHEIT = 263.7055555555556
POLE_HEIGHT_SHARE = 0.67  # A pole's wind is taken at this share of its height.
# Exposure -> α, zg ft, α_FM, κ, Ls ft, c (ASCE Manual 74).
EXPOSURES = {
    "B": (7.0, 1200.0, 4.5, 0.010, 170.0, 0.30),
    "C": (9.5, 900.0, 7.0, 0.005, 220.0, 0.20),
    "D": (11.5, 700.0, 10.0, 0.003, 250.0, 0.15),
}


@dataclass(frozen=True)
class Weather:
    temperature: Any  # K.
    ice: Any = 0.0  # Radial, m.
    wind_pressure: Any = 0.0  # Pa.
    constant: Any = 0.0  # The NESC's K, N/m, added to the resultant load.


class Exposed(Protocol):
    """What the weather sees of a bare wire: its diameter in m and its weight in N/m."""

    @property
    def diameter(self) -> Any: ...

    @property
    def weight(self) -> Any: ...


@dataclass(frozen=True)
class WireLoad:
    """N/m."""

    vertical: Any
    transverse: Any
    resultant: Any

    @classmethod
    def of(cls, wire: Exposed, weather: Weather) -> WireLoad:
        """wv = w + ρπt(d + t) with ice at 57 lb/ft³, and wh = p(d + 2t). K is in the resultant alone."""
        vertical = wire.weight + si(57, "pcf") * math.pi * weather.ice * (wire.diameter + weather.ice)
        transverse = weather.wind_pressure * (wire.diameter + 2 * weather.ice)
        return cls(vertical, transverse, np.hypot(vertical, transverse) + weather.constant)

    @property
    def swing(self) -> Any:
        """Radians from the vertical."""
        return np.arctan2(self.transverse, self.vertical)


def velocity_pressure(speed: Any) -> Any:
    """0.00256 V² psf with V in mph, as Pa from m/s."""
    return si(0.00256, "psf") * (speed / si(1, "mph")) ** 2


def ice_at_height(thickness: Any, height: Any) -> Any:
    """t·(z / 10 m)^0.1."""
    return thickness * (height / 10) ** 0.1


@dataclass(frozen=True)
class Terrain:
    """Turns the velocity pressure of a 3 s gust at 33 ft into the pressure on a wire or pole: Kzt·Kz·G."""

    exposure: str
    gust_method: str
    topographic_factor: float = 1.0
    given_gust_factors: tuple[float, float] = (1.0, 1.0)  # Wire and pole, for the method "given".

    def height_factor(self, height: Any) -> Any:
        """Kz = 2.01 (z/zg)^(2/α)."""
        power, gradient_height, *_ = EXPOSURES[self.exposure]
        return 2.01 * (_effective_feet(height) / gradient_height) ** (2 / power)

    def wire_gust_factor(self, height: Any, span: Any) -> Any:
        return self._gust_factor(height, 0.8 * span / si(1, "ft"), self.given_gust_factors[0])

    def pole_gust_factor(self, pole_height: Any) -> Any:
        height = POLE_HEIGHT_SHARE * pole_height
        extent = (
            0.375 * pole_height / si(1, "ft") if self.gust_method == "asce74-2010" else 0.56 * _effective_feet(height)
        )
        return self._gust_factor(height, extent, self.given_gust_factors[1])

    def on_wire(self, height: Any, span: Any) -> Any:
        return self.topographic_factor * self.height_factor(height) * self.wire_gust_factor(height, span)

    def on_pole(self, pole_height: Any) -> Any:
        return (
            self.topographic_factor
            * self.height_factor(POLE_HEIGHT_SHARE * pole_height)
            * self.pole_gust_factor(pole_height)
        )

    def storm(
        self, gust: Any, ice: Any, heights: Any, span: Any, pole_height: float, is_adjusted: bool = True
    ) -> tuple[Weather, Any]:
        """The weather on wires at these heights, and the pressure on the pole. `ice` is None on bare wires at 60 °F.

        Unless `is_adjusted`, the wind has no Kz or G, as is usual with ice in the US.
        """
        pressure, on_wires, on_pole = velocity_pressure(gust), self.topographic_factor, self.topographic_factor
        if is_adjusted:
            on_wires, on_pole = self.on_wire(heights, span), self.on_pole(pole_height)
        if ice is None:
            return Weather(SIXTY_FAHRENHEIT, 0.0, pressure * on_wires), pressure * on_pole
        return Weather(FIFTEEN_FAHRENHEIT, ice_at_height(ice, heights), pressure * on_wires), pressure * on_pole

    def _gust_factor(self, height: Any, extent: Any, given: float) -> Any:
        """`extent` is the size in ft over which gusts average out."""
        _, _, power, drag, turbulence_scale, intensity = EXPOSURES[self.exposure]
        ratio, response = 33 / _effective_feet(height), (1 + extent / turbulence_scale) ** -0.5
        if self.gust_method == "asce74-2010":
            return (1 + 2.7 * 4.9 * math.sqrt(drag) * ratio ** (1 / power) * response) / 1.43**2
        if self.gust_method == "asce74-2020":  # Unchecked.
            turbulence = intensity * ratio ** (1 / 6)
            return (1 + 4.6 * turbulence * response) / (1 + 6.1 * turbulence)
        return given * np.ones_like(ratio)


def _effective_feet(height: Any) -> Any:
    return np.maximum(height / si(1, "ft"), 33.0)
