"""Asking for the unit of a dated record of wind, and telling a wrong answer by its size."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from statistics import median
from typing import Any

from engine.basics.units import si
from engine.reporting.measures import SPEED
from engine.reporting.progress import Progress, Work
from engine.tables.layout import Choices, Question

TENTHS = "0.1 m/s"
_SCALES = {symbol: si(1.0, symbol) for symbol in SPEED.alternatives()} | {TENTHS: 0.1}
NOAA_UNITS = ("mph", "m/s", TENTHS)
# A usual year's highest wind, in m/s. These are judgements, wide enough for all but mountain tops.
USUAL_GUST, GUST_CLIMATES = 25.0, (11.5, 45.0)
_ANY_CLIMATES = (5.0, 70.0)  # The user's own record may be of mean speeds, or from a summit.


def number_in(cell: Any) -> float | None:
    try:
        number = float(cell.replace(",", ".") if isinstance(cell, str) else cell)
    except (ValueError, TypeError, OverflowError):
        return None
    return number if math.isfinite(number) else None


def usual_maximum(blocks: Iterable[Iterable[tuple[Any, Any]]]) -> Work[tuple[float, int]]:
    """From each reading's year and cell: the median of the fuller years' highest numbers, and how many they are."""
    highest: dict[Any, float] = {}
    counts: Counter[Any] = Counter()
    for readings in blocks:
        yield Progress(0.8, "Looking at the size of the winds")
        for year, cell in readings:
            if (number := number_in(cell)) and 0 < number < 999:
                highest[year] = max(number, highest.get(year, 0.0))
                counts[year] += 1
    most = max(counts.values(), default=0)
    fuller = [number for year, number in highest.items() if 2 * counts[year] >= most]
    return median(fuller) if fuller else 0.0, len(fuller)


def unit_of(column: str, usual: float, years: int, is_noaa: bool, choices: Choices) -> str:
    """The user's answer. Asks again if it gives a climate that no station has."""
    low, high = GUST_CLIMATES if is_noaa else _ANY_CLIMATES
    likely = [unit for unit in (NOAA_UNITS if is_noaa else _SCALES) if unit != "ft/s"]
    likely = [unit for unit in likely if GUST_CLIMATES[0] <= usual * _SCALES[unit] <= GUST_CLIMATES[1]]
    likely.sort(key=lambda unit: abs(math.log(usual * _SCALES[unit] / USUAL_GUST)))
    size = f"A usual year's highest is {usual:.4g}"
    advice = f", which suggests {' or '.join(likely)}." if likely else "."
    options = {unit: unit for unit in (*likely, *_SCALES)}
    answer = choices.answers.get("value_unit", "")
    if answer not in options:
        text = f"Column {column} does not give its unit. {size}{advice}"
    elif years >= 3 and not low <= usual * _SCALES[answer] <= high:
        text = (
            f"{answer} is the wrong unit for column {column}: hardly any station has such a climate. {size}{advice} "
            "If it is right, write it in the column's heading, in brackets."
        )
    else:
        return answer
    raise Question("value_unit", "Unit of Speed", text, options)
