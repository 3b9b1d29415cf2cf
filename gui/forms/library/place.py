"""The part of a form that holds one of the library's things."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass

from engine.inputs.model import Inputs
from gui.forms.editors import Binding


@dataclass(frozen=True)
class Place:
    shelf: str
    model: type[Inputs]
    binding: Binding
    current_row: Callable[[], int] | None = None  # For a table. It gives -1 while no row is selected.
