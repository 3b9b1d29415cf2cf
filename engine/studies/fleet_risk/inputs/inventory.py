"""The layout of a pole inventory."""

from __future__ import annotations

from dataclasses import replace

from engine.fields.base import Date, Field, Flag, Text
from engine.fields.numbers import Number, Quantity
from engine.forms import risk as shared
from engine.forms.costs import cost_field
from engine.forms.wire import span_field
from engine.reporting import measures
from engine.tables.layout import Column, Layout

MOST_POLES = 2_000_000
MAP_KEYS = ("longitude", "latitude", "x", "y")


def _needed(field: Field, aliases: str) -> Column:
    return Column(replace(field, aliases=tuple(aliases.split(", "))))


def _optional(field: Field, aliases: str) -> Column:
    return replace(_needed(field, aliases), required=False, may_be_blank=True)


def _degrees(label: str, limit: float) -> Number:
    return Number(label, "For the map.", at_least=-limit, at_most=limit, suffix="degrees")


def _grid(label: str) -> Number:
    return Number(label, "Or map coordinates, both in one unit.", at_least=-1e9, at_most=1e9)


INVENTORY = Layout(
    "Pole inventory",
    {
        "pole_id": _needed(
            Text("Pole ID", "Names the pole in the results."),
            "id, pole, pole number, pole no, pole tag, tag, asset id, asset, structure id, structure, facility id, "
            "structure number, asset number, name",
        ),
        "species": _needed(
            Text("Species", "Such as Southern pine or Douglas-fir, or a code such as SP, DF or WRC."),
            "wood species, wood, wood type, timber",
        ),
        "length": _optional(
            Quantity("Length", "Overall, unless it is joined to the class.", measure=measures.LENGTH, above=0),
            "pole length, height, pole height",
        ),
        "class": _needed(
            Text("Class", "The ANSI O5.1 class. 45/4 or 45-4 gives the length in ft too."),
            "pole class, length class, height class, size, pole size, ht class, length and class",
        ),
        "age": _optional(shared.age_field("Age", "Or give the year installed."), "pole age, years in service"),
        "installed": _optional(
            Date("Installed", "The year or date, in place of the age."),
            "year installed, install year, installed year, installation year, install date, date installed, "
            "installation date, year set, year, vintage",
        ),
        "span": _needed(
            span_field("Span", "The mean of the spans on its two sides."), "span length, wind span, average span"
        ),
        "framing": _needed(
            Text("Framing", "The name of one of the framings."), "framing type, configuration, construction, assembly"
        ),
        "line_angle": _optional(shared.LINE_ANGLE, "angle, deflection angle, deflection"),
        "dead_end": _optional(shared.DEAD_END, "deadend"),
        "guyed": _optional(
            Flag("Guyed", "A guyed pole is set aside.", yes_words=("guyed", "guy"), no_words=("unguyed",)),
            "guy, guys, is guyed, guy count, guying, guy wire, guy wires, anchors, stayed",
        ),
        "remaining_strength": _optional(
            shared.REMAINING_STRENGTH, "strength remaining, residual strength, remaining, strength left, rsm"
        ),
        "inspected_age": _optional(
            shared.age_field("Age when inspected", "When it was last found sound. Empty is today."),
            "age at inspection, age at last inspection, inspection age",
        ),
        "inspected": _optional(
            Date("Last inspected", "Or the year or date of that inspection."),
            "last inspection, inspection date, inspection year, year inspected, date inspected, last inspection date",
        ),
        "consequence": _optional(
            cost_field("Consequence", "What this pole's failure would cost.", above=None, at_least=0),
            "consequence cost, failure cost, cost of failure",
        ),
        "group": _optional(Text("Group", "Chooses its decay, and has a row of totals."), "population, cohort, region"),
        "latitude": _optional(_degrees("Latitude", 90), "lat, gps lat, gps latitude"),
        "longitude": _optional(_degrees("Longitude", 180), "lon, long, lng, gps lon, gps long, gps longitude"),
        "x": _optional(_grid("X"), "easting, x coordinate, x coord"),
        "y": _optional(_grid("Y"), "northing, y coordinate, y coord"),
    },
    most_rows=MOST_POLES,
    keeps_bad_rows=True,
)
