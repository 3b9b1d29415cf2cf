"""The risk round the compass."""

from __future__ import annotations

from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.models.sampling.report import PROBABILITY
from engine.reporting.measures import PERCENT
from engine.reporting.report import Axis, Chart, Heading, Series, Table
from engine.studies.pole_risk.inputs import StudyInputs
from engine.studies.pole_risk.report.words import BEARING
from engine.studies.pole_risk.solve.results import Sides


def _is_true(inputs: StudyInputs) -> bool:
    return inputs.as_solved.line_bearing is not None


def sides_table(inputs: StudyInputs, sides: Sides) -> Table:
    columns = [
        (
            Heading("direction", "Wind from" if _is_true(inputs) else "Wind from, off the line", BEARING),
            sides.directions,
        ),
        (Heading("wind_share", "Share of years", PERCENT), sides.wind_shares),
        (Heading("annual_pf", "Chance in such a year", PROBABILITY), sides.annual),
        (Heading("risk_share", "Share of the risk", PERCENT), sides.risk_shares),
    ]
    note = f"Next year, in sectors of 15° clockwise from {'north' if _is_true(inputs) else 'the line ahead'}."
    return Table.of("directions", "By direction", columns, note=note, appendix=True)


def _plan(title: str, degrees: Array, radii: Array, *more: tuple[Heading, Any]) -> Table:
    east, north = radii * np.sin(np.radians(degrees)), radii * np.cos(np.radians(degrees))
    columns = [(Heading("east", "Across", PERCENT), east), (Heading("north", "Up", PERCENT), north), *more]
    return Table.of("compass", title, columns)


def sides_chart(inputs: StudyInputs, sides: Sides) -> Chart:
    shares, half = sides.risk_shares, 165 / len(sides.directions)
    reach, worst = float(shares.max()) or 1.0, sides.directions[np.argmax(np.round(shares, 6))]
    edges = (sides.directions[:, None] + half * np.array([0, -1, 1, 0])).ravel()
    wedges = _plan("Share of the risk", edges, np.outer(shares, [0, 1, 1, 0]).ravel())
    ring = _plan("Largest share", np.linspace(0, 360, 73), np.full(73, reach))
    names = ("N", "E", "S", "W") if _is_true(inputs) else ("Ahead", "Right", "Behind", "Left")
    compass = _plan("Compass", np.linspace(0, 270, 4), np.full(4, reach), (Heading("name", "From"), names))
    spans = _plan("Spans", np.repeat(sides.spans, 2), np.tile([0, reach], len(sides.spans)))
    series = (
        Series("", ring, x="east", y="north", style="dashed", colour=None),
        Series("Share of the risk", wedges, x="east", y="north"),
        *([Series("Spans", spans, x="east", y="north", colour=1)] if sides.spans else []),
        Series("", compass, x="east", y="north", style="points", colour=None, size=0.5, names="name"),
    )
    x, y = (
        Axis(f"{names[end - 2]} to {names[end]}", PERCENT, lowest=-1.25 * reach, highest=1.25 * reach) for end in (1, 0)
    )
    note = (
        f"Each wedge points to where the wind blows from. The ring is {PERCENT.text(reach)} of next year's risk, which "
        f"comes from {worst:g}°{' off the line' * (not _is_true(inputs))}."
    )
    return Chart("Round the compass", x=x, y=y, series=series, note=note, aspect=1.0, radial=True)
