"""Words the results of `equivalent-mri`."""

from __future__ import annotations

from functools import lru_cache

import numpy as np

from engine.basics.stepping import Stage
from engine.reporting.progress import Progress
from engine.reporting.report import Chart, Report
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.report import answer, charts, tables
from engine.studies.equivalent_mri.report.method import method
from engine.studies.equivalent_mri.report.warnings import case_warnings, input_warnings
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
    working = tables.working_tables(inputs, results, results.working) if results.working else ()
    return Report(
        verdict=answer.verdict(inputs, results),
        summary=answer.summary(inputs, results),
        values=tuple(answer.headlines(inputs, results)),
        tables=(*tables.answer_tables(inputs, results), *working),
        charts=tuple(chart for chart in charts.all_charts(inputs, results) if chart.series),
        warnings=(*case_warnings(inputs, results), *input_warnings(inputs, results)),
        method=tuple(method(inputs, results)),
        converged=not np.isnan(results.columns["equivalent_mri"]).any(),
    )
