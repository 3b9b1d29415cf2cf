"""A few rows that stand for a whole fleet."""

from __future__ import annotations

import numpy as np

from engine.basics.arrays import Array, Indices


def weighted_sample(most: int, *sizes: Array) -> tuple[Indices, Array]:
    """About `most` rows in rising order, and how many rows each stands for. Short of that, all the rows.

    A row's chance of being drawn follows its mean share of each of `sizes`, the first of which must be positive. Rows
    are drawn at even steps from the smallest to the largest (systematic sampling), so the answer needs no seed.
    """
    if len(sizes[0]) <= most:
        return np.arange(len(sizes[0])), np.ones(len(sizes[0]))
    size = np.sum([part / total for part in sizes if (total := part.sum()) > 0], axis=0)
    order = np.argsort(size)
    rising = size[order]
    # The largest are certain to be drawn, and the others share the draws that are left.
    scales = np.arange(1, most + 1) / np.cumsum(rising)[-most:]
    chance = np.minimum(rising * scales[np.flatnonzero(scales * rising[-most:] <= 1 + 1e-9)[-1]], 1.0)
    drawn = np.flatnonzero(np.diff(np.floor(np.cumsum(chance) + 0.5), prepend=0.0))
    drawn = drawn[np.argsort(order[drawn])]
    return order[drawn], 1 / chance[drawn]
