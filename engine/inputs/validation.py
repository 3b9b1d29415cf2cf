"""Turning stored inputs into a validated model, or into problems that each name their field."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import ErrorDetails

from engine.basics.errors import FieldError, FieldErrors, InputPath, UserError, did_you_mean
from engine.fields.base import Field
from engine.fields.numbers import NumberList
from engine.inputs.model import Inputs, fields_of

Model = TypeVar("Model", bound=Inputs)
MOST_PROBLEMS_LISTED = 10


@dataclass(frozen=True)
class Problem:
    path: InputPath
    message: str
    by_keys: str  # Where it is, in the words of the project file.
    by_labels: str  # Where it is, in the words of the form.
    unknown_key: bool = False
    is_missing: bool = False  # Nothing is entered there yet. See `engine.inputs.needs`.


class InvalidInputs(UserError):
    def __init__(self, problems: list[Problem]) -> None:
        lines = [f"{problem.by_keys}: {problem.message}" for problem in problems[:MOST_PROBLEMS_LISTED]]
        if len(problems) > len(lines):
            lines.append(f"And {len(problems) - len(lines):,} more.")
        super().__init__("\n".join(lines))
        self.problems = tuple(problems)

    @property
    def by_labels(self) -> str:
        return "\n".join(f"{problem.by_labels}: {problem.message}" for problem in self.problems[:MOST_PROBLEMS_LISTED])


def validate(model: type[Model], stored: Mapping[str, Any]) -> Model:
    """Tables must have been through `engine.inputs.records.load_tables` first."""
    try:
        return model.model_validate(stored)
    except ValidationError as error:
        details = error.errors(include_url=False, include_input=False)
        raise InvalidInputs([problem for detail in details for problem in _problems(model, detail)]) from None


def _problems(model: type[Inputs], detail: ErrorDetails) -> list[Problem]:
    path: InputPath = tuple(detail["loc"])
    cause = detail.get("ctx", {}).get("error")
    if isinstance(cause, FieldError):
        errors = cause.errors if isinstance(cause, FieldErrors) else [cause]
        return [locate(model, path + error.path, str(error)) for error in errors]
    return [_structural_problem(model, path, detail)]


def _structural_problem(model: type[Inputs], path: InputPath, detail: ErrorDetails) -> Problem:
    if detail["type"] == "extra_forbidden":
        siblings = _walk(model, path[:-1])[2]
        message = f"There is no input of this name.{did_you_mean(str(path[-1]), siblings)}"
        return Problem(path, message, *_walk(model, path)[:2], unknown_key=True)
    messages = {"missing": "Enter a value.", "model_type": "Must be an object of named values."}
    return locate(model, path, messages.get(detail["type"], f"{detail['msg']}."))


def locate(model: type[Inputs], path: InputPath, message: str) -> Problem:
    return Problem(path, message, *_walk(model, path)[:2])


def _walk(model: type[Inputs], path: InputPath) -> tuple[str, str, Mapping[str, Field]]:
    """The place that a path names, by keys and by labels, and the fields inside that place."""
    keys, labels = [], []
    fields: Mapping[str, Field] = fields_of(model)
    field = None
    for step in path:
        if isinstance(step, int):
            keys.append(f"{'value' if isinstance(field, NumberList) else 'row'} {step + 1}")
            labels.append(keys[-1])
            continue
        field = fields.get(step)
        keys.append(step)
        labels.append(field.label if field else step)
        fields = field.parts() if field else {}
    return ", ".join(keys) or "inputs", ", ".join(labels) or "Inputs", fields
