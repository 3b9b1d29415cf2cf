"""Runs `equivalent-mri`."""

from functools import partial

from engine.basics.stepping import relay
from engine.reporting.progress import Work
from engine.reporting.report import Report
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.report import progress, report
from engine.studies.equivalent_mri.solve import solve


def run(inputs: StudyInputs) -> Work[Report]:
    results = yield from relay(solve(inputs), partial(progress, inputs))
    return report(inputs, results)
