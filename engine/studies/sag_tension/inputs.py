"""Inputs, presets and sketch of `sag-tension`."""

from __future__ import annotations

from dataclasses import replace
from typing import Annotated, Any

import numpy as np

from engine.basics.errors import FieldError
from engine.fields.base import Choice
from engine.fields.numbers import Number, NumberList, Quantity
from engine.forms.wire import OwnWire, WeatherCase, resolve_wire, span_field, temperature_field, wire_field
from engine.inputs.model import Inputs, Preset, Rows
from engine.inputs.named import NameOf, match_name, names_in
from engine.mechanics.weather.nesc import DISTRICT_NAMES, DISTRICTS
from engine.mechanics.wires.catenary import ruling_span
from engine.mechanics.wires.sag_tension import Span
from engine.reporting import measures
from engine.reporting.sketch import Caption, Shape, Sketch

_SPAN, _LIMITS, _CLEARANCE = "Wire and span", "Tension limits", "Clearance"
_WEATHER = NameOf("Weather", "One of the weathers above.", names=names_in("weathers"))


class Limit(Inputs):
    weather: Annotated[str, _WEATHER]
    condition: Annotated[
        str,
        Choice(
            "Condition",
            "Initial is as strung. Final is after creep or a heavy load.",
            options={"initial": "Initial", "final": "Final"},
        ),
    ]
    fraction: Annotated[
        float | None,
        Number(
            "Fraction of rated", "The limit as a fraction of the rated strength.", above=0, at_most=1, fraction=True
        ),
    ] = None
    tension: Annotated[
        float | None, Quantity("Or tension", "The limit as a force.", measure=measures.FORCE, above=0)
    ] = None

    def check(self) -> None:
        if (self.fraction is None) == (self.tension is None):
            raise FieldError("Give a fraction or a tension, and not both.", "fraction")

    def force(self, rated_strength: float) -> float:
        """The limit in N."""
        if self.tension is not None:
            return self.tension
        assert self.fraction is not None
        return self.fraction * rated_strength


class StudyInputs(Inputs):
    conductor: Annotated[str | OwnWire, wire_field("Conductor", "From the catalogue, or your own.", group=_SPAN)]
    span: Annotated[
        float | None,
        span_field(
            "Span",
            "The horizontal length, or the ruling span of a section.",
            group=_SPAN,
            blank="Ruling span",
        ),
    ] = None
    rise: Annotated[
        float,
        span_field("Rise", "How much higher the far support is. 0 is level.", at_least=-2000, group=_SPAN, more=True),
    ] = 0
    spans: Annotated[
        tuple[float, ...] | None,
        NumberList(
            "Spans of the section",
            "For the stringing table. With Span left empty, their ruling span is used.",
            item=span_field("Span", ""),
            most=200,
            keeps_order=True,
            group=_SPAN,
            blank="One span",
            more=True,
        ),
    ] = None
    attachment_height: Annotated[
        float | None,
        span_field(
            "Attachment height",
            "Above the ground at each support. The ground between is taken as even.",
            at_most=500,
            group=_CLEARANCE,
            blank="Not checked",
        ),
    ] = None
    required_clearance: Annotated[
        float | None,
        span_field(
            "Required clearance",
            "The least height of the wire above the ground. The result says whether it is met.",
            at_least=0,
            at_most=500,
            group=_CLEARANCE,
            blank="None",
        ),
    ] = None
    weathers: Annotated[
        tuple[WeatherCase, ...],
        Rows(
            "Weathers",
            "Presets has each NESC district's. Set Hot to the most that your wire runs at.",
            model=WeatherCase,
            most=1000,
            unique="name",
        ),
    ]
    limits: Annotated[
        tuple[Limit, ...],
        Rows("Limits", "The wire is strung as tight as all of these allow.", model=Limit, most=50, group=_LIMITS),
    ]
    tension_basis: Annotated[
        str,
        Choice(
            "Limits apply to",
            "Tension is highest at the supports and lowest at the bottom of the sag.",
            options={"support": "Support tension", "average": "Average tension", "horizontal": "Horizontal tension"},
            more=True,
            group=_LIMITS,
        ),
    ] = "support"
    stretch_weather: Annotated[
        str | None,
        replace(
            _WEATHER,
            label="Stretched by",
            help="The heavy load that may stretch the wire for good.",
            group=_LIMITS,
            blank="Creep alone",
        ),
    ] = None
    stringing_temperatures: Annotated[
        tuple[float, ...] | None,
        NumberList(
            "Stringing temperatures",
            "The rows of the stringing table.",
            item=temperature_field("Temperature", ""),
            most=100,
            group="Stringing",
            blank="0 to 120 °F (-18 to 49 °C)",
            more=True,
        ),
    ] = None

    @property
    def design_span(self) -> float:
        if self.span is not None:
            return self.span
        assert self.spans is not None
        return ruling_span(self.spans)

    def weather_named(self, name: str, *path: str | int) -> WeatherCase:
        cases = {case.name: case for case in self.weathers}
        return cases[match_name(name, cases, "one of the weathers", *path)]

    def check(self) -> None:
        if self.span is None and self.spans is None:
            raise FieldError("Enter a span, or under More the spans of a section.", "span")
        if self.rise and self.spans:
            raise FieldError("A section's spans are taken as level. Use one span for an inclined one.", "rise")
        if abs(self.rise) > self.design_span:
            raise FieldError("The rise is more than the span.", "rise")
        if self.required_clearance is not None and self.required_clearance >= (self.attachment_height or 0):
            raise FieldError("The attachment height must be above the required clearance.", "attachment_height")
        if self.stretch_weather:
            self.weather_named(self.stretch_weather, "stretch_weather")
        span = Span(resolve_wire(self.conductor).wire, length=self.design_span, rise=self.rise)
        for position, limit in enumerate(self.limits):
            weather = self.weather_named(limit.weather, "limits", position, "weather").weather()
            share = limit.force(float(span.wire.rated_strength)) / span.wire.rated_strength
            least = span.least_tension(weather, self.tension_basis) / span.wire.rated_strength
            path = ("limits", position, "fraction" if limit.tension is None else "tension")
            if share > 1:
                raise FieldError(f"This is {share:.0%} of the wire's rated strength.", *path)
            if share <= least:
                message = (
                    f"No length of wire meets this limit: in this span and weather it carries at least {least:.1%} of "
                    "its rated strength."
                )
                raise FieldError(message, *path)


def _district_preset(district: str) -> Preset:
    ice, wind, temperature, constant = DISTRICTS[district]
    loaded, cold = f"NESC {district}", "Cold"
    bare = {cold: temperature, "Everyday": 60, "Warm": 120, "Hot": 212}
    weathers: list[dict[str, Any]] = [
        {
            "name": loaded,
            "temperature": f"{temperature} degF",
            "ice": f"{ice} in",
            "wind_pressure": f"{wind} psf",
            "constant": f"{constant} lbf/ft",
        },
        *([{"name": "Iced", "temperature": "32 degF", "ice": f"{ice} in"}] if ice else []),
        *({"name": name, "temperature": f"{degrees} degF"} for name, degrees in bare.items()),
        {"name": "Blowout", "temperature": "60 degF", "wind_pressure": "6 psf"},
    ]
    limits = [
        {"weather": weather, "condition": condition, "fraction": fraction}
        for weather, condition, fraction in ((loaded, "initial", 0.6), (cold, "initial", 0.35), (cold, "final", 0.25))
    ]
    return Preset(
        f"NESC {district} district, limits 60/35/25%",
        {"weathers": weathers, "limits": limits, "stretch_weather": loaded},
    )


PRESETS = tuple(map(_district_preset, DISTRICT_NAMES))
STARTING_INPUTS = PRESETS[0].inputs


def sketches(inputs: StudyInputs) -> tuple[Sketch, ...]:
    """The sag is only a gesture here: the real one needs a run. So no clearance is drawn."""
    lengths = inputs.spans or (inputs.design_span,)
    height, stations = inputs.attachment_height or max(lengths) / 12, np.r_[0.0, np.cumsum(lengths)]
    ground = stations / stations[-1] * inputs.rise
    shapes = [Shape("ground", ((0, 0), (stations[-1], inputs.rise)))]
    shapes += [Shape("member", ((x, y), (x, y + height))) for x, y in zip(stations, ground, strict=True)]
    captions = (
        [Caption((0, height / 2), measures.BRIEF_LENGTH.wording(height), "left")] if inputs.attachment_height else []
    )
    share = np.linspace(0, 1, 21)
    for start, length in zip(stations, lengths, strict=False):
        drop = height * (length / max(lengths)) ** 2 * share * (1 - share)
        points = zip(start + share * length, height + share * inputs.rise - drop, strict=True)
        shapes.append(Shape("wire", tuple(points)))
        captions.append(Caption((start + length / 2, inputs.rise / 2), measures.BRIEF_LENGTH.wording(length), "below"))
    return (Sketch("Profile, not to scale", tuple(shapes), tuple(captions), to_scale=False),)
