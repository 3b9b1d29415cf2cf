"""The first-order reliability method (FORM), for many problems at once.

The design point is the point of g(u) = 0 nearest the origin of standard normal space. It is found by the
Hasofer-Lind-Rackwitz-Fiessler step, with a line search on the merit ½|u|² + c|g| so that it cannot cycle.
"""

from __future__ import annotations

from collections.abc import Callable, Generator
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.basics.stepping import finish

# Takes points of shape (..., problems, variables) and returns g of shape (..., problems). Failure is g ≤ 0.
LimitState = Callable[[Array], Array]
# Gives the limit state of some of the problems, so that those which are solved cost nothing more.
Narrowing = Callable[[Indices], LimitState]

MOST_STEPS = 600
MOST_RESTARTS = 8
DIFFERENCE_STEP = 1e-5
LONGEST_STEP = 5.0
REACH = 37.0  # Φ(-β) underflows beyond this.
SURFACE_TOLERANCE = 1e-7  # Distance from g = 0.
DIRECTION_TOLERANCE = 1e-4  # Distance from the surface's normal through the origin; β errs by about its square.


@dataclass(frozen=True)
class DesignPoints:
    """One entry for each problem. Where `converged` is false, `beta` is NaN."""

    beta: Array  # Negative where the median point has already failed.
    points: Array  # A row for each problem, in standard normal space.
    directions: Array  # Unit normals toward failure. Their squares are the importance factors.
    converged: Mask
    met_surface: Mask  # False where g kept one sign, so there may be no design point at all.

    def __getitem__(self, index: Indices | Mask | slice | list[int]) -> DesignPoints:
        return DesignPoints(**{name: column[index] for name, column in vars(self).items()})


def _dot(first: Array, second: Array) -> Array:
    return (first * second).sum(axis=1)


def search(
    limit_state: LimitState, start: Array, narrow: Narrowing | None = None, reach: float = REACH
) -> Generator[Array, None, DesignPoints]:
    """Search from `start`, of shape (problems, variables). Yields each problem's β so far.

    Each step tries one point for each problem, with its gradient. A step that is refused is halved for the next.
    `narrow` lets solved problems drop out. No design point is sought farther than `reach` from the origin.
    """
    count, size = start.shape
    offsets = DIFFERENCE_STEP * np.vstack([np.zeros(size), np.eye(size), -np.eye(size)])[:, None, :]
    found = DesignPoints(
        beta=np.zeros(count),
        points=np.zeros(start.shape),
        directions=np.zeros(start.shape),
        converged=np.zeros(count, bool),
        met_surface=np.zeros(count, bool),
    )
    live, restarts, shares = np.arange(count), np.zeros(count, int), np.ones(count)
    points = trials = np.array(start, dtype=float)
    values, gradients, is_fresh = np.zeros(count), np.zeros(start.shape), np.ones(count, bool)
    penalties, wanted, met = np.zeros(count), np.zeros(count), np.zeros(count, bool)
    with np.errstate(all="ignore"):
        sides = np.sign(limit_state(np.zeros(start.shape)))
    for step in range(MOST_STEPS):
        # A trial point may leave the function's range, and is then refused.
        with np.errstate(all="ignore"):
            probes = limit_state(trials + offsets)
            taken = is_fresh | (0.5 * _dot(trials, trials) + penalties * np.abs(probes[0]) <= wanted)
            points, values = np.where(taken[:, None], trials, points), np.where(taken, probes[0], values)
            differences = (probes[1 : size + 1] - probes[size + 1 :]).T / (2 * DIFFERENCE_STEP)
            gradients = np.where(taken[:, None], differences, gradients)
            shares = np.where(taken, np.minimum(2 * shares, 1.0), shares / 2)
            slopes, squares = np.sqrt(_dot(gradients, gradients)), _dot(points, points)
            directions, to_surface = gradients / -slopes[:, None], values / slopes
            along = _dot(directions, points)
            betas, gaps = along + to_surface, np.abs(to_surface)
            converged = (gaps < SURFACE_TOLERANCE) & (squares - along**2 < DIRECTION_TOLERANCE**2)
            is_near = squares < reach**2
            met |= is_near & ((values * sides <= 0) | (gaps < 1e-3))
            converged &= is_near & (slopes < np.inf)
            steps = betas[:, None] * directions - points
            # The step leads downhill in the merit whenever c > |u| / |∇g|. Armijo's rule asks for a tenth of that fall.
            penalties = 2 * np.maximum(np.sqrt(squares), np.abs(betas)) / slopes
            taking = shares * LONGEST_STEP / np.maximum(np.sqrt(_dot(steps, steps)), LONGEST_STEP)
            excess = penalties * np.abs(values)
            wanted = 0.5 * squares + excess + 0.1 * taking * (_dot(points, steps) - excess)
            trials = points + taking[:, None] * steps
            is_fresh = ~np.isfinite(wanted) & (restarts < MOST_RESTARTS)
            is_lost = ~np.isfinite(wanted) & ~is_fresh
            done = converged | is_lost | (shares < 1e-9) | (~is_near & (values * sides > 0))
        if is_fresh.any():
            # Where g is flat or undefined, begin again off centre, a little farther each time.
            restarts = restarts + is_fresh
            away = np.sin(np.outer(1.7 * restarts, np.arange(1, size + 1)) ** 2) * 0.7 * restarts[:, None]
            trials, shares = np.where(is_fresh[:, None], away, trials), np.where(is_fresh, 1.0, shares)
        found.beta[live] = betas
        is_over = step == MOST_STEPS - 1 or done.all()
        if is_over or (narrow and done.mean() > 0.25):
            found.points[live], found.directions[live] = points, directions
            found.converged[live], found.met_surface[live] = converged, met
            if is_over or not narrow:
                break
            left = ~done
            live, restarts, is_fresh, met, sides = live[left], restarts[left], is_fresh[left], met[left], sides[left]
            points, trials, values, gradients = points[left], trials[left], values[left], gradients[left]
            shares, penalties, wanted = shares[left], penalties[left], wanted[left]
            limit_state = narrow(live)
        elif done.any():
            trials, is_fresh = np.where(done[:, None], points, trials), is_fresh & ~done
            wanted = np.where(done, -np.inf, wanted)
        yield found.beta
    found.beta[~found.converged] = np.nan
    return found


def solve_form(limit_state: LimitState, start: Array) -> DesignPoints:
    return finish(search(limit_state, start))


def axis_starts(variables: int) -> Array:
    """The origin, and both ways along each axis. A single search may settle on the farther of two design points."""
    axes = 6.0 * np.eye(variables)
    return np.vstack([np.zeros(variables), axes, -axes])


def distinct(found: DesignPoints) -> DesignPoints:
    """The different design points that several searches of one problem reached, nearest first."""
    kept: list[int] = []
    for index in np.argsort(np.abs(found.beta), kind="stable")[: found.converged.sum()]:
        if all(np.linalg.norm(found.points[index] - found.points[other]) > 0.1 for other in kept):
            kept.append(int(index))
    return found[kept]


def distinct_design_points(limit_state: LimitState, variables: int) -> DesignPoints:
    """The design points that searches from the origin and along each axis reach, nearest first."""
    return distinct(solve_form(limit_state, axis_starts(variables)))
