"""The link by which a `pole-loading` study's structure stands in for this study's own pole."""

from __future__ import annotations

from typing import Annotated

from engine.forms.checked_structure import CheckedStructure
from engine.forms.pole import POLE, PoleSize
from engine.inputs.links import Link, Taken
from engine.inputs.model import Inputs

_REPLACED = (
    *PoleSize.model_fields,
    *("span", "line_angle", "wires", "equipment"),
    *("strength_from", "fibre_strength", "capacity", "nominal_capacity"),
    *("district", "grade", "crossing", "code_mri", "code_wind", "code_ice"),
)


class StructureLink(Inputs):
    structure_from: Annotated[
        str | None,
        Link(
            "Structure from",
            "A Pole loading study of this project, which gives the pole with its wires, guys and anchors, and its "
            "check against the code.",
            kind="pole-loading",
            fills=("structure",),
            hides=_REPLACED,
            take=lambda _, supplies: dict(supplies[0].values),
            is_drawn=True,
            group=POLE,
            more=True,
        ),
    ] = None
    structure: Annotated[CheckedStructure | None, Taken("Structure", "As the linked study has it.", group=POLE)] = None
