"""Finds a limit state's design points, including modes that no gradient at the median leads to.

Searches start along the axes. Wide random samples then show failures that the points so far do not account for, and
further searches start from those. The samples use only the sign of g, so the scale of each mode does not matter.
The strategy is Polewright's own. Points and distances are in standard normal space.
"""

from __future__ import annotations

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Mask
from engine.basics.stepping import relay
from engine.probability.form import DesignPoints, LimitState, axis_starts, distinct, search

STARTS_AT_ONCE = 24  # Keeps a step short enough to cancel.
ROUNDS = 4
MOST_DESIGN_POINTS = 40
NEGLIGIBLE_BEYOND = 3.0  # A design point whose β is this much above the nearest's is dropped.
SPREADS, SCOUTS, SCOUTS_KEPT = (1.0, 1.5, 2.0, 2.5, 3.0, 4.0, 6.0), 3000, 150
MARGIN = 0.2  # A point this near a design point's plane is accounted for.


@dataclass(frozen=True)
class Explored:
    design: DesignPoints  # Nearest first, and perhaps none.
    centres: DesignPoints  # Those, and points of the surface that they do not account for, such as corners.
    met_surface: bool
    trace: list[float]  # β at each step from the median point.


def _joined(parts: list[DesignPoints]) -> DesignPoints:
    return DesignPoints(**{name: np.concatenate([vars(part)[name] for part in parts]) for name in vars(parts[0])})


def _nearest(found: DesignPoints, is_safe: bool) -> DesignPoints:
    # A point whose β has the other sign lies on the far side of a region, and so is no way into it.
    design = distinct(found[~(found.beta * (1 if is_safe else -1) < 0)])
    return design[np.abs(design.beta) < np.abs(design.beta[:1]).sum() + NEGLIGIBLE_BEYOND][:MOST_DESIGN_POINTS]


def _unexplained(points: Array, design: DesignPoints) -> Array:
    """The points that lie beyond no design point's tangent plane, nearest the origin first."""
    normals = design.directions * np.where(design.beta < 0, -1, 1)[:, None]
    unexplained = points[(np.einsum("pv,dv->pd", points, normals) < np.abs(design.beta) - MARGIN).all(axis=1)]
    return unexplained[np.argsort(np.linalg.norm(unexplained, axis=1))]


def _scout(limit_state: LimitState, is_safe: bool, design: DesignPoints) -> Generator[None, None, Array]:
    """Points of the surface, found by halving the line from the origin to samples on its other side."""
    generator, found = np.random.default_rng(0), []

    def is_across(points: Array) -> Mask:
        margins = limit_state(points)
        return margins <= 0 if is_safe else margins > 0

    for spread in SPREADS:
        yield None
        points = spread * generator.standard_normal((SCOUTS, design.points.shape[1]))
        points = _unexplained(points[np.flatnonzero(is_across(points))], design)[:SCOUTS_KEPT]
        shares = np.ones((len(points), 1))
        for step in 0.5 ** np.arange(1, 11):
            shares = shares - step * is_across((shares - step) * points)[:, None]
        found.append(shares * points)
    return np.vstack(found)


def explore(limit_state: LimitState, variables: int, is_safe: bool) -> Generator[None, None, Explored]:
    """The design points found, for g of so many variables. `is_safe` says whether g > 0 at the origin."""
    batches: list[DesignPoints] = []
    trace: list[float] = []

    def record(betas: Array) -> None:
        if not batches and np.isfinite(betas[0]) and betas[0] not in trace[-1:]:
            trace.append(float(betas[0]))

    def search_from(starts: Array) -> Generator[None, None, None]:
        batches.append((yield from relay(search(limit_state, starts, lambda _: limit_state), record)))

    starts = axis_starts(variables)
    for first in range(0, len(starts), STARTS_AT_ONCE):
        yield from search_from(starts[first : first + STARTS_AT_ONCE])
    design = _nearest(_joined(batches), is_safe)
    scouts = yield from _scout(limit_state, is_safe, design)
    for _ in range(ROUNDS):
        unexplained, known = _unexplained(scouts, design), len(design.beta)
        if len(unexplained):
            yield from search_from(_spread_out(unexplained))
            design = _nearest(_joined(batches), is_safe)
        if len(design.beta) == known:
            break
    unexplained = _spread_out(_unexplained(scouts, design))
    distances, yes = np.linalg.norm(unexplained, axis=1), np.ones(len(unexplained), bool)
    normals = unexplained / distances[:, None]
    corners = DesignPoints(beta=distances, points=unexplained, directions=normals, converged=yes, met_surface=yes)
    centres = _joined([design, corners])
    is_met = len(scouts) > 0 or bool(_joined(batches).met_surface.any())
    return Explored(design=design, centres=centres[np.argsort(centres.beta)], met_surface=is_met, trace=trace)


def _spread_out(points: Array) -> Array:
    """The nearest points, less any that lies beyond the plane through an earlier one."""
    kept = points[:0]
    while len(points) and len(kept) < STARTS_AT_ONCE:
        first, kept = points[0], np.vstack([kept, points[:1]])
        points = points[np.einsum("pv,v->p", points, first) < 0.95 * (first @ first)]
    return kept
