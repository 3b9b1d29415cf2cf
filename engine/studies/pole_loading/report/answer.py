"""The verdict, summary and headlines of `pole-loading`."""

from __future__ import annotations

import math
from collections.abc import Iterator

from engine.basics.units import System
from engine.reporting.formats import Format, Prose
from engine.reporting.measures import BRIEF_LENGTH, MOMENT, SHOWN_MOMENT, SMALL_LENGTH
from engine.reporting.report import Value, Verdict
from engine.studies.pole_loading.inputs import StudyInputs
from engine.studies.pole_loading.report import words
from engine.studies.pole_loading.report.words import percent
from engine.studies.pole_loading.solve.results import Change, Part, Remedy, Results, Use

WALL, CAPACITY = Format(digits=5, measure=SMALL_LENGTH), Format(digits=5, measure=MOMENT)
TRIED = {
    "class": "a heavier class",
    "wall": "a thicker wall",
    "capacity": "a greater capacity",
    "strand": "a stronger strand",
    "lead": "a longer lead",
    "anchor": "a stronger anchor",
    "depth": "a deeper setting",
    "guy": "one new guy",
}


def verdict(inputs: StudyInputs, results: Results) -> Verdict:
    use = results.governing
    if use is None:
        return Verdict(False, f'FAIL: the pole is unstable in "{results.load_cases[results.governing_case].name}"')
    outcome = "PASS" if results.passes else "FAIL"
    return Verdict(results.passes, f"{outcome}: {words.part_words(inputs, use.part)} is at {percent(use.utilisation)}")


def summary(inputs: StudyInputs, results: Results, system: System) -> str:
    return " ".join((*_finding(inputs, results, system), *_advice(inputs, results, system)))


def _where(use: Use, system: System) -> str:
    if use.part.kind != "pole":
        return ""
    return f" at {words.HEIGHT.amount(use.height, system)} above the ground" if use.height else " at the groundline"


def _finding(inputs: StudyInputs, results: Results, system: System) -> Iterator[str]:
    case, name, use = (
        results.cases[results.governing_case],
        results.load_cases[results.governing_case].name,
        results.governing,
    )
    if use is None:
        factor = words.stability_format(case.stability_factor).text(case.stability_factor)
        yield f'In "{name}" the pole buckles or bends over at {factor} times the loads.'
        return
    style, conditions = words.load_format(inputs, use.part), f'In "{name}", with {words.wind_words(case, use.wind)}'
    yield (
        f"{conditions}, {words.part_words(inputs, use.part)} takes {style.amount(use.load, system)}"
        f"{_where(use, system)}, and {style.amount(use.allowed, system)} is allowed."
    )
    others = {part: share for part, share in worst_by_part(results).items() if share > 1 and part != use.part}
    named = [f"{words.part_words(inputs, part)} ({percent(share)})" for part, share in others.items()]
    if len(named) > 4:
        named[3:] = [f"{len(named) - 3} more"]
    if named:
        yield f"Also over the limit: {words.series(named)}."


def worst_by_part(results: Results) -> dict[Part, float]:
    """Over the cases in which the pole stands, the most used first."""
    uses = sorted((use for case in results.cases for use in case.uses), key=lambda use: -use.utilisation)
    worst: dict[Part, float] = {}
    for use in uses:
        worst.setdefault(use.part, use.utilisation)
    return worst


def _advice(inputs: StudyInputs, results: Results, system: System) -> Iterator[str]:
    if results.passes:
        return
    is_guy_only = all("guy" in (change.kind for change in remedy.changes) for remedy in results.remedies)
    if results.guy_bearing is not None and is_guy_only:
        yield f"It is pulled one way, and needs a guy on a bearing of {words.degrees(results.guy_bearing):g}°."
    elif results.guy_bearing is not None:
        yield "It is pulled one way, with no guy against that pull."
    for place, found in enumerate(results.remedies):
        rounded = found.in_metres if system == "si" else None
        remedy = rounded or found
        changes = remedy_words(inputs, remedy, system, is_rounded_up=rounded is not None)
        opening = "Or it passes" if place else "It passes"
        yield f"{opening}, at {percent(remedy.utilisation)}, with {changes}."
    if not results.remedies:
        tried = f" ({words.series([TRIED[kind] for kind in results.tried])})" if results.tried else ""
        yield f"Nothing that was tried passes{tried}. It needs less load, or more guys."


def remedy_words(inputs: StudyInputs, remedy: Remedy, system: System, is_rounded_up: bool = False) -> str:
    changes = sorted(remedy.changes, key=lambda change: list(TRIED).index(change.kind))
    return words.series([_change_words(inputs, change, system, is_rounded_up) for change in changes])


def _change_words(inputs: StudyInputs, change: Change, system: System, is_rounded_up: bool) -> str:
    length, force = BRIEF_LENGTH.amount(change.value, system), words.STRENGTH.amount(change.value, system)
    match change.kind:
        case "class":
            return f"a new class {change.name} pole"
        case "wall":
            return f"a wall of {WALL.amount(change.value, system)}"
        case "capacity":
            return f"a capacity of {CAPACITY.amount(change.value, system)}"
        case "strand":
            return f"{change.name} strand for {words.rows_words(inputs, 'guy', change.places)}"
        case "lead":
            least = "at least " * is_rounded_up
            return f"a lead of {least}{length} to {words.rows_words(inputs, 'anchor', change.places)}"
        case "anchor":
            return f"a strength of {force} for {words.rows_words(inputs, 'anchor', change.places)}"
        case "depth":
            longer = f" (which takes a {BRIEF_LENGTH.amount(change.length, system)} pole)" if change.length else ""
            return f"a setting depth of {length}{longer}"
        case "guy":
            height = BRIEF_LENGTH.amount(change.height, system)
            return (
                f"a {change.name} guy {height} above the ground, to an anchor of {force} that is {height} "
                f"away on a bearing of {words.degrees(change.bearing):g}°"
            )


def values(inputs: StudyInputs, results: Results) -> Iterator[Value]:
    use, case = results.governing, results.cases[results.governing_case]
    name, names = results.load_cases[results.governing_case].name, words.part_names(inputs)
    utilisation, governing = (use.utilisation, names[use.part]) if use else (None, "Pole")
    caption = f"{governing}, in {name}"
    yield Value("utilisation", "Utilisation", utilisation, words.percent_format(utilisation), caption, use is not None)
    yield Value("governing", "Governing part", governing, headline=False)
    yield Value("governing_case", "Governing case", name, headline=False)
    yield Value("passes", "Passes", results.passes, headline=False)
    if use:
        yield from _other_part(inputs, results, use)
        moments = [own.standing.moment if own.standing else math.nan for own in results.cases]
        caption = f"Factored, in {results.load_cases[moments.index(max(moments))].name}"
        yield Value("", "Base moment", max(moments), SHOWN_MOMENT, caption)
    if case.stability_factor is not None:
        least = min(own.stability_factor or 0.0 for own in results.cases)
        caption = "Fails below 1"
        yield Value("stability_factor", "Stability factor", least, words.stability_format(least), caption)


def _other_part(inputs: StudyInputs, results: Results, governing: Use) -> Iterator[Value]:
    """The pole, or if that governs the part that comes next."""
    uses = [use for case in results.cases for use in case.uses if use.part != governing.part]
    if use := max(uses, key=lambda use: (use.part.kind == "pole", use.utilisation), default=None):
        caption: Prose = words.part_names(inputs)[use.part]
        if use.part.kind == "pole":
            caption = words.HEIGHT.wording(use.height, "At {}") if use.height else "At the ground"
        label = "Pole" if use.part.kind == "pole" else "Next most used"
        yield Value("", label, use.utilisation, words.percent_format(use.utilisation), caption)
