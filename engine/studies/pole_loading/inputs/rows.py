"""The rows of the tables that say what stands on and around the pole."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Annotated, Any

from engine.basics.errors import FieldError
from engine.fields.base import Choice, Text, among
from engine.fields.numbers import Quantity
from engine.forms import framing
from engine.forms.compass import bearing_field
from engine.forms.strand import (
    OwnStrand,
    OwnWireOrCable,
    as_guy_strand,
    resolve_strand,
    strand_field,
    wire_or_cable_field,
)
from engine.forms.wire import resolve_wire, span_field, temperature_field
from engine.inputs.model import Inputs, fields_of
from engine.inputs.named import NameOf, names_in
from engine.mechanics.poles.equipment import equipment_catalogue
from engine.mechanics.structures.assembly import Anchor, Fitting, Guy, LineSpan, PointLoad, StrungWire
from engine.mechanics.weather.loads import SIXTY_FAHRENHEIT
from engine.reporting import measures

LONGEST_NAME = 60
_WIRE, _ITEM = fields_of(framing.HungWire), fields_of(framing.Equipment)


def name_field(help_text: str, **options: Any) -> Text:
    return Text("Name", help_text, longest=LONGEST_NAME, **options)


def _length(label: str, help_text: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, measure=measures.LENGTH, **options)


def _height(help_text: str) -> Quantity:
    return _length("Height", help_text, at_least=0.1, at_most=210)


def _force(label: str, help_text: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, measure=measures.FORCE, **{"at_least": -1e7, "at_most": 1e7, **options})


_ARM = replace(_ITEM["offset"], help="From the pole's centre, along the bearing.")
CONDUCTOR = wire_or_cable_field("Conductor", "From the catalogue, a telecom cable, or your own.", aliases=("wire",))
TENSION = _force("Tension", "Horizontal, in one wire.", at_least=None, above=0)
TENSION_IS = Choice(
    "Tension is",
    "Everyday is the bare wire's, at 60 °F (16 °C) unless you give a temperature, and rises with ice and wind. "
    "Loaded is used as it stands in every load case, before the load factor.",
    options={"everyday": "Everyday", "loaded": "Loaded"},
)
LEAD = _length("Lead", "Level distance from the pole's face to the anchor.", at_least=0.1, at_most=1000)
ANCHOR_STRENGTH = _force(
    "Strength", "The least of the anchor's holding power and its rod's strength.", at_least=100, at_most=1e8
)
STRAND = strand_field("Strand", "From the catalogue, or your own.")


class SpanRow(Inputs):
    name: Annotated[str, name_field("Wires refer to the span by this name.")]
    bearing: Annotated[float, bearing_field("Bearing", "From this pole to the next.", aliases=("direction",))]
    length: Annotated[float, span_field("Length", "Level distance to the next pole.")]
    rise: Annotated[
        float,
        _length(
            "Rise",
            "How much higher the wires are at the next pole. Negative is lower.",
            at_least=-2000,
            at_most=2000,
            more=True,
        ),
    ] = 0
    ruling_span: Annotated[
        float | None,
        span_field(
            "Ruling span", "Everyday tensions change with the weather as on this span.", blank="Its own", more=True
        ),
    ] = None

    def check(self) -> None:
        if abs(self.rise) > self.length:
            raise FieldError("This is more than the span's length.", "rise")

    def part(self) -> LineSpan:
        return LineSpan(
            bearing=math.radians(self.bearing), length=self.length, rise=self.rise, ruling_span=self.ruling_span
        )


class WireRow(Inputs):
    span: Annotated[str, NameOf("Span", "The span that it hangs in.", names=names_in("spans"))]
    runs_to: Annotated[
        str | None,
        NameOf(
            "Runs on to",
            "A wire that runs through the pole is entered once, with its other span here. It has the same tension "
            "there, and stays on the same side of the line.",
            names=names_in("spans"),
            blank="Ends here",
        ),
    ] = None
    conductor: Annotated[str | OwnWireOrCable, CONDUCTOR]
    height: Annotated[float, _height("Above the ground at the pole. On a pin it may be above the top.")]
    offset: Annotated[
        float, replace(_WIRE["offset"], help="From the pole's centre, to the right as you look along its first span.")
    ] = 0
    tension: Annotated[float, TENSION]
    tension_is: Annotated[str, TENSION_IS] = "everyday"
    temperature: Annotated[
        float | None,
        replace(
            temperature_field(
                "Temperature", "At which the bare wire has its everyday tension. Empty is 60 °F (16 °C)."
            ),
            when=among("tension_is", "everyday"),
            blank="Standard",
            more=True,
        ),
    ] = None
    owner: Annotated[
        str | None,
        Text(
            "Owner",
            'Whose it is, such as "Proposed fibre". The results total the moment of each owner\'s wires.',
            longest=LONGEST_NAME,
            more=True,
        ),
    ] = None

    def check(self) -> None:
        if self.tension >= resolve_wire(self.conductor).wire.rated_strength:
            raise FieldError("This tension would break the wire.", "tension")
        if self.tension_is == "loaded" and self.temperature is not None:
            raise FieldError(
                "A loaded tension holds at every temperature. Clear this, or choose Everyday.", "temperature"
            )
        if self.tension_is == "everyday" and not (isinstance(self.conductor, str) or self.conductor.can_stretch):
            message = "An everyday tension needs the messenger that takes it. Choose one, or give a loaded tension."
            raise FieldError(message, "conductor", "messenger")

    def parts(self, spans: tuple[int, ...]) -> list[StrungWire]:
        """One for each span that it hangs in. What is on the right going one way is on the left going the other."""
        wire = resolve_wire(self.conductor).wire
        temperature = None if self.tension_is == "loaded" else self.temperature or SIXTY_FAHRENHEIT
        return [
            StrungWire(
                span=span, wire=wire, height=self.height, offset=offset, tension=self.tension, temperature=temperature
            )
            for span, offset in zip(spans, (self.offset, -self.offset), strict=False)
        ]


class EquipmentRow(Inputs):
    item: Annotated[
        str | None,
        Choice(
            "Usual item",
            "Gives an illustrative offset, wind area and weight, wherever you leave them empty.",
            options={name: name for name in equipment_catalogue()},
            blank="My own",
        ),
    ] = None
    name: Annotated[str, name_field("Labels it in the results. Left empty, it is the usual item's.")] = ""
    height: Annotated[float, _height("Of its centre, above the ground.")]
    bearing: Annotated[float, bearing_field("Bearing", "The side of the pole that it is on.")] = 0
    offset: Annotated[float | None, replace(_ARM, blank="Usual")] = None
    wind_area: Annotated[
        float | None,
        replace(_ITEM["wind_area"], help="Times any force coefficient. It is the same from every side.", blank="Usual"),
    ] = None
    weight: Annotated[float | None, replace(_ITEM["weight"], blank="Usual")] = None

    def check(self) -> None:
        if self.item is None and self.wind_area is None and self.weight is None:
            raise FieldError("Enter its wind area and weight, or choose a usual item.", "wind_area")

    @property
    def is_illustrative(self) -> bool:
        """Whether it takes a figure that has no source from the catalogue."""
        usual = equipment_catalogue().get(self.item or "")
        if usual is None or usual.source:
            return False
        return self.wind_area is None or self.weight is None or (self.offset is None and usual.offset > 0)

    def part(self) -> Fitting:
        usual = equipment_catalogue().get(self.item or "")
        area, weight, offset = (usual.wind_area, usual.weight, usual.offset) if usual else (0.0, 0.0, 0.0)
        return Fitting(
            height=self.height,
            bearing=math.radians(self.bearing),
            offset=offset if self.offset is None else self.offset,
            wind_area=area if self.wind_area is None else self.wind_area,
            weight=weight if self.weight is None else self.weight,
        )


class AnchorRow(Inputs):
    name: Annotated[str, name_field("Guys refer to the anchor by this name.")]
    bearing: Annotated[float, bearing_field("Bearing", "From the pole to the anchor.", aliases=("direction",))]
    lead: Annotated[float, LEAD]
    strength: Annotated[float, ANCHOR_STRENGTH]
    height: Annotated[
        float,
        _length(
            "Height",
            "Above the ground at the pole: negative downhill, or where a span guy meets the next pole.",
            at_least=-200,
            at_most=200,
            more=True,
        ),
    ] = 0

    def part(self) -> Anchor:
        return Anchor(bearing=math.radians(self.bearing), lead=self.lead, height=self.height, strength=self.strength)


class GuyRow(Inputs):
    name: Annotated[str, name_field("Labels it in the results. Left empty, the guys are numbered.")] = ""
    anchor: Annotated[str, NameOf("Anchor", "The anchor that it runs to.", names=names_in("anchors"))]
    height: Annotated[float, _height("Where it leaves the pole, above the ground.")]
    strand: Annotated[str | OwnStrand, STRAND]
    pretension: Annotated[
        float, _force("Pretension", "Its tension with the pole upright and unloaded.", at_least=0, more=True)
    ] = 0

    def check(self) -> None:
        if self.pretension >= resolve_strand(self.strand).wire.rated_strength:
            raise FieldError("This pretension would break the strand.", "pretension")

    def part(self, anchor: int, top: float) -> Guy:
        strand = as_guy_strand(resolve_strand(self.strand))
        return Guy(anchor=anchor, height=min(self.height, top), strand=strand, pretension=self.pretension)


class LoadRow(Inputs):
    name: Annotated[str, name_field("Labels it in the results. Left empty, the loads are numbered.")] = ""
    height: Annotated[float, _height("Above the ground.")]
    east: Annotated[float, _force("East", "Toward the east. Negative is toward the west.")] = 0
    north: Annotated[float, _force("North", "Toward the north. Negative is toward the south.")] = 0
    down: Annotated[float, _force("Down", "Negative is uplift.")] = 0
    offset: Annotated[float, replace(_ARM, more=True)] = 0
    bearing: Annotated[float, bearing_field("Bearing", "Of the offset.", more=True)] = 0

    def part(self) -> PointLoad:
        given = {key: getattr(self, key) for key in ("height", "offset", "east", "north", "down")}
        return PointLoad(bearing=math.radians(self.bearing), **given)
