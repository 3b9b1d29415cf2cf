"""The report of `pole-loading`."""

from __future__ import annotations

import math
from functools import partial

from engine.basics.stepping import Stage
from engine.reporting.formats import Wording
from engine.reporting.progress import Progress
from engine.reporting.report import Offer, Report, Supply
from engine.studies.pole_loading.inputs import StudyInputs
from engine.studies.pole_loading.report import answer, reference, tables
from engine.studies.pole_loading.report.charts import charts
from engine.studies.pole_loading.report.method import method
from engine.studies.pole_loading.report.supply import checked_structure
from engine.studies.pole_loading.report.warnings import warnings
from engine.studies.pole_loading.report.words import percent
from engine.studies.pole_loading.solve.results import Results


def progress(inputs: StudyInputs, stage: Stage) -> Progress:
    if not isinstance(stage.so_far, float):
        return Progress(stage.fraction, stage.message)
    found = "unstable" if math.isinf(stage.so_far) else percent(stage.so_far)
    return Progress(stage.fraction, f"{stage.message}: {found} so far")


def report(inputs: StudyInputs, results: Results) -> Report:
    structure = {"structure": checked_structure(inputs, results)}
    return Report(
        summary=Wording.of(partial(answer.summary, inputs, results)),
        values=(*answer.values(inputs, results), *reference.values(inputs, results)),
        tables=(
            tables.components(inputs, results),
            *reference.tables(inputs, results),
            tables.reactions(inputs, results),
            *tables.moment_shares(inputs, results),
            tables.load_cases(inputs, results),
            *([tables.equipment(inputs, results)] if inputs.equipment else []),
            *([tables.wire_loads(inputs, results)] if inputs.wires else []),
        ),
        charts=tuple(charts(inputs, results)),
        warnings=(*reference.warnings(inputs, results), *warnings(inputs, results)),
        method=tuple(method(inputs, results)),
        overview=tables.overview(inputs, results),
        verdict=answer.verdict(inputs, results),
        supplies=(Supply("Structure", structure),),
        offers=(Offer("Find its chance of breaking", kind="", table="", row_name="Structure", values=structure),),
    )
