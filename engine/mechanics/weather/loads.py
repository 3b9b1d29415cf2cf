"""Wind and ice on wires and poles, after ASCE Manual 74 (second-hand). Heights are in m above the ground."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.basics.units import si

SIXTY_FAHRENHEIT = 288.7055555555556  # K.
FIFTEEN_FAHRENHEIT = 263.7055555555556  # K.
POLE_HEIGHT_SHARE = 0.67  # A pole's wind is taken at this share of its height.
# Exposure -> gust power law α, gradient height zg in ft, sustained wind's power law α_FM, surface drag κ,
# turbulence scale Ls in ft, and turbulence intensity c.
EXPOSURES = {
    "B": (7.0, 1200.0, 4.5, 0.010, 170.0, 0.30),
    "C": (9.5, 900.0, 7.0, 0.005, 220.0, 0.20),
    "D": (11.5, 700.0, 10.0, 0.003, 250.0, 0.15),
}


@dataclass(frozen=True)
class Weather:
    temperature: Numbers  # K.
    ice: Numbers = 0.0  # Radial, m.
    wind_pressure: Numbers = 0.0  # Pa.
    constant: Numbers = 0.0  # The NESC's K, N/m, added to the resultant load.


class Exposed(Protocol):
    """What the weather sees of a bare wire: its diameter in m and its weight in N/m."""

    @property
    def diameter(self) -> Numbers: ...

    @property
    def weight(self) -> Numbers: ...


@dataclass(frozen=True)
class WireLoad:
    """The load on a wire, in N/m."""

    vertical: Numbers
    transverse: Numbers
    constant: Numbers = 0.0  # The NESC's K, which is in the resultant alone.

    @classmethod
    def of(cls, wire: Exposed, weather: Weather) -> WireLoad:
        """wv = w + ρπt(d + t) and wh = p(d + 2t): a ring of ice t thick, at the NESC's 57 lb/ft³, on a diameter d."""
        vertical = wire.weight + si(57, "pcf") * math.pi * weather.ice * (wire.diameter + weather.ice)
        transverse = weather.wind_pressure * (wire.diameter + 2 * weather.ice)
        return cls(vertical=vertical, transverse=transverse, constant=weather.constant)

    @property
    def resultant(self) -> Array:
        """√(wv² + wh²) + K, from which the tension follows (NESC)."""
        return np.hypot(self.vertical, self.transverse) + self.constant

    @property
    def swing(self) -> Array:
        """Radians from the vertical."""
        return np.arctan2(self.transverse, self.vertical)


def velocity_pressure(speed: Numbers) -> Numbers:
    """0.00256 V² psf with V in mph, as Pa from m/s."""
    return si(0.00256, "psf") * (speed / si(1, "mph")) ** 2


def ice_at_height(thickness: Numbers, height: Numbers) -> Numbers:
    """t·(z/10 m)^0.1: the radial ice at height z, where it is t thick at 10 m."""
    return thickness * (height / 10) ** 0.1


@dataclass(frozen=True)
class Terrain:
    """Turns the velocity pressure of a 3 s gust at 33 ft into the pressure on a wire or pole: Kzt·Kz·G."""

    exposure: str  # A key of `EXPOSURES`.
    gust_method: str  # "asce74-2010", "asce74-2020" or "given".
    topographic_factor: float = 1.0  # Kzt.
    given_gust_factors: tuple[float, float] = (1.0, 1.0)  # Wire and pole, for the method "given".

    def height_factor(self, height: Numbers) -> Array:
        """Kz = 2.01 (z/zg)^(2/α), with z at least 33 ft."""
        power, gradient_height, *_ = EXPOSURES[self.exposure]
        return 2.01 * (_effective_feet(height) / gradient_height) ** (2 / power)

    def wire_gust_factor(self, height: Numbers, span: Numbers) -> Array:
        """G, with gusts averaged over 0.8 of the span."""
        return self._gust_factor(height, extent=0.8 * span / si(1, "ft"), given=self.given_gust_factors[0])

    def pole_gust_factor(self, pole_height: Numbers) -> Array:
        """G at z = 0.67 h, with gusts averaged over 0.375 h (2010) or 0.56 z (2020)."""
        height = POLE_HEIGHT_SHARE * pole_height
        extent = (
            0.375 * pole_height / si(1, "ft") if self.gust_method == "asce74-2010" else 0.56 * _effective_feet(height)
        )
        return self._gust_factor(height, extent=extent, given=self.given_gust_factors[1])

    def on_wire(self, height: Numbers, span: Numbers) -> Array:
        return self.topographic_factor * self.height_factor(height) * self.wire_gust_factor(height, span)

    def on_pole(self, pole_height: Numbers) -> Array:
        height = POLE_HEIGHT_SHARE * pole_height
        return self.topographic_factor * self.height_factor(height) * self.pole_gust_factor(pole_height)

    def storm(
        self,
        gust: Numbers,
        ice: Numbers | None,
        heights: Numbers,
        span: Numbers,
        pole_height: float,
        is_adjusted: bool = True,
    ) -> tuple[Weather, Numbers]:
        """The weather on wires at these heights, and the pressure on the pole in Pa, in a 3 s gust in m/s.

        Wires are at 15 °F under `ice` (its thickness at 10 m), or bare at 60 °F if that is None: Polewright's own
        choice. Unless `is_adjusted`, the wind has no Kz or G, as is usual with ice in the US.
        """
        pressure = velocity_pressure(gust)
        on_wires = self.on_wire(heights, span) if is_adjusted else self.topographic_factor
        on_pole = self.on_pole(pole_height) if is_adjusted else self.topographic_factor
        temperature, thickness = (
            (SIXTY_FAHRENHEIT, 0.0) if ice is None else (FIFTEEN_FAHRENHEIT, ice_at_height(ice, heights))
        )
        return Weather(temperature, ice=thickness, wind_pressure=pressure * on_wires), pressure * on_pole

    def _gust_factor(self, height: Numbers, extent: Numbers, given: float) -> Array:
        """The gust response factor, with B = (1 + extent/Ls)^-½ for gusts that average out over `extent` ft.

        2010: G = (1 + 2.7·E·B)/1.43², with E = 4.9√κ (33/z)^(1/α_FM). z is in ft, and at least 33.
        2020 (unchecked): G = (1 + 4.6·I·B)/(1 + 6.1·I), with I = c (33/z)^(1/6).
        """
        _, _, power, drag, turbulence_scale, intensity = EXPOSURES[self.exposure]
        ratio, response = 33 / _effective_feet(height), (1 + extent / turbulence_scale) ** -0.5
        if self.gust_method == "asce74-2010":
            return (1 + 2.7 * 4.9 * math.sqrt(drag) * ratio ** (1 / power) * response) / 1.43**2
        if self.gust_method == "asce74-2020":
            turbulence = intensity * ratio ** (1 / 6)
            return (1 + 4.6 * turbulence * response) / (1 + 6.1 * turbulence)
        return given * np.ones_like(ratio)


def _effective_feet(height: Numbers) -> Array:
    return np.maximum(height / si(1, "ft"), 33.0)
