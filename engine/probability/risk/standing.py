"""What is known of structures that stand today, and so how likely a given storm is to break them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri

from engine.basics.arrays import Array, Floats, Singles
from engine.probability.distributions import Distribution
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.demand import Demand, interpolate_rows
from engine.probability.risk.hardware import either
from engine.probability.risk.scatter import log_spread
from engine.probability.risk.states import HardwareStates

FEW_LOADS = 100  # Past so many, the chance is found at even steps of ln(load) and interpolated.
LEAST_LOAD, FAINTEST = 0.01, 1e-30
SURE = 9.0  # A standard normal variate whose chance rounds to 1.
LOWEST, HIGHEST, RATE_STEP = -11.5, 8.0, 0.05  # Of those in `_LOG_RATES`.
_LOG_RATES = np.log(-log_ndtr(-np.arange(LOWEST, HIGHEST + 2 * RATE_STEP, RATE_STEP))).astype(np.float32)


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
        return np.asarray(ndtr(self._standards(demand, years_on).astype(float)))

    def rates(self, demand: Demand, years_on: float = 0.0) -> Singles:
        """-ln(1 - `fragility`), from a table, for a fleet's many loads."""
        places = np.clip(self._standards(demand, years_on).astype(np.float32), LOWEST, HIGHEST) - np.float32(LOWEST)
        return np.exp(_between(_LOG_RATES[None], (places * np.float32(1 / RATE_STEP)).reshape(1, -1))).reshape(
            places.shape
        )

    def _standards(self, demand: Demand, years_on: float) -> Array:
        """`fragility` as a standard normal variate."""
        reserves = demand.reserves.reshape(len(self.ages), -1)
        if reserves.shape[1] <= FEW_LOADS:
            found = _standard_of(self.weaker(reserves, years_on))
        else:
            found = self._interpolated(reserves, years_on)
        if self.hardware is not None and demand.hardware is not None:
            found = self._or_hardware(found, demand.hardware.reshape(found.shape), self.hardware)
        found = found.reshape(demand.reserves.shape)
        if demand.limits is not None:
            found[demand.levels >= demand.limits[..., None]] = SURE
        return found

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
        low, high = float(loads.min()), float(min(loads.max(), self.logarithms[-1] + 1))
        knots = low + step * np.arange(max(int((high - low) / step), 0) + 2)
        known = _standard_of(self.weaker(np.exp(-knots)[None], years_on)).astype(loads.dtype)
        found: Array = np.asarray(_between(known, np.minimum((loads - low) * float(1 / step), len(knots) - 1.001)))
        found[reserves <= 0] = SURE
        return found

    def _or_hardware(self, poles: Array, reserves: Array, hardware: HardwareStates) -> Array:
        """The two are joined as correlated normals, each with its own chance once the past is counted."""
        own = np.log(reserves) * (-1 / hardware.spreads).astype(reserves.dtype)
        if self.hardware_chances is not None:
            before, after = (
                ndtri(np.clip(np.cumsum(part / part.sum(axis=1, keepdims=True), axis=1)[:, :-1], FAINTEST, 1 - 1e-15))
                for part in (hardware.chances, np.maximum(self.hardware_chances, 0))
            )
            own += interpolate_rows(own, before, after - before)
        found = np.empty_like(poles)
        correlations = np.round(hardware.correlations[:, 0] * 50) / 50
        for correlation in np.unique(correlations):
            rows = correlations == correlation
            found[rows] = either(poles[rows], own[rows], float(correlation))
        return found


def _standard_of(chances: Array) -> Array:
    return np.where(chances < 1, ndtri(np.clip(chances, FAINTEST, 1 - 1e-16)), SURE)


def _between(rows: Floats, places: Floats) -> Floats:
    """Each row of values, read on straight lines at its own row of `places`, which stop short of the last."""
    whole = np.floor(places)
    at = whole.astype(np.intp) + rows.shape[1] * np.arange(len(rows))[:, None]
    return np.asarray(rows.take(at) + (places - whole) * np.diff(rows.ravel()).take(at))


def when_new(strength: Distribution, hardware: HardwareStates | None = None) -> Standing:
    """One structure that has neither decayed nor been tried."""
    ageing, one = Ageing(life=None, rejected_at=0.0, age=0.0, inspected_age=0.0), np.ones((1, 1))
    logarithms = np.log(strength.from_standard(np.array([0.0, 8.0])))
    return Standing(strength, ageing, one, one, logarithms, survival=np.ones((1, 1, 2)), hardware=hardware)
