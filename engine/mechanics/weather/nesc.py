"""NESC Rule 250B's districts, and the factors of Rules 253 and 261. All are second-hand."""

from __future__ import annotations

from dataclasses import dataclass

from engine.basics.units import si
from engine.mechanics.weather.loads import Weather

# Ice in, wind psf, °F, K lb/ft.
DISTRICTS = {
    "heavy": (0.5, 4, 0, 0.3),
    "medium": (0.25, 4, 15, 0.2),
    "light": (0, 9, 30, 0.05),
    "warm-islands": (0, 9, 50, 0.05),
}
DISTRICT_NAMES = tuple(DISTRICTS)
MATERIALS = {"wood": "Wood", "steel": "Steel", "concrete": "Prestressed concrete", "frp": "FRP"}
EXEMPT_HEIGHT = 18.288  # m. Rules 250C and 250D pass over poles under 60 ft.


def district_weather(name: str) -> Weather:
    ice, wind, temperature, constant = DISTRICTS[name]
    return Weather(si(temperature, "degF"), si(ice, "in"), si(wind, "psf"), si(constant, "lbf/ft"))


@dataclass(frozen=True)
class Factors:
    vertical: float = 1.0
    wind: float = 1.0
    tension: float = 1.0
    longitudinal: float = 1.0
    dead_end: float = 1.0
    strength: float = 1.0
    extreme_strength: float = 1.0  # Under Rules 250C and 250D.


def grade_factors(grade: str, material: str | None, crossing: bool) -> Factors:
    """Unchecked: Grade B's strength factors, and in Grade C the longitudinal factors and FRP's tension factor."""
    is_wood = material == "wood"
    extreme_strength = 0.75 if is_wood else 1.0
    if grade == "B":
        return Factors(1.5, 2.5, 1.65, 1.1, 1.65, 0.65 if is_wood else 1.0, extreme_strength)
    tension = 1.1 if material in ("steel", "concrete") else 1.3
    wind = 2.2 if crossing else 1.75
    return Factors(1.9 if is_wood else 1.5, wind, tension, 1.1, tension, 0.85 if is_wood else 1.0, extreme_strength)


UNFACTORED = Factors()
