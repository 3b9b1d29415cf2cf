"""Reading many short runs of a table at once, each between two of its places. Most of a fleet's time goes here."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from engine.basics.arrays import Array, Indices, Singles


def between_rows(rows: Singles, places: Array | Singles, starts: Indices, sums: Array | None) -> Singles:
    """Between the two `rows` about each of `places`, which count from `starts`. A sparse matrix picks them."""
    whole = np.floor(places)
    parts, pairs = np.empty((*places.shape, 2), np.float32), np.empty((*places.shape, 2), np.int32)
    firsts, beyond = whole.astype(np.int32) + starts, (places - whole).ravel()
    for column, (part, pair) in enumerate(((1 - beyond, firsts), (beyond, firsts + 1))):
        parts.reshape(-1, 2)[:, column], pairs.reshape(-1, 2)[:, column] = part, pair.ravel()
    each = 2
    if sums is not None:
        parts *= sums[..., None].astype(np.float32)
        parts, pairs, each = np.moveaxis(parts, 0, -2), np.moveaxis(pairs, 0, -2), 2 * len(sums)
    layout = (parts.ravel(), pairs.ravel(), np.arange(0, pairs.size + 1, each, dtype=np.int32))
    found: Singles = csr_array(layout, shape=(pairs.size // each, len(rows))) @ rows
    return found


def from_long_windows(
    table: Singles, places: Singles, length: int, stride: int, sums: Array | None
) -> Iterator[Singles]:
    """As `between_rows`, a year at a time, where there are too many windows to lay them all out.

    The table's places are dealt into `stride` piles, so that each window is one run of memory.
    """
    poles, count, inner = table.shape
    depth = -(-(count + 1) // stride)
    piles = np.zeros((poles, stride + 1, depth, inner), np.float32)
    for first in range(stride + 1):
        piles[:, first, : (count - first - 1) // stride + 1] = table[:, first::stride]
    # Taken as one item, a window is copied whole.
    window, size = np.dtype((np.void, length * inner * piles.itemsize)), (poles * (stride + 1) - 1) * depth - length + 1
    values, rises = (
        np.ndarray(size, window, own, strides=inner * piles.itemsize)
        for own in (piles, piles.ravel()[depth * inner :] - piles.ravel()[: -depth * inner])
    )
    whole = np.floor(places)
    down, pile = np.divmod(whole.astype(np.intp), stride)
    starts = ((np.arange(poles)[:, None] * (stride + 1) + pile) * depth + down)[..., None]

    def year(at: Indices, beyond: Singles) -> Singles:
        found: Singles = rises[at].view(np.float32)
        found *= beyond
        found += values[at].view(np.float32)
        return found

    years = map(year, starts, (places - whole)[..., None])
    if sums is None:
        return years
    total = np.zeros((*places.shape[1:], length * inner), np.float32)
    for found, weight in zip(years, sums[..., None].astype(np.float32), strict=True):
        total += np.multiply(found, weight, out=found)
    return iter([total])
