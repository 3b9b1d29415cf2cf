"""The tables of `equivalent-mri`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import asdict
from typing import Any

import numpy as np

from engine.mechanics.weather.loads import POLE_HEIGHT_SHARE, ice_at_height
from engine.reporting import measures
from engine.reporting.formats import Format
from engine.reporting.measures import PERCENT, SHOWN_ICE, SHOWN_MOMENT, SHOWN_MRI, SHOWN_SPEED, WHOLE_PERCENT
from engine.reporting.report import Heading, Labels, Table
from engine.studies.equivalent_mri.report.charts import RATIO, spread
from engine.studies.equivalent_mri.solve import breakdown
from engine.studies.equivalent_mri.solve.line_moments import LIMIT_NAMES, describe_structure, describe_terrain
from engine.studies.equivalent_mri.solve.results import MOST_VARIANTS, Results

SITE, STRUCTURE = Heading("site", "Site"), Heading("structure", "Structure")
CONDUCTOR, LIMITS = Heading("conductor", "Conductor"), Heading("tension_limits", "Limits")
LARGE_FORCE = Format("decimals", 2, measures.LARGE_FORCE)
CASES_PRINTED = 40
FACTOR = Format("decimals", 4)


def _case_columns(results: Results, repeats: int = 1) -> list[tuple[Heading, Any]]:
    site, conductor, limits, structure = np.repeat(np.indices(results.shape, np.int32).reshape(4, -1), repeats, axis=1)
    return [
        (SITE, Labels([site.name for site in results.inputs.sites], site)),
        (STRUCTURE, Labels(results.structures, structure)),
        (CONDUCTOR, Labels(results.conductors, conductor)),
        (LIMITS, Labels(results.limits, limits)),
    ]


def _by_mri(results: Results) -> Any:
    return np.argsort(results.columns["equivalent_mri"].ravel(), kind="stable")


def results_table(results: Results) -> Table:
    inputs = results.inputs
    reference = f"{inputs.reference_mri:g}-year"
    angles = np.array([angle for angle, _ in inputs.structures()]) if inputs.is_modelled else np.nan
    columns: dict[str, Any] = {key: values.ravel() for key, values in results.columns.items()}
    columns["line_angle"] = np.broadcast_to(angles, results.shape).ravel()
    columns["governs"] = Labels(["wind", "ice", None], results.governs().ravel())
    columns["beyond_data"] = Labels(["no", "yes"], results.beyond_data().ravel().astype(int))
    headings = (
        Heading("equivalent_mri", "Equivalent MRI", SHOWN_MRI),
        Heading("governs", "Governs"),
        Heading("moment_ratio", "Moment ratio", RATIO),
        Heading("exceedance", f"Exceeded in {inputs.design_life:g} years", PERCENT),
        Heading("beyond_data", "Far beyond the data"),
        Heading("moment_250b", "250B moment", SHOWN_MOMENT),
        Heading("equivalent_wind", "Equivalent wind", SHOWN_SPEED),
        Heading("equivalent_ice", "Equivalent ice", SHOWN_ICE),
        Heading("wind_mri", "Wind MRI", SHOWN_MRI),
        Heading("ice_mri", "Ice MRI", SHOWN_MRI),
        Heading("combined_mri", "Combined MRI", SHOWN_MRI),
        Heading("wind_moment", f"{reference} wind moment", SHOWN_MOMENT),
        Heading("ice_moment", f"{reference} ice moment", SHOWN_MOMENT),
        Heading("wind_ratio", "Wind ratio", RATIO),
        Heading("ice_ratio", "Ice ratio", RATIO),
        Heading("target_factor", f"Factor to reach {inputs.target_mri:g} years", RATIO),
        Heading("trial_mri", f"MRI at factor {inputs.trial_factor or 1:g}", SHOWN_MRI),
        Heading("base_shear", "250B shear", LARGE_FORCE),
        Heading("axial_load", "250B axial load", LARGE_FORCE),
        Heading("wire_load", "Wire tension of rated", WHOLE_PERCENT),
        Heading("line_angle", "Line angle", Format(suffix="degrees")),
    )
    empty = np.full(len(columns["line_angle"]), np.nan)
    note = (
        "∞ means that no storm of that kind reaches the moment. Wire tension is the most under Rule 250B or the "
        "governing storm."
    )
    return Table.of(
        "results",
        "Results",
        _case_columns(results) + [(item, columns.get(item.key, empty)) for item in headings],
        note=note,
        excerpt=("those of the lowest MRI", _by_mri(results)[:CASES_PRINTED]),
    )


def grids(results: Results) -> Iterator[Table]:
    """The paper's Table VI: the MRI of each structure at each site."""
    reference = results.inputs.reference_mri
    shades = (reference / 2, reference, 3 * reference, 10 * reference)
    note = (
        f"Equivalent MRI in years. Red is under {shades[0]:g}, amber under {shades[1]:g}, plain under {shades[2]:g}, "
        f"light blue under {shades[3]:g} and blue beyond."
    )
    for conductor, limits, name in list(results.variants())[:MOST_VARIANTS]:
        mris = results.columns["equivalent_mri"][:, conductor, limits]
        columns: list[tuple[Heading, Any]] = [(SITE, [site.name for site in results.inputs.sites])]
        columns += [
            (Heading(f"mri_{index}", structure, Format("significant", 3), shades), mris[:, index])
            for index, structure in enumerate(results.structures)
        ]
        yield Table.of(f"grid_{conductor}_{limits}", f"MRI{': ' * bool(name)}{name}", columns, note=note, in_json=False)


def summary_table(results: Results) -> Table:
    """The paper's Table VII."""
    conductor, limits, structure = np.indices(results.shape[1:]).reshape(3, -1)
    columns: list[tuple[Heading, Any]] = [
        (CONDUCTOR, Labels(results.conductors, conductor)),
        (LIMITS, Labels(results.limits, limits)),
        (STRUCTURE, Labels(results.structures, structure)),
    ]
    for key, label, style in (
        ("equivalent_mri", "MRI", SHOWN_MRI),
        ("moment_ratio", "Ratio", RATIO),
        ("exceedance", "Exceeded", PERCENT),
    ):
        for word, values in zip(("minimum", "median", "maximum"), spread(results.columns[key]), strict=True):
            columns.append((Heading(f"{key}_{word}", f"{label}, {word}", style), values.ravel()))
    columns.append(
        (
            Heading("ice_share", "Sites where ice governs", WHOLE_PERCENT),
            np.mean(results.governs() == 1, axis=0).ravel(),
        )
    )
    return Table.of(
        "summary", "By structure", columns, note="Over the sites of this study. Other sites would give other figures."
    )


def working_tables(results: Results) -> Iterator[Table]:
    """What a checker needs to follow the modelled moments."""
    inputs, stringing = results.inputs, results.stringing
    if stringing is None:
        return
    wires = [f"Wire {number}" for number, item in enumerate(inputs.attachments or (), 1)]
    parts = [*wires, *breakdown.other_parts(inputs.second_order)]
    values = [
        (item, np.concatenate([batch[item.key] for batch in results.breakdowns]).ravel()) for item in breakdown.HEADINGS
    ]
    rows = np.arange(len(values[0][1]), dtype=np.int32)
    columns = _case_columns(results, len(breakdown.LOADS) * len(parts))
    columns.append((Heading("load", "Load"), Labels(breakdown.LOADS, rows // len(parts) % len(breakdown.LOADS))))
    columns.append((Heading("part", "Part"), Labels(parts, rows % len(parts))))
    cases = rows // (len(breakdown.LOADS) * len(parts))
    # A load with no root has no rows.
    exists = np.repeat(~np.isnan(values[-1][1][len(parts) - 1 :: len(parts)]), len(parts))
    yield Table.of(
        "breakdown",
        "Breakdown",
        [(item, column[exists]) for item, column in columns + values],
        note=breakdown.NOTE,
        excerpt=("the case of the lowest MRI", np.flatnonzero(cases[exists] == _by_mri(results)[0])),
        in_json=False,
    )

    district, wire, limits = np.indices(stringing.unstressed.shape).reshape(3, -1)
    yield Table.of(
        "stringing",
        "Stringing",
        [
            (Heading("district", "District"), Labels(stringing.districts, district)),
            (Heading("wire", "Wire"), Labels([named.name for named in inputs.wires()], wire)),
            (LIMITS, Labels(results.limits, limits)),
            (Heading("governs", "Limit that governs"), Labels(LIMIT_NAMES, stringing.governing.ravel())),
            (
                Heading("horizontal_tension", "H at 60 °F, initial", measures.SHOWN_FORCE),
                stringing.everyday.horizontal.ravel(),
            ),
            (Heading("sag", "Sag then", measures.SHOWN_LENGTH), stringing.everyday.sag.ravel()),
        ],
    )

    structure, terrain = describe_structure(inputs), describe_terrain(inputs)
    heights = np.r_[structure.heights, POLE_HEIGHT_SHARE * structure.height]
    gusts = np.r_[
        terrain.wire_gust_factor(structure.heights, structure.wind_span), terrain.pole_gust_factor(structure.height)
    ]
    factors = ", ".join(f"{key.replace('_', ' ')} {value:g}" for key, value in asdict(inputs.load_factors()).items())
    yield Table.of(
        "factors",
        "Factors",
        [
            (Heading("part", "Part"), [*wires, "Pole"]),
            (Heading("height", "Height z", measures.SHOWN_LENGTH), heights),
            (Heading("kz", "Kz", FACTOR), terrain.height_factor(heights)),
            (Heading("gust", "G", FACTOR), gusts),
            (Heading("ice", "Ice height factor", FACTOR), np.r_[ice_at_height(1.0, structure.heights), np.nan]),
        ],
        note=(
            "Rule 250B takes none of these. Its factors are: "
            f"{factors if inputs.material or inputs.grade == 'custom' else factors.partition(', strength')[0]}."
        ),
        in_json=False,
    )
