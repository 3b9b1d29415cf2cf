"""Each base moment taken apart, so that a checker can follow it by hand."""

from __future__ import annotations

from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.reporting import measures
from engine.reporting.formats import Format
from engine.reporting.report import Heading
from engine.studies.equivalent_mri.solve.line_moments import Detail, LineModel

LOADS = ("Rule 250B", "Equivalent wind", "Equivalent ice")
HEADINGS = (
    Heading("height", "Height z", measures.SHOWN_LENGTH),
    Heading("offset", "Offset", measures.SHOWN_LENGTH),
    Heading("pressure", "Pressure", measures.SHOWN_PRESSURE),
    Heading("ice", "Ice", Format("decimals", 3, measures.SMALL_LENGTH)),
    Heading("transverse", "wh", measures.SHOWN_LINE_LOAD),
    Heading("weight", "wv", measures.SHOWN_LINE_LOAD),
    Heading("tension", "H", measures.SHOWN_FORCE),
    Heading("spans", "Spans present"),
    Heading("wind", "Wind force", measures.SHOWN_FORCE),
    Heading("pull", "Tension across", measures.SHOWN_FORCE),
    Heading("along", "Tension along", measures.SHOWN_FORCE),
    Heading("vertical", "Vertical force", measures.SHOWN_FORCE),
    Heading("moment_across", "Moment across", measures.SHOWN_MOMENT),
    Heading("moment_along", "Moment along", measures.SHOWN_MOMENT),
    Heading("moment", "Base moment", measures.SHOWN_MOMENT),
)
NOTE = (
    "Forces are factored; pressure, wh, wv and H are not. Wind force = LFw·wh·wind span·cos(θ/2), tension across = "
    "LFt·2H·sin(θ/2) and vertical force = LFv·wv·weight span, for each wire of a bundle, and halved with one span "
    "present. Moment across = (wind force + tension across)·z + vertical force·offset. Moment along = tension along·z."
)


def other_parts(is_second_order: bool) -> list[str]:
    """The rows that follow the attachments'."""
    return ["Pole", *["P-delta"] * is_second_order, "Total"]


def take_apart(model: LineModel, results: dict[str, Array]) -> tuple[dict[str, Array], dict[str, Array]]:
    """The breakdown's columns, on the axes (case, load, part), and further columns of the results."""
    levels = [results["equivalent_wind"], results["equivalent_ice"]]
    wind, ice = (np.where(np.isfinite(level), level, 0.0) for level in levels)
    details = [
        model.detail(loading) for loading in (model.design_loading, model.wind_loading(wind), model.ice_loading(ice))
    ]
    exists = [np.ones(model.shape), *(np.where(np.isfinite(level), 1.0, np.nan) for level in levels)]
    parts = [_parts(model, detail) for detail in details]
    columns = {
        heading.key: np.stack(
            [part[heading.key] * known[..., None] for part, known in zip(parts, exists, strict=True)], axis=-2
        )
        for heading in HEADINGS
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
    flat = {key: values.reshape(-1, *values.shape[-2:]) for key, values in columns.items()}
    return flat, {key: np.broadcast_to(values, model.shape) for key, values in more.items()}


def _parts(model: LineModel, detail: Detail) -> dict[str, Array]:
    structure, forces, weather = model.structure, detail.reactions, detail.loading.weather
    across = (forces.wind + forces.pull) * structure.heights + forces.vertical * structure.offsets
    along = forces.along * structure.heights
    pole_moment = forces.pole_pressure * structure.pole_area_moment
    wires = {
        "height": structure.heights, "offset": structure.offsets, "pressure": weather.wind_pressure, "ice": weather.ice,
        "transverse": detail.load.transverse, "weight": detail.load.vertical, "tension": detail.wire.horizontal,
        "spans": forces.spans_present, "wind": forces.wind, "pull": forces.pull, "along": forces.along,
        "vertical": forces.vertical, "moment_across": across, "moment_along": along,
    }  # fmt: skip
    sides = structure.diameter_top, structure.diameter_base
    pole: dict[str, Any] = {
        "height": structure.height * (2 * sides[0] + sides[1]) / (3 * sum(sides)),
        "pressure": detail.loading.pole_pressure,
        "wind": forces.pole_pressure * structure.pole_area,
        "moment_across": pole_moment,
    }
    extra = [{"moment_across": forces.extra_across, "moment_along": forces.extra_along}] if structure.flexible else []
    total = {
        "moment_across": across.sum(axis=-1, keepdims=True) + pole_moment + forces.extra_across,
        "moment_along": along.sum(axis=-1, keepdims=True) + forces.extra_along,
        "moment": forces.moment,
    }
    groups = [(wires, len(structure.heights)), *((part, 1) for part in (pole, *extra, total))]
    return {
        heading.key: np.concatenate(
            [np.broadcast_to(part.get(heading.key, np.nan), (*model.shape, rows)) for part, rows in groups], axis=-1
        )
        for heading in HEADINGS
    }
