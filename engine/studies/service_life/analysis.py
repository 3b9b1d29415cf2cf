"""Runs `service-life`."""

from functools import partial

from engine.basics.stepping import relay
from engine.reporting.progress import Work
from engine.reporting.report import Report
from engine.studies.service_life.inputs import StudyInputs
from engine.studies.service_life.report import progress, report
from engine.studies.service_life.solve import solve


def run(inputs: StudyInputs) -> Work[Report]:
    results = yield from relay(solve(inputs), partial(progress, inputs))
    return report(inputs, results)
