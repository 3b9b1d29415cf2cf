"""Putting a table's rows in order, in steps, so that a long one can be sorted in the background."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.reporting.formats import is_missing
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Labels

WORDS_PER_STEP = 20_000
LETTERS_COMPARED = 48
_SORTING = Progress(0.0, "Sorting")


def sort_order(values: Any, falling: bool) -> Work[NDArray[np.intp]]:
    """Row positions in order: numbers, then words, with missing values last either way."""
    yield _SORTING
    if isinstance(values, Labels):
        if 2 * len(values) < len(values.names):  # A few rows of a long table keep all its names.
            used, codes = np.unique(values.codes, return_inverse=True)
            values = Labels([values.names[code] for code in used.tolist()], codes)
        ranks = np.argsort((yield from sort_order(values.names, falling)))
        return np.argsort(ranks[values.codes], kind="stable")
    if isinstance(values, np.ndarray) and values.dtype.kind in "fiu":
        return np.argsort(-values.astype(float) if falling else values, kind="stable")
    if len(values) > WORDS_PER_STEP and isinstance(values[-1], str):
        order = yield from _order_of_words(values)
        return order[::-1] if falling else order
    present = [position for position, value in enumerate(values) if not is_missing(value)]
    missing = [position for position, value in enumerate(values) if is_missing(value)]

    def rank(position: int) -> tuple[bool, Any]:
        value = values[position]
        return (True, value.casefold()) if isinstance(value, str) else (False, value)

    return np.array(sorted(present, key=rank, reverse=falling) + missing, dtype=np.intp)


def _order_of_words(words: Sequence[Any]) -> Work[NDArray[np.intp]]:
    """Python's own sort would hold its lock throughout, and freeze the window."""
    parts = []
    for start in range(0, len(words), WORDS_PER_STEP):
        yield _SORTING
        part = words[start : start + WORDS_PER_STEP]
        parts.append(np.array([str(word).casefold().encode(errors="replace")[:LETTERS_COMPARED] for word in part]))
    return np.argsort(np.concatenate(parts), kind="stable")
