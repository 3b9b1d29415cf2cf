"""Strings the wire, then solves each weather. Lengths are in m, forces in N and temperatures in K."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from types import MappingProxyType

import numpy as np

from engine.basics.arrays import Array, Numbers
from engine.basics.errors import UserError
from engine.basics.stepping import Solving, Stage
from engine.basics.units import si
from engine.forms.wire import resolve_wire
from engine.mechanics.weather.loads import Weather, WireLoad
from engine.mechanics.wires.catalogue import NamedWire
from engine.mechanics.wires.catenary import Catenary
from engine.mechanics.wires.sag_tension import Span
from engine.mechanics.wires.stress_strain import stacked
from engine.studies.sag_tension.inputs import StudyInputs

STATIONS = np.linspace(0, 1, 41)  # The points of a profile, as shares of the span.


@dataclass(frozen=True, kw_only=True)
class Results:
    named: NamedWire
    span: float  # The one span, or the ruling span.
    unstressed: float  # The wire's length at 70 °F.
    governing: int  # Which limit.
    allowed: Array  # For each limit, as is the next.
    reached: Array
    by_creep: bool  # Or else the stretch weather gives the permanent set.
    sags: Mapping[str, Array]  # Two rows for each weather: initial, then final.
    profiles: Mapping[int, Array]  # For the rows of most and least sag, the drop below the chord at each station.
    temperatures: Array
    bare_tensions: Array  # Horizontal. This and the next are by condition and temperature.
    bare_sags: Array
    stringing_spans: Array
    stringing_sags: Array  # Initial, by span and temperature.


def solve(inputs: StudyInputs) -> Solving[Results]:
    yield Stage(0.0, "Stringing the wire")
    named = resolve_wire(inputs.conductor)
    span = Span(named.wire, length=inputs.design_span, rise=inputs.rise)
    stretch = inputs.weather_named(inputs.stretch_weather).weather() if inputs.stretch_weather else None
    limiting = stacked([inputs.weather_named(limit.weather).weather() for limit in inputs.limits])
    allowed = np.array([limit.force(float(named.wire.rated_strength)) for limit in inputs.limits])
    is_final = np.array([limit.condition == "final" for limit in inputs.limits])
    lengths = span.length_for(limiting, allowed, is_final, basis=inputs.tension_basis, stretch=stretch)
    if np.isnan(lengths).any():
        raise UserError(
            f"limits, row {np.argmax(np.isnan(lengths)) + 1}: The wire's stress-strain curve never reaches this "
            "tension."
        )
    # The longest of the lengths is the shortest that meets every limit.
    unstressed = float(lengths.max())
    yield Stage(0.6, "Solving each weather")
    sets, by_creep = span.permanent_sets(unstressed, stretch)
    weathers = stacked([case.weather() for case in inputs.weathers])
    initial, final = (span.solve(unstressed, weathers, state) for state in (None, sets))
    if (is_lost := np.isnan(initial.horizontal + final.horizontal)).any():
        raise UserError(
            f"weathers, row {np.argmax(is_lost) + 1}: The load is so far past breaking that no sag can carry it."
        )
    reached = [span.tension_on(inputs.tension_basis, span.solve(unstressed, limiting, state)) for state in (None, sets)]
    temperatures = np.array(inputs.stringing_temperatures or si(np.arange(0.0, 121, 10), "degF"))
    bare = [span.solve(unstressed, Weather(temperatures), state) for state in (None, sets)]
    # Every span of a section has the same horizontal tension.
    spans = np.unique(inputs.spans or inputs.design_span)
    loads = WireLoad.of(named.wire, weathers)
    sags = _sags(inputs, span, loads, (initial, final))
    drops = [wire.below_chord(STATIONS[:, None] * wire.span) * np.cos(loads.swing) for wire in (initial, final)]
    extremes = int(np.argmax(sags["vertical_sag"])), 2 * int(np.argmin(sags["vertical_sag"][::2]))
    return Results(
        named=named,
        span=inputs.design_span,
        unstressed=unstressed,
        governing=int(np.argmax(lengths)),
        allowed=allowed,
        reached=np.where(is_final, reached[1], reached[0]),
        by_creep=bool(by_creep),
        sags=MappingProxyType(sags),
        profiles=MappingProxyType({row: drops[row % 2][:, row // 2] for row in extremes}),
        temperatures=temperatures,
        bare_tensions=np.array([wire.horizontal for wire in bare]),
        bare_sags=np.array([wire.sag for wire in bare]),
        stringing_spans=spans,
        stringing_sags=np.asarray(replace(bare[0], span=spans[:, None]).sag),
    )


def _sags(inputs: StudyInputs, span: Span, loads: WireLoad, conditions: tuple[Catenary, Catenary]) -> dict[str, Array]:
    def paired(measure: Callable[[Catenary], Numbers]) -> Array:
        return np.column_stack([measure(wire) for wire in conditions]).ravel()

    sags, swing = paired(lambda wire: wire.sag), np.repeat(loads.swing, 2)
    support, in_plane = paired(lambda wire: wire.support_tension), sags
    # A section's spans are level and share one horizontal tension, so the longest hangs lowest.
    if inputs.spans and (longest := max(inputs.spans)) > inputs.design_span:
        in_plane = paired(lambda wire: replace(wire, span=longest).sag)
    return {
        "sag": sags,
        "horizontal_tension": paired(lambda wire: span.tension_on("horizontal", wire)),
        "average_tension": paired(lambda wire: wire.average_tension),
        "support_tension": support,
        "rated_share": support / span.wire.rated_strength,
        "vertical_sag": sags * np.cos(swing),
        "blowout": sags * np.sin(swing),
        "swing": np.degrees(swing),
        "clearance": (inputs.attachment_height or np.nan) - in_plane * np.cos(swing),
        "load": np.repeat(loads.resultant, 2),
    }
