"""The tension at which a wire's catenary and its stress-strain curve agree, and the length to string it to."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from engine.basics.roots import find_roots
from engine.mechanics.weather.loads import SIXTY_FAHRENHEIT, Weather, WireLoad
from engine.mechanics.wires.catenary import SLACKEST, Catenary
from engine.mechanics.wires.stress_strain import Wire

EVERYDAY = Weather(SIXTY_FAHRENHEIT)
MOST_ITERATIONS = 80
# The range of u = w·span/2H that is searched: from taut as a bar to hanging far deeper than the span is long.
TAUTEST, DEEPEST = 1e-8, 8.0
Sets = tuple[Any, Any]


@dataclass(frozen=True)
class Span:
    """A wire between two supports. Every number may be an array."""

    wire: Wire
    length: Any
    rise: Any = 0.0

    def hung(self, weather: Weather, horizontal: Any) -> Catenary:
        """Wind tilts the plane of the load, which turns part of an inclined span's rise into span."""
        load = WireLoad.of(self.wire, weather)
        if not np.any(self.rise):
            return Catenary(self.length, 0.0, load.resultant, horizontal)
        span = np.hypot(self.length, self.rise * np.sin(load.swing))
        return Catenary(span, self.rise * np.cos(load.swing), load.resultant, horizontal)

    def tension_on(self, basis: str, catenary: Catenary) -> Any:
        if basis == "horizontal":
            return catenary.horizontal * self.length / catenary.span
        return catenary.support_tension if basis == "support" else catenary.average_tension

    def solve(self, unstressed: Any, weather: Weather, sets: Sets | None = None) -> Catenary:
        """Newton's method in ln H, kept inside a bracket. `unstressed` is the wire's length at 70 °F.

        The tension is NaN under a load so far past breaking that the wire would stretch without end.
        """
        shape = self.hung(weather, 1.0)
        scale = np.log(shape.load * shape.span / 2)
        low, high = scale - np.log(DEEPEST), scale - np.log(TAUTEST)
        guess = np.clip(np.log(self._parabolic_guess(shape, unstressed, weather)), low, high)
        for iteration in range(MOST_ITERATIONS):
            catenary = replace(shape, horizontal=np.exp(guess))
            elastic, stiffness = self.wire.tension(catenary.length / unstressed - 1, weather.temperature, sets)
            excess = catenary.average_tension - elastic
            step = -excess / (catenary.average_tension - stiffness * catenary.length_slope / unstressed)
            is_moving = np.abs(step) > 1e-9
            if not (is_moving & (high - low > 1e-10)).any():
                break
            low, high = np.where(excess < 0, guess, low), np.where(excess < 0, high, guess)
            # The curves have corners, round which Newton's method can circle. Bisection then finishes the job.
            is_astray = ((guess + step < low) | (guess + step > high) | (iteration > 20)) & is_moving
            guess = np.where(is_astray, (low + high) / 2, guess + step)
        return replace(shape, horizontal=np.exp(np.where(np.abs(step) < 1e-6, guess + step, np.nan)))

    def _parabolic_guess(self, shape: Catenary, unstressed: Any, weather: Weather) -> Any:
        """Roughly the root of H²(H - straight) = bowed, the change of state of a parabola with a linear wire."""
        outer, core = self.wire.outer, self.wire.core
        chord = np.hypot(shape.span, shape.rise)
        strains = (part.initial[1] * part.strain(chord / unstressed - 1, weather.temperature) for part in (outer, core))
        straight = 0.9 * self.wire.area * sum(strains)
        bowed = 90 * self.wire.area * (outer.initial[1] + core.initial[1]) * (shape.load * shape.span) ** 2 / 24
        root = np.cbrt(np.abs(bowed)) + 1e-9
        ratio = np.abs(straight) / root
        return np.where(straight > 0, straight + root / (1 + ratio * (0.4 + ratio)), root / np.sqrt(1 + ratio))

    def permanent_sets(self, unstressed: Any, stretch: Weather | None) -> tuple[Sets, Any]:
        """The sets left by creep or by the stretch weather, whichever sags more at 60 °F, and whether it is creep."""

        def sets_in(span: Span, weather: Weather) -> Sets:
            return span.wire.sets_after(span.solve(unstressed, weather).length / unstressed - 1, weather.temperature)

        creep = sets_in(replace(self, wire=self.wire.on_creep_curves()), EVERYDAY)
        if stretch is None:
            return creep, np.True_
        load = sets_in(self, stretch)
        by_creep = (
            self.solve(unstressed, EVERYDAY, creep).horizontal <= self.solve(unstressed, EVERYDAY, load).horizontal
        )
        return (np.where(by_creep, creep[0], load[0]), np.where(by_creep, creep[1], load[1])), by_creep

    def least_tension(self, weather: Weather, basis: str) -> Any:
        """No length of wire brings the tension below this."""
        shape = self.hung(weather, 1.0)
        return self.tension_on(basis, replace(shape, horizontal=shape.load * shape.span / (2 * SLACKEST)))

    def length_for(self, weather: Weather, tension: Any, is_final: Any, basis: str, stretch: Weather | None) -> Any:
        """The unstressed length that gives this tension, or NaN where none does."""
        shape = self.hung(weather, 1.0)
        slackest = np.log(shape.load * shape.span / (2 * SLACKEST))

        def over(log_horizontal: Any) -> Any:
            return np.log(self.tension_on(basis, replace(shape, horizontal=np.exp(log_horizontal))) / tension)

        horizontal = np.exp(find_roots(over, slackest, np.maximum(np.log(2 * tension), slackest), 1e-12))
        limit = replace(shape, horizontal=horizontal)

        def surplus(strain: Any) -> Any:
            initial = self.wire.tension(strain, weather.temperature)[0]
            if np.any(is_final):
                sets, _ = self.permanent_sets(limit.length / (1 + strain), stretch)
                initial = np.where(is_final, self.wire.tension(strain, weather.temperature, sets)[0], initial)
            return initial - limit.average_tension

        # Final tension is never above initial, so the strain for the initial curve starts the final one's bracket.
        least = find_roots(
            lambda strain: self.wire.tension(strain, weather.temperature)[0] - limit.average_tension, -0.1, 0.3, 1e-13
        )
        if not np.any(is_final):
            return limit.length / (1 + least)
        return limit.length / (1 + np.where(is_final, find_roots(surplus, least - 1e-6, least + 0.03, 1e-11), least))
