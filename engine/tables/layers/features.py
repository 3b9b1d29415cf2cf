"""What every kind of map file is read into: batches of features, held column by column."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from engine.basics.arrays import Array
from engine.basics.errors import UserError
from engine.tables.layout import MOST_COLUMNS, TableError

MOST_FEATURES = 5_000_000  # In a layer. A line counts once for each of its segments.
MOST_LAYERS = 5000
MOST_NESTING = 50
MOST_FEATURE_BYTES = 20_000_000
POINTS, LINES, AREAS = "points", "lines", "areas"
Position = Sequence[float]  # East, north, and whatever follows them.


class Shape(NamedTuple):
    """`parts` are one run of points, each line, or each area's outer ring."""

    kind: str
    parts: Sequence[Sequence[Position]]


@dataclass(frozen=True)
class Batch:
    """Consecutive features. A lone point is in `positions`, and any other geometry in `shapes`, by its place."""

    first: int  # The number of its first feature, from 1.
    attributes: Mapping[str, Sequence[Any]]
    positions: Array  # A row for each feature, NaN for none.
    shapes: Mapping[int, Sequence[Shape]] = field(default_factory=dict)
    ids: Sequence[Any] | None = None  # Their own ids or names, "" for none.

    def __len__(self) -> int:
        return len(self.positions)


def batch_of(
    first: int, attributes: Mapping[str, Sequence[Any]], geometries: Sequence[Sequence[Shape]], ids: Any = None
) -> Batch:
    points: list[Position] = [(math.nan, math.nan)] * len(geometries)
    others = {}
    for place, shapes in enumerate(geometries):
        if len(shapes) == 1 and shapes[0].kind == POINTS and len(shapes[0].parts[0]) == 1:
            points[place] = shapes[0].parts[0][0]
        elif shapes:
            others[place] = shapes
    return Batch(first, attributes, as_array(points), others, ids)


def as_array(points: Sequence[Position]) -> Array:
    """Two columns, without any height or measure."""
    widths = set(map(len, points))
    if len(widths) == 1 and (width := widths.pop()) >= 2:
        return np.fromiter(chain.from_iterable(points), float, width * len(points)).reshape(-1, width)[:, :2]
    return np.array([(point[0], point[1]) for point in points], float).reshape(-1, 2)


def columns_of(records: Sequence[Mapping[str, Any]]) -> dict[str, Sequence[Any]]:
    """Records of named values as columns of cells. An object inside one gives columns such as "pole.class"."""
    names = dict.fromkeys(chain.from_iterable(records))
    check_width(len(names))
    columns: dict[str, Sequence[Any]] = {}
    for name in names:
        values = [record.get(name) for record in records]
        if dict in set(map(type, values)):
            if name.count(".") > MOST_NESTING:
                raise too_deep()
            inner = [
                {f"{name}.{key}": cell for key, cell in value.items()} if type(value) is dict else {}
                for value in values
            ]
            columns |= columns_of(inner)
            check_width(len(columns))
            values = [None if type(value) is dict else value for value in values]
            if values.count(None) == len(values):
                continue
        columns[name] = cells_of(values)
    return columns


def cells_of(values: Sequence[Any]) -> tuple[Any, ...]:
    """As a sheet holds them. Equal texts share their memory, and the garbage collector passes over a tuple."""
    kinds = set(map(type, values))
    if kinds == {str}:
        shared: dict[str, str] = {}
        cells = tuple(map(shared.setdefault, values, values))
        if "".join(shared).isascii():
            return cells
    elif kinds <= {int, float} and values and min(values) > -1e15 and max(values) < 1e15 and math.isfinite(sum(values)):
        return tuple(values)
    texts: dict[str, str] = {}
    return tuple(texts.setdefault(cell, cell) if type(cell) is str else cell for cell in map(_cell, values))


def _cell(value: Any) -> Any:
    if isinstance(value, str):
        return value if value.isascii() else value.encode("utf-8", "replace").decode()  # JSON allows half a letter.
    if value is None or value != value or isinstance(value, bytes):
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        return value if abs(value) < 1e15 else str(value)  # A float would lose the last digits of a long ID.
    if isinstance(value, list) and not any(isinstance(item, list | dict) for item in value):
        return "; ".join(str(_cell(item)) for item in value)
    return value if isinstance(value, date) else json.dumps(value)


def check_width(columns: int) -> None:
    if columns > MOST_COLUMNS:
        raise TableError(f"It has more than the limit of {MOST_COLUMNS:,} columns.")


def check_layers(count: int) -> None:
    if count > MOST_LAYERS:
        raise TableError(f"It has more than the limit of {MOST_LAYERS:,} layers.")


def check_count(count: int) -> None:
    if count > MOST_FEATURES:
        raise TableError(f"It has more than the limit of {MOST_FEATURES:,} points or segments in a layer.")


def too_deep() -> TableError:
    return TableError(f"It is nested more than the limit of {MOST_NESTING} levels deep.")


def too_large() -> TableError:
    return TableError(f"One of its features is over the limit of {MOST_FEATURE_BYTES // 10**6} MB.")


@contextmanager
def reporting_damage(kind: str) -> Iterator[None]:
    """Parsers meet a damaged file with errors of every kind."""
    try:
        yield
    except (UserError, MemoryError):
        raise
    except RecursionError:
        raise too_deep() from None
    except Exception as error:
        raise TableError(f"The {kind} is damaged or cut short ({str(error)[:200]}). Export it again.") from None
