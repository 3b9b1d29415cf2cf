"""Runs `nominal-strength`."""

from functools import partial

from engine.basics.stepping import relay
from engine.reporting.progress import Work
from engine.reporting.report import Report
from engine.studies.nominal_strength.inputs import StudyInputs
from engine.studies.nominal_strength.report import progress, report
from engine.studies.nominal_strength.solve import solve


def run(inputs: StudyInputs) -> Work[Report]:
    results = yield from relay(solve(inputs), partial(progress, inputs))
    return report(inputs, results)
