"""What a person must look at in this run of `pole-risk`."""

from __future__ import annotations

import math
from collections.abc import Iterator

from engine.basics.units import si
from engine.forms.pole import WoodByClass
from engine.mechanics.poles.wood_catalogue import SPECIES
from engine.models.risk import report as notes
from engine.models.sampling.report import PROBABILITY
from engine.models.sampling.solve import ROUGH_COV
from engine.models.wire.report import overload_warnings
from engine.probability.risk.quadrature import LEAST_CREDIBLE
from engine.reporting.formats import Prose
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.report import answer, structure
from engine.studies.pole_risk.solve.results import Results

THINNEST_SHELL_INCHES = 2
CARRIED_FAR, UNLIKE_ITS_CLASS = 0.8, 0.2
SMALLEST_TRUSTED = 1e-9
ICE_LEFT_OUT = "{} has ice, but the chance of breaking leaves it out. Add the site's ice under Ice."


def _check_warnings(results: Results) -> Iterator[str]:
    if results.history is None:
        return
    check = results.history.latest
    if results.is_contradicted:
        yield (
            f"The simulation gives {PROBABILITY.text(check.probability)} and the calculation "
            f"{PROBABILITY.text(results.life.outlook.cumulative[-1])}. Do not use this result."
        )
    elif check.cov > ROUGH_COV / 2:
        yield "The simulation saw too few failures to check the answer. Raise Most samples, under More."


def _survival_warnings(inputs: StudyInputs, results: Results) -> Iterator[str]:
    past = [f"the last {results.survived_years:.3g} years"] * (results.survived_years > 0)
    chance = results.life.outlook.standing_chance
    period = " and ".join(past + ["the storms entered"] * bool(inputs.survived_storms))
    if chance < LEAST_CREDIBLE:
        yield (
            f"As described, this pole could not have stood through {period}, so it gets no credit for them. Check its "
            "data, or inspect it again."
        )
    elif chance < notes.SURPRISING_SURVIVAL:
        yield (
            f"As described, this pole's chance of standing through {period} was {notes.odds(chance)}. It is thus taken "
            "to be among the very strongest, and its risk may be understated. Check its data, or inspect it again."
        )


def _rating_warnings(inputs: StudyInputs, results: Results) -> Iterator[str]:
    pole = results.described
    if not any(rule.applies for rule in results.rules):
        return
    if isinstance(pole, WoodByClass):
        excess = (inputs.fibre_strength or 0.0) / si(SPECIES[pole.species][0], "psi") - 1
        if excess > 0.005:
            yield (
                f"The NESC's checks use this study's fibre strength, which is {excess:.0%} above the ANSI O5.1 value "
                "for the species. Confirm that you may rate the pole on it."
            )
    elif pole.material == "wood" and (inputs.nominal_capacity or math.inf) < 0.995 * results.capacity:
        yield "The NESC rates wood on its mean strength, but its checks here use the lower nominal capacity entered."


def _history_warnings(inputs: StudyInputs, results: Results) -> Iterator[str]:
    remedy = "Link a Service life study under Decay from, or choose the published Law of decay."
    if inputs.age and not inputs.does_decay and not results.survived_years:
        yield f"No decay is given, so the pole's age makes no difference. {remedy}"
    elif inputs.age and not inputs.does_decay and inputs.survived_since == "installed":
        yield f"No decay is given, so the pole's age only counts in its favour, as years survived. {remedy}"
    is_adrift = inputs.as_solved.line_bearing is None
    has_records = bool(inputs.decay or inputs.decay_from)
    yield from notes.setting_warnings(
        inputs, has_records=has_records, oldest=inputs.age, without_bearing="this pole" * is_adrift
    )


def _own_pole_warnings(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    if answer.is_pass_in_doubt(inputs, results):
        yield (
            "This pass is narrow, and rests on wind square across the line. Confirm it in Pole loading, which tries "
            "every direction and every height of the pole."
        )
    yield from _rating_warnings(inputs, results)
    if inputs.lacks_stiffness:
        yield "P-delta is left out, which understates the risk. Enter the pole's wall, modulus and unit weight."
    if not inputs.district:
        yield "The NESC's Rule 250B is not checked. Choose a District."
    if not inputs.ice and any(rule.applies and rule.rule == "250C" for rule in results.rules):
        yield "Rule 250D applies to a pole this tall, and is not checked. Enter the site's ice, if it has any."
    elif not inputs.ice and inputs.district in ("heavy", "medium"):
        yield ICE_LEFT_OUT.format("This district")
    for found in results.breaking:
        place = f"under the {found.peril} at failure"
        if found.tension_shares is not None:
            yield from overload_warnings(found.tension_shares, lambda row, place=place: f"wire {row + 1} {place}")


def warnings(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    pole, measured, (wind, *ice) = results.described, results.measured_strength, results.breaking
    yield from _check_warnings(results)
    if measured and results.present_strength < CARRIED_FAR * measured:
        yield (
            f"Decay is carried on from the inspection, which takes the measured {measured:.0%} to "
            f"{results.present_strength:.0%} today. Measure the pole again."
        )
    if wind.when_new == 0:
        guyed = " If it is guyed, check it in Pole loading, and choose that study under Structure from."
        yield "Even when new, this pole cannot stand in still air." + guyed * (not inputs.structure)
    elif wind.today == 0:
        yield "At the mean strength that it has left, this pole cannot stand in still air."
    elif ice and ice[0].today == 0:
        yield "The concurrent wind alone would break this pole, with no ice."
    yield from _survival_warnings(inputs, results)
    yield from notes.hazard_warnings(inputs, results.century_gust)
    yield from _history_warnings(inputs, results)
    if isinstance(pole, WoodByClass) and abs(off := pole.scale - 1) > UNLIKE_ITS_CLASS:
        side = "over" if off > 0 else "under"
        yield f"The circumference is {abs(off):.0%} {side} the least of class {pole.pole_class}. Check it."
    shell = inputs.shell_thickness or (inputs.structure.built.shell_thickness if inputs.structure else None)
    if isinstance(pole, WoodByClass) and (shell or math.inf) < si(THINNEST_SHELL_INCHES, "in") * (1 - 1e-9):
        yield notes.in_both_systems(
            "A shell under {} can buckle or split before it reaches the strength used here. Treat it as unsafe.",
            ("2 in", "51 mm"),
        )
    if inputs.structure:
        yield from structure.warnings(inputs, inputs.structure, results)
        yield from [ICE_LEFT_OUT.format("Its code check")] * (inputs.structure.has_ice and not inputs.ice)
    else:
        yield from _own_pole_warnings(inputs, results)
    if results.life.outlook.annual[0] < SMALLEST_TRUSTED:
        yield "A chance this small only shows that storms will not govern. Causes outside the model are far likelier."
