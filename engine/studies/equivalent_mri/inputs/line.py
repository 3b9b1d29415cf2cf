"""The line: its sites, its pole, and the wires that the pole carries."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Annotated, Any, NamedTuple

from engine.basics.errors import FieldError
from engine.fields.base import Choice, Text
from engine.fields.numbers import Number, Quantity
from engine.forms.hazard import CONCURRENT_WIND, IceHazard, IceIfAny, WindHazard
from engine.forms.pole import DIAMETER_BASE, DIAMETER_TOP, HEIGHT
from engine.inputs.model import Inputs, Nested
from engine.inputs.named import NameOf, names_in
from engine.mechanics.structures.planar.structure import Structure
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


# The height over each diameter, for a pole whose size is not given. These are round figures, from no standard.
TOP_SLENDERNESS, BASE_SLENDERNESS = 80, 35


class Site(Inputs):
    name: Annotated[
        str, Text("Site", "Labels the site in the results.", aliases=("city", "location", "station", "site name"))
    ]
    district: Annotated[str, DISTRICT]
    wind: Annotated[WindHazard, Nested("Wind hazard", "The strongest 3 s gust of each year.", model=WindHazard)]
    ice: Annotated[
        IceHazard | None, Nested("Ice hazard", "Freezing rain.", model=IceHazard, blank="No ice at this site")
    ] = None

    concurrent_wind: Annotated[float | None, CONCURRENT_WIND] = None

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        return {"wind": {}}  # So that a missing wind is asked for at the map's value.

    @property
    def has_ice(self) -> bool:
        return self.ice is not None

    def check(self) -> None:
        if self.has_ice and self.concurrent_wind is None:
            advice = " The ice map shows it." if self.ice and self.ice.model == "mapped" else ""
            if self.wind.model == "csa":
                speed = self.wind.suggested_concurrent_wind()
                advice = (
                    f" {speed} mph is suggested ({1.609344 * speed:.0f} km/h), from 0.4 to 0.5 of the 100-year gust."
                )
            raise FieldError(f"A site with ice needs its concurrent wind.{advice}", "concurrent_wind")


class OneSite(Site):
    """A site as a plain form, with its ice in view and its name optional."""

    name: Annotated[str, Text("Name", "Labels the site in the results.")] = "This site"
    ice: Annotated[IceIfAny, Nested("Ice hazard", "Freezing rain.", model=IceIfAny)] = IceIfAny()
    concurrent_wind: Annotated[float | None, replace(CONCURRENT_WIND, group="Ice hazard", blank="Only with ice")] = None

    @property
    def has_ice(self) -> bool:
        return self.ice.is_present

    def as_row(self) -> Site:
        values: dict[str, Any] = dict(self) | {"ice": self.ice if self.has_ice else None}
        return Site.model_construct(**values)


def _always(field: Quantity) -> Quantity:
    """This pole is described in one way only."""
    return replace(field, group="", when=None, needed=False)


def _diameter(field: Quantity, slenderness: int) -> Quantity:
    help_text = f"{field.help} Left blank, it is the height over {slenderness}."
    return replace(_always(field), help=help_text, blank=f"Assumed h/{slenderness}")


class Pole(Inputs):
    height: Annotated[float, _always(HEIGHT)]
    diameter_top: Annotated[float | None, _diameter(DIAMETER_TOP, TOP_SLENDERNESS)] = None
    diameter_base: Annotated[float | None, _diameter(DIAMETER_BASE, BASE_SLENDERNESS)] = None
    force_coefficient: Annotated[
        float, Number("Force coefficient", "The pole's drag coefficient Cf.", at_least=0, at_most=5, more=True)
    ] = 1

    def sizes(self) -> dict[str, Any]:
        """In m. An assumed diameter gives way to an entered one, so that the top is never the wider."""
        base = self.diameter_base or max(self.height / BASE_SLENDERNESS, self.diameter_top or 0.0)
        top = self.diameter_top or min(self.height / TOP_SLENDERNESS, base)
        return {"height": self.height, "diameter_top": top, "diameter_base": base}

    def check(self) -> None:
        if self.diameter_top and self.diameter_base and self.diameter_top > self.diameter_base * (1 + 1e-9):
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


CODE_LIMITS = TensionLimits(name="60/35/25%", loaded=0.6, initial=0.35, final=0.25)
PHASE_HEIGHTS = (0.9, 0.8, 0.7)  # Shares of the pole's height, where no attachments are given.


def assumed_attachments(pole_height: float, has_shield: bool) -> tuple[Attachment, ...]:
    """One circuit whose weight is balanced about the pole, under any shield wire."""
    places = [("shield", 1.0)] * has_shield + [("conductor", share) for share in PHASE_HEIGHTS]
    return tuple(Attachment.model_construct(wire=wire, height=share * pole_height) for wire, share in places)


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
