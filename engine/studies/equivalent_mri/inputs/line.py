"""The line: its sites, its pole, and the wires that the pole carries."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated, NamedTuple

from engine.basics.errors import FieldError
from engine.fields.base import Choice, Text
from engine.fields.numbers import Number, Quantity
from engine.forms.hazard import CONCURRENT_WIND, IceHazard, WindHazard
from engine.inputs.model import Inputs, Nested
from engine.inputs.named import NameOf, names_in
from engine.mechanics.structures.structure import Structure
from engine.mechanics.weather.loads import Terrain
from engine.mechanics.weather.nesc import DISTRICT_NAMES
from engine.mechanics.wires.catalogue import NamedWire
from engine.reporting import measures

DISTRICT = NameOf(
    "District",
    "An NESC loading district (heavy, medium, light, warm-islands), or one of your own.",
    names=names_in("districts", *DISTRICT_NAMES),
    aliases=("nesc district", "loading district"),
)


class Site(Inputs):
    name: Annotated[
        str, Text("Site", "Labels the site in the results.", aliases=("city", "location", "station", "site name"))
    ]
    district: Annotated[str, DISTRICT]
    concurrent_wind: Annotated[float | None, CONCURRENT_WIND] = None
    wind: Annotated[WindHazard, Nested("Wind hazard", "The annual maximum 3 s gust.", model=WindHazard)]
    ice: Annotated[
        IceHazard | None, Nested("Ice hazard", "Freezing rain.", model=IceHazard, blank="No ice at this site")
    ] = None

    def check(self) -> None:
        if self.ice and self.concurrent_wind is None:
            advice = ""
            if self.wind.model == "csa":
                advice = (
                    f" {self.wind.suggested_concurrent_wind()} mph is suggested, from 0.4 to 0.5 of the 100-year gust."
                )
            raise FieldError(f"A site with ice needs its concurrent wind.{advice}", "concurrent_wind")


def _diameter(label: str, help_text: str) -> Quantity:
    return Quantity(label, help_text, measure=measures.SMALL_LENGTH, at_least=0.02, at_most=10)


class Pole(Inputs):
    height: Annotated[float, Quantity("Height", "Above the ground.", measure=measures.LENGTH, at_least=1, at_most=200)]
    diameter_top: Annotated[float, _diameter("Top diameter", "The width that the wind sees at the top.")]
    diameter_base: Annotated[float, _diameter("Base diameter", "The width at the groundline.")]
    force_coefficient: Annotated[
        float, Number("Force coefficient", "The pole's drag coefficient Cf.", at_least=0, at_most=5)
    ] = 1

    def check(self) -> None:
        if self.diameter_top > self.diameter_base * (1 + 1e-9):
            raise FieldError("The top is wider than the base.", "diameter_top")


class Attachment(Inputs):
    wire: Annotated[
        str,
        Choice(
            "Wire",
            "A conductor takes each of the study's conductors in turn.",
            options={"conductor": "Conductor", "shield": "Shield"},
        ),
    ]
    height: Annotated[float, Quantity("Height", "Above the ground.", measure=measures.LENGTH, above=0)]
    offset: Annotated[
        float,
        Quantity(
            "Offset",
            "From the pole's centre, positive toward the inside of the angle.",
            measure=measures.LENGTH,
            at_least=-50,
            at_most=50,
        ),
    ] = 0
    count: Annotated[int, Number("Wires", "The number of wires in the bundle.", at_least=1, at_most=12, whole=True)] = 1


def _limit(label: str, help_text: str) -> Number:
    return Number(
        label, f"{help_text}, as a fraction of each wire's rated strength.", above=0, at_most=1, fraction=True
    )


class TensionLimits(Inputs):
    name: Annotated[str, Text("Name", "Labels this set of limits in the results.")]
    loaded: Annotated[float, _limit("Loaded", "In the district's weather, initial")]
    initial: Annotated[float, _limit("Initial", "Bare at the district's temperature, as strung")]
    final: Annotated[float, _limit("Final", "Bare at the district's temperature, after creep or stretch")]


def _factor(label: str, help_text: str) -> Number:
    return Number(label, help_text, at_least=0.1, at_most=10)


class OwnFactors(Inputs):
    vertical: Annotated[float, _factor("Vertical", "On weight and ice.")] = 1.5
    wind: Annotated[float, _factor("Wind", "On wind across the line.")] = 2.5
    tension: Annotated[float, _factor("Tension", "On the transverse part of wire tension.")] = 1.65
    longitudinal: Annotated[float, _factor("Longitudinal", "On unbalanced tension along the line.")] = 1.1
    dead_end: Annotated[float, _factor("Dead-end", "On tension at a dead-end.")] = 1.65
    strength: Annotated[float, _factor("Strength, district", "The strength factor under the district load.")] = 1
    extreme_strength: Annotated[
        float, _factor("Strength, extreme", "The strength factor under extreme wind and ice.")
    ] = 1


class Angle(NamedTuple):
    """A line angle, which tells one modelled structure from the others."""

    degrees: float
    is_dead_end: bool

    @property
    def name(self) -> str:
        if self.is_dead_end:
            return f"{self.degrees:g}° dead-end"
        return f"{self.degrees:g}° angle" if self.degrees else "Tangent"


@dataclass(frozen=True, kw_only=True, eq=False)
class Line:
    """The modelled pole at each of its angles, with the conductors and the limits to try on it."""

    structure: Structure
    angles: tuple[Angle, ...]
    attachments: tuple[Attachment, ...]
    span: float  # The ruling span, m.
    conductors: tuple[NamedWire, ...]
    shield: NamedWire | None  # None if no attachment holds one.
    limits: tuple[TensionLimits, ...]
    terrain: Terrain

    @property
    def wires(self) -> tuple[NamedWire, ...]:
        return (*self.conductors, self.shield) if self.shield else self.conductors
