"""The wires and equipment that a pole carries."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated

from engine.basics.errors import FieldError
from engine.fields.base import Text
from engine.fields.numbers import Quantity
from engine.forms.wire import OwnWire, resolve_wire, wire_field
from engine.inputs.model import Inputs, Rows
from engine.mechanics.structures.assembly import Fitting, StrungWire
from engine.mechanics.structures.planar.framed_pole import INSIDE
from engine.mechanics.weather.loads import SIXTY_FAHRENHEIT
from engine.mechanics.wires.catenary import SLACKEST
from engine.reporting import measures

MOST_ABOVE_TOP = 3.0  # m, for a pin or an extension.
MOST_FITTINGS = 40
_BELOW_TOP = Quantity(
    "Below top",
    "Down from the top of the pole. Negative is above it.",
    measure=measures.LENGTH,
    at_least=-MOST_ABOVE_TOP,
    at_most=200,
)
_OFFSET = Quantity(
    "Offset",
    "From the pole's centre, positive toward the inside of the angle.",
    measure=measures.LENGTH,
    at_least=-15,
    at_most=15,
)


class HungWire(Inputs):
    conductor: Annotated[str | OwnWire, wire_field("Conductor", "From the catalogue, or your own.", aliases=("wire",))]
    below_top: Annotated[float, _BELOW_TOP]
    offset: Annotated[float, _OFFSET] = 0
    tension: Annotated[
        float | None,
        Quantity(
            "Tension",
            "The everyday horizontal tension, bare at 60 °F (16 °C). It is needed at an angle or a dead-end.",
            measure=measures.FORCE,
            above=0,
            aliases=("everyday tension",),
        ),
    ] = None

    def check(self) -> None:
        if self.tension and self.tension >= resolve_wire(self.conductor).wire.rated_strength:
            raise FieldError("This tension would break the wire.", "tension")

    @property
    def longest_span(self) -> float:
        """In m. Beyond this the wire would hang slacker than any that is strung. 0 if it has no tension."""
        return 2 * SLACKEST * self.tension / float(resolve_wire(self.conductor).wire.weight) if self.tension else 0.0


class Equipment(Inputs):
    name: Annotated[str, Text("Item", "Such as a transformer, a crossarm or a telecom cable.")] = "Equipment"
    wind_area: Annotated[
        float,
        Quantity(
            "Wind area",
            "Facing across the line, times any force coefficient.",
            measure=measures.LARGE_AREA,
            at_least=0,
            at_most=200,
        ),
    ] = 0
    weight: Annotated[
        float, Quantity("Weight", "No ice is added to it.", measure=measures.FORCE, at_least=0, at_most=1e6)
    ] = 0
    below_top: Annotated[float | None, _BELOW_TOP] = None
    height: Annotated[
        float | None,
        Quantity("Height", "Above the ground, in place of Below top.", measure=measures.LENGTH, above=0, at_most=200),
    ] = None
    offset: Annotated[float, _OFFSET] = 0

    def check(self) -> None:
        if (self.below_top is None) == (self.height is None):
            raise FieldError("Give its place below the top or its height, and not both.", "below_top")


WIRES = Rows("Wires", "A row for each wire.", model=HungWire, most=MOST_FITTINGS)
EQUIPMENT = Rows(
    "Equipment",
    "Transformers, crossarms, telecom cable and the like.",
    model=Equipment,
    fewest=0,
    most=MOST_FITTINGS,
    blank="None",
    shelf="equipment",
)


def fittings_on(
    height: float, wires: Sequence[HungWire], equipment: Sequence[Equipment]
) -> tuple[tuple[StrungWire, ...], tuple[Fitting, ...]]:
    """Raises `FieldError` for one that does not fit on a pole of this height above the ground."""
    strung = tuple(
        StrungWire(
            span=0,
            wire=resolve_wire(row.conductor).wire,
            height=height - row.below_top,
            offset=row.offset,
            tension=row.tension or 0.0,
            temperature=SIXTY_FAHRENHEIT if row.tension else None,
        )
        for row in wires
    )
    levels = [item.height or height - (item.below_top or 0.0) for item in equipment]
    fittings = tuple(
        Fitting(height=level, bearing=INSIDE, offset=item.offset, wind_area=item.wind_area, weight=item.weight)
        for item, level in zip(equipment, levels, strict=True)
    )
    for key, heights in (("wires", [wire.height for wire in strung]), ("equipment", levels)):
        for position, level in enumerate(heights):
            if level <= 0:
                raise FieldError("This is at or below the ground.", key, position, "below_top")
            if level > height + MOST_ABOVE_TOP:
                raise FieldError("This is far above the top of the pole.", key, position, "height")
    return strung, fittings
