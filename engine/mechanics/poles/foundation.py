"""The moment that overturns a pole set directly in the ground."""

from __future__ import annotations

from engine.basics.units import si

SOIL_CONSTANTS = {"good": 140.0, "average": 70.0, "poor": 35.0}


def overturning_moment(length: float, depth: float, soil: str) -> float:
    """At the groundline, in N·m, for a whole length and a setting depth in m (RUS Bulletin 1724E-200; unchecked).

    With L and D in ft, a force of S·D^3.75/(L - 2 - 0.662·D) lb overturns the pole from 2 ft below its tip.
    """
    whole, buried = length / si(1, "ft"), depth / si(1, "ft")
    force = SOIL_CONSTANTS[soil] * buried**3.75 / (whole - 2 - 0.662 * buried)
    return float(si(force * (whole - buried - 2), "lbf*ft"))
