"""The one table of units. Values are in SI base units inside, and are converted here at the edges."""

from __future__ import annotations

import re
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any, Literal

from engine.basics.errors import FieldError, quoted

System = Literal["us", "si"]


@dataclass(frozen=True)
class Unit:
    """SI value = number × scale + offset."""

    symbol: str
    dimension: str
    scale: float
    offset: float = 0.0

    def to_si(self, number: Any) -> Any:
        return number * self.scale + self.offset

    def from_si(self, value: Any) -> Any:
        return (value - self.offset) / self.scale

    @property
    def label(self) -> str:
        """The symbol as it is printed: "kN*m" becomes "kN·m"."""
        return self.symbol.replace("*", "·").replace("deg", "°").replace("2", "²").replace("3", "³")


@dataclass(frozen=True)
class Measure:
    """The customary units of one kind of field: a span is in ft or m, ice in inches or mm."""

    us: str
    si: str

    def unit(self, system: System) -> Unit:
        return _unit(self.us if system == "us" else self.si)

    def alternatives(self) -> dict[str, str]:
        """Symbol -> label, for every unit that measures the same thing, the customary ones first."""
        same = [unit for unit in _units().values() if unit.dimension == self.unit("si").dimension]
        return {unit.symbol: unit.label for unit in (self.unit("us"), self.unit("si"), *same)}

    def find(self, symbol: str) -> Unit:
        """The unit that a user wrote, which must measure the same thing as this field."""
        wanted = self.unit("si").dimension
        advice = f"Use a unit of {wanted}, such as {self.us} or {self.si}."
        unit = find_unit(symbol)
        if unit is None:
            raise FieldError(f"{quoted(symbol)} is not a unit that Polewright knows. {advice}")
        if unit.dimension != wanted:
            raise FieldError(f"{quoted(symbol)} is a unit of {unit.dimension}. {advice}")
        return unit


def si(number: Any, symbol: str) -> Any:
    """A figure from a source that is in other units."""
    return _unit(symbol).to_si(number)


@cache
def _unit(symbol: str) -> Unit:
    return _units()[_spelling(symbol)]


@lru_cache(maxsize=1000)
def find_unit(symbol: str) -> Unit | None:
    return _units().get(_spelling(symbol))


_SYMBOL_FORMS = str.maketrans(
    {"²": "2", "³": "3", "°": "deg", "º": "deg", "^": None, "’": "'", "′": "'", "”": '"', "″": '"'}
)


def _spelling(symbol: str) -> str:
    """One spelling for the ways people write a unit. "lb" and "kg" always mean their weight."""
    text = re.sub(r"\bper\b", "/", symbol.lower().translate(_SYMBOL_FORMS))
    text = re.sub(r"[\s*·⋅.\-]+", "", text).replace("1,000", "1000").replace("''", '"')
    text = re.sub(r"(?<=/)(1000)?(?:feet|foot|')$", r"\1ft", text)
    text = re.sub(r"(?<=/)(1000)?met(?:re|er)s?$", r"\1m", text)
    text = re.sub(r"sq([cm]?m|ft|in)$", r"\g<1>2", text)
    return re.sub(r"(?:kg|kilogram(?:me)?)[fs]?", "kgf", re.sub(r"(?:lb|pound)[fs]?", "lbf", text))


@cache
def _units() -> dict[str, Unit]:
    # Exact by definition: the international yard and pound, standard gravity and the nautical mile.
    inch, gravity, hour, fahrenheit, freezing = 0.0254, 9.80665, 3600.0, 1 / 1.8, 273.15
    foot, pound = 12 * inch, 7000 * 64.79891e-6 * gravity  # A pound is 7,000 grains.
    mile, psi = 1760 * (3 * foot), pound / (inch * inch)
    # Each entry is the symbol, then its other spellings.
    scales: dict[str, dict[str, float]] = {
        "length": {
            "m metre metres meter meters": 1.0,
            "mm": 1e-3,
            "cm": 1e-2,
            "km": 1e3,
            "ft foot feet '": foot,
            'in inch inches "': inch,
            "mi mile miles": mile,
        },
        "area": {
            "m2": 1.0,
            "cm2": 1e-2**2,
            "mm2": 1e-3**2,
            "ft2": foot**2,
            "in2": inch**2,
        },
        "force": {"N": 1.0, "daN": 10.0, "kN": 1e3, "kgf": gravity, "lbf": pound, "kip kips": 1e3 * pound},
        "force per length": {
            "N/m": 1.0,
            "daN/m": 10.0,
            "kN/m": 1e3,
            "kgf/m": gravity,
            "kgf/km kgf/1000m": gravity / 1e3,
            "N/km": 1e-3,
            "daN/km": 1e-2,
            "lbf/ft plf": pound / foot,
            "lbf/1000ft lbf/kft lbf/Mft": pound / (1e3 * foot),
            "lbf/mi lbf/mile": pound / mile,
        },
        "moment": {
            "N*m": 1.0,
            "daN*m": 10.0,
            "kN*m": 1e3,
            "kgf*m": gravity,
            "lbf*ft ft*lbf": pound * foot,
            "lbf*in in*lbf": pound * inch,
            "kip*ft ft*kip ft*kips": 1e3 * pound * foot,
            "kip*in in*kip": 1e3 * pound * inch,
        },
        "pressure or stress": {
            "Pa N/m2": 1.0,
            "kPa kN/m2": 1e3,
            "MPa N/mm2": 1e6,
            "GPa kN/mm2": 1e9,
            "daN/m2": 10.0,
            "daN/cm2": 1e5,
            "daN/mm2": 1e7,
            "kgf/m2": gravity,
            "kgf/cm2": gravity * 1e4,
            "kgf/mm2": gravity * 1e6,
            "psf lbf/ft2": pound / foot**2,
            "psi lbf/in2": psi,
            "ksi": 1e3 * psi,
        },
        "weight per volume": {
            "N/m3": 1.0,
            "daN/m3": 10.0,
            "kN/m3": 1e3,
            "kgf/m3": gravity,
            "lbf/ft3 pcf": pound / foot**3,
        },
        "speed": {
            "m/s": 1.0,
            "km/h kph kmh": 1e3 / hour,
            "mph": mile / hour,
            "knots knot kt kts": 1852 / hour,
            "ft/s": foot,
        },
        "thermal expansion": {"1/degC /degC 1/K /K": 1.0, "1/degF /degF": 1 / fahrenheit},
    }
    units = {
        names: Unit(names.split()[0], dimension, scale)
        for dimension, entries in scales.items()
        for names, scale in entries.items()
    }
    units["K"] = Unit("K", "temperature", 1.0)
    units["degC C"] = Unit("degC", "temperature", 1.0, freezing)
    units["degF F"] = Unit("degF", "temperature", fahrenheit, freezing - 32 * fahrenheit)
    return {_spelling(name): unit for names, unit in units.items() for name in names.split()}
