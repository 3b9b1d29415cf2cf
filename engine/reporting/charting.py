"""The choices that every drawing of a chart shares: colours, and the extent of each axis."""

from __future__ import annotations

import math
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from engine.basics.units import System
from engine.reporting.report import Axis, Chart, Series

# Ordered so that the first five stay apart under red-green colour blindness.
PALETTE = (
    "#1F6FC5",
    "#E07B00",
    "#12937B",
    "#B5478F",
    "#7A62D3",
    "#C9402F",
    "#6B8E23",
    "#8C6239",
    "#2BB3D6",
    "#C9A800",
    "#E377A8",
    "#3D4F8F",
)
SHADES = ("#F6BDB8", "#FCE5A8", "#FFFFFF", "#D8E9FA", "#AECFF2")  # Table cells, from worst to best.
PASSES, FAILS = "#14602E", "#A11D12"  # A verdict on paper.
MOST_IN_LEGEND = 24
NEUTRAL = "#6B7683"


def series_colour(series: Series) -> str:
    return NEUTRAL if series.colour is None else PALETTE[series.colour % len(PALETTE)]


def drawable(series: Series, column: str, axis: Axis, system: System) -> NDArray[np.float64]:
    """A column in display units, with NaN wherever this axis cannot show the value."""
    numbers = axis.format.convert(series.numbers(column), system)
    return np.where(np.isfinite(numbers) & ((numbers > 0) | (not axis.log)), numbers, np.nan)


def axis_extent(chart: Chart, name: Literal["x", "y"], system: System) -> tuple[float, float]:
    """The lowest and highest value to show, in display units. The two always differ."""
    axis: Axis = getattr(chart, name)
    parts = [np.empty(0)]
    for series in chart.series:
        columns = (series.x,) if name == "x" else (series.y, *(series.band or ()))
        parts += [drawable(series, column, axis, system) for column in columns]
    numbers = np.concatenate(parts)
    numbers = numbers[~np.isnan(numbers)]
    low, high = (float(numbers.min()), float(numbers.max())) if numbers.size else (1.0, 1.0)
    if axis.lowest is not None:
        low = axis.format.convert(axis.lowest, system)
    if axis.highest is not None:
        high = axis.format.convert(axis.highest, system)
    if high - low > 1e-9 * abs(high):
        return low, high
    if axis.log:
        return low / 2, low * 2
    margin = abs(low) / 10 or 1.0
    return (low if axis.lowest is not None else low - margin), low + margin


def round_step(least: float) -> float:
    """The first of 1, 2, 5, 10, 20... that is at least this."""
    decade = 10.0 ** math.floor(math.log10(least))
    return next(multiple * decade for multiple in (1, 2, 5, 10) if multiple * decade >= least)


def round_ends(low: float, high: float) -> tuple[float, float]:
    """The nearest of 1, 2, 5, 10, 20... outside a range of positive numbers."""
    decade = 10.0 ** math.floor(math.log10(low) + 1e-9)
    below = next(multiple * decade for multiple in (5, 2, 1) if multiple * decade <= low * (1 + 1e-8))
    return below, round_step(high * (1 - 1e-9))
