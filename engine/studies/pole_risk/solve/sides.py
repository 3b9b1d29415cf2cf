"""Next year's chance of breaking, by the direction of its storms."""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from engine.basics.arrays import Array
from engine.probability.risk.directions import Around, Compass
from engine.probability.risk.exposure import Exposure
from engine.probability.risk.quadrature import Outlook
from engine.studies.pole_risk.solve.model import Model
from engine.studies.pole_risk.solve.results import Sides

SECTORS, STEPS = 24, 60  # And the steps in each, over which it is averaged.


def sides_of(model: Model, around: Around, exposure: Exposure, found: Outlook) -> Generator[None, None, Sides | None]:
    compass, north, count = model.site.compass, model.inputs.line_bearing or 0.0, len(around.places)
    if compass.is_square:
        return None
    chances: Array | float = 0.0
    for demand in exposure.demands:
        yield
        chances = chances + (1 - chances) * demand.over_the_year(found.standing.fragility(demand, 0.5))[0]
    known, solved = compass.nodes(count)[0], np.maximum(chances, 1e-300)
    if not compass.centres:
        known, solved = known + north, solved[around.places]
    centres = np.linspace(0, 360, SECTORS, endpoint=False)
    steps = centres[:, None] + 360 / SECTORS * ((np.arange(STEPS) + 0.5) / STEPS - 0.5)
    annual, shares = np.exp(np.interp(steps, known, np.log(solved), period=360)), _shares(compass, steps)
    return Sides(
        directions=centres,
        wind_shares=shares.sum(axis=1),
        annual=np.average(annual, axis=1, weights=shares + 1e-30),
        spans=tuple((math.degrees(span.bearing) + north) % 360 for span in model.spans),
    )


def _shares(compass: Compass, directions: Array) -> Array:
    """Of the wind, at each of some evenly spaced directions."""
    shares = np.ones(directions.shape)
    if compass.centres:
        apart = np.abs((directions[..., None] - np.array(compass.centres) + 180) % 360 - 180)
        shares = np.array(compass.shares)[apart.argmin(axis=-1)]
    return np.asarray(shares / shares.sum())
