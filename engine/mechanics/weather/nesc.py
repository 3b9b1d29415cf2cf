"""NESC Rule 250B's districts, and the factors of Rules 253 and 261. All are second-hand."""

from __future__ import annotations

from dataclasses import dataclass

from engine.basics.units import si
from engine.mechanics.weather.loads import Weather

# District -> radial ice in inches, wind in psf, temperature in °F, and the constant K in lb/ft.
DISTRICTS = {
    "heavy": (0.5, 4, 0, 0.3),
    "medium": (0.25, 4, 15, 0.2),
    "light": (0, 9, 30, 0.05),
    "warm-islands": (0, 9, 50, 0.05),
}
DISTRICT_NAMES = tuple(DISTRICTS)
MATERIALS = {"wood": "Wood", "steel": "Steel", "concrete": "Prestressed concrete", "frp": "FRP"}
EXEMPT_HEIGHT = 18.288  # m. Rules 250C and 250D pass over poles under 60 ft.
GUY_STRENGTH, ANCHOR_STRENGTH = 0.9, 1.0  # Rule 261's factors. Both take a metal pole's load factors.
WOOD_IN_SERVICE = 1.5  # The utilisation at 2/3 of the required strength, to which wood may decay.


def district_weather(name: str) -> Weather:
    ice, wind, temperature, constant = DISTRICTS[name]
    return Weather(
        si(temperature, "degF"), ice=si(ice, "in"), wind_pressure=si(wind, "psf"), constant=si(constant, "lbf/ft")
    )


@dataclass(frozen=True)
class Factors:
    """Rule 253's factors on each kind of load, then Rule 261's on strength."""

    vertical: float = 1.0
    wind: float = 1.0
    tension: float = 1.0  # On the wires' pull across the line at an angle.
    longitudinal: float = 1.0  # On an unbalanced pull along the line.
    dead_end: float = 1.0  # Takes the place of both at a dead-end.
    strength: float = 1.0
    extreme_strength: float = 1.0  # Under Rules 250C and 250D.


def grade_factors(grade: str, material: str | None, crossing: bool) -> Factors:
    """Unchecked: Grade B's strength factors, and in Grade C the longitudinal factors and FRP's tension factor."""
    is_wood = material == "wood"
    if grade == "B":
        vertical, wind, tension, wood_strength = 1.5, 2.5, 1.65, 0.65
    else:
        vertical, wind, wood_strength = 1.9 if is_wood else 1.5, 2.2 if crossing else 1.75, 0.85
        tension = 1.1 if material in ("steel", "concrete") else 1.3
    return Factors(
        vertical=vertical,
        wind=wind,
        tension=tension,
        longitudinal=1.1,
        dead_end=tension,
        strength=wood_strength if is_wood else 1.0,
        extreme_strength=0.75 if is_wood else 1.0,
    )


UNFACTORED = Factors()
