"""Runs `fleet-risk`."""

from functools import partial

from engine.basics.stepping import relay
from engine.reporting.progress import Work
from engine.reporting.report import Report
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.report import progress, report
from engine.studies.fleet_risk.solve import solve


def run(inputs: StudyInputs) -> Work[Report]:
    results = yield from relay(solve(inputs), partial(progress, inputs))
    return report(inputs, results)
