"""The tension at which a wire's catenary and its stress-strain curve agree, and the length to string it to.

This is the textbook change of state. H is the horizontal tension in N, and `unstressed` is the wire's length in m under
no load at 70 °F. A `basis` says which tension is meant: "horizontal", "support" (the higher one) or "average".
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from engine.basics.arrays import Array, Mask, Numbers
from engine.basics.roots import find_roots
from engine.mechanics.weather.loads import SIXTY_FAHRENHEIT, Weather, WireLoad
from engine.mechanics.wires.catenary import SLACKEST, Catenary
from engine.mechanics.wires.stress_strain import Sets, Wire

EVERYDAY = Weather(SIXTY_FAHRENHEIT)
MOST_ITERATIONS = 80
# The range of u = w·span/2H that is searched: from taut as a bar to hanging far deeper than the span is long.
TAUTEST, DEEPEST = 1e-8, 8.0
STRAINS = -0.1, 0.3  # The range that is searched.


@dataclass(frozen=True)
class Span:
    """A wire between two fixed supports, `length` apart on the level, with the far one higher by `rise`."""

    wire: Wire
    length: Numbers
    rise: Numbers = 0.0

    def hung(self, weather: Weather, horizontal: Numbers = 1.0) -> Catenary:
        """The wire at a given H. Wind tilts the plane of the load, which turns part of a rise into span."""
        load, span, rise = WireLoad.of(self.wire, weather), self.length, self.rise
        if np.any(rise):
            span, rise = np.hypot(span, rise * np.sin(load.swing)), rise * np.cos(load.swing)
        return Catenary(span=span, rise=rise, load=load.resultant, horizontal=np.asarray(horizontal))

    def tension_on(self, basis: str, catenary: Catenary) -> Array:
        if basis == "horizontal":
            return catenary.horizontal * self.length / catenary.span
        return catenary.support_tension if basis == "support" else catenary.average_tension

    def solve(self, unstressed: Numbers, weather: Weather, sets: Sets | None = None) -> Catenary:
        """The wire as it hangs in this weather: initial, or final with `sets`. By Newton's method in ln H, bracketed.

        The tension is NaN under a load so far past breaking that the wire would stretch without end.
        """
        shape = self.hung(weather)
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

    def _parabolic_guess(self, shape: Catenary, unstressed: Numbers, weather: Weather) -> Array:
        """Roughly the root of H²(H - straight) = bowed, the change of state of a parabola with a linear wire.

        `straight` is the tension of the wire pulled along its chord, and `bowed` is EA(w·span)²/24. EA is taken at 0.9
        of the curves' first slope, and the root by Polewright's own fit: it only starts the search.
        """
        outer, core = self.wire.outer, self.wire.core
        chord = np.hypot(shape.span, shape.rise)
        strains = (part.initial[1] * part.strain(chord / unstressed - 1, weather.temperature) for part in (outer, core))
        straight = 0.9 * self.wire.area * sum(strains)
        bowed = 90 * self.wire.area * (outer.initial[1] + core.initial[1]) * (shape.load * shape.span) ** 2 / 24
        root = np.cbrt(np.abs(bowed)) + 1e-9
        ratio = np.abs(straight) / root
        return np.where(straight > 0, straight + root / (1 + ratio * (0.4 + ratio)), root / np.sqrt(1 + ratio))

    def permanent_sets(self, unstressed: Numbers, stretch: Weather | None) -> tuple[Sets, Mask | np.bool_]:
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

    def least_tension(self, weather: Weather, basis: str) -> Array:
        """The tension on this basis at the slackest catenary allowed. No limit can ask for less."""
        shape = self.hung(weather)
        return self.tension_on(basis, replace(shape, horizontal=shape.load * shape.span / (2 * SLACKEST)))

    def _hung_at(self, weather: Weather, tension: Numbers, basis: str) -> Catenary:
        """The catenary with this tension. Its H is NaN if it would be slacker than any allowed."""
        shape = self.hung(weather)
        least = shape.load * shape.span / (2 * SLACKEST)
        if basis == "horizontal":
            horizontal = tension * shape.span / self.length
            return replace(shape, horizontal=np.where(horizontal >= least, horizontal, np.nan))

        def log_excess(log_horizontal: Array) -> Array:
            return np.log(self.tension_on(basis, replace(shape, horizontal=np.exp(log_horizontal))) / tension)

        found = find_roots(log_excess, np.log(least), np.log(np.maximum(2 * tension, least)), tolerance=1e-12)
        return replace(shape, horizontal=np.exp(found))

    def _strain_at(self, tension: Array, temperature: Numbers) -> Array:
        """On the initial curves. Newton's method is quick, and a bracket takes over if their corners defeat it."""
        strain = np.asarray(0.002)
        for _ in range(8):
            found, stiffness = self.wire.tension(strain, temperature)
            if not np.all(stiffness > 0):
                break
            step = (tension - found) / stiffness
            strain = np.clip(strain + step, *STRAINS)
            if np.all(np.abs(step) < 1e-13):
                return strain
        return find_roots(lambda strain: self.wire.tension(strain, temperature)[0] - tension, *STRAINS, tolerance=1e-13)

    def length_for(
        self, weather: Weather, tension: Numbers, is_final: bool | Mask, basis: str, stretch: Weather | None
    ) -> Array:
        """The unstressed length at which the wire has this tension in this weather, or NaN where none does.

        Where `is_final`, it has it after the set left by creep or by the `stretch` weather. The tension fixes the
        catenary; the strain that carries its average tension then turns its length into the unstressed one.
        """
        limit = self._hung_at(weather, tension, basis)

        def surplus(strain: Array, sets: Sets | None = None) -> Array:
            return self.wire.tension(strain, weather.temperature, sets)[0] - limit.average_tension

        def final_surplus(strain: Array) -> Array:
            sets, _ = self.permanent_sets(limit.length / (1 + strain), stretch)
            return np.where(is_final, surplus(strain, sets), surplus(strain))

        strain = self._strain_at(limit.average_tension, weather.temperature)
        if np.any(is_final):
            # Final tension is never above initial, so the initial strain starts the final one's bracket.
            strain = np.where(
                is_final, find_roots(final_surplus, strain - 1e-6, strain + 0.03, tolerance=1e-11), strain
            )
        return limit.length / (1 + strain)
