"""Words the results of `equivalent-mri`."""

from __future__ import annotations

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from engine.basics.arrays import Array
from engine.basics.stepping import Stage
from engine.reporting.measures import PERCENT, SHOWN_MRI
from engine.reporting.progress import Progress
from engine.reporting.report import Chart, Report, Value
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.report import charts, tables
from engine.studies.equivalent_mri.report.method import method
from engine.studies.equivalent_mri.report.warnings import case_label, case_warnings, input_warnings
from engine.studies.equivalent_mri.solve.results import BySite, Results, SoFar


@lru_cache(maxsize=1)  # The window redraws only a chart that is a new object.
def _live_chart(mris: BySite, reference_mri: float) -> Chart:
    return charts.angle_chart(mris, charts.EQUIVALENT_MRI, tables.variants(mris.cases)[0], reference_mri=reference_mri)


def progress(inputs: StudyInputs, stage: Stage) -> Progress:
    found, shown = stage.so_far, []
    if isinstance(found, SoFar):
        shown.append(charts.convergence_chart(found.errors))
        found = found.mris
    if isinstance(found, BySite):
        shown.append(_live_chart(found, inputs.reference_mri))
    return Progress(stage.fraction, stage.message, *shown)


def report(inputs: StudyInputs, results: Results) -> Report:
    mris = results.columns["equivalent_mri"].ravel()
    answers = (*tables.grids(inputs, results), tables.summary_table(results), tables.results_table(inputs, results))
    return Report(
        summary=_summary(inputs, results, mris),
        values=tuple(_headlines(inputs, results, mris)),
        tables=(*answers, *(tables.working_tables(inputs, results, results.working) if results.working else ())),
        charts=tuple(chart for chart in charts.all_charts(inputs, results) if chart.series),
        warnings=(*case_warnings(inputs, results), *input_warnings(inputs, results)),
        method=tuple(method(inputs)),
        converged=not np.isnan(mris).any(),
    )


def _summary(inputs: StudyInputs, results: Results, mris: Array) -> str:
    if np.isnan(mris).all():
        return "No equivalent MRI could be found. The warnings say why."
    load = "The district load" if inputs.grade == "custom" else "Rule 250B"
    if len(mris) == 1:
        storm = ("wind", "ice storm")[int(results.governs.flat[0])]
        return f"{load} loads this structure as much as the {storm} of MRI {SHOWN_MRI.amount(mris[0])} does."
    below = np.count_nonzero(mris < inputs.reference_mri)
    return (
        f"{load} is equivalent to storms with MRIs from {SHOWN_MRI.text(np.nanmin(mris))} to "
        f"{SHOWN_MRI.amount(np.nanmax(mris))}. "
        f"It falls short of the {inputs.reference_mri:g}-year storm in {below:,} of {len(mris):,} cases."
    )


def _headlines(inputs: StudyInputs, results: Results, mris: Array) -> Iterator[Value]:
    if np.isnan(mris).all():
        return
    lowest, is_many = int(np.nanargmin(mris)), len(mris) > 1
    label, case = "Lowest MRI" if is_many else "Equivalent MRI", case_label(results.cases, lowest)
    yield Value("", label, mris[lowest], format=SHOWN_MRI, caption=case)
    if is_many:
        yield Value("", "Median MRI", results.median_mri, format=SHOWN_MRI, caption="over all the cases")
    label, chance = f"Exceeded in {inputs.design_life:g} years", results.columns["exceedance"].flat[lowest]
    yield Value("", label, chance, format=PERCENT, caption="at the lowest MRI" * is_many)
