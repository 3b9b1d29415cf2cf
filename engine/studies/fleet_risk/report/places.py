"""Where the poles stand, for the chart and for a map layer of the results."""

from __future__ import annotations

import numpy as np

from engine.basics.arrays import Array, Indices
from engine.fields.numbers import Number
from engine.reporting.report import Heading, Labels, Places, Table
from engine.studies.fleet_risk.inputs.inventory import INVENTORY
from engine.studies.fleet_risk.inputs.places import DEGREES, GRID, Axes
from engine.studies.fleet_risk.solve import Results
from engine.tables.dataset import Dataset


def positions_of(inventory: Dataset, axes: Axes, rows: Indices) -> Array:
    """Two columns, NaN where they are unusable. Inventories write 0, 0 for a pole that was never surveyed."""
    positions = np.column_stack([inventory.numbers(key)[rows] for key in axes])
    is_usable = np.asarray(positions.any(axis=1) | (axes == GRID))
    for key, values in zip(axes, positions.T, strict=True):
        field = INVENTORY.columns[key].field
        assert isinstance(field, Number)
        is_usable &= field.allows(values) & ~np.isnan(values)
    return np.where(is_usable[:, None], positions, np.nan)


def places_of(results: Results, poles: Table, aside: Table) -> tuple[Places, ...]:
    """The ranked poles with their year in the plan, then the rows set aside with their reasons."""
    fleet, inventory = results.fleet, results.fleet.inventory
    ranked, others = fleet.positions[results.order], np.flatnonzero(fleet.reasons.codes)
    has_degrees = not np.isnan(positions_of(inventory, DEGREES, np.r_[ranked, others])).all()
    axes, unit = (DEGREES, "degrees") if has_degrees else (GRID, inventory.kept_units.get("x", ""))
    chosen = next((policy.chosen for policy in results.policies if policy.key == "plan"), ())
    years = np.zeros(len(fleet), np.int32)
    for year, part in reversed(list(enumerate(chosen, 1))):  # A counted row shows its first year.
        years[part] = year
    planned = Labels([None, *range(1, len(chosen) + 1)] if years.any() else [None], years[results.order])
    columns = [(heading, poles.columns[heading.key]) for heading in poles.headings]
    reasons = [
        (Heading("pole_id", "Pole ID"), aside.columns["pole_id"]),
        (Heading("set_aside", "Why it was set aside"), aside.columns["reason"]),
    ]
    parts = (
        ([*columns, (Heading("plan_year", "Year of the plan that replaces it"), planned)], ranked),
        (reasons, others),
    )
    return tuple(
        Places(Table.of("poles", "Poles", part), positions_of(inventory, axes, rows), unit)
        for part, rows in parts
        if len(rows)
    )
