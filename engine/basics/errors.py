"""Errors whose messages are written for the user, and are shown as they are."""

from __future__ import annotations

import difflib
from collections.abc import Iterable, Sequence

# Where a value sits in a study's inputs: keys, and row positions counted from 0.
InputPath = tuple[str | int, ...]


class UserError(Exception):
    """Something the user can put right."""


class ProjectError(UserError):
    """A project file cannot be read."""


class WriteError(UserError):
    """A file cannot be written."""


class NothingToExport(WriteError):
    """Another file name would not help."""


class FieldError(UserError, ValueError):
    """One input is wrong. `path` leads to it from the field or model that raised the error."""

    def __init__(self, message: str, *path: str | int) -> None:
        super().__init__(message)
        self.path: InputPath = path


class FieldErrors(FieldError):
    """Several things are wrong inside one input, such as cells of a table."""

    def __init__(self, errors: Sequence[FieldError]) -> None:
        super().__init__("\n".join(map(str, errors)))
        self.errors = errors


def quoted(value: object) -> str:
    """A user's value inside a message, cut to a readable length."""
    text = str(value)
    return f'"{text}"' if len(text) <= 40 else f'"{text[:37]}..."'


def listed(items: Iterable[str], most: int = 6) -> str:
    """A list for a sentence, which counts what it leaves out."""
    names = list(items)
    return "; ".join(names[:most]) + (f"; and {len(names) - most:,} more" if len(names) > most else "")


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence offering the nearest known names, or nothing if none is near."""
    by_lower = {item.lower(): item for item in known}
    nearest = difflib.get_close_matches(name[:100].lower(), by_lower, n=3)
    return f" Did you mean {' or '.join(by_lower[item] for item in nearest)}?" if nearest else ""
