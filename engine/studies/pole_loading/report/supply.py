"""What a study that links to `pole-loading` takes from it."""

from __future__ import annotations

from functools import partial

from engine.forms.checked_structure import CheckedStructure
from engine.mechanics.weather.loadings import Design
from engine.mechanics.weather.nesc import MATERIALS
from engine.studies.pole_loading.inputs import LoadCase, StudyInputs, sketches
from engine.studies.pole_loading.report import answer, words
from engine.studies.pole_loading.solve.results import Results


def checked_structure(inputs: StudyInputs, results: Results) -> CheckedStructure:
    cases = list(zip(results.load_cases, results.cases, strict=True))
    nesc = [found.utilisation <= 1 for case, found in cases if case.rule.startswith("250")]
    return CheckedStructure(
        words=_in_brief(inputs),
        inputs=inputs,
        built=inputs,
        guys=tuple(guy.name for guy in inputs.guys),
        anchors=tuple(anchor.name for anchor in inputs.anchors),
        sketches=partial(sketches, inputs),
        verdict=answer.verdict(inputs, results),
        utilisation=max(found.utilisation for found in results.cases),
        passes_nesc=all(nesc) if nesc else None,
        has_ice=any(map(_has_ice, results.load_cases)),
        terrain=next((case.terrain for case in results.load_cases if case.rule in ("250C", "250D")), None),
    )


def _has_ice(case: LoadCase) -> bool:
    return bool(case.on_pole.weather.ice if isinstance(case.on_pole, Design) else case.on_pole.ice)


def _in_brief(inputs: StudyInputs) -> str:
    pole = str(inputs.species) if inputs.is_wood else MATERIALS[str(inputs.material)]
    pole += f", class {inputs.pole_class}" * bool(inputs.is_wood and inputs.pole_class)
    counts = {"span": len(inputs.spans), "wire": len(inputs.wires), "guy": len(inputs.guys)}
    carried = [f"{count or 'no'} {noun}{'s' * (count != 1)}" for noun, count in counts.items()]
    return f"{pole}, with {words.series(carried)}"
