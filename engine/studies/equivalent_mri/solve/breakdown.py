"""Each base moment taken apart, so that a checker can follow it by hand. Forces are in N and moments in N·m."""

from __future__ import annotations

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.mechanics.weather.loads import POLE_HEIGHT_SHARE, ice_at_height
from engine.studies.equivalent_mri.inputs.line import Line
from engine.studies.equivalent_mri.solve.line_moments import Detail, LineModel


def take_apart(model: LineModel, results: dict[str, Array]) -> tuple[dict[str, Array], dict[str, Array]]:
    """The breakdown's columns, flat by case, load (250B, wind, ice) and part, and further columns of the results."""
    levels = [results["equivalent_wind"], results["equivalent_ice"]]
    wind, ice = (np.where(np.isfinite(level), level, 0.0) for level in levels)
    details = [
        model.detail(loading) for loading in (model.design_loading, model.wind_loading(wind), model.ice_loading(ice))
    ]
    exists = [np.ones(model.shape), *(np.where(np.isfinite(level), 1.0, np.nan) for level in levels)]
    parts = [_parts(model, detail) for detail in details]
    breakdown = {
        key: np.stack([part[key] * known[..., None] for part, known in zip(parts, exists, strict=True)], -2).ravel()
        for key in parts[0]
    }
    shares = [
        np.max(detail.wire.support_tension / model.span.wire.rated_strength, axis=-1) * known
        for detail, known in zip(details, exists, strict=True)
    ]
    design = details[0].reactions
    more = {
        "base_shear": design.shear(model.structure),
        "axial_load": design.axial(model.structure, model.design_loading.factors),
        # The wire matters in the district's weather, and in whichever storm comes first.
        "wire_load": np.fmax(shares[0], np.where(results["ice_mri"] < results["wind_mri"], shares[2], shares[1])),
        "storm_wire_load": np.fmax(shares[1], shares[2]),
    }
    return breakdown, {key: np.broadcast_to(values, model.shape) for key, values in more.items()}


def _parts(model: LineModel, detail: Detail) -> dict[str, Array]:
    """The last axis runs over the attachments, the pole, any P-delta and the total."""
    structure, forces, weather = model.structure, detail.reactions, detail.loading.weather
    across = (forces.wind + forces.pull) * structure.heights + forces.vertical * structure.offsets
    along = forces.along * structure.heights
    pole_moment = forces.pole_pressure * structure.pole_area_moment
    wires: dict[str, Numbers] = {
        "height": structure.heights, "offset": structure.offsets, "pressure": weather.wind_pressure, "ice": weather.ice,
        "transverse": detail.load.transverse, "weight": detail.load.vertical, "tension": detail.wire.horizontal,
        "spans": forces.spans_present, "wind": forces.wind, "pull": forces.pull, "along": forces.along,
        "vertical": forces.vertical, "moment_across": across, "moment_along": along,
    }  # fmt: skip
    height, top, base = structure.shaft.height, structure.shaft.diameter_top, structure.shaft.diameter_base
    pole: dict[str, Numbers] = {
        "height": height * (2 * top + base) / (3 * (top + base)),  # The centroid of a trapezium.
        "pressure": detail.loading.pole_pressure,
        "wind": forces.pole_pressure * structure.pole_area,
        "moment_across": pole_moment,
    }
    extra: dict[str, Numbers] = {"moment_across": forces.extra_across, "moment_along": forces.extra_along}
    total: dict[str, Numbers] = {
        "moment_across": across.sum(axis=-1, keepdims=True) + pole_moment + forces.extra_across,
        "moment_along": along.sum(axis=-1, keepdims=True) + forces.extra_along,
        "moment": forces.moment,
    }
    groups = [
        (wires, len(structure.heights)),
        *((part, 1) for part in (pole, *[extra] * bool(structure.flexible), total)),
    ]
    return {
        key: np.concatenate(
            [np.broadcast_to(part.get(key, np.nan), (*model.shape, rows)) for part, rows in groups], axis=-1
        )
        for key in (*wires, "moment")
    }


def height_factors(line: Line) -> dict[str, Array]:
    """The height in m, Kz, G and the factor on ice of each attachment, and then of the pole."""
    pole, terrain, top = line.structure, line.terrain, line.structure.shaft.height
    heights = np.r_[pole.heights, POLE_HEIGHT_SHARE * top]
    return {
        "height": heights,
        "kz": terrain.height_factor(heights),
        "gust": np.r_[terrain.wire_gust_factor(pole.heights, pole.wind_span), terrain.pole_gust_factor(top)],
        "ice": np.r_[ice_at_height(1.0, pole.heights), np.nan],
    }
