"""Words the results of `concrete-pole`."""

from __future__ import annotations

import math
from collections.abc import Iterator

from engine.basics.errors import listed
from engine.basics.stepping import Stage
from engine.models.sampling.report import chance, convergence_chart, history_series, sampling_progress
from engine.reporting import measures
from engine.reporting.formats import Format, Prose, Wording
from engine.reporting.measures import SHOWN_FORCE, SHOWN_PRESSURE
from engine.reporting.progress import Progress
from engine.reporting.report import Report, Value
from engine.studies.concrete_pole.inputs import StudyInputs
from engine.studies.concrete_pole.report import answer, charts, tables
from engine.studies.concrete_pole.report.charts import INDEX
from engine.studies.concrete_pole.solve.results import Design, Results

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
        note = "The likeliest failure, checked by sampling, with its 95% band."
        pictures.append(convergence_chart(history_series(check)[:1], note=note))
    return Report(
        verdict=answer.verdict(inputs, results),
        summary=Wording.of(lambda system: answer.summary(inputs, results, system)),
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
    probability = float(worst.probabilities[worst.worst])
    caption = "" if math.isnan(probability) else chance(probability, answer.period_words(inputs))
    yield Value("pf", "Likeliest failure", probability, format=CHANCE, caption=caption)
    yield Value("beta", "Lowest β", worst.beta, format=INDEX, caption=worst.name)
    yield Value("limit_state", "Governing state", worst.name if can_fail else None, headline=False)
    yield Value("station", "Critical station", worst.stations[worst.worst] if can_fail else None, headline=False)
    yield Value("sampled_pf", "Sampled pf", sampled, headline=False)
    load, pole_class = (rating.ultimate_load, rating.pole_class) if rating else (None, None)
    caption = f"IS 785 class {pole_class}" if pole_class else "no IS 785 class"
    yield Value("ultimate_load", "Ultimate load", load, format=LOAD, caption=caption, headline=bool(rating))
    yield Value("pole_class", "IS 785 class", pole_class, headline=False)
    expected, implied = (costs.expected, costs.implied_beta) if costs else (None, None)
    yield Value("expected_cost", "Expected cost", expected, charts.cost_format(inputs), "with failures", bool(costs))
    yield Value("implied_beta", "β that the premium implies", implied, format=INDEX, headline=False)


def _option_warnings(options: tuple[Design, ...], own: list[Prose]) -> Iterator[str]:
    """What an option would be told if it were run alone, and the pole as entered is not."""
    rows: dict[str, list[str]] = {}
    for number, option in enumerate(options, 1):
        for warning in _input_warnings(option):
            if isinstance(warning, str) and warning not in own:
                rows.setdefault(warning, []).append(str(number))
    for sentence, numbers in rows.items():
        yield f"Sweep, row {', '.join(numbers)}: {sentence}"


def _result_warnings(inputs: StudyInputs, results: Results) -> Iterator[str]:
    if inputs.is_published:
        yield (
            "The published formulation is not for design. It takes a twelfth of the wind on the wires, and its "
            "torsion, deflection and buckling are wrong. Use the corrected mechanics."
        )
    designs = (results.design, *results.options)
    if lost := {own.name for design in designs for own in design.profiles if math.isnan(own.beta)}:
        yield f"The search did not converge for {listed(sorted(lost))} at some stations. Check the sizes and loads."
    if results.check and results.is_disputed:
        found = results.check.latest.probability
        yield f"A check by sampling gives {chance(found) if found else 'no estimate'}, so treat the answer as rough."
    for bounds in results.bounds:
        if bounds.is_disputed and bounds.sampled:
            found = bounds.sampled.probability
            yield (
                f"Sampling the whole pole in {listed(bounds.names)} "
                f"gives {chance(found) if found else 'no estimate'}, which does not confirm the quick estimate. "
                "Rely on the higher chance in the Whole pole table."
            )
    if broken := [tables.RULES[place] for place, (_, _, is_met) in enumerate(results.rules) if not is_met]:
        yield f"Not met in IS 785: {'; '.join(broken)}. Its table shows by how much."
    values = [option.value for option in inputs.options]
    if results.cheapest is not None and len(values) > 1 and values[results.cheapest] in (min(values), max(values)):
        yield "The cheapest value is at an end of the sweep, so add values beyond it."


def _input_warnings(design: Design) -> Iterator[Prose]:
    inputs, rating, wind, stations = design.inputs, design.rating, design.pressures, design.inputs.station_list()
    has_joint = not 0 < inputs.solid < inputs.height or any(inputs.solid < at < inputs.solid + 0.1 for at in stations)
    if stations[-1] < 0.999 * inputs.height or not has_joint:
        yield "The stations miss the base or the section just below the solid part, often the weakest. Add them."
    if not inputs.is_published and inputs.wire_count and inputs.load_case != "absent" and wind.wires < wind.top / 3:
        yield "The pressure on the wires is under a third of that on the pole. Check both."
    if inputs.wire_count and not inputs.wire_weight and not (inputs.span_back and inputs.span_ahead):
        yield "This is an end pole, but the wires' pull along the line is not counted. Enter their weight and sag."
    if inputs.is_published and design.pole.pull:
        yield SHOWN_FORCE.wording(design.pole.pull, "The published formulation ignores the pull of {} along the line.")
    if not inputs.is_published and "bending" not in inputs.limit_states:
        yield "Breaking is not checked. Enter the Cover, and see that Bending is among the Limit states."
    if rating and inputs.torsion > rating.torsion / 2:
        yield (
            "The torsion is over half of that which cracks the pole, and bending, shear and stability leave it out. "
            "Check them with it separately."
        )
    if rating and rating.is_over_reinforced:
        yield (
            "Part of the pole is over-reinforced: its concrete would crush first, so its bending strength is "
            "overstated. Use less steel or a larger section."
        )
    if rating and inputs.planted_depth is None:
        yield "The IS 785 class takes the height as the overall length. Enter the Planted depth."
    if inputs.losses and inputs.cost_premium and design.costs and design.costs.implied_beta is None:
        yield "The cost premium exceeds the present value of certain failure, so it implies no β. Lower it."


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
            "cracking holds the principal tension under 0.24√fcu in MPa, or 2.89√fcu in psi."
        )
        yield Format(digits=3, measure=measures.SMALL_LENGTH).wording(
            0.6,
            "The tip deflection is ∫M·a/(EI) da, uncracked and of first order. Stability is the buckling of the "
            "tapered cantilever about its weaker axis, under V and its own weight. Bending and shear follow CP 110, "
            "second-hand, without partial factors; the ultimate load has them, and acts {} below the top.",
        )
    yield (
        "Each β is by FORM, with independent variables, and the governing one is checked by sampling. A normal "
        "modulus or strength caps β at 1/COV, where it would reach zero."
    )
    if inputs.losses:
        yield "The expected cost adds each loss times its worst station's annual pf times the present-value factor."
