"""Words the results of `pole-risk`."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from engine.basics.units import si
from engine.forms.pole_sketch import SIZE
from engine.forms.wire import overload_warnings, resolve_wire, wire_warnings
from engine.mechanics.poles.wood_catalogue import SPECIES
from engine.models.risk import report as notes
from engine.models.sampling.report import PROBABILITY
from engine.models.sampling.solve import ROUGH_COV
from engine.reporting.formats import COUNT, Format, Prose, Wording
from engine.reporting.measures import BRIEF_LENGTH, SHOWN_ICE, SHOWN_MOMENT, STRESS, WHOLE_PERCENT, WHOLE_SPEED
from engine.reporting.report import Report, Value
from engine.studies.pole_risk import tables
from engine.studies.pole_risk.charts import charts_of, fragility_table
from engine.studies.pole_risk.results import Results, beta_of

THINNEST_SHELL_INCHES = 2
NESC_REJECTION = 1.5  # The utilisation at 2/3 of the required strength.
CARRIED_FAR, UNLIKE_ITS_CLASS = 0.8, 0.2
SMALLEST_TRUSTED = 1e-9


def build_report(results: Results) -> Report:
    inputs, years = results.model.inputs, tables.years_table(results)
    fragilities = [fragility_table(results, peril) for peril in results.model.perils]
    check, others = results.history.estimates[-1] if results.history else None, tuple(_other_values(results))
    return Report(
        summary=_summary(results),
        values=(*_headlines(results), *others),
        tables=(
            years,
            tables.figures_table(others),
            tables.rules_table(results),
            tables.moments_table(results),
            tables.classes_table(results),
            *fragilities,
        ),
        charts=tuple(charts_of(results, years, fragilities)),
        warnings=(*_check_warnings(results), *_warnings(results), notes.assumptions(inputs.decay is not None)),
        method=(*notes.method_notes(inputs, inputs.decay is not None, inputs.is_wood), *_method(results)),
        converged=not results.is_contradicted,
        seed=inputs.seed if check else None,
        samples=check.samples if check else None,
    )


def _summary(results: Results) -> str:
    inputs, outlook, year = results.model.inputs, results.outlook, results.target_year
    later = f", and {notes.odds(outlook.cumulative[-1])} within {inputs.years} years" * (inputs.years > 1)
    sentences = [f"This pole's chance of breaking is {notes.odds(outlook.annual[0])} in the next year{later}."]
    target = f"the target β of {inputs.target_beta:g}"
    if year is None:
        sentences.append(f"It stays above {target} throughout.")
    else:
        sentences.append(f"It is under {target} already." if year == 1 else f"It falls under {target} in year {year}.")
    if best := results.least_cost_year:
        sentences.append("Replacing it now costs least." if best == 1 else f"Replacing it in year {best} costs least.")
    elif results.waiting_costs is not None:
        sentences.append("Replacing it in that time does not pay.")
    if failed := [rule.rule for rule in results.rules if rule.applies and rule.utilisation > 1]:
        sentences.append(f"It does not meet Rule {' or '.join(failed)}.")
    return "The simulation contradicts these figures. " * results.is_contradicted + " ".join(sentences)


def _headlines(results: Results) -> Iterator[Value]:
    annual, (when_new, today) = float(results.outlook.annual[0]), results.breaking["wind"]
    yield Value("annual_pf", "pf next year", annual, PROBABILITY, f"β = {tables.BETA.text(beta_of(annual))}")
    yield Value(
        "present_failure_wind", "Gust at failure", today, WHOLE_SPEED, WHOLE_SPEED.wording(when_new, "{} when new")
    )
    if governing := max(
        (rule for rule in results.rules if rule.applies), key=lambda rule: rule.utilisation, default=None
    ):
        used, measured = governing.utilisation, results.model.inputs.measured_strength
        yield Value(
            "utilisation", "NESC used", used, WHOLE_PERCENT, f"Rule {governing.rule}, when new", measured is None
        )
        if measured is not None:
            caption = f"{WHOLE_PERCENT.text(used)} new, Rule {governing.rule}"
            yield Value("", "NESC used now", used / measured if measured else math.inf, WHOLE_PERCENT, caption)
    else:
        yield Value("utilisation", "NESC used", None, headline=False)
    chosen, is_wood = results.recommended, results.model.inputs.is_wood
    caption = f"β = {tables.BETA.text(beta_of(chosen.outlook.annual[0]))} when new" if chosen else "none is enough"
    yield Value(
        "replacement_class",
        "Replace with class",
        chosen.pole_class if chosen else None,
        caption=caption,
        headline=is_wood,
    )


def _other_values(results: Results) -> Iterator[Value]:
    ice = results.breaking.get("ice", (None, None))
    check = results.history.estimates[-1] if results.history else None
    values = (
        ("beta", "β next year", float(beta_of(results.outlook.annual[0])), tables.BETA),
        ("cumulative_pf", "pf over all the years", float(results.outlook.cumulative[-1]), PROBABILITY),
        ("simulated_pf", "That pf by simulation", check.probability if check else None, PROBABILITY),
        ("capacity", "Mean capacity when new", float(results.model.pole.shaft.capacities[0]), SHOWN_MOMENT),
        ("present_strength", "Mean strength left today", results.present_strength, WHOLE_PERCENT),
        ("failure_wind", "Gust at failure when new", results.breaking["wind"][0], WHOLE_SPEED),
        ("failure_ice", "Ice at failure when new", ice[0], SHOWN_ICE),
        ("present_failure_ice", "Ice at failure today", ice[1], SHOWN_ICE),
        ("target_year", "Year in which β falls under the target", results.target_year, COUNT),
        ("least_cost_year", "Least-cost year to replace", results.least_cost_year, COUNT),
        (
            "lightest_class",
            "Lightest class for the target",
            results.lightest.pole_class if results.lightest else None,
            COUNT,
        ),
    )
    for key, label, value, style in values:
        yield Value(key, label, value, style, headline=False)


def _check_warnings(results: Results) -> Iterator[str]:
    if results.history is None:
        return
    check = results.history.estimates[-1]
    if results.is_contradicted:
        yield (
            f"The simulation gives {PROBABILITY.text(check.probability)} and the quadrature "
            f"{PROBABILITY.text(results.outlook.cumulative[-1])}. Do not use this result."
        )
    elif check.cov > ROUGH_COV / 2:
        yield "The simulation saw too few failures to check the quadrature. Allow it more samples."


def _warnings(results: Results) -> Iterator[Prose]:
    inputs, pole, measured = results.model.inputs, results.model.pole, results.model.inputs.measured_strength
    when_new, today = results.breaking["wind"]
    if measured and results.present_strength < CARRIED_FAR * measured:
        yield (
            f"Decay is carried on from the inspection, which takes the measured {measured:.0%} to "
            f"{results.present_strength:.0%} today. Measure the pole again."
        )
    if when_new == 0:
        yield "Even when new, this pole cannot stand in still air. If it is guyed, this study does not apply."
    elif today == 0:
        yield "At the mean strength that it has left, this pole cannot stand in still air."
    elif results.breaking.get("ice", (1, 1))[1] == 0:
        yield "The concurrent wind alone would break this pole, with no ice."
    if inputs.age and not inputs.decay:
        yield "No decay is given, so the pole's age makes no difference."
    if inputs.is_wood and abs(off := inputs.girth / inputs.girth_of(inputs.nearest_class) - 1) > UNLIKE_ITS_CLASS:
        yield (
            f"The circumference is {abs(off):.0%} {'over' if off > 0 else 'under'} the least of class "
            f"{inputs.nearest_class}. Check it."
        )
    if inputs.is_wood and (inputs.shell_thickness or math.inf) < si(THINNEST_SHELL_INCHES, "in") * (1 - 1e-9):
        yield (
            "A shell under 2 in (51 mm) can buckle or split before it reaches the strength used here. Treat it as "
            "unsafe."
        )
    is_wood = inputs.is_wood or inputs.material == "wood"
    for rule in (rule for rule in results.rules if rule.applies):
        if rule.utilisation > 1:
            yield f"Even when new, the pole does not meet Rule {rule.rule} in Grade {inputs.grade}."
        if is_wood and measured is not None and rule.utilisation > NESC_REJECTION * measured:
            yield f"As measured, it has under 2/3 of the strength that Rule {rule.rule} requires."
    if inputs.is_wood and results.lightest and results.lightest is not results.recommended:
        yield f"Class {results.lightest.pole_class} would meet the target β, but not the NESC."
    if not inputs.district:
        yield "Rule 250B is not checked. Choose a district under NESC."
    if not inputs.ice and any(rule.applies and rule.rule == "250C" for rule in results.rules):
        yield "Rule 250D applies to a pole this tall, and is not checked, because the site has no ice."
    if results.outlook.annual[0] < SMALLEST_TRUSTED:
        yield "A pf this small only shows that storms will not govern. Causes outside the model are far likelier."
    if pole.is_pulled:
        yield from wire_warnings(resolve_wire(wire.conductor) for wire in inputs.wires)
        for name, storm in tables.failure_storms(results).items():
            shares = np.ravel(pole.tension_shares(storm))
            yield from overload_warnings(shares, lambda row, name=name: f"wire {row + 1} under the {name} at failure")


def _method(results: Results) -> Iterator[Prose]:
    inputs, shaft = results.model.inputs, results.model.pole.shaft
    if inputs.is_wood:
        strength = inputs.fibre_strength or si(SPECIES[inputs.species or ""][0], "psi")
        yield Wording.of(
            lambda system: (
                f"This pole stands {BRIEF_LENGTH.amount(shaft.height, system)} above the ground, with a circumference "
                f"of {SIZE.amount(math.pi * shaft.diameter_top, system)} at the top and C = "
                f"{SIZE.amount(inputs.girth, system)} at the groundline. F is "
                f"{Format(digits=4, measure=STRESS).amount(strength, system)}."
            )
        )
    if inputs.section == "weakest" and (storm := tables.failure_storms(results).get("wind")):
        height = results.model.pole.worst_cut(storm)
        yield Wording.of(
            lambda system: f"In wind it would break {BRIEF_LENGTH.amount(height, system)} above the ground."
        )
    if inputs.is_wood and (inputs.sound_circumference or inputs.shell_thickness):
        yield (
            f"Shell rot leaves (C/C₀)³ of the strength and a hollow heart 1 − (d/D)⁴: {inputs.measured_strength:.0%} "
            "together here."
        )
    yield (
        "The gust and the ice at failure are those at which the moment equals the mean capacity. The NESC's factors "
        "are second-hand, and Grade B's strength factors are unchecked. Its checks rate wood by the ANSI fibre "
        "strength, whatever tests give. The class offered is the lightest that meets the target β when new and the "
        "rules that apply."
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
        )
