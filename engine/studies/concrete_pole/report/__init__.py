"""Words the results of `concrete-pole`."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np
from scipy import special

from engine.basics.errors import listed
from engine.basics.units import System
from engine.mechanics.concrete.standard import Rating, rate
from engine.models.sampling.report import convergence_chart, history_series
from engine.models.sampling.solve import History, disagrees
from engine.reporting import measures
from engine.reporting.formats import Format, Prose, Wording, worded
from engine.reporting.measures import SHOWN_FORCE, SHOWN_LENGTH, SHOWN_PRESSURE
from engine.reporting.report import Report, Value
from engine.studies.concrete_pole.report import charts, tables
from engine.studies.concrete_pole.report.charts import INDEX, MONEY
from engine.studies.concrete_pole.solve.results import Design, cheapest, implied_beta
from engine.studies.concrete_pole.solve.search import REACH
from engine.studies.concrete_pole.solve.states import design_wind_factor, pressures

CHANCE, LOAD = Format("scientific", 2), Format("significant", 3, measures.LARGE_FORCE)


def build_report(design: Design, options: list[Design], check: History | None) -> Report:
    inputs, worst = design.inputs, design.governing
    rating = _rating(design)
    estimate = check.estimates[-1] if check else None
    sampled = f"sampled: {CHANCE.text(estimate.probability)}" if estimate else ""
    span = "a year" if inputs.period == 1 else f"{inputs.period:g} years"
    values = (
        Value("beta", "Lowest β", worst.beta, INDEX, worst.name),
        Value("pf", f"Its pf in {span}", float(special.ndtr(-worst.beta)), CHANCE, sampled),
        Value("limit_state", "Governing state", worst.name if worst.beta < math.inf else None, headline=False),
        Value(
            "station",
            "Critical station",
            worst.stations[worst.worst] if worst.beta < math.inf else None,
            headline=False,
        ),
        Value("sampled_pf", "Sampled pf", estimate.probability if estimate else None, headline=False),
        Value(
            "ultimate_load",
            "Ultimate load",
            rating.ultimate_load if rating else None,
            LOAD,
            _class_words(rating),
            bool(rating),
        ),
        Value("pole_class", "IS 785 class", rating.pole_class if rating else None, headline=False),
        Value("expected_cost", "Expected cost", design.expected_cost, MONEY, headline=bool(inputs.losses)),
        Value(
            "implied_beta",
            "β that the premium implies",
            implied_beta(inputs) if inputs.losses else None,
            INDEX,
            headline=bool(inputs.losses and inputs.cost_premium),
        ),
    )
    cautions = list(_input_warnings(design, rating))
    pictures = [charts.profile_chart(design), *(charts.sweep_charts(design, options) if options else ())]
    if check:
        pictures.append(
            convergence_chart(history_series(check)[:1], note="The check of the governing state, with its 95% band.")
        )
    return Report(
        summary=Wording.of(lambda system: _summary(design, options, system)),
        values=values,
        tables=(
            tables.critical_table(design),
            tables.driver_table(design),
            tables.bounds_table(design),
            *([tables.rules_table(rating)] if rating else ()),
            *([tables.cost_table(design)] if inputs.losses else ()),
            tables.reliability_table(design),
            *(tables.sweep_tables(design, options) if options else ()),
        ),
        charts=tuple(chart for chart in pictures if chart.series),
        warnings=(*_result_warnings(design, options, check, rating), *cautions, *_option_warnings(options, cautions)),
        method=tuple(_method(design)),
        converged=not any(math.isnan(item.governing.beta) for item in (design, *options)),
        seed=inputs.seed if estimate else None,
        samples=estimate.samples if estimate else None,
    )


def _rating(design: Design) -> Rating | None:
    inputs = design.inputs
    if not inputs.cover or inputs.is_published:
        return None
    return rate(design.pole, inputs.height + (inputs.planted_depth or 0.0), design_wind_factor(inputs))


def _option_warnings(options: list[Design], own: list[Prose]) -> Iterator[str]:
    """What an option would be told if it were run alone, and the pole as entered is not."""
    rows: dict[str, list[str]] = {}
    for number, option in enumerate(options, 1):
        for warning in _input_warnings(option, _rating(option)):
            if isinstance(warning, str) and warning not in own:
                rows.setdefault(warning, []).append(str(number))
    for sentence, numbers in rows.items():
        yield f"Sweep, row {', '.join(numbers)}: {sentence}"


def _class_words(rating: Rating | None) -> str:
    return f"IS 785 class {rating.pole_class}" if rating and rating.pole_class else "no IS 785 class"


def _summary(design: Design, options: list[Design], system: System) -> str:
    worst, target = design.governing, design.inputs.target_beta
    if math.isnan(worst.beta):
        return f"FORM did not converge for {worst.name}, so the lowest β is not known."
    where = (
        ""
        if worst.state.is_whole_pole
        else f", {SHOWN_LENGTH.amount(worst.stations[worst.worst], system)} below the top"
    )
    if math.isinf(worst.beta):
        text = (
            f"No failure region was found out to β = {REACH:g}."
            if worst.beta > 0
            else f"The pole is certain to fail in {worst.name}{where}."
        )
    else:
        text = f"The lowest β is {INDEX.text(worst.beta)}, for {worst.name}{where}."
    if target is not None:
        text += f" That {'meets' if worst.beta >= target else 'misses'} the target of {target:g}."
    if (rating := _rating(design)) and "no" in tables.rules_table(rating).columns["met"]:
        text += " A rule of IS 785 is not met."
    if best := cheapest(options):
        heading = charts.value_heading(design.inputs)
        text += f" {worded(heading.label, system)} is cheapest at {heading.format.amount(best.value, system)}"
        if target is not None and (safe := cheapest(options, target)) is not best:
            text += (
                f", or {heading.format.amount(safe.value, system)} to meet the target"
                if safe
                else "; no value meets the target"
            )
        text += "."
    return "Not for design. " * design.inputs.is_published + text


def _result_warnings(
    design: Design, options: list[Design], check: History | None, rating: Rating | None
) -> Iterator[str]:
    if design.inputs.is_published:
        yield (
            "The published formulation is not for design. It takes a twelfth of the wind on the wires, and its "
            "torsion, deflection and buckling are wrong. Use the corrected mechanics."
        )
    if lost := {name for item in (design, *options) for name, row in item.profiles.items() if math.isnan(row.beta)}:
        yield f"FORM did not converge for {listed(sorted(lost))} at some stations, which are left empty."
    if check and disagrees(float(special.ndtr(-design.governing.beta)), check.estimates[-1]):
        yield (
            f"A check by sampling gives a pf of {CHANCE.text(check.estimates[-1].probability)}, so FORM is only rough "
            "here."
        )
    if rating and "no" in (rules := tables.rules_table(rating).columns)["met"]:
        broken = [rule for rule, met in zip(rules["rule"], rules["met"], strict=True) if met == "no"]
        yield f"A rule of IS 785 is not met: {'; '.join(broken)}."
    best, values = cheapest(options), [option.value or 0.0 for option in options]
    if best and len(options) > 1 and best.value in (min(values), max(values)):
        yield "The cheapest value is at an end of the sweep, so a cheaper one may lie beyond it."


def _input_warnings(design: Design, rating: Rating | None) -> Iterator[Prose]:
    inputs, (top, _, on_wires) = design.inputs, pressures(design.inputs)
    stations = np.array(inputs.station_list())
    has_joint = (
        not 0 < inputs.solid < inputs.height or ((stations > inputs.solid) & (stations < inputs.solid + 0.1)).any()
    )
    if stations[-1] < 0.999 * inputs.height or not has_joint:
        yield "The stations miss the base or the section just below the solid part, where β is often lowest."
    if not inputs.is_published and inputs.wire_count and inputs.load_case != "absent" and on_wires < top / 3:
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
    if inputs.losses and inputs.cost_premium and implied_beta(inputs) is None:
        yield "The cost premium exceeds the present value of certain failure, so it implies no β."


def _method(design: Design) -> Iterator[Prose]:
    inputs, pole = design.inputs, design.pole
    yield Wording.of(
        lambda system: (
            "The mean pressures on the pole's top, its base and the wires are "
            f"{listed(SHOWN_PRESSURE.amount(value, system) for value in pressures(inputs))}. At the top act "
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
            "tapered "
            "cantilever about its weaker axis, under V and its own weight. Bending and shear follow CP 110, "
            "second-hand, "
            "without partial factors; the ultimate load has them, and acts 600 mm below the top."
        )
    yield (
        "Each β is by FORM, with independent variables, and the governing one is checked by sampling. A normal "
        "modulus or strength caps β at 1/COV, where it would reach zero."
    )
    if inputs.losses:
        yield "The expected cost adds each loss times its worst station's annual pf times the present-value factor."
