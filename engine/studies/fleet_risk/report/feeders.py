"""The chance that a feeder loses any pole."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from engine.reporting.formats import COUNT
from engine.reporting.report import Heading, Labels, Table
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.screening import NO_FEEDER, Fleet
from engine.studies.fleet_risk.report.naming import EXPECTED, MOST_PRINTED, PROBABILITY
from engine.studies.fleet_risk.solve.fragilities import Feeders

_HEADINGS = (
    Heading("feeder", "Feeder"),
    Heading("poles", "Poles", COUNT),
    Heading("annual_failures", "Breaks next year", EXPECTED),
    Heading("any_pf", "Chance of any break", PROBABILITY),
)


def table(fleet: Fleet, feeders: Feeders | None) -> Table:
    """Empty where the inventory names no feeders."""
    if feeders is None or fleet.feeder is None:
        return Table.from_rows("feeders", "Feeders", _HEADINGS, [])
    order = np.lexsort((-feeders.annual_failures, -feeders.any_pf))
    columns = (
        Labels(fleet.feeder.names, order),
        feeders.poles[order],
        feeders.annual_failures[order],
        feeders.any_pf[order],
    )
    note = (
        "Next year, if nothing is done, with the likeliest to lose a pole first. One storm often breaks several, so "
        "the chance of any is less than the number expected. A chance of 1e-2 is 1 in 100."
    )
    return Table.of(
        "feeders", "Feeders", list(zip(_HEADINGS, columns, strict=True)), note=note, appendix=len(order) > MOST_PRINTED
    )


def warnings(fleet: Fleet, feeders: Feeders | None) -> Iterator[str]:
    if feeders is not None and fleet.feeder is not None and NO_FEEDER in (names := list(fleet.feeder.names)):
        yield (
            f"{feeders.poles[names.index(NO_FEEDER)]:,.0f} of the poles name no feeder, so the feeders that they are "
            f'on seem too safe. The table "Feeders" has them under {NO_FEEDER}.'
        )


def method(inputs: StudyInputs, fleet: Fleet, feeders: Feeders | None) -> Iterator[str]:
    if feeders is None:
        return
    yield (
        "A feeder's poles share each storm, and their strengths are independent. So its chance of any break is "
        "Σ w_j ∫ [1 − Π(1 − F_i(v, φ_j))] dF(v), over the directions φ_j and the year's worst storm v, where F_i is "
        "pole i's fragility. A feeder so long that storms strike its parts separately has a higher chance. A pole that "
        "pulls its neighbours down is not modelled."
    ) + " A pole with no bearing is taken to point any way equally, which errs on the safe side here." * bool(
        inputs.wind_direction != "square" and np.isnan(fleet.line_bearing).any()
    )
