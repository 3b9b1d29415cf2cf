"""What is said of a sheet of findings, and of one that was read as another layout."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from engine.studies.service_life.inputs import StudyInputs
from engine.studies.service_life.inputs.layouts import LAYOUTS
from engine.studies.service_life.solve.results import Oddity, Results

MOST_ROWS_NAMED = 6
# Each has a slot for its rows. These may change the answer, so a person should look.
WARNINGS: dict[Oddity, str] = {
    "contradicted": "A pass with the same date as a reject of that pole was left out ({}).",
    "passed after reject": "A pass after a reject was left out ({}): the pole counts as failed, even if it was "
    "restored. If it was replaced, give the new pole's date of installation.",
    "shared id": "An ID that another standing pole has, with another date of installation or group, was taken as a "
    "different pole ({}). If they are one pole, make its rows agree.",
    "replaced sound": "A pole that passed and was then replaced counts as neither failed nor standing ({}).",
    "no id": "A row with no pole ID was taken as a pole of its own ({}). A pole that is in several such rows is "
    "counted several times in the replacements and budget.",
    "overdue": "A pole last seen over two inspection cycles before the sheet ends still counts as standing ({}).",
    "repeated": "A repeat of a pole's date and result was left out ({}).",
    "rejected again": "A second reject of a pole is not a second failure, and was left out ({}).",
    "respelt": "IDs that differ only in capitals or leading zeros were taken as one pole ({}).",
}
# Any sheet of several rounds has these.
ROUTINE: dict[Oddity, str] = {
    "replacement": "An ID with a new date of installation was taken as a replacement pole ({}).",
    "out of order": "Each pole's inspections were put in order of date ({}).",
}


def _rows(results: Results, oddity: Oddity) -> str:
    rows = results.oddities[oddity]
    more = f" and {len(rows) - MOST_ROWS_NAMED:,} more" * (len(rows) > MOST_ROWS_NAMED)
    return f"row{'s' * (len(rows) > 1)} {', '.join(map(str, rows[:MOST_ROWS_NAMED]))}{more}"


def untidy(results: Results) -> Iterator[str]:
    return _notes(results, WARNINGS)


def _notes(results: Results, sentences: dict[Oddity, str]) -> Iterator[str]:
    if found := [words.format(_rows(results, key)) for key, words in sentences.items() if key in results.oddities]:
        yield " ".join(found)


def method(inputs: StudyInputs, results: Results) -> Iterator[str]:
    before = (
        f"{inputs.inspection_interval:g} years before, or when new if that is later" if inputs.is_since_last else ""
    )
    yield (
        "A rejected pole failed at some time between its last pass and the day it was rejected. A pole with no earlier "
        f"pass in the sheet was sound {before or 'when new'}. A bare year stands for its middle."
    )
    if inputs.is_since_last:
        yield (
            "For the Kaplan-Meier curve, inspections are gathered by year of age, and thin years are joined. "
            "S = Π(1 − rejected/inspected), with each factor after the first raised to its step in age over the mean "
            "time since the inspection before."
        )
    else:
        yield "The curve is Turnbull's form of Kaplan-Meier, with ages rounded to a year. The fit uses them unrounded."
    yield (
        "Every forecast and plan starts at each pole's last inspection, and not today. Its first years hold poles that "
        "may have failed since then, which the next inspections will find."
    )
    yield from _notes(results, ROUTINE)


def misplaced(inputs: StudyInputs) -> Iterator[str]:
    if not _looks_like_findings(inputs):
        return
    slip = (
        "takes the year of inspection for a count"
        if inputs.layout == "inspections"
        else "takes each reject to have failed on the day it was found"
    )
    yield (
        "These records look like the results of inspections. If they are, the life is wrong, since this layout "
        f'{slip}. Import the sheet with its dates as "{LAYOUTS["findings"].title}" '
        '(in a project file, the layout "findings").'
    )


def _looks_like_findings(inputs: StudyInputs) -> bool:
    records = inputs.records
    # The reader's notes are all that a stored table keeps of its headings.
    headings = " ".join(note for note in records.notes if note.startswith("Column")).lower()
    failed = records.numbers("failed", 1.0)
    if inputs.layout == "inspections":
        inspected = records.numbers("inspected")
        return bool(((inspected >= 1950) & (inspected < 2100) & (inspected != 2000)).mean() > 0.8 and failed.max() == 1)
    if inputs.layout == "lifetimes":
        return bool(re.search(r'insp|reject|"result" as', headings))
    if inputs.layout != "inventory":
        return False
    removed = records.numbers("removed")
    days = removed[(removed % 1 > 0) & (failed == 1)]
    is_one_visit = len(days) >= 10 and np.ptp(days) < 0.25
    is_every_row_dated = not np.isnan(removed).any() and (failed == 0).mean() > 0.5
    return bool(re.search(r'(?:insp|reject|test)[^"]*" as removed', headings) or is_one_visit or is_every_row_dated)
