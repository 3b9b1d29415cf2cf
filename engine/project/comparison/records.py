"""How many rows of two long tables differ."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from engine.reporting.report import Labels
from engine.tables.dataset import Dataset
from engine.tables.layout import OWN

_BITS_KEPT = 34  # About ten digits: converting a unit disturbs only later ones.
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def _cell_codes(dataset: Dataset, key: str) -> NDArray[np.uint64]:
    """Equal for equal cells. A blank, or a column that the table lacks, is zero."""
    column = dataset.own_columns.get(key.removeprefix(OWN)) if key.startswith(OWN) else dataset.columns.get(key)
    if column is None:
        return np.zeros(len(dataset), np.uint64)
    if isinstance(column, Labels):
        return np.array([hash(name) if name else 0 for name in column.names], np.int64).view(np.uint64)[column.codes]
    fraction, exponent = np.frexp(np.asarray(column, dtype=float))
    rounded = np.ldexp(np.round(np.ldexp(fraction, _BITS_KEPT)), exponent - _BITS_KEPT) + 0.0
    return np.where(np.isnan(rounded), np.uint64(0), rounded.view(np.uint64) + np.uint64(1))


def _row_codes(dataset: Dataset, keys: list[str]) -> NDArray[np.uint64]:
    codes = np.zeros(len(dataset), np.uint64)
    for key in keys:
        codes ^= _cell_codes(dataset, key)
        for _ in range(2):
            codes = (codes ^ (codes >> np.uint64(32))) * _MIXER
    return codes


def rows_that_differ(first: Dataset, other: Dataset) -> tuple[int, bool]:
    """The rows changed, added or removed, wherever they stand, and whether the tables are alike row for row."""
    keys = list({**first.columns, **other.columns})
    keys += [OWN + name for name in {**first.own_columns, **other.own_columns}]
    ours, theirs = _row_codes(first, keys), _row_codes(other, keys)
    if np.array_equal(ours, theirs):
        return 0, True
    (our_rows, our_counts), (their_rows, their_counts) = (np.unique(own, return_counts=True) for own in (ours, theirs))
    _, here, there = np.intersect1d(our_rows, their_rows, assume_unique=True, return_indices=True)
    return max(len(first), len(other)) - int(np.minimum(our_counts[here], their_counts[there]).sum()), False
