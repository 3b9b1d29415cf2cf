"""Runs `equivalent-mri`, a few sites at a time."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

import numpy as np

from engine.basics.stepping import relay
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Chart, Report
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.report import build_report, charts
from engine.studies.equivalent_mri.solve.breakdown import take_apart
from engine.studies.equivalent_mri.solve.line_moments import LineModel, string_wires
from engine.studies.equivalent_mri.solve.results import MomentCurves, Results, structure_name
from engine.studies.equivalent_mri.solve.storms import HAZARDS, Model, Step, solve_cases
from engine.studies.equivalent_mri.solve.table_moments import MomentTable, TableModel

# Enough to spread numpy's overhead, and few enough to stay in the cache and to show results as they come.
WIRE_LOADS_PER_BATCH = 2400
SITES_WITH_CURVES = 8


def run(inputs: StudyInputs) -> Work[Report]:
    yield Progress(0.0, "Stringing the wires")
    results, make_model = _prepare(inputs)
    per_site = math.prod(results.shape[1:]) * len(inputs.attachments or (0,)) * (4 if inputs.second_order else 1)
    batch, so_far = max(1, WIRE_LOADS_PER_BATCH // per_site), None
    for start in range(0, len(inputs.sites), batch):
        sites = range(start, min(start + batch, len(inputs.sites)))
        model = make_model(sites)
        columns = yield from relay(solve_cases(model, inputs, sites), _reporter(results, sites, so_far))
        if isinstance(model, LineModel):
            parts, more = take_apart(model, columns)
            results.breakdowns.append(parts)
            columns |= more
        results.add(sites, columns)
        so_far = charts.angle_chart(results, "equivalent_mri", *next(results.variants()))
    yield Progress(1.0, "Writing the report", so_far)
    first = range(min(SITES_WITH_CURVES, len(inputs.sites)))
    results.curves = list(_moment_curves(make_model(first), results, first))
    yield Progress(1.0, "Writing the report", so_far)
    return build_report(results)


def _prepare(inputs: StudyInputs) -> tuple[Results, Callable[[range], Model]]:
    if not inputs.is_modelled:
        table = MomentTable(inputs)
        return Results(inputs, [None], [None], table.structures), lambda sites: TableModel(inputs, table, sites)
    stringing, districts = string_wires(inputs), inputs.site_districts()
    results = Results(
        inputs,
        [named.name for named in inputs.wires()[: len(inputs.conductors or ())]],
        [limits.name for limits in inputs.tension_limits or ()],
        [structure_name(*structure) for structure in inputs.structures()],
        stringing,
    )
    return results, lambda sites: LineModel(inputs, stringing, sites, districts)


def _reporter(results: Results, sites: range, so_far: Chart | None) -> Callable[[Step], Progress]:
    """Records each iteration's error, and shows it beside the sites that are finished."""
    iterations = dict.fromkeys(HAZARDS, 0)

    def report(step: Step) -> Progress:
        hazard, error = step
        if error is not None:
            errors = results.errors.setdefault(hazard, [])
            errors += [0.0] * (iterations[hazard] + 1 - len(errors))
            errors[iterations[hazard]] = max(errors[iterations[hazard]], error)
            iterations[hazard] += 1
        done = (sites.start + len(sites) * HAZARDS.index(hazard) / 2) / len(results.inputs.sites)
        message = f"Sites {sites.start + 1} to {sites.stop}: the equivalent {hazard}"
        return Progress(done, message, charts.convergence_chart(results), so_far)

    return report


def _moment_curves(model: Model, results: Results, sites: range) -> Iterator[MomentCurves]:
    for hazard in HAZARDS:
        found = results.columns[f"equivalent_{hazard}"][: len(sites), :1, :1]
        grid = np.broadcast_to(model.grid(hazard), (len(model.grid(hazard)), *found.shape))
        if isinstance(model, LineModel):
            # Up to a little past the roots, but not to one so far out that it would flatten the rest.
            usual = 45.0 if hazard == "wind" else 0.025
            reach = np.max(np.where(np.isfinite(found), found, 0.0), axis=-1, keepdims=True)
            grid = np.linspace(0, 1, 16).reshape(-1, 1, 1, 1, 1) * np.clip(1.15 * reach, usual, 4 * usual)
        moments = model.moment(hazard, grid)
        for site in sites:
            if getattr(results.inputs.sites[site], hazard):
                own = moments[:, site, 0, 0]
                yield MomentCurves(site, hazard, np.broadcast_to(grid[:, site, 0, 0], own.shape), own)
