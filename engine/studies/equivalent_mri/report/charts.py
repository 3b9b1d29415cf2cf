"""The charts of `equivalent-mri`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.reporting.formats import COUNT, Format
from engine.reporting.measures import SHOWN_ICE, SHOWN_MOMENT, SHOWN_MRI, SHOWN_SPEED
from engine.reporting.report import Axis, Chart, Heading, Series, Table
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.report.tables import RATIO, variants
from engine.studies.equivalent_mri.solve.results import ICE, MOST_SITES_DRAWN, BySite, Curve, Errors, Results

MOST_STRUCTURES_DRAWN = 8
LONGEST_MRI_DRAWN = 1e7
LEVELS = {"wind": Heading("level", "Gust", SHOWN_SPEED), "ice": Heading("level", "Radial ice", SHOWN_ICE)}
MRI, MOMENT = Heading("mri", "MRI", SHOWN_MRI), Heading("moment", "Base moment", SHOWN_MOMENT)
EQUIVALENT_MRI = Heading("equivalent_mri", "Equivalent MRI", SHOWN_MRI)


def _series(key: str, name: str, columns: list[tuple[Heading, Array]], **options: Any) -> Series:
    """The second column against the first, in a table of their own."""
    (across, _), (up, _) = columns
    return Series(options.pop("label", name), Table.of(key, name, columns), x=across.key, y=up.key, **options)


def angle_chart(found: BySite, up: Heading, variant: tuple[int, int, str], *, reference_mri: float) -> Chart:
    """A line for each site through the structures with wires on both sides, and a point for each dead-end."""
    cases, is_mri, (conductor, limits, variant_name) = found.cases, up is EQUIVALENT_MRI, variant
    count, dead_ends = len(cases.structures), sum(angle.is_dead_end for angle in cases.angles)
    across, places = Heading("angle", "Structure, by its order", COUNT), np.arange(1.0, count + 1)
    if cases.angles:
        across = Heading("angle", "Line angle", Format(suffix="degrees"))
        places = np.array([angle.degrees for angle in cases.angles])
    names, rows = cases.sites, found.values[:, conductor, limits]
    if len(names) > MOST_SITES_DRAWN:
        names, rows = ("Lowest site", "Median site", "Highest site"), found.spread[:, conductor, limits]
    series, joined = [], count - dead_ends
    for colour, (name, row) in enumerate(zip(names, np.where(rows <= LONGEST_MRI_DRAWN, rows, np.nan), strict=False)):
        line = _series("curve", name, [(across, places), (up, row)], rows=range(joined), style="marked", colour=colour)
        if joined:
            series.append(line)
        if dead_ends:
            series.append(replace(line, label="" if joined else name, rows=range(joined, count), style="points"))
    level = reference_mri if is_mri else 1.0
    ends = [(across, np.array([places.min(), places.max()])), (up, np.full(2, level))]
    label = f"{reference_mri:g}-year load"
    series.append(_series("reference", "Reference", ends, label=label, style="dashed", colour=None))
    note = "Dead-ends are lone points." * bool(dead_ends)
    if is_mri and (rows > LONGEST_MRI_DRAWN).any():
        note += " MRIs over ten million years are not drawn."
    title = f"{'MRI' if is_mri else 'Ratio'} by {'angle' if cases.angles else 'structure'}"
    x, y = Axis(across.label, across.format), Axis(up.label, up.format, log=is_mri)
    return Chart(title, x=x, y=y, series=tuple(series), variant=variant_name, note=note.strip())


def convergence_chart(errors: Errors) -> Chart:
    across = Heading("iteration", "Iteration", COUNT)
    up = Heading("error", "Largest relative error in moment", Format("scientific", 2))
    series = []
    for colour, (hazard, worst) in enumerate(errors):
        columns = [(across, np.arange(1.0, len(worst) + 1)), (up, np.maximum(worst, 1e-16))]
        series.append(_series("errors", hazard, columns, label=f"Equivalent {hazard}", style="marked", colour=colour))
    y = Axis("Largest error in moment", up.format, log=True)
    return Chart("Convergence", x=Axis("Iteration", COUNT), y=y, series=tuple(series))


def _moment_chart(results: Results, curve: Curve) -> Chart:
    across, sites = LEVELS[curve.hazard], results.cases.sites
    targets, roots = (results.columns[key][curve.site, 0, 0] for key in ("target_moment", f"equivalent_{curve.hazard}"))
    series = []
    for index, name in enumerate(results.cases.structures[:MOST_STRUCTURES_DRAWN]):
        levels, root = curve.levels[:, index], roots[index]
        ends = [(across, np.array([levels[0], np.fmin(root, levels[-1])])), (MOMENT, np.full(2, targets[index]))]
        target = _series("target", f"{name}, Rule 250B", ends, label="", style="dashed", colour=index)
        series += [_series("curve", name, [(across, levels), (MOMENT, curve.values[:, index])], colour=index), target]
        if root <= levels[-1]:
            series.append(replace(target, rows=range(1, 2), style="points"))
    variant = variants(results.cases)[0][2]
    note = f"{variant}{'. ' * bool(variant)}Each dashed line is the Rule 250B moment to match."
    charted = len({item.site for item in results.moment_curves})
    note += f" Only the first {charted} sites have this chart." * (charted < len(sites))
    x, y = Axis(across.label, across.format), Axis("Base moment", SHOWN_MOMENT, lowest=0)
    return Chart(f"Moment by {curve.hazard}", x=x, y=y, series=tuple(series), variant=sites[curve.site], note=note)


def _covered(results: Results, name: str) -> Iterator[Series]:
    """A single case's equivalent storm, as a level that meets the hazard's curve."""
    up, (level, mri) = LEVELS[name], (results.columns[key].ravel() for key in (f"equivalent_{name}", f"{name}_mri"))
    drawn = results.hazard_curves[0].values[[0, -1]]
    if np.isfinite(level[0]):
        columns = [(MRI, drawn), (up, np.repeat(level, 2))]
        yield _series("covered", f"Equivalent {name}", columns, style="dashed", colour=1)
    if drawn[0] <= mri[0] <= drawn[1] and not results.beyond_data.item():
        yield _series("answer", "Equivalent MRI", [(MRI, mri), (up, level)], label="", style="points", colour=1)


def _hazard_chart(inputs: StudyInputs, results: Results, name: str) -> Chart:
    up, series = LEVELS[name], []
    for curve in (curve for curve in results.hazard_curves if curve.hazard == name):
        site = inputs.all_sites[curve.site]
        series.append(_series("hazard", site.name, [(MRI, curve.values), (up, curve.levels)], colour=curve.site))
        if (given := getattr(site, name)).model == "points":
            mris, levels = np.array([(point.mri, point.value) for point in given.points]).T
            columns = [(MRI, mris), (up, levels)]
            series.append(_series("points", site.name, columns, label="", style="points", colour=curve.site))
    if series and results.governs.size == 1:
        series += _covered(results, name)
    note = f"The first {MOST_SITES_DRAWN} sites." * (len(inputs.all_sites) > MOST_SITES_DRAWN)
    x, y = Axis("MRI", SHOWN_MRI, log=True), Axis(up.label, up.format)
    return Chart("Storms by MRI", x=x, y=y, series=tuple(series), variant=name.title(), note=note)


def all_charts(inputs: StudyInputs, results: Results) -> Iterator[Chart]:
    is_one = results.governs.size == 1
    for up in () if is_one else (EQUIVALENT_MRI, Heading("moment_ratio", "Moment ratio", RATIO)):
        for variant in variants(results.cases):
            yield angle_chart(results.by_site[up.key], up, variant, reference_mri=inputs.reference_mri)
    names = ("ice", "wind") if is_one and results.governs.item() == ICE else ("wind", "ice")
    yield from (_hazard_chart(inputs, results, name) for name in names)
    yield from (_moment_chart(results, curve) for curve in results.moment_curves)
    yield convergence_chart(results.errors)
