"""How `pole-loading` reached its answer, and what it leaves out."""

from __future__ import annotations

from collections.abc import Iterator

from engine.basics.units import System
from engine.mechanics.weather.loads import SIXTY_FAHRENHEIT
from engine.reporting import measures
from engine.reporting.formats import Format, Prose, Wording
from engine.reporting.wording import names_by_sentence
from engine.studies.pole_loading.inputs import StudyInputs
from engine.studies.pole_loading.report import words
from engine.studies.pole_loading.solve.results import Results

DIAMETER, STRESS = Format("significant", 4, measures.SMALL_LENGTH), Format("significant", 4, measures.STRESS)
MODULUS = Format("significant", 4, measures.MODULUS)


def method(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    yield Wording.of(lambda system: _pole(inputs, results, system))
    if inputs.taken_from_steel:
        yield Wording.of(lambda system: _steel(inputs, system))
    yield (
        "Bearings are clockwise from north, from the pole to the thing, and a wind is named by where it blows from. It "
        "is swept in steps of 5°, unless a case fixes it. The pole carries half of each span. Loads are factored "
        'first, as in the table "Weathers and factors"; given loads take no factor. Only wires take ice. Torque is '
        "reported, but the pole is not checked for it and does not twist."
    )
    yield _theory(inputs, results)
    if inputs.guys:
        yield (
            "A guy is straight, leaves the pole's face and only pulls. An anchor is rigid, and takes the vector sum of "
            "its guys. Where the guys' load factors differ from the pole's, the case is solved once for each."
        )
        yield Wording.of(lambda system: _strands(inputs, results, system))
    if inputs.guys and any(case.is_strut_checked for case in results.load_cases):
        yield (
            "GO 95 also has the guys take the whole load, with the pole as a strut on a pin. Those rows count toward "
            "the verdict. What no guy can hold, such as wind square to a single guy, is left to the pole."
        )
    if any(wire.temperature is not None for wire in results.assembly.wires):
        yield measures.SHOWN_TEMPERATURE.wording(
            SIXTY_FAHRENHEIT,
            "An everyday tension is the bare wire's, at {} unless another is given. It is carried into each weather "
            "and wind by the change of state, with the wire in its initial condition and its ends fixed.",
        )
    if inputs.soil:
        yield (
            f"The foundation is checked for overturning in {inputs.soil} soil, against the factored groundline moment "
            "(RUS Bulletin 1724E-200; unchecked). It takes no factor on strength, under GO 95 or any other rule."
        )
    else:
        yield "The foundation is not checked. Choose a soil to check it."
    if results.remedies:
        yield (
            "Each change that is offered was solved again in every wind of every case, with every attachment at the "
            "same height. Its cost, its clearances and the room for it were not looked at."
        )
    yield from _sources(results)
    yield "H-frames, sidewalk guys, push braces, crossarms, insulators, torsion and the soil's bearing are not checked."


def _pole(inputs: StudyInputs, results: Results, system: System) -> str:
    shaft = results.assembly.shaft
    if words.is_rated(inputs):
        strength = f"capacity at the groundline is {measures.SHOWN_MOMENT.amount(inputs.capacity, system)}"
    else:
        strength = f"bending strength at the groundline, after any decay, is {STRESS.amount(shaft.strength, system)}"
    fall = f" It falls by {shaft.height_effect / 2:.0%} up to mid-height (unchecked)." * bool(shaft.height_effect)
    modulus = f" Its modulus is {MODULUS.amount(shaft.stiffness.modulus, system)}." if shaft.stiffness else ""
    depth = f" It is set {measures.BRIEF_LENGTH.amount(results.setting_depth, system)} deep." * bool(
        results.setting_depth
    )
    return (
        f"The pole stands {words.HEIGHT.amount(shaft.height, system)} above a fixed base, and tapers from "
        f"{DIAMETER.amount(shaft.diameter_base, system)} to {DIAMETER.amount(shaft.diameter_top, system)} across. "
        f"Its {strength}.{fall}{modulus}{depth}"
    )


def _steel(inputs: StudyInputs, system: System) -> str:
    styles = {"modulus": MODULUS, "unit_weight": Format("significant", 3, measures.UNIT_WEIGHT)}
    taken = [
        f"a {key.replace('_', ' ')} of {styles[key].amount(value, system)}"
        for key, value in inputs.taken_from_steel.items()
    ]
    return (
        f"What was left empty is steel's textbook figure: {words.series(taken)}. Ductile iron is less stiff, and "
        "needs its maker's figures."
    )


def _strands(inputs: StudyInputs, results: Results, system: System) -> str:
    rated = (
        f"{measures.SHOWN_FORCE.amount(guy.strand.rated_strength, system)} for "
        f"{row.strand if isinstance(row.strand, str) else row.strand.name}"
        for row, guy in zip(inputs.guys, results.assembly.guys, strict=True)
    )
    return f"The guys' rated strength, before any factor, is {words.series(list(dict.fromkeys(rated)))}."


def _theory(inputs: StudyInputs, results: Results) -> str:
    if not results.assembly.shaft.stiffness:
        return "The pole is taken as rigid and weightless, with a strength that follows the cube of its diameter."
    order = "on the bent shape (second order, in finite rotation)" if inputs.second_order else "in first order"
    return (
        f"Stress is |N|/A + M/S, taken all the way up, {order}. The stability factor is the multiple of a case's "
        "factored loads at which the pole buckles, or its tip moves a third of its height. Under 1, the case fails."
    )


def _sources(results: Results) -> Iterator[str]:
    rules = {case.rule for case in results.load_cases}
    if rules & {"250B", "250C", "250D"}:
        yield "The NESC's weathers and factors are second-hand: confirm them against your edition."
    if "go95" in rules:
        yield "GO 95's weathers and safety factors are second-hand. A factor on strength is 1 over a safety factor."
    yield from dict.fromkeys(sentence for case in results.load_cases for sentence in case.unchecked)
    if names := [strand.name for strand in results.strands if strand.is_unchecked]:
        yield f"The rated strength of {words.series(names)} strand is unchecked."
    if any(strand.grade not in ("", "AW") for strand in results.strands):
        yield "The modulus of the catalogue's steel strand is a typical one, and unchecked."
    for estimate, estimated in names_by_sentence((name, [estimate]) for name, estimate in results.estimates).items():
        yield f"The tensions of {words.series(estimated)} rest on estimated stress-strain curves: {estimate}."
