"""The customary units of overhead line work, and the digits that results show."""

from __future__ import annotations

from engine.basics.units import Measure
from engine.reporting.formats import Format

LENGTH, SMALL_LENGTH = Measure("ft", "m"), Measure("in", "mm")
AREA, LARGE_AREA = Measure("in2", "mm2"), Measure("ft2", "m2")
FORCE, LARGE_FORCE, LINE_LOAD = Measure("lbf", "N"), Measure("kip", "kN"), Measure("lbf/ft", "N/m")
MOMENT = Measure("kip*ft", "kN*m")
SMALL_MOMENT, STRESS = Measure("lbf*ft", "kN*m"), Measure("psi", "MPa")
PRESSURE, MODULUS = Measure("psf", "Pa"), Measure("ksi", "GPa")
UNIT_WEIGHT = Measure("lbf/ft3", "kN/m3")
SPEED = Measure("mph", "km/h")
TEMPERATURE, EXPANSION = Measure("degF", "degC"), Measure("1/degF", "1/degC")

SHOWN_LENGTH = Format("decimals", 2, LENGTH)
BRIEF_LENGTH = Format(digits=4, measure=LENGTH)
SHOWN_SPAN = Format(digits=5, measure=LENGTH)
SHOWN_ICE = Format("significant", 3, SMALL_LENGTH)
SHOWN_FORCE = Format("decimals", 0, FORCE)
SHOWN_LINE_LOAD = Format("decimals", 3, LINE_LOAD)
SHOWN_MOMENT = Format("decimals", 1, MOMENT)
SHOWN_PRESSURE = Format("decimals", 2, PRESSURE)
SHOWN_SPEED = Format("decimals", 1, SPEED)
SHOWN_TEMPERATURE = Format("decimals", 0, TEMPERATURE)
SHOWN_MRI = Format("significant", 3, suffix="years")
PERCENT, WHOLE_PERCENT = Format("percent", 1), Format("percent", 0)
WHOLE_SPEED = Format("decimals", 0, SPEED)
