"""What is known of structures that stand today, and so how likely a given storm is to break them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from engine.basics.arrays import Array
from engine.probability.distributions import Distribution
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import Demand, interpolate_rows
from engine.probability.risk.hardware import either
from engine.probability.risk.scatter import log_spread
from engine.probability.risk.states import HardwareStates

FEW_LOADS = 100  # Past so many, the chance is found at even steps of ln(load) and interpolated.
LEAST_LOAD, FAINTEST = 0.01, 1e-30


@dataclass(frozen=True)
class Standing:
    """The first axis of each array runs over the structures."""

    strength: Distribution
    ageing: Ageing
    ages: Array  # Values of T.
    chances: Array  # Of each, before the past is counted.
    logarithms: Array  # Evenly spaced values of ln(R), the same for all.
    survival: Array  # The chance of getting through that past, at each T and R.
    hardware: HardwareStates | None = None
    hardware_chances: Array | None = None  # Of each Y, once the past is counted.
    steps: int = 12  # Of ln(load) in one standard deviation, where it is interpolated.

    def fragility(self, demand: Demand, years_on: float = 0.0) -> Array:
        """The chance that the pole, a guy or an anchor breaks, or that it buckles, by structure, direction and level.

        Decay has gone on for `years_on` from today.
        """
        reserves = demand.reserves.reshape(len(self.ages), -1)
        found = (self.weaker if reserves.shape[1] <= FEW_LOADS else self._interpolated)(reserves, years_on)
        if self.hardware is not None and demand.hardware is not None:
            found = self._or_hardware(found, demand.hardware.reshape(found.shape), self.hardware)
        found = found.reshape(demand.reserves.shape)
        return found if demand.limits is None else np.where(demand.levels >= demand.limits[..., None], 1.0, found)

    def weaker(self, reserves: Array, years_on: float = 0.0) -> Array:
        """The chance that each pole alone breaks, at its row of `reserves`. Survival is even within each step of R."""
        steps = ndtr(self.strength.to_standard(np.exp((self.logarithms[1:] + self.logarithms[:-1]) / 2)))
        edges, weights = np.r_[0.0, steps, 1.0], self.chances[..., None] * self.survival
        masses = weights * np.diff(edges)
        before = np.concatenate([np.zeros_like(masses[..., :1]), np.cumsum(masses, axis=-1)], axis=-1)
        held = self.ageing.strength(self.ages, years_on)[..., None] * reserves[:, None]
        shift, power = (np.reshape(part, (-1, 1, 1)) for part in self.ageing.stretch(years_on))
        needed = np.clip((-np.log(np.maximum(held, 1e-12)) - shift) / power, -50, 50)
        below = np.where(held > 0, ndtr(self.strength.to_standard(np.exp(needed))), 1.0)
        spacing = self.logarithms[1] - self.logarithms[0]
        cells = np.clip(np.rint((needed - self.logarithms[0]) / spacing), 0, len(steps)).astype(np.intp)
        found = np.take_along_axis(before, cells, -1) + np.take_along_axis(weights, cells, -1) * (below - edges[cells])
        return np.clip(found.sum(axis=1) / before[..., -1].sum(axis=1, keepdims=True), 0, 1)

    def _interpolated(self, reserves: Array, years_on: float) -> Array:
        """The standard normal variate of the chance is all but straight in ln(load)."""
        step = min(log_spread(self.strength), 0.25) / self.steps
        loads = -np.log(np.clip(reserves, 1e-3, 1 / LEAST_LOAD))
        low, high = float(loads.min()), min(float(loads.max()), self.logarithms[-1] + 1)
        knots = low + step * np.arange(max(int((high - low) / step), 0) + 2)
        known = ndtri(np.clip(self.weaker(np.exp(-knots)[None], years_on), FAINTEST, 1 - 1e-16))
        places = np.minimum((loads - low) * (1 / step), len(knots) - 1.001)
        whole = places.astype(np.intp)
        first, rise = (np.take_along_axis(part, whole, 1) for part in (known, np.diff(known)))
        return np.where(reserves > 0, ndtr(first + rise * (places - whole)), 1.0)

    def _or_hardware(self, poles: Array, reserves: Array, hardware: HardwareStates) -> Array:
        """The two are joined as correlated normals, each with its own chance once the past is counted."""
        own = -np.log(reserves) / hardware.spreads
        if self.hardware_chances is not None:
            before, after = (
                ndtri(np.clip(np.cumsum(part / part.sum(axis=1, keepdims=True), axis=1)[:, :-1], FAINTEST, 1 - 1e-15))
                for part in (hardware.chances, np.maximum(self.hardware_chances, 0))
            )
            own = own + interpolate_rows(own, before, after - before)
        standards, found = ndtri(np.clip(poles, FAINTEST, 1 - 1e-16)), np.empty(poles.shape)
        correlations = np.round(hardware.correlations[:, 0] * 50) / 50
        for correlation in np.unique(correlations):
            rows = correlations == correlation
            found[rows] = ndtr(either(standards[rows], own[rows], float(correlation)))
        return found


def when_new(strength: Distribution, hardware: HardwareStates | None = None) -> Standing:
    """One structure that has neither decayed nor been tried."""
    ageing, one = Ageing(life=None, rejected_at=0.0, age=0.0, inspected_age=0.0), np.ones((1, 1))
    logarithms = np.log(strength.from_standard(np.array([0.0, 8.0])))
    return Standing(strength, ageing, one, one, logarithms, survival=np.ones((1, 1, 2)), hardware=hardware)
