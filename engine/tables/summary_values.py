"""Whether a number is a statistic of those above it, and how easily a real record could be that by chance."""

from __future__ import annotations

import math
from functools import cached_property

import numpy as np

from engine.basics.arrays import Array

STATISTICS = ("mean", "deviation", "cov", "minimum", "maximum", "median", "count", "sum", "variance")
ORDER_STATISTICS = ("minimum", "maximum", "median")
_STEPS = (1000.0, 100.0, 50.0, 10.0, 5.0, 1.0, 0.5, *(10.0**-power for power in range(1, 10)))


def _step(values: Array) -> float:
    """The coarsest of the usual steps of rounding that fits them all."""
    slack = 1e-11 * np.abs(values)
    return next((step for step in _STEPS if (np.abs(values - np.rint(values / step) * step) <= slack).all()), 0.0)


def _last_digit(step: float) -> float:
    return 0.1 if step == 0.5 else min(step, 1.0)


class Sample:
    """Some of a column, in the unit that it was written in."""

    def __init__(self, values: Array) -> None:
        self.values = values[np.isfinite(values)]
        self._found: dict[str, tuple[float, ...]] = {}

    @cached_property
    def _mean(self) -> float:
        return float(self.values.mean())

    @cached_property
    def _deviation(self) -> float:
        return float(self.values.std(ddof=1))

    @cached_property
    def _grid(self) -> float:
        return _step(self.values[:2000])

    def _readings(self, statistic: str) -> tuple[float, ...]:
        """A deviation is the sample's or the population's, and a COV may be a percentage."""
        count = len(self.values)
        deviations = self._deviation, self._deviation * math.sqrt(1 - 1 / count)
        if statistic in ORDER_STATISTICS:
            return (float(np.quantile(self.values, {"minimum": 0, "median": 0.5, "maximum": 1}[statistic])),)
        return {
            "mean": (self._mean,),
            "deviation": deviations,
            "cov": tuple(scale * one / self._mean for one in deviations for scale in (1, 100) if self._mean),
            "count": (float(count),),
            "sum": (self._mean * count,),
            "variance": tuple(one * one for one in deviations),
        }.get(statistic, ())

    def agrees(self, statistic: str, value: float, is_labelled: bool = False) -> bool:
        """To the digits that it shows. With no label, it must show as many as the records do."""
        if len(self.values) < 2 or not math.isfinite(value):
            return False
        digit = _last_digit(_step(np.array([value])))
        digit = digit if is_labelled else min(digit, _last_digit(self._grid))
        if statistic not in self._found:
            self._found[statistic] = self._readings(statistic)
        tolerance = digit / 2 + abs(value) * (1e-3 if is_labelled else 1e-9)
        # A COV of 0.2 is not written as 0.
        return any(abs(one - value) <= min(tolerance, 0.06 * abs(one) + 1e-12) for one in self._found[statistic])

    def chance(self, statistic: str, value: float) -> float:
        """About how likely one more record is to agree, on the high side."""
        count, own = len(self.values), _step(np.array([value]))
        ties = np.count_nonzero(np.isclose(self.values, value, rtol=1e-9, atol=0))
        steps = np.diff(self.values)
        if not self._deviation or (statistic in ORDER_STATISTICS and ((steps >= 0).all() or (steps <= 0).all())):
            return 1.0
        # The density of Student's t with 4 degrees of freedom, whose tails allow for skewed records.
        density = 0.375 / self._deviation / (1 + ((value - self._mean) / self._deviation) ** 2 / 4) ** 2.5
        chance = density * max(self._grid, 1e-9 * abs(value))
        chance *= max(1.0, 10 / count) ** 2  # A few records say little of their own spread.
        if own < self._grid and not ties:
            return max(1e-4, 0.3**count) * min(1.0, chance)  # It has finer digits than any record.
        floor = max(1 / count, 0.02) if statistic in ORDER_STATISTICS else 0.0
        return float(min(1.0, max(chance, floor, ties / count)))
