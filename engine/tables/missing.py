"""The words and numbers that people and loggers put where a value is missing."""

from __future__ import annotations

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.basics.units import Measure, si
from engine.tables.cells import INFINITE, NOTHING

MISSING_WORDS = (NOTHING - INFINITE) | {
    *("m", "mm", "msg", "miss", "missing", "n.a", "n/d", "nd", "n.d", "nr", "n/r", "no data", "no record"),
    *("not available", "not recorded", "not tested", "unknown", "unk", "x", "#n/a"),
}
_NINES = (999, 999.9, 999.99, 9999, 9999.9, 9999.99, 99999, 99999.9, 999999, 32767)
_NEGATIVE = (-1, -9, -9.9, -9.99, -99, -99.9, -99.99, -7777, -8888, -32768, *(-code for code in _NINES))
# A code can be a true value, so it must lie outside all the others: by this ratio, unless it has four nines or more.
FAR = 1.5


def says_missing(text: str) -> bool:
    """A word for it, or nothing but marks, such as "---" or "?"."""
    return text.lower().rstrip(".") in MISSING_WORDS or not text.strip("-–—−*?._ ")


def is_among(values: Array, codes: tuple[float, ...], *measures: Measure) -> Mask:
    """Which values were written as one of the codes, in any unit of the measures or with none."""
    numbers = np.array(codes, float)
    symbols = [symbol for measure in measures for symbol in measure.alternatives()]
    known = np.sort(np.concatenate([*([si(numbers, symbol) for symbol in symbols] or [numbers]), [np.nan]]))
    # As `np.isin`, which would load `numpy.ma` at start-up. The NaN sorts last, so every value has a place.
    return known[np.searchsorted(known, values)] == values


def sentinels(values: Array, *measures: Measure, may_be_low: bool = False, more: tuple[float, ...] = ()) -> Mask:
    """Codes such as -99 and 999.9, in a column that cannot be negative. Other negative numbers are slips."""
    found = np.zeros(len(values), bool)
    if (values < 0).any():
        found = is_among(values, _NEGATIVE, *measures)
    is_code = is_among(values, (*_NINES, *more), *measures)
    if is_code.any() and (rest := values[~is_code & (values > 0)]).size:
        is_long = is_among(values, tuple(code for code in _NINES if code >= 9999), *measures)
        is_high = values > np.where(is_long, 1.0, FAR) * rest.max()
        found |= is_code & (is_high | (may_be_low & (values < rest.min() / FAR)))
    return found
