"""The formats, headings and phrases that the parts of the report share."""

from __future__ import annotations

from typing import Any

import numpy as np

from engine.basics.arrays import Array, Indices, Mask
from engine.basics.errors import listed
from engine.reporting.formats import COUNT, Format
from engine.reporting.report import Heading, Labels
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.screening import Build, Fleet
from engine.studies.fleet_risk.solve import Results

MOST_LISTED, MOST_PRINTED = 5, 200  # Poles in a sentence, and rows of a table.
PROBABILITY, EXPECTED = Format("scientific", 2), Format("significant", 3)
AGE = Format(digits=3, suffix="years")
POLE_ID, YEAR = Heading("pole_id", "Pole ID"), Heading("year", "Year", COUNT)
Columns = list[tuple[Heading, Any]]


def policy_name(inputs: StudyInputs, key: str) -> str:
    plan = "By risk" if inputs.spend == "all" else "Where it pays"
    nothing = "Inspections alone" if inputs.inspection else "Do nothing"
    return {"nothing": nothing, "plan": plan, "oldest": "Oldest first"}[key]


def idle_words(inputs: StudyInputs) -> str:
    return "with inspections alone" if inputs.inspection else "if nothing is done"


def idle_name(inputs: StudyInputs) -> str:
    """What a plan is set beside."""
    return "inspections alone" if inputs.inspection else "doing nothing"


def classes(builds: tuple[Build, ...], places: Indices) -> Labels:
    return Labels([build.pole_class or None for build in builds], places)


def whole(poles: Array | float) -> Any:
    """Numbers of poles as integers, unless some are not whole."""
    rounded = np.round(poles)
    if np.any(np.abs(poles - rounded) > 1e-6):
        return poles
    return rounded.astype(int) if np.ndim(poles) else int(rounded)


def poles_in(results: Results, rows: Indices | Mask | slice) -> str:
    """How many poles these rows stand for."""
    return COUNT.text(results.fleet.count[rows].sum())


def named_poles(fleet: Fleet, positions: Indices) -> str:
    """The first few of these positions in the inventory, and how many more there are."""
    first = listed(fleet.inventory.columns["pole_id"][positions[:MOST_LISTED]])
    return first + f"; and {len(positions) - MOST_LISTED:,} more" * (len(positions) > MOST_LISTED)


def ids(results: Results, rows: Indices) -> str:
    """The same for rows of the fleet, which leaves out those set aside."""
    return named_poles(results.fleet, results.fleet.positions[rows])
