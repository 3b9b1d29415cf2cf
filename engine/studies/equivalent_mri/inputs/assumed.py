"""What a modelled line assumes for each input that is left blank, and other choices that would be as likely."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from engine.basics.units import System
from engine.reporting.formats import Format, Prose, Wording
from engine.reporting.measures import LENGTH, SMALL_LENGTH
from engine.studies.equivalent_mri.inputs import StudyInputs
from engine.studies.equivalent_mri.inputs.line import Line, TensionLimits

_DIAMETER, _HEIGHT = Format(digits=3, measure=SMALL_LENGTH), Format(digits=3, measure=LENGTH)
_SLACKER = TensionLimits(name="50/20/18%", loaded=0.5, initial=0.2, final=0.18)


@dataclass(frozen=True)
class Assumption:
    label: str  # Of the input, as the form has it.
    taken: str
    others: Mapping[str, Mapping[str, Any]]  # Another choice in words -> the validated inputs that it changes.
    sizes: Prose = ""  # What it comes to, as a sentence.
    is_guess: bool = True  # Or else it only picks the case, and another choice is another structure.
    figure: str = ""  # What the summary quotes beside the label.


def assumptions(inputs: StudyInputs) -> tuple[Assumption, ...]:
    line = inputs.source()
    return (*(_of_line(inputs, line) if isinstance(line, Line) else ()), *_of_maps(inputs))


def _of_line(inputs: StudyInputs, line: Line) -> Iterator[Assumption]:
    assert inputs.pole is not None
    pole, sizes = inputs.pole, inputs.pole.sizes()
    if not (inputs.line_angles or inputs.dead_ends):
        yield Assumption("Line angles", "A tangent", {"A 5° angle": {"line_angles": (5.0,)}}, is_guess=False)
    ends = {key: end for key, end in (("diameter_top", "top"), ("diameter_base", "base")) if not getattr(pole, key)}
    if ends:

        def diameters(system: System) -> str:
            parts = (f"{_DIAMETER.amount(sizes[key], system)} at the {end}" for key, end in ends.items())
            return f"The pole is taken as {' and '.join(parts)}."

        scaled = {
            words: {"pole": pole.model_copy(update={key: factor * sizes[key] for key in ends})}
            for words, factor in (("A quarter thinner", 0.75), ("A quarter thicker", 1.25))
        }
        yield Assumption("Pole diameters", "From the height", scaled, Wording.of(diameters))
    if not inputs.attachments:
        yield _of_attachments(line)
        if not line.shield:
            yield Assumption("Shield wire", "None", {"3/8 EHS at the top": {"shield_wire": "3/8 EHS"}})
    if not inputs.tension_limits and inputs.feels_tension:
        yield Assumption("Tension limits", "The NESC's 60/35/25%", {_SLACKER.name: {"tension_limits": (_SLACKER,)}})


def _of_attachments(line: Line) -> Assumption:
    height, wires = line.structure.shaft.height, line.attachments

    def places(system: System) -> str:
        levels = ", ".join(_HEIGHT.amount(item.height, system) for item in wires if item.wire == "conductor")
        return f"The conductors are taken at {levels}{', under the shield wire at the top' * bool(line.shield)}."

    level = tuple(item.model_copy(update={"height": height}) for item in wires)
    on_arms = tuple(
        item.model_copy(update={"offset": (-1) ** place * height / 10 * (item.wire == "conductor")})
        for place, item in enumerate(wires, bool(line.shield))
    )
    others = {"All at the top": {"attachments": level}, "On arms, two to one side": {"attachments": on_arms}}
    return Assumption("Attachments", "Three conductors, balanced", others, Wording.of(places))


def _of_maps(inputs: StudyInputs) -> Iterator[Assumption]:
    for name in ("wind", "ice"):
        given = (getattr(site, name) for site in inputs.all_sites)
        if unstated := [
            item for item in given if item and item.model == "mapped" and "mri" not in item.model_fields_set
        ]:
            years = f"{unstated[0].mri:g} years"
            yield Assumption(f"MRI of the {name} map", f"{years}, as in the 2023 NESC", {}, figure=years)
