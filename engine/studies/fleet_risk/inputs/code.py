"""The inputs of the fleet's check against the NESC."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Annotated, Any

from engine.fields.base import among
from engine.forms.nesc import CROSSING, DISTRICT, GRADE
from engine.forms.risk import both, folded
from engine.inputs.model import Inputs


def _is_checked(inputs: Mapping[str, Any]) -> bool:
    return inputs.get("district") is not None


class CodeInputs(Inputs):
    district: Annotated[
        str | None,
        folded(DISTRICT, help=f"{DISTRICT.help} With one, every pole is checked, and a plan replaces those that fail."),
    ] = None
    grade: Annotated[str, folded(GRADE, when=_is_checked)] = "C"
    crossing: Annotated[
        bool,
        folded(
            CROSSING,
            help=f"For every pole. {CROSSING.help}",
            when=both(_is_checked, among("grade", "C")),
        ),
    ] = False
