"""The figures of many like poles from those of a few, where they change smoothly with span, angle and the like.

The logarithm of each figure is fitted with a polynomial, by least squares on poles that are spread well. A fit is used
only if it would have foretold each of those poles without it. Otherwise the poles are parted in two and tried again.
"""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Generator

import numpy as np

from engine.basics.arrays import Array, Floats, Indices, Mask
from engine.probability.risk.panels import groups

DEGREES = (0, 6, 4, 4)  # For so many coordinates that vary. Poles with more are each solved.
SAMPLES_PER_TERM, FEWEST_SAMPLES, SAVING = 2, 16, 1.5  # A set is fitted if it is `SAVING` times its sample.
MOST_CANDIDATES = 2000
TOLERANCE, YEARLY_TOLERANCE = 0.004, 0.015  # In the first figure and the sum of them, and in any.
# Errors are taken against at least this figure, and at least this share of a pole's greatest.
SMALLEST, SMALLEST_SHARE = 1e-9, 1e-6
ROUNDS = 4


def fill(
    figures: Floats,
    summed: int,
    kinds: Indices,
    coordinates: Array,
    solve: Callable[[Indices], Generator[float, None, None]],
) -> Generator[float, None, None]:
    """Fills the columns of `figures`, by `solve` or by a fit among the poles of one kind. Yields the share done.

    The first `summed` rows are years. `coordinates` has a row for each pole, and those alike in all are solved once.
    Poles of a negative kind are left as they are.
    """
    is_known, order = kinds < 0, np.argsort(kinds, kind="stable")
    if not len(order := order[~is_known[order]]):
        return
    twins, sets = np.arange(len(kinds)), []
    for poles in np.split(order, np.flatnonzero(np.diff(kinds[order])) + 1):
        yield 0.0
        ranked = poles[np.lexsort(coordinates[poles].T)]
        is_first = np.r_[True, np.diff(coordinates[ranked], axis=0).any(axis=1)]
        twins[ranked] = ranked[is_first][np.cumsum(is_first) - 1]
        sets.append(ranked[is_first])
    is_wanted = twins == np.arange(len(kinds))
    for _ in range(ROUNDS):
        trials = []
        for poles in sets:
            yield 0.0
            if trial := _Trial.of(poles, coordinates[poles], is_known[poles]):
                trials.append(trial)
        samples = np.concatenate([np.empty(0, np.intp), *(trial.poles[trial.sample] for trial in trials)])
        for _ in solve(samples[~is_known[samples]]):
            yield 0.0
        is_known[samples], sets = True, []
        for trial in trials:
            yield 0.0
            if not trial.fill(figures, summed, is_known):
                sets += trial.halves()
    yield from solve(np.flatnonzero(is_wanted & ~is_known))
    copies = np.flatnonzero(~is_wanted)
    for row in figures:
        yield 1.0
        row[copies] = row[twins[copies]]


class _Trial:
    def __init__(self, poles: Indices, places: Array, powers: Indices, sample: Indices) -> None:
        self.poles, self._places, self._powers, self.sample = poles, places, powers, sample

    @classmethod
    def of(cls, poles: Indices, coordinates: Array, is_known: Mask) -> _Trial | None:
        """None where a fit would save little."""
        low, reach = coordinates.min(axis=0), np.ptp(coordinates, axis=0)
        places = (2 * (coordinates - low))[:, reach > 0] / reach[reach > 0] - 1
        if not 0 < places.shape[1] < len(DEGREES):
            return None
        degree = DEGREES[places.shape[1]]
        powers = np.array(
            [own for own in itertools.product(range(degree + 1), repeat=places.shape[1]) if sum(own) <= degree]
        )
        count = max(math.ceil(SAMPLES_PER_TERM * len(powers)), FEWEST_SAMPLES)
        if np.count_nonzero(~is_known) < SAVING * count:
            return None
        stride = math.ceil(len(poles) / MOST_CANDIDATES)
        ends = np.r_[places.argmin(axis=0), places.argmax(axis=0), np.flatnonzero(is_known)]
        candidates = np.unique(np.r_[0 : len(poles) : stride, ends])
        chosen = _most_telling(_terms(places[candidates], powers), count, is_known[candidates])
        return cls(poles, places, powers, sample=candidates[chosen])

    def fill(self, figures: Floats, summed: int, is_known: Mask) -> bool:
        """Whether the fit holds, and so has been used. Its residual over 1 - leverage is a pole's error if left out."""
        terms, known = _terms(self._places[self.sample], self._powers), figures[:, self.poles[self.sample]].T
        logarithms, inverse = np.log(known.astype(float) + 1e-30), np.linalg.pinv(terms, 1e-7)
        fit, leverages = inverse @ logarithms, np.sum(terms * inverse.T, axis=1, keepdims=True)
        # A pole at a far corner cannot be foretold from the rest, but nor does anything lie beyond it.
        errors = np.expm1(np.minimum(terms @ fit - logarithms, 20) / np.maximum(1 - leverages, 0.4)) * known
        floors = np.maximum(SMALLEST_SHARE * known.max(axis=1, keepdims=True), SMALLEST)
        limits = np.r_[TOLERANCE, np.full(known.shape[1] - 1, YEARLY_TOLERANCE)] * np.maximum(known, floors)
        is_sum_off = np.abs(errors[:, :summed].sum(axis=1)) > TOLERANCE * known[:, :summed].sum(axis=1) + SMALLEST
        if is_sum_off.any() or np.any(np.abs(errors) > limits):
            return False
        others = np.flatnonzero(~is_known[self.poles])
        terms = _terms(self._places[others], self._powers)
        # One that lies out beyond the sample is left to be solved.
        is_among = np.sum((terms @ inverse) ** 2, axis=1) <= 1
        poles = self.poles[others[is_among]]
        figures[:, poles], is_known[poles] = np.exp(terms[is_among] @ fit).T, True
        return True

    def halves(self) -> list[Indices]:
        """About the middle of every coordinate."""
        corners = (self._places > 0) @ 2 ** np.arange(self._places.shape[1])
        return [self.poles[members] for members, _ in groups(corners)]


def _terms(places: Array, powers: Indices) -> Array:
    """Products of Chebyshev polynomials, a row for each place."""
    values = np.polynomial.chebyshev.chebvander(places, int(powers.max()))
    return np.asarray(np.prod(values[:, np.arange(places.shape[1]), powers], axis=-1))


def _most_telling(terms: Array, count: int, is_known: Mask) -> Indices:
    """Those known, then one at a time the row about which a fit to those before is least sure (a D-optimal design)."""
    known = terms[is_known]
    spread = terms @ np.linalg.inv(known.T @ known + 1e-6 * np.eye(terms.shape[1]))
    is_chosen = is_known.copy()
    for _ in range(count - len(known)):
        doubts = np.einsum("ij,ij->i", spread, terms)
        best = int(np.argmax(np.where(is_chosen, -np.inf, doubts)))
        spread -= np.outer(terms @ spread[best], spread[best]) / (1 + doubts[best])
        is_chosen[best] = True
    return np.flatnonzero(is_chosen)
