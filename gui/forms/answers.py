"""The binding of a form that belongs to a dialog, and to no study."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from engine.basics.errors import InputPath
from gui.forms.editors import Binding

NO_STUDY = 0


@dataclass(frozen=True)
class AnswersBinding(Binding):
    """Answers stay out of the project, and out of its undo history."""

    put: Callable[[InputPath, Any], None] = field(kw_only=True)
    answers: Callable[[], Mapping[str, Any]] = field(kw_only=True)

    def store(self, value: Any, *steps: str | int, burst: object = None) -> None:
        self.put((*self.path, *steps), value)

    def study_inputs(self) -> Mapping[str, Any]:
        return self.answers()
