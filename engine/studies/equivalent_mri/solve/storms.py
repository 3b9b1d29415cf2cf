"""The wind and the ice that give a moment, and their MRIs, for many cases at once."""

from __future__ import annotations

from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass

import numpy as np

from engine.basics.arrays import Array
from engine.basics.roots import refine_roots
from engine.basics.stepping import relay
from engine.probability.hazards import Hazard, exceedance
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.inputs.line import Site
from engine.studies.equivalent_mri.solve.line_moments import LineModel
from engine.studies.equivalent_mri.solve.table_moments import TableModel

Model = LineModel | TableModel
HAZARDS = ("wind", "ice")
TOLERANCES = {"wind": 1e-7, "ice": 1e-10}  # m/s and m.
NEAR_MISS = 0.1  # How far short of the target a scanned peak of the moment may be, and still be looked into.
PEAK_HALVINGS = 12
# The hazard being solved and its largest relative error in moment, or None between iterations.
Iteration = tuple[str, float | None]


@dataclass(frozen=True)
class Roots:
    """`level` is 0 where no storm is needed, infinite where none will do, and NaN where it is not known."""

    level: Array
    mri: Array
    least_mri: Array  # Where the level lies beyond a table, the MRI at the table's end.


def _by_site(hazards: Sequence[Hazard | None], method: str, levels: Array, missing: float) -> Array:
    """Applies each site's hazard along the axis of the sites."""
    parts = [
        getattr(hazard, method)(part) if hazard else np.full(part.shape, missing)
        for hazard, part in zip(hazards, np.moveaxis(levels, -4, 0), strict=True)
    ]
    return np.moveaxis(np.array(parts), 0, -4)


def moments_at(model: Model, name: str, hazards: Sequence[Hazard | None], mris: Array, factors: Array) -> Array:
    """A row for each MRI, with its factor on the level. NaN at a site without this hazard."""
    at_sites = np.broadcast_to(mris.reshape(-1, 1, 1, 1, 1), (len(mris), len(hazards), 1, 1, 1))
    levels = _by_site(hazards, "value", at_sites, missing=np.nan)
    levels = np.maximum(levels * factors.reshape(-1, 1, 1, 1, 1), 0.0)
    # A heavy tail can put a rare level past anything that the mechanics can hang.
    is_usable = levels <= 2 * model.grid(name).max()
    return np.where(is_usable, model.moment(name, np.where(is_usable, levels, 0.0)), np.nan)


def _climb_peaks(
    excess: Callable[[Array], Array], levels: Array, excesses: Array
) -> Generator[None, None, tuple[Array, Array]]:
    """The scan, with each peak that just falls short moved to its true top, which may reach the target after all.

    The wires' pull and their weight on the far side can nearly cancel, so the moment may rise, fall and rise with ice.
    """
    inner = excesses[1:-1]
    is_peak = (inner > excesses[:-2]) & (inner >= excesses[2:]) & (inner > -NEAR_MISS)
    is_peak &= ~np.logical_or.accumulate(excesses >= 0, axis=0)[1:-1]
    while is_peak.any():
        place = 1 + np.argmax(is_peak, axis=0)[None]
        low, top, high = (np.take_along_axis(levels, place + step, 0)[0] for step in (-1, 0, 1))
        best, reach = np.take_along_axis(excesses, place, 0)[0], np.maximum(high - top, top - low)
        for _ in range(PEAK_HALVINGS):
            reach = reach / 2
            for trial in (np.maximum(top - reach, low), np.minimum(top + reach, high)):
                yield None
                found = excess(trial)
                top, best = np.where(found > best, trial, top), np.fmax(found, best)
        is_moved = np.zeros(excesses.shape, bool)
        np.put_along_axis(is_moved, place, is_peak.any(axis=0), 0)
        levels, excesses = np.where(is_moved, top, levels), np.where(is_moved, best, excesses)
        is_peak &= ~is_moved[1:-1]
    return levels, excesses


def solve_levels(
    model: Model, name: str, hazards: Sequence[Hazard | None], targets: Array
) -> Generator[Iteration, None, Roots]:
    """The smallest level whose moment reaches each target. `targets` has one axis before the cases'."""

    def excess(moments: Array) -> Array:
        return np.minimum(moments / targets - 1, 1e6)  # A buckled pole's moment is infinite.

    grid = model.grid(name)
    scan = []
    for part in np.array_split(grid, max(1, len(grid) // 6)):
        yield name, None
        scan.append(excess(np.broadcast_to(model.moment(name, part), (len(part), *model.shape))[:, None]))
    excesses = np.concatenate(scan)
    levels = np.broadcast_to(grid[:, None], excesses.shape)
    if isinstance(model, LineModel):  # A table is straight between its levels, so it hides no peak.
        climbing = _climb_peaks(lambda at: excess(model.moment(name, at)), levels, excesses)
        levels, excesses = yield from relay(climbing, lambda _: (name, None))
    is_reached = excesses >= 0
    first = np.maximum(np.argmax(is_reached, axis=0), 1)
    bracket = np.array([first - 1, first])  # The first level that reaches the target, and the one before it.
    (low, high), (at_low, at_high) = (np.take_along_axis(rows, bracket, 0) for rows in (levels, excesses))
    steps = refine_roots(lambda at: excess(model.moment(name, at)), (low, high), (at_low, at_high), TOLERANCES[name])
    level = yield from relay(steps, lambda step: (name, float(np.abs(np.nan_to_num(step[1])).max())))
    is_beyond = ~is_reached.any(axis=0) & ~np.isnan(targets)
    level = np.where(is_reached[0], np.where((levels[0] == 0) | (excesses[0] == 0), levels[0], np.nan), level)
    if isinstance(model, LineModel):
        level = np.where(is_beyond, np.inf, level)
    has_hazard = np.reshape([hazard is not None for hazard in hazards], (-1, 1, 1, 1))
    mri = _by_site(hazards, "mri", level, missing=np.inf)
    least = np.where(is_beyond, _by_site(hazards, "mri", levels[-1], missing=np.inf), 1.0)
    return Roots(level=np.where(has_hazard, level, np.nan), mri=mri, least_mri=np.where(np.isnan(mri), least, mri))


def solve_cases(
    model: Model, inputs: StudyInputs, sites: Sequence[Site]
) -> Generator[Iteration, None, dict[str, Array]]:
    """Every numeric column of the results, each of the model's shape."""
    hazards = {name: [(given := getattr(site, name)) and given.hazard() for site in sites] for name in HAZARDS}
    factors, design = inputs.load_factors(), model.design()
    target = design * (factors.extreme_strength / factors.strength if inputs.equal == "utilisation" else 1.0)
    mris = np.array([inputs.reference_mri, inputs.target_mri])
    reductions = {"wind": inputs.reference_wind_factor**0.5, "ice": inputs.reference_ice_factor}  # Pressure goes as V².
    yield "wind", None
    wind, ice = (moments_at(model, name, hazards[name], mris, np.array([reductions[name], 1.0])) for name in HAZARDS)
    has_ice = np.reshape([hazard is not None for hazard in hazards["ice"]], (-1, 1, 1, 1))
    reference, aimed = np.where(has_ice, np.maximum(wind, ice), wind)
    trial = [np.broadcast_to(inputs.trial_factor * reference, model.shape)] if inputs.trial_factor else []
    targets = np.array([target, *trial])
    # No storm matches a load under which the pole has buckled.
    targets[np.isinf(targets)] = np.nan
    by_wind = yield from solve_levels(model, "wind", hazards["wind"], targets)
    by_ice = yield from solve_levels(model, "ice", hazards["ice"], targets)
    lower = np.fmin(by_wind.mri, by_ice.mri)
    lower[lower > np.minimum(by_wind.least_mri, by_ice.least_mri)] = np.nan
    lower[np.isnan(targets)] = np.nan
    with np.errstate(divide="ignore", invalid="ignore"):
        columns = {
            "moment_250b": design,
            "equivalent_wind": by_wind.level[0],
            "equivalent_ice": by_ice.level[0],
            "wind_mri": by_wind.mri[0],
            "ice_mri": by_ice.mri[0],
            "equivalent_mri": lower[0],
            "combined_mri": np.maximum(1 / (1 / by_wind.mri[0] + 1 / by_ice.mri[0]), 1.0),
            "exceedance": exceedance(lower[0], inputs.design_life),
            "moment_ratio": targets[0] / reference,
            "wind_ratio": targets[0] / wind[0],
            "ice_ratio": targets[0] / ice[0],
            "wind_moment": wind[0],
            "ice_moment": ice[0],
            "target_factor": aimed / reference,
            "trial_mri": lower[1] if trial else np.nan,
            "target_moment": targets[0],
        }
    return {key: np.broadcast_to(values, model.shape) for key, values in columns.items()}
