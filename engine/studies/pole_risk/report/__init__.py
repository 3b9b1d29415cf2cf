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
from engine.models.wire.report import wire_warnings
from engine.reporting.formats import COUNT, GENERAL, Format, Prose, Wording
from engine.reporting.measures import BRIEF_LENGTH, SHOWN_ICE, SHOWN_MOMENT, STRESS, WHOLE_PERCENT, WHOLE_SPEED
from engine.reporting.progress import Progress
from engine.reporting.report import Report, Value
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.report import answer, structure, tables
from engine.studies.pole_risk.report.charts import charts_of, fragility_table
from engine.studies.pole_risk.report.sides import sides_table
from engine.studies.pole_risk.report.warnings import warnings
from engine.studies.pole_risk.report.words import BEARING
from engine.studies.pole_risk.solve.results import Results


def progress(inputs: StudyInputs, stage: Stage) -> Progress:
    return sampling_progress(stage)


def report(inputs: StudyInputs, results: Results) -> Report:
    years, others = tables.years_table(inputs, results), tuple(_other_values(inputs, results))
    fragilities = [fragility_table(inputs, found) for found in results.breaking]
    check = results.history.latest if results.history else None
    is_linked = inputs.structure is not None
    shared = notes.method_notes(
        inputs.as_solved,
        inputs.decay is not None,
        isinstance(results.described, WoodByClass),
        has_past=results.survived_years > 0,
        has_guys=results.has_guys,
        is_linked_structure=is_linked,
    )
    own = structure.method(inputs, inputs.structure, results) if inputs.structure else _pole_notes(inputs, results)
    return Report(
        verdict=answer.verdict(inputs, results),
        summary=answer.summary(inputs, results),
        values=(*others, *answer.headlines(inputs, results)),
        tables=(
            years,
            structure.parts_table(results) if is_linked else tables.rules_table(results),
            tables.classes_table(inputs, results),
            tables.breaking_table(results),
            *([] if is_linked else [tables.moments_table(results)]),
            tables.figures_table(others),
            *fragilities,
            *([sides_table(inputs, results.sides)] if results.sides else []),
        ),
        charts=tuple(charts_of(inputs, results, years, fragilities)),
        warnings=tuple(warnings(inputs, results)),
        method=(*shared, *own, *_last_notes(inputs, results)),
        converged=not results.is_contradicted,
        seed=inputs.seed if check else None,
        samples=check.samples if check else None,
    )


def _other_values(inputs: StudyInputs, results: Results) -> Iterator[Value]:
    (wind, *ice), lightest = results.breaking, results.lightest
    check = results.history.latest if results.history else None
    rule, linked = results.governing_rule, inputs.structure
    used = linked.utilisation if linked else rule.utilisation if rule else None
    replacements = float(results.life.outlook.lives.removed.sum()) if inputs.inspection else None
    values = (
        ("annual_pf", "Chance of breaking next year, pf", float(results.life.outlook.annual[0]), PROBABILITY),
        ("beta", "Reliability index next year, β", float(results.life.betas[0]), tables.BETA),
        ("cumulative_pf", "Chance over all the years", float(results.life.outlook.cumulative[-1]), PROBABILITY),
        ("simulated_pf", "That chance by simulation", check.probability if check else None, PROBABILITY),
        ("nesc", "NESC", answer.nesc_finding(inputs, results), GENERAL),
        ("utilisation", "Code limit used" if linked else "NESC used when new", used, WHOLE_PERCENT),
        ("capacity", "Mean capacity when new", results.capacity, SHOWN_MOMENT),
        ("present_strength", "Mean strength left today", results.present_strength, WHOLE_PERCENT),
        ("failure_wind", "Gust at failure when new", wind.when_new, WHOLE_SPEED),
        ("present_failure_wind", "Gust at failure today", wind.today, WHOLE_SPEED),
        ("failure_ice", "Ice at failure when new", ice[0].when_new if ice else None, SHOWN_ICE),
        ("present_failure_ice", "Ice at failure today", ice[0].today if ice else None, SHOWN_ICE),
        ("target_year", "First year that misses the target", results.life.target_year, COUNT),
        ("least_cost_year", "Least-cost year to replace", results.least_cost_year, COUNT),
        ("lightest_class", "Lightest class for the target", lightest.pole_class if lightest else None, COUNT),
        ("replacements", "Poles that inspections replace", replacements, tables.REPLACEMENTS),
        ("weakest_part", "Likeliest to go", structure.part_name(results.parts[0]) if linked else None, GENERAL),
        ("worst_direction", "Gust at failure blows from", wind.direction, BEARING),
    )
    for key, label, value, style in values:
        yield Value(key, label, value, style, headline=False)


def _pole_notes(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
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
    if inputs.as_solved.section == "weakest" and height is not None:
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
        "fails if only its estimated mean strength today is too low. The checks and the storms at failure have the "
        "wind square across the line."
    )


def _last_notes(inputs: StudyInputs, results: Results) -> Iterator[Prose]:
    yield f"The target β of {inputs.target_beta:g} is a yearly chance of Φ(−β)."
    if inputs.load_cov or inputs.model_factor != 1:
        yield "Neither the load's scatter nor the model factor changes the storms at failure or the code check."
    if results.waiting_costs is not None:
        new = f"class {results.replacement}" if results.replacement else "the same pole"
        inspected = (
            "A pole that an inspection rejects first is replaced then, at the planned cost."
            if inputs.inspection
            else "Inspections that would catch decay are not counted."
        )
        yield (
            f"Costs assume that {new} replaces it, by plan or on failure. Each year of service is credited with the "
            f"least equivalent annual cost of a line of such poles. {inspected}"
        )
    if results.history:
        drawn = {
            "a strength": True,
            "a T": inputs.decay and inputs.decay_law != "published",
            "a factor on the load": inputs.load_cov,
            "the strength of each guy and anchor": results.has_guys,
            "what each inspection finds": inputs.inspection,
        }
        storms = "every year's storms" + " with their directions" * (inputs.wind_direction != "square")
        has_past = results.survived_years > 0 or bool(inputs.survived_storms)
        yield (
            f"For each life the simulation draws {', '.join(words for words, is_drawn in drawn.items() if is_drawn)} "
            f"and {storms}, favouring rare ones and weighting them back. It checks the integration, and shares the "
            "load model with it."
        ) + " Lives that break in the years or storms survived are left out." * has_past
