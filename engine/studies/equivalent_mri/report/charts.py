"""The charts of `equivalent-mri`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import SHOWN_ICE, SHOWN_MOMENT, SHOWN_MRI, SHOWN_SPEED
from engine.reporting.report import Axis, Chart, Heading, Series, Table
from engine.studies.equivalent_mri.solve.results import MOST_VARIANTS, MomentCurves, Results

MOST_SITES_DRAWN = 12
MOST_STRUCTURES_DRAWN = 8
LONGEST_MRI_DRAWN = 1e7
RATIO = Format("decimals", 2)
LEVELS = {"wind": Heading("level", "Gust", SHOWN_SPEED), "ice": Heading("level", "Radial ice", SHOWN_ICE)}
MRI = Heading("mri", "MRI", SHOWN_MRI)


def angle_chart(results: Results, key: str, conductor: int, limits: int, variant: str) -> Chart:
    """A line for each site through the structures with wires on both sides, and a point for each dead-end."""
    inputs, is_mri = results.inputs, key == "equivalent_mri"
    values = results.columns[key][: results.sites_done, conductor, limits]
    values = np.where(values <= LONGEST_MRI_DRAWN, values, np.nan)
    across = (
        Heading("angle", "Line angle", Format(suffix="degrees"))
        if inputs.is_modelled
        else Heading("angle", "Structure, by its order", COUNT)
    )
    up = Heading(key, "Equivalent MRI", SHOWN_MRI) if is_mri else Heading(key, "Moment ratio", RATIO)
    structures = (
        inputs.structures()
        if inputs.is_modelled
        else [(number + 1.0, False) for number in range(len(results.structures))]
    )
    angles, joined = np.array([angle for angle, _ in structures]), sum(not is_dead_end for _, is_dead_end in structures)
    lines = [(site.name, row) for site, row in zip(inputs.sites, values, strict=False)]
    note = "Dead-ends are lone points." * (joined < len(structures))
    if len(inputs.sites) > MOST_SITES_DRAWN:
        lines = list(
            zip(
                ("Lowest site", "Median site", "Highest site"),
                spread(results.columns[key][: results.sites_done, conductor, limits]),
                strict=True,
            )
        )
        lines = [(name, np.where(row <= LONGEST_MRI_DRAWN, row, np.nan)) for name, row in lines]
    series = []
    for colour, (name, row) in enumerate(lines):
        table = Table.of("curve", name, [(across, angles), (up, row)])
        if joined:
            series.append(Series(name, table, "angle", key, range(joined), "marked", colour))
        if joined < len(structures):
            series.append(
                Series("" if joined else name, table, "angle", key, range(joined, len(structures)), "points", colour)
            )
    ends = Table.of(
        "reference",
        "Reference",
        [(across, np.array([angles.min(), angles.max()])), (up, np.full(2, inputs.reference_mri if is_mri else 1.0))],
    )
    series.append(Series(f"{inputs.reference_mri:g}-year load", ends, "angle", key, style="dashed", colour=None))
    if is_mri and (results.columns[key][:, conductor, limits] > LONGEST_MRI_DRAWN).any():
        note += " MRIs over ten million years are not drawn."
    title = f"{'MRI' if is_mri else 'Ratio'} by {'angle' if inputs.is_modelled else 'structure'}"
    return Chart(
        title,
        Axis(across.label, across.format),
        Axis(up.label, up.format, log=is_mri),
        tuple(series),
        variant,
        note.strip(),
    )


def spread(values: np.ndarray) -> np.ndarray:
    """The minimum, median and maximum of the known values along the first axis. Infinities count as values."""
    ordered, known = np.sort(values, axis=0), np.count_nonzero(~np.isnan(values), axis=0)
    places = np.maximum([0 * known, (known - 1) // 2, known // 2, known - 1], 0)
    lowest, before, after, highest = np.take_along_axis(ordered, places, axis=0)
    return np.array([lowest, (before + after) / 2, highest])


def convergence_chart(results: Results) -> Chart:
    across, up = (
        Heading("iteration", "Iteration", COUNT),
        Heading("error", "Largest relative error in moment", Format("scientific", 2)),
    )
    series = tuple(
        Series(
            f"Equivalent {hazard}",
            Table.of("errors", hazard, [(across, np.arange(1.0, len(errors) + 1)), (up, np.maximum(errors, 1e-16))]),
            "iteration",
            "error",
            style="marked",
            colour=colour,
        )
        for colour, (hazard, errors) in enumerate(results.errors.items())
    )
    return Chart("Convergence", Axis("Iteration", COUNT), Axis("Largest error in moment", up.format, log=True), series)


def _moment_chart(results: Results, curves: MomentCurves) -> Chart:
    across, up = LEVELS[curves.hazard], Heading("moment", "Base moment", SHOWN_MOMENT)
    series = []
    for index, name in enumerate(results.structures[:MOST_STRUCTURES_DRAWN]):
        levels = curves.levels[:, index]
        target, root = (
            results.columns[key][curves.site, 0, 0, index] for key in ("target_moment", f"equivalent_{curves.hazard}")
        )
        series.append(
            Series(
                name,
                Table.of("curve", name, [(across, levels), (up, curves.moments[:, index])]),
                "level",
                "moment",
                colour=index,
            )
        )
        line = Table.of(
            "target",
            f"{name}, Rule 250B",
            [(across, np.array([levels[0], np.fmin(root, levels[-1])])), (up, np.full(2, target))],
        )
        series.append(Series("", line, "level", "moment", style="dashed", colour=index))
        if root <= levels[-1]:
            series.append(Series("", line, "level", "moment", range(1, 2), "points", index))
    variant = next(results.variants())[2]
    note = f"{variant}{'. ' * bool(variant)}Each dashed line is the Rule 250B moment to match."
    charted = len({item.site for item in results.curves})
    note += f" Only the first {charted} sites have this chart." * (charted < len(results.inputs.sites))
    axes = Axis(across.label, across.format), Axis("Base moment", SHOWN_MOMENT, lowest=0)
    return Chart(f"Moment by {curves.hazard}", *axes, tuple(series), results.inputs.sites[curves.site].name, note)


def _hazard_chart(results: Results, name: str) -> Chart:
    mris, up = np.geomspace(2, 10_000, 20), LEVELS[name]
    series = []
    for colour, site in enumerate(results.inputs.sites[:MOST_SITES_DRAWN]):
        if given := getattr(site, name):
            table = Table.of("hazard", site.name, [(MRI, mris), (up, np.maximum(given.hazard().value(mris), 0.0))])
            series.append(Series(site.name, table, "mri", "level", colour=colour))
            if given.model == "points":
                points = Table.from_rows(
                    "points", site.name, (MRI, up), [{"mri": point.mri, "level": point.value} for point in given.points]
                )
                series.append(Series("", points, "mri", "level", style="points", colour=colour))
    note = f"The first {MOST_SITES_DRAWN} sites." * (len(results.inputs.sites) > MOST_SITES_DRAWN)
    return Chart(
        "Hazards", Axis("MRI", SHOWN_MRI, log=True), Axis(up.label, up.format), tuple(series), name.title(), note
    )


def all_charts(results: Results) -> Iterator[Chart]:
    for key in ("equivalent_mri", "moment_ratio"):
        for variant in list(results.variants())[:MOST_VARIANTS]:
            yield angle_chart(results, key, *variant)
    yield from (_moment_chart(results, curves) for curves in results.curves)
    yield from (_hazard_chart(results, name) for name in LEVELS)
    yield convergence_chart(results)
