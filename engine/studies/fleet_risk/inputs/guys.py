"""A guy, as a framing holds it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import model_validator

from engine.basics.errors import FieldError
from engine.basics.units import si
from engine.fields.base import Choice, Flag
from engine.fields.numbers import Quantity
from engine.forms.strand import OwnStrand, strand_field
from engine.inputs.model import Inputs
from engine.reporting import measures
from engine.studies.fleet_risk.inputs.names import words_of

MOST_GUYS = 6
USUAL_ANCHOR = si(20_000, "lbf")  # Illustrative, as is the anchor of the example of pole loading.
ROUNDING = 0.005  # m. A guy at a top that was read off a form may be this far above it.
_SPELLINGS = {
    **dict.fromkeys(("bisector", "bisect", "bisecting", "angle"), "bisector"),
    **dict.fromkeys(("inline", "line", "deadend"), "in_line"),
}
_OTHER_KEYS = ("direction", "position", "orientation", "alignment", "runs", "type", "kind")
_FLAG_KEYS = {"in_line": True, "inline": True, "bisector": False, "on_bisector": False}  # Whether yes is in line.


@dataclass(frozen=True, eq=False, kw_only=True)
class _Placement(Choice):
    def key_of(self, stored: Any) -> Any:
        words = (word for word in words_of(str(stored)).split() if word not in ("on", "the", "guy"))
        return _SPELLINGS.get("".join(words), stored)


def _length(label: str, help_text: str, **options: Any) -> Quantity:
    return Quantity(label, help_text, measure=measures.LENGTH, **options)


LEAD = _length("Lead", "Level distance from the pole's face to the anchor.", at_least=0.1, at_most=1000)
BELOW_TOP = _length("Below top", "Where it leaves the pole, down from the top.", at_least=0, at_most=200)
ANCHOR_STRENGTH = Quantity(
    "Anchor strength",
    "The least of the anchor's holding power and its rod's strength. Left empty it is 20,000 lb (89 kN), which is "
    "illustrative. Guys that run the same way with the same lead share one anchor.",
    measure=measures.FORCE,
    at_least=100,
    at_most=1e8,
    blank="Illustrative",
    aliases=("anchor", "anchor capacity", "holding strength"),
)


class FramingGuy(Inputs):
    strand: Annotated[
        str | OwnStrand, strand_field("Strand", "From the catalogue, or your own.", aliases=("guy", "guy strand"))
    ]
    below_top: Annotated[float | None, BELOW_TOP] = None
    height: Annotated[
        float | None, _length("Height", "Above the ground, in place of Below top.", at_least=0.1, at_most=200)
    ] = None
    lead: Annotated[float, LEAD]
    placement: Annotated[
        str | None,
        _Placement(
            "Runs",
            "On the bisector, one guy stands outside the angle. In line, one stands behind each span. Left empty, it "
            "is in line at a dead-end and otherwise on the bisector.",
            options={"bisector": "On the bisector", "in_line": "In line"},
            blank="To suit the pole",
            aliases=("direction", "guy direction", "guy placement"),
        ),
    ] = None
    anchor_strength: Annotated[float | None, ANCHOR_STRENGTH] = None

    @classmethod
    def implied(cls, stored: Mapping[str, Any]) -> dict[str, Any]:
        """A file may say where the guy runs under another key, or by a flag."""
        said = [stored[key] for key in _OTHER_KEYS if stored.get(key) is not None]
        for key in (key for key in _FLAG_KEYS if stored.get(key) is not None):
            try:
                said.append("in_line" if Flag("", "").read(stored[key]) == _FLAG_KEYS[key] else "bisector")
            except FieldError:
                said.append(stored[key])
        ways = dict.fromkeys(map(str, said))
        return {"placement": " and ".join(ways)} if ways else {}

    @model_validator(mode="before")
    @classmethod
    def _under_own_key(cls, stored: Any) -> Any:
        if not isinstance(stored, dict):
            return stored
        return cls.implied(stored) | {key: stored[key] for key in stored if key not in (*_OTHER_KEYS, *_FLAG_KEYS)}

    def check(self) -> None:
        if (self.below_top is None) == (self.height is None):
            raise FieldError("Give its place below the top or its height, and not both.", "below_top")

    def height_on(self, top: float) -> float:
        """In m, on a pole of that height above the ground. Raises `FieldError` if it does not fit."""
        height = self.height or top - (self.below_top or 0.0)
        if not 0 < height <= top + ROUNDING:
            raise FieldError("The guy does not fit on a pole of this length.", "guyed")
        return min(height, top)

    def is_in_line(self, is_dead_end: bool) -> bool:
        return self.placement == "in_line" if self.placement else is_dead_end
