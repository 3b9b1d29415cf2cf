"""From a layer's features to rows: one for each point, each straight segment of a line, or each area."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from engine.basics.arrays import Array
from engine.tables.layers.features import AREAS, LINES, POINTS, Batch, Position, as_array, check_count, check_width
from engine.tables.strays import check_extent

LARGEST_COORDINATE = 1e12  # Beyond it lie the numbers that programs write for no position.


@dataclass(frozen=True)
class Rows:
    """Those of one batch and one kind of geometry."""

    first: int
    attributes: Mapping[str, Sequence[Any]]
    ids: Sequence[Any] | None
    places: NDArray[np.intp]  # Each row's feature, in the batch. They never fall.
    positions: Array  # Two columns, or four for the ends of a segment.


@dataclass
class Layer:
    """Gathers batches. Features with no geometry stay with the points, or else with the one other kind."""

    rows: dict[str, list[Rows]] = field(default_factory=dict)
    names: dict[str, None] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    _count: int = 0

    def add(self, batch: Batch) -> None:
        self.names |= dict.fromkeys(batch.attributes)
        check_width(len(self.names))
        for kind, places, positions in _rows_by_kind(batch):
            self._count += len(places)
            check_count(self._count)
            check_extent(batch.first + len(batch) - 1, len(self.names))
            self.rows.setdefault(kind, []).append(Rows(batch.first, batch.attributes, batch.ids, places, positions))

    def by_kind(self) -> dict[str, list[Rows]]:
        """The kind is "" for a table with no geometry at all."""
        found = {kind: self.rows[kind] for kind in (POINTS, LINES, AREAS) if kind in self.rows}
        bare = self.rows.get("", [])
        if not found:
            return {"": bare}
        host = next(iter(found))
        found[host] = _merged(found[host], bare, 4 if host == LINES else 2)
        return found


def _merged(placed: list[Rows], bare: list[Rows], width: int) -> list[Rows]:
    """In the order of the file."""
    by_first = {rows.first: rows for rows in placed}
    for rows in bare:
        places, positions = rows.places, np.full((len(rows.places), width), np.nan)
        if other := by_first.get(rows.first):
            order = np.argsort(places := np.r_[places, other.places], kind="stable")
            places, positions = places[order], np.vstack([positions, other.positions])[order]
        by_first[rows.first] = Rows(rows.first, rows.attributes, rows.ids, places, positions)
    return [by_first[first] for first in sorted(by_first)]


def _rows_by_kind(batch: Batch) -> Iterator[tuple[str, NDArray[np.intp], Array]]:
    is_placed = _are_real(batch.positions)
    found: dict[str, list[tuple[NDArray[np.intp], Array]]] = {}
    if is_placed.any():
        found[POINTS] = [(np.flatnonzero(is_placed), batch.positions[is_placed])]
    for kind in (POINTS, LINES, AREAS):
        runs = [
            (place, part)
            for place, shapes in batch.shapes.items()
            for shape in shapes
            if shape.kind == kind
            for part in shape.parts
        ]
        places, positions = _rows_of_runs(kind, runs) if runs else (np.empty(0, np.intp), np.empty(0))
        if len(places):
            found.setdefault(kind, []).append((places, positions))
            is_placed[places] = True
    for kind, pieces in found.items():
        places = np.concatenate([piece[0] for piece in pieces])
        order = np.argsort(places, kind="stable")
        yield kind, places[order], np.vstack([piece[1] for piece in pieces])[order]
    if not is_placed.all():
        yield "", np.flatnonzero(~is_placed), np.empty((0, 2))


def _are_real(positions: Array) -> NDArray[np.bool_]:
    with np.errstate(invalid="ignore"):
        return np.asarray((np.abs(positions) < LARGEST_COORDINATE).all(axis=1))


def _rows_of_runs(kind: str, runs: list[tuple[int, Sequence[Position]]]) -> tuple[NDArray[np.intp], Array]:
    points = as_array([point for _, run in runs for point in run])
    is_real = _are_real(points)
    run_of = np.repeat(np.arange(len(runs)), [len(run) for _, run in runs])[is_real]
    points, places = points[is_real], np.array([place for place, _ in runs], np.intp)[run_of]
    if kind == POINTS or not len(points):
        return places, points
    if kind == LINES:
        is_segment = (run_of[1:] == run_of[:-1]) & (points[1:] != points[:-1]).any(axis=1)
        return places[1:][is_segment], np.hstack([points[:-1], points[1:]])[is_segment]
    starts = np.flatnonzero(np.r_[True, places[1:] != places[:-1]])
    return places[starts], (np.minimum.reduceat(points, starts) + np.maximum.reduceat(points, starts)) / 2
