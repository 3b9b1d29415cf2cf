"""Keeps the last fleets' risks in this process, so that another budget or price needs only another plan."""

from __future__ import annotations

import hashlib
import pickle
import threading
from collections.abc import Generator, Iterator, Mapping
from dataclasses import fields, is_dataclass
from typing import Any, Generic, TypeVar

import numpy as np
from pydantic import BaseModel

from engine.tables.layout import Layout

Kept = TypeVar("Kept")
MOST_KEPT = 2
MOST_BYTES = 900_000_000  # Of arrays. A million poles over 30 years, inspected and with a plan, fit.
MOST_BYTES_BESIDE = 250_000_000  # While another fleet is being solved.
PIECE_BYTES, PIECE_ITEMS = 8_000_000, 2000


def _parts(node: Any) -> dict[Any, Any] | None:
    """What a record holds, by name. A table's layout is the program's own, and is known by its title."""
    if isinstance(node, Layout):
        return {"title": node.title}
    if isinstance(node, BaseModel | Mapping):
        return dict(node)
    return {field.name: getattr(node, field.name) for field in fields(node)} if is_dataclass(node) else None


def _pieces(node: Any) -> Iterator[bytes | memoryview]:
    """Bytes that differ wherever the contents do."""
    if (parts := _parts(node)) is not None:
        yield pickle.dumps((type(node).__name__, list(parts)))
        for part in parts.values():
            yield from _pieces(part)
    elif isinstance(node, np.ndarray) and node.dtype != object:
        yield pickle.dumps((node.dtype.str, node.shape))
        data = np.ascontiguousarray(node).reshape(-1).view(np.uint8).data
        yield from (data[start : start + PIECE_BYTES] for start in range(0, len(data), PIECE_BYTES))
    elif isinstance(node, list | tuple | np.ndarray):
        yield pickle.dumps(("items", len(node)))
        for start in range(0, len(node), PIECE_ITEMS):
            items = list(node[start : start + PIECE_ITEMS])
            if set(map(type, items)) <= {str, float, int, bool, type(None)}:
                yield pickle.dumps(repr(items))
            else:
                yield from (piece for item in items for piece in _pieces(item))
    else:
        yield pickle.dumps(node)


def digest_of(*contents: Any) -> Generator[None, None, bytes]:
    """Of validated inputs, with every cell of their tables."""
    digest = hashlib.sha256()
    for count, piece in enumerate(_pieces(contents)):
        if len(piece) > PIECE_ITEMS or count % 1000 == 0:
            yield
        digest.update(piece)
    return digest.digest()


def _bytes_in(node: Any, seen: set[int]) -> int:
    """Of its arrays, each counted once. Long lists of words count by their length."""
    if id(node) in seen:
        return 0
    seen.add(id(node))
    if isinstance(node, np.ndarray):
        return node.nbytes
    if isinstance(node, list | tuple) and len(node) > 1000:
        return 64 * len(node)
    parts = node if isinstance(node, list | tuple) else (_parts(node) or {}).values()
    return sum(_bytes_in(part, seen) for part in parts)


class Memory(Generic[Kept]):
    """What it keeps is shared between runs and threads, and must not be changed."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._kept: dict[bytes, tuple[Kept, int]] = {}  # With its size, from the least recently used.

    def recall(self, key: bytes) -> Kept | None:
        """A miss makes room for the work that will follow it."""
        with self._lock:
            if key not in self._kept:
                self._trim(MOST_BYTES_BESIDE)
                return None
            self._kept[key] = self._kept.pop(key)
            return self._kept[key][0]

    def keep(self, key: bytes, value: Kept) -> None:
        size = _bytes_in(value, set())
        with self._lock:
            self._kept.pop(key, None)
            self._kept[key] = value, size
            self._trim(MOST_BYTES)

    def clear(self) -> None:
        with self._lock:
            self._kept.clear()

    def _trim(self, most: int) -> None:
        while len(self._kept) > MOST_KEPT or sum(size for _, size in self._kept.values()) > most:
            del self._kept[next(iter(self._kept))]
