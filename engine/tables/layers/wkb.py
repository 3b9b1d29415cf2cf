"""A GeoPackage's geometries: a header with an optional envelope, then well-known binary."""

from __future__ import annotations

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np

from engine.basics.arrays import Array
from engine.tables.layers.features import AREAS, LINES, MOST_NESTING, POINTS, Position, Shape, too_deep

_ENVELOPE_BYTES = (0, 32, 48, 48, 64)
_EMPTY = 0x10
_POINT, _LINE, _POLYGON, _ARCS, _CURVED_POLYGON, _TRIANGLE = 1, 2, 3, 8, 10, 17
_COLLECTIONS = (4, 5, 6, 7, 9, 10, 11, 12, 15, 16)


def shapes_of(blob: Any) -> list[Shape]:
    return [] if not blob or blob[3] & _EMPTY else _read(blob, _start(blob), 0)[0]


def lone_points(blobs: Sequence[Any]) -> Array | None:
    """The quick way, where every geometry is a point laid out as the first is."""
    if set(map(type, blobs)) != {bytes} or len(set(map(len, blobs))) != 1 or len(blobs[0]) < 29 or blobs[0][3] & _EMPTY:
        return None
    start = _start(blobs[0])
    order, kind, _ = _type(blobs[0], start)
    table = np.frombuffer(b"".join(blobs), np.uint8).reshape(len(blobs), -1)
    layout = table[:, [0, 1, 3, *range(start, start + 5)]]
    if kind != _POINT or len(blobs[0]) < start + 21 or (layout != layout[0]).any():
        return None
    return table[:, start + 5 : start + 21].copy().view(f"{order}f8").astype(float)


def _start(blob: bytes) -> int:
    if blob[:2] != b"GP":
        raise ValueError("a geometry is not in a GeoPackage's form")
    return 8 + _ENVELOPE_BYTES[blob[3] >> 1 & 7]


def _type(blob: bytes, at: int) -> tuple[str, int, int]:
    """The byte order, the kind, and the numbers in a position. Z adds 1000 and M 2000, or each sets a high bit."""
    order = "><"[blob[at]]
    (code,) = struct.unpack_from(f"{order}I", blob, at + 1)
    extra, kind = divmod(code & 0x3FFFFFFF, 1000)
    return order, kind, 2 + (0, 1, 1, 2)[extra] + (code >> 30).bit_count()


def _read(blob: bytes, at: int, depth: int) -> tuple[list[Shape], int]:
    if depth > MOST_NESTING:
        raise too_deep()
    order, kind, width = _type(blob, at)
    at += 5

    def count() -> int:
        nonlocal at
        at += 4
        return struct.unpack_from(f"{order}I", blob, at - 4)[0]

    def run(length: int) -> list[Position]:
        nonlocal at
        numbers = struct.unpack_from(f"{order}{length * width}d", blob, at)
        at += 8 * len(numbers)
        return list(zip(numbers[::width], numbers[1::width], strict=True))

    if kind == _POINT:
        return [Shape(POINTS, [run(1)])], at
    if kind in (_LINE, _ARCS):
        # A wire runs straight, so an arc is taken from end to end.
        return [Shape(LINES, [run(count())[:: 2 if kind == _ARCS else 1]])], at
    if kind in (_POLYGON, _TRIANGLE):
        return [Shape(AREAS, [run(count()) for _ in range(count())][:1])], at
    if kind not in _COLLECTIONS:
        raise ValueError(f"a geometry has the unknown type {kind}")
    shapes = []
    for _ in range(count()):
        inner, at = _read(blob, at, depth + 1)
        shapes += inner
    return [Shape(AREAS, shape.parts) for shape in shapes] if kind == _CURVED_POLYGON else shapes, at
