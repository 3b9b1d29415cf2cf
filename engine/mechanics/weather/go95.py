"""California's General Order 95: its loading districts and safety factors. All are second-hand."""

from __future__ import annotations

from engine.basics.units import si
from engine.mechanics.weather.loads import Weather

DISTRICTS = {"heavy": (0.5, 6, 0), "light": (0, 8, 25)}  # Radial ice in inches, wind in psf, temperature in °F.
# Material -> grade -> the safety factor on a pole.
POLE_SAFETY = {"wood": {"A": 4.0, "B": 3.0}, "steel": {"A": 1.5, "B": 1.25}}
GRADES = ("A", "B")
GUY_SAFETY = 2.0
ANCHOR_SAFETY = GUY_SAFETY  # Polewright's own choice: no figure was found.


def district_weather(name: str) -> Weather:
    ice, wind, temperature = DISTRICTS[name]
    return Weather(si(temperature, "degF"), ice=si(ice, "in"), wind_pressure=si(wind, "psf"))


def pole_safety(material: str, grade: str) -> float:
    """No figure was found for concrete or FRP, so they take wood's, which is the more severe."""
    return POLE_SAFETY.get(material, POLE_SAFETY["wood"])[grade]
