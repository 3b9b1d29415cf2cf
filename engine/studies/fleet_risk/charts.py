"""The charts of `fleet-risk`."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from engine.fields.numbers import Number
from engine.reporting.formats import COUNT, GENERAL
from engine.reporting.measures import WHOLE_PERCENT
from engine.reporting.report import Axis, Chart, Heading, Series, Style, Table
from engine.studies.fleet_risk.inventory import INVENTORY, MAP_KEYS
from engine.studies.fleet_risk.results import EXPECTED, PROBABILITY, Results

MAP_CELLS, MOST_ON_MAP = 50, 2500
# The least pf next year of each band of the map, its label, its place in the palette and the size of its points.
BANDS = (
    (0.0, "Under 1 in 10,000", 0, 0.4),
    (1e-4, "Over 1 in 10,000", 8, 0.55),
    (1e-3, "Over 1 in 1,000", 9, 0.8),
    (1e-2, "Over 1 in 100", 1, 1.2),
    (1e-1, "Over 1 in 10", 5, 1.6),
)
POLICY_COLOURS = {"nothing": 5, "plan": 0, "oldest": 1}


def charts_of(results: Results, years: Table) -> Iterator[Chart]:
    style: Style = "line" if len(years) > 1 else "marked"
    for suffix, variant, label in (("", "Each year", "in the year"), ("_total", "Running total", "so far")):
        series = tuple(
            Series(
                item.name, years, "year", f"{item.key}_failures{suffix}", style=style, colour=POLICY_COLOURS[item.key]
            )
            for item in results.policies
        )
        up = Axis(f"Expected failures {label}", EXPECTED, lowest=0)
        yield Chart("Failures", Axis("Year from today", COUNT), up, series, variant)
    yield from _map(results)
    yield _concentration(results)


def _concentration(results: Results) -> Chart:
    """How much of next year's failures the first poles of each order hold."""
    annual, count = results.risks.cumulative[0].astype(float), len(results.order)
    taken = np.unique(np.r_[0, np.geomspace(1, count, 60), np.linspace(0, count, 41)].round().astype(int))
    orders = {"ranked": results.order, "oldest": np.argsort(-results.model.fleet.age, kind="stable")}
    columns = [(Heading("poles", "Share of the poles", WHOLE_PERCENT), taken / count)] + [
        (
            Heading(key, f"Share of failures, {key}", WHOLE_PERCENT),
            np.r_[0, np.cumsum(annual[order])][taken] / annual.sum(),
        )
        for key, order in orders.items()
    ]
    table = Table.of("concentration", "Where the risk lies", columns)
    return Chart(
        "Where the risk lies",
        Axis("Share of the poles", WHOLE_PERCENT, lowest=0, highest=1),
        Axis("Share of next year's failures", WHOLE_PERCENT, lowest=0, highest=1),
        (Series("As ranked", table, "poles", "ranked"), Series("Oldest first", table, "poles", "oldest", colour=1)),
    )


def _allowed(key: str, values: Any) -> Any:
    field = INVENTORY.columns[key].field
    assert isinstance(field, Number)
    return field.allows(values)


def _map(results: Results) -> Iterator[Chart]:
    inventory, annual = results.model.inputs.inventory, results.risks.cumulative[0]
    for keys in (MAP_KEYS[:2], MAP_KEYS[2:]):
        across, up = (inventory.numbers(key)[results.model.fleet.positions] for key in keys)
        is_usable = _allowed(keys[0], across) & _allowed(keys[1], up)
        # Inventories write 0, 0 for a pole that was never surveyed.
        placed = np.flatnonzero(is_usable & ((across != 0) | (up != 0) | (keys[0] == "x")))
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
        notes.append(f"Left off for want of usable coordinates: {len(annual) - len(placed):,}.")
    shown = shown[np.argsort(annual[shown])]
    labels = [inventory.layout.columns[key].field.label for key in keys]
    columns = [
        (Heading("pole_id", "Pole ID"), results.column("pole_id", shown)),
        (Heading("x", labels[0]), across[shown]),
        (Heading("y", labels[1]), up[shown]),
        (Heading("annual_pf", "pf next year", PROBABILITY), annual[shown].astype(float)),
    ]
    table = Table.of("map", "Map", columns)
    starts = [*np.searchsorted(annual[shown], [least for least, *_ in BANDS]).tolist(), len(shown)]
    series = tuple(
        Series(label, table, "x", "y", range(start, end), "points", colour, size=size, names="pole_id")
        for (_, label, colour, size), start, end in zip(BANDS, starts, starts[1:], strict=False)
        if end > start
    )
    aspect = 1.0 if keys[0] == "x" else max(math.cos(math.radians(float(np.median(up[shown])))), 0.05)
    yield Chart("Map", Axis(labels[0], GENERAL), Axis(labels[1], GENERAL), series, note=" ".join(notes), aspect=aspect)
