"""The registry of study kinds. Each kind is a package here, and one entry below."""

from __future__ import annotations

import importlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from engine.basics.errors import UserError, did_you_mean, quoted
from engine.inputs.templates import Template
from engine.reporting.formats import Format
from engine.reporting.progress import Work
from engine.reporting.report import Heading, Report
from engine.reporting.sketch import Sketch

if TYPE_CHECKING:
    from engine.inputs.model import Inputs, Preset


@dataclass(frozen=True)
class Kind:
    """One line of the registry.

    The kind's package holds `inputs`, with `StudyInputs` and any `STARTING_INPUTS`, `PRESETS`, `TEMPLATES`,
    `IS_LIVE`, `UNDRAWN_INPUTS` and `sketches`, and `analysis`, with `run`. They load separately, so that showing a form
    never waits for scipy.
    """

    key: str
    title: str
    workspace: str
    example: str  # The example project from which a study of this kind fills a form on request.
    purpose: str
    example_place: int = 0  # Which of its studies of this kind.
    # The values that a table of many such studies gives beside pass or fail, the leading one first.
    listed: tuple[Heading, ...] = ()

    def _module(self, name: str) -> Any:
        return importlib.import_module(f"engine.studies.{self.key.replace('-', '_')}.{name}")

    @property
    def inputs(self) -> type[Inputs]:
        return self._module("inputs").StudyInputs

    @property
    def presets(self) -> tuple[Preset, ...]:
        return getattr(self._module("inputs"), "PRESETS", ())

    @property
    def templates(self) -> tuple[Template, ...]:
        return getattr(self._module("inputs"), "TEMPLATES", ())

    @property
    def is_live(self) -> bool:
        """Whether a study is quick enough to run by itself after each edit."""
        return getattr(self._module("inputs"), "IS_LIVE", False)

    @property
    def starting_inputs(self) -> Mapping[str, Any]:
        """What a new study starts from, where that is better than the defaults that stored projects must keep."""
        return getattr(self._module("inputs"), "STARTING_INPUTS", {})

    def sketches(self, inputs: Inputs) -> tuple[Sketch, ...]:
        draw = getattr(self._module("inputs"), "sketches", None)
        return draw(inputs) if draw else ()

    def draft_sketches(self, stored: Mapping[str, Any]) -> tuple[Sketch, ...] | None:
        """Of inputs that may be unfinished, or None. `UNDRAWN_INPUTS` stands in for those that no sketch shows."""
        from engine.inputs.validation import InvalidInputs, validate

        try:
            return self.sketches(
                validate(self.inputs, {**stored, **getattr(self._module("inputs"), "UNDRAWN_INPUTS", {})})
            )
        except InvalidInputs:
            return None

    def run(self, inputs: Inputs) -> Work[Report]:
        return self._module("analysis").run(inputs)


_SHARE = Format("percent", 1)
_POLE_CHECK = (
    Heading("utilisation", "Utilisation", _SHARE),
    Heading("governing", "Governing part"),
    Heading("governing_case", "Governing case"),
    Heading("pole_utilisation", "Pole", _SHARE),
    Heading("reference_utilisation", "Pole, in the imported file", _SHARE),
)
WORKSPACES = ("Pole Strength", "Service Life", "Line Loads", "Pole Risk")

KINDS = (
    Kind("nominal-strength", "Nominal strength", "Pole Strength", "pole-strength",
         "What strength should you design with, from pole tests or from mechanics?"),
    Kind("code-reliability", "Code reliability", "Pole Strength", "grade-c-reliability",
         "How likely is a pole designed to given load and strength factors to fail in a year?"),
    Kind("factor-calibration", "Factor calibration", "Pole Strength", "grade-c-reliability",
         "What strength factor gives any material the same reliability as a reference design?"),
    Kind("concrete-pole", "Concrete pole", "Pole Strength", "concrete-pole",
         "How reliable is each height of a prestressed concrete pole, and which design costs least?"),
    Kind("limit-state", "Limit state", "Pole Strength", "concrete-pole",
         "How likely is a margin of your own, typed as a formula, to fall to zero?"),
    Kind("service-life", "Service life", "Service Life", "manitoba-service-life",
         "How long do your poles last, when should they be replaced, and what will it cost each year?",
         example_place=1),
    Kind("equivalent-mri", "Equivalent MRI", "Line Loads", "line-loads",
         "How rare is the storm that loads a structure as much as NESC Rule 250B does?"),
    Kind("sag-tension", "Sag and tension", "Line Loads", "line-loads",
         "How far does a wire sag, and how hard does it pull, in each weather?"),
    Kind("hazard-fit", "Hazard fit", "Line Loads", "line-loads",
         "What wind or ice does a station's record give at each recurrence interval?"),
    Kind("pole-loading", "Pole loading", "Pole Risk", "pole-loading",
         "Does this pole, with its spans, guys and anchors, meet the code?", listed=_POLE_CHECK),
    Kind("pole-risk", "Pole risk", "Pole Risk", "pole-risk",
         "Does one pole pass the NESC, how likely is it to break, and when should it be replaced?"),
    Kind("fleet-risk", "Fleet risk", "Pole Risk", "pole-risk",
         "Which poles should be replaced first, and what does a budget buy?"),
)  # fmt: skip


def find_kind(key: str) -> Kind:
    for kind in KINDS:
        if kind.key == key:
            return kind
    keys = [kind.key for kind in KINDS]
    raise UserError(f"kind: {quoted(key)} is not one of: {', '.join(keys)}.{did_you_mean(key, keys)}")
