"""The first-order reliability method (FORM), for many problems at once.

The design point is the point of g(u) = 0 nearest the origin of standard normal space. It is found by the
Hasofer-Lind-Rackwitz-Fiessler step, with a line search on the merit ½|u|² + c|g| so that it cannot cycle.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from engine.probability.distributions import Array

# Takes points of shape (..., problems, variables) and returns g of shape (..., problems). Failure is g ≤ 0.
LimitState = Callable[[Array], Array]

MOST_ITERATIONS = 300
DIFFERENCE_STEP = 1e-5
LONGEST_STEP = 5.0
SURFACE_TOLERANCE = 1e-7  # Distance from g = 0.
DIRECTION_TOLERANCE = 1e-4  # Distance from the surface's normal through the origin; β errs by about its square.


@dataclass(frozen=True)
class DesignPoints:
    """One entry for each problem. Where `converged` is false, `beta` is NaN."""

    beta: Array  # Negative where the median point has already failed.
    points: Array
    directions: Array  # Unit normals toward failure. Their squares are the importance factors.
    converged: NDArray[np.bool_]


def solve_form(limit_state: LimitState, start: Array) -> DesignPoints:
    """Search from `start`, of shape (problems, variables)."""
    points = np.array(start, dtype=float)
    offsets = DIFFERENCE_STEP * np.eye(points.shape[1])[:, None, :]
    # A trial point may leave the function's range. The line search rejects it.
    with np.errstate(all="ignore"):
        values = limit_state(points)
        for _ in range(MOST_ITERATIONS):
            gradients = (limit_state(points + offsets) - limit_state(points - offsets)).T / (2 * DIFFERENCE_STEP)
            slopes = np.linalg.norm(gradients, axis=1)
            directions = -gradients / slopes[:, None]
            along = np.sum(directions * points, axis=1)
            to_surface = values / slopes
            across = np.linalg.norm(points - along[:, None] * directions, axis=1)
            converged = (np.abs(to_surface) < SURFACE_TOLERANCE) & (across < DIRECTION_TOLERANCE)
            active = ~converged & np.isfinite(to_surface) & np.isfinite(across)
            if not active.any():
                break
            steps = np.where(active[:, None], (along + to_surface)[:, None] * directions - points, 0.0)
            points, values = _line_search(limit_state, points, values, slopes, steps)
    return DesignPoints(np.where(converged, along + to_surface, np.nan), points, directions, converged)


def _line_search(
    limit_state: LimitState, points: Array, values: Array, slopes: Array, steps: Array
) -> tuple[Array, Array]:
    """Halve each step until the merit falls by enough (Armijo's rule)."""
    # The step leads downhill in the merit whenever c > |u| / |∇g|.
    penalties = 2 * np.maximum(np.linalg.norm(points, axis=1), np.linalg.norm(points + steps, axis=1)) / slopes
    merits = 0.5 * np.sum(points**2, axis=1) + penalties * np.abs(values)
    descents = np.sum(points * steps, axis=1) - penalties * np.abs(values)
    lengths = np.linalg.norm(steps, axis=1)
    shares = LONGEST_STEP / np.maximum(lengths, LONGEST_STEP)
    for _ in range(20):
        trials = points + shares[:, None] * steps
        trial_values = limit_state(trials)
        trial_merits = 0.5 * np.sum(trials**2, axis=1) + penalties * np.abs(trial_values)
        accepted = (trial_merits <= merits + 0.1 * shares * descents) | (lengths == 0)
        if accepted.all():
            break
        shares = np.where(accepted, shares, shares / 2)
    return trials, trial_values


def distinct_design_points(limit_state: LimitState, variables: int) -> DesignPoints:
    """Every design point of one problem that searches from the origin and along each axis reach, nearest first.

    A curved surface can have several, and a single search may settle on the farther one.
    """
    axes = 6.0 * np.eye(variables)
    found = solve_form(limit_state, np.vstack([np.zeros(variables), axes, -axes]))
    kept: list[int] = []
    for index in np.argsort(np.abs(found.beta))[: found.converged.sum()]:
        if all(np.linalg.norm(found.points[index] - found.points[other]) > 0.1 for other in kept):
            kept.append(int(index))
    return DesignPoints(found.beta[kept], found.points[kept], found.directions[kept], found.converged[kept])
