"""What the inputs of a modelled line must satisfy together."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from engine.basics.errors import FieldError
from engine.mechanics.weather import nesc
from engine.mechanics.weather.loads import Weather
from engine.mechanics.wires.sag_tension import Span
from engine.mechanics.wires.stress_strain import stacked
from engine.studies.equivalent_mri.inputs.line import Line

MOST_COMBINATIONS = 100_000
MOST_WIRE_LOADS = 1_000_000  # Combinations times attachments.


def check_line(line: Line, own_districts: Sequence[str], site_count: int) -> None:
    for position, attachment in enumerate(line.attachments):
        if attachment.height > line.structure.shaft.height * (1 + 1e-6):
            raise FieldError("This height is above the top of the pole.", "attachments", position, "height")
        if attachment.wire == "shield" and line.shield is None:
            raise FieldError("An attachment holds a shield wire, so choose one.", "shield_wire")
    names = [wire.name for wire in line.conductors]
    for position, name in enumerate(names):
        if name in names[:position]:
            raise FieldError(f"{name} is listed twice.", "conductors", position)
    taken = set(nesc.DISTRICT_NAMES)
    for position, name in enumerate(own_districts):
        if name.lower() in taken:
            raise FieldError("Another district has this name.", "districts", position, "name")
        taken.add(name.lower())
    count = site_count * len(line.conductors) * len(line.limits) * len(line.angles)
    if count > MOST_COMBINATIONS or count * len(line.attachments) > MOST_WIRE_LOADS:
        limit = min(MOST_COMBINATIONS, MOST_WIRE_LOADS // len(line.attachments))
        raise FieldError(
            f"Sites, conductors, limits and structures make {count:,} combinations. The limit is {limit:,}.", "sites"
        )


def check_limits(line: Line, weathers: Mapping[str, Weather], *, is_entered: bool) -> None:
    """Every limit must be above the least tension that any wire can have in any of these districts' weathers."""
    wires, districts = line.wires, list(weathers)
    span = Span(stacked([named.wire for named in wires], np.s_[:, None]), line.span)
    loaded = stacked(list(weathers.values()))
    for keys, weather in ((("loaded",), loaded), (("initial", "final"), Weather(loaded.temperature))):
        least = np.broadcast_to(
            span.least_tension(weather, "support") / span.wire.rated_strength, (len(wires), len(districts))
        )
        wire, district = np.unravel_index(np.argmax(least), least.shape)
        for (position, limits), key in product(enumerate(line.limits), keys):
            if getattr(limits, key) <= least.max():
                if not is_entered:
                    raise FieldError(f"{wires[wire].name} cannot span this far within the NESC's limits.", "span")
                raise FieldError(
                    f"No length of {wires[wire].name} meets this limit in the {districts[district]} district: in "
                    f"this span it carries at least {least.max():.1%} of its rated strength.",
                    "tension_limits",
                    position,
                    key,
                )
