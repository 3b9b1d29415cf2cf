"""Every study has the same parts, and its report only words what was solved."""

import dataclasses
import importlib
import sys
from functools import cached_property
from pathlib import Path

import pytest

from engine.basics.stepping import Stage
from engine.project.examples import EXAMPLES, load_example
from engine.project.links import sources_of
from engine.studies import find_kind
from tests.support import ROOT, validated

SOLVERS = ("/engine/mechanics/", "/engine/probability/", "/basics/roots.py", "/solve.py", "/solve/", "/scipy/")
PROJECTS = [load_example(name).studies for name in EXAMPLES]
STUDIES = [study for studies in PROJECTS for study in studies if not sources_of(study, studies)]


def is_lookup(frame):
    """Reading a property or an item of a record is not solving, though whatever that calls in turn may be."""
    name = frame.f_code.co_name
    member = getattr(type(frame.f_locals.get("self")), name, None)
    return name[0] == "<" or name in ("__len__", "__getitem__") or isinstance(member, property | cached_property)


def solver_calls(function, *arguments):
    calls = set()

    def note(frame, event, _):
        file = Path(frame.f_code.co_filename).as_posix()
        if event == "call" and any(part in file for part in SOLVERS) and not is_lookup(frame):
            calls.add(f"{file.removeprefix(ROOT.as_posix())}: {frame.f_code.co_name}")

    sys.setprofile(note)
    try:
        function(*arguments)
    finally:
        sys.setprofile(None)
    return calls


def test_a_call_to_a_solver_is_seen():
    from engine.basics.roots import find_roots

    assert "/engine/basics/roots.py: find_roots" in solver_calls(find_roots, lambda x: x - 1, 0, 3, 1e-6)


@pytest.mark.parametrize("study", STUDIES, ids=lambda study: f"{study.kind}: {study.name}")
def test_solving_returns_frozen_results_and_the_report_calls_no_solver(study):
    package = f"engine.studies.{study.kind.replace('-', '_')}"
    solve, report = (importlib.import_module(f"{package}.{part}") for part in ("solve", "report"))
    inputs = validated(find_kind(study.kind), study.inputs)
    stages = []

    def solving():
        stages.append((yield from solve.solve(inputs)))

    for stage in solving():
        assert isinstance(stage, Stage)
        assert not solver_calls(report.progress, inputs, stage)
    (results,) = stages
    with pytest.raises(dataclasses.FrozenInstanceError):
        results.anything = 1
    assert not solver_calls(report.report, inputs, results)
