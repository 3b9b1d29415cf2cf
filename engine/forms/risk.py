"""The inputs of both risk studies: the site's storms, the law of decay and the model."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Annotated, Any, TypeVar

from pydantic import model_validator

from engine.basics.errors import FieldError
from engine.fields.base import Choice, Condition, Field, Flag, Text, among
from engine.fields.numbers import Number, Quantity
from engine.forms import hazard as hazard_inputs
from engine.forms import history
from engine.forms.design import DISTRIBUTIONS
from engine.forms.hazard import IceHazard, WindHazard
from engine.forms.history import Inspection, Sector, SurvivedStorm, has_own_law
from engine.forms.wood import HEIGHT_EFFECT
from engine.inputs.links import Link, SupplyName, choose_supply, linked, unlinked
from engine.inputs.model import Inputs, Nested
from engine.reporting import measures
from engine.reporting.report import Supply

AnyField = TypeVar("AnyField", bound=Field)
OLDEST_POLE, MOST_YEARS = 200, 100
STRENGTH, DECAY, MODEL = "Strength", "Decay", "Model"
MAPPED_WIND = {"model": "mapped"}  # How a new study starts: it asks for one value from the wind map.
# How a new study starts. A stored one has each of these off, unless it says otherwise.
BELIEVABLE = {
    "wind_direction": "uniform",
    "load_cov": 0.25,
    "second_order": True,
    "section": "weakest",
    "survived_since": "installed",
}
SHAPE = Number("Shape β", "From the table Fits of a Service life study.", at_least=0.2, at_most=50)
SCALE = Number(
    "Scale η",
    "From the same table: the years, past the shift, by which 63% are rejected.",
    at_least=1,
    at_most=1e4,
    suffix="years",
)
TIME_SHIFT = Number("Time shift t0", "Strength starts to fall at this age.", at_least=-500, at_most=500, suffix="years")
STRENGTH_COV = Number(
    "Strength COV",
    "How much strength varies from pole to pole, as standard deviation over mean: 0.20 for wood, and "
    "about 0.15 for steel and concrete.",
    at_least=0.02,
    at_most=0.6,
    fraction=True,
    more=True,
)
DISTRIBUTION = Choice(
    "Distribution", "The shape of the scatter in strength.", options=DISTRIBUTIONS, group=STRENGTH, more=True
)
FIBRE_STRENGTH = Quantity(
    "Fibre strength", "The mean, at the groundline.", measure=measures.STRESS, at_least=5e6, at_most=2.5e8
)
LINE_ANGLE = Number(
    "Line angle", "How far the line turns here. 0 is a tangent.", at_least=0, at_most=179, suffix="degrees"
)
DEAD_END = Flag("Dead-end", "The worse of both spans present and one removed is taken.")
REMAINING_STRENGTH = Number(
    "Remaining strength",
    "As measured at the last inspection, as a fraction of the strength when new, such as 0.8.",
    at_least=0,
    at_most=1,
    fraction=True,
)


def both(first: Condition, second: Condition) -> Condition:
    return lambda inputs: first(inputs) and second(inputs)


def age_field(label: str, help_text: str, **options: Any) -> Number:
    return Number(label, help_text, at_least=0, at_most=OLDEST_POLE, suffix="years", **options)


def gust_field(label: str, help_text: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, measure=measures.SPEED, at_most=200, **options)


def ice_field(label: str, help_text: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, measure=measures.SMALL_LENGTH, at_least=0, at_most=0.3, **options)


def part_field(label: str, link: str, group: str) -> Text:
    help_text = "Which one to take, where the linked study has several."
    return SupplyName(label, help_text, link=link, group=group, when=linked(link))


def strength_link(take: Callable[[Any, Sequence[Supply]], dict[str, Any]], *fills: str) -> Link:
    help_text = "A Nominal strength study of this project, which gives the mean and the COV."
    return Link("Strength from", help_text, kind="nominal-strength", fills=fills, take=take, group=STRENGTH, more=True)


def decay_link(take: Callable[[Any, Sequence[Supply]], dict[str, Any]], *fills: str) -> Link:
    help_text = "A Service life study of this project, which gives the age at which poles are rejected."
    return Link(
        "Decay from", help_text, kind="service-life", fills=fills, take=take, group=DECAY, when=has_own_law, more=True
    )


class Decay(Inputs):
    shape: Annotated[float, SHAPE]
    scale: Annotated[float, SCALE]
    time_shift: Annotated[float, TIME_SHIFT] = 0


TYPED_DECAY = both(has_own_law, unlinked("decay_from"))
DECAY_LAW = Choice(
    "Law of decay",
    "Fit your inspection records in a Service life study, and link it here. With none, choose the published law for "
    "wood poles, which needs only a pole's age.",
    options={"records": "From my records", "published": "Published: I have no records"},
    group=DECAY,
)
DECAY_FIELD = Nested(
    "Decay",
    "How long such poles last until an inspection rejects them.",
    model=Decay,
    group=DECAY,
    when=TYPED_DECAY,
    blank="No decay",
)
REJECTED_AT = Number(
    "Rejected at",
    "The share of its strength that a pole has left when an inspection rejects it. The NESC's is 2/3 of that required.",
    at_least=0.05,
    at_most=0.99,
    fraction=True,
    group=DECAY,
    more=True,
    when=both(has_own_law, lambda inputs: any(inputs.get(key) for key in ("decay", "decay_from", "decay_by_group"))),
)


def _station(key: str, inputs: SiteInputs, supplies: Sequence[Supply]) -> Supply:
    station = choose_supply(supplies, getattr(inputs, f"{key}_station"), f"{key}_station")
    if key not in station.values:
        raise FieldError(f"That study fits {next(iter(station.values))}, not {key}.")
    return station


def _hazard_link(key: str) -> Link:
    def take(inputs: SiteInputs, supplies: Sequence[Supply]) -> dict[str, Any]:
        station = _station(key, inputs, supplies)
        return {**station.values, **(inputs.take_station(station) if key == "wind" else {})}

    def notes(inputs: SiteInputs, supplies: Sequence[Supply]) -> Iterable[str]:
        return inputs.station_notes(_station(key, inputs, supplies)) if key == "wind" else ()

    group, help_text = key.title(), "A Hazard fit study of this project."
    return Link(
        f"{group} from", help_text, kind="hazard-fit", fills=(key,), take=take, notes=notes, group=group, more=True
    )


def folded(field: AnyField, **changes: Any) -> AnyField:
    """The field under More."""
    return replace(field, more=True, **changes)


def has_ice(inputs: Mapping[str, Any]) -> bool:
    return inputs.get("ice") is not None or inputs.get("ice_from") is not None


def by_class(inputs: Mapping[str, Any]) -> bool:
    return inputs.get("strength_as") not in ("capacity", "tube")


def _may_have_guys(inputs: Mapping[str, Any]) -> bool:
    """The framings are as stored in a form, and validated in a run."""
    framings = inputs.get("framings")
    if isinstance(framings, list | tuple):
        rows = [dict(row) for row in (*framings, inputs.get("assume")) if isinstance(row, dict | Inputs)]
        return any(row.get("guys") or row.get("guy_strand") for row in rows)
    return bool(framings) or inputs.get("structure_from") is not None


def _hardware_cov(label: str, part: str, default: float) -> Number:
    help_text = f"How much each {part}'s strength varies about its rating. The default of {default} is illustrative."
    return Number(
        label, help_text, at_least=0.02, at_most=0.6, fraction=True, group=MODEL, when=_may_have_guys, more=True
    )


# A linked structure is solved as its own study solves it.
_OWN_POLE = unlinked("structure_from")
_OWN_WOOD = both(_OWN_POLE, by_class)


class SiteInputs(Inputs):
    wind_from: Annotated[str | None, _hazard_link("wind")] = None
    wind_station: Annotated[str | None, part_field("Station", "wind_from", "Wind")] = None
    wind: Annotated[
        WindHazard | None,
        Nested(
            "Wind",
            "The strongest 3 s gust of each year.",
            model=WindHazard,
            when=unlinked("wind_from"),
            needed=True,
            group_shelf="sites",
        ),
    ] = None
    exposure: Annotated[str, folded(hazard_inputs.EXPOSURE)] = "C"
    gust_method: Annotated[str, folded(hazard_inputs.GUST_METHOD)] = "asce74-2010"
    topographic_factor: Annotated[float, folded(hazard_inputs.TOPOGRAPHIC_FACTOR)] = 1
    wind_direction: Annotated[str, history.WIND_DIRECTION] = "square"
    wind_rose: Annotated[tuple[Sector, ...] | None, history.WIND_ROSE] = None
    line_bearing: Annotated[float | None, history.LINE_BEARING] = None
    ice_from: Annotated[str | None, _hazard_link("ice")] = None
    ice_station: Annotated[str | None, part_field("Station", "ice_from", "Ice")] = None
    ice: Annotated[
        IceHazard | None, Nested("Ice", "Freezing rain.", model=IceHazard, when=unlinked("ice_from"), blank="No ice")
    ] = None
    concurrent_wind: Annotated[
        float | None, replace(hazard_inputs.CONCURRENT_WIND, group="Ice", when=has_ice, needed=True)
    ] = None
    adjust_concurrent_wind: Annotated[
        bool,
        folded(
            hazard_inputs.ADJUST_CONCURRENT_WIND,
            group="Ice",
            when=lambda inputs: has_ice(inputs) or bool(inputs.get("storm_ice")),
        ),
    ] = True
    decay_law: Annotated[str, DECAY_LAW] = "records"
    survived_since: Annotated[str, history.SURVIVED_SINCE] = "inspected"
    survived_storms: Annotated[tuple[SurvivedStorm, ...], history.SURVIVED_STORMS] = ()
    inspection: Annotated[Inspection | None, history.INSPECTION] = None
    load_cov: Annotated[
        float,
        Number(
            "Load COV",
            "How far a pole's real load strays from the computed one, by shelter and the like. 0.25 is inferred from "
            "a published fragility, not measured.",
            at_least=0,
            at_most=0.6,
            fraction=True,
            group=MODEL,
            more=True,
        ),
    ] = 0
    model_factor: Annotated[
        float,
        Number(
            "Model factor",
            "Multiplies every strength. A fleet finds it from its record of breaks.",
            at_least=0.1,
            at_most=10,
            group=MODEL,
            more=True,
        ),
    ] = 1
    guy_cov: Annotated[float, _hardware_cov("Guy COV", "guy", 0.1)] = 0.1
    anchor_cov: Annotated[float, _hardware_cov("Anchor COV", "anchor", 0.3)] = 0.3
    years: Annotated[
        int,
        Number(
            "Look ahead",
            "How many years the results cover.",
            at_least=1,
            at_most=MOST_YEARS,
            whole=True,
            suffix="years",
            group=MODEL,
            more=True,
        ),
    ] = 30
    section: Annotated[
        str,
        Choice(
            "Section",
            "A slender wood pole can break above the ground.",
            options={"groundline": "The groundline", "weakest": "The weakest along the pole"},
            group=MODEL,
            when=_OWN_WOOD,
            more=True,
        ),
    ] = "groundline"
    height_effect: Annotated[
        float, folded(HEIGHT_EFFECT, group=MODEL, when=both(_OWN_WOOD, among("section", "weakest")))
    ] = 0.5
    second_order: Annotated[
        bool,
        Flag(
            "P-delta", "Adds the moment of the weights on the deflected pole.", group=MODEL, when=_OWN_POLE, more=True
        ),
    ] = False
    wood_unit_weight: Annotated[
        float,
        Quantity(
            "Unit weight",
            "Of the treated wood. 60 lb/ft³ (9.4 kN/m³) is taken from one Douglas-fir example.",
            measure=measures.UNIT_WEIGHT,
            at_least=0,
            at_most=2e4,
            group=MODEL,
            when=both(_OWN_WOOD, among("second_order", True)),
            more=True,
        ),
    ] = 9425.2

    @model_validator(mode="before")
    @classmethod
    def _drop_unanswered_wind(cls, stored: Any) -> Any:
        """A link answers the question with which a new study starts."""
        wind = stored.get("wind") if isinstance(stored, dict) and stored.get("wind_from") else None
        is_unanswered = isinstance(wind, dict) and wind.get("model") == "mapped" and wind.get("value") is None
        return stored | {"wind": None} if is_unanswered else stored

    @property
    def _borrows_rose(self) -> bool:
        return self.wind_direction == "rose" and not self.wind_rose and self.wind_from is not None

    def take_station(self, station: Supply) -> dict[str, Any]:
        """The stored inputs that the linked wind station fills, besides the wind."""
        return {"wind_rose": history.station_rose(station)} if self._borrows_rose else {}

    def station_notes(self, station: Supply) -> Iterator[str]:
        """What the method says of those."""
        if self._borrows_rose:
            yield history.station_rose_note(station)

    def check_site(self, distribution: str) -> None:
        if self.wind_direction == "rose" and not self._borrows_rose:
            history.check_rose(self.wind_rose or ())
        if self.decay_law == "published" and self.inspection:
            raise FieldError(
                "The published law of decay has no age of rejection, so an inspection finds nothing. Remove the "
                "inspections, or change Law of decay.",
                "inspection",
            )
        if self.decay_law == "published" and distribution != "lognormal":
            raise FieldError("The published law of decay is for a lognormal strength.", "distribution")

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        return {"wood_unit_weight": "60 lbf/ft3", "rejected_at": "2/3"}
