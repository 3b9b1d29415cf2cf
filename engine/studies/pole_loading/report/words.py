"""The names, units and digits that every part of the report shares."""

from __future__ import annotations

import math
from collections.abc import Iterable

from engine.basics.units import Measure
from engine.reporting.formats import Format
from engine.reporting.measures import LENGTH, SHOWN_FORCE, SHOWN_MOMENT, STRESS
from engine.studies.pole_loading.inputs import StudyInputs
from engine.studies.pole_loading.solve.results import CaseResult, Part

HEIGHT = Format("decimals", 1, LENGTH)
BEARING = Format(digits=4, suffix="°")
FINE_MOMENT = Format("decimals", 2, SHOWN_MOMENT.measure)
STRENGTH = Format("significant", 4, Measure("lbf", "kN"))
MOST_LISTED = 6


def percent_format(utilisation: float | None, digits: int = 0) -> Format:
    """With the digits that it takes to tell it from 100%."""
    while utilisation is not None and 0 < abs(utilisation - 1) <= 0.501 * 10.0 ** -(digits + 2) and digits < 7:
        digits += 1
    return Format("percent", digits)


def percent(utilisation: float) -> str:
    return percent_format(utilisation).text(utilisation)


def stability_format(factor: float | None) -> Format:
    return Format("significant", 3 if factor is None or abs(factor - 1) > 0.005 else 5)


def load_format(inputs: StudyInputs, part: Part) -> Format:
    if part.kind in ("guy", "anchor"):
        return SHOWN_FORCE
    return SHOWN_MOMENT if part.kind == "foundation" or is_rated(inputs) else Format("significant", 4, STRESS)


def is_rated(inputs: StudyInputs) -> bool:
    return inputs.strength_as == "capacity"


def degrees(bearing: float) -> float:
    return round(math.degrees(bearing), 6) % 360


def wind_from(case: CaseResult, wind: int | None) -> float | None:
    return degrees(case.winds[wind]) if case.has_wind and wind is not None else None


def wind_words(case: CaseResult, wind: int | None) -> str:
    bearing = wind_from(case, wind)
    return "no wind" if bearing is None else f"wind from {bearing:g}°"


def part_names(inputs: StudyInputs) -> dict[Part, str]:
    """No two are alike, whatever the user has called the guys and anchors."""
    wanted = {Part("pole"): "Pole", Part("foundation"): "Foundation"}
    for is_strut, ending in ((False, ""), (True, " (pole as strut)")):
        wanted |= {Part("guy", place, is_strut): row.name + ending for place, row in enumerate(inputs.guys)}
        wanted |= {Part("anchor", place, is_strut): row.name + ending for place, row in enumerate(inputs.anchors)}
    names: dict[Part, str] = {}
    for part, name in wanted.items():
        while name in names.values():
            name += f" ({part.kind})"
        names[part] = name
    return names


def part_words(inputs: StudyInputs, part: Part) -> str:
    """For the middle of a sentence."""
    if part.kind in ("pole", "foundation"):
        return f"the {part.kind}"
    return rows_words(inputs, part.kind, (part.place,)) + " (with the pole as a strut)" * part.is_strut


def rows_words(inputs: StudyInputs, kind: str, places: Iterable[int]) -> str:
    names = [(inputs.guys if kind == "guy" else inputs.anchors)[place].name for place in places]
    if all(kind in name.lower() for name in names):
        return listed(names)
    return f"{kind}{'s' * (len(names) > 1)} {listed(names)}"


def listed(names: Iterable[str], joiner: str = "and") -> str:
    items = [f'"{name}"' for name in names]
    if len(items) > MOST_LISTED:
        items[MOST_LISTED - 1 :] = [f"{len(items) - MOST_LISTED + 1} more"]
    return series(items, joiner)


def series(items: list[str], joiner: str = "and") -> str:
    return f" {joiner} ".join(filter(None, (", ".join(items[:-1]), items[-1])))


def sentence(words: str) -> str:
    return words[0].upper() + words[1:]


def wire_name(inputs: StudyInputs, row: int) -> str:
    conductor, owner = inputs.wires[row].conductor, inputs.wires[row].owner
    name = conductor if isinstance(conductor, str) else conductor.name
    return f"Wire {row + 1}: {owner}, {name}" if owner else f"Wire {row + 1}: {name}"
