"""The layout of a pole inventory."""

from __future__ import annotations

from dataclasses import replace
from functools import cache
from typing import Any

from engine.fields.base import Date, Field, Text
from engine.fields.numbers import Number, Quantity
from engine.forms import risk as shared
from engine.forms.compass import bearing_field
from engine.forms.costs import cost_field
from engine.forms.pole import moment_field, size_field
from engine.forms.wire import span_field
from engine.reporting import measures
from engine.studies.fleet_risk.inputs.standing import GuyFlag
from engine.tables.layout import Column, Layout

MOST_POLES = 2_000_000
MAP_KEYS = ("longitude", "latitude", "x", "y")
SIZE_KEYS = ("above_ground", "diameter_top", "diameter_base", "wall")  # Of a pole that is given by its capacity.
MOST_ALIKE = 10_000_000
LONGEST_REMARK = 32_767  # What a spreadsheet's cell holds.


def _needed(field: Field, aliases: str) -> Column:
    """Databases also run the words of a heading together, as in POLENUM."""
    names = aliases.split(", ")
    joined = (name.replace(" ", "") for name in (field.label, *names) if " " in name)
    return Column(replace(field, aliases=(*names, *joined)))


def _optional(field: Field, aliases: str) -> Column:
    return replace(_needed(field, aliases), required=False, may_be_blank=True)


def _any_of(field: Field, aliases: str) -> Column:
    return replace(_optional(field, aliases), hears_all=True)


def _if_it_fits(field: Field, aliases: str) -> Column:
    """Files use these headings for other things too."""
    return replace(_optional(replace(field, more=True), aliases), must_fit=True)


def _size(label: str, help_text: str, aliases: str, **options: Any) -> Column:
    return _if_it_fits(size_field(label, f"{help_text} It is read only beside a capacity.", **options), aliases)


def _remark(label: str, aliases: str) -> Column:
    help_text = "Read for any length, class, species or material that it names, as in 45-4 Southern pine."
    return _any_of(Text(label, help_text, longest=LONGEST_REMARK), aliases)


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
            "structure number, asset number, name, pole num, pole nbr, pole nr, pole name, tag number, structure no, "
            "structure num, str no, str num, facility number",
        ),
        "species": _optional(
            Text("Species", "Such as Southern pine, or a code such as SP, DF or WRC. Another column may give it."),
            "wood species, wood, wood type, timber, spc, spcs, spp, pole species, pole spc, species code, "
            "species name, timber species, timber type, species treatment",
        ),
        "length": _optional(
            Quantity("Length", "Overall, unless it is joined to the class.", measure=measures.LENGTH, above=0),
            "pole length, height, pole height, ht, pole ht, hgt, pole hgt, len, pole len, lgth, overall length",
        ),
        "class": _optional(
            Text("Class", "The ANSI O5.1 class. 45-4 gives the length in ft too, and 45-4 SP the species."),
            "pole class, length class, height class, ht class, length and class, cls, pole cls, cl, ansi class, "
            "class code, ht cls, ht cl, hgt cls, height and class, class height, class length",
        ),
        "age": _optional(
            shared.age_field("Age", "Or give the year installed."),
            "pole age, years in service, age in years, age in yrs, age years, age yrs, years old, current age",
        ),
        "installed": _optional(
            Date("Installed", "The year or date, in place of the age."),
            "year installed, install year, installed year, installation year, install date, date installed, "
            "installation date, year set, year, vintage, date set, set date, set year, install yr, yr installed, "
            "inst date, inst year, install dt, in service date, in service year",
        ),
        "span": _optional(
            span_field("Span", "The mean of the spans on its two sides."),
            "span length, wind span, average span, avg span, mean span, span len",
        ),
        "framing": _optional(
            Text("Framing", "The name of one of the framings.", refers_to="framings"),
            "framing type, configuration, construction, assembly",
        ),
        "line_angle": _optional(shared.LINE_ANGLE, "angle, deflection angle, deflection"),
        "dead_end": _optional(shared.DEAD_END, "deadend"),
        "guyed": _any_of(
            GuyFlag("Guyed", "Yes or no, or a count of guys or anchors. Empty follows the framing."),
            "guy, is guyed, guying, guy wire, stayed, has guy, has guys, guy flag, guy ind, guy present, guyed y n, "
            "guy y n, guy type, span guy, span guys, stay, guys, guy count, guy cnt, guy qty, guy wires, num guys, "
            "n guys, down guy, down guys, guy wire count, stays, anchors, anchor, anchored, anchor count, anchor cnt, "
            "num anchors, has anchor, guy anchor, guy anchors",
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
        "x": replace(_optional(_grid("X"), "easting, x coordinate, x coord"), keeps_unit=True),
        "y": replace(_optional(_grid("Y"), "northing, y coordinate, y coord"), keeps_unit=True),
        "material": _any_of(
            Text("Material", "A pole that is not wood needs its capacity. Empty is wood."),
            "pole material, matl, mat, mtl, matrl, pole matl, pole mat, material type, mat type, matl type, "
            "material code, mat code, matl code, material cd, material desc, material description, material category, "
            "pole material type, structure material, str material, construction material, made of, composition",
        ),
        "treatment": _optional(
            Text("Treatment", 'With the species, it chooses a decay such as "Jack pine penta".'),
            "preservative, treatment type, pole treatment, original treatment",
        ),
        "size": _remark("Size", "pole size, spec, pole spec, specification, pole specification, size class"),
        "pole_type": _remark("Pole type", "structure type, str type, type of pole, support type"),
        "type": _remark("Type", "asset type, subtype, sub type, type code, kind"),
        "description": _remark(
            "Description", "desc, descr, pole description, pole desc, asset description, item description, client item"
        ),
        "status": _any_of(
            Text("Status", "A pole that is removed, retired, abandoned or proposed is set aside."),
            "pole status, asset status, lifecycle status, life cycle status, lifecycle, service status, status code, "
            "in service, active, is active",
        ),
        "removed": _any_of(
            Text("Removed", "Yes or no, or the date. A removed pole is set aside."),
            "retired, is removed, is retired, date removed, removal date, removed date, year removed, removal year, "
            "date retired, retired date, retire date, retirement date, year retired, retirement year, abandoned",
        ),
        "feeder": _if_it_fits(
            Text("Feeder", "Poles of one feeder meet the same storms, and have a row of totals."),
            "feeder id, feeder name, feeder code, fdr, fdr id, circuit, circuit id, circuit name, circuit code, ckt, "
            "ckt id, cct",
        ),
        "line_bearing": _if_it_fits(
            bearing_field("Line bearing", "The way the line runs, with the inside of any angle to its right."),
            "line azimuth, line direction, line heading, span bearing, span azimuth, bearing, azimuth",
        ),
        "count": _if_it_fits(
            Number("Count", "How many like poles the row stands for.", at_least=1, at_most=MOST_ALIKE, whole=True),
            "number of poles, no of poles, num poles, n poles, total poles, pole qty, pole quantity, quantity, qty",
        ),
        "survived_years": _if_it_fits(
            shared.age_field("Years survived", "How long it has stood with today's wires."),
            "years stood, years since reconductoring",
        ),
        "circumference": _if_it_fits(
            size_field("Circumference", "Measured at the groundline, before any rot.", at_least=0.25, at_most=3),
            "groundline circumference, circumference at groundline, gl circumference, measured circumference, "
            "original circumference, groundline circ, gl circ, orig circ, glc, circ, groundline girth, girth",
        ),
        "capacity": _if_it_fits(
            moment_field("Moment capacity", "The mean moment that breaks it at the groundline, when new."),
            "mean capacity, mean moment capacity, groundline capacity, groundline moment capacity, bending capacity, "
            "ultimate moment, ultimate moment capacity, breaking moment",
        ),
        "above_ground": _size(
            "Height above ground",
            "Or else it is set as deep as a wood pole.",
            "above ground height, height agl, agl",
            measure=measures.LENGTH,
            at_least=1,
            at_most=200,
        ),
        "diameter_top": _size("Top diameter", "The width at the top.", "tip diameter"),
        "diameter_base": _size("Base diameter", "The width at the groundline.", "groundline diameter, gl diameter"),
        "wall": _size("Wall", "Of a round tube.", "wall thickness", at_least=0.001),
    },
    most_rows=MOST_POLES,
    keeps_bad_rows=True,
    other_keys={"height": "above_ground", "moment_capacity": "capacity"},
    keeps_own_columns=True,
)
ADVICE = {
    "species": "Choose a Species under Assumed values.",
    "length": "Enter a Length under Assumed values.",
    "class": "Choose a Class under Assumed values.",
    "age": "Enter an Age under Assumed values.",
    "span": "Enter a Span under Assumed values, or import Spans.",
    "framing": "Choose a Framing under Assumed values, or make framing rules with Fill in gaps.",
}


@cache
def inventory_needing(keys: tuple[str, ...]) -> Layout:
    """The reader looks for a needed column under a heading of the owner's own, too."""
    needed = {
        key: replace(INVENTORY.columns[key], required=True, may_be_blank=False, if_missing=ADVICE[key]) for key in keys
    }
    return replace(INVENTORY, columns={**INVENTORY.columns, **needed}) if keys else INVENTORY
