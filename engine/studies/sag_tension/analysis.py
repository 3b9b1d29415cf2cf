"""Strings the wire, then solves each weather."""

from __future__ import annotations

import numpy as np

from engine.basics.errors import UserError
from engine.basics.units import si
from engine.forms.wire import resolve_wire
from engine.mechanics.weather.loads import Weather, WireLoad
from engine.mechanics.wires.sag_tension import Span
from engine.mechanics.wires.stress_strain import stacked
from engine.reporting.progress import Progress, Work
from engine.reporting.report import Report
from engine.studies.sag_tension.inputs import StudyInputs
from engine.studies.sag_tension.report import Solution, build_report


def run(inputs: StudyInputs) -> Work[Report]:
    yield Progress(0.0, "Stringing the wire")
    named = resolve_wire(inputs.conductor)
    span = Span(named.wire, inputs.design_span, inputs.rise)
    stretch = inputs.weather_named(inputs.stretch_weather).weather() if inputs.stretch_weather else None
    limiting = stacked([inputs.weather_named(limit.weather).weather() for limit in inputs.limits])
    allowed = np.array([limit.force(float(named.wire.rated_strength)) for limit in inputs.limits])
    is_final = np.array([limit.condition == "final" for limit in inputs.limits])
    lengths = span.length_for(limiting, allowed, is_final, inputs.tension_basis, stretch)
    if np.isnan(lengths).any():
        raise UserError(
            f"limits, row {np.argmax(np.isnan(lengths)) + 1}: The wire's stress-strain curve never reaches this "
            "tension."
        )
    # The longest of the lengths is the shortest that meets every limit.
    unstressed = float(lengths.max())
    yield Progress(0.6, "Solving each weather")
    sets, by_creep = span.permanent_sets(unstressed, stretch)
    weathers = stacked([case.weather() for case in inputs.weathers])
    initial, final = (span.solve(unstressed, weathers, state) for state in (None, sets))
    if (is_lost := np.isnan(initial.horizontal + final.horizontal)).any():
        raise UserError(
            f"weathers, row {np.argmax(is_lost) + 1}: The load is so far past breaking that no sag can carry it."
        )
    reached = [span.tension_on(inputs.tension_basis, span.solve(unstressed, limiting, state)) for state in (None, sets)]
    temperatures = np.array(inputs.stringing_temperatures or si(np.arange(0.0, 121, 10), "degF"))
    return build_report(
        Solution(
            inputs,
            named,
            span,
            unstressed,
            governing=int(np.argmax(lengths)),
            allowed=allowed,
            reached=np.where(is_final, reached[1], reached[0]),
            by_creep=bool(by_creep),
            loads=WireLoad.of(named.wire, weathers),
            initial=initial,
            final=final,
            temperatures=temperatures,
            stringing=tuple(span.solve(unstressed, Weather(temperatures), state) for state in (None, sets)),
        )
    )
