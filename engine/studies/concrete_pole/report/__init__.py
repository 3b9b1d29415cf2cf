"""Words the results of `concrete-pole`."""

from __future__ import annotations

import math
from collections.abc import Iterator

from engine.basics.errors import listed
from engine.basics.stepping import Stage
from engine.basics.units import System
from engine.models.sampling.report import convergence_chart, history_series, sampling_progress
from engine.reporting import measures
from engine.reporting.formats import Format, Prose, Wording, worded
from engine.reporting.measures import SHOWN_FORCE, SHOWN_LENGTH, SHOWN_PRESSURE
from engine.reporting.progress import Progress
from engine.reporting.report import Report, Value
from engine.studies.concrete_pole.inputs import StudyInputs
from engine.studies.concrete_pole.report import charts, tables
from engine.studies.concrete_pole.report.charts import INDEX, MONEY
from engine.studies.concrete_pole.solve.results import Design, Results
from engine.studies.concrete_pole.solve.search import REACH

CHANCE, LOAD = Format("scientific", 2), Format("significant", 3, measures.LARGE_FORCE)


def progress(inputs: StudyInputs, stage: Stage) -> Progress:
    if isinstance(stage.so_far, tuple) and stage.so_far:
        return Progress(stage.fraction, stage.message, charts.profile_chart(inputs, stage.so_far))
    return sampling_progress(stage)


def report(inputs: StudyInputs, results: Results) -> Report:
    design, options, check = results.design, results.options, results.check
    cautions = list(_input_warnings(design))
    pictures = [charts.profile_chart(inputs, design.profiles)]
    if options:
        pictures += charts.sweep_charts(inputs, options)
    if check:
        note = "The check of the governing state, with its 95% band."
        pictures.append(convergence_chart(history_series(check)[:1], note=note))
    return Report(
        summary=Wording.of(lambda system: _summary(inputs, results, system)),
        values=tuple(_values(inputs, results)),
        tables=(
            tables.critical_table(design),
            tables.driver_table(results),
            tables.bounds_table(results),
            *([tables.rules_table(results, design.rating)] if design.rating else ()),
            *([tables.cost_table(inputs, design.costs)] if design.costs else ()),
            tables.reliability_table(design),
            *(tables.sweep_tables(inputs, results) if options else ()),
        ),
        charts=tuple(chart for chart in pictures if chart.series),
        warnings=(*_result_warnings(inputs, results), *cautions, *_option_warnings(options, cautions)),
        method=tuple(_method(design)),
        converged=not any(math.isnan(item.governing.beta) for item in (design, *options)),
        seed=inputs.seed if check else None,
        samples=check.latest.samples if check else None,
    )


def _values(inputs: StudyInputs, results: Results) -> Iterator[Value]:
    worst, rating, costs = results.design.governing, results.design.rating, results.design.costs
    sampled, can_fail = results.check.latest.probability if results.check else None, worst.beta < math.inf
    span = "a year" if inputs.period == 1 else f"{inputs.period:g} years"
    caption = f"sampled: {CHANCE.text(sampled)}" if results.check else ""
    yield Value("beta", "Lowest β", worst.beta, format=INDEX, caption=worst.name)
    yield Value("pf", f"Its pf in {span}", float(worst.probabilities[worst.worst]), format=CHANCE, caption=caption)
    yield Value("limit_state", "Governing state", worst.name if can_fail else None, headline=False)
    yield Value("station", "Critical station", worst.stations[worst.worst] if can_fail else None, headline=False)
    yield Value("sampled_pf", "Sampled pf", sampled, headline=False)
    load, pole_class = (rating.ultimate_load, rating.pole_class) if rating else (None, None)
    caption = f"IS 785 class {pole_class}" if pole_class else "no IS 785 class"
    yield Value("ultimate_load", "Ultimate load", load, format=LOAD, caption=caption, headline=bool(rating))
    yield Value("pole_class", "IS 785 class", pole_class, headline=False)
    expected, implied = (costs.expected, costs.implied_beta) if costs else (None, None)
    yield Value("expected_cost", "Expected cost", expected, format=MONEY, headline=bool(costs))
    has_premium = bool(costs and inputs.cost_premium)
    yield Value("implied_beta", "β that the premium implies", implied, format=INDEX, headline=has_premium)


def _option_warnings(options: tuple[Design, ...], own: list[Prose]) -> Iterator[str]:
    """What an option would be told if it were run alone, and the pole as entered is not."""
    rows: dict[str, list[str]] = {}
    for number, option in enumerate(options, 1):
        for warning in _input_warnings(option):
            if isinstance(warning, str) and warning not in own:
                rows.setdefault(warning, []).append(str(number))
    for sentence, numbers in rows.items():
        yield f"Sweep, row {', '.join(numbers)}: {sentence}"


def _summary(inputs: StudyInputs, results: Results, system: System) -> str:
    worst, target = results.design.governing, inputs.target_beta
    if math.isnan(worst.beta):
        return f"FORM did not converge for {worst.name}, so the lowest β is not known."
    station = SHOWN_LENGTH.amount(worst.stations[worst.worst], system)
    where = "" if worst.is_whole_pole else f", {station} below the top"
    if worst.beta == math.inf:
        text = f"No failure region was found out to β = {REACH:g}."
    elif worst.beta == -math.inf:
        text = f"The pole is certain to fail in {worst.name}{where}."
    else:
        text = f"The lowest β is {INDEX.text(worst.beta)}, for {worst.name}{where}."
    if target is not None:
        text += f" That {'meets' if worst.beta >= target else 'misses'} the target of {target:g}."
    if not all(is_met for _, _, is_met in results.rules):
        text += " A rule of IS 785 is not met."
    if results.cheapest is not None:
        heading, safe = charts.value_heading(inputs), results.cheapest_on_target
        amounts = [heading.format.amount(float(option.value), system) for option in inputs.options]
        cheapest = "cheapest" if inputs.losses else "cheapest to build"
        text += f" {worded(heading.label, system)} is {cheapest} at {amounts[results.cheapest]}"
        if target is not None and safe != results.cheapest:
            text += "; no value meets the target" if safe is None else f", or {amounts[safe]} to meet the target"
        text += "."
    return "Not for design. " * inputs.is_published + text


def _result_warnings(inputs: StudyInputs, results: Results) -> Iterator[str]:
    if inputs.is_published:
        yield (
            "The published formulation is not for design. It takes a twelfth of the wind on the wires, and its "
            "torsion, deflection and buckling are wrong. Use the corrected mechanics."
        )
    designs = (results.design, *results.options)
    if lost := {own.name for design in designs for own in design.profiles if math.isnan(own.beta)}:
        yield f"FORM did not converge for {listed(sorted(lost))} at some stations, which are left empty."
    if results.check and results.is_disputed:
        sampled = CHANCE.text(results.check.latest.probability)
        yield f"A check by sampling gives a pf of {sampled}, so FORM is only rough here."
    for bounds in results.bounds:
        if bounds.is_disputed and bounds.sampled:
            found = bounds.sampled.probability
            yield (
                f"Sampling the whole pole in {listed(bounds.names)} "
                f"{f'gives a pf of {CHANCE.text(found)}' if found else 'gives no estimate'}, "
                "which does not confirm FORM's bounds."
            )
    if broken := [tables.RULES[place] for place, (_, _, is_met) in enumerate(results.rules) if not is_met]:
        yield f"A rule of IS 785 is not met: {'; '.join(broken)}."
    values = [option.value for option in inputs.options]
    if results.cheapest is not None and len(values) > 1 and values[results.cheapest] in (min(values), max(values)):
        yield "The cheapest value is at an end of the sweep, so a cheaper one may lie beyond it."


def _input_warnings(design: Design) -> Iterator[Prose]:
    inputs, rating, wind, stations = design.inputs, design.rating, design.pressures, design.inputs.station_list()
    has_joint = not 0 < inputs.solid < inputs.height or any(inputs.solid < at < inputs.solid + 0.1 for at in stations)
    if stations[-1] < 0.999 * inputs.height or not has_joint:
        yield "The stations miss the base or the section just below the solid part, where β is often lowest."
    if not inputs.is_published and inputs.wire_count and inputs.load_case != "absent" and wind.wires < wind.top / 3:
        yield "The pressure on the wires is under a third of that on the pole. One wind would hardly do that."
    if inputs.wire_count and not inputs.wire_weight and not (inputs.span_back and inputs.span_ahead):
        yield "This is an end pole, but the wires' pull along the line is not counted. Enter their weight and sag."
    if inputs.is_published and design.pole.pull:
        yield SHOWN_FORCE.wording(design.pole.pull, "The published formulation ignores the pull of {} along the line.")
    if not inputs.is_published and "bending" not in inputs.limit_states:
        yield "Bending is not among the limit states, so this does not say how likely the pole is to break."
    if rating and inputs.torsion > rating.torsion / 2:
        yield "The torsion is over half of that which cracks the pole, and bending, shear and stability leave it out."
    if rating and rating.is_over_reinforced:
        yield (
            "Part of the pole is over-reinforced: its concrete would crush first, so its bending strength is "
            "overstated."
        )
    if rating and inputs.planted_depth is None:
        yield "The IS 785 class takes the height as the overall length. Enter the planted depth."
    if inputs.losses and inputs.cost_premium and design.costs and design.costs.implied_beta is None:
        yield "The cost premium exceeds the present value of certain failure, so it implies no β."


def _method(design: Design) -> Iterator[Prose]:
    inputs, pole, wind = design.inputs, design.pole, design.pressures
    pressures = (wind.top, wind.base, wind.wires)
    yield Wording.of(
        lambda system: (
            "The mean pressures on the pole's top, its base and the wires are "
            f"{listed(SHOWN_PRESSURE.amount(value, system) for value in pressures)}. At the top act "
            f"{SHOWN_FORCE.amount(pole.vertical_load, system)} down and {SHOWN_FORCE.amount(pole.pull, system)} along "
            "the line."
        )
    )
    if inputs.is_published:
        yield (
            "With each station's own section: P = N·pc·d·(L1 + L2)/24 and M = pp·B·a²/2 + P·a. The stresses are "
            "Pe/A ± (M/Z + Mt·tw/J), against 0.33fcu and 0. The deflection is (PH³/3 + pp·B·H⁴/8)/EI, and the "
            "buckling load π²EI/4H² stands against Pe + V."
        )
    else:
        yield (
            "One random wind acts on the pole and the wires. The stress is σ = (Pe + V + W)/A ± M/Z, with St Venant's "
            "shear τ from torsion. Compression holds the principal stress under 0.33fcu, tension holds σ above 0, and "
            "cracking holds the principal tension under 0.24√fcu (MPa)."
        )
        yield (
            "The tip deflection is ∫M·a/(EI) da, uncracked and of first order. Stability is the buckling of the "
            "tapered cantilever about its weaker axis, under V and its own weight. Bending and shear follow CP 110, "
            "second-hand, without partial factors; the ultimate load has them, and acts 600 mm below the top."
        )
    yield (
        "Each β is by FORM, with independent variables, and the governing one is checked by sampling. A normal "
        "modulus or strength caps β at 1/COV, where it would reach zero."
    )
    if inputs.losses:
        yield "The expected cost adds each loss times its worst station's annual pf times the present-value factor."
