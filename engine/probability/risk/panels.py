"""Where each pole of a fleet needs its values of the rejection age T, so that every year's failures come out right.

A pole breaks near some share q of its strength, with a scatter σ in ln(q). As s = 1 - (1 - f)(t - t0)/(T - t0), those
that break in one year lie in a band of ln(T - t0) about σ·q/(1 - q) wide. The panels are a few such bands wide: narrow
for a lightly loaded pole, and wider for values of T that never bring the pole down to q.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.probability.risk.ageing import Ageing
from engine.probability.risk.inspection import Cycle

ORDER = 4  # Gauss points in a panel.
BANDS_IN_PANEL = 4.0
NARROWEST, WIDEST = 0.015, 1.0  # In ln(T - t0).
RAREST_LIFE, RAREST_EARLY_LIFE = 9.0, 1e-11  # T is followed between these further cumulative hazards.
ROUGH_EARLY_LIFE = 3e-3
QUICKEST_DECAY = 0.003  # Years.
PANEL_COUNTS = np.array([2, 4, 6, 9, 13, 19, 27, 36, 48, 64, 90, 130, 200, 400])


def groups(keys: Indices) -> Iterator[tuple[Indices, int]]:
    """The positions that share each key, and that key."""
    for key in np.unique(keys):
        yield np.flatnonzero(keys == key), int(key)


def rejection_panels(
    ageing: Ageing, years: int, cycle: Cycle | None, *, shares: Array, scatters: Array, fineness: int, is_rough: bool
) -> Iterator[tuple[Indices, Array]]:
    """Poles that need equally many panels, and the edges of those in T - t0.

    `shares` and `scatters` are each pole's q and σ. `fineness` divides the panels. If `is_rough`, a young pole's rare
    early T are left out.
    """
    if ageing.life is None:
        yield np.arange(len(shares)), np.ones((len(shares), 1))
        return
    least, most = map(np.asarray, ageing.span_of_decay(RAREST_LIFE * fineness))
    usual = np.minimum(ageing.rejection_age(ROUGH_EARLY_LIFE) - ageing.start, most / 2)
    first = np.where(is_rough & (usual > 2 * least), usual, least)
    edges = _edges(ageing, years, cycle, (first, most), shares[:, None], scatters[:, None], fineness)
    # Poles that need nearly as many go together, with empty panels to spare, since each group has a cost of its own.
    sizes = np.searchsorted(PANEL_COUNTS, np.sum(edges < edges[:, -1:], axis=1))
    for rows, _ in groups(sizes):
        own = edges[rows]
        yield rows, own[:, : int(np.sum(own < own[:, -1:], axis=1).max()) + 1]


def _edges(
    ageing: Ageing,
    years: int,
    cycle: Cycle | None,
    ends: tuple[Array, Array],
    shares: Array,
    scatters: Array,
    fineness: int,
) -> Array:
    """A row of values of T - t0 for each pole. One that needs fewer than the others repeats its last."""
    life, lost = ageing.life, 1 - ageing.rejected_at
    assert life is not None
    least, most = ends
    is_measured, decayed = ~np.isnan(ageing.remaining), ageing.age - ageing.start
    shares = shares / np.where(is_measured, np.maximum(ageing.remaining, 1e-3), 1.0)
    at_measuring = np.where(is_measured, np.maximum(ageing.inspected_age - ageing.start, 0.0), 0.0)
    at_end = np.maximum(decayed + years - 0.5, 0.0)
    # Up to here T makes no difference: it is too rare, or takes all the strength by the first year that feels it.
    soonest = np.where(ageing.survived_years > 0, 0.0, (decayed + 0.5) % 1)
    alike = np.maximum(
        ageing.rejection_age(RAREST_EARLY_LIFE) - ageing.start, np.maximum(lost * soonest, QUICKEST_DECAY)
    )
    alike = np.where(at_end > 0, alike, most)
    edges, rows = [least], np.arange(len(least))
    own = np.broadcast_arrays(least, most, alike, shares, scatters, at_measuring, at_end, decayed)
    while len(rows):
        edge, most, alike, shares, scatters, at_measuring, at_end, decayed = own
        when_measured = 1 - lost * at_measuring / edge
        share = np.clip(np.maximum(shares, (1 - lost * at_end / edge) / when_measured), 0, 0.99)
        by_strength = np.maximum(BANDS_IN_PANEL * scatters * when_measured * share / (1 - share), NARROWEST)
        # The density of T must be followed too. It is steep in both its tails.
        age = ageing.start + edge
        slope = life.shape * edge / (age - life.shift) * np.maximum(1, life.cumulative_hazard(age) / 2)
        width = np.clip(np.minimum(by_strength, 2.5 / slope), 1e-6, WIDEST) / fineness
        # The failures of the first years come from just past the least T.
        following = edge * np.exp(width / 2 if len(edges) == 1 else width)
        following = np.minimum(np.maximum(following, alike), most)
        if cycle:  # An inspection parts the poles sharply at their T.
            later = np.maximum(np.floor((edge - decayed - cycle.first) / cycle.interval + 1e-9) + 1, 0)
            year = cycle.first + cycle.interval * later
            following = np.where(year <= years, np.minimum(following, decayed + year), following)
        edges.append(edges[-1].copy())
        edges[-1][rows], is_open = following, (following < most)[:, 0]
        rows, own = rows[is_open], tuple(part[is_open] for part in (following, *own[1:]))
    return np.hstack(edges)
