"""What the report says of a structure that comes from a `pole-loading` study. Its code check is that study's own."""

from __future__ import annotations

import math
from collections.abc import Iterator

from engine.forms.checked_structure import CheckedStructure
from engine.forms.pole import WoodByClass
from engine.mechanics.weather.loads import Terrain
from engine.models.risk.report import odds
from engine.models.sampling.report import PROBABILITY
from engine.reporting.formats import Prose, prefixed
from engine.reporting.measures import SHOWN_SPEED, WHOLE_PERCENT
from engine.reporting.report import Heading, Table, Value, Verdict
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.report.words import BEARING, Due, margin, percent, replacing
from engine.studies.pole_risk.solve.results import Part, Results

NOTICED_DECAY = 0.9  # Of the strength that the code check counted.
SMALLEST_SHOWN = 1e-12


def part_name(part: Part) -> str:
    return part.name or part.kind.capitalize()


def _part_words(part: Part) -> str:
    if not part.name:
        return "the pole"
    return f'"{part.name}"' if part.kind in part.name.lower() else f'{part.kind} "{part.name}"'


def nesc_finding(structure: CheckedStructure) -> str | None:
    return None if structure.passes_nesc is None else "passes" if structure.passes_nesc else "fails"


def verdict(inputs: StudyInputs, structure: CheckedStructure, results: Results) -> Verdict:
    passes, used = structure.verdict.passes, structure.utilisation
    state = " if still sound" * bool(passes and inputs.age and structure.built.measured_strength is None)
    code = f"its Pole loading check{state}, {margin(used) if math.isfinite(used) else 'by losing stability'}"
    # A pole opened from a fleet with no district has only a case in still air, which is no code's check.
    unchecked = ". The NESC is not checked" * (structure.passes_nesc is None)
    if passes and results.life.target_year == 1:
        return Verdict(False, f"Meets {code}, but misses the risk target{unchecked}")
    return Verdict(passes, f"{'Passes' if passes else 'Fails'} {code}{unchecked}")


def _is_pole_weakest(results: Results) -> bool:
    return results.parts[0].kind in ("pole", "buckling")


def _due(structure: CheckedStructure, results: Results) -> Due | None:
    """A new pole mends neither a failed guy nor a weak anchor."""
    if not structure.verdict.passes:
        return Due(1, "to meet the code", "Strengthen")
    year = results.life.target_year
    if year and not _is_pole_weakest(results) and (year == 1 or (results.new_poles and not results.recommended)):
        return Due(year, "to meet the target", "Strengthen")
    return Due.first((year, "to meet the target"), (results.least_cost_year, "for the least cost"))


def advice(inputs: StudyInputs, structure: CheckedStructure, results: Results) -> str:
    weakest, due, own = results.parts[0], _due(structure, results), results.described
    found = f"The part likeliest to go is {_part_words(weakest)}. " * results.has_guys
    if weakest.kind == "buckling":
        found = "It is likeliest to fail by buckling. "
    if not structure.verdict.passes:
        return f'{found}Strengthen the structure now to meet the code: see "{inputs.structure_from}".'
    if due and due.action == "Strengthen":
        return f"{found}Strengthen that {'now' if due.year == 1 else f'by year {due.year}'} to meet the target."
    chosen, remedy = results.recommended, ""
    if isinstance(own, WoodByClass):
        also = ": strengthen its guys and anchors too" * results.has_guys
        none = f", but no class of this length is enough{also}"
        remedy = f", with class {chosen.pole_class} or heavier" if chosen else none
    return found + replacing(inputs, results, due, remedy, "the pole")


def headlines(inputs: StudyInputs, structure: CheckedStructure, results: Results, chance: Value) -> Iterator[Value]:
    used, due, has_nesc = structure.utilisation, _due(structure, results), structure.passes_nesc is not None
    label, caption = ("Code limit used", "as Pole loading finds it") if has_nesc else ("Limit used", "in no NESC case")
    yield Value("", label, used if math.isfinite(used) else "Unstable", percent(used), caption=caption)
    yield chance
    yield due.headline if due else Due.none_within(inputs.years)
    weakest, chosen, is_wood = results.parts[0], results.recommended, isinstance(results.described, WoodByClass)
    if results.has_guys:
        caption = f"{weakest.kind}; {odds(weakest.annual)}" if weakest.name else f"{odds(weakest.annual)} a year"
        yield Value("", "Likeliest to go", part_name(weakest), caption=caption)
    caption = f"{odds(chosen.life.outlook.annual[0])} when new" if chosen else "none is enough"
    name, is_shown = chosen.pole_class if chosen else None, is_wood and not results.has_guys
    yield Value("replacement_class", "Class to replace it", name, caption=caption, headline=is_shown)


def parts_table(results: Results) -> Table:
    # A structure that cannot stand in still air has no loads on its other parts.
    fallen = [part for part in results.parts if part.kind == "buckling" and part.gust == 0]
    rows = [
        {
            "part": part_name(part),
            "kind": part.kind,
            "annual_pf": part.annual if part.annual >= SMALLEST_SHOWN else 0.0,
            "failure_wind": part.gust if math.isfinite(part.gust) else None,
            "direction": part.direction,
        }
        for part in fallen or results.parts
    ]
    headings = (
        Heading("part", "Part"),
        Heading("kind", "Kind"),
        Heading("annual_pf", "Chance next year", PROBABILITY),
        Heading("failure_wind", "Gust at failure", SHOWN_SPEED),
        Heading("direction", "Blowing from", BEARING),
    )
    note = (
        "Each is taken alone, as if the others held. One storm can break several, so the chances add up to more than "
        "the structure's. 0 is under 1e-12. The gust is for the part's mean strength today, from its worst side."
    )
    return Table.from_rows("parts", "Parts", headings, rows, note=note)


def warnings(inputs: StudyInputs, structure: CheckedStructure, results: Results) -> Iterator[Prose]:
    counted, source = structure.built.measured_strength or 1.0, f'"{inputs.structure_from}"'
    # The pole uses no more than the worst part does, so short of this it would pass at today's strength too.
    could_fail = structure.utilisation * counted > results.present_strength
    is_unshared = results.measured_strength is not None and structure.built.measured_strength is None
    if results.present_strength < NOTICED_DECAY * counted and (could_fail or is_unshared):
        yield (
            f"The code check takes the pole at {counted:.0%} of its strength, but this study leaves it "
            f"{WHOLE_PERCENT.text(results.present_strength)} today. Enter its measured strength in {source}."
        )
    if structure.terrain not in (None, Terrain(inputs.exposure, inputs.gust_method, inputs.topographic_factor)):
        yield (
            f"{source} has another exposure, gust response or topographic factor. The chance of breaking uses this "
            "study's, under More."
        )
    if results.described.material != "wood":
        yield (
            f"The pole's nominal strength in {source} is taken as its mean, with a COV of {inputs.strength_cov:g}. "
            "Most such poles are stronger than their rating, so the pole's chance errs on the high side."
        )


def method(inputs: StudyInputs, structure: CheckedStructure, results: Results) -> Iterator[Prose]:
    yield prefixed(f'The code check is that of "{inputs.structure_from}": ', structure.verdict.text)
    order, effect = "second" if structure.built.second_order else "first", results.shaft.height_effect
    loss = f", and strength falls as 1 − {effect:g}·h/H up to mid-height" * (effect > 0)
    yield (
        f"As in that study, the analysis is {order} order{loss}. The strength that it gives the sound pole, before the "
        "code's factors, is taken as the mean. The gust and the ice at failure are the least from any side that break "
        "a part at its mean strength, or buckle the pole."
    )
    if results.measured_strength is not None:
        yield f"The pole was measured at {results.measured_strength:.0%} of its strength, and decays from there."
    if results.has_guys and (inputs.inspection or results.new_poles):
        yield "A new pole is taken to get new guys and anchors of the same ratings, which no storm has yet tried."
    if inputs.dead_end:
        yield "As a dead-end, it takes the worst of all its spans in place and each one's wires removed."
    if results.new_poles:
        yield (
            "Classes are tried for the target β alone, with all else the same, and a heavier class is "
            "taken to be no worse. None lighter than its own is advised, since only Pole loading checks the code."
        )
