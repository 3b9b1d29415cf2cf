"""What the inputs of `equivalent-mri` must satisfy together."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from engine.basics.errors import FieldError
from engine.mechanics.weather import nesc
from engine.mechanics.weather.loads import Weather
from engine.mechanics.wires.sag_tension import Span
from engine.mechanics.wires.stress_strain import stacked
from engine.studies.equivalent_mri.inputs.line import TensionLimits

if TYPE_CHECKING:
    from engine.studies.equivalent_mri.inputs import StudyInputs

MOST_COMBINATIONS = 100_000
MOST_WIRE_LOADS = 1_000_000  # Combinations times attachments.


def check_together(inputs: StudyInputs) -> None:
    if not (inputs.is_modelled and inputs.pole and inputs.attachments and inputs.tension_limits and inputs.conductors):
        return
    for position, attachment in enumerate(inputs.attachments):
        if attachment.height > inputs.pole.height * (1 + 1e-6):
            raise FieldError("This height is above the top of the pole.", "attachments", position, "height")
        if attachment.wire == "shield" and inputs.shield_wire is None:
            raise FieldError("An attachment holds a shield wire, so choose one.", "shield_wire")
    if not inputs.structures():
        raise FieldError("Enter at least one line angle or dead-end.", "line_angles")
    names = [wire.name for wire in inputs.wires()[: len(inputs.conductors)]]
    for position, name in enumerate(names):
        if name in names[:position]:
            raise FieldError(f"{name} is listed twice.", "conductors", position)
    taken = set(nesc.DISTRICT_NAMES)
    for position, district in enumerate(inputs.districts):
        if district.name.lower() in taken:
            raise FieldError("Another district has this name.", "districts", position, "name")
        taken.add(district.name.lower())
    count = len(inputs.sites) * len(inputs.conductors) * len(inputs.tension_limits) * len(inputs.structures())
    if count > MOST_COMBINATIONS or count * len(inputs.attachments) > MOST_WIRE_LOADS:
        limit = min(MOST_COMBINATIONS, MOST_WIRE_LOADS // len(inputs.attachments))
        raise FieldError(
            f"Sites, conductors, limits and structures make {count:,} combinations. The limit is {limit:,}.",
            "sites",
        )
    _check_limits(inputs, inputs.tension_limits)


def _check_limits(inputs: StudyInputs, sets: tuple[TensionLimits, ...]) -> None:
    wires, districts = inputs.wires(), list(dict.fromkeys(inputs.site_districts()))
    assert inputs.span is not None
    span = Span(stacked([named.wire for named in wires], np.s_[:, None]), inputs.span)
    loaded = stacked([inputs.district_weather(name) for name in districts])
    for keys, weather in ((("loaded",), loaded), (("initial", "final"), Weather(loaded.temperature))):
        least = np.broadcast_to(
            span.least_tension(weather, "support") / span.wire.rated_strength, (len(wires), len(districts))
        )
        wire, district = np.unravel_index(np.argmax(least), least.shape)
        for position, key in ((position, key) for position in range(len(sets)) for key in keys):
            if getattr(sets[position], key) <= least.max():
                raise FieldError(
                    f"No length of {wires[wire].name} meets this limit in the {districts[district]} district: in "
                    f"this span it carries at least {least.max():.1%} of its rated strength.",
                    "tension_limits",
                    position,
                    key,
                )
