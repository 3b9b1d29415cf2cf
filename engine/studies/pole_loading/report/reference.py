"""Another program's percentages beside ours."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from engine.reporting.formats import Format
from engine.reporting.measures import PERCENT
from engine.reporting.report import Heading, Table, Value
from engine.studies.pole_loading.inputs import StudyInputs
from engine.studies.pole_loading.report import words
from engine.studies.pole_loading.report.words import percent
from engine.studies.pole_loading.solve.results import POLE, Results

FAR_APART = 0.1  # Of the file's figure.
LEAST_GAP = 0.02  # Of what the part is allowed. A part that is hardly loaded is not worth a warning.


@dataclass(frozen=True)
class _Pair:
    case: str
    part: str
    ours: float | None  # None if the pole does not stand.
    theirs: float

    @property
    def differs(self) -> bool:
        return self.ours is not None and abs(self.ours - self.theirs) > max(FAR_APART * self.theirs, LEAST_GAP)


def _pairs(inputs: StudyInputs, results: Results) -> list[_Pair]:
    """A figure for a case or a part that the study does not have is passed over."""
    parts = {name.casefold(): (name, part) for part, name in words.part_names(inputs).items()}
    cases = {own.name.casefold(): (own.name, case) for own, case in zip(results.load_cases, results.cases, strict=True)}
    pairs = []
    for row in inputs.reference:
        if row.load_case.casefold() in cases and row.component.casefold() in parts:
            (case_name, case), (name, part) = cases[row.load_case.casefold()], parts[row.component.casefold()]
            ours = next((use.utilisation for use in case.uses if use.part == part), None)
            pairs.append(_Pair(case_name, name, ours, row.percent / 100))
    return pairs


def values(inputs: StudyInputs, results: Results) -> Iterator[Value]:
    shares = [use.utilisation for case in results.cases for use in case.uses if use.part == POLE]
    ours = max(shares) if results.governing else None
    yield Value("pole_utilisation", "Pole's utilisation", ours, words.percent_format(ours), headline=False)
    if found := [pair.theirs for pair in _pairs(inputs, results) if pair.part == "Pole"]:
        caption = "As imported" + (f"; {percent(ours)} here" if ours is not None else "")
        yield Value("reference_utilisation", "Pole in the file", max(found), words.percent_format(max(found)), caption)


def tables(inputs: StudyInputs, results: Results) -> Iterator[Table]:
    rows = [
        {"load_case": pair.case, "component": pair.part, "utilisation": pair.ours, "reference": pair.theirs}
        | {"ratio": pair.ours / pair.theirs if pair.ours is not None and pair.theirs else None}
        for pair in _pairs(inputs, results)
    ]
    if rows:
        headings = (
            Heading("load_case", "Load case"),
            Heading("component", "Part"),
            Heading("utilisation", "Here", PERCENT),
            Heading("reference", "In the file", PERCENT),
            Heading("ratio", "Ratio", Format(digits=3)),
        )
        note = "The file's figures are for the design as it was imported. They do not follow your edits."
        yield Table.from_rows("reference", "Beside the file", headings, rows, note=note, in_json=False)


def warnings(inputs: StudyInputs, results: Results) -> Iterator[str]:
    yield from (row.text for row in inputs.cautions)
    pairs = _pairs(inputs, results)
    failed = [pair for pair in pairs if pair.theirs > 1 and results.passes]
    apart = [pair for pair in pairs if pair.differs]
    if not (apart or failed):
        return
    pair = max(failed or apart, key=lambda pair: (pair.part == "Pole", max(pair.theirs, pair.ours or 0.0)))
    others = len([other for other in apart if other is not pair])
    yield (
        f"{'The pole' if pair.part == 'Pole' else pair.part} is at {percent(pair.ours or 0.0)} here and "
        f'{percent(pair.theirs)} in the file, in "{pair.case}"'
        + (", so the file fails it" if failed else ", which is over 10% apart")
        + (f". {others} more of the file's figures {'is' if others == 1 else 'are'} over 10% from ours" * bool(others))
        + ". The file's figure is for the design as imported. Likely reasons: "
        + f"{words.series(list(_reasons(inputs, results)))}."
    )


def _reasons(inputs: StudyInputs, results: Results) -> Iterator[str]:
    yield "an edit since the import"
    if inputs.cautions:
        yield "what was not carried over"
    if any(wire.tension_is == "everyday" for wire in inputs.wires):
        yield "wires that keep their tension here as the pole bends toward them"
    if inputs.guys:
        yield "how the guys share the load with the pole"
    if results.assembly.shaft.height_effect:
        yield "the wood's loss of strength with height"
    if inputs.strength_as == "capacity":
        yield "a capacity that is checked all the way up"
    if inputs.equipment:
        yield "equipment that has one wind area from every side"
