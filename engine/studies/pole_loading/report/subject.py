"""What was checked, and to which rules, for a first page that is read alone."""

from __future__ import annotations

from engine.basics.units import System
from engine.inputs.listing import in_words
from engine.reporting.formats import Wording, worded
from engine.studies.pole_loading.inputs import StudyInputs

POLE_KEYS = ("species", "length", "pole_class", "material", "height", "wall", "bending_strength", "capacity", "soil")
CASE_KEYS = ("rule", "district", "grade", "gust", "ice", "wind_pressure", "concurrent_wind", "spans_removed")
MOST_CASES = 4


def subject(inputs: StudyInputs) -> Wording:
    pole = in_words(inputs, POLE_KEYS)
    cases = [in_words(row, [key for key in CASE_KEYS if getattr(row, key)]) for row in inputs.load_cases[:MOST_CASES]]
    rest = len(inputs.load_cases) - len(cases)

    def write(system: System) -> str:
        rules = [worded(case, system) for case in cases] + [f"and {rest} more"] * bool(rest)
        return f"Pole: {worded(pole, system)}. Load cases: {'; '.join(rules)}."

    return Wording.of(write)
