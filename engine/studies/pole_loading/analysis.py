"""Runs `pole-loading`."""

from functools import partial

from engine.basics.stepping import relay
from engine.reporting.progress import Work
from engine.reporting.report import Report
from engine.studies.pole_loading.inputs import StudyInputs
from engine.studies.pole_loading.report import progress, report
from engine.studies.pole_loading.solve import solve


def run(inputs: StudyInputs) -> Work[Report]:
    results = yield from relay(solve(inputs), partial(progress, inputs))
    return report(inputs, results)
