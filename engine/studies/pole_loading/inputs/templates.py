"""The five usual structures, each built from a few answers. Their framing is illustrative, and is marked as assumed."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Annotated, Any

from engine.basics.errors import FieldError
from engine.basics.units import si
from engine.fields.base import Choice, Flag, among
from engine.fields.numbers import Number
from engine.forms.compass import bearing_field
from engine.forms.strand import OwnStrand
from engine.forms.wire import OwnWire, resolve_wire, span_field, wire_field
from engine.forms.wood import CLASS_FIELD, LENGTH_FIELD, SPECIES_FIELD
from engine.inputs.model import Inputs
from engine.inputs.storing import as_stored
from engine.inputs.templates import Built, Template
from engine.inputs.validation import InvalidInputs, locate, validate
from engine.mechanics.poles.wood_catalogue import wood_size
from engine.mechanics.weather import go95
from engine.studies.pole_loading.inputs.cases import DISTRICT, GRADE, CaseRow
from engine.studies.pole_loading.inputs.pole import PoleInputs
from engine.studies.pole_loading.inputs.rows import ANCHOR_STRENGTH, LEAD, STRAND, TENSION

# In ft: below the top, and the arm's reach. A tap hangs this much under the main line.
PHASES_DOWN, NEUTRAL_DOWN, GUY_DOWN, TAP_DOWN, ARM = 1.0, 7.0, 2.0, 2.0, 3.5
_GUYED, _KEPT = among("guyed", True), "As entered"


class _Line(Inputs):
    species: Annotated[str | None, replace(SPECIES_FIELD, blank=_KEPT)] = None
    length: Annotated[float | None, replace(LENGTH_FIELD, label="Pole length", blank=_KEPT)] = None
    pole_class: Annotated[str | None, replace(CLASS_FIELD, blank=_KEPT)] = None
    district: Annotated[
        str | None, replace(DISTRICT, help="Of NESC Rule 250B, or of GO 95 if the form has that.", blank=_KEPT)
    ] = None
    grade: Annotated[
        str | None,
        replace(
            GRADE,
            help=f"{GRADE.help} Left empty, the form's stays, which in a new study is C.",
            blank="As entered, or C",
            when=lambda given: bool(given.get("district")),
        ),
    ] = None
    phases: Annotated[str, Choice("Phases", "On one crossarm.", options={name: name for name in "123"})] = "3"
    conductor: Annotated[str | OwnWire, wire_field("Conductor", "Of each phase.")]
    tension: Annotated[float, replace(TENSION, label="Everyday tension", help="In each phase: bare at 60 °F (16 °C).")]
    neutral: Annotated[str | OwnWire | None, wire_field("Neutral", "It is given the phases' sag.", blank="None")] = None
    span: Annotated[float, span_field("Span", "To the next pole.")]
    bearing: Annotated[float, bearing_field("Bearing", "Of the line ahead.")] = 0

    def check(self) -> None:
        if self.tension >= resolve_wire(self.conductor).wire.rated_strength:
            raise FieldError("This tension would break the wire.", "tension")
        pole = {"species": self.species, "length": self.length, "pole_class": self.pole_class}
        if any(pole.values()) and not all(pole.values()):
            raise FieldError("Enter a value.", next(key for key, value in pole.items() if not value))
        if self.species and self.length and self.pole_class:
            try:
                wood_size(self.species, self.length, self.pole_class)
            except FieldError as error:
                raise FieldError(str(error), "length" if error.path == ("length",) else "pole_class") from None

    def directions(self) -> tuple[dict[str, float], dict[str, float]]:
        """The bearings of the spans and of the anchors, by name."""
        return {"Ahead": self.bearing, "Back": self.bearing + 180}, {}


class _DeadEnd(_Line):
    guyed: Annotated[bool, Flag("Guyed", "With one guy against each pull.")] = True
    lead: Annotated[float | None, replace(LEAD, when=_GUYED, needed=True)] = None
    strand: Annotated[str | OwnStrand | None, replace(STRAND, when=_GUYED, needed=True)] = None
    strength: Annotated[float | None, replace(ANCHOR_STRENGTH, label="Anchor strength", when=_GUYED, needed=True)] = (
        None
    )

    def directions(self) -> tuple[dict[str, float], dict[str, float]]:
        return {"Line": self.bearing}, {"Anchor": self.bearing + 180}


class _Angle(_DeadEnd):
    angle: Annotated[
        float,
        Number(
            "Line angle",
            "How far the line turns right. Negative is left.",
            at_least=-150,
            at_most=150,
            suffix="degrees",
        ),
    ]

    def directions(self) -> tuple[dict[str, float], dict[str, float]]:
        # The wires pull to the inside of the turn, so the anchor is on the bisector outside it.
        outside = self.bearing - self.angle / 2 + (-90 if self.angle >= 0 else 90)
        return {"Ahead": self.bearing, "Back": self.bearing - self.angle + 180}, {"Anchor": outside}


class _Corner(_Angle):
    def directions(self) -> tuple[dict[str, float], dict[str, float]]:
        spans = super().directions()[0]
        return spans, {f"{name} anchor": bearing + 180 for name, bearing in spans.items()}


class _Tap(_DeadEnd):
    tap_bearing: Annotated[float, bearing_field("Tap's bearing", "From this pole along the tap.")]

    def directions(self) -> tuple[dict[str, float], dict[str, float]]:
        return {"Ahead": self.bearing, "Back": self.bearing + 180, "Tap": self.tap_bearing}, {
            "Anchor": self.tap_bearing + 180
        }


def _top(stored: Mapping[str, Any]) -> float:
    """The pole's height in m. Raises `InvalidInputs` if it is not entered."""
    try:
        return validate(
            PoleInputs, {key: stored[key] for key in PoleInputs.model_fields if key in stored}
        ).described.height
    except (InvalidInputs, FieldError):
        message = "Enter the pole's species, length and class, here or in the form."
        raise InvalidInputs([locate(_Line, ("species",), message)]) from None


def _with_district(stored: Any, district: str, grade: str | None) -> list[Any]:
    """The district and grade go to the first case of Rule 250B, or else of GO 95, or to a new case."""
    cases = list(stored) if isinstance(stored, list) else []
    rules = [CaseRow.with_defaults(case)["rule"] if isinstance(case, dict) else None for case in cases]
    rule = "go95" if "go95" in rules and "250B" not in rules else "250B"
    if rule == "go95" and district not in go95.DISTRICTS:
        raise FieldError("The form's case is GO 95, whose districts are heavy and light.", "district")
    if rule == "go95" and grade and grade not in go95.GRADES:
        raise FieldError("The form's case is GO 95, whose grades are A and B.", "grade")
    if rule == "250B" and grade == "A":
        raise FieldError("The NESC's grades are B and C.", "grade")
    given = {"rule": rule, "district": district} | ({"grade": grade} if grade else {})
    if rule not in rules:
        return [given, *cases]
    place = rules.index(rule)
    return [*cases[:place], cases[place] | given, *cases[place + 1 :]]


def _build(answers: _Line, stored: Mapping[str, Any]) -> Built:
    given = as_stored(answers)
    built: dict[str, Any] = {key: given[key] for key in ("species", "length", "pole_class") if key in given}
    if built and stored.get("strength_as", "class") != "class":
        built["strength_as"] = "class"
    top = _top({**stored, **built})
    spans, anchors = answers.directions()
    anchors = anchors if given.get("guyed") else {}

    is_si = given["span"].endswith(" m") or given["tension"].endswith(" N")

    def rounded(feet: float) -> str:
        """To the centimetre or the inch."""
        return f"{round(si(feet, 'ft'), 2):g} m" if is_si else f"{round(round(12 * feet) / 12, 2):g} ft"

    def below(feet: float) -> str:
        return rounded(max(top / si(1, "ft") - feet, 1.0))

    hung = [
        ("conductor", PHASES_DOWN, offset, given["tension"])
        for offset in {"1": (0.0,), "2": (-ARM, ARM), "3": (-ARM, 0.0, ARM)}[answers.phases]
    ]
    if answers.neutral:
        # The same sag needs a tension in proportion to the weight.
        ratio = float(resolve_wire(answers.neutral).wire.weight / resolve_wire(answers.conductor).wire.weight)
        unit = "N" if is_si else "lbf"
        hung.append(("neutral", NEUTRAL_DOWN, 0.0, f"{answers.tension * ratio / si(1, unit):.0f} {unit}"))
    runs_through = "Back" in spans and not isinstance(answers, _Corner)
    wires: list[dict[str, Any]] = []
    assumed: list[tuple[str | int, ...]] = []
    for span in (name for name in spans if not (runs_through and name == "Back")):
        for key, down, offset, tension in hung:
            is_tap = span == "Tap"
            guessed = ("height", "offset") + ("tension",) * (is_tap or key == "neutral") + ("conductor",) * is_tap
            assumed += [("wires", len(wires), name) for name in guessed]
            wire = {
                "span": span,
                "conductor": given[key],
                "height": below(down + TAP_DOWN * is_tap),
                "offset": rounded(offset),
                "tension": tension,
            }
            wires.append(wire | ({"runs_to": "Back"} if runs_through and not is_tap else {}))
    built["wires"] = wires
    built["spans"] = [
        {"name": name, "bearing": round(bearing % 360, 6), "length": given["span"]} for name, bearing in spans.items()
    ]
    built["anchors"] = [
        {"name": name, "bearing": round(bearing % 360, 6), "lead": given["lead"], "strength": given["strength"]}
        for name, bearing in anchors.items()
    ]
    height = below(GUY_DOWN + TAP_DOWN * ("Tap" in spans))
    built["guys"] = [
        {"name": f"Guy {number}", "anchor": name, "height": height, "strand": given["strand"]}
        for number, name in enumerate(anchors, 1)
    ]
    assumed += [("guys", place, "height") for place in range(len(anchors))]
    assumed += [("spans", place, "length") for place in range(1, len(spans))]
    if answers.district:
        built["load_cases"] = _with_district(stored.get("load_cases"), answers.district, answers.grade)
    return Built(built, tuple(assumed))


TEMPLATES = (
    Template("Tangent", "The line runs straight through.", _Line, {}, _build),
    Template("Angle", "The line turns, with a guy on the bisector.", _Angle, {}, _build),
    Template("Dead-end", "The line ends, with a guy behind it.", _DeadEnd, {}, _build),
    Template("Corner", "Two dead-ends, each with its own guy.", _Corner, {"angle": 90}, _build),
    Template("Tap", "A straight line, and a branch with a guy behind it.", _Tap, {}, _build),
)
