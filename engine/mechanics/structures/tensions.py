"""How the tension of strung wires follows the weather. SI units."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.mechanics.structures.assembly import StrungWire
from engine.mechanics.weather.loads import Weather
from engine.mechanics.wires.sag_tension import Span
from engine.mechanics.wires.stress_strain import stacked

RUNAWAY_TENSION = 100  # Times the rated strength, for a load that would stretch a wire without end.


class Tensions:
    """Each wire needs the temperature at which it has its tension. The last axis of an array runs over the wires."""

    def __init__(self, wires: Sequence[StrungWire], length: Numbers, rise: Numbers = 0.0) -> None:
        self._span = span = Span(stacked([wire.wire for wire in wires]), length, rise)
        temperatures, given = np.array([(wire.temperature, wire.tension) for wire in wires], float).T
        bare = Weather(temperatures)
        self._unstressed = span.length_for(bare, given, is_final=False, basis="horizontal", stretch=None)

    def horizontal(self, weather: Weather) -> Array:
        """By the change of state, with the wires in their initial condition."""
        span = self._span
        found = span.tension_on("horizontal", span.solve(self._unstressed, weather))
        return np.where(np.isnan(found), RUNAWAY_TENSION * span.wire.rated_strength, found)
