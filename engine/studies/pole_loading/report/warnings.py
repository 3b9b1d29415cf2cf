"""What a person must look at in this run of `pole-loading`."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.basics.units import si
from engine.mechanics.weather.nesc import EXEMPT_HEIGHT
from engine.reporting.formats import Prose, prefixed
from engine.reporting.measures import BRIEF_LENGTH, SHOWN_FORCE
from engine.studies.pole_loading.inputs import StudyInputs
from engine.studies.pole_loading.report import words
from engine.studies.pole_loading.report.words import listed, percent
from engine.studies.pole_loading.solve.results import Part, Results

LOW_STABILITY = 1.5
HIGH_TENSION = 0.8  # Of a wire's rated strength.
THIN_WALL = 90  # Diameters over the wall. Polewright's own choice of when to speak.
HEAVY = si(199.5, "lbf")  # Of equipment: 200 lb, however it was rounded. Polewright's own choice.
SLACK = 1e-6  # Of what a guy is allowed.


def warnings(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    yield from _stability(inputs, results)
    yield from _wires(inputs, results)
    yield from _unused(inputs, results)
    yield from _uplift(inputs, results)
    yield from _doubtful(inputs)
    yield from _on_axis(inputs, results)
    yield from _missing(results)


def _stability(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    named = [(given.name, case) for given, case in zip(results.load_cases, results.cases, strict=True)]
    if fallen := [name for name, case in named if not case.standing]:
        yield (
            f"The pole fails by loss of stability in {listed(fallen)}: it buckles, its tip moves a third of its "
            "height, or no shape was found in which it stands. No stress, load or reaction is given for such a case."
        )
    if not results.assembly.shaft.stiffness:
        yield "The pole's stiffness is not known, so its stability was not checked, nor was its deflection counted."
    factors = [(case.stability_factor, name) for name, case in named if case.standing and case.stability_factor]
    if factors and (least := min(factors))[0] < LOW_STABILITY:
        yield (
            f'The stability factor is only {words.stability_format(least[0]).text(least[0])} in "{least[1]}". So near '
            "to buckling or bending over, a little more load or a softer pole adds much more stress."
        )
    raised = [
        (case.standing.in_second_order, name)
        for name, case in named
        if case.standing and case.standing.in_second_order and case.utilisation <= 1 < case.standing.in_second_order
    ]
    if raised:
        share, name = max(raised)
        yield f'"{name}" passes only in first order. With its bending counted, it is at {percent(share)}.'


def _wires(inputs: StudyInputs, results: Results) -> Iterator[str]:
    worst: dict[int, tuple[float, int]] = {}
    rated = np.array([wire.wire.rated_strength for wire in results.assembly.wires], float)
    for place, case in enumerate(results.cases):
        for row, share in zip(inputs.wire_rows, (case.tensions / rated).tolist(), strict=True):
            if share > worst.get(row, (HIGH_TENSION, 0))[0]:
                worst[row] = share, place
    for is_broken in (True, False):
        if rows := [row for row in sorted(worst) if (worst[row][0] > 1) == is_broken]:
            share, place = max(worst[row] for row in rows)
            who = f"Wire {rows[0] + 1} is" if len(rows) == 1 else f"Wires {_numbers(rows)} are"
            whose = "its" if len(rows) == 1 else "their"
            extent = (
                f"past {whose} rated strength, and would break" if is_broken else f"past 80% of {whose} rated strength"
            )
            name = results.load_cases[place].name
            figure = f" ({percent(share)})" if results.cases[place].standing else ""
            yield f'{who} {extent}, at worst in "{name}"{figure}. The verdict does not cover wires.'


def _numbers(rows: list[int]) -> str:
    numbers = [str(row + 1) for row in rows]
    return words.series([*numbers[:10], f"{len(rows) - 10} more"] if len(rows) > 11 else numbers)


def _unused(inputs: StudyInputs, results: Results) -> Iterator[str]:
    assembly = results.assembly
    taut = {use.part for case in results.cases for use in case.uses if use.utilisation > SLACK}
    slack = [place for place in range(len(assembly.guys)) if Part("guy", place) not in taut]
    if slack and all(case.standing for case in results.cases):
        yield (
            f"{words.sentence(words.rows_words(inputs, 'guy', slack))} {'is' if len(slack) == 1 else 'are'} slack in "
            "every wind. Check the anchor's bearing: it is from the pole to the anchor, away from the pull."
        )
    elif results.guy_bearing is not None and assembly.guys:
        yield (
            "The guys leave much of the wires' pull to the pole. Check each anchor's bearing: it is from the pole to "
            "the anchor, away from the pull."
        )
    if idle := sorted(set(range(len(assembly.anchors))) - {guy.anchor for guy in assembly.guys}):
        yield f"No guy runs to {words.rows_words(inputs, 'anchor', idle)}."
    strung = {wire.span for wire in assembly.wires}
    if bare := [span.name for place, span in enumerate(inputs.spans) if place not in strung]:
        yield f"There is no wire in the span{'s' * (len(bare) > 1)} {listed(bare)}."


def _uplift(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    axials = [(case.standing.least_axial, place) for place, case in enumerate(results.cases) if case.standing]
    axial, place = min(axials, default=(0.0, 0))
    if axial < -1:
        uplift = SHOWN_FORCE.wording(-axial, "there is a net uplift of {}. Pulling out of the ground is not checked.")
        yield prefixed(f'In "{results.load_cases[place].name}" ', uplift)


def _doubtful(inputs: StudyInputs) -> Iterator[str]:
    """Valid inputs that may not do what they seem to."""
    custom = [row for row in inputs.load_cases if row.rule == "custom"]
    if coded := [row.name for row in custom if row.district or row.crossing or row.grade != "C"]:
        yield (
            f"The district, grade and crossing are not used in {listed(coded)}. A custom case has only the weather and "
            "factors that you enter, and an empty factor is 1."
        )
    if steep := [place for place, anchor in enumerate(inputs.anchors) if anchor.height > anchor.lead]:
        yield (
            f"The height is more than the lead for {words.rows_words(inputs, 'anchor', steep)}. An anchor's height is "
            "that of the guy's far end, and is 0 on level ground."
        )
    is_tube = inputs.strength_as == "tube"
    if is_tube and inputs.wall and (ratio := (inputs.diameter_base or 0.0) / inputs.wall) > THIN_WALL:
        yield (
            f"The base is {ratio:,.0f} times as wide as the wall is thick. Local buckling is not checked, so the "
            "bending strength must allow for it."
        )


def _on_axis(inputs: StudyInputs, results: Results) -> Iterator[str]:
    items = zip(inputs.equipment, results.assembly.fittings, strict=True)
    if names := [row.name for row, item in items if item.weight >= HEAVY and not item.offset]:
        yield (
            f"The weight of {listed(names)} is on the pole's axis, where it puts no moment on an upright pole. Enter "
            "the offset and bearing of anything that hangs on the side."
        )


def _missing(results: Results) -> Iterator[Prose]:
    assembly, rules = results.assembly, {case.rule for case in results.load_cases}
    top = max([assembly.shaft.height, *(wire.height for wire in assembly.wires)])
    if top >= EXEMPT_HEIGHT - 1e-6 and not rules & {"250C", "250D"} and ("250B" in rules or "go95" not in rules):
        yield BRIEF_LENGTH.wording(
            EXEMPT_HEIGHT,
            "The pole reaches {} or more above the ground, where the NESC also asks for Rules 250C and 250D. There is "
            "no case for either.",
        )
    if items := results.illustrative_items:
        yield f"An illustrative offset, wind area or weight is used for {listed(items)}. Enter the maker's figures."
