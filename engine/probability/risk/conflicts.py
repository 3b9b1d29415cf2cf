"""The ways in which a record of failures can be at odds with the model that was calibrated to it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import bdtrc, ndtri

from engine.probability.hazards import Hazard
from engine.probability.risk.calibration import RANGE, Prediction, Record

FAR_SCORE = 2.33  # Passed once in 100.
FALSE_ALARMS = 0.02  # Of each test of the predictions, for a model that is right.
FEWEST_GUSTS = 4
GUST_RATIO = 1.25


@dataclass(frozen=True, kw_only=True)
class Conflicts:
    is_far: bool  # θ lies in a tail of its prior.
    misses_often: bool  # Too many years lie outside their ranges.
    surprises: tuple[int, ...]  # The places of the years that lie far outside theirs.
    steady: float | None  # The usual count of the quieter years, if they fail more than the stormier ones allow.
    gusts: tuple[float, float] | None  # The median recorded gust and the hazard's, in m/s, if they are far apart.


def conflicts_of(record: Record, wind: Hazard, factor: float, predictions: Sequence[Prediction]) -> Conflicts:
    years = len(predictions)
    misses = sum(not year.low <= count <= year.high for year, count in zip(predictions, record.counts, strict=True))
    tails = np.array([min(year.at_most, year.at_least) for year in predictions])
    return Conflicts(
        is_far=abs(math.log(factor)) > FAR_SCORE * record.prior_spread,
        misses_often=bool(misses and bdtrc(misses - 1, years, 2 * RANGE[0]) < FALSE_ALARMS),
        surprises=tuple(np.flatnonzero(tails < FALSE_ALARMS / (2 * years)).tolist()),
        steady=_steady_count(record, predictions),
        gusts=_unlike_gusts(record, wind),
    )


def _steady_count(record: Record, predictions: Sequence[Prediction]) -> float | None:
    """Each count's normal score in its prediction is about N(0, 1). Those of the quieter half may stand higher."""
    order = np.argsort(record.gusts)[: np.count_nonzero(~np.isnan(record.gusts))]
    if len(order) < FEWEST_GUSTS:
        return None
    scores = ndtri(np.clip([(year.at_most + 1 - year.at_least) / 2 for year in predictions], 1e-3, 1 - 1e-3))
    quiet, stormy = order[: len(order) // 2], order[-(len(order) // 2) :]
    contrast = (scores[quiet].sum() - scores[stormy].sum()) / math.sqrt(2 * len(quiet))
    usual = float(np.median(record.counts[quiet]))
    return usual if contrast > FAR_SCORE and usual > record.background else None


def _unlike_gusts(record: Record, wind: Hazard) -> tuple[float, float] | None:
    """Where only some years have a gust, those may be the stormy ones, so only low gusts are then a surprise."""
    known = record.gusts[~np.isnan(record.gusts)]
    if len(known) < FEWEST_GUSTS:
        return None
    recorded, usual = float(np.median(known)), float(wind.value(2.0))
    is_high = len(known) == len(record.gusts) and recorded > usual * GUST_RATIO
    return (recorded, usual) if is_high or recorded < usual / GUST_RATIO else None
