"""The wires and equipment that a pole carries."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Any

from engine.basics.errors import FieldError
from engine.fields.base import Text
from engine.fields.numbers import Quantity
from engine.forms.wire import OwnWire, resolve_wire, wire_field
from engine.inputs.model import Inputs, Rows
from engine.mechanics.structures.framed_pole import Fitting
from engine.mechanics.wires.catenary import SLACKEST
from engine.reporting import measures

MOST_ABOVE_TOP = 3.0  # m, for a pin or an extension.
MOST_FITTINGS = 40


def _below_top(**options: Any) -> Quantity:
    help_text = "Down from the top of the pole. Negative is above it."
    return Quantity("Below top", help_text, measure=measures.LENGTH, at_least=-MOST_ABOVE_TOP, at_most=200, **options)


_OFFSET = Quantity(
    "Offset",
    "From the pole's centre, positive toward the inside of the angle.",
    measure=measures.LENGTH,
    at_least=-15,
    at_most=15,
)


class HungWire(Inputs):
    conductor: Annotated[str | OwnWire, wire_field("Conductor", "From the catalogue, or your own.", aliases=("wire",))]
    below_top: Annotated[float, _below_top()]
    offset: Annotated[float, _OFFSET] = 0
    tension: Annotated[
        float | None,
        Quantity(
            "Tension",
            "The everyday horizontal tension, bare at 60 °F. It is needed at an angle or a dead-end.",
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
        """Beyond this the wire would hang slacker than any that is strung."""
        return 2 * SLACKEST * (self.tension or 0.0) / float(resolve_wire(self.conductor).wire.weight)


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
    below_top: Annotated[float | None, _below_top()] = None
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
)


def fittings_on(height: float, wires: Sequence[HungWire], equipment: Sequence[Equipment]) -> tuple[Fitting, ...]:
    """Raises `FieldError` for one that does not fit on a pole of this height above the ground."""
    hung = [Fitting(wire.below_top, wire.offset, resolve_wire(wire.conductor).wire, wire.tension) for wire in wires]
    fixed = [
        Fitting(
            height - item.height if item.height else item.below_top or 0.0,
            item.offset,
            wind_area=item.wind_area,
            weight=item.weight,
        )
        for item in equipment
    ]
    for key, fittings in (("wires", hung), ("equipment", fixed)):
        for position, fitting in enumerate(fittings):
            if fitting.below_top >= height:
                raise FieldError("This is at or below the ground.", key, position, "below_top")
            if fitting.below_top < -MOST_ABOVE_TOP:
                raise FieldError("This is far above the top of the pole.", key, position, "height")
    return (*hung, *fixed)
