"""Runs `concrete-pole`."""

from functools import partial

from engine.basics.stepping import relay
from engine.reporting.progress import Work
from engine.reporting.report import Report
from engine.studies.concrete_pole.inputs import StudyInputs
from engine.studies.concrete_pole.report import progress, report
from engine.studies.concrete_pole.solve import solve


def run(inputs: StudyInputs) -> Work[Report]:
    results = yield from relay(solve(inputs), partial(progress, inputs))
    return report(inputs, results)
