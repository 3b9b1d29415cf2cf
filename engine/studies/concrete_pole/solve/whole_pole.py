"""The chance that a pole fails at any station, in any of several limit states."""

from __future__ import annotations

import math
from collections.abc import Generator
from contextlib import closing
from functools import reduce

import numpy as np
from scipy import special

from engine.basics.arrays import Array
from engine.models.sampling.solve import CHECK_COV, disagrees
from engine.probability.form import DesignPoints, LimitState
from engine.probability.importance import crude_sampler, importance_sampler
from engine.probability.sampling import FIRST_BLOCK, Estimate, Plan, estimate_probability
from engine.probability.system import union_bounds
from engine.studies.concrete_pole.inputs.rows import VARIABLES
from engine.studies.concrete_pole.solve.results import Bounds, Design, Profile
from engine.studies.concrete_pole.solve.states import state_of

MOST_SAMPLES = 40_000
NEGLIGIBLE = 1e-4  # A station whose pf is under this share of the worst one's is not sampled.
POINTS_AT_ONCE = 40_000  # Samples times stations, so that a block is short enough to cancel.


def whole_pole(design: Design, profiles: list[Profile]) -> Generator[object, None, Bounds]:
    """Ditlevsen's bounds, with each direction widened to a column for each of `VARIABLES`, and a sampled estimate."""
    names, betas = tuple(own.name for own in profiles), np.concatenate([own.betas for own in profiles])
    worst = float(special.ndtr(-betas.min()))
    if not math.isfinite(betas.min()):
        return Bounds(names=names, low=worst, high=worst, sampled=None, is_disputed=False)
    directions = np.vstack([own.directions @ np.eye(len(VARIABLES))[_columns(own)] for own in profiles])
    low, high = union_bounds(betas[np.isfinite(betas)], directions[np.isfinite(betas)])

    floor = NEGLIGIBLE * worst
    kept = np.argsort(betas)[: np.count_nonzero(special.ndtr(-betas) > floor)]
    margin, block = _least_margin(design, profiles, floor), min(FIRST_BLOCK, max(64, POINTS_AT_ONCE // len(kept)))
    if betas.min() > 0:
        beta, normals, yes = betas[kept], directions[kept], np.ones(len(kept), bool)
        points = DesignPoints(beta, beta[:, None] * normals, directions=normals, converged=yes, met_surface=yes)
        sampler = importance_sampler(margin, points, block, may_wrap=False)
    else:
        sampler = crude_sampler(margin, len(VARIABLES), block)
    plan = Plan(target_cov=CHECK_COV, max_samples=MOST_SAMPLES, seed=design.inputs.seed, stream=1)
    sampled: Estimate | None = None
    with closing(estimate_probability(sampler, plan)) as estimates:
        for sampled in estimates:
            yield sampled
    is_disputed = sampled is not None and disagrees(min(max(sampled.probability or 0.0, low), high), sampled)
    return Bounds(names=names, low=low, high=high, sampled=sampled, is_disputed=is_disputed)


def _columns(profile: Profile) -> list[int]:
    return [list(VARIABLES).index(name) for name in profile.variables]


def _least_margin(design: Design, profiles: list[Profile], floor: float) -> LimitState:
    """The least g over the stations whose pf is above `floor`. Only its sign has a meaning."""
    parts = []
    for profile in profiles:
        state = state_of(profile.name, design.inputs)
        if len(stations := profile.stations[profile.probabilities > floor]):
            parts.append((state.limit_state(state.combined, design.pole, stations), _columns(profile)))

    def margin(points: Array) -> Array:
        with np.errstate(all="ignore"):
            return reduce(np.minimum, (part(points[:, None, columns]).min(axis=1) for part, columns in parts))

    return margin
