"""The charts of `fleet-risk`."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from engine.reporting.formats import COUNT, GENERAL
from engine.reporting.measures import WHOLE_PERCENT
from engine.reporting.report import Axis, Chart, Heading, Series, Style, Table
from engine.studies.fleet_risk.inputs import StudyInputs
from engine.studies.fleet_risk.inputs.places import DEGREES, GRID
from engine.studies.fleet_risk.report.naming import EXPECTED, PROBABILITY, poles_in, policy_name
from engine.studies.fleet_risk.report.places import positions_of
from engine.studies.fleet_risk.solve import Results

MAP_CELLS, MOST_ON_MAP = 50, 2500
# The least pf next year of each band of the map, its label, its place in the palette and the size of its points.
BANDS = (
    (0.0, "Under 1 in 10,000", 0, 0.4),
    (1e-4, "Over 1 in 10,000", 8, 0.55),
    (1e-3, "Over 1 in 1,000", 9, 0.8),
    (1e-2, "Over 1 in 100", 1, 1.2),
    (1e-1, "Over 1 in 10", 5, 1.6),
)
COLOURS = {"nothing": 5, "plan": 0, "oldest": 1}  # Each policy's place in the palette.


def by_year(inputs: StudyInputs, results: Results, years: Table) -> Iterator[Chart]:
    note = (
        "Expected numbers. A place counts only its first break, so the weakest poles drop out, and even the curve with "
        "no plan can fall."
    ) + " Each inspection also replaces the poles that it rejects." * bool(inputs.inspection)
    fate = "break or are rejected" if results.nothing.rejected.any() else "break and drop out"
    hint = f"Falls as weak poles {fate}" * bool((np.diff(results.nothing.failures) < 0).any())
    # Oldest first often runs along the curve with no plan, which must show through it.
    styles: dict[str, Style] = {"nothing": "line", "plan": "line", "oldest": "dashed"} if len(years) > 1 else {}
    # A plan that replaces none would hide the curve for doing nothing under two copies of it.
    keys = [policy.key for policy in results.policies if policy.key == "nothing" or policy.replaced]
    for suffix, variant, label in (("", "Each year", "in the year"), ("_total", "Running total", "so far")):
        series = tuple(
            Series(
                policy_name(inputs, key),
                years,
                x="year",
                y=f"{key}_failures{suffix}",
                style=styles.get(key, "marked"),
                colour=COLOURS[key],
            )
            for key in keys
        )
        up = Axis(f"Breaks {label}", EXPECTED, lowest=0)
        across = Axis("Year from today", COUNT)
        yield Chart("Breaks", x=across, y=up, series=series, variant=variant, note=note, hint=hint)
        note = hint = ""  # A running total never falls.


def by_pole(results: Results) -> Iterator[Chart]:
    yield from _map(results)
    yield _concentration(results)


def _concentration(results: Results) -> Chart:
    labels = {"poles": "the poles", "ranked": "breaks, ranked", "oldest": "breaks, oldest"}
    headings = [Heading(key, f"Share of {label}", WHOLE_PERCENT) for key, label in labels.items()]
    table = Table.of("concentration", "Where the risk lies", list(zip(headings, results.concentration, strict=True)))
    ranked = Series("As ranked", table, x="poles", y="ranked")
    return Chart(
        title="Ranking",
        x=Axis("Share of the poles", WHOLE_PERCENT, lowest=0, highest=1),
        y=Axis("Share of next year's breaks", WHOLE_PERCENT, lowest=0, highest=1),
        series=(ranked, Series("Oldest first", table, x="poles", y="oldest", colour=1)),
        note="The steeper the curve, the more of the risk lies in the first few poles.",
    )


def _map(results: Results) -> Iterator[Chart]:
    inventory, annual = results.fleet.inventory, results.risks.annual
    for keys in (DEGREES, GRID):
        across, up = positions_of(inventory, keys, results.fleet.positions).T
        placed = np.flatnonzero(~np.isnan(across))
        if len(placed):
            break
    else:
        return
    shown, notes = placed[np.argsort(-annual[placed])], ["The chance of breaking in the next year."]
    if len(shown) > MOST_ON_MAP:
        cells = sum(
            weight * np.floor((part[shown] - part[shown].min()) / (np.ptp(part[shown]) or 1.0) * (MAP_CELLS - 1e-6))
            for weight, part in ((MAP_CELLS, across), (1, up))
        )
        shown = shown[np.unique(np.asarray(cells, np.uint16), return_index=True)[1]]
        notes.append(f"Each point is the worst pole in its cell of a {MAP_CELLS} by {MAP_CELLS} grid.")
    if len(placed) < len(annual):
        notes.append(f"Left off for want of usable coordinates: {poles_in(results, np.isnan(across))}.")
    shown = shown[np.argsort(annual[shown])]
    labels = [inventory.layout.columns[key].field.label for key in keys]
    columns = [
        (Heading("pole_id", "Pole ID"), results.fleet.column("pole_id", shown)),
        (Heading("x", labels[0]), across[shown]),
        (Heading("y", labels[1]), up[shown]),
        (Heading("annual_pf", "Chance next year", PROBABILITY), annual[shown].astype(float)),
    ]
    table = Table.of("map", "Map", columns)
    starts = [*np.searchsorted(annual[shown], [least for least, *_ in BANDS]).tolist(), len(shown)]
    series = tuple(
        Series(label, table, "x", "y", rows=range(low, end), style="points", colour=colour, size=size, names="pole_id")
        for (_, label, colour, size), low, end in zip(BANDS, starts, starts[1:], strict=False)
        if end > low
    )
    aspect = 1.0 if keys[0] == "x" else max(math.cos(math.radians(float(np.median(up[shown])))), 0.05)
    east, north = (Axis(label, GENERAL) for label in labels)
    yield Chart("Map", x=east, y=north, series=series, note=" ".join(notes), aspect=aspect)
