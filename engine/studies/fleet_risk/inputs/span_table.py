"""The layout of a table of spans, or of a map layer of lines."""

from __future__ import annotations

from engine.fields.base import Field, Text
from engine.fields.numbers import Number, Quantity
from engine.reporting import measures
from engine.tables.layout import Column, Layout

ENDS = ("from", "to")
_END_WORDS = {"from": ("from", "start", "begin", "source", "upstream"), "to": ("to", "end", "target", "downstream")}
_AXES = {
    "longitude": ("longitude", "lon", "long", "lng"),
    "latitude": ("latitude", "lat"),
    "x": ("X", "easting"),
    "y": ("Y", "northing"),
}
_POLE_WORDS = ("pole", "pole id", "id", "pole number", "structure", "structure id", "str", "node", "tag", "facility id")


def _optional(field: Field, keeps_unit: bool = False) -> Column:
    return Column(field, required=False, may_be_blank=True, keeps_unit=keeps_unit)


def _names(end: str, words: tuple[str, ...]) -> tuple[str, ...]:
    marks = ("1", "a") if end == "from" else ("2", "b")
    numbered = (f"{word}{gap}{mark}" for word in words for mark in marks for gap in (" ", ""))
    return (*(f"{start} {word}" for start in _END_WORDS[end] for word in words), *numbered)


SPANS = Layout(
    "Spans",
    {
        **{
            end: _optional(Text(end.title(), "A pole's ID, as the inventory has it.", aliases=_names(end, _POLE_WORDS)))
            for end in ENDS
        },
        "length": _optional(
            Quantity(
                "Length",
                "If empty, the distance between the two poles' coordinates.",
                measure=measures.LENGTH,
                aliases=("span", "span length", "distance", "dist", "len", "span len"),
            )
        ),
        **{
            f"{end}_{axis}": _optional(
                Number(f"{end.title()} {words[0]}", "In place of the ID.", aliases=_names(end, words), more=True),
                keeps_unit=True,
            )
            for end in ENDS
            for axis, words in _AXES.items()
        },
        "segments": _optional(Number("Segments", "How many straight parts a map layer's line has.", more=True)),
    },
    most_rows=6_000_000,
    keeps_bad_rows=True,
)
