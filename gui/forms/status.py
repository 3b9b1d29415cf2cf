"""What a study's editors share: which values are an example's, and whether empty fields count as errors yet."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from engine.basics.errors import InputPath
from engine.fields.base import Field
from engine.inputs.needs import is_default, value_at
from engine.inputs.validation import Problem


class FormStatus:
    def __init__(self, starting_inputs: Mapping[str, Any], whose_marks: str = "an example's") -> None:
        self._starting, self.whose_marks = starting_inputs, whose_marks
        self.is_one_list = False  # A dialog's few questions come in their own order, with no headings.
        self.is_compact = False  # The form has so many tables that each must take as little room as it can.
        self.offers_library = True  # False in the form of a library's own entry.
        self._marked: set[InputPath] = set()
        self.supplies: Mapping[str, list[str]] = {}  # The groups or stations that each link offers.
        self.is_insisting = False  # Run was pressed while values were still needed.

    @property
    def mark_help(self) -> str:
        return f"This is {self.whose_marks} value. Edit it, or accept it as your own."

    def set_marks(self, paths: Iterable[InputPath]) -> None:
        self._marked = {path[:length] for path in paths for length in range(len(path) + 1)}

    def is_marked(self, path: InputPath = ()) -> bool:
        """Whether a value at or under `path` is an example's."""
        return path in self._marked

    def errors(self, problems: Sequence[Problem]) -> list[Problem]:
        """Those that are shown in red."""
        return [problem for problem in problems if self.is_insisting or not problem.is_missing]

    def is_changed(self, field: Field, path: InputPath, stored: Any, default: Any) -> bool:
        """What a new study starts from counts as a default too."""
        start = value_at(self._starting, path)
        return not (is_default(field, stored, default) or (start is not None and is_default(field, stored, start)))
