"""How many of a population fail in a year whose storms are uncertain, and how likely that makes the count seen.

A storm goes by its normal score z. Levels are gusts in m/s or ice in m, and a factor is ln θ, for strengths times θ.
"""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.interpolate import PchipInterpolator
from scipy.ndimage import map_coordinates
from scipy.special import log_ndtr, ndtr, ndtri

from engine.basics.arrays import Array
from engine.probability.hazards import Hazard

LEAST_SHARE, MOST_SHARE = 1e-30, 1 - 1e-9  # Of the population.
FAR_FACTOR, SECANT = 3.0, 0.25  # A fragility is carried on to this factor, at its slope over at least this range.
LEAST_LEVEL_STEP = 0.01  # In ln(level). Closer levels would give a slope that is all rounding.
# Scores lie closest near 0 and run to ±40, since a record that is at odds with the model is explained far out.
_PLACES = np.arange(481.0)
SCORES = 4 * np.sinh(np.linspace(-3, 3, len(_PLACES)))
RAREST_SCORE = 8.0  # Of a hazard. Rarer storms are taken at this one.
_PANELS = SCORES[::20]
_WEIGHTS = np.gradient(SCORES) * np.exp(-(SCORES**2) / 2) / math.sqrt(2 * math.pi)
# Panels also end where the mean is so many deviations from the count, and where a storm starts to add to the mean.
_OFFSETS = 4 * np.sinh(np.linspace(-2.5, 2.5, 19))
_ONSETS = np.array([0.02, 0.15, 0.6, 2.0, 6.0])
_NODES, _NODE_WEIGHTS = np.polynomial.legendre.leggauss(3)
_LEAST_LOG, _ROW_GAP = -200.0, 300.0  # Of ln(mean), and between rows that are laid end to end.
ROWS_AT_ONCE = 1500


def storms_of(hazard: Hazard) -> Array:
    """The year's worst level at each of `SCORES`."""
    with np.errstate(over="ignore"):
        return np.maximum(hazard.value(1 / ndtr(-np.clip(SCORES, -RAREST_SCORE, RAREST_SCORE))), 0.0)


def storms_about(level: float, spread: float) -> Array:
    """The same for a lognormal about a recorded level."""
    return level * np.exp(spread * SCORES)


@dataclass(frozen=True, kw_only=True)
class Fragility:
    """Expected failures against the factor and the level.

    What is interpolated is the normal score of the share that fails. For lognormal strength under a load that goes as
    a power of the level, that is straight in both the factor and ln(level).
    """

    factors: Array  # Rising, and spanning at least `SECANT`.
    levels: Array  # Rising from 0.
    failures: Array  # A row for each factor.
    total: float  # The size of the population.

    def against_factor(self, levels: Array) -> PchipInterpolator:
        """The score at each of these levels, as a function of the factor."""
        shares = np.maximum.accumulate(np.clip(self.failures / self.total, LEAST_SHARE, MOST_SHARE), axis=1)
        logs = np.log(self.levels[1:])
        kept = [0]
        for place, value in enumerate(logs):
            kept += [place] * bool(value - logs[kept[-1]] >= LEAST_LEVEL_STEP)
        logs, known = logs[kept], ndtri(shares[:, 1:][:, kept])
        wanted = np.log(np.maximum(levels, 1e-12))
        scores = PchipInterpolator(logs, known, axis=1)(np.clip(wanted, logs[0], logs[-1]))
        # A recorded gust may be milder than the hazard's mildest year.
        scores += (known[:, 1:2] - known[:, :1]) / (logs[1] - logs[0]) * np.minimum(wanted - logs[0], 0)
        scores = np.maximum(scores, ndtri(shares[:, :1]))
        factors, ends = self.factors, []
        for end, far in ((0, -FAR_FACTOR), (-1, FAR_FACTOR)):
            distances = np.abs(factors - factors[end])
            other = np.argmin(np.where(distances >= SECANT, distances, np.inf))
            slope = (scores[other] - scores[end]) / (factors[other] - factors[end])
            ends.append(scores[end] + np.minimum(slope, 0) * (far - factors[end]))
        return PchipInterpolator(np.r_[-FAR_FACTOR, factors, FAR_FACTOR], np.vstack([ends[0], scores, ends[1]]))


class Means:
    """The expected failures under one uncertain storm, whose `levels` are those at each of `SCORES`.

    Whatever still air breaks in `without` is counted there, and not again here. Nor does a level of 0 then count.
    """

    def __init__(self, fragility: Fragility, levels: Array, without: Fragility | None = None) -> None:
        self.is_certain = bool(levels[0] == levels[-1]) and without is None
        self._total, self._scores, self._strikes = fragility.total, fragility.against_factor(levels), levels > 0
        self._in_still_air = without.against_factor(np.zeros(1)) if without else None

    def logs(self, factors: Array) -> Array:
        """ln(mean), in a rising row for each factor."""
        logs = log_ndtr(self._scores(factors))
        if self._in_still_air is not None:
            beyond = (np.exp(logs) - ndtr(self._in_still_air(factors))) * self._strikes
            logs = np.log(np.maximum(beyond, LEAST_SHARE))
        return np.maximum.accumulate(np.maximum(logs + math.log(self._total), _LEAST_LOG), axis=1)

    def log_medians(self, factors: Array) -> Array:
        return self.logs(factors)[:, len(SCORES) // 2]

    def means(self, factors: Array) -> Array:
        return np.exp(self.logs(factors)) @ _WEIGHTS

    def at(self, grid: Array, factors: Array, scores: Array) -> Array:
        """At pairs of a factor and a score, by way of a grid of factors."""
        places = (np.interp(factors, grid, np.arange(len(grid))), np.interp(scores, SCORES, _PLACES))
        return np.asarray(np.exp(map_coordinates(self.logs(grid), places, order=1, mode="nearest")))


def log_likelihood(
    count: float, background: float, factors: Array, wind: Means, ice: Means | None
) -> Generator[None, None, Array]:
    """ln ∫∫ Poisson(count | background + wind + ice) over both storms, at each factor.

    A count of thousands makes the Poisson a spike among the storms. So each factor has its own Gauss panels, which
    follow both the storm's density and that spike.
    """
    found, rows_each = [], 1 if ice is None or wind.is_certain else 150
    for part in np.array_split(factors, math.ceil(len(factors) * rows_each / ROWS_AT_ONCE)):
        yield
        winds, bases, weights = wind.logs(part), np.full((len(part), 1), background), np.zeros((len(part), 1))
        if ice is not None:
            # The ice must make up what the wind leaves, so its spike is as wide as the Poisson and the wind together.
            left = _near(count, bases) - bases - np.exp(_look_up(winds, np.tile(-_OFFSETS, (len(part), 1))))
            added, weights = _nodes(ice.logs(part), left, count)
            bases = bases + added
        if wind.is_certain:
            terms = _log_poisson(count, bases + np.exp(winds[:, :1])) + weights
        else:
            bases = bases[..., None]
            added, inner = _nodes(winds, _near(count, bases) - bases, count)
            terms = (_log_poisson(count, bases + added) + inner + weights[..., None]).reshape(len(part), -1)
        peaks = terms.max(axis=1, keepdims=True)
        found.append(peaks[:, 0] + np.log(np.exp(np.maximum(terms - peaks, -50)).sum(axis=1)))
    return np.concatenate(found)


def _log_poisson(count: float, means: Array) -> Array:
    return count * np.log(means) - means - math.lgamma(count + 1)


def _near(count: float, bases: Array) -> Array:
    """Means at each of `_OFFSETS` from the count, or from the least mean if that is more."""
    root = np.sqrt(np.maximum(count + 1, bases))
    return np.where(_OFFSETS < 0, root**2 * np.exp(_OFFSETS / root), (root + _OFFSETS / 2) ** 2)


def _by_row(steps: NDArray[Any], like: Array) -> NDArray[Any]:
    return steps.reshape(-1, *[1] * (like.ndim - 1))


def _look_up(logs: Array, scores: Array) -> Array:
    """Each row of `logs`, at the scores that share its place on the first axis."""
    places = np.minimum((np.arcsinh(scores / 4) + 3) * (_PLACES[-1] / 6), _PLACES[-1] - 1e-9)
    below = places.astype(np.intp)
    share, flat = places - below, below + _by_row(len(SCORES) * np.arange(len(logs)), scores)
    return np.asarray(logs.take(flat) * (1 - share) + logs.take(flat + 1) * share)


def _nodes(logs: Array, wanted: Array, count: float) -> tuple[Array, Array]:
    """Means and their ln(weight), for panels that also end at the `wanted` means. The first axis is the factor's."""
    shape = wanted.shape[:-1]
    wanted = np.concatenate([wanted, np.broadcast_to(math.sqrt(count + 1) * _ONSETS, (*shape, len(_ONSETS)))], axis=-1)
    within = np.clip(np.log(np.maximum(wanted, 1e-300)), _by_row(logs[:, 0], wanted), _by_row(logs[:, -1], wanted))
    gaps = _ROW_GAP * np.arange(len(logs))
    # A mean that no storm gives ends a panel of no width.
    own = np.interp(within + _by_row(gaps, wanted), (logs + gaps[:, None]).ravel(), np.tile(SCORES, len(logs)))
    ends = np.sort(np.concatenate([own, np.broadcast_to(_PANELS, (*shape, len(_PANELS)))], axis=-1), axis=-1)
    halves = np.diff(ends)[..., None] / 2
    scores = (ends[..., :-1, None] + halves * (1 + _NODES)).reshape(*shape, -1)
    widths = (halves * _NODE_WEIGHTS / math.sqrt(2 * math.pi)).reshape(*shape, -1)
    with np.errstate(divide="ignore"):
        return np.exp(_look_up(logs, scores)), np.log(widths) - scores**2 / 2
