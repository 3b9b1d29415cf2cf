"""Solves `pole-loading`: every case in every wind, and then what would make a failing pole pass."""

from __future__ import annotations

from dataclasses import replace

from engine.basics.stepping import Solving, Stage, holding
from engine.forms.strand import resolve_strand
from engine.forms.wire import resolve_wire
from engine.studies.pole_loading.inputs import StudyInputs
from engine.studies.pole_loading.solve.cases import Checker
from engine.studies.pole_loading.solve.remedies import Search
from engine.studies.pole_loading.solve.results import Results

CHECKING_SHARE = 0.8  # Of the progress.


def solve(inputs: StudyInputs) -> Solving[Results]:
    checker, load_cases = Checker(inputs), inputs.cases
    cases, tensions, so_far = [], [], None
    for place, case in enumerate(load_cases):
        stage = Stage(CHECKING_SHARE * place / len(load_cases), "Sweeping the wind", so_far)
        found, own = yield from holding(checker.result(case), stage)
        cases.append(found)
        tensions.append(own)
        so_far = max(so_far or 0.0, found.utilisation)
    results = Results(assembly=checker.assembly, load_cases=load_cases, cases=tuple(cases))
    if not results.passes:
        search, stage = Search(inputs, results, tensions), Stage(CHECKING_SHARE, "Looking for a remedy", so_far)
        remedies = yield from holding(search.remedies(), stage)
        bearing = search.new_guy.bearing if search.new_guy else None
        results = replace(results, remedies=remedies, tried=tuple(search.tried), guy_bearing=bearing)
    return _with_sources(inputs, results)


def _with_sources(inputs: StudyInputs, results: Results) -> Results:
    """With what it took from the catalogues, since not all of that is checked."""
    changes = [change for remedy in results.remedies for change in remedy.changes if change.kind in ("strand", "guy")]
    strands = [resolve_strand(guy.strand) for guy in inputs.guys] + [resolve_strand(own.name) for own in changes]
    wires = (resolve_wire(wire.conductor) for wire in inputs.wires if wire.tension_is == "everyday")
    return replace(
        results,
        strands=tuple({(strand.name, strand.grade): strand for strand in strands}.values()),
        estimates=tuple(dict.fromkeys((wire.name, wire.estimate) for wire in wires if wire.estimate)),
        illustrative_items=inputs.illustrative_items,
        setting_depth=inputs.embedment[1] if inputs.embedment else None,
    )
