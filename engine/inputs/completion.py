"""What a study asks about records that lack something, and what it makes of the answers. The window only shows it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from engine.basics.errors import InputPath
from engine.fields.base import Field
from engine.reporting.progress import Work
from engine.tables.dataset import Dataset


@dataclass(frozen=True)
class Answers:
    """Whatever is left out stays as the study has it."""

    column: str | None = None  # The one whose values are being assigned. "" is none.
    assigned: Mapping[tuple[str, str], str] = field(default_factory=dict)  # A column and its value -> a name, or "".
    values: Mapping[str, Any] = field(default_factory=dict)  # By the key of a `Gap`, as stored. None is no value.
    # The rows that the owner's library has ready, by the key of the study's table and then by name.
    kept: Mapping[str, Mapping[str, Mapping[str, Any]]] = field(default_factory=dict)


@dataclass(frozen=True)
class Gap:
    """A value to ask for. A `Text` field takes one of the review's names, or a new one."""

    key: str
    field: Field
    rows: int  # How many lack it.
    stored: Any


@dataclass(frozen=True)
class Review:
    lines: tuple[str, ...]  # How many rows will run, and then why the others will not.
    is_whole: bool  # Every row will.
    subject: str = ""  # What values are assigned to, such as "Framing". Empty if there is nothing to ask.
    columns: tuple[str, ...] = ()  # Those that can be chosen.
    column: str = ""
    values: tuple[tuple[str, int, str], ...] = ()  # Each of its values, how many rows have it, and the name assigned.
    names: tuple[str, ...] = ()  # Those on offer. Any other that is typed is made.
    gaps: tuple[Gap, ...] = ()
    changes: Mapping[str, Any] = field(default_factory=dict)  # The inputs that the answers replace. None removes one.
    examples: tuple[InputPath, ...] = ()  # Where those hold illustrative values.


# From the records, the study's stored inputs, the project's folder and the answers so far.
Reviewer = Callable[[Dataset, Mapping[str, Any], Path | None, Answers], Work[Review]]
