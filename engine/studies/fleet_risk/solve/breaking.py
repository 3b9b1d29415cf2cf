"""The gust that breaks each of a fleet's poles at its mean strength, and the part that is likeliest to go."""

from __future__ import annotations

from collections.abc import Generator

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.probability.risk.exposure import Exposure
from engine.probability.risk.tabulated import Failures
from engine.studies.fleet_risk.solve.loading import Loads
from engine.studies.fleet_risk.solve.poles import FleetModel

POLE, GUY, ANCHOR, BUCKLING = range(4)


def failure_winds(model: FleetModel, poles: Indices, loads: Loads) -> Generator[None, None, tuple[Array, Array]]:
    """In m/s from the worst side, and the groundline's capacity in N·m, less what the weakest section leaves unused."""
    wind, around = model.perils[0], loads.arounds[0].worst()
    reserves = around.reserves[:, 0].astype(float)
    if around.parts is not None:
        reserves = np.minimum(reserves, 1 / np.maximum(around.parts[:, :, 0].max(axis=0), 1e-9))
    groundline = reserves if loads.groundline is None else loads.groundline
    gust, share = _at_failure(wind.levels, wind.demand(reserves).worst, groundline)
    if around.limits is not None:
        gust = np.minimum(gust, around.limits[:, 0])
    # The weakest section can change between calm and the first level, which is too far to interpolate across.
    if loads.groundline is not None and (is_frail := (gust > 0) & (gust < wind.levels[1])).any():
        light, frail = model.loading.light_wind, poles[is_frail]
        own = (yield from model.loading.loads(frail, is_light=True)).scaled(model.fleet.strength_scale[frail])
        assert own.groundline is not None
        reserves = light.demand(own.arounds[0].reserves[:, 0]).worst
        gust[is_frail], share[is_frail] = _at_failure(light.levels, reserves, own.groundline)
    return gust, loads.capacity * (1 if loads.groundline is None else share)


def weakest_hardware(loads: Loads, exposure: Exposure) -> Indices:
    """Whether a guy or an anchor is the likelier to go, for some guyed poles of one family."""
    assert exposure.likeliest is not None
    return np.where(exposure.likeliest < loads.guys, GUY, ANCHOR)


def weakest_parts(part: Indices, found: Failures) -> Indices:
    """In the coming year. The guys and anchors count together against the pole, as the `weakest_hardware`."""
    buckling = found.without_either
    likeliest = np.argmax([found.without_hardware - buckling, found.without_pole - buckling, buckling], axis=0)
    return np.where(likeliest == 1, part, np.where(likeliest == 0, POLE, BUCKLING))


def _at_failure(levels: Array, reserves: Array, groundline: Array) -> tuple[Array, Array]:
    """The gust at which the reserve is 1, and the share of the groundline's capacity that is then in use.

    Load is all but linear in the square of the gust, so that is what is interpolated. A third level takes out the
    slight bend that wire tension and P-delta add (Newton's divided differences).
    """
    has_broken = reserves <= 1
    rows, above = np.arange(len(has_broken)), np.argmax(has_broken, axis=1)
    below = np.maximum(above - 1, 0)
    low, high = (1 / np.maximum(reserves[rows, place], 1e-9) for place in (below, above))
    part = (1 - low) / np.where(above > 0, high - low, np.inf)
    beyond, squares = np.minimum(above + 1, len(levels) - 1), levels**2
    third, step = 1 / np.maximum(reserves[rows, beyond], 1e-9), squares[above] - squares[below]
    with np.errstate(divide="ignore", invalid="ignore"):
        bend = ((squares[beyond] - squares[above]) / (third - high) - step / (high - low)) / (third - low)
        bend = np.where((above > 0) & (third > high) & np.isfinite(bend), bend, 0.0)
        gust = np.sqrt(squares[below] + np.clip(part * step + bend * (1 - low) * (1 - high), 0, step))
        first, second = (reserves[rows, place] / groundline[rows, place] for place in (below, above))
    share = np.where(groundline[rows, above] > 0, first + part * (second - first), 1.0)
    return np.where(has_broken.any(axis=1), gust, np.inf), np.minimum(share, 1.0)
