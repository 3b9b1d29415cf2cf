"""The search for the time shift (the failure-free age) that scores best, by r² or by likelihood."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator, Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from engine.basics.arrays import Array
from engine.basics.stepping import relay

GRID_POINTS = 48
CLOSEST = 1e-5  # The nearest approach to the youngest failure, as a share of the whole range.
RIM_SHIFTS = 15
ShiftScore = Callable[[float], Generator[None, None, float]]
_GOLDEN = (math.sqrt(5) - 1) / 2


def shift_grid(lowest: float, youngest: float | Array) -> Array:
    """Rising shifts that crowd toward the youngest failure, where the score changes fastest."""
    return youngest - (youngest - lowest) * np.geomspace(1, CLOSEST, GRID_POINTS)


@dataclass
class ShiftSearch:
    """`scores` fills as the search goes, for a live plot. A shift with no fit scores NaN."""

    lowest: float
    youngest: float
    scores: dict[float, float] = field(default_factory=dict)
    best: float = math.nan
    bound: Literal["lowest", "youngest"] | None = None  # The search bound that the best lies on.

    def run(self, score: ShiftScore, prefer_interior: bool) -> Generator[float, None, None]:
        """Sets `best` and `bound`, from a grid and then golden sections. Yields the fraction done.

        With exact failures a likelihood always has a spike at the youngest, so `prefer_interior` takes the best
        other peak if there is one.
        """
        grid = shift_grid(self.lowest, self.youngest)

        def visit(shift: float, fraction: float) -> Generator[float, None, float]:
            value = self.scores[shift] = yield from relay(score(shift), lambda _: fraction)
            return -math.inf if math.isnan(value) else value

        values = np.empty(len(grid))
        for index, shift in enumerate(grid):
            values[index] = yield from visit(float(shift), 0.6 * index / len(grid))
        if not np.isfinite(values).any():
            return
        peak = int(np.argmax(values))
        peaks = [
            index
            for index in range(len(grid) - 1)
            if values[index] > values[index + 1] and values[index] >= values[max(index - 1, 0)]
        ]
        if prefer_interior and peaks:
            peak = max(peaks, key=lambda index: values[index])
        low, high = float(grid[max(peak - 1, 0)]), float(grid[min(peak + 1, len(grid) - 1)])
        # Golden section, written out because scipy's cannot yield.
        left, right = high - _GOLDEN * (high - low), low + _GOLDEN * (high - low)
        left_value, right_value = (yield from visit(left, 0.6)), (yield from visit(right, 0.6))
        for step in range(26):
            if left_value > right_value:
                high, right, right_value = right, left, left_value
                left = high - _GOLDEN * (high - low)
                left_value = yield from visit(left, 0.6 + step / 65)
            else:
                low, left, left_value = left, right, right_value
                right = low + _GOLDEN * (high - low)
                right_value = yield from visit(right, 0.6 + step / 65)
        _, self.best = max((left_value, left), (right_value, right), (values[peak], float(grid[peak])))
        if self.best - grid[0] < 1e-3 * (grid[1] - grid[0]):
            self.best, self.bound = self.lowest, "lowest"
        elif self.best > grid[-2]:
            self.bound = "youngest"


def plausible_shifts(search: ShiftSearch, target: float, drop: float) -> list[float]:
    """Shifts across the stretch round the best one where the profile likelihood stays above the target.

    The target is `drop` below the peak.
    """
    shifts = np.array(sorted(search.scores))
    scores = np.array([search.scores[shift] for shift in shifts])
    middle = int(np.argmin(np.abs(shifts - search.best)))
    # Past a trough lies the spike at the youngest failure, which is no evidence.
    outside = np.flatnonzero(~(scores > target) | (scores > scores[middle] + 1e-6))
    low = int(outside[outside < middle].max(initial=0))
    high = int(outside[outside > middle].min(initial=len(shifts) - 1))
    steps = (1 - np.cos(np.linspace(0, math.pi, RIM_SHIFTS))) / 2
    first = _crossing(shifts, scores=scores, outer=low, inner=low + 1, target=target, drop=drop)
    last = _crossing(shifts, scores=scores, outer=high, inner=high - 1, target=target, drop=drop)
    return (first + (last - first) * steps).tolist()


def shifts_below_spike(scores: Mapping[float, float], failures: Array, drop: float) -> tuple[list[float], float]:
    """Plausible shifts where the likelihood has no peak but its spike, and the score that they are to stay above.

    The spike is no evidence, so the score one gap between failures short of it stands in for a peak (Polewright's own).
    """
    shifts, values = np.array(sorted(pair for pair in scores.items() if math.isfinite(pair[1]))).T
    gap = float(np.diff(failures[:4]).mean()) if len(failures) > 1 else 0.0
    target = float(np.interp(shifts[-1] - gap, shifts, values)) - drop
    inner = int(np.argmax(values > target))
    first = _crossing(shifts, scores=values, outer=max(inner - 1, 0), inner=inner, target=target, drop=drop)
    steps = (1 - np.cos(np.linspace(0, math.pi, RIM_SHIFTS))) / 2
    return (first + (shifts[-1] - first) * steps).tolist(), target


def _crossing(shifts: Array, scores: Array, outer: int, inner: int, target: float, drop: float) -> float:
    """The shift between positions `outer` and `inner` at which the score is `target`."""
    if not scores[outer] < target < scores[inner]:
        return float(shifts[outer])
    # The profile is nearly a parabola, so the square root of its fall is nearly straight.
    falls = np.sqrt(np.maximum(target + drop - scores[[inner, outer]], 0.0))
    return float(np.interp(math.sqrt(drop), falls, shifts[[inner, outer]]))
