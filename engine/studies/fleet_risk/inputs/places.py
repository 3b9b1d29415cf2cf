"""Where poles and the points of lines are, in metres, and the distances and bearings between them."""

from __future__ import annotations

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import FieldError
from engine.reporting.measures import LENGTH
from engine.tables.dataset import Dataset

DEGREES, GRID = ("longitude", "latitude"), ("x", "y")
EQUATOR_RADIUS, FLATTENING = 6_378_137.0, 1 / 298.257223563  # WGS 84, in m.
Axes = tuple[str, str]


def has_axes(table: Dataset, axes: Axes, prefix: str = "") -> bool:
    return all(prefix + axis in table.columns for axis in axes)


def points_of(table: Dataset, axes: Axes, unit: str, prefix: str = "") -> Array:
    """Three coordinates a row, in m, or NaN. `unit` is that of a grid whose headings give none.

    Degrees go onto the ellipsoid: (N cos φ cos λ, N cos φ sin λ, N (1 - e²) sin φ), with N = a / sqrt(1 - e² sin² φ).
    """
    across, up = (table.numbers(prefix + axis) for axis in axes)
    if axes == GRID:
        symbol = table.kept_units.get(prefix + "x", unit)
        points = np.column_stack([across, up, np.zeros(len(up))])
        try:
            return points * LENGTH.find(symbol).to_si(1.0)
        except FieldError:
            return points * np.nan
    # Inventories write 0, 0 for a pole that was never surveyed.
    is_usable = (np.abs(across) <= 180) & (np.abs(up) <= 90) & ((across != 0) | (up != 0))
    longitude, latitude = np.radians(across), np.radians(np.where(is_usable, up, np.nan))
    squared, sine = FLATTENING * (2 - FLATTENING), np.sin(latitude)
    radius = EQUATOR_RADIUS / np.sqrt(1 - squared * sine**2)
    out = radius * np.cos(latitude)
    return np.column_stack([out * np.cos(longitude), out * np.sin(longitude), radius * (1 - squared) * sine])


def distances(start: Array, end: Array) -> Array:
    return np.asarray(np.linalg.norm(end - start, axis=1))


def bearings(start: Array, end: Array, axes: Axes) -> Array:
    """Degrees clockwise from north at `start`: true north for degrees, and the grid's for a grid."""
    east, north, rise = (end - start).T
    if axes == DEGREES:
        x, y, z = start.T
        longitude = np.arctan2(y, x)
        latitude = np.arctan2(z, np.hypot(x, y) * (1 - FLATTENING) ** 2)
        cosine, sine = np.cos(longitude), np.sin(longitude)
        east, outward = north * cosine - east * sine, east * cosine + north * sine
        north = rise * np.cos(latitude) - outward * np.sin(latitude)
    return np.asarray(np.degrees(np.arctan2(east, north)) % 360)
