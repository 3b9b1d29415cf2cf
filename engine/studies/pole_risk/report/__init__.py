"""Words the results of `pole-risk`."""

from __future__ import annotations

import math
from collections.abc import Iterator

from engine.basics.stepping import Stage
from engine.basics.units import si
from engine.forms.pole import WoodByClass
from engine.forms.pole_sketch import SIZE
from engine.forms.wood import species_notes
from engine.mechanics.poles.wood_catalogue import SPECIES
from engine.models.risk import report as notes
from engine.models.sampling.report import PROBABILITY, sampling_progress
from engine.models.sampling.solve import ROUGH_COV
from engine.models.wire.report import overload_warnings, wire_warnings
from engine.probability.risk.quadrature import LEAST_CREDIBLE
from engine.reporting.formats import COUNT, GENERAL, Format, Prose, Wording
from engine.reporting.measures import BRIEF_LENGTH, SHOWN_ICE, SHOWN_MOMENT, STRESS, WHOLE_PERCENT, WHOLE_SPEED
from engine.reporting.progress import Progress
from engine.reporting.report import Report, Value
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.report import answer, tables
from engine.studies.pole_risk.report.charts import charts_of, fragility_table
from engine.studies.pole_risk.solve import Results

THINNEST_SHELL_INCHES = 2
CARRIED_FAR, UNLIKE_ITS_CLASS = 0.8, 0.2
SMALLEST_TRUSTED = 1e-9


def progress(inputs: StudyInputs, stage: Stage) -> Progress:
    return sampling_progress(stage)


def report(inputs: StudyInputs, results: Results) -> Report:
    years, others = tables.years_table(inputs, results), tuple(_other_values(inputs, results))
    fragilities = [fragility_table(inputs, found) for found in results.breaking]
    check = results.history.latest if results.history else None
    has_decay, has_past = inputs.decay is not None, results.survived_years > 0
    return Report(
        verdict=answer.verdict(inputs, results),
        summary=answer.summary(inputs, results),
        values=(*others, *answer.headlines(inputs, results)),
        tables=(
            years,
            tables.rules_table(results),
            tables.classes_table(inputs, results),
            tables.breaking_table(results),
            tables.moments_table(results),
            tables.figures_table(others),
            *fragilities,
        ),
        charts=tuple(charts_of(inputs, results, years, fragilities)),
        warnings=(*_check_warnings(results), *_warnings(inputs, results)),
        method=(*notes.method_notes(inputs, has_decay, inputs.is_wood, has_past=has_past), *_method(inputs, results)),
        converged=not results.is_contradicted,
        seed=inputs.seed if check else None,
        samples=check.samples if check else None,
    )


def _other_values(inputs: StudyInputs, results: Results) -> Iterator[Value]:
    (wind, *ice), lightest = results.breaking, results.lightest
    check = results.history.latest if results.history else None
    rule = results.governing_rule
    values = (
        ("annual_pf", "Chance of breaking next year, pf", float(results.life.outlook.annual[0]), PROBABILITY),
        ("beta", "Reliability index next year, β", float(results.life.betas[0]), tables.BETA),
        ("cumulative_pf", "Chance over all the years", float(results.life.outlook.cumulative[-1]), PROBABILITY),
        ("simulated_pf", "That chance by simulation", check.probability if check else None, PROBABILITY),
        ("nesc", "NESC", answer.nesc_finding(inputs, results), GENERAL),
        ("utilisation", "NESC used when new", rule.utilisation if rule else None, WHOLE_PERCENT),
        ("capacity", "Mean capacity when new", results.capacity, SHOWN_MOMENT),
        ("present_strength", "Mean strength left today", results.present_strength, WHOLE_PERCENT),
        ("failure_wind", "Gust at failure when new", wind.when_new, WHOLE_SPEED),
        ("present_failure_wind", "Gust at failure today", wind.today, WHOLE_SPEED),
        ("failure_ice", "Ice at failure when new", ice[0].when_new if ice else None, SHOWN_ICE),
        ("present_failure_ice", "Ice at failure today", ice[0].today if ice else None, SHOWN_ICE),
        ("target_year", "First year that misses the target", results.life.target_year, COUNT),
        ("least_cost_year", "Least-cost year to replace", results.least_cost_year, COUNT),
        ("lightest_class", "Lightest class for the target", lightest.pole_class if lightest else None, COUNT),
    )
    for key, label, value, style in values:
        yield Value(key, label, value, style, headline=False)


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


def _survival_warnings(results: Results) -> Iterator[str]:
    chance, period = results.life.outlook.standing_chance, f"the last {results.survived_years:.3g} years"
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
    elif pole.material == "wood" and (inputs.nominal_capacity or math.inf) < 0.995 * pole.capacity:
        yield "The NESC rates wood on its mean strength, but its checks here use the lower nominal capacity entered."


def _warnings(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    pole, measured, (wind, *ice) = results.described, results.measured_strength, results.breaking
    if measured and results.present_strength < CARRIED_FAR * measured:
        yield (
            f"Decay is carried on from the inspection, which takes the measured {measured:.0%} to "
            f"{results.present_strength:.0%} today. Measure the pole again."
        )
    if wind.when_new == 0:
        yield "Even when new, this pole cannot stand in still air. If it is guyed, check it in Pole loading."
    elif wind.today == 0:
        yield "At the mean strength that it has left, this pole cannot stand in still air."
    elif ice and ice[0].today == 0:
        yield "The concurrent wind alone would break this pole, with no ice."
    if answer.is_pass_in_doubt(inputs, results):
        yield (
            "This pass is narrow, and rests on wind square across the line. Confirm it in Pole loading, which tries "
            "every direction and every height of the pole."
        )
    yield from _survival_warnings(results)
    yield from notes.hazard_warnings(inputs)
    yield from _rating_warnings(inputs, results)
    if inputs.age and not inputs.decay and not results.survived_years:
        yield "No decay is given, so the pole's age makes no difference. Link a Service life study under Decay from."
    if isinstance(pole, WoodByClass) and abs(off := pole.scale - 1) > UNLIKE_ITS_CLASS:
        side = "over" if off > 0 else "under"
        yield f"The circumference is {abs(off):.0%} {side} the least of class {pole.pole_class}. Check it."
    if inputs.is_wood and (inputs.shell_thickness or math.inf) < si(THINNEST_SHELL_INCHES, "in") * (1 - 1e-9):
        yield notes.in_both_systems(
            "A shell under {} can buckle or split before it reaches the strength used here. Treat it as unsafe.",
            ("2 in", "51 mm"),
        )
    if not inputs.district:
        yield "The NESC's Rule 250B is not checked. Choose a District."
    if not inputs.ice and any(rule.applies and rule.rule == "250C" for rule in results.rules):
        yield "Rule 250D applies to a pole this tall, and is not checked. Enter the site's ice, if it has any."
    elif not inputs.ice and inputs.district in ("heavy", "medium"):
        yield "This district has ice, but the chance of breaking leaves it out. Add the site's ice under Ice."
    if results.life.outlook.annual[0] < SMALLEST_TRUSTED:
        yield "A chance this small only shows that storms will not govern. Causes outside the model are far likelier."
    for found in results.breaking:
        place = f"under the {found.peril} at failure"
        yield from overload_warnings(found.tension_shares, lambda row, place=place: f"wire {row + 1} {place}")


def _method(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    pole, shaft, height = results.described, results.shaft, results.breaking[0].height
    if isinstance(pole, WoodByClass):
        yield from species_notes([pole.species])
        strength = inputs.fibre_strength or si(SPECIES[pole.species][0], "psi")
        yield Wording.of(
            lambda system: (
                f"This pole stands {BRIEF_LENGTH.amount(shaft.height, system)} above the ground, with a circumference "
                f"of {SIZE.amount(math.pi * shaft.diameter_top, system)} at the top and C = "
                f"{SIZE.amount(pole.girth, system)} at the groundline. F is "
                f"{Format(digits=4, measure=STRESS).amount(strength, system)}."
            )
        )
    yield from wire_warnings(results.pulling_wires)
    if inputs.section == "weakest" and height is not None:
        yield BRIEF_LENGTH.wording(height, "In wind it would break {} above the ground.")
    if inputs.is_wood and (inputs.sound_circumference or inputs.shell_thickness):
        yield (
            f"Shell rot leaves (C/C₀)³ of the strength and a hollow heart 1 − (d/D)⁴: {results.measured_strength:.0%} "
            "together here."
        )
    yield (
        "The gust and the ice at failure are those at which the moment equals the mean capacity. The NESC's factors "
        "are second-hand, and Grade B's strength factors are unchecked. Its checks rate wood on its mean "
        "strength, however that is entered. The class offered is the lightest that meets the target β when new and the "
        "rules that apply."
    )
    yield (
        "A pole passes the NESC if it meets each rule that applies when new, and as measured keeps the required "
        "strength, or 2/3 of it for wood. Whether Rules 250C and 250D allow as little as 2/3 is unchecked. It probably "
        "fails if only its estimated mean strength today is too low. "
        f"The target β of {inputs.target_beta:g} is a yearly chance of Φ(−β)."
    )
    if results.waiting_costs is not None:
        new = f"class {results.replacement}" if results.replacement else "the same pole"
        yield (
            f"Costs assume that {new} replaces it, by plan or on failure. Each year of service is credited with the "
            "least equivalent annual cost of a line of such poles. Inspections that would catch decay are not counted."
        )
    if results.history:
        yield (
            "The simulation draws a strength, a T and every year's storms for each life, favouring rare ones and "
            "weighting them back. It checks the integration, and shares the load model with it."
        ) + " Lives that break in the years survived are left out." * (results.survived_years > 0)
