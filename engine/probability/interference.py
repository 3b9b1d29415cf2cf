"""The chance that the square of a Gumbel wind V exceeds a resistance R, in the unit of V² (Dagher's model)."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.probability.distributions import Distribution, Gumbel
from engine.probability.sampling import Sampler, Tally

# Φ(-37) is 6e-300, about the least that a float holds. The quadrature reaches a little beyond.
LARGEST_BETA = 37.0
_STANDARD_GRID = np.linspace(-39, 39, 157)
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(10)
_CHUNK = 49_152  # Two arrays of this many floats fit a core's cache.
_LARGEST_BLOCK = 32 * _CHUNK


@dataclass(frozen=True)
class Interference:
    resistance: Distribution
    speed: Gumbel

    def margin(self, standard: Array) -> Array:
        """g = R - V² at points (..., 2) of standard normal space."""
        return self.resistance.from_standard(standard[..., 0]) - self.speed.from_standard(standard[..., 1]) ** 2

    def load_density(self, load: Array) -> Array:
        """The density of V² at loads above 0."""
        root = np.sqrt(load)
        return (self.speed.density(root) + self.speed.density(-root)) / (2 * root)

    def exact_beta(self) -> float:
        """β = -Φ⁻¹(pf), with pf = ∫ φ(u) F_R(V(u)²) du. Trust it up to ±`LARGEST_BETA`.

        Gauss-Legendre panels break at every half standard deviation of both variables, so the integrand is smooth in
        each panel however different their spreads are.
        """
        roots = np.sqrt(np.maximum(self.resistance.from_standard(_STANDARD_GRID), 0.0))
        crossings = self.speed.to_standard(np.concatenate([roots, -roots]))
        edges = np.unique(np.concatenate([_STANDARD_GRID, crossings[np.abs(crossings) < _STANDARD_GRID[-1]]]))
        half_widths = np.diff(edges)[:, None] / 2
        nodes = edges[:-1, None] + half_widths * (1 + _NODES)
        weights = half_widths * _WEIGHTS / math.sqrt(2 * math.pi)
        reach = self.resistance.to_standard(self.speed.from_standard(nodes) ** 2)
        # Whichever of failure and survival is the rarer keeps its digits.
        failure = special.logsumexp(special.log_ndtr(reach) - nodes**2 / 2, b=weights)
        if failure < math.log(0.5):
            return -float(special.ndtri_exp(failure))
        return float(special.ndtri_exp(special.logsumexp(special.log_ndtr(-reach) - nodes**2 / 2, b=weights)))

    def count_failures(self, weakness: Array, severity: Array) -> int:
        """How many samples have r < v². Each is two uniform numbers: `weakness`, P(R < r), and `severity`, P(V > v)."""
        with np.errstate(divide="ignore"):
            return int(np.count_nonzero(self.resistance.quantile(weakness) < self.speed.exceeded_with(severity) ** 2))

    def safe_threshold(self) -> float:
        """A sample cannot fail if both its uniform numbers are at least this.

        For any level c, failure needs R < c or V² > c. Any c is correct; the best one clears the most samples.
        """
        standard = np.linspace(0, 9, 181)
        speeds = self.speed.from_standard(standard)
        # Skip levels that a negative V could reach too, as the rarest uniform number allows with a very large COV.
        usable = speeds > -self.speed.quantile(2.0**-54)
        worse = np.maximum(self.resistance.to_standard(speeds**2), -standard)
        return float(special.ndtr(worse.min(where=usable, initial=np.inf))) * (1 + 1e-9)

    def crude_sampler(self) -> Sampler:
        """Crude Monte Carlo. Every sample is drawn and judged, but only those that could fail are transformed."""
        threshold = self.safe_threshold()

        def draw(generator: np.random.Generator, size: int) -> Tally:
            uniforms, flags = np.empty(2 * _CHUNK), np.empty(2 * _CHUNK, dtype=bool)
            failures = 0
            for done in range(0, size, _CHUNK):
                count = min(_CHUNK, size - done)
                pairs = generator.random(out=uniforms[: 2 * count])
                # Viewing each pair of flags as one 16-bit number tests both at once.
                in_tail = np.less(pairs, threshold, out=flags[: 2 * count]).view(np.uint16) != 0
                doubtful = pairs.reshape(count, 2).take(in_tail.nonzero()[0], axis=0)
                failures += self.count_failures(weakness=doubtful[:, 0], severity=doubtful[:, 1])
            return Tally(samples=size, failures=failures)

        return Sampler(draw, _LARGEST_BLOCK if threshold < 0.1 else _LARGEST_BLOCK // 8)
